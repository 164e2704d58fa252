package hardware

import (
	"math"
	"testing"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/drivers/sim"
)

// reopen gives a new bench on the same machine, as each command makes one.
func reopen(t *testing.T, rig *Rig) *bench.Bench {
	t.Helper()
	_ = rig.Close() // It repeats the last fault.
	set, err := rig.Open()
	must(t, err)
	b, err := bench.New(set, bench.Config{
		CapacityN: 5000, CountsPerN: rig.wiring.ADC.Datasheet().CountsPerMVPerV * 2 / 5000, StiffnessNPerMM: 20_000,
		OpeningMM: 48,
	})
	must(t, err)
	return b
}

func TestReleaseLeavesTheOpenEndWhateverTheCellsOffset(t *testing.T) {
	for i, offsetN := range []float64{0, 30, -30, 150} {
		w := referenceWiring()
		w.Motion.Reversed = i%2 == 0
		rig, machine := emulate(w)
		machine.SetWeight(offsetN)
		wantError(t, reopen(t, rig).JogFree(t.Context(), 49, 400), "limit switch")
		if err := reopen(t, rig).Release(t.Context()); err != nil || machine.Wire().Motor.AtHome() {
			t.Errorf("offset %g N: at %g mm, %v", offsetN, machine.Truth().HeightMM, err)
		}
		// That was the home switch, which goes only to the Tic. This one goes to the GPIO line too.
		limits := rig.board.(*emulators).limits
		limits.place(true)
		if err := reopen(t, rig).Release(t.Context()); err != nil || limits.openEnd {
			t.Errorf("offset %g N, with the second contact: %v", offsetN, err)
		}
	}
}

func TestReleaseLeavesTheClosedEndWithoutALoad(t *testing.T) {
	for i, offsetN := range []float64{0, -30, 0} {
		w := referenceWiring()
		w.Motion.Reversed = i == 2
		rig, machine := emulate(w)
		machine.SetWeight(offsetN)
		rig.board.(*emulators).limits.place(false)
		if err := reopen(t, rig).Release(t.Context()); err != nil || machine.Truth().HeightMM < 3 {
			t.Errorf("offset %g N: at %g mm, %v", offsetN, machine.Truth().HeightMM, err)
		}
	}
}

func TestASwitchThatStrikesUnderLoadStaysPressedUntilItIsLeft(t *testing.T) {
	for _, controller := range []Controller{Tic, GRBL} {
		w := referenceWiring()
		w.Motion.Controller = controller
		rig, machine := emulate(w)
		wantError(t, reopen(t, rig).Jog(t.Context(), -3, 1000), "force limit")
		machine.Strike(sim.LimitSwitch)
		machine.Mend()
		wantError(t, reopen(t, rig).Jog(t.Context(), 1, 1000), "limit switch")
		must(t, reopen(t, rig).Release(t.Context()))
		if forceN := machine.Truth().ForceN; forceN != 0 {
			t.Errorf("%s: %g N are left", controller, forceN)
		}
		must(t, reopen(t, rig).Jog(t.Context(), 1, 1000))
	}
}

func TestReleaseSaysSoWhenTheTicBarsTheWayThatUnloads(t *testing.T) {
	rig, machine := emulate(referenceWiring())
	wantError(t, reopen(t, rig).Jog(t.Context(), -3, 1000), "force limit")
	rig.board.(*emulators).limits.place(true)
	before := machine.Truth()
	wantError(t, reopen(t, rig).Release(t.Context()), "still reads 10")
	if after := machine.Truth(); after.ForceN > before.ForceN {
		t.Errorf("the force rose from %g to %g N", before.ForceN, after.ForceN)
	}
}

func TestReleasePressesEmptyPlatensNoHarderThanAClosingJog(t *testing.T) {
	// Without an offset the limit wire is broken. With one, the release closes to take off what looks like a pull.
	for _, offsetN := range []float64{0, -30} {
		rig, machine := emulate(referenceWiring())
		machine.SetWeight(offsetN)
		must(t, reopen(t, rig).Jog(t.Context(), -1, 1000))
		b := reopen(t, rig)
		if e := rig.board.(*emulators); offsetN == 0 {
			e.limitWireCut = true
			e.showLimits()
			wantError(t, b.Release(t.Context()), "wire is probably broken")
		} else {
			must(t, b.Release(t.Context()))
		}
		// A jog stops at 2 % of the cell, and a rigid part may get 5 % and one step of 25 N more.
		if peakN := machine.Truth().PeakForceN + offsetN; math.Abs(peakN-115) > 20 ||
			machine.Truth().ForceN != 0 {
			t.Errorf("offset %g N: the cell felt %g N, and ends at %+v", offsetN, peakN, machine.Truth())
		}
	}
}

func TestTheBenchWaitsForTheWatchdogRelayBeforeItsFirstMove(t *testing.T) {
	for _, controller := range []Controller{Tic, GRBL} {
		w := referenceWiring()
		w.Motion.Controller = controller
		rig, machine := emulate(w)
		err := reopen(t, rig).JogFree(t.Context(), 1, 100)
		if heightMM := machine.Truth().HeightMM; err != nil || math.Abs(heightMM-3) > 0.002 {
			t.Errorf("%s: at %g mm, %v", controller, heightMM, err)
		}
	}
}
