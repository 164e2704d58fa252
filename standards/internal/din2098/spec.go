package din2098

import (
	"math"

	"github.com/springbench/springbench/standards/internal/helix"
	"github.com/springbench/springbench/standards/internal/rule"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// Lookup reads a cleaned designation from which the standard's name has been cut.
func Lookup(text string, opts rule.Options) (spec.Spec, error) {
	r, err := find(text)
	if err != nil {
		return spec.Spec{}, err
	}
	return r.spec(opts), nil
}

// Catalog gives the spring of each number.
func Catalog() ([]spec.Spec, error) {
	return rule.Each(rows(), func(r row) (spec.Spec, error) { return r.spec(rule.Options{}), nil })
}

func (r row) spec(opts rule.Options) spec.Spec {
	s := rule.Start(Name, spec.Compression, r.LengthMM)
	s.Designation, s.Number = r.designation(), r.Number
	r.addSolid(&s)
	coil, rateNPerMM := r.coil(), r.formulaRateNPerMM()
	s.Curve = helix.Line(rateNPerMM, s.DeflectionAt(s.SolidHeightMM))

	tolerance := rule.Tolerance{Pct: opts.TolerancePct, Clause: "Fn at Ln"}
	if tolerance.Pct == 0 {
		rule.Warn(&s, message.New("warning.no_tolerance",
			"the catalogue gives no force tolerance, so a verdict needs yours: "+
				"give --tolerance PCT, or tolerance_pct in a plan"))
	} else {
		tolerance.Clause += ", tolerance given by the user"
		rule.Assume(&s, message.New("assumed.din_tolerance_given",
			"the force tolerance of ±{tolerance:g} % is the user's; "+
				"the catalogue leaves it to SS 2384, which is not built in", tolerance.Pct))
	}
	opts.Control(&s, rule.Force{HeightMM: r.LoadedMM, PrintedN: r.ForceN,
		FormulaN: rateNPerMM * s.DeflectionAt(r.LoadedMM)}, tolerance)
	s.Readings = []spec.Check{rule.FreeHeight(s)}

	s.Dimensions = coil.Dimensions()
	s.Figures = []spec.Figure{
		rule.Figure("service_temperature", r.maxServiceC(), "°C", r.Steel+" steel"),
		rule.Figure("active_coils", r.Coils, "", "catalogue"),
		rule.Figure("total_coils", r.totalCoils(), "", "catalogue"),
		rule.Figure("printed_rate", r.RateNPerMM, "N/mm", "catalogue"),
		rule.Figure("rate", rateNPerMM, "N/mm", ""),
		rule.Figure("shear_modulus", r.shearMPa(), "MPa", "implied by the catalogue's rates"),
		rule.Figure("working_stress", r.peakStressMPa(r.ForceN), "MPa", ""),
		rule.Figure("mass", coil.MassG(r.LengthMM/r.totalCoils())*r.totalCoils(), "g", "before grinding"),
	}
	coil.AddBuckling(&s)
	if r.NeedsGuide != "" {
		rule.Warn(&s, message.New("warning.needs_guide",
			"the catalogue marks this spring as needing a rod or a sleeve against buckling"))
	}
	if offPct := (rateNPerMM/r.RateNPerMM - 1) * 100; math.Abs(offPct) > rule.WarnOverPct {
		rule.Warn(&s, message.New("warning.rate_departs",
			"the rate is printed as {printed:g} N/mm but the formula gives {formula:.4g} N/mm ({off:+.1f} %); "+
				"no limit rests on it", r.RateNPerMM, rateNPerMM, offPct))
	}
	return s
}

// addSolid sets the solid length to the catalogue's rough figure, the wire's diameter times the coils, unless the
// spring could then not reach the test length Ln. That happens to springs with ground ends, for which the rough figure
// does not allow.
func (r row) addSolid(s *spec.Spec) {
	s.SolidHeightMM = spec.Tidy(r.WireMM * r.totalCoils())
	if spec.Tidy(r.LoadedMM-s.SolidHeightMM) >= spec.Tidy(r.WireMM/10) {
		return
	}
	roughMM := s.SolidHeightMM
	s.SolidHeightMM = spec.Tidy(roughMM - r.WireMM/2)
	rule.Warn(s, message.New("warning.near_solid",
		"Ln = {loaded:g} mm is at or next to the catalogue's rough solid length of {rough:g} mm; "+
			"ground ends make that {solid:g} mm, but coils may touch before Ln", r.LoadedMM, roughMM, s.SolidHeightMM))
}
