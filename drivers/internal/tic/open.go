package tic

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/plant"
	"github.com/springbench/springbench/drivers/internal/serialport"
)

// Offsets and values of stored settings, which can be changed only over USB.
const (
	settingControlMode  = 0x01
	settingTimeout      = 0x09
	settingSerial       = 0x0B
	settingPins         = 0x3B
	settingSoftError    = 0x53
	settingHomingSpeeds = 0x61

	serialCRCBits = 0b011
	serial7Bit    = 0b100
	autoHomingBit = 0b010
	brakeAndHold  = 2

	pinFunctionBits = 0x0F
	pinForwardLimit = 8
	pinReverseLimit = 9
)

const (
	// shortestTimeout leaves room for a loop that runs ten times a second.
	shortestTimeout = 300 * time.Millisecond
	longestTimeout  = time.Second
	// slowestBaud still fits two polls into the silence limit.
	slowestBaud  = 9600
	readAttempts = 5
	brakeLimit   = 10 * time.Second
	startLimit   = time.Second
)

// Open brakes the axis, checks the Tic's stored settings, and leaves it holding
// at position zero. It owns the port, and closes it if it fails.
func Open(port serialport.Port, clock plant.Clock, options Options) (*Axis, error) {
	a := &Axis{port: port, clock: clock, options: options, out: batch{crc: options.CRC}}
	if err := a.start(); err != nil {
		return nil, errors.Join(fmt.Errorf("tic: %w", err), port.Close())
	}
	return a, nil
}

func (a *Axis) start() (err error) {
	if a.setup, err = a.options.setup(); err != nil {
		return err
	}
	if baud := a.port.Mode().Baud; baud < slowestBaud {
		return drivers.Errorf("tic.slow_baud", "{baud} baud is too slow to watch the axis: set the Tic to 115200", baud)
	}
	// The Tic keeps an old target through errors and changes of host, so that target is cleared before anything else.
	a.out.add32(cmdTargetVelocity, 0)
	if err := a.flush(); err != nil {
		return err
	}
	// Replies to an earlier host may still be on their way.
	a.clock.Sleep(2 * replySlack)
	steps := []func() error{a.checkFraming, a.checkSettings, a.findLimitPins, a.awaitRest, a.configure, a.energise}
	for _, step := range steps {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

// read sends what is batched and asks until two answers agree. It blocks, so only Open uses it.
func (a *Axis) read(command, offset byte, length int, checked bool) ([]byte, error) {
	var previous []byte
	for range readAttempts {
		if err := serialport.Discard(a.port, a.reply[:]); err != nil {
			return nil, err
		}
		a.out.add(cmdKeepAlive)
		a.out.add(command, offset, byte(length))
		if err := a.flush(); err != nil {
			return nil, err
		}
		reply := make([]byte, length, length+1)
		if checked {
			reply = reply[:length+1]
		}
		wait := a.sentBy - a.clock.Now() + a.port.Mode().WireTime(len(reply)) + 3*replySlack
		err := serialport.ReadFull(a.port, a.clock, reply, wait)
		if err != nil && !errors.Is(err, serialport.ErrTimeout) {
			return nil, err
		}
		// A reply may be longer than expected while the framing is still unknown.
		a.clock.Sleep(a.port.Mode().WireTime(3))
		if err != nil || checked && crc7(reply[:length]) != reply[length] {
			continue
		}
		if bytes.Equal(reply, previous) {
			return reply[:length], nil
		}
		previous = reply
	}
	return nil, drivers.Errorf("tic.absent",
		"{cause}: check the Tic's power, that TX and RX are crossed, and that its baud rate ({baud}) and CRC "+
			"({crc}) are as in the rig file", drivers.ErrSilent, a.port.Mode().Baud, fmt.Sprintf("%t", a.options.CRC))
}

func (a *Axis) checkFraming() error {
	value, err := a.read(cmdReadSetting, settingSerial, 1, false)
	if err != nil {
		return err
	}
	var want byte
	if a.options.CRC {
		want = serialCRCBits
	}
	switch {
	case value[0]&serial7Bit != 0:
		return drivers.Errorf("tic.seven_bit",
			"the Tic sends 7-bit replies: connect it by USB and switch them off in the Tic Control Center")
	case value[0]&serialCRCBits != want:
		return drivers.Errorf("tic.crc_differs",
			"the Tic differs from the rig file in its use of CRC: connect it by USB and switch CRC on, or off, "+
				"for both commands and responses in the Tic Control Center")
	}
	return nil
}

func (a *Axis) checkSettings() error {
	general, err := a.read(cmdReadSetting, settingControlMode, settingTimeout+2-settingControlMode, a.options.CRC)
	if err != nil {
		return err
	}
	response, err := a.read(cmdReadSetting, settingSoftError, 1, a.options.CRC)
	if err != nil {
		return err
	}
	speeds, err := a.read(cmdReadSetting, settingHomingSpeeds, 8, a.options.CRC)
	if err != nil {
		return err
	}
	a.homingTowards = int64(binary.LittleEndian.Uint32(speeds))
	a.homingAway = int64(binary.LittleEndian.Uint32(speeds[4:]))
	timeoutMS := binary.LittleEndian.Uint16(general[settingTimeout-settingControlMode:])
	a.timeout = time.Duration(timeoutMS) * time.Millisecond
	switch {
	case general[0] != 0:
		return drivers.Errorf("tic.control_mode",
			"the Tic ignores serial commands: connect it by USB and set the control mode to \"Serial / I²C / "+
				"USB\" in the Tic Control Center")
	case general[1]&autoHomingBit != 0:
		return drivers.Errorf("tic.auto_homing",
			"the Tic would home by itself: connect it by USB and switch automatic homing off in the Tic "+
				"Control Center")
	case general[2] != 0:
		return drivers.Errorf("tic.no_safe_start",
			"the Tic would move on by itself after an error: connect it by USB and clear \"Disable safe "+
				"start\" in the Tic Control Center")
	case a.timeout < shortestTimeout || a.timeout > longestTimeout:
		return drivers.Errorf("tic.bad_timeout",
			"the Tic has a command time-out of {time}, where 0s is none: connect it by USB and set it between "+
				"0.3 and 1 s in the Tic Control Center", a.timeout)
	case response[0] != brakeAndHold:
		return drivers.Errorf("tic.error_response",
			"the Tic would not brake and hold on an error: connect it by USB and set the soft error response "+
				"to \"Decelerate to hold\" in the Tic Control Center")
	}
	return nil
}

// findLimitPins refuses nothing, since a Tic without limit inputs can still be driven. The doctor judges them.
func (a *Axis) findLimitPins() error {
	names := [...]string{"SCL", "SDA", "TX", "RX", "RC"}
	pins, err := a.read(cmdReadSetting, settingPins, len(names), a.options.CRC)
	for i, pin := range pins {
		switch pin & pinFunctionBits {
		case pinForwardLimit:
			a.forwardPin = names[i]
		case pinReverseLimit:
			a.reversePin = names[i]
		}
	}
	return err
}

func (a *Axis) awaitRest() error {
	for deadline := a.clock.Now() + brakeLimit; a.clock.Now() < deadline; {
		a.out.add32(cmdTargetVelocity, 0)
		// Readings of a braking axis do not agree, which is no failure here.
		velocity, err := a.read(cmdRead, varMotion+4, 4, a.options.CRC)
		if err == nil && binary.LittleEndian.Uint32(velocity) == 0 {
			return nil
		}
		a.clock.Sleep(replySlack)
	}
	return drivers.Errorf("tic.still_moving",
		"the axis was not seen to stand within {time}: press the emergency stop and check the Tic and its cable",
		brakeLimit)
}

// configure reads everything back, because the Tic acknowledges nothing.
func (a *Axis) configure() error {
	s := a.setup
	a.out.add32(cmdStartingSpeed, 0)
	a.out.add32(cmdTopSpeed, s.topSpeed)
	a.out.add32(cmdDeceleration, s.accel)
	a.out.add32(cmdAcceleration, s.accel)
	a.out.add(cmdStepMode, s.stepMode)
	a.out.add(cmdCurrent, s.current)
	a.speed = s.topSpeed
	pair := func(first, second int64) []byte {
		return binary.LittleEndian.AppendUint64(nil, uint64(second<<32|first))
	}
	for _, block := range []struct {
		offset byte
		want   []byte
	}{
		{varStartingSpeed, pair(0, s.topSpeed)},
		{varDeceleration, pair(s.accel, s.accel)},
		{varStepMode, []byte{s.stepMode, s.current}},
	} {
		got, err := a.read(cmdRead, block.offset, len(block.want), a.options.CRC)
		if err != nil {
			return err
		}
		if !bytes.Equal(got, block.want) {
			return drivers.Errorf("tic.settings_refused",
				"the Tic did not take its speed, acceleration, step mode or current (sent {sent}, read {got}): "+
					"check that it is a {model}",
				fmt.Sprintf("% X", block.want), fmt.Sprintf("% X", got), a.options.Model)
		}
	}
	return nil
}

func (a *Axis) energise() error {
	var r report
	a.out.add(cmdClearDriver)
	for deadline := a.clock.Now() + startLimit; a.clock.Now() < deadline; a.clock.Sleep(replySlack) {
		a.out.add32(cmdTargetVelocity, 0)
		a.out.add(cmdEnergise)
		a.out.add32(cmdSetPosition, 0)
		a.out.add(cmdExitSafeStart)
		status, err := a.read(cmdReadAndClear, varStatus, 4, a.options.CRC)
		if err != nil {
			return err
		}
		r = report{state: status[0], flags: status[1], history: binary.LittleEndian.Uint16(status[2:])}
		if r.state == stateNormal && r.flags&flagUncertain == 0 {
			a.fedAt, a.flags = a.clock.Now(), r.flags
			return nil
		}
	}
	return explain(r.history)
}
