package acceptance

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/standards/spec"
)

// forceStep loads a spring once, and judges it at its test points.
type forceStep struct{ withoutBatchRule }

var forceTraits = stepTraits{
	name: spec.StepForce, action: Test,
	keys: []string{"point", "reference", "sample", "force_limit_n"},
}

func (forceStep) traits() stepTraits { return forceTraits }

func (forceStep) complete(s spec.Spec, step Step, _ []spec.Step) ([]Step, error) {
	return alone(completeForce(s, step))
}

func (forceStep) perform(ctx context.Context, p *procedure) error {
	return p.measure(ctx)
}

func (forceStep) rigTime(plan Plan, _ Step, in bench.Instrument) time.Duration {
	return plan.loadingTime(in)
}

func completeForce(s spec.Spec, step Step) (Step, error) {
	if len(step.Checks) == 0 && len(step.Readings) == 0 {
		step.Checks, step.Readings = s.Checks, s.Readings
	}
	step = step.withFreeHeight(s)
	step.Checks, step.Readings = referred(step.Checks, step.Reference), referred(step.Readings, step.Reference)
	if len(step.Checks) == 0 && !s.UncontrolledForce {
		return step, refuseKey("point", "force.nothing_to_judge",
			"the force step has nothing to judge: give a point with limits")
	}
	step.Flat = s.PressFlatFirst
	var names []string
	for i, check := range slices.Concat(step.Checks, step.Readings) {
		if i < len(step.Checks) && !check.Given() {
			return step, refuseKey("point", "force.no_tolerance", "{source} gives no tolerance for {check}: agree one "+
				"with the supplier and give it as --tolerance PCT, or as tolerance_pct in a plan file", source(s),
				check.Name)
		}
		if slices.Contains(names, check.Name) {
			return step, refuseKey("point", "force.name_twice",
				"two points are named {name:q}: give each its own name", check.Name)
		}
		names = append(names, check.Name)
		if err := CheckPoint(s, check); err != nil {
			return step, err
		}
		step.Flat = step.Flat || check.Quantity == spec.SolidHeight
	}
	return step, checkPointsTogether(s, step)
}

// referred gives the checks with their heights counted as the reference says. Without a reference they are unchanged.
func referred(checks []spec.Check, reference Reference) []spec.Check {
	if reference == "" {
		return checks
	}
	checks = slices.Clone(checks)
	for i, check := range checks {
		isPlaced := check.HeightMM != 0 || check.Quantity == spec.Height
		checks[i].FromOwnFreeHeight = isPlaced && reference == ByDeflection
	}
	return checks
}

// stop is a place on the loading curve where the rig pauses: a height, or else a force.
type stop struct{ heightMM, forceN float64 }

// measurements is what the force step has measured so far.
type measurements struct {
	touch   *bench.Touch
	flat    *bench.Flat
	loading map[stop]bench.Reading
	// returning holds the unloading forces of hysteresis checks, by name.
	returning map[string]bench.Reading
}

// measure is the force step. Points are approached in order of depth, so one loading serves them all.
func (p *procedure) measure(ctx context.Context) error {
	found := measurements{loading: map[stop]bench.Reading{}, returning: map[string]bench.Reading{}}
	err := p.explain(p.takeMeasurements(ctx, &found))
	// The uncertainty budgets need the zero that is taken after the measurement, so they are worked out last. Whatever
	// has been measured is judged even if the step was interrupted. Otherwise a stop would give a second chance to a
	// point that is outside its limits.
	err = cmp.Or(err, p.unload(ctx))
	for _, check := range p.step.Checks {
		p.outcome.Checks = append(p.outcome.Checks, p.result(check, &found))
	}
	for _, check := range p.step.Readings {
		check.Limits = spec.Limits{}
		if reading := p.result(check, &found); reading.Value != nil {
			p.outcome.Readings = append(p.outcome.Readings, reading)
		}
	}
	return err
}

// settleIn presses the spring flat if the step asks for that, and then finds the free height from which the measurement
// starts.
func (p *procedure) settleIn(ctx context.Context, found *measurements) (bench.Touch, error) {
	if p.step.Flat {
		if err := p.specimen.Probe(ctx); err != nil {
			return bench.Touch{}, err
		}
		p.checkpoint()
		flat, err := p.pressFlat(ctx)
		if flat.Reached {
			found.flat = &flat
		}
		if err == nil {
			err = p.specimen.Unload(ctx)
		}
		if err != nil {
			return bench.Touch{}, err
		}
	}
	touch, err := p.specimen.Touch(ctx)
	if err == nil && !p.step.Flat {
		p.checkpoint()
	}
	return touch, err
}

func (p *procedure) takeMeasurements(ctx context.Context, found *measurements) error {
	touch, err := p.settleIn(ctx, found)
	if err != nil {
		return err
	}
	found.touch = &touch
	if found.flat != nil {
		// Only this touch gives an accurate free height, and one that includes any set from the pressing.
		if err := p.checkSolid(*found.flat); err != nil {
			return err
		}
	}
	checks := slices.Concat(p.step.Checks, p.step.Readings)
	for _, at := range p.stops(checks, touch) {
		var reading bench.Reading
		var err error
		if at.forceN > 0 {
			reading, err = p.specimen.HeightAt(ctx, at.forceN)
		} else {
			reading, err = p.specimen.ForceAt(ctx, at.heightMM)
		}
		p.noteCurve()
		if err != nil {
			return err
		}
		found.loading[at] = reading
	}
	if err := p.checkWhole(found); err != nil {
		return err
	}
	for _, check := range checks {
		if check.Quantity != spec.Hysteresis {
			continue
		}
		// Each hysteresis loop starts from its own turning point on the loading curve.
		check = p.placed(check, touch)
		_, err := p.specimen.ForceAt(ctx, check.ToHeightMM)
		if err == nil {
			found.returning[check.Name], err = p.specimen.ForceOnReturnAt(ctx, check.HeightMM)
		}
		if err == nil {
			err = p.specimen.Unload(ctx)
		}
		if err != nil {
			delete(found.returning, check.Name)
			return err
		}
	}
	// A spring can also break under the very loading that measured it.
	return p.probe(ctx)
}

// checkWhole looks for a collapse of force along the loading curve, which no sound spring shows.
func (p *procedure) checkWhole(found *measurements) error {
	var peakN float64
	for _, point := range p.specimen.Curve() {
		peakN = max(peakN, point.ForceN)
	}
	if curve := p.specimen.Curve(); len(found.loading) > 0 && curve[len(curve)-1].ForceN < peakN/2 {
		return bench.ErrBroken
	}
	return nil
}

func (p *procedure) noteCurve() {
	p.outcome.Curve = p.outcome.Curve[:0]
	for _, point := range p.specimen.Curve() {
		p.outcome.Curve = append(p.outcome.Curve,
			CurvePoint{HeightMM: rounded(point.HeightMM, 6), ForceN: rounded(point.ForceN, 5)})
	}
}

// placed adjusts a check's heights to the spring in the rig, if the check counts from the spring's own free height.
func (p *procedure) placed(check spec.Check, touch bench.Touch) spec.Check {
	return check.Shifted(recorded(touch.FreeHeightMM) - p.plan.Spec.FreeHeightMM)
}

func (p *procedure) stops(checks []spec.Check, touch bench.Touch) []stop {
	var stops []stop
	for _, check := range checks {
		check = p.placed(check, touch)
		for _, at := range []stop{{heightMM: check.HeightMM}, {heightMM: check.ToHeightMM}, {forceN: check.ForceN}} {
			if at != (stop{}) && !slices.Contains(stops, at) {
				stops = append(stops, at)
			}
		}
	}
	depthMM := func(at stop) float64 {
		return checkDeflectionMM(p.plan.Spec, spec.Check{HeightMM: at.heightMM, ForceN: at.forceN})
	}
	slices.SortStableFunc(stops, func(a, b stop) int { return cmp.Compare(depthMM(a), depthMM(b)) })
	return stops
}

func (p *procedure) result(check spec.Check, found *measurements) Result {
	if check.Quantity == spec.SolidHeight && found.flat != nil {
		return p.plan.Rule.Judge(check, found.flat.HeightMM, &found.flat.Budget)
	}
	if found.touch == nil {
		return Unmeasured(check)
	}
	check = p.placed(check, *found.touch)
	value, budget, measured := p.value(check, found)
	if !measured {
		return Unmeasured(check)
	}
	result := p.plan.Rule.Judge(check, value, &budget)
	sign := p.plan.Spec.Kind.Sign()
	if check.Quantity == spec.Height {
		result.DeflectionMM = rounded(sign*(found.touch.FreeHeightMM-value), 6)
	} else if check.HeightMM != 0 {
		result.DeflectionMM = rounded(sign*(found.touch.FreeHeightMM-check.HeightMM), 6)
	}
	return result
}

func (p *procedure) value(check spec.Check, found *measurements) (value float64, budget bench.Budget, measured bool) {
	sign, touch := p.plan.Spec.Kind.Sign(), found.touch
	first, hasFirst := found.loading[stop{heightMM: check.HeightMM, forceN: check.ForceN}]
	second, hasSecond := found.loading[stop{heightMM: check.ToHeightMM}]
	firstBudget, secondBudget := p.specimen.Budget(first), p.specimen.Budget(second)
	spanMM := sign * (check.HeightMM - check.ToHeightMM)
	if check.FromOwnFreeHeight && restsOnOneForce(check) {
		firstBudget = withFreeHeightTerm(firstBudget, first.RateNPerMM, touch.Budget)
	}
	switch check.Quantity {
	case spec.FreeHeight:
		return touch.FreeHeightMM, touch.Budget, true
	case spec.Force:
		return first.ForceN, firstBudget, hasFirst
	case spec.Height:
		return first.HeightMM, firstBudget.Times(1 / first.RateNPerMM), hasFirst
	case spec.Rate:
		return (second.ForceN - first.ForceN) / spanMM, bench.Combine(1/spanMM, secondBudget, -1/spanMM, firstBudget),
			hasFirst && hasSecond
	case spec.InitialTension:
		back := sign * (touch.FreeHeightMM - check.HeightMM) / spanMM
		rateNPerMM := (second.ForceN - first.ForceN) / spanMM
		budget = bench.Combine(1+back, firstBudget, -back, secondBudget)
		budget = withFreeHeightTerm(budget, rateNPerMM, touch.Budget)
		return first.ForceN - back*(second.ForceN-first.ForceN), budget, hasFirst && hasSecond
	case spec.Hysteresis:
		back, hasBack := found.returning[check.Name]
		budget = bench.Combine(100*back.ForceN/(first.ForceN*first.ForceN), firstBudget, -100/first.ForceN,
			p.specimen.Budget(back))
		return 100 * (1 - back.ForceN/first.ForceN), budget, hasFirst && hasBack
	}
	return 0, bench.Budget{}, false
}

// withFreeHeightTerm adds the uncertainty of the free height to a force's budget. It is for a force that is measured at
// a deflection from that free height.
func withFreeHeightTerm(force bench.Budget, rateNPerMM float64, freeHeight bench.Budget) bench.Budget {
	return bench.Combine(1, force, rateNPerMM, bench.Budget{Height: freeHeight.Expanded() / 2})
}
