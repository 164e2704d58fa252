package stats

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/springbench/springbench/standards/message"
)

// ErrTooFewFailures means that the lives cannot carry a Weibull fit.
var ErrTooFewFailures = message.Errorf("stats.too_few_failures",
	"a Weibull fit needs at least two failures at different lives")

// b2Fraction is the share of springs allowed to fail before the B2 life.
const b2Fraction = 0.02

// Life is how long one unit ran. A unit that did not fail is a run-out.
type Life struct {
	Cycles float64 `json:"cycles"`
	Failed bool    `json:"failed"`
}

// Weibull is a two-parameter Weibull distribution fitted to lives.
type Weibull struct {
	Shape float64 `json:"shape"`
	Scale float64 `json:"scale"`
	// B2 is the life that 98 % of units reach.
	B2 float64 `json:"b2"`
	// B2Lower is the one-sided 95 % bound on B2 from the observed information.
	// It is a large-sample bound, and optimistic with ten failures or fewer.
	B2Lower       float64 `json:"b2_lower"`
	LogLikelihood float64 `json:"log_likelihood"`
	Units         int     `json:"units"`
	Failures      int     `json:"failures"`
}

// Quantile returns the life by which the given fraction of units has failed.
func (w Weibull) Quantile(fraction float64) float64 {
	return w.Scale * math.Pow(-math.Log1p(-fraction), 1/w.Shape)
}

// FitWeibull fits by maximum likelihood, with run-outs censored on the right.
func FitWeibull(lives []Life) (Weibull, error) {
	s, err := newLogLives(lives)
	if err != nil {
		return Weibull{}, err
	}
	shape := s.solveShape()
	weight, _ := s.weighted(shape)
	logScale := math.Log(weight/s.failures) / shape

	// z is each life on the standard extreme-value scale.
	var sumExp, sumZ, sumZZ float64
	for _, x := range s.logs {
		z := shape * (x - logScale)
		e := math.Exp(z)
		sumExp, sumZ, sumZZ = sumExp+e, sumZ+z*e, sumZZ+z*z*e
	}
	w := Weibull{
		Shape: shape, Scale: math.Exp(logScale + s.logLongest),
		Units: len(lives), Failures: int(s.failures),
		LogLikelihood: s.failures*(math.Log(shape)+shape*(s.meanFailed-logScale)-s.meanFailed-s.logLongest) - sumExp,
	}
	w.B2 = w.Quantile(b2Fraction)

	// The bound follows from the delta method on ln B2 = location + q·spread, where spread is 1/shape.
	q := math.Log(-math.Log1p(-b2Fraction))
	a, b, c := s.failures, sumZ, s.failures+sumZZ
	sd := math.Sqrt((c-2*q*b+q*q*a)/(a*c-b*b)) / shape
	w.B2Lower = w.B2 * math.Exp(-distuv.UnitNormal.Quantile(confidence)*sd)
	if !finite(w.Shape, w.Scale, w.B2, w.B2Lower, w.LogLikelihood) {
		return Weibull{}, message.Errorf("stats.lives_too_wide",
			"the lives spread too widely for so few failures: {cause}", ErrTooFewFailures)
	}
	return w, nil
}

// logLives are logarithms of lives relative to the longest, so that no power
// of a life can overflow.
type logLives struct {
	logs       []float64
	logLongest float64
	meanFailed float64
	failures   float64
}

func newLogLives(lives []Life) (logLives, error) {
	s := logLives{logLongest: math.Inf(-1)}
	first, last := math.Inf(1), math.Inf(-1)
	for i, l := range lives {
		if !finite(l.Cycles) || l.Cycles < 0 || l.Cycles == 0 && l.Failed {
			return s, message.Errorf("stats.bad_life", "unit {number} ran {cycles:g} cycles; a life must be above zero",
				i+1, l.Cycles)
		}
		if l.Cycles == 0 {
			continue // A unit that never ran adds nothing to the likelihood.
		}
		x := math.Log(l.Cycles)
		s.logs = append(s.logs, x)
		s.logLongest = max(s.logLongest, x)
		if l.Failed {
			s.failures++
			s.meanFailed += x
			first, last = min(first, x), max(last, x)
		}
	}
	if last-first < 1e-12 {
		return s, message.Errorf("stats.failures_of", "{failures:g} of {units} units failed: {cause}",
			s.failures, len(lives), ErrTooFewFailures)
	}
	s.meanFailed = s.meanFailed/s.failures - s.logLongest
	for i := range s.logs {
		s.logs[i] -= s.logLongest
	}
	return s, nil
}

// weighted returns the sum of the lives raised to shape, and the mean
// logarithm under those weights.
func (s logLives) weighted(shape float64) (weight, mean float64) {
	for _, x := range s.logs {
		e := math.Exp(shape * x)
		weight, mean = weight+e, mean+x*e
	}
	return weight, mean / weight
}

// solveShape bisects the profile score. The score rises with the shape, so
// this cannot diverge as Newton's method does on heavily censored samples.
func (s logLives) solveShape() float64 {
	lo, hi := 1e-6, 1e18
	for range 60 {
		mid := math.Sqrt(lo * hi)
		if _, mean := s.weighted(mid); mean-1/mid < s.meanFailed {
			lo = mid
		} else {
			hi = mid
		}
	}
	return lo
}

// PlotPosition is one failure on a Weibull plot.
type PlotPosition struct {
	Cycles float64 `json:"cycles"`
	// Fraction is the median rank: the estimated share failed by then.
	Fraction float64 `json:"fraction"`
}

// PlotPositions returns the failures in order of life. Run-outs are not
// plotted, but raise the ranks of later failures (Johnson's adjusted ranks,
// with Benard's approximation of the median).
func PlotPositions(lives []Life) []PlotPosition {
	sorted := slices.DeleteFunc(slices.Clone(lives), func(l Life) bool { return !finite(l.Cycles) || l.Cycles <= 0 })
	slices.SortFunc(sorted, func(a, b Life) int {
		if a.Cycles != b.Cycles || a.Failed == b.Failed {
			return cmp.Compare(a.Cycles, b.Cycles)
		}
		if a.Failed { // A run-out outlived a failure at the same count.
			return -1
		}
		return 1
	})
	var points []PlotPosition
	n, rank := float64(len(sorted)), 0.0
	for i, l := range sorted {
		if l.Failed {
			rank += (n + 1 - rank) / (n + 1 - float64(i))
			points = append(points, PlotPosition{Cycles: l.Cycles, Fraction: (rank - 0.3) / (n + 0.4)})
		}
	}
	return points
}

// SuccessRunSize returns how many units must all survive a test to show the
// given reliability at the given confidence. Both are fractions between 0 and
// 1; for any other value no sample is enough and the result is math.MaxInt.
func SuccessRunSize(reliability, confidence float64) int {
	if !(reliability > 0 && reliability < 1 && confidence > 0 && confidence < 1) {
		return math.MaxInt
	}
	// The allowance keeps rounding from adding a unit to an exact answer.
	n := math.Ceil(math.Log1p(-confidence)/math.Log(reliability) - 1e-9)
	if n >= math.MaxInt {
		return math.MaxInt
	}
	return max(1, int(n))
}
