package stats

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"
)

// factors are the mean and standard deviation of a subgroup's spread, for
// normal values whose standard deviation is one.
type factors struct{ mean, sd float64 }

// rangeFactors returns d2 and d3. d2 is rounded to the three decimals of the
// printed tables, so that a customer who checks by hand gets the same sigma.
func rangeFactors(size int) factors {
	const reach, nodes = 7.0, 80
	n, cdf := float64(size), distuv.UnitNormal.CDF
	// spanned is the chance that the subgroup's range covers [low, high].
	spanned := func(low, high float64) float64 {
		a, b := cdf(low), cdf(high)
		return 1 - math.Pow(b, n) - math.Pow(1-a, n) + math.Pow(b-a, n)
	}
	mean := quad.Fixed(func(x float64) float64 { return spanned(x, x) }, -reach, reach, nodes, nil, 0)
	square := 2 * quad.Fixed(func(high float64) float64 {
		return quad.Fixed(func(low float64) float64 { return spanned(low, high) }, -reach, high, nodes, nil, 0)
	}, -reach, reach, nodes, nil, 0)
	return factors{mean: math.Round(mean*1000) / 1000, sd: math.Sqrt(square - mean*mean)}
}

// sdFactors returns c4 and the standard deviation that goes with it.
func sdFactors(size int) factors {
	n := float64(size)
	upper, _ := math.Lgamma(n / 2)
	lower, _ := math.Lgamma((n - 1) / 2)
	c4 := math.Sqrt(2/(n-1)) * math.Exp(upper-lower)
	return factors{mean: c4, sd: math.Sqrt(max(0, 1-c4*c4))}
}

// remembered caches the factors by subgroup size, so that the integration is done only once for each size.
func remembered(compute func(size int) factors) func(size int) factors {
	known := map[int]factors{}
	return func(size int) factors {
		if _, ok := known[size]; !ok {
			known[size] = compute(size)
		}
		return known[size]
	}
}
