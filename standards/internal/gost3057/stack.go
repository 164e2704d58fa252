package gost3057

import (
	"cmp"
	"math"
	"slices"

	"github.com/springbench/springbench/standards/spec"
)

const curveSegments = 128

// friction is K of appendix 3, by the number of discs in parallel.
var friction = [...]float64{1: 1, 2: 1.06, 3: 1.09, 4: 1.12}

// pile is a series of identical discs within a stack. Its methods are the formulas of table 12.
type pile struct {
	section
	disc disc
}

// stack is one or more piles in series. A single disc is a stack too.
type stack []pile

func (d designation) stack() stack {
	piles := make(stack, len(d.sections))
	for i, part := range d.sections {
		piles[i] = pile{part, part.row.disc(d.flats())}
		if part.radiusMM > 0 {
			piles[i].disc.insetMM = part.radiusMM
		}
	}
	return piles
}

// gain is the pile's force divided by that of one disc.
func (p pile) gain() float64 { return friction[p.parallel] * float64(p.parallel) }

func (p pile) forceN(share float64) float64 { return p.gain() * p.disc.forceN(share*p.disc.strokeMM) }

func (p pile) strokeMM() float64 { return float64(p.series) * p.disc.strokeMM }

func (p pile) solidMM() float64 { return float64(p.series*p.parallel) * p.disc.thicknessMM }

// shareAt is the share of its stroke at which the pile carries a force; 1 once it is flat.
func (p pile) shareAt(forceN float64) float64 {
	low, high := 0.0, 1.0
	for range 50 {
		if middle := (low + high) / 2; p.forceN(middle) < forceN {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

func (s stack) sum(of func(pile) float64) float64 {
	total := 0.0
	for _, p := range s {
		total += of(p)
	}
	return spec.Tidy(total)
}

func (s stack) deflectionMM(forceN float64) float64 {
	return s.sum(func(p pile) float64 { return p.shareAt(forceN) * p.strokeMM() })
}

// at gives the pile that first reaches a share of its stroke, and the stack's
// deflection then. Going further would overstress that pile (appendix 3, item 5).
func (s stack) at(share float64) (first pile, deflectionMM float64) {
	first = slices.MinFunc(s, func(a, b pile) int { return cmp.Compare(a.forceN(share), b.forceN(share)) })
	if len(s) == 1 {
		return first, share * first.strokeMM()
	}
	return first, spec.Tidy(math.Round(s.deflectionMM(first.forceN(share))*1e4) / 1e4)
}

// curve runs until the whole stack is flat. Piles in series all carry the same force, and one that is flat adds no
// more deflection.
func (s stack) curve() spec.Curve {
	curve := spec.Curve{{}}
	for _, p := range s {
		for i := 1; i <= curveSegments; i++ {
			share := float64(i) / curveSegments
			point := spec.Point{DeflectionMM: spec.Tidy(share * p.strokeMM()), ForceN: p.forceN(share)}
			if len(s) > 1 {
				point.DeflectionMM = s.deflectionMM(point.ForceN)
			}
			curve = append(curve, point)
		}
	}
	slices.SortFunc(curve, func(a, b spec.Point) int { return cmp.Compare(a.DeflectionMM, b.DeflectionMM) })
	return slices.CompactFunc(curve, func(a, b spec.Point) bool { return a.DeflectionMM == b.DeflectionMM })
}

func (s stack) discs() int {
	return int(s.sum(func(p pile) float64 { return float64(p.series * p.parallel) }))
}
