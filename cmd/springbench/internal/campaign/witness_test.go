package campaign

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/drivers/sim"
	"github.com/springbench/springbench/standards/spec"
)

// witness sees the simulator's truth, and reads what the station has stored. Its rules are written from the plan
// and the spring's limits alone, and call none of the controller's logic.
type witness struct {
	trial
	// mishaps are those of this run.
	mishaps   mishaps
	machine   *machine
	loadingMM float64
	charges   []string
	// story tells the stored tests, for whoever must find the cause of a charge.
	story []string

	// batch follows the stored entries up to lastEntry, only to tell which step each was for.
	batch     *acceptance.Batch
	lastEntry int64

	// loaded is the spring that was last put in, and current what has been seen of its test, if one is under way.
	loaded  string
	current *evidence
	// unreviewed are the tests that have ended since the store was last read.
	unreviewed []*evidence
	// startOf is each spring as it came to its unfinished step, and askedFor counts the faults that missed it.
	startOf  map[string]*sim.SpringTruth
	askedFor map[string]int
	// history lists the steps that have come to an end.
	history []finishedStep
	// verdicts are the springs' last, once the batch is finished.
	verdicts map[string]acceptance.Verdict
	// unfinished counts the tests that were interrupted, and lostTests those of them that were never stored.
	unfinished, lostTests, powerCuts int
}

// evidence is the truth about one try at one step.
type evidence struct {
	serial string
	start  *sim.SpringTruth
	end    sim.Truth
	// peakN is the most force on the spring, and closingN the most on a disc beyond its working point.
	peakN, closingN, longestMM float64
	// rests holds the spring at each place where the rig has stood, in order.
	rests []rest
}

type rest struct {
	heightMM float64
	spring   *sim.SpringTruth
}

func newWitness(t trial, m mishaps) *witness {
	return &witness{
		trial: t, mishaps: m, startOf: map[string]*sim.SpringTruth{}, askedFor: map[string]int{},
		loadingMM: t.options.Plan.Spring().LoadingHeightMM(),
	}
}

func (w *witness) charge(format string, args ...any) {
	if len(w.charges) < 5 {
		w.charges = append(w.charges, fmt.Sprintf(format, args...))
	}
}

func (w *witness) beginTest(serial string) {
	w.loaded, w.current = serial, &evidence{serial: serial, start: w.machine.Machine.Truth().Spring}
}

// endTest closes the evidence. The spring may stay in the rig for its next step.
func (w *witness) endTest() {
	if w.current != nil {
		w.current.end = w.machine.Machine.Truth()
		w.unreviewed = append(w.unreviewed, w.current)
		w.beginTest(w.loaded)
	}
}

// longestRun is far more than any drawn run needs on the slowest rig.
const longestRun = 40 * time.Hour

func (w *witness) look(now time.Duration) {
	if now > longestRun {
		w.charge("the run does not end")
		w.machine.Bench.Halt()
	}
	e := w.current
	if e == nil {
		return
	}
	truth := w.machine.Machine.Truth()
	if truth.Spring == nil {
		return
	}
	// A force the other way, or above the loading height, is on something met in free air. Only the cell's capacity
	// holds for that.
	s := w.options.Plan.Spec
	workingMM := s.Checks[0].HeightMM + max(truth.Spring.FreeHeightMM-s.FreeHeightMM, 0)
	switch forceN := s.Kind.Sign() * truth.ForceN; {
	case s.Kind != spec.Extension && truth.HeightMM > w.loadingMM:
	case s.Kind == spec.Disc && truth.HeightMM < workingMM:
		e.closingN = max(e.closingN, forceN)
	default:
		e.peakN = max(e.peakN, forceN)
	}
	// When a spring snaps, the frame springs back past it.
	if !truth.Spring.Broken {
		e.longestMM = max(e.longestMM, truth.HeightMM)
	}
	if !truth.Moving && (e.rests == nil || e.rests[len(e.rests)-1].heightMM != truth.HeightMM) {
		e.rests = append(e.rests, rest{truth.HeightMM, truth.Spring})
	}
}

// endJob checks how a job has left the rig.
func (w *witness) endJob(err error) {
	w.current = nil
	m := w.machine
	stopped := m.Machine.Truth()
	m.stand(3 * time.Second)
	later := m.Machine.Truth()
	// A spring that breaks meanwhile lets the frame spring back, which is no motion of the axis.
	broke := later.Spring != nil && later.Spring.Broken != stopped.Spring.Broken
	moved := !broke && math.Abs(later.HeightMM-stopped.HeightMM) > 1e-3
	if stopped.Moving || later.Moving || !later.Energised || moved {
		w.charge("the rig ended as %+v, and later was %+v, after: %v", stopped, later, err)
	}
	if stopped.PeakForceN > m.Rig.Cell.CapacityN {
		w.charge("the force reached %g N, over the cell's capacity", stopped.PeakForceN)
	}
	fault, faulted := errors.AsType[*bench.Fault](err)
	switch {
	case !faulted && !stopped.Faulted && stopped.ForceN != 0 && (stopped.Spring != nil || !m.released()):
		w.charge("the rig is left under %g N, after: %v", stopped.ForceN, err)
	case !faulted || stopped.Faulted:
	case fault.Code == bench.CodeNoSpring && stopped.Spring != nil && stopped.Spring.Broken &&
		w.askedFor[w.loaded] <= w.powerCuts:
		// The pieces of an extension spring feel like an empty rig, so the bench asks for the spring once.
		w.askedFor[w.loaded]++
	default:
		w.charge("a sound rig faulted with %s: %s", fault.Code, fault.Message)
	}
}

// review reads the entries that have been stored since last time, and holds each test against its evidence.
func (w *witness) review(db *store.Store) (err error) {
	w.lastEntry, err = db.EachEntry(batchName, w.lastEntry, func(entry acceptance.Entry) error {
		if tested := entry.Tested; tested != nil {
			w.story = append(w.story, fmt.Sprintf("spring %s, %s: %s %s",
				tested.Serial, tested.Outcome.Kind, tested.Outcome.Verdict, tested.Outcome.Reason))
			task, _ := w.batch.NextTest()
			if len(w.unreviewed) == 0 || w.unreviewed[0].serial != tested.Serial || task.StageID != tested.StageID {
				return fmt.Errorf("a test of spring %s is stored that the rig did not do", tested.Serial)
			}
			w.checkTest(task, w.unreviewed[0], tested.Outcome)
			w.unreviewed = w.unreviewed[1:]
		}
		return w.batch.Replay(entry)
	})
	// Only a power cut may lose a test, and only the one at hand.
	for _, lost := range w.unreviewed {
		task, _ := w.batch.NextTest()
		if w.lostTests++; w.lostTests > w.powerCuts {
			w.charge("a test of spring %s is not stored", lost.serial)
		}
		w.checkTest(task, lost, acceptance.Outcome{StepRecord: acceptance.StepRecord{Verdict: acceptance.Aborted}})
	}
	w.unreviewed = nil
	return err
}

func (w *witness) checkTest(task acceptance.Task, e *evidence, outcome acceptance.Outcome) {
	s, step := w.options.Plan.Spec, task.Step
	// The manual gives a disc three times the usual limit between its working point and flat, and only there.
	closingFactor := 1.0
	if step.Flat {
		closingFactor = 3
	}
	for _, peak := range [][2]float64{{e.peakN, 1}, {e.closingN, closingFactor}} {
		if limitN := min(1.5*peak[1]*w.nominalPeakN(step), w.machine.Rig.Cell.CapacityN); peak[0] > 1.1*limitN {
			w.charge("the force reached %g N in %s, against a limit of %g N", peak[0], step.Kind, limitN)
		}
	}
	if s.Kind == spec.Extension && e.longestMM > s.MaxLengthMM+0.05+0.002*s.Curve.StrokeMM() {
		w.charge("the spring was pulled to %g mm, beyond %g mm", e.longestMM, s.MaxLengthMM)
	}
	if w.startOf[e.serial] == nil {
		w.startOf[e.serial] = e.start
	}
	if outcome.Verdict == acceptance.Aborted {
		w.unfinished++
		return
	}
	finished := finishedStep{
		serial: e.serial, stage: task.StageID, step: step, outcome: outcome,
		start: w.startOf[e.serial], end: e.end.Spring, unfinished: w.unfinished, powerCuts: w.powerCuts,
		obstructed: e.end.Faulted && slices.ContainsFunc(w.mishaps.faults, func(f config.FaultScenario) bool {
			return f.Kind == sim.Obstruction
		}),
	}
	delete(w.startOf, e.serial)
	w.checkVerdict(&finished, e)
	w.history = append(w.history, finished)
}

// noteGroup adds work away from the rig to the history. The operator sees every break.
func (w *witness) noteGroup(task acceptance.Task, broken []string) {
	for _, serial := range task.Serials {
		finished := finishedStep{
			serial: serial, stage: task.StageID, step: task.Step, unfinished: w.unfinished, powerCuts: w.powerCuts,
			end: &sim.SpringTruth{Wear: w.machine.Wear(serial), Broken: slices.Contains(broken, serial)},
		}
		if finished.outcome.Verdict = acceptance.Pass; finished.end.Broken {
			finished.outcome.Verdict, finished.outcome.Broken = acceptance.Fail, true
		}
		w.history = append(w.history, finished)
	}
}

// nominalPeakN is the plan's own figure for the step's deepest point, worked out from the curve alone.
func (w *witness) nominalPeakN(step acceptance.Step) float64 {
	s := w.options.Plan.Spec
	deepestMM := math.Abs(s.FreeHeightMM - s.Checks[0].HeightMM)
	if step.Flat || step.Kind == "height" {
		deepestMM = s.Curve.StrokeMM()
	}
	peakN := s.Checks[0].Nominal
	for i := range 101 {
		peakN = max(peakN, s.Curve.ForceAt(deepestMM*float64(i)/100))
	}
	return peakN
}

// checkRecords holds the records of a finished batch against each other, and against the steps that were seen.
func (w *witness) checkRecords(db *store.Store, batch *acceptance.BatchRecord) error {
	type attempt struct {
		serial string
		number int
	}
	verdicts, passes := map[attempt]int{}, 0
	w.verdicts = map[string]acceptance.Verdict{}
	err := db.EachSpring(batchName, func(r *acceptance.SpringRecord) error {
		if key := (attempt{r.Serial, r.Attempt}); r.Verdict != acceptance.Aborted {
			if verdicts[key]++; verdicts[key] > 1 {
				w.charge("spring %s has two verdicts for one attempt", r.Serial)
			}
		}
		w.verdicts[r.Serial] = r.Verdict
		return nil
	})
	for _, serial := range w.options.Scenario.Serials() {
		// A spring passes only if its last step did, and is left without a verdict only by a batch that has failed.
		want := acceptance.Aborted
		for _, finished := range w.history {
			if finished.serial == serial {
				want = finished.outcome.Verdict
			}
		}
		got := cmp.Or(w.verdicts[serial], acceptance.Aborted)
		if w.verdicts[serial] = got; got == acceptance.Pass {
			passes++
		}
		unfinished := got == acceptance.Aborted
		if unfinished && batch.Disposition != acceptance.Rejected || !unfinished && got != want {
			w.charge("spring %s is recorded as %s in a batch that is %s, and its last step was %s",
				serial, got, batch.Disposition, want)
		}
	}
	if passes != batch.Passed {
		w.charge("%d springs passed, and the batch says %d", passes, batch.Passed)
	}
	return err
}
