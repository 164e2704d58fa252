package sim

import "math"

// Point is a force at a height, positive in the spring's working direction.
type Point struct {
	HeightMM float64
	ForceN   float64
}

// Spring is the truth about one spring. What is left at zero does not happen.
type Spring struct {
	Serial string
	// Curve is the loading curve, straight between at least two points. Heights
	// fall from the free height to flat, where the spring turns rigid. For an
	// extension spring they rise, a force at the first is initial tension, and a
	// pull past the last stretches it for good.
	Curve []Point
	// ClimbPct is how much more than the Curve's force it takes to reach flat. In the last quarter of its stroke a real
	// disc rolls onto its faces, which shortens its lever. The extra force grows there with the square of the travel.
	ClimbPct float64
	// FrictionPct is how much lower the force is on unloading.
	FrictionPct float64
	// SetMM is the free height lost the first time that the spring is closed.
	SetMM float64
	// RelaxationPct is the force lost after 12 h under a setting load.
	RelaxationPct float64
	// FatigueLossPct and FatigueSetMM are the force and the free height lost after 10,000 cycles.
	FatigueLossPct float64
	FatigueSetMM   float64
	// BreaksAfterHoldS counts all the time at rest beyond half of the stroke.
	BreaksAfterHoldS float64
	// BreaksAfterCycles counts every loading beyond a quarter of the stroke.
	BreaksAfterCycles int
	// Wear is what the spring has already been through.
	Wear Wear
}

// Wear is a spring's history. It is carried from one loading to the next, so that the spring keeps its set, relaxation
// and fatigue.
type Wear struct {
	DeepestMM float64 `json:"deepest_mm,omitempty"`
	HeldS     float64 `json:"held_s,omitempty"`
	Cycles    int     `json:"cycles,omitempty"`
}

// HeldFor is the spring after some time closed in a fixture.
func (s Spring) HeldFor(seconds float64) Spring {
	s.Wear.HeldS += seconds
	s.Wear.DeepestMM = max(s.Wear.DeepestMM, s.strokeMM())
	return s
}

// Struck is the spring after the blows of a drop hammer.
func (s Spring) Struck(blows int) Spring {
	s.Wear.Cycles += blows
	return s
}

// Broken reports whether the wear has broken the spring.
func (s *Spring) Broken() bool {
	return s.BreaksAfterHoldS > 0 && s.Wear.HeldS >= s.BreaksAfterHoldS ||
		s.BreaksAfterCycles > 0 && s.Wear.Cycles >= s.BreaksAfterCycles
}

func (s *Spring) strokeMM() float64 {
	return math.Abs(s.Curve[0].HeightMM - s.Curve[len(s.Curve)-1].HeightMM)
}

// SpringTruth is a spring after all that has been done to it.
type SpringTruth struct {
	FreeHeightMM float64
	Wear         Wear
	Broken       bool
	state        specimen
}

// LoadingForceAt is the force that the spring would now give on loading to a height.
func (t *SpringTruth) LoadingForceAt(heightMM float64) float64 {
	deflectionMM := t.state.sign * (t.FreeHeightMM - heightMM)
	if deflectionMM <= 0 {
		return 0
	}
	forceN, _ := t.state.curveAt(deflectionMM)
	return forceN * t.state.strength
}

// Shares of the stroke.
const (
	slipShare    = 0.02 // over which friction changes sides
	holdShare    = 0.5  // beyond which a spring at rest relaxes
	settingShare = 0.7  // beyond which it takes its set
	cycleShare   = 0.25 // beyond which a loading counts as a cycle
	climbShare   = 0.75 // beyond which a disc's force climbs
	turnShare    = 0.02 // of travel back that makes a turn
)

// brokenStrength is what a cracked ring or a snapped coil still carries. A broken
// extension spring carries nothing.
const brokenStrength = 0.2

// specimen is a spring in the rig. Its deflection counts from its present free height.
type specimen struct {
	Spring
	sign     float64
	strokeMM float64
	segment  int

	deflectionMM float64
	// slipped goes from 0 on the loading curve to 1 on the unloading curve.
	slipped float64
	loading bool
	// turnMM is the furthest deflection in the present direction.
	turnMM float64

	setMM    float64
	strength float64
}

func newSpecimen(spring Spring) *specimen {
	travelMM := spring.Curve[0].HeightMM - spring.Curve[len(spring.Curve)-1].HeightMM
	s := &specimen{Spring: spring, sign: math.Copysign(1, travelMM), strokeMM: spring.strokeMM(), loading: true}
	s.wear()
	return s
}

func (s *specimen) freeHeightMM() float64 { return s.Curve[0].HeightMM - s.sign*s.setMM }

func (s *specimen) truth() *SpringTruth {
	return &SpringTruth{FreeHeightMM: s.freeHeightMM(), Wear: s.Wear, Broken: s.Broken(), state: *s}
}

// curveAt gives the new spring's force and stiffness. The search starts from the
// last segment used, which is nearly always the right one.
func (s *specimen) curveAt(deflectionMM float64) (forceN, stiffness float64) {
	heightMM := s.Curve[0].HeightMM - s.sign*deflectionMM
	for s.segment > 0 && s.sign*(heightMM-s.Curve[s.segment].HeightMM) > 0 {
		s.segment--
	}
	for s.segment < len(s.Curve)-2 && s.sign*(heightMM-s.Curve[s.segment+1].HeightMM) < 0 {
		s.segment++
	}
	a, b := s.Curve[s.segment], s.Curve[s.segment+1]
	stiffness = s.sign * (b.ForceN - a.ForceN) / (a.HeightMM - b.HeightMM)
	forceN = a.ForceN + stiffness*s.sign*(a.HeightMM-heightMM)
	if s.ClimbPct == 0 || s.sign < 0 {
		return forceN, stiffness
	}
	// The climb happens on the last part of the way to flat, however much set the spring has taken.
	spanMM := (1 - climbShare) * s.strokeMM
	into := max(0, 1-(s.strokeMM-s.setMM-deflectionMM)/spanMM)
	factor, slope := 1+s.ClimbPct/100*into*into, 2*s.ClimbPct/100*into/spanMM
	return forceN * factor, stiffness*factor + forceN*slope
}

// forceAt gives the force and stiffness after a move from the present deflection.
func (s *specimen) forceAt(deflectionMM float64) (forceN, stiffness float64) {
	forceN, stiffness = s.curveAt(deflectionMM)
	friction := s.FrictionPct / 100
	slipMM := slipShare * s.strokeMM
	slipped := s.slipped - (deflectionMM-s.deflectionMM)/slipMM
	var sticking float64
	if slipped > 0 && slipped < 1 {
		sticking = forceN * friction / slipMM
	}
	slipped = min(max(slipped, 0), 1)
	share := 1 - friction*slipped
	return forceN * share * s.strength, (stiffness*share + sticking) * s.strength
}

// balance shares the crosshead's travel between the spring and the frame, and
// returns the force, positive in compression. A block stops a spring short of flat.
func (s *specimen) balance(crossheadMM float64, frame *Frame, blockMM float64) float64 {
	travelMM := s.sign * (s.freeHeightMM() - crossheadMM)
	roomMM := travelMM
	if s.sign > 0 {
		roomMM = min(roomMM, s.strokeMM-s.setMM, s.freeHeightMM()-blockMM)
	}
	deflectionMM := 0.0
	if roomMM > 0 {
		deflectionMM = s.solve(travelMM, roomMM, frame)
	}
	s.follow(deflectionMM)
	return s.sign * frame.forceN(travelMM-deflectionMM)
}

// solve finds the deflection by Newton's method, kept between two bounds. Where the spring is rigid, the result is the
// bound itself.
func (s *specimen) solve(travelMM, roomMM float64, frame *Frame) float64 {
	const closeMM = 1e-9
	low, high := 0.0, roomMM
	at := min(s.deflectionMM, roomMM)
	for range 60 {
		forceN, stiffness := s.forceAt(at)
		yieldMM, compliance := frame.yieldMM(forceN)
		excessMM := at + yieldMM - travelMM
		if excessMM > 0 {
			high = at
		} else {
			low = at
		}
		if math.Abs(excessMM) < closeMM || high-low < closeMM {
			break
		}
		next := min(max(at-excessMM/(1+stiffness*compliance), 0), roomMM)
		if next < low || next > high || next == at {
			next = (low + high) / 2
		}
		at = next
	}
	return at
}

// follow moves the spring to a deflection, and wears it when it turns back from a peak.
func (s *specimen) follow(deflectionMM float64) {
	s.slipped = min(max(s.slipped-(deflectionMM-s.deflectionMM)/(slipShare*s.strokeMM), 0), 1)
	if deflectionMM == 0 {
		s.slipped = 0
	}
	s.deflectionMM = deflectionMM
	backMM := deflectionMM - s.turnMM
	if s.loading {
		backMM = -backMM
	}
	switch {
	case backMM <= 0:
		s.turnMM = deflectionMM
	case backMM > turnShare*s.strokeMM:
		if s.loading && s.turnMM > cycleShare*s.strokeMM {
			s.Wear.Cycles++
			s.Wear.DeepestMM = max(s.Wear.DeepestMM, s.turnMM+s.setMM)
			s.wear()
		}
		s.loading, s.turnMM = !s.loading, deflectionMM
	}
}

// age lets the spring rest, and reports whether that changed it.
func (s *specimen) age(seconds float64) bool {
	if s.deflectionMM < holdShare*s.strokeMM {
		return false
	}
	s.Wear.HeldS += seconds
	s.wear()
	return true
}

// wear applies the spring's history. Relaxation and fatigue grow with the logarithm of time and of cycles.
func (s *specimen) wear() {
	relaxed := math.Log1p(s.Wear.HeldS/60) / math.Log1p(12*60)
	tired := math.Log1p(float64(s.Wear.Cycles)/100) / math.Log1p(100)
	s.strength = max(0, 1-s.RelaxationPct/100*relaxed) * max(0, 1-s.FatigueLossPct/100*tired)
	if s.Broken() {
		s.strength *= brokenStrength * max(0, s.sign)
	}
	closed := min(max((s.Wear.DeepestMM/s.strokeMM-settingShare)/(1-settingShare), 0), 1)
	overstretchMM := max(0, s.Wear.DeepestMM-s.strokeMM)
	s.setMM = min(s.SetMM*closed+s.FatigueSetMM*tired+overstretchMM/2, s.strokeMM)
}
