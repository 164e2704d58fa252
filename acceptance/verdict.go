package acceptance

import (
	"math"
	"strconv"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// Verdict is the outcome of a check, a step or a spring.
type Verdict string

// The verdicts. Fail means that the spring is bad. Aborted means that the run was cut short, and says nothing of the
// spring.
const (
	Pass         Verdict = "pass"
	Fail         Verdict = "fail"
	Inconclusive Verdict = "inconclusive"
	Aborted      Verdict = "aborted"
)

// Rule says how uncertainty enters a verdict.
type Rule string

const (
	// Simple passes whatever is measured inside the limits.
	Simple Rule = "simple"
	// Guarded passes only what is inside by the expanded uncertainty or more.
	Guarded Rule = "guarded"
)

// MaxErrorPct is the measuring error that GOST 3057-90 allows a force, in clause 4.8.
// The other standards give no figure, and are held to the same.
const MaxErrorPct = 2

// Result is one measured quantity. It has a verdict if it has limits.
type Result struct {
	Name         string        `json:"name"`
	Quantity     spec.Quantity `json:"quantity,omitempty"`
	HeightMM     float64       `json:"height_mm,omitempty"`
	DeflectionMM float64       `json:"deflection_mm,omitempty"`
	ToHeightMM   float64       `json:"to_height_mm,omitempty"`
	ForceN       float64       `json:"force_n,omitempty"`
	// Value is absent if it could not be measured, and for a yes or no.
	Value *float64 `json:"value,omitempty"`
	// Uncertainty is expanded, for k = 2; Budget holds its standard terms.
	Uncertainty float64       `json:"uncertainty,omitempty"`
	Budget      *bench.Budget `json:"budget,omitempty"`
	Nominal     float64       `json:"nominal,omitempty"`
	spec.Limits
	Unit    string  `json:"unit,omitempty"`
	Clause  string  `json:"clause,omitempty"`
	Verdict Verdict `json:"verdict,omitempty"`
	// Manual marks what the operator entered.
	Manual bool `json:"manual,omitempty"`
}

// Unmeasured is the result of a check that was not reached. It never passes.
func Unmeasured(check spec.Check) Result {
	result := Result{
		Name:       check.Name,
		Quantity:   check.Quantity,
		HeightMM:   check.HeightMM,
		ToHeightMM: check.ToHeightMM,
		ForceN:     check.ForceN,
		Nominal:    check.Nominal,
		Limits:     check.Limits,
		Unit:       check.Unit,
		Clause:     check.Clause,
	}
	if check.Given() {
		result.Verdict = Fail
	}
	return result
}

// Judge holds a value against a check's limits. The budget may be nil where none is known.
// The value is rounded for the record only after it has been compared.
func (r Rule) Judge(check spec.Check, value float64, budget *bench.Budget) Result {
	result := Unmeasured(check)
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return result
	}
	var uncertainty float64
	unknown := budget != nil && !(budget.Expanded() < math.Inf(1))
	if budget != nil && !unknown {
		uncertainty = budget.Expanded()
		result.Budget = &bench.Budget{
			Calibration: rounded(budget.Calibration, 3),
			Noise:       rounded(budget.Noise, 3),
			Resolution:  rounded(budget.Resolution, 3),
			Drift:       rounded(budget.Drift, 3),
			Height:      rounded(budget.Height, 3),
		}
	}
	result.Value, result.Uncertainty = new(recorded(value)), rounded(uncertainty, 3)
	tooCoarse := unknown || check.Quantity == spec.Force && uncertainty > MaxErrorPct/100.0*math.Abs(value)
	switch margin := check.Margin(value); {
	case !check.Given():
	case margin < 0:
		result.Verdict = Fail
	case tooCoarse || r == Guarded && margin < uncertainty:
		result.Verdict = Inconclusive
	default:
		result.Verdict = Pass
	}
	return result
}

// Reason says why the result does not pass.
func (r Result) Reason() string { return r.Message().Text }

// Message is the Reason with its code.
func (r Result) Message() message.Message {
	clause := message.Clause(r.Clause)
	switch {
	case r.Value == nil && !r.Manual:
		return message.New("check.not_measured", "{check} was not measured", r.Name)
	case r.Value == nil:
	case r.Verdict == Inconclusive && r.Margin(*r.Value) >= r.Uncertainty:
		return message.New("check.too_uncertain",
			"{check} is {value:.5g} ± {uncertainty:.3g} {unit}, and that uncertainty is over {most} %",
			r.Name, *r.Value, r.Uncertainty, r.Unit, MaxErrorPct)
	case r.Verdict == Inconclusive:
		return message.New("check.too_close",
			"{check} is {value:.5g} ± {uncertainty:.3g} {unit}, too close to its limit to pass",
			r.Name, *r.Value, r.Uncertainty, r.Unit)
	case r.Max != nil && *r.Value >= *r.Max:
		return message.New("check.over_limit", "{check} is {value:.5g} {unit}, over the limit of {limit:.5g}{clause}",
			r.Name, *r.Value, r.Unit, *r.Max, clause)
	case r.Min != nil:
		return message.New("check.under_limit", "{check} is {value:.5g} {unit}, under the limit of {limit:.5g}{clause}",
			r.Name, *r.Value, r.Unit, *r.Min, clause)
	}
	return message.New("check.nonconforming", "{check} does not conform{clause}", r.Name, clause)
}

// Worst gives the verdict of several results together, and the reasons of those that do not pass.
func Worst(results []Result) (verdict Verdict, reason string) {
	verdict, why := worst(results)
	return verdict, why.Text
}

func worst(results []Result) (Verdict, message.Message) {
	verdict := Pass
	var reasons []message.Message
	for _, result := range results {
		if result.Verdict == Pass {
			continue
		}
		if verdict != Fail {
			verdict = result.Verdict
		}
		reasons = append(reasons, result.Message())
	}
	return verdict, message.Join("; ", reasons...)
}

// recorded rounds a value for a record. It keeps far more digits than any rig can measure.
func recorded(value float64) float64 { return rounded(value, 7) }

func rounded(value float64, digits int) float64 {
	short, err := strconv.ParseFloat(strconv.FormatFloat(value, 'g', digits, 64), 64)
	if err != nil {
		return value
	}
	return short
}
