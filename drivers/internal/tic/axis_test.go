package tic

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/serialport"
	"github.com/springbench/springbench/drivers/internal/serialport/ptytest"
	"github.com/springbench/springbench/drivers/internal/serialport/stepper/steppertest"
)

func testOptions(config EmulatorConfig) Options {
	return Options{
		Options: steppertest.Options(config.Reversed), Model: config.Model, CurrentMA: 1000, Microsteps: 8,
		CRC: config.CRC,
	}
}

func newRig(config EmulatorConfig, options Options) (*steppertest.Rig, *Emulator) {
	motor := steppertest.NewMotor()
	e := NewEmulator(motor.Timeline, motor, config)
	return &steppertest.Rig{Device: e, Motor: motor, Reopen: func() (steppertest.Axis, error) {
		return Open(e.Connect(serialport.Mode{Baud: config.Baud}), motor.Timeline, options)
	}}, e
}

func TestContract(t *testing.T) {
	for _, baud := range []int{9600, 115200} {
		for _, crc := range []bool{false, true} {
			t.Run(fmt.Sprintf("%d baud, CRC %t", baud, crc), func(t *testing.T) {
				steppertest.Contract(t, func(t *testing.T, reversed bool) *steppertest.Rig {
					config := FactoryConfig()
					config.Baud, config.CRC, config.Reversed, config.HomingTowards = baud, crc, reversed, 1000
					rig, _ := newRig(config, testOptions(config))
					return rig.Open(t)
				})
			})
		}
	}
}

func TestOpenRefuses(t *testing.T) {
	for _, c := range []struct {
		remedy string
		spoil  func(*EmulatorConfig, *Options)
	}{
		{"control mode", func(c *EmulatorConfig, _ *Options) { c.ControlMode = 1 }},
		{"between 0.3 and 1 s", func(c *EmulatorConfig, _ *Options) { c.TimeoutMS = 0 }},
		{"between 0.3 and 1 s", func(c *EmulatorConfig, _ *Options) { c.TimeoutMS = 1001 }},
		{"Decelerate to hold", func(c *EmulatorConfig, _ *Options) { c.SoftErrorResponse = 0 }},
		{"safe start", func(c *EmulatorConfig, _ *Options) { c.SafeStartDisabled = true }},
		{"CRC (false)", func(c *EmulatorConfig, _ *Options) { c.CRC = true }},
		{"switch CRC", func(_ *EmulatorConfig, o *Options) { o.CRC = true }},
		{"too slow", func(c *EmulatorConfig, _ *Options) { c.Baud = 4800 }},
		{"no Tic model", func(_ *EmulatorConfig, o *Options) { o.Model = "" }},
		{"cannot give 4000 mA", func(_ *EmulatorConfig, o *Options) { o.CurrentMA = 4000 }},
		{"power of two", func(_ *EmulatorConfig, o *Options) { o.Microsteps = 64 }},
		{"lower the top speed", func(_ *EmulatorConfig, o *Options) { o.MaxSpeedMMPerS = 126 }},
		{"above zero", func(_ *EmulatorConfig, o *Options) { o.StepMM = 0 }},
	} {
		config := FactoryConfig()
		options := testOptions(config)
		c.spoil(&config, &options)
		rig, _ := newRig(config, options)
		if _, err := rig.Reopen(); err == nil || !strings.Contains(err.Error(), c.remedy) {
			t.Errorf("got %v, want %q", err, c.remedy)
		}
	}
}

func TestTheLimitPinsAreReadInTheRigFilesSense(t *testing.T) {
	for _, c := range []struct {
		unset, wiredReversed, fileReversed bool
		opening, closing                   string
	}{
		{false, false, false, "SCL", "SDA"}, {false, true, true, "SCL", "SDA"}, {false, false, true, "SDA", "SCL"},
		{true, false, false, "", ""},
	} {
		config := FactoryConfig()
		config.NoLimitInputs, config.Reversed = c.unset, c.wiredReversed
		options := testOptions(config)
		options.Reversed = c.fileReversed
		rig, _ := newRig(config, options)
		opening, closing := rig.Open(t).Axis.(drivers.LimitReporter).LimitPins()
		if opening != c.opening || closing != c.closing {
			t.Errorf("%+v: got %q and %q", c, opening, closing)
		}
	}
}

func TestWrongBaudRateIsSilence(t *testing.T) {
	rig, e := newRig(FactoryConfig(), Options{})
	_, err := Open(e.Connect(serialport.Mode{Baud: 115200}), rig.Motor.Timeline, testOptions(FactoryConfig()))
	if !errors.Is(err, drivers.ErrSilent) {
		t.Errorf("got %v", err)
	}
}

func TestTimeoutInMidMoveIsAFault(t *testing.T) {
	rig, e := newRig(FactoryConfig(), testOptions(FactoryConfig()))
	steppertest.Must(t, rig.Open(t).Axis.MoveTo(-10, 1))
	rig.Motor.Timeline.Sleep(3 * time.Second)
	at := rig.Motor.Steps
	err := rig.Run(time.Second)
	rig.Motor.Timeline.Sleep(time.Second)
	// One second at 400 steps/s.
	if !errors.Is(err, errTimeout) || e.Moving() || rig.Motor.Steps != at || at < -410 || at > -390 || !rig.Motor.On {
		t.Errorf("error %v; step %d, then %d; torque %t", err, at, rig.Motor.Steps, rig.Motor.On)
	}
}

func TestDamagedCommandIsAFault(t *testing.T) {
	rig, e := newRig(FactoryConfig(), testOptions(FactoryConfig()))
	steppertest.Must(t, rig.Open(t).Axis.MoveTo(-10, 1))
	steppertest.Must(t, rig.Run(200*time.Millisecond))
	e.receive(0xFF)
	if err := rig.Run(time.Second); err == nil || !strings.Contains(err.Error(), "damaged command") {
		t.Errorf("got %v", err)
	}
}

// https://github.com/jphalip/ticlib/issues/10: a T500 overheated on a current sent in the wrong unit.
func TestFieldReportCurrentIsTheModelsCode(t *testing.T) {
	for _, c := range []struct {
		model     Model
		currentMA int
		code      byte
	}{
		{T500, 990, 8}, {T500, 1686, 15}, {T500, 1687, 16}, {T500, 3093, 32}, {T825, 992, 31}, {T834, 640, 20},
		{T249, 1000, 25}, {T36v4, 1000, 13},
	} {
		config := FactoryConfig()
		config.Model = c.model
		options := testOptions(config)
		options.CurrentMA = c.currentMA
		rig, e := newRig(config, options)
		if rig.Open(t); e.currentCode != c.code || e.stepMode != 3 {
			t.Errorf("%s at %d mA has code %d and step mode %d, want %d and 3", c.model, c.currentMA, e.currentCode,
				e.stepMode, c.code)
		}
	}
	config := FactoryConfig()
	options := testOptions(config)
	config.Model, options.CurrentMA = T500, 2000
	rig, _ := newRig(config, options)
	if _, err := rig.Reopen(); err == nil || !strings.Contains(err.Error(), "check that it is a T825") {
		t.Errorf("a code that the board cut down gave %v", err)
	}
}

func TestOnPseudoTerminal(t *testing.T) {
	config := FactoryConfig()
	config.Baud = 115200
	rig, e := newRig(config, Options{})
	server := ptytest.Serve(t, rig.Motor.Timeline, e.Connect(serialport.Mode{Baud: config.Baud}))
	axis, err := Open(server.Open(t), server, testOptions(config))
	steppertest.Must(t, err)
	steppertest.MoveOnServer(t, axis, server, rig.Motor)
}
