package acceptance

import (
	"slices"

	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

func (b *Batch) header(recordType string) Header {
	return Header{
		Type:      recordType,
		Schema:    Schema,
		Simulated: b.order.Simulated,
		Batch:     b.order.Name,
		Versions:  new(b.versions()),
	}
}

func (b *Batch) versions() Versions {
	versions := Versions{Rules: RulesVersion}
	if b.order.Facts != nil {
		versions.Tables = b.order.Facts.Versions.Tables
	}
	return versions
}

// noteWarnings copies a spring's warnings to the batch's record, because that is the record that people read.
func (b *Batch) noteWarnings(serial string, outcome Outcome) {
	const most = 20
	doubts := b.plan.freeLengthWarning(outcome.Readings)
	if !outcome.Imported {
		doubts = append(doubts, outcome.AssumptionMessages...)
	}
	for _, doubt := range doubts {
		if len(b.springWarnings) == most {
			b.moreSpringWarnings++
			continue
		}
		b.springWarnings = append(b.springWarnings,
			message.New("batch.of_spring", "spring {serial}: {doubt}", serial, doubt))
	}
}

// ownWarnings are those that have arisen since the batch was opened.
func (b *Batch) ownWarnings() []message.Message {
	warnings := slices.Concat(b.corrections, b.holdWarnings, b.springWarnings)
	if b.moreSpringWarnings > 0 {
		warnings = append(warnings, message.New("batch.more_warnings",
			"the springs' own records have {count} more such warnings", b.moreSpringWarnings))
	}
	return warnings
}

// withWarnings adds warnings to a list of English texts and to its list of coded messages. It copies both, so that the
// plan's own lists do not change.
func withWarnings(texts []string, coded []message.Message, more ...message.Message) ([]string, []message.Message) {
	for _, warning := range more {
		if !slices.Contains(texts, warning.Text) {
			texts, coded = append(slices.Clip(texts), warning.Text), append(slices.Clip(coded), warning)
		}
	}
	return texts, coded
}

func (b *Batch) springRecord(s *spring, outcomes []Outcome, verdict Verdict, reason message.Message) *SpringRecord {
	plan := b.plan
	r := &SpringRecord{
		Header: b.header(TypeSpring), Serial: s.serial, Designation: plan.Spec.Designation,
		Reason: reason.Text, ReasonMessage: coded(reason),
		DecisionRule: plan.Rule, RetestReason: s.reason.Text, RetestMessage: coded(s.reason), Operator: s.operator,
		Assumptions: plan.Spec.Assumptions, AssumptionMessages: plan.Spec.AssumptionMessages,
	}
	r.Warnings, r.WarningMessages = withWarnings(plan.Spec.Warnings, plan.Spec.WarningMessages, b.corrections...)
	if s.retests > 0 {
		r.Attempt = s.retests + 1
	}
	for i, o := range outcomes {
		r.add(o)
		// The free heights that are measured before and after a fixture are reported as part of its hold, unless the
		// spring's testing ended at one of them.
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
	r.Warnings, r.WarningMessages = withWarnings(r.Warnings, r.WarningMessages, plan.freeLengthWarning(r.Readings)...)
	r.conclude(verdict)
	return r
}

func heightAt(outcomes []Outcome, index int) float64 {
	if index < 0 || index >= len(outcomes) || outcomes[index].Kind != stepHeight {
		return 0
	}
	return outcomes[index].FreeHeightBeforeMM
}

// add merges a step's outcome into the record. If a quantity was measured more than once, only its latest result is
// kept.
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
	r.AssumptionMessages = slices.Concat(r.AssumptionMessages, o.AssumptionMessages)
	if o.HeldConfirmedBy != "" {
		r.Warnings, r.WarningMessages = withWarnings(r.Warnings, r.WarningMessages, confirmedHold(o.StepRecord))
	}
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
		Header:             b.header(TypeBatch),
		Designation:        s.Designation,
		Steps:              b.plan.Kinds(),
		Size:               len(b.springs),
		Origin:             b.order.Origin,
		DecisionRule:       b.plan.Rule,
		Rulings:            b.rulings,
		Draws:              b.draws,
		Life:               b.life(),
		NotChecked:         b.plan.NotChecked(),
		Assumptions:        s.Assumptions,
		AssumptionMessages: s.AssumptionMessages,
	}
	r.Warnings, r.WarningMessages = withWarnings(
		s.Warnings,
		s.WarningMessages,
		b.ownWarnings()...)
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
	var reason message.Message
	switch tasks := b.Tasks(); {
	case b.rejection != nil:
		r.Disposition, reason = Rejected, b.rejection.cited()
	case len(tasks) > 0:
		r.Disposition, reason = Pending, message.New("batch.next", "next: {task}", tasks[0].Message())
	case sound == 0:
		r.Disposition, reason = Rejected, message.New("batch.none_conforms", "no spring conforms")
	case r.Failed > 0:
		r.Disposition, reason = Sorted, message.New("batch.remove", "remove {serials}", serialList(r.Removed))
	default:
		r.Disposition = Accepted
	}
	r.Reason, r.ReasonMessage = reason.Text, coded(reason)
	return r
}
