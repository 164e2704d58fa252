package oven

import (
	"errors"
	"time"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/plant"
	"github.com/springbench/springbench/drivers/internal/serialport"
)

const (
	// answerTime is the controller's thinking time, beyond the time on the wire.
	answerTime = 150 * time.Millisecond
	attempts   = 3
	// shortestGap is the silence between frames at high baud rates.
	shortestGap = 2 * time.Millisecond
)

// point is a register or a bit.
type point struct {
	address uint16
	bit     bool
}

// bus carries one exchange at a time, and repeats it if the reply is lost.
type bus struct {
	port  serialport.Port
	clock plant.Clock
	unit  byte

	request       request
	busy, sent    bool
	tries         int
	reply         [16]byte
	received      int
	sentAt, dueAt time.Duration
	quietAt       time.Duration
}

func (b *bus) read(p point) {
	if p.bit {
		b.begin(readBits, p.address, 1)
	} else {
		b.begin(readRegisters, p.address, 1)
	}
}

func (b *bus) write(p point, value uint16) {
	if p.bit {
		b.begin(writeBit, p.address, value*bitOn)
	} else {
		b.begin(writeRegister, p.address, value)
	}
}

func (b *bus) begin(function byte, address, operand uint16) {
	b.request = newRequest(b.unit, function, address, operand)
	b.busy, b.sent, b.tries = true, false, 0
}

// advance takes the exchange as far as it goes without waiting. It is over when busy is false.
func (b *bus) advance() (uint16, error) {
	now, mode := b.clock.Now(), b.port.Mode()
	if b.sent {
		n, err := b.port.Read(b.reply[b.received:], 0)
		var value uint16
		if b.received += n; err == nil {
			value, err = b.request.parse(b.reply[:b.received])
		}
		lost := errors.Is(err, errIncomplete) || errors.Is(err, errDamaged)
		if lost && now < b.dueAt {
			return 0, nil
		}
		b.sent, b.quietAt = false, now+max(mode.WireTime(4), shortestGap)
		if lost && b.tries < attempts {
			return 0, nil
		}
		if b.busy = false; lost {
			err = drivers.Errorf("oven.silent",
				"{cause}: check the controller's power, its A and B wires, and that it is set to Modbus RTU, "+
					"address {address} and {baud} baud", drivers.ErrSilent, b.unit, mode.Baud)
		}
		return value, err
	}
	if now < b.quietAt {
		return 0, nil
	}
	b.sent, b.received, b.sentAt, b.dueAt = true, 0, now, now+mode.WireTime(2*requestBytes)+answerTime
	b.tries++
	err := errors.Join(serialport.Discard(b.port, b.reply[:]), b.port.Write(b.request[:]))
	b.busy = err == nil
	return 0, err
}

// finish waits for the exchange under way, which its attempts bound.
func (b *bus) finish() (value uint16, err error) {
	for b.busy {
		if value, err = b.advance(); b.busy {
			b.clock.Sleep(time.Millisecond)
		}
	}
	return value, err
}

func (b *bus) get(p point) (uint16, error) {
	b.read(p)
	return b.finish()
}
