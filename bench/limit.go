package bench

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/springbench/springbench/drivers"
)

const (
	// limitSearchMM is how far a limit switch may have been overrun. The manual asks for as much room behind each.
	limitSearchMM = 3
	// limitReportAge is longer than a controller takes to report a change of its limit inputs.
	limitReportAge = 250 * time.Millisecond
)

// barredWays are the directions in which the motion controller's own limit inputs forbid a move.
type barredWays struct{ opening, closing bool }

func (w barredWays) bars(toward float64) bool {
	return toward > 0 && w.closing || toward < 0 && w.opening
}

func (b *Bench) barred() (w barredWays) {
	if reporter, ok := b.devices.Axis.(drivers.LimitReporter); ok {
		w.opening, w.closing = reporter.Limits()
	}
	return w
}

// awaitBarred gives the stop circuit time to close, since it holds both limit inputs active while it is open.
func (b *Bench) awaitBarred(ctx context.Context) (barredWays, error) {
	if _, reports := b.devices.Axis.(drivers.LimitReporter); !reports {
		return barredWays{}, nil
	}
	err := b.awaitRelay(ctx)
	for until := b.Now() + limitReportAge; err == nil && b.Now() < until && b.barred() != (barredWays{}); {
		err = b.next(ctx)
	}
	return b.barred(), err
}

// onSwitch reports a limit switch that the computer or the controller sees. Two barred ways are the stop circuit's.
func (b *Bench) onSwitch() bool {
	w := b.barred()
	return b.guards.onLimit || w.opening != w.closing
}

// leaveLimit looks for the end of a limit switch, as gently as a closing jog, and first in the likely direction.
// The switches may share one line, so only a controller with limit inputs knows which one is pressed, and a way that
// it bars is never tried. If there is no end, the crosshead goes back, so that trying again creeps no further.
func (b *Bench) leaveLimit(ctx context.Context, likely float64) error {
	startMM, startN, barred := b.sample.motorMM, b.sample.forceN, b.barred()
	capacityN := b.config.CapacityN
	for _, goalMM := range []float64{startMM - likely*limitSearchMM, startMM + likely*limitSearchMM, startMM} {
		goalMM = min(max(goalMM, b.mechanics.MinMM), b.mechanics.MaxMM)
		toward := math.Copysign(1, b.sample.motorMM-goalMM)
		if barred.bars(toward) {
			continue
		}
		// The offset of a cell that has not been calibrated must not use up the whole limit.
		offsetN := min(toward*startN, freeLimitShare*capacityN)
		limitN := min(max(zeroShiftShare*capacityN, offsetN+releasedShare*capacityN), b.config.UsableForceN())
		err := b.drive(ctx, loadingMove(toward, limitN), func() float64 {
			if !b.onSwitch() {
				return 0
			}
			return b.toMotor(toward, goalMM)
		})
		if err != nil && !errors.Is(err, ErrForceLimit) {
			return err
		}
		if !b.onSwitch() {
			// A switch that has only just let go would close again at the least shake.
			return b.Jog(ctx, -toward*gaugeClearanceMM, limitN)
		}
	}
	if barred != (barredWays{}) {
		return b.tripOnBarred()
	}
	return b.trip(CodeLimitSwitch, "fault.limit_stays",
		"a limit switch stays pressed {distance} mm to either side, so its wire is probably broken: the load "+
			"has been taken off; mend the wire and release the rig again", limitSearchMM)
}

func (b *Bench) tripOnBarred() error {
	return b.trip(CodeLimitSwitch, "fault.limit_input_stays",
		"a limit input of the motion controller stays active, and the cell still reads {force:.4g} N: check the "+
			"stop circuit, the limit switches' wires and that each goes to the input of its own direction, then "+
			"release the rig again", b.sample.forceN)
}
