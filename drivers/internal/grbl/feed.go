package grbl

import (
	"cmp"
	"math"
	"strconv"
	"time"

	"github.com/springbench/springbench/drivers"

	"github.com/springbench/springbench/drivers/internal/serialport/stepper"
)

const (
	// maxQueued is the most jogs that are queued at once. It is well under the planner's 15 blocks, because a jog that
	// is still waiting for a block would survive a cancel.
	maxQueued = 10
	// jogSpacing is the least time between jogs. An Arduino Uno needs 5 ms to plan one, and must have time left to make
	// the steps.
	jogSpacing = 15 * time.Millisecond
	// longestJogS bounds the travel of a jog that escapes a cancel.
	longestJogS = 0.25
	// floorStepsPerS is the slowest that GRBL can step; it runs slower moves at this rate.
	floorStepsPerS = 31
	// paceCredit is how far a paced move may fall behind and still catch up.
	paceCredit = 100 * time.Millisecond
	// mostStrandings is how many jogs in a row may fail to start by chance. More mean that the controller does not run
	// jogs at all.
	mostStrandings = 3
)

// feeder turns the latest requested move, called the wish, into a series of jog commands. It sends a jog only when the
// last one has been answered.
type feeder struct {
	wish    stepper.Move
	wishing bool
	// pacedTo is the time up to which the steps of a move slower than floorStepsPerS have been sent.
	pacedTo time.Duration

	direction int64
	// ends are the end positions of the jogs that the axis has not yet been seen to finish.
	ends   [maxQueued]int64
	queued int

	unanswered bool
	// unsure says that the last jog's answer was lost, so it may have been refused.
	unsure bool
	sentAt time.Duration

	// lastFrom is where the last jog begins.
	lastFrom int64
	// freeing says that a jog has been sent to restart a stranded one (see freeStrandedJog). strandings counts the
	// stranded jogs in a row.
	freeing    bool
	strandings int
}

// queueEnd is where the axis stops if nothing more is sent.
func (a *Axis) queueEnd() int64 {
	if a.queued == 0 {
		return a.position
	}
	return a.ends[a.queued-1]
}

func (a *Axis) feed(now time.Duration) error {
	if !a.wishing || a.phase > jogging || a.freeing {
		return nil
	}
	from := a.queueEnd()
	direction := int64(cmp.Compare(a.wish.Target, from))
	switch {
	case direction == 0:
		a.wishing = a.phase == jogging
		return nil
	case a.phase == jogging && direction != a.direction:
		a.phase = braking
		return a.realTime(jogCancel)
	case a.unanswered || a.wary > 0 || a.queued == maxQueued || now < a.sentAt+jogSpacing:
		return nil
	}
	steps := a.release(now, direction*(a.wish.Target-from))
	if steps == 0 {
		return nil
	}
	end := from + direction*steps
	a.ends[a.queued] = end
	a.queued++
	a.phase, a.direction, a.lastFrom = jogging, direction, from
	return a.jog(now, end)
}

// freeStrandedJog restarts an axis that stands short of its target. GRBL can accept a tiny jog just as its stepper
// stops, and then never start it. Sending the same target again does nothing, because the planner believes that it is
// there already. A jog back to the reported position does count as a move, and wakes the stepper. A jog that began and
// did not finish is another matter: something has stopped it.
func (a *Axis) freeStrandedJog(now time.Duration, here int64) error {
	if a.strandings++; a.queued > 1 || here != a.lastFrom || a.strandings > mostStrandings {
		return drivers.Errorf("grbl.stopped_short",
			"the axis stopped short of its target: check the controller's hold input and its cable")
	}
	a.freeing = true
	return a.jog(now, here)
}

func (a *Axis) jog(now time.Duration, end int64) error {
	a.unanswered, a.unsure, a.sentAt, a.reports = true, false, now, 0

	a.out = append(a.out[:0], "$J=G21G90G53X"...)
	a.out = strconv.AppendFloat(a.out, float64(a.origin+end)/a.stepsPerMM, 'f', 4, 64)
	a.out = append(a.out, 'F')
	a.out = strconv.AppendFloat(a.out, 60*max(a.wish.StepsPerS, floorStepsPerS)/a.stepsPerMM, 'f', 3, 64)
	a.out = append(a.out, '\n')
	return a.port.Write(a.out)
}

// release says how many of the wanted steps may go now. A move slower than GRBL can step is made by waiting
// between its steps.
func (a *Axis) release(now time.Duration, wanted int64) int64 {
	rate := a.wish.StepsPerS
	if rate >= floorStepsPerS {
		a.pacedTo = now
		return min(wanted, int64(rate*longestJogS))
	}
	earnedS := min((now - a.pacedTo).Seconds(), 1/rate+paceCredit.Seconds())
	steps := min(wanted, int64(math.Floor(earnedS*rate)))
	a.pacedTo = now - time.Duration((earnedS-float64(steps)/rate)*float64(time.Second))
	return steps
}

// dropReached frees the slots of the jogs that the position has passed.
func (a *Axis) dropReached() {
	for a.queued > 0 && a.direction*(a.ends[0]-a.position) <= 0 {
		a.queued = copy(a.ends[:], a.ends[1:a.queued])
	}
}
