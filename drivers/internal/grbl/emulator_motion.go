package grbl

import (
	"cmp"
	"math"
	"time"
)

const (
	emuTick = time.Millisecond
	// emuPrepared is how many ticks of steps the firmware prepares in advance. Once prepared, they cannot be cancelled.
	emuPrepared = 50
	// emuSlowest is the rate at which the step timer overflows.
	emuSlowest = 30.5
)

type block struct {
	end       int64
	stepsPerS float64
}

// planner runs ahead of the motor, and leaves it one step count for each tick.
type planner struct {
	blocks        []block
	at, stepsPerS float64
	// made is the position at, in whole steps.
	made     int64
	prepared []int64
	ticking  bool
	// holding is a feed hold or a cancel; stopped says that its braking is all prepared.
	holding, stopped bool
	// tripped raises the soft limit's alarm at standstill.
	tripped bool
	// seeking ends the move at once when the switch closes.
	seeking bool
}

func (e *Emulator) positionMM() float64 { return float64(e.steps) / e.eeprom[100] }

func (e *Emulator) slots() int {
	if e.config.HAL {
		return 100
	}
	return 15
}

func (e *Emulator) plan(end int64, feed float64, jog bool) {
	if !e.ticking && len(e.blocks) == 0 {
		e.at, e.made = float64(e.steps), e.steps
	}
	from := e.made
	if len(e.blocks) > 0 {
		from = e.blocks[len(e.blocks)-1].end
	}
	if e.stranded != nil {
		from = e.stranded.end
	}
	if end == from {
		return
	}
	next := block{end, feed / 60 * e.eeprom[100]}
	if e.stranded != nil {
		e.blocks, e.stranded = append(e.blocks, *e.stranded), nil
	} else if jog && e.strands(max(end-from, from-end)) {
		e.stranded = &next
		return
	}
	// If a jog is planned just as the last step goes out, the firmware misses the end of the cycle and runs it as an
	// ordinary move.
	missed := e.ticking && len(e.blocks) == 0 && len(e.prepared) == 1 && !e.config.HAL
	e.blocks = append(e.blocks, next)
	switch {
	case e.status == "Home":
	case jog && !missed:
		e.status = "Jog"
	default:
		e.status = "Run"
	}
	e.startCycle()
	if e.cancelUponPlan {
		e.cancel()
	}
}

func (e *Emulator) strands(steps int64) bool {
	const tinySteps = 4
	if e.config.HAL || e.config.StrandEvery == 0 || len(e.blocks) > 0 || steps > tinySteps {
		return false
	}
	e.tinyJogs++
	return e.tinyJogs%e.config.StrandEvery == 0
}

func (e *Emulator) startCycle() {
	if !e.ticking {
		e.ticking = true
		e.idler.Stop()
		e.motor.Energise(true)
		e.ticker.Set(e.timeline.Now() + emuTick)
	}
	for len(e.prepared) < emuPrepared && len(e.blocks) > 0 && !e.stopped {
		e.prepare()
	}
}

// prepare plans one tick, at a speed from which every later block can be kept to.
func (e *Emulator) prepare() {
	accel := e.eeprom[120] * e.eeprom[100]
	direction := int64(cmp.Compare(e.blocks[0].end, e.made))
	limit, last := math.Inf(1), e.made
	for i, b := range e.blocks {
		if int64(cmp.Compare(b.end, last)) != direction {
			break
		}
		room := math.Abs(float64(last)-e.at) * float64(min(i, 1))
		limit, last = min(limit, math.Sqrt(b.stepsPerS*b.stepsPerS+2*accel*room)), b.end
	}
	left, change := math.Abs(float64(last)-e.at), accel*emuTick.Seconds()
	limit = min(limit, math.Sqrt(2*accel*left))
	if e.holding {
		limit = min(limit, e.stepsPerS-change)
	}
	e.stepsPerS = max(0, min(limit, e.stepsPerS+change))
	e.at += float64(direction) * max(e.stepsPerS, emuSlowest) * emuTick.Seconds()
	if float64(direction)*(e.at-float64(last)) >= 0 {
		e.at, e.stepsPerS = float64(last), 0
	}
	e.made += int64(e.at - float64(e.made))
	for len(e.blocks) > 0 && direction*(e.blocks[0].end-e.made) <= 0 {
		done := e.blocks[0].end
		if e.blocks = e.blocks[1:]; done == last {
			break
		}
	}
	e.prepared = append(e.prepared, e.made)
	e.stopped = e.holding && e.stepsPerS == 0
}

func (e *Emulator) tick() {
	if len(e.prepared) > 0 {
		to := e.prepared[0]
		e.prepared = e.prepared[1:]
		e.stepTo(to)
	}
	if e.dead {
		return
	}
	e.startCycle()
	if len(e.prepared) > 0 {
		e.ticker.Set(e.timeline.Now() + emuTick)
	} else {
		e.endCycle()
	}
	e.loop()
}

func (e *Emulator) stepTo(to int64) {
	for e.steps != to {
		step, wasHome := int64(cmp.Compare(to, e.steps)), e.motor.AtHome()
		if e.seeking && wasHome {
			e.planner = planner{ticking: true}
			return
		}
		e.steps += step
		if e.config.Reversed != (int(e.eeprom[3])&1 != 0) {
			step = -step
		}
		e.motor.Step(step)
		if e.eeprom[21] != 0 && e.status != "Home" && e.motor.AtHome() != wasHome {
			e.alarm("ALARM:1", e.awaitReset)
			return
		}
	}
}

func (e *Emulator) endCycle() {
	e.ticking = false
	switch {
	case e.tripped:
		e.alarm("ALARM:2", e.awaitReset)
		return
	case e.status == "Home":
		return
	case e.status == "Hold:1":
		e.status = "Hold:0"
	default:
		if e.holding {
			e.targetMM, e.stranded = e.positionMM(), nil
		}
		e.status, e.planner = "Idle", planner{}
	}
	e.rest()
}

func (e *Emulator) rest() {
	if e.eeprom[1] != 255 {
		e.idler.Set(e.timeline.Now() + time.Duration(e.eeprom[1])*time.Millisecond)
	}
}

func (e *Emulator) hold() {
	switch e.status {
	case "Idle":
		e.status, e.holding = "Hold:0", true
	case "Run":
		e.status, e.holding = "Hold:1", true
	case "Jog":
		e.holding = true
	}
}

func (e *Emulator) resume() {
	if e.status != "Hold:0" {
		return
	}
	e.status, e.holding, e.stopped = "Idle", false, false
	if len(e.blocks) > 0 {
		e.status = "Run"
		e.startCycle()
	}
}

// cancel handles the jog-cancel command. GRBL ignores it unless a jog is running. grblHAL also clears its input, and
// cancels a jog that it is still parsing.
func (e *Emulator) cancel() {
	e.cancelUponPlan = false
	if e.status == "Jog" {
		e.holding = true
	}
	if e.config.HAL {
		e.received, e.current = e.received[:0], e.current[:0]
		e.cancelUponPlan = e.running && e.status == "Idle" && e.jogLine
	}
}

func (e *Emulator) softLimit() {
	if !e.ticking {
		e.alarm("ALARM:2", e.awaitReset)
		return
	}
	e.hold()
	e.tripped = true
}

// home seeks, pulls off, seeks slowly and pulls off again. Each move counts from zero.
func (e *Emulator) home() {
	e.status, e.mute = "Home", true
	if e.config.HomesZFirst {
		e.after(time.Duration(1.5*e.eeprom[132]/e.eeprom[25]*float64(time.Minute)), func() {
			e.alarm("ALARM:9", e.restart)
		})
		return
	}
	pullOff, fast := e.eeprom[27], e.eeprom[25]
	e.homingMove(1.5*e.eeprom[130], fast, func() {
		e.homingMove(-pullOff, fast, func() {
			e.homingMove(5*pullOff, e.eeprom[24], func() { e.homingMove(-pullOff, fast, e.homed) })
		})
	})
}

func (e *Emulator) homesNegative() bool { return int(e.eeprom[23])&1 != 0 }

func (e *Emulator) homingMove(towardsMM, feed float64, then func()) {
	end := int64(math.Round(towardsMM * e.eeprom[100]))
	if e.homesNegative() {
		end = -end
	}
	e.steps, e.planner = 0, planner{seeking: towardsMM > 0}
	e.plan(end, min(feed, e.eeprom[110]), false)
	e.when(func() bool { return !e.ticking }, func() {
		switch {
		case towardsMM > 0 && !e.motor.AtHome():
			e.alarm("ALARM:9", e.restart)
		case towardsMM < 0 && e.motor.AtHome():
			e.alarm("ALARM:8", e.restart)
		default:
			e.after(time.Duration(e.eeprom[26])*time.Millisecond, then)
		}
	})
}

func (e *Emulator) homed() {
	e.targetMM = -e.eeprom[27]
	if e.homesNegative() {
		e.targetMM = e.eeprom[27] - e.eeprom[130]
	}
	e.steps, e.mute = int64(math.Round(e.targetMM*e.eeprom[100])), false
	e.report()
	e.status = "Idle"
	e.rest()
	e.answer(0)
}
