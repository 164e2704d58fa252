package oven

import "time"

// Exception codes.
const (
	emuBadFunction = 1
	emuBadAddress  = 2
	emuBadValue    = 3
)

// emuCRC divides by x^16 + x^15 + x^2 + 1, one bit at a time and lowest bit first.
func emuCRC(message []byte) (low, high byte) {
	remainder := 0xFFFF
	for i := range 8 * len(message) {
		carry := (remainder ^ int(message[i/8]>>(i%8))) & 1
		if remainder >>= 1; carry == 1 {
			remainder ^= 0xA001
		}
	}
	return byte(remainder), byte(remainder >> 8)
}

// receive ends a frame after 3.5 silent characters, so two frames with no gap are one bad one.
func (e *Emulator) receive(b byte) {
	if len(e.frame) < 256 {
		e.frame = append(e.frame, b)
	}
	e.frameEnd.Set(e.timeline.Now() + max(e.config.Mode.WireTime(7)/2, 1750*time.Microsecond))
}

func (e *Emulator) serve() {
	frame := e.frame
	e.frame = frame[:0]
	if len(frame) != 8 || int(frame[0]) != e.config.Unit ||
		e.config.Model == Eurotherm3200 && e.timeline.Now() < e.upAt {
		return
	}
	if low, high := emuCRC(frame[:6]); low != frame[6] || high != frame[7] {
		return
	}
	e.answer = append(e.answer[:0], frame[:2]...)
	if exception := e.perform(frame); exception != 0 {
		e.answer = append(e.answer[:1], frame[1]+0x80, exception)
	}
	low, high := emuCRC(e.answer)
	e.answer = append(e.answer, low, high)
	e.line.Send(e.answer)
}

func (e *Emulator) perform(frame []byte) (exception byte) {
	address, operand := int(frame[2])<<8|int(frame[3]), int(frame[4])<<8|int(frame[5])
	switch function, delta := frame[1], e.config.Model != Eurotherm3200; {
	case function == 3 && (operand < 1 || operand > 8), function == 2 && operand != 1:
		return emuBadValue
	case function == 3:
		e.answer = append(e.answer, byte(2*operand))
		for i := range operand {
			value, exists := e.register(address+i, delta)
			if !exists {
				return emuBadAddress
			}
			e.answer = append(e.answer, byte(value>>8), byte(value))
		}
	case function == 2 && delta && address == 0x0811:
		e.answer = append(e.answer, 1, byte(emuFlag(!e.config.Fahrenheit)))
	case function == 2 && delta && address == 0x0814:
		e.answer = append(e.answer, 1, byte(emuFlag(e.running)))
	case function == 2:
		return emuBadAddress
	case function == 5 || function == 6:
		e.answer = append(e.answer, frame[2:6]...)
		return e.store(function, address, operand, delta)
	default:
		return emuBadFunction
	}
	return 0
}

// store acknowledges a write to a locked setting as if it had worked, which is the worst that a real controller could
// do.
func (e *Emulator) store(function byte, address, value int, delta bool) (exception byte) {
	e.TrueC()
	switch {
	case e.config.WritesLocked:
	case function == 6 && (delta && address == 0x1001 || !delta && address == 2):
		if float64(value) > 600*e.perDegree() {
			return emuBadValue
		}
		e.setpoint = uint16(value)
		e.setpointWears++
	case function == 5 && delta && address == 0x0814:
		if value != 0 && value != 0xFF00 {
			return emuBadValue
		}
		e.running = value != 0
	case function == 6 && !delta && address == 199:
		e.running = value == 0
	default:
		return emuBadAddress
	}
	return 0
}

func (e *Emulator) register(address int, delta bool) (value uint16, exists bool) {
	if delta {
		switch {
		case address == 0x1000 && e.timeline.Now() < e.upAt:
			return 0x8002, true
		case address == 0x1000 && e.sensorBroken:
			return 0x8003, true
		case address == 0x1000:
			return e.measured(), true
		case address == 0x1001:
			return e.setpoint, true
		}
		return 0, address == 0x1005
	}
	switch address {
	case 1:
		return e.measured(), true
	case 2, 5:
		return e.setpoint, true
	case 75:
		return 32 * emuFlag(e.sensorBroken), true
	case 199:
		return emuFlag(!e.running), true
	case 516:
		return emuFlag(e.config.Fahrenheit), true
	case 525:
		return emuFlag(!e.config.WholeDegrees), true
	}
	return 0, address == 276
}

func emuFlag(set bool) uint16 {
	if set {
		return 1
	}
	return 0
}
