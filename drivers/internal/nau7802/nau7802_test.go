package nau7802

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/fakebus"
	"github.com/springbench/springbench/drivers/internal/plant"
)

// What all ADCs must do is tested in package pace.

func newChip(broken bool) *Emulator {
	timeline := new(plant.Timeline)
	return NewEmulator(timeline, &fakebus.Source{Clock: timeline, Broken: broken}, 1)
}

func mustOpen(t *testing.T, chip *Emulator) *Device {
	t.Helper()
	d, err := New(chip, chip.time, Options{FilterCapacitor: true})
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func meanCounts(t *testing.T, d *Device, count int) (mean float64) {
	t.Helper()
	for range count {
		c, err := d.Next()
		if err != nil {
			t.Fatal(err)
		}
		mean += float64(c.Counts) / float64(count)
	}
	return mean
}

func TestWritesAreTheDatasheets(t *testing.T) {
	chip := newChip(false)
	var sent string
	chip.Tap = func(request, _ []byte) {
		if len(request) > 1 {
			sent += fmt.Sprintf("%X ", request)
		}
	}
	want := "0001 0002 012F 0270 0086 1530 1C80 0096 " +
		"012C 1104 1100 012F " + // burn-out current on and off
		"0210 0214 0270 0274 0270 " + // calibration at each rate
		"0000 "
	if err := mustOpen(t, chip).Close(); err != nil || sent != want {
		t.Errorf("sent %s(%v), want %s", sent, err, want)
	}
}

// The baseline was about 470 or about 660 counts, from one start to the next.
// https://github.com/sparkfun/SparkFun_Qwiic_Scale_NAU7802_Arduino_Library/issues/10
func TestFieldReportBaselineVariesBetweenStarts(t *testing.T) {
	chip := newChip(false)
	var analogAt time.Duration
	chip.Tap = func(request, _ []byte) {
		if string(request) == "\x00\x86" {
			analogAt = chip.time.Now()
		}
		age := chip.time.Now() - analogAt
		if len(request) == 2 && request[0] == 0x02 && request[1]&0x04 != 0 && age < 250*time.Millisecond {
			t.Errorf("calibrated %v after power-up", age)
		}
	}
	for _, start := range []string{"cold", "warm"} {
		d := mustOpen(t, chip)
		for _, rate := range []drivers.Rate{drivers.Fast, drivers.Slow, drivers.Fast} {
			if err := d.SetRate(rate); err != nil {
				t.Fatal(err)
			}
			if zero := meanCounts(t, d, 1000); math.Abs(zero) > 25 {
				t.Errorf("after a %s start, the zero at rate %d is %.0f counts", start, rate, zero)
			}
		}
	}
}

func TestStartUpNamesWhatIsWrong(t *testing.T) {
	reading := func(register, or, clearBits byte) *Emulator {
		chip := newChip(false)
		chip.Tap = func(request, reply []byte) {
			if len(reply) > 0 && request[0] == register {
				reply[0] = reply[0]&^clearBits | or
			}
		}
		return chip
	}
	absent := newChip(false)
	absent.Unplug()
	for want, chip := range map[string]*Emulator{
		"SDA and SCL":                 absent,
		drivers.ErrBridgeOpen.Error(): newChip(true),
		"did not power up":            reading(0x00, 0, 0x08),
		"did not finish calibrating":  reading(0x02, 0x04, 0),
		"calibration failed":          reading(0x02, 0x08, 0),
	} {
		if _, err := New(chip, chip.time, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestABrownOutJustBeforeTheReadIsNotZeroForce(t *testing.T) {
	chip := newChip(false)
	d := mustOpen(t, chip)
	chip.Tap = func(request, reply []byte) {
		if request[0] == 0x00 && reply[0]&0x20 != 0 {
			chip.BrownOut()
		}
	}
	if c, err := d.Next(); !errors.Is(err, drivers.ErrRestarted) {
		t.Errorf("got %+v, %v", c, err)
	}
}

func TestThePisDefaultBusSpeedKeepsUp(t *testing.T) {
	chip := newChip(false)
	chip.BootSpeed = 100 * physic.KiloHertz
	d := mustOpen(t, chip)
	start := chip.time.Now()
	meanCounts(t, d, 320)
	if took := chip.time.Now() - start; took > 321*chip.Period() {
		t.Errorf("320 results took %v", took)
	}
}

func TestEmulatorRejectsMisuse(t *testing.T) {
	for name, writes := range map[string][]byte{
		"a reserved rate":            {0x02, 0x40},
		"a write to the result":      {0x12, 0x00},
		"an unknown register":        {0x20, 0x00},
		"3.3 V from a 3.3 V rail":    {0x01, 0x27, 0x00, 0x86},
		"calibrating without analog": {0x00, 0x02, 0x02, 0x04},
	} {
		if mustOpen(t, newChip(false)).write(writes...) == nil {
			t.Errorf("%s was accepted", name)
		}
	}
	chip := newChip(false)
	if chip.Tx(0x2B, []byte{0, 0}, nil) == nil {
		t.Error("another address was acknowledged")
	}
	if chip.BootSpeed = physic.MegaHertz; chip.Tx(0x2A, []byte{0, 0}, nil) == nil {
		t.Error("1 MHz was accepted")
	}
}
