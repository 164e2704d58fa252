// Package tic drives a Pololu Tic stepper controller over its serial pins, and
// emulates one. The facts are from the Tic user's guide (Pololu 0J71); nothing
// has been tried on a board.
package tic

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/plant"
	"github.com/springbench/springbench/drivers/internal/serialport"
	"github.com/springbench/springbench/drivers/internal/serialport/stepper"
)

const (
	// replySlack is how late a reply may be; a USB adapter holds bytes for up to 16 ms.
	replySlack = 30 * time.Millisecond
	// moveBytes is a speed and a target, each with its CRC.
	moveBytes = 14
	// The search for home may exceed the travel by this share, and back off this far.
	homingExcess    = 1.05
	homingBackOffMM = 3
	homingSlack     = 3 * time.Second
)

var errClosed = errors.New("tic: the axis is closed: open it again")

// Axis is a drivers.Axis, a drivers.Homer and a drivers.LimitReporter. A fault latches until it is opened again.
type Axis struct {
	port    serialport.Port
	clock   plant.Clock
	options Options
	setup   setup
	// Stored settings.
	timeout                   time.Duration
	homingTowards, homingAway int64
	forwardPin, reversePin    string

	out batch
	// sentBy is when the last byte written will have left.
	sentBy time.Duration
	poller
	fault error

	// wish is the move, or the search for home, that is not yet on the wire.
	wish                 stepper.Move
	wishMove, wishHoming bool
	nextMoveAt           time.Duration

	// driven is true from a command to move until a later report shows rest.
	driven, braking, homing, homed     bool
	position, target, direction, speed int64
	homingFrom                         int64
	homingBy                           time.Duration
}

// Mechanics allows for one lost reply in its Lag.
func (a *Axis) Mechanics() drivers.Mechanics {
	exchange := a.port.Mode().WireTime(moveBytes + 6 + pollReplyBytes(a.options.CRC))
	return a.options.Mechanics(a.homed, 3*exchange+replySlack)
}

// MoveTo sends the target unless the last one is still on the wire; then State sends the newest.
func (a *Axis) MoveTo(targetMM, speedMMPerS float64) error {
	if a.fault != nil {
		return a.fault
	}
	move, err := a.options.Plan(targetMM, speedMMPerS, a.homed)
	if err != nil {
		return fmt.Errorf("tic: %w", err)
	}
	if a.wishHoming || a.homing {
		return errors.New("tic: the axis is homing: stop it, or wait until it stands")
	}
	if a.driven && a.direction*(move.Target-a.target) < 0 {
		a.brake()
	}
	a.wish, a.wishMove = move, true
	a.command(a.clock.Now())
	return a.latch(a.flush())
}

// StartHoming searches at the speeds that are stored in the Tic.
func (a *Axis) StartHoming() error {
	switch {
	case a.fault != nil:
		return a.fault
	case a.moving():
		return errors.New("tic: the axis is moving: stop it before homing")
	case min(a.homingTowards, a.homingAway) < slowestSpeed:
		return drivers.Errorf("tic.no_homing_speed",
			"the Tic has a homing speed of zero: connect it by USB and set both homing speeds in the Tic "+
				"Control Center")
	}
	a.wishHoming = true
	a.command(a.clock.Now())
	return a.latch(a.flush())
}

// Stop brakes. After a fault it tries again, and returns the fault.
func (a *Axis) Stop() error {
	a.wishMove, a.wishHoming = false, false
	if a.fault != nil && a.clock.Now() >= a.sentBy {
		a.braking = false
	}
	a.brake()
	return a.latch(a.flush())
}

// State takes in the last poll's reply and sends the next poll, which also feeds the watchdog.
func (a *Axis) State() (drivers.AxisState, error) {
	err := a.fault
	if err == nil {
		err = a.latch(a.service(a.clock.Now()))
	}
	return drivers.AxisState{PositionMM: a.options.MM(a.position), Moving: a.moving()}, err
}

// Limits tells which of the Tic's limit inputs were active at its last report.
func (a *Axis) Limits() (opening, closing bool) {
	forward, reverse := a.flags&flagForwardLimit != 0, a.flags&flagReverseLimit != 0
	if a.options.Reversed {
		return reverse, forward
	}
	return forward, reverse
}

// LimitPins names the pins that the Tic's stored settings make its limit inputs.
func (a *Axis) LimitPins() (opening, closing string) {
	if a.options.Reversed {
		return a.reversePin, a.forwardPin
	}
	return a.forwardPin, a.reversePin
}

// Close brakes and lets go of the port. The motor keeps its current.
func (a *Axis) Close() error {
	if errors.Is(a.fault, errClosed) {
		return nil
	}
	a.braking = false
	a.brake()
	err := a.flush()
	if a.fault != nil {
		err = nil // The caller has been told of the lost link.
	}
	a.fault = errClosed
	return errors.Join(err, a.port.Close())
}

func (a *Axis) moving() bool { return a.driven || a.wishMove || a.wishHoming }

func (a *Axis) brake() {
	if a.driven && !a.braking {
		a.braking = true
		a.out.add32(cmdTargetVelocity, 0)
		a.restAfter = a.polls
	}
}

// command queues the waiting move or search for sending, if the Tic is ready for it and the line has room.
func (a *Axis) command(now time.Duration) {
	if !a.driven && now-a.fedAt > a.timeout*9/10 {
		// The command watchdog may have timed out. The Tic would then keep a new target and move to it later.
		a.readyAfter = a.polls + 1
	}
	if a.braking || a.confirmed < a.readyAfter || now < a.nextMoveAt {
		return
	}
	switch {
	case a.wishHoming:
		a.setSpeed(a.setup.topSpeed)
		a.direction = a.options.Opening()
		a.out.add(cmdHome, byte(max(a.direction, 0)))
		a.homing, a.homed, a.homingFrom, a.homingBy = true, false, a.position, now+a.homingTime()
	case a.wishMove:
		a.setSpeed(speedCode(a.wish.StepsPerS))
		a.target, a.direction = a.wish.Target, cmp.Or(a.direction, int64(cmp.Compare(a.wish.Target, a.position)))
		a.out.add32(cmdTargetPosition, a.target)
	default:
		return
	}
	a.wishMove, a.wishHoming, a.driven, a.restAfter = false, false, true, a.polls
	// Moves use at most half of the serial line's time, so that a stop never has long to wait.
	a.nextMoveAt = max(now, a.sentBy) + a.port.Mode().WireTime(2*len(a.out.bytes))
}

func (a *Axis) setSpeed(speed int64) {
	if speed != a.speed {
		a.speed = speed
		a.out.add32(cmdTopSpeed, speed)
	}
}

func (a *Axis) homingTime() time.Duration {
	seconds := func(distanceMM float64, speed int64) float64 {
		return distanceMM / a.options.StepMM * speedUnits / float64(min(speed, a.setup.topSpeed))
	}
	total := seconds(homingExcess*a.options.TravelMM, a.homingTowards) + seconds(homingBackOffMM, a.homingAway) +
		2*a.options.MaxSpeedMMPerS/a.options.AccelMMPerS2
	return time.Duration(total*float64(time.Second)) + homingSlack
}

func (a *Axis) flush() error {
	packets := a.out.bytes
	if len(packets) == 0 {
		return nil
	}
	a.out.bytes = packets[:0]
	a.sentBy = max(a.sentBy, a.clock.Now()) + a.port.Mode().WireTime(len(packets))
	return a.port.Write(packets)
}

// latch keeps the first fault and brakes for it.
func (a *Axis) latch(err error) error {
	if err != nil && a.fault == nil {
		a.fault = fmt.Errorf("tic: %w", err)
		a.wishMove, a.wishHoming = false, false
		a.brake()
		// If this does not get through, the watchdog brakes: it is no longer fed.
		_ = a.flush()
	}
	return a.fault
}
