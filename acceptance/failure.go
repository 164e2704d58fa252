package acceptance

import (
	"errors"
	"slices"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/standards/message"
)

// badSpring is an error that fails the spring. Any other error only aborts the run.
type badSpring struct{ reason message.Message }

func (b badSpring) Error() string { return b.reason.Text }

// classifyFailure decides whether an error means that the spring is bad or only that the run was aborted. For a bad
// spring it also gives the reason.
func (p *procedure) classifyFailure(err error) (reason message.Message, bad bool) {
	if why, ok := errors.AsType[badSpring](err); ok {
		return why.reason, true
	}
	switch {
	case isBreak(err):
		return message.Join("", p.breakReason(), message.Clause(p.plan.Spec.BreakClause)), true
	case errors.Is(err, bench.ErrTravelLimit):
		return message.New("spring.too_long",
			"reached its greatest length before the test point: too weak, too long, or the wrong part"), true
	}
	return message.Message{}, false
}

// breakReason says how long the spring lasted or, if it broke at once, how little force it has left.
func (p *procedure) breakReason() message.Message {
	switch out := &p.outcome; {
	case out.HeldS > 0:
		return message.New("spring.broke_in_hold", "broke after {time} of {step}", timeSpan(out.HeldS), out.Kind)
	case out.Cycles > 0:
		return message.New("spring.broke_in_cycles", "broke after {cycles} cycles of {step}", out.Cycles, out.Kind)
	}
	return message.New("spring.broke_at", "broke in the {step} step, and gives only {force:.4g} N at {height:.3f} mm",
		p.outcome.Kind, max(p.ended.ForceN, 0), p.ended.HeightMM)
}

// explain must be called with the error that ended a step, before the rig moves again. It notes where the rig stands
// and, if a force limit was reached, decides whether the spring or the rig is to blame.
func (p *procedure) explain(err error) error {
	if err == nil || p.ended != nil {
		return err
	}
	p.ended = new(p.bench.Live())
	if errors.Is(err, bench.ErrForceLimit) {
		return p.explainForceLimit()
	}
	return err
}

// measuredFailures picks the checks that were measured and are outside their limits.
func measuredFailures(checks []Result) []Result {
	return slices.DeleteFunc(slices.Clone(checks), func(r Result) bool { return r.Verdict != Fail || r.Value == nil })
}
