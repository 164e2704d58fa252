package curve

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// polynomial is a least-squares fit of force, in a position that is scaled to run from -1 to 1 across the samples.
type polynomial struct {
	middle, half float64
	coefficients []float64
	// inverse is that of the normal equations, and tells how noise carries over to the fit.
	inverse *mat.Dense
	// squares is the sum of the squared misses, over so many samples.
	squares float64
	samples int
}

// fit takes at least two samples of rising position. It lowers the degree if they cannot carry it.
func fit(samples []sample, degree int) polynomial {
	first, last := samples[0].x, samples[len(samples)-1].x
	p := polynomial{middle: (first + last) / 2, half: (last - first) / 2, samples: len(samples)}
	terms := min(degree+1, len(samples))
	powers, moments := make([]float64, 2*terms-1), make([]float64, terms)
	for _, s := range samples {
		u, term := p.scaled(s.x), 1.0
		for i := range powers {
			powers[i] += term
			if i < terms {
				moments[i] += term * s.f
			}
			term *= u
		}
	}
	normal := mat.NewDense(terms, terms, nil)
	for i := range terms {
		normal.SetRow(i, powers[i:i+terms])
	}
	p.inverse = mat.NewDense(terms, terms, nil)
	if err := p.inverse.Inverse(normal); terms > 2 && (err != nil || mat.Max(p.inverse) > 1e6) {
		return fit(samples, terms-2)
	}
	p.coefficients = make([]float64, terms)
	mat.NewVecDense(terms, p.coefficients).MulVec(p.inverse, mat.NewVecDense(terms, moments))
	for _, s := range samples {
		miss := s.f - p.at(s.x)
		p.squares += miss * miss
	}
	return p
}

// simplestFit returns the line, parabola or cubic of the lowest degree that leaves nothing but noise.
func simplestFit(samples []sample, noiseN float64) (polynomial, bool) {
	const highest, fewestSpare = 3, 2
	if noiseN == 0 || len(samples) < 2+fewestSpare {
		return polynomial{}, false
	}
	// Two further terms that only follow noise gain less than this in 49 cases of 50.
	const chanceGain = 8
	for degree := 1; degree <= highest && len(samples) > degree+fewestSpare; degree++ {
		p := fit(samples, degree)
		spare := float64(len(samples) - degree - 1)
		if p.scatter() <= noiseN*(1.3+2/math.Sqrt(spare)) &&
			p.squares-fit(samples, degree+2).squares <= chanceGain*noiseN*noiseN {
			return p, true
		}
	}
	return polynomial{}, false
}

func (p polynomial) scaled(x float64) float64 { return (x - p.middle) / p.half }

func (p polynomial) at(x float64) float64 {
	u, sum := p.scaled(x), 0.0
	for i := len(p.coefficients) - 1; i >= 0; i-- {
		sum = sum*u + p.coefficients[i]
	}
	return sum
}

func (p polynomial) slope(x float64) float64 {
	u, sum := p.scaled(x), 0.0
	for i := len(p.coefficients) - 1; i > 0; i-- {
		sum = sum*u + float64(i)*p.coefficients[i]
	}
	return sum / p.half
}

// noiseGain is the standard deviation of the fitted force at x, for samples whose own is 1.
func (p polynomial) noiseGain(x float64) float64 {
	powers := mat.NewVecDense(len(p.coefficients), nil)
	for i := range p.coefficients {
		powers.SetVec(i, math.Pow(p.scaled(x), float64(i)))
	}
	return math.Sqrt(max(0, mat.Inner(powers, p.inverse, powers)))
}

// reach follows the fit back from its first sample, by Newton's method, to where it gives a force.
func (p polynomial) reach(forceN float64) (float64, bool) {
	x := p.middle - p.half
	for range 30 {
		slope := p.slope(x)
		if !(slope > 0) {
			return 0, false
		}
		step := (p.at(x) - forceN) / slope
		if x -= step; math.Abs(step) <= 1e-9*p.half {
			return x, math.Abs(x) < largest
		}
	}
	return 0, false
}

// scatter is the standard deviation of the samples about the fit.
func (p polynomial) scatter() float64 {
	return math.Sqrt(p.squares / float64(max(1, p.samples-len(p.coefficients))))
}
