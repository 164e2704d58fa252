package acceptance

import (
	"slices"
	"strconv"
)

// tally counts the outcomes of one stage. A retest adds to it, and takes nothing back.
type tally struct{ done, broken, failed int }

// stage is a step as the batch meets it. Rules add stages to those of the plan.
type stage struct {
	// id names the stage for good, wherever rules put others in. It is the number of the plan's step, such as "2",
	// with a word for a part of it ("2.after") or for what its rule ordered ("2/without_break").
	id   string
	step Step
	// members is nil if the stage is for every spring. tried is shared by the stages of a sample, and its draw.
	members, tried map[string]bool
	// size is that of the sample, known before its members are.
	size int
	// draw, if set, makes the stage the draw of a sample for the stages after it, and no work.
	draw *sampleDraw
	// rule, if set, is applied once every spring is through. No spring goes on before that.
	rule batchRule
	// ordered lists what the rule has ordered so far.
	ordered []DecisionKind
	// fatal, if set, gives the ruling by which an outcome rejects the batch at once, or nil.
	fatal func(serial string, outcome StepRecord) *Ruling
	// after marks the measurement that follows a hold in a fixture.
	after bool
	tally tally
}

// batchRule says what a standard orders for a stage's outcomes so far. It gives nil for nothing.
type batchRule func(tally) *Decision

// waitForAll orders nothing. It keeps every spring from passing while one of them can still fail the batch.
func waitForAll(tally) *Decision { return nil }

func (s *stage) isDecisionPoint() bool { return s.draw != nil || s.rule != nil }

// mayOrderWork reports whether the stage has a rule that can do more than fail the batch.
func (s *stage) mayOrderWork() bool { return s.rule != nil && s.fatal == nil }

// isFor reports whether a spring has work to do at the stage.
func (s *stage) isFor(spring *spring) bool {
	return s.draw == nil && !spring.spent && (s.members == nil || s.members[spring.serial])
}

// planStages lays out the plan's steps with the rules of their standard.
func (b *Batch) planStages() {
	for i, step := range b.plan.Steps {
		id := strconv.Itoa(i + 1)
		own := stagesOf(id, step)
		if step.Sample != nil {
			own = b.sampled(id, step, own)
		} else {
			// The rule is applied as soon as the work is done, so that the measurement after a
			// fixture can share a loading with the next step.
			workOf(own).rule = kindOf(step.Kind).batchRule(b, workOf(own))
		}
		b.stages = append(b.stages, own...)
	}
}

// stagesOf wraps a hold in a fixture in the two measurements that show the set.
func stagesOf(id string, step Step) []*stage {
	if step.Where != InFixture {
		return []*stage{{id: id, step: step}}
	}
	return []*stage{
		{id: id + ".before", step: Step{Kind: stepHeight}},
		{id: id, step: step},
		{id: id + ".after", step: Step{Kind: stepHeight}, after: true},
	}
}

// workOf picks the step itself out of what stagesOf gave.
func workOf(stages []*stage) *stage { return stages[len(stages)/2] }

// placeOf gives the index of the stage with an id, or -1.
func (b *Batch) placeOf(id string) int {
	return slices.IndexFunc(b.stages, func(s *stage) bool { return s.id == id })
}
