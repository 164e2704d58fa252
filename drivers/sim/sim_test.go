package sim_test

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/sim"
)

// machine has a frame of 9,000 N/mm and a spring of 1,000 N/mm, which in series give 900. One count is one newton.
type machine struct {
	*testing.T
	*sim.Rig
	drivers.Set
}

func newMachine(t *testing.T, spring sim.Spring, change func(*sim.Config)) machine {
	config := sim.Config{
		Frame: sim.Frame{StiffnessNPerMM: 9000, StartGapMM: 10}, Scale: sim.Scale{ResolutionMM: 0.005},
		LoadCell: sim.LoadCell{
			CapacityN: 10_000, SensitivityMVPerV: 1, CountsPerMVPerV: 10_000, FastPeriod: 2 * time.Millisecond,
			SlowPeriod: 50 * time.Millisecond,
		},
		Drive: sim.Drive{StepMM: 0.001, MaxSpeedMMPerS: 10, AccelMMPerS2: 100, StallForceN: 20_000},
	}
	if change != nil {
		change(&config)
	}
	rig := sim.New(config)
	spring.Curve = []sim.Point{{HeightMM: 10}, {HeightMM: 6, ForceN: 4000}}
	if err := rig.Load(spring); err != nil {
		t.Fatal(err)
	}
	return machine{t, rig, rig.Devices()}
}

func (m machine) next() drivers.Conversion {
	conversion, err := m.Force.Next()
	if err != nil {
		m.Fatal(err)
	}
	return conversion
}

func (m machine) goTo(positionMM float64) sim.Truth {
	if err := m.Axis.MoveTo(positionMM, 10); err != nil {
		m.Fatal(err)
	}
	for m.Truth().Moving {
		m.next()
	}
	return m.Truth()
}

func (m machine) wait(d time.Duration) sim.Truth {
	_ = m.Force.SetRate(drivers.Slow) // The simulator cannot fail here.
	for end := m.Now() + d; m.Now() < end; {
		m.next()
	}
	return m.Truth()
}

func (m machine) near(name string, got, want, within float64) {
	if m.Helper(); math.Abs(got-want) > within {
		m.Errorf("%s is %g, want %g", name, got, want)
	}
}

func TestFrameAndSpringShareTheTravel(t *testing.T) {
	m := newMachine(t, sim.Spring{}, nil)
	truth := m.goTo(-2)
	m.near("force", truth.ForceN, 1800, 1e-3)
	m.near("height", truth.HeightMM, 8.2, 1e-6)
	seen, _ := m.Encoder.PositionMM()
	m.near("encoder", seen, -2, 0.005)
	// Flat after 4 mm, and the frame takes the other millimetre.
	truth = m.goTo(-5)
	m.near("force when solid", truth.ForceN, 9000, 1e-3)
	m.near("height when solid", truth.HeightMM, 6, 1e-6)
}

func TestMotionIsInWholeStepsWithAcceleration(t *testing.T) {
	m := newMachine(t, sim.Spring{}, nil)
	// 5 mm at 10 mm/s, and 0.1 s more for speeding up and slowing down.
	m.near("time", m.goTo(5.0004).Elapsed.Seconds(), 0.6, 0.01)
	m.near("height", m.Truth().HeightMM, 15, 1e-9)
}

func TestBacklashAndStall(t *testing.T) {
	m := newMachine(t, sim.Spring{}, func(c *sim.Config) { c.Frame.BacklashMM, c.Drive.StallForceN = 0.1, 2000 })
	down := m.goTo(-1).HeightMM
	m.near("height after 0.1 mm back", m.goTo(-0.9).HeightMM, down, 1e-9)
	m.near("force at a stall", m.goTo(-4).ForceN, 2000, 20)
	state, _ := m.Axis.State()
	m.near("step count", state.PositionMM, -4, 1e-9)
}

func TestFrictionSetRelaxationAndBreak(t *testing.T) {
	m := newMachine(t, sim.Spring{FrictionPct: 10}, nil)
	m.goTo(-3)
	truth := m.goTo(-2)
	m.near("unloading force", truth.ForceN, 0.9*1000*(10-truth.HeightMM), 0.01)

	m = newMachine(t, sim.Spring{SetMM: 0.2}, nil)
	m.goTo(-4.5)
	m.near("free height after closing", m.goTo(0).Spring.FreeHeightMM, 9.8, 1e-9)

	m = newMachine(t, sim.Spring{RelaxationPct: 5, BreaksAfterHoldS: 13 * 3600}, nil)
	m.goTo(-3)
	truth = m.wait(12 * time.Hour)
	m.near("force after 12 h", truth.ForceN, 0.95*1000*(10-truth.HeightMM), 0.1)
	if later := m.wait(61 * time.Minute); truth.Spring.Broken || !later.Spring.Broken || later.ForceN > truth.ForceN/2 {
		t.Errorf("after 12 h %+v, after 13 h %+v", truth, later)
	}
}

func TestTheSensorsFlaws(t *testing.T) {
	m := newMachine(t, sim.Spring{}, func(c *sim.Config) {
		c.LoadCell.NoisePct, c.LoadCell.GainErrorPct, c.LoadCell.OffsetPct = 0.1, 2, 1
	})
	m.SetWeight(1000)
	counts := make([]float64, 4000)
	for i := range counts {
		counts[i] = float64(m.next().Counts)
	}
	mean, noise := stat.MeanStdDev(counts, nil)
	m.near("mean", mean, 1120, 1)
	m.near("noise", noise, 10, 0.5)

	m = newMachine(t, sim.Spring{}, func(c *sim.Config) { c.LoadCell.CreepPct, c.LoadCell.DriftPct = 1, 0.5 })
	m.SetWeight(5000)
	m.wait(6 * time.Hour)
	m.near("reading with all creep, at the top of the day's drift", float64(m.next().Counts), 5000+50+50, 1)
	if m.SetWeight(1e7); !m.next().Clipped {
		t.Error("a reading beyond 24 bits is not marked")
	}

	// On a ramp of 9,000 N/s the reading is half a period, and so 9 N, behind.
	m = newMachine(t, sim.Spring{}, nil)
	_ = m.Axis.MoveTo(-4, 10) // As above.
	for m.Truth().ForceN < 1500 {
		m.next()
	}
	shownN := float64(m.next().Counts)
	m.near("lag", m.Truth().ForceN-shownN, 9000*m.Force.Timing().Delay.Seconds(), 1)
}
