package gost3057

import (
	"math"

	"github.com/springbench/springbench/standards/internal/iso286"
	"github.com/springbench/springbench/standards/internal/rule"
	"github.com/springbench/springbench/standards/spec"
)

// preloadShare is the least preload deflection of table 1, as a share of s3.
const preloadShare = 0.2

// classes is table 1, with the range of working deflections of table 8.
var classes = [...]struct {
	name              string
	leastShare, share float64
	cycles            int
}{1: {"I", 0.3, 0.6, 2_000_000}, 2: {"II", 0.6, 0.8, 10_000}}

// groups is clause 1.3 and table 5.
var groups = [...]struct {
	forcePct, thickerThanMM float64
	diameterGrade           int
}{1: {5, 3, 13}, 2: {10, 1, 14}, 3: {20, 0, 15}}

// usualGroup is the finest accuracy group that the standard allows without a special justification.
func usualGroup(thicknessMM float64) int {
	if thicknessMM > groups[2].thickerThanMM {
		return 2
	}
	return 3
}

// band is a line of tables 4 and 6: ISO 286 grades for groups 1 to 3.
type band struct {
	upToMM          float64
	thickness       [3]int
	low, tall       [3]int     // free height for s3/t up to 0.6, and over it
	tallPlusMinusMM [3]float64 // where table 6 gives a figure in place of a grade
}

var bands = []band{
	{upToMM: 0.6, thickness: [3]int{0, 0, 11}, low: [3]int{0, 0, 13}, tall: [3]int{0, 0, 14}},
	{upToMM: 1, thickness: [3]int{0, 0, 12}, low: [3]int{0, 0, 13}, tall: [3]int{0, 0, 14}},
	{upToMM: 1.5, thickness: [3]int{0, 11, 13}, low: [3]int{0, 14, 14}, tall: [3]int{0, 15, 15}},
	{upToMM: 2, thickness: [3]int{0, 12, 14}, low: [3]int{0, 14, 15}, tall: [3]int{0, 15, 16}},
	{upToMM: 3, thickness: [3]int{0, 13, 14}, low: [3]int{0, 15, 16}, tall: [3]int{0, 16, 17}},
	{upToMM: 6, thickness: [3]int{12, 13, 15}, low: [3]int{15, 16, 16}, tall: [3]int{16, 16, 17}},
	{10, [3]int{13, 14, 16}, [3]int{16, 16, 17}, [3]int{17, 17, 0}, [3]float64{0, 0, 1.1}},
	{math.Inf(1), [3]int{13, 15, 16}, [3]int{16, 16, 17}, [3]int{17, 0, 0}, [3]float64{0, 1.1, 1.35}},
}

func (r row) band() band {
	i := 0
	// Only group 1 has a reduced thickness, and tables 4 and 6 have that group only over 3 mm. One t′ is just 3.
	for r.ThicknessMM > bands[i].upToMM || r.isThinned() && bands[i].thickness[0] == 0 {
		i++
	}
	return bands[i]
}

// tallness is s3/t.
func (r row) tallness() float64 { return spec.Tidy(r.StrokeMM / r.ThicknessMM) }

// Table 6 starts at s3/t = 0.3, and tables 2 and 3 print 0.3 for what rounds to it.
const (
	leastTallness        = 0.3
	leastRoundedTallness = 0.25
)

// heightPlusMinusMM is table 6; zero where it gives nothing.
func (r row) heightPlusMinusMM(group int) float64 {
	switch b := r.band(); {
	case r.tallness() < leastRoundedTallness:
		return 0
	case r.tallness() <= 0.6:
		return iso286.WidthMM(b.low[group-1], r.HeightMM) / 2
	case b.tall[group-1] == 0:
		return b.tallPlusMinusMM[group-1]
	default:
		return iso286.WidthMM(b.tall[group-1], r.HeightMM) / 2
	}
}

// thicknessToleranceMM is table 4, which gives a width but no position.
func (r row) thicknessToleranceMM(group int) float64 {
	return iso286.WidthMM(r.band().thickness[group-1], r.ThicknessMM)
}

// form is a column of table 7; zero stands for a dash.
type form struct {
	upToMM                             float64
	minFlatMM, maxFlatMM, coaxialityMM float64 // by the outer diameter
	parallelismMM, gapMM               float64 // by the inner diameter
}

var forms = []form{
	{10, 0, 0, 0, 0.1, 0},
	{30, 0.2, 0.6, 0.2, 0.2, 0.1},
	{50, 0.3, 1, 0.3, 0.3, 0.15},
	{80, 0.4, 1.4, 0.3, 0.4, 0.15},
	{125, 0.5, 1.6, 0.4, 0.5, 0.2},
	{180, 0.6, 2, 0.5, 0.5, 0.2},
	{250, 0.7, 2.4, 0.6, 0.5, 0.3},
	{math.Inf(1), 0.8, 3, 0.7, 0.5, 0.4},
}

func formAt(diameterMM float64) form {
	i := 0
	for diameterMM > forms[i].upToMM {
		i++
	}
	return forms[i]
}

// dimensions lists the sizes of tables 4, 5 and 7. All discs of a stack share their diameters.
func (d designation) dimensions(group int) []spec.Dimension {
	r, grade := d.sections[0].row, groups[group].diameterGrade
	list := []spec.Dimension{
		rule.Limited(spec.NameOuterDiameter, r.OuterMM, -iso286.WidthMM(grade, r.OuterMM), 0, "2.3.3"),
		rule.Limited(spec.NameInnerDiameter, r.InnerMM, 0, iso286.WidthMM(grade, r.InnerMM), "2.3.3"),
	}
	for _, part := range d.sections {
		list = append(list, spec.Dimension{
			Name: spec.NameThickness, NominalMM: part.row.ThicknessMM,
			ToleranceMM: part.row.thicknessToleranceMM(group), Clause: "2.3.2",
		})
		if twin, ok := find(part.size, false); ok && d.flats() && d.group == 1 && twin.ReducedMM > 0 && !part.reduced {
			list = append(list, spec.Dimension{
				Name: "advised_reduced_thickness", NominalMM: twin.ReducedMM,
				Clause: "table " + twin.Table + ", note 1",
			})
		}
	}
	outer, inner := formAt(r.OuterMM), formAt(r.InnerMM)
	if d.flats() && outer.maxFlatMM > 0 {
		list = append(list, spec.Dimension{
			Name: "flat_width", NominalMM: outer.maxFlatMM / 2, MinMM: &outer.minFlatMM, MaxMM: &outer.maxFlatMM,
			Clause: "2.3.5",
		})
	}
	atMost := func(name string, mostMM float64) {
		if mostMM > 0 {
			list = append(list, spec.Dimension{Name: name, MaxMM: &mostMM, Clause: "2.3.5"})
		}
	}
	atMost("coaxiality", outer.coaxialityMM)
	atMost("parallelism", inner.parallelismMM)
	atMost("gap_to_plate", inner.gapMM)
	return list
}
