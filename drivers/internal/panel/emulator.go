package panel

import (
	"time"

	"periph.io/x/conn/v3/gpio"

	"github.com/springbench/springbench/drivers/internal/fakebus"
	"github.com/springbench/springbench/drivers/internal/plant"
)

// Input names one of the emulated switches.
type Input int

// The switches.
const (
	EmergencyStop Input = iota
	Guard
	Limit
	Start
	inputCount
)

// The emulated button chatters for a few milliseconds as it closes and as it opens.
const (
	bounceFlips    = 5
	bounceInterval = time.Millisecond
)

// The emulated watchdog relay closes once the heartbeat has run for a while, and opens when it stands still.
const (
	relayPullIn  = 200 * time.Millisecond
	relayDropOut = 500 * time.Millisecond
)

// Emulator is the switches, lamps and heartbeat input of a rig. Each switch joins its line to 3.3 V.
type Emulator struct {
	time                  *plant.Timeline
	inputs                [inputCount]*fakebus.Pin
	operated, cut         [inputCount]bool
	pass, fail, heartbeat *fakebus.Pin

	// The heartbeat has run from firstBeat to lastBeat, if it has ever changed.
	hasBeaten           bool
	firstBeat, lastBeat time.Duration

	button    *plant.Timer
	flipsLeft int
	hold      time.Duration
}

// NewEmulator makes a panel on which nothing is pressed and the guard is shut.
func NewEmulator(timeline *plant.Timeline) *Emulator {
	pin := func(name string) *fakebus.Pin { return fakebus.NewPin(timeline, "emulated "+name) }
	e := &Emulator{
		time:   timeline,
		inputs: [inputCount]*fakebus.Pin{pin("emergency stop"), pin("guard"), pin("limit switch"), pin("start button")},
		pass:   pin("pass lamp"), fail: pin("fail lamp"), heartbeat: pin("heartbeat"),
	}
	e.button, e.heartbeat.Changed = timeline.NewTimer(e.flip), e.noteBeat
	for input := range inputCount {
		e.Set(input, false)
	}
	return e
}

// Pins are the lines to hand to New.
func (e *Emulator) Pins() Pins {
	return Pins{
		EmergencyStop: e.inputs[EmergencyStop], Guard: e.inputs[Guard], Limits: []gpio.PinIn{e.inputs[Limit]},
		Start: e.inputs[Start], PassLamp: e.pass, FailLamp: e.fail, Heartbeat: e.heartbeat,
	}
}

// Set operates or releases a switch. That opens a safety switch, and closes the start button.
func (e *Emulator) Set(input Input, operated bool) {
	e.operated[input] = operated
	if closed := operated == (input == Start); closed && !e.cut[input] {
		e.inputs[input].Drive(gpio.High)
	} else {
		e.inputs[input].Release()
	}
}

// Cut breaks a switch's wire for good.
func (e *Emulator) Cut(input Input) {
	e.cut[input] = true
	e.inputs[input].Release()
}

// FailReads makes the kernel refuse a switch's line from now on.
func (e *Emulator) FailReads(input Input) { e.inputs[input].Fail() }

// Unplug cuts every switch's wire.
func (e *Emulator) Unplug() {
	for input := range inputCount {
		e.Cut(input)
	}
}

// Press pushes the start button, which bounces, stays down for a time, and bounces again.
func (e *Emulator) Press(hold time.Duration) {
	e.operated[Start], e.flipsLeft, e.hold = false, 2*bounceFlips, hold
	e.flip()
}

func (e *Emulator) flip() {
	e.Set(Start, !e.operated[Start])
	e.flipsLeft--
	if e.flipsLeft == bounceFlips {
		e.button.Set(e.time.Now() + e.hold)
	} else if e.flipsLeft > 0 {
		e.button.Set(e.time.Now() + bounceInterval)
	}
}

// Lamps tells which lamps are lit.
func (e *Emulator) Lamps() (pass, fail bool) { return bool(e.pass.Level()), bool(e.fail.Level()) }

func (e *Emulator) noteBeat() {
	now := e.time.Now()
	if !e.hasBeaten || now-e.lastBeat > relayDropOut {
		e.firstBeat = now
	}
	e.hasBeaten, e.lastBeat = true, now
}

// RelayClosed reports the contact of the watchdog relay.
func (e *Emulator) RelayClosed() bool {
	return e.lastBeat-e.firstBeat >= relayPullIn && e.time.Now()-e.lastBeat <= relayDropOut
}

// HeartbeatAt is when the heartbeat line last changed, or zero if it never has.
func (e *Emulator) HeartbeatAt() time.Duration { return e.heartbeat.ChangedAt() }
