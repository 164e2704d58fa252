package hardware

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"github.com/springbench/springbench/drivers/internal/pi"

	"github.com/springbench/springbench/drivers/internal/ads1220"
	"github.com/springbench/springbench/drivers/internal/grbl"
	"github.com/springbench/springbench/drivers/internal/hx711"
	"github.com/springbench/springbench/drivers/internal/ls7366r"
	"github.com/springbench/springbench/drivers/internal/mark10"
	"github.com/springbench/springbench/drivers/internal/max31865"
	"github.com/springbench/springbench/drivers/internal/nau7802"
	"github.com/springbench/springbench/drivers/internal/oven"
	"github.com/springbench/springbench/drivers/internal/panel"
	"github.com/springbench/springbench/drivers/internal/plant"
	"github.com/springbench/springbench/drivers/internal/serialport"
	"github.com/springbench/springbench/drivers/internal/tic"
	"github.com/springbench/springbench/drivers/sim"
)

// Emulated is a rig whose real drivers talk to emulators on a simulated machine,
// in its virtual time. Each opening powers up a fresh device, wired as the wiring says.
func Emulated(wiring Wiring, machine *sim.Rig, seed uint64) *Rig {
	e := &emulators{wiring: wiring, wire: machine.Wire(), seed: seed}
	e.model, e.refusal = wiring.suitableModel()
	e.limits = &limitSwitches{Motor: e.wire.Motor, stepMM: wiring.Motion.StepMM, moved: e.showLimits}
	e.wire.OnFault = e.strike
	e.wire.Moving = func() bool { return e.motion != nil && e.motion.Moving() }
	return &Rig{wiring: wiring, board: e, clock: e.wire.Timeline}
}

type strictChip interface{ Rejected() error }

type adcEmulator interface {
	strictChip
	Unplug()
	Freeze()
	Garble(frames int)
}

type motionEmulator interface {
	Connect(serialport.Mode) serialport.Port
	Unplug()
	BrownOut()
	Moving() bool
}

type emulators struct {
	wiring Wiring
	wire   *sim.Wire
	seed   uint64
	// model is the board that is emulated, and refusal says why the wiring cannot work on it.
	model   pi.Model
	refusal error

	// limits outlast a closing of the rig, since a switch stays pressed until the crosshead leaves it.
	limits *limitSwitches
	// limitWireCut lasts until the rig is opened again.
	limitWireCut bool

	adc    adcEmulator
	ready  gpio.PinIn
	motion motionEmulator
	panel  *panel.Emulator
	chips  []strictChip
}

func (e *emulators) admit() error { return e.refusal }

func (e *emulators) inspect() BoardReport {
	_, doubt := e.wiring.checkStandardOverlays(e.model)
	return BoardReport{
		Board: Board(e.model), Problem: e.refusal, Unchecked: cmp.Or(doubt, e.wiring.unknownLines(e.model)),
		Emulated: true,
	}
}

func (e *emulators) isDebugConnector(port string) bool {
	return e.model == pi.Pi5 && port == pi.Serial0
}

func (e *emulators) explainSilence(port string) error {
	if e.isDebugConnector(port) {
		return pi.ErrDebugUART
	}
	return nil
}

// stopped reports that the watchdog relay is open. A motor that is tried without the panel has no stop circuit.
func (e *emulators) stopped() bool {
	return e.panel != nil && e.wiring.Pins.Heartbeat != 0 && !e.panel.RelayClosed()
}

// gatedMotor is a motor whose STEP line goes through the stop circuit.
type gatedMotor struct {
	plant.Motor
	stopped func() bool
}

func (m gatedMotor) Step(count int64) {
	if !m.stopped() {
		m.Motor.Step(count)
	}
}

// phaselessPort emulates a port on a bus that supports only SPI modes 0 and 2.
type phaselessPort struct{ spi.Port }

func (p phaselessPort) Connect(speed physic.Frequency, mode spi.Mode, bits int) (spi.Conn, error) {
	if mode&spi.Mode1 != 0 {
		return nil, fmt.Errorf("setting %v: %w", mode, fs.ErrInvalid)
	}
	return p.Port.Connect(speed, mode, bits)
}

// strike makes the emulated devices show a fault. Faults that do not concern a device are handled by the simulator's
// physics.
func (e *emulators) strike(kind sim.FaultKind) {
	if e.adc == nil || e.motion == nil || e.panel == nil {
		return
	}
	switch kind {
	case sim.ADCSilent:
		e.adc.Unplug()
	case sim.ADCFrozen:
		e.adc.Freeze()
	case sim.ADCSpike:
		e.adc.Garble(1)
	case sim.SerialLost:
		e.motion.Unplug()
	case sim.ControllerReset:
		e.motion.BrownOut()
	case sim.EmergencyStop:
		e.panel.Set(panel.EmergencyStop, true)
	case sim.GuardOpen:
		e.panel.Set(panel.Guard, true)
	case sim.LimitSwitch:
		// Under load the crosshead has run onto a switch, and an empty rig has had a wire come loose.
		if forceN := e.wire.GaugeN(); forceN != 0 {
			e.limits.place(forceN < 0)
		} else {
			e.limitWireCut = true
		}
		e.showLimits()
	default:
	}
}

type reversedBridge struct{ plant.Bridge }

func (b reversedBridge) Integral() float64 { return -b.Bridge.Integral() }

type reversedScale struct{ plant.Scale }

func (s reversedScale) Counts() int64 { return -s.Scale.Counts() }

func (e *emulators) bridge() plant.Bridge {
	if e.wiring.ADC.Reversed {
		return reversedBridge{e.wire.Bridge}
	}
	return e.wire.Bridge
}

func (e *emulators) spi(name string) (spi.Port, error) {
	w, timeline := e.wiring, e.wire.Timeline
	var chip interface {
		spi.Port
		strictChip
	}
	switch {
	case name == w.ADC.Bus && w.ADC.Chip == HX711:
		adc := hx711.NewEmulator(timeline, e.bridge(), e.seed, hx711.Options{SamplesPerS: w.ADC.SamplesPerS})
		chip, e.adc = adc, adc
	case name == w.ADC.Bus:
		adc := ads1220.NewEmulator(timeline, e.bridge(), e.seed)
		chip, e.adc, e.ready = adc, adc, adc.DRDY
	case name == w.Encoder.Bus && w.Encoder.Reversed:
		chip = ls7366r.NewEmulator(timeline, reversedScale{e.wire.Scale}, e.seed)
	case name == w.Encoder.Bus:
		chip = ls7366r.NewEmulator(timeline, e.wire.Scale, e.seed)
	default:
		chip = max31865.NewEmulator(timeline, e.wire.AmbientC, e.seed, w.Thermometer.options())
	}
	e.chips = append(e.chips, chip)
	if bus, _ := pi.ParseBus(name); !e.model.HasMode1(bus) {
		return phaselessPort{chip}, nil
	}
	return chip, nil
}

func (e *emulators) i2c(string) (i2c.Bus, error) {
	adc := nau7802.NewEmulator(e.wire.Timeline, e.bridge(), e.seed)
	e.adc, e.chips = adc, append(e.chips, adc)
	return adc, nil
}

func (e *emulators) readyPin(int) (gpio.PinIn, error) { return e.ready, nil }

// panelPins leaves out the switches that the rig does not have, so that their faults go unnoticed, as they would on the
// real rig.
func (e *emulators) panelPins(numbers Pins) (panel.Pins, error) {
	e.panel, e.limitWireCut = panel.NewEmulator(e.wire.Timeline), false
	e.showLimits()
	pins := e.panel.Pins()
	if numbers.Guard == 0 {
		pins.Guard = nil
	}
	if len(numbers.Limits) == 0 {
		pins.Limits = nil
	}
	if numbers.Heartbeat == 0 {
		pins.Heartbeat = nil
	}
	return pins, nil
}

func (e *emulators) serial(name string, mode serialport.Mode) (serialport.Port, error) {
	w, timeline := e.wiring, e.wire.Timeline
	switch m := w.Motion; {
	case e.isDebugConnector(name):
		// Nothing is plugged into the debug connector.
		return serialport.NewLine(timeline, mode, func(byte) {}).Connect(mode), nil
	case name == m.Port && m.Controller == Tic:
		config := tic.FactoryConfig()
		config.Model, config.Baud, config.CRC, config.Reversed = tic.Model(m.Model), m.Baud, m.CRC, m.Reversed
		config.HomingTowards, config.HomingAway = m.MaxSpeedMMPerS/m.StepMM/4, m.MaxSpeedMMPerS/m.StepMM/40
		config.Stopped, config.Switches = e.stopped, e.limits.placed
		e.motion = tic.NewEmulator(timeline, e.limits, config)
		return e.motion.Connect(mode), nil
	case name == m.Port:
		e.motion = grbl.NewEmulator(timeline, gatedMotor{e.limits, e.stopped}, grbl.EmulatorConfig{
			HAL: m.Controller == GRBLHAL, HALBuild: "20260818", Reversed: m.Reversed,
			// The emulator strands jogs far more often than the real firmware, so that even a short run meets the
			// problem.
			StrandEvery: 500,
		})
		return e.motion.Connect(mode), nil
	case w.Oven != nil && name == w.Oven.Port:
		return oven.NewEmulator(timeline, oven.EmulatorConfig{
			Model: oven.Model(w.Oven.Model), Unit: w.Oven.Unit, Mode: mode,
			AmbientC: e.wire.AmbientC(), FullPowerC: 500, TimeConstant: 10 * time.Minute,
		}).Connect(mode), nil
	}
	// The largest gauge of Series 5, with its 5,000 counts.
	const capacityLbF, newtonsPerLbF = 2000, 4.448
	config := mark10.EmulatorConfig{
		Baud: mode.Baud, CapacityLbF: capacityLbF, ResolutionN: math.Round(capacityLbF * newtonsPerLbF / 5000),
	}
	return mark10.NewEmulator(timeline, e.wire.GaugeN, config).Connect(mode), nil
}

func (e *emulators) close() error {
	var errs []error
	for _, chip := range e.chips {
		if err := chip.Rejected(); err != nil {
			errs = append(errs, fmt.Errorf("an emulated chip was misused: %w", err))
		}
	}
	e.chips, e.panel = nil, nil
	return errors.Join(errs...)
}
