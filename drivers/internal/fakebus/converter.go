package fakebus

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/springbench/springbench/drivers/internal/plant"
)

// FullScale is the highest result of a 24-bit converter.
const FullScale = 1<<23 - 1

// Filter weighs the mean signal of the last four periods, the newest first.
type Filter [4]float64

// Boxcar is the filter of a chip that settles in one conversion.
func Boxcar() Filter { return Filter{1} }

// Sinc4 is the filter of a chip that settles in four.
func Sinc4() Filter { return Filter{1.0 / 24, 11.0 / 24, 11.0 / 24, 1.0 / 24} }

// Converter is the oscillator, modulator and filter of a delta-sigma ADC.
type Converter struct {
	time   *plant.Timeline
	bridge plant.Bridge
	filter Filter
	done   func(mVPerV float64)
	timer  *plant.Timer
	// slowness is the oscillator's true period over its specified one.
	slowness float64
	period   time.Duration

	running    bool
	since, due time.Duration
	integral   float64
	means      [len(Filter{})]float64
}

// NewConverter makes one that stands still. Its oscillator is off by a share, drawn from
// the seed, of at most tolerance. It calls done with each filtered result.
func NewConverter(
	timeline *plant.Timeline, bridge plant.Bridge, seed uint64, tolerance float64, filter Filter,
	done func(mVPerV float64),
) *Converter {
	c := &Converter{time: timeline, bridge: bridge, filter: filter, done: done}
	c.slowness = 1 + tolerance*(2*rand.New(rand.NewPCG(seed, 2)).Float64()-1)
	c.timer = timeline.NewTimer(c.convert)
	return c
}

// Start empties the filter and, after a pause, converts once every specified period.
func (c *Converter) Start(pause, period time.Duration) {
	c.period = time.Duration(float64(period) * c.slowness)
	c.since, c.integral = c.time.Now(), c.bridge.Integral()
	clear(c.means[:])
	c.running, c.due = true, c.since+pause+c.period
	c.timer.Set(c.due)
}

// Stop abandons the running conversion.
func (c *Converter) Stop() { c.running = false }

// Period is the true time between results.
func (c *Converter) Period() time.Duration { return c.period }

func (c *Converter) convert() {
	// A timer that is already due still fires if a fault has stopped or restarted the chip in the meantime.
	if !c.running {
		return
	}
	if c.time.Now() < c.due {
		c.timer.Set(c.due)
		return
	}
	now, integral := c.time.Now(), c.bridge.Integral()
	copy(c.means[1:], c.means[:])
	c.means[0] = (integral - c.integral) / (now - c.since).Seconds()
	c.since, c.integral = now, integral
	var mVPerV float64
	for i, weight := range c.filter {
		mVPerV += weight * c.means[i]
	}
	c.due = now + c.period
	c.timer.Set(c.due)
	c.done(mVPerV)
}

// Quantiser is the last stage of an emulated ADC. It also injects the faults that give wrong results in well-formed
// frames.
type Quantiser struct {
	random *rand.Rand
	wild   int
	frozen bool
	last   int32
}

// NewQuantiser makes a healthy one.
func NewQuantiser(seed uint64) *Quantiser { return &Quantiser{random: rand.New(rand.NewPCG(seed, 3))} }

// Garble makes the next n results wild, in a way that no driver can tell from force.
func (q *Quantiser) Garble(n int) { q.wild = n }

// Freeze repeats the last result for ever.
func (q *Quantiser) Freeze() { q.frozen = true }

// Quantise adds noise of the given rms, rounds and clips.
func (q *Quantiser) Quantise(counts, noiseCounts float64) int32 {
	switch {
	case q.frozen:
	case q.wild > 0:
		q.wild--
		q.last = q.random.Int32N(2*FullScale) - FullScale
	default:
		q.last = int32(min(max(math.Round(counts+noiseCounts*q.random.NormFloat64()), -FullScale-1), FullScale))
	}
	return q.last
}
