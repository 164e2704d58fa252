package config_test

import (
	"math"
	"strings"
	"testing"

	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/standards/message"
)

func changedRig(t *testing.T, changes ...string) (config.Rig, error) {
	return config.ParseRig("rig", []byte(strings.NewReplacer(changes...).Replace(example(t, "rig"))))
}

const pi4, pi5, noBoard = `board = "pi4"`, `board = "pi5"`, ""

func TestARigFileThatCannotWorkOnItsBoardIsRefusedWithTheCure(t *testing.T) {
	for _, c := range []struct {
		want    string
		changes []string
	}{
		{
			"pins.emergency_stop: GPIO 2 has a fixed pull-up", []string{"emergency_stop = 5", "emergency_stop = 2", pi4,
				noBoard},
		},
		{"pins.guard: GPIO 3 has a fixed pull-up", []string{"guard = 6", "guard = 3", pi4, pi5}},
		{"pins.limits: GPIO 3 has a fixed pull-up", []string{"[13]", "[13, 3]"}},
		{"thermometer.bus: the MAX31865 needs SPI mode 1", []string{`"SPI0.1"`, `"SPI1.2"`}},
		{"adc.bus: the ADS1220 needs SPI mode 1", []string{`"SPI0.0"`, `"SPI1.2"`}},
		{"motion.port: on a Raspberry Pi 5, /dev/serial0 is the debug", []string{"ttyAMA0", "serial0", pi4, pi5}},
		{"GPIO 14 is already taken by SPI5", []string{`"SPI0.1"`, `"SPI5.0"`, pi4, noBoard}},
		{"GPIO 5 is already taken by SPI4", []string{`"SPI0.1"`, `"SPI4.0"`}},
		{"GPIO 5 is already taken by SPI3", []string{`"SPI0.1"`, `"SPI3.0"`, pi4, pi5}},
		{"GPIO 19 is already taken by SPI1", []string{`"SPI0.1"`, `"SPI6.0"`}},
		{"GPIO 5 is already taken by SPI4", []string{`"SPI0.1"`, `"SPI4.0"`, pi4, noBoard}},
		{"GPIO 19 is already taken by SPI1", []string{`"SPI0.1"`, `"SPI6.0"`, pi4, noBoard}},
		{"Raspberry Pi 4 the port SPI9.0", []string{`"SPI0.1"`, `"SPI9.0"`}},
		{"Raspberry Pi 4 the port SPI0.7", []string{`"SPI0.1"`, `"SPI0.7"`}},
		{"Raspberry Pi 5 the port SPI6.0", []string{`"SPI0.1"`, `"SPI6.0"`, pi4, pi5}},
		{"/dev/ttyAMA10 does not lead to the header", []string{"ttyAMA0", "ttyAMA10", pi4, pi5}},
		{"/dev/ttyS0 does not lead to the header", []string{"ttyAMA0", "ttyS0", pi4, pi5}},
		{"both need the header's UART", []string{"# [gauge]", "[gauge]\nport = '/dev/serial0'"}},
		{"SPI0 takes GPIO 7", []string{`"SPI0.1"`, `"SPI3.0"`, "guard = 6", "guard = 7"}},
		{"SPI1 takes GPIO 17", []string{`"SPI1.0"`, `"SPI1.2"`, "guard = 6", "guard = 17"}},
		{"6 mm/s is listed twice", []string{"speed_mm_per_s = 8", "speed_mm_per_s = 6"}},
		{"the force rises with the speed", []string{"force_n = 2100", "force_n = 5000"}},
		{"the force rises with the speed", []string{"speed_mm_per_s = 8", "speed_mm_per_s = 2"}},
		{`board: "pi3" is unknown`, []string{pi4, `board = "pi3"`}},
		{"force_at_speed.force_n: this key is missing", []string{", force_n = 4800", ""}},
	} {
		if _, err := changedRig(t, c.changes...); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		} else if message.Of(err).Code == "" {
			t.Errorf("%q cannot be translated", err)
		}
	}
}

func TestRigFilesThatCanWorkAreAccepted(t *testing.T) {
	for _, changes := range [][]string{
		{pi4, pi5},
		{`"SPI0.1"`, `"SPI1.2"`, pi4, pi5},
		{`"SPI0.1"`, `"SPI3.0"`},
		{"ttyAMA0", "serial0"},
		{"pass_lamp = 23", "pass_lamp = 2"},
		{"force_n = 4800", "force_n = 6500"},
		// Without a board, the builder may have other overlays, or a device on a Pi 5's debug connector.
		{`"SPI0.1"`, `"SPI9.0"`, pi4, noBoard},
		{`"SPI0.1"`, `"SPI3.0"`, "guard = 6", "guard = 7", pi4, noBoard},
		{"ttyAMA0", "ttyAMA10", pi4, noBoard},
		{"# [gauge]", "[gauge]\nport = '/dev/serial0'", pi4, noBoard},
		// A file that names no board is still good for planning and for the simulator's own devices.
		{`"SPI0.1"`, `"SPI1.2"`, "ttyAMA0", "serial0", pi4, noBoard},
	} {
		if _, err := changedRig(t, changes...); err != nil {
			t.Errorf("%q: %v", changes, err)
		}
	}
}

// The arithmetic of docs/reference-rig.md, from the motor's datasheet.
func TestTheExampleDriveCanExist(t *testing.T) {
	const (
		supplyV, holdingNM, ratedA, phaseOhm, phaseH, polePairs = 36, 3.0, 4.2, 0.88, 3.4e-3, 50
		leadM, gearing, efficiency, inertiaKgM2, margin         = 0.005, 5, 0.9 * 0.9, 1e-4, 1.3
	)
	rig, err := changedRig(t)
	if err != nil {
		t.Fatal(err)
	}
	motion, nmPerA, radPerMM := rig.Wiring.Motion, holdingNM/(math.Sqrt2*ratedA), 2*math.Pi*gearing/leadM/1000
	stepsPerMM := 200 * float64(motion.Microsteps) * radPerMM / (2 * math.Pi)
	if math.Abs(stepsPerMM*motion.StepMM-1) > 1e-9 {
		t.Errorf("the gearing gives %g steps/mm", stepsPerMM)
	}
	if rig.Motor == nil || len(rig.Motor.Ratings) == 0 {
		t.Fatal("the example does not say what its drive gives: it needs force_at_speed")
	}
	for _, rating := range rig.Motor.Ratings {
		torqueNM := margin*rating.ForceN/(1000*radPerMM*efficiency) + inertiaKgM2*motion.AccelMMPerS2*radPerMM
		amperes, radPerS := torqueNM/nmPerA, rating.SpeedMMPerS*radPerMM
		volts := math.Hypot(nmPerA*radPerS+phaseOhm*amperes, polePairs*radPerS*phaseH*amperes)
		t.Logf("%+v: %.2f N·m, %.2f A, %.1f V", rating, torqueNM, amperes, volts)
		if volts > supplyV || 1000*amperes > float64(motion.CurrentMA) {
			t.Errorf("%+v needs %.2f A at %.1f V", rating, amperes, volts)
		}
	}
	if fastest := rig.Motor.Ratings[len(rig.Motor.Ratings)-1]; fastest.SpeedMMPerS != motion.MaxSpeedMMPerS {
		t.Errorf("the top speed of %g mm/s has no rating", motion.MaxSpeedMMPerS)
	}
	if usableN := rig.Bench().UsableForceN(); usableN != 4650 {
		t.Errorf("the drive leaves %g N of the 5 kN cell", usableN)
	}
}
