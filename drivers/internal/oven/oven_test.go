package oven

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/plant"
	"github.com/springbench/springbench/drivers/internal/serialport"
	"github.com/springbench/springbench/drivers/internal/serialport/ptytest"
)

var _ drivers.Oven = (*Oven)(nil)

func testConfig(model Model) EmulatorConfig {
	return EmulatorConfig{
		Model: model, Unit: 1, Mode: serialport.Mode{Baud: 9600}, AmbientC: 20, FullPowerC: 420,
		TimeConstant: 100 * time.Second,
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func connect(e *Emulator) (*Oven, error) {
	return Open(e.Connect(e.config.Mode), e.timeline, Options{Model: e.config.Model, Unit: 1})
}

func eachModel(t *testing.T, test func(*testing.T, *Oven, *Emulator)) {
	whole := testConfig(Eurotherm3200)
	whole.WholeDegrees = true
	for _, config := range []EmulatorConfig{testConfig(DeltaDTB), testConfig(Eurotherm3200), whole} {
		t.Run(string(config.Model), func(t *testing.T) {
			e := NewEmulator(&plant.Timeline{}, config)
			o, err := connect(e)
			must(t, err)
			test(t, o, e)
		})
	}
}

// heat calls as the slowest control loop does, and fails if a call takes any time.
func heat(t *testing.T, o *Oven, e *Emulator, targetC float64, d time.Duration) (gotC float64, err error) {
	for end := e.timeline.Now() + d; err == nil && e.timeline.Now() < end; {
		e.timeline.Sleep(100 * time.Millisecond)
		before := e.timeline.Now()
		if err = o.HeatTo(targetC); err == nil {
			gotC, err = o.TemperatureC()
		}
		if e.timeline.Now() != before {
			t.Fatalf("a call took %v", e.timeline.Now()-before)
		}
	}
	return gotC, err
}

func TestHeatsHoldsAndCools(t *testing.T) {
	eachModel(t, func(t *testing.T, o *Oven, e *Emulator) {
		gotC, err := heat(t, o, e, 300, 100*time.Second)
		// One time constant gives 20 + 400 (1 - 1/e) = 272.8 °C, at 1.5 K/s.
		if err != nil || gotC > 273.3 || gotC < 272.8-1.5*(MaxAge.Seconds()+1) {
			t.Fatalf("%g °C, %v", gotC, err)
		}
		for range 100 {
			e.Garble(1)
			gotC, err = heat(t, o, e, 300, 3100*time.Millisecond)
			must(t, err)
		}
		if gotC != 300 || e.setpointWears != 1 {
			t.Errorf("%g °C after %d writes", gotC, e.setpointWears)
		}
		if n := testing.AllocsPerRun(5, func() { _, err = heat(t, o, e, 300, time.Minute) }); n > 0 || err != nil {
			t.Errorf("%g allocations a minute, %v", n, err)
		}
		e.OpenDoor(0.5)
		if gotC, _ = heat(t, o, e, 300, MaxAge); gotC < 160 || gotC > 170 {
			t.Errorf("%g °C after losing half the heat", gotC)
		}
		must(t, o.Off())
		e.timeline.Sleep(time.Hour)
		if gotC, err = o.TemperatureC(); gotC != 20 || err != nil {
			t.Errorf("an hour after Off: %g °C, %v", gotC, err)
		}
		if gotC, err = heat(t, o, e, 50, time.Minute); gotC != 50 || err != nil {
			t.Errorf("heating again: %g °C, %v", gotC, err)
		}
		if must(t, o.Close()); e.Heating() || o.HeatTo(50) == nil {
			t.Error("it heats after Close")
		}
	})
}

func TestSeldomCalled(t *testing.T) {
	for _, period := range []time.Duration{300 * time.Millisecond, time.Second, 10 * time.Second} {
		eachModel(t, func(t *testing.T, o *Oven, e *Emulator) {
			must(t, errors.Join(o.Off(), o.HeatTo(100)))
			var gotC float64
			for range time.Minute / period {
				e.timeline.Sleep(period)
				var err error
				gotC, err = o.TemperatureC()
				must(t, err)
			}
			if gotC != 100 {
				t.Errorf("called every %v: %g °C", period, gotC)
			}
		})
	}
}

func TestFaults(t *testing.T) {
	for want, trouble := range map[string]func(*Emulator){
		"does not answer": (*Emulator).Unplug, "sensor": (*Emulator).BreakSensor, "power": (*Emulator).BrownOut,
		"used its keys": func(e *Emulator) { e.setpoint = 500 },
	} {
		eachModel(t, func(t *testing.T, o *Oven, e *Emulator) {
			_, err := heat(t, o, e, 100, 5*time.Second)
			must(t, err)
			trouble(e)
			if _, err = heat(t, o, e, 100, MaxAge); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
			e.timeline.Sleep(time.Minute)
			_, latched := o.TemperatureC()
			closeErr := o.Close()
			if !errors.Is(latched, err) || e.running != (closeErr != nil) || e.running != (want == "does not answer") {
				t.Errorf("%s: latched %v, Close gave %v, running %t", want, latched, closeErr, e.running)
			}
		})
	}
}

func TestWritesAreReadBack(t *testing.T) {
	eachModel(t, func(t *testing.T, o *Oven, e *Emulator) {
		e.config.WritesLocked = true
		_, err := heat(t, o, e, 100, time.Second)
		if err == nil || !strings.Contains(err.Error(), "allows writes") || o.Off() == nil {
			t.Errorf("got %v", err)
		}
	})
	eachModel(t, func(t *testing.T, o *Oven, e *Emulator) {
		must(t, o.Off())
		if o.HeatTo(math.NaN()) == nil {
			t.Error("NaN passed for a setpoint")
		}
		_, err := heat(t, o, e, 700, 2*time.Second)
		if err == nil || !strings.Contains(err.Error(), "exception 3") || e.Heating() {
			t.Errorf("got %v, heating %t", err, e.Heating())
		}
	})
}

func TestOpen(t *testing.T) {
	eachModel(t, func(t *testing.T, _ *Oven, e *Emulator) {
		e.config.Fahrenheit = true
		if _, err := connect(e); err == nil || !strings.Contains(err.Error(), "°C") {
			t.Errorf("Fahrenheit gave %v", err)
		}
		e.config.Unit = 2
		if _, err := connect(e); !errors.Is(err, drivers.ErrSilent) {
			t.Errorf("another address gave %v", err)
		}
	})
	e := NewEmulator(&plant.Timeline{}, testConfig(OmegaCN7500))
	e.BrownOut()
	_, err := connect(e)
	must(t, err)
}

func TestOnPseudoTerminal(t *testing.T) {
	e := NewEmulator(&plant.Timeline{}, testConfig(DeltaDTB))
	server := ptytest.Serve(t, e.timeline, e.Connect(e.config.Mode))
	o, err := Open(server.Open(t), server, Options{Model: DeltaDTB, Unit: 1})
	must(t, err)
	must(t, o.HeatTo(80))
	var gotC float64
	for i := 0; i < 1000 && gotC <= 20; i++ {
		server.Sleep(5 * time.Millisecond)
		gotC, err = o.TemperatureC()
		must(t, err)
	}
	must(t, o.Close())
	server.Do(func() {
		if gotC <= 20 || e.setpoint != 800 || e.running {
			t.Errorf("%g °C, setpoint %d, running %t", gotC, e.setpoint, e.running)
		}
	})
}
