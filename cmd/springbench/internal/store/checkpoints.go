package store

import (
	"encoding/json"

	"github.com/springbench/springbench/acceptance"
)

// Checkpoint is how far a step on one spring had got.
type Checkpoint struct {
	Serial string `json:"serial"`
	// StageID names the step. A checkpoint of format 1 has only Stage, its place in the batch.
	Stage   int                   `json:"stage"`
	StageID string                `json:"stage_id,omitempty"`
	Step    acceptance.StepRecord `json:"step"`
}

// IsFor reports whether a test can go on from the checkpoint.
func (c Checkpoint) IsFor(task acceptance.Task) bool {
	sameStage := c.StageID == task.StageID || c.StageID == "" && c.Stage == task.Stage
	return sameStage && c.Serial == task.Serials[0] && c.Step.Kind == task.Step.Kind
}

// afterTest keeps an aborted step for its resumption, and drops the checkpoint of a finished one.
func (t *transaction) afterTest(batch string, tested *acceptance.Tested) {
	step := tested.Outcome.StepRecord
	if step.Verdict != acceptance.Aborted || step.Progress == nil {
		t.exec("DELETE FROM checkpoints WHERE batch = ? AND serial = ?", batch, tested.Serial)
		return
	}
	t.setCheckpoint(batch, Checkpoint{Serial: tested.Serial, Stage: tested.Stage, StageID: tested.StageID, Step: step})
}

func (t *transaction) setCheckpoint(batch string, checkpoint Checkpoint) {
	t.exec("INSERT OR REPLACE INTO checkpoints VALUES (?, ?, ?)", batch, checkpoint.Serial, encode(t, checkpoint))
}

// Checkpoint gives a spring's checkpoint, or the zero value.
func (s *Store) Checkpoint(batch, serial string) (Checkpoint, error) {
	return orZero(
		one(s, scanJSON[Checkpoint], "SELECT payload FROM checkpoints WHERE batch = ? AND serial = ?", batch, serial))
}

// Wear is the history of simulated springs, by serial. Only the rig can read it.
type Wear map[string]json.RawMessage

func (t *transaction) setWear(batch string, wear Wear) {
	for serial, w := range wear {
		if w != nil {
			t.exec("INSERT OR REPLACE INTO simulated_wear VALUES (?, ?, ?)", batch, serial, encode(t, w))
		}
	}
}

// SaveCheckpoint replaces a spring's checkpoint, so nothing grows with the length of a run.
func (s *Store) SaveCheckpoint(batch string, checkpoint Checkpoint, wear Wear) error {
	return s.write(func(t *transaction) {
		t.setCheckpoint(batch, checkpoint)
		t.setWear(batch, wear)
	})
}

// Wear gives a simulated spring's history, which is nil for a new one.
func (s *Store) Wear(batch, serial string) (json.RawMessage, error) {
	return orZero(one(s, scanJSON[json.RawMessage], "SELECT payload FROM simulated_wear WHERE batch = ? AND "+
		"serial = ?", batch, serial))
}
