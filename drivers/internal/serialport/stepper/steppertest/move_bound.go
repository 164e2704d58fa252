package steppertest

import (
	"math/rand/v2"
	"testing"
	"time"
)

// MoveBound drives rigs as the bench does, at random but from fixed seeds. The axis
// must never pass its target, must obey Stop, keep its torque and tell the truth.
func MoveBound(t *testing.T, build Builder) {
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 0))
		w := walk{t: t, seed: seed, random: random, Rig: build(t, seed%2 == 1), noisy: seed%4 >= 2}
		drops := w.Motor.Drops
		for range 8 {
			w.Period = time.Second / time.Duration([]int{10, 20, 40, 80, 350}[random.IntN(5)])
			w.move()
			w.stop()
		}
		w.move()
		// The host dies.
		w.Motor.Timeline.Sleep(time.Minute)
		w.checkSteps()
		if w.Device.Moving() || !w.Motor.On || w.Motor.Drops != drops {
			t.Fatalf("seed %d: moving %t, torque %t, dropped %d times", seed, w.Device.Moving(), w.Motor.On,
				w.Motor.Drops-drops)
		}
	}
}

type walk struct {
	*Rig
	t      *testing.T
	seed   uint64
	random *rand.Rand
	noisy  bool

	direction, target, reported, last int64
	moving                            bool
	garbledAt                         time.Duration
}

func (w *walk) move() {
	w.direction, w.target = int64(2*w.random.IntN(2)-1), w.reported
	bound := []int64{1, 2, 4, 40, 120}[w.random.IntN(5)]
	speed := []float64{0.03, 0.5, 5}[w.random.IntN(3)]
	from, start := w.reported, w.Motor.Timeline.Now()
	for end := start + time.Duration(w.random.IntN(900))*time.Millisecond; ; {
		if next := w.reported + w.direction*bound; w.direction*(next-w.target) > 0 {
			w.target = next
			Must(w.t, w.Axis.MoveTo(float64(next)*StepMM, speed))
		}
		if w.Motor.Timeline.Now() >= end {
			break
		}
		w.sample()
	}
	took := w.Motor.Timeline.Now() - start
	travelMM := float64(w.direction*(w.Motor.Steps-from)) * StepMM
	if travelMM > speed*took.Seconds()+StepMM || took > 600*time.Millisecond && travelMM == 0 {
		w.t.Fatalf("seed %d: %g mm in %v at %g mm/s", w.seed, travelMM, took, speed)
	}
}

func (w *walk) stop() {
	Must(w.t, w.Axis.Stop())
	for deadline := w.Motor.Timeline.Now() + time.Second; ; {
		if w.sample(); !w.moving {
			break
		}
		if w.Motor.Timeline.Now() > deadline {
			w.t.Fatalf("seed %d: still moving a second after Stop", w.seed)
		}
	}
	w.target = w.reported
	for range w.random.IntN(20) {
		w.sample()
	}
}

func (w *walk) checkSteps() {
	if w.direction*(w.Motor.Steps-w.target) > 0 || w.direction*(w.Motor.Steps-w.last) < 0 {
		w.t.Fatalf("seed %d: went from step %d to %d, with the target at %d", w.seed, w.last, w.Motor.Steps, w.target)
	}
	w.last = w.Motor.Steps
}

func (w *walk) sample() {
	if now := w.Motor.Timeline.Now(); w.noisy && now > w.garbledAt+600*time.Millisecond && w.random.IntN(4) == 0 {
		w.garbledAt = now
		w.Device.Garble(1)
	}
	state, err := w.Sample()
	if err != nil {
		w.t.Fatalf("seed %d: %v", w.seed, err)
	}
	w.checkSteps()
	w.reported, w.moving = steps(state.PositionMM), state.Moving
	age := w.Axis.Mechanics().Lag + w.Period
	if w.noisy {
		age += 2 * w.Period
	}
	switch {
	case w.direction*(w.reported-w.Motor.Steps) > 0:
		w.t.Fatalf("seed %d: reported step %d is ahead of %d", w.seed, w.reported, w.Motor.Steps)
	case !w.moving && (w.reported != w.Motor.Steps || w.Device.Moving()):
		w.t.Fatalf("seed %d: said to stand at step %d, but is at %d, moving %t", w.seed, w.reported, w.Motor.Steps,
			w.Device.Moving())
	case w.reported != w.Motor.Steps && !w.visited(age):
		w.t.Fatalf("seed %d: reported step %d is older than %v", w.seed, w.reported, age)
	}
}

// visited reports whether the motor was at the reported step within age.
func (w *walk) visited(age time.Duration) bool {
	trail := w.Motor.trail
	for i := len(trail) - 1; i >= 0 && trail[i].at >= w.Motor.Timeline.Now()-age; i-- {
		if trail[i].before == w.reported {
			return true
		}
	}
	return false
}

// MeanSpeed closes the platens for two seconds within a move bound, and returns the speed in mm/s.
func MeanSpeed(t *testing.T, r *Rig, boundMM, speedMMPerS float64) float64 {
	t.Helper()
	const span = 2 * time.Second
	from, target := r.Motor.Steps, 1.0
	for range span / r.Period {
		state, err := r.Sample()
		Must(t, err)
		if next := state.PositionMM - boundMM; next < target {
			target = next
			Must(t, r.Axis.MoveTo(target, speedMMPerS))
		}
	}
	return float64(from-r.Motor.Steps) * StepMM / span.Seconds()
}
