package web

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/batches"
)

// withHistory stores batches of a hundred, each spring with the outcome of one that the simulator has tested.
func withHistory(b *testing.B, springs int) client {
	const batchSize = 100
	c := startBench(b, setup{scenario: strengths(100)}).anyone()
	c.start(order{Batch: "model", Designation: disc, Steps: forceOnly})
	model := c.finish("model")
	for number := range springs / batchSize {
		o := acceptance.Order{Name: fmt.Sprint("B-", number), Plan: model.Plan, Simulated: true}
		var entries []acceptance.Entry
		for _, serial := range batches.Numbered(batchSize) {
			o.Serials = append(o.Serials, o.Name+"/"+serial)
			entries = append(
				entries,
				acceptance.Entry{
					Tested: &acceptance.Tested{Serial: o.Name + "/" + serial, Outcome: model.LastTest.Outcome},
				},
			)
		}
		check(b, c.station.Open("test", o, must(c.store.Setup("model"))))
		check(b, c.station.Enter("test", o.Name, entries...))
	}
	return c
}

// BenchmarkHistory times what the history page asks for: the list, a search for a serial number, that batch,
// and its springs.
func BenchmarkHistory(b *testing.B) {
	const rounds = 51
	benches := []client{withHistory(b, 10_000), withHistory(b, 100_000)}
	for b.Loop() {
		var times [2][]time.Duration
		for round := range rounds {
			name := fmt.Sprint("B-", round)
			for i, c := range benches {
				began := time.Now()
				c.get("batches").ok()
				c.get("batches", "q", name+"/7").ok()
				c.get("batch", "batch", name).ok()
				c.get("springs", "batch", name).ok()
				times[i] = append(times[i], time.Since(began))
			}
		}
		small := slices.Sorted(slices.Values(times[0]))[rounds/2]
		large := slices.Sorted(slices.Values(times[1]))[rounds/2]
		b.ReportMetric(small.Seconds()*1e3, "10k-ms")
		b.ReportMetric(large.Seconds()*1e3, "100k-ms")
		b.ReportMetric(float64(large)/float64(small), "ratio")
		if large > 2*small {
			b.Errorf("ten times the springs take %v against %v: more than twice as long", large, small)
		}
	}
}
