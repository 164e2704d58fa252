package ls7366r

import (
	"fmt"

	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"github.com/springbench/springbench/drivers/internal/fakebus"
	"github.com/springbench/springbench/drivers/internal/plant"
)

// edgesPerCount goes by the low bits of MDR0. As pulse and direction, quadrature gives one count a cycle.
var edgesPerCount = [4]int64{4, 4, 2, 1}

// Emulator is an LS7366R behind a spi.Port. It counts free-running only, and has no index input.
type Emulator struct {
	*fakebus.SPI

	scale          plant.Scale
	edges          int64
	mdr0, mdr1     byte
	dtr, cntr, otr uint32
	powerLost      bool
}

// NewEmulator makes a chip that has just been powered.
func NewEmulator(timeline *plant.Timeline, scale plant.Scale, seed uint64) *Emulator {
	e := &Emulator{scale: scale}
	e.SPI = fakebus.NewSPI(timeline, seed, fakebus.SPIChip{
		Name: "emulated LS7366R", Modes: []spi.Mode{spi.Mode0}, Fastest: 4 * physic.MegaHertz, Exchange: e.exchange,
	})
	e.BrownOut()
	return e
}

// BrownOut clears every register, and latches the loss of power.
func (e *Emulator) BrownOut() {
	*e = Emulator{SPI: e.SPI, scale: e.scale, edges: e.scale.Counts(), powerLost: true}
}

// Garble corrupts the next n replies.
func (e *Emulator) Garble(n int) { e.Scramble(n) }

func (e *Emulator) counting() bool { return e.mdr1&0x04 == 0 }

func (e *Emulator) exchange(request, reply []byte) error {
	per := edgesPerCount[e.mdr0&3]
	counts := (e.scale.Counts() - e.edges) / per
	e.edges += counts * per
	if e.counting() {
		e.cntr += uint32(counts)
	}

	opcode, data := request[0]&0xF8, request[1:]
	if want := e.dataBytes(opcode); len(data) != want {
		return fmt.Errorf("command %02X takes %d bytes and a select of its own, but %d followed", opcode, want,
			len(data))
	}
	var in uint32
	for _, b := range data {
		in = in<<8 | uint32(b)
	}
	out, err := e.execute(opcode, in)
	for i := len(data); i > 0; i-- {
		reply[i], out = byte(out), out>>8
	}
	return err
}

func (e *Emulator) dataBytes(opcode byte) int {
	switch operation, register := opcode>>6, opcode>>3&7; {
	case operation == 0 || operation == 3:
		return 0
	case register >= 3 && register <= 5:
		return 4 - int(e.mdr1&3)
	}
	return 1
}

func (e *Emulator) execute(opcode byte, in uint32) (out uint32, err error) {
	switch opcode {
	case 0x08, 0x88:
		if in&0x7C != 0 {
			return 0, fmt.Errorf("MDR0 = %02X: count ranges and the index are not emulated", in)
		}
		e.mdr0 = byte(in)
	case 0x10, 0x90:
		e.mdr1 = byte(in)
	case 0x20:
		e.cntr = 0
	case 0x30:
		e.powerLost = false
	case 0x48:
		out = uint32(e.mdr0)
	case 0x50:
		out = uint32(e.mdr1)
	case 0x60, 0xE8:
		e.otr = e.cntr
		out = e.otr
	case 0x68:
		out = e.otr
	case 0x70:
		if e.counting() {
			out |= 0x08
		}
		if e.powerLost {
			out |= 0x04
		}
	case 0x98:
		e.dtr = in
	case 0xE0:
		e.cntr = e.dtr
	default:
		err = fmt.Errorf("command %02X does nothing", opcode)
	}
	return out, err
}
