// Package curve turns another tester's export into the loading curves of its springs.
//
// Whatever it decides on the way it states in a sentence. Whatever it cannot
// decide is an error that names a flag.
package curve

import (
	"cmp"
	"math"

	"github.com/springbench/springbench/standards/spec"

	"github.com/springbench/springbench/standards/message"
)

// ErrNotMeasured is wrapped by every error about a point that the curve does
// not reach, or reaches with too few samples.
var ErrNotMeasured = message.Errorf("curve.not_measured", "not measured")

// Point is a force at a height.
type Point struct {
	HeightMM float64 `json:"height_mm"`
	ForceN   float64 `json:"force_n"`
}

// Curve is the last full loading in a file, corrected for the force's offset
// and the frame's deflection.
type Curve struct {
	// Assumptions are sentences on how the file was read.
	Assumptions []message.Message
	// PeakForceN is the highest force anywhere in the file, lone spikes aside.
	PeakForceN float64
	// FreeHeightMM is nil if neither the file nor an option shows it.
	FreeHeightMM *float64
	// Broken says that the force collapses during some loading. Such a spring
	// fails whatever its force at the test point.
	Broken bool

	reader *reader
	// loading is that of the run which is judged. It runs along the file's own axis, at whose zero the
	// height is originMM.
	runs     []run
	judged   int
	loading  branch
	originMM float64
	// ownHeightMM is where deflections count from. It may be known where the free height cannot be recorded.
	ownHeightMM *float64

	doubts []doubt
	// rough lets a curve that only serves a doubt be read beyond its ends.
	rough bool
}

func (c *Curve) height(x float64) float64 { return c.originMM - c.reader.spec.Kind.Sign()*x }

func (c *Curve) position(heightMM float64) float64 {
	return c.reader.spec.Kind.Sign() * (c.originMM - heightMM)
}

const (
	// A tester sent to the test point logs a last position a count away from it.
	// That much, and no more, is bridged: one sampling step, within these bounds.
	bridgeMM    = 0.01
	bridgeShare = 0.002
	// chordShare is the most that a straight line between two distant samples
	// may depart from the nominal curve.
	chordShare = 0.005
)

// ForceAt returns the loading force at a height.
func (c *Curve) ForceAt(heightMM float64) (float64, error) {
	b, x := c.loading, c.position(heightMM)
	bridge := 1e-9 + min(b.stepMM, bridgeMM, bridgeShare*max(0, c.reader.spec.DeflectionAt(heightMM)))
	switch {
	case c.rough:
		return b.forceAt(x), nil
	case !(x <= b.last().x+bridge):
		return 0, message.Errorf("curve.stops_short",
			"the force at {height:.6g} mm is {state}: the curve stops short, "+
				"at {end:.6g} mm; repeat the test a little past that point", heightMM, ErrNotMeasured,
			c.height(b.last().x))
	case x < b.samples[0].x-bridge:
		return 0, message.Errorf("curve.starts_late", "the force at {height:.6g} mm is {state}: the curve starts only "+
			"at {start:.6g} mm; record it from the unloaded spring on",
			heightMM, ErrNotMeasured, c.height(b.samples[0].x))
	}
	if err := c.checkGap(x); err != nil {
		return 0, err
	}
	return b.forceAt(x), nil
}

// checkGap refuses to draw a straight line where the spring is known to bend.
func (c *Curve) checkGap(x float64) error {
	s := c.reader.spec
	if len(s.Curve) < 2 {
		return nil
	}
	freeMM := *cmp.Or(c.ownHeightMM, &s.FreeHeightMM)
	nominal := func(x float64) sample { return sample{x: x, f: s.Curve.ForceAt(x - c.position(freeMM))} }
	before, after := c.loading.around(x)
	want := nominal(x).f
	if miss := want - between(nominal(before.x), nominal(after.x), x); want > 0 && math.Abs(miss) > chordShare*want {
		return message.Errorf("curve.gap", "the force at {height:.6g} mm is {state}: the nearest samples, at "+
			"{before:.6g} and {after:.6g} mm, are too far apart; add one at that point",
			c.height(x), ErrNotMeasured, c.height(before.x), c.height(after.x))
	}
	return nil
}

// HeightAt returns the height at which loading first reaches a force.
func (c *Curve) HeightAt(forceN float64) (float64, error) {
	x, ok := c.loading.reach(forceN)
	if !ok {
		return 0, message.Errorf("curve.force_not_reached", "the height at {force:.6g} N is {state}: the curve runs "+
			"from {least:.6g} to {most:.6g} N; repeat the test through that force",
			forceN, ErrNotMeasured, c.loading.samples[0].f, peak(c.loading.samples))
	}
	if err := c.checkGap(x); err != nil {
		return 0, err
	}
	return c.height(x), nil
}

// Thinned returns up to 40 points of the loading, from the touch on.
func (c *Curve) Thinned() []Point {
	const most = 40
	samples := c.loading.samples
	if len(samples) > most {
		from, to := samples[0].x, c.loading.last().x
		samples = make([]sample, most)
		for i := range samples {
			x := from + (to-from)*float64(i)/(most-1)
			samples[i] = sample{x: x, f: c.loading.forceAt(x)}
		}
	}
	points := make([]Point, len(samples))
	for i, s := range samples {
		points[i] = Point{HeightMM: spec.Tidy(c.height(s.x)), ForceN: spec.Tidy(s.f)}
	}
	return points
}
