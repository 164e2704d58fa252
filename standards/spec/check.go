package spec

import (
	"math"
	"strconv"
)

// Quantity is what a check measures.
type Quantity string

// The quantities, and the fields of Check that place each.
const (
	Force          Quantity = "force"           // N, on loading to HeightMM
	Height         Quantity = "height"          // mm, on loading to ForceN
	Rate           Quantity = "rate"            // N/mm, between HeightMM and the deeper ToHeightMM
	Hysteresis     Quantity = "hysteresis"      // % of the force at HeightMM lost on the way back from ToHeightMM
	InitialTension Quantity = "initial_tension" // N: the line through HeightMM and ToHeightMM, read at the free length
	FreeHeight     Quantity = "free_height"     // mm
	SolidHeight    Quantity = "solid_height"    // mm
)

// Unit is the unit in which the quantity is given.
func (q Quantity) Unit() string {
	switch q {
	case Force, InitialTension:
		return "N"
	case Rate:
		return "N/mm"
	case Hysteresis:
		return "%"
	default:
		return "mm"
	}
}

// Names of the checks that dashboards may rely on in every standard.
const (
	NameWorkingForce = "working_force"
	NameFreeHeight   = "free_height"
)

// Check is one quantity, the place where it is measured, and its limits.
type Check struct {
	Name     string   `json:"name"`
	Quantity Quantity `json:"quantity"`

	HeightMM   float64 `json:"height_mm,omitempty"`
	ToHeightMM float64 `json:"to_height_mm,omitempty"`
	ForceN     float64 `json:"force_n,omitempty"`
	// FromOwnFreeHeight shifts the heights by as much as the spring is taller or shorter than nominal, so that every
	// spring gets the same deflection. For a height at a force, it shifts the limits instead.
	FromOwnFreeHeight bool `json:"from_own_free_height,omitempty"`

	Nominal float64 `json:"nominal,omitempty"`
	Limits
	Unit   string `json:"unit"`
	Clause string `json:"clause,omitempty"`
}

// Shifted gives the check as it applies to a spring whose free height is departureMM more than the nominal one.
// A check at a fixed height stays as it is.
func (c Check) Shifted(departureMM float64) Check {
	if !c.FromOwnFreeHeight {
		return c
	}
	shift := func(heightMM float64) float64 {
		if heightMM == 0 {
			return 0
		}
		return Tidy(heightMM + departureMM)
	}
	c.HeightMM, c.ToHeightMM = shift(c.HeightMM), shift(c.ToHeightMM)
	if c.Quantity == Height {
		c.Nominal = shift(c.Nominal)
		if c.Min != nil {
			c.Min = new(shift(*c.Min))
		}
		if c.Max != nil {
			c.Max = new(shift(*c.Max))
		}
	}
	return c
}

// Limits are inclusive. Either may be absent.
type Limits struct {
	Min *float64 `json:"min,omitempty"`
	Max *float64 `json:"max,omitempty"`
}

// Between gives the limits low and high.
func Between(low, high float64) Limits {
	return Limits{Min: new(Tidy(low)), Max: new(Tidy(high))}
}

// Around gives the limits nominal ± tolerancePct, or none for a tolerance of zero.
func Around(nominal, tolerancePct float64) Limits {
	if tolerancePct == 0 {
		return Limits{}
	}
	return Between(nominal*(1-tolerancePct/100), nominal*(1+tolerancePct/100))
}

// Given reports whether there is any limit.
func (l Limits) Given() bool { return l.Min != nil || l.Max != nil }

// Margin is the distance from value to the nearer limit: negative outside the
// limits, and infinite if there are none.
func (l Limits) Margin(value float64) float64 {
	margin := math.Inf(1)
	if l.Min != nil {
		margin = min(margin, value-*l.Min)
	}
	if l.Max != nil {
		margin = min(margin, *l.Max-value)
	}
	return margin
}

// Tidy removes the binary residue of decimal arithmetic, so that 3.2 - 0.84 is
// the 2.36 that a drawing shows. It keeps twelve digits.
func Tidy(value float64) float64 {
	tidy, err := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 12, 64), 64)
	if err != nil {
		return value
	}
	return tidy
}
