package config

import (
	"slices"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/standards/message"
)

// Capable says why the rig could not run a plan however it were calibrated. If another of its load cells would do,
// or holding the springs in a fixture, the refusal says so.
func (r Rig) Capable(plan acceptance.Plan) error {
	direction := plan.Spring().Direction
	refusal := plan.Capable(r.Planned(direction))
	if refusal == nil {
		return nil
	}
	for _, cell := range r.Cells {
		if other, err := r.WithCell(cell.Name); err == nil && plan.Capable(other.Planned(direction)) == nil {
			refusal = message.Errorf("gate.other_cell",
				"{cause}; the rig's cell {cell} would do: fit it, and give --cell {name}", refusal, cell.Name,
				cell.Name)
			break
		}
	}
	if holdingInFixtures(plan).Capable(r.Planned(direction)) == nil {
		return message.Errorf("gate.fixture_would_do",
			"{cause}; the rig will do as it is if the springs are held in a fixture (--where fixture)", refusal)
	}
	return refusal
}

// holdingInFixtures gives a copy of the plan with every hold in a fixture, even one that the plan puts on the rig.
func holdingInFixtures(plan acceptance.Plan) acceptance.Plan {
	plan.Steps = slices.Clone(plan.Steps)
	for i := range plan.Steps {
		if plan.Steps[i].Where == acceptance.OnRig && plan.Steps[i].DurationS > 0 {
			plan.Steps[i].Where = ""
		}
	}
	return plan.HoldingAt(acceptance.InFixture)
}
