package grbl

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/plant"
	"github.com/springbench/springbench/drivers/internal/serialport"
)

const (
	// bootTime covers an Arduino's bootloader.
	bootTime = 2500 * time.Millisecond
	// resetTime covers the pauses of an alarm before the banner.
	resetTime = 1500 * time.Millisecond
	// answerTime covers a list of all settings.
	answerTime  = 700 * time.Millisecond
	statusTime  = 250 * time.Millisecond
	brakeLimit  = 10 * time.Second
	attempts    = 5
	longestList = 1000

	maxStepsPerS = 30_000
	// finestStepMM is the resolution of a status report.
	finestStepMM = 0.001
)

var errStartUp = drivers.Errorf("grbl.start_up_line",
	"the controller has a stored start-up line, which can move the axis after every reset: clear it by sending "+
		"$N0= and $N1= from a terminal")

// Open brakes the axis, empties the controller's queue, mends its settings and
// leaves it holding at position zero. It owns the port, and closes it if it fails.
func Open(port serialport.Port, clock plant.Clock, options Options) (*Axis, error) {
	a := &Axis{port: port, lines: serialport.NewLines(port, clock), clock: clock, options: options}
	if err := a.start(); err != nil {
		if errors.Is(err, errStartUp) {
			// The start-up line may already be running.
			err = errors.Join(err, a.realTime(feedHold))
		}
		return nil, errors.Join(fmt.Errorf("grbl: %w", err), port.Close())
	}
	return a, nil
}

func (a *Axis) start() error {
	if err := a.options.Check(maxStepsPerS); err != nil {
		return err
	}
	if a.options.StepMM < finestStepMM {
		return drivers.Errorf("grbl.step_too_fine",
			"GRBL reports to {finest:g} mm and cannot show a step of {step:g} mm: use fewer microsteps",
			finestStepMM, a.options.StepMM)
	}
	// The second reset makes $1=255 take effect.
	for _, step := range []func() error{a.greet, a.awaitRest, a.reset, a.checkStartUp, a.configure, a.reset, a.unlock} {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

// await reads until a line of the wanted kind, and reports whether one came. It blocks, so only Open and Close use it.
func (a *Axis) await(want kind, timeout time.Duration) (reply, bool, error) {
	for deadline := a.clock.Now() + timeout; a.clock.Now() < deadline; {
		line, err := a.lines.Next(deadline - a.clock.Now())
		if errors.Is(err, serialport.ErrTimeout) {
			break
		}
		if err != nil {
			return reply{}, false, err
		}
		switch r := parseReply(line); r.kind {
		case want:
			return r, true, nil
		case kindStartUp:
			return r, false, errStartUp
		}
	}
	return reply{}, false, nil
}

func (a *Axis) silent() error {
	return drivers.Errorf("grbl.silent",
		"{cause}: check the controller's cable and power, that it runs GRBL 1.1 or grblHAL, and its baud rate "+
			"({baud})", drivers.ErrSilent, a.port.Mode().Baud)
}

// insist sends a real-time byte until the wanted kind of line comes.
func (a *Axis) insist(b byte, want kind, timeout time.Duration) (reply, error) {
	for range 3 {
		if err := a.realTime(b); err != nil {
			return reply{}, err
		}
		if r, came, err := a.await(want, timeout); came || err != nil {
			return r, err
		}
	}
	return reply{}, a.silent()
}

func (a *Axis) status() (reply, error) { return a.insist(statusQuery, kindStatus, statusTime) }

func (a *Axis) reset() error {
	_, err := a.insist(softReset, kindBanner, resetTime)
	return err
}

// greet gets a first sign of life. Not every board restarts when its port is opened.
func (a *Axis) greet() error {
	if _, _, err := a.await(kindBanner, bootTime); err != nil {
		return err
	}
	r, err := a.status()
	switch {
	case errors.Is(err, drivers.ErrSilent):
		// While it homes, and after a limit alarm, GRBL hears nothing but a reset.
		return a.reset()
	case err != nil || r.state != stateIdle:
		return err
	}
	// A reset would run the stored start-up lines, so they are checked first. An earlier host may have died in the
	// middle of a line. The "@" makes that line invalid, whereas a bare newline would run it.
	if _, _, err := a.exchange("@"); err != nil {
		return err
	}
	if err := a.checkStartUp(); errors.Is(err, errStartUp) {
		return err
	}
	return nil
}

// awaitRest holds the feed until the axis stands, since a reset in motion drops the torque.
func (a *Axis) awaitRest() error {
	resting := 0
	for deadline := a.clock.Now() + brakeLimit; a.clock.Now() < deadline; a.clock.Sleep(movingPoll) {
		if err := a.realTime(feedHold); err != nil {
			return err
		}
		r, err := a.status()
		if err != nil {
			return err
		}
		resting++
		if r.state == stateJog || r.state == stateRun || r.state == stateBraking {
			resting = 0
		}
		if resting == 2 {
			return nil
		}
	}
	return drivers.Errorf("grbl.still_moving",
		"the axis still moves after {time}: press the emergency stop and check the controller", brakeLimit)
}

// exchange sends a line, and returns the lines before its answer and whether that was "ok".
func (a *Axis) exchange(command string) (lines []string, ok bool, err error) {
	if err := errors.Join(a.lines.Discard(), a.port.Write([]byte(command+"\n"))); err != nil {
		return nil, false, err
	}
	for deadline := a.clock.Now() + answerTime; len(lines) < longestList; {
		line, err := a.lines.Next(deadline - a.clock.Now())
		if errors.Is(err, serialport.ErrTimeout) {
			break
		}
		if err != nil {
			return nil, false, err
		}
		switch parseReply(line).kind {
		case kindOK:
			return lines, true, nil
		case kindError:
			return lines, false, nil
		case kindStatus:
		default:
			lines = append(lines, string(line))
		}
	}
	return lines, false, nil
}

// query asks until two answers agree, since the link has no checksum.
func (a *Axis) query(command string) ([]string, error) {
	var previous []string
	for range attempts {
		lines, ok, err := a.exchange(command)
		switch {
		case err != nil:
			return nil, err
		case ok && previous != nil && slices.Equal(lines, previous):
			return lines, nil
		case ok:
			previous = lines
		}
	}
	return nil, drivers.Errorf("grbl.unsteady", "no steady answer to {command}: {cause}", command, a.silent())
}

func (a *Axis) checkStartUp() error {
	lines, err := a.query("$N")
	for _, line := range lines {
		if name, text, _ := strings.Cut(line, "="); strings.HasPrefix(name, "$N") && text != "" {
			return errStartUp
		}
	}
	return err
}

// unlock lifts the lock of a board that has not been homed, and takes the position as zero.
func (a *Axis) unlock() error {
	var previous reply
	for range attempts {
		if _, _, err := a.exchange("$X"); err != nil {
			return err
		}
		r, err := a.status()
		if err != nil {
			return err
		}
		if r == previous && r.state == stateIdle && r.machine {
			a.origin, a.last, a.offSwitch = a.steps(r.value), r, !r.limit
			return nil
		}
		previous = r
	}
	return drivers.Errorf("grbl.locked",
		"the controller stays locked: release its emergency stop, door and hold inputs, and on grblHAL clear "+
			"\"homing on start-up required\" in $22")
}

// steps undoes the rounding of a reported position.
func (a *Axis) steps(mm float64) int64 { return int64(math.Round(mm * a.stepsPerMM)) }
