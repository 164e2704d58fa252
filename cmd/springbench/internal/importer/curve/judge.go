package curve

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// notShown is the reason why a file cannot hold a quantity, however far the spring was loaded.
type notShown struct{ error }

func (e notShown) Unwrap() error { return e.error }

// Judge holds the curve against a force step. A curve that stops short of a judged point is an error,
// unless the spring broke. So is a file that allows two readings with different verdicts.
func (c *Curve) Judge(step acceptance.Step) (acceptance.Outcome, error) {
	outcome, err := c.outcome(step)
	if err == nil {
		err = c.settle(step, outcome)
	}
	if err != nil {
		return outcome, table.About(c.reader.source, err)
	}
	for _, point := range c.Thinned() {
		outcome.Curve = append(outcome.Curve, acceptance.CurvePoint(point))
	}
	for _, assumption := range outcome.AssumptionMessages {
		outcome.Assumptions = append(outcome.Assumptions, assumption.Text)
	}
	return outcome, nil
}

func (c *Curve) outcome(step acceptance.Step) (acceptance.Outcome, error) {
	outcome := acceptance.Outcome{AssumptionMessages: append(slices.Clip(c.Assumptions),
		message.New("curve.uncertainty_unknown",
			"The other tester's uncertainty is unknown, so the limits are applied as they stand."))}
	leaveOut := func(check spec.Check, why error) {
		outcome.NotChecked = append(outcome.NotChecked, check.Name)
		outcome.AssumptionMessages = append(outcome.AssumptionMessages,
			message.New("curve.not_checked", "{check} is not checked: {cause}.", check.Name, why))
	}
	for _, check := range step.Checks {
		switch result, err := c.result(check); {
		case errors.As(err, new(notShown)):
			leaveOut(check, err)
		case err != nil && !c.Broken:
			return outcome, message.Errorf("curve.check", "{check}: {cause}", check.Name, err)
		default:
			outcome.Checks = append(outcome.Checks, result)
		}
	}
	if len(outcome.Checks) == 0 {
		return outcome, message.Errorf("curve.nothing_to_judge",
			"none of the plan's checks can be read from a loading curve")
	}
	for _, check := range step.Readings {
		check.Limits = spec.Limits{}
		if result, err := c.result(check); err != nil {
			leaveOut(check, err)
		} else {
			outcome.Readings = append(outcome.Readings, result)
		}
	}
	c.decide(&outcome)
	return outcome, nil
}

func (c *Curve) decide(outcome *acceptance.Outcome) {
	var reasons []message.Message
	for _, result := range outcome.Checks {
		if result.Verdict != acceptance.Pass {
			reasons = append(reasons, result.Message())
		}
	}
	if outcome.Verdict, _ = acceptance.Worst(outcome.Checks); c.Broken {
		outcome.Verdict, outcome.Broken = acceptance.Fail, true
		reasons = []message.Message{message.New("curve.broke", "the force collapses under load: the spring broke")}
	}
	if len(reasons) > 0 {
		reason := message.Join("; ", reasons...)
		outcome.Reason, outcome.ReasonMessage = reason.Text, &reason
	}
}

func (c *Curve) result(check spec.Check) (acceptance.Result, error) {
	if check.FromOwnFreeHeight {
		if c.ownHeightMM == nil {
			return acceptance.Unmeasured(check), message.Errorf("curve.needs_own_height",
				"it counts from the spring's own free height: give that with --free-height")
		}
		check = check.Shifted(*c.ownHeightMM - c.reader.spec.FreeHeightMM)
	}
	value, err := c.value(check)
	if err != nil {
		return acceptance.Unmeasured(check), err
	}
	result := acceptance.Simple.Judge(check, value, nil)
	heightMM := check.HeightMM
	if check.Quantity == spec.Height {
		heightMM = value
	}
	if c.ownHeightMM != nil && heightMM != 0 && (c.FreeHeightMM != nil || check.FromOwnFreeHeight) {
		result.DeflectionMM = math.Round(1e4*math.Abs(*c.ownHeightMM-heightMM)) / 1e4
	}
	return result, nil
}

func (c *Curve) value(check spec.Check) (float64, error) {
	noFreeHeight := notShown{message.Errorf("curve.free_height_not_shown", "the file does not show the free height")}
	switch check.Quantity {
	case spec.Force:
		return c.ForceAt(check.HeightMM)
	case spec.Height:
		return c.HeightAt(check.ForceN)
	case spec.FreeHeight:
		if c.FreeHeightMM == nil {
			return 0, noFreeHeight
		}
		return *c.FreeHeightMM, nil
	case spec.Rate:
		_, rate, err := c.chord(check)
		return rate, err
	case spec.InitialTension:
		if c.FreeHeightMM == nil {
			return 0, noFreeHeight
		}
		firstN, rate, err := c.chord(check)
		return firstN - rate*math.Abs(check.HeightMM-*c.FreeHeightMM), err
	case spec.Hysteresis:
		return c.hysteresis(check)
	default:
		return 0, notShown{message.Errorf("curve.not_shown", "a loading curve does not show it")}
	}
}

// chord returns the force at a check's first height, and the rate from there to its second.
func (c *Curve) chord(check spec.Check) (firstN, rateNPerMM float64, err error) {
	firstN, firstErr := c.ForceAt(check.HeightMM)
	secondN, secondErr := c.ForceAt(check.ToHeightMM)
	return firstN, (secondN - firstN) / math.Abs(check.ToHeightMM-check.HeightMM), cmp.Or(firstErr, secondErr)
}

// hysteresis is the share of the loading force that is lost on the way back. It is read from the judged
// loading or, if the file ends before that one has come back, from the last one before it that has.
func (c *Curve) hysteresis(check spec.Check) (float64, error) {
	for i := c.judged; i >= 0; i-- {
		there, back := *c, *c
		var thereErr, backErr error
		if i != c.judged {
			there.loading, thereErr = c.reader.newBranch(c.reader.loading(c.runs[i]))
		}
		rows := c.reader.wayBack(c.runs, i)
		if back.loading, backErr = c.reader.unloading(rows); thereErr != nil || backErr != nil {
			continue
		}
		// The sample at the turn belongs to the loading, so the way back must have one of its own beyond the point.
		if c.position(check.HeightMM) > c.reader.rigid(rows[len(rows)-2]).x+bridgeMM {
			continue
		}
		_, turnErr := there.ForceAt(check.ToHeightMM)
		loadingN, loadingErr := there.ForceAt(check.HeightMM)
		returnN, returnErr := back.ForceAt(check.HeightMM)
		if cmp.Or(turnErr, loadingErr, returnErr) == nil && loadingN > 0 {
			return 100 * (1 - returnN/loadingN), nil
		}
	}
	return 0, notShown{message.Errorf("curve.no_way_back",
		"the file does not show the way back from {turn:.6g} to {height:.6g} mm", check.ToHeightMM, check.HeightMM)}
}
