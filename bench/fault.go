package bench

import (
	"errors"
	"time"

	"github.com/springbench/springbench/drivers"
)

// Code names the cause of a fault.
type Code string

// The causes.
const (
	CodeOverload        Code = "overload"
	CodeADCSilent       Code = "adc_silent"
	CodeADCFrozen       Code = "adc_frozen"
	CodeADCClipped      Code = "adc_clipped"
	CodeCellOpen        Code = "cell_open"
	CodeStall           Code = "stall"
	CodeEncoderLost     Code = "encoder_lost"
	CodeSerialLost      Code = "serial_lost"
	CodeControllerReset Code = "controller_reset"
	CodeEmergencyStop   Code = "estop"
	CodeGuardOpen       Code = "guard_open"
	CodeLimitSwitch     Code = "limit_switch"
	CodeInterlocksLost  Code = "interlocks_lost"
	CodeObstruction     Code = "obstruction"
	CodeNoSpring        Code = "no_spring"
	CodeEndOfTravel     Code = "end_of_travel"
	CodeZeroShift       Code = "zero_shift"
	CodeCalibration     Code = "calibration"
	CodeOven            Code = "oven"
	CodeReversed        Code = "reversed"
	CodeHalted          Code = "halted"
)

// Fault is a stop of the rig. It latches: the axis stands and holds, and every later call returns the first fault.
type Fault struct {
	Code Code
	// Message gives the symptom, the likely cause and the way back.
	Message string
	// cause is behind a pointer so that faults can be compared, whatever the error's type.
	cause *error
}

// NewFault makes a fault whose message is that of its cause.
func NewFault(code Code, cause error) *Fault {
	return &Fault{Code: code, Message: cause.Error(), cause: &cause}
}

func (f *Fault) Error() string { return f.Message }

// Unwrap gives the error that the message was made from, through which it can be translated. It may be nil.
func (f *Fault) Unwrap() error {
	if f.cause == nil {
		return nil
	}
	return *f.cause
}

// Errors that tell of a bad spring. They do not latch, and the spring can be unloaded.
var (
	ErrForceLimit = drivers.Errorf("bench.force_limit", "the force limit was reached")
	ErrBroken     = drivers.Errorf("bench.spring_broke", "the spring broke")
)

// brakeTimeout outlasts the one-second watchdog of a controller that cannot be reached.
const brakeTimeout = 1500 * time.Millisecond

// trip brakes, latches a fault, and waits until the axis stands still. It takes its message and arguments as
// drivers.Errorf does.
func (b *Bench) trip(cause Code, code, english string, args ...any) error {
	if b.fault != nil {
		return b.fault
	}
	stopErr := b.devices.Axis.Stop()
	b.fault = NewFault(cause, drivers.Errorf(code, english, args...))
	b.tripped.Store(true)
	if b.devices.Oven != nil {
		// An error here is ignored: the first fault is the one to report, and an oven that cannot be reached has its
		// own cut-out.
		_ = b.devices.Oven.Off()
	}
	// The count bounds the wait even if a dead sensor returns at once and the clock stands still.
	deadline := b.Now() + brakeTimeout
	for range 10 * int(brakeTimeout/b.timing.Period) {
		state, err := b.devices.Axis.State()
		if err == nil && !state.Moving || b.Now() > deadline {
			break
		}
		if stopErr != nil {
			stopErr = b.devices.Axis.Stop()
		}
		// The reading is taken only to wait for one sample. Its error is ignored, because the first fault is already
		// known.
		_, _ = b.devices.Force.Next()
	}
	return b.fault
}

func (b *Bench) tripOnAxis(err error) error {
	if errors.Is(err, drivers.ErrLimitSwitch) {
		return b.trip(CodeLimitSwitch, "fault.limit_switch",
			"a limit switch is pressed or its wire is broken: check the crosshead's position, then release the "+
				"rig, which moves it off the switch")
	}
	if errors.Is(err, drivers.ErrRestarted) {
		return b.trip(CodeControllerReset, "fault.controller_reset",
			"the motion controller restarted and lost its position ({cause}): check its power supply", err)
	}
	return b.trip(CodeSerialLost, "fault.serial_lost",
		"the link to the motion controller is lost ({cause}): check its cable and power", err)
}

func (b *Bench) tripOnSensor(err error) error {
	if errors.Is(err, drivers.ErrBridgeOpen) {
		return b.trip(CodeCellOpen, "fault.cell_open",
			"the force reading jumped to the end of the ADC's range: a load cell wire is probably broken; "+
				"check the cable")
	}
	if errors.Is(err, drivers.ErrTooSlow) {
		return b.trip(CodeADCSilent, "fault.samples_lost", "the load cell's samples are being lost: {cause}", err)
	}
	return b.trip(CodeADCSilent, "fault.adc_silent",
		"the load cell's ADC gives no samples ({cause}): check its power and wiring", err)
}
