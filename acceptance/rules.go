package acceptance

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/springbench/springbench/standards/spec"
)

// Ruling is a batch rule that came into play.
type Ruling struct {
	Clause string `json:"clause,omitempty"`
	Text   string `json:"text"`
}

// tally counts the outcomes of one stage.
type tally struct{ done, broken, failed int }

// stage is a step as the batch meets it. Rules add stages to those of the plan.
type stage struct {
	step Step
	// members is nil if the stage is for every spring.
	members map[string]bool
	// size is that of the sample, known before its members are.
	size int
	// draw, if set, makes the stage a sampleDraw for the stages after it, and no work.
	draw func()
	// rule, if set, is applied once every spring is through. No spring goes on before that.
	rule func(tally) []*stage
	// fatal, if set, says whether an outcome rejects the batch at once, and by which ruling.
	fatal func(serial string, outcome StepRecord) (Ruling, bool)
	// after marks the measurement that follows a hold in a fixture.
	after bool
	tally tally
}

func (s *stage) isDecisionPoint() bool { return s.draw != nil || s.rule != nil }

// planStages lays out the plan's steps with the rules of their standard.
func (b *Batch) planStages() {
	for _, step := range b.plan.Steps {
		own := b.stagesOf(step)
		if step.Sample != nil {
			own = b.sampled(step, own)
		} else {
			workOf(own).rule = kindOf(step.Kind).batchRule(b, workOf(own))
		}
		b.stages = append(b.stages, own...)
	}
}

// stagesOf wraps a hold in a fixture in the two measurements that show the set.
func (b *Batch) stagesOf(step Step) []*stage {
	if step.Where != InFixture {
		return []*stage{{step: step}}
	}
	return []*stage{{step: Step{Kind: stepHeight}}, {step: step}, {step: Step{Kind: stepHeight}, after: true}}
}

// workOf picks the step itself out of what stagesOf gave.
func workOf(stages []*stage) *stage { return stages[len(stages)/2] }

// withRule applies the rule as soon as the work is done, so that the measurement after a fixture can share a loading with the next step.
func withRule(stages []*stage, rule func(tally) []*stage) []*stage {
	workOf(stages).rule = rule
	return stages
}

// overShare is the standard's "more than": exactly that share is not.
func overShare(count, size int, pct float64) bool { return float64(count)*100 > pct*float64(size) }

// repeatRule doubles a step for the rest if too many broke in it, and then allows no break.
func (b *Batch) repeatRule(work *stage, pct float64, clause string) func(tally) []*stage {
	return func(t tally) []*stage {
		if !overShare(t.broken, len(b.springs), pct) {
			return nil
		}
		again := work.step
		again.DurationS, again.Cycles, again.Clause = 2*again.DurationS, 2*again.Cycles, clause
		again.Cycling.InspectEvery *= 2
		b.rule(clause, "%d of %d broke in %s, which is more than %g %%: the rest get twice as much again", t.broken, len(b.springs), again.Kind, pct)
		return b.withoutBreak(again, clause)
	}
}

func (b *Batch) withoutBreak(step Step, clause string) []*stage {
	stages := b.stagesOf(step)
	workOf(stages).fatal = func(serial string, outcome StepRecord) (Ruling, bool) {
		return Ruling{clause, fmt.Sprintf("spring %s broke in the %s that this clause ordered: the batch fails", serial, step.Kind)}, outcome.Broken
	}
	// No spring is passed while one break can still fail them all.
	return withRule(stages, func(tally) []*stage { return nil })
}

// compressionRule is compression in place of setting, with its control sample.
func (b *Batch) compressionRule(t tally) []*stage {
	s := b.plan.Spec
	rule, clause := s.Compression, s.Compression.ControlClause
	setting := Step{
		Kind: spec.StepSetting, Clause: clause, Where: cmp.Or(b.order.HoldsAt, OnRig),
		DurationS: s.Setting[0].DurationS, HeightMM: s.Setting[0].HeightMM, Flat: s.Setting[0].Flat,
	}
	if overShare(t.broken, len(b.springs), rule.SetAllOverBrokenPct) {
		b.rule(clause, "%d of %d broke in compression, which is more than %g %%: all are set", t.broken, len(b.springs), rule.SetAllOverBrokenPct)
		return b.withoutBreak(setting, clause)
	}

	control := b.stagesOf(setting)
	held := workOf(control)
	measured := &stage{step: b.controlForceStep()}
	size := int(math.Ceil(float64(len(b.springs))*rule.ControlSamplePct/100 - 1e-9))
	sample := append(slices.Clone(control), measured)
	measured.rule = func(t tally) []*stage {
		switch {
		case held.tally.broken > 0:
			b.rule(clause, "a spring of the control sample broke in setting: all are set")
			return b.withoutBreak(setting, clause)
		case held.tally.failed > 0 || t.failed > 0:
			b.rule(clause, "a spring of the control sample is out of its limits: all are set")
			all := b.stagesOf(setting)
			return withRule(all, b.repeatRule(workOf(all), s.Setting[0].RepeatOverBrokenPct, s.Setting[0].RepeatClause))
		}
		return nil
	}
	return append([]*stage{b.sampleDraw(spec.StepSetting, rule.ReplaceClause, size, sample)}, sample...)
}

// controlForceStep is the plan's force step, or else the standard's.
func (b *Batch) controlForceStep() Step {
	for _, step := range b.plan.Steps {
		if step.Kind == spec.StepForce {
			step.Sample = nil
			return step
		}
	}
	s := b.plan.Spec
	return Step{Kind: spec.StepForce, Checks: s.Checks, Readings: s.Readings, Flat: s.PressFlatFirst}
}

// sampled makes a step zero-acceptance: it is for a random sample, and one failure rejects the batch.
func (b *Batch) sampled(step Step, stages []*stage) []*stage {
	clause := b.plan.Spec.SamplingClause
	for _, s := range stages {
		s.fatal = func(serial string, outcome StepRecord) (Ruling, bool) {
			return Ruling{clause, fmt.Sprintf("spring %s of the %s sample does not conform, and none may: the batch fails", serial, step.Kind)}, outcome.Verdict != Pass
		}
	}
	stages[len(stages)-1].rule = func(tally) []*stage { return nil }
	return append([]*stage{b.sampleDraw(step.Kind, clause, step.Sample.SizeFor(len(b.springs)), stages)}, stages...)
}

// sampleDraw draws the members of some stages from the springs still in the batch.
func (b *Batch) sampleDraw(kind spec.Step, clause string, size int, stages []*stage) *stage {
	for _, s := range stages {
		s.size = size
	}
	return &stage{draw: func() {
		var open []string
		for _, s := range b.springs {
			if s.verdict == "" && !s.spent {
				open = append(open, s.serial)
			}
		}
		draw := Draw{Number: len(b.draws) + 1, Seed: b.order.Seed, Step: kind, Clause: clause}
		draw.Serials = draw.pick(open, size)
		b.draws = append(b.draws, draw)
		members := map[string]bool{}
		for _, serial := range draw.Serials {
			members[serial] = true
		}
		for _, s := range stages {
			s.members = members
		}
	}}
}

func (b *Batch) rule(clause, format string, args ...any) {
	b.rulings = append(b.rulings, Ruling{clause, fmt.Sprintf(format, args...)})
}
