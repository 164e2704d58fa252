// Package serialport is the wire between a driver and its device: a real port,
// or an emulated line in virtual time.
package serialport

import (
	"time"

	"github.com/springbench/springbench/drivers"
)

// ErrTimeout ends a wait for bytes that did not come.
var ErrTimeout = drivers.Errorf("serial.timeout", "{cause} in time", drivers.ErrSilent)

// Port is an open serial port. Every error of a lost port wraps drivers.ErrSilent.
type Port interface {
	// Read returns what has arrived, waiting up to timeout for the first byte.
	// With a zero timeout it never waits and may return nothing. With a positive
	// one, nothing is ErrTimeout.
	Read(p []byte, timeout time.Duration) (int, error)
	// Write queues all of p and returns without waiting for it to leave.
	Write(p []byte) error
	Mode() Mode
	Close() error
}

// Parity is the ninth bit of a character.
type Parity int

// The parities.
const (
	NoParity Parity = iota
	EvenParity
	OddParity
)

// Mode is the speed and framing of a line with eight data bits and one stop bit.
type Mode struct {
	Baud   int
	Parity Parity
}

// WireTime is how long so many bytes occupy the line.
func (m Mode) WireTime(bytes int) time.Duration {
	bits := 10
	if m.Parity != NoParity {
		bits++
	}
	return time.Duration(bytes*bits) * time.Second / time.Duration(m.Baud)
}
