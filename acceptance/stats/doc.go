// Package stats holds the statistics of spring acceptance: process capability,
// control charts, drift, gauge repeatability and reproducibility, and Weibull
// life with run-outs.
//
// Every function is pure. Results marshal to JSON and never hold NaN or an
// infinity: data that cannot carry a figure give an error instead.
package stats

import (
	"math"

	"github.com/springbench/springbench/standards/message"
)

// confidence is the level of every interval and bound in this package.
const confidence = 0.95

func finite(values ...float64) bool {
	for _, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return false
		}
	}
	return true
}

// roundoff is the relative spread that arithmetic alone can leave in equal values.
const roundoff = 1e-13

// measurable refuses values whose squares could not be summed.
func measurable(values ...float64) error {
	for _, v := range values {
		if !(math.Abs(v) < 1e100) {
			return message.Errorf("stats.not_measured", "{value:g} is not a measured value", v)
		}
	}
	return nil
}
