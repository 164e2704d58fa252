package bench

import (
	"context"
	"math"
	"time"

	"github.com/springbench/springbench/drivers"
)

// position is where the axis was when the loop looked.
type position struct {
	at        time.Duration
	motorMM   float64
	encoderMM float64
}

// conversion is one result of the ADC as a force, together with the axis's position when that force acted.
type conversion struct {
	position
	// grossN counts from the calibration zero and is positive in compression.
	grossN float64
	// The motor was between these two throughout the conversion.
	motorLowMM, motorHighMM float64
}

// sample is what the procedures see, once it has passed the guards.
type sample struct {
	position
	// forceN is tared and positive in compression.
	forceN   float64
	heightMM float64
}

const historyLength = 8

type loopState struct {
	history [historyLength]position
	count   uint64
	// recent holds the last three conversions, the newest last.
	recent [3]conversion
	moving bool
	// frameSegment remembers the last lookup in the frame's curve.
	frameSegment int
}

func (l *loopState) back(samples uint64) *position {
	return &l.history[(l.count-samples)%historyLength]
}

// tick waits for the next sample and passes it through the guards.
func (b *Bench) tick() error {
	if b.fault != nil {
		return b.fault
	}
	raw, err := b.devices.Force.Next()
	if err != nil {
		return b.tripOnSensor(err)
	}
	grossN := b.force.newtons(float64(raw.Counts))
	if err := b.guardConversion(raw, grossN); err != nil {
		return err
	}
	here := position{at: b.Now()}
	if here.encoderMM, err = b.devices.Encoder.PositionMM(); err != nil {
		return b.trip(CodeEncoderLost, "fault.encoder_unread",
			"the encoder cannot be read ({cause}): check its counter's power and wiring", err)
	}
	here.encoderMM *= b.length.Scale
	state, err := b.devices.Axis.State()
	if err != nil {
		return b.tripOnAxis(err)
	}
	here.motorMM, b.loop.moving = state.PositionMM, state.Moving

	b.record(here, raw.At-b.timing.Delay, grossN)
	if err := b.guardSample(here); err != nil {
		return err
	}
	b.show()
	return nil
}

// record pairs a conversion with the position at which it was measured, and makes the next sample from it.
func (b *Bench) record(here position, forceAt time.Duration, grossN float64) {
	l := &b.loop
	first := l.count == 0
	if first {
		for i := range l.history {
			l.history[i] = here
		}
	}
	l.count++
	*l.back(0) = here
	l.recent[0], l.recent[1] = l.recent[1], l.recent[2]
	l.align(&l.recent[2], forceAt, b.timing.Period)
	l.recent[2].grossN = grossN
	if first {
		l.recent[0], l.recent[1] = l.recent[2], l.recent[2]
	}

	// The median of three drops a lone spike, and on a ramp is exactly the middle conversion.
	x, y, z := l.recent[0].grossN, l.recent[1].grossN, grossN
	if x > y {
		x, y = y, x
	}
	b.sample.position = l.recent[1].position
	b.sample.forceN = max(x, min(y, z)) - b.tareN
	b.sample.heightMM = b.frame.heightMM(b.sample.encoderMM, b.sample.forceN, &l.frameSegment)
}

// align finds the position at the moment that a force describes, which the ADC's filter puts in the past.
func (l *loopState) align(c *conversion, at, period time.Duration) {
	newer := l.back(0)
	c.position = *newer
	c.motorLowMM, c.motorHighMM = newer.motorMM, newer.motorMM
	// The allowance keeps rounding and jitter from adding a whole period.
	start := at - period/2 + period/16
	for back := uint64(1); back < historyLength && newer.at > start; back++ {
		older := l.back(back)
		if older.at <= at && at < newer.at {
			share := float64(at-older.at) / float64(newer.at-older.at)
			c.motorMM = older.motorMM + share*(newer.motorMM-older.motorMM)
			c.encoderMM = older.encoderMM + share*(newer.encoderMM-older.encoderMM)
		}
		c.motorLowMM, c.motorHighMM = min(c.motorLowMM, older.motorMM), max(c.motorHighMM, older.motorMM)
		newer = older
	}
	c.at = at
}

// next is like tick, but ends with an error if the caller has cancelled the work.
func (b *Bench) next(ctx context.Context) error {
	if err := b.tick(); err != nil {
		return err
	}
	return ctx.Err()
}

// Idle runs the loop for one sample. Call it while waiting, so that the guards
// keep watch. The axis stands, so an open guard is no fault: that is how springs get in.
func (b *Bench) Idle(ctx context.Context) error {
	defer b.tolerateGuard()()
	return b.next(ctx)
}

// tolerateGuard allows the guard to be open while the bench measures without moving. It returns the function that ends
// this.
func (b *Bench) tolerateGuard() func() {
	b.guards.idling = true
	return func() { b.guards.idling = false }
}

// GuardOpen reports the guard at the last sample. No move or measurement goes on while it is open.
func (b *Bench) GuardOpen() bool { return b.guards.open }

// settle waits until the samples describe only what happens from now on.
func (b *Bench) settle(ctx context.Context) error {
	for range 3 + int(b.timing.Delay/b.timing.Period) {
		if err := b.next(ctx); err != nil {
			return err
		}
	}
	return nil
}

// mean is an average of samples at rest.
type mean struct {
	sample
	// noiseN is the scatter of one of the samples.
	noiseN float64
}

func (b *Bench) average(ctx context.Context, count int) (mean, error) {
	var m mean
	var squares float64
	for n := 1.0; n <= float64(count); n++ {
		if err := b.next(ctx); err != nil {
			return mean{}, err
		}
		offN := b.sample.forceN - m.forceN
		m.forceN += offN / n
		squares += offN * (b.sample.forceN - m.forceN)
		m.heightMM += (b.sample.heightMM - m.heightMM) / n
		m.encoderMM += (b.sample.encoderMM - m.encoderMM) / n
	}
	m.at, m.motorMM = b.sample.at, b.sample.motorMM
	m.noiseN = math.Sqrt(squares / float64(max(count-1, 1)))
	return m, nil
}

// still waits for the readings to settle, and then averages them.
func (b *Bench) still(ctx context.Context, count int) (mean, error) {
	if err := b.settle(ctx); err != nil {
		return mean{}, err
	}
	return b.average(ctx, count)
}

func (b *Bench) setRate(rate drivers.Rate) error {
	if b.fault != nil {
		return b.fault
	}
	if err := b.devices.Force.SetRate(rate); err != nil {
		return b.tripOnSensor(err)
	}
	b.timing = b.devices.Force.Timing()
	return nil
}
