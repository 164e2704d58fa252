package station

import (
	"cmp"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/rig"
	"github.com/springbench/springbench/standards/message"
)

// Preview is what a batch would be on this rig.
type Preview struct {
	Rig        string          `json:"rig"`
	RigMessage message.Message `json:"rig_message"`
	// Refusal is empty if the rig can do the work.
	Refusal string `json:"refusal,omitempty"`
	// RigTimeS is for the whole batch, and FixtureTimeS the least that its holds take away from the rig.
	RigTimeS     float64               `json:"rig_time_s"`
	FixtureTimeS float64               `json:"fixture_time_s,omitempty"`
	Forecasts    []acceptance.Forecast `json:"forecasts"`
	// Notes warn of what the rig will do otherwise than the plan asks.
	Notes []string `json:"notes,omitempty"`

	// These are the Refusal and the Notes with their codes.
	RefusalMessage *message.Message  `json:"refusal_message,omitempty"`
	NoteMessages   []message.Message `json:"note_messages,omitempty"`
	refusal        error
}

// Preview says, without moving anything, whether and how fast the rig can test a batch. Its error is for a bad order.
func (s *Station) Preview(order acceptance.Order) (Preview, error) {
	opened, err := s.options.Rig.NewBatch(order)
	if err != nil {
		return Preview{}, err
	}
	return s.preview(opened)
}

func (s *Station) preview(opened rig.Batch) (Preview, error) {
	batch, err := acceptance.NewBatch(opened.Order)
	if err != nil {
		return Preview{}, batches.Refuse(err)
	}
	machine, err := s.options.Rig.Describe(&opened)
	if err != nil {
		return Preview{}, err
	}
	plan := batch.Plan()
	direction := plan.Spring().Direction
	instrument := machine.Config.Planned(direction)
	// A spring that no calibration would let this rig test is refused for that, and not for a missing calibration.
	refusal := machine.Config.Capable(plan)
	if !s.traits.CalibratesItself {
		c, err := s.calibrationFor(machine.Config, direction)
		if refusal = cmp.Or(refusal, err); err == nil {
			instrument.Calibration = c.Calibration
			// The actual calibration decides whether the rig is capable. If both refuse, the planned refusal is kept,
			// because it may suggest another load cell.
			if actual := plan.Capable(instrument); actual == nil || refusal == nil {
				refusal = actual
			}
		}
	}
	preview := Preview{Rig: machine.Summary.Text, RigMessage: machine.Summary, Forecasts: plan.Forecasts(instrument)}
	if refusal != nil {
		preview.refusal, preview.Refusal, preview.RefusalMessage = refusal, refusal.Error(), new(message.Of(refusal))
	}
	for _, work := range batch.Workload() {
		step := work.Step
		preview.RigTimeS += float64(work.Left) * plan.Estimate(step, instrument).Seconds()
		if step.Where == acceptance.InFixture {
			preview.FixtureTimeS += step.DurationS
		}
		if asked := step.Cycling.FrequencyHz; asked > 0 && plan.ReachableHz(step, instrument) < asked {
			note := message.New("preview.frequency", "the rig reaches about {reached:.2g} Hz, not the {asked:g} "+
				"Hz of the plan",
				plan.ReachableHz(step, instrument), asked)
			preview.Notes, preview.NoteMessages = append(preview.Notes, note.Text), append(preview.NoteMessages, note)
		}
	}
	return preview, nil
}

// OpenBatch stores a new batch, unless the rig cannot test it.
func (s *Station) OpenBatch(who string, order acceptance.Order) (Preview, error) {
	opened, err := s.options.Rig.NewBatch(order)
	if err != nil {
		return Preview{}, err
	}
	preview, err := s.preview(opened)
	if err != nil {
		return preview, err
	}
	if preview.Refusal != "" {
		return preview, Incapable{preview.refusal}
	}
	if err := s.store.CheckRoom(); err != nil {
		return preview, err
	}
	return preview, s.Open(who, opened.Order, opened.Setup)
}
