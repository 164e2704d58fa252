package rule

import (
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// Job mirrors standards.Job.
type Job struct {
	ForceN       float64
	PreloadN     float64
	StrokeMM     float64
	FreeHeightMM float64
	TemperatureC float64
	Accuracy     int
	Type         int
	Class        int
	Parallel     int
	MaxStressMPa float64
}

// Choice mirrors standards.Choice.
type Choice struct {
	Spec spec.Spec
	Duty []spec.Figure
}

// The fields of a Job, as a refusal names them.
var (
	FieldForce      = message.New("field.force", "force")
	FieldPreload    = message.New("field.preload", "preload")
	FieldStroke     = message.New("field.stroke", "stroke")
	FieldFreeHeight = message.New("field.free_height", "free height")
	FieldStress     = message.New("field.stress_limit", "stress limit")
	FieldAccuracy   = message.New("field.accuracy", "accuracy")
	FieldType       = message.New("field.type", "type")
	FieldClass      = message.New("field.class", "class")
	FieldParallel   = message.New("field.parallel_count", "parallel count")
)

// Unused refuses a job that sets any of the given fields, which the standard's method of selection would otherwise
// silently ignore.
func (j Job) Unused(standard string, fields ...message.Message) error {
	isSet := map[string]bool{
		FieldAccuracy.Code: j.Accuracy != 0, FieldType.Code: j.Type != 0, FieldClass.Code: j.Class != 0,
		FieldParallel.Code: j.Parallel != 0, FieldStress.Code: j.MaxStressMPa != 0,
	}
	for _, field := range fields {
		if isSet[field.Code] {
			return message.Errorf("select.unused_field", "selection by {standard} takes no {field}; leave it out",
				standard, field)
		}
	}
	return nil
}

// TooHot refuses a job that is hotter than a standard covers.
func (j Job) TooHot(hottestC float64) error {
	if j.TemperatureC <= hottestC {
		return nil
	}
	return message.Errorf("select.too_hot", "the standard covers service up to {hottest:g} °C, not {temperature:g} °C",
		hottestC, j.TemperatureC)
}

// DeflectionMM is the deflection under the job's force at which a linear spring
// has the job's stroke.
func (j Job) DeflectionMM() float64 { return j.StrokeMM * j.ForceN / (j.ForceN - j.PreloadN) }

// Choose gives a spring with its heights in the job.
func Choose(s spec.Spec, preloadMM, workingMM float64, more ...spec.Figure) Choice {
	return Choice{s, append([]spec.Figure{
		Figure("preload_height", s.HeightAt(preloadMM), "mm", ""),
		Figure("working_height", s.HeightAt(workingMM), "mm", ""),
		Figure("stroke", workingMM-preloadMM, "mm", ""),
	}, more...)}
}

// ChooseLinear is Choose for a spring that deflects by ratedMM under ratedN.
func (j Job) ChooseLinear(s spec.Spec, ratedN, ratedMM float64, more ...spec.Figure) Choice {
	return Choose(s, ratedMM*j.PreloadN/ratedN, ratedMM*j.ForceN/ratedN, more...)
}
