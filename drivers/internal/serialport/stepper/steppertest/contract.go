package steppertest

import (
	"errors"
	"math"
	"testing"
	"time"

	"github.com/springbench/springbench/drivers"
)

// Builder makes a rig with Options and opens it.
type Builder func(t *testing.T, reversed bool) *Rig

// Contract runs the scenarios that every axis must pass, wired in both directions.
func Contract(t *testing.T, build Builder) {
	for _, scenario := range []struct {
		name string
		run  func(*testing.T, *Rig)
	}{
		{"single steps", singleSteps}, {"bad moves", badMoves}, {"stop wins", stopWins},
		{"speeds", speeds}, {"unplugged", unplugged}, {"brown-out", brownOut}, {"limit switch", limitSwitch},
		{"pause at rest", pauseAtRest}, {"close", closeInMidMove}, {"reopen", reopenInMidMove},
		{"homing", homing}, {"no home switch", noHomeSwitch}, {"homing abandoned", homingAbandoned}, {"hold", hold},
	} {
		t.Run(scenario.name, func(t *testing.T) {
			scenario.run(t, build(t, false))
			scenario.run(t, build(t, true))
		})
	}
	t.Run("move bound", func(t *testing.T) { MoveBound(t, build) })
}

func singleSteps(t *testing.T, r *Rig) {
	for _, want := range []int64{-1, -2, -1, -1, 0, 1} {
		if r.Go(t, float64(want)*StepMM); r.Motor.Steps != want {
			t.Fatalf("at step %d, want %d", r.Motor.Steps, want)
		}
		Must(t, r.Axis.Stop())
	}
}

func badMoves(t *testing.T, r *Rig) {
	for _, move := range [][2]float64{{21, 1}, {-21, 1}, {math.NaN(), 1}, {1, 0}, {1, math.NaN()}} {
		if r.Axis.MoveTo(move[0], move[1]) == nil {
			t.Errorf("MoveTo%v was accepted", move)
		}
	}
	r.Go(t, 0)
}

// stopWins checks that Stop works at every moment of a move's start, which is where the races are.
func stopWins(t *testing.T, r *Rig) {
	for samples := range 30 {
		from := r.Motor.Steps
		for i := range samples + 1 {
			Must(t, r.Run(r.Period))
			Must(t, r.Axis.MoveTo(float64(from)*StepMM-5-float64(i)*StepMM, 2))
		}
		atStop := r.Motor.Steps
		Must(t, r.Axis.Stop())
		state, err := r.Settle(t)
		Must(t, err)
		// 2 mm/s for 50 ms and the braking distance, twice if a cancel has to be repeated.
		if after := float64(atStop-r.Motor.Steps) * StepMM; after > 0.3 || steps(state.PositionMM) != r.Motor.Steps {
			t.Fatalf("went %g mm after Stop, and reports %g mm at step %d", after, state.PositionMM, r.Motor.Steps)
		}
	}
}

func speeds(t *testing.T, r *Rig) {
	for _, c := range []struct{ boundMM, askedMMPerS, leastMMPerS float64 }{
		{0.01, 5, 0.05}, {0.1, 5, 0.6}, {0.3, 0.5, 0.45}, {0.1, 0.02, 0.018},
	} {
		got := MeanSpeed(t, r, c.boundMM, c.askedMMPerS)
		t.Logf("lag %v, move bound %g mm, asked %g mm/s: %.3f mm/s", r.Axis.Mechanics().Lag, c.boundMM, c.askedMMPerS,
			got)
		if got < c.leastMMPerS || got > c.askedMMPerS {
			t.Errorf("%g mm/s within a move bound of %g mm, want %g to %g", got, c.boundMM, c.leastMMPerS,
				c.askedMMPerS)
		}
		Must(t, r.Axis.Stop())
		_, err := r.Settle(t)
		Must(t, err)
	}
}

func underWay(t *testing.T, r *Rig) {
	t.Helper()
	Must(t, r.Axis.MoveTo(-10, 2))
	Must(t, r.Run(300*time.Millisecond))
}

// expectFault checks the cause, that it latches, and that the axis ends standing and holding.
func expectFault(t *testing.T, r *Rig, within time.Duration, want error) {
	t.Helper()
	if err := r.Run(within); !errors.Is(err, want) {
		t.Fatalf("got %v, want %v", err, want)
	}
	r.Motor.Timeline.Sleep(10 * time.Second)
	_, stateErr := r.Axis.State()
	if moveErr := r.Axis.MoveTo(0, 1); !errors.Is(stateErr, want) || !errors.Is(moveErr, want) {
		t.Errorf("the fault did not latch: %v, %v", stateErr, moveErr)
	}
	if r.Device.Moving() || !r.Motor.On {
		t.Errorf("moving %t, torque %t", r.Device.Moving(), r.Motor.On)
	}
}

func unplugged(t *testing.T, r *Rig) {
	underWay(t, r)
	r.Device.Unplug()
	expectFault(t, r, 270*time.Millisecond, drivers.ErrSilent)
}

func brownOut(t *testing.T, r *Rig) {
	underWay(t, r)
	r.Device.BrownOut()
	at := r.Motor.Steps
	expectFault(t, r, 300*time.Millisecond, drivers.ErrRestarted)
	if r.Open(t); r.Motor.Steps != at {
		t.Errorf("moved %d steps after the restart", r.Motor.Steps-at)
	}
	r.Device.BrownOut()
	r.Motor.Timeline.Sleep(5 * time.Second)
	expectFault(t, r, 300*time.Millisecond, drivers.ErrRestarted)
}

func limitSwitch(t *testing.T, r *Rig) {
	r.Motor.HomeAt = steps(0.5)
	drops := r.Motor.Drops
	Must(t, r.Axis.MoveTo(5, 1))
	expectFault(t, r, time.Second, drivers.ErrLimitSwitch)
	if r.Motor.Steps > steps(0.7) || r.Motor.Drops != drops {
		t.Errorf("stopped at step %d, torque dropped %d times", r.Motor.Steps, r.Motor.Drops-drops)
	}
	r.Open(t).Go(t, -1)
}

func pauseAtRest(t *testing.T, r *Rig) {
	for i, pause := range []int{880, 950, 1000, 1010, 5000, 60000} {
		r.Motor.Timeline.Sleep(time.Duration(pause) * time.Millisecond)
		Must(t, r.Run(time.Duration(i%3)*r.Period))
		if r.Go(t, -float64(i+1)/10); r.Motor.Steps != steps(-float64(i+1)/10) {
			t.Fatalf("at step %d after a pause of %d ms", r.Motor.Steps, pause)
		}
	}
}

func closeInMidMove(t *testing.T, r *Rig) {
	drops := r.Motor.Drops
	underWay(t, r)
	Must(t, r.Axis.Close())
	r.Motor.Timeline.Sleep(10 * time.Second)
	if _, err := r.Axis.State(); err == nil || r.Motor.Steps < steps(-1) || r.Motor.Drops != drops {
		t.Errorf("after Close: step %d, torque dropped %d times, error %v", r.Motor.Steps, r.Motor.Drops-drops, err)
	}
}

func reopenInMidMove(t *testing.T, r *Rig) {
	drops := r.Motor.Drops
	for _, pause := range []time.Duration{0, 1500 * time.Millisecond} {
		Must(t, r.Axis.MoveTo(-19, 1))
		Must(t, r.Run(300*time.Millisecond))
		r.Motor.Timeline.Sleep(pause)
		at := r.Open(t).Motor.Steps
		Must(t, r.Run(time.Second))
		if r.Go(t, 0); r.Motor.Steps != at || at < steps(-10) || r.Motor.Drops != drops {
			t.Fatalf("opened at step %d, now at %d, torque dropped %d times", at, r.Motor.Steps, r.Motor.Drops-drops)
		}
	}
}

func homing(t *testing.T, r *Rig) {
	r.Motor.HomeAt = steps(3)
	before := r.Axis.Mechanics()
	Must(t, r.Axis.StartHoming())
	state, err := r.Settle(t)
	Must(t, err)
	home, after := r.Motor.Steps, r.Axis.Mechanics()
	if state.PositionMM != 0 || r.Motor.AtHome() || home < steps(2) || before.MaxMM != 20 || after.MaxMM != 0 ||
		after.MinMM != -20 {
		t.Fatalf("homed to %g mm at step %d; limits went from %+v to %+v", state.PositionMM, home, before, after)
	}
	if r.Go(t, -1); r.Motor.Steps != home-steps(1) {
		t.Errorf("1 mm below home is step %d, and home %d", r.Motor.Steps, home)
	}
	r.Go(t, 0)
}

func noHomeSwitch(t *testing.T, r *Rig) {
	Must(t, r.Axis.StartHoming())
	_, err := r.Settle(t)
	r.Motor.Timeline.Sleep(2 * time.Second)
	if err == nil || r.Device.Moving() || r.Motor.Steps > steps(30) || !r.Motor.On {
		t.Errorf("error %v at step %d, moving %t, torque %t", err, r.Motor.Steps, r.Device.Moving(), r.Motor.On)
	}
}

func homingAbandoned(t *testing.T, r *Rig) {
	drops := r.Motor.Drops
	Must(t, r.Axis.StartHoming())
	Must(t, r.Run(500*time.Millisecond))
	Must(t, r.Axis.Stop())
	state, err := r.Settle(t)
	Must(t, err)
	at := r.Motor.Steps
	r.Go(t, state.PositionMM-1)
	if at <= 0 || at > steps(3) || r.Motor.Steps != at-steps(1) || r.Motor.Drops != drops ||
		r.Axis.Mechanics().MaxMM == 0 {
		t.Errorf("stopped at step %d, then went to %d; torque dropped %d times", at, r.Motor.Steps, r.Motor.Drops-drops)
	}
}

func hold(t *testing.T, r *Rig) {
	r.Go(t, -1)
	r.Period = time.Second / 20
	var err error
	if allocations := testing.AllocsPerRun(10, func() { err = r.Run(time.Minute) }); allocations > 0 || err != nil {
		t.Errorf("%g allocations a minute, error %v", allocations, err)
	}
}
