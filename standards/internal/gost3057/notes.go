package gost3057

import (
	"slices"

	"github.com/springbench/springbench/standards/internal/rule"
	"github.com/springbench/springbench/standards/internal/table"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// figures gives the stresses of the pile that is worked hardest.
func (d designation) figures(piles stack) []spec.Figure {
	share := classes[d.class].share
	first, _ := piles.at(share)
	compliance := piles.sum(func(p pile) float64 {
		discMM := min(p.shareAt(first.forceN(share)), share) * p.disc.strokeMM
		return float64(p.series) / (p.gain() * p.disc.stiffnessNPerMM(discMM))
	})
	flatN := 0.0
	for _, p := range piles {
		flatN = max(flatN, p.forceN(1))
	}
	figures := []spec.Figure{
		rule.Figure("flat_force", flatN, "N", "formulas 4-6"),
		rule.Figure("working_stiffness", 1/compliance, "N/mm", "formulas 22-24"),
	}
	addStresses := func(where string, share float64) {
		one, two, three := first.disc.stressesMPa(share * first.disc.strokeMM)
		figures = append(figures,
			rule.Figure(where+"_stress_edge_1", one, "MPa", "formulas 7-9"),
			rule.Figure(where+"_stress_edge_2", two, "MPa", "formulas 10-12"),
			rule.Figure(where+"_stress_edge_3", three, "MPa", "formulas 13-15"))
	}
	addStresses("working", share)
	addStresses("flat", 1)
	massKg := piles.sum(func(p pile) float64 { return float64(p.series*p.parallel) * p.disc.massKg() })
	return append(figures, rule.Figure("mass", massKg*1000, "g", "formula 25"))
}

func (d designation) addRowNotes(s *spec.Spec, piles stack) {
	share := classes[d.class].share
	for _, p := range piles {
		_, column := p.row.printed(share)
		rule.Warn(s, table.Changes(errata(), p.row.Number, "inner_mm", "stroke_mm", "height_mm", column)...)
		if p.row.legacy() {
			rule.Warn(s, message.New("warning.legacy_size",
				"row {row} is a legacy size of table {table}: not for new designs, and no endurance is promised",
				p.row.Number, p.row.Table))
		}
		if p.disc.peaks() {
			rule.Warn(s, message.New("warning.peaks",
				"row {row} passes its peak force before it is flat; in series such discs deflect unevenly",
				p.row.Number))
		}
		if p.reduced {
			assumeThinned(s, p.row, share)
		}
	}
}

func addStackNotes(s *spec.Spec, piles stack) {
	if mostMM := spec.Tidy(advisedStackPer * piles[0].disc.outerMM); s.FreeHeightMM > mostMM {
		rule.Warn(s, message.New("warning.tall_stack", "the stack is taller than the advised 3 D1 = {most:g} mm, "+
			"so its discs deflect unevenly (appendix 3, item 6)", mostMM))
	}
	if slices.ContainsFunc(piles, func(p pile) bool { return p.parallel > 1 }) {
		rule.Assume(s, message.New("assumed.friction_factor",
			"the dry friction factor K, which table 12 gives for the flat stack, holds at every deflection"))
		rule.Assume(s, message.New("assumed.nested_thickness",
			"each nested disc may use its whole thickness tolerance either way, since table 4 gives no position"))
	}
	if len(piles) > 1 {
		rule.Assume(s, message.New("assumed.mixed_stack",
			"a mixed stack has no stops, and is checked where its weakest discs reach their working deflection"))
	}
}
