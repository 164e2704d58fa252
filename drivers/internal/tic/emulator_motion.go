package tic

import (
	"math"
	"time"
)

const emuTick = time.Millisecond

type homingPhase int

const (
	notHoming homingPhase = iota
	seeking
	pausing
	backingOff
)

// profile is the step generator. It always starts from standstill, whatever the starting speed.
type profile struct {
	// planning is 0 for off, 1 for a position and 2 for a velocity.
	planning                              byte
	wantedPosition, wantedVelocity        int32
	startingSpeed, topSpeed, accel, decel uint32

	steps int32
	// fraction is the progress towards the next step.
	fraction, stepsPerS float64
	ticking             bool

	homingPhase     homingPhase
	homingDirection float64
	pauseEnd        time.Duration
}

func (p *profile) braking() uint32 {
	if p.decel == 0 {
		return p.accel
	}
	return max(p.decel, 100)
}

func (e *Emulator) steer(command byte, value int32) {
	e.homingPhase = notHoming
	switch command {
	case 0xE0:
		e.planning, e.wantedPosition = 1, value
	case 0xE3:
		e.planning, e.wantedVelocity = 2, value
	case 0xEC:
		e.halt()
		e.planning, e.steps, e.uncertain = 0, value, false
	case 0x89:
		e.halt()
		e.planning, e.uncertain = 0, true
	case 0x97:
		if e.errorsNow == 0 {
			e.planning, e.uncertain = 0, true
			e.homingPhase, e.homingDirection = seeking, float64(2*(value&1)-1)
		}
	}
}

func (e *Emulator) halt() {
	e.stepsPerS, e.fraction, e.ticking = 0, 0, false
	e.ticker.Stop()
}

func (e *Emulator) wake() {
	if speed, _ := e.goal(); !e.ticking && speed != 0 {
		e.ticking = true
		e.ticker.Set(e.timeline.Now() + emuTick)
	}
}

// limited reports the limit input of a direction.
func (e *Emulator) limited(direction float64) bool {
	var openEnd, closedEnd bool
	switch {
	case e.config.NoLimitInputs:
		return false
	case e.config.Stopped != nil && e.config.Stopped():
		return true
	case e.config.Switches != nil:
		openEnd, closedEnd = e.config.Switches()
	}
	if opens := (direction < 0) == e.config.Reversed; opens {
		return openEnd || e.motor.AtHome()
	}
	return closedEnd
}

// goal is the velocity to strive for, and the steps left if there is a position to stop at.
func (e *Emulator) goal() (stepsPerS, left float64) {
	top := float64(e.topSpeed) / 1e4
	if e.topSpeed <= 6 {
		top = 0
	}
	left = math.Inf(1)
	switch {
	case e.errorsNow != 0:
	case e.homingPhase == seeking:
		stepsPerS = e.homingDirection * e.config.HomingTowards
	case e.homingPhase == backingOff:
		stepsPerS = -e.homingDirection * e.config.HomingAway
	case e.planning == 2:
		stepsPerS = float64(e.wantedVelocity) / 1e4
	case e.planning == 1 && e.wantedPosition != e.steps:
		left = float64(e.wantedPosition) - float64(e.steps) - e.fraction
		decel := float64(e.braking()) / 100
		change := decel * emuTick.Seconds()
		// The speed at which, after this tick, there is just room to brake.
		stepsPerS = math.Copysign(math.Sqrt(change*change+2*decel*math.Abs(left))-change, left)
	}
	return max(-top, min(top, stepsPerS)), left
}

func (e *Emulator) tick() {
	e.ticker.Set(e.timeline.Now() + emuTick)
	if e.homingPhase == pausing {
		if e.timeline.Now() >= e.pauseEnd {
			e.homingPhase = backingOff
		}
		return
	}
	goal, left := e.goal()
	change := float64(e.braking()) / 100 * emuTick.Seconds()
	if goal*e.stepsPerS >= 0 && math.Abs(goal) > math.Abs(e.stepsPerS) {
		change = float64(e.accel) / 100 * emuTick.Seconds()
	}
	e.stepsPerS = max(e.stepsPerS-change, min(e.stepsPerS+change, goal))
	if e.stepsPerS == 0 && goal == 0 {
		e.halt()
		return
	}
	travel := e.stepsPerS * emuTick.Seconds()
	if math.Abs(left-travel) < 1e-3 {
		travel = left
	}
	e.fraction += travel
	e.makeSteps(math.Copysign(1, e.stepsPerS))
}

// makeSteps looks at the limit input before each step.
func (e *Emulator) makeSteps(direction float64) {
	for {
		switch {
		case e.homingPhase == backingOff && !e.limited(e.homingDirection):
			e.halt()
			e.homingPhase, e.steps, e.uncertain = notHoming, 0, false
			return
		case e.homingPhase == seeking && e.limited(direction):
			e.stepsPerS, e.fraction = 0, 0
			e.homingPhase, e.pauseEnd = pausing, e.timeline.Now()+20*time.Millisecond
			return
		case e.limited(direction):
			e.halt()
			e.uncertain = true
			return
		case direction*e.fraction < 1-1e-9:
			return
		}
		e.fraction -= direction
		e.steps += int32(direction)
		if e.config.Reversed {
			e.motor.Step(-int64(direction))
		} else {
			e.motor.Step(int64(direction))
		}
	}
}
