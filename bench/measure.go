package bench

import (
	"context"
	"math"

	"github.com/springbench/springbench/drivers"
)

// Reading is a point of the spring's curve, measured at rest.
type Reading struct {
	Point
	// RateNPerMM is the spring's stiffness there.
	RateNPerMM float64
}

// Budget is the uncertainty of the force at exactly the reading's height. Ask
// for it after Unload, when the zero's shift across the measurement is known.
func (s *Specimen) Budget(r Reading) Budget {
	return s.bench.Instrument().forceBudget(s.spring, r, s.worstShiftN)
}

// ErrTravelLimit says that an extension spring reached its greatest length first. It does not latch.
var ErrTravelLimit = drivers.Errorf("bench.travel_limit", "the travel limit was reached")

// The stiffness at a test point comes from two readings. The first is this share of the deflection short of the point.
const approachShare = 0.04

func (s *Specimen) approachMM(heightMM float64) float64 {
	b := s.bench
	return max(approachShare*math.Abs(s.spring.FreeHeightMM-heightMM), 4*b.mechanics.StepMM,
		6*b.devices.Encoder.ResolutionMM())
}

// ForceAt loads the spring to a height and measures the force. Friction lowers
// the force on unloading, so a spring that is already too deep is unloaded first.
func (s *Specimen) ForceAt(ctx context.Context, heightMM float64) (Reading, error) {
	b := s.bench
	if s.spring.Direction == Pull && heightMM > s.spring.EndHeightMM {
		return Reading{}, ErrTravelLimit
	}
	nearMM := heightMM + s.sign*s.approachMM(heightMM)
	if b.toHeight(s.sign, nearMM) < 0 {
		if err := s.Unload(ctx); err != nil {
			return Reading{}, err
		}
	}
	reading, err := s.readTwice(ctx, nearMM, heightMM, func(toMM float64) error { return s.loadTo(ctx, toMM) })
	if err != nil {
		return Reading{}, err
	}
	return s.traced(s.carry(reading, heightMM)), nil
}

// ForceOnReturnAt unloads the spring to a height and measures the force.
func (s *Specimen) ForceOnReturnAt(ctx context.Context, heightMM float64) (Reading, error) {
	nearMM := heightMM - s.sign*min(s.approachMM(heightMM), math.Abs(s.bench.sample.heightMM-heightMM)/2)
	reading, err := s.readTwice(ctx, nearMM, heightMM, func(toMM float64) error {
		return s.moveFree(ctx, -s.sign, toMM)
	})
	return s.carry(reading, heightMM), err
}

// HeightAt loads the spring to a force and measures the height.
func (s *Specimen) HeightAt(ctx context.Context, forceN float64) (Reading, error) {
	nearN := (1 - approachShare) * forceN
	if s.forceN() > nearN {
		if err := s.Unload(ctx); err != nil {
			return Reading{}, err
		}
	}
	reading, err := s.readTwice(ctx, nearN, forceN, func(toN float64) error {
		return s.load(ctx, move{}, func() float64 { return s.toForce(s.sign, toN) })
	})
	if err != nil {
		return Reading{}, err
	}
	if reading.ForceN < nearN || reading.RateNPerMM <= 0 {
		return Reading{}, ErrTravelLimit
	}
	return s.traced(s.carry(reading, reading.HeightMM-s.sign*(forceN-reading.ForceN)/reading.RateNPerMM)), nil
}

// toForce steers to a force on the spring. It reckons with twice the nominal
// stiffness, so that a stiff spring is still approached and not overshot.
func (s *Specimen) toForce(toward, forceN float64) float64 {
	stiffness := s.inSeries(2 * max(s.spring.RateNPerMM, s.spring.ForceN/s.spring.strokeMM()))
	return s.bench.toForce(toward, toward*s.sign*forceN, stiffness)
}

func (s *Specimen) loadTo(ctx context.Context, heightMM float64) error {
	return s.load(ctx, move{}, func() float64 { return s.bench.toHeight(s.sign, heightMM) })
}

// readTwice takes one reading just short of a goal and one at it. Together they give the stiffness.
func (s *Specimen) readTwice(ctx context.Context, near, goal float64, move func(to float64) error) (Reading, error) {
	var points [2]Point
	for i, to := range [2]float64{near, goal} {
		if err := move(to); err != nil {
			return Reading{}, err
		}
		var err error
		if points[i], err = s.read(ctx); err != nil {
			return Reading{}, err
		}
	}
	// Against something rigid the height does not change, so the travel is taken as one count of the encoder.
	travelMM := s.sign * (points[0].HeightMM - points[1].HeightMM)
	if countMM := s.bench.devices.Encoder.ResolutionMM(); math.Abs(travelMM) < countMM {
		travelMM = countMM
	}
	return Reading{Point: points[1], RateNPerMM: (points[1].ForceN - points[0].ForceN) / travelMM}, nil
}

// carry corrects a reading along its slope, for the fraction of a step by which the axis missed its goal.
func (s *Specimen) carry(r Reading, heightMM float64) Reading {
	r.ForceN += r.RateNPerMM * s.sign * (r.HeightMM - heightMM)
	r.HeightMM = heightMM
	return r
}

// traced ends the recorded curve with a reading at rest. It replaces a sample that was taken at the same depth.
func (s *Specimen) traced(r Reading) Reading {
	n, sameMM := len(s.curve), s.spring.strokeMM()/curvePoints/10
	if n == 0 {
		return r
	}
	switch furtherMM := s.sign * (s.curve[n-1].HeightMM - r.HeightMM); {
	case furtherMM >= sameMM:
		s.curve = append(s.curve, r.Point)
	case furtherMM > -sameMM && n > 1:
		s.curve[n-1] = r.Point
	}
	return r
}

func (s *Specimen) read(ctx context.Context) (Point, error) {
	m, err := s.bench.still(ctx, s.samples)
	return Point{HeightMM: m.heightMM, ForceN: s.sign * m.forceN}, err
}
