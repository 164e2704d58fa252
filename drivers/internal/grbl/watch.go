package grbl

import (
	"bytes"
	"errors"
	"time"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/serialport"
	"github.com/springbench/springbench/drivers/internal/serialport/stepper"
)

const (
	// mostLines limits the lines that one call reads, in case the controller sends without end.
	mostLines = 64
	// answerLost is how long a jog's answer may take before it counts as damaged.
	answerLost   = 60 * time.Millisecond
	errorNotIdle = 8
)

var (
	errRestart = drivers.Errorf("grbl.restarted",
		"{cause} and no longer knows its position: check its power and USB cable", drivers.ErrRestarted)
	errLimit = drivers.Errorf("grbl.limit",
		"{cause}: release the rig and move away from the switch, or check its wire", drivers.ErrLimitSwitch)
)

// watcher follows the controller's status reports. They have no checksum, so it never acts on a single report.
type watcher struct {
	polledAt time.Duration
	silence  stepper.Silence
	last     reply
	// reports counts the healthy ones since the last line was sent or answered.
	reports int
	// doubts counts the reports in a row that showed trouble.
	doubts int
	// wary is how many healthy reports must come before the next jog.
	wary int
	// offSwitch says that the limit input has been seen clear.
	offSwitch bool
}

func (a *Axis) poll(now time.Duration) error {
	period := stepper.RestPoll
	switch {
	case a.phase == abandoning:
		return nil
	case a.phase == searching:
		period = homingPoll
	case a.moving() || a.wary > 0 || a.silence.Owed():
		period = movingPoll
	}
	if now < a.polledAt+period {
		return nil
	}
	a.polledAt = now
	if a.phase != searching {
		a.silence.Asked(now)
	}
	if a.phase == braking {
		if err := a.realTime(jogCancel); err != nil {
			return err
		}
	}
	return a.realTime(statusQuery)
}

func (a *Axis) listen(now time.Duration) error {
	for range mostLines {
		line, err := a.lines.Next(0)
		if errors.Is(err, serialport.ErrTimeout) {
			break
		}
		if i := bytes.LastIndexByte(line, '<'); i > 0 {
			// If a line ending is damaged, the report that follows it on the same line must not be lost as well.
			line, a.wary = line[i:], 2
		}
		if err == nil && a.phase != abandoning {
			err = a.hear(now, parseReply(line))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (a *Axis) hear(now time.Duration, r reply) error {
	switch r.kind {
	case kindBanner:
		return errRestart
	case kindAlarm:
		return explainAlarm(r.number)
	case kindOK, kindError:
		return a.answered(now, r)
	case kindStatus:
		a.silence.Answered()
		if a.phase >= searching {
			a.followHoming(now, r)
			return nil
		}
		return a.judge(now, r)
	case kindMessage:
	default:
		// It may be the damaged remains of the banner that the controller sends when it restarts.
		a.wary = 2
	}
	return nil
}

func (a *Axis) answered(now time.Duration, r reply) error {
	switch {
	case r.kind == kindError && (r.number != errorNotIdle || a.phase >= searching):
		return drivers.Errorf("grbl.refused",
			"the controller refused a command with error:{number}: check its cable, and release the rig", r.number)
	case a.phase == searching:
		a.found = true
		a.settle(now)
		return nil
	case r.kind == kindError && a.unanswered:
		// A jog that arrives just as the last one ends may run as a plain move, and GRBL takes no jog during it.
		a.queued = max(a.queued-1, 0)
	case r.kind == kindError:
		a.unsure = true
	}
	a.unanswered, a.reports = false, 0
	if a.phase == braking {
		// A cancel that was sent before this answer has not cancelled the jog.
		return a.realTime(jogCancel)
	}
	return nil
}

func explainAlarm(number int) error {
	switch number {
	case 1:
		return errLimit
	case 3, 6:
		return errRestart
	case 8:
		return drivers.Errorf("grbl.home_stuck",
			"the home switch stayed closed after backing off: check the switch and $5, or raise the pull-off in $27")
	case 9:
		return drivers.Errorf("grbl.no_home",
			"homing found no switch: check it, and that the firmware homes X alone (a stock build looks for Z first)")
	}
	return drivers.Errorf("grbl.alarm",
		"the controller raised ALARM:{number} and may have let go of the motor: look at its inputs, and "+
			"release the rig", number)
}

// judge believes trouble only when two reports in a row show it.
func (a *Axis) judge(now time.Duration, r reply) error {
	trouble := a.trouble(r)
	if trouble == nil {
		a.doubts, a.wary = 0, max(a.wary-1, 0)
		return a.follow(now, r)
	}
	if a.doubts++; a.doubts == 1 {
		a.wary = max(a.wary, 1)
		return nil
	}
	return trouble
}

func (a *Axis) trouble(r reply) error {
	here, end := a.steps(r.value)-a.origin, a.queueEnd()
	switch {
	case r.state == stateAlarm:
		return errRestart
	case r.state > stateRun:
		return drivers.Errorf("grbl.on_hold",
			"the controller is on hold: free its hold and door inputs, and release the rig")
	case r.limit && (a.offSwitch || a.direction == a.options.Opening()):
		return errLimit
	case !r.machine || here < min(a.position, end) || here > max(a.position, end):
		return errRestart
	}
	return nil
}

// follow takes the position from a healthy report and the one before it.
func (a *Axis) follow(now time.Duration, r reply) error {
	before := a.last
	a.last = r
	a.reports++
	a.offSwitch = a.offSwitch || !r.limit && !before.limit
	if a.phase == resting {
		return nil
	}
	here := a.steps(r.value) - a.origin
	if !a.freeing {
		a.position = stepper.Reached(a.position, a.steps(before.value)-a.origin, here, a.direction)
		a.dropReached()
	}

	stands := r.state == stateIdle && before.state == stateIdle && r.value == before.value
	switch {
	case a.reports < 2:
	case a.unanswered:
		// While it brakes, GRBL holds the answer back. grblHAL drops the line altogether.
		if now >= a.sentAt+answerLost && (stands || a.phase == jogging) {
			a.unanswered, a.unsure, a.reports = false, true, 0
		}
	case stands && a.phase == jogging && a.queued > 0 && !a.unsure && !a.freeing:
		return a.freeStrandedJog(now, here)
	case stands:
		if !a.freeing {
			a.strandings = 0
		}
		a.phase, a.position, a.direction, a.queued, a.unsure, a.freeing = resting, here, 0, 0, false, false
	}
	return nil
}
