package acceptance

import (
	"slices"
	"strconv"
)

// tally counts the outcomes of one stage. A retest adds to the counts, and never removes an earlier outcome.
type tally struct{ done, broken, failed int }

// stage is one item in the sequence of work that a batch's springs go through. Each step of the plan gives one or more
// stages, and batch rules may insert more.
type stage struct {
	// id identifies the stage, and does not change when rules insert other stages. It is the number of the plan's step,
	// such as "2". A suffix marks a part of that step ("2.after"), or work that its rule ordered ("2/without_break").
	id   string
	step Step
	// members are the springs that the stage is for, or nil if it is for all. tried lists the members that have had
	// some of a sample's work, and is shared by the sample's stages and its draw.
	members, tried map[string]bool
	// size is the number of springs in the sample. It is known before they are drawn.
	size int
	// draw, if set, means that the stage does no work on springs: it draws the sample for the stages that follow.
	draw *sampleDraw
	// rule, if set, is applied when every spring has completed the stage. Until then no spring goes on to the next.
	rule batchRule
	// ordered lists what the rule has ordered so far.
	ordered []DecisionKind
	// fatal, if set, is asked about each outcome. It returns a ruling if that outcome rejects the batch at once, and
	// otherwise nil.
	fatal func(serial string, outcome StepRecord) *Ruling
	// after marks the measurement that follows a hold in a fixture.
	after bool
	tally tally
}

// batchRule looks at a stage's outcomes so far, and returns what the standard orders because of them, or nil if it
// orders nothing.
type batchRule func(tally) *Decision

// waitForAll is a rule that orders nothing. It only makes the springs wait, so that none passes while another could
// still cause the batch to be rejected.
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

// stagesOf gives the stages of a step. A hold in a fixture gets a measurement of free height before and after it, to
// show the permanent set.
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

// workOf picks, from the result of stagesOf, the stage that does the step itself.
func workOf(stages []*stage) *stage { return stages[len(stages)/2] }

// placeOf gives the index of the stage with an id, or -1.
func (b *Batch) placeOf(id string) int {
	return slices.IndexFunc(b.stages, func(s *stage) bool { return s.id == id })
}
