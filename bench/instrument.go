package bench

import (
	"math"
	"time"

	"github.com/springbench/springbench/drivers"
)

// Instrument is what decides which springs a rig can test, and how well. It is
// plain data, so a rig that is only planned can be one too.
type Instrument struct {
	Config
	Calibration
	Mechanics    drivers.Mechanics
	ResolutionMM float64
	// SamplePeriod is that of the fast rate.
	SamplePeriod time.Duration
	HasOven      bool
}

// closingStepShare of a spring's force is the most that one step may add once the spring is solid.
const closingStepShare = 0.1

// CanHold says why the rig cannot safely load such a spring, if it cannot.
func (in Instrument) CanHold(spring Spring) error {
	openingMM := max(spring.LoadingHeightMM(), spring.EndHeightMM)
	travelMM := math.Abs(spring.LoadingHeightMM()-spring.EndHeightMM) + spring.ForceN/in.Frame.StiffnessNPerMM
	stepN := in.Mechanics.StepMM * in.Frame.StiffnessNPerMM
	neededN := spring.ForceN * (1 + spring.ToleranceShare)
	if spring.Closed {
		neededN *= 1 + 2*kneeWindowShare
	}
	closingN := neededN * (1 + spring.ClimbShare) * (1 + leastProofShare)
	switch {
	case neededN > in.Motor.strongestN()/ceilingShare && neededN <= usableShare*in.CapacityN:
		return drivers.Errorf("gate.motor_force",
			"force range: a spring at its upper limit needs {needed:.5g} N, and the motor can be used up to "+
				"{usable:.5g} N; fit a stronger drive", neededN, in.Motor.strongestN()/ceilingShare)
	case neededN > in.UsableForceN():
		return drivers.Errorf("gate.cell_force",
			"force range: a spring at its upper limit needs {needed:.5g} N, and the {capacity:g} N load cell "+
				"can be used up to {usable:.5g} N; fit a larger cell", neededN, in.CapacityN, in.UsableForceN())
	case spring.Closed && !spring.NearlyFlatServes && spring.ClimbShare > 0 && closingN > in.UsableForceN():
		return drivers.Errorf("gate.closing_force",
			"force range: a disc at its upper limit may need {needed:.5g} N to be pressed flat, since its force "+
				"climbs there, and the rig with its {capacity:g} N load cell can be used up to {usable:.5g} N; "+
				"fit a larger cell, or a stronger drive", closingN, in.CapacityN, in.UsableForceN())
	case openingMM > in.OpeningMM:
		return drivers.Errorf("gate.opening",
			"opening: the spring needs {needed:.5g} mm and the rig has {opening:.5g} mm; use a taller frame",
			openingMM, in.OpeningMM)
	case travelMM > in.Mechanics.MaxMM-in.Mechanics.MinMM:
		return drivers.Errorf("gate.travel",
			"travel: the spring needs {needed:.5g} mm and the axis has {travel:.5g} mm; use a longer screw",
			travelMM, in.Mechanics.MaxMM-in.Mechanics.MinMM)
	case in.Force.HighestN == 0:
		return drivers.Errorf("gate.not_calibrated",
			"the load cell is not calibrated; run `springbench calibrate force`")
	case in.Force.Direction != spring.Direction || in.Frame.Direction != spring.Direction:
		return drivers.Errorf("gate.direction",
			"direction: the spring needs a rig calibrated in {direction}; calibrate force and frame that way",
			spring.Direction)
	case spring.ForceN > 1.1*in.Force.HighestN:
		return drivers.Errorf("gate.calibrated_range",
			"force range: the spring needs {needed:.5g} N, and the cell is calibrated only up to {highest:.5g} "+
				"N; calibrate it higher", spring.ForceN, in.Force.HighestN)
	case spring.Closed && stepN > closingStepShare*spring.ForceN:
		return drivers.Errorf("gate.step_size",
			"step size: one motor step adds {step:.4g} N once the spring is flat, too much for its {force:.4g} "+
				"N; use finer microsteps or a smaller load cell", stepN, spring.ForceN)
	}
	return nil
}

// String names the direction as a test engineer would.
func (d Direction) String() string {
	if d == Pull {
		return "tension"
	}
	return "compression"
}

// meanNoiseFactor corrects the usual rule that a mean of n samples has 1/√n of the noise of one. It exceeds 1 because
// the median filter makes neighbouring samples alike.
const meanNoiseFactor = 1.63

const (
	// This is the noise that is allowed in an averaged force, as a share of the spring's force.
	forceNoiseShare = 0.0001
	// This is the noise that is allowed in an averaged height. On a soft frame, most of it comes from the noise of the
	// force.
	heightNoiseMM = 0.0004
)

// quietSamples is how many samples bring noise down to a goal, within reason.
func quietSamples(noiseN, goalN float64) int {
	const fewest, most = 16, 2048
	ratio := noiseN * meanNoiseFactor / goalN
	return int(min(max(ratio*ratio, fewest), most))
}

func (in Instrument) samples(spring Spring) int {
	return quietSamples(in.Force.NoiseN, min(forceNoiseShare*spring.ForceN, heightNoiseMM*in.Frame.StiffnessNPerMM))
}

func (in Instrument) meanNoiseN(spring Spring) float64 {
	return in.Force.NoiseN * meanNoiseFactor / math.Sqrt(float64(in.samples(spring)))
}

// ExpectedFreeHeightBudget estimates the uncertainty of a free height before anything moves.
func (in Instrument) ExpectedFreeHeightBudget(spring Spring) Budget {
	return in.freeHeightBudget(spring, spring.FreeHeightMM, spring.RateNPerMM)
}

// StrokeTime estimates the time to move over a share of the spring's stroke, when the given force is left below the
// limit.
func (in Instrument) StrokeTime(spring Spring, share, headroomN float64) time.Duration {
	// Lag is the worst case, with a reply lost.
	const worstOverUsualLag = 8
	accel := in.Mechanics.AccelMMPerS2
	reactionS := (2*in.SamplePeriod + in.Mechanics.Lag/worstOverUsualLag).Seconds()
	boundMM := max(headroomN/in.Frame.StiffnessNPerMM, in.Mechanics.StepMM)
	// This is the speed at which the distance needed to react and brake equals the travel that moveBound allows.
	speed := min(accel*(math.Sqrt(reactionS*reactionS+2*boundMM/accel)-reactionS), in.Mechanics.MaxSpeedMMPerS)
	speed = min(speed, in.Motor.speedAt(spring.ForceN+headroomN))
	travelMM := share*(spring.strokeMM()+spring.ForceN/in.Frame.StiffnessNPerMM) + in.Frame.BacklashMM
	return time.Duration((travelMM/speed + speed/accel) * float64(time.Second))
}

// ReadingTime estimates the time for one reading at rest.
func (in Instrument) ReadingTime(spring Spring) time.Duration {
	return time.Duration(in.samples(spring)+3) * in.SamplePeriod
}

// UsualReferenceShare is the standard uncertainty of an ordinary workshop reference, 0.1 % at k = 2.
const UsualReferenceShare = 0.0005

// UsuallyCalibrated is the instrument after a calibration with ordinary references. It is for planning only.
func (in Instrument) UsuallyCalibrated(direction Direction, noiseN float64) Instrument {
	const residualShare, scaleShare = 0.000003, 0.00002
	forcesN := in.UsualForcesN()
	in.Calibration = Calibration{
		Force: ForceCalibration{
			Direction: direction, CountsPerN: in.CountsPerN, LowestN: forcesN[0], HighestN: forcesN[len(forcesN)-1],
			ReferenceShare: UsualReferenceShare, ResidualN: residualShare * in.CapacityN,
			NoiseN: noiseN * medianNoiseShare,
		},
		Length: LengthCalibration{Scale: 1, Share: scaleShare},
		Frame: FrameCalibration{
			Direction: direction, StiffnessNPerMM: in.StiffnessNPerMM, UncertaintyMM: in.ResolutionMM / math.Sqrt(12),
		},
	}
	return in
}

// medianNoiseShare is the share of the ADC's noise that is left after taking the median of three results.
const medianNoiseShare = 0.67
