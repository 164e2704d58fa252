// Package ads1220 drives TI's ADS1220 (datasheet SBAS501B) as a force sensor.
//
// The bridge's signal goes to AIN0 and AIN1. It is excited from AVDD, which also
// feeds REFP0 and REFN0, so that results are ratiometric. DRDY needs a GPIO line.
package ads1220

import (
	"fmt"
	"time"

	"github.com/springbench/springbench/drivers/internal/chipfault"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/pi/pace"
	"github.com/springbench/springbench/drivers/internal/plant"
)

// CountsPerMVPerV is the sensitivity at the driver's gain of 128.
const CountsPerMVPerV = 128 * (1 << 23) / 1000.0

const (
	cmdPowerDown = 0x02
	cmdReset     = 0x06
	cmdStart     = 0x08
	cmdReadData  = 0x10
	cmdReadAll   = 0x23
	cmdWriteAll  = 0x43

	busSpeed  = 2 * physic.MegaHertz
	resetTime = 100 * time.Microsecond
	// headroomV is how far below its supply the amplifier stops being linear.
	headroomV = 0.4
	// timedResults is how many results are timed to measure the chip's oscillator. They take about a fifth of a second.
	timedResults = 64
)

type registers [4]byte

// setting is a way to run the chip. Periods come from the datasheet's clock counts, since its nominal
// rates are rounded.
type setting struct {
	registers registers
	period    time.Duration
}

var (
	fast = setting{registers{0x0E, 0x74, 0x40, 0x00}, 11832 * time.Second / 4_096_000}
	// slow rejects both 50 and 60 Hz.
	slow = setting{registers{0x0E, 0x04, 0x50, 0x00}, 204768 * time.Second / 4_096_000}
	// burnOut is the setting for the test for an open wire. Its gain is only 16, so that neither a load nor the
	// filter's resistors look like one.
	burnOut = setting{registers{0x08, 0x75, 0x40, 0x00}, fast.period}
)

// Options describe the board.
type Options struct {
	// SupplyV is AVDD. Zero means 5 V.
	SupplyV float64
}

// Device is a drivers.ForceSensor.
type Device struct {
	conn    spi.Conn
	drdy    gpio.PinIn
	pacer   *pace.Pacer
	setting setting
	// request reads the result and then the registers. Correct registers show that the result can be trusted.
	request, reply [9]byte
}

// New resets the chip, tests the bridge for an open wire and starts converting at the fast rate.
func New(port spi.Port, drdy gpio.PinIn, clock plant.Clock, options Options) (*Device, error) {
	if options.SupplyV == 0 {
		options.SupplyV = 5
	}
	if !(options.SupplyV >= 2.3 && options.SupplyV <= 5.5) {
		return nil, drivers.Errorf("ads1220.bad_supply",
			"ADS1220: a supply of {supply:g} V is outside 2.3 to 5.5 V", options.SupplyV)
	}
	if drdy == nil {
		return nil, drivers.Errorf("ads1220.no_ready_line",
			"ADS1220: wire DRDY to a GPIO line, since nothing else tells a new result from an old one")
	}
	// With the pull-up, a loose wire on the ready line gives no results. Without it, results would seem to be ready all
	// the time.
	if err := drdy.In(gpio.PullUp, gpio.FallingEdge); err != nil {
		return nil, drivers.Errorf("ads1220.ready_line_refused",
			"ADS1220: cannot watch DRDY on {line}: {cause}; check that nothing else uses the line", drdy.Name(), err)
	}
	conn, err := port.Connect(busSpeed, spi.Mode1, 8)
	if err != nil {
		return nil, chipfault.SPISetUp("ADS1220", port, err)
	}
	d := &Device{conn: conn, drdy: drdy, request: [9]byte{0: cmdReadData, 4: cmdReadAll}}
	d.pacer = pace.New(clock, pace.Chip{
		Ready: d.ready, Fetch: d.fetch, Diagnose: d.diagnose, Edges: drdy,
		LinearCounts: int32((1 - headroomV/options.SupplyV) * (1 << 23)),
	})
	if err := d.send(cmdReset); err != nil {
		return nil, err
	}
	clock.Sleep(resetTime)
	if err := d.testBridge(); err != nil {
		return nil, err
	}
	if err := d.run(fast, 1); err != nil {
		return nil, err
	}
	if err := d.pacer.Measure(timedResults); err != nil {
		return nil, err
	}
	return d, nil
}

func (d *Device) testBridge() error {
	// The current needs a few conversions to charge the input filter of an open wire.
	if err := d.run(burnOut, 8); err != nil {
		return err
	}
	c, err := d.pacer.Next()
	if err == nil && c.Clipped {
		err = drivers.Errorf("ads1220.bridge_open",
			"ADS1220: {cause}, or REFP0 has no excitation: check the load cell's cable", drivers.ErrBridgeOpen)
	}
	return err
}

// run configures the chip and starts it.
func (d *Device) run(s setting, unsettled int) error {
	d.setting = s
	if err := d.send(append([]byte{cmdWriteAll}, s.registers[:]...)...); err != nil {
		return err
	}
	got, err := d.readBack()
	if err != nil {
		return err
	}
	if got != s.registers {
		return d.miswired(got)
	}
	d.pacer.Restart(s.period, unsettled)
	return d.send(cmdStart)
}

// Next waits for a new conversion.
func (d *Device) Next() (drivers.Conversion, error) { return d.pacer.Next() }

// SetRate chooses 346 or 20 samples/s. The filter settles at once, so no result is lost.
func (d *Device) SetRate(rate drivers.Rate) error {
	// The registers are checked first, because writing them would hide that a brown-out had cleared them.
	if got, err := d.readBack(); err != nil || got != d.setting.registers {
		return d.diagnose()
	}
	if rate == drivers.Slow {
		return d.run(slow, 0)
	}
	return d.run(fast, 0)
}

// Timing describes a filter that averages over one period.
func (d *Device) Timing() drivers.Timing {
	return drivers.Timing{Period: d.pacer.Period(), Delay: d.pacer.Period() / 2}
}

// Close powers the chip down. The port stays open.
func (d *Device) Close() error { return d.send(cmdPowerDown) }

func (d *Device) ready() bool { return d.drdy.Read() == gpio.Low }

// fetch checks the registers with every result, because after a brown-out the chip sends one at a gain of 1.
func (d *Device) fetch() ([3]byte, bool) {
	err := d.conn.Tx(d.request[:], d.reply[:])
	// Reading a result raises DRDY. If the line stays low, which is also how a failed read looks, there was no new
	// result.
	return [3]byte(d.reply[1:]), err == nil && registers(d.reply[5:]) == d.setting.registers && !d.ready()
}

func (d *Device) diagnose() error {
	got, err := d.readBack()
	switch {
	case err != nil:
		return err
	case got == d.setting.registers:
		return drivers.Errorf("ads1220.no_results",
			"ADS1220: {cause} with sound results: check the DRDY wire to {line}, and keep the SPI wires short",
			drivers.ErrSilent, d.drdy.Name())
	case got == registers{} && d.takesWrites():
		return drivers.Errorf("ads1220.lost_settings",
			"ADS1220: {cause} and lost its settings: check its supply, then start again", drivers.ErrRestarted)
	}
	return d.miswired(got)
}

// takesWrites tests whether the chip accepts a write. That distinguishes a chip that has been reset from a data line
// that is stuck low. It leaves the registers at zero.
func (d *Device) takesWrites() bool {
	probe := []byte{cmdWriteAll, 0x0E, 0, 0, 0, cmdReadAll, 0, 0, 0, 0, cmdWriteAll, 0, 0, 0, 0}
	reply := make([]byte, len(probe))
	return d.conn.Tx(probe, reply) == nil && registers(reply[6:]) == registers(probe[1:])
}

// readBack looks again if the registers seem wrong, since one reply may be noise.
func (d *Device) readBack() (registers, error) {
	var reply [5]byte
	for range 2 {
		if err := d.conn.Tx([]byte{cmdReadAll, 0, 0, 0, 0}, reply[:]); err != nil {
			return registers{}, busError(err)
		}
		if registers(reply[1:]) == d.setting.registers {
			break
		}
	}
	return registers(reply[1:]), nil
}

func (d *Device) miswired(got registers) error {
	return drivers.Errorf("ads1220.miswired",
		"ADS1220: {cause}: its registers read {got} instead of {wanted}; check its power, wiring and solder joints",
		drivers.ErrSilent, fmt.Sprintf("% X", got), fmt.Sprintf("% X", d.setting.registers))
}

func (d *Device) send(request ...byte) error {
	if err := d.conn.Tx(request, nil); err != nil {
		return busError(err)
	}
	return nil
}

func busError(err error) error {
	return chipfault.SPITransfer("ADS1220", err)
}
