package bench

import (
	"context"
	"errors"
	"math"

	"github.com/springbench/springbench/drivers"
)

// Jog moves the crosshead by hand; a positive distance opens the platens. It ends
// with ErrForceLimit if something resists with limitN. It needs no calibration.
func (b *Bench) Jog(ctx context.Context, distanceMM, limitN float64) error {
	if !(limitN > 0) || math.IsNaN(distanceMM) {
		return errors.New("a jog needs a distance and a positive force limit")
	}
	if err := b.settle(ctx); err != nil {
		return err
	}
	toward := -math.Copysign(1, distanceMM)
	goalMM := min(max(b.sample.motorMM+distanceMM, b.mechanics.MinMM), b.mechanics.MaxMM)
	return b.drive(ctx, loadingMove(toward, min(limitN, b.config.UsableForceN())), func() float64 { return b.toMotor(toward, goalMM) })
}

// releasedShare of capacity is as near to no load as a cell with an old zero can tell.
const releasedShare = 0.005

// Loaded reports whether the cell feels more than drift can explain, as when a power cut has left a spring in the rig.
func (b *Bench) Loaded(ctx context.Context) (bool, error) {
	defer b.tolerateGuard()()
	m, err := b.still(ctx, 8)
	return math.Abs(m.forceN+b.tareN) > zeroShiftShare*b.config.CapacityN, err
}

// Release backs off from whatever load there is, and a little further. It stops when the force is gone.
func (b *Bench) Release(ctx context.Context) error {
	m, err := b.still(ctx, 8)
	slackN := releasedShare * b.config.CapacityN
	if err != nil || math.Abs(m.forceN) <= slackN {
		return err
	}
	toward := -math.Copysign(1, m.forceN)
	// If the force stops falling, what is left is the cell's offset and not a load.
	const flatMM = 2
	lowestN, lowestAtMM := math.Abs(m.forceN), m.motorMM
	err = b.driveFree(ctx, move{toward: toward}, func() float64 {
		loadN := -toward * b.sample.forceN
		if math.Abs(loadN-lowestN) > slackN/10+5*m.noiseN {
			lowestN, lowestAtMM = loadN, b.sample.motorMM
		}
		if loadN <= slackN {
			return 0
		}
		return b.toMotor(toward, lowestAtMM-toward*flatMM)
	})
	if err != nil {
		return err
	}
	return b.Jog(ctx, -toward*gaugeClearanceMM, freeLimitShare*b.config.CapacityN)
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
			return b.trip(CodeHalted, "homing was interrupted: start again")
		case math.Abs(b.sample.forceN-start.forceN) > zeroShiftShare*b.config.CapacityN:
			return b.trip(CodeObstruction, "the force changed by %.4g N on the way home: take everything out of the rig", b.sample.forceN-start.forceN)
		}
	}
	b.guards.unhitched, b.loop, b.mechanics = false, loopState{}, b.devices.Axis.Mechanics()
	return b.settle(ctx)
}
