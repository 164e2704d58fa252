package acceptance

import (
	"cmp"
	"slices"

	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// This file holds a whole plan against its standard: the order of the steps, where it departs, and what it leaves out.

func checkReference(step Step) error {
	if step.Reference != "" && step.Reference != ByHeight && step.Reference != ByDeflection {
		return refuseKey("reference", "plan.unknown_reference",
			`the reference {reference:q} is unknown: use "height" or "deflection"`, step.Reference)
	}
	return nil
}

// checkOrder refuses the step at an index if it comes too early in the plan. A spring loses force as it takes its
// permanent set. So any force that is judged must also be judged after the setting, or after the compression that
// replaces it.
func checkOrder(s spec.Spec, steps []Step, index int) error {
	if len(s.Setting) == 0 {
		return nil
	}
	step, later := steps[index], Plan{Steps: steps[index+1:]}
	if step.Kind == spec.StepSetting && slices.ContainsFunc(later.Steps, func(next Step) bool {
		return next.Kind == spec.StepSetting && next.Stage > 0 && next.Stage < step.Stage
	}) {
		return refuseKey("stage", "plan.stages_out_of_order",
			"stage {stage} of setting stands before an earlier one: put the stages in order", step.Stage)
	}
	sets, clause := spec.StepSetting, s.Setting[0].Clause
	if (Plan{Spec: s, Steps: steps}).compressesInstead() {
		sets, clause = spec.StepCompression, s.Compression.ReplaceClause
	}
	if step.Kind == spec.StepForce && later.has(sets) && !judgedAgain(s, step, later.Steps, sets) {
		return refuseKey("kind", "plan.force_before_setting",
			"the force would be judged before {step}{clause}, in which a spring still loses force: "+
				"put the force step after it", sets, message.Clause(clause))
	}
	return nil
}

// judgedAgain reports whether all that a force step judges is judged again after the last step of a kind.
func judgedAgain(s spec.Spec, early Step, later []Step, kind spec.Step) bool {
	judged := func(step Step) []spec.Check {
		if step.Kind == spec.StepForce && len(step.Checks) == 0 && len(step.Readings) == 0 {
			return s.Checks
		}
		return step.Checks
	}
	for i, step := range slices.Backward(later) {
		if step.Kind == kind {
			later = later[i+1:]
			break
		}
	}
	return !slices.ContainsFunc(judged(early), func(check spec.Check) bool {
		return restsOnOneForce(check) && !slices.ContainsFunc(later, func(step Step) bool {
			return slices.ContainsFunc(judged(step), func(again spec.Check) bool {
				return controls(again, check) || controls(check, again)
			})
		})
	})
}

// noteDepartures lists the permitted ways in which the steps depart from the standard. It adds them to the assumptions
// of the plan's Spec, so that they appear on every result.
func (p *Plan) noteDepartures() {
	s := &p.Spec
	working, known := workingCheck(*s)
	if s.Standard == "" || !known {
		return
	}
	note := func(departure message.Message) {
		if !slices.Contains(s.Assumptions, departure.Text) {
			s.Assumptions = append(slices.Clip(s.Assumptions), departure.Text)
			s.AssumptionMessages = append(slices.Clip(s.AssumptionMessages), departure)
		}
	}
	for _, step := range p.Steps {
		for _, check := range step.Checks {
			switch {
			case !restsOnOneForce(check) || check.FromOwnFreeHeight == working.FromOwnFreeHeight:
			case working.FromOwnFreeHeight:
				note(message.New("departure.fixed_height", "departure from {standard}: {check} is judged at a fixed "+
					"height, where the standard counts a deflection from each spring's own free height",
					s.Standard, check.Name))
			default:
				note(message.New("departure.own_deflection", "departure from {standard}: {check} is judged at a "+
					"deflection from each spring's own free height, where the standard has a fixed height",
					s.Standard, check.Name))
			}
		}
		hasHeights := step.Cycling.LoadedMM != 0 || step.Kind == StepHold
		if hasHeights && working.FromOwnFreeHeight && step.Reference != ByDeflection {
			note(message.New("departure.fixed_stroke", "departure from {standard}: the {step} step works at fixed "+
				"heights, where the standard counts deflections from each spring's own free height",
				s.Standard, step.Kind))
		}
		if step.Kind == spec.StepFatigue && !provesEndurance(*s, step.Cycling) {
			note(message.New("departure.lighter_fatigue", "the fatigue step asks for fewer cycles or a shorter "+
				"stroke than the {cycles} cycles of {standard}, so a pass does not show that endurance",
				s.Fatigue.Cycles, s.Standard))
		}
	}
}

// provesEndurance reports whether a fatigue run is at least as hard as the life that the standard promises, if any.
func provesEndurance(s spec.Spec, c Cycling) bool {
	rule := s.Fatigue
	if rule == nil || rule.Cycles == 0 {
		return true
	}
	// A stroke between the printed forces differs a little from the formula's.
	slackMM := 0.01 * s.Curve.StrokeMM()
	relaxedMM, loadedMM := c.deflectionsMM(s)
	return c.MinCycles >= rule.Cycles && relaxedMM <= s.DeflectionAt(rule.PreloadHeightMM)+slackMM &&
		loadedMM >= s.DeflectionAt(rule.WorkingHeightMM)-slackMM
}

// NotChecked lists what the spring's standard provides for and the plan leaves out.
func (p Plan) NotChecked() []string {
	var missing []string
	note := func(name string, checked bool) {
		if !checked {
			missing = append(missing, name)
		}
	}
	s := p.Spec
	note(string(spec.StepSetting), p.setsInEveryStage() || p.compressesInstead())
	if s.UncontrolledForce {
		note(spec.NameWorkingForce, false)
	}
	for _, own := range s.Checks {
		note(own.Name, slices.ContainsFunc(p.Steps, func(step Step) bool { return step.judges(s, own) }))
	}
	note(string(spec.StepFatigue), s.Fatigue == nil || s.Fatigue.Cycles == 0 || p.has(spec.StepFatigue))
	var entered []string
	for _, step := range p.Steps {
		for _, item := range step.Items {
			entered = append(entered, cmp.Or(item.InPlaceOf, item.Name))
		}
	}
	for _, item := range standardItems(s) {
		note(item.Name, slices.Contains(entered, item.Name))
	}
	return missing
}

func (p Plan) setsInEveryStage() bool {
	for i := range p.Spec.Setting {
		isStage := func(step Step) bool { return step.Kind == spec.StepSetting && max(step.Stage, 1) == i+1 }
		if !slices.ContainsFunc(p.Steps, isStage) {
			return false
		}
	}
	return true
}
