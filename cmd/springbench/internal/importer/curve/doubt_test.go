package curve_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/curve"
	"github.com/springbench/springbench/standards/spec"
)

// heights writes a force at each of many heights, from one down to another.
func heights(fromMM, toMM float64, rows int, forceN func(heightMM float64) float64) string {
	text := "Height (mm),Force (N)\n"
	for i := range rows {
		h := fromMM + (toMM-fromMM)*float64(i)/float64(rows-1)
		text += fmt.Sprintf("%.5f,%.4f\n", h, forceN(h))
	}
	return text
}

// wantOutcome takes a verdict with its first value, as in "pass 200", or a part of the question.
func wantOutcome(t *testing.T, text string, s spec.Spec, opts curve.Options, want string) {
	t.Helper()
	outcome, err := judge(text, s, opts)
	got := fmt.Sprint(err)
	if err == nil {
		got = fmt.Sprintf("%s %.4g", outcome.Verdict, *outcome.Checks[0].Value)
	}
	if !strings.Contains(got, want) {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAForceAtTheFreeHeightIsAskedAboutWhereItMatters(t *testing.T) {
	with := func(startN float64) string {
		return heights(60, 38, 50, func(h float64) float64 { return startN + 10*(60-h) })
	}
	wantOutcome(t, with(15), coil(), curve.Options{}, "--force-zero: 15 for an offset")
	wantOutcome(t, with(15), coil(), curve.Options{ForceZero: new(15.0)}, "pass 200")
	wantOutcome(t, with(15), coil(), curve.Options{ForceZero: new(0.0)}, "fail 215")
	wantOutcome(t, with(5), coil(), curve.Options{}, "pass 205")
	// The user's own measurement contradicts the file, so the force is in doubt whatever the verdict.
	wantOutcome(t, with(5), coil(), curve.Options{FreeHeightMM: new(60.0)}, "--force-zero")
	wantOutcome(t, with(5), coil(), curve.Options{FreeHeightMM: new(60.5)}, "pass 205")
}

func TestOnlyTravelThroughTheAirShowsAnOffset(t *testing.T) {
	rising := heights(58, 38, 400, func(h float64) float64 { return 11.2 * (60 - h) })
	head, rows, _ := strings.Cut(rising, "\n")
	for name, text := range map[string]string{
		"a rest before the start": head + "\n" + strings.Repeat("58,22.4\n", 100) + rows,
		"a coarse display": heights(58, 38, 4001, func(h float64) float64 {
			return math.Round(11.2 * (60 - h))
		}),
		"a soft start": heights(60, 38, 441, func(h float64) float64 {
			return max(11.2*(60-h), 20+0.2*11.2*(60-h)-4)
		}),
	} {
		t.Run(name, func(t *testing.T) {
			wantOutcome(t, text, coil(), curve.Options{FreeHeightMM: new(62.0)}, "fail 224")
		})
	}
	backlash := heights(58.04, 38, 2005, func(h float64) float64 { return 11.2 * (60 - min(h, 58)) })
	if outcome, err := judge(backlash, coil(), curve.Options{}); err == nil && outcome.Verdict == acceptance.Pass {
		t.Error("backlash under a preload was taken for air")
	}
	endsInAir := heights(59, 38, 43, func(h float64) float64 { return 15 + 10*(60-h) })
	_, back, _ := strings.Cut(heights(38.5, 65, 54, func(h float64) float64 { return 15 + 10*max(0, 60-h) }), "\n")
	wantOutcome(t, endsInAir+back, coil(), curve.Options{}, "pass 200")
}

// ownDisc is judged 0.84 mm below its own free height, to within a tenth.
func ownDisc() spec.Spec {
	s := disc()
	s.Checks[0].FromOwnFreeHeight, s.Checks[0].Limits = true, spec.Around(trueForce(testMM), 10)
	return s
}

func TestDeflectionsCountFromTheSpringsOwnFreeHeight(t *testing.T) {
	// This disc is 0.2 mm too tall and gives 2354 N at its deflection, but enough at the nominal height.
	tall := func(strength float64) func(float64) float64 {
		return func(h float64) float64 { return strength * trueForce(h-0.2) }
	}
	weak := tall(2354 / trueForce(testMM))
	wantOutcome(t, heights(3.5, 2.3, 121, weak), ownDisc(), curve.Options{}, "fail 2354")
	wantOutcome(t, heights(3.5, 2.5, 101, weak), ownDisc(), curve.Options{}, "fail 2354")

	preloaded := heights(3.0, 2.3, 71, weak)
	wantOutcome(t, preloaded, ownDisc(), curve.Options{}, "--free-height")
	wantOutcome(t, preloaded, ownDisc(), curve.Options{FreeHeightMM: new(3.4)}, "fail 2354")
	// No free height that the curve allows would save a spring of half the strength.
	wantOutcome(t, heights(3.0, 2.3, 71, tall(0.5)), ownDisc(), curve.Options{}, "fail")
	// Under a light preload the free height matters only next to a limit.
	wantOutcome(t, heights(3.3, 2.3, 101, tall(1)), ownDisc(), curve.Options{}, "pass 2769")
	wantOutcome(t, heights(3.3, 2.3, 101, tall(0.9005)), ownDisc(), curve.Options{}, "--free-height")
}

func TestTravelNeedsAFreeHeightOnlyIfACheckDependsOnIt(t *testing.T) {
	text := export("Travel (mm),Load (N)", sweep(0.01, 3.4, 2.3), func(p curve.Point) (float64, float64) {
		return 3.4 - p.HeightMM, p.ForceN
	})
	s := ownDisc()
	wantOutcome(t, text, s, curve.Options{}, "pass 2769")
	s.Checks = append(s.Checks, spec.Check{Quantity: spec.FreeHeight, Limits: spec.Between(3.1, 3.4)})
	wantOutcome(t, text, s, curve.Options{}, "--free-height")
}
