package grbl

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/springbench/springbench/drivers"
)

// The settings that the driver rests on.
const (
	setIdleDelay     = 1
	setReport        = 10
	setInches        = 13
	setSoftLimits    = 20
	setHardLimits    = 21
	setHoming        = 22
	setHomeDirection = 23
	setHomeSlow      = 24
	setHomeFast      = 25
	setPullOff       = 27
	setStepsPerMM    = 100
	setTopSpeed      = 110
	setAcceleration  = 120
	setTravel        = 130
	setAutoReport    = 481
)

// writePause follows each write, because the EEPROM blocks the serial port.
const writePause = 50 * time.Millisecond

type settings map[int]float64

type setting struct {
	number int
	value  float64
}

// differs allows for three printed decimals of a 32-bit float.
func (s setting) differs(stored settings) bool {
	value, listed := stored[s.number]
	return !listed || math.Abs(value-s.value) > 0.0006+2e-7*s.value
}

// firmware is what the controller says that it runs.
type firmware struct {
	hal bool
	// build is its date, as in 20260817.
	build string
}

var buildDate = regexp.MustCompile(`\[VER:1\.1\w*\.(\d{8})`)

// hangsOnWrites reports the builds of grblHAL that hang on a setting written after a reset, as ours always are.
// https://github.com/grblHAL/core/issues/1004
func (f firmware) hangsOnWrites() bool {
	return f.hal && f.build >= "20260718" && f.build <= "20260817"
}

// identify must run before any setting is written, because the same setting number has other meanings in other
// firmware.
func (a *Axis) identify() (firmware, error) {
	lines, err := a.query("$I")
	if err != nil {
		return firmware{}, err
	}
	identity := strings.Join(lines, " ")
	if !strings.Contains(identity, "[VER:1.1") || strings.Contains(identity, "FluidNC") {
		return firmware{}, drivers.Errorf("grbl.other_firmware",
			"the controller calls itself {identity:q}: load GRBL 1.1 or grblHAL", identity)
	}
	found := firmware{hal: strings.Contains(identity, "[FIRMWARE:grblHAL]")}
	if match := buildDate.FindStringSubmatch(identity); match != nil {
		found.build = match[1]
	}
	return found, nil
}

func (a *Axis) readSettings() (settings, error) {
	lines, err := a.query("$$")
	stored := settings{}
	for _, line := range lines {
		if r := parseReply([]byte(line)); r.kind == kindSetting {
			stored[r.number] = r.value
		}
	}
	return stored, err
}

func (a *Axis) wanted(stored settings, hal bool) []setting {
	o := a.options
	homeDirection := int(stored[setHomeDirection]) &^ 1
	if o.Reversed {
		homeDirection |= 1
	}
	wanted := []setting{
		{setIdleDelay, 255},
		// Only the bit for machine positions: grblHAL keeps much else in this mask.
		{setReport, float64(int(stored[setReport]) | 1)},
		{setInches, 0},
		// A limit alarm switches the motor off, so the driver watches travel and switch itself.
		{setSoftLimits, 0},
		{setHardLimits, 0},
		{setHomeDirection, float64(homeDirection)},
		{setHomeFast, min(stored[setHomeFast], 60*o.MaxSpeedMMPerS)},
		{setStepsPerMM, 1 / o.StepMM},
		{setTopSpeed, 60 * o.MaxSpeedMMPerS},
		{setAcceleration, o.AccelMMPerS2},
		{setTravel, o.TravelMM},
	}
	if !hal {
		// With homing on, GRBL powers up locked, so a jog that crosses a restart is refused.
		wanted = append(wanted, setting{setHoming, 1})
	} else if _, listed := stored[setAutoReport]; listed {
		wanted = append(wanted, setting{setAutoReport, 0})
	}
	return wanted
}

// configure writes only what differs, to spare the EEPROM, and reads it back.
func (a *Axis) configure() error {
	found, err := a.identify()
	if err != nil {
		return err
	}
	stored, err := a.readSettings()
	if err != nil {
		return err
	}
	wanted := a.wanted(stored, found.hal)
	var writes []string
	for _, s := range wanted {
		if s.differs(stored) {
			value := strconv.FormatFloat(math.Round(s.value*1000)/1000, 'f', -1, 64)
			writes = append(writes, fmt.Sprintf("$%d=%s", s.number, value))
		}
	}
	if len(writes) > 0 && found.hangsOnWrites() {
		return drivers.Errorf("grbl.hanging_build",
			"grblHAL build {build} hangs when a setting is written after a reset: load a later build, or "+
				"switch the controller off and on and send it these lines from a terminal: {lines}",
			found.build, strings.Join(writes, " "))
	}
	for _, write := range writes {
		if _, _, err := a.exchange(write); err != nil {
			return err
		}
		a.clock.Sleep(writePause)
	}
	if stored, err = a.readSettings(); err != nil {
		return err
	}
	for _, s := range wanted {
		if s.differs(stored) {
			return drivers.Errorf("grbl.setting_refused",
				"the controller keeps ${number}={value:g} where {wanted:g} is needed: set it from a terminal, "+
					"and see what it answers", s.number, stored[s.number], s.value)
		}
	}
	a.stored, a.stepsPerMM = stored, stored[setStepsPerMM]
	return nil
}

// homingTime follows the firmware's cycle: it gives up after 1.5 times the
// travel, and looks for the switch again over five times the pull-off.
func (s settings) homingTime() (time.Duration, error) {
	if int(s[setHoming])&1 == 0 || s[setHomeFast] <= 0 || s[setHomeSlow] <= 0 {
		return 0, drivers.Errorf("grbl.homing_off",
			"grbl: homing is off in the controller: switch it on with $22, and give it speeds in $24 and $25")
	}
	minutes := (1.5*s[setTravel]+2*s[setPullOff])/s[setHomeFast] + 5*s[setPullOff]/s[setHomeSlow]
	return time.Duration(minutes*float64(time.Minute)) + 5*time.Second, nil
}
