package doctor

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/config/simulation"
	"github.com/springbench/springbench/drivers/hardware"
	"github.com/springbench/springbench/drivers/sim"
)

// patient is the reference rig on emulators, which a test may spoil before it is built or as its time passes.
type patient struct {
	rig      config.Rig
	scenario config.Scenario
	strike   sim.FaultKind
	weightN  float64
}

func (p patient) examine(ctx context.Context, t *testing.T, only Device) ([]Finding, sim.Truth) {
	t.Helper()
	plan, err := config.PlanFor("I-1-2-50x20x1.8x1.4 GOST 3057-90", config.Choices{})
	if err != nil {
		t.Fatal(err)
	}
	var built *simulation.Simulation
	built, err = simulation.New(simulation.Options{
		Plan: plan, Rig: &p.rig, Scenario: p.scenario, Wire: true,
		Pace: func(time.Duration) {
			if p.strike != "" {
				built.Machine.Strike(p.strike)
			}
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	built.Machine.SetWeight(p.weightN)
	return Check(ctx, built.Hardware, p.rig, only), built.Machine.Truth()
}

func soundPatient(t *testing.T) patient {
	text, err := config.Example("rig")
	if err != nil {
		t.Fatal(err)
	}
	rig, err := config.ParseRig("rig", text)
	if err != nil {
		t.Fatal(err)
	}
	return patient{rig: rig}
}

func TestASoundRigPassesInOrderAndEndsWhereItBegan(t *testing.T) {
	p := soundPatient(t)
	p.rig.Wiring.Gauge = &hardware.Serial{Port: "gauge", Baud: 115_200}
	p.rig.Wiring.Oven = &hardware.Oven{Serial: hardware.Serial{Port: "oven", Baud: 9600}, Model: "delta-dtb", Unit: 1}
	findings, truth := p.examine(t.Context(), t, "")
	var order []string
	for _, f := range findings {
		if order = append(order, string(f.Device)); !f.OK || f.Coded.Code == "" || f.Coded.Text != f.Message {
			t.Errorf("%+v", f)
		}
	}
	if got := strings.Join(order, " "); got != "board adc switches stepper encoder thermometer oven gauge" {
		t.Errorf("checked %s", got)
	}
	if truth.HeightMM < 1.97 || truth.HeightMM > 2.03 || truth.PeakForceN != 0 || !truth.Energised {
		t.Errorf("left as %+v", truth)
	}
}

func TestEachMistakeIsNamed(t *testing.T) {
	for _, c := range []struct {
		device Device
		code   string
		spoil  func(*patient)
	}{
		{Board, "wiring.refused", func(p *patient) { p.rig.Wiring.Thermometer.Bus = "SPI1.1" }},
		{ADC, "doctor.adc_loaded", func(p *patient) { p.weightN = 1000 }},
		{ADC, "hardware.adc", func(p *patient) { p.strike = sim.CellOpen }},
		{Encoder, "doctor.encoder_reversed", func(p *patient) { p.scenario.Encoder.Reversed = true }},
		{Encoder, "doctor.encoder_stands", func(p *patient) { p.strike = sim.Stall }},
		{Encoder, "doctor.encoder_scale", func(p *patient) { p.scenario.Encoder.ErrorPPM = new(250_000.0) }},
		{Touch, "doctor.cell_reversed", func(p *patient) { p.scenario.LoadCell.Reversed = true }},
		{Oven, "hardware.not_wired", func(*patient) {}},
	} {
		p := soundPatient(t)
		c.spoil(&p)
		if f, _ := p.examine(t.Context(), t, c.device); len(f) != 1 || f[0].OK || f[0].Coded.Code != c.code {
			t.Errorf("got %+v, want %s", f, c.code)
		}
	}
}

func TestNothingMovesAfterAFailureOrAnInterruption(t *testing.T) {
	p := soundPatient(t)
	p.weightN = 1000
	findings, truth := p.examine(t.Context(), t, "")
	for _, f := range findings {
		if moves := f.Device == Stepper || f.Device == Encoder; moves != (f.Coded.Code == "doctor.not_tried") {
			t.Errorf("%+v", f)
		}
	}
	if truth.HeightMM != 2 {
		t.Errorf("moved to %g mm", truth.HeightMM)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if findings, truth := soundPatient(t).examine(ctx, t, ""); len(findings) > 0 || truth.Elapsed > 0 {
		t.Errorf("after %v: %+v", truth.Elapsed, findings)
	}
}

func TestAClockThatIsNotSynchronisedIsAWarning(t *testing.T) {
	for _, synchronised := range []bool{false, true} {
		var f Finding
		f.conclude(f.judgeBoard(hardware.BoardReport{Board: hardware.Pi5}, synchronised))
		if !f.OK || f.Warning == synchronised || strings.Contains(f.Message, "not synchronised") == synchronised {
			t.Errorf("synchronised %t: %+v", synchronised, f)
		}
	}
}

func TestTheTicsLimitInputsAreNamedAndNeeded(t *testing.T) {
	if f, _ := soundPatient(t).examine(t.Context(), t, Stepper); !strings.Contains(f[0].Message, "the Tic's SCL") {
		t.Errorf("got %+v", f)
	}
	if judgeLimitPins("SCL", "") == nil || judgeLimitPins("", "SDA") == nil {
		t.Error("one limit input passes for two")
	}
}

func TestTheBoardCheckSaysWhatItCouldNotCheck(t *testing.T) {
	for want, change := range map[string]func(*hardware.Wiring){
		"SPI9.0":       func(w *hardware.Wiring) { w.Thermometer.Bus = "SPI9.0" },
		"SPI0.7":       func(w *hardware.Wiring) { w.Thermometer.Bus = "SPI0.7" },
		"I2C3":         func(w *hardware.Wiring) { w.ADC = hardware.ADC{Chip: hardware.NAU7802, Bus: "I2C3"} },
		"/dev/ttyAMA3": func(w *hardware.Wiring) { w.Motion.Port = "/dev/ttyAMA3" },
		"GPIO 7":       func(w *hardware.Wiring) { w.Thermometer, w.Pins.Guard = nil, 7 },
	} {
		p := soundPatient(t)
		p.rig.Wiring.Board = ""
		change(&p.rig.Wiring)
		f, _ := p.examine(t.Context(), t, Board)
		if !f[0].OK || !f[0].Warning || !strings.Contains(f[0].Message, want) ||
			strings.Contains(f[0].Message, "can work") {
			t.Errorf("%s: got %+v", want, f)
		}
	}
}
