package curve_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/curve"
	"github.com/springbench/springbench/standards/spec"
)

// coil is a spring of 10 N/mm that is 60 mm long and judged at 40 mm.
func coil() spec.Spec {
	return spec.Spec{
		Kind: spec.Compression, FreeHeightMM: 60, Curve: spec.Curve{{}, {DeflectionMM: 36, ForceN: 360}},
		Checks: []spec.Check{{Name: "force", Quantity: spec.Force, HeightMM: 40, Limits: spec.Around(200, 5)}},
	}
}

// judge gives the outcome of a file with one specimen.
func judge(text string, s spec.Spec, opts curve.Options) (acceptance.Outcome, error) {
	c, err := parse(text, s, opts)
	if err != nil {
		return acceptance.Outcome{}, err
	}
	return c.Judge(acceptance.Step{Checks: s.Checks, Readings: s.Readings})
}

// madeCurve is a file whose true force at the test point is known.
type madeCurve struct {
	text, recipe string
	spec         spec.Spec
	opts         curve.Options
	trueN        float64
}

// makeCurve draws a coil or a disc spring, a little off its nominal, and a tester that logs it.
func makeCurve(random *rand.Rand) madeCurve {
	draw := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	either := func(value float64) float64 { return value * float64(random.IntN(2)) }
	m := madeCurve{spec: coil()}
	law := func(deflectionMM float64) float64 { return 10 * deflectionMM }
	linear := random.IntN(2) == 0
	if !linear {
		m.spec, law = disc(), func(deflectionMM float64) float64 { return trueForce(freeMM - deflectionMM) }
		m.spec.Checks[0].Limits = spec.Around(trueForce(testMM), 10)
	}
	strokeMM := m.spec.FreeHeightMM - m.spec.Checks[0].HeightMM
	ownMM, strength := m.spec.FreeHeightMM+draw(-0.02, 0.02)*strokeMM, draw(0.88, 1.12)
	m.trueN = strength * law(ownMM-m.spec.Checks[0].HeightMM)

	rows := int(math.Round(12 * math.Pow(5000.0/12, random.Float64())))
	travel := random.IntN(2) == 0
	// The start is a deflection: negative in the air, and positive under a preload.
	start := []float64{-draw(0.05, 0.5), 0, draw(0.005, 0.18)}[random.IntN(3)]
	// Without air, an offset makes the very same file as a preload does. Only on a straight curve of travel
	// does that not matter, so the others are left to the tests of the question.
	offsetN := 0.0
	if start < 0 || travel && linear {
		offsetN = either(draw(-0.06, 0.06) * m.trueN)
	}
	// A dozen rows cannot average out the noise that thousands can.
	noiseN := either(draw(0, 0.0005) * math.Sqrt(float64(rows)/12) * m.trueN)
	noiseN = min(noiseN, 0.003*m.trueN)

	var text strings.Builder
	if text.WriteString("Height (mm),Force (N)\n"); travel {
		text.Reset()
		text.WriteString("Travel (mm),Force (N)\n")
		m.opts.FreeHeightMM = &ownMM
	}
	end := draw(1.1, 1.3)
	for i := range rows {
		deflectionMM := strokeMM * (start + (end-start)*float64(i)/float64(rows-1))
		length := ownMM - deflectionMM
		if travel {
			length = deflectionMM - strokeMM*start
		}
		fmt.Fprintf(&text, "%.5f,%.4f\n", length,
			strength*law(max(0, deflectionMM))+offsetN+noiseN*random.NormFloat64())
	}
	m.text = text.String()
	m.recipe = fmt.Sprintf("%d rows, linear %t, travel %t, start %.3f, offset %.2f %%, noise %.3f %%",
		rows, linear, travel, start, 100*offsetN/m.trueN, 100*noiseN/m.trueN)
	return m
}

func TestACurveIsReadRightOrRefusedWithAQuestion(t *testing.T) {
	const curves = 300
	refused, worst := 0, 0.0
	for seed := range uint64(curves) {
		m := makeCurve(rand.New(rand.NewPCG(seed, 18)))
		outcome, err := judge(m.text, m.spec, m.opts)
		if err != nil {
			if refused++; !strings.Contains(err.Error(), " --") {
				t.Errorf("seed %d (%s) is refused without a question: %v", seed, m.recipe, err)
			}
			t.Logf("seed %d (%s): %v", seed, m.recipe, err)
			continue
		}
		miss := math.Abs(*outcome.Checks[0].Value/m.trueN - 1)
		if worst = max(worst, miss); miss > 0.003 {
			t.Errorf("seed %d (%s) is read %.2f %% off", seed, m.recipe, 100*miss)
		}
	}
	t.Logf("%d of %d refused; the worst of the others is %.2f %% off", refused, curves, 100*worst)
	if refused >= curves/20 {
		t.Errorf("%d of %d curves are refused", refused, curves)
	}
}
