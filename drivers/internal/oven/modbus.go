package oven

import (
	"bytes"
	"encoding/binary"
	"fmt"

	"github.com/springbench/springbench/drivers"
)

// The frames are written here because github.com/simonvetter/modbus opens its own
// port and waits for each reply on the wall clock. The control loop cannot wait,
// and an emulated line has no device name.

const (
	readBits      = 0x02
	readRegisters = 0x03
	writeBit      = 0x05
	writeRegister = 0x06

	exceptionFlag = 0x80
	bitOn         = 0xFF00
	requestBytes  = 8
)

var (
	errIncomplete = drivers.Errorf("oven.reply_incomplete", "the reply is incomplete")
	errDamaged    = drivers.Errorf("oven.reply_damaged", "the reply is damaged")
)

func crc16(message []byte) uint16 {
	crc := uint16(0xFFFF)
	for _, b := range message {
		crc ^= uint16(b)
		for range 8 {
			crc = crc>>1 ^ 0xA001*(crc&1)
		}
	}
	return crc
}

type request [requestBytes]byte

// newRequest takes a count for a read, and the value for a write.
func newRequest(unit, function byte, address, operand uint16) request {
	r := request{unit, function}
	binary.BigEndian.PutUint16(r[2:], address)
	binary.BigEndian.PutUint16(r[4:], operand)
	binary.LittleEndian.PutUint16(r[6:], crc16(r[:6]))
	return r
}

// parse returns the first value of a reply. It frames by length and CRC, because
// a USB adapter does not keep the gaps between frames.
func (r *request) parse(reply []byte) (uint16, error) {
	function, length := r[1], requestBytes
	switch {
	case len(reply) > 1 && reply[1] == function|exceptionFlag:
		length = 5
	case function == readBits:
		length = 6
	case function == readRegisters:
		length = 5 + 2*int(r[5])
	}
	switch {
	case len(reply) < length:
		return 0, errIncomplete
	case len(reply) > length || reply[0] != r[0] || crc16(reply) != 0:
		return 0, errDamaged
	case reply[1] == function|exceptionFlag:
		return 0, drivers.Errorf("oven.refused",
			"the controller refused function {function} at address {address} with exception {exception}: check "+
				"its model, its setpoint limits, and that it allows writes over the bus",
			function, fmt.Sprintf("%#04x", binary.BigEndian.Uint16(r[2:])), reply[2])
	case bytes.Equal(reply, r[:]):
		return binary.BigEndian.Uint16(reply[4:]), nil
	case reply[1] != function || int(reply[2]) != length-5 || function >= writeBit:
		return 0, errDamaged
	case function == readBits:
		return uint16(reply[3] & 1), nil
	}
	return binary.BigEndian.Uint16(reply[3:]), nil
}
