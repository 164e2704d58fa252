// Package panel is the rig's switches, lamps and heartbeat on GPIO lines.
//
// Each safety switch is normally closed and joins its line to 3.3 V, against a
// pull-down. Only a high level means "safe". The usual wiring, to ground against a
// pull-up, would not do: periph reports a failed read as low. This way a failed
// read, a broken wire and a wire chafed through to the frame all mean "stop".
package panel

import (
	"errors"
	"slices"
	"time"

	"periph.io/x/conn/v3/gpio"

	"github.com/springbench/springbench/drivers"
)

const (
	// debounceTime outlasts the bounce of a button or foot switch.
	debounceTime = 20 * time.Millisecond
	// pullInTime is how long the manual allows the watchdog relay and the safety relay to close.
	pullInTime = 500 * time.Millisecond
	// longestPause is the longest gap in the heartbeat after which the relay still counts as closed. It is well short
	// of the half second after which the relay opens.
	longestPause = 250 * time.Millisecond
)

var errClosed = errors.New("panel: it has been closed")

// Pins are the panel's lines. All but the emergency stop may be nil.
type Pins struct {
	EmergencyStop, Guard gpio.PinIn
	// Limits are the switches at the ends of the travel. They may also share one line, in series.
	Limits []gpio.PinIn
	// Start is normally open, and joins its line to 3.3 V.
	Start gpio.PinIn
	// PassLamp and FailLamp are high when lit.
	PassLamp, FailLamp gpio.PinOut
	// Heartbeat changes level with every Read, for a watchdog relay that drops out when it stands still.
	Heartbeat gpio.PinOut
}

// Device is a drivers.Interlocks, a drivers.Watchdog and a drivers.Panel.
type Device struct {
	pins   Pins
	clock  drivers.Clock
	closed bool
	// beat is kept here, because reading an output would turn it into an input.
	beat gpio.Level
	// The heartbeat has run without a pause from beatingSince to beatAt.
	beatingSince, beatAt time.Duration

	// The button's level has been seen since the time seenSince. steady is its last level that outlasted the bounce.
	seen, steady gpio.Level
	seenSince    time.Duration
}

var (
	_ drivers.Interlocks = (*Device)(nil)
	_ drivers.Watchdog   = (*Device)(nil)
	_ drivers.Panel      = (*Device)(nil)
)

// New claims the lines, with the outputs low.
func New(pins Pins, clock drivers.Clock) (*Device, error) {
	if pins.EmergencyStop == nil {
		return nil, drivers.Errorf("panel.no_emergency_stop",
			"panel: the emergency stop needs a line: wire a normally closed contact of it between 3.3 V and a GPIO")
	}
	for _, pin := range append([]gpio.PinIn{pins.EmergencyStop, pins.Guard, pins.Start}, pins.Limits...) {
		if pin == nil {
			continue
		}
		if err := pin.In(gpio.PullDown, gpio.NoEdge); err != nil {
			return nil, drivers.Errorf("panel.cannot_read",
				"panel: cannot read {line}: {cause}; check that nothing else uses the line", pin.Name(), err)
		}
	}
	d := &Device{pins: pins, clock: clock, seenSince: clock.Now()}
	// So far the heartbeat has only paused.
	d.beatAt = d.seenSince - 2*longestPause
	d.beatingSince = d.beatAt
	// A button that is held or jammed from the start has not been pressed.
	if pins.Start != nil {
		d.seen = closedContact(pins.Start)
		d.steady = d.seen
	}
	if err := d.lowerOutputs(); err != nil {
		return nil, err
	}
	return d, nil
}

// Read reports the safety switches without debouncing, since the first sign of a stop counts.
func (d *Device) Read() (drivers.InterlockState, error) {
	if d.closed {
		return drivers.InterlockState{EmergencyStop: true}, errClosed
	}
	now := d.clock.Now()
	if now-d.beatAt > longestPause {
		d.beatingSince = now
	}
	d.beat, d.beatAt = !d.beat, now
	return drivers.InterlockState{
		EmergencyStop: demandsStop(d.pins.EmergencyStop),
		GuardOpen:     demandsStop(d.pins.Guard),
		LimitSwitch:   slices.ContainsFunc(d.pins.Limits, demandsStop),
	}, drive(d.pins.Heartbeat, d.beat)
}

// RelayClosed goes by the time, since the relay has no contact that reports back. Without a heartbeat it is true.
func (d *Device) RelayClosed() bool {
	return d.pins.Heartbeat == nil || d.beatAt-d.beatingSince >= pullInTime && d.clock.Now()-d.beatAt <= longestPause
}

// StartPressed reports a press once the button has been seen down for the debounce time.
func (d *Device) StartPressed() (bool, error) {
	if d.closed {
		return false, errClosed
	}
	if d.pins.Start == nil {
		return false, nil
	}
	level, now := closedContact(d.pins.Start), d.clock.Now()
	if level != d.seen {
		d.seen, d.seenSince = level, now
	}
	if level == d.steady || now-d.seenSince < debounceTime {
		return false, nil
	}
	d.steady = level
	return level == gpio.High, nil
}

// Show lights one lamp or none. The other goes out first, so that a failure cannot leave both lit.
func (d *Device) Show(lamp drivers.Lamp) error {
	if d.closed {
		return errClosed
	}
	dark, other := d.pins.PassLamp, d.pins.FailLamp
	if lamp == drivers.LampPass {
		dark, other = other, dark
	}
	if err := drive(dark, gpio.Low); err != nil {
		return err
	}
	return drive(other, lamp != drivers.LampOff)
}

// Close puts the lamps out and stops the heartbeat low.
func (d *Device) Close() error {
	d.closed = true
	return d.lowerOutputs()
}

func (d *Device) lowerOutputs() error {
	return errors.Join(drive(d.pins.Heartbeat, gpio.Low), drive(d.pins.PassLamp, gpio.Low),
		drive(d.pins.FailLamp, gpio.Low))
}

func demandsStop(pin gpio.PinIn) bool { return pin != nil && closedContact(pin) == gpio.Low }

// closedContact also checks the pull, since periph gives a pull-up to a line that it has to claim again.
func closedContact(pin gpio.PinIn) gpio.Level { return pin.Read() && pin.Pull() == gpio.PullDown }

func drive(pin gpio.PinOut, level gpio.Level) error {
	if pin == nil {
		return nil
	}
	if err := pin.Out(level); err != nil {
		return drivers.Errorf("panel.cannot_drive",
			"panel: cannot drive {line}: {cause}; check that nothing else uses the line", pin.Name(), err)
	}
	return nil
}
