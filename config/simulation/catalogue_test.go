package simulation_test

import (
	"flag"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/config/simulation"
	"github.com/springbench/springbench/standards/spec"
)

var (
	sweep  = flag.Bool("sweep", false, "test every catalogue entry, and not a sample")
	effort = flag.Int("effort", 1, "multiply the trials of the accuracy test")
)

func TestCatalogueSpringsPassOrFailAsWarned(t *testing.T) {
	entries := catalogue(t)
	if len(entries) != 2026 {
		t.Fatalf("the catalogue has %d entries, want 2026", len(entries))
	}
	if !*sweep {
		rand.New(rand.NewPCG(3, 0)).Shuffle(len(entries), func(i, j int) {
			entries[i], entries[j] =
				entries[j], entries[i]
		})
		entries = entries[:100]
	}
	failed := 0
	for _, entry := range entries {
		plan := must(config.PlanFor(entry.Designation, choicesFor(entry, spec.StepForce)))(t)
		o := try(t, simulation.Options{Plan: plan, Scenario: config.Scenario{Springs: strengths(100)}})
		if o.err != nil {
			t.Errorf("%s: %v", entry.Designation, o.err)
			continue
		}
		r := o.springs[0]
		if r.Verdict == acceptance.Pass {
			continue
		}
		failed++
		warned := slices.ContainsFunc(r.Warnings,
			func(warning string) bool { return strings.Contains(warning, "formula") })
		if !warned || r.ForceN == nil || !strings.HasPrefix(r.Reason, "working_force is") ||
			strings.Contains(r.Reason, ";") {
			t.Errorf("%s: %s, because %s; its warnings are %q", entry.Designation, r.Verdict, r.Reason, r.Warnings)
		}
	}
	t.Logf("%d entries: %d pass, %d fail on the force of which they warn", len(entries), len(entries)-failed, failed)
}

func TestStacksOfEveryArrangement(t *testing.T) {
	// Appendix 3: heights add in series; nested discs add their forces, times 1.06 for two. One disc gives 3383 N.
	for arrangement, want := range map[string]struct{ freeMM, forceN float64 }{
		"series 4":                        {4 * 3.2, 3383},
		"parallel 2":                      {3.2 + 1.8, 2 * 1.06 * 3383},
		"series 3 parallel 2":             {3 * (3.2 + 1.8), 2 * 1.06 * 3383},
		"series 2 + 50x20x2x1.5 series 3": {2*3.2 + 3*3.5, 3383},
	} {
		plan := forcePlan(t, "II-1-2-50x20x1.8x1.4 "+arrangement+" GOST 3057-90")
		o := run(t, simulation.Options{Plan: plan, Scenario: config.Scenario{Springs: strengths(100, 112)}})
		good, strong := o.springs[0], o.springs[1]
		if good.Verdict != acceptance.Pass || strong.Verdict != acceptance.Fail ||
			!near(*good.ForceN, want.forceN, 0.005*want.forceN) || !near(*good.FreeHeightMM, want.freeMM, 0.01) {
			t.Errorf("%s: %s at %g N and %g mm, and %s for a strong one; want %+v", arrangement, good.Verdict,
				*good.ForceN, *good.FreeHeightMM, strong.Verdict, want)
		}
	}
}

func TestTheNextSizeOfAHelicalSpringDrawsAWarning(t *testing.T) {
	sizes := catalogue(t, "ost11208")
	passed, warned := 0, 0
	for i := 2; i < len(sizes)-1; i += 15 {
		wanted, next := sizes[i], sizes[i+1]
		wrong := config.SpringScenario{}
		for _, point := range next.Curve {
			wrong.Curve = append(wrong.Curve, []float64{next.HeightAt(point.DeflectionMM), point.ForceN})
		}
		scenario := config.Scenario{Springs: append(strengths(100), wrong)}
		springs := try(t, simulation.Options{Plan: forcePlan(t, wanted.Designation), Scenario: scenario}).springs
		warns := func(r *acceptance.SpringRecord) bool {
			return slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, "free length is") })
		}
		if warns(springs[0]) {
			t.Errorf("%s: the right spring has the warnings %q", wanted.Designation, springs[0].Warnings)
		}
		if springs[1].Passed == 0 {
			continue
		}
		passed++
		if warns(springs[1]) {
			warned++
		} else {
			t.Logf("%s passes for %s unwarned, %+.1f %% long", next.Designation, wanted.Designation,
				100*(next.FreeHeightMM/wanted.FreeHeightMM-1))
		}
	}
	if t.Logf("of 30 wrong springs %d pass, %d of them with the warning", passed, warned); passed < 10 ||
		warned < passed {
		t.Error("every wrong spring that passes should be warned of")
	}
}

func TestAHotSettingThatLastsTooLongIsOnTheRecord(t *testing.T) {
	plan := planOf(t, helical, `step = [{kind = "setting", stage = 2, where = "fixture"}]`)
	// The stage asks for an hour and allows an hour and a half. The simulated operator keeps to the step's time.
	for durationS, tooLong := range map[float64]bool{3600: false, 7200: true} {
		plan.Steps[0].DurationS = durationS
		o := run(t, simulation.Options{Plan: plan, Scenario: config.Scenario{Springs: strengths(100)}})
		warned := slices.ContainsFunc(o.batch.Warnings,
			func(w string) bool { return strings.Contains(w, "at most 1.5 h") })
		if warned != tooLong {
			t.Errorf("%g s: %q", durationS, o.batch.Warnings)
		}
	}
}
