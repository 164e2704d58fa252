package doctor

import (
	"cmp"
	"errors"
	"math"
	"time"

	"github.com/springbench/springbench/standards/message"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/drivers"
)

// strokeMM is the length of the test move. The platens open first, so that the way back is known to be clear.
const strokeMM = 1

const pollInterval = 5 * time.Millisecond

// beating wraps an axis so that every poll of it also toggles the watchdog's heartbeat line.
type beating struct {
	drivers.Axis
	// panel is nil if the pins cannot be opened. Then the watchdog relay, if there is one, keeps the motor from moving.
	panel drivers.Interlocks
}

func (b beating) State() (drivers.AxisState, error) {
	if b.panel != nil {
		// The switches have a check of their own, and may not be wired yet.
		_, _ = b.panel.Read()
	}
	return b.Axis.State()
}

// openAxis gives the watchdog relay a second in which to close.
func (c checker) openAxis() (beating, error) {
	axis, err := c.rig.OpenAxis()
	b := beating{Axis: axis}
	if err != nil || c.config.Wiring.Pins.Heartbeat == 0 {
		return b, err
	}
	if panel, _, panelErr := c.rig.OpenPanel(); panelErr == nil {
		b.panel = panel
	}
	for end := c.rig.Now() + time.Second; err == nil && c.rig.Now() < end; c.rig.Sleep(pollInterval) {
		_, err = b.State()
	}
	return b, err
}

// move runs the axis without the bench, since the load cell may not be there yet.
func (c checker) move(axis beating, targetMM float64) (float64, error) {
	const speedMMPerS = 1
	speed := min(speedMMPerS, axis.Mechanics().MaxSpeedMMPerS)
	if err := axis.MoveTo(targetMM, speed); err != nil {
		return 0, err
	}
	timeout := 5*time.Second + time.Duration(4*strokeMM/speed*float64(time.Second))
	for deadline := c.rig.Now() + timeout; c.rig.Now() < deadline; {
		c.rig.Sleep(pollInterval)
		state, err := axis.State()
		if err = cmp.Or(err, c.ctx.Err()); err != nil || !state.Moving {
			return state.PositionMM, err
		}
	}
	return 0, message.Errorf("doctor.move_unfinished",
		"the axis did not finish a move of 1 mm: check the controller's error lamp, the motor's supply and the "+
			"limit switches")
}

func (c checker) stepper(f *Finding) error {
	axis, err := c.openAxis()
	if err != nil {
		return err
	}
	var opening, closing string
	if reporter, ok := axis.Axis.(drivers.LimitReporter); ok {
		opening, closing = reporter.LimitPins()
		if err := judgeLimitPins(opening, closing); err != nil {
			return err
		}
	}
	outMM, err := c.move(axis, strokeMM)
	if err != nil {
		return err
	}
	backMM, err := c.move(axis, 0)
	f.MovedMM = &outMM
	f.Coded = message.New("doctor.stepper",
		"stepped {distance:.3f} mm and back. The platens should have opened first; if they closed, "+
			"change `reversed` in [motion]", outMM)
	if opening != "" {
		f.Coded = message.New("doctor.stepper_limits",
			"{stepped}. The switch at the open end must be on the Tic's {opening}, and the one at the closed end "+
				"on its {closing}; changing `reversed` swaps them", f.Coded, opening, closing)
	}
	stepMM := axis.Mechanics().StepMM
	if err == nil && (math.Abs(outMM-strokeMM) > stepMM || math.Abs(backMM) > stepMM) {
		err = message.Errorf("doctor.stopped_short",
			"the controller stopped at {out:.3f} and {back:.3f} mm, not at 1 and 0: a limit switch may be pressed",
			outMM, backMM)
	}
	return err
}

func judgeLimitPins(opening, closing string) error {
	if opening != "" && closing != "" {
		return nil
	}
	return message.Errorf("doctor.no_limit_inputs",
		"the Tic lacks a limit input for one direction or both, so the switches cannot stop it: connect it by "+
			"USB, and in the Tic Control Center make one pin the forward limit switch and one the reverse")
}

func (c checker) encoder(f *Finding) error {
	axis, err := c.openAxis()
	if err != nil {
		return message.Errorf("doctor.encoder_needs_stepper",
			"the encoder is checked against the stepper: {cause}", err)
	}
	encoder, err := c.rig.OpenEncoder()
	if err != nil {
		return err
	}
	// The first half takes up the backlash, the second is measured, and the way back shows the backlash.
	var at [3]float64
	for i, targetMM := range []float64{strokeMM / 2.0, strokeMM, 0} {
		if _, err = c.move(axis, targetMM); err == nil {
			at[i], err = encoder.PositionMM()
		}
		if err != nil {
			return err
		}
	}
	ratio := (at[1] - at[0]) / (strokeMM / 2.0)
	f.MovedMM, f.Direction = new(at[1]-at[0]), "forward"
	switch {
	case math.Abs(ratio) < 0.02:
		f.Direction = ""
		return message.Errorf("doctor.encoder_stands",
			"it did not count while the motor stepped: check its cable and read head, and that the crosshead "+
				"really moves")
	case ratio < 0:
		f.Direction = "reversed"
		return message.Errorf("doctor.encoder_reversed",
			"it counts against the motor: if the platens opened first, change `reversed` in [encoder], and "+
				"otherwise in [motion]")
	case math.Abs(ratio-1) > 0.03:
		return message.Errorf("doctor.encoder_scale",
			"it counted {distance:.3f} mm for 0.5 mm of steps: check resolution_mm in [encoder] and "+
				"steps_per_mm in [motion]", *f.MovedMM)
	}
	f.Coded = message.New("doctor.encoder",
		"counted {distance:.4f} mm for 0.5 mm of steps, in the right direction; backlash {backlash:.3f} mm",
		*f.MovedMM, max(strokeMM-(at[1]-at[2]), 0))
	return nil
}

func (c checker) touch(f *Finding) error {
	devices, err := c.rig.Open()
	if err != nil {
		return err
	}
	b, err := bench.New(devices, c.config.Bench())
	if err != nil {
		return err
	}
	const touchShare = 0.15
	limitN := touchShare * c.config.Bench().UsableForceN()
	err = b.Jog(c.ctx, -c.config.Wiring.Motion.TravelMM, limitN)
	if fault := b.Fault(); fault != nil && fault.Code == bench.CodeReversed {
		f.Direction = "reversed"
		return message.Errorf("doctor.cell_reversed",
			"the force falls as the platens press: change `reversed` in [[load_cell]], then release the rig")
	}
	if !errors.Is(err, bench.ErrForceLimit) {
		return cmp.Or(err, message.Errorf("doctor.no_touch",
			"the platens met nothing over the whole travel: check `reversed` in [motion]"))
	}
	f.Direction = "forward"
	f.Coded = message.New("doctor.touch",
		"the force rose to {force:.4g} N as the platens pressed, which is the right direction", limitN)
	return b.Release(c.ctx)
}
