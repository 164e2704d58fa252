package bench

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/springbench/springbench/drivers"
)

// LengthCalibration corrects the encoder's scale.
type LengthCalibration struct {
	// Scale is the true length of an encoder millimetre.
	Scale float64 `json:"scale"`
	// Share is the scale's relative standard uncertainty.
	Share float64 `json:"share"`
	// Points pair the blocks' heights with the encoder's readings.
	Points []Pair `json:"points"`
}

// LengthSchedule says how the encoder is calibrated.
type LengthSchedule struct {
	// BlocksMM are the gauge blocks' heights, rising.
	BlocksMM []float64
	// UncertaintyMM is standard, for one block.
	UncertaintyMM float64
}

// BlockHandler is whoever puts gauge blocks into the rig.
type BlockHandler interface {
	// Place replaces what is between the platens by a block; a height of zero means by nothing.
	Place(ctx context.Context, heightMM float64) error
}

const (
	blockClearanceMM = 1
	// blockForceShare is the force on a gauge block, as a share of the cell's capacity. It seats the block firmly and
	// cannot mark it.
	blockForceShare = 0.02
	// maxScaleErrorShare is the largest error of scale that calibration may correct. A larger one means a wrong block
	// or a wrong setting.
	maxScaleErrorShare = 0.005
	// maxBlockResidualMM is how far a block's reading may lie from the fitted line. A clean block lies far closer.
	maxBlockResidualMM = 0.02
)

// Check says what is wrong with the schedule for a rig, if anything is.
func (s LengthSchedule) Check(config Config) error {
	switch {
	case len(s.BlocksMM) < 2 || !slices.IsSorted(s.BlocksMM) || !(s.BlocksMM[0] > 0) ||
		s.BlocksMM[0] == slices.Max(s.BlocksMM):
		return drivers.Errorf("calibration.too_few_blocks", "give at least two different gauge blocks, in rising order")
	case !(slices.Max(s.BlocksMM)+blockClearanceMM <= config.OpeningMM):
		return drivers.Errorf("calibration.block_too_tall",
			"a {block:g} mm block does not fit the rig's opening of {opening:g} mm: use a shorter one",
			slices.Max(s.BlocksMM), config.OpeningMM)
	case !(s.UncertaintyMM > 0 && s.UncertaintyMM < 1):
		return drivers.Errorf("calibration.no_block_uncertainty",
			"the blocks need their uncertainty, from their certificate: above zero and under 1 mm")
	}
	return nil
}

// CalibrateLength presses the bare platens and then each block with the same
// force, so that the frame's yield cancels, and uses the result. The rig starts empty.
func (b *Bench) CalibrateLength(
	ctx context.Context, s LengthSchedule, handler BlockHandler,
) (LengthCalibration, error) {
	if err := s.Check(b.config); err != nil {
		return LengthCalibration{}, err
	}
	b.Use(Calibration{Length: LengthCalibration{Scale: 1}, Frame: b.config.uncalibratedFrame()})
	heightsMM := append([]float64{0}, s.BlocksMM...)
	pairs := make([]Pair, len(heightsMM))
	var closedMM float64
	for i, heightMM := range heightsMM {
		// Nothing moves after a placing that has failed or been stopped: the operator's hands may be in the rig.
		if err := handler.Place(ctx, heightMM); err != nil {
			return LengthCalibration{}, err
		}
		readingMM, touchMM, err := b.pressBlock(ctx)
		pairs[i] = Pair{Reference: heightMM, Reading: readingMM}
		if err != nil {
			return LengthCalibration{}, errors.Join(err, b.releaseUnlessFaulted(ctx))
		}
		if i == 0 {
			closedMM = touchMM
		}
		openMM := closedMM + heightsMM[min(i+1, len(heightsMM)-1)] + blockClearanceMM
		if err := b.driveFree(ctx, move{toward: -1}, func() float64 { return b.toMotor(-1, openMM) }); err != nil {
			return LengthCalibration{}, errors.Join(err, b.releaseUnlessFaulted(ctx))
		}
	}
	if err := handler.Place(ctx, 0); err != nil {
		return LengthCalibration{}, err
	}
	fit, err := FitReadings(pairs, 1)
	if err != nil || math.Abs(fit.Coefficients[1]-1) > maxScaleErrorShare || fit.ResidualSD > maxBlockResidualMM {
		return LengthCalibration{}, b.trip(CodeCalibration, "fault.blocks_disagree",
			"the encoder does not agree with the gauge blocks: check their heights, clean the platens, and "+
				"check the encoder's resolution in the rig file")
	}
	// So few points give a poor estimate of their scatter, so it is taken to be at least the encoder's rounding error.
	pointMM := math.Hypot(s.UncertaintyMM, max(fit.ResidualSD, b.devices.Encoder.ResolutionMM()/math.Sqrt(12)))
	length := LengthCalibration{
		Scale: 1 / fit.Coefficients[1], Share: math.Sqrt2 * pointMM / slices.Max(s.BlocksMM), Points: pairs,
	}
	b.Use(Calibration{Length: length})
	return length, nil
}

// pressBlock gives the encoder's reading at exactly the block force, and the step count at which the block is touched.
func (b *Bench) pressBlock(ctx context.Context) (encoderMM, touchMM float64, err error) {
	samples := b.frameSamples()
	if err := b.tareAfresh(ctx, samples); err != nil {
		return 0, 0, err
	}
	forceN := blockForceShare * b.config.CapacityN
	points, err := b.loadGauge(ctx, 1, []float64{0.8 * forceN, forceN, 1.2 * forceN}, samples)
	if err != nil {
		return 0, 0, err
	}
	encoder := fitAgainstForce(points, 1, func(m mean) float64 { return m.encoderMM })
	motor := fitAgainstForce(points, 1, func(m mean) float64 { return m.motorMM })
	return encoder.at(forceN), motor.at(0), nil
}
