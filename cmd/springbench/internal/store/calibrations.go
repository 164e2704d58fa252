package store

import (
	"github.com/google/uuid"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/standards/message"
)

// CalibrationKind says what was calibrated.
type CalibrationKind string

// The kinds.
const (
	Force  CalibrationKind = "force"
	Length CalibrationKind = "length"
	Frame  CalibrationKind = "frame"
	Verify CalibrationKind = "verify"
)

// Subject identifies what a calibration applies to. A length calibration has no cell or direction, and only a frame
// calibration has a fixture.
type Subject struct {
	Kind      CalibrationKind `json:"kind"`
	Bench     string          `json:"bench"`
	Simulated bool            `json:"simulated"`
	Cell      string          `json:"cell,omitempty"`
	Fixture   string          `json:"fixture,omitempty"`
	// Direction is "compression" or "tension".
	Direction string `json:"direction,omitempty"`
}

// Calibration is never overwritten: a newer one takes its place in use, and results go on naming the old.
type Calibration struct {
	Type string `json:"type"`
	ID   string `json:"id"`
	Subject
	MadeMS    int64  `json:"made_ms"`
	ExpiresMS int64  `json:"expires_ms"`
	Operator  string `json:"operator"`
	Reference string `json:"reference"`
	// Automatic marks what a simulated rig made by itself, for one run.
	Automatic bool `json:"automatic,omitempty"`
	// Setup describes the hardware with which the calibration was made. It is not valid for any other.
	Setup string `json:"setup"`
	// BasedOn lists the calibrations that were in use while this one was made.
	BasedOn []string `json:"based_on,omitempty"`

	Force        *bench.ForceCalibration  `json:"force,omitempty"`
	Length       *bench.LengthCalibration `json:"length,omitempty"`
	Frame        *bench.FrameCalibration  `json:"frame,omitempty"`
	Verification *bench.Verification      `json:"verification,omitempty"`
}

// AddCalibrations gives each its type and id, and stores it.
func (s *Store) AddCalibrations(calibrations ...*Calibration) error {
	return s.write(func(t *transaction) {
		for _, c := range calibrations {
			c.Type, c.ID = "calibration", uuid.NewString()
			number := t.number("INSERT INTO calibrations (id, payload) VALUES (?, ?) RETURNING number", c.ID,
				encode(t, c))
			t.seal(c.Operator, "calibrate", string(c.Kind), sealedCalibrations, number)
		}
	})
}

// Calibration finds one by its id.
func (s *Store) Calibration(id string) (Calibration, error) {
	c, err := one(s, scanJSON[Calibration], "SELECT payload FROM calibrations WHERE id = ?", id)
	if err != nil {
		return c, message.Errorf("store.of_calibration",
			"calibration {id}: {cause}", id, err)
	}
	return c, nil
}

// Calibrations lists up to limit, the newest first.
func (s *Store) Calibrations(limit int) ([]Calibration, error) {
	return list(s, scanJSON[Calibration], "SELECT payload FROM calibrations ORDER BY number DESC LIMIT ?", limit)
}

// LatestCalibration is the newest that a person made for a subject.
func (s *Store) LatestCalibration(subject Subject) (Calibration, error) {
	return one(s, scanJSON[Calibration], `SELECT payload FROM calibrations
		WHERE payload ->> 'kind' = ? AND payload ->> 'bench' = ? AND payload ->> 'simulated' = ?
		AND payload ->> 'automatic' IS NULL
		AND coalesce(payload ->> 'cell', '') = ? AND coalesce(payload ->> 'fixture', '') = ?
		AND coalesce(payload ->> 'direction', '') = ?
		ORDER BY number DESC LIMIT 1`,
		string(subject.Kind), subject.Bench, subject.Simulated, subject.Cell, subject.Fixture, subject.Direction)
}
