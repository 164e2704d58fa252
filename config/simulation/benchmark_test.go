package simulation_test

import (
	"fmt"
	"math"
	"runtime"
	"testing"
	"time"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/config/simulation"
	"github.com/springbench/springbench/drivers"
)

// counter counts the samples of a bench.
type counter struct {
	drivers.ForceSensor
	samples int
}

func (c *counter) Next() (drivers.Conversion, error) {
	c.samples++
	return c.ForceSensor.Next()
}

// cost is what a calibrated simulation spends on one batch.
type cost struct {
	wall, virtual   time.Duration
	samples, allocs float64
	record          *acceptance.SpringRecord
}

func measure(b *testing.B, plan string) cost {
	s := must(simulation.New(simulation.Options{Plan: planOf(b, disc, plan)}))(b)
	s.Devices = s.Machine.Devices()
	sensor := &counter{ForceSensor: s.Devices.Force}
	s.Devices.Force = sensor
	s.Bench = must(bench.New(s.Devices, s.Rig.Bench()))(b)
	if err := s.Calibrate(b.Context()); err != nil {
		b.Fatal(err)
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	sensor.samples = 0
	start, virtualStart := time.Now(), s.Machine.Now()
	records, _, err := s.Run(b.Context())
	c := cost{wall: time.Since(start), virtual: s.Machine.Now() - virtualStart, samples: float64(sensor.samples)}
	if runtime.ReadMemStats(&after); err != nil || records[0].Verdict != acceptance.Pass {
		b.Fatal(records, err)
	}
	c.allocs, c.record = float64(after.Mallocs-before.Mallocs), records[0]
	return c
}

// bareStep is the cost of a sample with no controller: the simulator's devices are read, and nothing else is done.
func bareStep(b *testing.B, moving bool) float64 {
	s := must(simulation.New(simulation.Options{Plan: forcePlan(b, disc)}))(b)
	devices := s.Machine.Devices()
	goTo := func(positionMM float64) (samples int) {
		_ = devices.Axis.MoveTo(positionMM, 4) // A sound simulator returns no errors.
		for state := (drivers.AxisState{Moving: true}); state.Moving; samples++ {
			_, _ = devices.Force.Next()
			_, _ = devices.Encoder.PositionMM()
			_, _ = devices.Interlocks.Read()
			state, _ = devices.Axis.State()
		}
		return samples
	}
	goTo(2)
	if err := s.Machine.Load(s.Spring("1")); err != nil {
		b.Fatal(err)
	}
	ends := [2]float64{0.9, 0.3}
	if !moving {
		ends = [2]float64{-0.2, -0.2}
		goTo(ends[0])
		_ = devices.Force.SetRate(drivers.Slow)
	}
	start, samples := time.Now(), 0
	for i := 0; samples < 2_000_000; i++ {
		if moving {
			samples += goTo(ends[i%2])
			continue
		}
		_, _ = devices.Force.Next()
		_, _ = devices.Encoder.PositionMM()
		_, _ = devices.Interlocks.Read()
		_, _ = devices.Axis.State()
		samples++
	}
	return float64(time.Since(start)) / float64(samples)
}

func (c cost) report(b *testing.B, bareNS float64) {
	wholeNS := float64(c.wall) / c.samples
	b.ReportMetric(float64(c.virtual)/float64(c.wall), "x-real-time")
	b.ReportMetric(wholeNS-bareNS, "controller-ns/sample")
	b.ReportMetric(bareNS, "simulator-ns/sample")
	b.ReportMetric((wholeNS-bareNS)/bareNS, "controller/simulator")
	b.ReportMetric(c.allocs/c.samples, "allocs/sample")
}

func BenchmarkTwelveHourHold(b *testing.B) {
	for b.Loop() {
		measure(b, `step = [{kind = "setting"}]`).report(b, bareStep(b, false))
	}
}

func BenchmarkTwoMillionCycles(b *testing.B) {
	for b.Loop() {
		measure(b, `step = [{kind = "fatigue"}]`).report(b, bareStep(b, true))
	}
}

// idealS is the time of a path at the rig's speed and acceleration limits, with no waiting.
func idealS(m drivers.Mechanics, legsMM ...float64) (seconds float64) {
	for _, distanceMM := range legsMM {
		peak := min(m.MaxSpeedMMPerS, math.Sqrt(distanceMM*m.AccelMMPerS2))
		seconds += distanceMM/peak + peak/m.AccelMMPerS2
	}
	return seconds
}

// eachSpeed runs the reference rig with two drives that have no limit of torque: a fast one, on which the move bound
// sets the speed, and a slow one, on which the axis does.
func eachSpeed(b *testing.B, plan string, report func(*testing.B, outcome, drivers.Mechanics, time.Duration)) {
	for _, speed := range []float64{20, 2} {
		b.Run(fmt.Sprintf("%gmm_per_s", speed), func(b *testing.B) {
			rig := must(config.ParseRig("rig", must(config.Example("rig"))(b)))(b)
			rig.Wiring.Motion.MaxSpeedMMPerS, rig.Motor = speed, nil
			for b.Loop() {
				var o outcome
				var loadedAt time.Duration
				o.Simulation = must(simulation.New(simulation.Options{
					Plan: planOf(b, disc, plan), Rig: &rig, Scenario: config.Scenario{Springs: strengths(100)},
					Pace: func(now time.Duration) {
						if o.Machine.Truth().Spring == nil {
							loadedAt = now
						}
					},
				}))(b)
				if o.springs, o.batch, o.err = o.Run(b.Context()); o.err != nil {
					b.Fatal(o.err)
				}
				report(b, o, o.Bench.Instrument().Mechanics, o.Machine.Now()-loadedAt)
			}
		})
	}
}

func BenchmarkForceCheckRigTime(b *testing.B) {
	eachSpeed(b, `step = [{kind = "force"}]`, func(b *testing.B, o outcome, m drivers.Mechanics, took time.Duration) {
		// Clause 4.8, from the loading height of 5.2 mm and back: flat, free, the test point. The frame yields 1 mm
		// in 20 kN.
		const flatMM, pointMM = 1.4 + 3941/20e3, 0.84 + 2765/20e3
		ideal := idealS(m, 2+flatMM, flatMM, pointMM, 2+pointMM)
		b.ReportMetric(took.Seconds(), "rig-s")
		b.ReportMetric(ideal, "ideal-s")
		b.ReportMetric(took.Seconds()/ideal, "rig/ideal")
		b.ReportMetric(100*(*o.springs[0].ForceN/2765.2-1), "error-%")
	})
}

func BenchmarkFatigueFrequency(b *testing.B) {
	eachSpeed(
		b,
		`step = [{kind = "fatigue", cycles = 3000}]`,
		func(b *testing.B, o outcome, m drivers.Mechanics, _ time.Duration) {
			const strokeMM = 0.56 + (2765-1132)/20e3 + 0.02
			ideal, reached := 1/idealS(m, strokeMM, strokeMM), o.springs[0].Steps[0].FrequencyHz
			b.ReportMetric(reached, "Hz")
			b.ReportMetric(ideal, "ideal-Hz")
			b.ReportMetric(reached/ideal, "reached/ideal")
		},
	)
}
