package curve

import (
	"math"

	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/standards/message"
)

// collapse is how clearly a file shows that the spring broke.
type collapse uint8

const (
	noCollapse collapse = iota
	// loneCollapse is one row at the end of a loading, or a fall while the tester stands still. A tester that
	// stops at a break writes that, and so does one that closes its log with a zero.
	loneCollapse
	clearCollapse
)

// markBreak marks the curve of a spring that broke. Where that is in doubt, a spring that would pass is asked about.
func (r *reader) markBreak(c *Curve) {
	s, shown := r.findBreak(c.runs)
	heightMM := c.height(r.rigid(s).x)
	switch answer := r.opts.File.OddRows; {
	case shown == noCollapse:
	case shown == clearCollapse || answer == table.KeepOdd:
		c.Broken = true
		r.note(message.New("curve.collapse",
			"The force collapses near a height of {height:.3f} mm, so the spring counts as broken.", heightMM))
	case answer == table.SkipOdd:
		r.note(message.New("curve.collapse_skipped",
			"The fall of the force at a height of {height:.3f} mm is not taken for a break.", heightMM))
	default:
		broken := *c
		broken.Broken = true
		c.doubts = append(c.doubts, doubt{
			reading: func() (*Curve, error) { return &broken, nil },
			question: message.Errorf("curve.collapse_in_doubt", "the force collapses at the very end of a loading, at "+
				"a height of {height:.3f} mm; give --odd-rows keep if the spring broke, or --odd-rows skip if it "+
				"is whole", heightMM),
		})
	}
}

// findBreak returns the sample at which the force has collapsed for good although the tester has not gone back.
// A spring can give the right force at its test point and crack further on.
func (r *reader) findBreak(runs []run) (at sample, shown collapse) {
	share, working := 0.5, r.workingForce(r.samples)
	// A tall disc spring softens past its peak without breaking.
	if c := r.spec.Curve; len(c) > 1 {
		share *= c.ForceAt(c.StrokeMM()) / c.PeakUpTo(c.StrokeMM())
	}
	for _, one := range runs {
		run := r.loading(one)
		// No break rests on one sample, unless a short table has no more to offer.
		needed := min(3, 1+len(run)/denseSamples)
		reached, furthest, low := 0.0, math.Inf(-1), 0
		fallen := func(s sample) bool { return reached > lowShare*working && s.f < share*reached }
		for i, s := range run[1:] {
			if s.x <= furthest {
				continue
			}
			furthest, reached = s.x, max(reached, min(s.f, run[i].f, working))
			if !fallen(s) {
				low = 0
			} else if low++; low == needed {
				return s, clearCollapse
			}
		}
		end := one.top
		for end+1 < len(r.samples) && r.samples[end+1].x >= furthest {
			end++
		}
		switch last := r.samples[end]; {
		case !fallen(last) || end+1 < len(r.samples) && !fallen(r.samples[end+1]):
		case low > 1:
			return last, clearCollapse
		default:
			at, shown = last, loneCollapse
		}
	}
	return at, shown
}

// endsInCollapse reports whether the last row has lost half of its force although the tester has not gone back.
// Such a row is no spike: nothing after it shows that the force returns.
func endsInCollapse(s []sample) bool {
	n := len(s)
	before, last := s[n-2], s[n-1]
	return math.Abs(last.f-s[0].f) < math.Abs(before.f-s[0].f)/2 && (last.x-before.x)*(before.x-s[0].x) >= 0 &&
		math.Abs(last.x-before.x) < math.Abs(before.x-s[0].x)/4
}
