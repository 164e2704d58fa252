// Package drivers holds the contracts between the bench and its devices.
//
// One goroutine, the control loop, makes every call. No call blocks without a
// deadline, and only ForceSensor.Next may take as long as a sample period.
// Positions rise as the platens open, and counts rise with compression.
package drivers

import (
	"time"
)

// Errors that a driver wraps so that the bench can name the cause of a fault.
var (
	ErrSilent    = Errorf("device.silent", "the device does not answer")
	ErrRestarted = Errorf("device.restarted", "the device has restarted")
	// ErrBridgeOpen comes from an ADC that can test its load cell's wires.
	ErrBridgeOpen = Errorf("device.bridge_open", "a wire of the load cell is open")
	// ErrLimitSwitch comes from a motion controller that has its own switches.
	ErrLimitSwitch = Errorf("device.limit_switch", "a limit switch has stopped the axis")
	// ErrTooSlow says that a device works, but that the computer cannot keep up with it.
	ErrTooSlow = Errorf("device.too_slow", "this computer is too slow to read each result before the next one comes")
)

// Set is the devices of one rig. The last three may be nil.
type Set struct {
	Clock       Clock
	Force       ForceSensor
	Axis        Axis
	Encoder     Encoder
	Interlocks  Interlocks
	Thermometer Thermometer
	Oven        Oven
	Panel       Panel
}

// Clock is monotonic, because a Pi has no battery clock and its date jumps.
type Clock interface {
	// Now is the time since an arbitrary start.
	Now() time.Duration
}

// Rate selects one of a force sensor's two sample rates.
type Rate int

// Fast is for motion; Slow is quieter and cheaper, for holds.
const (
	Fast Rate = iota
	Slow
)

// Conversion is one raw result of the load cell's ADC.
type Conversion struct {
	Counts int32
	// Clipped marks a result outside the ADC's linear range.
	Clipped bool
	// At is when the result became ready.
	At time.Duration
}

// Timing describes a force sensor at its present rate.
type Timing struct {
	Period time.Duration
	// Delay is how long before a conversion becomes ready the force that it shows was acting.
	Delay time.Duration
}

// ForceSensor is the load cell's ADC. The control loop runs once for each of its results.
type ForceSensor interface {
	// Next waits for a conversion that it has not returned before.
	Next() (Conversion, error)
	SetRate(Rate) error
	Timing() Timing
}

// Mechanics are the fixed limits of an axis.
type Mechanics struct {
	StepMM         float64
	MinMM, MaxMM   float64
	MaxSpeedMMPerS float64
	AccelMMPerS2   float64
	// Lag is the greatest age of the position in an AxisState.
	Lag time.Duration
}

// AxisState is what the motion controller believes. It counts the steps it sent,
// so it knows nothing of stalls or backlash.
type AxisState struct {
	PositionMM float64
	// Moving is true from a call of MoveTo until the axis is known to stand.
	Moving bool
}

// Axis moves the crosshead. It keeps its holding torque whatever happens, because
// a loaded spring drives a dead motor back.
type Axis interface {
	// MoveTo replaces the target and returns at once. The axis never passes the
	// target, even if no further call comes. While it moves, the bench only
	// pushes the target further on; it stops the axis before it turns.
	MoveTo(targetMM, speedMMPerS float64) error
	// Stop starts braking and forgets the target.
	Stop() error
	// State is called once a sample, and so feeds the controller's watchdog.
	State() (AxisState, error)
	Mechanics() Mechanics
}

// Homer is an Axis that can find its home switch, at the open end of the travel.
type Homer interface {
	// StartHoming returns at once, so that the loop goes on watching the force.
	// State reports Moving until the axis rests at position zero, or an error
	// if no switch comes within the travel. Stop abandons the search.
	StartHoming() error
}

// LimitReporter is an Axis whose controller has a limit input for each direction. A move against an active input
// ends in ErrLimitSwitch, and a move away from it is allowed.
type LimitReporter interface {
	// Limits tells which directions were barred at the controller's last report, which may be 0.2 s old.
	Limits() (opening, closing bool)
	// LimitPins names the controller's pin that is set to bar each direction, or is empty where none is.
	LimitPins() (opening, closing string)
}

// Encoder measures where the crosshead really is.
type Encoder interface {
	PositionMM() (float64, error)
	ResolutionMM() float64
}

// InterlockState tells which safety inputs demand a stop. An input with a broken wire also demands one.
type InterlockState struct {
	EmergencyStop bool
	GuardOpen     bool
	LimitSwitch   bool
}

// Interlocks observes the safety circuit, which stops the drive in hardware.
type Interlocks interface {
	// Read is called once a sample, and so also drives the heartbeat line.
	Read() (InterlockState, error)
}

// Watchdog is an Interlocks whose heartbeat line holds a relay closed. The motor cannot step while the relay is open.
type Watchdog interface {
	// RelayClosed reports that the heartbeat has run long enough, and without a pause, for the relay to have closed.
	RelayClosed() bool
}

// Lamp is what the rig's verdict lamps show.
type Lamp int

// The lamps.
const (
	LampOff Lamp = iota
	LampPass
	LampFail
)

// Panel is the operator's start button, or foot switch, and the verdict lamps.
type Panel interface {
	// StartPressed reports each press once, if it is polled every sample.
	StartPressed() (bool, error)
	Show(Lamp) error
}

// Gauge is a reference force gauge. It is read only while the axis stands, so it may take its time.
type Gauge interface {
	// ForceN is positive in compression.
	ForceN() (float64, error)
}

// Thermometer measures one temperature.
type Thermometer interface {
	TemperatureC() (float64, error)
}

// Oven heats springs for hot setting.
type Oven interface {
	Thermometer
	HeatTo(targetC float64) error
	Off() error
}
