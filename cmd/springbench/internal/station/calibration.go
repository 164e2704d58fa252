package station

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/cmd/springbench/internal/rig"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/standards/message"
)

func (s *Station) subject(kind store.CalibrationKind, rig config.Rig, direction bench.Direction) store.Subject {
	subject := store.Subject{Kind: kind, Bench: s.options.Bench, Simulated: s.traits.Simulated}
	if kind != store.Length {
		subject.Cell, subject.Direction = rig.Cell.Name, direction.String()
	}
	if kind == store.Frame {
		subject.Fixture = rig.Fixture
	}
	return subject
}

// setupOf describes the settings that a calibration depends on. If the rig file changes them, the calibration is no
// longer valid.
func setupOf(kind store.CalibrationKind, rig config.Rig) string {
	w := rig.Wiring
	switch kind {
	case store.Length:
		return fmt.Sprintf("scale of %g mm, reversed %t", w.Encoder.ResolutionMM, w.Encoder.Reversed)
	case store.Frame:
		return fmt.Sprintf("steps of %.6g mm", w.Motion.StepMM)
	default:
		return fmt.Sprintf("%g N cell on %s, reversed %t", rig.Cell.CapacityN, w.ADC.Chip, w.ADC.Reversed)
	}
}

// worstClass is the loosest class of a verification that still leaves a force within the 2 % rule.
const worstClass = 1

// valid gives the calibration in force for a subject, or says why there is none.
func (s *Station) valid(
	kind store.CalibrationKind,
	rig config.Rig,
	direction bench.Direction,
) (store.Calibration, error) {
	c, err := s.store.LatestCalibration(s.subject(kind, rig, direction))
	what, command := message.New("calibration.of_kind", "the {kind} calibration", kind), "calibrate "+string(kind)
	if kind != store.Length {
		what = message.New("calibration.of_cell", "the {kind} calibration of cell {cell} in {direction}",
			kind, rig.Cell.Name, direction.String())
		if direction == bench.Pull {
			command += " --tension"
		}
	}
	remedy := message.New("calibration.remedy", "run `springbench {command}`", command)
	day := func(ms int64) string { return time.UnixMilli(ms).Format(time.DateOnly) }
	switch nowMS := time.Now().UnixMilli(); {
	case errors.Is(err, store.ErrNotFound):
		err = message.Errorf("calibration.missing",
			"{calibration} is missing: {remedy}", what, remedy)
	case err != nil:
		return c, err
	case nowMS < c.MadeMS-time.Hour.Milliseconds():
		err = message.Errorf("calibration.future",
			"{calibration} was made on {day}, which by this computer's clock is yet to come: set the date", what,
			day(c.MadeMS))
	case nowMS > c.ExpiresMS:
		err = message.Errorf("calibration.expired",
			"{calibration} expired on {day}: {remedy}", what, day(c.ExpiresMS), remedy)
	case c.Setup != setupOf(kind, rig):
		err = message.Errorf("calibration.other_settings",
			"{calibration} was made with other settings ({settings}): {remedy}", what, c.Setup, remedy)
	default:
		return c, nil
	}
	return c, Incapable{err}
}

// calibrated is a full set of calibrations in force.
type calibrated struct {
	bench.Calibration
	// ids are those of force, length and frame.
	ids []string
}

func (s *Station) calibrationFor(rig config.Rig, direction bench.Direction) (calibrated, error) {
	var found [3]store.Calibration
	for i, kind := range []store.CalibrationKind{store.Force, store.Length, store.Frame} {
		var err error
		if found[i], err = s.valid(kind, rig, direction); err != nil {
			return calibrated{}, err
		}
	}
	force, length, frame := found[0], found[1], found[2]
	if !slices.Equal(frame.BasedOn, []string{force.ID, length.ID}) {
		return calibrated{}, Incapable{message.Errorf("calibration.frame_stale",
			"the frame was calibrated before the force or the length, on which it rests: run `springbench "+
				"calibrate frame` again")}
	}
	check, err := s.store.LatestCalibration(s.subject(store.Verify, rig, direction))
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return calibrated{}, err
	}
	if err == nil && slices.Contains(check.BasedOn, force.ID) && !Verified(check.Verification) {
		return calibrated{}, Incapable{message.Errorf("calibration.failed_verification",
			"cell {cell} failed its last verification: run `springbench calibrate force` again", rig.Cell.Name)}
	}
	return calibrated{
		bench.Calibration{Force: *force.Force, Length: *length.Length, Frame: *frame.Frame},
		[]string{force.ID, length.ID, frame.ID},
	}, nil
}

// Verified reports whether a verification leaves its calibration fit for use.
func Verified(v *bench.Verification) bool {
	return len(v.Classes) > 0 && v.Classes[0].Class <= worstClass
}

// prepare readies an open rig for measuring a kind of spring, and returns the ids of the calibrations in use.
func (s *Station) prepare(ctx context.Context, who string, spring bench.Spring) ([]string, error) {
	r, direction := s.rig, spring.Direction
	if s.traits.CalibratesItself {
		return s.selfCalibrate(ctx, who, direction)
	}
	var c calibrated
	err := s.whileSampling(func() (err error) {
		c, err = s.calibrationFor(r.Config, direction)
		return err
	})
	if err != nil {
		return nil, err
	}
	if r.datumFor == c.ids[2] {
		// The last batch's spring may still be in the way of the move to this one's loading height.
		if open, err := r.Bench.OpenFor(ctx, spring); open || err != nil {
			return c.ids, err
		}
		return c.ids, s.readyEmpty(ctx)
	}
	r.Bench.Use(c.Calibration)
	if err := s.readyGauge(ctx, direction, c.Frame.GaugeMM); err != nil {
		return nil, err
	}
	if err := r.Bench.FindDatum(ctx); err != nil {
		return nil, err
	}
	r.datumFor = c.ids[2]
	return c.ids, s.removeGauge(ctx, c.Frame.GaugeMM)
}

// readyEmpty has the rig emptied, and homes it if it is the first time. It refuses a rig that is under load.
func (s *Station) readyEmpty(ctx context.Context) error {
	r := s.rig
	// A cell that has not been calibrated has no known zero, so a load on it cannot be recognised.
	if r.Bench.Instrument().Force.HighestN > 0 {
		loaded, err := r.Bench.Loaded(ctx)
		if err != nil {
			return err
		}
		if loaded {
			return Incapable{message.Errorf("station.under_load",
				"the rig is under load, perhaps since a fault or a power cut: release it first (`springbench "+
					"release`)")}
		}
	}
	if _, err := s.ask(ctx, Prompt{Kind: PromptEmpty, TextMessage: message.New("prompt.empty",
		"Take everything out of the rig. The crosshead will move.")}); err != nil {
		return err
	}
	r.Hands.Empty()
	if !r.Config.Home || r.homed {
		return nil
	}
	err := r.Bench.Home(ctx)
	r.homed = err == nil
	return err
}

// readyGauge leaves the frame's gauge slack in an otherwise empty rig.
func (s *Station) readyGauge(ctx context.Context, direction bench.Direction, gaugeMM float64) error {
	if err := s.readyEmpty(ctx); err != nil || gaugeMM == 0 {
		return err
	}
	prompt := Prompt{Kind: PromptBlock, Value: gaugeMM, TextMessage: message.New("prompt.block",
		"Lay the {height:g} mm block between the platens. If it does not fit, stop and jog.", gaugeMM)}
	if direction == bench.Pull {
		prompt.Kind, prompt.TextMessage = PromptLink, message.New("prompt.link",
			"Hook the {length:g} mm rigid link in, slack. If it does not fit, stop and jog.", gaugeMM)
	}
	if _, err := s.ask(ctx, prompt); err != nil {
		return err
	}
	return s.rig.Hands.FitRigid(direction, gaugeMM)
}

func (s *Station) removeGauge(ctx context.Context, gaugeMM float64) error {
	if gaugeMM == 0 {
		return nil
	}
	return s.readyEmpty(ctx)
}

// selfCalibrate runs the real procedures on a rig that calibrates itself, without making anyone wait for them.
func (s *Station) selfCalibrate(ctx context.Context, who string, direction bench.Direction) ([]string, error) {
	r := s.rig
	s.setPace(rig.Instant)
	err := r.SelfCalibration.Calibrate(ctx)
	s.setPace(rig.Working)
	if err != nil {
		return nil, err
	}
	made := r.Bench.Instrument().Calibration
	all := []*store.Calibration{{Force: &made.Force}, {Length: &made.Length}, {Frame: &made.Frame}}
	for i, kind := range []store.CalibrationKind{store.Force, store.Length, store.Frame} {
		s.describe(
			all[i],
			who,
			CalibrationRequest{
				Kind:      kind,
				Tension:   direction == bench.Pull,
				Reference: s.traits.References.Name,
				ValidDays: DefaultValidDays,
			},
		)
		all[i].Automatic = true
	}
	err = s.whileSampling(func() error { return s.store.AddCalibrations(all...) })
	return []string{all[0].ID, all[1].ID, all[2].ID}, err
}

func (s *Station) describe(c *store.Calibration, who string, request CalibrationRequest) {
	now := time.Now()
	c.Subject, c.Setup = s.subject(request.Kind, s.rig.Config, request.direction()), setupOf(request.Kind, s.rig.Config)
	c.MadeMS, c.ExpiresMS = now.UnixMilli(), now.AddDate(0, 0, request.ValidDays).UnixMilli()
	c.Operator, c.Reference = who, request.Reference
}
