package config

import (
	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/standards/message"
)

// Capable says why the rig could not run a plan however it were calibrated. If another of its load cells would do,
// the refusal names it.
func (r Rig) Capable(plan acceptance.Plan) error {
	direction := plan.Spring().Direction
	refusal := plan.Capable(r.Planned(direction))
	if refusal == nil {
		return nil
	}
	for _, cell := range r.Cells {
		if other, err := r.WithCell(cell.Name); err == nil && plan.Capable(other.Planned(direction)) == nil {
			return message.Errorf("gate.other_cell",
				"{cause}; the rig's cell {cell} would do: fit it, and give --cell {name}", refusal, cell.Name,
				cell.Name)
		}
	}
	return refusal
}
