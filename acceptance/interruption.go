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
	// SeenWhole says that the rig has touched the spring and found it unbroken, and TouchRateNPerMM is how stiff it was
	// then. If the spring is much softer when the step resumes, it broke in this step and did not arrive broken.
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
	// LifeCounted marks a run, stored in format 1, that had already reached the demanded life. The first release did
	// not inspect the spring at that point, and passed it on the count of cycles alone.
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

// begin starts the step's outcome. If before has a kind, it is what an interrupted try left, and the step goes on from
// there.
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
	// A break that was seen while the instruments were in doubt does not count until it is found again.
	out.Broken, out.WornOut = false, false
	out.conclude(Pass, message.Message{})
	out.ForceLimitN = rounded(p.specimen.LimitForce(p.plan.forceLimitN(p.step)), 5)
	if out.Progress = cmp.Or(out.Progress, &StepProgress{}); out.Progress.SeenWhole {
		// An empty rig is more often a spring that was not put back than one in pieces. So the first try ends with a
		// fault that asks for the spring, and only a second takes its absence for a break.
		p.specimen.Recall(bench.Whole{RateNPerMM: out.Progress.TouchRateNPerMM}, out.Progress.Missing)
	}
}

// noteWhole saves how stiff the unbroken spring is, so that a break can be recognised after an interruption.
func (p *procedure) noteWhole() {
	progress, fault := p.outcome.Progress, p.bench.Fault()
	whole, seen := p.specimen.Whole()
	progress.SeenWhole, progress.TouchRateNPerMM = seen, whole.RateNPerMM
	progress.Missing = seen && fault != nil && fault.Code == bench.CodeNoSpring
}

// checkpoint stores the step's progress. The axis must be standing still. Every step must call it before it first loads
// the spring: otherwise a spring that broke during a power cut would seem to have arrived broken.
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

// HotWarning warns the operator not to reach into a rig whose oven has not cooled yet.
func HotWarning(celsius float64) message.Message {
	return message.New("run.hot", "the oven, the platens and the spring are still at {celsius:.0f} °C: "+
		"do not touch them until they have cooled", celsius)
}
