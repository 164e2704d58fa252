package bench_test

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/sim"
	"github.com/springbench/springbench/standards/message"
)

// limitSwitches are pressed wherever a function of the true height says so.
type limitSwitches struct {
	machine *sim.Rig
	pressed func(heightMM float64) bool
}

func (l limitSwitches) Read() (drivers.InterlockState, error) {
	return drivers.InterlockState{LimitSwitch: l.pressed(l.machine.Truth().HeightMM)}, nil
}

// reopen is a new bench on the same machine, as `release` makes one.
func (r rig) reopen(t *testing.T, config bench.Config, change func(*drivers.Set)) rig {
	t.Helper()
	devices := r.machine.Devices()
	change(&devices)
	var err error
	r.Bench, err = bench.New(devices, config)
	check(t, err)
	return r
}

func (r rig) withLimit(t *testing.T, pressed func(heightMM float64) bool) rig {
	return r.reopen(t, config, func(d *drivers.Set) { d.Interlocks = limitSwitches{r.machine, pressed} })
}

func wantFault(t *testing.T, err error, code bench.Code, text string) {
	t.Helper()
	fault, ok := errors.AsType[*bench.Fault](err)
	if !ok || fault.Code != code || !strings.Contains(err.Error(), text) {
		t.Fatalf("got %v, want %s with %q", err, code, text)
	}
}

func TestReleaseTakesALoadedRigOffALimitSwitch(t *testing.T) {
	r := newRig(t, nil).calibrate(t)
	_, err := r.mount(t, disc).ForceAt(t.Context(), 2.36)
	check(t, err)
	low := func(heightMM float64) bool { return heightMM < 2.5 }
	wantFault(t, r.withLimit(t, low).Jog(t.Context(), -1, 4000), bench.CodeLimitSwitch, "release")

	r = r.withLimit(t, low)
	check(t, r.Idle(t.Context()))
	check(t, r.Release(t.Context()))
	if truth := r.machine.Truth(); truth.ForceN != 0 || low(truth.HeightMM) {
		t.Errorf("left at %+v", truth)
	}
	// Once it has been left, the switch stops the rig again.
	wantFault(t, r.Jog(t.Context(), -5, 4000), bench.CodeLimitSwitch, "")
}

func TestReleaseFindsTheWayOffEitherSwitchWithoutALoad(t *testing.T) {
	for name, pressed := range map[string]func(float64) bool{
		"open end":   func(heightMM float64) bool { return heightMM > 11 },
		"closed end": func(heightMM float64) bool { return heightMM < 13 },
	} {
		r := newRig(t, nil)
		check(t, r.JogFree(t.Context(), 10, 100))
		check(t, r.withLimit(t, pressed).Release(t.Context()))
		if heightMM := r.machine.Truth().HeightMM; pressed(heightMM) || math.Abs(heightMM-12) > 3 {
			t.Errorf("%s: left at %g mm", name, heightMM)
		}
	}
}

func TestABrokenLimitWireLetsTheLoadOffAndGoesNoFurther(t *testing.T) {
	r := newRig(t, nil).calibrate(t)
	_, err := r.mount(t, disc).ForceAt(t.Context(), 2.36)
	check(t, err)
	var heightsMM []float64
	for range 3 {
		err := r.withLimit(t, func(float64) bool { return true }).Release(t.Context())
		wantFault(t, err, bench.CodeLimitSwitch, "wire")
		heightsMM = append(heightsMM, r.machine.Truth().HeightMM)
	}
	if r.machine.Truth().ForceN != 0 || math.Abs(heightsMM[2]-heightsMM[0]) > 0.05 {
		t.Errorf("%g N at %v mm", r.machine.Truth().ForceN, heightsMM)
	}
}

func TestAFreeJogStillSparesTheCell(t *testing.T) {
	for _, reversed := range []bool{false, true} {
		// The frame is as much stiffer than its estimate as the manual allows.
		r := newRig(t, func(c *sim.Config) { c.Frame.StiffnessNPerMM, c.LoadCell.Reversed = 60_000, reversed })
		check(t, r.machine.FitLink(10))
		err := r.JogFree(t.Context(), 20, 100)
		if reversed {
			wantFault(t, err, bench.CodeReversed, "")
		} else if !errors.Is(err, bench.ErrForceLimit) {
			t.Fatal(err)
		}
		if peakN := r.machine.Truth().PeakForceN; peakN > config.CapacityN {
			t.Errorf("reversed %t: the link got %g N", reversed, peakN)
		}
	}
}

func TestATorqueStallIsNotBlamedOnTheEncoder(t *testing.T) {
	calibration, relaxing := newRig(t, nil).calibrate(t).Instrument().Calibration, disc
	relaxing.RelaxationPct = 0.6
	// Where the stall falls within a count of the encoder matters, so many are tried.
	for stallN := 1400.0; stallN < 2700; stallN += 13 {
		r := newRig(t, func(c *sim.Config) { c.Drive.StallForceN, c.Seed = stallN, uint64(stallN) })
		r.Use(calibration)
		check(t, r.FindDatum(t.Context()))
		_, err := r.mount(t, relaxing).ForceAt(t.Context(), 2.36)
		wantFault(t, err, bench.CodeStall, "force_at_speed")
		if code := message.Of(err).Code; code != "fault.torque_stall" {
			t.Fatalf("the fault's sentence is %q", code)
		}
	}
}

// weakMotor notes the highest true force at each speed that is asked of it.
type weakMotor struct {
	drivers.Axis
	machine  *sim.Rig
	speed    float64
	highestN map[float64]float64
}

func (w *weakMotor) MoveTo(targetMM, speedMMPerS float64) error {
	w.speed = speedMMPerS
	return w.Axis.MoveTo(targetMM, speedMMPerS)
}

func (w *weakMotor) State() (drivers.AxisState, error) {
	if truth := w.machine.Truth(); truth.Moving {
		w.highestN[w.speed] = max(w.highestN[w.speed], truth.ForceN)
	}
	return w.Axis.State()
}

func TestMovesKeepToWhatTheMotorGivesAtSpeed(t *testing.T) {
	r, weak := newRig(t, nil), config
	weak.Motor = &bench.Motor{
		Ratings: []bench.MotorRating{{SpeedMMPerS: 2, ForceN: 5000}, {SpeedMMPerS: 9, ForceN: 1500}},
	}
	motor := &weakMotor{Axis: r.machine.Devices().Axis, machine: r.machine, highestN: map[float64]float64{}}
	r = r.reopen(t, weak, func(d *drivers.Set) { d.Axis = motor }).calibrate(t)
	// A rigid gauge may be met at the speed of the air. The springs are what is judged here.
	clear(motor.highestN)
	specimen := r.mount(t, disc)
	_, err := specimen.ForceAt(t.Context(), 2.36)
	check(t, errors.Join(err, specimen.Open(t.Context())))
	for speed, forceN := range motor.highestN {
		if speed > 9 || speed > 2 && forceN > 1500 {
			t.Errorf("%g N at %g mm/s", forceN, speed)
		}
	}
	if _, fast := motor.highestN[9]; !fast || motor.highestN[2] < 2700 {
		t.Errorf("the speeds and their forces were %v", motor.highestN)
	}

	in := r.Instrument()
	in.Motor = &bench.Motor{Ratings: []bench.MotorRating{{SpeedMMPerS: 0.5, ForceN: 3000}}}
	if err := in.CanHold(nominalDisc); err == nil || !strings.Contains(err.Error(), "stronger drive") {
		t.Errorf("got %v", err)
	}
	if took := in.StrokeTime(nominalDisc, 1, 500); took < 2800*time.Millisecond {
		t.Errorf("1.4 mm at 0.5 mm/s are foretold as %v", took)
	}
}

// flakyThermometer fails for a number of readings.
type flakyThermometer struct{ failures int }

func (f *flakyThermometer) TemperatureC() (float64, error) {
	if f.failures--; f.failures >= 0 {
		return 0, drivers.ErrSilent
	}
	return 41, nil
}

func TestAThermometersPassingFaultIsRiddenOutAndALastingOneIsTold(t *testing.T) {
	flaky := &flakyThermometer{failures: 10}
	r := newRig(t, nil).reopen(t, config, func(d *drivers.Set) { d.Thermometer = flaky })
	if celsius, err := r.Ambient(t.Context()); err != nil || *celsius != 41 {
		t.Errorf("got %v, %v", celsius, err)
	}
	flaky.failures = math.MaxInt
	if _, err := r.Ambient(t.Context()); !errors.Is(err, drivers.ErrSilent) || r.Fault() != nil {
		t.Errorf("got %v, and the fault %v", err, r.Fault())
	}
}
