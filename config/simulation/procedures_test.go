package simulation_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/config/simulation"
	"github.com/springbench/springbench/drivers"
)

func near(got, want, within float64) bool { return math.Abs(got-want) <= within }

func one(spring config.SpringScenario) config.Scenario {
	return config.Scenario{Springs: []config.SpringScenario{spring}}
}

func valueOf(t *testing.T, r *acceptance.SpringRecord, name string) float64 {
	t.Helper()
	for _, result := range slices.Concat(r.Checks, r.Readings) {
		if result.Name == name && result.Value != nil {
			if result.Uncertainty <= 0 {
				t.Errorf("%s has no uncertainty", name)
			}
			return *result.Value
		}
	}
	t.Fatalf("%s was not measured: %s", name, r.Reason)
	return 0
}

func TestEveryKindOfPointOnADrawing(t *testing.T) {
	plan := must(config.ParsePlan("example", must(config.Example("plan-custom"))(t), config.Choices{}))(t)
	// 10.2 N/mm from 60.4 mm, solid at 24.2 mm.
	r := run(t, simulation.Options{Plan: plan,
		Scenario: one(config.SpringScenario{Curve: [][]float64{{60.4, 0}, {24.2, 369.24}}, FrictionPct: 2})}).springs[0]
	for name, want := range map[string]float64{
		"fitted_force": 10.2 * 10.4, "working_force": 10.2 * 25, "height_at_180_n": 60.4 - 180/10.2,
		"rate_50_to_35_mm":       10.2,
		"hysteresis_45_to_32_mm": 2, "solid_height": 24.2, "free_height": 60.4,
	} {
		if got := valueOf(t, r, name); !near(got, want, max(0.002*want, 0.03)) {
			t.Errorf("%s is %g, want %g", name, got, want)
		}
	}
	if r.Verdict != acceptance.Pass {
		t.Errorf("%s: %s", r.Verdict, r.Reason)
	}
	// 6 % weak is outside +10/-5 %, where 6 % strong was inside.
	weak := run(t, simulation.Options{Plan: plan, Scenario: config.Scenario{Springs: strengths(94.5)}}).springs[0]
	if weak.Verdict != acceptance.Fail || !strings.Contains(weak.Reason, "fitted_force") {
		t.Errorf("a weak spring: %s, %s", weak.Verdict, weak.Reason)
	}
}

func TestAReferenceOfDeflectionFollowsTheSpringsOwnHeight(t *testing.T) {
	tall := one(config.SpringScenario{Curve: [][]float64{{3.4, 0}, {2.56, 2765}, {2.36, 3200}, {1.8, 4300}}})
	for reference, wantN := range map[string]float64{"height": 3200, "deflection": 2765} {
		r := run(t, simulation.Options{Plan: planOf(t, disc,
			"reference = \""+reference+"\"\nstep = [{kind = \"force\"}]"), Scenario: tall}).springs[0]
		if check := r.Checks[0]; !near(*check.Value, wantN, 10) ||
			!near(check.HeightMM+check.DeflectionMM, 3.4, 0.005) {
			t.Errorf("by %s: %g N at %g mm, deflected %g mm; want %g N", reference, *check.Value, check.HeightMM,
				check.DeflectionMM, wantN)
		}
	}
}

func TestExtensionSprings(t *testing.T) {
	for name, curve := range map[string][][]float64{
		"rigid until its coils part": {{42.3, 8}, {80, 8 + 2.2*37.7}},
		"with hooks that give":       {{42.3, 0}, {42.4, 8.22}, {80, 8 + 2.2*37.7}},
	} {
		r := run(t, simulation.Options{Plan: forcePlan(t, extension),
			Scenario: one(config.SpringScenario{Curve: curve})}).springs[0]
		// The standard's own example tests at 42 + 35.09 mm.
		if r.Verdict != acceptance.Pass || !near(*r.ForceN, 8+2.2*(77.09-42.3), 0.2) ||
			!near(*r.FreeHeightMM, 42.3, 0.01) || !near(valueOf(t, r, "initial_tension"), 8, 0.1) {
			t.Errorf("%s: %s, %g N, free %g mm, initial tension %g N", name, r.Verdict, *r.ForceN, *r.FreeHeightMM,
				valueOf(t, r, "initial_tension"))
		}
	}
}

func TestAnExtensionSpringIsNeverPulledPastItsLimit(t *testing.T) {
	plan := planOf(t, "", `custom = {kind = "extension", free_height_mm = 40, max_length_mm = 70, rate_n_per_mm = `+
		`2, point = [{force_n = 50, min = 60, max = 69}]}`)
	var s *simulation.Simulation
	var longestMM float64
	s = must(simulation.New(simulation.Options{Plan: plan, Scenario: config.Scenario{Springs: strengths(60)},
		Pace: func(time.Duration) {
			if truth := s.Machine.Truth(); truth.Spring != nil {
				longestMM = max(longestMM, truth.HeightMM)
			}
		}}))(t)
	records, _, err := s.Run(t.Context())
	if err != nil || records[0].Verdict != acceptance.Fail || !strings.Contains(records[0].Reason, "greatest length") ||
		longestMM > 70.01 || longestMM < 69 {
		t.Errorf("a weak spring: %+v, %v; pulled to %g mm", records[0], err, longestMM)
	}
}

func TestWrongPartsFailWithoutHarm(t *testing.T) {
	for name, c := range map[string]struct {
		curve  [][]float64
		steps  string
		reason string
	}{
		"twice as stiff":   {[][]float64{{3.2, 0}, {1.8, 8000}}, "force", "too stiff"},
		"too thick":        {[][]float64{{3.2, 0}, {2.5, 2500}}, "setting", "turns solid"},
		"too tall to load": {[][]float64{{9, 0}, {1.8, 4000}}, "force", "does not fit"},
		"tall":             {[][]float64{{4.5, 0}, {2.36, 2765}, {1.8, 3941}}, "force", "free_height"},
		"already cracked":  {[][]float64{{3.2, 0}, {1.8, 700}}, "compression", "already broken"},
		"nearly flat": {[][]float64{{2, 0}, {1.8, 500}}, "force",
			"turns solid at 1.800 mm, above its working height of 1.1"},
	} {
		o := run(t, simulation.Options{Plan: planOf(t, disc, `step = [{kind = "`+c.steps+`"}]`),
			Scenario: one(config.SpringScenario{Curve: c.curve})})
		r, truth := o.springs[0], o.Machine.Truth()
		if r.Verdict != acceptance.Fail || !strings.Contains(r.Reason, c.reason) || truth.PeakForceN > 1.1*1.5*3941 ||
			truth.ForceN != 0 {
			t.Errorf("%s: %s, %q; peak %g N, left at %g N", name, r.Verdict, r.Reason, truth.PeakForceN, truth.ForceN)
		}
	}
}

func TestFlatIsFoundWhereItReallyIs(t *testing.T) {
	for _, flatMM := range []float64{1.65, 1.95} {
		o := run(t, simulation.Options{Plan: forcePlan(t, disc),
			Scenario: one(config.SpringScenario{Curve: [][]float64{{3.2, 0}, {2.36, 2765}, {flatMM, 3900}}})})
		if got := o.springs[0].Steps[0].FlatHeightMM; !near(got, flatMM, 0.003) ||
			o.Machine.Truth().PeakForceN > 1.25*3900 {
			t.Errorf("flat at %g mm with a peak of %g N; want %g mm", got, o.Machine.Truth().PeakForceN, flatMM)
		}
	}
}

func TestABreakDuringSettingIsSeenWhenItHappens(t *testing.T) {
	for _, frame := range []float64{5e3, 200e3} {
		scenario := one(config.SpringScenario{Curve: printedCurve, BreaksAfterHoldS: new(18000.0), FrictionPct: 3,
			RelaxationPct: 2})
		scenario.Frame.StiffnessNPerMM = &frame
		r := run(t, simulation.Options{Plan: planOf(t, disc, ""), Scenario: scenario}).springs[0]
		if r.Verdict != acceptance.Fail || !r.Broken || !near(r.HeldS, 18000, 15) {
			t.Errorf("on %g N/mm: %s, broken %t, after %g s; want a break at 18000 s", frame, r.Verdict, r.Broken,
				r.HeldS)
		}
	}
}

func TestABreakInFatigueIsReportedWithinOneCycle(t *testing.T) {
	for name, c := range map[string]struct {
		designation, stroke string
		frame               float64
	}{
		"heights":    {disc, "", 40e3},
		"soft frame": {disc, "", 2e3},
		"forces":     {disc, ", forces_n = [1000, 2700]", 40e3},
		"sine":       {disc, `, law = "sine", frequency_hz = 1`, 40e3},
		"extension":  {extension, ", heights_mm = [55, 60]", 800},
	} {
		plan := planOf(t, c.designation, `step = [{kind = "fatigue", cycles = 120, inspect_every = 50`+c.stroke+`}]`)
		for _, life := range []int{1, 2, 49, 50, 51, 73, 120} {
			scenario := one(config.SpringScenario{BreaksAfterCycles: &life, FrictionPct: 3})
			scenario.Frame.StiffnessNPerMM = &c.frame
			r := run(t, simulation.Options{Plan: plan, Scenario: scenario}).springs[0]
			if r.Verdict != acceptance.Fail || !r.Broken || r.Cycles == nil || max(*r.Cycles-life, life-*r.Cycles) > 1 {
				t.Errorf("%s, life %d: %s, broken %t: %s", name, life, r.Verdict, r.Broken, r.Reason)
			}
		}
	}
}

func TestFatigueStopsOnSetAndOnLossOfForce(t *testing.T) {
	plan := planOf(t, disc, `step = [{kind = "fatigue", cycles = 3000, inspect_every = 100, max_force_loss_pct = 20}]`)
	for want, spring := range map[string]config.SpringScenario{"permanent_set": {FatigueSetMM: 0.35},
		"force_loss": {FatigueLossPct: 40}} {
		o := run(t, simulation.Options{Plan: plan, Scenario: one(spring)})
		r := o.springs[0]
		// By the simulator's law, 0.14 mm is passed after 531 cycles and 20 % after 905.
		wantCycles := map[string]int{"permanent_set": 600, "force_loss": 1000}[want]
		if r.Verdict != acceptance.Fail || r.Broken || !strings.Contains(r.Reason, want) || *r.Cycles != wantCycles ||
			o.Machine.Truth().Spring.Wear.Cycles != wantCycles {
			t.Errorf("%s: %s after %d cycles: %s", want, r.Verdict, *r.Cycles, r.Reason)
		}
	}
}

func TestCyclingKeepsItsStrokeLawAndFrequency(t *testing.T) {
	// The share of the time spent in the middle half of the stroke is 1/2 for a triangle and 1/3 for a sine.
	for law, wantShare := range map[string]float64{"triangle": 0.5, "sine": 1.0 / 3} {
		plan := planOf(t, disc, `step = [{kind = "fatigue", cycles = 190, frequency_hz = 0.5, law = "`+law+`"}]`)
		var s *simulation.Simulation
		var all, middle float64
		lowMM, highMM := math.Inf(1), 0.0
		s = must(simulation.New(simulation.Options{Plan: plan, Scenario: config.Scenario{Springs: strengths(100)},
			Pace: func(time.Duration) {
				if truth := s.Machine.Truth(); truth.Spring != nil && truth.Spring.Wear.Cycles > 110 &&
					truth.Spring.Wear.Cycles < 180 {
					lowMM, highMM = min(lowMM, truth.HeightMM), max(highMM, truth.HeightMM)
					if all++; near(truth.HeightMM, 2.64, 0.14) {
						middle++
					}
				}
			}}))(t)
		records, _, err := s.Run(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		step := records[0].Steps[0]
		if !near(lowMM, 2.36, 0.005) || !near(highMM, 2.92, 0.005) || !near(middle/all, wantShare, 0.05) ||
			!near(step.FrequencyHz, 0.5, 0.03) {
			t.Errorf("%s: %.3f to %.3f mm at %g Hz, %.2f of the time in the middle", law, lowMM, highMM,
				step.FrequencyHz, middle/all)
		}
	}
}

func TestAFrequencyBeyondTheRigIsReportedAsReached(t *testing.T) {
	plan := planOf(t, disc, `step = [{kind = "fatigue", cycles = 300, frequency_hz = 50}]`)
	o := run(t, simulation.Options{Plan: plan})
	step, foretold := o.springs[0].Steps[0], plan.ReachableHz(plan.Steps[0], o.Bench.Instrument())
	if step.Cycles != 300 || step.FrequencyHz > 6 || !near(foretold, step.FrequencyHz, 0.3*step.FrequencyHz) {
		t.Errorf("%d cycles at %g Hz, where %g Hz was foretold", step.Cycles, step.FrequencyHz, foretold)
	}
}

// draughty is an oven whose door stands open for a while.
type draughty struct {
	drivers.Oven
	clock       drivers.Clock
	from, until time.Duration
	inBand      time.Duration
	lastAt      time.Duration
}

func (d *draughty) TemperatureC() (float64, error) {
	celsius, err := d.Oven.TemperatureC()
	now := d.clock.Now()
	if now > d.from && now < d.until {
		celsius -= 15
	}
	if celsius >= 110 && celsius <= 120 {
		d.inBand += now - d.lastAt
	}
	d.lastAt = now
	return celsius, err
}

func TestOnlyTimeInsideTheBandCountsInAHotSetting(t *testing.T) {
	plan := planOf(t, helical, `step = [{kind = "setting", stage = 1}]`)
	s := must(simulation.New(simulation.Options{Plan: plan}))(t)
	s.Devices = s.Machine.Devices()
	oven := &draughty{Oven: s.Devices.Oven, clock: s.Devices.Clock, from: time.Hour, until: 90 * time.Minute}
	s.Devices.Oven = oven
	s.Bench = must(bench.New(s.Devices, s.Rig.Bench()))(t)
	if err := s.Calibrate(t.Context()); err != nil {
		t.Fatal(err)
	}
	records, _, err := s.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	r := records[0]
	if celsius := must(oven.Oven.TemperatureC())(t); r.Verdict != acceptance.Pass || r.HeldS < 7200 ||
		oven.inBand < 2*time.Hour || r.DurationS < 7200+1800+600 || celsius > 35 {
		t.Errorf("%s: %g s counted, %v truly in the band, %g s in all, and the oven left at %.0f °C", r.Verdict,
			r.HeldS, oven.inBand, r.DurationS, celsius)
	}
}

func TestBothStagesOfOST11208AndItsLongHold(t *testing.T) {
	for _, where := range []string{"rig", "fixture"} {
		plan := planOf(t, helical,
			`step = [{kind = "setting", where = "`+where+`"}, {kind = "hold", where = "fixture"}, {kind = "force"}]`)
		r := run(t, simulation.Options{Plan: plan, Wire: where == "rig"}).springs[0]
		var kinds []string
		for _, step := range r.Steps {
			kinds = append(kinds, string(step.Kind))
		}
		if r.Verdict != acceptance.Pass || strings.Join(kinds, " ") != "setting operation setting hold force" ||
			!near(r.HeldS, (2+1+72)*3600, 10) || len(r.Steps[2].TemperaturesC) != 2 {
			t.Errorf("on the %s: %s after %v, held %g s: %s", where, r.Verdict, kinds, r.HeldS, r.Reason)
		}
		if !slices.ContainsFunc(r.Assumptions, func(a string) bool { return strings.Contains(a, "tolerance") }) {
			t.Errorf("the assumed tolerance is not on the record: %q", r.Assumptions)
		}
	}
}

func TestForceIsNotMeasuredOutsideTheStandardsTemperatures(t *testing.T) {
	if o := try(t, simulation.Options{Plan: forcePlan(t, helical),
		Scenario: config.Scenario{AmbientC: new(38.0)}}); !errors.Is(o.err, acceptance.ErrAmbient) ||
		len(o.springs) > 0 {
		t.Errorf("OST 1 11208 at 38 °C: %v, %d records", o.err, len(o.springs))
	}
	if r := run(t, simulation.Options{Plan: forcePlan(t, disc),
		Scenario: config.Scenario{AmbientC: new(38.0)}}).springs[0]; !near(*r.AmbientC, 38, 0.2) {
		t.Errorf("GOST 3057 gives no range, and the record says %g °C", *r.AmbientC)
	}
}

func TestCancellingUnloadsTheSpringAtAnyMoment(t *testing.T) {
	plan := planOf(t, disc, `step = [{kind = "compression"}, {kind = "hold", duration = "5s"}, {kind = "force"}, 
		{kind = "fatigue", cycles = 10}, {kind = "setting", where = "fixture"}, {kind = "force"}]`)
	for after := 100 * time.Millisecond; after < 20*time.Second; after += 700 * time.Millisecond {
		ctx, cancel := context.WithCancel(t.Context())
		var s *simulation.Simulation
		var loadedAt time.Duration
		s = must(simulation.New(simulation.Options{Plan: plan, Pace: func(now time.Duration) {
			if s.Machine.Truth().Spring == nil {
				loadedAt = now
			} else if now > loadedAt+after {
				cancel()
			}
		}}))(t)
		records, batch, err := s.Run(ctx)
		cancel()
		truth := s.Machine.Truth()
		if !errors.Is(err, context.Canceled) || len(records) != 1 || records[0].Verdict != acceptance.Aborted ||
			batch.Disposition != acceptance.Pending ||
			truth.ForceN != 0 || truth.Moving || truth.HeightMM < 5 {
			t.Errorf("cancelled after %v: %v, %d records, batch %s, rig %+v", after, err, len(records),
				batch.Disposition, truth)
		}
	}
}

func TestTheGateNamesItsReason(t *testing.T) {
	rig := must(config.ParseRig("example", must(config.Example("rig"))(t)))(t)
	for designation, want := range map[string]string{
		"DIN 2098 5704": "uncertainty: working_force", "II-1-2-140x71x8x2.9 GOST 3057-90": "force range",
		"DIN 2098 6312":                     "opening",
		"I-1-2-25x10x1.4x0.55 GOST 3057-90": "",
	} {
		plan, err := config.PlanFor(designation, config.Choices{TolerancePct: 10})
		if err != nil {
			t.Error(err)
			continue
		}
		plan.Steps = plan.Steps[len(plan.Steps)-1:]
		o := try(t, simulation.Options{Plan: plan, Rig: &rig})
		if want == "" && o.err != nil ||
			want != "" && (o.err == nil || !strings.HasPrefix(o.err.Error(), want) || o.Machine.Now() > 0) {
			t.Errorf("%s: %v after %v; want %q before anything moves", designation, o.err, o.Machine.Now(), want)
		}
	}
}
