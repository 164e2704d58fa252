package report

import (
	"testing"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/standards/spec"
)

func TestRoundingNeverHidesAFailure(t *testing.T) {
	for value, want := range map[float64]string{
		2790.14: "2790 ± 14", 3000.04: "3000.04 ± 14.20", 2999.96: "3000 ± 14",
	} {
		result := acceptance.Result{Value: &value, Uncertainty: 14.2, Unit: "N", Limits: spec.Between(2500, 3000)}
		if got := (wording{}).measured(result); got != want {
			t.Errorf("%g is shown as %q, want %q", value, got, want)
		}
	}
}
