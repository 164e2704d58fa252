package acceptance

import (
	"cmp"
	"slices"
	"strings"

	"github.com/springbench/springbench/standards/message"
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

func (manualStep) complete(s spec.Spec, step Step, planned []spec.Step) ([]Step, error) {
	if slices.Contains(planned, StepProving) {
		s = asProved(s)
	}
	return alone(completeManual(s, step))
}

// asProved gives the Spec with the hardness that its standard demands of springs that are proved for impact.
func asProved(s spec.Spec) spec.Spec {
	if s.Proving == nil || s.Proving.Hardness == nil {
		return s
	}
	s.Inspections, s.OptionalInspections = slices.Clone(s.Inspections), slices.Clone(s.OptionalInspections)
	for _, list := range [][]spec.Inspection{s.Inspections, s.OptionalInspections} {
		for i, item := range list {
			if item.Name == spec.NameHardness || item.InPlaceOf == spec.NameHardness {
				list[i] = *s.Proving.Hardness
				list[i].Name, list[i].InPlaceOf = item.Name, item.InPlaceOf
			}
		}
	}
	return s
}

// nameDimensions is the item that stands for all the dimensions to which the standard gives a tolerance.
const nameDimensions = "dimensions"

// standardItems lists what the standard has checked by eye and by hand.
func standardItems(s spec.Spec) []spec.Inspection {
	items := slices.Clone(s.Inspections)
	for _, d := range s.Dimensions {
		item := spec.Inspection{Name: d.Name, Clause: d.Clause, Limits: spec.Limits{Min: d.MinMM, Max: d.MaxMM}}
		if item.Given() {
			item.Unit = "mm"
		}
		// If the standard gives only the width of a tolerance, and not its limits, no value can be judged and the
		// operator answers yes or no. One answer covers all the thicknesses of a mixed stack.
		if (item.Given() || d.ToleranceMM > 0) && !slices.ContainsFunc(items, itemNamed(d.Name)) {
			items = append(items, item)
		}
	}
	return items
}

func itemNamed(name string) func(spec.Inspection) bool {
	return func(item spec.Inspection) bool { return item.Name == name }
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
		if item.Name == nameDimensions && !item.Given() && len(known) > len(s.Inspections) {
			step.Items = append(step.Items, known[len(s.Inspections):]...)
			continue
		}
		completed, err := completeItem(s, item)
		if err != nil {
			return step, err
		}
		step.Items = append(step.Items, completed)
	}
	if len(step.Items) == 0 {
		return step, refuseKey("items", "manual.no_items",
			`the manual step asks for nothing: list its items, as in items = ["appearance"]`)
	}
	for i, item := range step.Items {
		if slices.ContainsFunc(step.Items[:i], itemNamed(item.Name)) {
			return step, refuseKey("items", "manual.item_twice", "{name} is asked for twice: remove one", item.Name)
		}
		if step.Sample != nil && item.EverySpringClause != "" {
			return step, refuseKey("sample", "manual.not_by_sample",
				"{name} must be checked on every spring of this accuracy group{clause}: "+
					"give it a manual step of its own, without a sample", item.Name,
				message.Clause(item.EverySpringClause))
		}
	}
	return step, nil
}

// completeItem checks a plan's item against the standard's item of the same name, if there is one.
func completeItem(s spec.Spec, item spec.Inspection) (spec.Inspection, error) {
	if item.Name == "" {
		return item, refuseKey("item", "manual.item_unnamed", "an item of a manual step needs a name")
	}
	if err := checkLimits("item", item.Name, item.Limits); err != nil {
		return item, err
	}
	known := slices.Concat(standardItems(s), s.OptionalInspections)
	// The standard's limits apply however the plan spells the item's name.
	plain := strings.Join(strings.Fields(strings.ToLower(item.Name)), "_")
	if slices.ContainsFunc(known, itemNamed(plain)) {
		item.Name = plain
	}
	// If the standard gives a property on several scales, as it does for hardness, the item's unit chooses one.
	at := slices.IndexFunc(known, func(own spec.Inspection) bool {
		return own.InPlaceOf == item.Name && strings.EqualFold(own.Unit, item.Unit)
	})
	if at < 0 {
		at = slices.IndexFunc(known, itemNamed(item.Name))
	}
	if at < 0 {
		return item, nil
	}
	own := known[at]
	if err := checkScale(s, item, own); err != nil {
		return item, err
	}
	own.Name = item.Name
	if !item.Given() {
		return own, nil
	}
	item.Unit, item.Clause = cmp.Or(item.Unit, own.Unit), cmp.Or(item.Clause, own.Clause)
	item.EverySpringClause, item.InPlaceOf = own.EverySpringClause, own.InPlaceOf
	return item, cmp.Or(checkTighter(s, "item", item.Name, item.Limits, own), checkBand(s, item))
}

// checkScale refuses another scale for a property that the standard, for this spring, gives on one only.
func checkScale(s spec.Spec, item, own spec.Inspection) error {
	if own.Name != spec.NameHardness && own.InPlaceOf != spec.NameHardness {
		return nil
	}
	// The Russian texts write HRC with a letter after it.
	otherUnit := item.Unit != "" && !strings.HasPrefix(strings.ToUpper(item.Unit), own.Unit)
	lostItsScale := own.InPlaceOf != "" && slices.ContainsFunc(s.Inspections, func(usual spec.Inspection) bool {
		return usual.Name == own.InPlaceOf && usual.Unit == own.Unit
	})
	if lostItsScale || otherUnit && !item.Given() {
		return refuseKey("items", "manual.other_scale",
			"{standard} gives the hardness of this spring in {unit}{clause}: ask for hardness in that unit",
			s.Standard, own.Unit, message.Clause(own.Clause))
	}
	return nil
}

// checkBand refuses limits that are further apart than the standard allows, where it gives only the width of a
// tolerance.
func checkBand(s spec.Spec, item spec.Inspection) error {
	var err error
	for _, d := range s.Dimensions {
		if d.Name != item.Name || d.ToleranceMM == 0 {
			continue
		}
		around := spec.Between(d.NominalMM-d.ToleranceMM, d.NominalMM+d.ToleranceMM)
		if item.Min != nil && item.Max != nil && spec.Tidy(*item.Max-*item.Min) <= d.ToleranceMM &&
			around.Margin(*item.Min) >= 0 && around.Margin(*item.Max) >= 0 {
			return nil
		}
		err = refuseKey("item", "manual.band_too_wide",
			"{standard} gives {name} a band of {band:g} mm at {nominal:g} mm{clause}: give min and max within it; "+
				"test to looser limits through a [custom] plan",
			s.Standard, item.Name, d.ToleranceMM, d.NominalMM, message.Clause(d.Clause))
	}
	return err
}
