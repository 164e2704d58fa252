package campaign

import (
	"cmp"
	"math"
	"slices"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/drivers/sim"
	"github.com/springbench/springbench/standards/spec"
)

// This file holds the two rules for a step's verdict: no bad spring passes, and no good spring fails.

// finishedStep is a step that has given a verdict, with the truth about its spring.
type finishedStep struct {
	serial, stage string
	step          acceptance.Step
	outcome       acceptance.Outcome
	// start and end are the spring before the first try at the step, and after the last.
	start, end *sim.SpringTruth
	values     []trueValue
	// obstructed says that a foreign body may have lain between the platens.
	obstructed bool
	// unfinished and powerCuts count the run's interruptions so far.
	unfinished, powerCuts int
}

// trueValue is the truth about a measured check.
type trueValue struct {
	acceptance.Result
	truth float64
	// inside is the truth's distance from the nearer limit, and is negative outside.
	inside float64
}

func inside(limits spec.Limits, value float64) float64 {
	margin := math.Inf(1)
	if limits.Min != nil {
		margin = value - *limits.Min
	}
	if limits.Max != nil {
		margin = min(margin, *limits.Max-value)
	}
	return margin
}

// passesBy is how far the truth lies inside what the decision rule lets pass. The guarded rule keeps the stated
// uncertainty away from each limit.
func (w *witness) passesBy(v trueValue) float64 {
	if w.options.Plan.Rule == acceptance.Guarded {
		return v.inside - v.Uncertainty
	}
	return v.inside
}

// valueOf gives a spring's true value for one of the plan's checks.
func (w *witness) valueOf(check spec.Check, spring *sim.SpringTruth) float64 {
	switch {
	case check.Quantity == spec.FreeHeight:
		return spring.FreeHeightMM
	case check.Quantity != spec.Force:
		w.charge("the witness cannot judge %s", check.Name)
	case w.ownDeflection:
		return spring.LoadingForceAt(check.HeightMM + spring.FreeHeightMM - w.options.Plan.Spec.FreeHeightMM)
	}
	return spring.LoadingForceAt(check.HeightMM)
}

// atRest is the spring as it was when the rig last stood at a height, before the unloading set it any further.
func (w *witness) atRest(e *evidence, heightMM float64) *sim.SpringTruth {
	for _, r := range slices.Backward(e.rests) {
		if math.Abs(r.heightMM-heightMM) < 0.005*w.options.Plan.Spec.Curve.StrokeMM() {
			return r.spring
		}
	}
	w.charge("the rig never stood at %g mm, where it reports a force", heightMM)
	return e.end.Spring
}

func (w *witness) trueValues(f *finishedStep, e *evidence) (values []trueValue) {
	for _, result := range f.outcome.Checks {
		v, limits := trueValue{Result: result}, result.Limits
		planned := slices.IndexFunc(f.step.Checks, func(c spec.Check) bool { return c.Name == result.Name })
		switch {
		case result.Value == nil:
			continue
		case planned >= 0:
			check, spring := f.step.Checks[planned], f.end
			if check.Quantity == spec.Force {
				spring = w.atRest(e, result.HeightMM)
			}
			v.truth, limits = w.valueOf(check, spring), check.Limits
		case result.Name == "permanent_set":
			v.truth = math.Abs(f.start.FreeHeightMM - f.end.FreeHeightMM)
		default:
			w.charge("the witness cannot judge %s", result.Name)
		}
		v.inside = inside(limits, v.truth)
		values = append(values, v)
	}
	return values
}

// isBad reports whether a spring is outside any limit of its standard.
func (w *witness) isBad(spring *sim.SpringTruth) bool {
	return slices.ContainsFunc(w.options.Plan.Spec.Checks, func(check spec.Check) bool {
		return inside(check.Limits, w.valueOf(check, spring)) < 0
	})
}

func (w *witness) checkVerdict(f *finishedStep, e *evidence) {
	out := f.outcome
	if f.end == nil && f.obstructed && out.Verdict == acceptance.Fail && !out.Broken {
		// A foreign body has taken the place of the spring, and the verdict names that as a cause.
		return
	}
	if f.end == nil {
		w.charge("%s gave the verdict %s with no spring in the rig", out.Kind, out.Verdict)
		return
	}
	if out.Broken && !f.end.Broken {
		w.charge("a whole spring is called broken: %s", out.Reason)
	}
	if out.Verdict == acceptance.Pass {
		f.values = w.trueValues(f, e)
		w.checkPass(f)
	} else if !f.end.Broken && !f.obstructed {
		f.values = w.trueValues(f, e)
		w.checkFailure(f)
	}
}

func (w *witness) checkPass(f *finishedStep) {
	out, step := f.outcome, f.step
	cycles, trueCycles := step.Cycles, f.end.Wear.Cycles-f.start.Wear.Cycles
	// A run beyond min_cycles only measures life, and may end in a break.
	life := cmp.Or(step.Cycling.MinCycles, cycles) < cycles && out.WornOut
	if life {
		cycles = step.Cycling.MinCycles
	}
	// The simulator counts time at rest in half seconds.
	trueHeldS := f.end.Wear.HeldS - f.start.Wear.HeldS + float64(f.unfinished+1)/2
	switch {
	case f.end.Broken && out.Kind != "height" && (!life || !out.Broken):
		w.charge("a broken spring passed %s", out.Kind)
	case min(out.HeldS, trueHeldS) < step.DurationS || min(out.Cycles, trueCycles) < cycles:
		w.charge("%s passed after %g s and %d cycles, truly %g s and %d, short of its plan",
			out.Kind, out.HeldS, out.Cycles, trueHeldS, trueCycles)
	}
	for _, v := range f.values {
		if -v.inside > v.Uncertainty {
			w.charge("%s passed as %g ± %g, and is truly %g", v.Name, *v.Value, v.Uncertainty, v.truth)
		}
	}
}

// checkFailure demands a cause in a spring that is whole: a value that the rule would not let pass, give or take
// its stated uncertainty, or for a step that ended before its measurements, any limit that the spring is outside.
func (w *witness) checkFailure(f *finishedStep) {
	measured := false
	for _, v := range f.values {
		if v.Verdict == acceptance.Pass {
			continue
		}
		if measured = true; w.passesBy(v) > v.Uncertainty {
			w.charge("a good spring is %s: %s is %g ± %g, and truly %g",
				v.Verdict, v.Name, *v.Value, v.Uncertainty, v.truth)
		}
	}
	if !measured && !w.isBad(f.end) {
		w.charge("a good spring fails %s: %s", f.outcome.Kind, f.outcome.Reason)
	}
}
