// Package hardware opens the real drivers: on a Raspberry Pi's buses, or on
// byte-level emulators that share the simulator's physics.
package hardware

import (
	"time"

	"github.com/springbench/springbench/drivers/internal/pi"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/ads1220"
	"github.com/springbench/springbench/drivers/internal/hx711"
	"github.com/springbench/springbench/drivers/internal/nau7802"
	"github.com/springbench/springbench/drivers/internal/serialport/stepper"
)

// Wiring says which devices a rig has and where they are connected. Pins are BCM numbers, and zero means none.
type Wiring struct {
	// Board is the computer for which the wiring is meant. It may be empty: a real rig finds out by itself.
	Board       Board
	ADC         ADC
	Motion      Motion
	Encoder     Encoder
	Pins        Pins
	Thermometer *Thermometer
	Oven        *Oven
	Gauge       *Serial
}

// Board names a kind of Raspberry Pi.
type Board string

// The boards.
const (
	Pi4 Board = "pi4"
	Pi5 Board = "pi5"
)

// Title is the name under which the board is sold.
func (b Board) Title() string { return pi.Model(b).Title() }

// Chip names a load-cell ADC.
type Chip string

// The chips.
const (
	ADS1220 Chip = "ads1220"
	NAU7802 Chip = "nau7802"
	HX711   Chip = "hx711"
)

// ADC is the load cell's converter.
type ADC struct {
	Chip Chip
	Bus  string
	// ReadyPin and SupplyV are the ADS1220's, SamplesPerS the HX711's, and FilterCapacitor the NAU7802's.
	ReadyPin        int
	SupplyV         float64
	SamplesPerS     int
	FilterCapacitor bool
	// Reversed says that the cell's signal falls with compression.
	Reversed bool
}

// Datasheet is what a converter's maker promises, at the gain and rates that its driver uses.
type Datasheet struct {
	CountsPerMVPerV        float64
	FastPeriod, SlowPeriod time.Duration
	// NoiseCounts is the standard deviation at the fast rate.
	NoiseCounts float64
}

// Datasheet gives the converter's figures.
func (a ADC) Datasheet() Datasheet {
	const slow = 50 * time.Millisecond
	switch {
	case a.Chip == NAU7802:
		return Datasheet{nau7802.CountsPerMVPerV, time.Second / 320, slow, 215}
	case a.Chip == HX711 && a.SamplesPerS == 10:
		return Datasheet{hx711.CountsPerMVPerV, time.Second / 10, time.Second / 10, 25}
	case a.Chip == HX711:
		return Datasheet{hx711.CountsPerMVPerV, time.Second / 80, time.Second / 80, 45}
	}
	return Datasheet{ads1220.CountsPerMVPerV, 2889 * time.Microsecond, slow, 60}
}

// Controller names a motion controller.
type Controller string

// The controllers. The driver tells GRBL from grblHAL by itself; the name only picks the emulator.
const (
	Tic     Controller = "tic"
	GRBL    Controller = "grbl"
	GRBLHAL Controller = "grblhal"
)

// Serial is a serial port with eight data bits and one stop bit.
type Serial struct {
	Port string
	Baud int
	// Parity is "none", "even" or "odd".
	Parity string
}

// Motion is the stepper's controller, and the screw that it turns.
type Motion struct {
	Controller Controller
	Serial
	StepMM         float64
	TravelMM       float64
	MaxSpeedMMPerS float64
	AccelMMPerS2   float64
	// Reversed says that the controller's forward direction closes the platens.
	Reversed bool
	// Model, CurrentMA, Microsteps and CRC are the Tic's.
	Model      string
	CurrentMA  int
	Microsteps int
	CRC        bool
}

func (m Motion) options() stepper.Options {
	return stepper.Options{
		StepMM: m.StepMM, Reversed: m.Reversed, TravelMM: m.TravelMM, MaxSpeedMMPerS: m.MaxSpeedMMPerS,
		AccelMMPerS2: m.AccelMMPerS2,
	}
}

// MaxStepsPerS is the controller's highest step rate.
func (m Motion) MaxStepsPerS() float64 {
	if m.Controller == Tic {
		return 50_000
	}
	return 30_000
}

// Mechanics gives the limits that the axis will have once it is homed. It is for planning, and needs no hardware.
func (m Motion) Mechanics() drivers.Mechanics {
	lag := 120 * time.Millisecond
	if m.Controller == Tic {
		lag = 40 * time.Millisecond
	}
	return m.options().Mechanics(true, lag)
}

// Encoder is a linear scale on an LS7366R.
type Encoder struct {
	Bus          string
	ResolutionMM float64
	// Reversed says that the count falls as the platens open.
	Reversed bool
}

// Pins are the panel's lines. Only the emergency stop is required.
type Pins struct {
	EmergencyStop, Guard                 int
	Limits                               []int
	Start, PassLamp, FailLamp, Heartbeat int
}

// Thermometer is a platinum element on a MAX31865, for the room's temperature.
type Thermometer struct {
	Bus                      string
	ReferenceOhm, NominalOhm float64
	Wires, MainsHz           int
}

// Oven is a temperature controller on Modbus RTU.
type Oven struct {
	Serial
	Model string
	Unit  int
}
