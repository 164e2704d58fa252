package curve

import (
	"fmt"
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
)

// removeOffset zeroes the force on the approach through the air. A force that
// rises from the first row on is a preload, and stays.
func (r *reader) removeOffset(first []sample) error {
	if r.opts.ForceZero != nil {
		r.note("The force's zero is the given reading of %g.", *r.opts.ForceZero)
		return nil
	}
	working := r.workingForce(first)
	offset, inAir := airForce(first, working)
	switch {
	case inAir && math.Abs(offset) > lowShare*working, !inAir && first[0].f < -max(0.005*working, 4*jitter(first, force)):
		return fmt.Errorf("the curve starts at %.4g N, which may be a load or an offset; give the force's reading without load with --force-zero", first[0].f)
	case !inAir:
		r.note("The force's zero is taken as it stands, since the file has no approach without load.")
	case offset != 0:
		r.note("An offset of %.4g N, read before contact, is taken off the force.", offset)
		for i := range r.samples {
			r.samples[i].f -= offset
		}
	}
	return nil
}

// airForce returns the force over a level start. Level means that a loaded
// spring would have left the noise several times over in the same travel.
func airForce(run []sample, workingN float64) (float64, bool) {
	noise := jitter(run, force)
	band, start := max(5*noise, quietShare*workingN), run[0].f
	if noise > 0 {
		start = typical(3, func(i int) float64 { return run[i].f })
	}
	// Two samples in a row must leave the band, lest a spike end the approach.
	end := 0
	for end < len(run)-1 && (math.Abs(run[end].f-start) <= band || math.Abs(run[end+1].f-start) <= band) {
		end++
	}
	loaded := slices.IndexFunc(run, func(s sample) bool { return s.f > start+band+lowShare*workingN })
	if end < 2 || loaded < end {
		return 0, false
	}
	airMM, riseMM := run[end-1].x-run[0].x, run[loaded].x-run[end-1].x
	if airMM*(run[loaded].f-start) <= 3*band*riseMM {
		return 0, false
	}
	return typical(end*2/3, func(i int) float64 { return run[i].f }), true
}

// touch returns the position at which a loading extrapolates to zero force.
func (r *reader) touch(b branch) (float64, bool) {
	s, working := b.samples, r.workingForce(b.samples)
	quiet := max(4*b.noiseN, quietShare*working)
	// A coarse table's bends pass for noise; they must not hide its first loads.
	quiet = min(quiet, toeShare*working)
	above := func(forceN float64) int { return slices.IndexFunc(s, func(s sample) bool { return s.f > forceN }) }
	to := above(lowShare * working)
	if to <= 0 {
		return 0, false
	}
	from := to
	for from > 0 && s[from-1].f > toeShare*working {
		from--
	}
	idle := from - 1
	for idle >= 0 && s[idle].f > quiet {
		idle--
	}
	// Initial tension hides an extension spring's free length, unless the slack is recorded.
	if idle < 0 && r.spec.Kind == spec.Extension {
		return 0, false
	}
	window := s[from:min(len(s), max(to, from+3))]
	if len(window) == 1 {
		window = s[from-1:]
	}
	touch, found := fitParabola(window).zero()
	if idle < 0 {
		return touch, found
	}
	// Contact cannot come before the last idle sample by more than the noise
	// hides, nor after the force has clearly risen.
	earliest := s[idle].x - (s[idle].f+min(quiet, 4*b.noiseN))*(s[to].x-s[idle].x)/(s[to].f-s[idle].f)
	if len(window) <= 3 {
		earliest = s[idle].x
	}
	if !found {
		return s[idle].x, true
	}
	return min(max(touch, earliest), s[from].x), true
}
