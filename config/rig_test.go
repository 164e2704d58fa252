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
		// A file that names no board is still good for planning and for the simulator's own devices.
		{`"SPI0.1"`, `"SPI1.2"`, "ttyAMA0", "serial0", pi4, noBoard},
	} {
		if _, err := changedRig(t, changes...); err != nil {
			t.Errorf("%q: %v", changes, err)
		}
	}
}

// The arithmetic of docs/rig.md, from the motor's datasheet.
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
