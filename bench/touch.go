package bench

import (
	"context"
	"errors"
	"math"
)

// Touch is the result of loading a spring lightly, which is how the rig finds its free height.
type Touch struct {
	FreeHeightMM float64
	Budget       Budget
	rateNPerMM   float64
}

const (
	touchBins = 32
	// sweepReadings is how long the slow loading of a touch lasts, counted in readings at rest. It is this long because
	// extrapolating a curve magnifies its noise.
	sweepReadings = 6
	// touchTravelShare is the share of the stroke after which a touch ends, if the spring is too weak to reach the top
	// of touchWindow.
	touchTravelShare = 0.2
	// brokenShare is the share of its earlier force or stiffness below which a spring counts as broken. A broken spring
	// keeps less than this, and set and relaxation leave far more.
	brokenShare = 0.5
	// rigidFactor is how many times stiffer than nominal a part must be to count as an obstruction and not a spring.
	rigidFactor = 20
)

// touchWindow gives the forces between which the curve is fitted. An extension spring
// gets a low one, to stay under its initial tension.
func touchWindow(spring Spring, noiseN float64) (lowN, highN float64) {
	lowShare, highShare := 0.02, 0.12
	if spring.Direction == Pull {
		lowShare, highShare = 0.01, 0.03
	}
	lowN = max(lowShare*spring.ForceN, 10*noiseN)
	return lowN, max(highShare*spring.ForceN, 3*lowN)
}

func (s *Specimen) window() (lowN, highN float64) { return touchWindow(s.spring, s.bench.noiseN) }

// Touch finds the free height by continuing the start of the curve back to zero
// force, and leaves the spring lightly loaded. The spring must be slack. From the
// second touch on, it returns ErrBroken if the spring has lost its stiffness.
func (s *Specimen) Touch(ctx context.Context) (Touch, error) {
	touch, err := s.touch(ctx, sweepReadings)
	s.worstShiftN = 0
	return touch, err
}

// Probe is a quick Touch. It finds the spring and shows a break, but measures nothing.
func (s *Specimen) Probe(ctx context.Context) error {
	_, err := s.touch(ctx, 1)
	return err
}

func (s *Specimen) touch(ctx context.Context, readings int) (Touch, error) {
	s.curve = nil
	if s.last == nil {
		if err := s.seek(ctx); err != nil {
			return Touch{}, err
		}
	}
	points, err := s.sweep(ctx, readings*s.samples)
	switch {
	case err != nil:
		return Touch{}, err
	case len(points) == 0 && s.first != nil:
		return Touch{}, ErrBroken
	case len(points) == 0:
		return Touch{}, s.tripOnNoSpring()
	}
	touch := s.fitTouch(points, readings > 1)
	s.last = &touch
	s.curve = append(make([]Point, 0, 2*curvePoints), Point{HeightMM: touch.FreeHeightMM})
	if s.spring.Direction == Pull {
		// Until its coils part, a sound extension spring is nearly rigid, so its stiffness says nothing.
		s.first = s.last
		return touch, nil
	}
	if touch.rateNPerMM > rigidFactor*s.spring.RateNPerMM &&
		touch.FreeHeightMM > s.spring.EndHeightMM+s.spring.strokeMM()/2 {
		return Touch{}, s.tripOnObstruction()
	}
	// The test for a break comes last, when the part is known to be the spring. Compared with an obstruction, any
	// spring would seem broken.
	if s.first == nil {
		s.first = s.last
	}
	if touch.rateNPerMM < brokenShare*s.first.rateNPerMM {
		return touch, ErrBroken
	}
	return touch, nil
}

// Whole is what the first touch showed of the unbroken spring. Later touches are compared with it to find a break.
type Whole struct {
	// RateNPerMM is zero if the stiffness says nothing, as that of an extension spring at its first touch.
	RateNPerMM float64
}

// Whole gives what is known of the spring when it was whole, and false if it has never been touched.
func (s *Specimen) Whole() (Whole, bool) {
	if s.first == nil || s.spring.Direction == Pull || math.IsInf(s.first.rateNPerMM, 0) {
		return Whole{}, s.first != nil
	}
	// A touch that was much stiffer than a good spring may have met a foreign body, which the operator then removes.
	return Whole{RateNPerMM: min(s.first.rateNPerMM, (1+s.spring.ToleranceShare)*s.spring.RateNPerMM)}, true
}

// Recall gives the bench what an earlier loading found of a spring that has been put back, so that a break in between
// is noticed. With absentIsBroken, finding no spring at all also counts as a break, and not as a fault.
func (s *Specimen) Recall(whole Whole, absentIsBroken bool) {
	s.first, s.absentIsBroken = &Touch{rateNPerMM: whole.RateNPerMM}, absentIsBroken
}

// farthestMM is where the search for a spring ends: beyond any that is merely short or thin.
func (s *Specimen) farthestMM() float64 {
	if s.spring.Direction == Pull {
		return s.spring.EndHeightMM
	}
	return 0.7 * s.spring.EndHeightMM
}

// seek takes a zero of force, which includes the spring's weight. It then finds the spring quickly, and backs off until
// the force is below touchWindow.
func (s *Specimen) seek(ctx context.Context) error {
	b := s.bench
	if err := s.tare(ctx); err != nil {
		return err
	}
	lowN, _ := s.window()
	err := s.load(ctx, move{}, func() float64 {
		if s.forceN() >= lowN {
			return 0
		}
		// However soft the frame is, the overshoot must stay a light touch and never load the spring in earnest.
		return min(b.toHeight(s.sign, s.farthestMM()), touchTravelShare/2*s.spring.strokeMM())
	})
	switch {
	case errors.Is(err, ErrForceLimit):
		return s.tripOnObstruction()
	case err != nil:
		return err
	case s.forceN() < lowN/2 && s.absentIsBroken:
		return ErrBroken
	case s.forceN() < lowN/2:
		return s.tripOnNoSpring()
	}
	return b.driveFree(ctx, move{toward: -s.sign}, func() float64 {
		return b.toForce(-s.sign, -lowN/2, s.inSeries(s.spring.RateNPerMM)/2)
	})
}

// inSeries is the combined stiffness of the spring and the frame, which is what the motor works against.
func (s *Specimen) inSeries(rateNPerMM float64) float64 {
	return 1 / (1/rateNPerMM + 1/s.bench.frame.StiffnessNPerMM)
}

// sweep loads slowly through the window, and returns the mean height in each band of force.
func (s *Specimen) sweep(ctx context.Context, samples int) ([]observation, error) {
	b := s.bench
	lowN, highN := s.window()
	windowMM := (highN - lowN) / s.inSeries(s.spring.RateNPerMM)
	slow := windowMM / (float64(samples) * b.timing.Period.Seconds())
	speed := func() float64 {
		if s.last == nil {
			return slow
		}
		// A spring only gets shorter, so the gap above its last free height is empty. It can be crossed at any speed
		// from which the axis can slow down in time.
		airMM := max(b.toHeight(s.sign, s.last.FreeHeightMM), 0)
		return max(slow, min(airMM/(2*b.reaction().Seconds()), math.Sqrt(b.mechanics.AccelMMPerS2*airMM)))
	}
	var bins [touchBins + 1]observation
	endMM, touched := s.farthestMM(), false
	err := s.load(ctx, move{speed: speed}, func() float64 {
		forceN, heightMM := s.forceN(), b.sample.heightMM
		if forceN >= lowN {
			if !touched {
				touched, endMM = true, heightMM-s.sign*touchTravelShare*s.spring.strokeMM()
			}
			bin := &bins[min(int((forceN-lowN)/(highN-lowN)*touchBins), touchBins)]
			bin.x, bin.y, bin.weight = bin.x+forceN, bin.y+heightMM, bin.weight+1
		}
		if forceN >= highN {
			return 0
		}
		// The target is kept only a little ahead, in case the platen meets something rigid.
		return min(max(b.toHeight(s.sign, endMM), 0)*b.frame.StiffnessNPerMM/s.inSeries(s.spring.RateNPerMM),
			s.leadMM(highN))
	})
	if errors.Is(err, ErrForceLimit) {
		return nil, s.tripOnObstruction()
	}
	var points []observation
	for _, bin := range bins {
		if bin.weight > 0 {
			points = append(points, observation{x: bin.x / bin.weight, y: bin.y / bin.weight, weight: bin.weight})
		}
	}
	return points, err
}

// leadMM is the travel that would produce the given force against a rigid part. It is at least one step.
func (s *Specimen) leadMM(forceN float64) float64 {
	return max(forceN/s.bench.frame.StiffnessNPerMM, s.bench.mechanics.StepMM)
}

func (s *Specimen) fitTouch(points []observation, dense bool) Touch {
	// A disc spring's curve bends from the start, but the bend cannot be fitted from only a few points.
	degree := 1
	if s.spring.Direction == Press && dense && len(points) >= touchBins/4 {
		degree = 2
	}
	curve := fitPolynomial(points, degree)
	lowN, highN := points[0].x, points[len(points)-1].x
	touch := Touch{FreeHeightMM: curve[0], rateNPerMM: math.Inf(1)}
	if travelMM := s.sign * (curve.at(lowN) - curve.at(highN)); travelMM > 0 {
		touch.rateNPerMM = (highN - lowN) / travelMM
	}
	touch.Budget = s.bench.Instrument().freeHeightBudget(s.spring, touch.FreeHeightMM,
		min(touch.rateNPerMM, rigidFactor*s.spring.RateNPerMM))
	return touch
}

func (s *Specimen) tripOnNoSpring() error {
	return s.bench.trip(CodeNoSpring, "fault.no_spring",
		"no spring was found down to {height:.3f} mm, where one of {expected:.5g} mm was expected: put the "+
			"spring in and start again", s.bench.sample.heightMM, s.spring.FreeHeightMM)
}

func (s *Specimen) tripOnObstruction() error {
	return s.bench.trip(CodeObstruction, "fault.obstruction",
		"the crosshead met something rigid at {height:.3f} mm, where a spring of {expected:.5g} mm was "+
			"expected: clear the rig", s.bench.sample.heightMM, s.spring.FreeHeightMM)
}
