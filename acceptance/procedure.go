package acceptance

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/standards/message"
)

// Outcome is all that one step found of one spring.
type Outcome struct {
	StepRecord
	Checks       []Result     `json:"checks,omitempty"`
	Readings     []Result     `json:"readings,omitempty"`
	Curve        []CurvePoint `json:"curve,omitempty"`
	AmbientC     *float64     `json:"ambient_c,omitempty"`
	Calibrations []string     `json:"calibrations,omitempty"`
	// Imported marks another tester's curve, which comes with Assumptions and may leave some checks out.
	Imported    bool     `json:"imported,omitempty"`
	Assumptions []string `json:"assumptions,omitempty"`
	NotChecked  []string `json:"not_checked,omitempty"`
	// AssumptionMessages are the Assumptions with their codes.
	AssumptionMessages []message.Message `json:"assumption_messages,omitempty"`
}

// procedure is one step under way on a spring that is in the rig.
type procedure struct {
	plan     Plan
	step     Step
	bench    *bench.Bench
	specimen *bench.Specimen
	// progress is called from the control loop with the step's outcome so far.
	progress func(StepRecord)
	// milestone, if set, is told of progress that a power cut must not undo. It may block.
	milestone func(StepRecord)
	outcome   Outcome
	// ended is where the rig stood when an error ended the step's work.
	ended *bench.Live
}

// run carries the step out, starting from an interrupted one if before has a kind.
//
// An error is a stop or a fault. The outcome is then aborted, and holds what it takes to go on, unless the step had
// already found that the spring is bad: that verdict stands. Without an error the spring ends slack.
func (p *procedure) run(ctx context.Context, before StepRecord) (Outcome, error) {
	out := &p.outcome
	p.begin(before)
	start := p.bench.Now()

	err := p.explain(kindOf(p.step.Kind).perform(ctx, p))
	if reason, bad := p.classifyFailure(err); bad {
		out.conclude(Fail, reason)
		out.Broken, err = errors.Is(err, bench.ErrBroken), nil
	} else if err == nil {
		out.conclude(worst(out.Checks))
	} else if failed := measuredFailures(out.Checks); len(failed) > 0 {
		out.conclude(worst(failed))
	}
	settled := out.Verdict == Fail || out.WornOut
	if err == nil || settled {
		// Returning to zero force also shows that the instruments were still sound at the end of the step.
		err = cmp.Or(p.unload(ctx), err)
	}
	out.DurationS = rounded(out.DurationS+(p.bench.Now()-start).Seconds(), 7)
	if err != nil && (!settled || doubtsInstruments(err)) {
		p.noteWhole()
		out.conclude(Aborted, interruptionReason(err))
		out.Broken, out.WornOut, out.Checks = false, false, nil
	} else {
		out.Progress = nil
	}
	return *out, err
}

// unload takes the load off the spring. It ignores a stop, because a stop would unload the spring too. After a fault it
// does not move.
func (p *procedure) unload(ctx context.Context) error {
	if fault := p.bench.Fault(); fault != nil {
		return fault
	}
	return p.specimen.Unload(context.WithoutCancel(ctx))
}

// afterTouch finds and records the free height, and then does a step's work.
func (p *procedure) afterTouch(ctx context.Context, work func(context.Context) error) error {
	touch, err := p.specimen.Touch(ctx)
	if err != nil {
		return err
	}
	if p.outcome.FreeHeightBeforeMM == 0 {
		p.outcome.FreeHeightBeforeMM = recorded(touch.FreeHeightMM)
	}
	p.checkpoint()
	return work(ctx)
}

// departureMM is how much taller than nominal the spring is. A step that records the free height at its start goes on
// using that value, even after an interruption. Its stroke therefore stays the same as the spring takes a permanent
// set.
func (p *procedure) departureMM() float64 {
	freeMM := p.outcome.FreeHeightBeforeMM
	if curve := p.specimen.Curve(); freeMM == 0 && len(curve) > 0 {
		freeMM = recorded(curve[0].HeightMM)
	}
	return cmp.Or(freeMM, p.plan.Spec.FreeHeightMM) - p.plan.Spec.FreeHeightMM
}

// ownHeightMM adjusts one of the step's heights to the spring that is in the rig. A height of zero means that none is
// given, and stays zero.
func (p *procedure) ownHeightMM(nominalMM float64) float64 {
	if p.step.Reference != ByDeflection || nominalMM == 0 {
		return nominalMM
	}
	return recorded(nominalMM + p.departureMM())
}

// retouch unloads the spring and touches it again, which shows its set and any break.
func (p *procedure) retouch(ctx context.Context) (bench.Touch, error) {
	if err := p.specimen.Unload(ctx); err != nil {
		return bench.Touch{}, err
	}
	touch, err := p.specimen.Touch(ctx)
	if err == nil {
		p.outcome.FreeHeightAfterMM = recorded(touch.FreeHeightMM)
	}
	return touch, err
}

// probe is a quicker retouch, which only looks for a break.
func (p *procedure) probe(ctx context.Context) error {
	if err := p.specimen.Unload(ctx); err != nil {
		return err
	}
	return p.specimen.Probe(ctx)
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
