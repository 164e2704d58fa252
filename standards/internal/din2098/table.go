// Package din2098 gives the catalogue of compression springs with the dimensions of DIN 2098.
package din2098

import (
	_ "embed" // the tables

	"github.com/springbench/springbench/standards/internal/helix"
	"github.com/springbench/springbench/standards/internal/rule"
	"github.com/springbench/springbench/standards/internal/table"
	"github.com/springbench/springbench/standards/internal/typed"
)

// Name is the standard as a designation cites it.
const Name = "DIN 2098"

// Standard is the entry of this package in the register.
var Standard = rule.Standard{
	Key: "din2098", Name: Name, Family: typed.Word("din", "дин") + `[ -]?`, Number: "2098",
	Lookup: Lookup, Catalog: Catalog, Select: Select,
}

// Wire thinner than this comes only in stainless steel, with its ends not ground.
const fineWireMM = 0.5

var (
	//go:embed sizes.csv
	sizesCSV string

	rows = table.Lazy[row](sizesCSV)
)

type row struct {
	Number     string  `csv:"number"`
	Steel      string  `csv:"steel"`
	WireMM     float64 `csv:"wire_mm"`
	MeanMM     float64 `csv:"mean_mm"`
	LengthMM   float64 `csv:"length_mm"`
	Coils      float64 `csv:"coils"` // active
	LoadedMM   float64 `csv:"loaded_mm"`
	ForceN     float64 `csv:"force_n"`
	RateNPerMM float64 `csv:"rate_n_per_mm"`
	NeedsGuide string  `csv:"needs_guide"`
}

func (r row) stainless() bool { return r.Steel == "stainless" }

func (r row) coil() helix.Coil { return helix.Coil{WireMM: r.WireMM, MeanMM: r.MeanMM} }

func (r row) size() []float64 { return []float64{r.WireMM, r.MeanMM, r.LengthMM} }

func (r row) totalCoils() float64 { return r.Coils + 2 }

// shearMPa is the modulus that the printed rates imply, since the catalogue states
// none: 8300 and 7300 kp/mm², and 0.93 of the first.
func (r row) shearMPa() float64 {
	switch {
	case !r.stainless():
		return 81400
	case r.WireMM < fineWireMM:
		return 71600
	}
	return 75700
}

func (r row) formulaRateNPerMM() float64 { return r.coil().RateNPerMM(r.shearMPa(), r.Coils) }

func (r row) maxServiceC() float64 {
	if r.stainless() {
		return 250
	}
	return 120
}
