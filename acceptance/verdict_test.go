package acceptance_test

import (
	"math"
	"testing"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/standards/spec"
)

func TestDecisionRules(t *testing.T) {
	const pass, fail, inconclusive = acceptance.Pass, acceptance.Fail, acceptance.Inconclusive
	check := spec.Check{Name: "force", Quantity: spec.Force, Limits: spec.Between(90, 110)}
	for _, c := range []struct {
		value, standard float64
		simple, guarded acceptance.Verdict
	}{
		{100, 0.5, pass, pass},
		{109, 0.5, pass, pass},
		{109.001, 0.5, pass, inconclusive},
		{110, 0.5, pass, inconclusive},
		{90, 0.5, pass, inconclusive},
		// Nothing is rounded before it is compared.
		{110 + 1e-9, 0.5, fail, fail},
		{90 - 1e-9, 0.5, fail, fail},
		// Clause 4.8 allows 2 %.
		{100, 1, pass, pass},
		{100, 1.01, inconclusive, inconclusive},
		{math.NaN(), 0.5, fail, fail},
		{100, math.NaN(), inconclusive, inconclusive},
	} {
		budget := &bench.Budget{Noise: c.standard}
		if simple, guarded := acceptance.Simple.Judge(
			check,
			c.value,
			budget,
		), acceptance.Guarded.Judge(check, c.value, budget); simple.Verdict != c.simple ||
			guarded.Verdict != c.guarded {
			t.Errorf("%+v: got %s and %s", c, simple.Verdict, guarded.Verdict)
		}
	}
}

func TestOneBadCheckDecides(t *testing.T) {
	check := spec.Check{Name: "force", Limits: spec.Between(90, 110)}
	good, near := acceptance.Guarded.Judge(
		check,
		100,
		nil,
	), acceptance.Guarded.Judge(check, 110, &bench.Budget{Noise: 1})
	for want, results := range map[acceptance.Verdict][]acceptance.Result{
		acceptance.Pass: {good, good}, acceptance.Inconclusive: {near, good},
		acceptance.Fail: {acceptance.Unmeasured(check), near, good},
	} {
		if got, reason := acceptance.Worst(results); got != want || (reason == "") != (want == acceptance.Pass) {
			t.Errorf("got %s (%s), want %s", got, reason, want)
		}
	}
}
