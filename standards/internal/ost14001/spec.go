package ost14001

import (
	"cmp"
	"fmt"

	"github.com/springbench/springbench/standards/internal/helix"
	"github.com/springbench/springbench/standards/internal/ost1"
	"github.com/springbench/springbench/standards/internal/rule"
	"github.com/springbench/springbench/standards/internal/table"
	"github.com/springbench/springbench/standards/internal/typed"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

const (
	catalogCoils = 10
	// The standard names no load above P2, so the spring may be pulled only just far enough to reach it.
	overtravelPct = 5
	// Shares of F2 between which the coils are surely open and the line is straight.
	linearFrom, linearTo = 0.4, 0.9
	formulas             = "appendix, table 1"
)

var pattern = typed.Pattern(`^`, typed.Whole, typed.Dash, typed.Whole, typed.Dash, typed.Whole, typed.Dash, typed.Whole,
	typed.Dash, typed.Decimal, `(?:`, typed.Dash, typed.Whole, `)?$`)

type designation struct {
	style int // 1 has its hooks at 90°, 2 in one plane
	ost1.Codes
}

func (d designation) String() string {
	return fmt.Sprintf("%d-%d-%d-%d-%s%s %s", d.style, d.Size, d.Accuracy, d.Hand, typed.Size(d.FreeHeightMM),
		d.CoatingField(), Name)
}

// Lookup reads a cleaned designation from which the standard's name has been cut.
func Lookup(text string, opts rule.Options) (spec.Spec, error) {
	match := pattern.FindStringSubmatch(text)
	if match == nil {
		return spec.Spec{}, message.Errorf("ost14001.misshapen",
			"expected hook style, size, accuracy class, hand, free length and coating, "+
				"as in 1-53-1-1-42-1 {standard}", Name)
	}
	var faults typed.Codes
	d := designation{typed.Int(match[1]), ost1.Codes{
		Size: typed.Int(match[2]), Accuracy: typed.Int(match[3]), Hand: typed.Int(match[4]),
		FreeHeightMM: typed.Number(match[5]),
	}}
	faults.Within(&d.style, 2, message.New("ost14001.no_hook_style",
		"there is no hook style {code} (1 has the hooks at 90°, 2 in one plane)", d.style))
	d.Mend(len(rows()), &faults)
	d.MendHeight(rows()[d.Size-1].heightAt, &faults)
	d.ReadCoating(match[6], &faults)
	if err := faults.Err(d.String()); err != nil {
		return spec.Spec{}, err
	}
	return d.spec(opts)
}

// Catalog gives one spring of each size.
func Catalog() ([]spec.Spec, error) {
	return rule.Each(rows(), func(r row) (spec.Spec, error) {
		return designation{1, ost1.Plain(r.Size, 1, r.heightAt(catalogCoils))}.spec(rule.Options{})
	})
}

// Select follows item 4 of the appendix.
func Select(job rule.Job) ([]rule.Choice, error) {
	if err := job.Unused(Name, rule.FieldClass, rule.FieldParallel, rule.FieldStress); err != nil {
		return nil, err
	}
	if job.Type >= len(hookCoils) {
		return nil, message.Errorf("select.no_hook_style", "there is no hook style {code}; give 1 or 2", job.Type)
	}
	return ost1.Select(sizes(), job, func(size ost1.Size) (rule.Choice, bool, error) {
		r := rows()[typed.Int(size.Number)-1]
		freeMM, fits := size.Fit(job, 1, r.heightAt)
		if !fits {
			return rule.Choice{}, false, nil
		}
		s, err := designation{cmp.Or(job.Type, 1), ost1.Plain(size, job.Accuracy, freeMM)}.spec(rule.Options{})
		return job.ChooseLinear(s, r.ForceN, r.DeflectionMM*r.coilsAt(freeMM)), true, err
	})
}

func (d designation) spec(opts rule.Options) (spec.Spec, error) {
	r := rows()[d.Size-1]
	coil, coils := r.Coil(), r.coilsAt(d.FreeHeightMM)
	deflectionMM, rateNPerMM := r.DeflectionMM*coils, coil.RateNPerMM(shearMPa, coils)

	s := rule.Start(Name, spec.Extension, d.FreeHeightMM)
	s.Designation, s.Number = d.String(), r.Number
	s.Ambient, s.Inspections = ost1.Ambient("table 1"), []spec.Inspection{{Name: spec.NameCoating}}
	s.MaxLengthMM = s.HeightAt(deflectionMM * (1 + overtravelPct/100.0))
	rule.Assume(&s, message.New("assumed.travel_limit",
		"the travel limit lies {share} % of F2 beyond the test length; the standard gives none", overtravelPct))
	// The standard's formulas know no initial tension.
	s.Curve = helix.Line(rateNPerMM, s.DeflectionAt(s.MaxLengthMM))
	tolerance, err := opts.Tighten(&s, rule.Tolerance{Pct: r.ForcePct(d.Accuracy), Clause: "8, table 2"})
	if err != nil {
		return spec.Spec{}, err
	}
	controlN, column := r.Control()
	opts.Control(&s, rule.Force{HeightMM: s.HeightAt(deflectionMM), PrintedN: controlN,
		FormulaN: rateNPerMM * deflectionMM}, tolerance)
	s.Readings = []spec.Check{rule.FreeHeight(s), {
		Name: "initial_tension", Quantity: spec.InitialTension, Unit: spec.InitialTension.Unit(),
		HeightMM: s.HeightAt(linearFrom * deflectionMM), ToHeightMM: s.HeightAt(linearTo * deflectionMM),
	}}

	s.Dimensions = d.dimensions(r)
	s.Figures = []spec.Figure{
		rule.Figure("service_temperature", r.ServiceC, "°C", "table 1"),
		rule.Figure("service_force", r.ForceN, "N", "table 1"),
		rule.Figure("active_coils", coils, "", formulas),
		rule.Figure("working_deflection", deflectionMM, "mm", formulas),
		rule.Figure("rate", rateNPerMM, "N/mm", formulas),
		rule.Figure("service_stress", coil.StressMPa(r.ForceN)*coil.Curvature(), "MPa", formulas),
		rule.Figure("wire_length", r.CoilLengthMM*(coils+hookCoils[d.style]), "mm", formulas),
		rule.Figure("mass", r.CoilMassG*(coils+hookCoils[d.style]), "g", formulas),
	}
	if d.Coating == 2 && r.WireMM <= 1 {
		rule.Warn(&s, message.New("warning.fine_wire_coating",
			"wire of 1 mm or less is cadmium-plated (6), but the designation gives oxide-phosphate"))
	}
	rule.Warn(&s, table.Changes(errata(), r.Number, column, "deflection_mm")...)
	return s, nil
}

func (d designation) dimensions(r row) []spec.Dimension {
	const clause, hookMM = "table 1", 0.5
	outerMM := [...]float64{1: r.Outer1MM, 2: r.Outer2MM, 3: r.Outer3MM}[d.Accuracy]
	list := r.Coil().Dimensions()
	list[0] = rule.Limited(spec.NameOuterDiameter, r.OuterMM, -outerMM, outerMM, clause)
	return append(list,
		rule.Limited("hook_r", r.HookMM, -hookMM, hookMM, clause),
		rule.Limited("hook_r1", r.BendMM, 0, hookMM, clause),
		rule.Limited("hook_b", r.WireMM, -hookMM, hookMM, clause)) // b is printed equal to d throughout
}
