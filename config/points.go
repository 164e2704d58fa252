package config

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

const (
	maxHeightMM = 10_000
	maxForceN   = 1e8
	maxPoints   = 200
	// drawingClause stands where a standard's clause would, for limits that a plan gives.
	drawingClause = "drawing"
)

type pointFile struct {
	Name           string        `toml:"name"`
	Measure        spec.Quantity `toml:"measure"`
	HeightMM       *float64      `toml:"height_mm"`
	DeflectionMM   *float64      `toml:"deflection_mm"`
	ForceN         *float64      `toml:"force_n"`
	ToHeightMM     *float64      `toml:"to_height_mm"`
	ToDeflectionMM *float64      `toml:"to_deflection_mm"`
	Nominal        *float64      `toml:"nominal"`
	Min            *float64      `toml:"min"`
	Max            *float64      `toml:"max"`
	TolerancePct   *float64      `toml:"tolerance_pct"`
	PlusPct        *float64      `toml:"plus_pct"`
	MinusPct       *float64      `toml:"minus_pct"`
	RecordOnly     bool          `toml:"record_only"`
}

// placed gives the point's quantity and place, and its nominal if the file gives or implies one.
func (p pointFile) placed(c *checker, s spec.Spec, path string, reference acceptance.Reference) spec.Check {
	at := func(key string) string { return join(path, key) }
	height := func(heightKey string, heightMM *float64, deflectionKey string, deflectionMM *float64) float64 {
		if heightMM != nil && deflectionMM != nil {
			c.refuse(at(deflectionKey), "plan_file.height_and_deflection",
				"give {height} or {deflection}, not both", heightKey, deflectionKey)
		}
		if deflectionMM != nil {
			return s.HeightAt(within(c, at(deflectionKey), deflectionMM, 0.001, maxHeightMM))
		}
		return within(c, at(heightKey), heightMM, 0.001, maxHeightMM)
	}
	check := spec.Check{
		Name: p.Name, Nominal: within(c, at("nominal"), p.Nominal, 0, maxForceN),
		HeightMM:   height("height_mm", p.HeightMM, "deflection_mm", p.DeflectionMM),
		ToHeightMM: height("to_height_mm", p.ToHeightMM, "to_deflection_mm", p.ToDeflectionMM),
		ForceN:     within(c, at("force_n"), p.ForceN, 0.001, maxForceN),
		Quantity: oneOf(c, at("measure"), p.Measure,
			spec.Force, spec.Height, spec.Rate, spec.Hysteresis, spec.InitialTension, spec.FreeHeight,
			spec.SolidHeight),
	}
	hasHeight, hasSecond, hasForce := p.HeightMM != nil || p.DeflectionMM != nil, p.ToHeightMM != nil ||
		p.ToDeflectionMM != nil, p.ForceN != nil
	if check.Quantity == "" {
		check.Quantity = spec.Force
		if hasForce && !hasHeight {
			check.Quantity = spec.Height
		}
	}
	twoHeights := check.Quantity == spec.Rate || check.Quantity == spec.Hysteresis ||
		check.Quantity == spec.InitialTension
	if hasHeight != (twoHeights || check.Quantity == spec.Force) || hasSecond != twoHeights ||
		hasForce != (check.Quantity == spec.Height) {
		c.place(path, misplaced(check.Quantity))
	}
	check.FromOwnFreeHeight = p.countsFromOwnFreeHeight(s, check, reference)
	check.Unit = check.Quantity.Unit()
	if p.Nominal == nil && p.Min != nil && p.Max != nil {
		check.Nominal = spec.Tidy((*p.Min + *p.Max) / 2)
	}
	return check
}

// countsFromOwnFreeHeight reports whether a point is measured at a deflection from each spring's own free height. The
// plan's reference decides, if it has one. Otherwise it depends on whether the point is written as a height or as a
// deflection. The standard's own points, and a tolerance on a deflection, always follow the standard.
func (p pointFile) countsFromOwnFreeHeight(s spec.Spec, check spec.Check, reference acceptance.Reference) bool {
	switch twin, _ := twinOf(s, check); {
	case check.Quantity == spec.Height && s.Standard != "" && reference == "":
		return p.Min == nil && p.Max == nil && slices.ContainsFunc(slices.Concat(s.Checks, s.Readings),
			func(own spec.Check) bool { return own.FromOwnFreeHeight })
	case check.Quantity == spec.Height:
		return s.Standard != "" && reference == acceptance.ByDeflection
	case check.HeightMM == 0:
		return false
	case reference == "":
		return p.DeflectionMM != nil || s.Standard != "" && twin.FromOwnFreeHeight
	}
	return reference == acceptance.ByDeflection
}

// around gives the limits that lie some percent below and above a point's nominal. Where a standard controls the
// height at a force, its tolerance is on the deflection (GOST 3057-90, 1.3).
func around(s spec.Spec, check spec.Check, minusPct, plusPct float64) spec.Limits {
	low, high := 1-minusPct/100, 1+plusPct/100
	if check.Quantity != spec.Height || s.Standard == "" {
		return spec.Between(check.Nominal*low, check.Nominal*high)
	}
	deflectionMM := s.DeflectionAt(check.Nominal)
	a, b := s.HeightAt(deflectionMM*low), s.HeightAt(deflectionMM*high)
	return spec.Between(min(a, b), max(a, b))
}

// misplaced gives the error for a point whose position is given wrongly. It names the keys to use for the point's
// quantity.
func misplaced(quantity spec.Quantity) error {
	switch quantity {
	case spec.Force:
		return message.Errorf("plan_file.force_misplaced", "a point that measures force is placed by height_mm or "+
			`deflection_mm alone; the force expected there is its nominal, and a rate needs measure = "rate"`)
	case spec.Height:
		return message.Errorf("plan_file.height_misplaced",
			"a point that measures height is placed by force_n alone; the height expected there is its nominal")
	case spec.FreeHeight, spec.SolidHeight:
		return message.Errorf("plan_file.needs_no_place",
			"a point that measures {quantity} has no place: give only its limits", quantity)
	default:
		return message.Errorf("plan_file.span_misplaced", "a point that measures {quantity} is placed by "+
			"height_mm and to_height_mm, or by deflection_mm and to_deflection_mm", quantity)
	}
}

// nominalOf is the printed value where the standard has this very point, and else what its curve gives.
func nominalOf(s spec.Spec, check spec.Check) float64 {
	if twin, ok := twinOf(s, check); ok && twin.Nominal != 0 {
		return twin.Nominal
	}
	forceN := s.Curve.ForceAt(s.DeflectionAt(check.HeightMM))
	switch check.Quantity {
	case spec.Force:
		return spec.Tidy(forceN)
	case spec.Height:
		for _, own := range slices.Concat(s.Checks, s.Readings) {
			if s.Standard != "" && own.Quantity == spec.Force && own.Nominal == check.ForceN {
				return own.HeightMM
			}
		}
		deflectionMM, _ := s.Curve.DeflectionAt(check.ForceN)
		return s.HeightAt(deflectionMM)
	case spec.Rate:
		riseN := s.Curve.ForceAt(s.DeflectionAt(check.ToHeightMM)) - forceN
		return spec.Tidy(riseN / math.Abs(check.ToHeightMM-check.HeightMM))
	case spec.FreeHeight:
		return s.FreeHeightMM
	case spec.SolidHeight:
		return s.SolidHeightMM
	case spec.InitialTension:
		return s.Curve[0].ForceN
	default:
		return 0
	}
}

func twinOf(s spec.Spec, check spec.Check) (spec.Check, bool) {
	for _, own := range slices.Concat(s.Checks, s.Readings) {
		if own.Quantity == check.Quantity && own.HeightMM == check.HeightMM && own.ToHeightMM == check.ToHeightMM &&
			own.ForceN == check.ForceN {
			return own, true
		}
	}
	return spec.Check{}, false
}

// limited completes a placed point with its nominal, name and limits.
func (p pointFile) limited(c *checker, s spec.Spec, path string, check spec.Check) spec.Check {
	at := func(key string) string { return join(path, key) }
	twin, isTwin := twinOf(s, check)
	if p.Nominal == nil && (check.Nominal == 0 || isTwin) {
		check.Nominal = nominalOf(s, check)
	}
	check.Name = cmp.Or(check.Name, twin.Name, defaultName(check))
	field := message.New("field.name", "name")
	if err := acceptance.CheckField(field, check.Name, 60); err != nil {
		c.place(at("name"), err)
	}
	bothPct := within(c, at("tolerance_pct"), p.TolerancePct, 0.001, 99)
	plusPct, minusPct := within(c, at("plus_pct"), p.PlusPct, 0, 1000), within(c, at("minus_pct"), p.MinusPct, 0, 99)
	absolute, relative := p.Min != nil || p.Max != nil, p.PlusPct != nil || p.MinusPct != nil
	check.Clause = drawingClause
	switch {
	case count(absolute, relative, bothPct > 0, p.RecordOnly) > 1:
		c.refuse(path, "plan_file.limits_twice",
			"give the limits in one way: min and max, tolerance_pct, plus_pct and minus_pct, or record_only")
	case p.RecordOnly:
		check.Clause = ""
	case absolute:
		check.Limits = spec.Limits{Min: p.Min, Max: p.Max}
	case check.Nominal == 0:
		c.refuse(path, "plan_file.no_nominal",
			"this point has no nominal: give min or max")
	case bothPct > 0:
		check.Limits = around(s, check, bothPct, bothPct)
	case relative:
		check.Limits = around(s, check, minusPct, plusPct)
		if p.PlusPct == nil || p.MinusPct == nil {
			c.refuse(path, "plan_file.one_percentage",
				"give both plus_pct and minus_pct; for a limit on one side only, give min or max")
		}
	case twin.Given() && p.Nominal == nil:
		check.Limits, check.Clause = twin.Limits, twin.Clause
	case s.TolerancePct > 0 && (check.Quantity == spec.Force || check.Quantity == spec.Height && s.Standard != ""):
		check.Limits = around(s, check, s.TolerancePct, s.TolerancePct)
		if s.Standard != "" {
			check.Clause = s.Checks[0].Clause
		}
	default:
		c.refuse(path, "plan_file.no_limits",
			"this point has no limits: give min and max, or tolerance_pct, or record_only = true")
	}
	if stepErr, ok := errors.AsType[*acceptance.StepError](acceptance.CheckPoint(s, check)); ok {
		if stepErr.Key != "point" {
			path = at(stepErr.Key)
		}
		c.place(path, stepErr)
	}
	return check
}

func count(flags ...bool) int {
	return len(slices.DeleteFunc(flags, func(set bool) bool { return !set }))
}

func defaultName(check spec.Check) string {
	switch {
	case check.ToHeightMM != 0:
		return fmt.Sprintf("%s_%g_to_%g_mm", check.Quantity, check.HeightMM, check.ToHeightMM)
	case check.HeightMM != 0:
		return fmt.Sprintf("force_at_%g_mm", check.HeightMM)
	case check.ForceN != 0:
		return fmt.Sprintf("height_at_%g_n", check.ForceN)
	}
	return string(check.Quantity)
}

// readPoints sorts a list of points into those that are judged and those that are only recorded.
func readPoints(c *checker, s spec.Spec, path string, points []pointFile, reference acceptance.Reference) (checks,
	readings []spec.Check) {
	if len(points) > maxPoints {
		c.refuse(path, "plan_file.too_many_points",
			"{count} points are too many: a step takes {most}", len(points), maxPoints)
	}
	for i, point := range points {
		check := point.placed(c, s, item(path, i), reference)
		if c.err != nil {
			return nil, nil
		}
		if check = point.limited(c, s, item(path, i), check); point.RecordOnly {
			readings = append(readings, check)
		} else {
			checks = append(checks, check)
		}
	}
	return checks, readings
}
