package gost3057

import (
	"maps"
	"math"
	"strings"
	"testing"

	"github.com/springbench/springbench/standards/internal/table/tabletest"
)

// rounding takes a force's trailing zeros as rounded off, down to the three
// significant digits of the tables in newtons and the two of table 11.
func rounding(column, text string) float64 {
	if !strings.HasPrefix(column, "force") {
		return tabletest.HalfUnit(text)
	}
	digits := 3
	if strings.HasSuffix(column, "kgf") {
		digits = 2
	}
	return 0.5 * math.Pow10(min(len(text)-len(strings.TrimRight(text, "0")), max(len(text)-digits, 0)))
}

func TestCellsFollowTheFormulas(t *testing.T) {
	cells := func(r row) []tabletest.Cell {
		d := r.disc(r.hasFlats())
		// The standard allows Y from table 9, whose steps leave it 0.3 % uncertain.
		force := func(column string, share, unitN float64) tabletest.Cell {
			value := d.forceN(share*r.StrokeMM) / unitN
			return tabletest.Cell{Column: column, Formula: value, Slack: 0.003 * value}
		}
		return []tabletest.Cell{
			{Column: "height_mm", Formula: r.ThicknessMM + r.StrokeMM},
			{Column: "ratio", Formula: r.tallness()},
			{Column: "flat_mm", Formula: d.insetMM},
			// π as 3.14, and the density to three digits.
			{Column: "mass_kg", Formula: d.massKg(), Slack: 0.002 * d.massKg()},
			force("force_20_n", 0.2, 1), force("force_40_n", 0.4, 1), force("force_60_n", 0.6, 1),
			force("force_80_n", 0.8, 1),
			force("force_65_kgf", 0.65, newtonsPerKgf), force("force_80_kgf", 0.8, newtonsPerKgf),
			force("force_100_kgf", 1, newtonsPerKgf),
		}
	}
	for _, fault := range (tabletest.Audit[row]{Table: sizesCSV, Errata: errataCSV, Cells: cells,
		Rounding: rounding}).Faults() {
		t.Error(fault)
	}
}

func TestEachTableIsComplete(t *testing.T) {
	count := map[string]int{}
	for _, r := range rows() {
		count[r.Table]++
	}
	if want := map[string]int{"2": 274, "3": 229, "10": 125, "11": 83}; !maps.Equal(count, want) {
		t.Errorf("rows by table: %v, want %v", count, want)
	}
}

func TestCoefficientsMatchTable9(t *testing.T) {
	for a, printed := range map[float64][3]string{
		1.3: {"0.388", "1.044", "1.092"}, 2: {"0.689", "1.220", "1.378"}, 2.5: {"0.750", "1.328", "1.563"},
		3: {"0.773", "1.426", "1.738"},
	} {
		y, c1, c2 := coefficients(a)
		tabletest.Near(t, "Y", y, printed[0])
		tabletest.Near(t, "C1", c1, printed[1])
		tabletest.Near(t, "C2", c2, printed[2])
	}
}

func TestStiffnessIsTheSlopeOfTheForce(t *testing.T) {
	for _, r := range rows() {
		d, s, step := r.disc(r.hasFlats()), 0.6*r.StrokeMM, 1e-5*r.StrokeMM
		if slope := (d.forceN(s+step) - d.forceN(s-step)) / (2 * step); math.Abs(d.stiffnessNPerMM(s)/slope-1) > 1e-6 {
			t.Errorf("row %s: stiffness %g, slope %g", r.Number, d.stiffnessNPerMM(s), slope)
		}
	}
}

// The expected values are formulas (7), (10) and (13) worked with table 9 at A = 2.5.
func TestStressesOfTheExampleDisc(t *testing.T) {
	const k = 4 * 2.06e5 * 1.4 / (0.91 * 0.750 * 50 * 50)
	want := [3]float64{k * (-0.7*1.328 - 1.563*1.8), k * (-0.7*1.328 + 1.563*1.8),
		k * 0.4 * ((2*1.563-1.328)*0.7 + 1.563*1.8)}
	one, two, three := disc{outerMM: 50, innerMM: 20, thicknessMM: 1.8, strokeMM: 1.4}.stressesMPa(1.4)
	for i, got := range [3]float64{one, two, three} {
		if math.Abs(got/want[i]-1) > 0.001 {
			t.Errorf("edge %d: %g MPa, want %g", i+1, got, want[i])
		}
	}
}
