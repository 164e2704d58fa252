package stats_test

import (
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"github.com/springbench/springbench/acceptance/stats"
)

func referenceLives(t *testing.T, file, stress string) []stats.Life {
	t.Helper()
	column := reference(t, file)
	life := "hours"
	if stress != "" {
		life = "kilocycles"
	}
	var lives []stats.Life
	for i, cycles := range column(life) {
		if stress == "" || column("stress_n_mm2")[i] == stress {
			lives = append(lives, stats.Life{Cycles: number(t, cycles), Failed: column("failed")[i] == "1"})
		}
	}
	return lives
}

func fit(t *testing.T, lives []stats.Life) stats.Weibull {
	t.Helper()
	w, err := stats.FitWeibull(lives)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

// NIST/SEMATECH e-Handbook of Statistical Methods, 8.4.1.3.
func TestWeibullMatchesNIST(t *testing.T) {
	w := fit(t, referenceLives(t, "nist_weibull_censored.csv", ""))
	agrees(t, "shape", w.Shape, "1.7208")
	agrees(t, "scale", w.Scale, "606.528")
	agrees(t, "log-likelihood", w.LogLikelihood, "-75.135")
	if w.Units != 20 || w.Failures != 10 {
		t.Errorf("counted %d failures of %d, want 10 of 20", w.Failures, w.Units)
	}
}

// Data of Cox and Oakes, Analysis of Survival Data (1984); fits by R's survreg.
func TestWeibullMatchesSpringGroups(t *testing.T) {
	for _, g := range [][6]string{
		{"950", "5.976923", "181.4056", "-48.75639", "94.4340", "69.6227"},
		// In 28-digit arithmetic this shape is 5.38695048, too near a tie for seven digits.
		{"900", "5.38695", "232.1973", "-51.76599", "112.5340", "81.6640"},
		{"850", "7.352967", "371.5030", "-54.18349", "218.5238", "169.6672"},
		{"800", "1.713162", "910.3680", "-74.84116", "93.3377", "33.5992"},
		{"750", "1.456904", "6621.208", "-86.84182", "454.7702", "121.9770"},
		{"700", "1.600663", "17995.73", "-44.00422", "1572.131", "327.8318"},
	} {
		t.Run(g[0], func(t *testing.T) {
			w := fit(t, referenceLives(t, "springs_cox_oakes.csv", g[0]))
			agrees(t, "shape", w.Shape, g[1])
			agrees(t, "scale", w.Scale, g[2])
			agrees(t, "log-likelihood", w.LogLikelihood, g[3])
			agrees(t, "B2", w.B2, g[4])
			agrees(t, "B2 lower", w.B2Lower, g[5])
		})
	}
}

func TestWeibullRecoversACensoredPopulation(t *testing.T) {
	const shape, scale, stop = 3.0, 2e6, 1.8e6
	random := rand.New(rand.NewPCG(1, 1))
	lives := make([]stats.Life, 20000)
	for i := range lives {
		life := scale * math.Pow(random.ExpFloat64(), 1/shape)
		lives[i] = stats.Life{Cycles: min(life, stop), Failed: life < stop}
	}
	w := fit(t, lives)
	if math.Abs(w.Shape/shape-1) > 0.03 || math.Abs(w.Scale/scale-1) > 0.01 {
		t.Errorf("fitted %+v, want shape %g and scale %g", w, shape, scale)
	}
}

func TestWeibullNeedsTwoDifferentFailures(t *testing.T) {
	for _, lives := range [][]stats.Life{
		nil,
		{{Cycles: 5}, {Cycles: 6}},
		{{Cycles: 5, Failed: true}, {Cycles: 6}},
		{{Cycles: 5, Failed: true}, {Cycles: 5, Failed: true}},
	} {
		if _, err := stats.FitWeibull(lives); !errors.Is(err, stats.ErrTooFewFailures) {
			t.Errorf("%v: got %v, want too few failures", lives, err)
		}
	}
}

func TestWeibullIsFiniteOrRefused(t *testing.T) {
	life := rapid.Custom(func(t *rapid.T) stats.Life {
		return stats.Life{Cycles: rapid.Float64Min(0).Draw(t, "cycles"), Failed: rapid.Bool().Draw(t, "failed")}
	})
	rapid.Check(t, func(t *rapid.T) {
		w, err := stats.FitWeibull(rapid.SliceOf(life).Draw(t, "lives"))
		if _, bad := json.Marshal(w); bad != nil || err == nil && w.B2Lower > w.B2 {
			t.Fatalf("fitted %+v", w)
		}
	})
}

func TestRunOutsRaiseLaterRanks(t *testing.T) {
	// Failure, run-out, failure, failure: the ranks are 1, 7/3 and 11/3.
	got := stats.PlotPositions(
		[]stats.Life{{Cycles: 40, Failed: true}, {Cycles: 10}, {Cycles: 10, Failed: true}, {Cycles: 30, Failed: true}},
	)
	if len(got) != 3 {
		t.Fatalf("got %v, want three failures", got)
	}
	for i, rank := range []float64{1, 7.0 / 3, 11.0 / 3} {
		if want := (rank - 0.3) / 4.4; math.Abs(got[i].Fraction-want) > 1e-12 {
			t.Errorf("failure %d at %g, want %g", i+1, got[i].Fraction, want)
		}
	}
}

func TestSuccessRunSize(t *testing.T) {
	for _, c := range []struct {
		reliability, confidence float64
		want                    int
	}{{0.9, 0.9, 22}, {0.95, 0.95, 59}, {0.99, 0.95, 299}, {0.98, 0.95, 149}, {0.5, 0.75, 2}, {1, 0.9, math.MaxInt}} {
		if got := stats.SuccessRunSize(c.reliability, c.confidence); got != c.want {
			t.Errorf("SuccessRunSize(%g, %g) = %d, want %d", c.reliability, c.confidence, got, c.want)
		}
	}
}
