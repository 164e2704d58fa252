package standards

import (
	"math"

	"github.com/springbench/springbench/standards/internal/rule"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// Job is what a spring has to do. Only ForceN is always needed; zero leaves a
// field open. Fields may be added, so build it with field names.
type Job struct {
	// ForceN is the largest working force.
	ForceN float64
	// PreloadN is the force at the start of the stroke.
	PreloadN float64
	// StrokeMM is the travel from the preload to the working force.
	StrokeMM float64
	// FreeHeightMM is an exact free height. The OSTs need it or the stroke.
	FreeHeightMM float64
	// TemperatureC is the highest service temperature.
	TemperatureC float64
	// Accuracy is the accuracy group or class, 1 to 3.
	Accuracy int
	// Type is the disc's type of GOST 3057, or the hook style of OST 1 14001.
	Type int
	// Class is the endurance class of GOST 3057: 1, or by default 2.
	Class int
	// Parallel is the number of nested discs; by default each of 1 to 4 is tried.
	Parallel int
	// MaxStressMPa is the shear stress allowed in a DIN 2098 spring; by default 840.
	MaxStressMPa float64
}

// Choice is a spring that does a job.
type Choice struct {
	Spec spec.Spec
	// Duty tells how it works in the job: preload_height, working_height and stroke,
	// then whatever else the standard's method calculates.
	Duty []spec.Figure
}

// Select gives the springs that do a job, best first, by the method of the standard
// that Catalog knows by this name. There may be none.
func Select(name string, job Job) ([]Choice, error) {
	std, err := named(name)
	if err != nil {
		return nil, err
	}
	var found []rule.Choice
	if err = job.check(); err == nil {
		found, err = std.Select(rule.Job(job))
	}
	if err != nil {
		return nil, message.Errorf("select.refused", "select {standard}: {cause}", std.Key, err)
	}
	choices := make([]Choice, len(found))
	for i, choice := range found {
		choices[i] = Choice(choice)
	}
	return choices, nil
}

func (j Job) check() error {
	for _, field := range []struct {
		name  message.Message
		value float64
	}{
		{rule.FieldForce, j.ForceN}, {rule.FieldPreload, j.PreloadN}, {rule.FieldStroke, j.StrokeMM},
		{rule.FieldFreeHeight, j.FreeHeightMM}, {rule.FieldStress, j.MaxStressMPa},
		{rule.FieldAccuracy, float64(j.Accuracy)}, {rule.FieldType, float64(j.Type)},
		{rule.FieldClass, float64(j.Class)}, {rule.FieldParallel, float64(j.Parallel)},
	} {
		if field.value < 0 || math.IsNaN(field.value) || math.IsInf(field.value, 0) {
			return message.Errorf("select.not_positive", "the {field} is {value:g}; give a positive number",
				field.name, field.value)
		}
	}
	// This is the lowest temperature that GOST 3057 and OST 1 14001 cover. The other two standards name no lower limit.
	const coldestC = -60
	switch {
	case j.ForceN == 0:
		return message.Errorf("select.no_force", "give the working force")
	case j.PreloadN >= j.ForceN:
		return message.Errorf("select.preload_too_high",
			"the preload of {preload:g} N must be less than the working force of {force:g} N", j.PreloadN, j.ForceN)
	case j.TemperatureC < coldestC || math.IsNaN(j.TemperatureC):
		return message.Errorf("select.too_cold",
			"the temperature is {temperature:g} °C; give the highest in service, from {coldest} °C up",
			j.TemperatureC, coldestC)
	}
	return nil
}
