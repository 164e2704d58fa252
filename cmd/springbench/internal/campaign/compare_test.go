package campaign

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/standards/spec"
)

// compared is the count of the seeds whose two runs ended alike.
const compared = "same verdicts and disposition"

// compareWith demands that a run with mishaps has gone as the calm one, step by step and in its end. It says how the
// comparison ended. Once a spring has rightly gone another way, the rules may order other work, and it stops there.
func (l *lab) compareWith(calm *lab) string {
	for i, want := range calm.history {
		if i == len(l.history) || l.history[i].serial != want.serial || l.history[i].stage != want.stage {
			l.charge("stage %s of spring %s is left out or out of turn", want.stage, want.serial)
			return "charged"
		}
		got := l.history[i]
		if got.outcome.Verdict == want.outcome.Verdict && got.outcome.Broken == want.outcome.Broken {
			continue
		}
		if why := l.exemption(got, want); why != "" {
			return "exempt: " + why
		}
		l.charge("in %s spring %s is %s (%s), and with no mishap %s (%s)", got.step.Kind, got.serial,
			got.outcome.Verdict, got.outcome.Reason, want.outcome.Verdict, want.outcome.Reason)
		return "charged"
	}
	sameEnd := l.disposition == calm.disposition && maps.Equal(l.verdicts, calm.verdicts)
	if !sameEnd || len(l.history) > len(calm.history) {
		l.charge("the batch is %s with %v after %d steps, and with no mishap %s with %v after %d",
			l.disposition, l.verdicts, len(l.history), calm.disposition, calm.verdicts, len(calm.history))
		return "charged"
	}
	return compared
}

// exemption says why a step may end otherwise than in the calm run, if it may. These are all the reasons.
func (w *witness) exemption(got, calm finishedStep) string {
	switch {
	case got.obstructed && got.outcome.Verdict == acceptance.Fail && !got.outcome.Broken:
		// No rig can tell a foreign body under the platen from a spring that turns solid.
		return "obstruction"
	case w.brokeByTheMishaps(got, calm):
		return "about to break"
	case got.outcome.Verdict == acceptance.Fail && calm.outcome.Verdict == acceptance.Fail &&
		(w.isBad(got.start) || !got.outcome.Broken && w.failsNearALimit(got)):
		// The spring is out of its limits and also breaks, and a step ends with whichever it finds first.
		return "fails in two ways"
	case got.step.Flat && got.step.Kind != spec.StepForce && !got.outcome.Broken && !calm.outcome.Broken &&
		w.isBad(got.start):
		// Setting and compression judge no limit, but stop at a spring that is far too stiff or too weak. One that is
		// on that edge fails here in one run, and in the force step in the other.
		return "fails sooner or later"
	case w.nearALimit(got, calm):
		return "near a limit"
	}
	return ""
}

// failsNearALimit reports whether a step failed on a value that is within its stated uncertainty of the limit.
func (w *witness) failsNearALimit(f finishedStep) bool {
	return slices.ContainsFunc(w.options.Plan.Spec.Checks, func(check spec.Check) bool {
		trulyInside := inside(check.Limits, w.valueOf(check, f.start))
		return slices.ContainsFunc(f.outcome.Checks, func(r acceptance.Result) bool {
			return r.Name == check.Name && r.Verdict == acceptance.Fail && trulyInside <= r.Uncertainty
		})
	})
}

// nearALimit reports whether a check that was judged differently is within its stated uncertainty of a limit in
// either run, or has truly crossed the limit by the wear that the mishaps added.
func (w *witness) nearALimit(got, calm finishedStep) bool {
	return slices.ContainsFunc(got.values, func(a trueValue) bool {
		return slices.ContainsFunc(calm.values, func(b trueValue) bool {
			near := func(v trueValue) bool {
				return min(math.Abs(v.inside), math.Abs(w.passesBy(v))) <= v.Uncertainty
			}
			crossed := a.inside*b.inside < 0 || w.passesBy(a)*w.passesBy(b) < 0
			return a.Name == b.Name && a.Verdict != b.Verdict && (near(a) || near(b) || crossed)
		})
	})
}

// brokeByTheMishaps reports whether the spring truly broke sooner, by the wear that an interruption cannot avoid.
//
// That is any time under load, since a faulted rig holds its load until the operator comes. In cycles it is the
// two loadings of a force step for each interrupted test, and for a power cut the cycles of a step's checkpoint.
func (w *witness) brokeByTheMishaps(got, calm finishedStep) bool {
	spring := w.options.Scenario.Springs[slices.Index(w.options.Scenario.Serials(), got.serial)]
	life := calm.outcome.Verdict == acceptance.Pass && calm.outcome.Broken
	if spring.BreaksAfterHoldS != nil {
		return got.end.Broken != calm.end.Broken || life || got.outcome.Verdict == acceptance.Pass && got.end.Broken
	}
	if !got.end.Broken || calm.end.Broken && !life {
		return false
	}
	uncounted := 0
	for _, step := range w.options.Plan.Steps {
		// A rule may double the cycles.
		uncounted = max(uncounted, min(2*step.Cycles, cmp.Or(step.Cycling.InspectEvery, step.Cycles)))
	}
	extra := 2*got.unfinished + uncounted*got.powerCuts
	if life {
		return calm.outcome.Cycles-extra < calm.step.Cycling.MinCycles
	}
	return calm.end.Wear.Cycles+extra >= *spring.BreaksAfterCycles
}
