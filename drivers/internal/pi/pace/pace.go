// Package pace follows a free-running ADC from user space, which gets no time
// stamps and may be held up at any moment. It waits for each result with a
// deadline, works out when it became ready, and drops those that cannot be trusted.
package pace

import (
	"math"
	"time"

	"periph.io/x/conn/v3/gpio"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/plant"
)

const (
	// maxTries lets one call drop a stale result and two doubtful ones before it gives up.
	maxTries = 4
	// maxLateTries is how many more it may drop because the computer was held up while it read them.
	maxLateTries = 12
	// maxBlindPeriods is how far a time stamp is extrapolated from the last arrival that was seen.
	maxBlindPeriods = 16
	// maxRateError is the largest accepted error of a chip's rate. It is more than that of any working oscillator, and
	// less than the difference to the chip's next rate.
	maxRateError = 0.25
	longestStep  = 500 * time.Microsecond
)

// Chip is the part of a driver that talks to the ADC.
type Chip struct {
	// Ready reports a result that has not been fetched.
	Ready func() bool
	// Fetch takes it, and reports whether the frame was sound.
	Fetch func() (result [3]byte, sound bool)
	// Diagnose explains why no sound result came. It never returns nil.
	Diagnose func() error
	// Edges is the data-ready line, set up for edges. Without one the chip is polled.
	Edges gpio.PinIn
	// LinearCounts is the size from which a result counts as clipped.
	LinearCounts int32
}

// Pacer hands out a chip's results.
type Pacer struct {
	clock plant.Clock
	chip  Chip
	// slowness is the measured period over the specified one.
	slowness  float64
	period    time.Duration
	unsettled int
	// grace lengthens the first wait after a restart.
	grace time.Duration

	// locked says that last and seenAt describe the present run of conversions.
	locked       bool
	last, seenAt time.Duration
	// blind counts the consecutive results that were already waiting when the chip was first polled, so that their time
	// of arrival was not seen.
	blind int
}

// New makes a pacer, which needs a Restart before its first result.
func New(clock plant.Clock, chip Chip) *Pacer { return &Pacer{clock: clock, chip: chip, slowness: 1} }

// Restart says that the chip has begun converting afresh at a specified period. Its
// first results are unsettled, and it may hold as many back instead of sending them.
func (p *Pacer) Restart(specified time.Duration, unsettled int) {
	p.period = time.Duration(float64(specified) * p.slowness)
	p.unsettled, p.grace = unsettled, time.Duration(unsettled)*p.period
	p.locked, p.blind = false, 0
}

// Period is the time between results, by the chip's own oscillator once that has been measured.
func (p *Pacer) Period() time.Duration { return p.period }

// Measure times the chip's oscillator over a number of results.
func (p *Pacer) Measure(results int) error {
	// This gets the unsettled results out of the way.
	if _, err := p.Next(); err != nil {
		return err
	}
	var first, previous time.Duration
	var periods float64
	for i := range results + 1 {
		// A time stamp that was worked out from the expected period would only confirm that period.
		p.locked = false
		c, err := p.Next()
		if err != nil {
			return err
		}
		if i == 0 {
			first = c.At
		} else {
			periods += max(1, math.Round(float64(c.At-previous)/float64(p.period)))
		}
		previous = c.At
	}
	measured := time.Duration(float64(previous-first) / periods)
	ratio := float64(measured) / float64(p.period)
	if math.Abs(ratio-1) > maxRateError {
		return drivers.Errorf("adc.wrong_rate",
			"the ADC gives {rate:.3g} samples/s instead of {expected:.3g}: check the rate that its board is "+
				"set to, and its clock", 1/measured.Seconds(), 1/p.period.Seconds())
	}
	p.slowness, p.period = p.slowness*ratio, measured
	return nil
}

// Next waits for a sound, settled result whose age is known.
func (p *Pacer) Next() (drivers.Conversion, error) {
	late := 0
	for tries := maxTries + p.unsettled; tries > 0; tries-- {
		lookedAt := p.clock.Now()
		emptyAt, ready := p.await()
		if !ready {
			break
		}
		if emptyAt != never {
			lookedAt = p.clock.Now()
		}
		p.stamp(emptyAt)
		result, sound := p.chip.Fetch()
		switch {
		case p.unsettled > 0:
			p.unsettled--
		case sound && p.locked:
			counts := int32(int8(result[0]))<<16 | int32(result[1])<<8 | int32(result[2])
			clipped := max(counts, -counts) >= p.chip.LinearCounts
			return drivers.Conversion{Counts: counts, Clipped: clipped, At: p.last}, nil
		case p.clock.Now()-lookedAt > p.period*3/4:
			// The next result came while this one was being read, which is no fault of the chip or its wires.
			if late, tries = late+1, tries+1; late > maxLateTries {
				return drivers.Conversion{}, errTooSlow
			}
		}
	}
	return drivers.Conversion{}, p.chip.Diagnose()
}

var errTooSlow = drivers.Errorf("adc.host_too_slow",
	"{cause}: stop other programs, check the Pi's cooling and power supply, and run an I2C bus at 400 kHz",
	drivers.ErrTooSlow)

// never stands for the time at which the chip was last seen without a result, if it has not been seen so.
const never = time.Duration(math.MinInt64)

// await returns once a result is ready, with the last moment at which none was.
func (p *Pacer) await() (emptyAt time.Duration, ready bool) {
	now := p.clock.Now()
	deadline := now + p.grace + p.period*5/2
	p.grace = 0
	step := min(p.period/32, longestStep)
	if p.locked && p.chip.Edges == nil {
		// Linux may sleep for longer than asked, so the pacer wakes earlier each time until it sees a result arrive
		// again.
		if wake := p.last + p.period - (step/2)<<p.blind; wake > now {
			p.clock.Sleep(wake - now)
		}
	}
	for emptyAt = never; ; {
		// The time is read before the chip is, so that a delay of this process cannot be mistaken for a silent chip.
		now = p.clock.Now()
		if p.chip.Ready() {
			return emptyAt, true
		}
		if now >= deadline {
			return emptyAt, false
		}
		emptyAt = now
		// An edge may be an old one and a failed wait returns at once, so only the level counts.
		if p.chip.Edges == nil || !p.chip.Edges.WaitForEdge(deadline-now) {
			p.clock.Sleep(step)
		}
	}
}

// stamp works out when the waiting result became ready.
func (p *Pacer) stamp(emptyAt time.Duration) {
	now := p.clock.Now()
	expected := now
	if p.locked {
		elapsed := now - p.last
		expected = p.last + max(p.period, elapsed-elapsed%p.period)
	}
	if emptyAt == never {
		// Around the time at which a second or later result is due, it is impossible to tell which result this is.
		margin := p.period / 8
		beyond := now - p.last + margin
		ambiguous := beyond >= 2*p.period && beyond%p.period < 2*margin
		p.locked = p.locked && !ambiguous && now-p.seenAt < maxBlindPeriods*p.period
		p.last, p.blind = min(expected, now), min(p.blind+1, maxBlindPeriods)
		return
	}
	if p.chip.Edges != nil {
		// The time of waking at an edge is the better estimate, unless it is later than the oscillator's error can
		// explain.
		expected += p.period / 32
	}
	p.last = min(max(expected, emptyAt), now)
	p.locked, p.seenAt, p.blind = true, now, 0
}
