package web

import (
	"encoding/json"
	"sync"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/acceptance/stats"
	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/rig/simulated"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/cmd/springbench/internal/web/access"
	"github.com/springbench/springbench/standards/message"
)

func (s *Server) batches(c *call) error {
	before, limit, err := c.paging()
	if err != nil {
		return err
	}
	search := store.Search{
		Text:         c.query("q"),
		Disposition:  acceptance.Disposition(c.query("disposition")),
		BeforeNumber: before,
	}
	summaries, err := s.store.Summaries(search, limit)
	return reply(c, listed(summaries), err)
}

// standing is a batch as it is now.
type standing struct {
	batches.Status
	// LastTest is absent unless the batch's latest entry is a test in the rig.
	LastTest *lastTest `json:"last_test,omitempty"`
}

type lastTest struct {
	Serial  string             `json:"serial"`
	Outcome acceptance.Outcome `json:"outcome"`
	// Record is absent if the spring has more steps before it, and so no verdict yet.
	Record *acceptance.SpringRecord `json:"record,omitempty"`
}

func (s *Server) batch(c *call) error {
	name := c.query("batch")
	status, err := s.reader.Status(name)
	if err != nil {
		return err
	}
	last, err := s.lastTest(name)
	return reply(c, standing{status, last}, err)
}

// lastTest starts from the batch's last entry, and not from its last record. That record may belong to an earlier
// spring, whose verdict must not be shown for this one.
func (s *Server) lastTest(batch string) (*lastTest, error) {
	entry, err := s.store.LastEntry(batch)
	if err != nil || entry.Tested == nil {
		return nil, err
	}
	last := &lastTest{Serial: entry.Tested.Serial, Outcome: entry.Tested.Outcome}
	stored, err := s.store.Page(store.Filter{Batch: batch, Serial: last.Serial, Type: acceptance.TypeSpring}, true, 1)
	if err != nil || len(stored) == 0 {
		return last, err
	}
	var record acceptance.SpringRecord
	if err := json.Unmarshal(stored[0].Payload, &record); err != nil {
		return nil, err
	}
	if record.TimeMS >= entry.At.UnixMS &&
		(record.Verdict != acceptance.Pass || last.Outcome.Verdict == acceptance.Pass) {
		last.Record = &record
	}
	return last, nil
}

func (s *Server) springs(c *call) error {
	before, limit, err := c.paging()
	if err == nil {
		_, err = s.store.Summary(c.query("batch"))
	}
	if err != nil {
		return err
	}
	filter := store.Filter{
		Batch: c.query("batch"), Serial: c.query("serial"), Type: acceptance.TypeSpring, BeforeSeq: before,
	}
	stored, err := s.store.Page(filter, true, limit)
	records := make([]json.RawMessage, len(stored))
	for i, record := range stored {
		records[i] = record.Payload
	}
	return reply(c, records, err)
}

// drift says whether the working force is moving toward one of its limits.
type drift struct {
	Trend *stats.Trend `json:"trend,omitempty"`
}

// driftCache works the drift out once for each spring, however many pages ask for it.
type driftCache struct {
	mu      sync.Mutex
	summary store.Summary
	drift   drift
}

func (s *Server) batchDrift(c *call) error {
	summary, err := s.store.Summary(c.query("batch"))
	if err != nil {
		return err
	}
	return reply(c, s.drift.of(s.store, summary), nil)
}

func (d *driftCache) of(db *store.Store, summary store.Summary) drift {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.summary == summary {
		return d.drift
	}
	d.summary, d.drift = summary, drift{}
	// A batch without forces so far has no drift.
	if forces, err := batches.SeriesOf(db, summary.Name, ""); err == nil {
		if trend, drifts := stats.Drift(forces.Values, forces.Tolerance.Min, forces.Tolerance.Max); drifts {
			d.drift.Trend = &trend
		}
	}
	return d.drift
}

// work is an entry that a person may make. The rig's own measurements cannot be entered through the API.
type work struct {
	Clamped   *acceptance.Clamped   `json:"clamped"`
	Released  *acceptance.Released  `json:"released"`
	Confirmed *acceptance.Confirmed `json:"confirmed"`
	Entered   *acceptance.Entered   `json:"entered"`
	Retest    *acceptance.Retest    `json:"retest"`
}

func (w work) entry() (acceptance.Entry, error) {
	kinds := 0
	present := []bool{w.Clamped != nil, w.Released != nil, w.Confirmed != nil, w.Entered != nil, w.Retest != nil}
	for _, given := range present {
		if given {
			kinds++
		}
	}
	if kinds != 1 {
		return acceptance.Entry{}, message.Errorf("web.entry_of_one_kind",
			"an entry has exactly one of clamped, released, confirmed, entered and retest")
	}
	return acceptance.Entry{
		Clamped:   w.Clamped,
		Released:  w.Released,
		Confirmed: w.Confirmed,
		Entered:   w.Entered,
		Retest:    w.Retest,
	}, nil
}

type workDone struct {
	Batch   string `json:"batch"`
	Entries []work `json:"entries"`
}

func (s *Server) enter(c *call, body workDone) error {
	if len(body.Entries) == 0 {
		return refuse("web.no_entries", "there are no entries: give at least one")
	}
	entries := make([]acceptance.Entry, len(body.Entries))
	for i, w := range body.Entries {
		var err error
		if entries[i], err = w.entry(); err != nil {
			return invalid(err)
		}
		if w.Retest != nil && c.who.Role != access.Engineer {
			return errEngineer
		}
	}
	return c.done(s.station.Enter(c.who.Name, body.Batch, entries...))
}

func (s *Server) playOperator(c *call, body batchName) error {
	played, err := simulated.PlayOperator(s.station.Service, c.who.Name, body.Batch)
	if err == nil && !played {
		return refuse("web.nothing_to_simulate", "the batch waits for nothing that the simulator can do: "+
			"it closes and opens fixtures, and confirms operations")
	}
	return c.done(err)
}
