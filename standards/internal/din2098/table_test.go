package din2098

import (
	_ "embed" // the errata, which change no figure and so are no part of the program
	"math"
	"testing"

	"github.com/springbench/springbench/standards/internal/table/tabletest"
)

//go:embed errata.csv
var errataCSV string

// rounding allows for the catalogue's dropping of trailing zeros: a lone 2 is 2.0 or finer.
func rounding(_, text string) float64 {
	if len(text) == 1 {
		return 0.05
	}
	return tabletest.HalfUnit(text)
}

func TestCellsFollowTheFormulas(t *testing.T) {
	// Forces and rates were rounded to three digits in kp and then converted.
	const threeDigits, lengthRoundingMM = 0.005, 0.05
	cells := func(r row) []tabletest.Cell {
		rate, strokeMM := r.formulaRateNPerMM(), r.LengthMM-r.LoadedMM
		return []tabletest.Cell{
			{Column: "rate_n_per_mm", Formula: rate, Slack: threeDigits * rate},
			{Column: "force_n", Formula: rate * strokeMM, Slack: rate * (threeDigits*strokeMM + lengthRoundingMM)},
			{Column: "deflection_mm", Formula: strokeMM, Slack: lengthRoundingMM},
		}
	}
	for _, fault := range (tabletest.Audit[row]{Table: sizesCSV, Errata: errataCSV, Cells: cells,
		Rounding: rounding}).Faults() {
		t.Error(fault)
	}
}

func TestEverySizeLeadsToItsNumber(t *testing.T) {
	for _, r := range rows() {
		if found, err := find(r.bySize()[len(Name)+1:]); err != nil || found != r {
			t.Errorf("%s gives %s, %v; want %s", r.bySize(), found.Number, err, r.Number)
		}
	}
}

// The example rounds each step up, so its 7.7 mm is a little more than is needed.
func TestWireOfTheDamperExample(t *testing.T) {
	if got := leastWireMM(2500, 50, 840); math.Abs(got/7.7-1) > 0.015 || got > 7.7 {
		t.Errorf("the least wire is %g mm, want just under 7.7", got)
	}
}
