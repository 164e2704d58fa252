package bench_test

import (
	"context"
	"errors"
	"math"
	"testing"
	"time"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/drivers/sim"
)

// rig is the reference rig: a 5 kN cell on an ADS1220, on a frame of 20 kN/mm.
type rig struct {
	*bench.Bench
	machine *sim.Rig
}

var (
	config = bench.Config{
		CapacityN: 5000, CountsPerN: 2 * 1_073_742.0 / 5000, CellErrorPct: 0.02, StiffnessNPerMM: 20_000, OpeningMM: 50,
	}
	// The example disc of GOST 3057, by its formula.
	disc = sim.Spring{FrictionPct: 3, Curve: []sim.Point{
		{HeightMM: 3.2}, {HeightMM: 2.92, ForceN: 1132}, {HeightMM: 2.64, ForceN: 2034},
		{HeightMM: 2.36, ForceN: 2765}, {HeightMM: 2.08, ForceN: 3382}, {HeightMM: 1.8, ForceN: 3941},
	}}
	nominalDisc = bench.Spring{
		Direction: bench.Press, FreeHeightMM: 3.2, EndHeightMM: 1.8, ForceN: 3941, RateNPerMM: 4400,
	}
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newRig(t testing.TB, change func(*sim.Config)) rig {
	t.Helper()
	truth := sim.Config{
		Frame: sim.Frame{StiffnessNPerMM: 20_000, BacklashMM: 0.02, StartGapMM: 2},
		Scale: sim.Scale{ResolutionMM: 0.001},
		LoadCell: sim.LoadCell{
			CapacityN: 5000, SensitivityMVPerV: 2, CountsPerMVPerV: 1_073_742, GainErrorPct: 2, OffsetPct: 0.3,
			NoisePct:   0.003,
			FastPeriod: time.Second / 350, SlowPeriod: time.Second / 20,
		},
		Drive: sim.Drive{
			StepMM: 0.000625, MinMM: -3, MaxMM: 50, MaxSpeedMMPerS: 20, AccelMMPerS2: 200, StallForceN: 8000,
		},
	}
	if change != nil {
		change(&truth)
	}
	r := rig{machine: sim.New(truth)}
	var err error
	r.Bench, err = bench.New(r.machine.Devices(), config)
	check(t, err)
	return r
}

// Apply hangs exact weights.
func (r rig) Apply(_ context.Context, forceN float64) (float64, error) {
	r.machine.SetWeight(forceN)
	return forceN, nil
}

// Place lays exact blocks.
func (r rig) Place(_ context.Context, heightMM float64) error { return r.machine.FitBlock(heightMM) }

func schedule(degree int) bench.ForceSchedule {
	return bench.ForceSchedule{
		Direction: bench.Press, ForcesN: config.UsualForcesN(), ReferenceShare: 0.0001, Degree: degree,
	}
}

func (r rig) calibrate(t testing.TB) rig {
	t.Helper()
	_, err := r.CalibrateForce(t.Context(), schedule(2), r)
	check(t, err)
	_, err = r.CalibrateLength(t.Context(), bench.LengthSchedule{BlocksMM: []float64{10, 20}, UncertaintyMM: 0.0001}, r)
	check(t, err)
	_, err = r.CalibrateFrame(t.Context(), bench.Press, 0)
	check(t, err)
	return r
}

func (r rig) mount(t testing.TB, spring sim.Spring) *bench.Specimen {
	t.Helper()
	specimen, err := r.Mount(t.Context(), nominalDisc)
	check(t, err)
	check(t, r.machine.Load(spring))
	specimen.LimitForce(4600)
	_, err = specimen.Touch(t.Context())
	check(t, err)
	return specimen
}

func faultOf(err error) bench.Code {
	if fault, ok := errors.AsType[*bench.Fault](err); ok {
		return fault.Code
	}
	return ""
}

func TestCalibrationFindsTheRigsFlaws(t *testing.T) {
	in := newRig(t, func(c *sim.Config) {
		c.LoadCell.NonlinearityPct, c.Scale.ErrorPPM, c.Frame.SeatingMM, c.Frame.SeatingN = 0.2, 500, 0.02, 250
	}).calibrate(t).Instrument()
	top := in.Frame.Yield[len(in.Frame.Yield)-1]
	// The bow is 4 × 0.2 % × F × (1 - F/5000). The datum takes up the little seating below the lowest points.
	for name, c := range map[string]struct{ got, want, within float64 }{
		"gain":     {in.Force.CountsPerN / config.CountsPerN, 1.02 * 1.008, 0.0001},
		"bend":     {in.Force.BendPerN * 5000, -0.008 / 1.008, 0.0001},
		"scale":    {1e6 * (1/in.Length.Scale - 1), 500, 60},
		"yield":    {top.YieldMM, top.ForceN/20_000 + 0.02*top.ForceN/(top.ForceN+250), 0.0015},
		"backlash": {in.Frame.BacklashMM, 0.02, 0.002},
	} {
		if math.Abs(c.got-c.want) > c.within {
			t.Errorf("%s is %g, want %g", name, c.got, c.want)
		}
	}
}

func TestAStraightLineOwnsUpToABentCell(t *testing.T) {
	r := newRig(t, func(c *sim.Config) { c.LoadCell.NonlinearityPct = 0.2 })
	line, err := r.CalibrateForce(t.Context(), schedule(1), r)
	check(t, err)
	parabola, err := r.CalibrateForce(t.Context(), schedule(2), r)
	check(t, err)
	// The bow is 10 N at half load.
	if line.ResidualN < 2 || parabola.ResidualN > 0.05 {
		t.Errorf("residuals: %g N for the line, %g N for the parabola", line.ResidualN, parabola.ResidualN)
	}
}

type lying struct {
	rig
	trueShare func(forceN float64) float64
}

func (l lying) Apply(_ context.Context, forceN float64) (float64, error) {
	l.machine.SetWeight(forceN * l.trueShare(forceN))
	return forceN, nil
}

func TestWrongReferencesAreRefused(t *testing.T) {
	for name, share := range map[string]func(float64) float64{
		"kgf taken for N":    func(float64) float64 { return 1 / 9.81 },
		"one weight missing": func(forceN float64) float64 { return 1 - 0.2*float64(int(forceN/2000)%2) },
	} {
		r := newRig(t, nil)
		_, err := r.CalibrateForce(t.Context(), schedule(2), lying{r, share})
		if faultOf(err) != bench.CodeCalibration {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestVerificationSeesAGainThatHasChanged(t *testing.T) {
	r := newRig(t, nil).calibrate(t)
	v, err := r.Verify(t.Context(), schedule(2), lying{r, func(float64) float64 { return 1.015 }})
	check(t, err)
	if math.Abs(v.Points[4].ErrorPct-1.5) > 0.01 || v.Classes[0].Class != 2 {
		t.Errorf("%+v", v)
	}
}

func TestStoredCalibrationsMeasureAgainAfterARestart(t *testing.T) {
	flaws := func(c *sim.Config) { c.Frame.SeatingMM, c.Frame.SeatingN = 0.02, 250 }
	stored := newRig(t, flaws).calibrate(t).Instrument().Calibration
	// The encoder now counts from somewhere else.
	r := newRig(t, func(c *sim.Config) { flaws(c); c.Seed, c.Frame.StartGapMM, c.Drive.MinMM = 9, 7.3, -9 })
	r.Use(stored)
	if _, err := r.Mount(t.Context(), nominalDisc); err == nil || r.machine.Now() > 0 {
		t.Fatal("a bench without a datum must not move")
	}
	check(t, r.FindDatum(t.Context()))
	reading, err := r.mount(t, disc).ForceAt(t.Context(), 2.36)
	if err != nil || math.Abs(reading.ForceN-2765) > 5 {
		t.Errorf("%g N, want 2765; %v", reading.ForceN, err)
	}

	// A spring left in the rig would put the datum 3 mm out.
	r = newRig(t, func(c *sim.Config) { flaws(c); c.Frame.StartGapMM, c.Drive.MinMM = 5, -6 })
	r.Use(stored)
	check(t, r.machine.Load(disc))
	if err := r.FindDatum(t.Context()); faultOf(err) != bench.CodeCalibration {
		t.Errorf("with a spring in the rig: %v", err)
	}
}

func TestAPointIsApproachedFromTheLoadingSideWithoutOvershoot(t *testing.T) {
	var r rig
	lowestMM := math.Inf(1)
	r = newRig(t, func(c *sim.Config) {
		c.Pace = func(time.Duration) {
			if truth := r.machine.Truth(); truth.Spring != nil {
				lowestMM = min(lowestMM, truth.HeightMM)
			}
		}
	})
	specimen := r.calibrate(t).mount(t, disc)
	// The second point lies behind the first, and friction would take 3 % off it.
	for _, want := range []bench.Point{{HeightMM: 2.36, ForceN: 2765}, {HeightMM: 2.64, ForceN: 2034}} {
		reading, err := specimen.ForceAt(t.Context(), want.HeightMM)
		if err != nil || math.Abs(reading.ForceN-want.ForceN) > 5 || lowestMM < 2.36-0.002 {
			t.Errorf("at %g mm: %g N, want %g; the lowest height was %g mm; %v", want.HeightMM, reading.ForceN,
				want.ForceN, lowestMM, err)
		}
	}
}

func TestOverloadCountsFromTheCalibrationZeroAndLatches(t *testing.T) {
	r := newRig(t, nil).calibrate(t)
	// Two zeros under a growing dead load move the tare by 60 N.
	for _, weightN := range []float64{30, 60} {
		r.machine.SetWeight(weightN)
		r.machine.Empty()
		check(t, r.mount(t, disc).Open(t.Context()))
	}
	r.machine.SetWeight(5020)
	var err error
	for range 3 {
		err = r.Idle(t.Context())
	}
	if faultOf(err) != bench.CodeOverload {
		t.Fatalf("at 5020 N: %v", err)
	}
	r.machine.SetWeight(0)
	r.machine.Strike(sim.GuardOpen)
	before := r.machine.Truth()
	err = r.Jog(t.Context(), 1, 100)
	if faultOf(err) != bench.CodeOverload || r.machine.Truth().HeightMM != before.HeightMM || !r.Live().Stale {
		t.Errorf("a later jog: %v; the first cause must stand, and nothing move", err)
	}
}

func TestAZeroIsNeverTakenUnderLoad(t *testing.T) {
	r := newRig(t, nil).calibrate(t)
	specimen := r.mount(t, disc)
	r.machine.SetWeight(50)
	if err := specimen.Unload(t.Context()); faultOf(err) != bench.CodeZeroShift {
		t.Errorf("with 50 N left on the cell: %v", err)
	}
}

func TestAnOpenGuardIsAFaultUnlessTheRigWaits(t *testing.T) {
	r := newRig(t, nil)
	r.machine.Strike(sim.GuardOpen)
	if err := r.Idle(t.Context()); err != nil || !r.GuardOpen() {
		t.Errorf("waiting: %v, open %t", err, r.GuardOpen())
	}
	if err := r.Jog(t.Context(), 1, 100); faultOf(err) != bench.CodeGuardOpen || r.machine.Truth().HeightMM != 2 {
		t.Errorf("a jog: %v, to %g mm", err, r.machine.Truth().HeightMM)
	}
}

func TestJogAndReleaseStopOnForce(t *testing.T) {
	r := newRig(t, nil)
	if err := r.Jog(t.Context(), -5, 500); !errors.Is(err, bench.ErrForceLimit) || r.machine.Truth().PeakForceN > 550 {
		t.Errorf("against the bare platens: %v at %g N", err, r.machine.Truth().PeakForceN)
	}
	check(t, r.Release(t.Context()))
	check(t, r.Jog(t.Context(), 4, 500))
	check(t, r.machine.Load(disc))
	if err := r.Jog(t.Context(), -5, 3000); !errors.Is(err, bench.ErrForceLimit) {
		t.Errorf("against a spring: %v", err)
	}
	check(t, r.Release(t.Context()))
	if truth := r.machine.Truth(); truth.ForceN != 0 || truth.HeightMM > 4.5 {
		t.Errorf("released to %g N at %g mm", truth.ForceN, truth.HeightMM)
	}
}

func TestTheLoopAllocatesNothingPerSample(t *testing.T) {
	specimen := newRig(t, nil).calibrate(t).mount(t, disc)
	for name, work := range map[string]func(amount int){
		"hold": func(amount int) {
			_, err := specimen.Hold(t.Context(), bench.Hold{
				HeightMM: 2.2, Duration: time.Duration(amount) * time.Second,
			})
			check(t, err)
		},
		"cycling": func(amount int) {
			_, err := specimen.Cycle(t.Context(), bench.Cycling{
				Relaxed: bench.Point{HeightMM: 2.92}, Loaded: bench.Point{HeightMM: 2.36}, Sine: true, Until: amount,
			})
			check(t, err)
		},
	} {
		// Both amounts have the same number of log points, and thousands of samples lie between them.
		short, long := testing.AllocsPerRun(2, func() { work(210) }), testing.AllocsPerRun(2, func() { work(490) })
		if long > short {
			t.Errorf("%s: %g allocations for a short one, %g for a long one", name, short, long)
		}
	}
}
