package bench

import (
	"math"

	"github.com/springbench/springbench/drivers"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// observation is one point of a weighted fit.
type observation struct{ x, y, weight float64 }

// polynomial lists its coefficients, the constant first.
type polynomial []float64

func (p polynomial) at(x float64) float64 {
	var y float64
	for i := len(p) - 1; i >= 0; i-- {
		y = y*x + p[i]
	}
	return y
}

// fitPolynomial is weighted least squares. It drops to a lower degree where the
// points, of which there must be at least one, cannot carry the one asked for.
func fitPolynomial(points []observation, degree int) polynomial {
	// Scaling x to about one keeps the columns comparable.
	scale := math.SmallestNonzeroFloat64
	for _, p := range points {
		scale = max(scale, math.Abs(p.x))
	}
	terms := min(degree+1, len(points))
	design, values := mat.NewDense(len(points), terms, nil), mat.NewVecDense(len(points), nil)
	for i, p := range points {
		root := math.Sqrt(p.weight)
		values.SetVec(i, root*p.y)
		for power := range terms {
			design.Set(i, power, root*math.Pow(p.x/scale, float64(power)))
		}
	}
	var solution mat.VecDense
	if err := solution.SolveVec(design, values); err != nil && terms > 1 {
		return fitPolynomial(points, terms-2)
	}
	fitted := make(polynomial, terms)
	for power := range fitted {
		fitted[power] = solution.AtVec(power) / math.Pow(scale, float64(power))
	}
	return fitted
}

func (p polynomial) squaredResiduals(points []observation) float64 {
	var squares float64
	for _, point := range points {
		off := point.y - p.at(point.x)
		squares += off * off
	}
	return squares
}

// Pair is one reading against its reference.
type Pair struct {
	Reference float64 `json:"reference"`
	Reading   float64 `json:"reading"`
}

// Fit is the reading as a polynomial in the reference.
type Fit struct {
	// Coefficients start with the constant.
	Coefficients []float64 `json:"coefficients"`
	ResidualSD   float64   `json:"residual_sd"`
	Points       int       `json:"points"`
	// LackOfFit is absent if the points are too few to test the fit.
	LackOfFit *LackOfFit `json:"lack_of_fit,omitempty"`
}

// LackOfFit is an F test at 5 %. It holds the residuals against the scatter of
// repeated references or, if there are none, against those of the next higher degree.
type LackOfFit struct {
	F         float64 `json:"f"`
	CriticalF float64 `json:"critical_f"`
	Fits      bool    `json:"fits"`
}

// MaxFitDegree is more than any load cell needs.
const MaxFitDegree = 5

// FitReadings is ordinary least squares.
func FitReadings(pairs []Pair, degree int) (Fit, error) {
	if degree < 1 || degree > MaxFitDegree {
		return Fit{}, drivers.Errorf("fit.bad_degree",
			"the degree is {degree}: give one from 1 to {most}", degree, MaxFitDegree)
	}
	points := make([]observation, len(pairs))
	for i, p := range pairs {
		points[i] = observation{x: p.Reference, y: p.Reading, weight: 1}
	}
	levels, pureSquares := repeats(points)
	if levels <= degree || len(points) <= degree+1 {
		return Fit{}, drivers.Errorf("fit.too_few_points",
			"{points} points at {references} different references are too few for degree {degree}: add points "+
				"or lower the degree", len(points), levels, degree)
	}
	curve := fitPolynomial(points, degree)
	squares, freedom := curve.squaredResiduals(points), len(points)-degree-1
	if len(curve) <= degree || math.IsNaN(squares) || math.IsInf(squares, 0) {
		return Fit{}, drivers.Errorf("fit.ill_conditioned",
			"the references are too close together or too large to fit: lower the degree, or rescale them")
	}
	fit := Fit{Coefficients: curve, ResidualSD: math.Sqrt(squares / float64(freedom)), Points: len(points)}

	pureFreedom := len(points) - levels
	if pureFreedom == 0 || pureSquares == 0 {
		pureSquares, pureFreedom = fitPolynomial(points, degree+1).squaredResiduals(points), freedom-1
	}
	lackFreedom := freedom - pureFreedom
	if pureFreedom > 0 && lackFreedom > 0 && pureSquares > 0 && levels > degree+1 {
		f := max(squares-pureSquares, 0) / float64(lackFreedom) / (pureSquares / float64(pureFreedom))
		critical := distuv.F{D1: float64(lackFreedom), D2: float64(pureFreedom)}.Quantile(0.95)
		// Residuals at the level of rounding are no lack of fit, however they compare with each other.
		exact := fit.ResidualSD <= 1e-12*math.Abs(curve.at(points[len(points)-1].x)-curve.at(points[0].x))
		fit.LackOfFit = &LackOfFit{F: f, CriticalF: critical, Fits: exact || f <= critical}
	}
	return fit, nil
}

// repeats counts the different references, and sums the squared scatter within each.
func repeats(points []observation) (levels int, squares float64) {
	type level struct{ count, mean float64 }
	seen := map[float64]level{}
	for _, p := range points {
		l := seen[p.x]
		l.count++
		off := p.y - l.mean
		l.mean += off / l.count
		squares += off * (p.y - l.mean)
		seen[p.x] = l
	}
	return len(seen), squares
}
