package grbl

import (
	"errors"
	"time"

	"github.com/springbench/springbench/drivers"
)

const (
	// homingPoll is slow because GRBL answers no poll until the search is over.
	homingPoll = time.Second
	// abandonTime is longer than the half second for which GRBL ignores its input after an alarm.
	abandonTime = 700 * time.Millisecond
	settleTime  = 2 * time.Second
)

// StartHoming runs the firmware's own cycle, which gives up after 1.5 times the
// travel. GRBL reports nothing meanwhile, so the position stands still until the
// end, and after an abandoned search it goes on from its old value.
func (a *Axis) StartHoming() error {
	if a.fault != nil {
		return a.fault
	}
	if a.moving() {
		return errors.New("grbl: the axis is moving: stop it before homing")
	}
	limit, err := a.stored.homingTime()
	if err != nil {
		return err
	}
	return a.attend(a.clock.Now(), func(now time.Duration) error {
		a.phase, a.phaseEnd, a.homed, a.found = searching, now+limit, false, false
		a.silence.Answered()
		return a.port.Write([]byte("$H\n"))
	})
}

func (a *Axis) superviseHoming(now time.Duration) error {
	switch {
	case a.phase < searching || now < a.phaseEnd:
		return nil
	case a.phase == abandoning:
		a.settle(now)
		return a.port.Write([]byte("$X\n"))
	}
	return drivers.Errorf("grbl.homing_late",
		"homing did not end in time: check the home switch and the controller's cable")
}

func (a *Axis) settle(now time.Duration) {
	a.phase, a.phaseEnd, a.last = settling, now+settleTime, reply{}
}

func (a *Axis) followHoming(now time.Duration, r reply) {
	before := a.last
	a.last = r
	switch {
	case a.phase == searching && r.state == stateHome:
		a.found = true
	case a.phase == searching && r.state == stateIdle && a.found:
		a.settle(now) // The "ok" was damaged.
	case a.phase == settling && r == before && r.state == stateIdle && r.machine:
		if a.found {
			a.homed, a.position = true, 0
		}
		a.phase, a.origin, a.offSwitch = resting, a.steps(r.value)-a.position, !r.limit
	}
}
