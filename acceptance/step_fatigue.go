package acceptance

import (
	"cmp"

	"github.com/springbench/springbench/standards/spec"
)

func completeCycling(s spec.Spec, step Step) (Step, error) {
	rule := cmp.Or(s.Fatigue, &spec.FatigueRule{})
	c := &step.Cycling
	if step.Kind == spec.StepFatigue {
		step.Clause, step.Cycles = rule.Clause, cmp.Or(step.Cycles, rule.Cycles)
		if rule.MaxSetMM > 0 && c.MaxSetMM > rule.MaxSetMM {
			return step, refuse("max_set_mm", "%s allows a set of at most %.4g mm%s", s.Standard, rule.MaxSetMM, byClause(rule.SetClause))
		}
		c.MaxSetMM, c.MinCycles = cmp.Or(c.MaxSetMM, rule.MaxSetMM), cmp.Or(c.MinCycles, step.Cycles)
	} else if s.Proving != nil {
		step.Clause = s.Proving.Clause
	}
	step.Where, c.Law = cmp.Or(step.Where, OnRig), cmp.Or(c.Law, Triangle)
	c.InspectEvery = cmp.Or(c.InspectEvery, max(step.Cycles/10, 1000))
	switch {
	case step.Cycles < 1 || step.Cycles > maxCycles:
		return step, refuse("cycles", "this %s step needs its count, from 1 to %d: write it in a plan file as cycles = 10000", step.Kind, maxCycles)
	case step.Where != OnRig && (step.Where != UnderHammer || step.Kind != StepProving):
		return step, refuse("where", "a %s step cannot be done at %q: use %q, or %q for proving", step.Kind, step.Where, OnRig, UnderHammer)
	case c.Law != Triangle && c.Law != Sine:
		return step, refuse("law", "the law %q is unknown: use %q or %q", c.Law, Triangle, Sine)
	case !(c.FrequencyHz == 0 || c.FrequencyHz >= 0.01 && c.FrequencyHz <= maxFrequencyHz):
		return step, refuse("frequency_hz", "give a frequency from 0.01 to %d Hz, or none for the fastest that the rig can reach", maxFrequencyHz)
	case c.InspectEvery < 1 || step.Cycles/c.InspectEvery > maxInspections:
		return step, refuse("inspect_every", "a run has at most %d inspections: give at least %d cycles", maxInspections, step.Cycles/maxInspections+1)
	case c.MinCycles < 0 || c.MinCycles > step.Cycles:
		return step, refuse("min_cycles", "the life that passes must lie within the run of %d cycles", step.Cycles)
	case c.MaxSetMM < 0 || c.MaxForceLossPct < 0 || c.MaxForceLossPct >= 50:
		return step, refuse("max_force_loss_pct", "a limit of set or force loss is positive, and a loss of 50 %% is a break")
	case step.Where == UnderHammer:
		return step, nil
	}
	return step, completeStroke(s, c, rule)
}

func completeStroke(s spec.Spec, c *Cycling, rule *spec.FatigueRule) error {
	var err error
	if c.LoadedN != 0 || c.RelaxedN != 0 {
		if c.LoadedMM != 0 || c.RelaxedMM != 0 {
			return refuse("forces_n", "give two heights or two forces, not both")
		}
		if c.MaxForceLossPct > 0 {
			return refuse("max_force_loss_pct", "between two forces no force is lost: limit the set with max_set_mm")
		}
		err = cmp.Or(checkForce(s, "forces_n", c.RelaxedN), checkForce(s, "forces_n", c.LoadedN))
	} else {
		c.RelaxedMM, c.LoadedMM = cmp.Or(c.RelaxedMM, rule.PreloadHeightMM), cmp.Or(c.LoadedMM, rule.WorkingHeightMM)
		if c.RelaxedMM == 0 || c.LoadedMM == 0 {
			return refuse("heights_mm", "%s gives no stroke for cycling: write it in a plan file as heights_mm = [relaxed, loaded] or forces_n = [low, high]",
				cmp.Or(s.Standard, "the drawing"))
		}
		err = cmp.Or(checkHeight(s, "heights_mm", c.RelaxedMM), checkHeight(s, "heights_mm", c.LoadedMM))
	}
	if relaxedMM, loadedMM := c.deflectionsMM(s); err == nil && loadedMM-relaxedMM < minSpanShare*s.Curve.StrokeMM() {
		return refuse("heights_mm", "the stroke must go from the relaxed end to the loaded one, and be at least %.3g mm long", minSpanShare*s.Curve.StrokeMM())
	}
	return err
}

// deflectionsMM are the nominal ends of the stroke.
func (c Cycling) deflectionsMM(s spec.Spec) (relaxedMM, loadedMM float64) {
	if c.LoadedN == 0 {
		return s.DeflectionAt(c.RelaxedMM), s.DeflectionAt(c.LoadedMM)
	}
	relaxedMM, _ = s.Curve.DeflectionAt(c.RelaxedN)
	loadedMM, _ = s.Curve.DeflectionAt(c.LoadedN)
	return relaxedMM, loadedMM
}
