// Package oven drives a temperature controller over Modbus RTU, and emulates one.
// Nothing has been tried on a controller.
//
// These controllers have no watchdog: if the host dies, the oven stays at its setpoint.
package oven

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/springbench/springbench/drivers"

	"github.com/springbench/springbench/drivers/internal/plant"
	"github.com/springbench/springbench/drivers/internal/serialport"
)

const (
	// MaxAge is the greatest age of a temperature.
	MaxAge = 3 * time.Second
	// pollPeriod is the time between rounds; a DTB measures every 0.4 s.
	pollPeriod = time.Second
	startLimit = 5 * time.Second

	coldestC, hottestC = -200, 1800
)

var errClosed = errors.New("oven: the oven is closed: open it again")

// Options name the controller.
type Options struct {
	Model Model
	// Unit is the Modbus address, from 1 to 247.
	Unit int
}

// order is what a setting should be.
type order struct {
	given bool
	value uint16
	// owed says that the setting has yet to be written.
	owed bool
}

// Oven is a drivers.Oven. A fault latches until it is opened again, but Off and Close still try to stop the heat.
type Oven struct {
	bus
	registers
	countsPerC float64
	fault      error

	// item is the subject of the exchange under way, or of the next read.
	item    int
	writing bool
	// armed says that the controller has the setpoint that this driver wrote, so the heating may be switched on.
	armed   bool
	roundAt time.Duration
	values  [itemCount]uint16
	orders  [itemCount]order

	// unprovenAt is when the measured value in values was asked for.
	unprovenAt, measuredAt time.Duration
	measuredC              float64
}

// Open checks the controller and takes a first reading. It changes nothing.
// It owns the port, and closes it if it fails.
func Open(port serialport.Port, clock plant.Clock, options Options) (*Oven, error) {
	o := &Oven{bus: bus{port: port, clock: clock, unit: byte(options.Unit)}, countsPerC: 10}
	if err := o.start(options); err != nil {
		return nil, errors.Join(fmt.Errorf("oven: %w", err), port.Close())
	}
	return o, nil
}

func (o *Oven) start(options Options) (err error) {
	if options.Unit < 1 || options.Unit > 247 {
		return drivers.Errorf("oven.bad_address",
			"{address} is no Modbus address: give the controller's, from 1 to 247", options.Unit)
	}
	if o.registers, err = options.Model.registers(); err != nil {
		return err
	}
	for _, d := range o.demands {
		value, err := o.get(d.point)
		if err != nil {
			return err
		}
		if value < d.least || value > d.most {
			return drivers.Errorf("oven.wrong_setting",
				"the controller has {value} at address {address}: {remedy}", value, d.address, d.remedy)
		}
		if o.decimals != nil && d.point == *o.decimals {
			o.countsPerC = math.Pow10(int(value))
		}
	}
	for deadline := o.clock.Now() + startLimit; ; o.clock.Sleep(pollPeriod) {
		if err := o.refresh(); !errors.Is(err, errStarting) || o.clock.Now() > deadline {
			return err
		}
	}
}

// TemperatureC returns the last reading at once and keeps the exchanges going.
// Only if it is called too seldom to stay within MaxAge does it wait for a new one.
func (o *Oven) TemperatureC() (float64, error) {
	if o.fault == nil {
		o.latch(o.service())
	}
	if o.fault == nil && o.clock.Now()-o.measuredAt > MaxAge {
		o.latch(o.catchUp())
	}
	if o.fault != nil {
		return 0, o.fault
	}
	return o.measuredC, nil
}

// HeatTo returns at once. Later calls of TemperatureC carry the writes through and read them back.
func (o *Oven) HeatTo(targetC float64) error {
	if o.fault != nil {
		return o.fault
	}
	if !(targetC >= 0 && targetC <= hottestC) {
		return drivers.Errorf("oven.bad_setpoint",
			"oven: {setpoint:g} °C is no setpoint: choose from 0 to {highest} °C", targetC, hottestC)
	}
	o.want(itemSetpoint, uint16(math.Round(targetC*o.countsPerC)))
	o.want(itemRun, o.run)
	o.latch(o.service())
	return o.fault
}

// Off waits until the controller confirms, because no later call may come to carry it through.
func (o *Oven) Off() error {
	if errors.Is(o.fault, errClosed) {
		return errClosed
	}
	// The bus must fall silent first. The answer to the exchange under way is no longer needed.
	_, _ = o.finish()
	o.orders, o.item = [itemCount]order{itemRun: {given: true, value: o.stop}}, itemMeasured
	o.armed = false
	running, err := o.get(o.items[itemRun])
	if err == nil && running != o.stop {
		o.write(o.items[itemRun], o.stop)
		if _, err = o.finish(); err == nil {
			running, err = o.get(o.items[itemRun])
		}
	}
	if err == nil {
		err = o.accept(itemRun, running)
	}
	if err != nil {
		o.latch(err)
		return drivers.Errorf("oven.still_on", "oven: the heat may still be on, so switch it off by hand: {cause}", err)
	}
	return nil
}

// Close switches the heat off and lets go of the port.
func (o *Oven) Close() error {
	if errors.Is(o.fault, errClosed) {
		return nil
	}
	err := o.Off()
	o.fault = errClosed
	return errors.Join(err, o.port.Close())
}

func (o *Oven) latch(err error) {
	if err != nil && o.fault == nil {
		o.fault = fmt.Errorf("oven: %w", err)
	}
}
