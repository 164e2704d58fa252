package max31865

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/plant"
)

// IEC 60751, with the codes that references of 400 and 430 Ω give.
var pt100 = []struct {
	celsius, ohm     float64
	code400, code430 int
}{
	{-50, 80.306, 6579, 6120},
	{0, 100.000, 8192, 7620},
	{25, 109.735, 8989, 8362},
	{100, 138.505, 11346, 10555},
	{200, 175.856, 14406, 13401},
	{300, 212.051, 17371, 16159},
}

func newChip(celsius float64, board Options) *Emulator {
	return NewEmulator(new(plant.Timeline), func() float64 { return celsius }, 1, board)
}

func mustOpen(t *testing.T, chip *Emulator) *Device {
	t.Helper()
	d, err := New(chip, chip.time, chip.board)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func wantCelsius(t *testing.T, d *Device, want, within float64) {
	t.Helper()
	if got, err := d.TemperatureC(); err != nil || math.Abs(got-want) > within {
		t.Errorf("got %g °C (%v), want %g", got, err, want)
	}
}

func TestTheCurveIsTheStandards(t *testing.T) {
	for _, v := range pt100 {
		ohm, celsius := 100*ratioAt(v.celsius), celsiusAt(v.ohm/100)
		if math.Abs(ohm-v.ohm) > 0.001 || math.Abs(celsius-v.celsius) > 0.003 {
			t.Errorf("%+v: got %g Ω and %g °C", v, ohm, celsius)
		}
	}
}

func TestDriverAndEmulatorEachAgreeWithTheCodes(t *testing.T) {
	for _, v := range pt100 {
		for board, code := range map[Options]int{{ReferenceOhm: 400}: v.code400, {}: v.code430,
			{4300, 1000, 4, 60}: v.code430} {
			chip := newChip(v.celsius, board)
			d := mustOpen(t, chip)
			chip.Tap = func(_, reply []byte) {
				if got := int(reply[2])<<7 | int(reply[3]>>1); got < code-1 || got > code+1 {
					t.Errorf("the emulator gives %d at %g °C, want %d", got, v.celsius, code)
				}
				reply[2], reply[3] = byte(code>>7), byte(code<<1)
			}
			wantCelsius(t, d, v.celsius, 0.02)
		}
	}
}

func TestWritesAreTheDatasheets(t *testing.T) {
	chip := newChip(20, Options{ReferenceOhm: 400, Wires: 3})
	var sent []string
	chip.Tap = func(request, _ []byte) {
		if request[0] >= 0x80 {
			sent = append(sent, fmt.Sprintf("% X", request))
		}
	}
	// The thresholds are 313.71 Ω and 76.33 Ω, for 600 °C and -60 °C.
	want := []string{"80 00", "83 C8 C4 30 D8", "80 93", "80 95", "80 D1", "80 11"}
	if err := mustOpen(t, chip).Close(); err != nil || !slices.Equal(sent, want) {
		t.Errorf("sent %q (%v), want %q", sent, err, want)
	}
}

func TestAReadingIsFreshAndImmediate(t *testing.T) {
	timeline := new(plant.Timeline)
	d := mustOpen(t, NewEmulator(timeline, func() float64 { return timeline.Now().Minutes() }, 1, Options{}))
	timeline.Sleep(time.Hour)
	before := timeline.Now()
	wantCelsius(t, d, 60, 0.06)
	if took := timeline.Now() - before; took > 200*time.Microsecond {
		t.Errorf("a reading took %v", took)
	}
}

func TestFaultsAreErrorsUntilMended(t *testing.T) {
	for wiring, want := range map[Wiring]string{Open: "is open", Shorted: "is shorted",
		Overvoltage: "outside the supply"} {
		chip := newChip(25, Options{})
		d := mustOpen(t, chip)
		chip.SetWiring(wiring)
		chip.time.Sleep(time.Second)
		for range 2 {
			if got, err := d.TemperatureC(); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %g, %v; want %q", got, err, want)
			}
		}
		chip.SetWiring(Intact)
		// A fault that latched before the repair may be reported once more.
		_, _ = d.TemperatureC()
		chip.time.Sleep(time.Second)
		wantCelsius(t, d, 25, 0.06)
	}
}

func TestStartUpFindsALeadThatLeavesPlausibleResults(t *testing.T) {
	chip := newChip(25, Options{})
	chip.SetWiring(Grounded)
	if _, err := New(chip, chip.time, Options{}); err == nil || !strings.Contains(err.Error(), "shorted") {
		t.Errorf("got %v", err)
	}
}

func TestAGlitchIsRiddenOutButABrownOutIsNot(t *testing.T) {
	chip := newChip(25, Options{})
	d := mustOpen(t, chip)
	chip.Garble(1)
	wantCelsius(t, d, 25, 0.06)
	chip.BrownOut()
	if got, err := d.TemperatureC(); !errors.Is(err, drivers.ErrRestarted) {
		t.Errorf("got %g, %v", got, err)
	}
}

// An unplugged chip was published as about -242 °C or -142 °C.
// https://github.com/esphome/issues/issues/3289
func TestFieldReportUnpluggedChipReadsFarBelowZero(t *testing.T) {
	for _, unplug := range []func(*Emulator){(*Emulator).Unplug, (*Emulator).UnplugLow} {
		chip, absent := newChip(25, Options{}), newChip(25, Options{})
		d := mustOpen(t, chip)
		unplug(chip)
		unplug(absent)
		got, whileRunning := d.TemperatureC()
		_, atStart := New(absent, absent.time, Options{})
		if !errors.Is(whileRunning, drivers.ErrSilent) || !errors.Is(atStart, drivers.ErrSilent) {
			t.Errorf("got %g, %v; and at start-up %v", got, whileRunning, atStart)
		}
	}
	cold := newChip(-142, Options{})
	if _, err := New(cold, cold.time, Options{}); err == nil {
		t.Error("-142 °C was accepted")
	}
}

func TestImpossibleBoardsAreRefused(t *testing.T) {
	for _, board := range []Options{{NominalOhm: 1000}, {ReferenceOhm: 4300}, {ReferenceOhm: math.NaN()}, {Wires: 5},
		{MainsHz: 55}} {
		if board.withDefaults().check() == nil {
			t.Errorf("%+v was accepted", board)
		}
	}
}

func TestEmulatorRejectsMisuse(t *testing.T) {
	if _, err := newChip(25, Options{}).Connect(physic.MegaHertz, spi.Mode0, 8); err == nil {
		t.Error("mode 0 was accepted")
	}
	d := mustOpen(t, newChip(25, Options{}))
	for name, config := range map[string]byte{
		"another filter while converting": 0xC0,
		"clearing during a fault cycle":   0x87,
		"a fault cycle without bias":      0x05,
		"three wires on a two-wire board": 0xD1,
	} {
		if d.exchange([]byte{0x80, config}, nil) == nil {
			t.Errorf("%s was accepted", name)
		}
	}
}
