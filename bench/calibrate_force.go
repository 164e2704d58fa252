package bench

import (
	"context"
	"math"
	"slices"

	"github.com/springbench/springbench/drivers"
)

// ForceReference puts known forces on the load cell: dead weights, or a reference gauge.
type ForceReference interface {
	// Apply brings about a force near the one asked for, positive in compression, and returns the true one.
	Apply(ctx context.Context, forceN float64) (float64, error)
}

// ForceSchedule says how a load cell is calibrated or verified.
type ForceSchedule struct {
	Direction Direction
	// ForcesN are positive and rise. They are applied rising and then falling.
	ForcesN []float64
	// ReferenceShare is the reference's relative standard uncertainty.
	ReferenceShare float64
	// Degree is 1 or 2.
	Degree int
}

// calibratedShare is the highest force of the usual schedule, as a share of the cell's capacity.
const calibratedShare = 0.9

// UsualForcesN spreads calibration forces over a cell's range.
func (c Config) UsualForcesN() []float64 {
	forcesN := []float64{0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, calibratedShare}
	for i := range forcesN {
		forcesN[i] *= c.UsableForceN() / usableShare
	}
	return forcesN
}

// Check says what is wrong with the schedule for a cell, if anything is.
func (s ForceSchedule) Check(config Config) error {
	switch {
	case s.Degree != 1 && s.Degree != 2:
		return drivers.Errorf("calibration.bad_degree",
			"the degree is {degree}: a load cell's fit is 1 (a line) or 2 (a parabola)", s.Degree)
	case len(s.ForcesN) < 3 || !slices.IsSorted(s.ForcesN) || !(s.ForcesN[0] > 0) ||
		len(slices.Compact(slices.Clone(s.ForcesN))) < len(s.ForcesN):
		return drivers.Errorf("calibration.too_few_forces",
			"give at least three different positive forces, in rising order")
	case !(slices.Max(s.ForcesN) <= config.UsableForceN()):
		return drivers.Errorf("calibration.force_too_high",
			"{force:g} N is too much for the {capacity:g} N cell: stay at or below {usable:.5g} N",
			slices.Max(s.ForcesN), config.CapacityN, config.UsableForceN())
	case !(s.ReferenceShare > 0 && s.ReferenceShare < 0.1):
		return drivers.Errorf("calibration.no_force_uncertainty",
			"the reference needs its uncertainty, from its certificate: above zero and under 10 %")
	}
	return nil
}

// ForceCalibration turns counts into newtons.
type ForceCalibration struct {
	Direction  Direction `json:"direction"`
	ZeroCounts float64   `json:"zero_counts"`
	CountsPerN float64   `json:"counts_per_n"`
	// BendPerN describes the cell's non-linearity. It is the fit's quadratic coefficient divided by its linear one.
	BendPerN float64 `json:"bend_per_n"`
	// LowestN and HighestN bound the forces that were applied.
	LowestN  float64 `json:"lowest_n"`
	HighestN float64 `json:"highest_n"`
	// ReferenceShare and ResidualN are standard uncertainties; NoiseN is the scatter of one sample.
	ReferenceShare float64 `json:"reference_share"`
	ResidualN      float64 `json:"residual_n"`
	NoiseN         float64 `json:"noise_n"`
	// Points pair newtons with counts.
	Points []Pair `json:"points"`
}

// newtons converts counts to a force by inverting the fit. The non-linearity is so slight that two terms of the inverse
// series are exact enough.
func (c *ForceCalibration) newtons(counts float64) float64 {
	straightN := (counts - c.ZeroCounts) / c.CountsPerN
	bend := min(max(c.BendPerN*straightN, -0.1), 0.1)
	return straightN * (1 - bend + 2*bend*bend)
}

const (
	calibrationSamples = 256
	// maxGainErrorShare is the largest departure from the datasheet's sensitivity that calibration may correct. A
	// larger one means a wrong weight or a wrong cell.
	maxGainErrorShare = 0.2
	// maxResidualShare, as a share of capacity, is far more than the readings of a sound cell scatter.
	maxResidualShare = 0.005
)

// series applies zero, the forces rising and falling, and zero again, and reads the cell at each.
func (b *Bench) series(ctx context.Context, s ForceSchedule, reference ForceReference) ([]Pair, error) {
	forcesN := append([]float64{0}, s.ForcesN...)
	for i := len(forcesN) - 2; i >= 0; i-- {
		forcesN = append(forcesN, forcesN[i])
	}
	pairs := make([]Pair, len(forcesN))
	for i, forceN := range forcesN {
		trueN, err := reference.Apply(ctx, float64(s.Direction)*forceN)
		if err != nil {
			return nil, drivers.Errorf("calibration.applying", "applying {force:g} N: {cause}", forceN, err)
		}
		m, err := b.still(ctx, calibrationSamples)
		if err != nil {
			return nil, err
		}
		pairs[i], b.noiseN = Pair{Reference: trueN, Reading: m.forceN}, m.noiseN
	}
	return pairs, nil
}

// CalibrateForce measures the load cell against a reference, and uses the result. The cell starts free.
func (b *Bench) CalibrateForce(
	ctx context.Context, s ForceSchedule, reference ForceReference,
) (ForceCalibration, error) {
	if err := s.Check(b.config); err != nil {
		return ForceCalibration{}, err
	}
	// Until the fit is made, the overload guard goes by the datasheet's sensitivity and the present zero.
	b.force, b.tareN = ForceCalibration{CountsPerN: b.config.CountsPerN}, 0
	free, err := b.still(ctx, 16)
	if err != nil {
		return ForceCalibration{}, err
	}
	b.force.ZeroCounts = free.forceN * b.force.CountsPerN
	pairs, err := b.series(ctx, s, reference)
	if err != nil {
		return ForceCalibration{}, err
	}
	for i := range pairs {
		pairs[i].Reading = pairs[i].Reading*b.force.CountsPerN + b.force.ZeroCounts
	}
	fit, err := FitReadings(pairs, s.Degree)
	if err != nil {
		return ForceCalibration{}, b.trip(CodeCalibration, "fault.forces_do_not_fit",
			"the reference forces cannot be fitted: {cause}", err)
	}
	gain := fit.Coefficients[1]
	if share := gain / b.config.CountsPerN; !(math.Abs(share-1) <= maxGainErrorShare) {
		return ForceCalibration{}, b.trip(CodeCalibration, "fault.wrong_gain",
			"the load cell gives {percent:.0f} % of its datasheet's signal: check the reference forces, the "+
				"cell's rating and its wiring", 100*share)
	}
	if residualN := fit.ResidualSD / gain; residualN > maxResidualShare*b.config.CapacityN {
		return ForceCalibration{}, b.trip(CodeCalibration, "fault.readings_scatter",
			"the readings scatter by {scatter:.3g} N around the fit: a reference force was probably wrong, or "+
				"something rubs; calibrate again", residualN)
	}
	b.force = ForceCalibration{
		Direction: s.Direction, ZeroCounts: fit.Coefficients[0], CountsPerN: gain,
		LowestN: math.Abs(pairs[1].Reference), HighestN: math.Abs(pairs[len(s.ForcesN)].Reference),
		ReferenceShare: s.ReferenceShare, ResidualN: fit.ResidualSD / gain, NoiseN: b.noiseN, Points: pairs,
	}
	if s.Degree == 2 {
		b.force.BendPerN = fit.Coefficients[2] / gain
	}
	return b.force, b.settle(ctx)
}

// GaugeReference presses or pulls on a reference gauge that lies slack in the rig.
func (b *Bench) GaugeReference(gauge drivers.Gauge) ForceReference {
	return &gaugeReference{bench: b, gauge: gauge}
}

type gaugeReference struct {
	bench *Bench
	gauge drivers.Gauge
	// slackMM is the motor's position at which the gauge was first seen to carry no load.
	slackMM *float64
}

func (g *gaugeReference) Apply(ctx context.Context, forceN float64) (float64, error) {
	b := g.bench
	if err := b.settle(ctx); err != nil {
		return 0, err
	}
	if g.slackMM == nil {
		g.slackMM = new(b.sample.motorMM)
	}
	toward := math.Copysign(1, forceN-b.sample.forceN)
	steer := func() float64 { return b.toForce(toward, toward*forceN, b.frame.StiffnessNPerMM) }
	var err error
	switch {
	case forceN == 0:
		toward = math.Copysign(1, b.sample.motorMM-*g.slackMM)
		err = b.driveFree(ctx, move{toward: toward}, func() float64 { return b.toMotor(toward, *g.slackMM) })
	case toward*forceN > 0:
		err = b.drive(ctx, loadingMove(toward, b.config.UsableForceN()), steer)
	default:
		err = b.driveFree(ctx, move{toward: toward}, steer)
	}
	if err == nil {
		err = b.settle(ctx)
	}
	if err != nil {
		return 0, err
	}
	return g.gauge.ForceN()
}

// zeroShiftShare, as a share of capacity, is more than drift and creep can move the zero between calibrations.
const zeroShiftShare = 0.02

// tare takes a new zero of force and returns how far the zero moved. It refuses to do so under load, because that load
// would then be missing from every later reading.
func (b *Bench) tare(ctx context.Context, samples int, allowedN float64) (float64, error) {
	m, err := b.still(ctx, samples)
	if err != nil {
		return 0, err
	}
	if math.Abs(m.forceN) > allowedN || math.Abs(m.forceN+b.tareN) > zeroShiftShare*b.config.CapacityN {
		return 0, b.trip(CodeZeroShift, "fault.zero_shift",
			"the load cell reads {force:.4g} N where it should be free: release and clear the rig, or "+
				"calibrate the cell again", m.forceN)
	}
	b.tareN += m.forceN
	// A few samples give only a rough figure for the noise, so the estimate is moved only part of the way towards it.
	b.noiseN += (m.noiseN - b.noiseN) / 8
	return m.forceN, b.settle(ctx)
}

// tareAfresh is the first zero of a procedure that starts with an empty rig.
func (b *Bench) tareAfresh(ctx context.Context, samples int) error {
	if b.force.HighestN == 0 {
		return drivers.Errorf("calibration.force_first",
			"the load cell is not calibrated: run `springbench calibrate force` first")
	}
	_, err := b.tare(ctx, samples, zeroShiftShare*b.config.CapacityN)
	return err
}
