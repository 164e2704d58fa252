package bench

import (
	"context"
	"errors"
	"math"

	"github.com/springbench/springbench/drivers"
)

// Flat is where a spring turns rigid.
type Flat struct {
	HeightMM float64
	Budget   Budget
	// Reached is false if CloseTo came to its height first.
	Reached bool
}

const (
	// kneeFactor is how many times stiffer than its mean so far a spring must become to count as solid. That bend in
	// the loading curve is called the knee.
	kneeFactor = 5
	// kneeWindowShare is the rise in force over which the stiffness is measured, as a share of the force.
	kneeWindowShare = 0.02
	// A disc that rolls onto its faces can be stiffer than kneeFactor while it is still open. It counts as flat only
	// at discFactor times its mean stiffness, shown over a rise of leastProofShare to mostProofShare of the force.
	discFactor      = 25
	leastProofShare = 0.04
	mostProofShare  = 0.15
	// The last slowShare of the stroke is crossed slowly, so that reaching flat adds no more than slowLeadShare of the
	// force.
	slowShare     = 0.2
	slowLeadShare = 0.08
)

// knee watches a loading curve for the point where the height stops following the force.
type knee struct {
	freeHeightMM float64
	minRiseN     float64
	from         Point
	// rigid counts the consecutive windows in which the spring was rigid.
	rigid int
}

func (k *knee) windowN(at Point) float64 { return max(k.minRiseN, kneeWindowShare*at.ForceN) }

// yieldMM is how far a spring that is factor times as stiff as its mean so far would yield between two points.
func (k *knee) yieldMM(lower, higher Point, factor float64) float64 {
	meanRate := higher.ForceN / (k.freeHeightMM - higher.HeightMM)
	return (higher.ForceN - lower.ForceN) / (factor * meanRate)
}

func (k *knee) isRigid(lower, higher Point) bool {
	return lower.HeightMM-higher.HeightMM <= k.yieldMM(lower, higher, kneeFactor)
}

func (k *knee) add(p Point) {
	if p.ForceN-k.from.ForceN < k.windowN(p) {
		return
	}
	if k.rigid++; !k.isRigid(k.from, p) {
		k.rigid = 0
	}
	k.from = p
}

// FindFlat closes a touched compression spring until its stiffness shows a knee.
// It does not go by the nominal flat height, from which every real one differs.
func (s *Specimen) FindFlat(ctx context.Context) (Flat, error) { return s.CloseTo(ctx, math.Inf(-1)) }

// CloseTo is FindFlat that goes no lower than a height.
func (s *Specimen) CloseTo(ctx context.Context, lowestMM float64) (Flat, error) {
	if s.spring.Direction == Pull || s.last == nil {
		return Flat{}, drivers.Errorf("bench.cannot_flatten",
			"only a compression spring that has been touched can be pressed flat")
	}
	b := s.bench
	k := knee{freeHeightMM: s.last.FreeHeightMM, minRiseN: max(kneeWindowShare*s.spring.ForceN, 20*b.noiseN)}
	slowFromMM := s.spring.EndHeightMM + slowShare*s.spring.strokeMM()
	// Each round raises the force by a window, so the force limit bounds their number.
	for {
		k.from, k.rigid = Point{HeightMM: b.sample.heightMM, ForceN: s.forceN()}, 0
		err := s.load(ctx, move{}, func() float64 {
			if k.add(Point{HeightMM: b.sample.heightMM, ForceN: s.forceN()}); k.rigid >= 2 {
				return 0
			}
			return min(max(b.toHeight(1, slowFromMM), 0)+s.leadMM(slowLeadShare*s.spring.ForceN),
				b.toHeight(1, lowestMM))
		})
		if err == nil && k.rigid < 2 {
			return Flat{HeightMM: b.sample.heightMM}, nil
		}
		atLimit := errors.Is(err, ErrForceLimit)
		if err != nil && !atLimit {
			return Flat{}, err
		}
		if flat, err := s.confirmFlat(ctx, &k, atLimit, lowestMM); err != nil || flat.Reached {
			return flat, err
		}
	}
}

// confirmFlat measures the stiffness once more, between two readings at rest. In
// motion a slow ADC's filter goes on rising after the crosshead has paused, which looks like a knee.
func (s *Specimen) confirmFlat(ctx context.Context, k *knee, atLimit bool, lowestMM float64) (Flat, error) {
	b := s.bench
	lower, err := s.read(ctx)
	higher, windowN := lower, k.windowN(lower)
	if atLimit = atLimit || lower.ForceN+2*windowN > s.limitN; err != nil {
		return Flat{}, err
	}
	riseN := windowN / 2
	// Two heights that differ by less than this cannot be told apart.
	finestMM := 1.2 * max(b.devices.Encoder.ResolutionMM(), heightNoiseMM)
	if s.spring.Disc {
		share := min(max(discFactor*finestMM/s.spring.strokeMM(), leastProofShare), mostProofShare)
		riseN = max(riseN, min(share*lower.ForceN, s.limitN-lower.ForceN-1.5*windowN))
	}
	moved := &higher
	if atLimit {
		// The force limit leaves no room to measure above this force, so the stiffness is measured below it.
		moved = &lower
		err = b.driveFree(ctx, move{toward: -1}, func() float64 {
			return b.toForce(-1, windowN-higher.ForceN, b.frame.StiffnessNPerMM)
		})
	} else {
		err = s.load(ctx, move{}, func() float64 {
			if s.forceN() >= lower.ForceN+riseN {
				return 0
			}
			return min(s.leadMM(max(windowN, lower.ForceN+riseN-s.forceN())), b.toHeight(1, lowestMM))
		})
	}
	if err == nil || errors.Is(err, ErrForceLimit) {
		*moved, err = s.read(ctx)
	}
	stillOpen := s.spring.Disc && lower.HeightMM-higher.HeightMM > max(k.yieldMM(lower, higher, discFactor), finestMM)
	switch {
	case err != nil:
		return Flat{}, err
	case higher.ForceN-lower.ForceN > windowN/4 && k.isRigid(lower, higher) && !stillOpen:
		return Flat{
			HeightMM: higher.HeightMM, Reached: true, Budget: b.Instrument().heightBudget(s.spring, higher.HeightMM),
		}, nil
	case atLimit:
		return Flat{}, ErrForceLimit
	}
	return Flat{}, nil
}
