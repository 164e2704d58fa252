package tic

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/serialport"
	"github.com/springbench/springbench/drivers/internal/serialport/stepper"
)

// poller keeps one poll under way at a time. Replies have no header, so only their order shows which poll they answer.
// Polls are numbered, to tell whether a reply is older or newer than a command.
type poller struct {
	reply    [64]byte
	received int
	waiting  bool
	dueAt    time.Duration
	fedAt    time.Duration
	silence  stepper.Silence

	// confirmed is the last of the polls that showed all well.
	polls, confirmed int64
	// Only a poll later than restAfter can show rest, and no move starts until readyAfter is confirmed.
	restAfter, readyAfter int64
	// doubts counts the reports in a row that showed trouble.
	doubts int
	// revive makes the next poll clear a command time-out that came while the axis stood.
	revive bool
	// flags are those of the last report that showed all well.
	flags byte
}

func (a *Axis) service(now time.Duration) error {
	if err := a.collect(now); err != nil {
		return err
	}
	if a.silence.TooLong(now) {
		return drivers.Errorf("tic.silent", "{cause}: check the Tic's serial cable and its power", drivers.ErrSilent)
	}
	if a.homing && !a.braking &&
		(now > a.homingBy || math.Abs(a.options.MM(a.position-a.homingFrom)) > homingExcess*a.options.TravelMM) {
		return drivers.Errorf("tic.no_home",
			"homing did not end within the travel: check the home switch, and that its pin is set as the limit "+
				"on the opening side")
	}
	a.command(now)
	if a.waiting || !a.moving() && a.doubts == 0 && a.confirmed == a.polls && now-a.fedAt < stepper.RestPoll {
		return a.flush()
	}
	return a.poll(now)
}

func (a *Axis) poll(now time.Duration) error {
	if err := serialport.Discard(a.port, a.reply[:]); err != nil {
		return err
	}
	statusCommand := byte(cmdRead)
	if a.braking && a.polls > a.restAfter || a.revive {
		a.out.add32(cmdTargetVelocity, 0)
	}
	if a.revive {
		a.out.add(cmdExitSafeStart)
		statusCommand, a.revive = cmdReadAndClear, false
	}
	a.out.addPoll(statusCommand)
	err := a.flush()
	a.polls++
	a.waiting, a.received, a.fedAt = true, 0, now
	a.dueAt = a.sentBy + a.port.Mode().WireTime(pollReplyBytes(a.options.CRC)) + replySlack
	a.silence.Asked(now)
	return err
}

func (a *Axis) collect(now time.Duration) error {
	if !a.waiting {
		return nil
	}
	n, err := a.port.Read(a.reply[a.received:], 0)
	if err != nil {
		return err
	}
	a.received += n
	if a.received < pollReplyBytes(a.options.CRC) && now < a.dueAt {
		return nil
	}
	a.waiting = false
	r, ok := parseReport(a.reply[:a.received], a.options.CRC)
	if !ok || r.state == stateStarting {
		// The missing reply may still arrive, and would be mistaken for the next one.
		a.restAfter = a.polls + 1
		return nil
	}
	a.silence.Answered()
	return a.judge(r)
}

// judge believes trouble only when two reports in a row show it.
func (a *Axis) judge(r report) error {
	trouble := a.trouble(r)
	if trouble == nil {
		a.doubts, a.confirmed, a.flags = 0, a.polls, r.flags
		a.follow(r)
		return nil
	}
	a.doubts++
	a.readyAfter = a.polls + 1
	switch {
	case a.doubts < 2:
		return nil
	case errors.Is(trouble, errTimeout) && !a.driven && a.doubts < 5:
		// The Tic may take a moment to return to its normal state.
		a.revive = true
		return nil
	}
	return trouble
}

var (
	errTimeout = drivers.Errorf("tic.timed_out",
		"the Tic's command time-out has stopped the axis, because this program fell behind: check the computer's load")
	errRestart = drivers.Errorf("tic.restarted",
		"{cause}, or has lost its motor supply, and no longer knows its position: check the Tic's power",
		drivers.ErrRestarted)
)

func (a *Axis) trouble(r report) error {
	limit := byte(flagForwardLimit)
	if a.direction < 0 {
		limit = flagReverseLimit
	}
	lost := r.flags&flagUncertain != 0 && !a.homing
	if r.state != stateNormal || r.errors != 0 {
		if lost && r.history&(errorDeenergised|errorDriver) == 0 || r.history == errorSafeStart {
			return errRestart
		}
		return explain(r.history)
	}
	switch {
	case a.direction != 0 && !a.homing && r.flags&limit != 0, lost && r.flags&(flagForwardLimit|flagReverseLimit) != 0:
		return drivers.Errorf("tic.limit",
			"{cause}: release the rig and move away from the switch, or check its wire", drivers.ErrLimitSwitch)
	case lost:
		return errRestart
	case !a.driven && r.positions[0] != a.position && r.positions[1] != a.position:
		return drivers.Errorf("tic.moved_alone",
			"the Tic moved without a command: close any program that uses its USB port")
	}
	return nil
}

// explain names the gravest of the Tic's error bits.
func explain(bits uint16) error {
	switch {
	case bits&errorDriver != 0:
		return drivers.Errorf("tic.driver_tripped",
			"the Tic's motor driver has tripped: look for a short in the motor's wires, or lower the current")
	case bits&errorLowSupply != 0:
		return drivers.Errorf("tic.low_supply",
			"{cause}, or its motor supply is too low: check the supply and the emergency stop", drivers.ErrRestarted)
	case bits&errorDeenergised != 0:
		return drivers.Errorf("tic.switched_off",
			"the Tic was told to switch the motor off: close any program that uses its USB port")
	case bits&(errorKillSwitch|errorLine) != 0:
		return drivers.Errorf("tic.kill_switch",
			"the Tic's kill switch or ERR line is active: release it, or check its wire")
	case bits&errorSerial != 0:
		return drivers.Errorf("tic.damaged_command",
			"the Tic received a damaged command and stopped: shorten or shield its serial cable")
	case bits&errorTimeout != 0:
		return errTimeout
	}
	return drivers.Errorf("tic.error_bits",
		"the Tic will not run (error bits {bits}): look at its errors in the Tic Control Center",
		fmt.Sprintf("%#x", bits))
}

// follow takes the position from a healthy report.
func (a *Axis) follow(r report) {
	if !a.driven {
		return
	}
	here := r.positions[0]
	rests := r.still && a.polls > a.restAfter
	switch {
	case rests && a.homing && here == 0 && r.flags&(flagHoming|flagUncertain) == 0:
		a.homed = true
	case rests && a.homing && a.braking:
		// An abandoned search leaves the position marked as uncertain, which would pass for a restart.
		a.out.add32(cmdSetPosition, here)
	case rests && !a.homing && (a.braking || here == a.target):
	default:
		a.position = stepper.Reached(a.position, here, r.positions[1], a.direction)
		return
	}
	a.position, a.direction = here, 0
	a.driven, a.braking, a.homing = false, false, false
}
