package nau7802

import (
	"fmt"
	"time"

	"periph.io/x/conn/v3/i2c"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/pi/pace"
	"github.com/springbench/springbench/drivers/internal/plant"
)

const (
	powerUpTimeout = 20 * time.Millisecond
	// regulatorTime must pass before calibrating, or the zero differs from start to start.
	regulatorTime      = 250 * time.Millisecond
	calibrationTimeout = time.Second
	timedResults       = 64
)

// New resets the chip, tests the bridge for an open wire, calibrates the offset at
// both rates and starts converting at the fast one. It takes about a second and a half.
func New(bus i2c.Bus, clock plant.Clock, options Options) (*Device, error) {
	d := &Device{
		bus: bus, clock: clock,
		fast: setting{control2: rate320, period: time.Second / 320},
		slow: setting{control2: rate20, period: time.Second / 20},
	}
	d.pacer = pace.New(clock, pace.Chip{
		Ready: d.ready, Fetch: d.fetch, Diagnose: d.diagnose, LinearCounts: linearCounts,
	})
	if err := d.powerUp(options); err != nil {
		return nil, err
	}
	clock.Sleep(regulatorTime)
	if err := d.testBridge(); err != nil {
		return nil, err
	}
	for _, s := range []*setting{&d.slow, &d.fast} {
		if err := d.calibrate(s); err != nil {
			return nil, err
		}
	}
	if err := d.run(&d.fast); err != nil {
		return nil, err
	}
	if err := d.pacer.Measure(timedResults); err != nil {
		return nil, err
	}
	return d, nil
}

// powerUp recognises the chip by its behaviour, because its revision register can read wrong after a cold start.
func (d *Device) powerUp(options Options) error {
	if err := d.write(regPower, powerReset, regPower, powerDigital); err != nil {
		return err
	}
	if _, err := d.await(errPowerUp, regPower, powerIsUp, powerIsUp, powerUpTimeout); err != nil {
		return err
	}
	var trim byte
	if options.FilterCapacitor {
		trim = capacitorFitted
	}
	return d.write(regControl1, gain128, regControl2, rate320, regPower, powerOn,
		regChopper, chopperClockOff, regTrim, trim, regPower, powerOn|powerCycle)
}

// testBridge lowers the gain, so that a load does not pass for an open wire.
func (d *Device) testBridge() error {
	if err := d.write(regControl1, gain16, regInputs, burnOutCurrent); err != nil {
		return err
	}
	d.pacer.Restart(d.fast.period, 2*unsettledResults)
	c, err := d.pacer.Next()
	if err != nil {
		return err
	}
	if c.Clipped {
		return drivers.Errorf("nau7802.bridge_open",
			"NAU7802: {cause}: check the load cell's cable", drivers.ErrBridgeOpen)
	}
	if err := d.write(regInputs, 0, regControl1, gain128); err != nil {
		return err
	}
	_, err = d.await(errGain, regControl1, 0xFF, gain128, powerUpTimeout)
	return err
}

// calibrate finds the chip's own offset with its inputs shorted inside, so a load on the cell does no harm.
func (d *Device) calibrate(s *setting) error {
	if err := d.write(regControl2, s.control2, regControl2, s.control2|calibrating); err != nil {
		return err
	}
	control2, err := d.await(errCalibrating, regControl2, ^byte(calibrationFailed), s.control2, calibrationTimeout)
	if err != nil {
		return err
	}
	if control2&calibrationFailed != 0 {
		return drivers.Errorf("nau7802.offset_failed",
			"NAU7802: its offset calibration failed: check its supply, and the load cell's excitation wires "+
				"for a short")
	}
	_, err = d.read(regOffset, len(s.offset))
	s.offset = d.reply
	return err
}

var (
	errPowerUp     = drivers.Errorf("nau7802.no_power_up", "it did not power up")
	errGain        = drivers.Errorf("nau7802.no_gain", "it did not take its gain")
	errCalibrating = drivers.Errorf("nau7802.no_calibration", "it did not finish calibrating")
)

// await polls a register until the masked bits are as wanted.
func (d *Device) await(failure error, register, mask, want byte, timeout time.Duration) (byte, error) {
	deadline := d.clock.Now() + timeout
	for {
		d.clock.Sleep(timeout / 50)
		got, err := d.read(register, 1)
		if err != nil || got&mask == want {
			return got, err
		}
		if d.clock.Now() > deadline {
			return 0, drivers.Errorf("nau7802.not_ready",
				"NAU7802: {cause}: {failure} within {time}; check its supply, and "+
					"that no other chip has address {address}",
				drivers.ErrSilent, failure, timeout, fmt.Sprintf("%#x", address))
		}
	}
}
