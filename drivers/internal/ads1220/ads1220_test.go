package ads1220

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/fakebus"
	"github.com/springbench/springbench/drivers/internal/plant"
)

// What all ADCs must do is tested in package pace.

func newChip(source fakebus.Source) *Emulator {
	timeline := new(plant.Timeline)
	source.Clock = timeline
	return NewEmulator(timeline, &source, 1)
}

func open(chip *Emulator) (*Device, error) { return New(chip, chip.DRDY, chip.time, Options{}) }

func running(t *testing.T) (*Device, *Emulator) {
	t.Helper()
	chip := newChip(fakebus.Source{MVPerV: 1})
	d, err := open(chip)
	if err != nil {
		t.Fatal(err)
	}
	return d, chip
}

func TestCommandsAreTheDatasheets(t *testing.T) {
	chip := newChip(fakebus.Source{})
	var sent []string
	chip.Tap = func(request, _ []byte) {
		if request[0] != 0x10 {
			sent = append(sent, fmt.Sprintf("% X", request))
		}
	}
	d, err := open(chip)
	if err != nil {
		t.Fatal(err)
	}
	want := []string{
		"06",
		"43 08 75 40 00", "23 00 00 00 00", "08", // burn-out current on
		"43 0E 74 40 00", "23 00 00 00 00", "08",
		"02",
	}
	if err := d.Close(); err != nil || !slices.Equal(sent, want) {
		t.Errorf("sent %q (%v), want %q", sent, err, want)
	}
}

func TestResultsAreTwosComplement(t *testing.T) {
	d, chip := running(t)
	for frame, want := range map[string]int32{"\x7F\xFF\xFF": 8388607, "\x80\x00\x00": -8388608, "\xFF\xFF\xFF": -1,
		"\x01\x02\x03": 66051} {
		chip.Tap = func(_, reply []byte) { copy(reply[1:], frame) }
		if c, err := d.Next(); err != nil || c.Counts != want {
			t.Errorf("% X gave %d (%v), want %d", frame, c.Counts, err, want)
		}
	}
}

func TestAnOpenBridgeIsToldFromALoadedOne(t *testing.T) {
	if _, err := open(newChip(fakebus.Source{Broken: true})); !errors.Is(err, drivers.ErrBridgeOpen) {
		t.Errorf("an open bridge: %v", err)
	}
	if _, err := open(newChip(fakebus.Source{MVPerV: 7})); err != nil {
		t.Errorf("a loaded bridge: %v", err)
	}
}

func TestSetRateDoesNotHideABrownOut(t *testing.T) {
	d, chip := running(t)
	chip.BrownOut()
	if err := d.SetRate(drivers.Slow); !errors.Is(err, drivers.ErrRestarted) {
		t.Errorf("got %v", err)
	}
}

func TestADataLineStuckLowIsNoRestart(t *testing.T) {
	d, chip := running(t)
	chip.UnplugLow()
	if _, err := d.Next(); !errors.Is(err, drivers.ErrSilent) {
		t.Errorf("got %v", err)
	}
}

// A bad solder joint made every register read 0xFF.
// https://github.com/Protocentral/Protocentral_ADS1220/issues/11
func TestFieldReportRegistersReadAllOnes(t *testing.T) {
	for want, unplug := range map[string]func(*Emulator){"FF FF FF FF": (*Emulator).Unplug,
		"00 00 00 00": (*Emulator).UnplugLow} {
		chip := newChip(fakebus.Source{})
		unplug(chip)
		_, err := open(chip)
		if !errors.Is(err, drivers.ErrSilent) || !strings.Contains(err.Error(), want) ||
			!strings.Contains(err.Error(), "solder") {
			t.Errorf("registers of %s: %v", want, err)
		}
	}
}

// After a kernel update, WaitForEdge returned false at once, in a tight loop.
// https://github.com/periph/conn/issues/40
func TestFieldReportWaitForEdgeReturnsAtOnce(t *testing.T) {
	d, chip := running(t)
	chip.DRDY.LoseEdges()
	start := chip.time.Now()
	for range 346 {
		if _, err := d.Next(); err != nil {
			t.Fatal(err)
		}
	}
	if took := chip.time.Now() - start; (took - time.Second).Abs() > 25*time.Millisecond {
		t.Errorf("346 results took %v", took)
	}
}

// Edge detection broke on Bookworm.
// https://github.com/periph/host/issues/62
func TestFieldReportEdgeDetectionFails(t *testing.T) {
	d, chip := running(t)
	chip.DRDY.Fail()
	// The line now reads low, which looks like a result that is always ready.
	if c, err := d.Next(); !errors.Is(err, drivers.ErrSilent) {
		t.Errorf("while running: %+v, %v", c, err)
	}
	if _, err := open(chip); err == nil || !strings.Contains(err.Error(), "cannot watch DRDY") {
		t.Errorf("at start-up: %v", err)
	}
}

func TestEmulatorRejectsMisuse(t *testing.T) {
	if _, err := newChip(fakebus.Source{}).Connect(physic.MegaHertz, spi.Mode0, 8); err == nil {
		t.Error("mode 0 was accepted")
	}
	if _, err := newChip(fakebus.Source{}).Connect(7*physic.MegaHertz, spi.Mode1, 8); err == nil {
		t.Error("7 MHz was accepted")
	}
	for name, request := range map[string]string{
		"no wait after reset":     "\x06\x08",
		"a reserved rate":         "\x44\xE0",
		"a write cut short":       "\x43\x0E\x74",
		"a read past the end":     "\x2D\x00\x00",
		"mains filter with turbo": "\x43\x0E\x74\x50\x00",
	} {
		if d, _ := running(t); d.conn.Tx([]byte(request), nil) == nil {
			t.Errorf("%s was accepted", name)
		}
	}
}

func TestEmulatorConvertsOnceWithoutStart(t *testing.T) {
	d, chip := running(t)
	if err := d.send(0x02, 0x43, 0x0E, 0x74, 0x40, 0x00); err != nil {
		t.Fatal(err)
	}
	for _, want := range []gpio.Level{gpio.Low, gpio.High} {
		chip.time.Sleep(time.Second)
		if got := chip.DRDY.Read(); got != want {
			t.Errorf("DRDY is %v, want %v", got, want)
		}
		d.fetch()
	}
}
