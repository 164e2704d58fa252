package curve

import (
	"math"
	"slices"

	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// evidence is how well the start of a loading shows travel through the air. Only that tells an offset of the
// force's zero, which must be taken off, from a preload, which must stay.
type evidence uint8

const (
	// noAir is a force that rises from the first row on.
	noAir evidence = iota
	// hintOfAir is a start above the line of the later samples, with too few rows to show that it is level.
	hintOfAir
	// briefAir is a level start that is no longer than the backlash of a tester under preload.
	briefAir
	// slopedAir is a start that rises steadily, though by little: a drifting zero, or a soft stretch under preload.
	slopedAir
	clearAir
)

const (
	backlashMM = 0.05
	// usualOffsetShare of the working force is as far as a tester's zero is off, unless the file hints at more.
	usualOffsetShare = 0.05
)

// approach returns the force at the start of a branch, and the evidence that the spring was not touched there.
func (b branch) approach() (forceN float64, shown evidence) {
	// The first row may be a glitch of its own, which then leaps to a level that the next ones hold.
	if s := b.samples; len(s) >= denseSamples && math.Abs(s[0].f-s[1].f) > 6*b.noiseN+5*math.Abs(s[1].f-s[3].f) {
		b.samples = s[1:]
	}
	s := b.samples
	forceN = s[0].f
	line, ok := b.rampAbove(forceN)
	if !ok || line.to == 0 {
		return forceN, noAir
	}
	touch, found := line.reach(forceN)
	if !found {
		return forceN, noAir
	}
	rate := (s[line.to].f - forceN) / (s[line.to].x - touch)
	band := max(3*b.noiseN, b.countN, quietShare*b.workingN)
	air := max(1, min(b.index(touch), line.from))
	for air < line.from && s[air].f <= forceN+band && s[air].x <= touch+2*band/rate {
		air++
	}
	// The last of the rows may lie on the toe, where the spring seats itself.
	for _, rows := range []int{air, air * 2 / 3, air / 3} {
		if rows < 2 {
			break
		}
		lengthMM := s[rows-1].x - s[0].x
		// A touched spring would have gained worthN over this travel. The rise that is found is uncertain by errorN.
		worthN, riseN := rate*lengthMM, math.Abs(fit(s[:rows], 1).slope(s[0].x))*lengthMM
		errorN := b.noiseN * math.Sqrt(12*float64(rows-1)/float64(rows*(rows+1)))
		if worthN > max(8*errorN, 3*b.countN, 3*quietShare*b.workingN) && riseN <= max(worthN/25, 3*errorN) {
			// A toe rises only at its end, while a soft stretch rises in its first half as well.
			sloped := rows > 2 && riseN > max(4*errorN, b.countN, quietShare/2*b.workingN) &&
				fit(s[:(rows+1)/2], 1).slope(s[0].x)*lengthMM > riseN/2
			if rows >= 6 {
				rows = rows * 4 / 5
			}
			forceN = fit(s[:rows], 0).at(s[0].x)
			if sloped {
				return forceN, slopedAir
			}
			if touch-s[0].x <= backlashMM {
				return forceN, briefAir
			}
			return forceN, clearAir
		}
	}
	// Many rows that are not level are a soft start, which shows that the spring was touched.
	aboveN := rate * (touch - s[0].x)
	rising := air > 2 && s[air-1].f-s[0].f > band+aboveN/10
	if !rising && aboveN > max(3*b.noiseN*math.Hypot(1, line.noiseGain(touch)), 2*b.countN, quietShare*b.workingN) {
		return typical(air, func(i int) float64 { return s[i].f }), hintOfAir
	}
	return s[0].f, noAir
}

// slack returns the force over a level start that ends in a leap. An extension spring takes up its initial tension
// so, and its line does not lead back to where it was touched.
func (b branch) slack() (forceN float64, found bool) {
	s, band := b.samples, max(4*b.noiseN, b.countN, quietShare*b.workingN)
	rows := slices.IndexFunc(s, func(one sample) bool { return math.Abs(one.f-s[0].f) > band })
	line, ok := b.rampAbove(s[0].f)
	if rows < 2 || !ok {
		return 0, false
	}
	lengthMM := s[rows-1].x - s[0].x
	rate := (b.last().f - s[line.to].f) / (b.last().x - s[line.to].x)
	return typical(rows, func(i int) float64 { return s[i].f }), lengthMM > backlashMM && rate*lengthMM > 5*band
}

// zero is what is taken off the force, and what else might have been.
type zero struct {
	offsetN float64
	// otherN is the offset by another reading of the file, if there is one.
	otherN *float64
	// open says that neither reading is the likelier, so that any real difference between them needs an answer.
	open bool
}

// findZero takes an offset off only where the file shows travel through the air.
func (r *reader) findZero(runs []run) (zero, error) {
	if r.opts.ForceZero != nil {
		r.note(message.New("curve.zero_given", "The force's zero is the given reading of {reading:g}.",
			*r.opts.ForceZero))
		return zero{}, nil
	}
	first, err := r.newBranch(r.loading(runs[0]))
	if err != nil {
		return zero{}, err
	}
	startN, shown := first.approach()
	if slackN, found := first.slack(); found && r.spec.Kind == spec.Extension {
		startN, shown = slackN, clearAir
	}
	if shown != clearAir {
		// A tester that starts under load may still end in the air.
		if back, err := r.newBranch(r.wayBack(runs, len(runs)-1)); err == nil {
			if endN, evidence := back.approach(); evidence == clearAir && endN < startN+toeShare*first.workingN {
				startN, shown = endN, evidence
			}
		}
	}
	small := math.Abs(startN) <= lowShare*first.workingN
	negative := startN < -max(2*quietShare*first.workingN, 4*first.noiseN, first.countN)
	switch {
	case shown >= briefAir && !small, shown == noAir && negative && r.heights, negative && !small:
		return zero{}, r.askZero(startN)
	case shown >= briefAir, shown == hintOfAir && negative:
		z := zero{offsetN: startN}
		if math.Abs(startN) > 1e-9*first.workingN {
			r.note(
				message.New("curve.offset", "An offset of {force:.4g} N, read before contact, is taken off the force.",
					startN),
			)
		}
		if shown != clearAir && startN > 0 {
			z.otherN, z.open = new(0.0), shown == slopedAir && startN > toeShare*first.workingN
		}
		return z, nil
	}
	if negative {
		// On a straight curve of travel an offset only moves the touch, and then both readings agree.
		r.note(message.New("curve.negative_start",
			"The force starts at {force:.4g} N, which cannot be a load, and is taken off as an offset.", startN))
		return zero{offsetN: startN, otherN: new(0.0), open: true}, nil
	}
	r.note(message.New("curve.no_offset",
		"The force's zero is taken as it stands, since the file has no approach without load."))
	// A force that the noise explains is neither load nor offset.
	if !small || math.Abs(startN) <= 4*first.noiseN {
		return zero{}, nil
	}
	untouched, byMeasurement := r.startsAtFreeHeight(first)
	if shown == hintOfAir || untouched || !r.heights && startN <= usualOffsetShare*first.workingN {
		return zero{otherN: &startN, open: shown == hintOfAir && first.noiseN > 0 || byMeasurement}, nil
	}
	return zero{}, nil
}

// startsAtFreeHeight reports whether a column of heights starts where the spring should hardly be touched yet,
// and whether that is known from the spring's measured free height rather than from the nominal one.
func (r *reader) startsAtFreeHeight(b branch) (untouched, byMeasurement bool) {
	if !r.heights || len(r.spec.Curve) < 2 {
		return false, false
	}
	start, sign := b.samples[0], r.spec.Kind.Sign()
	freeMM := r.spec.FreeHeightMM
	if r.opts.FreeHeightMM != nil {
		freeMM = *r.opts.FreeHeightMM
	}
	deflectionMM := sign*freeMM + start.x
	if r.spec.Kind == spec.Extension {
		// It bears its initial tension at its free length, so only a start well short of that is without load.
		return deflectionMM < -nearDoubt*r.deepestDeflection(), false
	}
	untouched = deflectionMM < 0 || r.spec.Curve.ForceAt(deflectionMM) < start.f/2
	return untouched, untouched && r.opts.FreeHeightMM != nil && deflectionMM <= 0
}

func (r *reader) askZero(startN float64) error {
	return message.Errorf("curve.load_or_offset",
		"the curve starts at {force:.4g} N, which may be a load or an offset; "+
			"give the force's reading without load with --force-zero: {reading:.4g} for an offset, or 0 for a load",
		startN, startN/r.newtons)
}

// lessOffset returns a reader whose forces have an offset taken off.
func (r *reader) lessOffset(offsetN float64) *reader {
	other := *r
	other.notes = slices.Clone(r.notes)
	if offsetN != 0 {
		other.samples = slices.Clone(r.samples)
		for i := range other.samples {
			other.samples[i].f -= offsetN
		}
	}
	return &other
}
