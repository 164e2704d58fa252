package acceptance

import "github.com/springbench/springbench/standards/spec"

// StepProving loads every spring repeatedly, on the rig or under a drop hammer, to break the weak ones.
const StepProving spec.Step = "proving"

// provingStep cycles a spring as a fatigue step does, but is for every spring, and has a batch rule.
type provingStep struct{ fatigueStep }

var provingTraits = stepTraits{
	name: StepProving, action: Test,
	keys: cyclingKeys,
}

func (provingStep) traits() stepTraits { return provingTraits }

func (provingStep) batchRule(b *Batch, work *stage) batchRule {
	rule := b.plan.Spec.Proving
	if rule == nil {
		return nil
	}
	return b.repeatRule(work, rule.RepeatOverBrokenPct, rule.Clause)
}
