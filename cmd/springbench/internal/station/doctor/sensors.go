package doctor

import (
	"math"
	"time"

	"github.com/springbench/springbench/standards/message"

	"gonum.org/v1/gonum/stat"
)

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
			return message.Errorf("doctor.adc_clipped",
				"the reading is at the end of the ADC's range: a wire of the load cell is open, or the cell is "+
					"overloaded")
		}
		if counts, last = append(counts, float64(conversion.Counts)), conversion.At; len(counts) == 1 {
			first = last
		}
	}
	sheet, countsPerN := c.config.Wiring.ADC.Datasheet(), c.config.Bench().CountsPerN
	mean, noise := stat.MeanStdDev(counts, nil)
	f.SamplesPerS = float64(len(counts)-1) / (last - first).Seconds()
	f.NoiseN, f.ZeroN = noise/countsPerN, new(mean/countsPerN)
	f.Coded = message.New("doctor.adc", "{rate:.1f} samples/s, noise {noise:.3g} N, reads {force:.4g} N",
		f.SamplesPerS, f.NoiseN, *f.ZeroN)
	switch expected := 1 / sheet.FastPeriod.Seconds(); {
	case math.Abs(f.SamplesPerS/expected-1) > 0.1:
		return message.Errorf("doctor.adc_rate",
			"{found}, but {expected:.0f} samples/s are expected: samples are being missed; check the "+
				"data-ready line, the bus speed and the Pi's load", f.Coded, expected)
	case noise == 0:
		return message.Errorf("doctor.adc_quiet",
			"{found}: a live bridge is never that quiet; the ADC has hung, or its data line is stuck", f.Coded)
	case noise > 10*sheet.NoiseCounts:
		return message.Errorf("doctor.adc_noisy",
			"{found}, over ten times the datasheet's noise: check the cable's shield and its distance from the "+
				"motor's, and look for vibration", f.Coded)
	case math.Abs(*f.ZeroN) > 0.1*c.config.Cell.CapacityN:
		return message.Errorf("doctor.adc_loaded",
			"{found} with nothing expected on it: release the rig; if it is empty, the cell has been "+
				"overloaded or is miswired", f.Coded)
	}
	return nil
}

func (c checker) switches(f *Finding) error {
	interlocks, _, err := c.rig.OpenPanel()
	if err != nil {
		return err
	}
	state, err := interlocks.Read()
	var open []message.Message
	if state.EmergencyStop {
		open = append(open, message.New("doctor.emergency_stop", "emergency stop"))
	}
	if state.GuardOpen {
		open = append(open, message.New("doctor.guard", "guard"))
	}
	if state.LimitSwitch {
		open = append(open, message.New("doctor.limit_switch", "limit switch"))
	}
	if err == nil && len(open) > 0 {
		err = message.Errorf("doctor.switch_open",
			"a stop is demanded by: {switches}. Release the switch, or check that it joins its pin to 3.3 V at rest",
			message.Join(", ", open...))
	}
	f.Coded = message.New("doctor.switches",
		"all closed; operate each in turn and check again (--only switches), to see that it is noticed")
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
		f.TemperatureC, f.Coded = &celsius, message.New("doctor.temperature", "{celsius:.1f} °C", celsius)
	}
	return err
}

func (c checker) gauge(f *Finding) error {
	gauge, identity, err := c.rig.OpenGauge()
	if err != nil {
		return err
	}
	forceN, err := gauge.ForceN()
	f.Coded = message.New("doctor.gauge", "{gauge} reads {force:.5g} N", identity.Name, forceN)
	return err
}
