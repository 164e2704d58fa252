// Package pi opens the buses and GPIO lines of a Raspberry Pi 4 or 5, without privileges.
//
// It goes through the kernel's character devices only. It avoids periph's host.Init,
// whose register-mapped pins do not work on a Pi 5 and, as root, may map the wrong memory.
package pi

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"strconv"

	"github.com/springbench/springbench/drivers"

	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/spi"
	"periph.io/x/host/v3/sysfs"
)

const bootConfig = "/boot/firmware/config.txt"

var (
	spiName = regexp.MustCompile(`^(?:SPI|/dev/spidev)(\d{1,2})\.(\d)$`)
	i2cName = regexp.MustCompile(`^(?:I2C|/dev/i2c-)(\d{1,2})$`)
)

// node is a device file, with what it takes to get at it.
type node struct {
	path string
	// group may open it, and the setting in the boot configuration makes it appear.
	group, setting string
}

func (m Model) node(b Bus) node {
	if b.I2C {
		return node{fmt.Sprintf("/dev/i2c-%d", b.Number), "i2c", m.setting(b)}
	}
	return node{fmt.Sprintf("/dev/spidev%d.%d", b.Number, b.ChipSelect), "spi", m.setting(b)}
}

// OpenSPI opens a port named like SPI0.0 or /dev/spidev0.0. The model only serves to give the right advice.
func OpenSPI(model Model, name string) (spi.PortCloser, error) {
	b, ok := ParseBus(name)
	if !ok || b.I2C {
		return nil, drivers.Errorf("pi.not_spi",
			"{name:q} is not an SPI port: name one like SPI0.0 or /dev/spidev0.0", name)
	}
	port, err := sysfs.NewSPI(b.Number, b.ChipSelect)
	if err != nil {
		return nil, model.node(b).explain(err)
	}
	return port, nil
}

// OpenI2C opens a bus named like I2C1 or /dev/i2c-1.
func OpenI2C(model Model, name string) (i2c.BusCloser, error) {
	b, ok := ParseBus(name)
	if !ok || !b.I2C {
		return nil, drivers.Errorf("pi.not_i2c", "{name:q} is not an I2C bus: name one like I2C1 or /dev/i2c-1", name)
	}
	bus, err := sysfs.NewI2C(b.Number)
	if err != nil {
		return nil, model.node(b).explain(err)
	}
	return bus, nil
}

// numbersIn returns what a pattern's groups match, or nil.
func numbersIn(pattern *regexp.Regexp, name string) (numbers []int) {
	for i, digits := range pattern.FindStringSubmatch(name) {
		if number, err := strconv.Atoi(digits); i > 0 && err == nil {
			numbers = append(numbers, number)
		}
	}
	return numbers
}

// explain opens the device file itself to learn the cause, because periph reduces the kernel's errors to text.
func (n node) explain(err error) error {
	if cause := probe(n.path); cause != nil {
		err = cause
	}
	return n.advise(err)
}

func (n node) advise(err error) error {
	switch {
	case errors.Is(err, fs.ErrNotExist) && n.group == "i2c":
		return drivers.Errorf("pi.i2c_off",
			"{cause}: add i2c-dev to /etc/modules and {setting} to {file}, then reboot", err, n.setting, bootConfig)
	case errors.Is(err, fs.ErrNotExist):
		return drivers.Errorf("pi.bus_off", "{cause}: add {setting} to {file}, then reboot", err, n.setting, bootConfig)
	case errors.Is(err, fs.ErrPermission):
		return drivers.Errorf("pi.join_group",
			"{cause}: join the group with `sudo usermod -aG {group} $USER`, then log in again", err, n.group)
	}
	return drivers.Errorf("pi.cannot_use", "cannot use {path}: {cause}", n.path, err)
}

// probe tells whether a file can be opened.
func probe(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	return file.Close()
}
