package gost3057

import (
	"slices"

	"github.com/springbench/springbench/standards/internal/rule"
	"github.com/springbench/springbench/standards/internal/typed"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// Bearing flats make a disc stronger. For types 2 and 4 of group 1, note 1 of tables 2 and 10 therefore gives a
// reduced thickness t′, which brings the force back to that of the row. The free height stays, so the cone is taller.

// thinned is the row as it describes a disc of the thickness t′.
func (r row) thinned() row {
	r.ThicknessMM, r.StrokeMM = r.ReducedMM, spec.Tidy(r.HeightMM-r.ReducedMM)
	return r
}

// isThinned reports whether the row came from thinned.
func (r row) isThinned() bool { return r.ReducedMM == r.ThicknessMM }

// readThinnedSize recognises a size that is written with t′ and l0 − t′, as a maker may write it, and replaces it by
// the size of its row in the table.
func (p *section) readThinnedSize() {
	if _, listed := find(p.size, true); listed {
		return
	}
	at := slices.IndexFunc(rows(), func(r row) bool { return r.ReducedMM > 0 && r.thinned().size() == p.size })
	if at >= 0 {
		p.size, p.reduced = rows()[at].size(), true
	}
}

// resolveThinned finds the row of a section with the reduced thickness.
func (d *designation) resolveThinned(part *section) error {
	r, listed := find(part.size, false)
	name := typed.Size(part.size[:]...)
	if part.number != "" {
		at := slices.IndexFunc(rows(), func(r row) bool { return r.Number == part.number && r.size() == part.size })
		if listed = at >= 0; listed && rows()[at].Number == r.Number {
			part.number = ""
		} else if listed {
			r = rows()[at]
		}
	}
	switch {
	case !listed || r.ReducedMM == 0:
		return message.Errorf("gost.no_reduced_thickness",
			"tables 2 and 10 give no reduced thickness t′ for {size}; "+
				"test a spring made to a drawing through a [custom] plan", name)
	case part.typedReducedMM != 0 && part.typedReducedMM != r.ReducedMM:
		return message.Errorf("gost.other_reduced_thickness",
			"the reduced thickness t′ of {size} is {listed:g} mm, not {given:g} (table {table})",
			name, r.ReducedMM, part.typedReducedMM, r.Table)
	case !d.flats() || d.group != 1:
		mended := *d
		mended.kind, mended.group = d.kind+d.kind%2, 1
		return typed.Suggest(message.Errorf("gost.reduced_needs_flats",
			"the reduced thickness t′ is for types 2 and 4 of accuracy group 1 (table {table}, note 1)", r.Table),
			mended.String())
	}
	part.row = r.thinned()
	return nil
}

// assumeThinned adds an assumption that says how t′ is interpreted. The standard does not say at which deflection the
// thinner disc gives the row's force.
func assumeThinned(s *spec.Spec, r row, share float64) {
	if r.legacy() {
		rule.Assume(s, message.New("assumed.reduced_legacy",
			"with the reduced thickness t′ = {thickness:g} mm, the force is judged at {share:g} (l0 − t′)",
			r.ThicknessMM, share))
		return
	}
	rule.Assume(s, message.New("assumed.reduced_thickness",
		"with the reduced thickness t′ = {thickness:g} mm, the force that table 2 prints is taken to hold at "+
			"{share:g} (l0 − t′); the standard does not say at which deflection it holds", r.ThicknessMM, share))
}
