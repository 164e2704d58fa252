package acceptance_test

import (
	"slices"
	"time"

	"pgregory.net/rapid"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/standards/spec"
)

// This file draws the entries of a trial. Each is given to the batch, and what it means is told to the model.

// startedTest is a test that the rig is doing, during which other entries may come.
type startedTest struct {
	task acceptance.Task
	work *work
}

// act does one thing that may happen to a batch.
func (tr *trial) act() {
	tasks := tr.batch.Tasks()
	switch roll := tr.roll("action"); {
	case roll < 75 && len(tasks) > 0:
		tr.do(tasks[tr.roll("task")%len(tasks)])
	case roll < 80 && len(tasks) > 0 && tasks[0].Action == acceptance.Test && tr.started == nil:
		tr.started = &startedTest{tasks[0], tr.due(tr.spring(tasks[0].Serials[0]))}
	case roll < 90:
		tr.retest()
	case roll < 93:
		tr.restart()
	default:
		tr.outOfTurn()
	}
}

// roll draws evenly from 0 to 99. Rapid's own integers favour the small ones.
func (tr *trial) roll(label string) int {
	return int(rapid.Uint32().Draw(tr.T, label) * 2654435761 >> 8 % 100)
}

func (tr *trial) unlucky() bool { return 99-tr.roll("luck") < tr.troublePct }

func (tr *trial) anySpring() *modelSpring { return tr.springs[tr.roll("spring")%len(tr.springs)] }

func (tr *trial) do(task acceptance.Task) {
	first := tr.spring(task.Serials[0])
	switch task.Action {
	case acceptance.Test:
		if tr.started == nil {
			tr.started = &startedTest{task, tr.due(first)}
		}
		tr.finishTest()
	case acceptance.Clamp:
		tr.fixtures++
		for _, serial := range task.Serials {
			tr.spring(serial).fixture = tr.fixtures
		}
		tr.takeTwice(acceptance.Entry{Clamped: &acceptance.Clamped{Number: tr.fixtures}})
	case acceptance.Release:
		tr.release(task)
	case acceptance.Confirm:
		confirmed := acceptance.Confirmed{StageID: task.StageID, Broken: tr.finishGroup(task, false)}
		tr.takeTwice(acceptance.Entry{Confirmed: &confirmed})
	case acceptance.Enter:
		tr.enter(tr.spring(task.Serials[tr.roll("which")%len(task.Serials)]))
	}
}

func (tr *trial) drawOutcome(kind spec.Step) acceptance.StepRecord {
	found := acceptance.StepRecord{Kind: kind, Verdict: acceptance.Pass}
	if !tr.unlucky() {
		return found
	}
	switch roll := tr.roll("trouble"); {
	case roll < 10:
		found.Verdict = acceptance.Aborted
	case roll < 20:
		found.Verdict = acceptance.Inconclusive
	case roll < 60:
		found.Verdict = acceptance.Fail
	case roll < 80 && kind == spec.StepFatigue:
		// The spring has shown its life, and is used up.
		found.WornOut = true
	default:
		found.Verdict, found.Broken = acceptance.Fail, true
	}
	return found
}

func (tr *trial) finishTest() {
	task, w := tr.started.task, tr.started.work
	tr.started = nil
	s, found := tr.spring(task.Serials[0]), tr.drawOutcome(task.Step.Kind)
	entry := acceptance.Entry{Tested: &acceptance.Tested{
		Serial: s.serial, Stage: task.Stage, StageID: task.StageID, Outcome: acceptance.Outcome{StepRecord: found},
	}}
	tr.tests = append(tr.tests, entry)
	// A spring that was sent back during its test cannot pass that test, but can fail it.
	sentBack := tr.next(s) < slices.Index(tr.route, w)
	switch {
	case s.verdict != "":
		tr.refuse(entry)
	case found.Verdict == acceptance.Aborted || sentBack && found.Verdict == acceptance.Pass:
		tr.take(entry)
	default:
		tr.note(s, w, found)
		tr.takeTwice(entry)
	}
}

// finishGroup draws the springs that the operator finds broken. A void hold counts for those alone.
func (tr *trial) finishGroup(task acceptance.Task, void bool) (broken []string) {
	for _, serial := range task.Serials {
		s := tr.spring(serial)
		w := tr.route[tr.next(s)]
		if s.fixture = 0; tr.unlucky() {
			broken = append(broken, serial)
			tr.note(s, w, acceptance.StepRecord{Verdict: acceptance.Fail, Broken: true})
		} else if !void {
			tr.note(s, w, acceptance.StepRecord{Verdict: acceptance.Pass})
		}
	}
	return broken
}

func (tr *trial) release(task acceptance.Task) {
	first := tr.spring(task.Serials[0])
	released := acceptance.Released{Number: first.fixture, Void: tr.roll("void") >= 85}
	dueAt := time.Duration(task.Clamping.Start.UnixMS)*time.Millisecond +
		time.Duration(tr.route[tr.next(first)].amount)*time.Hour
	if !released.Void && tr.now < dueAt {
		tr.now = dueAt - time.Millisecond
		tr.refuse(acceptance.Entry{Released: &released})
		tr.now = dueAt
	}
	released.Broken = tr.finishGroup(task, released.Void)
	tr.takeTwice(acceptance.Entry{Released: &released})
}

func manualValue(item string, good bool) acceptance.Value {
	// Clause 2.2.2 allows 46 to 52 HRC, and 2.3.3 an outer diameter of 49.38 to 50 mm.
	number, measured := map[string]float64{"hardness": 50, "outer_diameter": 49.8}[item]
	if !measured {
		return acceptance.Value{Name: item, Conforms: &good}
	}
	if !good {
		number += 10
	}
	return acceptance.Value{Name: item, Number: &number}
}

// enter gives one or all of the values that a spring lacks.
func (tr *trial) enter(s *modelSpring) {
	w, verdict := tr.due(s), acceptance.Pass
	entered := acceptance.Entered{Serial: s.serial}
	for _, item := range w.items {
		if slices.Contains(s.entered, item) || len(entered.Values) > 0 && tr.roll("later") >= 50 {
			continue
		}
		good := !tr.unlucky()
		if !good {
			verdict = acceptance.Fail
		}
		s.entered, entered.Values = append(s.entered, item), append(entered.Values, manualValue(item, good))
	}
	if verdict == acceptance.Fail || len(s.entered) == len(w.items) {
		tr.note(s, w, acceptance.StepRecord{Verdict: verdict})
	}
	// A bad value loses the entry as a whole.
	spoilt := acceptance.Entered{Serial: s.serial, Values: slices.Concat(entered.Values, entered.Values)}
	tr.refuse(acceptance.Entry{Entered: &spoilt})
	tr.take(acceptance.Entry{Entered: &entered})
}

// retest picks a failed spring more often than a lot would, since those bring the most about.
func (tr *trial) retest() {
	s := tr.anySpring()
	for range 3 {
		if s.failedIn == nil || s.broken {
			s = tr.anySpring()
		}
	}
	entry := acceptance.Entry{Retest: &acceptance.Retest{Serial: s.serial, Reason: "doubted"}}
	place := tr.retestPlace(s)
	if place < 0 {
		tr.refuse(entry)
		return
	}
	s.verdict = ""
	tr.sendBack(s, place)
	tr.takeTwice(entry)
}

// outOfTurn tries entries that the model knows to have no place.
func (tr *trial) outOfTurn() {
	s := tr.anySpring()
	var waitsFor acceptance.Action
	if w := tr.due(s); w != nil {
		waitsFor = w.action
	}
	if waitsFor != acceptance.Enter {
		values := []acceptance.Value{manualValue("appearance", true)}
		tr.refuse(acceptance.Entry{Entered: &acceptance.Entered{Serial: s.serial, Values: values}})
	}
	if waitsFor != acceptance.Confirm {
		tr.refuse(acceptance.Entry{Confirmed: &acceptance.Confirmed{Broken: []string{s.serial}}})
	}
	if w := tr.due(s); w == nil || w.kind != spec.StepForce {
		tr.refuse(acceptance.Entry{Imported: &acceptance.Imported{Serial: s.serial}})
	}
	if s.fixture == 0 {
		tr.refuse(acceptance.Entry{Released: &acceptance.Released{Void: true, Broken: []string{s.serial}}})
	}
	if len(tr.tests) > 0 && s.verdict != "" {
		stale := *tr.tests[tr.roll("stale")%len(tr.tests)].Tested
		stale.Serial = s.serial
		tr.refuse(acceptance.Entry{Tested: &stale})
	}
	tr.refuse(acceptance.Entry{Clamped: &acceptance.Clamped{Number: tr.fixtures + 2}})
	tr.refuse(acceptance.Entry{Released: &acceptance.Released{Number: tr.fixtures + 1, Void: true}})
	tr.refuse(acceptance.Entry{})
}
