package acceptance

import (
	"slices"

	"github.com/springbench/springbench/standards/spec"
)

// StepManual takes what the operator finds with eyes and hand tools.
const StepManual spec.Step = "manual"

type manualStep struct {
	awayFromRig
	withoutBatchRule
}

var manualTraits = stepTraits{
	name: StepManual, action: Enter,
	keys: []string{"items", "item", "sample"},
}

func (manualStep) traits() stepTraits { return manualTraits }

func (manualStep) complete(s spec.Spec, step Step, _ []spec.Step) ([]Step, error) {
	return alone(completeManual(s, step))
}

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
