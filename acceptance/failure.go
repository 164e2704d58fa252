package acceptance

import (
	"errors"
	"slices"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/standards/message"
)

// badSpring is a reason to fail the spring, where other errors abort the run.
type badSpring struct{ reason message.Message }

func (b badSpring) Error() string { return b.reason.Text }

// classifyFailure tells a bad spring from a bad run, and gives the reason for a bad spring.
func (p *procedure) classifyFailure(err error) (reason message.Message, bad bool) {
	out := &p.outcome
	if why, ok := errors.AsType[badSpring](err); ok {
		return why.reason, true
	}
	switch {
	case errors.Is(err, bench.ErrBroken) && out.HeldS > 0:
		return message.New("spring.broke_in_hold", "broke after {time} of {step}", timeSpan(out.HeldS), out.Kind), true
	case errors.Is(err, bench.ErrBroken) && out.Cycles > 0:
		return message.New("spring.broke_in_cycles", "broke after {cycles} cycles of {step}",
			out.Cycles, out.Kind), true
	case errors.Is(err, bench.ErrBroken):
		return message.New("spring.broke", "broke in the {step} step", out.Kind), true
	case errors.Is(err, bench.ErrForceLimit):
		return message.New("spring.too_stiff", "reached the force limit of {limit:g} N early, at {height:.3f} mm: "+
			"too stiff, the wrong part, or an obstruction between the platens",
			out.ForceLimitN, p.bench.Live().HeightMM), true
	case errors.Is(err, bench.ErrTravelLimit):
		return message.New("spring.too_long",
			"reached its greatest length before the test point: too weak, too long, or the wrong part"), true
	}
	return message.Message{}, false
}

// measuredFailures picks the checks that were measured and are outside their limits.
func measuredFailures(checks []Result) []Result {
	return slices.DeleteFunc(slices.Clone(checks), func(r Result) bool { return r.Verdict != Fail || r.Value == nil })
}
