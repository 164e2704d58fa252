// Package steppertest holds every motion controller's driver to the same contract,
// judged by the steps that reach the motor.
package steppertest

import (
	"math"
	"testing"
	"time"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/plant"
	"github.com/springbench/springbench/drivers/internal/serialport/stepper"
)

// StepMM is the microstep of the rig under test.
const StepMM = 0.0025

// Options describe the rig under test.
func Options(reversed bool) stepper.Options {
	return stepper.Options{StepMM: StepMM, Reversed: reversed, TravelMM: 20, MaxSpeedMMPerS: 5, AccelMMPerS2: 100}
}

// Motor is a plant.Motor that records its steps and its losses of torque.
type Motor struct {
	Timeline *plant.Timeline
	Steps    int64
	// HomeAt is where the home switch closes.
	HomeAt int64
	On     bool
	// Drops counts the losses of torque.
	Drops int
	trail []footprint
}

type footprint struct {
	at     time.Duration
	before int64
}

// NewMotor has a timeline of its own, and its home switch out of reach.
func NewMotor() *Motor { return &Motor{Timeline: &plant.Timeline{}, HomeAt: math.MaxInt64} }

// Step moves the motor if it has current.
func (m *Motor) Step(count int64) {
	if m.On {
		m.trail = append(m.trail, footprint{m.Timeline.Now(), m.Steps})
		m.Steps += count
	}
}

// Energise switches the torque.
func (m *Motor) Energise(on bool) {
	if m.On && !on {
		m.Drops++
	}
	m.On = on
}

// AtHome reports the switch.
func (m *Motor) AtHome() bool { return m.Steps >= m.HomeAt }

// Axis is a driver under test.
type Axis interface {
	drivers.Axis
	drivers.Homer
	Close() error
}

// Device is its emulator.
type Device interface {
	Unplug()
	BrownOut()
	Garble(n int)
	Moving() bool
}

// Rig is a driver on its emulator.
type Rig struct {
	Axis   Axis
	Device Device
	Motor  *Motor
	// Reopen connects a new driver to the same emulator.
	Reopen func() (Axis, error)
	// Period is the time between samples.
	Period time.Duration
}

// Open connects the first driver, or another in its place.
func (r *Rig) Open(t *testing.T) *Rig {
	t.Helper()
	axis, err := r.Reopen()
	Must(t, err)
	r.Axis, r.Period = axis, time.Second/350
	return r
}

// Must ends the test on an error.
func Must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Sample lets one period pass and asks for the state.
func (r *Rig) Sample() (drivers.AxisState, error) {
	r.Motor.Timeline.Sleep(r.Period)
	return r.Axis.State()
}

// Run samples for a time, or until an error.
func (r *Rig) Run(d time.Duration) error {
	for range d / r.Period {
		if _, err := r.Sample(); err != nil {
			return err
		}
	}
	return nil
}

// Settle samples until the axis stands or fails.
func (r *Rig) Settle(t *testing.T) (drivers.AxisState, error) {
	t.Helper()
	return Settle(t, r.Axis, r.Motor.Timeline, r.Period)
}

// Settle samples an axis on any clock until it stands or fails.
func Settle(t *testing.T, axis drivers.Axis, clock plant.Clock, period time.Duration) (drivers.AxisState, error) {
	t.Helper()
	for range time.Minute / period {
		clock.Sleep(period)
		if state, err := axis.State(); err != nil || !state.Moving {
			return state, err
		}
	}
	t.Fatal("the axis still moves after a minute")
	return drivers.AxisState{}, nil
}

// Go moves to a target and checks that the driver says so.
func (r *Rig) Go(t *testing.T, targetMM float64) {
	t.Helper()
	Must(t, r.Axis.MoveTo(targetMM, 5))
	state, err := r.Settle(t)
	if err != nil || math.Abs(state.PositionMM-targetMM) > StepMM/2 {
		t.Fatalf("a move to %g mm ended at %g mm: %v", targetMM, state.PositionMM, err)
	}
}

func steps(mm float64) int64 { return int64(math.Round(mm / StepMM)) }
