package curve

import (
	"math"
	"slices"
)

// sample is a force in N at a position in mm. Once a file is oriented, both
// rise as the spring is loaded.
type sample struct {
	x, f float64
	// restart says that the log starts afresh with this sample, as it would for another spring.
	restart bool
	// renamed says that a label which may name the spring changes with this sample.
	renamed bool
}

func position(s sample) float64 { return s.x }
func force(s sample) float64    { return s.f }

// between returns the force at x on the line through two samples.
func between(a, b sample, x float64) float64 {
	if a.x == b.x {
		return (a.f + b.f) / 2
	}
	return a.f + (b.f-a.f)*(x-a.x)/(b.x-a.x)
}

func peak(samples []sample) float64 { return samples[highest(samples, force)].f }

// highest returns the index of the first sample with the greatest value.
func highest(samples []sample, value func(sample) float64) int {
	best := 0
	for i, s := range samples {
		if value(s) > value(samples[best]) {
			best = i
		}
	}
	return best
}

func negated(value func(sample) float64) func(sample) float64 {
	return func(s sample) float64 { return -value(s) }
}

// median sorts its argument, and is zero for none.
func median(values []float64) float64 {
	n := len(values)
	if n == 0 {
		return 0
	}
	slices.Sort(values)
	return (values[(n-1)/2] + values[n/2]) / 2
}

// typical returns the median of f(0) to f(n-1), from a thousand or so of them.
func typical(n int, f func(i int) float64) float64 {
	var values []float64
	for i := 0; i < n; i += 1 + n/1000 {
		values = append(values, f(i))
	}
	return median(values)
}

// sdPerBend turns the median distance of a sample from the line through its
// neighbours into a standard deviation: 1.4826 / √1.5.
const sdPerBend = 1.21

// jitter estimates a column's noise from one row to the next. In a short
// table that would be the curve's own shape, so there it is zero.
func jitter(samples []sample, value func(sample) float64) float64 {
	if len(samples) < denseSamples {
		return 0
	}
	return sdPerBend * typical(len(samples)-2, func(i int) float64 {
		return math.Abs(value(samples[i+1]) - (value(samples[i])+value(samples[i+2]))/2)
	})
}

// scatterOf estimates the noise of the force from every four samples in a row. Their third difference is blind to
// a slope and to a bend, so that the shape of a short table does not pass for noise.
func scatterOf(samples []sample) float64 {
	const sdPerMedian = 1.4826
	return sdPerMedian * typical(len(samples)-3, func(first int) float64 {
		four := samples[first : first+4]
		var sum, squares float64
		for i, s := range four {
			weight := 1.0
			for j, other := range four {
				if j != i {
					weight /= s.x - other.x
				}
			}
			sum, squares = sum+weight*s.f, squares+weight*weight
		}
		return math.Abs(sum) / math.Sqrt(squares)
	})
}

// displayCount returns the smallest step of a force that stands still on many rows, as that of a coarse display
// does. It is zero for any other.
func displayCount(samples []sample) float64 {
	count, still := math.Inf(1), 0
	for i := 1; i < len(samples); i++ {
		if step := math.Abs(samples[i].f - samples[i-1].f); step > 0 {
			count = min(count, step)
		} else {
			still++
		}
	}
	if 10*still < len(samples) || math.IsInf(count, 1) {
		return 0
	}
	return count
}

// denseSamples is the count from which samples can vouch for one another.
const denseSamples = 12

// dropJumps removes each sample that leaps clear of both its neighbours in
// time, by far more than the signal moves around it. The corner of a cycle
// stays, since it moves no faster than its flanks.
func dropJumps(samples []sample, value func(sample) float64) []sample {
	n := len(samples)
	if n < denseSamples {
		return samples
	}
	at := func(i int) float64 { return value(samples[i]) }
	// A coarse display that flickers by a count is no spike.
	count := math.Inf(1)
	for i := 1; i < n; i++ {
		if step := math.Abs(at(i) - at(i-1)); step > 0 {
			count = min(count, step)
		}
	}
	floor := max(2*jitter(samples, value), count)
	kept := make([]sample, 0, n)
	for i, s := range samples {
		var leap, pace float64
		switch i {
		case 0: // Dense logs start at rest or at speed, never with one stride.
			leap, pace = math.Abs(at(0)-at(1))/5, math.Abs(at(1)-at(3))
		case n - 1:
			leap, pace = math.Abs(at(i)-at(i-1))/5, math.Abs(at(i-1)-at(i-3))
		default:
			leap = max(at(i)-max(at(i-1), at(i+1)), min(at(i-1), at(i+1))-at(i))
			pace = max(math.Abs(at(i-1)-at(max(0, i-2))), math.Abs(at(min(n-1, i+2))-at(i+1)))
		}
		if leap <= 4*max(pace, floor) {
			kept = append(kept, s)
		}
	}
	if len(kept) < n/2 {
		return samples
	}
	return kept
}
