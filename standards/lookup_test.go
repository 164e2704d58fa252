package standards_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/springbench/springbench/standards"
)

func TestHelicalLimits(t *testing.T) {
	for designation, want := range map[string]string{
		// The bench checks the control force, not the 97.61 N of service.
		"155-1-1-1-57 OST 1 11208-73":  "28.2: 104.96 in 96.5632..113.3568",
		"450-2-2-2-126 OST 1 11208-73": "51.05: 759.63 in 683.667..835.593",
		"1-53-1-1-42-1 OST 1 14001-81": "77.09: 85.65 in 78.798..92.502",
		"1-53-3-1-42-1 OST 1 14001-81": "77.09: 85.65 in 59.955..111.345",
		"2-77-1-1-43-1 OST 1 14001-81": "57: 144.55 in 137.3225..151.7775",
		"DIN 2098 6310":                "63.2: 2824",
		"DIN 2098 1x8x19 1.4310":       "10.1: 30.8",
		"DIN 2098 0.2x1x2":             "1.4: 2.14",
	} {
		if got := brief(plain(t, designation).Checks[0]); got != want {
			t.Errorf("%s: %s, want %s", designation, got, want)
		}
	}
}

func TestHotSettingOfOST11208(t *testing.T) {
	for designation, want := range map[string]string{
		"129-1-1-1-54.2": "19.148 mm 110 2 h;19.148 mm 110 1 h;",
		"142-1-1-1-62":   "24.165 mm 200 2 h;24.165 mm 200 1 h;",
		"155-1-1-1-57":   "23.88 mm 260 3 h;23.88 mm 260 1.5 h;",
	} {
		got := ""
		for _, stage := range plain(t, designation+" OST 1 11208").Setting {
			got += fmt.Sprintf("%g mm %g %g h;", stage.HeightMM, stage.TemperatureC, stage.DurationS/3600)
		}
		if got != want {
			t.Errorf("%s: %s, want %s", designation, got, want)
		}
	}
}

func TestTolerance(t *testing.T) {
	const compression, extension = "129-1-1-1-54.2 OST 1 11208", "1-53-1-1-42-1 OST 1 14001"
	for _, c := range []struct {
		designation       string
		givenPct, wantPct float64
		assumed, clause   string
	}{
		{exampleDisc, 0, 10, "", "1.3"},
		{exampleDisc, 10, 10, "", "1.3"},
		{exampleDisc, 7, 7, "tighter", "tightened"},
		{extension, 4, 4, "tighter", "tightened"},
		{compression, 0, 8, "OST 1 14001-81", "assumed"},
		{compression, 25, 25, "the user's", "user"},
		{"DIN 2098 6310", 0, 0, "", "Fn"},
		{"DIN 2098 6310", 10, 10, "the user's", "user"},
	} {
		s := mustLookup(t, c.designation, standards.Options{TolerancePct: c.givenPct})
		force := s.Checks[0]
		if s.TolerancePct != c.wantPct || mentions(s.Assumptions, c.assumed) != (c.assumed != "") ||
			!strings.Contains(force.Clause, c.clause) {
			t.Errorf("%s with %g %%: %g %%, clause %q, assumptions %q", c.designation, c.givenPct, s.TolerancePct,
				force.Clause, s.Assumptions)
		}
		if force.Given() != (c.wantPct > 0) ||
			force.Given() && math.Abs(force.Margin(force.Nominal)/force.Nominal*100-c.wantPct) > 1e-6 {
			t.Errorf("%s with %g %%: %s", c.designation, c.givenPct, brief(force))
		}
	}
	for designation, refused := range map[string][]float64{
		exampleDisc: {10.01}, extension: {8.01}, "DIN 2098 6310": {-1, 100, math.NaN(), math.Inf(1)},
	} {
		for _, pct := range refused {
			if _, err := standards.Lookup(designation, standards.Options{TolerancePct: pct}); err == nil ||
				!strings.Contains(err.Error(), "tolerance") {
				t.Errorf("%s with %g %%: %v", designation, pct, err)
			}
		}
	}
}

func TestToleranceFinerThanTheFormulaWarns(t *testing.T) {
	if s := mustLookup(t, exampleDisc, standards.Options{TolerancePct: 0.01}); !mentions(s.Warnings, "2767", "formula",
		"fails") {
		t.Errorf("warnings %q", s.Warnings)
	}
}

func TestWarnings(t *testing.T) {
	for designation, words := range map[string][]string{
		exampleDisc + " series 47":   {"3 D1", "150"},
		"II-1-2-100x50x6x2.5":        {"rebuilt", "44590"},
		"I-1-2-180x90x11x3.7":        {"corrected", "99"},
		"II-2-2-160x80x4x6":          {"peak force"},
		"129-1-1-1-20 OST 1 11208":   {"fewer than 3"},
		"129-1-1-1-200 OST 1 11208":  {"buckles"},
		"91-1-1-1-35.9 OST 1 11208":  {"set closed"},
		"155-1-1-1-57 OST 1 11208":   {"260", "250"},
		"412-1-1-1-88.5 OST 1 11208": {"rebuilt", "8.55"},
		"1-130-1-1-80-1 OST 1 14001": {"formula", "680.21", "fails"},
		"1-116-1-1-80-1 OST 1 14001": {"formula", "292.43"},
		"1-1-1-1-8-2 OST 1 14001":    {"cadmium"},
		"DIN 2098 6313":              {"rod or a sleeve"},
		"DIN 2098 6329":              {"solid length"},
		"DIN 2098 6041":              {"rate", "7.59"},
		"DIN 2098 8x50x110":          {"--tolerance PCT", "tolerance_pct"},
	} {
		if s := plain(t, designation); !mentions(s.Warnings, words...) {
			t.Errorf("%s: no warning with %q in %q", designation, words, s.Warnings)
		}
	}
	if s := plain(t, exampleDisc+" series 46"); len(s.Warnings)+len(s.Assumptions) > 0 {
		t.Errorf("a sound stack has the notes %q and %q", s.Warnings, s.Assumptions)
	}
}

func TestDimensions(t *testing.T) {
	for designation, want := range map[string]string{
		"I-2-1-100x50x5x2.5": "outer_diameter 99.46..100, inner_diameter 50..50.39, thickness 5/0.12, " +
			"advised_reduced_thickness 4.7/0, " +
			"flat_width 0.5..1.6, coaxiality ..0.4, parallelism ..0.3, gap_to_plate ..0.15",
		"I-1-3-8x3.55x0.3x0.25": "outer_diameter 7.42..8, inner_diameter 3.55..4.03, thickness 0.3/0.06, " +
			"parallelism ..0.1",
		"1-140-3-1-100 OST 1 14001": "outer_diameter 54..56, mean_diameter 50/0, inner_diameter 45/0, wire_diameter " +
			"5/0, " +
			"hook_r 22..23, hook_r1 10..10.5, hook_b 4.5..5.5",
	} {
		var got []string
		for _, d := range plain(t, designation).Dimensions {
			switch {
			case d.MinMM != nil:
				got = append(got, fmt.Sprintf("%s %g..%g", d.Name, *d.MinMM, *d.MaxMM))
			case d.MaxMM != nil:
				got = append(got, fmt.Sprintf("%s ..%g", d.Name, *d.MaxMM))
			default:
				got = append(got, fmt.Sprintf("%s %g/%g", d.Name, d.NominalMM, d.ToleranceMM))
			}
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("%s: %q", designation, got)
		}
	}
}
