package mark10

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/plant"
	"github.com/springbench/springbench/drivers/internal/serialport"
	"github.com/springbench/springbench/drivers/internal/serialport/ptytest"
)

var mode = serialport.Mode{Baud: 115200}

// emulate gives a gauge whose user has switched the unit off and inverted the sign.
func emulate(forceN *float64) *Emulator {
	config := EmulatorConfig{Baud: mode.Baud, CapacityLbF: 500, ResolutionN: 0.5, NoUnits: true, Inverted: true}
	return NewEmulator(&plant.Timeline{}, func() float64 { return *forceN }, config)
}

func open(t *testing.T, port serialport.Port, clock plant.Clock) *Gauge {
	t.Helper()
	g, err := Open(port, clock)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func expect(t *testing.T, g drivers.Gauge, wantN float64) {
	t.Helper()
	if got, err := g.ForceN(); got != wantN || err != nil {
		t.Fatalf("got %g N, %v; want %g N", got, err, wantN)
	}
}

func TestReadsNewtonsForHours(t *testing.T) {
	forceN := 1234.4
	e := emulate(&forceN)
	g := open(t, e.Connect(mode), e.timeline)
	expect(t, g, 1234.5)
	e.timeline.Sleep(3 * time.Hour)
	forceN = -20
	expect(t, g, -20)
	if id := g.Identity(); id.Model != "M5-500" || id.Serial != "EMULATED" || math.Abs(id.CapacityN-2224.1) > 0.1 {
		t.Errorf("identity %+v", id)
	}
}

func TestLoneDamagedReplyChangesNothing(t *testing.T) {
	forceN := 1234.5
	e := emulate(&forceN)
	for range 100 {
		e.Garble(1)
		g := open(t, e.Connect(mode), e.timeline)
		e.Garble(1)
		expect(t, g, forceN)
	}
}

func TestTheTailOfAPausedReplyIsNeverAForce(t *testing.T) {
	forceN := 1234.5
	for pause := 100 * time.Millisecond; pause < 2*time.Second; pause += 50 * time.Millisecond {
		for replies := 1; replies <= 6; replies++ {
			e := emulate(&forceN)
			g := open(t, e.Connect(mode), e.timeline)
			e.Pause(replies, pause)
			// A gauge that pauses for over a second may count as silent.
			if got, err := g.ForceN(); err == nil && got != forceN || err != nil && pause <= time.Second {
				t.Fatalf("%d replies paused for %v: got %g N, %v", replies, pause, got, err)
			}
		}
	}
}

func TestFaultsLatch(t *testing.T) {
	var forceN float64
	for want, trouble := range map[string]func(*Emulator){
		drivers.ErrSilent.Error():    (*Emulator).Unplug,
		drivers.ErrRestarted.Error(): (*Emulator).BrownOut,
		"overloaded":                 func(*Emulator) { forceN = 4000 },
	} {
		forceN = 100
		e := emulate(&forceN)
		g := open(t, e.Connect(mode), e.timeline)
		trouble(e)
		_, first := g.ForceN()
		forceN = 100
		if _, err := g.ForceN(); first == nil || !errors.Is(err, first) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v and then %v, want %q", first, err, want)
		}
	}
}

func TestGuideExamples(t *testing.T) {
	if got, ok := parseReading("4.285 N"); got != 4.285 || !ok {
		t.Errorf("got %g, %t", got, ok)
	}
	for _, answer := range []string{"-18.78 lbF", "4.285", "4.285 kN", "*10", "NaN N", "1e3 N"} {
		if _, ok := parseReading(answer); ok {
			t.Errorf("%q passed for newtons", answer)
		}
	}
	if small, unknown := capacityN("M5-012"), capacityN("7i"); math.Abs(small-0.534) > 0.001 || unknown != 0 {
		t.Errorf("capacities %g and %g", small, unknown)
	}
}

func TestOnPseudoTerminal(t *testing.T) {
	forceN := 42.5
	e := emulate(&forceN)
	server := ptytest.Serve(t, e.timeline, e.Connect(mode))
	expect(t, open(t, server.Open(t), server), 42.5)
}

func FuzzParseReading(f *testing.F) {
	f.Add("4.285 N")
	f.Add("-Inf N")
	f.Fuzz(func(t *testing.T, answer string) {
		got, ok := parseReading(answer)
		if ok && (!(math.Abs(got) < 1e6) || math.Signbit(got) != strings.Contains(answer, "-")) {
			t.Errorf("%q was read as %g", answer, got)
		}
	})
}
