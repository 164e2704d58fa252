package acceptance_test

import (
	"slices"
	"strconv"

	"pgregory.net/rapid"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/standards/spec"
)

// controlItems are those of the drawn plans that clause 3.8 demands of the control sample: appearance (3.3) and
// dimensions (3.5). Hardness (3.4) is not among them.
var controlItems = []string{"appearance", "outer_diameter"}

// planDraft is a plan that is being drawn, both as steps for the batch and as a route for the model.
type planDraft struct {
	*rapid.T
	*model
	steps []acceptance.Step
}

// drawOrder draws a batch of discs, and makes its model.
func drawOrder(t *rapid.T, s spec.Spec) (acceptance.Order, *model) {
	d := planDraft{T: t, model: &model{holds: acceptance.Test, seen: map[string]bool{}, drawn: map[string]bool{}}}
	order := acceptance.Order{Name: "B", Seed: strconv.Itoa(rapid.IntRange(0, 9).Draw(t, "seed"))}
	// One break in 10 is not "more than 10 %", and 5 % of 21 springs is more than one.
	for i := range rapid.SampledFrom([]int{3, 1, 2, 5, 9, 10, 10, 11, 20, 21}).Draw(t, "size") {
		serial := strconv.Itoa(i + 1)
		order.Serials = append(order.Serials, serial)
		spring := &modelSpring{serial: serial, passed: map[*work]bool{}, measured: map[*work]bool{}}
		d.springs = append(d.springs, spring)
	}
	if d.chance("holds in fixtures") {
		order.HoldsAt, d.holds = acceptance.InFixture, acceptance.Clamp
	}
	var items []string
	if d.chance("manual") {
		items = rapid.SampledFrom([][]string{{"appearance"}, {"hardness"}, {"outer_diameter", "hardness"}}).
			Draw(t, "items")
	}
	manualFirst := d.chance("manual first")
	if manualFirst {
		d.addManual(items)
	}
	compressed := d.chance("compression in place of setting")
	if compressed {
		d.addCompression(items)
	} else {
		d.addSetting()
	}
	if d.chance("operation") {
		d.add(acceptance.Step{Kind: acceptance.StepOperation, Instruction: "oil"},
			&work{kind: acceptance.StepOperation, action: acceptance.Confirm})
	}
	middle := []func(){d.addForce}
	if !compressed && d.chance("proving") {
		middle = append(middle, d.addProving)
	}
	if len(middle) > 1 && d.chance("proving first") {
		slices.Reverse(middle)
	}
	for _, add := range middle {
		add()
	}
	if d.chance("fatigue") {
		d.addMaybeSampled(acceptance.Step{Kind: spec.StepFatigue, Cycles: 100},
			&work{kind: spec.StepFatigue, amount: 100, action: acceptance.Test})
	}
	if d.chance("hold") {
		d.addMaybeSampled(acceptance.Step{Kind: acceptance.StepHold, DurationS: 3600},
			&work{kind: acceptance.StepHold, amount: 1, action: d.holds})
	}
	if !manualFirst {
		d.addManual(items)
	}
	var err error
	if order.Plan, err = acceptance.NewPlan(s, "", d.steps); err != nil {
		t.Fatal(err)
	}
	return order, d.model
}

func (d *planDraft) chance(label string) bool { return rapid.Bool().Draw(d.T, label) }

func (d *planDraft) add(step acceptance.Step, w *work) {
	d.steps, d.route = append(d.steps, step), append(d.route, laidOut(w)...)
}

// addMaybeSampled may limit a step to a sample, in which no spring may fail.
func (d *planDraft) addMaybeSampled(step acceptance.Step, w *work) {
	size := rapid.SampledFrom([]int{0, 0, 1, 2, 4, 30}).Draw(d.T, "sample")
	if size > 0 {
		step.Sample = &acceptance.Sampling{Size: size}
		w.sample, w.noFailure = newSample(min(size, len(d.springs))), true
	}
	if d.add(step, w); size > 0 {
		d.route[len(d.route)-1].rule = func() {}
	}
}

func (d *planDraft) addSetting() {
	w := d.setting()
	w.amount = rapid.SampledFrom([]int{12, 15}).Draw(d.T, "hours")
	if w.action == acceptance.Clamp {
		w.places = rapid.SampledFrom([]int{0, 2, 4}).Draw(d.T, "places")
	}
	step := acceptance.Step{Kind: spec.StepSetting, DurationS: float64(3600 * w.amount), Places: w.places}
	d.add(step, d.doubledOnBreaks(w))
}

func (d *planDraft) addCompression(items []string) {
	checks := []*work{{kind: spec.StepForce, action: acceptance.Test}}
	byHand := slices.DeleteFunc(slices.Clone(items), func(item string) bool {
		return !slices.Contains(controlItems, item)
	})
	if len(byHand) > 0 {
		checks = append(checks, &work{kind: acceptance.StepManual, action: acceptance.Enter, items: byHand})
	}
	w := &work{kind: spec.StepCompression, amount: 3, action: acceptance.Test}
	d.add(acceptance.Step{Kind: spec.StepCompression, Cycles: 3}, d.inPlaceOfSetting(w, checks))
}

func (d *planDraft) addForce() {
	d.addMaybeSampled(acceptance.Step{Kind: spec.StepForce}, &work{kind: spec.StepForce, action: acceptance.Test})
}

func (d *planDraft) addProving() {
	step := acceptance.Step{Kind: acceptance.StepProving, Cycles: 50}
	w := &work{kind: acceptance.StepProving, amount: 50, action: acceptance.Test}
	if d.chance("hammer") {
		step.Where, w.action = acceptance.UnderHammer, acceptance.Confirm
	}
	d.add(step, d.doubledOnBreaks(w))
}

func (d *planDraft) addManual(items []string) {
	if len(items) == 0 {
		return
	}
	step := acceptance.Step{Kind: acceptance.StepManual}
	for _, name := range items {
		step.Items = append(step.Items, spec.Inspection{Name: name})
	}
	w := &work{kind: acceptance.StepManual, action: acceptance.Enter, items: items}
	// Clause 3.3 has every disc of groups 1 and 2 looked at.
	if slices.Contains(items, "appearance") {
		d.add(step, w)
	} else {
		d.addMaybeSampled(step, w)
	}
}
