package curve

import (
	"math"
	"slices"

	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// build turns the samples into the curve of one loading, with the other readings that they allow.
func (r *reader) build() (*Curve, error) {
	if err := r.checkFreeHeight(); err != nil {
		return nil, err
	}
	if err := r.orient(); err != nil {
		return nil, err
	}
	runs := loadings(r.samples)
	if len(runs) == 0 {
		return nil, message.Errorf("curve.only_unloading", "the file shows only unloading, where friction lowers the "+
			"force; if its rows run from the end of a loading to the start, give --reverse")
	}
	if err := r.checkNames(runs); err != nil {
		return nil, err
	}
	z, err := r.findZero(runs)
	if err != nil {
		return nil, err
	}
	c, err := r.lessOffset(z.offsetN).curve(runs)
	if err != nil {
		return nil, err
	}
	if z.otherN != nil {
		c.doubts = append(c.doubts, doubt{
			question: r.askZero(z.offsetN + *z.otherN), open: z.open,
			reading: func() (*Curve, error) { return r.lessOffset(*z.otherN).curve(runs) },
		})
	}
	c.doubts = append(c.doubts, r.doubtsOfSeveralSprings(runs)...)
	return c, nil
}

// curve picks the loading that is judged, and ties its positions to the spring's heights.
func (r *reader) curve(runs []run) (*Curve, error) {
	if k := r.opts.FrameNPerMM; k != nil {
		r.note(message.New("curve.frame", "The frame's deflection at {stiffness:g} N/mm is taken off the travel.", *k))
	} else {
		r.note(message.New("curve.no_frame",
			"The lengths are taken as free of the frame's deflection; if they are not, give --frame-stiffness."))
	}
	first, err := r.newBranch(r.loading(runs[0]))
	if err != nil {
		return nil, err
	}
	c := &Curve{reader: r, runs: runs, PeakForceN: peak(r.samples), loading: first}
	touch, found := first.contact(r.spec.Kind)
	if !r.heights {
		if touch, err = r.anchor(c, touch); err != nil {
			return nil, err
		}
		found = true
	}
	firstTouch := touch
	if len(runs) > 1 {
		c.judged = r.lastFull(runs, r.neededDepth(c, touch, found))
		r.note(message.New("curve.loadings",
			"The file holds {count} loadings; number {number}, the last full one, is judged.", len(runs), c.judged+1))
		if c.loading, err = r.newBranch(r.loading(runs[c.judged])); err != nil {
			return nil, err
		}
		if c.judged > 0 {
			touch, found = c.loading.contact(r.spec.Kind)
		}
	}
	r.setFreeHeight(c, touch, found)
	if touch.shown && (touch.doubtMM == 0 || !r.heights || r.opts.FreeHeightMM == nil) {
		c.loading = c.loading.from(touch.x)
	}
	r.markBreak(c)
	c.doubtTouch(firstTouch, touch)
	c.Assumptions = r.notes
	return c, nil
}

// checkFreeHeight never lets the nominal free height stand in for the real one where a check depends on it.
// A spring that has sagged gives the right force at the right deflection, and too little at the test height.
func (r *reader) checkFreeHeight() error {
	needsHeight := func(c spec.Check) bool { return !c.FromOwnFreeHeight && c.Quantity != spec.SolidHeight }
	needed := slices.IndexFunc(r.spec.Checks, needsHeight)
	switch {
	case r.heights && r.opts.Touch != nil:
		return message.Errorf("curve.touch_with_heights", "--touch belongs to a column of travel, and this one is of "+
			"heights; leave it out, or name the column with --travel")
	case r.heights || r.opts.FreeHeightMM != nil || needed < 0:
		return nil
	case r.spec.Checks[needed].Quantity == spec.FreeHeight:
		return message.Errorf("curve.free_height_judged",
			"the file gives travel, which does not show the free height, "+
				"and that has limits; give this spring's measured free height with --free-height (nominally "+
				"{nominal:g} mm), or name a column of heights with --height", r.spec.FreeHeightMM)
	}
	return message.Errorf("curve.needs_free_height", "the file gives travel, but the spring is judged at a height; "+
		"give this spring's measured free height with --free-height (nominally {nominal:g} mm), "+
		"or name a column of heights with --height", r.spec.FreeHeightMM)
}

// anchor ties a column of travel to heights: at the first touch, the spring has its free height.
func (r *reader) anchor(c *Curve, touch contact) (contact, error) {
	how := message.New("curve.extrapolated", "extrapolated to zero force")
	if r.opts.Touch != nil {
		touch, how = contact{x: *r.opts.Touch * r.millimetres, shown: true}, message.New("curve.given", "given")
	}
	// From up to half the working force, the touch is guessed, and doubted widely enough to ask where it matters.
	guessed := touch.doubtMM > 0 && c.loading.samples[0].f <= c.loading.workingN/2
	if !touch.shown && guessed {
		r.note(message.New("curve.touch_guessed", "The curve starts under a high load, so first contact may be off "+
			"by {doubt:.2g} mm; the verdict is the same throughout. For exact values, give --touch.", touch.doubtMM))
	} else if !touch.shown {
		return touch, message.Errorf("curve.no_touch",
			"the curve does not show where the spring is first touched; give the travel's reading there with --touch")
	}
	reading := r.reading(touch.x)
	freeMM := r.spec.FreeHeightMM
	if r.opts.FreeHeightMM != nil {
		freeMM = *r.opts.FreeHeightMM
		r.note(message.New("curve.first_contact",
			"First contact is at a travel of {travel:.6g} ({how}), where the height is the given {height:g} mm.",
			reading, how, freeMM))
	} else {
		r.note(message.New("curve.first_contact_nominal", "First contact is at a travel of {travel:.6g} ({how}). "+
			"The checks count from there; heights are shown as if the free height were the nominal {height:g} mm.",
			reading, how, freeMM))
	}
	c.originMM = freeMM + r.spec.Kind.Sign()*touch.x
	return touch, nil
}

// reading is a position as the column of travel would show it. Adding zero turns a negative zero into a plain one.
func (r *reader) reading(x float64) float64 { return math.Round(x*1e4)/1e4/r.millimetres + 0 }

// setFreeHeight prefers the free height that the curve shows. Under a preload the curve only suggests one,
// and a measured one is better.
func (r *reader) setFreeHeight(c *Curve, touch contact, found bool) {
	given := r.opts.FreeHeightMM
	if found {
		c.ownHeightMM = new(math.Round(c.height(touch.x)*1e6) / 1e6)
	}
	switch {
	case !r.heights && given == nil:
	case touch.shown && (given == nil || !r.heights || touch.doubtMM == 0):
		c.FreeHeightMM = c.ownHeightMM
		if r.heights || math.Abs(*c.FreeHeightMM-*given) > 1e-6 {
			r.note(message.New("curve.free_height",
				"The free height is {height:.4f} mm, where the judged loading extrapolates to zero force.",
				*c.FreeHeightMM))
		}
		if r.heights && given != nil {
			r.note(message.New("curve.free_height_unused", "--free-height is not used, since the file shows it."))
		}
	case given != nil:
		c.FreeHeightMM, c.ownHeightMM = new(*given), new(*given)
		r.note(message.New("curve.free_height_given",
			"The judged loading does not show the free height; it is the given {height:g} mm.", *given))
	default:
		r.note(
			message.New("curve.no_free_height", "The curve does not show the free height; give it with --free-height."),
		)
	}
}

// neededDepth is the position that a loading must reach for the deepest check.
func (r *reader) neededDepth(c *Curve, touch contact, touched bool) float64 {
	deepest := math.Inf(-1)
	for _, check := range r.spec.Checks {
		deflectionMM := r.deflectionOf(check)
		if deflectionMM > 0 && check.FromOwnFreeHeight && touched {
			deepest = max(deepest, touch.x+deflectionMM)
		} else if deflectionMM > 0 {
			deepest = max(deepest, c.position(r.spec.HeightAt(deflectionMM)))
		}
	}
	if math.IsInf(deepest, -1) {
		return math.Inf(1)
	}
	return deepest
}

// deflectionOf is how far a check takes the nominal spring.
func (r *reader) deflectionOf(check spec.Check) float64 {
	deepest := 0.0
	for _, heightMM := range []float64{check.HeightMM, check.ToHeightMM} {
		if heightMM > 0 {
			deepest = max(deepest, r.spec.DeflectionAt(heightMM))
		}
	}
	if check.ForceN > 0 && len(r.spec.Curve) > 1 {
		mm, _ := r.spec.Curve.DeflectionAt(check.ForceN)
		deepest = max(deepest, mm)
	}
	return deepest
}

// deepestDeflection is how far all the checks take the nominal spring.
func (r *reader) deepestDeflection() float64 {
	deepest := 0.0
	for _, check := range r.spec.Checks {
		deepest = max(deepest, r.deflectionOf(check))
	}
	if deepest == 0 {
		return r.spec.FreeHeightMM
	}
	return deepest
}

// workingForce is the scale against which a force counts as small. The peak
// alone would not do, since pressing a spring flat can give any force.
func (r *reader) workingForce(samples []sample) float64 {
	working := peak(samples) - min(0, samples[0].f)
	if len(r.spec.Curve) > 1 {
		working = min(working, r.spec.Curve.PeakUpTo(r.deepestDeflection()))
	}
	return working
}

// rigid takes the frame's deflection off a sample.
func (r *reader) rigid(s sample) sample {
	if k := r.opts.FrameNPerMM; k != nil {
		s.x -= s.f / *k
	}
	return s
}
