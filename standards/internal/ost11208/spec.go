package ost11208

import (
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
	advisedCoils = 3 // clause 6
	catalogCoils = 5
	stableSlim   = 3 // H0/D0: appendix, item 8
	formulas     = "appendix, table 3"
)

var pattern = typed.Pattern(`^`, typed.Whole, typed.Dash, typed.Whole, typed.Dash, typed.Whole,
	`(?:`, typed.Dash, typed.Whole, `)?`, typed.Dash, typed.Decimal, `$`)

// Lookup reads a cleaned designation from which the standard's name has been cut.
func Lookup(text string, opts rule.Options) (spec.Spec, error) {
	match := pattern.FindStringSubmatch(text)
	if match == nil {
		return spec.Spec{}, message.Errorf("ost11208.misshapen",
			"expected size, accuracy class, hand, coating and free height, as in 129-1-1-1-54.2 {standard}", Name)
	}
	var faults typed.Codes
	c := ost1.Codes{Size: typed.Int(match[1]), Accuracy: typed.Int(match[2]), Hand: typed.Int(match[3]),
		FreeHeightMM: typed.Number(match[5])}
	c.Mend(len(rows()), &faults)
	c.ReadCoating(match[4], &faults)
	c.MendHeight(rows()[c.Size-1].heightAt, &faults)
	if err := faults.Err(designation(c)); err != nil {
		return spec.Spec{}, err
	}
	return build(c, opts), nil
}

// Catalog gives one spring of each size.
func Catalog() ([]spec.Spec, error) {
	return rule.Each(rows(), func(r row) (spec.Spec, error) {
		return build(ost1.Plain(r.Size, 1, r.heightAt(catalogCoils)), rule.Options{}), nil
	})
}

// Select follows items 11 and 12 of the appendix.
func Select(job rule.Job) ([]rule.Choice, error) {
	if err := job.Unused(Name, rule.FieldType, rule.FieldClass, rule.FieldParallel, rule.FieldStress); err != nil {
		return nil, err
	}
	return ost1.Select(sizes(), job, func(size ost1.Size) (rule.Choice, bool, error) {
		r := rows()[typed.Int(size.Number)-1]
		freeMM, fits := size.Fit(job, advisedCoils, r.heightAt)
		if !fits {
			return rule.Choice{}, false, nil
		}
		s := build(ost1.Plain(size, job.Accuracy, freeMM), rule.Options{})
		return job.ChooseLinear(s, r.ForceN, r.DeflectionMM*r.coilsAt(freeMM)), true, nil
	})
}

func designation(c ost1.Codes) string {
	return fmt.Sprintf("%d-%d-%d%s-%s %s", c.Size, c.Accuracy, c.Hand, c.CoatingField(), typed.Size(c.FreeHeightMM),
		Name)
}

func build(c ost1.Codes, opts rule.Options) spec.Spec {
	r := rows()[c.Size-1]
	coil, coils := r.Coil(), r.coilsAt(c.FreeHeightMM)
	deflectionMM, rateNPerMM := r.DeflectionMM*coils, coil.RateNPerMM(shearMPa, coils)

	s := rule.Start(Name, spec.Compression, c.FreeHeightMM)
	s.Designation, s.Number, s.SolidHeightMM = designation(c), r.Number, spec.Tidy((coils+endWires)*r.WireMM)
	s.Curve = helix.Line(rateNPerMM, s.DeflectionAt(s.SolidHeightMM))
	controlN, column := r.Control()
	opts.Control(&s,
		rule.Force{HeightMM: s.HeightAt(deflectionMM), PrintedN: controlN, FormulaN: rateNPerMM * deflectionMM},
		tolerance(&s, r.ForcePct(c.Accuracy), opts))
	s.Readings = []spec.Check{rule.FreeHeight(s)}
	r.addSetting(&s, deflectionMM)
	s.Ambient = ost1.Ambient("size table")
	s.Inspections = []spec.Inspection{
		{Name: spec.NameHardness, Limits: spec.Between(45.5, 49.5), Unit: "HRC", Clause: "appendix, table 1"},
		{Name: spec.NameCoating},
	}

	s.Dimensions = append(coil.Dimensions(), rule.Size("pitch", r.PitchMM))
	s.Figures = append([]spec.Figure{
		rule.Figure("service_temperature", r.ServiceC, "°C", "size table"),
		rule.Figure("service_force", r.ForceN, "N", "size table"),
		rule.Figure("active_coils", coils, "", formulas),
		rule.Figure("total_coils", coils+2, "", "5"),
		rule.Figure("working_deflection", deflectionMM, "mm", formulas),
		rule.Figure("rate", rateNPerMM, "N/mm", formulas),
		rule.Figure("service_stress", coil.StressMPa(r.ForceN)*coil.Curvature(), "MPa", formulas),
		rule.Figure("wire_length", r.CoilLengthMM*(coils+2), "mm", formulas),
		rule.Figure("mass", r.CoilMassG*(coils+endWires), "g", formulas),
	}, r.winding(s.FreeHeightMM, deflectionMM)...)
	coil.AddBuckling(&s)

	if slim := s.FreeHeightMM / coil.MeanMM; spec.Tidy(slim) > stableSlim {
		rule.Warn(&s, message.New("warning.slender",
			"H0/D0 = {ratio:.2f} is over 3, so the spring may need a guide (appendix, item 8)", slim))
	}
	if coils < advisedCoils {
		rule.Warn(&s, message.New("warning.few_coils",
			"the spring has {coils:.2f} active coils; fewer than 3 are not advised (6)", coils))
	}
	rule.Warn(&s, table.Changes(table.Rebuilds(errata()), r.Number, column, "deflection_mm", "pitch_mm")...)
	return s
}

// tolerance gives the force tolerance, which is either the user's or an assumed one. The standard has none of its own,
// and refers to OST 1 00845-77.
func tolerance(s *spec.Spec, borrowedPct float64, opts rule.Options) rule.Tolerance {
	if opts.TolerancePct != 0 {
		rule.Assume(s,
			message.New("assumed.ost_tolerance_given", "the force tolerance of ±{tolerance:g} % is the user's; "+
				"the standard leaves it to OST 1 00845-77, which is not built in", opts.TolerancePct))
		return rule.Tolerance{Pct: opts.TolerancePct, Clause: "7, tolerance given by the user"}
	}
	rule.Assume(s, message.New("assumed.ost_tolerance_borrowed",
		"the force tolerance of ±{tolerance:g} % is assumed from OST 1 14001-81, table 2; "+
			"the standard leaves it to OST 1 00845-77, which is not built in", borrowedPct))
	return rule.Tolerance{Pct: borrowedPct, Clause: "7, assumed from OST 1 14001-81 table 2"}
}
