package bench

import (
	"context"
	"math"

	"github.com/springbench/springbench/drivers"
)

// Spring is what the bench must know in advance about the springs that it will load.
// Every figure is nominal.
type Spring struct {
	Direction    Direction
	FreeHeightMM float64
	// EndHeightMM is the flat height, or the length that an extension spring must never exceed.
	EndHeightMM float64
	// ForceN is the largest force of the test.
	ForceN float64
	// ToleranceShare is how much stronger a good spring may be.
	ToleranceShare float64
	// RateNPerMM is the stiffness just after touch.
	RateNPerMM float64
	// Closed says that the test presses the spring flat.
	Closed bool
	// Disc says that the spring's force may climb steeply before it is flat.
	Disc bool
	// ClimbShare is the extra force, as a share of ForceN, that the rig must have in reserve for that climb.
	ClimbShare float64
	// NearlyFlatServes says that the test can go on if the rig's force runs out just short of flat.
	NearlyFlatServes bool
	// TallestMM, if known, is the greatest free height of a good spring.
	TallestMM float64
}

func (s Spring) strokeMM() float64 { return math.Abs(s.FreeHeightMM - s.EndHeightMM) }

// LoadingHeightMM is where the rig waits while the spring is put in or taken out.
func (s Spring) LoadingHeightMM() float64 {
	if s.Direction == Pull {
		return 0.75 * s.FreeHeightMM
	}
	return max(s.FreeHeightMM+max(2, 0.15*s.FreeHeightMM), s.TallestMM+1)
}

// Specimen is the bench at work on one spring. Its forces are positive in the spring's direction.
type Specimen struct {
	bench  *Bench
	spring Spring
	sign   float64
	limitN float64
	// first and last are the results of the first and the latest Touch.
	first, last *Touch
	// absentIsBroken is set by Recall.
	absentIsBroken bool
	curve          []Point
	// slack says that the spring has not been loaded since the last zero.
	slack bool
	// samples is the number of samples that are averaged for one reading.
	samples int
	// zeroShiftN is how far the zero had moved when it was last taken; worstShiftN is the most since the last touch.
	zeroShiftN, worstShiftN float64
}

// Mount prepares for one spring: it moves to the loading height.
func (b *Bench) Mount(ctx context.Context, spring Spring) (*Specimen, error) {
	if !b.hasDatum {
		return nil, drivers.Errorf("bench.no_datum",
			"the bench does not know where its platens are: calibrate the frame, or find the datum")
	}
	if err := b.Instrument().CanHold(spring); err != nil {
		return nil, err
	}
	s := &Specimen{bench: b, spring: spring, sign: float64(spring.Direction), samples: b.Instrument().samples(spring)}
	s.LimitForce(spring.ForceN)
	return s, s.Open(ctx)
}

// LimitForce sets the force at which loading ends with ErrForceLimit, and returns
// it as far as the load cell allows it.
func (s *Specimen) LimitForce(limitN float64) float64 {
	s.limitN = min(limitN, s.bench.config.UsableForceN()-math.Abs(s.bench.tareN))
	return s.limitN
}

// Open unloads the spring and moves to the loading height.
func (s *Specimen) Open(ctx context.Context) error {
	if open, err := s.bench.OpenFor(ctx, s.spring); open || err != nil {
		return err
	}
	heightMM := s.spring.LoadingHeightMM()
	return s.moveFree(ctx, math.Copysign(1, s.bench.sample.heightMM-heightMM), heightMM)
}

// OpenFor reports whether the rig stands at a spring's loading height, so that Mount will not move it.
func (b *Bench) OpenFor(ctx context.Context, spring Spring) (bool, error) {
	defer b.tolerateGuard()()
	// An open rig need not be exact.
	const nearMM = 0.05
	err := b.settle(ctx)
	return math.Abs(b.sample.heightMM-spring.LoadingHeightMM()) < nearMM+10*b.noiseN/b.frame.StiffnessNPerMM, err
}

// Unload backs off until the spring is slack, and takes a new zero there.
func (s *Specimen) Unload(ctx context.Context) error {
	if s.slack {
		return s.bench.next(ctx)
	}
	heightMM := s.spring.LoadingHeightMM()
	if s.last != nil {
		clearanceMM := max(0.05*s.spring.strokeMM(), 0.02) + 10*s.bench.noiseN/s.bench.frame.StiffnessNPerMM
		heightMM = s.sign * min(s.sign*heightMM, s.sign*s.last.FreeHeightMM+clearanceMM)
	}
	err := s.moveFree(ctx, -s.sign, heightMM)
	if err == nil {
		err = s.bench.settle(ctx)
	}
	// The last touch may have been a rough one, or the spring may have recovered since.
	if err == nil && s.forceN() > s.allowedShiftN()/4 {
		err = s.Open(ctx)
	}
	if err != nil {
		return err
	}
	return s.tare(ctx)
}

func (s *Specimen) moveFree(ctx context.Context, toward, heightMM float64) error {
	b := s.bench
	return b.driveFree(ctx, move{toward: toward}, func() float64 {
		leftMM := b.toHeight(toward, heightMM)
		// However the spring behaves, the axis must first travel back by the frame's own deflection.
		loadN := -toward * b.sample.forceN
		if loadN > 0 && leftMM > 0 && s.last != nil && s.sign*(heightMM-s.last.FreeHeightMM) > 0 {
			leftMM += loadN / b.frame.StiffnessNPerMM
		}
		return leftMM
	})
}

// allowedShiftN is how far the zero may move. It includes a share of the cell's capacity, because drift and creep come
// from the cell however small the spring is.
func (s *Specimen) allowedShiftN() float64 {
	return max(0.01*s.spring.ForceN, 0.001*s.bench.config.CapacityN)
}

func (s *Specimen) tare(ctx context.Context) error {
	shiftN, err := s.bench.tare(ctx, s.samples, s.allowedShiftN())
	s.slack = err == nil
	s.zeroShiftN, s.worstShiftN = s.sign*shiftN, max(s.worstShiftN, math.Abs(shiftN))
	return err
}

func (s *Specimen) forceN() float64 { return s.sign * s.bench.sample.forceN }

// load runs a loading move under the force limit, and notes the curve on the way.
func (s *Specimen) load(ctx context.Context, l move, steer func() float64) error {
	l.toward, l.limitN, l.ceilingN = s.sign, s.limitN, ceilingShare*s.limitN
	s.slack = false
	return s.bench.drive(ctx, l, func() float64 {
		s.trace()
		if s.spring.Direction == Pull {
			// An extension spring has no solid stop, and is ruined by one pull too far.
			return min(steer(), s.bench.toHeight(s.sign, s.spring.EndHeightMM))
		}
		return steer()
	})
}

// Point is a force at a height.
type Point struct {
	HeightMM float64
	ForceN   float64
}

// curvePoints is the number of points kept over the nominal stroke. It is enough for a smooth curve, and keeps a record
// small.
const curvePoints = 40

func (s *Specimen) trace() {
	if len(s.curve) == 0 || len(s.curve) >= 2*curvePoints {
		return
	}
	heightMM := s.bench.sample.heightMM
	if s.sign*(s.curve[len(s.curve)-1].HeightMM-heightMM) >= s.spring.strokeMM()/curvePoints {
		s.curve = append(s.curve, Point{HeightMM: heightMM, ForceN: s.forceN()})
	}
}

// Curve is the thinned loading curve since the last touch.
func (s *Specimen) Curve() []Point { return s.curve }
