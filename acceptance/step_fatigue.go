package acceptance

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

const (
	maxCycles      = 1_000_000_000
	maxFrequencyHz = 100
	// maxInspections limits the number of inspections, and so the size of a fatigue record.
	maxInspections = 200
)

// fatigueStep cycles a spring between two heights or two forces, until it reaches a count or wears out.
type fatigueStep struct{ withoutBatchRule }

// cyclingKeys are shared with the proving step.
var cyclingKeys = []string{
	"cycles", "heights_mm", "forces_n", "reference", "law", "frequency_hz", "where", "force_limit_n",
}

var fatigueTraits = stepTraits{
	name: spec.StepFatigue, action: Test,
	keys: slices.Concat(cyclingKeys,
		[]string{"inspect_every", "max_set_mm", "max_force_loss_pct", "min_cycles", "sample"}),
}

func (fatigueStep) traits() stepTraits { return fatigueTraits }

func (fatigueStep) complete(s spec.Spec, step Step, _ []spec.Step) ([]Step, error) {
	return alone(completeCycling(s, step))
}

func (fatigueStep) perform(ctx context.Context, p *procedure) error {
	out, progress := &p.outcome, p.outcome.Progress
	out.Law, out.Checks, out.Readings, out.WornOut =
		p.step.Cycling.Law, progress.Checks, progress.Readings, progress.WornOut
	if out.WornOut {
		return nil
	}
	err := p.afterTouch(ctx, p.cycle)
	p.tidyCycles()
	if !isBreak(err) {
		return err
	}
	out.WornOut = true
	if (p.lifeShown() || progress.LifeCounted) && p.step.Cycling.MinCycles < p.step.Cycles {
		// The spring had already reached the demanded life. The run went on only to measure how long it lasts.
		out.Broken = true
		return nil
	}
	return err
}

func (fatigueStep) rigTime(plan Plan, step Step, in bench.Instrument) time.Duration {
	// The bound keeps the time within what a Duration holds.
	const longestS = 1e9
	hertz := plan.ReachableHz(step, in)
	hertz = min(hertz, cmp.Or(step.Cycling.FrequencyHz, hertz))
	return plan.loadingTime(in) + seconds(min(float64(step.Cycles)/hertz, longestS))
}

func completeCycling(s spec.Spec, step Step) (Step, error) {
	rule := cmp.Or(s.Fatigue, &spec.FatigueRule{})
	c := &step.Cycling
	if step.Kind == spec.StepFatigue {
		step.Clause, step.Cycles = rule.Clause, cmp.Or(step.Cycles, rule.Cycles)
		if rule.MaxSetMM > 0 && c.MaxSetMM > rule.MaxSetMM {
			return step, refuseKey("max_set_mm", "cycling.set_too_large",
				"{standard} allows a set of at most {most:.4g} mm{clause}",
				s.Standard, rule.MaxSetMM, message.Clause(rule.SetClause))
		}
		c.MaxSetMM, c.MinCycles = cmp.Or(c.MaxSetMM, rule.MaxSetMM), cmp.Or(c.MinCycles, step.Cycles)
	} else if s.Proving != nil {
		step.Clause = s.Proving.Clause
	}
	step.Where, c.Law = cmp.Or(step.Where, OnRig), cmp.Or(c.Law, Triangle)
	c.InspectEvery = cmp.Or(c.InspectEvery, max(step.Cycles/10, 1000))
	switch {
	case step.Cycles < 1 || step.Cycles > maxCycles:
		return step, refuseKey("cycles", "cycling.no_count",
			"this {step} step needs its count, from 1 to {most}: write it in a plan file as cycles = 10000",
			step.Kind, maxCycles)
	case step.Where != OnRig && (step.Where != UnderHammer || step.Kind != StepProving):
		return step, refuseKey("where", "cycling.wrong_place",
			`a {step} step cannot be done at {place:q}: use "rig", or "hammer" for proving`, step.Kind, step.Where)
	case c.Law != Triangle && c.Law != Sine:
		return step, refuseKey("law", "cycling.unknown_law",
			`the law {law:q} is unknown: use "triangle" or "sine"`, c.Law)
	case !(c.FrequencyHz == 0 || c.FrequencyHz >= 0.01 && c.FrequencyHz <= maxFrequencyHz):
		return step, refuseKey("frequency_hz", "cycling.frequency_range",
			"give a frequency from 0.01 to {most} Hz, or none for the fastest that the rig can reach", maxFrequencyHz)
	case c.InspectEvery < 1 || step.Cycles/c.InspectEvery > maxInspections:
		return step, refuseKey("inspect_every", "cycling.too_many_inspections",
			"a run has at most {most} inspections: give at least {least} cycles",
			maxInspections, step.Cycles/maxInspections+1)
	case c.MinCycles < 0 || c.MinCycles > step.Cycles:
		return step, refuseKey("min_cycles", "cycling.life_beyond_run",
			"the life that passes must lie within the run of {cycles} cycles", step.Cycles)
	case c.MaxSetMM < 0 || c.MaxForceLossPct < 0 || c.MaxForceLossPct >= 50:
		return step, refuseKey("max_force_loss_pct", "cycling.loss_range",
			"a limit of set or force loss is positive, and a loss of 50 % is a break")
	case step.Where == UnderHammer:
		return step, nil
	}
	if c.RelaxedMM == 0 && c.LoadedMM == 0 && c.LoadedN == 0 && rule.FromOwnFreeHeight {
		// For the standard's own stroke, the standard decides whether heights count from each spring's free height.
		// Heights that a plan gives are fixed, unless the plan says otherwise.
		step.Reference = cmp.Or(step.Reference, ByDeflection)
	}
	err := completeStroke(s, c, rule)
	return step, err
}

func completeStroke(s spec.Spec, c *Cycling, rule *spec.FatigueRule) error {
	var err error
	if c.LoadedN != 0 || c.RelaxedN != 0 {
		if c.LoadedMM != 0 || c.RelaxedMM != 0 {
			return refuseKey("forces_n", "cycling.heights_and_forces", "give two heights or two forces, not both")
		}
		if c.MaxForceLossPct > 0 {
			return refuseKey("max_force_loss_pct", "cycling.no_loss_between_forces",
				"between two forces no force is lost: limit the set with max_set_mm")
		}
		err = cmp.Or(checkForce(s, "forces_n", c.RelaxedN), checkForce(s, "forces_n", c.LoadedN))
	} else {
		c.RelaxedMM, c.LoadedMM = cmp.Or(c.RelaxedMM, rule.PreloadHeightMM), cmp.Or(c.LoadedMM, rule.WorkingHeightMM)
		if c.RelaxedMM == 0 || c.LoadedMM == 0 {
			return refuseKey("heights_mm", "cycling.no_stroke", "{source} gives no stroke for cycling: "+
				"write it in a plan file as heights_mm = [relaxed, loaded] or forces_n = [low, high]", source(s))
		}
		err = cmp.Or(checkHeight(s, "heights_mm", c.RelaxedMM), checkHeight(s, "heights_mm", c.LoadedMM))
	}
	relaxedMM, loadedMM := c.deflectionsMM(s)
	if err == nil && loadedMM-relaxedMM < minSpanShare*s.Curve.StrokeMM() {
		return refuseKey("heights_mm", "cycling.stroke_too_short",
			"the stroke must go from the relaxed end to the loaded one, and be at least {least:.3g} mm long",
			minSpanShare*s.Curve.StrokeMM())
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

func isBreak(err error) bool { return errors.Is(err, bench.ErrBroken) }

// lifeShown reports whether the spring has been inspected, whole, at the count that a fatigue step demands.
func (p *procedure) lifeShown() bool {
	demand := p.step.Cycling.MinCycles
	return demand > 0 && p.outcome.Progress.InspectedAt >= demand
}

// nextInspection is the first count after the last inspection at which one is due.
func (p *procedure) nextInspection() int {
	c, last := p.step.Cycling, p.outcome.Progress.InspectedAt
	next := min((last/c.InspectEvery+1)*c.InspectEvery, p.step.Cycles)
	if last < c.MinCycles {
		return min(next, c.MinCycles)
	}
	return next
}

// cycle performs a fatigue step, or a proving step on the rig. It pauses for inspections.
func (p *procedure) cycle(ctx context.Context) error {
	out, progress, c := &p.outcome, p.outcome.Progress, p.step.Cycling
	cycled := bench.Cycled{Cycles: out.Cycles, Duration: seconds(out.CyclingS), Peaks: out.Peaks,
		Last: progress.LastPeak}
	// An inspection needs a peak that has just been measured. A checkpoint of format 1 has none, so it takes one more
	// cycle.
	until := 0
	if cycled.Last.Cycle == 0 && len(out.Peaks) > 0 {
		cycled.Last, cycled.Cycles = out.Peaks[len(out.Peaks)-1], min(out.Cycles, p.step.Cycles-1)
		until = cycled.Cycles + 1
	}
	note := func(cycled bench.Cycled) {
		out.Cycles, out.CyclingS, out.Peaks, progress.LastPeak =
			cycled.Cycles, cycled.Duration.Seconds(), cycled.Peaks, cycled.Last
	}
	for !out.WornOut && progress.InspectedAt < p.step.Cycles {
		var err error
		cycled, err = p.specimen.Cycle(ctx, bench.Cycling{
			Relaxed: bench.Point{HeightMM: p.ownHeightMM(c.RelaxedMM), ForceN: c.RelaxedN},
			Loaded:  bench.Point{HeightMM: p.ownHeightMM(c.LoadedMM), ForceN: c.LoadedN},
			Sine:    c.Law == Sine, FrequencyHz: c.FrequencyHz, Before: cycled, Until: max(until, p.nextInspection()),
			Progress: func(cycled bench.Cycled) {
				note(cycled)
				p.progress(out.StepRecord)
			},
		})
		note(cycled)
		if err == nil {
			err = p.inspect(ctx, cycled)
		}
		if err != nil {
			return err
		}
		progress.InspectedAt, progress.Checks, progress.Readings, progress.WornOut =
			cycled.Cycles, out.Checks, out.Readings, out.WornOut
		p.checkpoint()
	}
	return nil
}

func (p *procedure) tidyCycles() {
	out := &p.outcome
	if out.CyclingS > 0 {
		out.FrequencyHz = rounded(float64(out.Cycles)/out.CyclingS, 4)
	}
	out.CyclingS, out.Peaks = recorded(out.CyclingS), slices.Clone(out.Peaks)
	for i, peak := range out.Peaks {
		out.Peaks[i].ForceN, out.Peaks[i].HeightMM = recorded(peak.ForceN), recorded(peak.HeightMM)
	}
}

// inspect measures the set and the loss of force, and ends the run if either is too great.
func (p *procedure) inspect(ctx context.Context, cycled bench.Cycled) error {
	out, c := &p.outcome, p.step.Cycling
	first := cycled.Peaks[0]
	if err := p.checkStrength(ctx, bench.Point{HeightMM: first.HeightMM, ForceN: first.ForceN}); err != nil {
		return err
	}
	touch, err := p.retouch(ctx)
	if err != nil {
		return err
	}
	out.Inspections = append(out.Inspections, Inspection{
		Cycle: cycled.Cycles, ForceN: recorded(cycled.Last.ForceN), FreeHeightMM: recorded(touch.FreeHeightMM),
	})

	s := p.plan.Spec
	set := spec.Check{Name: "permanent_set", Unit: "mm", Limits: atMost(c.MaxSetMM)}
	if s.Fatigue != nil {
		set.Clause = s.Fatigue.SetClause
	}
	// Both free heights were measured with the same calibration, so its error cancels in their difference.
	setBudget := bench.Combine(1, touch.Budget, -1, touch.Budget)
	results := []Result{p.plan.Rule.Judge(set, s.Kind.Sign()*(out.FreeHeightBeforeMM-touch.FreeHeightMM), &setBudget)}
	if c.LoadedN == 0 {
		rateNPerMM := first.ForceN / s.DeflectionAt(c.LoadedMM)
		peak := p.specimen.Budget(bench.Reading{Point: bench.Point{HeightMM: first.HeightMM, ForceN: first.ForceN},
			RateNPerMM: rateNPerMM})
		lossBudget := bench.Combine(100/first.ForceN, peak, -100/first.ForceN, peak)
		loss := spec.Check{Name: "force_loss", HeightMM: p.ownHeightMM(c.LoadedMM), Unit: "%",
			Limits: atMost(c.MaxForceLossPct)}
		results = append(results, p.plan.Rule.Judge(loss, 100*(1-cycled.Last.ForceN/first.ForceN), &lossBudget))
	}
	out.WornOut = slices.ContainsFunc(results, func(r Result) bool { return r.Verdict == Fail })
	if p.lifeShown() {
		// The verdict is that of the inspection at which the demanded life was reached.
		return nil
	}
	out.Checks, out.Readings = []Result{}, nil
	for _, result := range results {
		if result.Given() {
			out.Checks = append(out.Checks, result)
		} else {
			out.Readings = append(out.Readings, result)
		}
	}
	return nil
}

func atMost(limit float64) spec.Limits {
	if limit == 0 {
		return spec.Limits{}
	}
	return spec.Limits{Max: &limit}
}
