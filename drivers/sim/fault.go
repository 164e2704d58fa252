package sim

import (
	"math"
	"time"

	"github.com/springbench/springbench/drivers"
)

// FaultKind names something that can go wrong with the rig.
type FaultKind string

// The faults. All but ADCSpike last until Mend.
const (
	Stall           FaultKind = "stall"
	ADCSilent       FaultKind = "adc_silent"
	ADCFrozen       FaultKind = "adc_frozen"
	ADCSpike        FaultKind = "adc_spike"
	CellOpen        FaultKind = "cell_open"
	EncoderLost     FaultKind = "encoder_lost"
	SerialLost      FaultKind = "serial_lost"
	ControllerReset FaultKind = "controller_reset"
	EmergencyStop   FaultKind = "estop"
	GuardOpen       FaultKind = "guard_open"
	LimitSwitch     FaultKind = "limit_switch"
	Obstruction     FaultKind = "obstruction"
	NoSpring        FaultKind = "no_spring"
)

// FaultKinds lists every kind.
func FaultKinds() []FaultKind {
	return []FaultKind{
		Stall, ADCSilent, ADCFrozen, ADCSpike, CellOpen, EncoderLost, SerialLost,
		ControllerReset, EmergencyStop, GuardOpen, LimitSwitch, Obstruction, NoSpring,
	}
}

// Fault strikes once, when its spring has been loaded for After and the force has reached AtForceN.
type Fault struct {
	Kind FaultKind
	// Spring is a serial number; empty means the first spring.
	Spring   string
	After    time.Duration
	AtForceN float64
}

type plannedFault struct {
	Fault
	armed, struck bool
	dueAt         time.Duration
}

// injector keeps the planned faults, and the state of those that have struck.
type injector struct {
	planned []plannedFault
	pending int
	// testing is true once a spring has been loaded. No fault strikes before that, so calibration is not disturbed.
	testing bool
	struck  bool

	stalled, adcSilent, adcFrozen, adcSpike, cellOpen bool
	encoderLost, serialLost, restarted                bool
	watchdogAt                                        time.Duration
	lostAtMM                                          float64
	interlocks                                        drivers.InterlockState
}

func newInjector(faults []Fault) injector {
	var in injector
	for _, f := range faults {
		in.planned = append(in.planned, plannedFault{Fault: f})
	}
	return in
}

// arm starts the clocks of a spring's faults, and reports whether the spring is left out.
func (in *injector) arm(serial string, now time.Duration) (missing bool) {
	for i := range in.planned {
		f := &in.planned[i]
		if f.armed || f.Spring != "" && f.Spring != serial {
			continue
		}
		f.armed, f.dueAt = true, now+f.After
		if f.Kind == NoSpring {
			f.struck, in.struck, missing = true, true, true
		} else {
			in.pending++
		}
	}
	in.testing = true
	return missing
}

// watchdog is how long the motion controller runs on without its host, as a Tic does.
const watchdog = time.Second

func (r *Rig) injectDueFaults() {
	for i := range r.faults.planned {
		f := &r.faults.planned[i]
		if f.armed && !f.struck && r.now >= f.dueAt && math.Abs(r.forceN) >= f.AtForceN {
			f.struck = true
			r.faults.pending--
			r.strike(f.Kind)
		}
	}
}

// Strike makes a fault happen now. NoSpring takes the spring out.
func (r *Rig) Strike(kind FaultKind) {
	r.strike(kind)
	if kind == NoSpring {
		r.spring = nil
		r.balance()
	}
}

// Mend removes the cause of every fault that has struck. The load stays as it is.
func (r *Rig) Mend() {
	in := r.faults
	r.faults = injector{planned: in.planned, pending: in.pending, testing: in.testing}
	r.motor.dead, r.blockMM = false, 0
	r.balance()
}

func (r *Rig) strike(kind FaultKind) {
	in := &r.faults
	in.struck = in.struck || kind != ADCSpike
	if r.wire != nil && r.wire.OnFault != nil {
		r.wire.OnFault(kind)
	}
	switch kind {
	case Stall:
		in.stalled = true
	case ADCSilent:
		in.adcSilent = true
	case ADCFrozen:
		in.adcFrozen = true
	case ADCSpike:
		in.adcSpike = true
	case CellOpen:
		in.cellOpen = true
	case EncoderLost:
		in.encoderLost, in.lostAtMM = true, r.crossheadMM
	case SerialLost:
		in.serialLost, in.watchdogAt = true, r.now+watchdog
	case ControllerReset:
		in.restarted = true
		r.motor.kill()
	case EmergencyStop:
		in.interlocks.EmergencyStop = true
		r.motor.kill()
	case GuardOpen:
		in.interlocks.GuardOpen = true
	case LimitSwitch:
		in.interlocks.LimitSwitch = true
	case Obstruction:
		// The obstruction is put just under the platen, so that the crosshead meets it at its present speed.
		r.blockMM = r.heightMM - r.config.Drive.StepMM
	}
}
