package bench

import (
	"math"
	"time"

	"github.com/springbench/springbench/drivers"
)

const (
	// frozenRepeats is how often one result must repeat for the ADC to count as hung. The noise of a live bridge
	// never lets a 24-bit result repeat that often.
	frozenRepeats = 12
	// followingMarginMM is how far the step count and the encoder may disagree, in addition to the backlash.
	followingMarginMM = 0.02
	// leadErrorShare is a further disagreement that is allowed, as a share of the travel, because no screw and no scale
	// is exact.
	leadErrorShare = 0.002
)

type guardState struct {
	lastCounts int32
	repeats    int
	clipped    int
	// doubtful marks an ADC result that is suspect, so that the axis must not advance on the strength of it.
	doubtful bool
	// braked says that a guard has braked the axis, which cancels its target.
	braked bool

	// The step count minus the encoder has stayed between these.
	offsetLowMM, offsetHighMM float64
	// countedAt is when the encoder last changed, and forceAtCountN the first force measured wholly after that.
	countedAt     time.Duration
	forceAtCountN float64
	// rateNPerMM is how steeply the force followed the encoder over the stretch that ended at rateEnd.
	rateNPerMM float64
	rateEnd    Point
	// These are the axis's last orders.
	targetMM, speedMMPerS, toward float64
	// unhitched turns off the comparison of steps and encoder, while the axis homes or while the cause of a fault is
	// being found.
	unhitched bool
	// idling says that the axis stands, so the guard over the platens may be open.
	idling, open bool
	// wasOffLimit says that both limit switches have been seen released since the rig was opened. Until then a pressed
	// switch is no fault. This lets the rig be opened after a limit fault, so that Release can move it off the switch.
	wasOffLimit bool
	// leavingLimit lets Release move while a limit switch is pressed; onLimit is the switch at the last sample.
	leavingLimit, onLimit bool
}

// guardConversion looks at the ADC's raw result.
func (b *Bench) guardConversion(raw drivers.Conversion, grossN float64) error {
	g := &b.guards
	g.repeats++
	if raw.Counts != g.lastCounts {
		g.repeats, g.lastCounts = 0, raw.Counts
	}
	g.clipped++
	if !raw.Clipped {
		g.clipped = 0
	}
	excessive := raw.Clipped || math.Abs(grossN) > b.config.CapacityN
	g.doubtful = excessive || g.repeats > 0

	switch {
	case g.clipped > 1 && math.Abs(b.loop.recent[1].grossN) < math.Abs(grossN)/2:
		return b.tripOnSensor(drivers.ErrBridgeOpen)
	case g.clipped > 1:
		return b.trip(CodeADCClipped, "fault.adc_clipped",
			"the ADC ran out of range at {force:.5g} N: lower its gain", math.Abs(grossN))
	case g.repeats >= frozenRepeats:
		return b.trip(CodeADCFrozen, "fault.adc_frozen",
			"the ADC gave the same result {count} times: it has hung; check its power and data line", g.repeats+1)
	case excessive && b.loop.moving:
		// One sample proves no overload, but braking for it costs nothing.
		g.braked = true
		if err := b.devices.Axis.Stop(); err != nil {
			return b.tripOnAxis(err)
		}
	}
	return nil
}

// guardSample looks at the filtered force, the safety inputs and the motion.
func (b *Bench) guardSample(here position) error {
	if grossN := math.Abs(b.sample.forceN + b.tareN); grossN > b.config.CapacityN && b.loop.count > 2 {
		return b.trip(CodeOverload, "fault.overload",
			"the force is {force:.5g} N, over the load cell's {capacity:g} N: release the load, then verify "+
				"the cell's calibration", grossN, b.config.CapacityN)
	}
	locks, err := b.devices.Interlocks.Read()
	g := &b.guards
	g.open, g.onLimit, g.wasOffLimit = locks.GuardOpen, locks.LimitSwitch, g.wasOffLimit || !locks.LimitSwitch
	switch {
	case err != nil:
		return b.trip(CodeInterlocksLost, "fault.interlocks_lost",
			"the safety inputs cannot be read ({cause}): check their wiring", err)
	case locks.EmergencyStop:
		return b.trip(CodeEmergencyStop, "fault.estop",
			"the emergency stop is pressed or its wire is broken: make the rig safe, then release it")
	case locks.GuardOpen && !g.idling:
		return b.trip(CodeGuardOpen, "fault.guard_open", "the guard is open or its wire is broken: close it")
	case locks.LimitSwitch && !g.leavingLimit && (g.wasOffLimit || !g.idling):
		return b.tripOnAxis(drivers.ErrLimitSwitch)
	case b.halted.Load():
		return b.trip(CodeHalted, "fault.halted", "the operator stopped the rig: a spring may still be under load")
	}
	return b.guardFollowing(here)
}

// guardFollowing compares the encoder with the step count. Their difference may wander only within the backlash.
func (b *Bench) guardFollowing(here position) error {
	g, before := &b.guards, b.loop.back(1)
	if here.encoderMM != before.encoderMM {
		g.countedAt = here.at
	}
	if b.loop.recent[1].at-b.timing.Period/4 < g.countedAt {
		g.forceAtCountN = b.loop.recent[2].grossN
	}
	const rateCounts = 10
	if travelMM := math.Abs(b.sample.encoderMM - g.rateEnd.HeightMM); travelMM >= rateCounts*b.resolutionMM {
		g.rateNPerMM = math.Abs(b.sample.forceN-g.rateEnd.ForceN) / travelMM
		g.rateEnd = Point{HeightMM: b.sample.encoderMM, ForceN: b.sample.forceN}
	}
	offsetMM := here.motorMM - here.encoderMM
	if b.loop.count == 1 || g.unhitched {
		g.offsetLowMM, g.offsetHighMM = offsetMM, offsetMM
	}
	var staleMM float64
	if b.loop.moving && b.mechanics.Lag > 0 {
		// The step count is old, but the motor is somewhere between it and its target.
		staleMM = min(math.Abs(g.targetMM-here.motorMM), g.speedMMPerS*(b.mechanics.Lag+3*b.timing.Period).Seconds())
	}
	forgivenMM := leadErrorShare * math.Abs(here.motorMM-before.motorMM)
	g.offsetLowMM = min(g.offsetLowMM+forgivenMM, offsetMM+staleMM)
	g.offsetHighMM = max(g.offsetHighMM-forgivenMM, offsetMM-staleMM)
	excessMM := g.offsetHighMM - g.offsetLowMM - b.frame.BacklashMM
	if excessMM > followingMarginMM+4*b.mechanics.StepMM {
		return b.tripOnFollowing(excessMM)
	}
	return nil
}

// tripOnFollowing handles a disagreement between steps and encoder. It brakes at once, and then waits a moment before
// it names the cause. When a controller loses power, the spring drives the screw back first, and the controller reports
// the loss only later.
func (b *Bench) tripOnFollowing(excessMM float64) error {
	const listen = 500 * time.Millisecond
	if err := b.devices.Axis.Stop(); err != nil {
		return b.tripOnAxis(err)
	}
	b.guards.unhitched = true
	for range 5 + int(listen/b.timing.Period) {
		if err := b.tick(); err != nil {
			return err
		}
	}
	// If the encoder has failed, the force goes on changing with the steps. If the motor has stalled, the force stays
	// or relaxes, apart from what less than one count of the encoder can add.
	g, forceN := &b.guards, b.sample.forceN
	unseenN := 10*b.noiseN + 2*b.resolutionMM*g.rateNPerMM
	if g.toward*(forceN+b.tareN-g.forceAtCountN) > unseenN && b.noiseN > 0 {
		return b.trip(CodeEncoderLost, "fault.encoder_stands",
			"the force changes but the encoder stands still: check the encoder's cable and read head")
	}
	if g.toward*forceN > zeroShiftShare*b.config.CapacityN {
		return b.trip(CodeStall, "fault.torque_stall",
			"the motor has stalled against {force:.5g} N, at up to {speed:.3g} mm/s: check its current, its "+
				"supply and the screw, and state what it can give in force_at_speed in the rig file",
			math.Abs(forceN), g.speedMMPerS)
	}
	return b.trip(CodeStall, "fault.following",
		"the encoder is {distance:.3f} mm from where the steps should have taken it, at {force:.5g} N: the "+
			"motor has stalled, or the encoder is loose or reversed; check both", excessMM, math.Abs(b.sample.forceN))
}
