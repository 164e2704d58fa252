package pi

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/springbench/springbench/drivers"
)

// System looks at how a board's operating system is set up. It opens no device.
type System struct {
	model Model
	// Tests replace these two.
	root   string
	mayUse func(path string) error
}

// ThisSystem is the one that the program runs on.
func ThisSystem(model Model) System { return System{model: model, root: "/", mayUse: mayUse} }

func (s System) path(name string) string { return filepath.Join(s.root, name) }

func (s System) exists(name string) bool {
	_, err := os.Lstat(s.path(name))
	return err == nil
}

// device follows a link such as /dev/serial0 to the device that it stands for.
func (s System) device(port string) string {
	if target, err := os.Readlink(s.path(port)); err == nil {
		return filepath.Join("/dev", filepath.Base(target))
	}
	return port
}

// CheckBus says why this user could not open a bus: its overlay is missing, or the user is not in its group.
func (s System) CheckBus(b Bus) error {
	n := s.model.node(b)
	err := s.mayUse(s.path(n.path))
	if errors.Is(err, fs.ErrNotExist) && !s.model.Has(b) {
		return s.model.NoSuchPort(n.path)
	}
	if err != nil {
		return n.advise(err)
	}
	return nil
}

// NoSuchPort is the refusal of an SPI port that none of the board's standard overlays makes.
func (m Model) NoSuchPort(name string) error {
	return drivers.Errorf("pi.no_such_port",
		"no standard overlay gives a {board} the port {name}: use one such as SPI0.0, SPI0.1 or SPI1.0",
		m.Title(), name)
}

// CheckPort does the same for a serial port. On the header's UART it also looks for whatever else would use it.
// A USB adapter that is not plugged in is left to the check of its device.
func (s System) CheckPort(port string) error {
	onHeader := UARTLines(port) != nil
	err := s.mayUse(s.path(port))
	if errors.Is(err, fs.ErrPermission) || err != nil && onHeader {
		return node{port, "dialout", s.model.uartSetting()}.advise(err)
	}
	if !onHeader {
		return nil
	}
	device := s.device(port)
	switch {
	case s.model == Pi5 && device == debugUART:
		return ErrDebugUART
	case s.model == Pi5 && device == miniUART:
		return s.model.CheckPortName(device)
	case s.model == Pi4 && device == HeaderUART &&
		(s.device("/dev/serial1") == device || s.device(Serial0) == miniUART):
		return drivers.Errorf("pi.uart_bluetooth",
			"{port} leads to Bluetooth, and not to the header: add {setting} to {file}, then reboot",
			port, s.model.uartSetting(), bootConfig)
	case s.hasConsoleOn(filepath.Base(device)):
		return drivers.Errorf("pi.uart_console",
			"a login shell or the kernel's console uses {port}: in `sudo raspi-config`, under Interface "+
				"Options and Serial Port, switch the login shell off and the port on, then reboot", port)
	}
	return nil
}

// ErrDebugUART is the refusal of Serial0 on a Pi 5. https://github.com/raspberrypi/documentation/issues/3294
var ErrDebugUART = drivers.Errorf("pi.uart_debug",
	"on a Raspberry Pi 5, /dev/serial0 is the debug connector and not the header: name /dev/ttyAMA0, and add "+
		"dtparam=uart0=on to {file}", bootConfig)

func (s System) hasConsoleOn(tty string) bool {
	// Without the file there is nothing to find.
	commandLine, _ := os.ReadFile(s.path("/proc/cmdline"))
	for word := range strings.FieldsSeq(string(commandLine)) {
		if name, _, _ := strings.Cut(word, ","); name == "console="+tty {
			return true
		}
	}
	// systemd keeps such a link for each unit that is running.
	return s.exists("/run/systemd/units/invocation:serial-getty@" + tty + ".service")
}
