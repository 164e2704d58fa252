package acceptance

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/standards/spec"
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
}

// procedure is one step under way on a spring that is in the rig.
type procedure struct {
	plan     Plan
	step     Step
	bench    *bench.Bench
	specimen *bench.Specimen
	// progress is called from the loop with the step as far as it has got.
	progress func(StepRecord)
	outcome  Outcome
}

// badSpring is a reason to fail the spring, where other errors abort the run.
type badSpring string

func (b badSpring) Error() string { return string(b) }

// run carries the step out, starting from an interrupted one if before has a
// kind. Unless it returns an error, the spring ends slack and the outcome has a verdict.
func (p *procedure) run(ctx context.Context, before StepRecord) (Outcome, error) {
	out := &p.outcome
	if before.Kind != "" {
		out.StepRecord = before
		out.Interruptions++
	}
	out.Kind, out.Clause, out.Where, out.Verdict, out.Reason = p.step.Kind, p.step.Clause, OnRig, Pass, ""
	out.ForceLimitN = rounded(p.specimen.LimitForce(p.plan.forceLimitN(p.step)), 5)
	start := p.bench.Now()

	err := kindOf(p.step.Kind).perform(ctx, p)
	if reason, bad := p.classifyFailure(err); bad {
		out.Verdict, out.Reason, out.Broken = Fail, reason, errors.Is(err, bench.ErrBroken)
		err = nil
	}
	if err == nil {
		// The return to zero also proves that the instruments held to the end.
		err = p.specimen.Unload(ctx)
	}
	out.DurationS = rounded(out.DurationS+(p.bench.Now()-start).Seconds(), 7)
	if err != nil {
		out.Verdict, out.Broken, out.Checks = Aborted, false, nil
	} else if out.Verdict == Pass {
		out.Verdict, out.Reason = Worst(out.Checks)
	}
	return *out, err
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
	return work(ctx)
}

// classifyFailure tells a bad spring from a bad run.
func (p *procedure) classifyFailure(err error) (reason string, bad bool) {
	out := &p.outcome
	if why, ok := errors.AsType[badSpring](err); ok {
		return string(why), true
	}
	switch {
	case errors.Is(err, bench.ErrBroken) && out.HeldS > 0:
		return fmt.Sprintf("broke after %s of %s", hours(out.HeldS), out.Kind), true
	case errors.Is(err, bench.ErrBroken) && out.Cycles > 0:
		return fmt.Sprintf("broke after %d cycles of %s", out.Cycles, out.Kind), true
	case errors.Is(err, bench.ErrBroken):
		return fmt.Sprintf("broke in the %s step", out.Kind), true
	case errors.Is(err, bench.ErrForceLimit):
		return fmt.Sprintf("reached the force limit of %g N early, at %.3f mm: too stiff, the wrong part, or an obstruction between the platens",
			out.ForceLimitN, p.bench.Live().HeightMM), true
	case errors.Is(err, bench.ErrTravelLimit):
		return "reached its greatest length before the test point: too weak, too long, or the wrong part", true
	}
	return "", false
}

// pressFlat closes the spring, and fails one that turns solid where it should still work.
func (p *procedure) pressFlat(ctx context.Context) (bench.Flat, error) {
	flat, err := p.specimen.FindFlat(ctx)
	if err != nil {
		return flat, err
	}
	p.outcome.FlatHeightMM = recorded(flat.HeightMM)
	if err := p.checkSolid(flat); err != nil {
		return flat, err
	}
	// The last points of the curve may already bear on solid steel.
	curve := p.specimen.Curve()
	return flat, p.checkStrength(curve[max(len(curve)-3, 0)])
}

func (p *procedure) checkSolid(flat bench.Flat) error {
	if workingMM := workingHeightMM(p.plan.Spec); flat.Reached && workingMM > 0 && flat.HeightMM > workingMM {
		return badSpring(fmt.Sprintf("turns solid at %.3f mm, above its working height of %.5g mm: the wrong part, or an obstruction between the platens",
			flat.HeightMM, workingMM))
	}
	return nil
}

// checkStrength catches a spring that came in broken, in a step that judges no force.
func (p *procedure) checkStrength(at bench.Point) error {
	const weakestShare = 0.4
	s := p.plan.Spec
	if nominalN := s.Curve.ForceAt(min(s.DeflectionAt(at.HeightMM), s.Curve.StrokeMM())); p.step.Kind != spec.StepForce && at.ForceN < weakestShare*nominalN {
		return badSpring(fmt.Sprintf("gives %.4g N at %.3f mm, where %.4g N is nominal: already broken, or the wrong part", at.ForceN, at.HeightMM, nominalN))
	}
	return nil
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

// probe is retouch where only a break matters.
func (p *procedure) probe(ctx context.Context) error {
	if err := p.specimen.Unload(ctx); err != nil {
		return err
	}
	return p.specimen.Probe(ctx)
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
