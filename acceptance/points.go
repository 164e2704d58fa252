package acceptance

import (
	"cmp"

	"github.com/springbench/springbench/standards/spec"
)

// CheckPoint says why a spring cannot be measured at a point, if it cannot.
func CheckPoint(s spec.Spec, check spec.Check) error {
	return cmp.Or(checkPlace(s, check), checkLimits("min", check.Name, check.Limits))
}

func checkLimits(key, name string, limits spec.Limits) error {
	if limits.Min != nil && limits.Max != nil && !(*limits.Min < *limits.Max) {
		return refuse(key, "%s: the lower limit %g is not below the upper one, %g", name, *limits.Min, *limits.Max)
	}
	return nil
}

func checkPlace(s spec.Spec, check spec.Check) error {
	switch check.Quantity {
	case spec.FreeHeight:
		return nil
	case spec.SolidHeight:
		if s.Kind == spec.Extension {
			return refuse("measure", "%s: an extension spring has no solid height", check.Name)
		}
		return nil
	case spec.Force:
		return checkHeight(s, "height_mm", check.HeightMM)
	case spec.Height:
		return checkForce(s, "force_n", check.ForceN)
	case spec.Rate, spec.Hysteresis, spec.InitialTension:
		if err := cmp.Or(checkHeight(s, "height_mm", check.HeightMM), checkHeight(s, "to_height_mm", check.ToHeightMM)); err != nil {
			return err
		}
		if s.DeflectionAt(check.ToHeightMM)-s.DeflectionAt(check.HeightMM) < minSpanShare*s.Curve.StrokeMM() {
			return refuse("to_height_mm", "%s: the second height must load the spring further than the first, by at least %.3g mm",
				check.Name, minSpanShare*s.Curve.StrokeMM())
		}
		return nil
	}
	return refuse("measure", "%s: the quantity %q is unknown", check.Name, check.Quantity)
}

// minSpanShare of the stroke is the shortest span that gives a rate, or a cycle.
const minSpanShare = 0.05

func checkHeight(s spec.Spec, key string, heightMM float64) error {
	deflectionMM, strokeMM := s.DeflectionAt(heightMM), spec.Tidy(s.Curve.StrokeMM())
	if deflectionMM > 0 && (deflectionMM < strokeMM || s.Kind == spec.Extension && deflectionMM <= strokeMM) {
		return nil
	}
	return refuse(key, "%g mm is outside the spring's travel: give a height between %.5g and %.5g mm", heightMM, s.FreeHeightMM, s.HeightAt(strokeMM))
}

func checkForce(s spec.Spec, key string, forceN float64) error {
	if _, reached := s.Curve.DeflectionAt(forceN); reached && forceN > s.Curve[0].ForceN {
		return nil
	}
	return refuse(key, "%g N is outside the spring's range: give a force between %.5g and %.5g N", forceN, s.Curve[0].ForceN, s.Curve.PeakUpTo(s.Curve.StrokeMM()))
}

func workingHeightMM(s spec.Spec) float64 {
	var heightMM, deepestMM float64
	for _, check := range s.Checks {
		if check.Quantity == spec.Force && s.DeflectionAt(check.HeightMM) > deepestMM {
			heightMM, deepestMM = check.HeightMM, s.DeflectionAt(check.HeightMM)
		}
	}
	return heightMM
}
