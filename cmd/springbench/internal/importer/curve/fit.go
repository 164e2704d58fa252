package curve

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// parabola is a least-squares fit of force, in a position scaled to run from 0
// to 1 across the samples.
type parabola struct {
	from, span float64
	a, b, c    float64
}

// fitParabola fits at least two samples of rising position; two give a straight line.
func fitParabola(samples []sample) parabola {
	first, last := samples[0], samples[len(samples)-1]
	p := parabola{from: first.x, span: last.x - first.x, a: first.f, b: last.f - first.f}
	if len(samples) == 2 {
		return p
	}
	var powers [5]float64
	var moments [3]float64
	for _, s := range samples {
		u, term := (s.x-p.from)/p.span, 1.0
		for i := range powers {
			powers[i] += term
			if i < len(moments) {
				moments[i] += term * s.f
			}
			term *= u
		}
	}
	normal := mat.NewDense(3, 3, nil)
	for i := range 3 {
		normal.SetRow(i, powers[i:i+3])
	}
	// Samples bunched at two places cannot carry a bend, and keep the chord.
	var v mat.VecDense
	if v.SolveVec(normal, mat.NewVecDense(3, moments[:])) == nil {
		p.a, p.b, p.c = v.AtVec(0), v.AtVec(1), v.AtVec(2)
	}
	return p
}

func (p parabola) at(x float64) float64 {
	u := (x - p.from) / p.span
	return p.a + u*(p.b+u*p.c)
}

// zero returns where the rising side crosses zero force.
func (p parabola) zero() (float64, bool) {
	x := p.from - p.span*2*p.a/(p.b+math.Sqrt(p.b*p.b-4*p.a*p.c))
	return x, p.b > 0 && math.Abs(x) < largest
}

// scatter is the standard deviation of more than three samples about the fit.
func (p parabola) scatter(samples []sample) float64 {
	sum := 0.0
	for _, s := range samples {
		miss := s.f - p.at(s.x)
		sum += miss * miss
	}
	return math.Sqrt(sum / float64(len(samples)-3))
}
