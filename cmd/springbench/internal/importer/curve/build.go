package curve

import (
	"errors"
	"fmt"
	"math"

	"github.com/springbench/springbench/standards/spec"
)

// build turns the samples into the curve of one loading.
func (r *reader) build() (*Curve, error) {
	if err := r.checkFreeHeight(); err != nil {
		return nil, err
	}
	if err := r.orient(); err != nil {
		return nil, err
	}
	runs := loadings(r.samples)
	if len(runs) == 0 {
		return nil, errors.New("the file shows only unloading, where friction lowers the force; if its rows run from the end of a loading to the start, give --reverse")
	}
	if err := r.removeOffset(runs[0]); err != nil {
		return nil, err
	}
	if k := r.opts.FrameNPerMM; k != nil {
		r.note("The frame's deflection at %g N/mm is taken off the travel.", *k)
	} else {
		r.note("The lengths are taken as free of the frame's deflection; if they are not, give --frame-stiffness.")
	}

	first, err := r.newBranch(runs[0])
	if err != nil {
		return nil, err
	}
	c := &Curve{spec: r.spec, PeakForceN: peak(r.samples), loading: first}
	firstTouch, touched := r.touch(first)
	if !r.heights {
		if firstTouch, err = r.anchor(firstTouch, touched); err != nil {
			return nil, err
		}
		c.originMM, touched = *r.opts.FreeHeightMM+r.spec.Kind.Sign()*firstTouch, true
	}

	touch := firstTouch
	if len(runs) > 1 {
		depth := func(run []sample) float64 { return r.rigid(run[len(run)-1]).x }
		deepestMM := r.deepestDeflection()
		chosen := lastFull(runs, depth, c.position(r.spec.HeightAt(deepestMM)), min(bridgeMM, bridgeShare*deepestMM))
		r.note("The file holds %d loadings; number %d, the last full one, is judged.", len(runs), chosen+1)
		if c.loading, err = r.newBranch(runs[chosen]); err != nil {
			return nil, err
		}
		if chosen > 0 {
			touch, touched = r.touch(c.loading)
		}
	}
	if touched {
		c.loading = c.loading.from(touch)
	}
	r.setFreeHeight(c, touch, touched)
	if s, broke := r.findBreak(runs); broke {
		c.Broken = true
		r.note("The force collapses near a height of %.3f mm, so the spring counts as broken.", c.height(r.rigid(s).x))
	}
	return c, nil
}

// checkFreeHeight never lets the nominal free height stand in for the real
// one: a spring that has sagged gives the right force at the right deflection,
// and too little at the test height.
func (r *reader) checkFreeHeight() error {
	switch {
	case !r.heights && r.opts.FreeHeightMM == nil:
		return fmt.Errorf("the file gives travel, but the spring is judged at a height; give this spring's measured free height with --free-height (nominally %g mm), or name a column of heights with --height",
			r.spec.FreeHeightMM)
	case r.heights && r.opts.Touch != nil:
		return errors.New("--touch belongs to a column of travel, and this one is of heights; leave it out, or name the column with --travel")
	}
	return nil
}

// anchor returns the position at which the spring has the given free height.
func (r *reader) anchor(touch float64, found bool) (float64, error) {
	how := "extrapolated to zero force"
	if r.opts.Touch != nil {
		touch, found, how = *r.opts.Touch*r.millimetres, true, "given"
	}
	if !found {
		return 0, errors.New("the curve does not show where the spring is first touched; give the travel's reading there with --touch")
	}
	// Adding zero turns a negative zero into a plain one.
	reading := math.Round(touch*1e4)/1e4/r.millimetres + 0
	r.note("First contact is at a travel of %.6g (%s), where the height is the given %g mm.", reading, how, *r.opts.FreeHeightMM)
	return touch, nil
}

func (r *reader) setFreeHeight(c *Curve, touch float64, touched bool) {
	given := r.opts.FreeHeightMM
	switch {
	case touched:
		c.FreeHeightMM = new(spec.Tidy(c.height(touch)))
		if r.heights || *c.FreeHeightMM != spec.Tidy(*given) {
			r.note("The free height is %.4f mm, where the judged loading extrapolates to zero force.", *c.FreeHeightMM)
		}
		if r.heights && given != nil {
			r.note("--free-height is not used, since the file shows it.")
		}
	case given != nil:
		c.FreeHeightMM = new(*given)
		r.note("The judged loading does not show the free height; it is the given %g mm.", *given)
	default:
		r.note("The curve does not show the free height; give it with --free-height.")
	}
}

// deepestDeflection is how far the spring's checks take it.
func (r *reader) deepestDeflection() float64 {
	deepest := 0.0
	for _, check := range r.spec.Checks {
		for _, heightMM := range []float64{check.HeightMM, check.ToHeightMM} {
			if heightMM > 0 {
				deepest = max(deepest, r.spec.DeflectionAt(heightMM))
			}
		}
		if check.ForceN > 0 && len(r.spec.Curve) > 1 {
			mm, _ := r.spec.Curve.DeflectionAt(check.ForceN)
			deepest = max(deepest, mm)
		}
	}
	if deepest == 0 {
		return r.spec.FreeHeightMM
	}
	return deepest
}

// workingForce is the scale against which a force counts as small. The peak
// alone would not do: pressing a spring flat can give any force.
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
