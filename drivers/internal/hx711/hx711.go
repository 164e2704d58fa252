// Package hx711 drives Avia's HX711 (datasheet V2.0) as a force sensor, on channel A at a gain of 128.
//
// A clock pulse longer than 60 µs powers the chip down, and Linux cannot promise a
// shorter one on a GPIO line. So the SPI controller makes the pulses: MOSI goes to
// PD_SCK and MISO to DOUT. The chip has no select line, and needs the bus to itself.
package hx711

import (
	"bytes"
	"errors"
	"time"

	"github.com/springbench/springbench/drivers/internal/chipfault"

	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/pi/pace"
	"github.com/springbench/springbench/drivers/internal/plant"
)

// CountsPerMVPerV is the sensitivity at a gain of 128.
const CountsPerMVPerV = 128 * (1 << 24) / 1000.0

const (
	// busSpeed gives DOUT 1 µs to follow a pulse, ten times what it needs.
	busSpeed = 500 * physic.KiloHertz
	// resetBytes is how many bytes of ones reset the chip. They hold its clock high for 128 µs.
	resetBytes = 8
	// settlingPeriods is the length of the filter.
	settlingPeriods = 4
	// fewestTimed is the least number of results that are timed to measure the oscillator. It applies at the slow rate.
	fewestTimed = 8
)

// Options describe the board.
type Options struct {
	// SamplesPerS is 10 or 80, as the board's RATE pin is tied.
	SamplesPerS int
}

// Device is a drivers.ForceSensor.
type Device struct {
	conn    spi.Conn
	pacer   *pace.Pacer
	options Options
	// request is the frame that reads a result. It samples DOUT, sends 24 clock pulses for the data and one that keeps
	// the gain, and samples DOUT again.
	request, reply [9]byte
	// look is the frame that samples DOUT without a clock pulse. It is two bytes long, so that noise is unlikely to be
	// mistaken for a ready result.
	look [2]byte
	// outOfStep says that DOUT stayed low after a frame. More pulses would only read ones.
	outOfStep bool
	busErr    error
}

// New resets the chip, lets it settle, and checks that it runs at the board's rate.
func New(port spi.Port, clock plant.Clock, options Options) (*Device, error) {
	if options.SamplesPerS != 10 && options.SamplesPerS != 80 {
		return nil, drivers.Errorf("hx711.bad_rate",
			"HX711: the rate is 10 samples/s with the RATE pin low or 80 with it high, not {rate}",
			options.SamplesPerS)
	}
	d := &Device{options: options, request: [9]byte{0x00, 0xAA, 0xAA, 0xAA, 0xAA, 0xAA, 0xAA, 0x80, 0x00}}
	var err error
	if d.conn, err = port.Connect(busSpeed, spi.Mode0, 8); err != nil {
		return nil, chipfault.SPISetUp("HX711", port, err)
	}
	d.pacer = pace.New(clock, pace.Chip{Ready: d.ready, Fetch: d.fetch, Diagnose: d.diagnose, LinearCounts: 1<<23 - 1})
	if err = d.reset(); err == nil {
		err = d.pacer.Measure(max(fewestTimed, options.SamplesPerS/2))
	}
	if err != nil {
		return nil, err
	}
	return d, nil
}

// Next waits for a new conversion. The chip keeps no settings, so a brown-out shows only as a silence.
func (d *Device) Next() (drivers.Conversion, error) { return d.pacer.Next() }

// SetRate changes nothing, since the board fixes the rate.
func (d *Device) SetRate(drivers.Rate) error { return nil }

// Timing takes the filter to be symmetric over its settling time.
func (d *Device) Timing() drivers.Timing {
	period := d.pacer.Period()
	return drivers.Timing{Period: period, Delay: settlingPeriods * period / 2}
}

// Close leaves the chip running, since MOSI cannot hold its clock high. The port stays open.
func (d *Device) Close() error { return nil }

func (d *Device) reset() error {
	d.outOfStep, d.busErr = false, nil
	d.pacer.Restart(time.Second/time.Duration(d.options.SamplesPerS), settlingPeriods)
	if err := d.conn.Tx(append(bytes.Repeat([]byte{0xFF}, resetBytes), 0x00), nil); err != nil {
		return chipfault.SPITransfer("HX711", err)
	}
	return nil
}

func (d *Device) ready() bool {
	return !d.outOfStep && d.exchange(d.look[:]) && [2]byte(d.reply[:]) == [2]byte{}
}

func (d *Device) fetch() (result [3]byte, sound bool) {
	if !d.exchange(d.request[:]) {
		return result, false
	}
	// DOUT is low before the frame, and high from the 25th pulse.
	ended := d.reply[7] == 0xFF && d.reply[8] == 0xFF
	sound = d.reply[0] == 0x00 && ended
	for i, pairs := range d.reply[1:7] {
		// Each bit is seen twice, during its pulse and after it.
		sound = sound && pairs>>1&0x55 == pairs&0x55
		result[i/2] = result[i/2]<<4 | pairs>>3&8 | pairs>>2&4 | pairs>>1&2 | pairs&1
	}
	d.outOfStep = !ended && d.ready()
	return result, sound
}

func (d *Device) exchange(request []byte) bool {
	d.busErr = d.conn.Tx(request, d.reply[:len(request)])
	return d.busErr == nil
}

// diagnose also resets the chip, since nothing else brings it back into step with the driver.
func (d *Device) diagnose() error {
	err := drivers.Errorf("hx711.no_results",
		"HX711: {cause} with sound results at {rate} samples/s: check its power, its RATE pin, DOUT to MISO, "+
			"and that MOSI rests low", drivers.ErrSilent, d.options.SamplesPerS)
	if d.outOfStep {
		err = drivers.Errorf("hx711.output_low",
			"HX711: {cause} to its clock, for DOUT stays low: check its power, PD_SCK to MOSI and DOUT to MISO",
			drivers.ErrSilent)
	}
	busErr := d.busErr
	return errors.Join(err, busErr, d.reset())
}
