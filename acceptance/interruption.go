package acceptance

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/standards/message"
)

// StepProgress is what an unfinished step has found beyond its time and its count. With it, a step that is taken up
// again ends with the verdict that it would have had anyway. Only checkpoints and aborted outcomes have one.
type StepProgress struct {
	// SeenWhole says that the spring has been touched, and TouchRateNPerMM is how stiff it was then.
	// A spring that comes back much softer broke in this step, and did not arrive broken.
	SeenWhole       bool    `json:"seen_whole,omitempty"`
	TouchRateNPerMM float64 `json:"touch_rate_n_per_mm,omitempty"`
	// Missing says that the last try found no spring in the rig, although one had been seen before.
	Missing bool `json:"missing,omitempty"`

	// LastPeak is the latest measured peak of a fatigue run, and InspectedAt the cycle of its latest inspection.
	LastPeak    bench.Peak `json:"last_peak,omitzero"`
	InspectedAt int        `json:"inspected_at,omitempty"`
	// Checks and Readings are those of the inspection that gives the verdict so far.
	Checks   []Result `json:"checks,omitempty"`
	Readings []Result `json:"readings,omitempty"`
	// WornOut says that an inspection has found too much set or loss of force.
	WornOut bool `json:"worn_out,omitempty"`
	// LifeCounted marks a run from format 1 that had reached the life that passes. That release made no inspection
	// there, and went by the count.
	LifeCounted bool `json:"life_counted,omitempty"`
}

// Clone gives a copy that the running step will not change.
func (r StepRecord) Clone() StepRecord {
	r.Relaxation, r.Peaks = slices.Clone(r.Relaxation), slices.Clone(r.Peaks)
	r.Inspections = slices.Clone(r.Inspections)
	if r.Progress != nil {
		r.Progress = new(*r.Progress)
	}
	return r
}

// begin starts the outcome, from what an interruption left of the step if before has a kind.
func (p *procedure) begin(before StepRecord) {
	out := &p.outcome
	if before.Kind != "" {
		out.StepRecord = before.Clone()
		out.Interruptions++
	}
	out.Kind, out.Clause, out.Where = p.step.Kind, p.step.Clause, OnRig
	if demand := p.step.Cycling.MinCycles; out.Progress == nil && demand > 0 && out.Cycles >= demand {
		last := len(out.Inspections) - 1
		failedThere := out.WornOut && last >= 0 && out.Inspections[last].Cycle == out.Cycles &&
			(last == 0 || out.Inspections[last-1].Cycle < demand)
		out.Progress = &StepProgress{LifeCounted: !failedThere, SeenWhole: true}
	}
	// A break that the instruments did not vouch for has to be found again.
	out.Broken, out.WornOut = false, false
	out.conclude(Pass, message.Message{})
	out.ForceLimitN = rounded(p.specimen.LimitForce(p.plan.forceLimitN(p.step)), 5)
	if out.Progress = cmp.Or(out.Progress, &StepProgress{}); out.Progress.SeenWhole {
		// An empty rig is more often a spring that was not put back than one in pieces. So the first try ends with a
		// fault that asks for the spring, and only a second takes its absence for a break.
		p.specimen.Recall(bench.Whole{RateNPerMM: out.Progress.TouchRateNPerMM}, out.Progress.Missing)
	}
}

// noteWhole keeps what the bench knows of the spring for the case that the step is interrupted.
func (p *procedure) noteWhole() {
	progress, fault := p.outcome.Progress, p.bench.Fault()
	whole, seen := p.specimen.Whole()
	progress.SeenWhole, progress.TouchRateNPerMM = seen, whole.RateNPerMM
	progress.Missing = seen && fault != nil && fault.Code == bench.CodeNoSpring
}

// checkpoint has the step stored as far as it has got. The axis must stand.
// Every step needs one before it first loads the spring, or a break that a power cut hides would not be known as one.
func (p *procedure) checkpoint() {
	p.noteWhole()
	if p.milestone != nil {
		p.milestone(p.outcome.StepRecord)
	}
}

// doubtsInstruments reports whether an interruption may mean that the readings before it were wrong.
// A stop, a safety switch or a lost motion controller says nothing against the load cell or the scale.
func doubtsInstruments(err error) bool {
	fault, ok := errors.AsType[*bench.Fault](err)
	if !ok {
		return !errors.Is(err, context.Canceled) && !errors.Is(err, errRigLimit)
	}
	return !slices.Contains([]bench.Code{
		bench.CodeEmergencyStop, bench.CodeGuardOpen, bench.CodeHalted, bench.CodeLimitSwitch,
		bench.CodeInterlocksLost, bench.CodeSerialLost, bench.CodeControllerReset, bench.CodeOven,
	}, fault.Code)
}

func interruptionReason(err error) message.Message {
	if errors.Is(err, context.Canceled) {
		return message.New("run.stopped", "stopped by the operator")
	}
	return message.Of(err)
}

// HotWarning is for whoever might reach into a rig whose oven has not cooled.
func HotWarning(celsius float64) message.Message {
	return message.New("run.hot", "the oven, the platens and the spring are still at {celsius:.0f} °C: "+
		"do not touch them until they have cooled", celsius)
}
