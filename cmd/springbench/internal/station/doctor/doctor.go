// Package doctor tries a rig's devices one by one, and says what to look at when one is wrong.
package doctor

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/drivers/hardware"
)

// Device names something that can be checked alone.
type Device string

// The devices. Broker is checked by whoever has the broker's settings.
const (
	ADC         Device = "adc"
	Switches    Device = "switches"
	Stepper     Device = "stepper"
	Encoder     Device = "encoder"
	Thermometer Device = "thermometer"
	Oven        Device = "oven"
	Gauge       Device = "gauge"
	// Touch closes the platens lightly, to see which way the load cell counts. It runs only when asked for.
	Touch  Device = "touch"
	Broker Device = "broker"
)

// Devices lists them in the order of checking: nothing moves before the force and the switches have been seen.
func Devices() []Device {
	return []Device{ADC, Switches, Stepper, Encoder, Thermometer, Oven, Gauge, Touch, Broker}
}

// Finding is the outcome of one check.
type Finding struct {
	Type   string `json:"type"`
	Device Device `json:"device"`
	OK     bool   `json:"ok"`
	// Message says what was measured, or what is wrong and what to look at.
	Message string `json:"message"`

	SamplesPerS  float64  `json:"samples_per_s,omitempty"`
	NoiseN       float64  `json:"noise_n,omitempty"`
	ZeroN        *float64 `json:"zero_n,omitempty"`
	MovedMM      *float64 `json:"moved_mm,omitempty"`
	Direction    string   `json:"direction,omitempty"`
	TemperatureC *float64 `json:"temperature_c,omitempty"`
}

// NewFinding is a finding without figures.
func NewFinding(device Device, message string, err error) Finding {
	f := Finding{Device: device, Message: message}
	f.conclude(err)
	return f
}

func (f *Finding) conclude(err error) {
	if f.Type, f.OK = "doctor", err == nil; err != nil {
		f.Message = strings.ReplaceAll(err.Error(), "\n", "; ")
	}
}

// ParseDevice reads a device's name.
func ParseDevice(name string) (Device, error) {
	if device := Device(name); name == "" || slices.Contains(Devices(), device) {
		return device, nil
	}
	return "", fmt.Errorf("the device %q is unknown: choose one of %s", name, strings.Trim(fmt.Sprint(Devices()), "[]"))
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
		{ADC, true, false, c.adc}, {Switches, true, false, c.switches}, {Stepper, true, true, c.stepper}, {Encoder, true, true, c.encoder},
		{Thermometer, w.Thermometer != nil, false, c.thermometer}, {Oven, w.Oven != nil, false, c.oven},
		{Gauge, w.Gauge != nil, false, c.gauge}, {Touch, false, true, c.touch},
	}
	var findings []Finding
	safe := true
	for _, check := range checks {
		if only != check.device && (only != "" || !check.fitted) || ctx.Err() != nil {
			continue
		}
		f := Finding{Device: check.device}
		if check.moves && !safe {
			f.conclude(fmt.Errorf("not tried, because it moves the rig: mend the above first, or clear the rig and use --only %s", check.device))
		} else {
			err := check.run(&f)
			if closeErr := rig.Close(); err == nil {
				err = closeErr
			}
			f.conclude(err)
		}
		safe, findings = safe && f.OK, append(findings, f)
	}
	return findings
}

func (c checker) adc(f *Finding) error {
	sensor, err := c.rig.OpenForceSensor()
	if err != nil {
		return err
	}
	const listen, fewest = 2 * time.Second, 30
	var counts []float64
	var first, last time.Duration
	for len(counts) < fewest || last-first < listen {
		conversion, err := sensor.Next()
		if err != nil {
			return err
		}
		if conversion.Clipped {
			return errors.New("the reading is at the end of the ADC's range: a wire of the load cell is open, or the cell is overloaded")
		}
		if counts, last = append(counts, float64(conversion.Counts)), conversion.At; len(counts) == 1 {
			first = last
		}
	}
	sheet, countsPerN := c.config.Wiring.ADC.Datasheet(), c.config.Bench().CountsPerN
	mean, noise := stat.MeanStdDev(counts, nil)
	f.SamplesPerS, f.NoiseN, f.ZeroN = float64(len(counts)-1)/(last-first).Seconds(), noise/countsPerN, new(mean/countsPerN)
	f.Message = fmt.Sprintf("%.1f samples/s, noise %.3g N, reads %.4g N", f.SamplesPerS, f.NoiseN, *f.ZeroN)
	switch expected := 1 / sheet.FastPeriod.Seconds(); {
	case math.Abs(f.SamplesPerS/expected-1) > 0.1:
		return fmt.Errorf("%s, but %.0f samples/s are expected: samples are being missed; check the data-ready line, the bus speed and the Pi's load", f.Message, expected)
	case noise == 0:
		return fmt.Errorf("%s: a live bridge is never that quiet; the ADC has hung, or its data line is stuck", f.Message)
	case noise > 10*sheet.NoiseCounts:
		return fmt.Errorf("%s, over ten times the datasheet's noise: check the cable's shield and its distance from the motor's, and look for vibration", f.Message)
	case math.Abs(*f.ZeroN) > 0.1*c.config.Cell.CapacityN:
		return fmt.Errorf("%s with nothing expected on it: release the rig; if it is empty, the cell has been overloaded or is miswired", f.Message)
	}
	return nil
}

func (c checker) switches(f *Finding) error {
	interlocks, _, err := c.rig.OpenPanel()
	if err != nil {
		return err
	}
	state, err := interlocks.Read()
	var open []string
	for i, stops := range []bool{state.EmergencyStop, state.GuardOpen, state.LimitSwitch} {
		if stops {
			open = append(open, [...]string{"emergency stop", "guard", "limit switch"}[i])
		}
	}
	if err == nil && len(open) > 0 {
		err = fmt.Errorf("a stop is demanded by: %s. Release the switch, or check that it joins its pin to 3.3 V at rest", strings.Join(open, ", "))
	}
	f.Message = "all closed; operate each in turn and run --only switches, to see that it is noticed"
	return err
}

func (c checker) thermometer(f *Finding) error {
	thermometer, err := c.rig.OpenThermometer()
	if err != nil {
		return err
	}
	return temperature(f, thermometer.TemperatureC)
}

func (c checker) oven(f *Finding) error {
	oven, err := c.rig.OpenOven()
	if err != nil {
		return err
	}
	return temperature(f, oven.TemperatureC)
}

func temperature(f *Finding, read func() (float64, error)) error {
	celsius, err := read()
	if err == nil {
		f.TemperatureC, f.Message = &celsius, fmt.Sprintf("%.1f °C", celsius)
	}
	return err
}

func (c checker) gauge(f *Finding) error {
	gauge, identity, err := c.rig.OpenGauge()
	if err != nil {
		return err
	}
	forceN, err := gauge.ForceN()
	f.Message = fmt.Sprintf("%s reads %.5g N", identity.Name, forceN)
	return err
}
