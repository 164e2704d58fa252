// Package nau7802 drives Nuvoton's NAU7802 (datasheet 1.7) as a force sensor, on channel 1 at a gain of 128.
//
// The chip's regulator excites the bridge. Results are polled, since the DRDY pin
// gives no clean edges at the fast rate; run the bus at 400 kHz.
package nau7802

import (
	"fmt"
	"time"

	"periph.io/x/conn/v3/i2c"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/pi/pace"
	"github.com/springbench/springbench/drivers/internal/plant"
)

// CountsPerMVPerV is the sensitivity at the driver's gain.
const CountsPerMVPerV = 128 * (1 << 24) / 1000.0

const (
	// linearCounts stops short of full scale, because the offset correction shifts the codes at which the chip clips.
	linearCounts = (1 << 23) * 98 / 100
	// unsettledResults is how many results are dropped after a change. The datasheet trusts the sixth.
	unsettledResults = 5
	// delayPeriods is assumed from chips of this kind: the datasheet does not describe the filter.
	delayPeriods = 2
)

// Options describe the board.
type Options struct {
	// FilterCapacitor says that a capacitor is fitted across the pins of channel 2.
	FilterCapacitor bool
}

// setting is one of the two rates.
type setting struct {
	control2 byte
	period   time.Duration
	// offset is the chip's own calibration at this rate.
	offset [3]byte
}

// Device is a drivers.ForceSensor.
type Device struct {
	bus        i2c.Bus
	clock      plant.Clock
	pacer      *pace.Pacer
	fast, slow setting
	register   [1]byte
	reply      [3]byte
}

// Next waits for a new conversion.
func (d *Device) Next() (drivers.Conversion, error) { return d.pacer.Next() }

// SetRate chooses 320 or 20 samples/s. The next result comes six periods later.
func (d *Device) SetRate(rate drivers.Rate) error {
	s := &d.fast
	if rate == drivers.Slow {
		s = &d.slow
	}
	// Each rate needs its own offset. Calibrating now would leave a loaded spring unwatched.
	if err := d.write(regOffset, s.offset[0], regOffset+1, s.offset[1], regOffset+2, s.offset[2]); err != nil {
		return err
	}
	return d.run(s)
}

// Timing describes the present rate.
func (d *Device) Timing() drivers.Timing {
	return drivers.Timing{Period: d.pacer.Period(), Delay: delayPeriods * d.pacer.Period()}
}

// Close powers the chip and the bridge down. The bus stays open.
func (d *Device) Close() error { return d.write(regPower, 0) }

func (d *Device) run(s *setting) error {
	if err := d.write(regControl2, s.control2); err != nil {
		return err
	}
	d.pacer.Restart(s.period, unsettledResults)
	// A result of the old rate must not count as one of the new.
	_, err := d.read(regResult, 3)
	return err
}

func (d *Device) ready() bool { return d.powerIs(powerRunning | powerHasResult) }

// fetch looks at the power register once more, which a brown-out during the read would have cleared.
func (d *Device) fetch() ([3]byte, bool) {
	_, err := d.read(regResult, 3)
	result := d.reply
	return result, err == nil && d.powerIs(powerRunning)
}

func (d *Device) powerIs(want byte) bool {
	got, err := d.read(regPower, 1)
	return err == nil && got == want
}

func (d *Device) diagnose() error {
	got, err := d.read(regPower, 1)
	switch {
	case err != nil:
		return err
	case got == 0:
		return drivers.Errorf("nau7802.lost_settings",
			"NAU7802: {cause} and lost its settings: check its supply, then start again", drivers.ErrRestarted)
	}
	return drivers.Errorf("nau7802.no_results",
		"NAU7802: {cause} with sound results (PU_CTRL reads {got}): keep the I2C wires short and run the bus "+
			"at 400 kHz", drivers.ErrSilent, fmt.Sprintf("%02X", got))
}

// read fills reply from consecutive registers, and returns the first.
func (d *Device) read(register byte, count int) (byte, error) {
	d.register[0] = register
	if err := d.bus.Tx(address, d.register[:], d.reply[:count]); err != nil {
		return 0, d.busError(err)
	}
	return d.reply[0], nil
}

// write takes pairs of register and value.
func (d *Device) write(pairs ...byte) error {
	for ; len(pairs) > 0; pairs = pairs[2:] {
		if err := d.bus.Tx(address, pairs[:2], nil); err != nil {
			return d.busError(err)
		}
	}
	return nil
}

func (d *Device) busError(err error) error {
	return drivers.Errorf("nau7802.absent",
		"NAU7802: {cause} at address {address} on {bus} ({detail}): check its power, SDA and SCL",
		drivers.ErrSilent, fmt.Sprintf("%#x", address), d.bus, err)
}
