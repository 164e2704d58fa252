package acceptance

import (
	"slices"

	"github.com/springbench/springbench/standards/spec"
)

// nameDimensions stands for every dimension that the standard tolerates.
const nameDimensions = "dimensions"

// standardItems lists what the standard has checked by eye and by hand.
func standardItems(s spec.Spec) []spec.Inspection {
	items := slices.Clone(s.Inspections)
	for _, d := range s.Dimensions {
		item := spec.Inspection{Name: d.Name, Clause: d.Clause, Limits: spec.Limits{Min: d.MinMM, Max: d.MaxMM}}
		if item.Given() {
			item.Unit = "mm"
		}
		// Where the standard leaves the tolerance's position open, only the operator can say yes or no.
		if item.Given() || d.ToleranceMM > 0 {
			items = append(items, item)
		}
	}
	return items
}

// completeManual gives each item without limits those of the standard, if it has any for that name.
func completeManual(s spec.Spec, step Step) (Step, error) {
	known := standardItems(s)
	asked := step.Items
	step.Items = nil
	if len(asked) == 0 {
		step.Items = known
	}
	for _, item := range asked {
		if err := checkLimits("item", item.Name, item.Limits); err != nil {
			return step, err
		}
		at := slices.IndexFunc(known, func(k spec.Inspection) bool { return k.Name == item.Name })
		switch {
		case item.Name == "":
			return step, refuse("item", "an item of a manual step needs a name")
		case item.Name == nameDimensions && !item.Given() && len(known) > len(s.Inspections):
			step.Items = append(step.Items, known[len(s.Inspections):]...)
		case at >= 0 && !item.Given():
			step.Items = append(step.Items, known[at])
		default:
			step.Items = append(step.Items, item)
		}
	}
	if len(step.Items) == 0 {
		return step, refuse("items", "the manual step asks for nothing: list its items, as in items = [\"appearance\"]")
	}
	for i, item := range step.Items {
		if slices.ContainsFunc(step.Items[:i], func(other spec.Inspection) bool { return other.Name == item.Name }) {
			return step, refuse("items", "%s is asked for twice: remove one", item.Name)
		}
	}
	return step, nil
}

// NotChecked lists what the spring's standard provides for and the plan leaves out.
func (p Plan) NotChecked() []string {
	var missing []string
	note := func(name string, checked bool) {
		if !checked {
			missing = append(missing, name)
		}
	}
	var checked []string
	for _, step := range p.Steps {
		for _, check := range slices.Concat(step.Checks, step.Readings) {
			checked = append(checked, check.Name)
		}
		for _, item := range step.Items {
			checked = append(checked, item.Name)
		}
	}
	s := p.Spec
	note(string(spec.StepSetting), len(s.Setting) == 0 || p.has(spec.StepSetting) || p.compressesInstead())
	for _, check := range s.Checks {
		note(check.Name, slices.Contains(checked, check.Name))
	}
	note(string(spec.StepFatigue), s.Fatigue == nil || s.Fatigue.Cycles == 0 || p.has(spec.StepFatigue))
	for _, item := range standardItems(s) {
		note(item.Name, slices.Contains(checked, item.Name))
	}
	return missing
}

// compressesInstead reports whether compression takes the place of setting, which calls for a control sample.
func (p Plan) compressesInstead() bool {
	rule := p.Spec.Compression
	return rule != nil && rule.ControlSamplePct > 0 && p.has(spec.StepCompression) && !p.has(spec.StepSetting)
}
