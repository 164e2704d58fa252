package curve

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/springbench/springbench/standards/message"
)

// branch is one loading: at least two samples, of strictly rising position.
type branch struct {
	samples []sample
	// workingN is the scale against which a force counts as small.
	workingN float64
	// noiseN is a standard deviation, and countN the step of a coarse display. Both are zero in a short table.
	noiseN, countN float64
	stepMM         float64
}

const (
	// fewestLoaded samples are needed to estimate the noise.
	fewestLoaded = 7
	// leastNoiseShare of the working force stands for the rounding of a file that has no other noise.
	leastNoiseShare = 1e-6
)

func (r *reader) newBranch(run []sample) (branch, error) {
	// Samples taken while backing off lie on the unloading curve.
	slack, furthest := 6*jitter(run, position), math.Inf(-1)
	samples := make([]sample, 0, len(run))
	for _, s := range run {
		if furthest = max(furthest, s.x); s.x >= furthest-slack {
			samples = append(samples, r.rigid(s))
		}
	}
	// Past flat only the frame gives, and the corrected position stands still.
	samples = samples[:min(len(samples), highest(samples, position)+1)]
	slices.SortStableFunc(samples, func(a, b sample) int { return cmp.Compare(a.x, b.x) })
	samples = mergeRepeats(samples)
	if len(samples) < 2 || peak(samples) <= max(0, samples[0].f) {
		return branch{}, message.Errorf("curve.no_rise", "the force does not rise as the spring is deflected; check "+
			"that the spring is whole, that the columns are right, and that --frame-stiffness is in N/mm")
	}
	b := branch{samples: samples, workingN: r.workingForce(samples)}
	if len(r.samples) >= denseSamples && len(samples) >= fewestLoaded {
		// Travel through the air is quieter than the loaded part, and may be longer.
		first := slices.IndexFunc(samples, func(s sample) bool { return s.f > samples[0].f+toeShare*b.workingN })
		loaded := samples[max(0, min(len(samples)-fewestLoaded, first)):]
		b.countN = displayCount(loaded)
		b.noiseN = max(scatterOf(loaded), b.countN/math.Sqrt(12), leastNoiseShare*b.workingN)
		if len(loaded) < 3*denseSamples {
			b.noiseN = max(b.noiseN, min(fit(loaded, 3).scatter(), 5*b.noiseN))
		}
		if len(samples) >= denseSamples {
			b.samples = dropStrays(samples, max(6*b.noiseN, quietShare/2*b.workingN))
		}
	}
	b.stepMM = typical(len(b.samples)-1, func(i int) float64 { return b.samples[i+1].x - b.samples[i].x })
	return b, nil
}

// mergeRepeats gives samples at one position their median force.
func mergeRepeats(samples []sample) []sample {
	merged := samples[:0]
	for len(samples) > 0 {
		n := 1
		for n < len(samples) && samples[n].x-samples[0].x < 1e-9 {
			n++
		}
		s := samples[0]
		if n > 1 {
			s.f = typical(n, func(i int) float64 { return samples[i].f })
		}
		merged, samples = append(merged, s), samples[n:]
	}
	return merged
}

// dropStrays removes each sample that lies off a line on which its four
// nearest neighbours agree. At a true kink they do not agree.
func dropStrays(samples []sample, limitN float64) []sample {
	kept := append(make([]sample, 0, len(samples)), samples[0])
	for i := 1; i < len(samples); i++ {
		var others [4]sample
		from := min(max(0, i-2), len(samples)-5)
		copy(others[copy(others[:], samples[from:i]):], samples[i+1:])
		miss := func(s sample) float64 { return math.Abs(s.f - between(others[0], others[3], s.x)) }
		s := samples[i]
		farOut := s.x-others[3].x > others[3].x-others[0].x
		if farOut || miss(s) <= max(limitN, 6*miss(others[1]), 6*miss(others[2])) {
			kept = append(kept, s)
		}
	}
	if len(kept) < len(samples)/2 {
		return samples
	}
	return kept
}

func (b branch) last() sample { return b.samples[len(b.samples)-1] }

// index returns the first sample at or beyond x.
func (b branch) index(x float64) int {
	return sort.Search(len(b.samples), func(i int) bool { return b.samples[i].x >= x })
}

// around returns the samples on either side of x, or the nearest two.
func (b branch) around(x float64) (before, after sample) {
	i := min(max(1, b.index(x)), len(b.samples)-1)
	return b.samples[i-1], b.samples[i]
}

// from cuts off the approach, and starts the branch with no force at the touch.
func (b branch) from(touch float64) branch {
	if i := b.index(touch + 1e-9); i < len(b.samples) {
		b.samples = append([]sample{{x: touch}}, b.samples[i:]...)
	}
	return b
}

// forceAt fits the widest window around x that a parabola follows to within the noise. Where that holds few
// samples, it tries wider ones and a cubic. Near a kink, or in a short table, it joins the two neighbours.
func (b branch) forceAt(x float64) float64 {
	const fewest, plenty = 7, 40
	span := b.last().x - b.samples[0].x
	before, after := b.around(x)
	// A window on one side of a gap says nothing of x.
	window := func(reach float64) []sample {
		w := b.samples[b.index(x-reach):b.index(x+reach)]
		if len(w) == 0 || x < w[0].x-b.stepMM || x > w[len(w)-1].x+b.stepMM {
			return nil
		}
		return w
	}
	for reach := 2 * span; reach > span/16 && len(window(span/16)) < plenty; reach /= 2 {
		p, ok := simplestFit(window(reach), b.noiseN)
		if !ok {
			continue
		}
		// A row at the very point is taken as it is written, unless its noise is enough to matter.
		const negligibleShare = 0.001
		for _, s := range []sample{before, after} {
			if math.Abs(s.x-x) < 1e-9 && math.Abs(s.f-p.at(x)) <= negligibleShare*s.f {
				return s.f
			}
		}
		return p.at(x)
	}
	for reach := span / 16; reach > 1e-9 && len(window(reach)) >= fewest; reach /= 2 {
		if p := fit(window(reach), 2); p.scatter() <= 1.5*b.noiseN {
			return p.at(x)
		}
	}
	return between(before, after, x)
}

// reach returns the position at which the fitted force first comes to forceN.
func (b branch) reach(forceN float64) (float64, bool) {
	i := slices.IndexFunc(b.samples, func(s sample) bool { return s.f >= forceN })
	if i < 0 || forceN < b.samples[0].f {
		return 0, false
	}
	// Noise brings the first sample there early, so widen until the fit agrees.
	low, high, last := max(0, i-1), i, len(b.samples)-1
	for step := 1; b.forceAt(b.samples[high].x) < forceN*(1-1e-12); step *= 2 {
		if high == last {
			return 0, false
		}
		high = min(last, high+step)
	}
	for step := 1; low > 0 && b.forceAt(b.samples[low].x) > forceN; step *= 2 {
		low = max(0, low-step)
	}
	from, to := b.samples[low].x, b.samples[high].x
	for range 40 {
		if mid := (from + to) / 2; b.forceAt(mid) < forceN {
			from = mid
		} else {
			to = mid
		}
	}
	return to, true
}
