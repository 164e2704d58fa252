package bench

import "math"

// Budget lists the standard uncertainties of one result, each in the result's own unit.
type Budget struct {
	// Calibration is the uncertainty of the reference and of the fit to it.
	Calibration float64 `json:"calibration"`
	// Noise is the scatter of the reading and of its zero.
	Noise      float64 `json:"noise"`
	Resolution float64 `json:"resolution"`
	// Drift is the zero's movement, creep included, across the measurement.
	Drift float64 `json:"drift"`
	// Height is the height's uncertainty times the spring's stiffness there.
	Height float64 `json:"height"`
}

// Expanded is the combined uncertainty for a coverage factor of 2.
func (b Budget) Expanded() float64 {
	return 2 * math.Sqrt(b.Calibration*b.Calibration+b.Noise*b.Noise+b.Resolution*b.Resolution+
		b.Drift*b.Drift+b.Height*b.Height)
}

// Times is the budget of the result times a factor.
func (b Budget) Times(factor float64) Budget { return Combine(factor, b, 0, Budget{}) }

// Combine gives the budget of a weighted sum of two results from one loading.
// They share their calibration and their zero's drift, which therefore add with their signs.
func Combine(weightA float64, a Budget, weightB float64, b Budget) Budget {
	return Budget{
		Calibration: math.Abs(weightA*a.Calibration + weightB*b.Calibration),
		Drift:       math.Abs(weightA*a.Drift + weightB*b.Drift),
		Noise:       math.Hypot(weightA*a.Noise, weightB*b.Noise),
		Resolution:  math.Hypot(weightA*a.Resolution, weightB*b.Resolution),
		Height:      math.Hypot(weightA*a.Height, weightB*b.Height),
	}
}

// Largest names the greatest term of a force's budget, and what would shrink it.
func (b Budget) Largest() (term, cure string) {
	switch max(b.Calibration, b.Noise, b.Resolution, b.Drift, b.Height) {
	case b.Calibration:
		return "calibration", "fit a smaller load cell, or calibrate this one at lower forces with a better reference"
	case b.Height:
		return "height", "fit a finer encoder, or calibrate length and frame more closely"
	case b.Noise:
		return "noise", "fit a smaller load cell or a quieter ADC"
	case b.Drift:
		return "drift", "fit a smaller load cell"
	default:
		return "resolution", "fit a smaller load cell, or raise the ADC's gain"
	}
}

// expectedShiftShare is how far the zero is expected to move during one force check, as a share of the cell's capacity.
const expectedShiftShare = 0.00002

// ExpectedBudget estimates the budget of a reading before anything moves.
func (in Instrument) ExpectedBudget(spring Spring, r Reading) Budget {
	return in.forceBudget(spring, r, expectedShiftShare*in.CapacityN)
}

func (in Instrument) forceBudget(spring Spring, r Reading, zeroShiftN float64) Budget {
	// An error in the force also gives a wrong correction for the frame's deflection, and so a wrong height. An error
	// of gain does not, because the frame was calibrated with the same gain.
	throughFrame := 1 + r.RateNPerMM/in.Frame.StiffnessNPerMM
	noiseN := math.Sqrt2 * in.meanNoiseN(spring)
	// The shift is the difference of two noisy zeros, and the true zero at the time of the reading may lie anywhere
	// between them.
	driftN := math.Sqrt(max(zeroShiftN*zeroShiftN-noiseN*noiseN, 0) / 3)
	return Budget{
		Calibration: in.calibrationN(r.ForceN),
		Noise:       math.Abs(throughFrame) * noiseN,
		Resolution:  1 / in.Force.CountsPerN / math.Sqrt(12),
		Drift:       math.Abs(throughFrame) * driftN,
		Height:      math.Abs(r.RateNPerMM) * in.heightBudget(spring, r.HeightMM).withoutNoise(),
	}
}

func (b Budget) withoutNoise() float64 { return math.Hypot(b.Calibration, b.Resolution) }

func (in Instrument) calibrationN(forceN float64) float64 {
	forceN = math.Abs(forceN)
	uncertaintyN := math.Hypot(in.Force.ReferenceShare*forceN, in.Force.ResidualN)
	if forceN < in.Force.LowestN {
		// The force is below the lowest calibrated one, so only the datasheet says how accurate the cell is here.
		uncertaintyN = math.Hypot(uncertaintyN, in.CellErrorPct/100*in.CapacityN/math.Sqrt(3))
	}
	return uncertaintyN
}

func (in Instrument) heightBudget(spring Spring, heightMM float64) Budget {
	return Budget{
		Calibration: math.Hypot(in.Frame.UncertaintyMM, in.Length.Share*(heightMM-in.Frame.GaugeMM)),
		Noise:       math.Sqrt2 * in.meanNoiseN(spring) / in.Frame.StiffnessNPerMM,
		Resolution:  in.ResolutionMM / math.Sqrt(12),
	}
}

// freeHeightBudget gives the uncertainty of a free height. That height is found by extrapolating the loading curve to
// zero force, which magnifies errors in the frame's curve and turns an error of the force's zero into one of height.
func (in Instrument) freeHeightBudget(spring Spring, heightMM, rateNPerMM float64) Budget {
	const magnified = 1.5
	budget := in.heightBudget(spring, heightMM)
	budget.Calibration *= magnified
	budget.Noise = in.touchNoiseFactor(spring) * in.meanNoiseN(spring) * (1/rateNPerMM + 1/in.Frame.StiffnessNPerMM)
	return budget
}

// touchNoiseFactor is the noise of a free height, in units of that of one reading at rest.
//
// A least-squares curve through evenly spread samples is far less sure outside their window than in it. At a
// distance t from the middle, in half windows, its variance is that of the mean times the sum of (2k+1) Pk(t)² over
// its Legendre polynomials. The zero, which is one more reading, adds its own.
func (in Instrument) touchNoiseFactor(spring Spring) float64 {
	lowN, highN := touchWindow(spring, in.Force.NoiseN)
	t := (highN + lowN) / (highN - lowN)
	variance := 1 + 3*t*t
	if spring.Direction == Press {
		curvature := (3*t*t - 1) / 2
		variance += 5 * curvature * curvature
	}
	return math.Sqrt(variance/sweepReadings + 1)
}
