package sim

import (
	"math"
	"time"

	"github.com/springbench/springbench/drivers/internal/plant"
)

// Wire is the rig's physics as the emulators of real devices see it. Package
// hardware is its only user.
type Wire struct {
	Timeline *plant.Timeline
	Bridge   plant.Bridge
	Motor    plant.Motor
	Scale    plant.Scale
	// AmbientC is the room's temperature, and GaugeN the force that a reference gauge in the rig feels.
	AmbientC, GaugeN func() float64
	// Moving, if set, tells Truth whether the emulated controller is making steps.
	Moving func() bool
	// OnFault, if set, is told of each fault as it strikes, so that an emulator can play its part.
	OnFault func(FaultKind)
}

// Wire hands the rig over to emulators. From then on their timeline makes time
// pass, and the rig's own force sensor and axis must not be used.
func (r *Rig) Wire() *Wire {
	if r.wire == nil {
		bridge := &bridge{rig: r}
		r.wire = &Wire{
			Timeline: &plant.Timeline{Passing: bridge.pass}, Bridge: bridge, Motor: shaft{r}, Scale: encoder{r},
		}
		r.wire.AmbientC, r.wire.GaugeN = r.ambientC, r.GaugeN
	}
	return r.wire
}

// GaugeN is the force that a reference gauge between the platens would feel.
func (r *Rig) GaugeN() float64 { return r.forceN }

type bridge struct {
	rig      *Rig
	integral float64
}

func (b *bridge) Integral() float64 { return b.integral }

func (b *bridge) Open() bool { return b.rig.faults.cellOpen }

const (
	// A released screw runs back at backDriveMMPerS until friction holds it, at backDriveShare of the stall force.
	backDriveMMPerS = 20
	backDriveShare  = 0.01
)

func (b *bridge) pass(interval time.Duration) {
	r := b.rig
	seconds := float64(interval) * 1e-9
	if r.released && math.Abs(r.forceN) > backDriveShare*r.motor.StallForceN {
		r.motor.lostMM -= math.Copysign(backDriveMMPerS*seconds, r.forceN)
		r.drag()
	}
	b.integral += r.cell.signalMVPerV(r.advance(interval)+r.weightN) * seconds
}

type shaft struct{ rig *Rig }

func (s shaft) Step(count int64) {
	travelMM := float64(count) * s.rig.motor.StepMM
	s.rig.motor.countedMM += travelMM
	s.rig.turn(travelMM)
}

func (s shaft) Energise(on bool) { s.rig.released = !on }

func (s shaft) AtHome() bool {
	return s.rig.crossheadMM-s.rig.config.Frame.StartGapMM >= s.rig.motor.HomeMM
}
