package acceptance

import (
	"cmp"

	"github.com/springbench/springbench/standards/spec"
)

// CheckPoint says why a spring cannot be measured at a point, or why its standard does not allow the point's limits.
func CheckPoint(s spec.Spec, check spec.Check) error {
	if err := cmp.Or(checkPlace(s, check), checkLimits("min", check.Name, check.Limits)); err != nil {
		return err
	}
	return checkTolerance(s, check)
}

func checkLimits(key, name string, limits spec.Limits) error {
	if limits.Min != nil && limits.Max != nil && !(*limits.Min < *limits.Max) {
		return refuseKey(key, "point.limits_reversed",
			"{name}: the lower limit {min:g} is not below the upper one, {max:g}", name, *limits.Min, *limits.Max)
	}
	return nil
}

func checkPlace(s spec.Spec, check spec.Check) error {
	switch check.Quantity {
	case spec.FreeHeight:
		return nil
	case spec.SolidHeight:
		if s.Kind == spec.Extension {
			return refuseKey("measure", "point.no_solid_height",
				"{name}: an extension spring has no solid height", check.Name)
		}
		return nil
	case spec.Force:
		return checkHeight(s, "height_mm", check.HeightMM)
	case spec.Height:
		return checkForce(s, "force_n", check.ForceN)
	case spec.Rate, spec.Hysteresis, spec.InitialTension:
		err := cmp.Or(checkHeight(s, "height_mm", check.HeightMM), checkHeight(s, "to_height_mm", check.ToHeightMM))
		if err != nil {
			return err
		}
		if s.DeflectionAt(check.ToHeightMM)-s.DeflectionAt(check.HeightMM) < minSpanShare*s.Curve.StrokeMM() {
			return refuseKey("to_height_mm", "point.span_too_short",
				"{name}: the second height must load the spring further than the first, by at least {least:.3g} mm",
				check.Name, minSpanShare*s.Curve.StrokeMM())
		}
		return nil
	}
	return refuseKey("measure", "point.unknown_quantity",
		"{name}: the quantity {quantity:q} is unknown", check.Name, check.Quantity)
}

// minSpanShare is the shortest span, as a share of the stroke, over which a rate may be measured or a spring cycled.
const minSpanShare = 0.05

func checkHeight(s spec.Spec, key string, heightMM float64) error {
	deflectionMM, strokeMM := s.DeflectionAt(heightMM), spec.Tidy(s.Curve.StrokeMM())
	if deflectionMM > 0 && (deflectionMM < strokeMM || s.Kind == spec.Extension && deflectionMM <= strokeMM) {
		return nil
	}
	return refuseKey(key, "point.outside_travel",
		"{height:g} mm is outside the spring's travel: give a height between {free:.5g} and {end:.5g} mm",
		heightMM, s.FreeHeightMM, s.HeightAt(strokeMM))
}

func checkForce(s spec.Spec, key string, forceN float64) error {
	if _, reached := s.Curve.DeflectionAt(forceN); reached && forceN > s.Curve[0].ForceN {
		return nil
	}
	return refuseKey(key, "point.outside_range",
		"{force:g} N is outside the spring's range: give a force between {least:.5g} and {most:.5g} N",
		forceN, s.Curve[0].ForceN, s.Curve.PeakUpTo(s.Curve.StrokeMM()))
}

// workingCheck is the deepest force that a spring's standard or drawing controls, if it has one.
func workingCheck(s spec.Spec) (working spec.Check, known bool) {
	checks := s.Checks
	if s.UncontrolledForce {
		checks = s.Readings
	}
	for _, check := range checks {
		deeper := !known || s.DeflectionAt(check.HeightMM) > s.DeflectionAt(working.HeightMM)
		if check.Quantity == spec.Force && deeper {
			working, known = check, true
		}
	}
	return working, known
}

// restsOnOneForce reports whether a check needs only one reading of force: a force at a height, or a height at a force.
func restsOnOneForce(check spec.Check) bool {
	return check.Quantity == spec.Force || check.Quantity == spec.Height
}

func samePlace(a, b spec.Check) bool {
	return a.Quantity == b.Quantity && a.HeightMM == b.HeightMM && a.ToHeightMM == b.ToHeightMM && a.ForceN == b.ForceN
}
