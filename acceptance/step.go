package acceptance

import (
	"context"
	"slices"
	"time"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// stepKind is the behaviour that differs between kinds of step. Each kind implements it in a file of its own, and is
// listed in stepKinds.
type stepKind interface {
	traits() stepTraits
	// complete fills in what the standard says, and refuses what it forbids. One step may become several.
	// planned lists the kinds of all the plan's steps.
	complete(s spec.Spec, step Step, planned []spec.Step) ([]Step, error)
	// perform does the step on a spring that is in the rig.
	perform(ctx context.Context, p *procedure) error
	// rigTime estimates how long perform takes.
	rigTime(plan Plan, step Step, in bench.Instrument) time.Duration
	// batchRule gives the standard's rule that is applied once every spring has had the step, or nil.
	batchRule(b *Batch, work *stage) batchRule
}

// stepTraits are the plain facts about a kind of step.
type stepTraits struct {
	name spec.Step
	// keys are the keys that a plan file may give the step, beside its kind. If they include "sample", the step can be
	// done on a sample.
	keys []string
	// action is Test, unless the step is always the operator's work.
	action Action
}

// stepKinds is the one table of the kinds of step that a plan may have.
var stepKinds = []stepKind{
	settingStep{},
	compressionStep{},
	forceStep{},
	fatigueStep{},
	holdStep{},
	provingStep{},
	manualStep{},
	operationStep{},
}

// kindOf gives the kind of that name. Any other name gets a kind that no plan accepts.
func kindOf(name spec.Step) stepKind {
	if name == stepHeight {
		return heightStep{}
	}
	for _, kind := range stepKinds {
		if kind.traits().name == name {
			return kind
		}
	}
	return unknownStep{}
}

// StepKinds lists every kind of step.
func StepKinds() []spec.Step {
	names := make([]spec.Step, len(stepKinds))
	for i, kind := range stepKinds {
		names[i] = kind.traits().name
	}
	return names
}

// StepKeys lists the keys that a plan file may give a kind of step, beside the kind itself.
func StepKeys(kind spec.Step) []string { return slices.Clone(kindOf(kind).traits().keys) }

// withoutBatchRule is embedded in a kind of step whose outcomes order nothing more for the batch.
type withoutBatchRule struct{}

func (withoutBatchRule) batchRule(*Batch, *stage) batchRule { return nil }

// awayFromRig is embedded in a kind of step that only the operator does.
type awayFromRig struct{}

func (awayFromRig) perform(_ context.Context, p *procedure) error {
	return message.Errorf("run.not_for_rig", "the rig cannot do a {step} step", p.step.Kind)
}

func (awayFromRig) rigTime(Plan, Step, bench.Instrument) time.Duration { return 0 }

type unknownStep struct {
	awayFromRig
	withoutBatchRule
}

func (unknownStep) traits() stepTraits { return stepTraits{action: Test} }

func (unknownStep) complete(_ spec.Spec, step Step, _ []spec.Step) ([]Step, error) {
	return nil, refuseKey("kind", "plan.unknown_step",
		"the step {step:q} is unknown: use one of {known}", step.Kind, joined(StepKinds()))
}

// alone wraps the result of complete for a step that is not split into several.
func alone(step Step, err error) ([]Step, error) { return []Step{step}, err }

// action says who does the step, and how.
func (step Step) action() Action {
	switch step.Where {
	case InFixture:
		return Clamp
	case UnderHammer:
		return Confirm
	default:
		return kindOf(step.Kind).traits().action
	}
}

// onRig reports whether the bench does the step.
func (step Step) onRig() bool { return step.action() == Test }

func completeStep(s spec.Spec, step Step, planned []spec.Step) ([]Step, error) {
	steps, err := kindOf(step.Kind).complete(s, step, planned)
	for _, completed := range steps {
		if err == nil && completed.Kind == step.Kind {
			err = checkCommon(s, completed)
		}
	}
	return steps, err
}

func checkCommon(s spec.Spec, step Step) error {
	if step.Sample != nil {
		if !slices.Contains(StepKeys(step.Kind), "sample") {
			return refuseKey("sample", "plan.not_by_sample",
				"a {step} step is for every spring of the batch: remove the sample", step.Kind)
		}
		if err := step.Sample.check(); err != nil {
			return err
		}
	}
	const headroom = 1.1
	if nominalN := step.nominalForceN(s); step.ForceLimitN != 0 && !(step.ForceLimitN >= headroom*nominalN) {
		return refuseKey("force_limit_n", "plan.force_limit_too_low",
			"a limit of {limit:g} N would fail good springs, "+
				"since this step reaches {nominal:.5g} N: give at least {least:.5g} N",
			step.ForceLimitN, nominalN, headroom*nominalN)
	}
	return nil
}
