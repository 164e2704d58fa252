package hx711

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/fakebus"
	"github.com/springbench/springbench/drivers/internal/plant"
)

// What all ADCs must do is tested in package pace.

const frame = "\x00\xAA\xAA\xAA\xAA\xAA\xAA\x80\x00"

var board = Options{SamplesPerS: 80}

func newChip(options Options) (*Emulator, *plant.Timeline) {
	timeline := new(plant.Timeline)
	return NewEmulator(timeline, &fakebus.Source{Clock: timeline, MVPerV: 1}, 1, options), timeline
}

func running(t *testing.T) (*Device, *Emulator, *plant.Timeline) {
	t.Helper()
	chip, timeline := newChip(board)
	d, err := New(chip, timeline, board)
	if err != nil {
		t.Fatal(err)
	}
	return d, chip, timeline
}

// answerOnce replaces the reply to the next frame.
func answerOnce(chip *Emulator, answer string) {
	chip.Tap = func(request, reply []byte) {
		if string(request) == frame {
			copy(reply, answer)
			chip.Tap = nil
		}
	}
}

func wantOneMVPerV(t *testing.T, d *Device) {
	t.Helper()
	if c, err := d.Next(); err != nil || c.Counts < 2147484-300 || c.Counts > 2147484+300 {
		t.Fatalf("got %+v, %v for 1 mV/V", c, err)
	}
}

func TestFramesHaveEveryBitTwice(t *testing.T) {
	d, chip, _ := running(t)
	for answer, want := range map[string]int32{
		"\x00\x03\x0C\x0F\x30\x33\x3C\xFF\xFF": 0x123456,
		"\x00\xC0\x00\x00\x00\x00\x00\xFF\xFF": -0x800000,
		"\x00\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF": -1,
	} {
		answerOnce(chip, answer)
		if c, err := d.Next(); err != nil || c.Counts != want {
			t.Errorf("% X gave %d (%v), want %d", answer, c.Counts, err, want)
		}
	}
}

// Clocked from a GPIO line by a program that was preempted, the chip gave -1 and many values of 2^n - 1.
// https://github.com/google/periph/issues/439
func TestFieldReportMinusOneForHalfTheSamples(t *testing.T) {
	d, chip, timeline := running(t)
	for _, doubtful := range []string{
		"\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF", // not ready
		"\x00\x00\x00\x1F\xFF\xFF\xFF\xFF\xFF", // ones from the middle of a pulse
		"\x00\x03\x0C\x0F\x30\x33\x3C\x00\x00", // no end
	} {
		answerOnce(chip, doubtful)
		wantOneMVPerV(t, d)
	}
	random := rand.New(rand.NewPCG(1, 1))
	chip.Tap = func(_, _ []byte) { timeline.Sleep(time.Duration(random.IntN(5000)) * time.Microsecond) }
	for range 500 {
		wantOneMVPerV(t, d)
	}
}

func TestAChipOutOfStepIsResetInsteadOfRead(t *testing.T) {
	d, chip, _ := running(t)
	chip.Tap = func(request, reply []byte) {
		if string(request) == frame {
			// As if the chip had missed the last pulse.
			reply[7], reply[8], chip.dout, chip.Tap = 0, 0, 0, nil
		}
	}
	if c, err := d.Next(); !errors.Is(err, drivers.ErrSilent) {
		t.Fatalf("got %+v, %v", c, err)
	}
	wantOneMVPerV(t, d)
}

func TestAnAbsentChipIsNotZeroOrMinusOne(t *testing.T) {
	for _, unplug := range []func(*Emulator){(*Emulator).Unplug, (*Emulator).UnplugLow} {
		chip, timeline := newChip(board)
		unplug(chip)
		if _, err := New(chip, timeline, board); !errors.Is(err, drivers.ErrSilent) {
			t.Errorf("got %v", err)
		}
	}
}

func TestAWrongRateIsNamed(t *testing.T) {
	for _, c := range []struct{ wired, configured int }{{10, 80}, {80, 10}, {10, 20}} {
		chip, timeline := newChip(Options{c.wired})
		_, err := New(chip, timeline, Options{c.configured})
		if err == nil || !strings.Contains(strings.ToLower(err.Error()), "rate") {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

func TestEmulatorRejectsMisuse(t *testing.T) {
	for _, speed := range []physic.Frequency{10 * physic.KiloHertz, 6 * physic.MegaHertz} {
		chip, _ := newChip(board)
		if _, err := chip.Connect(speed, spi.Mode0, 8); err == nil {
			t.Errorf("%v was accepted", speed)
		}
	}
	for name, request := range map[string]string{
		"24 pulses":           frame[:7],
		"a second frame":      frame + frame,
		"a pulse of 56 µs":    "\xFF\xFF\xFF\xF0",
		"a clock left high":   "\x01",
		"pulses while asleep": "\xFF\xFF\xFF\xFF\x00" + frame,
	} {
		d, _, timeline := running(t)
		timeline.Sleep(time.Second)
		if d.conn.Tx([]byte(request), nil) == nil {
			t.Errorf("%s was accepted", name)
		}
	}
}
