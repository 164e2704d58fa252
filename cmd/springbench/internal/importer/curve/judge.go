package curve

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/standards/spec"
)

// errNotShown is for a quantity that one loading curve does not hold.
var errNotShown = errors.New("a loading curve does not show it")

// Judge holds the curve against a plan's first step, which is a force step. A
// curve that stops short of a judged point is an error, unless the spring broke.
func (c *Curve) Judge(plan acceptance.Plan) (acceptance.Outcome, error) {
	step := plan.Steps[0]
	outcome := acceptance.Outcome{Assumptions: append(c.Assumptions[:len(c.Assumptions):len(c.Assumptions)],
		"The other tester's uncertainty is unknown, so the limits are applied as they stand.")}
	for _, point := range c.Thinned() {
		outcome.Curve = append(outcome.Curve, acceptance.CurvePoint(point))
	}
	for _, check := range step.Checks {
		switch result, err := c.result(plan.Spec, check); {
		case errors.Is(err, errNotShown):
			outcome.NotChecked = append(outcome.NotChecked, check.Name)
		case err != nil && !c.Broken:
			return outcome, fmt.Errorf("%s: %w", check.Name, err)
		default:
			outcome.Checks = append(outcome.Checks, result)
		}
	}
	if len(outcome.Checks) == 0 {
		return outcome, errors.New("none of the plan's checks can be read from a loading curve")
	}
	for _, check := range step.Readings {
		check.Limits = spec.Limits{}
		if result, err := c.result(plan.Spec, check); err == nil {
			outcome.Readings = append(outcome.Readings, result)
		}
	}
	if outcome.Verdict, outcome.Reason = acceptance.Worst(outcome.Checks); c.Broken {
		outcome.Verdict, outcome.Broken, outcome.Reason = acceptance.Fail, true, "the force collapses under load: the spring broke"
	}
	return outcome, nil
}

func (c *Curve) result(s spec.Spec, check spec.Check) (acceptance.Result, error) {
	if check.FromOwnFreeHeight {
		if c.FreeHeightMM == nil {
			return acceptance.Unmeasured(check), errors.New("it counts from the spring's own free height: give that with --free-height")
		}
		check = check.Shifted(*c.FreeHeightMM - s.FreeHeightMM)
	}
	value, err := c.value(check)
	if err != nil {
		return acceptance.Unmeasured(check), err
	}
	result := acceptance.Simple.Judge(check, value, nil)
	if c.FreeHeightMM != nil && check.HeightMM != 0 {
		result.DeflectionMM = math.Round(1e4*math.Abs(*c.FreeHeightMM-check.HeightMM)) / 1e4
	}
	return result, nil
}

func (c *Curve) value(check spec.Check) (float64, error) {
	switch {
	case check.Quantity == spec.Force:
		return c.ForceAt(check.HeightMM)
	case check.Quantity == spec.Height:
		return c.HeightAt(check.ForceN)
	case check.Quantity == spec.FreeHeight && c.FreeHeightMM != nil:
		return *c.FreeHeightMM, nil
	case check.Quantity == spec.Rate:
		firstN, firstErr := c.ForceAt(check.HeightMM)
		secondN, secondErr := c.ForceAt(check.ToHeightMM)
		return (secondN - firstN) / math.Abs(check.ToHeightMM-check.HeightMM), cmp.Or(firstErr, secondErr)
	}
	return 0, errNotShown
}
