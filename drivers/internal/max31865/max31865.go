// Package max31865 drives Maxim's MAX31865 (datasheet 19-6478) as a thermometer with a platinum element.
package max31865

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"github.com/springbench/springbench/drivers/internal/chipfault"

	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/plant"
)

const (
	writeConfig     = 0x80
	writeThresholds = 0x83

	config50Hz       = 0x01
	configClear      = 0x02
	configFaultCycle = 0x04
	configThreeWire  = 0x10
	configContinuous = 0x40
	configBias       = 0x80

	faultHigh    = 0x80
	faultLow     = 0x40
	faultOpen    = 0x20
	faultShort   = 0x18
	faultVoltage = 0x04

	fullScale = 1 << 15
	// A reading beyond these is a fault of the element, not the temperature of a spring.
	coldestC, hottestC = -60, 600

	busSpeed        = physic.MegaHertz
	biasTime        = 10 * time.Millisecond
	faultCycleTime  = 2 * time.Millisecond
	firstResultTime = 70 * time.Millisecond
	maxTries        = 3
)

// Options describe the board and the element. Zero values mean a two-wire PT100, 430 Ω and 50 Hz.
type Options struct {
	// ReferenceOhm is the board's reference resistor.
	ReferenceOhm float64
	// NominalOhm is the element's resistance at 0 °C.
	NominalOhm float64
	// Wires is 2, 3 or 4.
	Wires int
	// MainsHz is 50 or 60.
	MainsHz int
}

func (o Options) withDefaults() Options {
	return Options{cmp.Or(o.ReferenceOhm, 430), cmp.Or(o.NominalOhm, 100), cmp.Or(o.Wires, 2), cmp.Or(o.MainsHz, 50)}
}

func (o Options) check() error {
	switch ratio := o.ReferenceOhm / o.NominalOhm; {
	case !(o.NominalOhm > 0 && ratio >= 2 && ratio <= 10):
		return drivers.Errorf("max31865.bad_reference",
			"MAX31865: a reference of {reference:g} Ω does not suit an element of {element:g} Ω: it should be "+
				"about four times as large", o.ReferenceOhm, o.NominalOhm)
	case o.Wires < 2 || o.Wires > 4:
		return drivers.Errorf("max31865.bad_wires", "MAX31865: an element has 2, 3 or 4 wires, not {wires}", o.Wires)
	case o.MainsHz != 50 && o.MainsHz != 60:
		return drivers.Errorf("max31865.bad_mains",
			"MAX31865: the mains filter is for 50 or 60 Hz, not {mains}", o.MainsHz)
	}
	return nil
}

// Device is a drivers.Thermometer.
type Device struct {
	conn spi.Conn
	// nominalCode is the result at 0 °C.
	nominalCode       float64
	highCode, lowCode uint16
	// board holds the bits of the configuration that never change.
	board          byte
	request, reply [9]byte
}

var _ drivers.Thermometer = (*Device)(nil)

// snapshot is all the chip's registers.
type snapshot struct {
	config, faults          byte
	code, highCode, lowCode uint16
	faulty                  bool
}

// New tests the element's wiring, starts continuous conversion and waits for the first result.
func New(port spi.Port, clock plant.Clock, options Options) (*Device, error) {
	options = options.withDefaults()
	if err := options.check(); err != nil {
		return nil, err
	}
	conn, err := port.Connect(busSpeed, spi.Mode1, 8)
	if err != nil {
		return nil, chipfault.SPISetUp("MAX31865", port, err)
	}
	d := &Device{conn: conn, nominalCode: fullScale * options.NominalOhm / options.ReferenceOhm}
	d.highCode = uint16(min(d.nominalCode*ratioAt(hottestC), fullScale-1))
	d.lowCode = uint16(d.nominalCode * ratioAt(coldestC))
	if options.Wires == 3 {
		d.board |= configThreeWire
	}
	if options.MainsHz == 50 {
		d.board |= config50Hz
	}
	if err := d.start(clock); err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return d, nil
}

func (d *Device) start(clock plant.Clock) error {
	// An earlier run may have left the chip converting, and then its filter must not change.
	old, err := d.read()
	if err != nil {
		return err
	}
	thresholds := binary.BigEndian.AppendUint32([]byte{writeThresholds}, uint32(d.highCode)<<17|uint32(d.lowCode)<<1)
	for _, step := range []struct {
		request []byte
		wait    time.Duration
	}{
		{[]byte{writeConfig, old.config & config50Hz}, 0},
		{thresholds, 0},
		{[]byte{writeConfig, d.board | configBias | configClear}, biasTime},
		// What the fault cycle finds stays latched for the first reading.
		{[]byte{writeConfig, d.board | configBias | configFaultCycle}, faultCycleTime},
		{[]byte{writeConfig, d.running()}, firstResultTime},
	} {
		if err := d.exchange(step.request, nil); err != nil {
			return err
		}
		clock.Sleep(step.wait)
	}
	_, err = d.TemperatureC()
	return err
}

func (d *Device) running() byte { return d.board | configBias | configContinuous }

// TemperatureC returns the latest result at once.
func (d *Device) TemperatureC() (float64, error) {
	var s snapshot
	for range maxTries {
		var err error
		if s, err = d.read(); err != nil {
			return 0, err
		}
		// The settings are read together with the result. If they are right, the result can be trusted.
		if s.config == d.running() && s.highCode == d.highCode && s.lowCode == d.lowCode {
			return d.convert(s)
		}
	}
	if s == (snapshot{highCode: fullScale - 1}) {
		return 0, drivers.Errorf("max31865.lost_settings",
			"MAX31865: {cause} and lost its settings: check its supply, then start again", drivers.ErrRestarted)
	}
	return 0, drivers.Errorf("max31865.miswired",
		"MAX31865: {cause}: its registers read {got}; check its power, chip select and SPI wires",
		drivers.ErrSilent, fmt.Sprintf("% X", d.reply[1:]))
}

func (d *Device) convert(s snapshot) (float64, error) {
	var cause error
	// The raw result is checked as well as the fault flags, because after they are cleared the flags stay clear until
	// the next conversion.
	switch {
	case s.faults&faultVoltage != 0:
		cause = drivers.Errorf("max31865.overvoltage",
			"MAX31865: an input is outside the supply: check the element's cable for contact with a live wire")
	case s.faults&(faultHigh|faultOpen) != 0 || s.code >= d.highCode:
		cause = drivers.Errorf("max31865.open",
			"MAX31865: the element or one of its leads is open: check its cable, and the reference resistor's value")
	case s.faults&(faultLow|faultShort) != 0 || s.code <= d.lowCode:
		cause = drivers.Errorf("max31865.shorted",
			"MAX31865: the element or one of its leads is shorted: check its cable, and the board's jumpers "+
				"for the number of wires")
	case s.faulty:
		cause = drivers.Errorf("max31865.fault", "MAX31865: the chip reports a fault: check the element's cable")
	default:
		return celsiusAt(float64(s.code) / d.nominalCode), nil
	}
	// Faults latch, so without clearing them a mended element would never read again.
	return 0, errors.Join(cause, d.exchange([]byte{writeConfig, d.running() | configClear}, nil))
}

// Close switches the bias off. The port stays open.
func (d *Device) Close() error { return d.exchange([]byte{writeConfig, d.board}, nil) }

func (d *Device) read() (snapshot, error) {
	err := d.exchange(d.request[:], d.reply[:])
	code := func(at int) uint16 { return binary.BigEndian.Uint16(d.reply[at:]) >> 1 }
	return snapshot{
		config: d.reply[1], code: code(2), faulty: d.reply[3]&1 != 0,
		highCode: code(4), lowCode: code(6), faults: d.reply[8] &^ 0x03,
	}, err
}

func (d *Device) exchange(request, reply []byte) error {
	if err := d.conn.Tx(request, reply); err != nil {
		return chipfault.SPITransfer("MAX31865", err)
	}
	return nil
}
