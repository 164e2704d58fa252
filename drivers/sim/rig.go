// Package sim is a physical model of the rig and its springs, in virtual time.
//
// The controller sees it only through the contracts of package drivers, and
// asking for the next force sample is what makes time pass. One seed always
// gives the same run. A Rig is not safe for concurrent use.
package sim

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/springbench/springbench/drivers"
)

const (
	// motionTick is the longest interval over which motion is integrated at once.
	motionTick = 3 * time.Millisecond
	// ageingTick is how often relaxation, creep and drift are brought up to date.
	ageingTick = 500 * time.Millisecond
	// standingAfter is the time without a step after which the motor counts as standing.
	standingAfter = 50 * time.Millisecond
	// paceTick is the virtual time between calls of Config.Pace.
	paceTick = 10 * time.Millisecond
)

// ErrDoesNotFit says that the platens stand too close, or the hooks too far apart, for the part.
var ErrDoesNotFit = drivers.Errorf("simulated.does_not_fit", "the part does not fit into the rig as it stands")

// Rig is the simulated machine.
type Rig struct {
	config Config
	now    time.Duration
	agedAt time.Duration
	paceAt time.Duration

	motor motor
	cell  cell
	// scalePhase is where, within one count, the scale's lines happen to lie.
	scalePhase float64
	// crossheadMM is the gap that the platens would have without load.
	crossheadMM float64
	spring      *specimen
	// blockMM is the height of a rigid thing between the platens; at zero they meet each other.
	blockMM float64
	// linkMM is the length of a rigid link between the hooks, or zero.
	linkMM float64

	// forceN is positive in compression.
	forceN   float64
	heightMM float64
	weightN  float64

	// steppedAt is when the motor last turned, and released that it has no holding torque.
	steppedAt time.Duration
	released  bool
	oven      oven
	// wire is set once emulators have taken the place of the rig's own devices.
	wire *Wire

	faults     injector
	peakForceN float64
}

// New builds a rig that stands empty and at rest.
func New(config Config) *Rig {
	random := rand.New(rand.NewPCG(config.Seed, 0))
	r := &Rig{
		config:      config,
		motor:       motor{Drive: config.Drive},
		cell:        newCell(config.LoadCell, random),
		scalePhase:  random.Float64(),
		crossheadMM: config.Frame.StartGapMM,
		faults:      newInjector(config.Faults),
		oven:        oven{temperatureC: config.AmbientC},
	}
	r.balance()
	return r
}

// Now is the virtual time since power-up. It makes the rig a drivers.Clock.
func (r *Rig) Now() time.Duration { return r.now }

// Load does the operator's work: it takes out whatever is in the rig and puts a spring in.
func (r *Rig) Load(spring Spring) error {
	r.Empty()
	part := newSpecimen(spring)
	if !r.faults.testing {
		r.peakForceN = 0
	}
	if part.sign*(r.heightMM-part.freeHeightMM()) < 0 {
		return ErrDoesNotFit
	}
	if missing := r.faults.arm(spring.Serial, r.now); !missing {
		r.spring = part
	}
	r.balance()
	return nil
}

// FitLink hooks a rigid link into the empty rig, for calibrating the frame in tension.
func (r *Rig) FitLink(lengthMM float64) error {
	r.Empty()
	if r.heightMM > lengthMM {
		return ErrDoesNotFit
	}
	r.linkMM = lengthMM
	return nil
}

// FitBlock lays a rigid block between the platens of the empty rig.
func (r *Rig) FitBlock(heightMM float64) error {
	r.Empty()
	if r.heightMM < heightMM {
		return ErrDoesNotFit
	}
	r.blockMM = heightMM
	return nil
}

// Empty takes everything out of the rig.
func (r *Rig) Empty() {
	r.spring, r.blockMM, r.linkMM = nil, 0, 0
	r.balance()
}

// SetWeight rests a dead weight on the load cell; a negative one hangs from it.
func (r *Rig) SetWeight(forceN float64) { r.weightN = forceN }

// Truth is the real state of the rig, for judging the controller and never for its use.
type Truth struct {
	Elapsed time.Duration
	// ForceN is positive in compression.
	ForceN   float64
	HeightMM float64
	// PeakForceN is the largest force of either sign since the first spring was loaded.
	PeakForceN float64
	Moving     bool
	Energised  bool
	// Faulted says that a fault other than a spike has struck.
	Faulted bool
	// Spring is the spring in the rig as it now is, or nil.
	Spring *SpringTruth
}

// Wear is the history of the spring in the rig, if there is one.
func (r *Rig) Wear() (Wear, bool) {
	if r.spring == nil {
		return Wear{}, false
	}
	return r.spring.Wear, true
}

// Truth reports the real state.
func (r *Rig) Truth() Truth {
	truth := Truth{
		Elapsed: r.now, ForceN: r.forceN, HeightMM: r.heightMM, PeakForceN: r.peakForceN,
		Moving:    r.motor.moving || r.wire != nil && r.wire.Moving != nil && r.wire.Moving(),
		Energised: !r.released, Faulted: r.faults.struck,
	}
	if r.spring != nil {
		truth.Spring = r.spring.truth()
	}
	return truth
}

// advance lets time pass and returns the mean force over it.
func (r *Rig) advance(interval time.Duration) float64 {
	var impulse float64
	for left := interval; left > 0; {
		tick := left
		beforeN := r.forceN
		if r.motor.moving {
			if r.faults.serialLost && r.now >= r.faults.watchdogAt {
				r.motor.brake()
			}
			tick = min(tick, motionTick)
			r.turn(r.motor.run(float64(tick) * 1e-9))
		}
		left -= tick
		r.now += tick
		impulse += (beforeN + r.forceN) / 2 * float64(tick)
		if r.faults.pending > 0 {
			r.injectDueFaults()
		}
	}
	if r.now-r.agedAt >= ageingTick {
		r.age()
	}
	if r.config.Pace != nil && r.now >= r.paceAt {
		r.paceAt = r.now + paceTick
		r.config.Pace(r.now)
	}
	return impulse / float64(interval)
}

// turn follows steps that the motor has counted.
func (r *Rig) turn(travelMM float64) {
	if travelMM == 0 {
		return
	}
	r.steppedAt = r.now
	againstLoad := travelMM*r.forceN < 0
	if r.released || r.faults.stalled || r.faults.interlocks.EmergencyStop ||
		againstLoad && math.Abs(r.forceN) >= r.motor.StallForceN {
		r.motor.lostMM += travelMM
		return
	}
	r.drag()
}

// drag moves the crosshead after the screw, once the backlash has been taken up.
func (r *Rig) drag() {
	nutMM := r.config.Frame.StartGapMM + r.motor.countedMM - r.motor.lostMM
	playMM := r.config.Frame.BacklashMM / 2
	if at := min(max(r.crossheadMM, nutMM-playMM), nutMM+playMM); at != r.crossheadMM {
		r.crossheadMM = at
		r.balance()
	}
}

// balance finds the force at which the frame and what it presses on are in equilibrium.
func (r *Rig) balance() {
	frame := &r.config.Frame
	forceN := 0.0
	switch {
	case r.spring != nil:
		forceN = r.spring.balance(r.crossheadMM, frame, r.blockMM)
	case r.linkMM > 0 && r.crossheadMM > r.linkMM:
		forceN = -frame.forceN(r.crossheadMM - r.linkMM)
	}
	if r.crossheadMM < r.blockMM {
		forceN = max(forceN, frame.forceN(r.blockMM-r.crossheadMM))
	}
	r.forceN = forceN
	yieldMM, _ := frame.yieldMM(math.Abs(forceN))
	r.heightMM = r.crossheadMM + math.Copysign(yieldMM, forceN)
	r.peakForceN = max(r.peakForceN, math.Abs(forceN))
}

func (r *Rig) age() {
	seconds := (r.now - r.agedAt).Seconds()
	r.agedAt = r.now
	r.cell.age(seconds, r.forceN+r.weightN, r.daySwing())
	r.oven.age(seconds, r.ambientC())
	if r.spring != nil && r.now-r.steppedAt >= standingAfter && r.spring.age(seconds) {
		r.balance()
	}
}

// daySwingC is how far the room departs from its mean temperature.
const daySwingC = 2

func (r *Rig) ambientC() float64 { return r.config.AmbientC + daySwingC*r.daySwing() }

// daySwing goes from -1 to 1 and back once a day.
func (r *Rig) daySwing() float64 {
	return math.Sin(2 * math.Pi * r.now.Hours() / 24)
}
