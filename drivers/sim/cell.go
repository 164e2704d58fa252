package sim

import (
	"math"
	"math/rand/v2"
	"time"
)

const (
	fullScaleCounts = 1<<23 - 1
	// creepTimeS is the time constant of the cell's creep. With it, 95 % of the creep appears in the 30 minutes that
	// datasheets quote.
	creepTimeS = 600
)

// cell turns force into ADC counts.
type cell struct {
	LoadCell
	random      *rand.Rand
	period      time.Duration
	noiseMVPerV float64
	creepN      float64
	driftN      float64
}

func newCell(config LoadCell, random *rand.Rand) cell {
	c := cell{LoadCell: config, random: random}
	c.setPeriod(config.FastPeriod)
	return c
}

// setPeriod also sets the noise, since a longer conversion averages more of it away.
func (c *cell) setPeriod(period time.Duration) {
	c.period = period
	c.noiseMVPerV = c.SensitivityMVPerV * c.NoisePct / 100 * math.Sqrt(float64(c.FastPeriod)/float64(period))
}

func (c *cell) age(seconds, forceN, daySwing float64) {
	c.creepN += (forceN*c.CreepPct/100 - c.creepN) * -math.Expm1(-seconds/creepTimeS)
	c.driftN = c.CapacityN * c.DriftPct / 100 * daySwing
}

// signalMVPerV is the bridge's output.
func (c *cell) signalMVPerV(forceN float64) float64 {
	// The non-linearity is a parabola that is zero with no load and at capacity.
	bowN := 4 * c.NonlinearityPct / 100 * forceN * (1 - math.Abs(forceN)/c.CapacityN)
	signalN := (forceN+bowN+c.creepN)*(1+c.GainErrorPct/100) + c.CapacityN*c.OffsetPct/100 + c.driftN
	if c.Reversed {
		signalN = -signalN
	}
	return signalN * c.SensitivityMVPerV / c.CapacityN
}

func (c *cell) convert(forceN float64) int32 {
	counts := (c.signalMVPerV(forceN) + c.noiseMVPerV*c.random.NormFloat64()) * c.CountsPerMVPerV
	return int32(min(max(math.Round(counts), -fullScaleCounts-1), fullScaleCounts))
}
