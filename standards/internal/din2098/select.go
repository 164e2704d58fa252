package din2098

import (
	"cmp"
	"math"
	"slices"

	"github.com/springbench/springbench/standards/internal/helix"
	"github.com/springbench/springbench/standards/internal/rule"
)

// staticStressMPa is what the worked example allows: 0.56 of a tensile strength of 1500 MPa.
const staticStressMPa = 840

// curvature is the worked example's factor kt.
func curvature(c helix.Coil) float64 { return (c.Index() + 0.5) / (c.Index() - 0.5) }

func (r row) peakStressMPa(forceN float64) float64 {
	return r.coil().StressMPa(forceN) * curvature(r.coil())
}

// leastWireMM sizes the wire as the worked example does: once without curvature, then once with it.
func leastWireMM(forceN, meanMM, stressMPa float64) float64 {
	straightMM := math.Cbrt(8 * forceN * meanMM / (math.Pi * stressMPa))
	return straightMM * math.Cbrt(curvature(helix.Coil{WireMM: straightMM, MeanMM: meanMM}))
}

// Select follows the worked example: the wire that the stress demands, then a
// spring whose Fn covers the force. The nearest Fn comes first.
func Select(job rule.Job) ([]rule.Choice, error) {
	if err := job.Unused(Name, rule.FieldAccuracy, rule.FieldType, rule.FieldClass, rule.FieldParallel); err != nil {
		return nil, err
	}
	if err := job.TooHot(row{Steel: "stainless"}.maxServiceC()); err != nil {
		return nil, err
	}
	strong := slices.DeleteFunc(slices.Clone(rows()), func(r row) bool {
		return r.ForceN < job.ForceN || r.maxServiceC() < job.TemperatureC ||
			job.FreeHeightMM > 0 && r.LengthMM != job.FreeHeightMM
	})
	slices.SortStableFunc(strong, func(a, b row) int {
		return cmp.Or(cmp.Compare(a.ForceN, b.ForceN), cmp.Compare(a.LengthMM, b.LengthMM))
	})
	var choices []rule.Choice
	for _, r := range strong {
		wireMM := leastWireMM(job.ForceN, r.MeanMM, cmp.Or(job.MaxStressMPa, staticStressMPa))
		ratedMM := r.LengthMM - r.LoadedMM
		if r.WireMM >= wireMM && ratedMM*job.ForceN/r.ForceN >= job.DeflectionMM() {
			choices = append(choices, job.ChooseLinear(r.spec(rule.Options{}), r.ForceN, ratedMM,
				rule.Figure("least_wire", wireMM, "mm", ""),
				rule.Figure("stress", r.peakStressMPa(job.ForceN), "MPa", "")))
		}
	}
	return choices, nil
}
