package stats_test

import (
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/springbench/springbench/acceptance/stats"
)

// Montgomery's piston rings; the figures are those of the R package qcc.
func pistonRings(t *testing.T) stats.Process {
	t.Helper()
	var values []float64
	for _, cell := range reference(t, "pistonrings.csv")("diameter_mm") {
		values = append(values, number(t, cell))
	}
	return stats.Process{Subgroups: stats.Subgroups(values, 5), Baseline: 25}
}

func charts(t *testing.T, p stats.Process) stats.Charts {
	t.Helper()
	c, err := stats.ControlCharts(p)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestPistonRingCapability(t *testing.T) {
	x, err := stats.Capability(pistonRings(t), stats.Tolerance{Min: new(73.95), Max: new(74.05), Target: new(74.0)})
	if err != nil {
		t.Fatal(err)
	}
	agrees(t, "mean", x.Mean, "74.00118")
	agrees(t, "sigma", x.SigmaWithin, "0.009785039")
	agrees(t, "overall SD", x.SDOverall, "0.01006997")
	agrees(t, "Cp", *x.Cp, "1.703281")
	agrees(t, "Cp from", x.CpInterval.Lower, "1.49")
	agrees(t, "Cp to", x.CpInterval.Upper, "1.91")
	agrees(t, "Cpl", *x.CPL, "1.74")
	agrees(t, "Cpu", *x.CPU, "1.66")
	agrees(t, "Cpk", x.Cpk, "1.663219")
	agrees(t, "Cpk from", x.CpkInterval.Lower, "1.45")
	agrees(t, "Cpk to", x.CpkInterval.Upper, "1.88")
	agrees(t, "Cpm", *x.Cpm, "1.69")
	agrees(t, "Pp", *x.Pp, "1.655086")
	agrees(t, "Ppk", x.Ppk, "1.616159")
}

func TestPistonRingCharts(t *testing.T) {
	p := pistonRings(t)
	c := charts(t, p)
	agrees(t, "mean chart from", c.Level.Lower, "73.98805")
	agrees(t, "mean chart to", c.Level.Upper, "74.0143")
	if !slices.Equal(c.Level.Outside, []int{37, 38, 39}) {
		t.Errorf("samples %v are outside, want 37, 38 and 39", c.Level.Outside)
	}
	agrees(t, "mean range", c.Spread.Center, "0.02276")
	agrees(t, "range chart from", c.Spread.Lower, "0.00000000")
	// qcc prints 0.04812533, which implies d3 = 0.8640855. The exact d3 for five
	// is 0.8640819, so its last two digits are not those of the true limit.
	agrees(t, "range chart to", c.Spread.Upper, "0.048125")
	agrees(t, "d3", (c.Spread.Upper-c.Spread.Center)/3/(0.02276/2.326), "0.8640819")

	p.UseSD = true
	c = charts(t, p)
	agrees(t, "mean s", c.Spread.Center, "0.009240037")
	agrees(t, "s chart from", c.Spread.Lower, "0.00000000")
	agrees(t, "s chart to", c.Spread.Upper, "0.01930242")
}

// NIST/SEMATECH e-Handbook of Statistical Methods, 6.3.2.2.
func TestIndividualsChartMatchesNIST(t *testing.T) {
	flow := []float64{49.6, 47.6, 49.9, 51.3, 47.8, 51.2, 52.6, 52.4, 53.6, 52.1}
	c := charts(t, stats.Process{Subgroups: stats.Subgroups(flow, 1)})
	agrees(t, "centre", c.Level.Center, "50.81")
	agrees(t, "mean moving range", c.Spread.Center, "1.8778")
	agrees(t, "lower limit", c.Level.Lower, "45.816")
	agrees(t, "upper limit", c.Level.Upper, "55.804")
}

func TestShortSubgroupGetsWiderLimits(t *testing.T) {
	c := charts(t, stats.Process{Subgroups: stats.Subgroups([]float64{1, 2, 3, 4, 2, 3, 4, 5, 3}, 4)})
	full, short := c.Level.Points[0], c.Level.Points[2]
	agrees(t, "reach of four", full.Upper-full.Center, "2.186") // 3 · (3/2.059) / √4
	agrees(t, "reach of one", short.Upper-short.Center, "4.371")
}

func TestOneLimitGivesOnlyTheMarginIndices(t *testing.T) {
	x, err := stats.Capability(stats.Process{Subgroups: stats.Subgroups([]float64{9, 10, 11}, 1)},
		stats.Tolerance{Max: new(16.0)})
	if err != nil || x.Cp != nil || x.CPL != nil || x.Pp != nil {
		t.Fatalf("got %+v, %v", x, err)
	}
	agrees(t, "Ppk", x.Ppk, "2.000000")
	agrees(t, "Cpk", x.Cpk, "2.256000")
}

func TestPpkIntervalCoversTheTruth(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	const batches = 1000
	covered := 0
	for range batches {
		p := stats.Process{Subgroups: stats.Subgroups(batch(random, 50, 0, 0), 5), UseSD: true}
		x, err := stats.Capability(p, stats.Tolerance{Max: new(4.0)})
		if err == nil && x.PpkInterval.Lower < 4.0/3 && 4.0/3 < x.PpkInterval.Upper {
			covered++
		}
	}
	if covered < 930 || covered > 970 {
		t.Errorf("the 95 %% interval covered the truth in %d of %d batches", covered, batches)
	}
}

func TestCapabilityRefusals(t *testing.T) {
	for _, values := range [][]float64{nil, {1}, {0.1, 0.1, 0.1}} {
		_, err := stats.Capability(stats.Process{Subgroups: stats.Subgroups(values, 1)}, stats.Tolerance{Min: new(0.0)})
		if !errors.Is(err, stats.ErrNoSpread) {
			t.Errorf("%v: got %v, want no spread", values, err)
		}
	}
	for _, tolerance := range []stats.Tolerance{
		{}, {Min: new(2.0), Max: new(1.0)}, {Min: new(math.NaN())}, {Min: new(2.0), Target: new(1.0)},
	} {
		if _, err := stats.Capability(stats.Process{Subgroups: [][]float64{{1, 2}}}, tolerance); err == nil {
			t.Errorf("%+v was accepted", tolerance)
		}
	}
}

func TestResultsAreAlwaysFinite(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOf(rapid.Float64()).Draw(t, "values")
		p := stats.Process{Subgroups: stats.Subgroups(values, rapid.IntRange(1, 12).Draw(t, "size")), UseSD: true}
		x, _ := stats.Capability(p,
			stats.Tolerance{Min: new(rapid.Float64().Draw(t, "min")), Max: new(rapid.Float64().Draw(t, "max"))})
		c, _ := stats.ControlCharts(p)
		if _, err := json.Marshal([]any{x, c, stats.Histogram(values)}); err != nil {
			t.Fatal(err)
		}
	})
}

func TestHistogramPutsEdgeValuesInTheUpperBin(t *testing.T) {
	bins := stats.Histogram([]float64{0.1, 0.15, 0.2, 0.3, 0.3, 0.3, 0.39, 0.4, math.NaN()})
	var counts []int
	for _, b := range bins {
		counts = append(counts, b.Count)
	}
	if !slices.Equal(counts, []int{2, 1, 4, 1}) || bins[0].From != 0.1 {
		t.Errorf("got %v", bins)
	}
}
