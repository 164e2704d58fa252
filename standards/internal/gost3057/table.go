// Package gost3057 gives the demands of GOST 3057-90 on disc springs and their stacks.
package gost3057

import (
	_ "embed" // the tables

	"github.com/springbench/springbench/standards/internal/rule"
	"github.com/springbench/springbench/standards/internal/table"
	"github.com/springbench/springbench/standards/internal/typed"
)

// Name is the standard as a designation cites it.
const Name = "GOST 3057-90"

// Standard is the entry of this package in the register.
var Standard = rule.Standard{
	Key: "gost3057", Name: Name, Family: typed.Word("gost", "гост") + `[ -]?`, Number: "3057", Year: "90",
	Shaped: Shaped, Agreements: true,
	Lookup: Lookup, Catalog: Catalog, Select: Select,
}

const newtonsPerKgf = 9.80665

var (
	//go:embed sizes.csv
	sizesCSV string
	//go:embed errata.csv
	errataCSV string

	rows   = table.Lazy[row](sizesCSV)
	errata = table.Lazy[table.Erratum](errataCSV)
)

// row is a line of table 2, 3, 10 or 11. The forces are at a percentage of the stroke s3.
type row struct {
	Number       string  `csv:"number"`
	Table        string  `csv:"table"`
	SeriesForceN float64 `csv:"series_force_n"` // F3 from a preferred series: an index, never a nominal
	OuterMM      float64 `csv:"outer_mm"`
	InnerMM      float64 `csv:"inner_mm"`
	ThicknessMM  float64 `csv:"thickness_mm"`
	StrokeMM     float64 `csv:"stroke_mm"`
	HeightMM     float64 `csv:"height_mm"`
	ReducedMM    float64 `csv:"reduced_mm"`
	Force20N     float64 `csv:"force_20_n"`
	Force60N     float64 `csv:"force_60_n"`
	Force80N     float64 `csv:"force_80_n"`
	Force80Kgf   float64 `csv:"force_80_kgf"`
}

// size is D1, D2, t and s3.
type size [4]float64

func (r row) size() size { return size{r.OuterMM, r.InnerMM, r.ThicknessMM, r.StrokeMM} }

// legacy reports whether the row is of appendix 2, which promises no endurance.
func (r row) legacy() bool { return r.Table == "10" || r.Table == "11" }

// hasFlats reports whether the row's forces are printed for types 2 and 4.
func (r row) hasFlats() bool { return r.Table == "3" || r.Table == "11" || r.isThinned() }

// serves reports whether the row applies to a disc with bearing flats, or to one without. Note 2 of table 10 allows
// flats on that table's sizes wherever clause 1.2 allows them.
func (r row) serves(flats bool) bool {
	return r.hasFlats() == flats || r.Table == "10" && r.ThicknessMM > 1
}

// printed gives the force at a share of the stroke and its column, or zero.
func (r row) printed(share float64) (forceN float64, column string) {
	switch {
	case r.isThinned() && r.legacy():
		// Unlike those of table 2, these forces do not fit the thinner disc at the same share of its stroke.
		return 0, ""
	case share == preloadShare:
		return r.Force20N, "force_20_n"
	case share == classes[1].share:
		return r.Force60N, "force_60_n"
	case r.Table == "11":
		return r.Force80Kgf * newtonsPerKgf, "force_80_kgf"
	}
	return r.Force80N, "force_80_n"
}

// find gives the row that governs a size. That is the first row that prints forces for this kind of disc, so tables 2
// and 3 take precedence. Failing that, it is a row that only lists the size.
func find(wanted size, flats bool) (found row, ok bool) {
	for _, r := range rows() {
		if r.size() == wanted && r.serves(flats) {
			if r.hasFlats() == flats {
				return r, true
			}
			found, ok = r, true
		}
	}
	return found, ok
}
