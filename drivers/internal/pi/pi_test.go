package pi

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"

	"periph.io/x/conn/v3/gpio"

	"github.com/springbench/springbench/drivers/internal/fakebus"
	"github.com/springbench/springbench/drivers/internal/plant"
)

type fakeLine struct {
	gpio.PinIO
	consumer string
	closed   bool
}

func (l *fakeLine) Consumer() string { return l.consumer }
func (l *fakeLine) Close()           { l.closed = true }

func fakeChip(label string, count int) chip {
	c := chip{label: label}
	for i := range count {
		c.lines = append(c.lines, &fakeLine{PinIO: fakebus.NewPin(new(plant.Timeline), fmt.Sprint(label, "/", i))})
	}
	return c
}

func wantAdvice(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

// Pins did not work on a Pi 5, whose header is on another chip, with a number that has since changed.
// https://github.com/periph/host/issues/62
func TestFieldReportTheHeaderIsFoundOnEitherBoard(t *testing.T) {
	other := fakeChip("gpio-brcmstb@107d508500", 32)
	for want, chips := range map[string][]chip{
		"pinctrl-bcm2711/17": {fakeChip("pinctrl-bcm2711", 58), fakeChip("raspberrypi-exp-gpio", 8)},
		"pinctrl-rp1/17":     {other, other, other, other, fakeChip("pinctrl-rp1", 54)},
	} {
		header, err := selectHeader(chips)
		if err != nil {
			t.Fatal(err)
		}
		if pin, err := header.Line(17); err != nil || pin.Name() != want {
			t.Errorf("got %v (%v), want %s", pin, err, want)
		}
	}
	_, err := selectHeader([]chip{other})
	wantAdvice(t, err, "Raspberry Pi 4 or 5")
}

func TestALineIsGivenOnceAndOnlyIfFree(t *testing.T) {
	lines := fakeChip("pinctrl-rp1", 54).lines
	busy, free := &fakeLine{consumer: "spi0 CS0"}, &fakeLine{}
	lines[8], lines[27] = busy, free
	header := &Header{lines: lines}
	if _, err := header.Line(27); err != nil {
		t.Fatal(err)
	}
	for bcm, want := range map[int]string{27: "two jobs", 8: "spi0 CS0", 1: "BCM number", 28: "BCM number"} {
		_, err := header.Line(bcm)
		wantAdvice(t, err, want)
	}
	if err := header.Close(); err != nil || !free.closed || busy.closed {
		t.Errorf("closed ours: %t, closed another's: %t (%v)", free.closed, busy.closed, err)
	}
}

func TestNamesLeadToDevicesAndAdvice(t *testing.T) {
	for _, c := range []struct {
		model                      Model
		name, path, setting, group string
	}{
		{Pi4, "SPI0.1", "/dev/spidev0.1", "dtparam=spi=on", "spi"},
		{Pi5, "/dev/spidev1.2", "/dev/spidev1.2", "dtoverlay=spi1-3cs ", "spi"},
		{Pi5, "SPI3.0", "/dev/spidev3.0", "dtoverlay=spi3-1cs-pi5", "spi"},
		{Pi4, "I2C1", "/dev/i2c-1", "dtparam=i2c_arm=on", "i2c"},
		{Pi4, "/dev/i2c-3", "/dev/i2c-3", "i2c-dev to /etc/modules and dtoverlay=i2c3 ", "i2c"},
	} {
		bus, ok := ParseBus(c.name)
		n := c.model.node(bus)
		if !ok || n.path != c.path {
			t.Fatalf("%s is %q", c.name, n.path)
		}
		wantAdvice(t, n.advise(fs.ErrPermission), "usermod -aG "+c.group)
		n.path = filepath.Join(t.TempDir(), "absent")
		wantAdvice(t, n.explain(errors.New("flattened")), c.setting)
	}
	for _, name := range []string{"", "SPI0", "I2C1.0", "/dev/ttyUSB0"} {
		_, err := OpenSPI(Pi4, name)
		wantAdvice(t, err, "like SPI0.0")
		_, err = OpenI2C(Pi4, name)
		wantAdvice(t, err, "like I2C1")
	}
}
