package pi

import (
	"errors"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"

	"github.com/springbench/springbench/drivers"

	"periph.io/x/conn/v3/driver/driverreg"
	"periph.io/x/conn/v3/gpio"
	"periph.io/x/host/v3/gpioioctl"
)

// The BCM numbers of the header's free lines. 0 and 1 belong to the HAT's identity EEPROM.
const firstLine, lastLine = 2, 27

// headerLabels name the header's chip on a Pi 4 and a Pi 5. Its number changes between kernels.
var headerLabels = map[string]Model{"pinctrl-bcm2711": Pi4, "pinctrl-rp1": Pi5}

// line is what the header needs of a gpioioctl.GPIOLine.
type line interface {
	gpio.PinIO
	Consumer() string
	Close()
}

type chip struct {
	label string
	lines []line
}

// Header hands out the GPIO lines of the 40-pin header.
type Header struct {
	model Model
	lines []line
	taken []int
}

// findChips has periph look for the GPIO chips. A test replaces it.
var findChips = func() error {
	_, err := driverreg.Init()
	return err
}

// OpenHeader finds the header's GPIO chip.
func OpenHeader() (*Header, error) {
	paths, err := filepath.Glob("/dev/gpiochip*")
	if err != nil {
		return nil, err
	}
	// periph only logs a chip that it may not open.
	for _, path := range paths {
		if err := probe(path); errors.Is(err, fs.ErrPermission) {
			return nil, node{path: path, group: "gpio"}.advise(err)
		}
	}
	// periph looks for the chips only the first time.
	if err := keepingStandardInput(findChips); err != nil {
		return nil, drivers.Errorf("pi.no_chips", "cannot look for GPIO chips: {cause}", err)
	}
	var chips []chip
	for _, found := range gpioioctl.Chips {
		c := chip{label: found.Label()}
		for _, l := range found.Lines() {
			c.lines = append(c.lines, l)
		}
		chips = append(chips, c)
	}
	return selectHeader(chips)
}

func selectHeader(chips []chip) (*Header, error) {
	var labels []string
	for _, c := range chips {
		if model, known := headerLabels[c.label]; known && len(c.lines) > lastLine {
			return &Header{model: model, lines: c.lines}, nil
		}
		labels = append(labels, c.label)
	}
	return nil, drivers.Errorf("pi.no_header",
		"no GPIO header among the chips {chips:q}: the rig needs a Raspberry Pi 4 or 5, whose chip is one of "+
			"{known:q}", labels, slices.Sorted(maps.Keys(headerLabels)))
}

// Model is the board that the header belongs to.
func (h *Header) Model() Model { return h.model }

// Line gives a line by its BCM number, once.
func (h *Header) Line(bcm int) (gpio.PinIO, error) {
	if bcm < firstLine || bcm > lastLine {
		return nil, drivers.Errorf("pi.not_a_line",
			"GPIO{line} is not a free line of the header: use a BCM number from {first} to {last}, not a pin's "+
				"position", bcm, firstLine, lastLine)
	}
	if slices.Contains(h.taken, bcm) {
		return nil, drivers.Errorf("pi.line_twice", "GPIO{line} is given two jobs: move one to another line", bcm)
	}
	if err := h.CheckFree(bcm); err != nil {
		return nil, err
	}
	h.taken = append(h.taken, bcm)
	return h.lines[bcm], nil
}

// CheckFree says who has a line, if a program or one of the kernel's drivers does. It does not take the line.
func (h *Header) CheckFree(bcm int) error {
	if bcm < firstLine || bcm > lastLine || h.lines[bcm].Consumer() == "" {
		return nil
	}
	return drivers.Errorf("pi.line_busy",
		"GPIO{line} is in use by {user:q}: stop that program, or choose another line", bcm, h.lines[bcm].Consumer())
}

// Close gives the lines back to the kernel. Close the devices first, so that their outputs are safe.
func (h *Header) Close() error {
	for _, bcm := range h.taken {
		h.lines[bcm].Close()
	}
	h.taken = nil
	return nil
}
