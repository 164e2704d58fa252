package pi

import (
	"fmt"
	"slices"
	"strings"

	"github.com/springbench/springbench/drivers"
)

// Model is a kind of board, as a rig file names it. The empty one is a board that is not known.
type Model string

// The models.
const (
	Pi4 Model = "pi4"
	Pi5 Model = "pi5"
)

// Title is the name under which the board is sold.
func (m Model) Title() string {
	switch m {
	case Pi4:
		return "Raspberry Pi 4"
	case Pi5:
		return "Raspberry Pi 5"
	}
	return "Raspberry Pi"
}

// HasFixedPullUp reports the two lines that every board ties to 3.3 V through 1.8 kΩ, for I2C1.
// No pull-down inside the chip is strong enough to make them read low.
func HasFixedPullUp(bcm int) bool { return bcm == 2 || bcm == 3 }

// spiLines are the GPIO lines of an SPI bus, where its overlay puts them unless it is told otherwise.
type spiLines struct{ shared, chipSelects []int }

var (
	spi0 = spiLines{[]int{9, 10, 11}, []int{8, 7}}
	spi1 = spiLines{[]int{19, 20, 21}, []int{18, 17, 16}}
	spi5 = spiLines{[]int{13, 14, 15}, []int{12, 26}}
	// These two places on the header have other numbers on a Pi 5 than on a Pi 4.
	spiOnGPIO0 = spiLines{[]int{1, 2, 3}, []int{0, 24}}
	spiOnGPIO4 = spiLines{[]int{5, 6, 7}, []int{4, 25}}

	spiBuses = map[Model]map[int]spiLines{
		Pi4: {0: spi0, 1: spi1, 3: spiOnGPIO0, 4: spiOnGPIO4, 5: spi5, 6: {spi1.shared, []int{18, 27}}},
		Pi5: {0: spi0, 1: spi1, 2: spiOnGPIO0, 3: spiOnGPIO4, 5: spi5},
	}
)

// Bus is an SPI port or an I2C bus.
type Bus struct {
	I2C                bool
	Number, ChipSelect int
}

// ParseBus reads a name like SPI0.0, /dev/spidev0.0, I2C1 or /dev/i2c-1.
func ParseBus(name string) (Bus, bool) {
	if numbers := numbersIn(spiName, name); numbers != nil {
		return Bus{Number: numbers[0], ChipSelect: numbers[1]}, true
	}
	if numbers := numbersIn(i2cName, name); numbers != nil {
		return Bus{I2C: true, Number: numbers[0]}, true
	}
	return Bus{}, false
}

// String names the bus without its chip select.
func (b Bus) String() string {
	if b.I2C {
		return fmt.Sprint("I2C", b.Number)
	}
	return fmt.Sprint("SPI", b.Number)
}

// Lines are the GPIO lines that a bus takes.
// The I2C buses other than the first have a choice of lines, so theirs are not known.
func (m Model) Lines(b Bus) []int {
	if b.I2C && b.Number == 1 {
		return []int{2, 3}
	}
	if b.I2C {
		return nil
	}
	bus := spiBuses[m][b.Number]
	lines := slices.Clone(bus.shared)
	if b.ChipSelect < len(bus.chipSelects) {
		lines = append(lines, bus.chipSelects[b.ChipSelect])
	}
	return lines
}

// Has reports whether one of the board's standard overlays makes an SPI port. Any I2C bus is taken on trust.
func (m Model) Has(b Bus) bool {
	return b.I2C || b.ChipSelect < len(spiBuses[m][b.Number].chipSelects)
}

// ChipSelects are the lines that a port's standard overlay takes as chip selects, whether or not a chip is on them:
// both of SPI0's, and on another bus all up to the port's own.
func (m Model) ChipSelects(b Bus) []int {
	if b.I2C || !m.Has(b) {
		return nil
	}
	lines := spiBuses[m][b.Number].chipSelects
	if b.Number == 0 {
		return lines
	}
	return lines[:b.ChipSelect+1]
}

// HasMode1 reports whether a bus can sample on the clock's second edge, as SPI modes 1 and 3 need.
// A Pi 4's SPI1 is a simpler controller that cannot. https://github.com/raspberrypi/linux/issues/5562
func (m Model) HasMode1(b Bus) bool { return m != Pi4 || b.Number != 1 }

// setting is the line of the boot configuration that makes a bus appear.
func (m Model) setting(b Bus) string {
	var suffix string
	if m == Pi5 && (b.I2C || b.Number > 1) {
		suffix = "-pi5"
	}
	switch {
	case b.I2C && b.Number == 1:
		return "dtparam=i2c_arm=on,i2c_arm_baudrate=400000"
	case b.I2C:
		return fmt.Sprintf("dtoverlay=i2c%d%s", b.Number, suffix)
	case b.Number == 0:
		return "dtparam=spi=on"
	}
	return fmt.Sprintf("dtoverlay=spi%d-%dcs%s", b.Number, b.ChipSelect+1, suffix)
}

// The names of the header's UART. On a Pi 5, Serial0 leads to the debug connector instead.
const (
	HeaderUART = "/dev/ttyAMA0"
	Serial0    = "/dev/serial0"
	miniUART   = "/dev/ttyS0"
	debugUART  = "/dev/ttyAMA10"
)

// UARTLines are the GPIO lines that a serial port takes, if it is the header's.
func UARTLines(port string) []int {
	if port == HeaderUART || port == Serial0 || port == miniUART {
		return []int{14, 15}
	}
	return nil
}

// CheckPortName refuses a name that, as the board is sold, stands for a UART that is not on its header.
func (m Model) CheckPortName(port string) error {
	switch {
	case m == Pi5 && port == Serial0:
		return ErrDebugUART
	case m == Pi5 && (port == debugUART || port == miniUART):
		return drivers.Errorf("pi.uart_not_header",
			"on a Raspberry Pi 5, {port} does not lead to the header: name /dev/ttyAMA0, and add "+
				"dtparam=uart0=on to {file}", port, bootConfig)
	}
	return nil
}

// IsOtherUART reports one of the board's own UARTs whose lines are not known.
func IsOtherUART(port string) bool {
	return UARTLines(port) == nil && (strings.HasPrefix(port, "/dev/ttyAMA") || strings.HasPrefix(port, "/dev/ttyS"))
}

// uartSetting is the line of the boot configuration that puts HeaderUART on the header.
func (m Model) uartSetting() string {
	if m == Pi5 {
		return "dtparam=uart0=on"
	}
	return "dtoverlay=disable-bt"
}
