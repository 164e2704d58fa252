// Package curve turns another tester's export into a spring's loading curve.
//
// Whatever it decides on the way it states in a sentence. Whatever it cannot
// decide is an error that names a flag.
package curve

import (
	"errors"
	"fmt"
	"slices"

	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/standards/spec"
)

// ErrNotMeasured is wrapped by every error about a point that the curve does
// not reach, or reaches with too few samples.
var ErrNotMeasured = errors.New("not measured")

// Point is a force at a height.
type Point struct {
	HeightMM float64 `json:"height_mm"`
	ForceN   float64 `json:"force_n"`
}

// Curve is the last full loading in a file, corrected for the force's offset
// and the frame's deflection.
type Curve struct {
	// Assumptions are sentences on how the file was read.
	Assumptions []string
	// PeakForceN is the highest force anywhere in the file, lone spikes aside.
	PeakForceN float64
	// FreeHeightMM is nil if neither the file nor an option shows it.
	FreeHeightMM *float64
	// Broken says that the force collapses during some loading. Such a spring
	// fails whatever its force at the test point.
	Broken bool

	name string
	spec spec.Spec
	// loading runs along the file's own axis; originMM is the height at its zero.
	loading  branch
	originMM float64
}

// Open reads the file at path as a test of the spring s.
func Open(path string, s spec.Spec, opts Options) (*Curve, error) {
	t, err := table.Open(path, opts.File)
	if err != nil {
		return nil, err
	}
	return FromTable(t, s, opts)
}

// FromTable reads a table as a test of the spring s.
func FromTable(t *table.Table, s spec.Spec, opts Options) (*Curve, error) {
	if err := opts.check(); err != nil {
		return nil, err
	}
	r := reader{opts: opts, spec: s, notes: slices.Clone(t.Notes)}
	if err := r.readColumns(t); err != nil {
		return nil, err
	}
	c, err := r.build()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", t.Name, err)
	}
	c.name, c.Assumptions = t.Name, r.notes
	return c, nil
}

func (c *Curve) height(x float64) float64 { return c.originMM - c.spec.Kind.Sign()*x }

func (c *Curve) position(heightMM float64) float64 {
	return c.spec.Kind.Sign() * (c.originMM - heightMM)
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
	bridge := 1e-9 + min(b.stepMM, bridgeMM, bridgeShare*max(0, c.spec.DeflectionAt(heightMM)))
	switch {
	case !(x <= b.last().x+bridge):
		return 0, fmt.Errorf("%s: the force at %.6g mm is %w: the curve stops short, at %.6g mm; repeat the test a little past that point",
			c.name, heightMM, ErrNotMeasured, c.height(b.last().x))
	case x < b.samples[0].x-bridge:
		return 0, fmt.Errorf("%s: the force at %.6g mm is %w: the curve starts only at %.6g mm; record it from the unloaded spring on",
			c.name, heightMM, ErrNotMeasured, c.height(b.samples[0].x))
	}
	if err := c.checkGap(x); err != nil {
		return 0, err
	}
	return b.forceAt(x), nil
}

// checkGap refuses to draw a straight line where the spring is known to bend.
func (c *Curve) checkGap(x float64) error {
	if len(c.spec.Curve) < 2 {
		return nil
	}
	nominal := func(x float64) sample { return sample{x, c.spec.Curve.ForceAt(c.spec.DeflectionAt(c.height(x)))} }
	before, after := c.loading.around(x)
	want := nominal(x).f
	if miss := want - between(nominal(before.x), nominal(after.x), x); want > 0 && max(miss, -miss) > chordShare*want {
		return fmt.Errorf("%s: the force at %.6g mm is %w: the nearest samples, at %.6g and %.6g mm, are too far apart; add one at that point",
			c.name, c.height(x), ErrNotMeasured, c.height(before.x), c.height(after.x))
	}
	return nil
}

// HeightAt returns the height at which loading first reaches a force.
func (c *Curve) HeightAt(forceN float64) (float64, error) {
	x, ok := c.loading.reach(forceN)
	if !ok {
		return 0, fmt.Errorf("%s: the height at %.6g N is %w: the curve runs from %.6g to %.6g N; repeat the test through that force",
			c.name, forceN, ErrNotMeasured, c.loading.samples[0].f, peak(c.loading.samples))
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
			samples[i] = sample{x, c.loading.forceAt(x)}
		}
	}
	points := make([]Point, len(samples))
	for i, s := range samples {
		points[i] = Point{HeightMM: spec.Tidy(c.height(s.x)), ForceN: spec.Tidy(s.f)}
	}
	return points
}
