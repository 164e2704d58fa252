package station

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/rig/simulated"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/config"
)

// stationOnFixture opens a copy of a database that an earlier release wrote.
func stationOnFixture(t *testing.T, name string, options simulated.Options) *Station {
	packed, err := os.ReadFile(filepath.Join("..", "store", "testdata", name+".db.gz"))
	check(t, err)
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	check(t, err)
	data, err := io.ReadAll(reader)
	dir := t.TempDir()
	check(t, errors.Join(err, os.WriteFile(filepath.Join(dir, store.FileName), data, 0o600)))
	s, err := New(Options{Store: openStore(t, dir), Bench: "bench-1", Rig: simulated.New(options)})
	check(t, err)
	t.Cleanup(func() { check(t, s.Close()) })
	return s
}

// finish takes a batch to its end, with every manual value at one of its limits.
func finish(t *testing.T, s *Station, name string) *acceptance.BatchRecord {
	for range 10 {
		job, err := s.Run("tester", name)
		check(t, err)
		check(t, job.Wait())
		// Another service has to rebuild the batch, from the old entries and the new.
		status, err := batches.NewService(s.store, "bench-1").Status(name)
		if check(t, err); len(status.Tasks) == 0 {
			return status.Record
		}
		task := status.Tasks[0]
		for _, serial := range task.Serials {
			for _, item := range task.Step.Items {
				value := acceptance.Value{Name: item.Name, Conforms: new(true), Number: cmp.Or(item.Min, item.Max)}
				err := s.Enter("tester", name,
					acceptance.Entry{Entered: &acceptance.Entered{Serial: serial, Values: []acceptance.Value{value}}})
				// The fixture has some of the values already.
				if err != nil && !errors.As(err, new(batches.Refusal)) {
					t.Fatal(err)
				}
			}
		}
	}
	t.Fatalf("batch %q does not end", name)
	return nil
}

func TestUnfinishedBatchesOfFormat1GoOnAndSayWhatHasBeenCorrected(t *testing.T) {
	s := stationOnFixture(t, "format-1", simulated.Options{})
	for _, name := range []string{"clamped", "faulted", "manual"} {
		record := finish(t, s, name)
		if record.Disposition != acceptance.Accepted || !strings.Contains(fmt.Sprint(record.Warnings), "deflection") {
			t.Errorf("batch %q ends as %+v", name, record)
		}
	}
	check(t, s.store.EachSpring("faulted", func(r *acceptance.SpringRecord) error {
		if r.Verdict == acceptance.Pass && r.Steps[0].Interruptions != 1 {
			t.Errorf("the hold did not go on from its checkpoint: %+v", r.Steps[0])
		}
		return nil
	}))
	if report, err := s.store.CheckAudit(""); err != nil || !report.Intact {
		t.Errorf("%+v, %v", report, err)
	}
}

// In this fixture all three springs failed, so that the fatigue sample of two was drawn empty. Two have since passed
// their retests without it, and the retest of the third is open.
func TestASampleThatRetestsGotRoundInFormat1IsMadeUp(t *testing.T) {
	good := config.Scenario{Springs: make([]config.SpringScenario, 3)}
	s := stationOnFixture(t, "format-1-retests",
		simulated.Options{Setup: simulated.Setup{Scenario: good}, ScenarioGiven: true})
	record := finish(t, s, "retested")
	if record.Life == nil || record.Life.Units != 2 {
		t.Errorf("the batch ends as %+v", record)
	}
}

func TestAFinishedBatchIsReadAndNotWorkedOutAgain(t *testing.T) {
	s := stationOnFixture(t, "format-1", simulated.Options{})
	// An entry that no release could replay stands in for rules that have changed.
	stray := acceptance.Entry{Clamped: &acceptance.Clamped{}}
	stored, err := s.store.LastRecord("Партия 1")
	check(t, err)
	last, err := s.store.EachEntry("Партия 1", 0, func(acceptance.Entry) error { return nil })
	check(t, err)
	_, _, err = s.store.Commit(store.Change{After: last, Entries: []acceptance.Entry{stray}, Now: stored})
	check(t, err)
	if record := finish(t, s, "Партия 1"); record.ID != stored.ID || record.Disposition != acceptance.Sorted {
		t.Errorf("the batch reads as %+v", record)
	}
}

func TestUnfinishedBatchesOfFormat2GoOnOnceItsFaultIsCleared(t *testing.T) {
	s := stationOnFixture(t, "format-2", simulated.Options{})
	if _, err := s.Run("tester", "faulted"); !errors.As(err, new(Latched)) {
		t.Fatalf("the stored fault is not latched: %v", err)
	}
	job, err := s.Recover("tester")
	check(t, errors.Join(err, job.Wait()))
	for _, name := range []string{"clamped", "faulted", "manual"} {
		if record := finish(t, s, name); record.Disposition != acceptance.Accepted {
			t.Errorf("batch %q ends as %+v", name, record)
		}
	}
}
