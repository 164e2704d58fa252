// Package ls7366r drives LSI's LS7366R quadrature counter as the encoder of a linear scale.
//
// The chip cannot tell that its scale is unplugged: the count just stands still.
// Only a comparison with the motor's steps finds that.
package ls7366r

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/springbench/springbench/drivers/internal/chipfault"

	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"github.com/springbench/springbench/drivers"
)

const (
	cmdClearCount   = 0x20
	cmdClearStatus  = 0x30
	cmdReadMode0    = 0x48
	cmdReadMode1    = 0x50
	cmdReadCount    = 0x60
	cmdReadSnapshot = 0x68
	cmdReadStatus   = 0x70
	cmdWriteMode0   = 0x88
	cmdWriteMode1   = 0x90

	// mode0 counts all four edges, runs free and ignores the index.
	mode0 = 0x03
	// mode1 counts in four bytes.
	mode1           = 0x00
	statusPowerLoss = 0x04

	busSpeed = physic.MegaHertz
	maxTries = 3
)

// Options describe the scale.
type Options struct {
	// MMPerCount is the travel between two quadrature edges.
	MMPerCount float64
	// Reversed is for a scale that counts down as the platens open.
	Reversed bool
}

// Device is a drivers.Encoder.
type Device struct {
	conn           spi.Conn
	mmPerCount     float64
	request, reply [5]byte
	// busErr is the first failure of the present group of transfers.
	busErr error
}

var _ drivers.Encoder = (*Device)(nil)

// New sets the counter up, and makes the present position zero.
func New(port spi.Port, options Options) (*Device, error) {
	if !(options.MMPerCount > 0) || math.IsInf(options.MMPerCount, 0) {
		return nil, drivers.Errorf("ls7366r.bad_resolution",
			"LS7366R: the scale's resolution must be above zero, not {resolution:g} mm a count", options.MMPerCount)
	}
	conn, err := port.Connect(busSpeed, spi.Mode0, 8)
	if err != nil {
		return nil, chipfault.SPISetUp("LS7366R", port, err)
	}
	d := &Device{conn: conn, mmPerCount: options.MMPerCount}
	if options.Reversed {
		d.mmPerCount = -d.mmPerCount
	}
	d.exchange(cmdWriteMode0, mode0)
	d.exchange(cmdWriteMode1, mode1)
	got0, got1 := d.readByte(cmdReadMode0), d.readByte(cmdReadMode1)
	d.exchange(cmdClearCount)
	d.exchange(cmdClearStatus)
	if d.busErr != nil || got0 != mode0 || got1 != mode1 {
		return nil, d.silent(got0)
	}
	return d, nil
}

// PositionMM reads the count. A read is repeated if it was garbled, and never guessed.
func (d *Device) PositionMM() (float64, error) {
	var got byte
	for range maxTries {
		d.busErr = nil
		// Reading the count leaves a snapshot, which stays the same however fast the scale moves.
		count, snapshot := d.readCount(cmdReadCount), d.readCount(cmdReadSnapshot)
		// The mode register is read last. If it is right, the chip was connected and powered during both reads before
		// it.
		got = d.readByte(cmdReadMode0)
		if d.busErr == nil && count == snapshot && got == mode0 {
			return float64(count) * d.mmPerCount, nil
		}
	}
	if got == 0 && d.readByte(cmdReadStatus)&statusPowerLoss != 0 && d.busErr == nil {
		return 0, drivers.Errorf("ls7366r.lost_position",
			"LS7366R: {cause}, so the position is void: check its supply, then start again", drivers.ErrRestarted)
	}
	return 0, d.silent(got)
}

// ResolutionMM is the travel of one count.
func (d *Device) ResolutionMM() float64 { return math.Abs(d.mmPerCount) }

// Close leaves the chip counting, which does no harm. The port stays open.
func (d *Device) Close() error { return nil }

func (d *Device) silent(gotMode0 byte) error {
	if d.busErr != nil {
		return chipfault.SPITransfer("LS7366R", d.busErr)
	}
	return drivers.Errorf("ls7366r.miswired",
		"LS7366R: {cause} reliably (MDR0 reads {got}, and was set to {wanted}): check its power, chip select "+
			"and SPI wires", drivers.ErrSilent, fmt.Sprintf("%02X", gotMode0), fmt.Sprintf("%02X", mode0))
}

func (d *Device) readByte(command byte) byte { return d.exchange(command, 0)[0] }

func (d *Device) readCount(command byte) int32 {
	return int32(binary.BigEndian.Uint32(d.exchange(command, 0, 0, 0, 0)))
}

// exchange sends one command, which is all that the chip takes per select, and returns what came after it.
func (d *Device) exchange(request ...byte) []byte {
	length := copy(d.request[:], request)
	if d.busErr == nil {
		d.busErr = d.conn.Tx(d.request[:length], d.reply[:length])
	}
	return d.reply[1:length]
}
