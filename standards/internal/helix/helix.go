// Package helix holds the formulas of a cylindrical spring of round wire.
package helix

import (
	"math"

	"github.com/springbench/springbench/standards/internal/rule"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

const (
	densityGPerMM3 = 0.00785
	// G/E of spring steel. Other steels move the buckling limit by about 1 %.
	shearOverYoung = 81500.0 / 206000
	// Both ends lie on parallel platens that cannot tilt or shift.
	seating = 0.5
)

// Coil is one turn.
type Coil struct{ WireMM, MeanMM float64 }

// Index is the mean diameter over the wire's.
func (c Coil) Index() float64 { return c.MeanMM / c.WireMM }

// Curvature is Wahl's factor K, by which the stress peaks inside the coil.
func (c Coil) Curvature() float64 { return (4*c.Index()-1)/(4*c.Index()-4) + 0.615/c.Index() }

// StressMPa is the shear stress under a force, before any factor for curvature.
func (c Coil) StressMPa(forceN float64) float64 {
	return 8 * forceN * c.MeanMM / (math.Pi * cube(c.WireMM))
}

// ForceN is the force at which the peak stress reaches a value.
func (c Coil) ForceN(peakMPa float64) float64 { return peakMPa / (c.StressMPa(1) * c.Curvature()) }

// RateNPerMM is the stiffness of a number of active coils.
func (c Coil) RateNPerMM(shearMPa, coils float64) float64 {
	return shearMPa * math.Pow(c.WireMM, 4) / (8 * cube(c.MeanMM) * coils)
}

// LengthMM is the wire in one turn.
func (c Coil) LengthMM(pitchMM float64) float64 { return math.Hypot(math.Pi*c.MeanMM, pitchMM) }

// MassG is the mass of one turn.
func (c Coil) MassG(pitchMM float64) float64 {
	return densityGPerMM3 * math.Pi / 4 * c.WireMM * c.WireMM * c.LengthMM(pitchMM)
}

// BucklingMM is the deflection at which an unguided spring buckles between the
// platens, by EN 13906-1. It reports false for one too squat to buckle.
func (c Coil) BucklingMM(freeMM float64) (float64, bool) {
	const g = shearOverYoung
	squatness := math.Pi * c.MeanMM / (seating * freeMM)
	root := 1 - (1-g)/(0.5+g)*squatness*squatness
	if root < 0 {
		return 0, false
	}
	return freeMM * 0.5 / (1 - g) * (1 - math.Sqrt(root)), true
}

// AddBuckling gives s its buckling figure, and a warning if the spring buckles before solid.
func (c Coil) AddBuckling(s *spec.Spec) {
	bucklingMM, can := c.BucklingMM(s.FreeHeightMM)
	if !can {
		return
	}
	s.Figures = append(s.Figures, rule.Figure("buckling_deflection", bucklingMM, "mm", "EN 13906-1"))
	if bucklingMM < s.Curve.StrokeMM() {
		rule.Warn(s, message.New("warning.buckles",
			"without a guide the spring buckles at a height of about {height:.1f} mm; test it on a rod or in a sleeve",
			s.HeightAt(bucklingMM)))
	}
}

// Dimensions lists the wire and the three diameters, without limits.
func (c Coil) Dimensions() []spec.Dimension {
	return []spec.Dimension{
		rule.Size(spec.NameOuterDiameter, c.MeanMM+c.WireMM),
		rule.Size(spec.NameMeanDiameter, c.MeanMM),
		rule.Size(spec.NameInnerDiameter, c.MeanMM-c.WireMM),
		rule.Size(spec.NameWireDiameter, c.WireMM),
	}
}

// Line is the curve of a linear spring.
func Line(rateNPerMM, strokeMM float64) spec.Curve {
	return spec.Curve{{}, {DeflectionMM: strokeMM, ForceN: rateNPerMM * strokeMM}}
}

func cube(x float64) float64 { return x * x * x }
