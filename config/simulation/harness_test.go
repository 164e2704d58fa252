package simulation_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/config/simulation"
	"github.com/springbench/springbench/drivers/hardware"
	"github.com/springbench/springbench/standards"
	"github.com/springbench/springbench/standards/spec"
)

const (
	disc      = "I-1-2-50x20x1.8x1.4 GOST 3057-90"
	helical   = "129-1-1-1-54.2 OST 1 11208-73"
	extension = "1-53-1-1-42-1 OST 1 14001-81"
)

// printedCurve is the example disc as the standard's formula gives it.
var printedCurve = [][]float64{{3.2, 0}, {2.92, 1132}, {2.64, 2034}, {2.36, 2765}, {2.08, 3382}, {1.8, 3941}}

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func forcePlan(t testing.TB, designation string) acceptance.Plan {
	t.Helper()
	return must(config.PlanFor(designation, config.Choices{Steps: []spec.Step{spec.StepForce}}))(t)
}

// planOf reads a plan for a designation from the rest of its text.
func planOf(t testing.TB, designation, rest string) acceptance.Plan {
	t.Helper()
	if designation != "" {
		rest = "spring = \"" + designation + "\"\n" + rest
	}
	return must(config.ParsePlan("plan", []byte(rest), config.Choices{}))(t)
}

func strengths(percentages ...float64) []config.SpringScenario {
	springs := make([]config.SpringScenario, len(percentages))
	for i := range springs {
		springs[i].StrengthPct = &percentages[i]
	}
	return springs
}

type outcome struct {
	*simulation.Simulation
	springs []*acceptance.SpringRecord
	batch   *acceptance.BatchRecord
	err     error
}

// try runs a batch that may end in an error.
func try(t testing.TB, options simulation.Options) outcome {
	t.Helper()
	o := outcome{Simulation: must(simulation.New(options))(t)}
	o.springs, o.batch, o.err = o.Run(context.Background())
	return o
}

func run(t testing.TB, options simulation.Options) outcome {
	t.Helper()
	o := try(t, options)
	if o.err != nil {
		t.Fatalf("%s: %v", options.Plan.Spec.Designation, o.err)
	}
	return o
}

// wait lets the machine's time pass with nobody at the controls.
func wait(s *simulation.Simulation, d time.Duration) {
	if s.Hardware != nil {
		s.Hardware.Sleep(d)
		return
	}
	for end := s.Machine.Now() + d; s.Machine.Now() < end; {
		_, _ = s.Devices.Force.Next() // Only the passing of time matters.
	}
}

func logUniform(random *rand.Rand, low, high float64) float64 {
	return low * math.Pow(high/low, random.Float64())
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// catalogue lists the designations of the named standards, or of all.
func catalogue(t testing.TB, names ...string) []spec.Spec {
	t.Helper()
	if names == nil {
		names = standards.Names()
	}
	var all []spec.Spec
	for _, name := range names {
		all = append(all, must(standards.Catalog(name))(t)...)
	}
	return all
}

// choicesFor adds the tolerance that DIN 2098 lacks.
func choicesFor(s spec.Spec, steps ...spec.Step) config.Choices {
	choices := config.Choices{Steps: steps}
	if s.TolerancePct == 0 {
		choices.TolerancePct = 10
	}
	return choices
}

type converter struct {
	name string
	adc  hardware.ADC
}

var converters = []converter{
	{"ads1220", hardware.ADC{Chip: hardware.ADS1220, Bus: "SPI0.0", ReadyPin: 25}},
	{"nau7802", hardware.ADC{Chip: hardware.NAU7802, Bus: "I2C1"}},
	{"hx711-80", hardware.ADC{Chip: hardware.HX711, Bus: "SPI3.0", SamplesPerS: 80}},
	{"hx711-10", hardware.ADC{Chip: hardware.HX711, Bus: "SPI3.0", SamplesPerS: 10}},
}

// rigWith is the built-in rig with other electronics.
func rigWith(plan acceptance.Plan, scenario config.Scenario, adc hardware.ADC,
	controller hardware.Controller) *config.Rig {
	rig := config.BuiltInRig(plan.Spring(), scenario)
	motion := &rig.Wiring.Motion
	rig.Wiring.ADC, motion.Controller = adc, controller
	motion.MaxSpeedMMPerS = min(motion.MaxSpeedMMPerS, 0.98*motion.MaxStepsPerS()*motion.StepMM)
	return &rig
}
