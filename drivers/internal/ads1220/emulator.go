package ads1220

import (
	"errors"
	"fmt"
	"math"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"github.com/springbench/springbench/drivers/internal/fakebus"
	"github.com/springbench/springbench/drivers/internal/plant"
)

// The emulated board: a 350 Ω bridge on AIN0 and AIN1, excited from AVDD, which is also REFP0.
const (
	boardSupplyV   = 5.0
	boardBridgeOhm = 350.0
)

// The datasheet's tables by DR, in normal mode. Turbo mode halves the clocks.
var (
	conversionClocks = [7]int64{204768, 91120, 46128, 23664, 12464, 6896, 4144}
	normalNoiseUV    = [7]float64{0.09, 0.12, 0.18, 0.26, 0.34, 0.55, 0.70}
	turboNoiseUV     = [7]float64{0.09, 0.15, 0.24, 0.28, 0.41, 0.57, 0.82}
)

// Emulator is an ADS1220 behind a spi.Port.
type Emulator struct {
	*fakebus.SPI
	*fakebus.Quantiser
	// DRDY is the chip's data-ready line.
	DRDY *fakebus.Pin

	time      *plant.Timeline
	bridge    plant.Bridge
	converter *fakebus.Converter
	reg       [4]byte
	result    [3]byte
	busyUntil time.Duration
	// continuous is set by START with CM, and cleared by POWERDOWN.
	continuous bool
}

// NewEmulator makes a chip that has had its power for a moment.
func NewEmulator(timeline *plant.Timeline, bridge plant.Bridge, seed uint64) *Emulator {
	e := &Emulator{
		time: timeline, bridge: bridge, Quantiser: fakebus.NewQuantiser(seed),
		DRDY: fakebus.NewPin(timeline, "emulated DRDY"),
	}
	e.SPI = fakebus.NewSPI(timeline, seed, fakebus.SPIChip{
		Name: "emulated ADS1220", Modes: []spi.Mode{spi.Mode1}, Fastest: 6600 * physic.KiloHertz, Exchange: e.exchange,
	})
	e.converter = fakebus.NewConverter(timeline, bridge, seed, 0.02, fakebus.Boxcar(), e.finishConversion)
	e.BrownOut()
	return e
}

// BrownOut zeroes the registers. The chip converts once with them, and idles.
func (e *Emulator) BrownOut() {
	e.reg, e.result, e.continuous = [4]byte{}, [3]byte{}, false
	e.DRDY.Drive(gpio.High)
	e.restart()
}

// Period is the true time between results.
func (e *Emulator) Period() time.Duration { return e.converter.Period() }

func (e *Emulator) turbo() bool { return e.reg[1]>>3&3 == 2 }

func (e *Emulator) restart() {
	pause, clocks := int64(210), conversionClocks[e.reg[1]>>5]
	if e.turbo() {
		pause, clocks = 114, clocks/2
	}
	e.converter.Start(time.Duration(pause)*time.Millisecond/4096, time.Duration(clocks)*time.Millisecond/4096)
}

func (e *Emulator) finishConversion(mVPerV float64) {
	if !e.continuous || e.reg[1]&0x04 == 0 {
		e.converter.Stop()
	}
	if e.Unplugged() {
		e.DRDY.Release()
		return
	}
	gain := float64(int(1) << (e.reg[0] >> 1 & 7))
	inputV := mVPerV / 1000 * boardSupplyV
	if e.reg[1]&0x01 != 0 {
		inputV += 10e-6 * boardBridgeOhm
	}
	outputV := inputV * gain
	// The datasheet does not say how the amplifier bends beyond its linear range; here it loses half its gain.
	if excessV := math.Abs(outputV) - (boardSupplyV - 0.4); excessV > 0 {
		outputV -= math.Copysign(excessV/2, outputV)
	}
	if e.bridge.Open() {
		outputV = 2 * boardSupplyV
	}
	countsPerV := (1 << 23) / boardSupplyV
	if e.reg[2]>>6 == 0 {
		countsPerV = (1 << 23) / 2.048
	}
	noiseUV := normalNoiseUV[e.reg[1]>>5]
	if e.turbo() {
		noiseUV = turboNoiseUV[e.reg[1]>>5]
	}
	code := e.Quantise(outputV*countsPerV, noiseUV*1e-6*gain*countsPerV)
	e.result = [3]byte{byte(code >> 16), byte(code >> 8), byte(code)}
	// If the last result has not been read, DRDY gives a short high pulse before it announces the new one.
	e.DRDY.Drive(gpio.High)
	e.DRDY.Drive(gpio.Low)
}

func (e *Emulator) exchange(request, reply []byte) error {
	e.DRDY.Drive(gpio.High)
	// Without a command that says otherwise, the result is what comes out.
	copy(reply, e.result[:])
	for at := 0; at < len(request); {
		if e.time.Now() < e.busyUntil {
			return errors.New("a command came within 58 µs of RESET")
		}
		used, err := e.execute(request[at], request[at+1:], reply[at+1:])
		if err != nil {
			return err
		}
		at += 1 + used
	}
	return nil
}

// execute runs one command, and returns how many of the following bytes belong to it.
func (e *Emulator) execute(command byte, in, out []byte) (int, error) {
	first, count := int(command>>2&3), int(command&3)+1
	switch {
	case command == 0x00:
	case command>>1 == 0x01:
		e.continuous = false
	case command>>1 == 0x03:
		e.BrownOut()
		e.busyUntil = e.time.Now() + 58*time.Microsecond
	case command>>1 == 0x04:
		e.continuous = e.reg[1]&0x04 != 0
		e.restart()
	case command>>4 == 0x1 && len(out) >= 3:
		return copy(out, e.result[:]), nil
	case command>>4 == 0x2 && len(out) >= count && first+count <= 4:
		return copy(out, e.reg[first:first+count]), nil
	case command>>4 == 0x4 && len(in) >= count && first+count <= 4:
		reg := e.reg
		copy(reg[first:], in[:count])
		if err := checkRegisters(reg); err != nil {
			return 0, fmt.Errorf("registers % X: %w", reg, err)
		}
		e.reg = reg
		e.restart()
		return count, nil
	default:
		return 0, fmt.Errorf("command %02X is unknown or cut short", command)
	}
	return 0, nil
}

func checkRegisters(reg [4]byte) error {
	rate, mode := reg[1]>>5, reg[1]>>3&3
	switch {
	case rate == 7 || mode == 3 || reg[3]&1 != 0:
		return errors.New("a reserved value")
	case reg[2]&0x30 != 0 && (rate != 0 || mode == 2):
		return errors.New("the mains filter works only at 20 samples/s")
	case reg[0]>>4 != 0 || reg[2]>>6 == 2:
		return errors.New("nothing is wired to that input or reference")
	case mode == 1 || reg[1]&0x02 != 0 || reg[2]&0x0F != 0 || reg[3] != 0:
		return errors.New("a feature that is not emulated")
	}
	return nil
}
