package bench

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/springbench/springbench/drivers"
)

const (
	// ceilingShare gives the highest force that hitting something rigid may produce, as a multiple of the move's force
	// limit.
	ceilingShare = 1.05
	// The limit and the ceiling of a move that should meet nothing, as shares of the usable force.
	freeLimitShare   = 0.1
	freeCeilingShare = 0.9
	// If a force grows by this share of the cell's capacity while the move should be lowering it, the cell or the motor
	// is wired in reverse. Noise, friction and the falling part of a disc's curve all add less than this.
	reversedShare = 0.3
	// stuckTimeout is how long a move may go without a step.
	stuckTimeout = 5 * time.Second
)

// move is one run of the axis in one direction.
type move struct {
	// toward is +1 to close the platens and -1 to open them. limitN and ceilingN are positive for a force that resists
	// that motion.
	toward float64
	// limitN ends the move with ErrForceLimit.
	limitN float64
	// ceilingN is not passed even if the crosshead meets something rigid.
	ceilingN float64
	// speed, if set, is asked after each sample for a speed below the axis's highest.
	speed func() float64
	// follows says that the last sample has only just been taken, so the move need not wait for another.
	follows bool
}

func loadingMove(toward, limitN float64) move {
	return move{toward: toward, limitN: limitN, ceilingN: ceilingShare * limitN}
}

// drive runs a move. After each sample, steer says how much further the axis
// should go from where that sample was taken; less than half a step ends the move.
// The axis stands when drive returns, whatever the reason.
//
// The axis is never given a target beyond the move bound, which is the point where a rigid stop would raise the
// force to the ceiling. It has to be able to brake before that point, so its speed follows from the frame's stiffness,
// the force that is left and the reaction time. If this process dies, the axis stops at the bound by itself.
func (b *Bench) drive(ctx context.Context, l move, steer func() float64) error {
	err := b.awaitRelay(ctx)
	if err == nil {
		err = b.pursue(ctx, l, steer)
	}
	if b.fault != nil {
		return b.fault
	}
	if stopErr := b.devices.Axis.Stop(); stopErr != nil {
		return b.tripOnAxis(stopErr)
	}
	for deadline := b.Now() + stuckTimeout; b.loop.moving; {
		if tickErr := b.tick(); tickErr != nil {
			return tickErr
		}
		if b.Now() > deadline {
			return b.trip(CodeSerialLost, "fault.still_moving",
				"the axis still moves {time} after a stop: press the emergency stop and check the controller",
				stuckTimeout)
		}
	}
	return err
}

// awaitRelay keeps the heartbeat going until the watchdog relay has closed. A move before that would find the stop
// circuit open.
func (b *Bench) awaitRelay(ctx context.Context) error {
	watchdog, fitted := b.devices.Interlocks.(drivers.Watchdog)
	for deadline := b.Now() + stuckTimeout; fitted && !watchdog.RelayClosed(); {
		if err := b.next(ctx); err != nil {
			return err
		}
		if b.Now() > deadline {
			return b.trip(CodeInterlocksLost, "fault.heartbeat_pauses",
				"the heartbeat keeps pausing, so the watchdog relay cannot close: check the computer's load")
		}
	}
	return nil
}

// pursue carries out a move by advancing the axis's target after each sample. It counts positions in the direction of
// the move, so that a greater value is always further on. They are the motor's positions multiplied by -toward.
func (b *Bench) pursue(ctx context.Context, l move, steer func() float64) error {
	stepMM := b.mechanics.StepMM
	endMM := max(-l.toward*b.mechanics.MinMM, -l.toward*b.mechanics.MaxMM)
	targetMM := math.Inf(-1)
	start, steppedAt := *b.loop.back(0), b.Now()
	opposedN := math.Inf(1)
	b.guards.toward = l.toward
	for fresh := l.follows; ; fresh = false {
		if !fresh {
			if err := b.next(ctx); err != nil {
				return err
			}
		}
		here := b.loop.back(0)
		leftMM := steer()
		// A force of the opposite sign should fall as the move goes on. If it grew instead, moveBound would allow more
		// and more travel without end.
		opposedN = min(opposedN, max(-l.toward*b.sample.forceN, 0))
		switch {
		case -l.toward*b.sample.forceN > opposedN+reversedShare*b.config.CapacityN:
			return b.trip(CodeReversed, "fault.reversed",
				"the force grows against the motion: the load cell or the motor is reversed; check `reversed` "+
					"in the rig file")
		case l.toward*b.sample.forceN >= l.limitN:
			return ErrForceLimit
		case leftMM < stepMM/2:
			return nil
		case here.motorMM != b.loop.back(1).motorMM:
			steppedAt = here.at
		case here.at-steppedAt > stuckTimeout && -l.toward*here.motorMM > endMM-stepMM:
			return b.trip(CodeEndOfTravel, "fault.end_of_travel",
				"the axis is at the end of its travel: this spring needs more stroke, or a spacer")
		case here.at-steppedAt > stuckTimeout:
			return b.trip(CodeStall, "fault.no_steps",
				"the motion controller made no step for {time}: check its error lamp and the motor's supply",
				stuckTimeout)
		}
		if b.guards.braked {
			b.guards.braked, targetMM = b.loop.moving, math.Inf(-1)
		}
		if b.guards.doubtful || b.guards.braked {
			continue
		}
		fromMM := -l.toward * b.sample.motorMM
		if b.sample.at < start.at {
			// The sample was taken during the previous move. If that move went the other way, the sample's step count
			// may be out of date, and would then lie too far ahead.
			fromMM = min(fromMM, -l.toward*start.motorMM)
		}
		wantMM := math.Round((fromMM+leftMM)/stepMM) * stepMM
		allowedMM := math.Floor(min(b.moveBound(l, opposedN), endMM)/stepMM+1e-6) * stepMM
		nextMM, speed := max(min(wantMM, allowedMM), targetMM), b.speedFor(l)
		if (nextMM > targetMM || speed != b.guards.speedMMPerS) && nextMM > -l.toward*here.motorMM+stepMM/2 {
			targetMM, b.guards.targetMM, b.guards.speedMMPerS = nextMM, -l.toward*nextMM, speed
			if err := b.devices.Axis.MoveTo(-l.toward*targetMM, speed); err != nil {
				return b.tripOnAxis(err)
			}
			b.loop.moving = true
		}
	}
}

// reaction is how long a change of force takes to show and be acted on.
func (b *Bench) reaction() time.Duration { return 2*b.timing.Period + b.timing.Delay }

func (b *Bench) speedFor(l move) float64 {
	// The motor must manage the highest force that the move may meet, or the load that it is letting down.
	fastest := min(b.mechanics.MaxSpeedMMPerS, b.config.Motor.speedAt(max(l.limitN, math.Abs(b.sample.forceN))))
	if l.speed == nil {
		return fastest
	}
	const slowestStepsPerS = 2
	return min(max(l.speed(), slowestStepsPerS*b.mechanics.StepMM), fastest)
}

// moveBound gives the furthest target at which the force stays below the ceiling even if the crosshead meets something
// rigid. It uses the stricter of the last two ADC results, so that one false result cannot extend it. It always allows
// one step, because otherwise a force limit could never be reached.
func (b *Bench) moveBound(l move, opposedN float64) float64 {
	endMM := math.Inf(1)
	for i := 1; i < len(b.loop.recent); i++ {
		c := &b.loop.recent[i]
		headroomN := l.ceilingN - l.toward*(c.grossN-b.tareN)
		if !b.hasDatum {
			// Until the rig has pressed on a gauge, the cell may be wired in reverse, and a force that seems to have
			// the opposite sign may really be resisting the move. So its growth since its lowest value, opposedN, also
			// counts towards the ceiling.
			grownN := max(-l.toward*(c.grossN-b.tareN)-opposedN, 0)
			headroomN = min(headroomN, l.ceilingN-grownN)
		}
		fromMM := min(-l.toward*c.motorLowMM, -l.toward*c.motorHighMM)
		endMM = min(endMM, fromMM+max(headroomN/b.frame.StiffnessNPerMM, b.mechanics.StepMM))
	}
	return endMM
}

// driveFree runs a move on which nothing should resist: through the air, or away from a load.
// A move that has no limit of its own is as quick as the cell allows.
func (b *Bench) driveFree(ctx context.Context, free move, steer func() float64) error {
	if free.limitN == 0 {
		free.limitN, free.ceilingN = freeLimitShare*b.config.UsableForceN(), freeCeilingShare*b.config.UsableForceN()
	}
	err := b.drive(ctx, free, steer)
	if errors.Is(err, ErrForceLimit) {
		return b.trip(CodeObstruction, "fault.obstruction_in_air",
			"the crosshead met {force:.5g} N at {height:.3f} mm, where there should be nothing: clear the rig",
			math.Abs(b.sample.forceN), b.sample.heightMM)
	}
	return err
}

// toHeight moves to a height. It assumes that the frame deflects no further on the way, so it approaches from one side
// and does not overshoot.
func (b *Bench) toHeight(toward, heightMM float64) float64 {
	return toward * (b.sample.heightMM - heightMM)
}

// toForce steers to a force against a load of the given stiffness, the frame's included.
func (b *Bench) toForce(toward, forceN, stiffnessNPerMM float64) float64 {
	shortN := forceN - toward*b.sample.forceN
	if shortN <= 0 {
		return 0
	}
	return max(shortN/stiffnessNPerMM, b.mechanics.StepMM)
}

// toMotor steers to a step count.
func (b *Bench) toMotor(toward, motorMM float64) float64 {
	return toward * (b.sample.motorMM - motorMM)
}
