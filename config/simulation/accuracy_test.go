package simulation_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/config/simulation"
	"github.com/springbench/springbench/standards/spec"
)

// tableSizes are the rows of GOST 3057 tables 2 and 3, from 132 N to 710 kN, weakest first.
func tableSizes(t *testing.T) []spec.Spec {
	sizes := slices.DeleteFunc(catalogue(t, "gost3057"), func(s spec.Spec) bool { return s.Fatigue.Cycles == 0 })
	slices.SortFunc(sizes, func(a, b spec.Spec) int { return int(1000 * (a.Checks[0].Nominal - b.Checks[0].Nominal)) })
	return sizes
}

// strengthFor gives a spring of the formula's curve a chosen force at its test point.
func strengthFor(s spec.Spec, forceN float64) float64 {
	return 100 * forceN / s.Curve.ForceAt(s.DeflectionAt(s.Checks[0].HeightMM))
}

func TestForceAndFreeHeightAreTrueOnAnyFrame(t *testing.T) {
	sizes, random := tableSizes(t), rand.New(rand.NewPCG(2, 0))
	type trial struct {
		size       spec.Spec
		frameNPerM float64
	}
	weakest, strongest := sizes[0], sizes[len(sizes)-1]
	trials := []trial{{weakest, 5e3}, {weakest, 200e3}, {strongest, 5e3}, {strongest, 200e3}}
	for range 100 * *effort {
		trials = append(trials, trial{pick(random, sizes...), logUniform(random, 5e3, 200e3)})
	}
	var worstPct, worstMM float64
	for n, trial := range trials {
		plan := forcePlan(t, trial.size.Designation)
		check := plan.Spec.Checks[0]
		forcesN := []float64{*check.Min - check.Nominal/100, *check.Min + check.Nominal/100,
			*check.Max - check.Nominal/100, *check.Max + check.Nominal/100}
		scenario := config.Scenario{
			Seed:     new(uint64(n)),
			Frame:    config.FrameScenario{StiffnessNPerMM: &trial.frameNPerM, BacklashMM: new(0.05)},
			LoadCell: config.LoadCellScenario{GainErrorPct: new(pick(random, -2.0, 2.0))},
		}
		for _, forceN := range forcesN {
			scenario.Springs = append(scenario.Springs,
				config.SpringScenario{StrengthPct: new(strengthFor(plan.Spec, forceN)), FrictionPct: 3})
		}
		o := run(t, simulation.Options{Plan: plan, Scenario: scenario})
		for i, want := range []acceptance.Verdict{acceptance.Fail, acceptance.Pass, acceptance.Pass, acceptance.Fail} {
			r := o.springs[i]
			if r.ForceN == nil || r.FreeHeightMM == nil {
				t.Fatalf("trial %d, %s on %.0f N/mm: not measured: %s", n, r.Designation, trial.frameNPerM, r.Reason)
			}
			offPct, offMM := math.Abs(100*(*r.ForceN/forcesN[i]-1)), math.Abs(*r.FreeHeightMM-plan.Spec.FreeHeightMM)
			worstPct, worstMM = max(worstPct, offPct), max(worstMM, offMM)
			if r.Verdict != want || offPct > 0.5 || offMM > 0.01 {
				t.Errorf("trial %d, %s on %.0f N/mm: %s, want %s; force off by %.3f %%, free height by %.4f mm; %s",
					n, r.Designation, trial.frameNPerM, r.Verdict, want, offPct, offMM, r.Reason)
			}
		}
	}
	t.Logf("%d rigs: worst force error %.3f %%, worst free height error %.4f mm", len(trials), worstPct, worstMM)
}

func TestWithoutFrameCorrectionAGoodSpringFails(t *testing.T) {
	for _, corrected := range []bool{true, false} {
		// Without the correction the rig could not even tell that the disc is flat.
		plan := forcePlan(t, disc)
		plan.Steps[0].Flat = false
		s := must(simulation.New(simulation.Options{Plan: plan, Scenario: config.Scenario{
			Frame:   config.FrameScenario{StiffnessNPerMM: new(20_000.0)},
			Springs: []config.SpringScenario{{Curve: printedCurve}},
		}}))(t)
		if err := s.Start(t.Context()); err != nil {
			t.Fatal(err)
		}
		want := acceptance.Pass
		if !corrected {
			// The datum stays; only the yield under load is forgotten.
			want = acceptance.Fail
			for frame, i := s.Bench.Instrument().Frame, 0; i < len(frame.Yield); i++ {
				frame.Yield[i].YieldMM = 0
			}
		}
		records, _, err := s.Run(t.Context())
		if err != nil || records[0].Verdict != want || records[0].ForceN == nil {
			t.Fatalf("corrected %t: %+v, %v; want %s on a measured force", corrected, records, err, want)
		}
		t.Logf("corrected %t: %s at %.0f N; the truth is 2765 N", corrected, records[0].Verdict, *records[0].ForceN)
	}
}

func TestTheBuildersEstimateOfTheFrameDoesNotEnterTheResult(t *testing.T) {
	plan := forcePlan(t, disc)
	for _, estimate := range []float64{7_000, 55_000} {
		rig := config.BuiltInRig(plan.Spring(), config.Scenario{})
		rig.StiffnessNPerMM = estimate
		o := run(t, simulation.Options{Plan: plan, Rig: &rig, Scenario: config.Scenario{
			Frame:   config.FrameScenario{StiffnessNPerMM: new(20_000.0), SeatingMM: new(0.03)},
			Springs: []config.SpringScenario{{Curve: printedCurve}},
		}})
		if forceN := *o.springs[0].ForceN; math.Abs(forceN/2765-1) > 0.003 {
			t.Errorf("with an estimate of %g N/mm for a seating frame of 20000: %g N, want 2765", estimate, forceN)
		}
	}
}

func TestOneSeedGivesTheSameMeasurements(t *testing.T) {
	plan := planOf(t, disc, `step = [{kind = "compression"}, {kind = "setting", where = "fixture"}, {kind = `+
		`"force"}, {kind = "fatigue", cycles = 50}]`)
	for _, wire := range []bool{false, true} {
		with := func(seed uint64) []*acceptance.SpringRecord {
			return run(t, simulation.Options{Plan: plan, Serials: []string{"a", "b"}, Wire: wire,
				Scenario: config.Scenario{Seed: &seed}}).springs
		}
		if first := with(5); !reflect.DeepEqual(first, with(5)) || *first[0].ForceN == *with(6)[0].ForceN {
			t.Errorf("wire %t: the records must depend on the seed, and on nothing else", wire)
		}
	}
}

// variedRig draws the flaws of a rig around those of an ordinary one.
func variedRig(random *rand.Rand, spring bench.Spring) config.Scenario {
	capacityN := config.BuiltInRig(spring, config.Scenario{}).Cell.CapacityN * pick(random, 1.0, 1, 2.5)
	return config.Scenario{
		Seed: new(random.Uint64()),
		Frame: config.FrameScenario{
			StiffnessNPerMM: new(capacityN * logUniform(random, 1, 10)), BacklashMM: new(0.05 * random.Float64()),
			SeatingMM: new(pick(random, 0, 0.01)),
		},
		LoadCell: config.LoadCellScenario{
			CapacityN: &capacityN, GainErrorPct: new(2 * random.NormFloat64()),
			NonlinearityPct: new(0.03 * random.NormFloat64()),
			NoisePct:        new(logUniform(random, 0.002, 0.02)), DriftPct: new(0.05 * random.NormFloat64()),
			CreepPct: new(0.05 * random.NormFloat64()),
		},
		Encoder: config.EncoderScenario{ErrorPPM: new(100 * random.NormFloat64())},
	}
}

// shortSprings leaves out the few that take long only because they are long.
func shortSprings(t testing.TB) []spec.Spec {
	return slices.DeleteFunc(catalogue(t), func(s spec.Spec) bool { return s.Curve.StrokeMM() > 25 })
}

func TestTheStatedUncertaintyIsHonestAndNotPadded(t *testing.T) {
	const tests = 2000
	springs, random := shortSprings(t), rand.New(rand.NewPCG(5, 0))
	var forces, heights coverage
	for forces.count < tests {
		s := pick(random, springs...)
		plan := must(config.PlanFor(s.Designation, choicesFor(s, spec.StepForce)))(t)
		scenario := variedRig(random, plan.Spring())
		scenario.Springs = []config.SpringScenario{{StrengthPct: new(95 + 10*random.Float64()), FrictionPct: 2}}
		o := run(t, simulation.Options{Plan: plan, Scenario: scenario})
		truth := o.Machine.Truth().Spring
		for _, result := range slices.Concat(o.springs[0].Checks, o.springs[0].Readings) {
			switch {
			case result.Name == spec.NameWorkingForce && result.Value != nil:
				forces.add(result, truth.LoadingForceAt(result.HeightMM))
			case result.Name == spec.NameFreeHeight:
				heights.add(result, truth.FreeHeightMM)
			}
		}
	}
	for name, c := range map[string]coverage{"force": forces, "free height": heights} {
		pct := 100 * float64(c.inside) / float64(c.count)
		t.Logf("%s: the truth is inside the stated uncertainty in %.1f %% of %d tests", name, pct, c.count)
		if pct < 93 || pct > 99.5 {
			t.Errorf("%s: coverage is %.1f %%, want 93 to 99.5", name, pct)
		}
	}
}

type coverage struct{ count, inside int }

func (c *coverage) add(result acceptance.Result, truth float64) {
	if c.count++; math.Abs(*result.Value-truth) <= result.Uncertainty {
		c.inside++
	}
}

func TestTheBuiltInRigMeasuresToHalfAPercent(t *testing.T) {
	springs, random := shortSprings(t), rand.New(rand.NewPCG(6, 0))
	var percentages []float64
	for range 101 {
		s := pick(random, springs...)
		o := run(t, simulation.Options{Plan: must(config.PlanFor(s.Designation, choicesFor(s, spec.StepForce)))(t)})
		if check := o.springs[0].Checks[0]; check.Value != nil {
			percentages = append(percentages, 100*check.Uncertainty / *check.Value)
		}
	}
	slices.Sort(percentages)
	median := percentages[len(percentages)/2]
	if t.Logf("median uncertainty %.3f %% of the reading, worst %.3f %%", median,
		slices.Max(percentages)); median >= 0.5 {
		t.Error("want a median under 0.5 %")
	}
}

func TestTheGuardedRulePassesFewSpringsThatAreOutside(t *testing.T) {
	const rigs, springsEach = 200, 10
	plan, random := forcePlan(t, disc), rand.New(rand.NewPCG(7, 0))
	plan.Rule = acceptance.Guarded
	limitN := *plan.Spec.Checks[0].Max
	var outside, guardedPasses, simplePasses int
	for range rigs {
		scenario := config.Scenario{Seed: new(random.Uint64())}
		forcesN := make([]float64, springsEach)
		for i := range forcesN {
			// One expanded uncertainty either side of the limit.
			forcesN[i] = limitN * (1 + 0.0013*(2*random.Float64()-1))
			scenario.Springs = append(scenario.Springs,
				config.SpringScenario{StrengthPct: new(strengthFor(plan.Spec, forcesN[i]))})
		}
		for i, r := range run(t, simulation.Options{Plan: plan, Scenario: scenario}).springs {
			if forcesN[i] <= limitN {
				continue
			}
			outside++
			guardedPasses += r.Passed
			if *r.ForceN <= limitN {
				simplePasses++
			}
		}
	}
	t.Logf("of %d springs truly outside, the guarded rule passed %d and the simple one would have passed %d", outside,
		guardedPasses, simplePasses)
	if float64(guardedPasses) > 0.025*float64(outside) || float64(simplePasses) < 0.05*float64(outside) {
		t.Error("want at most 2.5 % from the guarded rule, on springs close enough to fool the simple one")
	}
}

func TestACellsCreepIsNotReportedAsRelaxation(t *testing.T) {
	for _, c := range []struct{ creepPct, relaxationPct float64 }{{0.4, 0}, {-0.4, 0}, {0.4, 2}} {
		o := run(t, simulation.Options{Plan: planOf(t, disc, `step = [{kind = "setting"}]`), Scenario: config.Scenario{
			LoadCell: config.LoadCellScenario{CreepPct: &c.creepPct},
			Springs:  []config.SpringScenario{{Curve: printedCurve, RelaxationPct: c.relaxationPct}},
		}})
		step := o.springs[0].Steps[0]
		if math.Abs(*step.RelaxationPct-c.relaxationPct) > 0.1 || step.HeldS < 12*3600 || len(step.Relaxation) > 20 {
			t.Errorf("creep %g %%: relaxation %g %%, want %g; held %g s, %d points", c.creepPct, *step.RelaxationPct,
				c.relaxationPct, step.HeldS, len(step.Relaxation))
		}
		for _, point := range step.Relaxation {
			if c.relaxationPct == 0 && math.Abs(point.ForceN/step.Relaxation[0].ForceN-1) > 0.001 {
				t.Errorf("creep %g %%: the log shows %g N after %g s, from %g N", c.creepPct, point.ForceN,
					point.AfterS, step.Relaxation[0].ForceN)
			}
		}
	}
}

func serials(count int) []string {
	list := make([]string, count)
	for i := range list {
		list[i] = strconv.Itoa(i + 1)
	}
	return list
}
