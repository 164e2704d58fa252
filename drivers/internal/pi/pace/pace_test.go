package pace_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/ads1220"
	"github.com/springbench/springbench/drivers/internal/fakebus"
	"github.com/springbench/springbench/drivers/internal/hx711"
	"github.com/springbench/springbench/drivers/internal/nau7802"
	"github.com/springbench/springbench/drivers/internal/plant"
)

// These tests hold every driver that uses a Pacer to the contract of drivers.ForceSensor.

type emulator interface {
	Unplug()
	BrownOut()
	Garble(n int)
	Freeze()
	Scramble(n int)
	Period() time.Duration
	Rejected() error
}

// facts come from the datasheets. Pairs are indexed by drivers.Rate.
type facts struct {
	name                    string
	countsPerMVPerV         float64
	linearMVPerV            float64
	samplesPerS, noiseCount [2]float64
	afterBrownOut           error
	open                    func(*rig, uint64) (emulator, drivers.ForceSensor, error)
}

var adcs = []facts{
	{"ADS1220", 1073742, 7.19, [2]float64{346.2, 20}, [2]float64{60, 19}, drivers.ErrRestarted, openADS1220},
	{"NAU7802", 2147484, 3.85, [2]float64{320, 20}, [2]float64{215, 51}, drivers.ErrRestarted, openNAU7802},
	{"HX711 at 80", 2147484, 3.9, [2]float64{80, 80}, [2]float64{45, 45}, drivers.ErrSilent, openHX711(80)},
	{"HX711 at 10", 2147484, 3.9, [2]float64{10, 10}, [2]float64{25, 25}, drivers.ErrSilent, openHX711(10)},
}

func openADS1220(r *rig, seed uint64) (emulator, drivers.ForceSensor, error) {
	chip := ads1220.NewEmulator(&r.Timeline, &r.source, seed)
	sensor, err := ads1220.New(chip, chip.DRDY, r, ads1220.Options{})
	return chip, sensor, err
}

func openNAU7802(r *rig, seed uint64) (emulator, drivers.ForceSensor, error) {
	chip := nau7802.NewEmulator(&r.Timeline, &r.source, seed)
	sensor, err := nau7802.New(chip, r, nau7802.Options{})
	return chip, sensor, err
}

func openHX711(samplesPerS int) func(*rig, uint64) (emulator, drivers.ForceSensor, error) {
	return func(r *rig, seed uint64) (emulator, drivers.ForceSensor, error) {
		board := hx711.Options{SamplesPerS: samplesPerS}
		chip := hx711.NewEmulator(&r.Timeline, &r.source, seed, board)
		sensor, err := hx711.New(chip, r, board)
		return chip, sensor, err
	}
}

type rig struct {
	plant.Timeline
	facts
	t      *testing.T
	rate   drivers.Rate
	source fakebus.Source
	chip   emulator
	sensor drivers.ForceSensor
	// shortestSleep models a kernel that oversleeps.
	shortestSleep time.Duration
	sleeps        int
}

func (r *rig) Sleep(d time.Duration) {
	r.sleeps++
	r.Timeline.Sleep(d + r.shortestSleep)
}

// each runs a test on every ADC at both rates, with oscillators that are fast and slow.
func each(t *testing.T, test func(*testing.T, *rig)) {
	for _, adc := range adcs {
		for rate, rateName := range []string{drivers.Fast: "fast", drivers.Slow: "slow"} {
			t.Run(adc.name+"/"+rateName, func(t *testing.T) {
				for seed := range uint64(4) {
					r := &rig{facts: adc, t: t, rate: drivers.Rate(rate)}
					r.source = fakebus.Source{Clock: r, MVPerV: -1}
					var err error
					if r.chip, r.sensor, err = adc.open(r, seed); err != nil {
						t.Fatal(err)
					}
					if err := r.sensor.SetRate(r.rate); err != nil {
						t.Fatal(err)
					}
					test(t, r)
					if err := r.chip.Rejected(); err != nil {
						t.Error(err)
					}
				}
			})
		}
	}
}

func (r *rig) next() drivers.Conversion {
	r.t.Helper()
	c, err := r.sensor.Next()
	if err != nil {
		r.t.Fatal(err)
	}
	return c
}

func (r *rig) skip(count int) (last drivers.Conversion) {
	r.t.Helper()
	for range count {
		last = r.next()
	}
	return last
}

// offCounts is how far a result is from the signal at the moment that it claims to describe.
func (r *rig) offCounts(c drivers.Conversion) float64 {
	return float64(c.Counts) - r.countsPerMVPerV*r.source.At(c.At-r.sensor.Timing().Delay)
}

func (r *rig) isTrue(c drivers.Conversion) bool {
	return math.Abs(r.offCounts(c)) < 6*r.noiseCount[r.rate]
}

// ramp starts the signal rising by 0.005 mV/V a period, and returns a measure of a result's error in periods.
func (r *rig) ramp() func(drivers.Conversion) float64 {
	const perPeriod = 0.005
	r.source.MVPerVPerS = perPeriod / r.chip.Period().Seconds()
	r.source.MVPerV = -3 - r.source.MVPerVPerS*r.Now().Seconds()
	r.skip(6)
	return func(c drivers.Conversion) float64 { return math.Abs(r.offCounts(c)) / r.countsPerMVPerV / perPeriod }
}

func TestResultsHaveTheDatasheetsScaleAndNoiseFromTheFirst(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		const count = 400
		var squares float64
		for range count {
			c := r.next()
			if !r.isTrue(c) || c.Clipped {
				t.Fatalf("got %+v for -1 mV/V", c)
			}
			squares += r.offCounts(c) * r.offCounts(c)
		}
		if rms, want := math.Sqrt(squares/count), r.noiseCount[r.rate]; math.Abs(rms/want-1) > 0.15 {
			t.Errorf("the error is %.1f counts rms, want %g", rms, want)
		}
	})
}

func TestThePeriodIsTheOscillatorsOwn(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		got, truth := r.sensor.Timing().Period.Seconds(), r.chip.Period().Seconds()
		if math.Abs(got/truth-1) > 0.003 || math.Abs(truth*r.samplesPerS[r.rate]-1) > 0.05 {
			t.Errorf("the period is given as %g s and is %g s, at a nominal %g samples/s", got, truth,
				r.samplesPerS[r.rate])
		}
	})
}

func TestStampAndDelayPlaceEveryResultOnARamp(t *testing.T) {
	for oversleep, allowedPeriods := range map[time.Duration]float64{0: 0.15, time.Millisecond: 0.4} {
		each(t, func(t *testing.T, r *rig) {
			r.shortestSleep = oversleep
			errorOf := r.ramp()
			first := r.next()
			last := first
			for range 500 {
				if last = r.next(); errorOf(last) > allowedPeriods {
					t.Fatalf("oversleeping by %v, a result is %.2f periods off", oversleep, errorOf(last))
				}
			}
			if periods := math.Round(float64(last.At-first.At) / float64(r.chip.Period())); periods != 500 {
				t.Errorf("oversleeping by %v, 500 results took %g periods", oversleep, periods)
			}
		})
	}
}

func TestALateCallerGetsNoOldResultWithANewStamp(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		random := rand.New(rand.NewPCG(1, 1))
		for _, longest := range []int64{2, 3, 8, 40} {
			errorOf := r.ramp()
			for range 1000 / longest {
				away := time.Duration(random.Int64N(longest * int64(r.chip.Period())))
				r.Timeline.Sleep(away)
				if off := errorOf(r.next()); off > 0.2 {
					t.Fatalf("after %v away, the result is %.2f periods off", away, off)
				}
			}
		}
	})
}

func TestTheEndOfTheLinearRangeIsFlagged(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		for _, share := range []float64{0.99, 1.01, 3, -0.99, -1.01, -3} {
			r.source.MVPerV = share * r.linearMVPerV
			if c := r.skip(6); c.Clipped != (math.Abs(share) > 1) || !c.Clipped && !r.isTrue(c) {
				t.Errorf("at %g of the range: %+v", share, c)
			}
		}
		r.source = fakebus.Source{Clock: r, Broken: true}
		if c := r.skip(6); !c.Clipped {
			t.Errorf("an open wire gave %+v", c)
		}
	})
}

func TestAnUnpluggedChipIsSilentWithinThreePeriods(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		since := r.next().At
		r.chip.Unplug()
		if _, err := r.sensor.Next(); !errors.Is(err, drivers.ErrSilent) || r.Now()-since > 3*r.chip.Period() {
			t.Errorf("after %v: %v", r.Now()-since, err)
		}
	})
}

func TestABrownOutIsNeverForce(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		r.next()
		// It strikes on the way to the next result, as a simulated fault would.
		r.Passing = func(d time.Duration) {
			if d > r.chip.Period()/2 {
				r.Passing = nil
				r.chip.BrownOut()
			}
		}
		if c, err := r.sensor.Next(); !errors.Is(err, r.afterBrownOut) {
			t.Errorf("got %+v, %v; want %v", c, err, r.afterBrownOut)
		}
	})
}

func TestNoiseOnTheBusIsRiddenOut(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		for range 20 {
			r.chip.Scramble(1)
			if c := r.next(); !r.isTrue(c) {
				t.Fatalf("got %+v for -1 mV/V", c)
			}
		}
	})
}

func TestWildAndFrozenResultsReachTheBenchsGuards(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		r.next()
		r.chip.Garble(1)
		if wild, after := r.next(), r.next(); r.isTrue(wild) || !r.isTrue(after) {
			t.Errorf("got %+v and %+v, want one wild result", wild, after)
		}
		r.chip.Freeze()
		if first, later := r.next(), r.skip(20); first.Counts != later.Counts {
			t.Errorf("a frozen chip went from %d to %d", first.Counts, later.Counts)
		}
	})
}

func TestASampleIsCheap(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		r.skip(20)
		r.sleeps = 0
		if allocations := testing.AllocsPerRun(200, func() { r.next() }); allocations != 0 || r.sleeps > 3*200 {
			t.Errorf("a sample takes %g allocations and %d sleeps", allocations, r.sleeps/200)
		}
	})
}

// BenchmarkTwelveHourHold measures what a long hold costs in simulation.
func BenchmarkTwelveHourHold(b *testing.B) {
	for _, adc := range adcs {
		b.Run(adc.name, func(b *testing.B) {
			for b.Loop() {
				r := new(rig)
				r.source.Clock = r
				_, sensor, err := adc.open(r, 1)
				if err == nil {
					err = sensor.SetRate(drivers.Slow)
				}
				for err == nil && r.Now() < 12*time.Hour {
					_, err = sensor.Next()
				}
				if err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// slowChip is an ADS1220 on a computer that is held up after its transfers.
func slowChip(t *testing.T, holdUps int) (drivers.ForceSensor, *rig) {
	r := &rig{}
	r.source = fakebus.Source{Clock: r, MVPerV: 1}
	chip := ads1220.NewEmulator(&r.Timeline, &r.source, 1)
	sensor, err := ads1220.New(chip, chip.DRDY, r, ads1220.Options{})
	if err != nil {
		t.Fatal(err)
	}
	chip.Tap = func(_, _ []byte) {
		if holdUps--; holdUps >= 0 {
			r.Timeline.Sleep(4 * time.Millisecond)
		}
	}
	return sensor, r
}

func TestASlowComputerIsNotTakenForABadWire(t *testing.T) {
	sensor, _ := slowChip(t, 1000)
	if _, err := sensor.Next(); !errors.Is(err, drivers.ErrTooSlow) || strings.Contains(err.Error(), "DRDY") {
		t.Errorf("got %v", err)
	}
}

func TestAComputerThatIsHeldUpForAMomentGoesOn(t *testing.T) {
	sensor, r := slowChip(t, 8)
	if c, err := sensor.Next(); err != nil || r.Now()-c.At > sensor.Timing().Period {
		t.Errorf("got %+v at %v: %v", c, r.Now(), err)
	}
}
