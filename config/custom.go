package config

import (
	"cmp"
	"slices"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// customFile is a spring made to a drawing.
type customFile struct {
	Name            string      `toml:"name"`
	Kind            spec.Kind   `toml:"kind"`
	FreeHeightMM    *float64    `toml:"free_height_mm"`
	SolidHeightMM   *float64    `toml:"solid_height_mm"`
	MaxLengthMM     *float64    `toml:"max_length_mm"`
	RateNPerMM      *float64    `toml:"rate_n_per_mm"`
	InitialTensionN *float64    `toml:"initial_tension_n"`
	PressFlatFirst  bool        `toml:"press_flat_first"`
	Points          []pointFile `toml:"point"`
}

func (f planFile) customSpec(c *checker, tolerancePct float64) spec.Spec {
	file := f.Custom
	s := spec.Spec{
		Designation: cmp.Or(file.Name, "custom spring"), TolerancePct: tolerancePct,
		PressFlatFirst: file.PressFlatFirst,
		Kind: oneOf(c, "custom.kind", cmp.Or(file.Kind, spec.Compression), spec.Compression, spec.Extension,
			spec.Disc),
		FreeHeightMM: needed(c, "custom.free_height_mm", file.FreeHeightMM, 0.1, maxHeightMM),
		Steps:        []spec.Step{spec.StepForce}, Setting: []spec.Setting{}, Warnings: []string{},
	}
	field := message.New("field.name", "name")
	if err := acceptance.CheckField(field, s.Designation, 200); err != nil {
		c.place("custom.name", err)
	}
	const leastStrokeMM = 0.02
	if s.Kind == spec.Extension {
		s.MaxLengthMM = needed(c, "custom.max_length_mm", file.MaxLengthMM, s.FreeHeightMM+leastStrokeMM, maxHeightMM)
		if file.SolidHeightMM != nil || file.PressFlatFirst {
			c.refuse("custom.kind", "plan_file.extension_closed",
				"an extension spring is never closed: remove solid_height_mm and press_flat_first")
		}
	} else {
		s.SolidHeightMM = needed(c, "custom.solid_height_mm", file.SolidHeightMM, 0.01, s.FreeHeightMM-leastStrokeMM)
		if file.MaxLengthMM != nil || file.InitialTensionN != nil {
			c.refuse("custom.kind", "plan_file.only_for_extension",
				"max_length_mm and initial_tension_n are for kind = \"extension\": set that, or remove them")
		}
	}
	s.Curve = f.customCurve(c, s)
	if c.err != nil {
		return s
	}
	s.Checks, s.Readings = readPoints(c, s, "custom.point", file.Points, f.Reference)
	if _, listed := twinOf(s, spec.Check{Quantity: spec.FreeHeight}); !listed {
		s.Readings = append(s.Readings,
			spec.Check{Name: spec.NameFreeHeight, Quantity: spec.FreeHeight, Nominal: s.FreeHeightMM, Unit: "mm"})
	}
	return s
}

// customCurve draws the nominal curve through every force that the plan names. The rig's limits and speeds rest on it.
func (f planFile) customCurve(c *checker, s spec.Spec) spec.Curve {
	curve := spec.Curve{{ForceN: within(c, "custom.initial_tension_n", f.Custom.InitialTensionN, 0, maxForceN)}}
	rate := within(c, "custom.rate_n_per_mm", f.Custom.RateNPerMM, 1e-4, maxForceN)
	strokeMM := s.DeflectionAt(cmp.Or(s.SolidHeightMM, s.MaxLengthMM))
	take := func(path string, points []pointFile) {
		for i, point := range points {
			check := point.placed(c, s, item(path, i), "")
			var known spec.Point
			switch check.Quantity {
			case spec.Force:
				known = spec.Point{DeflectionMM: s.DeflectionAt(check.HeightMM), ForceN: check.Nominal}
			case spec.Height:
				known = spec.Point{DeflectionMM: s.DeflectionAt(cmp.Or(check.Nominal, s.FreeHeightMM)),
					ForceN: check.ForceN}
			case spec.Rate:
				rate = cmp.Or(rate, check.Nominal)
			default:
			}
			isNew := !slices.ContainsFunc(curve,
				func(p spec.Point) bool { return p.DeflectionMM == known.DeflectionMM })
			if isNew && known.ForceN > 0 && known.DeflectionMM > 0 && known.DeflectionMM <= strokeMM {
				curve = append(curve, known)
			}
		}
	}
	take("custom.point", f.Custom.Points[:min(len(f.Custom.Points), maxPoints)])
	for i, step := range f.Steps {
		take(join(item("step", i), "point"), step.Points[:min(len(step.Points), maxPoints)])
	}
	slices.SortFunc(curve, func(a, b spec.Point) int { return cmp.Compare(a.DeflectionMM, b.DeflectionMM) })

	last := curve[len(curve)-1]
	switch {
	case len(curve) == 1 && rate <= 0:
		c.refuse("custom", "plan_file.no_strength",
			"nothing says how strong the spring is: give rate_n_per_mm, or a point inside its travel with a nominal "+
				"force")
	case len(curve) == 1:
		curve = append(curve, spec.Point{DeflectionMM: strokeMM, ForceN: last.ForceN + rate*strokeMM})
	case curve[1].ForceN <= curve[0].ForceN:
		c.refuse("custom.initial_tension_n", "plan_file.under_initial_tension",
			"the first point's force is not above the initial tension: correct one of them")
	case last.DeflectionMM < strokeMM:
		curve = append(curve, spec.Point{DeflectionMM: strokeMM, ForceN: max(curve.ForceAt(strokeMM), last.ForceN)})
	}
	return curve
}
