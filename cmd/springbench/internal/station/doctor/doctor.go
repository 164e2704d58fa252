// Package doctor tries a rig's devices one by one, and says what to look at when one is wrong.
package doctor

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/standards/message"

	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/drivers/hardware"
)

// Device names something that can be checked alone.
type Device string

// The devices. Broker is checked by whoever has the broker's settings.
const (
	// Board is the Raspberry Pi itself, and how its system is set up.
	Board       Device = "board"
	ADC         Device = "adc"
	Switches    Device = "switches"
	Stepper     Device = "stepper"
	Encoder     Device = "encoder"
	Thermometer Device = "thermometer"
	Oven        Device = "oven"
	Gauge       Device = "gauge"
	// Touch presses the platens together, to see which way the load cell counts. It runs only when asked for.
	Touch  Device = "touch"
	Broker Device = "broker"
)

// Devices lists them in the order of checking: nothing moves before the force and the switches have been seen.
func Devices() []Device {
	return []Device{Board, ADC, Switches, Stepper, Encoder, Thermometer, Oven, Gauge, Touch, Broker}
}

// Finding is the outcome of one check.
type Finding struct {
	Type   string `json:"type"`
	Device Device `json:"device"`
	OK     bool   `json:"ok"`
	// Message says what was measured, or what is wrong and what to look at.
	Message string `json:"message"`
	// Coded is the same sentence, for translation.
	Coded message.Message `json:"coded"`
	// Warning marks a finding that is OK, but has something in it to attend to.
	Warning bool `json:"warning,omitempty"`

	SamplesPerS  float64  `json:"samples_per_s,omitempty"`
	NoiseN       float64  `json:"noise_n,omitempty"`
	ZeroN        *float64 `json:"zero_n,omitempty"`
	MovedMM      *float64 `json:"moved_mm,omitempty"`
	Direction    string   `json:"direction,omitempty"`
	TemperatureC *float64 `json:"temperature_c,omitempty"`
}

// NewFinding is a finding without figures.
func NewFinding(device Device, found message.Message, err error) Finding {
	f := Finding{Device: device, Coded: found}
	f.conclude(err)
	return f
}

func (f *Finding) conclude(err error) {
	if f.Type, f.OK = "doctor", err == nil; err != nil {
		f.Coded = message.Of(err)
	}
	f.Message = strings.ReplaceAll(f.Coded.Text, "\n", "; ")
}

// ParseDevice reads a device's name.
func ParseDevice(name string) (Device, error) {
	if device := Device(name); name == "" || slices.Contains(Devices(), device) {
		return device, nil
	}
	return "", message.Errorf("doctor.unknown_device",
		"the device {device:q} is unknown: choose one of {devices}", name, strings.Trim(fmt.Sprint(Devices()), "[]"))
}

type checker struct {
	ctx    context.Context
	rig    *hardware.Rig
	config config.Rig
}

// Check tries the one device, or all that the rig has. Each is opened and closed by itself.
func Check(ctx context.Context, rig *hardware.Rig, file config.Rig, only Device) []Finding {
	c, w := checker{ctx, rig, file}, file.Wiring
	checks := []struct {
		device Device
		fitted bool
		moves  bool
		run    func(*Finding) error
	}{
		{Board, true, false, c.board},
		{ADC, true, false, c.adc},
		{Switches, true, false, c.switches},
		{Stepper, true, true, c.stepper},
		{Encoder, true, true, c.encoder},
		{Thermometer, w.Thermometer != nil, false, c.thermometer},
		{Oven, w.Oven != nil, false, c.oven},
		{Gauge, w.Gauge != nil, false, c.gauge},
		{Touch, false, true, c.touch},
	}
	var findings []Finding
	safe := true
	for _, check := range checks {
		if only != check.device && (only != "" || !check.fitted) || c.ctx.Err() != nil {
			continue
		}
		f := Finding{Device: check.device}
		if check.moves && !safe {
			f.conclude(message.Errorf("doctor.not_tried",
				"not tried, because it moves the rig: mend the above first (or clear the rig and use --only {device})",
				check.device))
		} else {
			err := check.run(&f)
			if closeErr := c.rig.Close(); err == nil {
				err = closeErr
			}
			f.conclude(err)
		}
		safe, findings = safe && f.OK, append(findings, f)
	}
	return findings
}

func (c checker) board(f *Finding) error {
	return f.judgeBoard(c.rig.InspectBoard(), batches.DateIsSynchronised())
}

func (f *Finding) judgeBoard(report hardware.BoardReport, dateIsSynchronised bool) error {
	if report.Problem == nil {
		// A bench works without a network, so a clock that is not synchronised is no failure.
		f.Warning = report.Unchecked != nil || !report.Emulated && !dateIsSynchronised
		f.Coded = describeBoard(report, dateIsSynchronised)
	}
	return report.Problem
}

func describeBoard(report hardware.BoardReport, dateIsSynchronised bool) message.Message {
	board, clock := report.Board.Title(), message.New("doctor.clock_synchronised", "the clock is synchronised")
	if !dateIsSynchronised {
		clock = message.New("doctor.clock_unsynchronised",
			"the clock is not synchronised, so records may get a wrong date: connect the network, "+
				"and see `timedatectl`")
	}
	switch {
	case report.Emulated && report.Unchecked != nil:
		return message.New("doctor.board_emulated_unchecked",
			"an emulated {board}, on which the rig file could not be checked in full: {cause}", board, report.Unchecked)
	case report.Emulated:
		return message.New("doctor.board_emulated", "an emulated {board}, on which the rig file can work", board)
	case report.Unchecked != nil:
		return message.New("doctor.board_unchecked",
			"a {board}, on which the rig file could not be checked in full: {cause}; {clock}",
			board, report.Unchecked, clock)
	}
	return message.New("doctor.board",
		"a {board}, on which the rig file can work; its buses and ports are on, free, and open to this user; {clock}",
		board, clock)
}
