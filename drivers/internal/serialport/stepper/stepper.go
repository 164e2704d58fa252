// Package stepper holds what the drivers of serial motion controllers share.
// Their positions are microsteps, counted in the controller's own sense.
package stepper

import (
	"fmt"
	"math"
	"time"

	"github.com/springbench/springbench/drivers"
)

// Options describe the motor and its screw.
type Options struct {
	// StepMM is the travel of one microstep.
	StepMM float64
	// Reversed says that the controller's forward direction closes the platens.
	Reversed       bool
	TravelMM       float64
	MaxSpeedMMPerS float64
	AccelMMPerS2   float64
}

// Check refuses options that no controller could follow, or not one that makes at most maxStepsPerS.
func (o Options) Check(maxStepsPerS float64) error {
	for _, value := range []float64{o.StepMM, o.TravelMM, o.MaxSpeedMMPerS, o.AccelMMPerS2} {
		if !(value > 0) || math.IsInf(value, 0) {
			return drivers.Errorf("stepper.not_positive",
				"step, travel, top speed and acceleration must all be above zero, but one is {value:g}: "+
					"correct the rig file", value)
		}
	}
	if rate := o.MaxSpeedMMPerS / o.StepMM; rate > maxStepsPerS {
		return drivers.Errorf("stepper.too_fast",
			"{speed:g} mm/s needs {needed:.0f} steps/s and the controller makes {most:.0f}: lower the top "+
				"speed, or use coarser steps", o.MaxSpeedMMPerS, rate, maxStepsPerS)
	}
	if o.TravelMM/o.StepMM > math.MaxInt32/2 {
		return drivers.Errorf("stepper.too_long",
			"{travel:g} mm of travel are more steps of {step:g} mm than the controller can count: correct the "+
				"rig file", o.TravelMM, o.StepMM)
	}
	return nil
}

// Opening is the controller's direction that opens the platens, +1 or -1.
func (o Options) Opening() int64 {
	if o.Reversed {
		return -1
	}
	return 1
}

// MM converts a position.
func (o Options) MM(steps int64) float64 { return float64(steps*o.Opening()) * o.StepMM }

// Mechanics are the limits of the axis. Until it is homed it could be anywhere in its travel.
func (o Options) Mechanics(homed bool, lag time.Duration) drivers.Mechanics {
	m := drivers.Mechanics{
		StepMM: o.StepMM, MinMM: -o.TravelMM, MaxMM: o.TravelMM,
		MaxSpeedMMPerS: o.MaxSpeedMMPerS, AccelMMPerS2: o.AccelMMPerS2, Lag: lag,
	}
	if homed {
		m.MaxMM = 0
	}
	return m
}

// Move is a request in the controller's units.
type Move struct {
	Target    int64
	StepsPerS float64
}

// Plan converts the arguments of MoveTo, and refuses those outside the axis's limits.
func (o Options) Plan(targetMM, speedMMPerS float64, homed bool) (Move, error) {
	m := o.Mechanics(homed, 0)
	if inside := targetMM > m.MinMM-o.StepMM/2 && targetMM < m.MaxMM+o.StepMM/2; !inside {
		return Move{}, drivers.Errorf("stepper.outside_travel",
			"the target {target:g} mm is outside the travel: keep between {min:g} and {max:g} mm", targetMM,
			m.MinMM, m.MaxMM)
	}
	if !(speedMMPerS > 0) {
		return Move{}, fmt.Errorf("%g mm/s is no speed: ask for one above zero", speedMMPerS)
	}
	return Move{
		Target:    int64(math.Round(targetMM/o.StepMM)) * o.Opening(),
		StepsPerS: min(speedMMPerS, o.MaxSpeedMMPerS) / o.StepMM,
	}, nil
}

// Reached updates a known position from two readings of an axis that moves in the given direction. It uses the more
// cautious one, so the axis has really been at the result even if one reading is false.
func Reached(known, first, second, direction int64) int64 {
	return known + direction*max(0, min(direction*(first-known), direction*(second-known)))
}

const (
	// SilenceLimit is how long a controller may leave its polls unanswered.
	SilenceLimit = 200 * time.Millisecond
	// RestPoll is the time between polls of an axis that stands.
	RestPoll = 100 * time.Millisecond
)

// Silence measures how long a poll has gone unanswered. The zero value has no poll outstanding.
type Silence struct {
	owed     bool
	waited   time.Duration
	lookedAt time.Duration
}

// Asked notes a poll.
func (s *Silence) Asked(now time.Duration) {
	if !s.owed {
		*s = Silence{owed: true, lookedAt: now}
	}
}

// Answered notes a good reply.
func (s *Silence) Answered() { s.owed = false }

// TooLong reports whether the controller has been silent for too long. A pause of the caller counts for at most half of
// the limit, so that a reply that was damaged just before the pause can still be asked for again.
func (s *Silence) TooLong(now time.Duration) bool {
	s.waited += min(now-s.lookedAt, SilenceLimit/2)
	s.lookedAt = now
	return s.owed && s.waited >= SilenceLimit
}

// Owed reports an unanswered poll.
func (s *Silence) Owed() bool { return s.owed }
