package simulation_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/config/simulation"
	"github.com/springbench/springbench/drivers"
)

// hotRoom reads 41 °C, after failing a number of times as a MAX31865 does that has latched a fault.
type hotRoom struct{ failures int }

func (h *hotRoom) TemperatureC() (float64, error) {
	if h.failures--; h.failures >= 0 {
		return 0, drivers.ErrSilent
	}
	return 41, nil
}

func TestAFailedReadingDoesNotSkipTheCheckOfTheRoom(t *testing.T) {
	const ost = "129-1-1-1-54.2 OST 1 11208-73"
	for _, c := range []struct {
		designation string
		failures    int
		want        string
	}{{ost, 1, "it is 41.0 °C"}, {ost, math.MaxInt, "thermometer cannot be read"}, {disc, math.MaxInt, ""}} {
		plan := must(config.PlanFor(c.designation, config.Choices{}))(t)
		plan.Steps = plan.Steps[len(plan.Steps)-1:]
		s := must(simulation.New(simulation.Options{Plan: plan}))(t)
		devices := s.Machine.Devices()
		devices.Thermometer = &hotRoom{c.failures}
		s.Bench = must(bench.New(devices, s.Rig.Bench()))(t)
		if err := s.Calibrate(t.Context()); err != nil {
			t.Fatal(err)
		}
		springs, _, err := s.Run(t.Context())
		// GOST 3057 names no temperature, so its disc is measured all the same.
		if c.want == "" && (err != nil || len(springs) != 1) {
			t.Errorf("%+v: %d springs, %v", c, len(springs), err)
		}
		if c.want != "" && (!errors.Is(err, acceptance.ErrAmbient) || !strings.Contains(err.Error(), c.want)) {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

func TestATorqueStallOnTheExampleRigIsNamed(t *testing.T) {
	rig := must(config.ParseRig("rig", must(config.Example("rig"))(t)))(t)
	plan := must(config.PlanFor(disc, config.Choices{}))(t)
	plan.Steps = plan.Steps[len(plan.Steps)-1:]
	for stallN := 1000.0; stallN <= 3400; stallN += 200 {
		var scenario config.Scenario
		scenario.Drive.StallForceN = &stallN
		s := must(simulation.New(simulation.Options{Plan: plan, Rig: &rig, Scenario: scenario}))(t)
		// The frame's calibration is the first work that needs more than the motor has.
		err := s.Start(t.Context())
		if fault := s.Bench.Fault(); fault == nil || !strings.Contains(fault.Message, "motor has stalled against") {
			t.Errorf("at %g N: %v", stallN, err)
		}
	}
}
