package bench

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"github.com/springbench/springbench/drivers"
)

// Hold says how a spring is kept under load.
type Hold struct {
	HeightMM float64
	Duration time.Duration
	// MinC and MaxC, if set, make the hold hot: only time between them counts.
	MinC, MaxC float64
	// Before is the part of the hold that an interruption cut off.
	Before Held
	// Progress, if set, is called about once a second from the loop, and must not block.
	Progress func(Held)
}

// HoldPoint is the force after some time under load.
type HoldPoint struct {
	AfterS float64 `json:"after_s"`
	ForceN float64 `json:"force_n"`
}

// Held is the progress of a hold so far.
type Held struct {
	HeightMM float64
	Duration time.Duration
	// Log thins out as time goes on, and ends with the last reading.
	Log []HoldPoint
}

const (
	holdWindow = time.Second
	// flatGapShare is the share of the stroke that is left open in a flat hold. Any closer, the platens would bear on
	// solid steel, and neither relaxation nor a break would show in the force.
	flatGapShare = 0.005
	// creepTimeS is the time constant assumed for the load cell's creep. With it, nearly all the creep appears within
	// the 30 minutes that datasheets quote.
	creepTimeS = 600
)

// flatGapMM is also the tolerance of a held height, so it is never finer than the rig can keep.
func (s *Specimen) flatGapMM() float64 {
	b := s.bench
	return max(flatGapShare*s.spring.strokeMM(), 2*b.mechanics.StepMM, 3*b.devices.Encoder.ResolutionMM(),
		2*b.noiseN/b.frame.StiffnessNPerMM)
}

// BackOff prepares a spring that FindFlat has just closed for a hold, and returns
// the nearest height to flat at which the spring alone carries the force.
func (s *Specimen) BackOff(ctx context.Context, flat Flat) (float64, error) {
	heightMM := flat.HeightMM + s.flatGapMM()
	// Friction adds to the force on loading and takes from it on unloading. Opening well and closing again leaves the
	// spring on its loading curve, where it stays as it relaxes.
	return heightMM, s.moveFree(ctx, -s.sign, heightMM+0.1*s.spring.strokeMM())
}

// Hold loads the spring, keeps it at its height for at least the duration, and
// unloads it. It returns ErrBroken as soon as the force collapses.
func (s *Specimen) Hold(ctx context.Context, hold Hold) (Held, error) {
	b := s.bench
	held := hold.Before
	held.Log = append([]HoldPoint(nil), held.Log...)
	if hold.MaxC > 0 && b.devices.Oven == nil {
		return held, drivers.Errorf("bench.no_oven", "a hot hold needs an oven, and this rig has none")
	}
	if err := s.loadTo(ctx, hold.HeightMM); err != nil {
		return held, err
	}
	first, err := s.read(ctx)
	if err != nil {
		return held, err
	}
	held.HeightMM = first.HeightMM
	held.Log = append(held.Log, HoldPoint{AfterS: held.Duration.Seconds(), ForceN: first.ForceN})

	if err = b.setRate(drivers.Slow); err == nil {
		err = s.watch(ctx, hold, &held)
	}
	var ended error
	if hold.MaxC > 0 {
		ended = b.Cool(ctx)
	}
	ended = cmp.Or(b.setRate(drivers.Fast), ended)
	if errors.Is(err, ErrBroken) {
		// A break stays known even if the cooling after it is cut short.
		return held, errors.Join(err, ended)
	}
	if err = cmp.Or(ended, err); err != nil {
		return held, err
	}
	if err := s.Unload(ctx); err != nil {
		return held, err
	}
	// What the cell reads once it is free again is its own creep and drift, and not the spring's relaxation.
	startS := hold.Before.Duration.Seconds()
	whole := math.Expm1(-(held.Duration.Seconds() - startS + 1) / creepTimeS)
	for i := len(hold.Before.Log); i < len(held.Log); i++ {
		held.Log[i].ForceN -= s.zeroShiftN * math.Expm1(-(held.Log[i].AfterS-startS)/creepTimeS) / whole
	}
	return held, nil
}

func (s *Specimen) watch(ctx context.Context, hold Hold, held *Held) error {
	b := s.bench
	samples := max(int(holdWindow/b.timing.Period), 3)
	lowestMM := held.HeightMM - s.sign*s.flatGapMM()/2
	heat := heating{bench: b, minC: hold.MinC, maxC: hold.MaxC, inBandAt: b.Now()}
	logAtS := nextInSeries(int(held.Duration / time.Second))
	for from := b.Now(); ; {
		m, err := b.average(ctx, samples)
		if err != nil {
			return err
		}
		counts, err := heat.counts()
		if err != nil {
			return err
		}
		if counts {
			held.Duration += b.Now() - from
		}
		from = b.Now()
		now := HoldPoint{AfterS: held.Duration.Seconds(), ForceN: s.sign * m.forceN}
		broken := now.ForceN < brokenShare*held.Log[0].ForceN
		done := broken || held.Duration >= hold.Duration
		if done || now.AfterS >= float64(logAtS) {
			held.Log = append(held.Log, now)
			logAtS = nextInSeries(int(now.AfterS))
		}
		switch {
		case broken:
			return ErrBroken
		case done:
			return nil
		case hold.Progress != nil:
			hold.Progress(*held)
		}
		if s.sign*(m.heightMM-lowestMM) < 0 {
			if err := s.regain(ctx, held.HeightMM); err != nil {
				return err
			}
		}
	}
}

// regain restores the held height. As the spring weakens, the frame springs back and closes the platens a little, so
// regain opens them again. A hold never moves the other way, so it can never add load.
func (s *Specimen) regain(ctx context.Context, heightMM float64) error {
	b := s.bench
	if err := b.setRate(drivers.Fast); err != nil {
		return err
	}
	if err := b.settle(ctx); err != nil {
		return err
	}
	if err := s.moveFree(ctx, -s.sign, heightMM); err != nil {
		return err
	}
	return b.setRate(drivers.Slow)
}

// nextInSeries is the first of 1, 2, 5, 10, 20 … above n. Logs kept on it stay short however long a test runs.
func nextInSeries(n int) int {
	for decade := 1; ; decade *= 10 {
		for _, factor := range [...]int{1, 2, 5} {
			if factor*decade > n {
				return factor * decade
			}
		}
	}
}
