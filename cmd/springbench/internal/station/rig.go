package station

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/cmd/springbench/internal/rig"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/standards/message"
)

// connection is an open rig, with what the station has done on it so far.
type connection struct {
	*rig.Connection
	homed bool
	// datumFor is the frame calibration for which the datum has been found.
	datumFor string
	// heatReadAt is when the oven was last looked at, on the rig's clock.
	heatReadAt time.Duration
}

func (r *connection) startPressed() bool {
	if r.Devices.Panel == nil {
		return false
	}
	pressed, err := r.Devices.Panel.StartPressed()
	return pressed && err == nil
}

func (r *connection) showLamp(lamp drivers.Lamp) {
	if r.Devices.Panel == nil {
		return
	}
	if err := r.Devices.Panel.Show(lamp); err != nil {
		slog.Warn("the verdict lamps failed", "error", err)
	}
}

func (s *Station) closeRig() error {
	s.rig = nil
	s.bench.Store(nil)
	return s.options.Rig.Disconnect()
}

// adopt makes a newly opened connection the station's own, or handles the error from opening it.
func (s *Station) adopt(opened *rig.Connection, err error) error {
	if err != nil {
		return errors.Join(err, s.closeRig())
	}
	if s.rig == nil || s.rig.Connection != opened {
		s.rig = &connection{Connection: opened}
		s.bench.Store(opened.Bench)
		s.update(func(b *status) { b.Rig, b.RigMessage = opened.Summary.Text, new(opened.Summary) })
	}
	return nil
}

// openRig connects to the rig unless a connection is open.
func (s *Station) openRig() error {
	if s.rig != nil {
		return nil
	}
	return s.adopt(s.options.Rig.Connect(nil))
}

// Connect opens the rig, so that its guards and its live readings run. Nothing moves.
func (s *Station) Connect() (*Job, error) {
	return s.startIf(evenIfLatched, "", Preparing, "", func(ctx context.Context) error {
		if err := s.openRig(); err != nil {
			return err
		}
		if !s.traits.CalibratesItself {
			s.useWhatIsCalibrated()
			return nil
		}
		// A calibration against simulated weights moves nothing, and lets the page show a true force before the first
		// batch.
		s.setPace(rig.Instant)
		return s.rig.SelfCalibration.CalibrateForce(ctx)
	})
}

// useWhatIsCalibrated loads whichever calibrations exist, so that a jog has the best available zero of force and
// estimate of the frame's stiffness.
func (s *Station) useWhatIsCalibrated() {
	if s.rig.Bench.Instrument().Force.HighestN > 0 {
		return
	}
	for _, direction := range []bench.Direction{bench.Pull, bench.Press} {
		var found store.Calibration
		err := s.whileSampling(func() (err error) {
			found, err = s.store.LatestCalibration(s.subject(store.Force, s.rig.Config, direction))
			return err
		})
		if err == nil && found.Setup == setupOf(store.Force, s.rig.Config) {
			s.rig.Bench.Use(bench.Calibration{Force: *found.Force})
		}
	}
}

// MaxJogMM bounds one jog, so that a slip of the finger cannot run the whole travel.
const MaxJogMM = 50

// Jog moves the crosshead; a positive distance opens the platens. It stops at limitN, or by default at 2 % of the
// cell's capacity.
func (s *Station) Jog(who string, distanceMM, limitN float64) (*Job, error) {
	if !(distanceMM >= -MaxJogMM && distanceMM <= MaxJogMM) || distanceMM == 0 || !(limitN >= 0) {
		return nil, refuse("jog.range",
			"a jog goes up to {most} mm either way, with a positive force limit", MaxJogMM)
	}
	return s.start(who, Moving, "", func(ctx context.Context) error {
		if err := s.openRig(); err != nil {
			return err
		}
		s.useWhatIsCalibrated()
		jog := s.rig.Bench.Jog
		if limitN == 0 && distanceMM > 0 {
			// Opening platens can crush nothing. A limit that was asked for is still kept against a rigid part.
			jog = s.rig.Bench.JogFree
		}
		if limitN == 0 {
			limitN = 0.02 * s.rig.Config.Cell.CapacityN
		}
		limitN = min(limitN, s.rig.Config.Bench().UsableForceN())
		if err := s.whileSampling(
			func() error { return s.store.Log(who, "jog", fmt.Sprintf("%g mm", distanceMM)) }); err != nil {
			return err
		}
		err := jog(ctx, distanceMM, limitN)
		if errors.Is(err, bench.ErrForceLimit) {
			return message.Errorf("jog.stopped",
				"the jog stopped early, because {cause} ({limit:.6g} N): jog the other way, or release", err, limitN)
		}
		return err
	})
}
