package hardware

import (
	"errors"
	"fmt"
	"io"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/spi"

	"github.com/springbench/springbench/drivers"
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
)

// board is where a rig's buses, pins and ports come from. It knows them by the names in the Wiring.
type board interface {
	// admit refuses a wiring that cannot work on the board.
	admit() error
	inspect() BoardReport
	// explainSilence gives the board's own reason why nothing answers on a serial port, or nil.
	explainSilence(port string) error
	spi(name string) (spi.Port, error)
	i2c(name string) (i2c.Bus, error)
	readyPin(bcm int) (gpio.PinIn, error)
	panelPins(Pins) (panel.Pins, error)
	serial(name string, mode serialport.Mode) (serialport.Port, error)
	// close lets go of the buses and pins, and reports any misuse of them. Serial ports belong to their drivers.
	close() error
}

// Rig opens a wiring's devices, together or one by one. Opening moves nothing.
type Rig struct {
	wiring Wiring
	board  board
	clock  plant.Clock
	opened []io.Closer
}

// Now is the time on the rig's monotonic clock.
func (r *Rig) Now() time.Duration { return r.clock.Now() }

// Sleep waits on that clock. It is for code that is not paced by the ADC's samples.
func (r *Rig) Sleep(d time.Duration) { r.clock.Sleep(d) }

// Open opens every device but the gauge. The axis comes first, since opening it also brakes it.
func (r *Rig) Open() (drivers.Set, error) {
	set := drivers.Set{Clock: r.clock}
	err := r.board.admit()
	if err == nil {
		set.Axis, err = r.OpenAxis()
	}
	if err == nil {
		set.Encoder, err = r.OpenEncoder()
	}
	if err == nil && r.wiring.Thermometer != nil {
		set.Thermometer, err = r.OpenThermometer()
	}
	if err == nil && r.wiring.Oven != nil {
		set.Oven, err = r.OpenOven()
	}
	if err == nil {
		set.Force, err = r.OpenForceSensor()
	}
	if err == nil {
		set.Interlocks, set.Panel, err = r.OpenPanel()
	}
	if err != nil {
		return drivers.Set{}, errors.Join(err, r.Close())
	}
	return set, nil
}

// Close brakes the axis, which keeps its torque, switches the oven off, and lets go of everything.
// The rig can then be opened again.
func (r *Rig) Close() error {
	var errs []error
	for _, device := range r.opened {
		errs = append(errs, device.Close())
	}
	r.opened = nil
	return errors.Join(append(errs, r.board.close())...)
}

// keep notes a device for Close.
func keep[Device io.Closer](r *Rig, device Device) Device {
	r.opened = append(r.opened, device)
	return device
}

// whySilent replaces a driver's guess about the wiring by the board's own reason for a silent port, if it has one.
func (r *Rig) whySilent(port string, err error) error {
	if errors.Is(err, drivers.ErrSilent) {
		if reason := r.board.explainSilence(port); reason != nil {
			return fmt.Errorf("%w: %w", drivers.ErrSilent, reason)
		}
	}
	return err
}

type closingSensor interface {
	drivers.ForceSensor
	io.Closer
}

// OpenForceSensor opens the load cell's ADC.
func (r *Rig) OpenForceSensor() (drivers.ForceSensor, error) {
	sensor, err := r.openADC()
	if err != nil {
		return nil, drivers.Errorf("hardware.adc", "load cell ADC on {bus}: {cause}", r.wiring.ADC.Bus, err)
	}
	if keep(r, sensor); r.wiring.ADC.Reversed {
		return reversedSensor{sensor}, nil
	}
	return sensor, nil
}

func (r *Rig) openADC() (closingSensor, error) {
	adc := r.wiring.ADC
	if adc.Chip == NAU7802 {
		bus, err := r.board.i2c(adc.Bus)
		if err != nil {
			return nil, err
		}
		return nau7802.New(bus, r.clock, nau7802.Options{FilterCapacitor: adc.FilterCapacitor})
	}
	port, err := r.board.spi(adc.Bus)
	if err != nil {
		return nil, err
	}
	if adc.Chip == HX711 {
		return hx711.New(port, r.clock, hx711.Options{SamplesPerS: adc.SamplesPerS})
	}
	ready, err := r.board.readyPin(adc.ReadyPin)
	if err != nil {
		return nil, err
	}
	return ads1220.New(port, ready, r.clock, ads1220.Options{SupplyV: adc.SupplyV})
}

type reversedSensor struct{ drivers.ForceSensor }

func (s reversedSensor) Next() (drivers.Conversion, error) {
	conversion, err := s.ForceSensor.Next()
	conversion.Counts = -conversion.Counts
	return conversion, err
}

func (s Serial) mode() serialport.Mode {
	mode := serialport.Mode{Baud: s.Baud}
	switch s.Parity {
	case "even":
		mode.Parity = serialport.EvenParity
	case "odd":
		mode.Parity = serialport.OddParity
	}
	return mode
}

type closingAxis interface {
	drivers.Axis
	io.Closer
}

// OpenAxis opens the motion controller. The axis is also a drivers.Homer.
func (r *Rig) OpenAxis() (drivers.Axis, error) {
	m := r.wiring.Motion
	var axis closingAxis
	port, err := r.board.serial(m.Port, m.mode())
	if err == nil && m.Controller == Tic {
		axis, err = tic.Open(port, r.clock, tic.Options{
			Options: m.options(), Model: tic.Model(m.Model), CurrentMA: m.CurrentMA, Microsteps: m.Microsteps,
			CRC: m.CRC,
		})
	} else if err == nil {
		axis, err = grbl.Open(port, r.clock, m.options())
	}
	if err != nil {
		return nil, drivers.Errorf("hardware.motion",
			"motion controller on {port}: {cause}", m.Port, r.whySilent(m.Port, err))
	}
	return keep(r, axis), nil
}

// OpenEncoder opens the linear scale's counter.
func (r *Rig) OpenEncoder() (drivers.Encoder, error) {
	e := r.wiring.Encoder
	var device *ls7366r.Device
	port, err := r.board.spi(e.Bus)
	if err == nil {
		device, err = ls7366r.New(port, ls7366r.Options{MMPerCount: e.ResolutionMM, Reversed: e.Reversed})
	}
	if err != nil {
		return nil, drivers.Errorf("hardware.encoder", "encoder on {bus}: {cause}", e.Bus, err)
	}
	return keep(r, device), nil
}

// OpenPanel opens the safety inputs, the start button and the lamps.
func (r *Rig) OpenPanel() (drivers.Interlocks, drivers.Panel, error) {
	// A switch on the wrong line would open without an error, and never demand a stop.
	if err := r.board.admit(); err != nil {
		return nil, nil, err
	}
	var device *panel.Device
	pins, err := r.board.panelPins(r.wiring.Pins)
	if err == nil {
		device, err = panel.New(pins, r.clock)
	}
	if err != nil {
		return nil, nil, drivers.Errorf("hardware.panel", "switches and lamps: {cause}", err)
	}
	return keep(r, device), device, nil
}

func notWired(table string) error {
	return drivers.Errorf("hardware.not_wired", "{table}: the rig file has no such device: add its table", table)
}

// OpenThermometer opens the room's thermometer.
func (r *Rig) OpenThermometer() (drivers.Thermometer, error) {
	t := r.wiring.Thermometer
	if t == nil {
		return nil, notWired("thermometer")
	}
	var device *max31865.Device
	port, err := r.board.spi(t.Bus)
	if err == nil {
		device, err = max31865.New(port, r.clock, t.options())
	}
	if err != nil {
		return nil, drivers.Errorf("hardware.thermometer", "thermometer on {bus}: {cause}", t.Bus, err)
	}
	return keep(r, device), nil
}

func (t Thermometer) options() max31865.Options {
	return max31865.Options{ReferenceOhm: t.ReferenceOhm, NominalOhm: t.NominalOhm, Wires: t.Wires, MainsHz: t.MainsHz}
}

// OpenOven opens the oven's controller.
func (r *Rig) OpenOven() (drivers.Oven, error) {
	o := r.wiring.Oven
	if o == nil {
		return nil, notWired("oven")
	}
	var device *oven.Oven
	port, err := r.board.serial(o.Port, o.mode())
	if err == nil {
		device, err = oven.Open(port, r.clock, oven.Options{Model: oven.Model(o.Model), Unit: o.Unit})
	}
	if err != nil {
		return nil, drivers.Errorf("hardware.oven", "oven on {port}: {cause}", o.Port, r.whySilent(o.Port, err))
	}
	return keep(r, device), nil
}

// GaugeIdentity is what a reference gauge tells of itself.
type GaugeIdentity struct {
	// Name has the maker, model and serial number.
	Name      string
	CapacityN float64
}

// OpenGauge opens the reference gauge.
func (r *Rig) OpenGauge() (drivers.Gauge, GaugeIdentity, error) {
	g := r.wiring.Gauge
	if g == nil {
		return nil, GaugeIdentity{}, notWired("gauge")
	}
	var device *mark10.Gauge
	port, err := r.board.serial(g.Port, g.mode())
	if err == nil {
		device, err = mark10.Open(port, r.clock)
	}
	if err != nil {
		return nil, GaugeIdentity{}, drivers.Errorf("hardware.gauge",
			"gauge on {port}: {cause}", g.Port, r.whySilent(g.Port, err))
	}
	id := keep(r, device).Identity()
	return device, GaugeIdentity{
		Name: fmt.Sprintf("Mark-10 %s no. %s", id.Model, id.Serial), CapacityN: id.CapacityN,
	}, nil
}
