package fakebus

import (
	"errors"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/physic"

	"github.com/springbench/springbench/drivers/internal/plant"
)

const (
	// edgeQueueLength is how many events the kernel keeps for a line.
	edgeQueueLength = 16
	// forever stands in for a wait without end, so that a test fails instead of hanging.
	forever = time.Hour
)

var errIoctl = errors.New("ioctl: input/output error")

type direction int

const (
	unclaimed direction = iota
	input
	output
)

// Pin is a gpio.PinIO that reproduces the surprising behaviour of periph's gpioioctl lines, as of v3.8.5.
type Pin struct {
	// Changed, if set, is called after each change of the level.
	Changed func()

	name      string
	time      *plant.Timeline
	direction direction
	pull      gpio.Pull
	edge      gpio.Edge
	edges     int

	// driven says that the far end holds the line at farLevel.
	driven             bool
	farLevel, outLevel gpio.Level
	level              gpio.Level
	changedAt          time.Duration
	failed, deaf       bool
}

// NewPin makes a line with nothing connected to it.
func NewPin(timeline *plant.Timeline, name string) *Pin { return &Pin{name: name, time: timeline} }

// Drive holds the line at a level from the far end.
func (p *Pin) Drive(level gpio.Level) {
	p.driven, p.farLevel = true, level
	p.settle()
}

// Release leaves the line to its pull resistor.
func (p *Pin) Release() {
	p.driven = false
	p.settle()
}

// Level is what the far end sees.
func (p *Pin) Level() gpio.Level { return p.level }

// ChangedAt is when the level last changed.
func (p *Pin) ChangedAt() time.Duration { return p.changedAt }

// Fail makes every system call on the line fail from now on.
func (p *Pin) Fail() { p.failed = true }

// LoseEdges makes WaitForEdge return false at once, as on a kernel that periph does not match.
func (p *Pin) LoseEdges() { p.deaf = true }

func (p *Pin) settle() {
	level := gpio.Level(p.pull == gpio.PullUp)
	if p.direction == output {
		level = p.outLevel
	} else if p.driven {
		level = p.farLevel
	}
	if level == p.level {
		return
	}
	p.level, p.changedAt = level, p.time.Now()
	rose := bool(level)
	if p.edge == gpio.BothEdges || p.edge == gpio.RisingEdge && rose || p.edge == gpio.FallingEdge && !rose {
		p.edges = min(p.edges+1, edgeQueueLength)
	}
	if p.Changed != nil {
		p.Changed()
	}
}

// In makes the line an input.
func (p *Pin) In(pull gpio.Pull, edge gpio.Edge) error {
	if p.failed {
		return errIoctl
	}
	p.direction, p.pull, p.edge = input, pull, edge
	p.settle()
	return nil
}

// Read turns anything but an input into one with a pull-up, and gives Low when it fails.
func (p *Pin) Read() gpio.Level {
	if p.failed || p.direction != input && p.In(gpio.PullUp, gpio.NoEdge) != nil {
		return gpio.Low
	}
	return p.level
}

// WaitForEdge takes one queued edge, however old. A negative timeout does not wait, and zero never ends.
func (p *Pin) WaitForEdge(timeout time.Duration) bool {
	if p.failed || p.deaf || p.edge == gpio.NoEdge || timeout < 0 {
		return false
	}
	if timeout == 0 {
		timeout = forever
	}
	if !p.time.SleepUntil(timeout, func() bool { return p.edges > 0 }) {
		return false
	}
	p.edges--
	return true
}

// Out drives the line. A line that was not yet an output goes low first.
func (p *Pin) Out(level gpio.Level) error {
	if p.failed {
		return errIoctl
	}
	if p.direction != output {
		p.direction, p.pull, p.edge, p.outLevel = output, gpio.PullNoChange, gpio.NoEdge, gpio.Low
		p.settle()
	}
	p.outLevel = level
	p.settle()
	return nil
}

// Function reads the line. Like Read, it therefore turns an output into an input.
func (p *Pin) Function() string { return "In/" + p.Read().String() }

// PWM fails, as on a Pi 5.
func (p *Pin) PWM(gpio.Duty, physic.Frequency) error { return errors.New("the line has no PWM") }

// Pull is the resistor last asked for.
func (p *Pin) Pull() gpio.Pull { return p.pull }

// DefaultPull is not known to the character device.
func (p *Pin) DefaultPull() gpio.Pull { return gpio.PullNoChange }

// Halt does nothing: it would only end a wait that is under way.
func (p *Pin) Halt() error { return nil }

// Name says what the line is wired to.
func (p *Pin) Name() string { return p.name }

// Number is -1, for a line on no chip.
func (p *Pin) Number() int { return -1 }

func (p *Pin) String() string { return p.name }
