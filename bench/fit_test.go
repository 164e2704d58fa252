package bench

import (
	"encoding/csv"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"
)

func digits(got, want float64) float64 { return -math.Log10(math.Abs(got/want - 1)) }

// The data are P. Pontius's load-cell calibration, with the values that NIST certifies for it.
func TestPontius(t *testing.T) {
	file, err := os.Open("../../shared/data/nist_pontius.csv")
	if err != nil {
		t.Skip("NIST's Pontius data are not beside the repository:", err)
	}
	defer file.Close() //nolint:errcheck // It is only read.
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil || rows[0][1] != "load" {
		t.Fatal(rows[0], err)
	}
	var pairs []Pair
	for _, row := range rows[1:] {
		load, _ := strconv.ParseFloat(row[1], 64)
		deflection, _ := strconv.ParseFloat(row[2], 64)
		pairs = append(pairs, Pair{Reference: load, Reading: deflection})
	}
	parabola, err := FitReadings(pairs, 2)
	if err != nil {
		t.Fatal(err)
	}
	got := slices.Concat(parabola.Coefficients, []float64{parabola.ResidualSD})
	for i, want := range []float64{0.673565789473684e-3, 0.732059160401003e-6, -0.316081871345029e-14,
		0.205177424076185e-3} {
		if t.Logf("%.15g agrees to %.1f digits", got[i], digits(got[i], want)); digits(got[i], want) < 8 {
			t.Errorf("want %.15g", want)
		}
	}
	line, err := FitReadings(pairs, 1)
	if err != nil || !parabola.LackOfFit.Fits || line.LackOfFit.Fits || digits(line.LackOfFit.F, 214.7464) < 5 ||
		math.Abs(line.LackOfFit.CriticalF-2.15) > 0.005 {
		t.Errorf("the parabola: %+v; the line: %+v, %v", parabola.LackOfFit, line.LackOfFit, err)
	}
}

func TestFitWithoutRepeats(t *testing.T) {
	var bent []Pair
	for x := 1.0; x <= 8; x++ {
		bent = append(bent, Pair{Reference: x, Reading: 1 + 2*x + 0.1*x*x + 0.001*math.Sin(7*x*x)})
	}
	line, _ := FitReadings(bent, 1)
	parabola, _ := FitReadings(bent, 2)
	if line.LackOfFit.Fits || !parabola.LackOfFit.Fits || math.Abs(parabola.Coefficients[2]-0.1) > 0.001 {
		t.Errorf("the line: %+v; the parabola: %+v", line, parabola)
	}
	for name, pairs := range map[string][]Pair{"none": nil, "three": bent[:3],
		"one level": {{1, 1}, {1, 2}, {1, 3}, {1, 4}}} {
		if _, err := FitReadings(pairs, 2); err == nil {
			t.Errorf("%s: a parabola was fitted", name)
		}
	}
}

func TestVerificationFindsTheClassAndItsRange(t *testing.T) {
	// Errors on the way up, in per cent, of three series at 10, 100 and 1000 N. The way down reads 0.2 % higher.
	errors := [verificationSeries][3]float64{{1.5, 0.1, -0.3}, {1.7, 0.2, -0.3}, {1.9, 0.6, -0.3}}
	var series [verificationSeries][]Pair
	for n, pct := range errors {
		at := func(forceN, errorPct float64) Pair { return Pair{forceN, forceN * (1 + errorPct/100)} }
		series[n] = []Pair{
			{}, at(10, pct[0]), at(100, pct[1]), at(1000, pct[2]), at(100, pct[1]+0.2), at(10, pct[0]+0.2),
			{Reading: 0.4},
		}
	}
	v := judgeSeries(series, 0.05)
	middle := v.Points[1]
	for name, c := range map[string][2]float64{
		"error": {middle.ErrorPct, 0.3}, "repeatability": {middle.RepeatabilityPct, 0.5},
		"reversibility": {middle.ReversibilityPct, 0.2},
		"resolution":    {middle.ResolutionPct, 0.05}, "zero": {v.ZeroPct, 0.04},
	} {
		if math.Abs(c[0]-c[1]) > 1e-9 {
			t.Errorf("%s is %g %%, want %g", name, c[0], c[1])
		}
	}
	for _, class := range v.Classes {
		wantN := map[float64]float64{0.5: 100, 1: 100, 2: 10, 3: 10}[class.Class]
		if math.Abs(class.FromN-wantN) > 1e-9 || len(v.Classes) < 3 {
			t.Errorf("%+v of %d classes; want it from %g N", class, len(v.Classes), wantN)
		}
	}
}
