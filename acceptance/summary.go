package acceptance

import (
	"fmt"
	"slices"

	"github.com/springbench/springbench/acceptance/stats"
	"github.com/springbench/springbench/standards/spec"
)

func (b *Batch) header(recordType string) Header {
	return Header{Type: recordType, Schema: Schema, Simulated: b.order.Simulated, Batch: b.order.Name}
}

func (b *Batch) springRecord(s *spring, outcomes []Outcome, verdict Verdict, reason string) *SpringRecord {
	plan := b.plan
	r := &SpringRecord{
		Header: b.header(TypeSpring), Serial: s.serial, Designation: plan.Spec.Designation, Reason: reason,
		DecisionRule: plan.Rule, RetestReason: s.reason, Operator: s.operator,
		Assumptions: plan.Spec.Assumptions, Warnings: plan.Spec.Warnings,
	}
	if s.retests > 0 {
		r.Attempt = s.retests + 1
	}
	for i, o := range outcomes {
		r.add(o)
		// The measurements around a fixture belong to its hold, unless one of them is the end.
		if o.Kind == stepHeight && o.Verdict == Pass {
			continue
		}
		if o.Where == InFixture {
			o.FreeHeightBeforeMM, o.FreeHeightAfterMM = heightAt(outcomes, i-1), heightAt(outcomes, i+1)
		}
		o.Progress = nil
		r.Steps = append(r.Steps, o.StepRecord)
	}
	for _, kind := range plan.Kinds() {
		done := slices.ContainsFunc(outcomes, func(o Outcome) bool { return o.Kind == kind && o.Verdict != Aborted })
		if !done && !slices.Contains(r.NotChecked, string(kind)) {
			r.NotChecked = append(r.NotChecked, string(kind))
		}
	}
	if plan.Spec.Ambient != nil && r.AmbientC == nil {
		r.NotChecked = append(r.NotChecked, plan.Spec.Ambient.Name)
	}
	r.conclude(verdict)
	return r
}

func heightAt(outcomes []Outcome, index int) float64 {
	if index < 0 || index >= len(outcomes) || outcomes[index].Kind != stepHeight {
		return 0
	}
	return outcomes[index].FreeHeightBeforeMM
}

// add takes an outcome in. A quantity measured again keeps only its latest result.
func (r *SpringRecord) add(o Outcome) {
	merge := func(kept, fresh []Result) []Result {
		kept = slices.DeleteFunc(kept, func(old Result) bool {
			return slices.ContainsFunc(fresh, func(f Result) bool { return f.Name == old.Name })
		})
		return append(kept, fresh...)
	}
	r.Checks, r.Readings = merge(r.Checks, o.Checks), merge(r.Readings, o.Readings)
	r.Broken, r.Imported = r.Broken || o.Broken, r.Imported || o.Imported
	r.Assumptions, r.NotChecked = slices.Concat(r.Assumptions, o.Assumptions), append(r.NotChecked, o.NotChecked...)
	r.DurationS, r.HeldS = recorded(r.DurationS+o.DurationS), recorded(r.HeldS+o.HeldS)
	if o.Kind == spec.StepFatigue {
		r.Cycles = new(o.Cycles)
	}
	if len(o.Curve) > 0 {
		r.Curve = o.Curve
	}
	if o.AmbientC != nil && (r.AmbientC == nil || o.Kind == spec.StepForce) {
		r.AmbientC = o.AmbientC
	}
	for _, id := range o.Calibrations {
		if !slices.Contains(r.Calibrations, id) {
			r.Calibrations = append(r.Calibrations, id)
		}
	}
}

// conclude sets the verdict, and the headline figures from the checks and readings.
func (r *SpringRecord) conclude(verdict Verdict) {
	r.Verdict, r.Passed = verdict, 0
	if verdict == Pass {
		r.Passed = 1
	}
	if r.Checks == nil {
		r.Checks = []Result{}
	}
	for _, result := range slices.Concat(r.Checks, r.Readings) {
		if result.Quantity == spec.FreeHeight {
			r.FreeHeightMM = result.Value
		}
	}
	if headline, ok := r.Headline(); ok {
		r.ForceN = headline.Value
	}
}

// Headline is the working force or, in a plan without one, the greatest force that is judged.
func (r *SpringRecord) Headline() (Result, bool) {
	var best Result
	for _, check := range r.Checks {
		if check.Name == spec.NameWorkingForce {
			return check, true
		}
		if check.Quantity == spec.Force && (best.Name == "" || check.Nominal > best.Nominal) {
			best = check
		}
	}
	return best, best.Name != ""
}

// Record sums the batch up as it now stands.
func (b *Batch) Record() *BatchRecord {
	s := b.plan.Spec
	r := &BatchRecord{
		Header: b.header(TypeBatch), Designation: s.Designation, Steps: b.plan.Kinds(), Size: len(b.springs), Origin: b.order.Origin,
		DecisionRule: b.plan.Rule, Rulings: b.rulings, Draws: b.draws, Life: b.life(),
		NotChecked: b.plan.NotChecked(), Assumptions: s.Assumptions, Warnings: s.Warnings,
	}
	sound := 0
	for _, spring := range b.springs {
		switch spring.verdict {
		case Pass:
			sound++
			if spring.tested {
				r.Passed++
			}
		case Inconclusive:
			r.Inconclusive++
			fallthrough
		case Fail:
			r.Failed++
		}
		if spring.broken {
			r.Broken++
		}
		if spring.verdict == Fail || spring.verdict == Inconclusive || spring.spent {
			r.Removed = append(r.Removed, spring.serial)
		}
	}
	switch tasks := b.Tasks(); {
	case b.rejection != nil:
		r.Disposition, r.Reason = Rejected, b.rejection.Text+byClause(b.rejection.Clause)
	case len(tasks) > 0:
		r.Disposition, r.Reason = Pending, "next: "+tasks[0].String()
	case sound == 0:
		r.Disposition, r.Reason = Rejected, "no spring conforms"
	case r.Failed > 0:
		r.Disposition, r.Reason = Sorted, "remove "+some(r.Removed)
	default:
		r.Disposition = Accepted
	}
	return r
}

// The life that the standards demand is one that this share reaches, shown at this confidence.
const (
	lifeReliability = 0.98
	lifeConfidence  = 0.95
	// minFailuresForProof is the fewest for which the Weibull bound, which is asymptotic, is trusted as proof.
	minFailuresForProof = 10
)

// Life holds a fatigue sample against the demanded life, which 98 % must reach.
type Life struct {
	DemandCycles int `json:"demand_cycles"`
	Units        int `json:"units"`
	Failures     int `json:"failures"`
	// Weibull is absent if the failures are too few to fit.
	Weibull *stats.Weibull `json:"weibull,omitempty"`
	Proven  bool           `json:"proven"`
	Text    string         `json:"text"`
}

func (b *Batch) life() *Life {
	var lives []stats.Life
	for _, s := range b.springs {
		if s.life != nil {
			lives = append(lives, *s.life)
		}
	}
	if len(lives) == 0 {
		return nil
	}
	var demand int
	if rule := b.plan.Spec.Fatigue; rule != nil {
		demand = rule.Cycles
	}
	for _, step := range b.plan.Steps {
		if demand == 0 && step.Kind == spec.StepFatigue {
			demand = step.Cycling.MinCycles
		}
	}
	return assessLife(lives, demand)
}

func assessLife(lives []stats.Life, demand int) *Life {
	life := &Life{DemandCycles: demand, Units: len(lives)}
	reached, early := 0, 0
	for _, l := range lives {
		if l.Failed {
			life.Failures++
		}
		if l.Cycles >= float64(demand) {
			reached++
		} else if l.Failed {
			early++
		}
	}
	if fit, err := stats.FitWeibull(lives); err == nil {
		life.Weibull = &fit
	}
	needed := stats.SuccessRunSize(lifeReliability, lifeConfidence)
	fit := life.Weibull
	switch {
	case early == 0 && reached >= needed:
		life.Proven, life.Text = true, fmt.Sprintf("proven: %d springs reached %d cycles and none failed earlier", reached, demand)
	case fit != nil && fit.B2 < float64(demand):
		life.Text = fmt.Sprintf("not met: 98 %% reach about %.0f cycles (at least %.0f), and %d are demanded", fit.B2, fit.B2Lower, demand)
	case fit != nil && fit.B2Lower >= float64(demand) && life.Failures >= minFailuresForProof:
		life.Proven, life.Text = true, fmt.Sprintf("proven: 98 %% reach at least %.0f cycles, and %d are demanded", fit.B2Lower, demand)
	case fit != nil:
		life.Text = fmt.Sprintf("the sample is too small to prove %d cycles: %d failures give about %.0f cycles (at least %.0f); a proof takes %d or more, with a lower limit above the demand",
			demand, life.Failures, fit.B2, fit.B2Lower, minFailuresForProof)
	default:
		life.Text = fmt.Sprintf("the sample is too small to prove %d cycles: %d of %d springs reached them, and a proof takes %d without a failure",
			demand, reached, len(lives), needed)
	}
	return life
}
