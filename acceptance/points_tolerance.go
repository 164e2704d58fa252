package acceptance

import (
	"math"
	"slices"

	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// A result carries its standard's name, so a plan may tighten that standard's limits but never loosen them.

// nominalSlackShare is how far a plan's own nominal may lie from the standard's curve, as printed forces do.
const nominalSlackShare = 0.02

// checkTolerance refuses a force, or a height at a force, whose limits are wider than the standard's tolerance.
// A limit may be left out only at a point that the standard does not have.
func checkTolerance(s spec.Spec, check spec.Check) error {
	working, known := workingCheck(s)
	if s.WidestTolerancePct == 0 || !known || !check.Given() || !restsOnOneForce(check) {
		return nil
	}
	widest := widestLimits(s, working, check)
	if !controls(check, working) {
		if check.Min == nil {
			check.Min = widest.Min
		}
		if check.Max == nil {
			check.Max = widest.Max
		}
	}
	return checkTighter(s, "point", check.Name, check.Limits, spec.Inspection{
		Limits: widest, Unit: check.Quantity.Unit(), Clause: working.Clause,
	})
}

// widestLimits applies the standard's tolerance at any point. For a height at a force it is a share of the deflection.
func widestLimits(s spec.Spec, working, check spec.Check) spec.Limits {
	for _, own := range slices.Concat(s.Checks, s.Readings) {
		if check.Quantity == spec.Force && samePlace(own, check) {
			return spec.Around(own.Nominal, s.WidestTolerancePct)
		}
	}
	printedOverCurve := working.Nominal / s.Curve.ForceAt(s.DeflectionAt(working.HeightMM))
	nominal := func(given, byCurve, byPrint float64) float64 {
		if math.Abs(given/byCurve-1) <= nominalSlackShare || math.Abs(given/byPrint-1) <= nominalSlackShare {
			return given
		}
		return byCurve
	}
	if check.Quantity == spec.Force {
		curveN := s.Curve.ForceAt(s.DeflectionAt(check.HeightMM))
		return spec.Around(nominal(check.Nominal, curveN, curveN*printedOverCurve), s.WidestTolerancePct)
	}
	curveMM, _ := s.Curve.DeflectionAt(check.ForceN)
	printedMM, _ := s.Curve.DeflectionAt(check.ForceN / printedOverCurve)
	deflections := spec.Around(nominal(s.DeflectionAt(check.Nominal), curveMM, printedMM), s.WidestTolerancePct)
	a, b := s.HeightAt(*deflections.Min), s.HeightAt(*deflections.Max)
	return spec.Between(min(a, b), max(a, b))
}

// checkTighter refuses limits that allow anything that the standard's own do not.
func checkTighter(s spec.Spec, key, name string, limits spec.Limits, own spec.Inspection) error {
	// Two ways of calculating one limit may differ in the last digits.
	const rounding = 1e-9
	lower := own.Min == nil || limits.Min != nil && *limits.Min >= *own.Min*(1-rounding)
	upper := own.Max == nil || limits.Max != nil && *limits.Max <= *own.Max*(1+rounding)
	if lower && upper {
		return nil
	}
	var allowed message.Message
	switch {
	case own.Min == nil:
		allowed = message.New("plan.at_most", "at most {max:.6g} {unit}", *own.Max, own.Unit)
	case own.Max == nil:
		allowed = message.New("plan.at_least", "at least {min:.6g} {unit}", *own.Min, own.Unit)
	default:
		allowed = message.New("plan.between", "{min:.6g} to {max:.6g} {unit}", *own.Min, *own.Max, own.Unit)
	}
	return refuseKey(key, "plan.looser_than_standard",
		"the limits of {name} are looser than those of {standard}, which allows {allowed}{clause}: "+
			"a plan may only tighten them; test to looser limits through a [custom] plan",
		name, s.Standard, allowed, message.Clause(own.Clause))
}

// controls reports whether a plan's check measures the same thing as one of the standard's checks. A force at a height
// may also be checked the other way round, as the height at that force (GOST 3057-90, 3.9).
func controls(check, own spec.Check) bool {
	const roundingShare = 0.005
	return samePlace(check, own) ||
		check.Quantity == spec.Height && own.Quantity == spec.Force &&
			math.Abs(check.ForceN/own.Nominal-1) <= roundingShare
}

// judges reports whether the step judges one of the checks in the spring's specification. A standard's check is
// recognised by where it is measured and not by its name, because a plan can give that name to any point.
func (step Step) judges(s spec.Spec, own spec.Check) bool {
	if own.Quantity == spec.FreeHeight && step.freeHeightIsReference(s) {
		return true
	}
	return slices.ContainsFunc(step.Checks, func(check spec.Check) bool {
		return controls(check, own) || s.Standard == "" && check.Name == own.Name
	})
}

// freeHeightIsReference applies the note to table 6 of GOST 3057-90: if two forces or deflections have tolerances, a
// disc's free height is only for reference and is not judged. Points that lie close together count as one.
func (step Step) freeHeightIsReference(s spec.Spec) bool {
	var toleranced []spec.Check
	for _, check := range step.Checks {
		again := slices.ContainsFunc(toleranced, func(other spec.Check) bool {
			apartMM := math.Abs(checkDeflectionMM(s, check) - checkDeflectionMM(s, other))
			return controls(check, other) || controls(other, check) || apartMM < minSpanShare*s.Curve.StrokeMM()
		})
		if restsOnOneForce(check) && check.Min != nil && check.Max != nil && !again {
			toleranced = append(toleranced, check)
		}
	}
	return s.Kind == spec.Disc && s.Standard != "" && len(toleranced) >= 2
}

// checkPointsTogether checks the limits that are allowed only if the force step's other points make up for them: a
// looser free height than the standard's, and a force with only one limit.
func checkPointsTogether(s spec.Spec, step Step) error {
	working, known := workingCheck(s)
	for _, check := range step.Checks {
		own := spec.Inspection{Unit: check.Quantity.Unit(), Clause: working.Clause}
		at := slices.IndexFunc(s.Checks, func(c spec.Check) bool { return samePlace(c, check) })
		switch {
		case s.Standard == "":
		case check.Quantity == spec.FreeHeight && at >= 0 && !step.freeHeightIsReference(s):
			own.Limits, own.Clause = s.Checks[at].Limits, s.Checks[at].Clause
		case restsOnOneForce(check) && known && s.WidestTolerancePct > 0 && !step.judges(s, working):
			own.Limits = widestLimits(s, working, check)
		}
		if err := checkTighter(s, "point", check.Name, check.Limits, own); err != nil {
			return err
		}
	}
	return nil
}

// withFreeHeight adds the free height to a step whose points leave it out, since the rig always finds it.
func (step Step) withFreeHeight(s spec.Spec) Step {
	isFreeHeight := func(check spec.Check) bool { return check.Quantity == spec.FreeHeight }
	own := slices.Concat(s.Checks, s.Readings)
	at := slices.IndexFunc(own, isFreeHeight)
	if at < 0 || slices.ContainsFunc(slices.Concat(step.Checks, step.Readings), isFreeHeight) {
		return step
	}
	if free := own[at]; free.Given() && !step.freeHeightIsReference(s) {
		step.Checks = append(slices.Clip(step.Checks), free)
	} else {
		free.Limits = spec.Limits{}
		step.Readings = append(slices.Clip(step.Readings), free)
	}
	return step
}

// grossLengthShare is the error in a helical spring's free length, as a share of nominal, that is too large to come
// from ordinary scatter in coiling. It is an estimate.
const grossLengthShare = 0.04

// freeLengthWarning tells of a helical spring that is far too long or too short. At a fixed height, the next size of
// a standard can give the right force, and no limit on the free length would then fail it.
func (p Plan) freeLengthWarning(readings []Result) []message.Message {
	s := p.Spec
	for _, r := range readings {
		if s.Kind == spec.Disc || r.Quantity != spec.FreeHeight || r.Value == nil {
			continue
		}
		if share := *r.Value/s.FreeHeightMM - 1; math.Abs(share) > grossLengthShare {
			return []message.Message{message.New("warning.free_length_off",
				"the free length is {length:.4g} mm, {off:+.1f} % from the nominal {nominal:.5g} mm, and no limit "+
					"judges it: check that this is the right spring", *r.Value, 100*share, s.FreeHeightMM)}
		}
	}
	return nil
}
