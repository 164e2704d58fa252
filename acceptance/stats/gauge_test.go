package stats_test

import (
	"strings"
	"testing"

	"github.com/springbench/springbench/acceptance/stats"
)

func study(t *testing.T, readings []stats.Reading) stats.GaugeStudy {
	t.Helper()
	g, err := stats.GaugeRR(readings)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// Cano, Moguerza and Redchuk, Six Sigma with R (2012).
func TestGaugeStudyMatchesSixSigma(t *testing.T) {
	column := reference(t, "grr_sixsigma.csv")
	var readings []stats.Reading
	for i, value := range column("value") {
		readings = append(readings,
			stats.Reading{Part: column("part")[i], Operator: column("operator")[i], Value: number(t, value)})
	}
	g := study(t, readings)
	agrees(t, "part SS", g.ANOVA.Part.SumSquares, "1.2007")
	agrees(t, "operator SS", g.ANOVA.Operator.SumSquares, "0.0529")
	agrees(t, "interaction SS", g.ANOVA.Interaction.SumSquares, "0.0834")
	agrees(t, "repeatability SS", g.ANOVA.Repeatability.SumSquares, "0.3854")
	agrees(t, "interaction F", *g.ANOVA.Interaction.F, "0.974")
	agrees(t, "interaction p", *g.ANOVA.Interaction.P, "0.446")
	agrees(t, "repeatability", g.Repeatability.Variance, "0.0213")
	agrees(t, "operator", g.Operator.Variance, "0.0006")
	agrees(t, "part", g.Part.Variance, "0.0643")
	agrees(t, "share of variance", g.GRR.VariancePct, "25.38")
	agrees(t, "share of study variation", g.GRR.StudyPct, "50.38")
	if !g.Pooled || g.DistinctCategories != 2 {
		t.Errorf("pooled %v with %d categories, want pooled with 2", g.Pooled, g.DistinctCategories)
	}
}

// crossed has cell means 0, 20 (part a) and 110, 90 (part b), each read ±1.
func crossed() []stats.Reading {
	var readings []stats.Reading
	for i, mean := range []float64{0, 20, 110, 90} {
		for _, e := range []float64{-1, 1} {
			readings = append(readings,
				stats.Reading{Part: string("aabb"[i]), Operator: string("xyxy"[i]), Value: mean + e})
		}
	}
	return readings
}

func TestSignificantInteractionIsKept(t *testing.T) {
	// Mean squares by hand: part 16200, operator 0, interaction 800, error 2.
	g := study(t, crossed())
	if g.Pooled || g.Repeatability.Variance != 2 || g.Interaction.Variance != 399 || g.Operator.Variance != 0 ||
		g.Part.Variance != 3850 {
		t.Errorf("got %+v", g)
	}
}

func TestOneOperatorGivesRepeatabilityAlone(t *testing.T) {
	all := crossed()
	g := study(t, append(all[0:2:2], all[4:6]...))
	if g.GRR.Variance != 2 || g.Reproducibility.Variance != 0 || g.Part.Variance != 6049 {
		t.Errorf("got %+v", g)
	}
}

func TestUnbalancedStudyIsRefused(t *testing.T) {
	for size, want := range map[int]string{7: "counts must be equal", 6: "1 of the 2 operators", 4: "two parts"} {
		if _, err := stats.GaugeRR(crossed()[:size]); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%d readings: got %v, want %q", size, err, want)
		}
	}
}
