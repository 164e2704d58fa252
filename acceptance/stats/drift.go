package stats

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

const (
	// driftWindow is how many of the latest values are examined. Without it, a long steady start would hide a late
	// trend.
	driftWindow = 50
	// A trend is significant above these scores. They are far above the 1.96 of a single test, because the test is
	// repeated after every spring. Early in a batch it has been repeated only a few times, so a lower score is safe
	// there and catches a bad set-up sooner.
	earlyScore, earlyUnits = 3.1, 30
	laterScore             = 3.8
	// driftHorizon is how many springs ahead a trend must reach a limit to be worth a warning.
	driftHorizon = 50
)

// Trend is a drift toward a limit.
type Trend struct {
	// Toward is "min" or "max".
	Toward string  `json:"toward"`
	Limit  float64 `json:"limit"`
	// Level is where the trend stands at the last value.
	Level        float64 `json:"level"`
	SlopePerUnit float64 `json:"slope_per_unit"`
	// UnitsLeft is how many more units it takes until the level is within two
	// standard deviations of the limit, where about one in forty fails.
	UnitsLeft int `json:"units_left"`
}

// Drift reports whether the last 50 values, in test order, follow a significant
// trend that reaches a limit within 50 more. It works on ranks and medians
// (Mann-Kendall and Theil-Sen), so one wild spring neither raises nor hides a
// warning. It needs about ten values to tell.
func Drift(values []float64, minimum, maximum *float64) (Trend, bool) {
	recent := slices.Clone(values[max(0, len(values)-driftWindow):])
	recent = slices.DeleteFunc(recent, func(v float64) bool { return measurable(v) != nil })
	needed := laterScore
	if len(values) <= earlyUnits {
		needed = earlyScore
	}
	if math.Abs(kendallScore(recent)) < needed {
		return Trend{}, false
	}
	level, slope, sd := medianLine(recent)
	toward, limit := "max", maximum
	if slope < 0 {
		toward, limit = "min", minimum
	}
	if limit == nil || slope == 0 || !finite(*limit) {
		return Trend{}, false
	}
	left := (*limit-level)/slope - 2*sd/math.Abs(slope)
	if !(left <= driftHorizon) {
		return Trend{}, false
	}
	return Trend{
		Toward:       toward,
		Limit:        *limit,
		Level:        level,
		SlopePerUnit: slope,
		UnitsLeft:    int(math.Round(max(0, left))),
	}, true
}

// kendallScore is the Mann-Kendall statistic, scaled to be standard normal for a steady process. It makes no correction
// for ties, so ties make a warning less likely.
func kendallScore(values []float64) float64 {
	rises := 0
	for i, later := range values {
		for _, earlier := range values[:i] {
			rises += cmp.Compare(later, earlier)
		}
	}
	if rises == 0 {
		return 0
	}
	n := float64(len(values))
	return float64(rises) / math.Sqrt(n*(n-1)*(2*n+5)/18)
}

// medianLine returns the line's value at the last point, its slope, and the
// scatter about it.
func medianLine(values []float64) (level, slope, sd float64) {
	var slopes []float64
	for i, later := range values {
		for j, earlier := range values[:i] {
			slopes = append(slopes, (later-earlier)/float64(i-j))
		}
	}
	slope = median(slopes)
	levels := make([]float64, len(values))
	for i, v := range values {
		levels[i] = v + slope*float64(len(values)-1-i)
	}
	level = median(levels)
	for i, v := range levels {
		levels[i] = math.Abs(v - level)
	}
	const sdPerMedianDeviation = 1.4826
	return level, slope, sdPerMedianDeviation * median(levels)
}

// median sorts its argument.
func median(values []float64) float64 {
	slices.Sort(values)
	return stat.Quantile(0.5, stat.Empirical, values, nil)
}
