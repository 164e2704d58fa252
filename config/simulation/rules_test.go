package simulation_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/config/simulation"
)

// batchOf makes sound springs, the first of which have the given flaws.
func batchOf(size int, flawed ...config.SpringScenario) config.Scenario {
	return config.Scenario{Springs: append(flawed, make([]config.SpringScenario, size-len(flawed))...)}
}

func breaksAfterHours(hours float64) config.SpringScenario {
	return config.SpringScenario{BreaksAfterHoldS: new(hours * 3600)}
}

func breaksAfterCycles(cycles int) config.SpringScenario {
	return config.SpringScenario{BreaksAfterCycles: &cycles}
}

func TestBatchRulesEndToEnd(t *testing.T) {
	const (
		setting     = `step = [{kind = "setting", where = "fixture", places = 4}, {kind = "force"}]`
		compression = `step = [{kind = "compression"}, {kind = "force"}]`
		proving     = `step = [{kind = "proving", cycles = 20}, {kind = "force"}]`
		hammer      = `step = [{kind = "proving", cycles = 20, where = "hammer"}, {kind = "force"}]`
		sample      = `step = [{kind = "force", sample = {size = 4}}]`
	)
	early, blow := breaksAfterHours(5), breaksAfterCycles(10)
	every := func(spring config.SpringScenario) config.Scenario {
		return config.Scenario{Springs: slices.Repeat([]config.SpringScenario{spring}, 3)}
	}
	for name, c := range map[string]struct {
		plan     string
		scenario config.Scenario
		want     acceptance.Disposition
		// ruling is part of the last one; lastHours and lastCycles are what the last spring has been through.
		ruling     string
		lastHours  float64
		lastCycles int
	}{
		"3.7, exactly 10 %": {setting, batchOf(10, early), acceptance.Sorted, "", 12, 0},
		"3.7, more":         {setting, batchOf(10, early, early), acceptance.Sorted, "3.7", 36, 0},
		"3.7, on the rig":   {"", batchOf(2, early), acceptance.Sorted, "3.7", 36, 0},
		"3.7, a second break": {setting, batchOf(10, early, early, breaksAfterHours(20)),
			acceptance.Rejected, "3.7", -1, 0},
		"3.8, all sound": {compression, batchOf(3), acceptance.Accepted, "", -1, 0},
		"3.8, too many break": {compression, batchOf(2, breaksAfterCycles(2)), acceptance.Sorted,
			"all are set", 12, 0},
		"3.8, the sample breaks": {compression, every(early), acceptance.Rejected, "the batch fails", -1, 0},
		"3.8, the sample is weak": {compression, every(config.SpringScenario{StrengthPct: new(85.0)}),
			acceptance.Rejected, "out of its limits", -1, 0},
		"proving, exactly 10 %": {proving, batchOf(10, blow), acceptance.Sorted, "", 0, 20},
		"proving, more":         {proving, batchOf(5, blow), acceptance.Sorted, "appendix 4", 0, 60},
		"hammer, a second break": {hammer, batchOf(5, blow, breaksAfterCycles(50)), acceptance.Rejected,
			"appendix 4", 0, 60},
		"sample, all sound": {sample, batchOf(30), acceptance.Accepted, "", -1, 0},
		"sample, one weak": {sample, config.Scenario{Springs: strengths(100, 100, 85, 100)},
			acceptance.Rejected, "none may", -1, 0},
	} {
		o := run(t, simulation.Options{Plan: planOf(t, disc, c.plan), Scenario: c.scenario})
		var ruling string
		for _, r := range o.batch.Rulings {
			ruling = r.Clause + " " + r.Text
		}
		if o.batch.Disposition != c.want || (ruling == "") != (c.ruling == "") || !strings.Contains(ruling, c.ruling) {
			t.Errorf("%s: %s by %q; want %s by %q", name, o.batch.Disposition, ruling, c.want, c.ruling)
		}
		// The simulator's own account of the last spring shows whether it really got what the rule ordered.
		wear := o.Wear(serials(len(c.scenario.Springs))[len(c.scenario.Springs)-1])
		if c.lastHours >= 0 &&
			(!near(wear.HeldS/3600, c.lastHours, 0.02) || wear.Cycles < c.lastCycles || wear.Cycles > c.lastCycles+8) {
			t.Errorf("%s: the last spring has had %.2f h and %d cycles; want %g h and %d", name, wear.HeldS/3600,
				wear.Cycles, c.lastHours, c.lastCycles)
		}
		seen := map[string]bool{}
		for _, r := range o.springs {
			if seen[r.Serial] || c.want == acceptance.Rejected && r.Verdict == acceptance.Pass && c.plan != sample {
				t.Errorf("%s: spring %s has a second record, or passes in a batch that a break has failed", name,
					r.Serial)
			}
			seen[r.Serial] = true
		}
	}
}

func TestAFatigueSampleGivesItsWeibullLife(t *testing.T) {
	// 98 % of the simulated springs reach 100 cycles, with a shape of 3.
	plan := planOf(t, "", `custom = {kind = "disc", free_height_mm = 3.2, solid_height_mm = 1.8, rate_n_per_mm = 2800}
		step = [{kind = "fatigue", cycles = 500, min_cycles = 40, heights_mm = [2.9, 2.7]}]`)
	o := run(
		t,
		simulation.Options{
			Plan:     plan,
			Serials:  serials(60),
			Scenario: config.Scenario{Scatter: config.ScatterScenario{LifeCycles: new(100)}},
		},
	)
	life := o.batch.Life
	if life == nil || life.Weibull == nil {
		t.Fatalf("no life: %+v", life)
	}
	if fit := life.Weibull; !life.Proven || !near(fit.Shape, 3, 0.7) || fit.B2Lower > 100 || !near(fit.B2, 100, 35) ||
		life.Failures == life.Units {
		t.Errorf("%+v, %+v", life, fit)
	}
	if len(o.batch.Removed) != life.Failures {
		t.Errorf("%d springs were run to a break, and %d are to be removed", life.Failures, len(o.batch.Removed))
	}
}
