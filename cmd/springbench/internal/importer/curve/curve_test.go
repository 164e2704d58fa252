package curve_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/springbench/springbench/cmd/springbench/internal/importer/curve"
	"github.com/springbench/springbench/standards/spec"
)

// The test spring is a disc 3.2 mm high, flat at 1.8 mm and judged at 2.36 mm.
const freeMM, testMM = 3.2, 2.36

// trueForce is Almen and Laszlo's cubic for that disc, and rigid past flat.
func trueForce(heightMM float64) float64 {
	s := max(0, freeMM-heightMM)
	return 870*s*((1.4-s)*(1.4-s/2)+1.8*1.8) + 2e5*max(0, s-1.4)
}

func disc() spec.Spec {
	s := spec.Spec{
		Kind:         spec.Disc,
		FreeHeightMM: freeMM,
		Checks:       []spec.Check{{Quantity: spec.Force, HeightMM: testMM}},
	}
	for i := range 141 {
		s.Curve = append(s.Curve,
			spec.Point{DeflectionMM: float64(i) / 100, ForceN: trueForce(freeMM - float64(i)/100)})
	}
	return s
}

// sweep moves through the heights in steps; going back, friction takes a tenth.
func sweep(stepMM float64, heights ...float64) []curve.Point {
	points := []curve.Point{{HeightMM: heights[0], ForceN: trueForce(heights[0])}}
	for leg, to := range heights[1:] {
		from, share := heights[leg], 1.0
		if to > from {
			share = 0.9
		}
		steps := math.Round(math.Abs(to-from) / stepMM)
		for i := range int(steps) {
			h := from + (to-from)*float64(i+1)/steps
			points = append(points, curve.Point{HeightMM: h, ForceN: share * trueForce(h)})
		}
	}
	return points
}

func export(heading string, points []curve.Point, row func(curve.Point) (length, force float64)) string {
	var b strings.Builder
	b.WriteString(heading + "\n")
	for _, p := range points {
		length, force := row(p)
		fmt.Fprintf(&b, "%.6f,%.6f\n", length, force)
	}
	return b.String()
}

func own(points []curve.Point) string {
	return export("height_mm,force_n", points, func(p curve.Point) (float64, float64) { return p.HeightMM, p.ForceN })
}

// parse reads a file that holds one specimen.
func parse(text string, s spec.Spec, opts curve.Options) (*curve.Curve, error) {
	specimens, err := curve.Read("f.csv", strings.NewReader(text), s, opts)
	if err != nil {
		return nil, err
	}
	if len(specimens) != 1 {
		return nil, fmt.Errorf("the file holds %d specimens", len(specimens))
	}
	return specimens[0].Curve(nil)
}

func load(t testing.TB, text string, opts curve.Options) *curve.Curve {
	t.Helper()
	c, err := parse(text, disc(), opts)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func near(t testing.TB, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s = %.7g, want %.7g ± %.2g", what, got, want, within)
	}
}

func wantForce(t testing.TB, c *curve.Curve, heightMM, wantN, share float64) {
	t.Helper()
	got, err := c.ForceAt(heightMM)
	if err != nil {
		t.Fatal(err)
	}
	near(t, fmt.Sprintf("force at %g mm", heightMM), got, wantN, share*wantN)
}

func wantSaid(t *testing.T, c *curve.Curve, part string) {
	t.Helper()
	if !strings.Contains(fmt.Sprint(c.Assumptions), part) {
		t.Errorf("no word of %q in %q", part, c.Assumptions)
	}
}

func TestNoisyTravelWithOffsetAndSoftFrame(t *testing.T) {
	for seed := range uint64(30) {
		random := rand.New(rand.NewPCG(seed, 1))
		text := export(
			"Travel (mm),Load (kN)",
			sweep(0.001, 3.7, 1.79, 3.5, 2.3, 3.7),
			func(p curve.Point) (float64, float64) {
				travel := 3.7 - p.HeightMM + p.ForceN/20000
				return 50 - math.Round(travel*1000)/1000, -(p.ForceN + 40 + 2*random.NormFloat64()) / 1000
			},
		)
		c := load(t, text, curve.Options{FreeHeightMM: new(freeMM), FrameNPerMM: new(20000.0)})
		wantForce(t, c, testMM, trueForce(testMM), 0.002)
		near(t, "free height", *c.FreeHeightMM, freeMM, 0.002)
		height, err := c.HeightAt(trueForce(2.8))
		if err != nil {
			t.Fatal(err)
		}
		near(t, "height", height, 2.8, 0.002)
		wantSaid(t, c, "number 2")
		wantSaid(t, c, "offset of")
	}
}

func TestOneSpikeChangesNothing(t *testing.T) {
	clean := sweep(0.02, 3.4, 2.3)
	for _, spikeN := range []float64{-9000, -60, 60, 9000} {
		for i := range clean {
			points := sweep(0.02, 3.4, 2.3)
			points[i].ForceN += spikeN
			t.Run(fmt.Sprint(spikeN, " N in row ", i), func(t *testing.T) {
				wantForce(t, load(t, own(points), curve.Options{}), testMM, trueForce(testMM), 0.001)
			})
		}
	}
}

func TestShortCurveIsNotMeasured(t *testing.T) {
	for endMM, reaches := range map[float64]bool{2.36: true, 2.361: true, 2.362: false, 2.9: false} {
		c := load(t, own(sweep(0.005, 3.3, endMM, 3.3)), curve.Options{})
		if reaches {
			wantForce(t, c, testMM, trueForce(testMM), 1e-4)
		} else if _, err := c.ForceAt(testMM); !errors.Is(err, curve.ErrNotMeasured) ||
			!strings.Contains(err.Error(), "stops short") {
			t.Errorf("a curve to %g mm gave %v", endMM, err)
		}
		if _, err := c.HeightAt(trueForce(2.3)); !errors.Is(err, curve.ErrNotMeasured) {
			t.Errorf("a curve to %g mm gave %v for a higher force", endMM, err)
		}
	}
}

func TestLastFullLoadingIsJudged(t *testing.T) {
	// The spring weakens after the first cycle; then come fatigue cycles and a cut-off one.
	points := sweep(0.01, 3.3, 1.8, 3.3)
	for _, p := range sweep(0.01, 3.3, 2.3, 3.0) {
		points = append(points, curve.Point{HeightMM: p.HeightMM, ForceN: 0.8 * p.ForceN})
	}
	c := load(t, own(append(points, sweep(0.01, 3.0, 2.3, 3.0, 2.3, 3.3, 2.6)...)), curve.Options{})
	wantForce(t, c, testMM, 0.8*trueForce(testMM), 1e-4)
	wantSaid(t, c, "5 loadings; number 2")
	near(t, "peak", c.PeakForceN, trueForce(1.8), 0.01)
}

func TestSetInTheFirstCycleLowersTheFreeHeight(t *testing.T) {
	points := sweep(0.01, 3.3, 1.8, 3.3)
	for _, p := range sweep(0.01, 3.4, 2.3) {
		points = append(points, curve.Point{HeightMM: p.HeightMM - 0.1, ForceN: p.ForceN})
	}
	text := export("Weg [mm],Kraft [N]", points,
		func(p curve.Point) (float64, float64) { return 3.3 - p.HeightMM, p.ForceN })
	c := load(t, text, curve.Options{FreeHeightMM: new(freeMM)})
	near(t, "free height", *c.FreeHeightMM, 3.1, 0.001)
	wantForce(t, c, testMM, trueForce(testMM+0.1), 0.001)
}

func TestBreakPastTheTestPointIsSeen(t *testing.T) {
	points := sweep(0.01, 3.3, 1.75, 1.8, 1.75)
	if load(t, own(points), curve.Options{}).Broken {
		t.Error("a whole spring counts as broken")
	}
	for i := 120; i < 150; i++ {
		points[i].ForceN /= 4
	}
	if !load(t, own(points), curve.Options{}).Broken {
		t.Error("the break was missed")
	}
}

func TestEarlierLoadingDoesNotStandInForOneWithoutForce(t *testing.T) {
	points := sweep(0.01, 3.3, 2.3, 3.3)
	for _, p := range sweep(0.01, 3.3, 2.3) {
		points = append(points, curve.Point{HeightMM: p.HeightMM})
	}
	if _, err := parse(own(points), disc(), curve.Options{}); err == nil ||
		!strings.Contains(err.Error(), "does not rise") {
		t.Errorf("got %v", err)
	}
}

func TestNoisyTravelSensor(t *testing.T) {
	for seed := range uint64(10) {
		random := rand.New(rand.NewPCG(seed, 2))
		text := export("Travel (mm),Load (N)", sweep(0.0005, 3.5, 2.25, 3.5), func(p curve.Point) (float64, float64) {
			return 3.5 - p.HeightMM + 0.002*random.NormFloat64(), p.ForceN + 5*random.NormFloat64()
		})
		c := load(t, text, curve.Options{FreeHeightMM: new(freeMM)})
		wantForce(t, c, testMM, trueForce(testMM), 0.002)
		if c.Broken {
			t.Errorf("seed %d: noise was taken for a break", seed)
		}
	}
}

func TestPreloadIsNotAnOffset(t *testing.T) {
	text := export("Travel (mm),Load (N)", sweep(0.002, 3.17, 2.3),
		func(p curve.Point) (float64, float64) { return 3.17 - p.HeightMM, p.ForceN })
	wantForce(t, load(t, text, curve.Options{FreeHeightMM: new(freeMM)}), testMM, trueForce(testMM), 0.001)
}

func TestHandTable(t *testing.T) {
	c := load(t, "Height (mm),Force (N)\n3.2,0\n2.64,2034\n2.36,2765\n1.8,3941\n", curve.Options{})
	wantForce(t, c, testMM, 2765, 1e-9)
	near(t, "free height", *c.FreeHeightMM, freeMM, 1e-9)
	if _, err := c.ForceAt(2.9); !errors.Is(err, curve.ErrNotMeasured) {
		t.Errorf("a chord across the bend gave %v", err)
	}
}

func TestExtensionSpringKeepsItsInitialTension(t *testing.T) {
	s := spec.Spec{
		Kind:         spec.Extension,
		FreeHeightMM: 40,
		Curve:        spec.Curve{{ForceN: 5}, {DeflectionMM: 30, ForceN: 65}},
		Checks:       []spec.Check{{HeightMM: 60}},
	}
	var points []curve.Point
	for i := range 2500 {
		stretch := float64(i)/100 - 2
		points = append(points, curve.Point{HeightMM: 40 + stretch, ForceN: max(0, min(500*stretch, 5+2*stretch))})
	}
	c, err := parse(own(points), s, curve.Options{})
	if err != nil {
		t.Fatal(err)
	}
	near(t, "free length", *c.FreeHeightMM, 40, 0.011)
	wantForce(t, c, 60, 45, 1e-6)
	if c, err = parse(own(points[300:]), s, curve.Options{}); err != nil || c.FreeHeightMM != nil {
		t.Errorf("without slack there is no free length; got %+v, %v", c, err)
	}
}

func TestThinnedCurveReadsBack(t *testing.T) {
	thinned := load(t, own(sweep(0.001, 4, 2.2)), curve.Options{}).Thinned()
	if len(thinned) != 40 {
		t.Fatalf("%d points, want 40", len(thinned))
	}
	c := load(t, own(thinned), curve.Options{})
	wantForce(t, c, testMM, trueForce(testMM), 2e-4)
	near(t, "free height", *c.FreeHeightMM, freeMM, 0.001)
}

func TestDoubtNamesAFlagThatSettlesIt(t *testing.T) {
	const heights, travel = "\n3.2,0\n2.8,1500\n2.36,2765\n", "\n0,0\n0.4,1500\n0.84,2765\n"
	free := new(freeMM)
	for _, c := range []struct {
		text, flag    string
		before, after curve.Options
	}{
		{text: "Travel (mm),Load (N)" + travel, flag: "--free-height", after: curve.Options{FreeHeightMM: free}},
		{text: "Height (mm),Load" + heights, flag: "--force-unit", after: curve.Options{ForceUnit: "N"}},
		{text: "Height,Load (N)" + heights, flag: "--length-unit", after: curve.Options{LengthUnit: "mm"}},
		{text: "Height (mm),Ch 2" + heights, flag: "--force", after: curve.Options{ForceColumn: "2", ForceUnit: "n"}},
		{text: "L1 (mm),Load (N)" + heights, flag: "--height", after: curve.Options{HeightColumn: "l1"}},
		{text: "Length (mm),Load (N)" + travel, flag: "--travel",
			after: curve.Options{TravelColumn: "length", FreeHeightMM: free}},
		{text: "height_mm,force_n\n2.36,2765\n2.8,1500\n3.2,0\n", flag: "--reverse",
			after: curve.Options{Reverse: true}},
		{text: "height_mm,force_n\n3.2,-100\n2.8,1400\n2.36,2665\n", flag: "--force-zero",
			after: curve.Options{ForceZero: new(-100.0)}},
		{"Travel (mm),Load (N)\n5.4,1500\n5.84,2765\n", "--touch",
			curve.Options{FreeHeightMM: free}, curve.Options{FreeHeightMM: free, Touch: new(5.0)}},
	} {
		t.Run(c.flag, func(t *testing.T) {
			if _, err := parse(c.text, disc(), c.before); err == nil || !strings.Contains(err.Error(), c.flag) {
				t.Errorf("got %v", err)
			}
			wantForce(t, load(t, c.text, c.after), testMM, 2765, 1e-6)
		})
	}
}

func FuzzCurve(f *testing.F) {
	f.Add([]byte{0, 0, 9, 0, 9, 20, 9, 20, 9, 20, 247, 236, 247, 236, 9, 20, 9, 20, 9, 20, 0, 1, 9, 20, 9, 90}, true)
	f.Fuzz(func(t *testing.T, steps []byte, travel bool) {
		text, opts := "height_mm,force_n\n", curve.Options{FrameNPerMM: new(1e5)}
		if travel {
			text, opts = "travel_mm,force_n\n", curve.Options{FreeHeightMM: new(freeMM)}
		}
		x, force := 3.3, 0.0
		for ; len(steps) > 1; steps = steps[2:] {
			x, force = x-float64(int8(steps[0]))/50, force+10*float64(int8(steps[1]))
			text += fmt.Sprintf("%.2f,%g\n", x, force)
		}
		c, err := parse(text, disc(), opts)
		if err != nil {
			return
		}
		forceN, _ := c.ForceAt(testMM)
		sum, _ := c.HeightAt(500)
		for _, p := range c.Thinned() {
			sum += p.ForceN + p.HeightMM
		}
		near(t, "zero times every figure", 0*(sum+forceN+c.PeakForceN), 0, 0)
	})
}

func BenchmarkCurve(b *testing.B) {
	for _, rows := range []int{10_000, 100_000, 1_000_000} {
		random := rand.New(rand.NewPCG(1, 1))
		text := export(
			"height_mm,force_n",
			sweep(1.25/float64(rows), 3.5, 2.25),
			func(p curve.Point) (float64, float64) {
				return p.HeightMM, p.ForceN + random.NormFloat64()
			},
		)
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			for b.Loop() {
				wantForce(b, load(b, text, curve.Options{}), testMM, trueForce(testMM), 0.001)
			}
		})
	}
}
