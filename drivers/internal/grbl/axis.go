// Package grbl drives the X axis of a GRBL 1.1 or grblHAL board, and emulates one.
// Nothing has been tried on a board.
//
// Every move is a short jog to an absolute position. A jog can be cancelled
// without a reset, which would drop the torque; and as GRBL has no watchdog,
// the end of the last jog is where the axis stops if the host dies.
package grbl

import (
	"errors"
	"fmt"
	"time"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/plant"
	"github.com/springbench/springbench/drivers/internal/serialport"
	"github.com/springbench/springbench/drivers/internal/serialport/stepper"
)

// Options describe the axis. Open writes them into the controller's settings.
type Options = stepper.Options

// Real-time commands, each one raw byte.
const (
	statusQuery = '?'
	feedHold    = '!'
	softReset   = 0x18
	jogCancel   = 0x85
)

const (
	movingPoll = 20 * time.Millisecond
	// lag is the greatest age of a reported position. It is long because a position is trusted only when the next
	// report confirms it, and because the loop may poll as seldom as ten times a second.
	lag = 120 * time.Millisecond
	// closeLimit bounds the wait for standstill in Close, and the cancels after a fault.
	closeLimit = 2 * time.Second
)

var errClosed = errors.New("grbl: the axis is closed: open it again")

type phase int

const (
	resting phase = iota
	jogging
	braking
	// The phases from here on belong to homing.
	searching
	// abandoning is the wait for a reset to finish. A reset is the only way to stop a search for home.
	abandoning
	// settling waits for the position at which a search has ended.
	settling
)

// Axis is a drivers.Axis and a drivers.Homer. A fault latches until it is opened again.
type Axis struct {
	port       serialport.Port
	lines      *serialport.Lines
	clock      plant.Clock
	options    Options
	stored     settings
	stepsPerMM float64
	out        []byte

	fault    error
	faultAt  time.Duration
	phase    phase
	phaseEnd time.Duration
	// origin is the controller's step count at position zero.
	origin, position int64
	homed            bool
	// found says that the present search has got, or is about to get, its "ok".
	found bool

	feeder
	watcher
}

// Mechanics are the limits of the axis.
func (a *Axis) Mechanics() drivers.Mechanics { return a.options.Mechanics(a.homed, lag) }

// MoveTo notes the target, and queues a jog towards it if one is due; State queues the rest.
func (a *Axis) MoveTo(targetMM, speedMMPerS float64) error {
	now := a.clock.Now()
	// A restart must be seen before the next jog goes out.
	if err := a.attend(now, a.listen); err != nil {
		return err
	}
	move, err := a.options.Plan(targetMM, speedMMPerS, a.homed)
	if err != nil {
		return fmt.Errorf("grbl: %w", err)
	}
	if a.phase >= searching {
		return errors.New("grbl: the axis is homing: stop it, or wait until it stands")
	}
	if !a.wishing {
		a.pacedTo = now
	}
	a.wish, a.wishing = move, true
	return a.attend(now, a.feed)
}

// Stop cancels the jogs. After a fault it tries again, and returns the fault.
func (a *Axis) Stop() error {
	now := a.clock.Now()
	if a.fault != nil {
		a.cancelAgain(now)
	}
	return a.attend(now, a.halt)
}

// State takes in the controller's lines, queues the next jog and polls.
func (a *Axis) State() (drivers.AxisState, error) {
	now := a.clock.Now()
	if a.fault != nil {
		a.cancelAgain(now)
	}
	err := a.attend(now, a.service)
	return drivers.AxisState{PositionMM: a.options.MM(a.position), Moving: a.moving()}, err
}

// Close stays until the axis stands, because a cancel may have to be repeated. The motor keeps its current.
func (a *Axis) Close() error {
	if errors.Is(a.fault, errClosed) {
		return nil
	}
	known := a.fault
	err := a.Stop()
	for deadline := a.clock.Now() + closeLimit; a.moving() && a.clock.Now() < deadline; {
		a.clock.Sleep(movingPoll)
		_, err = a.State()
	}
	if known != nil {
		err = nil // The caller has been told.
	} else if err == nil && a.moving() {
		err = drivers.Errorf("grbl.not_seen_standing",
			"grbl: the axis was not seen to stand: press the emergency stop if it moves")
	}
	a.fault, a.phase = errClosed, resting
	return errors.Join(err, a.port.Close())
}

func (a *Axis) moving() bool { return a.phase != resting || a.wishing }

func (a *Axis) service(now time.Duration) error {
	if err := a.listen(now); err != nil {
		return err
	}
	if a.silence.TooLong(now) {
		return a.silent()
	}
	if err := a.superviseHoming(now); err != nil {
		return err
	}
	if err := a.feed(now); err != nil {
		return err
	}
	return a.poll(now)
}

func (a *Axis) halt(now time.Duration) error {
	a.wishing = false
	switch a.phase {
	case jogging:
		a.phase = braking
		return a.realTime(jogCancel)
	case searching:
		a.phase, a.phaseEnd, a.found = abandoning, now+abandonTime, false
		return a.realTime(softReset)
	}
	return nil
}

// attend runs a function unless a fault is latched. If the function fails, it latches that fault and brakes.
func (a *Axis) attend(now time.Duration, work func(now time.Duration) error) error {
	if a.fault != nil {
		return a.fault
	}
	if err := work(now); err != nil {
		a.fault, a.faultAt = fmt.Errorf("grbl: %w", err), now
		// If this does not get through, the axis stops at the end of its last jog.
		_ = a.halt(now)
	}
	return a.fault
}

// cancelAgain repeats the cancel after a fault, in case the first one reached the controller ahead of the last jog.
func (a *Axis) cancelAgain(now time.Duration) {
	if a.phase == braking && now < a.faultAt+closeLimit && now >= a.polledAt+movingPoll {
		a.polledAt = now
		_ = a.realTime(jogCancel) // The first cause is already known.
	}
}

func (a *Axis) realTime(b byte) error {
	a.out = append(a.out[:0], b)
	return a.port.Write(a.out)
}
