package acceptance

import (
	"strings"

	"github.com/springbench/springbench/standards/spec"
)

// StepOperation is work done elsewhere between two steps, such as coating.
const StepOperation spec.Step = "operation"

type operationStep struct {
	awayFromRig
	withoutBatchRule
}

var operationTraits = stepTraits{
	name: StepOperation, action: Confirm,
	keys: []string{"instruction"},
}

func (operationStep) traits() stepTraits { return operationTraits }

func (operationStep) complete(_ spec.Spec, step Step, _ []spec.Step) ([]Step, error) {
	if strings.TrimSpace(step.Instruction) == "" {
		return nil, refuseKey("instruction", "operation.no_instruction",
			"an operation needs an instruction: say what the operator must do")
	}
	return []Step{step}, nil
}
