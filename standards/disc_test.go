package standards_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/springbench/springbench/standards"
	"github.com/springbench/springbench/standards/internal/table/tabletest"
	"github.com/springbench/springbench/standards/spec"
)

const exampleDisc = "I-1-2-50x20x1.8x1.4"

func plain(t *testing.T, designation string) spec.Spec {
	t.Helper()
	return mustLookup(t, designation, standards.Options{})
}

// brief writes a check as height, nominal and limits.
func brief(c spec.Check) string {
	if !c.Given() {
		return fmt.Sprintf("%g: %g", c.HeightMM, c.Nominal)
	}
	return fmt.Sprintf("%g: %g in %g..%g", c.HeightMM, c.Nominal, *c.Min, *c.Max)
}

func figure(t *testing.T, figures []spec.Figure, name string) float64 {
	t.Helper()
	i := slices.IndexFunc(figures, func(f spec.Figure) bool { return f.Name == name })
	if i < 0 {
		t.Fatalf("no figure %s in %v", name, figures)
	}
	return figures[i].Value
}

func TestDiscLimits(t *testing.T) {
	for _, c := range []struct{ designation, number, force, height string }{
		{exampleDisc, "081", "2.36: 2767 in 2490.3..3043.7", "0: 3.2 in 2.96..3.44"},
		{"II-3-3-50x20x1.8x1.4", "081", "2.08: 3383 in 2706.4..4059.6", "0: 3.2 in 2.825..3.575"},
		{"I-4-2-50x20x1.8x1.4", "336", "2.36: 2935 in 2641.5..3228.5", "0: 3.2 in 2.96..3.44"},
		{"I-1-1-56x28x3.2x1.2", "132", "3.68: 10280 in 9766..10794", "0: 4.4 in 4.16..4.64"},
		// s3/t is exactly 0.6, the last value of table 6's first half.
		{"I-1-2-71x28x3x1.8", "116", "3.72: 7660 in 6894..8426", "0: 4.8 in 4.56..5.04"},
		{"I-1-3-250x100x7x9", "198", "10.6: 52340 in 41872..62808", "0: 16 in 14.9..17.1"},
		{"I-1-3-355x180x13x9.7", "253", "16.88: 155480 in 124384..186576", "0: 22.7 in 21.35..24.05"},
		{"I-2-3-16x8x1x0.3", "305", "1.12: 1103 in 882.4..1323.6", "0: 1.3 in 1.23..1.37"},
		{"I-1-3-12.5x6.3x0.7x0.3", "038", "0.82: 549 in 439.2..658.8", "0: 1 in 0.93..1.07"},
		{"I-1-3-12.5x6.3x0.7x0.3 No.603", "603", "0.82: 646 in 516.8..775.2", "0: 1 in 0.93..1.07"},
		// Table 11 prints 720 kgf; the size is in table 10 too.
		{"II-2-2-35x20x2x0.8", "855", "2.16: 7060.788 in 6354.7092..7766.8668", "0: 2.8 in 2.675..2.925"},
		// The arrangements of table 12.
		{exampleDisc + " series 3", "081", "7.08: 2767 in 2490.3..3043.7", "0: 9.6 in 8.88..10.32"},
		{exampleDisc + " parallel 2", "081", "4.16: 5866.04 in 5279.436..6452.644", "0: 5 in 4.66..5.34"},
		{exampleDisc + " parallel 4", "081", "7.76: 12396.16 in 11156.544..13635.776", "0: 8.6 in 8.06..9.14"},
		{exampleDisc + " series 2 parallel 3", "081", "11.92: 9048.09 in 8143.281..9952.899",
			"0: 13.6 in 12.72..14.48"},
	} {
		s := plain(t, c.designation)
		if s.Number != c.number || brief(s.Checks[0]) != c.force || brief(s.Checks[1]) != c.height ||
			unrunnable(s) != "" {
			t.Errorf("%s: row %s, force %s, height %s %s", c.designation, s.Number, brief(s.Checks[0]),
				brief(s.Checks[1]), unrunnable(s))
		}
	}
}

func TestMixedStack(t *testing.T) {
	s := plain(t, "I-1-2-50x20x2.5x1.2 + 50x20x1.8x1.4 series 2")
	force := s.Checks[0]
	// Row 107 prints 2110 N at 0.24 mm and 4020 N at 0.48 mm, so 2767 N takes about 0.32 mm.
	tabletest.Near(t, "deflection", s.DeflectionAt(force.HeightMM), "2.00")
	if force.Nominal != 2767 || s.FreeHeightMM != 10.1 || s.SolidHeightMM != 6.1 || unrunnable(s) != "" {
		t.Errorf("force %s, heights %g and %g %s", brief(force), s.FreeHeightMM, s.SolidHeightMM, unrunnable(s))
	}
	tabletest.Near(t, "force on the curve", s.Curve.ForceAt(s.DeflectionAt(force.HeightMM)), "2765")
	// With the thin discs flat, the thick one alone is at 0.8 s3, where row 107 prints 7440 N.
	if got := s.Curve.ForceAt(2*1.4 + 0.8*1.2); math.Abs(got/7440-1) > 0.003 {
		t.Errorf("the force is %g N, want 7440", got)
	}
}

func TestUnprintedForcesComeFromTheFormula(t *testing.T) {
	// Formula (3) with R = b is formula (2), which row 336 prints as 2935 N.
	for designation, wantN := range map[string]float64{exampleDisc + " R0.5": 2935,
		"I-2-2-50x20x2.1x1.4": 4220 * 2935 / 2767.0} {
		s := plain(t, designation)
		if math.Abs(s.Checks[0].Nominal/wantN-1) > 0.003 || !mentions(s.Assumptions, "formula") {
			t.Errorf("%s: %g N, want %g; assumptions %q", designation, s.Checks[0].Nominal, wantN, s.Assumptions)
		}
	}
}

func TestDiscSetting(t *testing.T) {
	for tail, want := range map[string]string{
		"": "12 h", "Хим. Окс. прм.": "12 h", "ХимФос.прм": "12 h", "-50 °С": "12 h", "phosphate": "12 h",
		"Ц9.хр": "24 h", "Кд 6-9.фос.окс": "24 h", "Хим.Н6": "24 h", "Х9": "24 h", "zinc": "24 h",
		"Geomet": "24 h assumed", "Хим.Окс.Ыы": "24 h assumed",
		"-51C": "0 h at 81..101", "-100 °С Хим. Окс. прм.": "0 h at 130..150", "-120C Ц9": "0 h at 150..170, 24 h",
	} {
		s := plain(t, exampleDisc+" "+tail)
		var stages []string
		for _, stage := range s.Setting {
			text := fmt.Sprintf("%g h", stage.DurationS/3600)
			if stage.TemperatureC > 0 {
				text += fmt.Sprintf(" at %g..%g", stage.TemperatureC, stage.MaxTemperatureC)
			}
			if !stage.Flat || stage.HeightMM != 1.8 || stage.RepeatOverBrokenPct != 10 {
				t.Errorf("%q: %+v", tail, stage)
			}
			stages = append(stages, text)
		}
		got := strings.Join(stages, ", ")
		if mentions(s.Warnings, "coating") && mentions(s.Assumptions, "metal") {
			got += " assumed"
		}
		if got != want || s.Compression.ReplacesSetting != (want == "12 h") {
			t.Errorf("%q: %s, want %s; compression %+v", tail, got, want, s.Compression)
		}
	}
}

func TestDiscEndurance(t *testing.T) {
	for designation, want := range map[string]string{
		exampleDisc:            "2000000 cycles, 2.92 to 2.36, set 0.14",
		"II-1-2-50x20x1.8x1.4": "10000 cycles, 2.92 to 2.08, set 0.14",
		"I-1-2-55x25x2x1.5":    "0 cycles, 3.2 to 2.6, set 0.15",
	} {
		f := plain(t, designation).Fatigue
		if got := fmt.Sprintf("%d cycles, %g to %g, set %g", f.Cycles, f.PreloadHeightMM, f.WorkingHeightMM,
			f.MaxSetMM); got != want {
			t.Errorf("%s: %s, want %s", designation, got, want)
		}
	}
}

func TestShallowDiscHasNoHeightLimit(t *testing.T) {
	s := plain(t, "I-1-2-16x8.4x1.5x0.2")
	if len(s.Checks) != 1 || s.Readings[1].Name != spec.NameFreeHeight || s.Readings[1].Given() {
		t.Errorf("checks %+v, readings %+v", s.Checks, s.Readings)
	}
}

func TestOnlyDiscsAreJudgedAtTheirOwnDeflection(t *testing.T) {
	eachEntry(t, func(t *testing.T, s spec.Spec) {
		isDisc := s.Kind == spec.Disc
		if s.Checks[0].FromOwnFreeHeight != isDisc || isDisc && !s.Fatigue.FromOwnFreeHeight {
			t.Errorf("%s: %+v, %+v", s.Designation, s.Checks[0], s.Fatigue)
		}
	})
}

func TestReducedThickness(t *testing.T) {
	// Row 201 of table 2: t = 6.3, t′ = 6.0, l0 = 9.4, and 58700 N, here at 0.8 × 3.4 mm. Table 6 gives js15.
	const want = "II-2-1-125x71x6.3x3.1 reduced GOST 3057-90"
	for _, typed := range []string{
		"6.3x3.1 reduced thickness", "6,3x3,1 уменьшенной толщины", "6,3x3,1 уменьшенная",
		"6.3x3.1 reduced", "6,3x3,1 t′", "6.3x3.1 t'=6,0", "6.3x3.1 t'6", "6.3x3.1 reduced 6 No.201", "6x3.4",
	} {
		s := plain(t, "II-2-1-125x71x"+typed)
		if s.Designation != want || s.SolidHeightMM != 6 || brief(s.Checks[0]) != "6.68: 58700 in 55765..61635" ||
			brief(s.Checks[1]) != "0: 9.4 in 9.11..9.69" || !mentions(s.Assumptions, "t′ = 6 mm", "0.8 (l0 − t′)") {
			t.Errorf("%s is %s: %s, %s, %q", typed, s.Designation, brief(s.Checks[0]), brief(s.Checks[1]),
				s.Assumptions)
		}
	}
	for designation, word := range map[string]string{
		"II-1-1-125x71x6.3x3.1 reduced":         "II-2-1-125x71x6.3x3.1 reduced",
		"II-2-2-125x71x6.3x3.1 reduced":         "group 1",
		"II-2-1-125x71x6.3x3.1 t′5.9":           "is 6 mm",
		"II-2-1-125x71x6.3x3.1 reduced reduced": "cannot read",
		"II-2-2-50x20x1.8x1.4 reduced":          "no reduced thickness",
	} {
		if _, err := standards.Lookup(designation, standards.Options{}); err == nil ||
			!strings.Contains(err.Error(), word) {
			t.Errorf("%s: %v, want %q", designation, err, word)
		}
	}
}

func TestEveryReducedThicknessCanBeDesignated(t *testing.T) {
	entries, err := standards.Catalog("gost3057")
	if err != nil {
		t.Fatal(err)
	}
	var offPcts []float64
	legacy, outside := 0, 0
	for _, entry := range entries {
		size, isPlain := strings.CutPrefix(entry.Designation, "II-1-2-")
		s, err := standards.Lookup("II-2-1-"+strings.Replace(size, " GOST", " reduced GOST", 1), standards.Options{})
		if !isPlain || err != nil {
			continue
		}
		force := s.Checks[0]
		madeToSizeN := s.Curve.ForceAt(s.DeflectionAt(force.HeightMM))
		if unrunnable(s) != "" || force.Margin(madeToSizeN) < 0 && !mentions(s.Warnings, "made to size fails") {
			t.Errorf("%s: %s; %g N against %s, with %q", s.Designation, unrunnable(s), madeToSizeN, brief(force),
				s.Warnings)
		}
		if s.Fatigue.Cycles == 0 {
			legacy++
			continue
		}
		if offPcts = append(offPcts, 100*(madeToSizeN/force.Nominal-1)); force.Margin(madeToSizeN) < 0 {
			outside++
		}
	}
	slices.Sort(offPcts)
	medianPct := offPcts[len(offPcts)/2]
	t.Logf("table 2: %d rows, formula over print %+.1f to %+.1f %%, median %+.2f %%, %d outside ±5 %%",
		len(offPcts), offPcts[0], offPcts[len(offPcts)-1], medianPct, outside)
	// Table 10 prints a 63rd, in row 661, but that is over its t of 3 mm, which is too thin for group 1.
	if len(offPcts) != 144 || legacy != 62 || math.Abs(medianPct) > 0.2 {
		t.Errorf("%d rows of table 2 and %d of table 10, want 144 and 62", len(offPcts), legacy)
	}
}

func TestAgreementsOfClauses13And231(t *testing.T) {
	// Table 6 gives js16 for group 3, and table 5 h15.
	s := mustLookup(t, exampleDisc, standards.Options{GeometryGroup: 3})
	if brief(s.Checks[0]) != "2.36: 2767 in 2490.3..3043.7" || brief(s.Checks[1]) != "0: 3.2 in 2.825..3.575" ||
		*s.Dimensions[0].MinMM != 49 || !mentions(s.Assumptions, "2.3.1") {
		t.Errorf("%s, %s, %q", brief(s.Checks[0]), brief(s.Checks[1]), s.Assumptions)
	}
	s = mustLookup(t, exampleDisc, standards.Options{UncontrolledForce: true})
	if len(s.Checks) != 1 || brief(s.Readings[0]) != "2.36: 2767" || !mentions(s.Assumptions, "agreement (1.3)") {
		t.Errorf("%+v, %+v, %q", s.Checks, s.Readings, s.Assumptions)
	}
	for designation, opts := range map[string]standards.Options{
		"I-1-1-56x28x3.2x1.2":  {GeometryGroup: 3},
		"I-1-2-50x20x1.8x1.4":  {GeometryGroup: 1},
		"I-1-3-50x20x1.8x1.4":  {GeometryGroup: 4},
		"II-1-2-50x20x1.8x1.4": {UncontrolledForce: true, TolerancePct: 5},
		"DIN 2098 6310":        {UncontrolledForce: true},
	} {
		if _, err := standards.Lookup(designation, opts); err == nil {
			t.Errorf("%s takes %+v", designation, opts)
		}
	}
}
