package rule

import (
	"slices"

	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// Start gives a Spec that only measures force, with empty lists where JSON must not show null.
func Start(standard string, kind spec.Kind, freeHeightMM float64) spec.Spec {
	return spec.Spec{
		Standard: standard, Kind: kind, FreeHeightMM: spec.Tidy(freeHeightMM),
		Steps: []spec.Step{spec.StepForce}, Setting: []spec.Setting{}, Warnings: []string{},
	}
}

// Warn adds warnings to s, but none twice.
func Warn(s *spec.Spec, warnings ...message.Message) {
	for _, warning := range warnings {
		if !slices.Contains(s.Warnings, warning.Text) {
			s.Warnings, s.WarningMessages = append(s.Warnings, warning.Text), append(s.WarningMessages, warning)
		}
	}
}

// Assume adds an assumption to s.
func Assume(s *spec.Spec, assumption message.Message) {
	s.Assumptions = append(s.Assumptions, assumption.Text)
	s.AssumptionMessages = append(s.AssumptionMessages, assumption)
}

// FreeHeight gives the free height as a reading, without limits.
func FreeHeight(s spec.Spec) spec.Check {
	return spec.Check{Name: spec.NameFreeHeight, Quantity: spec.FreeHeight, Nominal: s.FreeHeightMM,
		Unit: spec.FreeHeight.Unit()}
}

// Size gives a dimension without limits.
func Size(name string, nominalMM float64) spec.Dimension {
	return spec.Dimension{Name: name, NominalMM: spec.Tidy(nominalMM)}
}

// Limited gives a dimension with its lower and upper deviations.
func Limited(name string, nominalMM, lowerMM, upperMM float64, clause string) spec.Dimension {
	limits := spec.Between(nominalMM+lowerMM, nominalMM+upperMM)
	return spec.Dimension{Name: name, NominalMM: spec.Tidy(nominalMM), MinMM: limits.Min, MaxMM: limits.Max,
		Clause: clause}
}

// Figure gives a calculated property, rounded.
func Figure(name string, value float64, unit, clause string) spec.Figure {
	return spec.Figure{Name: name, Value: Round(value), Unit: unit, Clause: clause}
}

// Each builds a Spec from each row of a table.
func Each[Row any](rows []Row, build func(Row) (spec.Spec, error)) ([]spec.Spec, error) {
	specs := make([]spec.Spec, len(rows))
	for i, row := range rows {
		var err error
		if specs[i], err = build(row); err != nil {
			return nil, err
		}
	}
	return specs, nil
}
