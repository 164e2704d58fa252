package bench

import (
	"context"
	"math"
	"time"
)

// Cycling says how a spring is worked to and fro.
type Cycling struct {
	// Relaxed and Loaded are the ends of the stroke. If Loaded has a force, the
	// forces are kept and the heights follow; otherwise it is the other way round.
	Relaxed, Loaded Point
	// Sine shapes the motion as a sine instead of a triangle.
	Sine bool
	// FrequencyHz is the most that is wanted; zero means as fast as the rig safely can.
	FrequencyHz float64
	// Until is the count at which to stop, Before's cycles included.
	Until  int
	Before Cycled
	// Progress, if set, is called after each cycle from the loop, and must not block.
	Progress func(Cycled)
}

// Peak is the loaded end of one cycle.
type Peak struct {
	Cycle    int     `json:"cycle"`
	ForceN   float64 `json:"force_n"`
	HeightMM float64 `json:"height_mm"`
}

// Cycled is the course of a fatigue run, as far as it got.
type Cycled struct {
	// Cycles counts those in which the spring was seen to be whole, and Duration is the time that they took.
	Cycles   int
	Duration time.Duration
	// Peaks thins out as the count grows; Last is the latest one measured.
	Peaks []Peak
	Last  Peak
}

const (
	// measureEvery is the longest run of cycles without a measured one.
	measureEvery = 1000
	// A repeated cycle is doubted if it ends this far from the measured one.
	doubtForceShare  = 0.02
	doubtStrokeShare = 0.02
	// sineFloor of the peak speed gets a sine away from its turning points.
	sineFloor = 0.15
)

// cycler runs two kinds of cycle. A measured one finds both ends by the
// instruments and reads the peak at rest. A repeated one goes straight to the
// same step counts, which is faster, and only checks that nothing has changed.
type cycler struct {
	*Specimen
	Cycling
	peak                          Point
	relaxedMM                     float64
	relaxedMotorMM, loadedMotorMM float64
	// speedMMPerS is the peak speed of a repeated cycle.
	speedMMPerS float64
}

// Cycle works a touched spring. It returns ErrBroken if the force collapses.
func (s *Specimen) Cycle(ctx context.Context, cycling Cycling) (Cycled, error) {
	result := cycling.Before
	result.Peaks = append([]Peak(nil), result.Peaks...)
	c := cycler{Specimen: s, Cycling: cycling, peak: Point{HeightMM: result.Last.HeightMM, ForceN: result.Last.ForceN}}
	start := s.bench.Now() - result.Duration
	logAt := nextInSeries(result.Cycles)
	for cycle, doubted := result.Cycles+1, true; result.Cycles < c.Until; cycle++ {
		var err error
		measure := doubted || cycle >= min(logAt, c.Until) || cycle%measureEvery == 0
		if measure {
			doubted, err = false, c.measured(ctx)
		} else {
			doubted, err = c.repeated(ctx)
		}
		if err != nil {
			return result, err
		}
		if doubted {
			continue
		}
		result.Cycles, result.Duration = cycle, s.bench.Now()-start
		if measure {
			result.Last = Peak{Cycle: cycle, ForceN: c.peak.ForceN, HeightMM: c.peak.HeightMM}
		}
		if cycle >= logAt {
			result.Peaks, logAt = append(result.Peaks, result.Last), nextInSeries(cycle)
		}
		if c.Progress != nil {
			c.Progress(result)
		}
	}
	return result, nil
}

func (c *cycler) byForce() bool { return c.Loaded.ForceN > 0 }

func (c *cycler) measured(ctx context.Context) error {
	b := c.bench
	if c.byForce() && c.peak.ForceN > 0 {
		// A broken spring would give the force too, once it was flat, so look at the old height first.
		err := c.reach(ctx, func() float64 {
			return min(b.toHeight(c.sign, c.peak.HeightMM), c.toForce(c.sign, c.Loaded.ForceN))
		})
		if err != nil {
			return err
		}
	}
	err := c.reach(ctx, func() float64 {
		if c.byForce() {
			return c.toForce(c.sign, c.Loaded.ForceN)
		}
		return b.toHeight(c.sign, c.Loaded.HeightMM)
	})
	if err != nil {
		return err
	}
	c.loadedMotorMM = b.sample.motorMM
	if err := c.relax(ctx); err != nil {
		return err
	}
	c.relaxedMM, c.relaxedMotorMM = b.sample.heightMM, b.loop.back(0).motorMM
	if c.speedMMPerS == 0 {
		c.speedMMPerS = b.mechanics.MaxSpeedMMPerS
		if c.FrequencyHz > 0 {
			c.speedMMPerS = min(c.speedMMPerS, 2*c.FrequencyHz*math.Abs(c.loadedMotorMM-c.relaxedMotorMM))
		}
	}
	return nil
}

// reach loads the spring, and takes the reading at rest as the new peak unless it shows a break.
func (c *cycler) reach(ctx context.Context, steer func() float64) error {
	if err := c.load(ctx, move{}, steer); err != nil {
		return err
	}
	peak, err := c.read(ctx)
	if err != nil {
		return err
	}
	if peak.ForceN < brokenShare*c.peak.ForceN {
		return ErrBroken
	}
	c.peak = peak
	return nil
}

func (c *cycler) relax(ctx context.Context) error {
	if c.byForce() {
		return c.bench.driveFree(ctx, move{toward: -c.sign}, func() float64 {
			return c.toForce(-c.sign, c.Relaxed.ForceN)
		})
	}
	return c.moveFree(ctx, -c.sign, c.Relaxed.HeightMM)
}

// repeated turns as soon as the steps are made. The peak comes out of the ADC's filter a moment later, on the way back.
func (c *cycler) repeated(ctx context.Context) (doubted bool, err error) {
	b := c.bench
	start := b.Now()
	// Under a slow ADC, so quick a turn would blur the peak, and the axis rests until it has shown.
	blurMM := b.mechanics.AccelMMPerS2 * math.Pow(2*b.timing.Delay.Seconds(), 2) / 2
	quick := blurMM < doubtStrokeShare/4*math.Abs(c.relaxedMM-c.peak.HeightMM)
	toSteps := func(toward, motorMM float64) float64 {
		if quick && toward*(b.loop.back(0).motorMM-motorMM) < b.mechanics.StepMM/2 {
			return 0
		}
		return b.toMotor(toward, motorMM)
	}
	err = c.load(ctx, move{speed: c.speed, follows: true}, func() float64 { return toSteps(c.sign, c.loadedMotorMM) })
	if err != nil {
		return false, err
	}
	var peak Point
	err = b.driveFree(ctx, move{toward: -c.sign, speed: c.speed, follows: true}, func() float64 {
		if c.forceN() > peak.ForceN {
			peak = Point{HeightMM: b.sample.heightMM, ForceN: c.forceN()}
		}
		return toSteps(-c.sign, c.relaxedMotorMM)
	})
	if err != nil {
		return false, err
	}
	allowedMM := doubtStrokeShare*math.Abs(c.relaxedMM-c.peak.HeightMM) + 5*b.noiseN/b.frame.StiffnessNPerMM
	if math.Abs(peak.ForceN-c.peak.ForceN) > doubtForceShare*c.peak.ForceN+5*b.noiseN ||
		math.Abs(peak.HeightMM-c.peak.HeightMM) > allowedMM {
		// The old step count may no longer bring the spring back far enough.
		return true, c.relax(ctx)
	}
	if c.FrequencyHz > 0 {
		// Turning takes time too, so the speed is trimmed until the period is right.
		tooSlow := (b.Now() - start).Seconds() * c.FrequencyHz
		c.speedMMPerS = min(c.speedMMPerS*min(max(tooSlow, 0.5), 2), b.mechanics.MaxSpeedMMPerS)
	}
	return false, nil
}

// speed is constant for a triangle. For a sine it follows from the position, so the move bound can
// hold the axis back without spoiling the shape.
func (c *cycler) speed() float64 {
	if !c.Sine {
		return c.speedMMPerS
	}
	phase := (2*c.bench.loop.back(0).motorMM - c.loadedMotorMM - c.relaxedMotorMM) /
		(c.loadedMotorMM - c.relaxedMotorMM)
	return c.speedMMPerS * math.Sqrt(max(1-phase*phase, sineFloor*sineFloor))
}
