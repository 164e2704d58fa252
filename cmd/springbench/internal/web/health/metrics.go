package health

import (
	"encoding/json"
	"net/http"
	"sync"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
)

func describe(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc("springbench_"+name, help, labels, nil)
}

// Every label's values are the program's own words, so their number is bounded.
var (
	stateMetric     = describe("state", "1 for what the station is doing, 0 for the rest.", "state")
	simulatedMetric = describe("simulated", "1 if the rig is simulated.")
	forceMetric     = describe("force_newtons", "The latest force.")
	heightMetric    = describe("height_meters", "The latest gap between the platens.")
	progressMetric  = describe("batch_progress_ratio", "The share of the batch's rig time that is done.")
	timeLeftMetric  = describe("batch_time_left_seconds", "The time that the batch still needs on the rig.")
	springsMetric   = describe("springs_total", "Spring records stored since the service started.", "verdict")
	faultsMetric    = describe("faults_total", "Faults stored since the service started.", "code")
	seqMetric       = describe("last_seq", "The seq of the newest record.")
	writableMetric  = describe("store_writable", "1 if the disk can take a test's result.")
	outboxMetric    = describe("outbox_records", "Records that no broker has acknowledged yet.")
	connectedMetric = describe("mqtt_connected", "1 if a broker is connected. Left out if none is configured.")
)

var activities = []station.Activity{
	station.Idle, station.Preparing, station.Testing, station.Calibrating, station.Moving,
	station.Checking, station.Recovering, station.Waiting, station.Faulted,
}

// collector reads everything when it is scraped, so the control loop does no work for it.
type collector struct {
	station watched
	store   *store.Store
	link    func() (station.BrokerLink, bool)

	mu sync.Mutex
	// seq is the last record that has been counted, and negative until the store could be read.
	seq     int64
	springs map[acceptance.Verdict]int
	faults  map[bench.Code]int
}

func newMetrics(st watched, db *store.Store, link func() (station.BrokerLink, bool)) http.Handler {
	c := &collector{
		station: st,
		store:   db,
		link:    link,
		seq:     -1,
		faults:  map[bench.Code]int{},
		springs: map[acceptance.Verdict]int{
			acceptance.Pass:         0,
			acceptance.Fail:         0,
			acceptance.Inconclusive: 0,
			acceptance.Aborted:      0,
		},
	}
	_ = c.count() // The first scrape tries again, and reports the error.
	registry := prometheus.NewRegistry()
	registry.MustRegister(c, collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	// A failing disk is when the other metrics matter most.
	return promhttp.HandlerFor(registry,
		promhttp.HandlerOpts{MaxRequestsInFlight: 4, ErrorHandling: promhttp.ContinueOnError, Registry: registry})
}

// Describe names none, which tells the registry that some metrics come and go.
func (*collector) Describe(chan<- *prometheus.Desc) {}

func (c *collector) Collect(out chan<- prometheus.Metric) {
	state := c.station.State()
	for _, activity := range activities {
		out <- flag(stateMetric, activity == state.Activity, string(activity))
	}
	out <- flag(simulatedMetric, state.Simulated)
	out <- gauge(progressMetric, state.Progress)
	out <- gauge(timeLeftMetric, state.TimeLeftS)
	if telemetry, live := c.station.Telemetry(); live {
		out <- gauge(forceMetric, telemetry.ForceN)
		// Zero says that the rig has no datum yet.
		if telemetry.HeightMM != 0 {
			out <- gauge(heightMetric, telemetry.HeightMM/1000)
		}
	}
	if link, ok := c.link(); ok {
		out <- flag(connectedMetric, link.Connected)
	}
	out <- flag(writableMetric, c.store.CheckRoom() == nil)
	if backlog, err := c.store.Backlog(); err != nil {
		out <- prometheus.NewInvalidMetric(outboxMetric, err)
	} else {
		out <- gauge(outboxMetric, float64(backlog))
	}
	c.collectRecords(out)
}

func (c *collector) collectRecords(out chan<- prometheus.Metric) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if err := c.count(); err != nil {
		out <- prometheus.NewInvalidMetric(seqMetric, err)
		return
	}
	out <- gauge(seqMetric, float64(c.seq))
	for verdict, count := range c.springs {
		out <- prometheus.MustNewConstMetric(springsMetric, prometheus.CounterValue, float64(count), string(verdict))
	}
	for code, count := range c.faults {
		out <- prometheus.MustNewConstMetric(faultsMetric, prometheus.CounterValue, float64(count), string(code))
	}
}

// count takes in the records stored since it last ran, by other processes too. Its first run only finds the place.
func (c *collector) count() error {
	if c.seq < 0 {
		newest, err := c.store.Page(store.Filter{}, true, 1)
		if err != nil {
			return err
		}
		if c.seq = 0; len(newest) > 0 {
			c.seq = newest[0].Seq
		}
	}
	return c.store.Each(store.Filter{AfterSeq: c.seq}, func(record store.Stored) error {
		var headline struct {
			Verdict acceptance.Verdict `json:"verdict"`
			Code    bench.Code         `json:"code"`
		}
		c.seq = record.Seq
		if err := json.Unmarshal(record.Payload, &headline); err != nil {
			return err
		}
		switch record.Type {
		case acceptance.TypeSpring:
			c.springs[headline.Verdict]++
		case acceptance.TypeEvent:
			c.faults[headline.Code]++
		}
		return nil
	})
}

func gauge(desc *prometheus.Desc, value float64, labels ...string) prometheus.Metric {
	return prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labels...)
}

func flag(desc *prometheus.Desc, set bool, labels ...string) prometheus.Metric {
	if set {
		return gauge(desc, 1, labels...)
	}
	return gauge(desc, 0, labels...)
}
