// Package campaign has only tests. It plays a laboratory that takes seeded batches through the real station, batch
// service and store, whatever goes wrong on the way, and holds the results against the simulator's truth.
package campaign

import (
	"errors"
	"flag"
	"log/slog"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/standards"
	"github.com/springbench/springbench/standards/spec"
)

var (
	runs  = flag.Int("runs", 60, "seeds of the campaign")
	first = flag.Uint64("first", 1, "the campaign's first seed")
)

func TestMain(m *testing.M) {
	// A station logs every write that a power cut has lost.
	slog.SetDefault(slog.New(slog.DiscardHandler))
	// The heap is small, and collecting it as often as usual only takes time.
	debug.SetGCPercent(800)
	m.Run()
}

func TestCampaign(t *testing.T) {
	c := newCampaign(t)
	var next atomic.Uint64
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for n := next.Add(1); n <= uint64(*runs); n = next.Add(1) {
				seed := *first + n - 1
				c.try(seed, seed%2 == 0)
			}
		})
	}
	workers.Wait()
	t.Logf("%d seeds: %v", *runs, c.counts)
	if *runs < 50 {
		return
	}
	for event, leastPct := range map[string]int{
		compared: 50, "fault": 20, "stop": 10, "power cut": 10, "fixture": 10, "retest": 5, "confirmed hold": 1,
	} {
		if 100*c.counts[event] < leastPct**runs {
			t.Errorf("%q is too rare for the campaign to prove anything", event)
		}
	}
}

// TestFindings replays the seeds that have found something.
func TestFindings(t *testing.T) {
	c := newCampaign(t)
	for _, finding := range []struct {
		seed       uint64
		batchRules bool
	}{
		// A slow ADC's filter showed a knee long before flat.
		{1536, false},
		// After a turn, GRBL's late step count made the next move overshoot.
		{1604, false},
		{3875, false},
		{3959, false},
		// The simulated controller had no watchdog.
		{3520, false},
		// A rough touch left the next zero under load.
		{9177, false},
		// A spring that broke while it was pressed flat failed as weak, and did not count as a break.
		{10, true},
		// An obstruction was remembered as the spring, which then seemed broken when the test went on.
		{218, true},
		{287, false},
		// A stop left a small load on the platens, and the next datum took its zero under that load.
		{211, false},
		// A release ended while the spring was still loaded.
		{5231, false},
		{3128, true},
		{3607, false},
		// The uncertainty of a free height made too little of the noise.
		{4442, true},
		// A stop on the way back from the datum left the frame loaded.
		{6408, true},
		{7334, true},
		// An obstruction stiffened the first touch, after which the whole spring seemed broken.
		{7949, false},
	} {
		c.try(finding.seed, finding.batchRules)
	}
}

// campaign is what the seeds share.
type campaign struct {
	*testing.T
	catalogue []spec.Spec
	// folder holds the data folders, and template is an empty database, which is quicker copied than made.
	folder   string
	template []byte

	mu     sync.Mutex
	counts map[string]int
}

func newCampaign(t *testing.T) *campaign {
	c := &campaign{T: t, counts: map[string]int{}}
	for _, name := range []string{"gost3057", "ost11208", "ost14001", "din2098"} {
		entries, err := standards.Catalog(name)
		check(t, err)
		c.catalogue = append(c.catalogue, entries...)
	}
	// Every commit is synced, which costs nothing in memory. The store wants some room, which containers may lack.
	folder, err := os.MkdirTemp("/dev/shm", "campaign") //nolint:usetesting // TempDir may be on a disk.
	if err == nil {
		t.Cleanup(func() { check(t, os.RemoveAll(folder)) })
		if c.useFolder(folder) == nil {
			return c
		}
	}
	check(t, c.useFolder(t.TempDir()))
	return c
}

func (c *campaign) useFolder(folder string) error {
	db, err := store.Open(folder)
	if err != nil {
		return err
	}
	if err := errors.Join(db.CheckRoom(), db.Close()); err != nil {
		return err
	}
	c.folder = folder
	c.template, err = os.ReadFile(filepath.Join(folder, store.FileName))
	return err
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (c *campaign) count(event string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.counts[event]++
}

// try takes a seed's batch through the laboratory in peace, and then again with everything that the seed has drawn.
func (c *campaign) try(seed uint64, batchRules bool) {
	trial, err := drawTrial(c.catalogue, seed, batchRules)
	if err != nil {
		c.Errorf("seed %d: %v\n%s", seed, err, trial.planText)
		return
	}
	// The emulated chips take long, and the run with mishaps tries them.
	direct := trial
	direct.options.Wire = false
	last := c.runLab(direct, mishaps{})
	if calm := last; calm.disposition != "" && len(calm.charges) == 0 {
		if last = c.runLab(trial, trial.mishaps.within(calm.testingTime)); len(last.charges) == 0 {
			c.count(last.compareWith(calm))
		}
	}
	if len(last.charges) > 0 {
		c.Errorf("seed %d: %s\nreplay: make campaign FIRST=%d RUNS=1\n%s%s, wire %t\n%+v\n%s",
			seed, strings.Join(last.charges, "\n"), seed, trial.planText, trial.options.Rig, trial.options.Wire,
			last.mishaps, strings.Join(last.story, "\n"))
	}
}
