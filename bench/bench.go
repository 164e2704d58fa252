// Package bench turns a rig's devices into an instrument: calibrated force and
// height, motion, and the guards that keep both safe. It knows nothing of standards.
//
// The control loop runs inside whichever method is called, paced by the ADC, so
// one goroutine uses a Bench. Only Live and Halt may be called from others.
package bench

import (
	"context"
	"errors"
	"math"
	"sync/atomic"
	"time"

	"github.com/springbench/springbench/drivers"
)

// Config is what the rig's builder knows without measuring.
type Config struct {
	CapacityN float64
	// MaxForceN, if set, keeps the rig below what its cell could take, for a weaker frame or motor.
	MaxForceN float64
	// CountsPerN is the sensitivity from the datasheets. The overload guard uses it until the cell is calibrated.
	CountsPerN float64
	// CellErrorPct is the datasheet's combined error, as a percentage of capacity. It is used for forces below the
	// lowest calibrated one.
	CellErrorPct float64
	// StiffnessNPerMM is an estimate of the frame with its load cell. It only
	// bounds the speed until the frame is calibrated, and must be right within a factor of three.
	StiffnessNPerMM float64
	// OpeningMM is the greatest height.
	OpeningMM float64
	// Motor, if set, keeps each move to a speed at which the motor has the force for it.
	Motor *Motor
}

// usableShare is the share of the cell's capacity that a step may ask for. Even a rigid stop, which adds 5 % to that,
// then stays below the overload guard.
const usableShare = 0.93

// UsableForceN is the highest force limit that a step can have.
func (c Config) UsableForceN() float64 {
	usableN := min(usableShare*c.CapacityN, c.Motor.strongestN()/ceilingShare)
	if c.MaxForceN > 0 {
		return min(usableN, c.MaxForceN/ceilingShare)
	}
	return usableN
}

// Direction is the sense in which the rig loads a part.
type Direction int

// The directions.
const (
	Press Direction = 1
	Pull  Direction = -1
)

// Bench is a rig under control.
type Bench struct {
	devices   drivers.Set
	config    Config
	mechanics drivers.Mechanics
	timing    drivers.Timing
	// resolutionMM is one count of the encoder.
	resolutionMM float64

	force  ForceCalibration
	length LengthCalibration
	frame  FrameCalibration
	// hasDatum says that FindDatum has run since power-up, so that the encoder's reading at zero height is known.
	hasDatum bool
	// tareN is subtracted from measured forces. The overload guard always sees the force without it.
	tareN float64
	// noiseN is the scatter of one fast sample.
	noiseN float64
	// ovenC is the oven's last temperature that could be read.
	ovenC float64

	loop   loopState
	guards guardState
	sample sample
	fault  *Fault

	halted, tripped atomic.Bool
	liveValues      atomic.Uint64
	liveAt          atomic.Int64
}

// New takes control of a rig. Nothing moves.
func New(devices drivers.Set, config Config) (*Bench, error) {
	if devices.Clock == nil || devices.Force == nil || devices.Axis == nil || devices.Encoder == nil ||
		devices.Interlocks == nil {
		return nil, errors.New("a bench needs a clock, a force sensor, an axis, an encoder and interlocks")
	}
	mechanics := devices.Axis.Mechanics()
	for _, value := range []float64{
		config.CapacityN, config.CountsPerN, config.StiffnessNPerMM, config.OpeningMM,
		mechanics.StepMM, mechanics.MaxSpeedMMPerS, mechanics.MaxMM - mechanics.MinMM,
	} {
		if !(value > 0) || math.IsInf(value, 0) {
			return nil, errors.New("a bench needs a positive capacity, counts per newton, stiffness, opening, " +
				"step, speed and travel")
		}
	}
	return &Bench{
		devices: devices, config: config, mechanics: mechanics, timing: devices.Force.Timing(),
		resolutionMM: devices.Encoder.ResolutionMM(),
		force:        ForceCalibration{CountsPerN: config.CountsPerN}, length: LengthCalibration{Scale: 1},
		frame: config.uncalibratedFrame(),
	}, nil
}

// Calibration holds the calibrations that the rig needs in order to measure. A part that is left at zero has not been
// calibrated.
type Calibration struct {
	Force  ForceCalibration
	Length LengthCalibration
	Frame  FrameCalibration
}

// Use makes the bench measure by calibrations made earlier. Heights mean nothing until FindDatum has run.
func (b *Bench) Use(c Calibration) {
	if c.Force.CountsPerN > 0 {
		b.force, b.tareN, b.noiseN = c.Force, 0, c.Force.NoiseN
	}
	if c.Length.Scale > 0 {
		b.length = c.Length
	}
	if c.Frame.StiffnessNPerMM > 0 {
		b.frame = c.Frame
	}
	b.hasDatum = false
	b.loop = loopState{}
}

// Instrument describes the bench as it is now calibrated.
func (b *Bench) Instrument() Instrument {
	force := b.force
	force.NoiseN = b.noiseN
	return Instrument{
		Config: b.config, Calibration: Calibration{Force: force, Length: b.length, Frame: b.frame},
		Mechanics: b.mechanics, ResolutionMM: b.devices.Encoder.ResolutionMM(), SamplePeriod: b.timing.Period,
		HasOven: b.devices.Oven != nil,
	}
}

// Fault is the latched fault, or nil.
func (b *Bench) Fault() *Fault { return b.fault }

// Now is the time on the rig's clock.
func (b *Bench) Now() time.Duration { return b.devices.Clock.Now() }

// AmbientC is the room's temperature, and false if the rig has no thermometer or if this one reading has failed.
// Ambient tells the two apart.
func (b *Bench) AmbientC() (float64, bool) {
	if b.devices.Thermometer == nil {
		return 0, false
	}
	celsius, err := b.devices.Thermometer.TemperatureC()
	return celsius, err == nil
}

// thermometerPatience is how long a failing thermometer is tried again. It covers a few conversions, which one needs to
// recover from a brief fault.
const thermometerPatience = 500 * time.Millisecond

// Ambient is the room's temperature, or nil if the rig has no thermometer. A reading that fails is tried again for a
// moment, while the loop runs. If it keeps failing, that is an error, which does not latch.
func (b *Bench) Ambient(ctx context.Context) (celsius *float64, err error) {
	if b.devices.Thermometer == nil {
		return nil, nil
	}
	for deadline := b.Now() + thermometerPatience; ; {
		reading, err := b.devices.Thermometer.TemperatureC()
		if err == nil {
			return &reading, nil
		}
		if b.Now() > deadline {
			return nil, drivers.Errorf("bench.thermometer_failed",
				"the room's thermometer cannot be read ({cause})", err)
		}
		if err := b.Idle(ctx); err != nil {
			return nil, err
		}
	}
}

// Live is the latest sample, for display.
type Live struct {
	At time.Duration
	// ForceN is positive in the direction for which the frame is calibrated.
	ForceN float64
	// HeightMM is NaN until the bench knows where its platens are.
	HeightMM float64
	// Stale says that a fault has stopped the loop, so that the values are no longer true.
	Stale bool
}

// Live never makes the control loop wait, however often it is called.
func (b *Bench) Live() Live {
	packed := b.liveValues.Load()
	return Live{
		At:       time.Duration(b.liveAt.Load()),
		Stale:    b.tripped.Load(),
		ForceN:   float64(math.Float32frombits(uint32(packed >> 32))),
		HeightMM: float64(math.Float32frombits(uint32(packed))),
	}
}

// Halt makes the loop brake at its next sample and latch a fault, leaving any load where it is.
func (b *Bench) Halt() { b.halted.Store(true) }

// show packs force and height into one word, so that a reader never mixes two samples.
func (b *Bench) show() {
	forceN := b.sample.forceN
	if b.frame.Direction == Pull {
		forceN = -forceN
	}
	heightMM := b.sample.heightMM
	if !b.hasDatum {
		heightMM = math.NaN()
	}
	b.liveValues.Store(uint64(math.Float32bits(float32(forceN)))<<32 | uint64(math.Float32bits(float32(heightMM))))
	b.liveAt.Store(int64(b.sample.at))
}
