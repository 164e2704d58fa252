package acceptance_test

import (
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/standards/spec"
)

// TestABatchAgreesWithTheModel draws plans, and sequences of entries. After every entry the batch must agree with
// the model of the standard, and with a second batch that was rebuilt from the stored entries alone.
func TestABatchAgreesWithTheModel(t *testing.T) {
	defaults := map[string]string{"rapid.seed": "3057", "rapid.checks": "200", "rapid.nofailfile": "true"}
	for name, value := range defaults {
		if given := flag.Lookup(name); given.Value.String() == given.DefValue {
			if err := given.Value.Set(value); err != nil {
				t.Fatal(err)
			}
		}
	}
	s, seen := lookup(t, disc), map[string]int{}
	rapid.Check(t, func(t *rapid.T) {
		tr := newTrial(t, s)
		for range rapid.IntRange(1, 12).Draw(t, "length") * (4 + len(tr.springs)) * 2 {
			tr.act()
		}
		// Without further trouble every batch comes to an end.
		tr.troublePct = 0
		for tasks := tr.batch.Tasks(); len(tasks) > 0; tasks = tr.batch.Tasks() {
			tr.do(tasks[0])
		}
		for name, happened := range tr.seen {
			if happened {
				seen[name]++
			}
		}
	})
	t.Logf("batches in which each rule came into play: %v", seen)
	if rules := 9; !t.Failed() && len(seen) < rules {
		t.Errorf("only %v came into play, of %d rules", slices.Sorted(maps.Keys(seen)), rules)
	}
}

// trial is a batch beside its model.
type trial struct {
	*rapid.T
	*model
	batch *acceptance.Batch
	// replayed has seen only the entries that the batch took, and those only through JSON.
	replayed *acceptance.Batch
	stored   []acceptance.Entry
	// records has the latest verdict of each spring, and draws counts the batch's draws that the model has had.
	records map[string]*acceptance.SpringRecord
	draws   int

	troublePct int
	now        time.Duration
	fixtures   int
	started    *startedTest
	tests      []acceptance.Entry
}

func newTrial(t *rapid.T, s spec.Spec) *trial {
	order, m := drawOrder(t, s)
	tr := &trial{T: t, model: m, records: map[string]*acceptance.SpringRecord{}}
	tr.troublePct = rapid.SampledFrom([]int{10, 4, 25, 50}).Draw(t, "trouble")
	var err error
	if tr.batch, err = acceptance.NewBatch(order); err != nil {
		t.Fatal(err)
	}
	m.nextDraw, tr.replayed = tr.nextDraw, tr.reopen()
	tr.compare()
	return tr
}

func throughJSON[Value any](t *rapid.T, value Value) (back Value) {
	text, err := json.Marshal(value)
	if err == nil {
		err = json.Unmarshal(text, &back)
	}
	if err != nil {
		t.Fatal(err)
	}
	return back
}

func (tr *trial) reopen() *acceptance.Batch {
	batch, err := acceptance.Reopen(throughJSON(tr.T, tr.batch.Order()))
	for _, entry := range tr.stored {
		if err == nil {
			err = batch.Replay(entry)
		}
	}
	if err != nil {
		tr.Fatalf("the stored batch cannot be rebuilt: %v", err)
	}
	return batch
}

// restart goes on with a rebuilt batch, which shows any difference that the batch does not yet display.
func (tr *trial) restart() { tr.batch = tr.reopen() }

func (tr *trial) spring(serial string) *modelSpring {
	return tr.springs[slices.IndexFunc(tr.springs, func(s *modelSpring) bool { return s.serial == serial })]
}

func (tr *trial) nextDraw() string {
	for _, draw := range tr.batch.Record().Draws[tr.draws:] {
		if tr.draws++; draw.Repeats == 0 && len(draw.Serials) > 0 || tr.firstAfterAnEmptyDraw(draw) {
			return fmt.Sprintf("%s/%d/", draw.Seed, cmp.Or(draw.Repeats, draw.Number))
		}
	}
	tr.Fatalf("the batch has drawn no new sample, and should have")
	return ""
}

// firstAfterAnEmptyDraw reports whether a draw is the first to find any spring for its sample.
func (tr *trial) firstAfterAnEmptyDraw(draw acceptance.Draw) bool {
	earlier := tr.batch.Record().Draws[:draw.Number-1]
	return draw.Repeats != 0 && !slices.ContainsFunc(earlier, func(d acceptance.Draw) bool {
		return cmp.Or(d.Repeats, d.Number) == draw.Repeats && len(d.Serials) > 0
	})
}

func (tr *trial) take(entry acceptance.Entry) {
	entry.At.UnixMS = tr.now.Milliseconds()
	tr.Logf("entry %s", entryText{entry})
	taken, records, err := tr.batch.Take(entry)
	if err != nil {
		tr.Fatalf("the entry was refused: %v", err)
	}
	tr.stored = append(tr.stored, throughJSON(tr.T, taken))
	if err := tr.replayed.Replay(tr.stored[len(tr.stored)-1]); err != nil {
		tr.Fatalf("the entry cannot be replayed: %v", err)
	}
	tr.compare()
	for _, record := range records {
		tr.checkRecord(record)
	}
	for _, s := range tr.springs {
		tested := len(s.passed) > 0 || s.failedIn != nil
		if record := tr.records[s.serial]; s.verdict != "" && tested && (record == nil || record.Verdict != s.verdict) {
			tr.Fatalf("spring %s should now be recorded as %s", s.serial, s.verdict)
		}
	}
}

// takeTwice sends a request that arrives a second time.
func (tr *trial) takeTwice(entry acceptance.Entry) {
	tr.take(entry)
	tr.refuse(entry)
}

// refuse demands that an entry is refused. The replayed batch never sees it, and so shows whatever it has changed.
func (tr *trial) refuse(entry acceptance.Entry) {
	entry.At.UnixMS = tr.now.Milliseconds()
	if _, _, err := tr.batch.Take(entry); err == nil {
		tr.Fatalf("the entry %s was taken", entryText{entry})
	}
	tr.compareReplayed()
}

type entryText struct{ acceptance.Entry }

func (e entryText) String() string {
	text, _ := json.Marshal(e.Entry) // It is plain data.
	return string(text)
}

func (tr *trial) checkRecord(record *acceptance.SpringRecord) {
	s := tr.spring(record.Serial)
	tr.records[s.serial] = record
	if record.Verdict != acceptance.Aborted && (record.Verdict != s.verdict || record.Broken != s.broken) {
		tr.Fatalf("spring %s is recorded as %s, and the model has %+v", s.serial, record.Verdict, s)
	}
	for w := range s.passed {
		shown := slices.ContainsFunc(record.Steps, func(step acceptance.StepRecord) bool { return step.Kind == w.kind })
		if record.Verdict == acceptance.Pass && w.kind != heightWork && !shown {
			tr.Fatalf("spring %s passes, and its record does not show its %s", s.serial, w)
		}
	}
}

func (tr *trial) compareReplayed() {
	type view struct {
		Record *acceptance.BatchRecord
		Tasks  []string
	}
	var views [2]view
	for i, batch := range []*acceptance.Batch{tr.batch, tr.replayed} {
		views[i].Record = batch.Record()
		for _, task := range batch.Tasks() {
			views[i].Tasks = append(append(views[i].Tasks, task.StageID, string(task.Action)), task.Serials...)
		}
	}
	// A message's arguments change their types in JSON, so views that differ get a second, slower look.
	if !reflect.DeepEqual(views[0], views[1]) {
		kept, rebuilt := throughJSON(tr.T, views[0]), throughJSON(tr.T, views[1])
		if !reflect.DeepEqual(kept, rebuilt) {
			tr.Fatalf("the batch is %+v %v, and rebuilt %+v %v", kept.Record, kept.Tasks, rebuilt.Record, rebuilt.Tasks)
		}
	}
}

func (tr *trial) compare() {
	tr.settle()
	tr.compareReplayed()
	record := tr.batch.Record()
	for _, draw := range record.Draws[tr.draws:] {
		if slices.ContainsFunc(draw.Serials, func(serial string) bool {
			return !tr.drawn[fmt.Sprintf("%s/%d/%s", draw.Seed, draw.Repeats, serial)]
		}) {
			tr.Fatalf("the batch drew %v for a sample that is not due, or not short", draw.Serials)
		}
	}
	var removed []string
	for _, s := range tr.springs {
		if s.failedIn != nil || s.spent {
			removed = append(removed, s.serial)
		}
	}
	if want := tr.disposition(); record.Disposition != want || !slices.Equal(record.Removed, removed) {
		tr.Fatalf("the batch is %s (%s) without %v, and should be %s without %v; its route is %v",
			record.Disposition, record.Reason, record.Removed, want, removed, tr.route)
	}
	for _, task := range tr.batch.Tasks() {
		for _, serial := range task.Serials {
			tr.checkTask(task, tr.spring(serial))
		}
	}
}

// checkTask demands that a task is the very work that the spring owes, and that its turn has come.
func (tr *trial) checkTask(task acceptance.Task, s *modelSpring) {
	w, action, fixture := tr.due(s), task.Action, 0
	if action == acceptance.Release && s.fixture > 0 {
		// A hold that is running may end, even if a retest has since put a rule in doubt.
		w, action, fixture = tr.route[tr.next(s)], acceptance.Clamp, task.Clamping.Number
	}
	var items []string
	for _, item := range task.Step.Items {
		items = append(items, item.Name)
	}
	step := task.Step
	if w == nil || action != w.action || step.Kind != w.kind || int(step.DurationS/3600)+step.Cycles != w.amount ||
		!slices.Equal(items, w.items) || fixture != s.fixture || w.places > 0 && len(task.Serials) > w.places {
		tr.Fatalf("the batch asks for %q (stage %s), and spring %s is due for %v; the route is %v",
			task.Message().Text, task.StageID, s.serial, w, tr.route)
	}
}
