package simulation_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/config/simulation"
	"github.com/springbench/springbench/drivers/sim"
	"github.com/springbench/springbench/standards/spec"
)

// cone is a disc as it was really made. Its force is formula (1) of GOST 3057-90, times its strength.
type cone struct{ outerMM, innerMM, thicknessMM, freeMM, strength float64 }

func exampleCone(freeMM, strength float64) cone { return cone{50, 20, 1.8, freeMM, strength} }

func (c cone) forceN(deflectionMM float64) float64 {
	a, s, t, s3 := c.outerMM/c.innerMM, deflectionMM, c.thicknessMM, c.freeMM-c.thicknessMM
	y := 6 / (math.Pi * math.Log(a)) * (a - 1) * (a - 1) / (a * a)
	return c.strength * 4 * 2.06e5 * s / (0.91 * y * c.outerMM * c.outerMM) * ((s3-s)*(s3-s/2)*t + t*t*t)
}

// inSeries is a stack of such discs.
func (c cone) inSeries(count float64) config.SpringScenario {
	const segments = 100
	var spring config.SpringScenario
	for i := range segments + 1 {
		deflectionMM := (c.freeMM - c.thicknessMM) * float64(i) / segments
		spring.Curve = append(spring.Curve, []float64{count * (c.freeMM - deflectionMM), c.forceN(deflectionMM)})
	}
	return spring
}

func (c cone) alone() config.Scenario { return one(c.inSeries(1)) }

func TestDiscsOfEveryFreeHeightAreJudgedAtTheirOwnDeflection(t *testing.T) {
	for _, c := range []struct {
		designation                                  string
		nominal                                      cone
		series, deflectionMM, printedN, share, offMM float64
	}{
		{disc, exampleCone(3.2, 1), 1, 0.84, 2767, 0.1, 0.24},
		{"II-1-2-50x20x1.8x1.4", exampleCone(3.2, 1), 1, 1.12, 3383, 0.1, 0.24},
		{"I-1-2-50x20x1.8x1.4 series 4", exampleCone(3.2, 1), 4, 0.84, 2767, 0.1, 0.24},
		{"I-1-1-56x28x3.2x1.2", cone{56, 28, 3.2, 4.4, 1}, 1, 0.72, 10280, 0.05, 0.24},
		{"I-1-3-12.5x6.3x0.7x0.3", cone{12.5, 6.3, 0.7, 1, 1}, 1, 0.18, 549, 0.2, 0.07},
	} {
		random := rand.New(rand.NewPCG(13, 3))
		count := 24 * *effort
		var scenario config.Scenario
		var truthsN []float64
		for i := range count {
			made := c.nominal
			made.freeMM += 0.98 * c.offMM * (2*float64(i)/float64(count-1) - 1)
			// Half of the discs are out of their limits, on either side.
			made.strength = c.printedN * (1 + 2*c.share*(2*random.Float64()-1)) / made.forceN(c.deflectionMM)
			scenario.Springs = append(scenario.Springs, made.inSeries(c.series))
			truthsN = append(truthsN, made.forceN(c.deflectionMM))
		}
		passed, worstPct := 0, 0.0
		for i, r := range run(t, simulation.Options{Plan: forcePlan(t, c.designation), Scenario: scenario}).springs {
			if r.ForceN == nil {
				t.Fatalf("%s: disc %d was not measured: %s", c.designation, i, r.Reason)
			}
			insideN := c.share*c.printedN - math.Abs(truthsN[i]-c.printedN)
			errorPct := 100 * math.Abs(*r.ForceN/truthsN[i]-1)
			worstPct = max(worstPct, errorPct)
			wrong := (r.Verdict == acceptance.Pass) != (insideN >= 0) && math.Abs(insideN) > r.Checks[0].Uncertainty
			if wrong || errorPct > 1 {
				t.Errorf("%s: a disc of %g mm and %.5g N is %s at %g N: %s",
					c.designation, *r.FreeHeightMM, truthsN[i], r.Verdict, *r.ForceN, r.Reason)
			}
			passed += r.Passed
		}
		t.Logf("%s: %d of %d pass; the worst error is %.2f %%", c.designation, passed, count, worstPct)
		if passed < count/4 || passed > 3*count/4 {
			t.Errorf("%s: %d of %d pass, where about half are good", c.designation, passed, count)
		}
	}
}

func TestAWeakTallDiscPassesOnlyAtAFixedHeight(t *testing.T) {
	weak := exampleCone(3.4, 1)
	weak.strength = 2354 / weak.forceN(0.84)
	for text, want := range map[string]struct {
		verdict acceptance.Verdict
		forceN  float64
	}{
		`step = [{kind = "force"}]`: {acceptance.Fail, 2354},
		`step = [{kind = "force", point = [{height_mm = 2.36, tolerance_pct = 9}]}]`: {acceptance.Fail, 2354},
		"reference = \"height\"\nstep = [{kind = \"force\"}]":                        {acceptance.Pass, 2710},
	} {
		r := run(t, simulation.Options{Plan: planOf(t, disc, text), Scenario: weak.alone()}).springs[0]
		departs := slices.ContainsFunc(r.Assumptions, func(a string) bool { return strings.HasPrefix(a, "departure") })
		if r.Verdict != want.verdict || !near(*r.ForceN, want.forceN, 8) ||
			departs != (want.verdict == acceptance.Pass) {
			t.Errorf("%s: %s at %g N, assuming %q; want %+v", text, r.Verdict, *r.ForceN, r.Assumptions, want)
		}
	}
}

func TestAHeightAtAForceIsJudgedByItsDeflection(t *testing.T) {
	plan := planOf(t, disc, `step = [{kind = "force", point = [{force_n = 2767, tolerance_pct = 10}]}]`)
	// The limits are 0.756 and 0.924 mm of deflection, whatever the free height.
	for deflectionMM, want := range map[float64]acceptance.Verdict{
		0.745: acceptance.Fail, 0.77: acceptance.Pass, 0.91: acceptance.Pass, 0.935: acceptance.Fail,
	} {
		made := exampleCone(3.4, 1)
		made.strength = 2767 / made.forceN(deflectionMM)
		r := run(t, simulation.Options{Plan: plan, Scenario: made.alone()}).springs[0]
		if r.Verdict != want || !near(r.Checks[0].DeflectionMM, deflectionMM, 0.004) {
			t.Errorf("%g mm: %s, with %+v", deflectionMM, r.Verdict, r.Checks[0])
		}
	}
}

// firstReleasePlan takes out of a plan what the first release did not store.
func firstReleasePlan(t *testing.T, plan acceptance.Plan) acceptance.Plan {
	t.Helper()
	text := string(must(json.Marshal(plan))(t))
	for _, key := range []string{"from_own_free_height", "reference", "flat_height", "flat_climb_pct", "break_clause"} {
		text = strings.ReplaceAll(text, `"`+key+`":`, `"unknown":`)
	}
	var old acceptance.Plan
	if err := json.Unmarshal([]byte(text), &old); err != nil {
		t.Fatal(err)
	}
	return old
}

func TestStrokesAndHoldsCountFromTheOwnFreeHeight(t *testing.T) {
	const steps = `step = [{kind = "hold", duration = "5s"}, {kind = "proving", cycles = 3},
		{kind = "fatigue", cycles = 3}]`
	own, tall := planOf(t, disc, steps), exampleCone(3.4, 0.9).alone()
	oldRig := tall
	oldRig.LoadCell.CapacityN = new(5000.0)
	for name, c := range map[string]struct {
		options  simulation.Options
		loadedMM float64
	}{
		"by default": {simulation.Options{Plan: own, Scenario: tall}, 3.4 - 0.84},
		"by height": {simulation.Options{Plan: planOf(t, disc, "reference = \"height\"\n"+steps),
			Scenario: tall}, 2.36},
		"in the first release": {simulation.Options{Plan: firstReleasePlan(t, own), Scenario: oldRig}, 2.36},
	} {
		done := run(t, c.options).springs[0].Steps
		for _, gotMM := range []float64{done[0].HeightMM, done[1].Peaks[0].HeightMM, done[2].Peaks[0].HeightMM} {
			if !near(gotMM, c.loadedMM, 0.006) {
				t.Errorf("%s: loaded to %g mm, want %g", name, gotMM, c.loadedMM)
			}
		}
	}
}

func TestAResumedFatigueRunKeepsItsStroke(t *testing.T) {
	// The disc was 3.3 mm tall when the run began, and has since settled to 3.22 mm.
	plan := planOf(t, disc, `step = [{kind = "fatigue", cycles = 20}]`)
	s := must(simulation.New(simulation.Options{Plan: plan, Scenario: exampleCone(3.22, 1).alone()}))(t)
	if err := s.Start(t.Context()); err != nil {
		t.Fatal(err)
	}
	var got acceptance.Outcome
	runner := acceptance.Runner{
		Bench: s.Bench, Plan: plan, Load: s.Load,
		Next: func() (acceptance.Task, bool) {
			return acceptance.Task{Step: plan.Steps[0], Serials: []string{"1"}}, got.Kind == ""
		},
		Begin: func(acceptance.Task) acceptance.StepRecord {
			return acceptance.StepRecord{Kind: "fatigue", FreeHeightBeforeMM: 3.3}
		},
		Record: func(tested acceptance.Tested) error { got = tested.Outcome; return nil },
	}
	if err := runner.Run(t.Context()); err != nil || !near(got.Peaks[0].HeightMM, 3.3-0.84, 0.004) {
		t.Errorf("%v; the peaks are %+v, want them at 2.46 mm", err, got.Peaks)
	}
}

func TestGoodDiscsThatClimbNearFlatAreSetFlatAndPass(t *testing.T) {
	const steps = `step = [{kind = "compression"}, {kind = "force"}]`
	for designation, c := range map[string]struct{ thicknessMM, strokeMM, strongestPct, largeCellN float64 }{
		disc:                                {1.8, 1.4, 109, 20000},
		"I-2-3-16x8x1x0.3":                  {1, 0.3, 118, 10000},
		"I-1-1-56x28x3.2x1.2":               {3.2, 1.2, 104, 100000},
		"I-1-3-8x3.55x0.3x0.25":             {0.3, 0.25, 118, 1000},
		"I-1-2-50x20x1.8x1.4 R0.5 series 3": {5.4, 4.2, 109, 20000},
	} {
		for _, climbPct := range []float64{10, 25, 120, 200} {
			scenario := config.Scenario{Springs: strengths(100, c.strongestPct)}
			for i := range scenario.Springs {
				scenario.Springs[i].ClimbPct, scenario.Springs[i].FrictionPct = climbPct, 3
			}
			if climbPct > 25 {
				scenario.LoadCell.CapacityN = &c.largeCellN
			}
			for _, r := range run(t,
				simulation.Options{Plan: planOf(t, designation, steps), Scenario: scenario}).springs {
				if flatMM := r.Steps[0].FlatHeightMM; r.Passed != 1 || !near(flatMM, c.thicknessMM, 0.01*c.strokeMM) {
					t.Errorf("%s, +%g %%: %s %s, flat at %g mm", designation, climbPct, r.Verdict, r.Reason, flatMM)
				}
			}
		}
	}
}

func TestAForceStepGoesOnJustShortOfFlatAndSaysSo(t *testing.T) {
	// A 5 kN cell can be used up to 4650 N, and 3941 N flat with 25 % of climb make 4926 N.
	for climbPct, departs := range map[float64]bool{0: false, 25: true} {
		for strengthPct, want := range map[float64]acceptance.Verdict{
			100: acceptance.Pass, 109: acceptance.Pass, 111: acceptance.Fail,
		} {
			scenario := one(config.SpringScenario{StrengthPct: &strengthPct, ClimbPct: climbPct})
			scenario.LoadCell.CapacityN = new(5000.0)
			r := run(t, simulation.Options{Plan: forcePlan(t, disc), Scenario: scenario}).springs[0]
			if r.Verdict != want || strings.Contains(fmt.Sprint(r.Assumptions), "and not flat") != departs {
				t.Errorf("%g %% strong, climbing %g %%: %s %s, assuming %q", strengthPct, climbPct, r.Verdict,
					r.Reason, r.Assumptions)
			}
		}
	}
}

func TestTheGateAsksForTheForceToCloseADisc(t *testing.T) {
	plan := planOf(t, disc, `step = [{kind = "compression"}, {kind = "force"}]`)
	// 3941 N flat, 10 % of tolerance and 25 % of climb make 5419 N, and 93 % of a cell can be used.
	for capacityN, capable := range map[float64]bool{5000: false, 5800: false, 6400: true} {
		rig := config.BuiltInRig(plan.Spring(),
			config.Scenario{LoadCell: config.LoadCellScenario{CapacityN: &capacityN}})
		if err := plan.Capable(rig.Planned(plan.Spring().Direction)); (err == nil) != capable {
			t.Errorf("%g N: %v", capacityN, err)
		}
	}
	strongest := one(config.SpringScenario{StrengthPct: new(109.5), ClimbPct: 25})
	strongest.LoadCell.CapacityN = new(6400.0)
	if r := run(t, simulation.Options{Plan: plan, Scenario: strongest}).springs[0]; r.Passed != 1 {
		t.Errorf("on the smallest cell that the gate takes: %s", r.Reason)
	}
}

func TestALimitOnTheWayToFlatAbortsAndFailsNoGoodDisc(t *testing.T) {
	for _, kind := range []string{"setting", "compression", "force"} {
		plain := planOf(t, disc, fmt.Sprintf(`step = [{kind = %q}]`, kind))
		for name, c := range map[string]struct {
			plan                acceptance.Plan
			capacityN, climbPct float64
			remedy              string
		}{
			"the cell":    {plain, 6400, 400, "fit a larger cell"},
			"an old plan": {firstReleasePlan(t, plain), 5000, 120, "fit a larger cell"},
			"the plan": {planOf(t, disc, fmt.Sprintf(`step = [{kind = %q, force_limit_n = 4500}]`, kind)), 10000, 25,
				"force_limit_n"},
		} {
			scenario := one(config.SpringScenario{ClimbPct: c.climbPct, FrictionPct: 10})
			scenario.LoadCell.CapacityN = &c.capacityN
			o := try(t, simulation.Options{Plan: c.plan, Scenario: scenario})
			if o.err == nil || !strings.Contains(o.err.Error(), c.remedy) ||
				o.springs[0].Verdict != acceptance.Aborted ||
				o.batch.Disposition != acceptance.Pending || o.Machine.Truth().ForceN != 0 {
				t.Errorf("%s, %s: %v; %+v", kind, name, o.err, o.springs[0].Steps)
			}
		}
	}
}

func TestAFlatThatTheThicknessRulesOutIsNoSetting(t *testing.T) {
	// Table 4 gives a band of 0.1 mm at 1.8 mm.
	for flatMM, plausible := range map[float64]bool{1.6: false, 1.7: true, 1.9: true, 2: false, 2.3: false} {
		scenario := one(config.SpringScenario{Curve: [][]float64{{3.2, 0}, {2.36, 2765}, {flatMM, 3900}}})
		plan := planOf(t, disc, `step = [{kind = "compression"}, {kind = "setting"}]`)
		r := run(t, simulation.Options{Plan: plan, Scenario: scenario}).springs[0]
		if (r.Passed == 1) != plausible || !plausible && (r.HeldS > 0 || !strings.Contains(r.Reason, "2.3.2")) {
			t.Errorf("solid at %g mm: %s, %s", flatMM, r.Verdict, r.Reason)
		}
	}
}

func TestTheForecastCountsTheFreeHeight(t *testing.T) {
	const small = "I-2-3-16x8x1x0.3"
	own, fixed := forcePlan(t, small), planOf(t, small, `step = [{kind = "force", reference = "height"}]`)
	options := simulation.Options{Plan: own, Scenario: config.Scenario{Springs: strengths(100)}}
	o := run(t, options)
	instrument, statedN := o.Bench.Instrument(), o.springs[0].Checks[0].Uncertainty
	ownN, fixedN := own.Forecasts(instrument)[0].Uncertainty, fixed.Forecasts(instrument)[0].Uncertainty
	if !near(ownN, statedN, 0.1*statedN) || fixedN > 0.9*ownN {
		t.Errorf("±%g N is foretold and ±%g N stated; at a fixed height, ±%g N", ownN, statedN, fixedN)
	}
}

// These are the plan and the rig of `make run`, with shorter steps and with every kind of reject.
func TestEveryRejectOfTheExampleNamesAClauseAndAValue(t *testing.T) {
	plan := must(config.ParsePlan("plan", must(config.Example("plan"))(t), config.Choices{}))(t)
	plan.Steps[1].DurationS, plan.Steps[3].Cycles, plan.Steps[3].Cycling.MinCycles = 60, 5, 5
	scenario := must(config.ParseScenario("scenario", must(config.Example("scenario"))(t)))(t)
	scenario.Springs = strengths(100, 88, 112, 400, 20, 100, 100, 100)
	scenario.Springs[5].BreaksAfterHoldS = new(30.0)
	scenario.Springs[6].BreaksAfterCycles = new(2)
	scenario.Springs[7].BreaksAfterCycles = new(8)
	// With twenty in all, the breaks in setting stay within the 10 % of clause 3.7.
	scenario.Springs = append(scenario.Springs, strengths(slices.Repeat([]float64{100}, 12)...)...)
	named := regexp.MustCompile(`\d (N|mm|s|cycles)\b.*\(clause \d`)
	for _, r := range run(t, simulation.Options{Plan: plan, Scenario: scenario}).springs {
		place := must(strconv.Atoi(r.Serial))(t)
		if bad := place > 1 && place <= 8; bad != named.MatchString(r.Reason) || !bad && len(r.Steps) != 4 {
			t.Errorf("spring %s after %d steps: %s, %q", r.Serial, len(r.Steps), r.Verdict, r.Reason)
		}
	}
}

func TestADiscThatWasSetInAFixtureIsMeasuredHoweverItClimbs(t *testing.T) {
	scenario := config.Scenario{
		Springs: []config.SpringScenario{{ClimbPct: 200}, {ClimbPct: 200, StrengthPct: new(112.0)}},
	}
	scenario.LoadCell.CapacityN = new(5000.0)
	plan := planOf(t, disc, `step = [{kind = "setting", where = "fixture"}, {kind = "force"}]`)
	o := run(t, simulation.Options{Plan: plan, Scenario: scenario})
	if o.batch.Passed != 1 || o.batch.Failed != 1 ||
		!strings.Contains(fmt.Sprint(o.batch.Warnings), "spring 1: departure") {
		t.Errorf("%+v", o.batch)
	}
}

func TestTwoPointsSideBySideDoNotFreeTheHeight(t *testing.T) {
	plan := planOf(t, disc, `step = [{kind = "force", point = [{deflection_mm = 0.84}, {deflection_mm = 0.8401}]}]`)
	tall := one(config.SpringScenario{Curve: [][]float64{{3.8, 0}, {2.96, 2765}, {1.8, 3941}}})
	if r := run(t, simulation.Options{Plan: plan, Scenario: tall}).springs[0]; !strings.Contains(r.Reason,
		"free_height") {
		t.Errorf("a disc of 3.8 mm: %s, %s", r.Verdict, r.Reason)
	}
}

func TestAFormat1CheckpointBeyondTheDemandedLifeStillPasses(t *testing.T) {
	plan := planOf(t, disc, `step = [{kind = "fatigue", cycles = 12, min_cycles = 4}]`)
	for cycles, want := range map[int]acceptance.Verdict{3: acceptance.Fail, 7: acceptance.Pass} {
		s := must(simulation.New(simulation.Options{
			Plan: plan, Scenario: one(config.SpringScenario{BreaksAfterCycles: new(cycles + 1)}),
		}))(t)
		s.SetWear("1", sim.Wear{Cycles: cycles + 1})
		batch := must(acceptance.NewBatch(acceptance.Order{Name: "B", Plan: plan, Serials: []string{"1"}}))(t)
		err := s.Start(t.Context())
		var got acceptance.Outcome
		runner := acceptance.Runner{
			Bench: s.Bench, Plan: plan, Next: batch.NextTest, Load: s.Load,
			Begin: func(acceptance.Task) acceptance.StepRecord {
				return acceptance.StepRecord{
					Kind: spec.StepFatigue, Cycles: cycles, WornOut: true, FreeHeightBeforeMM: 3.2,
					Peaks: []bench.Peak{{Cycle: 1, ForceN: 2765, HeightMM: 2.36}},
				}
			},
			Record: func(tested acceptance.Tested) (err error) {
				got = tested.Outcome
				_, err = batch.Apply(acceptance.Entry{Tested: &tested})
				return err
			},
		}
		if err = errors.Join(err, runner.Run(t.Context())); err != nil || got.Verdict != want || !got.Broken {
			t.Errorf("broken after %d cycles: %+v, %v", cycles, got.StepRecord, err)
		}
	}
}
