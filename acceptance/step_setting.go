package acceptance

import (
	"slices"

	"github.com/springbench/springbench/standards/spec"
)

// settingStep holds every spring under load, as its standard demands, so that it takes its set before it is
// measured. It is a hold with the standard's own stages and batch rule.
type settingStep struct{ holdStep }

var settingTraits = stepTraits{
	name: spec.StepSetting, action: Test,
	keys: slices.Concat(holdingKeys, []string{"stage"}),
}

func (settingStep) traits() stepTraits { return settingTraits }

func (settingStep) complete(s spec.Spec, step Step, _ []spec.Step) ([]Step, error) {
	stages := s.Setting
	switch {
	case step.Stage < 0 || step.Stage > max(len(stages), 1):
		return nil, refuseKey("stage", "setting.no_stage",
			"there is no stage {stage}: this spring is set in {stages}", step.Stage, max(len(stages), 1))
	case len(stages) == 0 && s.Kind == spec.Extension:
		stages = []spec.Setting{{}}
	case len(stages) == 0:
		stages = []spec.Setting{{HeightMM: s.SolidHeightMM, Flat: step.HeightMM == 0}}
	case step.Stage > 0:
		stages = stages[step.Stage-1 : step.Stage]
	case len(stages) > 1 && (step.DurationS != 0 || step.MinC != 0 || step.HeightMM != 0):
		return nil, refuseKey("duration", "setting.which_stage",
			"{standard} sets in {stages} stages: say which this is "+
				"with `stage = 1`, or use kind = \"hold\" for a cold hold at the working height", s.Standard,
			len(stages))
	}
	var steps []Step
	for i, stage := range stages {
		if i > 0 && stage.Before != "" {
			steps = append(steps, Step{
				Kind: StepOperation, Instruction: stage.Before, InstructionMessage: stage.BeforeMessage,
				Clause: stage.Clause,
			})
		}
		completed, err := completeHold(s, step, &stage)
		if err != nil {
			return nil, err
		}
		if len(stages) > 1 {
			completed.Stage = i + 1
		}
		steps = append(steps, completed)
	}
	return steps, nil
}

func (settingStep) batchRule(b *Batch, work *stage) batchRule {
	stages := b.plan.Spec.Setting
	if len(stages) == 0 || stages[0].RepeatOverBrokenPct == 0 {
		return nil
	}
	return b.repeatRule(work, stages[0].RepeatOverBrokenPct, stages[0].RepeatClause)
}
