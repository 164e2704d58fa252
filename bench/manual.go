package bench

import (
	"context"
	"errors"
	"math"

	"github.com/springbench/springbench/drivers"
)

// Jog moves the crosshead by hand; a positive distance opens the platens. It ends with ErrForceLimit if something
// resists with limitN. It needs no calibration. Even a rigid part never gets more than 5 % over the limit, so the
// lower the limit is, the slower is the move.
func (b *Bench) Jog(ctx context.Context, distanceMM, limitN float64) error {
	return b.jog(ctx, distanceMM, limitN, 0)
}

// JogFree is Jog for a way that should be clear, as when the platens open. It also ends at limitN, but it moves as
// fast as the cell allows: a rigid part may get as much force as in the heaviest test.
func (b *Bench) JogFree(ctx context.Context, distanceMM, limitN float64) error {
	return b.jog(ctx, distanceMM, limitN, ceilingShare*b.config.UsableForceN())
}

func (b *Bench) jog(ctx context.Context, distanceMM, limitN, leastCeilingN float64) error {
	if !(limitN > 0) || math.IsNaN(distanceMM) {
		return drivers.Errorf("bench.bad_jog", "a jog needs a distance and a positive force limit")
	}
	if err := b.settle(ctx); err != nil {
		return err
	}
	toward := -math.Copysign(1, distanceMM)
	goalMM := min(max(b.sample.motorMM+distanceMM, b.mechanics.MinMM), b.mechanics.MaxMM)
	l := loadingMove(toward, min(limitN, b.config.UsableForceN()))
	l.ceilingN = max(l.ceilingN, leastCeilingN)
	return b.drive(ctx, l, func() float64 { return b.toMotor(toward, goalMM) })
}

// A force below this share of capacity counts as no load, since a cell with an old zero can tell no better.
const releasedShare = 0.005

// Loaded reports whether the cell feels more than drift can explain, as when a power cut has left a spring in the rig.
func (b *Bench) Loaded(ctx context.Context) (bool, error) {
	defer b.tolerateGuard()()
	m, err := b.still(ctx, 8)
	return math.Abs(m.forceN+b.tareN) > zeroShiftShare*b.config.CapacityN, err
}

// Release backs off from whatever load there is, and a little further. It stops when the force is gone.
// It is also the one move that a bench makes when it has been opened with a limit switch pressed.
func (b *Bench) Release(ctx context.Context) error {
	g := &b.guards
	defer func() { g.leavingLimit = false }()
	g.leavingLimit = !g.wasOffLimit
	barred, err := b.awaitBarred(ctx)
	if err != nil {
		return err
	}
	m, err := b.still(ctx, 8)
	if err != nil {
		return err
	}
	// A switch that these first samples show as free stops the move like any other.
	g.leavingLimit = !g.wasOffLimit
	// The platens must be able to meet, so a switch that is pressed without a load is the one at the open end.
	toward := 1.0
	if math.Abs(m.forceN) > releasedShare*b.config.CapacityN {
		toward = -math.Copysign(1, m.forceN)
		// If the controller bars that way, the force may be only the cell's offset, and the way off is the other one.
		if !barred.bars(toward) {
			err = b.unloadFully(ctx, toward, m)
		} else if barred.bars(-toward) {
			return b.tripOnBarred()
		}
	}
	if err != nil || !b.onSwitch() {
		return err
	}
	return b.leaveLimit(ctx, toward)
}

// unloadFully unloads, reads the force at rest, and repeats for as long as a load remains and keeps falling. A single
// move can end too early, either on false samples or because the spring is so soft that its force looks like an offset
// of the cell.
func (b *Bench) unloadFully(ctx context.Context, toward float64, before mean) error {
	const mostMoves = 10
	slackN := releasedShare * b.config.CapacityN
	for round := range mostMoves {
		if err := b.unload(ctx, toward, before, float64(int(2)<<round)); err != nil {
			return err
		}
		after, err := b.still(ctx, 8)
		gaveWay := toward*(after.forceN-before.forceN) > slackN/100+2*after.noiseN || before.noiseN > slackN
		if err != nil || -toward*after.forceN <= slackN || !gaveWay {
			return err
		}
		before = after
	}
	return b.trip(CodeObstruction, "fault.load_stays",
		"the cell still reads {force:.4g} N after the rig has backed off again and again: check the load cell and "+
			"its cable, and release the rig again", math.Abs(before.forceN))
}

// unload moves away from a load that has just been measured. If the force does not fall over flatMM, what is left
// may be the cell's offset and not a load, and the move ends.
func (b *Bench) unload(ctx context.Context, toward float64, m mean, flatMM float64) error {
	slackN := releasedShare * b.config.CapacityN
	lowestN, lowestAtMM := math.Abs(m.forceN), m.motorMM
	l, jog := move{toward: toward}, b.JogFree
	clearN := freeLimitShare * b.config.CapacityN
	if gentleN := zeroShiftShare * b.config.CapacityN; toward > 0 && lowestN < gentleN {
		// So small a pull may be the offset of an empty rig's cell, and then the platens may be about to meet.
		l, jog, clearN = loadingMove(toward, gentleN), b.Jog, gentleN
	}
	err := b.driveFree(ctx, l, func() float64 {
		loadN := -toward * b.sample.forceN
		if math.Abs(loadN-lowestN) > slackN/10+5*m.noiseN {
			lowestN, lowestAtMM = loadN, b.sample.motorMM
		}
		if loadN <= slackN {
			return 0
		}
		return b.toMotor(toward, min(max(lowestAtMM-toward*flatMM, b.mechanics.MinMM), b.mechanics.MaxMM))
	})
	if err != nil {
		return err
	}
	err = jog(ctx, -toward*gaugeClearanceMM, clearN)
	if errors.Is(err, ErrForceLimit) && l.limitN > 0 {
		// They have met, and must not stay pressed.
		return b.JogFree(ctx, gaugeClearanceMM, freeLimitShare*b.config.CapacityN)
	}
	return err
}

// releaseUnlessFaulted unloads after a cancelled procedure. After a fault, nothing moves.
func (b *Bench) releaseUnlessFaulted(ctx context.Context) error {
	if b.fault == nil {
		return b.Release(context.WithoutCancel(ctx))
	}
	return nil
}

// Home sends an axis that has a home switch to it, and watches the force on the way. The rig must be empty.
func (b *Bench) Home(ctx context.Context) error {
	homer, ok := b.devices.Axis.(drivers.Homer)
	if !ok {
		return nil
	}
	start, err := b.still(ctx, 8)
	if err != nil {
		return err
	}
	if err := b.awaitRelay(ctx); err != nil {
		return err
	}
	if err := homer.StartHoming(); err != nil {
		return b.tripOnAxis(err)
	}
	// The step count is about to be reset.
	b.guards.unhitched, b.loop.moving = true, true
	for b.loop.moving {
		if err := b.tick(); err != nil {
			return err
		}
		switch {
		case ctx.Err() != nil:
			return b.trip(CodeHalted, "fault.homing_interrupted", "homing was interrupted: start again")
		case math.Abs(b.sample.forceN-start.forceN) > zeroShiftShare*b.config.CapacityN:
			return b.trip(CodeObstruction, "fault.obstruction_homing",
				"the force changed by {force:.4g} N on the way home: take everything out of the rig",
				b.sample.forceN-start.forceN)
		}
	}
	b.guards.unhitched, b.loop, b.mechanics = false, loopState{}, b.devices.Axis.Mechanics()
	return b.settle(ctx)
}
