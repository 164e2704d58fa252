package simulation_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/config/simulation"
	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/hardware"
	"github.com/springbench/springbench/drivers/sim"
)

type depth struct {
	name       string
	wire       bool
	controller hardware.Controller
}

var depths = []depth{{"contracts", false, hardware.Tic}, {"tic", true, hardware.Tic}, {"grbl", true, hardware.GRBL}}

func (d depth) options(plan acceptance.Plan, scenario config.Scenario, adc hardware.ADC) simulation.Options {
	return simulation.Options{Plan: plan, Scenario: scenario, Wire: d.wire,
		Rig: rigWith(plan, scenario, adc, d.controller)}
}

func TestVerdictsAreTheSameAtBothDepthsWithEveryDevice(t *testing.T) {
	plan := planOf(t, disc,
		`step = [{kind = "hold", duration = "20s"}, {kind = "force"}, {kind = "fatigue", cycles = 8}]`)
	scenario := config.Scenario{Springs: append(strengths(89, 91, 109, 111),
		config.SpringScenario{BreaksAfterHoldS: new(10.0)}, breaksAfterCycles(7))}
	wantN := []float64{0.89 * 2765, 0.91 * 2765, 1.09 * 2765, 1.11 * 2765}
	for _, c := range converters {
		for _, d := range append(depths, depth{"grblhal", true, hardware.GRBLHAL}) {
			if d.controller == hardware.GRBLHAL && c.name != "ads1220" {
				continue
			}
			t.Run(c.name+" "+d.name, func(t *testing.T) {
				t.Parallel()
				o := run(t, d.options(plan, scenario, c.adc))
				var verdicts []string
				for i, r := range o.springs {
					verdicts = append(verdicts, fmt.Sprint(r.Verdict, map[bool]string{true: "(broken)"}[r.Broken]))
					if i < len(wantN) && (r.ForceN == nil || !near(*r.ForceN, wantN[i], 0.003*wantN[i]) ||
						!near(*r.FreeHeightMM, 3.2, 0.005)) {
						t.Errorf("spring %s: %+v; want %g N and 3.2 mm", r.Serial, r.Checks, wantN[i])
					}
				}
				if got, want := strings.Join(verdicts, " "),
					"fail pass pass fail fail(broken) fail(broken)"; got != want {
					t.Errorf("got %s, want %s", got, want)
				}
				if err := o.Close(); err != nil {
					t.Error(err)
				}
			})
		}
	}
}

func TestEveryFaultEndsSafelyAndIsNamed(t *testing.T) {
	plan := forcePlan(t, disc)
	const limitN = 1.5 * 3941
	for _, d := range depths {
		for _, kind := range sim.FaultKinds() {
			t.Run(d.name+" "+string(kind), func(t *testing.T) {
				t.Parallel()
				// In free air, on the way to flat, and close to flat.
				for _, fault := range []config.FaultScenario{{AtS: 0.3}, {AtForceN: 1500}, {AtForceN: 2600}} {
					fault.Kind = kind
					o := try(t, d.options(plan, config.Scenario{Springs: strengths(100),
						Faults: []config.FaultScenario{fault}}, converters[0].adc))
					checkFault(t, o, fault, limitN)
				}
			})
		}
	}
}

func checkFault(t *testing.T, o outcome, fault config.FaultScenario, limitN float64) {
	t.Helper()
	r, stopped := o.springs[0], o.Machine.Truth()
	tripped, _ := errors.AsType[*bench.Fault](o.err)
	switch {
	case fault.Kind == sim.ADCSpike:
		if o.err != nil || r.Verdict != acceptance.Pass || !near(*r.ForceN, 2765, 8) {
			t.Errorf("%+v: %v, %s", fault, o.err, r.Reason)
		}
	case fault.Kind == sim.Obstruction && fault.AtForceN > 0:
		// Under load, the rig cannot tell it from a spring that is too thick, and names both.
		if r.Verdict != acceptance.Fail || !strings.Contains(r.Reason, "obstruction") {
			t.Errorf("%+v: %s, %s", fault, r.Verdict, r.Reason)
		}
	case tripped == nil || r.Verdict != acceptance.Aborted:
		t.Errorf("%+v: %s, %v", fault, r.Verdict, o.err)
	case fault.Kind == sim.EncoderLost && fault.AtForceN == 0 && tripped.Code == bench.CodeStall:
		// With no force to go by, it is the twin of a stall, and the message names both.
		if !strings.Contains(tripped.Message, "encoder is loose") {
			t.Errorf("%+v: %s", fault, tripped.Message)
		}
	case string(tripped.Code) != string(fault.Kind):
		t.Errorf("%+v is named %s: %s", fault, tripped.Code, tripped.Message)
	}
	wait(o.Simulation, 5*time.Second)
	later := o.Machine.Truth()
	if stopped.Moving || !stopped.Energised || !later.Energised || math.Abs(later.HeightMM-stopped.HeightMM) > 1e-6 ||
		later.PeakForceN > 1.1*limitN {
		t.Errorf("%+v: the rig ended as %+v, and later was %+v", fault, stopped, later)
	}
}

func TestALoneSpikeChangesNothingWhereverItFalls(t *testing.T) {
	plan := planOf(t, disc,
		`step = [{kind = "hold", duration = "2s"}, {kind = "force"}, {kind = "fatigue", cycles = 5}]`)
	for n := range 300 {
		fault := config.FaultScenario{Kind: sim.ADCSpike, AtS: 0.043 * float64(n)}
		r := run(t, simulation.Options{Plan: plan, Scenario: config.Scenario{Seed: new(uint64(n)),
			Springs: strengths(100), Faults: []config.FaultScenario{fault}}}).springs[0]
		if r.Verdict != acceptance.Pass || !near(*r.ForceN, 2765, 8) || !near(*r.FreeHeightMM, 3.2, 0.005) {
			t.Errorf("a spike at %.3f s: %s, %s, %+v", fault.AtS, r.Verdict, r.Reason, r.Checks)
		}
	}
}

// dying ends the control goroutine in mid-move, with no last word to any device.
type dying struct {
	drivers.ForceSensor
	due func() bool
}

type death struct{}

func (d dying) Next() (drivers.Conversion, error) {
	if d.due() {
		panic(death{})
	}
	return d.ForceSensor.Next()
}

func TestTheRigStopsByItselfIfTheProcessDies(t *testing.T) {
	// Without room for a climb near flat, the gate takes a cell so small that it sets the force limit.
	plan := forcePlan(t, disc)
	plan.Spec.FlatClimbPct = 0
	for _, d := range depths[1:] {
		t.Run(d.name, func(t *testing.T) {
			t.Parallel()
			var worstN float64
			moving := 0
			for after := 50 * time.Millisecond; after < 5*time.Second; after += 330 * time.Millisecond {
				s := must(simulation.New(d.options(plan,
					config.Scenario{LoadCell: config.LoadCellScenario{CapacityN: new(5000.0)}}, converters[0].adc)))(t)
				if !dieAfter(t, s, after) {
					continue
				}
				moving++
				// The worst that can meet the unwatched crosshead.
				s.Machine.Strike(sim.Obstruction)
				wait(s, 10*time.Second)
				truth := s.Machine.Truth()
				if worstN = max(worstN, truth.PeakForceN); truth.Moving || !truth.Energised ||
					truth.PeakForceN >= 5000 {
					t.Errorf("dead after %v: %+v", after, truth)
				}
			}
			if t.Logf("%d deaths in mid-move; the worst force was %.0f N on a 5000 N cell", moving,
				worstN); moving < 10 {
				t.Error("too few deaths were in mid-move")
			}
		})
	}
}

// dieAfter runs a batch until the first sample in motion after its spring has been in the rig for a time.
func dieAfter(t *testing.T, s *simulation.Simulation, after time.Duration) (died bool) {
	if err := s.Open(); err != nil {
		t.Fatal(err)
	}
	var loadedAt time.Duration
	devices := s.Devices
	devices.Force = dying{devices.Force, func() bool {
		truth := s.Machine.Truth()
		if truth.Spring == nil {
			loadedAt = truth.Elapsed
		}
		return truth.Moving && truth.Elapsed > loadedAt+after
	}}
	s.Bench = must(bench.New(devices, s.Rig.Bench()))(t)
	if err := s.Calibrate(t.Context()); err != nil {
		t.Fatal(err)
	}
	defer func() {
		cause := recover()
		if _, died = cause.(death); cause != nil && !died {
			panic(cause)
		}
	}()
	_, _, err := s.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return false
}

func TestMiswiringStopsTheRigBelowItsCapacity(t *testing.T) {
	for name, c := range map[string]struct {
		scenario config.Scenario
		want     bench.Code
	}{
		"encoder reversed": {config.Scenario{Encoder: config.EncoderScenario{Reversed: true}}, bench.CodeStall},
		"cell reversed":    {config.Scenario{LoadCell: config.LoadCellScenario{Reversed: true}}, bench.CodeReversed},
		"ADC clips": {config.Scenario{LoadCell: config.LoadCellScenario{SensitivityMVPerV: new(19.0)}},
			bench.CodeADCClipped},
	} {
		s := must(simulation.New(simulation.Options{Plan: forcePlan(t, disc), Scenario: c.scenario}))(t)
		if err := s.Open(); err != nil {
			t.Fatal(err)
		}
		err := s.Bench.Jog(t.Context(), -3, 9000)
		if fault := s.Bench.Fault(); fault == nil || fault.Code != c.want ||
			s.Machine.Truth().PeakForceN > s.Rig.Cell.CapacityN {
			t.Errorf("%s: %v, with a peak of %g N", name, err, s.Machine.Truth().PeakForceN)
		}
	}
}

func TestHomingOnBothControllers(t *testing.T) {
	plan := forcePlan(t, disc)
	for _, d := range depths[1:] {
		options := d.options(plan, config.Scenario{Springs: strengths(100)}, converters[0].adc)
		options.Rig.Home = true
		o := run(t, options)
		if r, travel := o.springs[0], o.Bench.Instrument().Mechanics; r.Verdict != acceptance.Pass ||
			travel.MaxMM != 0 {
			t.Errorf("%s: %s, with travel %+v", d.name, r.Verdict, travel)
		}
	}
}

func TestARigWiredBackwardsWorksIfItsFileSaysSo(t *testing.T) {
	plan := forcePlan(t, disc)
	for _, d := range depths[1:] {
		options := d.options(plan, config.Scenario{Springs: strengths(100)}, converters[0].adc)
		w := &options.Rig.Wiring
		w.ADC.Reversed, w.Motion.Reversed, w.Encoder.Reversed = true, true, true
		if r := run(t, options).springs[0]; r.Verdict != acceptance.Pass || !near(*r.ForceN, 2765, 8) {
			t.Errorf("%s: %s, %+v", d.name, r.Verdict, r.Checks)
		}
	}
}

func TestAStopInACalibrationLeavesNoLoad(t *testing.T) {
	plan := forcePlan(t, disc)
	whole := must(simulation.New(simulation.Options{Plan: plan}))(t)
	if err := whole.Start(t.Context()); err != nil {
		t.Fatal(err)
	}
	const stops = 400
	for i := range stops {
		ctx, stop := context.WithCancel(t.Context())
		s := must(simulation.New(simulation.Options{Plan: plan, Pace: func(now time.Duration) {
			if now > whole.Machine.Now()/stops*time.Duration(i) {
				stop()
			}
		}}))(t)
		err := s.Start(ctx)
		stop()
		// Weights are the operator's to lift.
		s.Machine.SetWeight(0)
		wait(s, 100*time.Millisecond)
		if forceN := s.Machine.Truth().ForceN; s.Bench.Fault() != nil || forceN > 0.01*s.Rig.Cell.CapacityN {
			t.Errorf("stop %d of %d leaves %g N: %v", i, stops, forceN, err)
		}
	}
}
