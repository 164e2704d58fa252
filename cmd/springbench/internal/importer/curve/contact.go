package curve

import (
	"math"
	"slices"

	"github.com/springbench/springbench/standards/spec"
)

// Shares of the working force.
const (
	// quietShare is no force at all, even in a file without noise.
	quietShare = 0.001
	// The touch is extrapolated from between these two: above the toe where the
	// spring seats itself, and below most of a disc spring's bend.
	toeShare, lowShare = 0.03, 0.25
	// noisyShare is the most that noise may add to a force through an extrapolated touch.
	noisyShare = 0.002
)

// ramp is the first loaded part of a branch, which is followed back to find where the spring was touched.
type ramp struct {
	polynomial
	// from is its first sample, and to the first above the low share of the working force.
	from, to int
	window   []sample
}

// rampAbove fits the samples whose force is clearly above a base. Few or noisy samples extrapolate badly,
// so it takes a longer stretch wherever one simple curve follows that to within the noise.
func (b branch) rampAbove(baseN float64) (ramp, bool) {
	s := b.samples
	above := func(share float64) int {
		return slices.IndexFunc(s, func(s sample) bool { return s.f > baseN+share*b.workingN })
	}
	to := above(lowShare)
	if to < 0 {
		return ramp{}, false
	}
	from := to
	for from > 0 && s[from-1].f > baseN+toeShare*b.workingN {
		from--
	}
	window := s[from:min(len(s), max(to, from+3))]
	if len(window) == 1 {
		window = s[from-1:]
	}
	best := fit(window, 2)
	for _, share := range []float64{lowShare, 0.5, 0.75, 1.05} {
		end := above(share)
		if end < 0 {
			end = len(s)
		}
		start := s[from].x - (s[from].f-baseN)/max(best.slope(s[from].x), 1/largest)
		if p, ok := simplestFit(s[from:end], b.noiseN); ok && p.noiseGain(start) < best.noiseGain(start) {
			best, window = p, s[from:end]
		}
	}
	return ramp{best, from, to, window}, true
}

// contact is the position at which a loading extrapolates to zero force.
type contact struct {
	x float64
	// shown says that the curve starts low enough to tell it. If not, x is only a guess.
	shown bool
	// doubtMM is how far off x may be if the curve starts under a preload, and is zero otherwise.
	doubtMM float64
	// noisy says that the noise alone leaves x too uncertain for a force to be read from it.
	noisy bool
}

// The share of an extrapolated distance by which a spring's unrecorded start may differ from the rest.
const nearDoubt, farDoubt = 0.02, 0.25

func (b branch) contact(kind spec.Kind) (contact, bool) {
	s := b.samples
	line, ok := b.rampAbove(0)
	if !ok {
		return contact{}, false
	}
	// The bends of a coarse table pass for noise, and must not hide its first loads.
	quiet := min(max(4*b.noiseN, quietShare*b.workingN), toeShare*b.workingN)
	idle := line.from - 1
	for idle >= 0 && s[idle].f > quiet {
		idle--
	}
	touch, found := line.reach(0)
	if idle < 0 {
		// Initial tension hides the free length of an extension spring, unless its slack is recorded.
		if !found || kind == spec.Extension {
			return contact{}, false
		}
		c := contact{x: touch, shown: line.to > 0}
		if line.from == 0 {
			share := farDoubt
			if c.shown {
				share = nearDoubt
			}
			errorN := 3 * b.noiseN * line.noiseGain(touch)
			if len(line.window) >= denseSamples {
				// Noise may also hide a bend, which one more term would show.
				errorN = max(errorN, math.Abs(fit(line.window, len(line.coefficients)).at(touch)))
			}
			c.doubtMM = share*(s[0].x-touch) + errorN/line.slope(touch)
			// A touch that is known as well as any single row's force is not worth a question.
			c.noisy = errorN > max(noisyShare*b.workingN, 3*b.noiseN)
		}
		return c, true
	}
	if !found {
		return contact{x: s[idle].x, shown: true}, true
	}
	// Contact cannot come before the last idle sample by more than the noise
	// hides, nor after the force has clearly risen.
	hiddenN := max(0, s[idle].f+min(quiet, 4*b.noiseN))
	if s[idle].f == 0 {
		hiddenN = min(quiet, b.countN) // An exact zero carries no noise, but a coarse display may hide a count.
	}
	earliest := s[idle].x - hiddenN*(s[line.to].x-s[idle].x)/(s[line.to].f-s[idle].f)
	return contact{x: min(max(touch, earliest), s[line.from].x), shown: true}, true
}
