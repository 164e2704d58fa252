package serialport

import (
	"errors"
	"fmt"
	"io/fs"
	"sync"
	"time"

	"go.bug.st/serial"

	"github.com/springbench/springbench/drivers"
)

// errClosed tells our own Close from a vanished device, which the library reports alike.
var errClosed = fmt.Errorf("the serial port was closed: open the device again (%w)", fs.ErrClosed)

// unansweredLimit keeps the kernel's output buffer from filling. The library's
// Write has no time-out, and would then block for ever.
const unansweredLimit = bufferBytes / 2

type device struct {
	path string
	mode Mode
	port serial.Port

	// mutex keeps a Write off a descriptor that Close has given back.
	mutex      sync.Mutex
	closed     bool
	unanswered int
}

// Open opens a port for this process alone. Linux pulses DTR as it does so, which
// restarts most Arduino boards; no option prevents that.
func Open(path string, mode Mode) (Port, error) {
	if mode.Baud <= 0 {
		return nil, drivers.Errorf("serial.bad_baud",
			"{port}: {baud} is no baud rate: give the one that the device is set to", path, mode.Baud)
	}
	// InitialStatusBits stays nil: it would not stop the pulse, and it fails on ports without modem lines.
	settings := serial.Mode{BaudRate: mode.Baud, DataBits: 8, StopBits: serial.OneStopBit}
	switch mode.Parity {
	case EvenParity:
		settings.Parity = serial.EvenParity
	case OddParity:
		settings.Parity = serial.OddParity
	}
	port, err := serial.Open(path, &settings)
	if err != nil {
		return nil, drivers.Errorf("serial.cannot_open",
			"cannot open {port} ({cause}): {remedy}", path, err, openRemedy(err))
	}
	if err := port.ResetInputBuffer(); err != nil {
		return nil, errors.Join(drivers.Errorf("serial.cannot_clear",
			"cannot clear {port} ({cause}): plug it in again", path, err), port.Close())
	}
	return &device{path: path, mode: mode, port: port}, nil
}

func openRemedy(err error) error {
	// A missing device comes as a bare ENOENT, not as the library's PortNotFound.
	if errors.Is(err, fs.ErrNotExist) {
		return drivers.Errorf("serial.plug_in", "plug the device in, and look for its name in /dev/serial/by-id")
	}
	if portErr, ok := errors.AsType[*serial.PortError](err); ok {
		switch portErr.Code() {
		case serial.PortBusy:
			return drivers.Errorf("serial.busy",
				"stop the program that holds it, such as another springbench, a login console or ModemManager")
		case serial.PermissionDenied:
			return drivers.Errorf("serial.join_group", "add this user to the group dialout and log in again")
		}
	}
	return drivers.Errorf("serial.check_port", "check that it is a serial port and supports this baud rate")
}

func (d *device) Mode() Mode { return d.mode }

func (d *device) Read(p []byte, timeout time.Duration) (int, error) {
	// A negative time-out would mean for ever.
	err := d.port.SetReadTimeout(max(timeout, 0))
	var n int
	if err == nil {
		n, err = d.port.Read(p)
	}
	d.mutex.Lock()
	defer d.mutex.Unlock()
	switch {
	case d.closed:
		return 0, errClosed
	case err != nil:
		return 0, d.lost(err)
	case n > 0:
		d.unanswered = 0
	case timeout > 0:
		return 0, ErrTimeout
	}
	return n, nil
}

func (d *device) Write(p []byte) error {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.closed {
		return errClosed
	}
	if d.unanswered+len(p) > unansweredLimit {
		return d.lost(drivers.Errorf("serial.unanswered", "{count} bytes went unanswered", d.unanswered))
	}
	n, err := d.port.Write(p)
	d.unanswered += n
	if err == nil && n < len(p) {
		err = drivers.Errorf("serial.short_write", "it took {taken} of {count} bytes", n, len(p))
	}
	if err != nil {
		return d.lost(err)
	}
	return nil
}

func (d *device) lost(cause error) error {
	return drivers.Errorf("serial.lost",
		"{cause}: {port} is lost ({detail}): check its cable and power", drivers.ErrSilent, d.path, cause)
}

func (d *device) Close() error {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.closed {
		return nil
	}
	d.closed = true
	return d.port.Close()
}
