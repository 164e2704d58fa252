package bench

import (
	"context"
	"math"
	"time"
)

// Cycling says how a spring is repeatedly loaded and unloaded.
type Cycling struct {
	// Relaxed and Loaded are the ends of the stroke. If Loaded has a force, the rig keeps the forces constant and lets
	// the heights change. Otherwise it keeps the heights constant.
	Relaxed, Loaded Point
	// Sine shapes the motion as a sine instead of a triangle.
	Sine bool
	// FrequencyHz is the most that is wanted; zero means as fast as the rig safely can.
	FrequencyHz float64
	// Until is the count of cycles at which to stop. It includes the cycles in Before.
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

// Cycled is the progress of a fatigue run so far.
type Cycled struct {
	// Cycles counts those in which the spring was seen to be whole, and Duration is the time that they took.
	Cycles   int
	Duration time.Duration
	// Peaks holds ever fewer of the peaks as the count grows. Last is the latest peak that was measured.
	Peaks []Peak
	Last  Peak
}

const (
	// measureEvery is the longest run of cycles without a measured one.
	measureEvery = 1000
	// If a repeated cycle ends this far from the last measured one, something may have changed, and a cycle is measured
	// again.
	doubtForceShare  = 0.02
	doubtStrokeShare = 0.02
	// sineFloor is the lowest speed of a sine-shaped stroke, as a share of its peak speed. A true sine has no speed at
	// its turning points, so without this the axis would never leave them.
	sineFloor = 0.15
)

// cycler runs two kinds of cycle. A measured cycle finds both ends of the stroke with the load cell and the encoder,
// and reads the peak force at rest. A repeated cycle is faster: it goes straight to the same motor positions, and only
// checks that nothing has changed.
type cycler struct {
	*Specimen
	Cycling
	peak                          Point
	relaxedMM                     float64
	relaxedMotorMM, loadedMotorMM float64
	// speedMMPerS is the peak speed of a repeated cycle.
	speedMMPerS float64
}

// Cycle loads and unloads the spring repeatedly. Touch must have found the spring first. It returns ErrBroken if the
// force collapses.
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
		// A broken spring would also reach the target force, once it was pressed flat. So the force at the previous
		// height is checked first.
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

// repeated runs a cycle between the known motor positions, and reverses as soon as it gets there. The ADC's filter
// delays the force, so the peak is seen a moment later, on the way back.
func (c *cycler) repeated(ctx context.Context) (doubted bool, err error) {
	b := c.bench
	start := b.Now()
	// With a slow ADC, reversing at once would blur the peak. The axis therefore waits until the peak has been read.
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
		// Reversing takes time too, so the speed is adjusted until a cycle takes the time that was asked for.
		tooSlow := (b.Now() - start).Seconds() * c.FrequencyHz
		c.speedMMPerS = min(c.speedMMPerS*min(max(tooSlow, 0.5), 2), b.mechanics.MaxSpeedMMPerS)
	}
	return false, nil
}

// speed is constant for a triangular stroke. For a sine it is calculated from the position and not from the time, so
// the shape survives when moveBound holds the axis back.
func (c *cycler) speed() float64 {
	if !c.Sine {
		return c.speedMMPerS
	}
	phase := (2*c.bench.loop.back(0).motorMM - c.loadedMotorMM - c.relaxedMotorMM) /
		(c.loadedMotorMM - c.relaxedMotorMM)
	return c.speedMMPerS * math.Sqrt(max(1-phase*phase, sineFloor*sineFloor))
}
