package sim

import (
	"math"

	"github.com/springbench/springbench/drivers"
)

// Devices gives the simulated rig's devices, behind the interfaces of package drivers. The encoder is on the crosshead,
// so it does not see the frame deflect.
func (r *Rig) Devices() drivers.Set {
	return drivers.Set{
		Clock: r, Force: &forceSensor{rig: r}, Axis: axis{r}, Encoder: encoder{r},
		Interlocks: interlocks{r}, Thermometer: thermometer{r}, Oven: &r.oven,
	}
}

type forceSensor struct {
	rig  *Rig
	last int32
}

func (f *forceSensor) Next() (drivers.Conversion, error) {
	r := f.rig
	// A delta-sigma converter gives the mean over its period, so its result is half a period old.
	counts := r.cell.convert(r.advance(r.cell.period) + r.weightN)
	switch faults := &r.faults; {
	case faults.adcSilent:
		r.advance(2 * r.cell.period)
		return drivers.Conversion{}, drivers.Errorf("simulated.adc", "simulated ADC: {cause}", drivers.ErrSilent)
	case faults.adcFrozen:
		counts = f.last
	case faults.cellOpen:
		counts = fullScaleCounts
	case faults.adcSpike:
		faults.adcSpike = false
		counts = r.cell.random.Int32N(2*fullScaleCounts) - fullScaleCounts
	}
	f.last = counts
	return drivers.Conversion{
		Counts: counts, Clipped: counts >= fullScaleCounts || counts < -fullScaleCounts, At: r.now,
	}, nil
}

func (f *forceSensor) SetRate(rate drivers.Rate) error {
	period := f.rig.cell.FastPeriod
	if rate == drivers.Slow {
		period = f.rig.cell.SlowPeriod
	}
	f.rig.cell.setPeriod(period)
	return nil
}

func (f *forceSensor) Timing() drivers.Timing {
	return drivers.Timing{Period: f.rig.cell.period, Delay: f.rig.cell.period / 2}
}

type axis struct{ rig *Rig }

var (
	errLinkLost = drivers.Errorf("simulated.controller", "simulated motion controller: {cause}", drivers.ErrSilent)
	errReset    = drivers.Errorf("simulated.controller", "simulated motion controller: {cause}", drivers.ErrRestarted)
)

func (a axis) link() error {
	switch {
	case a.rig.faults.serialLost:
		return errLinkLost
	case a.rig.faults.restarted:
		return errReset
	}
	return nil
}

func (a axis) MoveTo(targetMM, speedMMPerS float64) error {
	err := a.link()
	if err == nil {
		a.rig.motor.moveTo(targetMM, speedMMPerS)
	}
	return err
}

func (a axis) Stop() error {
	err := a.link()
	if err == nil {
		a.rig.motor.brake()
	}
	return err
}

func (a axis) State() (drivers.AxisState, error) {
	if err := a.link(); err != nil {
		return drivers.AxisState{}, err
	}
	return drivers.AxisState{PositionMM: a.rig.motor.countedMM, Moving: a.rig.motor.moving}, nil
}

func (a axis) Mechanics() drivers.Mechanics {
	d := a.rig.config.Drive
	return drivers.Mechanics{
		StepMM: d.StepMM, MinMM: d.MinMM, MaxMM: d.MaxMM,
		MaxSpeedMMPerS: d.MaxSpeedMMPerS, AccelMMPerS2: d.AccelMMPerS2,
	}
}

type encoder struct{ rig *Rig }

func (e encoder) PositionMM() (float64, error) {
	return float64(e.Counts()) * e.ResolutionMM(), nil
}

func (e encoder) Counts() int64 {
	r := e.rig
	atMM := r.crossheadMM
	if r.faults.encoderLost {
		atMM = r.faults.lostAtMM
	}
	shownMM := (atMM - r.config.Frame.StartGapMM) * (1 + r.config.Scale.ErrorPPM/1e6)
	if r.config.Scale.Reversed {
		shownMM = -shownMM
	}
	return int64(math.Floor(shownMM/e.ResolutionMM() + r.scalePhase))
}

func (e encoder) ResolutionMM() float64 { return e.rig.config.Scale.ResolutionMM }

type interlocks struct{ rig *Rig }

func (i interlocks) Read() (drivers.InterlockState, error) { return i.rig.faults.interlocks, nil }

type thermometer struct{ rig *Rig }

func (t thermometer) TemperatureC() (float64, error) {
	return t.rig.ambientC(), nil
}
