package curve_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/springbench/springbench/cmd/springbench/internal/importer/curve"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/standards/spec"
)

func TestHysteresisIsReadFromAFewRowsThatRunIntoTheAir(t *testing.T) {
	s := coil()
	s.Checks = []spec.Check{{Name: "loss", Quantity: spec.Hysteresis, HeightMM: 50, ToHeightMM: 40}}
	for _, turnMM := range []float64{40, 38} {
		for stepMM := 1.0; stepMM <= 7; stepMM++ {
			text := heights(64, turnMM, int(64-turnMM)/2+1, func(h float64) float64 { return 10 * max(0, 60-h) })
			for h := turnMM + stepMM; h < 70; h += stepMM {
				text += fmt.Sprintf("%g,%g\n", h, 9.5*max(0, 60-h))
			}
			outcome, err := judge(text, s, curve.Options{})
			if err != nil || math.Abs(*outcome.Checks[0].Value-5) > 0.01 {
				t.Errorf("turn at %g, step %g: got %+v, %v", turnMM, stepMM, outcome.Checks, err)
			}
		}
	}
}

func TestABreakInTheLastRowsIsNotPassed(t *testing.T) {
	for _, rows := range []int{14, 27, 261} {
		sound := heights(64, 38, rows, func(h float64) float64 { return 10 * max(0, 60-h) })
		wantOutcome(t, sound+"37.9,3\n37.8,2\n", coil(), curve.Options{}, "fail 200")
		for _, end := range []string{"37.9,3\n", "38,3\n38,2\n"} {
			wantOutcome(t, sound+end, coil(), curve.Options{}, "--odd-rows")
			wantOutcome(t, sound+end, coil(), curve.Options{File: table.Options{OddRows: "keep"}}, "fail 200")
			wantOutcome(t, sound+end, coil(), curve.Options{File: table.Options{OddRows: "skip"}}, "pass 200")
		}
		wantOutcome(t, sound+"64,0\n", coil(), curve.Options{}, "pass 200")
	}
}

func TestASoftFirstStretchIsNoAir(t *testing.T) {
	text := heights(60, 38, 89, func(h float64) float64 { return max(14+0.3*(60-h), 14.9+11.9*(57-h)) })
	wantOutcome(t, text, coil(), curve.Options{}, "--force-zero")
	wantOutcome(t, text, coil(), curve.Options{ForceZero: new(0.0)}, "fail 217.2")
}

func TestInitialTensionIsNoOffset(t *testing.T) {
	s := spec.Spec{
		Kind: spec.Extension, FreeHeightMM: 50, Curve: spec.Curve{{}, {DeflectionMM: 20, ForceN: 130}},
		Checks: []spec.Check{{Name: "force", Quantity: spec.Force, HeightMM: 70, Limits: spec.Around(130, 5)}},
	}
	pulled := func(h float64) float64 { return 30 + 5*(h-50) }
	wantOutcome(t, heights(50, 72, 45, pulled), s, curve.Options{}, "pass 130")
	wantOutcome(t, heights(47, 72, 251, func(h float64) float64 {
		if h <= 50 {
			return 8
		}
		return 8 + pulled(h)
	}), s, curve.Options{}, "pass 130")
}

func TestAHighPreloadIsAskedAboutOnlyWhereItMatters(t *testing.T) {
	for rate, want := range map[float64]string{8: "fail 160", 10: "--touch"} {
		text := plainHead
		for x := 6.0; x < 24; x++ {
			text += fmt.Sprintf("%g,%g\n", x-6, rate*x)
		}
		wantOutcome(t, text, coil(), curve.Options{FreeHeightMM: new(60.0)}, want)
	}
}

func TestNoSpringOfAFileIsLost(t *testing.T) {
	const lots, listed = "Lot,Specimen," + plainHead, "Specimen,Free height (mm)," + plainHead
	sideBySide, weak, good := whole("{x},{10},{x},{8}"), whole("{x},{8}"), whole("{x},{10}")
	for _, c := range [][2]string{
		{"travel_mm,force_n,travel_mm_2,force_n_2\n" + sideBySide, "1=200 2=160"},
		{"Travel (mm),Force (N),Travel (mm).1,Force (N).1\n" + sideBySide, "1=200 2=160"},
		{"Travel (mm),Force (N),A18 (N)\n" + whole("{x},{10},{8}"), "with --force"},
		{"Travel (mm),Force (N),A18\n" + whole("{x},{10},{8}"), "with --force"},
		{"P1,P1,P2,P2\nWeg,Kraft,Weg,Kraft\nmm,N,mm,daN\n" + sideBySide, "P1=200 P2=1600"},
		{"Travel (mm),Force,Force\nmm,N,daN\n" + whole("{x},{10},{8}"), `2 ("Force"), 3 ("Force")`},
		{lots + whole("L1,1,{x},{10}") + whole("L1,2,{x},{10}") + whole("L2,1,{x},{10}"), "L1-1=200 L1-2=200 L2-1=200"},
		{"Test," + plainHead + whole("T1,{x},{10}") + whole("T2,{x},{10}"), "--loadings"},
		{plainHead + good + log("{x},{8}", 0, 14), "--loadings"},
		{plainHead + log("{x},{8}", 0, 19) + good, "--loadings"},
		{plainHead + good + log("{x},{10}", 0, 14), "=200"},
		{plainHead + "A17\n" + weak + "A18\n" + good, "A17=160 A18=200"},
		{plainHead + "A17,\n" + weak + "A18,\n" + good, "A17=160 A18=200"},
		{listed + whole("A,58,{x},{10}") + whole("B,60,{x},{10}"), "A=180 B=200"},
		{listed + whole("A,58,{x},{10}"), "leave the flag out"},
	} {
		if got := judgeAll(c[0], curve.Options{}); !strings.Contains(got, c[1]) {
			t.Errorf("%.70q: got %s, want %s", c[0], got, c[1])
		}
	}
}
