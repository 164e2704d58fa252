package max31865

import (
	"errors"
	"math"
	"time"

	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"github.com/springbench/springbench/drivers/internal/fakebus"
	"github.com/springbench/springbench/drivers/internal/plant"
)

// noiseCodes is assumed, at a size that only dithers the last bit.
const noiseCodes = 0.3

// Wiring is the state of the emulated element and its leads.
type Wiring int

// What may happen to the element.
const (
	Intact Wiring = iota
	Open
	Shorted
	// Grounded is a lead shorted low, which leaves plausible results. Only the fault cycle sees it.
	Grounded
	// Overvoltage stops the conversions, and leaves the last result standing.
	Overvoltage
)

// Emulator is a MAX31865 behind a spi.Port. It converts only in continuous mode.
type Emulator struct {
	*fakebus.SPI

	time    *plant.Timeline
	celsius func() float64
	board   Options
	noise   *fakebus.Quantiser
	wiring  Wiring
	reg     [8]byte
	// When the bias came on, the fault cycle ends, and the next result is due.
	biasAt, cycleEndsAt, resultAt time.Duration
}

// NewEmulator makes a chip that has just been powered, on a board as the options describe it.
func NewEmulator(timeline *plant.Timeline, celsius func() float64, seed uint64, board Options) *Emulator {
	e := &Emulator{time: timeline, celsius: celsius, board: board.withDefaults(), noise: fakebus.NewQuantiser(seed)}
	e.SPI = fakebus.NewSPI(timeline, seed, fakebus.SPIChip{
		Name: "emulated MAX31865", Modes: []spi.Mode{spi.Mode1, spi.Mode3}, Fastest: 5 * physic.MegaHertz,
		Exchange: e.exchange,
	})
	e.BrownOut()
	return e
}

// BrownOut resets the registers, which stops the conversions.
func (e *Emulator) BrownOut() { e.reg = [8]byte{3: 0xFF, 4: 0xFF} }

// Garble corrupts the next n replies.
func (e *Emulator) Garble(n int) { e.Scramble(n) }

// SetWiring damages or mends the element.
func (e *Emulator) SetWiring(wiring Wiring) {
	e.catchUp()
	e.wiring = wiring
}

func (e *Emulator) exchange(request, reply []byte) error {
	e.catchUp()
	for i, value := range request[1:] {
		switch register := int(request[0]&0x7F) + i; {
		case request[0]&0x80 == 0:
			reply[i+1] = 0xFF
			if register < len(e.reg) {
				reply[i+1] = e.reg[register]
			}
		case register == 0:
			if err := e.configure(value); err != nil {
				return err
			}
		case register >= 3 && register <= 6:
			e.reg[register] = value
		}
	}
	return nil
}

func (e *Emulator) configure(value byte) error {
	now, old := e.time.Now(), e.reg[0]
	if value&^old&0x80 != 0 {
		e.biasAt = now
	}
	switch {
	case old&0x40 != 0 && (old^value)&0x01 != 0:
		return errors.New("the mains filter was changed in continuous mode")
	case value&0x02 != 0 && value&0x2C != 0:
		return errors.New("faults were cleared along with a one-shot or a fault cycle")
	case value&0x28 != 0:
		return errors.New("one-shots and the manual fault cycle are not emulated")
	case old&0x04 != 0:
		return errors.New("the fault cycle was interrupted")
	case value&0x04 != 0 && value&0xC0 != 0x80:
		return errors.New("the fault cycle needs the bias on and continuous mode off")
	case value&0x80 != 0 && (value&0x10 != 0) != (e.board.Wires == 3):
		return errors.New("the three-wire bit does not match the board")
	}
	e.reg[0] = value &^ 0x02
	e.cycleEndsAt = now + 600*time.Microsecond
	if value&0x02 != 0 {
		e.reg[7] = 0
		e.reg[2] &^= 1
	}
	if value&^old&0x40 != 0 {
		first, _ := e.conversionTimes()
		e.resultAt = max(now, e.biasAt+10*time.Millisecond) + first
	}
	return nil
}

func (e *Emulator) conversionTimes() (first, later time.Duration) {
	if e.reg[0]&0x01 != 0 {
		return 66 * time.Millisecond, time.Second / 50
	}
	return 55 * time.Millisecond, time.Second / 60
}

// catchUp simulates what the chip has done since it was last accessed, so that the emulator needs no timer.
func (e *Emulator) catchUp() {
	now := e.time.Now()
	if e.reg[0]&0x04 != 0 && now >= e.cycleEndsAt {
		e.reg[0] &^= 0x0C
		e.reg[7] |= [Overvoltage + 1]byte{Open: 0x20, Grounded: 0x18}[e.wiring]
	}
	if e.wiring == Overvoltage {
		e.reg[7] |= 0x04
	} else if e.reg[0]&0xC0 == 0xC0 && now >= e.resultAt {
		_, period := e.conversionTimes()
		e.resultAt = now + period - (now-e.resultAt)%period
		e.convert()
	}
	if e.reg[7] != 0 {
		e.reg[2] |= 1
	}
}

func (e *Emulator) convert() {
	t := e.celsius()
	ohm := e.board.NominalOhm * (1 + 3.9083e-3*t - 5.775e-7*t*t)
	if t < 0 {
		ohm -= e.board.NominalOhm * 4.18301e-12 * (t - 100) * t * t * t
	}
	switch e.wiring {
	case Open:
		ohm = math.Inf(1)
	case Shorted:
		ohm = 0
	}
	code := min(max(e.noise.Quantise(ohm/e.board.ReferenceOhm*32768, noiseCodes), 0), 32767)
	e.reg[1], e.reg[2] = byte(code>>7), byte(code<<1)
	if code >= int32(e.reg[3])<<7|int32(e.reg[4]>>1) {
		e.reg[7] |= 0x80
	}
	if code <= int32(e.reg[5])<<7|int32(e.reg[6]>>1) {
		e.reg[7] |= 0x40
	}
}
