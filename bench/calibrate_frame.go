package bench

import (
	"context"
	"errors"
	"math"

	"github.com/springbench/springbench/drivers"
)

// FramePoint is how far the frame deflects under a force. The code calls this elastic deflection its yield.
type FramePoint struct {
	ForceN  float64 `json:"force_n"`
	YieldMM float64 `json:"yield_mm"`
}

// FrameCalibration turns the encoder's reading into a height, for one fixture in one direction.
type FrameCalibration struct {
	Direction Direction `json:"direction"`
	// GaugeMM is the height of the rigid part that was loaded.
	GaugeMM float64 `json:"gauge_mm"`
	// Yield starts at zero force, and its forces rise.
	Yield []FramePoint `json:"yield"`
	// StiffnessNPerMM is the steepest rise of force with motor travel, against a rigid part.
	StiffnessNPerMM float64 `json:"stiffness_n_per_mm"`
	BacklashMM      float64 `json:"backlash_mm"`
	// UncertaintyMM is standard, for a point of the curve.
	UncertaintyMM float64 `json:"uncertainty_mm"`
	// datumMM is the encoder's reading at zero height and force.
	// An encoder forgets it at power-up, so it is never stored.
	datumMM float64
}

// uncalibratedFrame is the cautious model that is used until the frame is calibrated. It is stiff, so that moveBound
// allows only short advances. It has much backlash, so that the comparison of steps and encoder does not stop a sound
// rig.
func (c Config) uncalibratedFrame() FrameCalibration {
	return FrameCalibration{StiffnessNPerMM: 3 * c.StiffnessNPerMM, BacklashMM: 0.5}
}

// heightMM converts the encoder's reading to a height, correcting for the frame's deflection. The search in the frame's
// curve starts from the segment that was last used.
func (f *FrameCalibration) heightMM(encoderMM, forceN float64, segment *int) float64 {
	if len(f.Yield) < 2 {
		return encoderMM - f.datumMM
	}
	sign := float64(f.Direction)
	loadN := sign * forceN
	i := min(*segment, len(f.Yield)-2)
	for i > 0 && loadN < f.Yield[i].ForceN {
		i--
	}
	for i < len(f.Yield)-2 && loadN > f.Yield[i+1].ForceN {
		i++
	}
	*segment = i
	a, b := f.Yield[i], f.Yield[i+1]
	return encoderMM - f.datumMM + sign*(a.YieldMM+(b.YieldMM-a.YieldMM)*(loadN-a.ForceN)/(b.ForceN-a.ForceN))
}

// frameShares are the forces at which the frame is measured, as shares of the usable force. They start in small steps,
// because free heights are found there, and because the joints seat there.
var frameShares = [...]float64{
	0.004, 0.008, 0.014, 0.02, 0.03, 0.045, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9,
}

// datumPoints is how many of those forces are enough to find the datum, which ties the encoder to the platens.
const datumPoints = 8

func (b *Bench) frameForcesN(count int) []float64 {
	forcesN := make([]float64, count)
	for i := range forcesN {
		forcesN[i] = frameShares[i] * b.config.UsableForceN()
	}
	return forcesN
}

func (b *Bench) frameSamples() int {
	return max(quietSamples(b.noiseN, heightNoiseMM*b.config.StiffnessNPerMM), 32)
}

// CalibrateFrame loads a rigid gauge of known height, and uses the result. The
// gauge lies slack in the rig. To press the bare platens together, its height is zero.
func (b *Bench) CalibrateFrame(ctx context.Context, direction Direction, gaugeMM float64) (FrameCalibration, error) {
	b.Use(Calibration{Frame: b.config.uncalibratedFrame()})
	sign := float64(direction)
	points, back, err := b.visitGauge(ctx, sign, len(frameShares))
	if err != nil {
		return FrameCalibration{}, err
	}
	if len(points) < datumPoints {
		return FrameCalibration{}, b.trip(CodeCalibration, "fault.step_too_coarse",
			"one step of the motor is too much of the load cell's range: use finer steps or a larger cell")
	}
	// Extrapolating the lowest points to zero force shows where the platen first touches the gauge.
	touchMM := fitAgainstForce(points[:4], sign, func(m mean) float64 { return m.encoderMM })[0]
	frame := FrameCalibration{
		Direction: direction, GaugeMM: gaugeMM, Yield: []FramePoint{{}}, datumMM: touchMM - gaugeMM,
	}
	for _, p := range points {
		frame.Yield = append(frame.Yield, FramePoint{ForceN: sign * p.forceN, YieldMM: sign * (touchMM - p.encoderMM)})
	}
	// Frames stiffen as their joints close, so the top of the range is the steepest.
	top, lower := points[len(points)-1], points[len(points)-4]
	frame.StiffnessNPerMM = (top.forceN - lower.forceN) / (lower.motorMM - top.motorMM)
	if !(frame.StiffnessNPerMM > 0) {
		return FrameCalibration{}, b.trip(CodeCalibration, "fault.no_rise",
			"the force did not rise with the travel: check the gauge, and the directions in the rig file")
	}
	frame.BacklashMM = math.Abs((back.motorMM - back.encoderMM) - (points[0].motorMM - points[0].encoderMM))
	noiseMM := math.Sqrt2 * b.noiseN * meanNoiseFactor / math.Sqrt(float64(b.frameSamples())) / frame.StiffnessNPerMM
	frame.UncertaintyMM = math.Hypot(b.devices.Encoder.ResolutionMM()/math.Sqrt(12), noiseMM)
	b.frame, b.hasDatum = frame, true
	return frame, b.settle(ctx)
}

// FindDatum ties the encoder to the platens after power-up, by loading the frame
// calibration's gauge lightly. The gauge lies slack in an otherwise empty rig.
func (b *Bench) FindDatum(ctx context.Context) error {
	if b.frame.Direction == 0 {
		return drivers.Errorf("calibration.frame_first",
			"the frame is not calibrated: run `springbench calibrate frame` first")
	}
	points, _, err := b.visitGauge(ctx, float64(b.frame.Direction), datumPoints)
	if err != nil {
		return err
	}
	// At the higher forces the joints have seated, so these points should all give the same height. If they do not,
	// this is not the gauge or the fixture that was calibrated.
	points = points[len(points)/2:]
	var sumMM float64
	for _, p := range points {
		sumMM += p.heightMM - b.frame.GaugeMM
	}
	spreadMM := math.Abs(points[len(points)-1].heightMM - points[0].heightMM)
	if spreadMM > 0.005+10*b.frame.UncertaintyMM {
		return b.trip(CodeCalibration, "fault.frame_differs",
			"the frame yields {difference:.3f} mm otherwise than when it was calibrated: take everything out "+
				"of the rig, and check that the fixture is the calibrated one", spreadMM)
	}
	b.frame.datumMM += sumMM / float64(len(points))
	b.hasDatum = true
	return b.settle(ctx)
}

// gaugeClearanceMM is how far the rig backs off from a gauge: more than any backlash.
const gaugeClearanceMM = 1

// visitGauge takes a zero, loads the gauge through the first forces of the frame's series, and backs off.
//
// An interrupted visit can leave a load on the gauge that is too small for Release to tell from drift. The next zero
// hides it, and shows as wrong only once the rig has backed off. The visit is then made again.
func (b *Bench) visitGauge(ctx context.Context, sign float64, forces int) (points []mean, back mean, err error) {
	const hiddenShare = 0.0005
	points, back, err = b.visitGaugeOnce(ctx, sign, forces)
	if err == nil && -sign*back.forceN > hiddenShare*b.config.CapacityN+5*b.noiseN {
		return b.visitGaugeOnce(ctx, sign, forces)
	}
	return points, back, err
}

func (b *Bench) visitGaugeOnce(ctx context.Context, sign float64, forces int) (points []mean, back mean, err error) {
	samples := b.frameSamples()
	if err = b.tareAfresh(ctx, samples); err != nil {
		return nil, mean{}, err
	}
	if points, err = b.loadGauge(ctx, sign, b.frameForcesN(forces), samples); err != nil {
		// An interrupted calibration must not leave the frame loaded.
		return nil, mean{}, errors.Join(err, b.releaseUnlessFaulted(ctx))
	}
	slackMM := points[0].motorMM + sign*(gaugeClearanceMM+math.Abs(points[0].forceN)/b.config.StiffnessNPerMM*3)
	// A stop does not cut this move short, since it is the one that takes the load off.
	toSlack := func() float64 { return b.toMotor(-sign, slackMM) }
	if err = b.driveFree(context.WithoutCancel(ctx), move{toward: -sign}, toSlack); err != nil {
		return nil, mean{}, err
	}
	back, err = b.still(ctx, 1)
	return points, back, err
}

// loadGauge loads the gauge to each force in turn and takes a reading at rest. It skips a force that the last motor
// step has already passed.
func (b *Bench) loadGauge(ctx context.Context, sign float64, forcesN []float64, samples int) ([]mean, error) {
	l := loadingMove(sign, b.config.UsableForceN())
	if err := b.findGauge(ctx, l, forcesN[0]); err != nil {
		return nil, err
	}
	var points []mean
	for _, forceN := range forcesN {
		if len(points) > 0 && sign*points[len(points)-1].forceN > 0.9*forceN {
			continue
		}
		err := b.drive(ctx, l, func() float64 { return b.toForce(sign, forceN, b.frame.StiffnessNPerMM) })
		if err != nil {
			return nil, err
		}
		m, err := b.still(ctx, samples)
		if err != nil {
			return nil, err
		}
		points = append(points, m)
	}
	return points, nil
}

// findGauge closes the gap to the gauge quickly. That overshoots, so it then backs off until the force is below the
// given one.
func (b *Bench) findGauge(ctx context.Context, l move, forceN float64) error {
	l.ceilingN /= 2
	err := b.drive(ctx, l, func() float64 {
		if l.toward*b.sample.forceN >= forceN {
			return 0
		}
		return b.config.OpeningMM
	})
	if err != nil {
		return err
	}
	// Aiming several steps ahead takes up the backlash in a reasonable time.
	return b.driveFree(ctx, move{toward: -l.toward}, func() float64 {
		return 4 * b.toForce(-l.toward, -forceN/2, b.frame.StiffnessNPerMM)
	})
}

func fitAgainstForce(points []mean, sign float64, value func(mean) float64) polynomial {
	observations := make([]observation, len(points))
	for i, p := range points {
		observations[i] = observation{x: sign * p.forceN, y: value(p), weight: 1}
	}
	return fitPolynomial(observations, 1)
}
