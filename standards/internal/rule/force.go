// Package rule holds what the standards share: how a tolerance and a nominal are
// chosen, and what a selection is asked and answers.
package rule

import (
	"math"
	"strconv"

	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// WarnOverPct is how far a printed figure may lie from the formula without a warning.
const WarnOverPct = 2

// Options mirrors standards.Options.
type Options struct {
	TolerancePct       float64
	NominalFromFormula bool
	UncontrolledForce  bool
	GeometryGroup      int
}

// Tolerance is a force tolerance and where it comes from.
type Tolerance struct {
	Pct    float64
	Clause string
}

// Tighten applies the user's tolerance to one that the standard sets. A looser
// one is refused, since the result would still carry the standard's name.
func (o Options) Tighten(s *spec.Spec, own Tolerance) (Tolerance, error) {
	s.WidestTolerancePct = own.Pct
	switch {
	case o.TolerancePct == 0 || o.TolerancePct == own.Pct:
		return own, nil
	case o.TolerancePct > own.Pct:
		return own, message.Errorf("designation.tolerance_looser",
			"a tolerance of ±{given:g} % is looser than the ±{own:g} % of {standard} ({clause}); "+
				"give {most:g} or less, or designate a coarser accuracy",
			o.TolerancePct, own.Pct, s.Standard, own.Clause, own.Pct)
	}
	Assume(s, message.New("assumed.tolerance_tightened",
		"the force tolerance of ±{given:g} % is the user's, tighter than the standard's ±{own:g} %",
		o.TolerancePct, own.Pct))
	return Tolerance{o.TolerancePct, own.Clause + ", tightened by the user"}, nil
}

// Force is a test point with two possible nominal values: the printed one and the formula's.
type Force struct {
	Name     string
	HeightMM float64
	// FromOwnFreeHeight makes the height a deflection.
	FromOwnFreeHeight bool
	PrintedN          float64 // zero if no table prints one
	FormulaN          float64
}

// Check gives the check of a force, and warns on s if print and formula disagree.
func (o Options) Check(s *spec.Spec, f Force, tolerance Tolerance) spec.Check {
	printedN, formulaN := spec.Tidy(f.PrintedN), Round(f.FormulaN)
	nominalN := printedN
	if o.NominalFromFormula || printedN == 0 {
		nominalN = formulaN
	}
	if printedN != 0 {
		o.warnOfDeparture(s, f.Name, printedN, formulaN, tolerance.Pct)
	}
	if o.NominalFromFormula && printedN != 0 && f.Name == spec.NameWorkingForce {
		Assume(s, message.New("assumed.nominal_by_formula",
			"the nominal force is the formula's, by the user's choice, in place of the printed {printed} N",
			plain(printedN)))
	}
	return spec.Check{
		Name: f.Name, Quantity: spec.Force, HeightMM: f.HeightMM, FromOwnFreeHeight: f.FromOwnFreeHeight,
		Nominal: nominalN, Limits: spec.Around(nominalN, tolerance.Pct), Unit: spec.Force.Unit(),
		Clause: tolerance.Clause,
	}
}

func (o Options) warnOfDeparture(s *spec.Spec, name string, printedN, formulaN, tolerancePct float64) {
	offPct := (formulaN/printedN - 1) * 100
	outside := spec.Around(printedN, tolerancePct).Margin(formulaN) < 0
	departure := message.New("warning.print_departs",
		"{check} is printed as {printed} N but the formula gives {formula} N ({off:+.1f} %)",
		name, plain(printedN), plain(formulaN), offPct)
	switch {
	case !outside && math.Abs(offPct) <= WarnOverPct:
	case o.NominalFromFormula:
		Warn(s, message.New("warning.formula_governs", "{departure}; the formula value is the nominal", departure))
	case outside:
		Warn(s, message.New("warning.print_fails_good_springs", "{departure}; the printed value is the nominal, "+
			`so a spring made to size fails; a plan may choose nominal = "formula"`, departure))
	default:
		Warn(s, message.New("warning.print_governs", "{departure}; the printed value is the nominal", departure))
	}
}

// Control makes a force the controlled one, the first of the checks.
func (o Options) Control(s *spec.Spec, f Force, tolerance Tolerance) {
	f.Name = spec.NameWorkingForce
	s.TolerancePct = tolerance.Pct
	s.Checks = []spec.Check{o.Check(s, f, tolerance)}
}

// Round keeps six digits of a calculated value, more than any formula here is good for.
func Round(value float64) float64 {
	rounded, err := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 6, 64), 64)
	if err != nil {
		return value
	}
	return rounded
}

// plain is a number that is written in full, never with an exponent.
type plain float64

func (p plain) String() string { return strconv.FormatFloat(float64(p), 'f', -1, 64) }
