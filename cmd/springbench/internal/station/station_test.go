package station

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/rig/physical"
	"github.com/springbench/springbench/cmd/springbench/internal/rig/simulated"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/drivers/sim"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func openStore(t *testing.T, dir string) *store.Store {
	db, err := store.Open(dir)
	check(t, err)
	t.Cleanup(func() { check(t, db.Close()) })
	return db
}

func newStation(t *testing.T, options simulated.Options) *Station {
	s, err := New(Options{Store: openStore(t, t.TempDir()), Bench: "b", Rig: simulated.New(options)})
	check(t, err)
	t.Cleanup(func() { check(t, s.Close()) })
	return s
}

func simulatorOf(s *Station) *simulated.Rig { return s.options.Rig.(*simulated.Rig) }

func truthOf(s *Station) (truth sim.Truth) {
	s.BetweenJobs(func() { truth, _ = simulatorOf(s).Truth() })
	return truth
}

func order(t *testing.T, steps string, count int) acceptance.Order {
	plan, err := config.ParsePlan("plan", []byte("spring = \"I-1-2-50x20x1.8x1.4 GOST 3057-90\"\nstep = ["+steps+"]"),
		config.Choices{})
	check(t, err)
	return acceptance.Order{Name: "B", Plan: plan, Serials: batches.Numbered(count)}
}

func startBatch(t *testing.T, s *Station, steps string, count int) *Job {
	_, err := s.OpenBatch("tester", order(t, steps, count))
	check(t, err)
	job, err := s.Run("tester", "B")
	check(t, err)
	return job
}

func await(t *testing.T, s *Station, what string, holds func(State) bool) State {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(2 * time.Millisecond) {
		if state := s.State(); holds(state) {
			return state
		}
	}
	t.Fatalf("no %s; the state is %+v", what, s.State())
	return State{}
}

func awaitPrompt(t *testing.T, s *Station, after int64) Prompt {
	t.Helper()
	isNew := func(state State) bool { return state.Prompt != nil && state.Prompt.ID > after }
	return *await(t, s, "prompt", isNew).Prompt
}

func TestNoRecordIsShownBeforeItIsStored(t *testing.T) {
	s := newStation(t, simulated.Options{})
	// Another connection sees only what has been committed.
	witness, shown := openStore(t, s.store.Dir()), 0
	s.OnRecord = func(record store.Stored) {
		shown++
		messages, err := witness.Outbox(0, 10)
		if err != nil || len(messages) < shown || string(messages[shown-1].Payload) != string(record.Payload) {
			t.Errorf("record %d is shown, and the outbox holds %d: %v", shown, len(messages), err)
		}
	}
	check(t, startBatch(t, s, `{kind = "force"}`, 3).Wait())
	if state := s.State(); shown != 4 || state.Passed != 3 || state.Progress != 1 || state.Activity != Idle {
		t.Errorf("%d records were shown, and the state is %+v", shown, state)
	}
}

func TestOnlyAnAnswerToTheOpenPromptWithTheGuardShutStartsAMove(t *testing.T) {
	var guardOpen atomic.Bool
	s := newStation(t, simulated.Options{Attended: true, OnSample: func(machine *sim.Rig) {
		state, _ := machine.Devices().Interlocks.Read()
		guardOpen.Store(state.GuardOpen)
	}})
	job := startBatch(t, s, `{kind = "force"}`, 2)
	first := awaitPrompt(t, s, 0)
	if _, err := s.Jog("other", 1, 0); !errors.Is(err, ErrBusy) {
		t.Errorf("a jog during a batch: %v", err)
	}
	check(t, s.Answer(first.ID, nil))
	second := awaitPrompt(t, s, first.ID)
	if err := s.Answer(first.ID, nil); err == nil || second.Serial != "2" {
		t.Errorf("a doubled answer: %v, at %+v", err, second)
	}

	check(t, simulatorOf(s).Strike(sim.GuardOpen))
	await(t, s, "open guard", func(State) bool { return guardOpen.Load() })
	check(t, s.Answer(second.ID, nil))
	if again := awaitPrompt(t, s, second.ID); !again.GuardOpen || s.State().Fault != nil {
		t.Errorf("with the guard open: %+v", s.State())
	}
	s.Stop()
	if err := job.Wait(); !errors.Is(err, context.Canceled) || s.State().Fault != nil {
		t.Errorf("a stop at a prompt, with the guard open: %v", err)
	}
}

func TestAFaultLatchesUntilTheOperatorClearsIt(t *testing.T) {
	s := newStation(t, simulated.Options{Speed: 2000})
	var types []string
	s.OnRecord = func(record store.Stored) { types = append(types, record.Type) }
	job := startBatch(t, s, `{kind = "hold", duration = "2h"}`, 1)
	held := await(t, s, "hold", func(state State) bool { return state.HeldS > 0 })
	if held.Progress <= 0 || held.TimeLeftS <= 0 || held.TimeLeftS > 5 || held.HoldS != 7200 {
		t.Errorf("during a hold of 3.6 s of wall time: %+v", held)
	}
	s.Halt()
	if fault, ok := errors.AsType[*bench.Fault](job.Wait()); !ok || fault.Code != bench.CodeHalted {
		t.Fatalf("after Halt: %v", job.Wait())
	}
	truth := truthOf(s)
	if _, err := s.Run("tester", "B"); err == nil || truth.ForceN < 2000 || truth.Moving ||
		fmt.Sprint(types) != "[spring event batch]" {
		t.Fatalf("a run after the fault: %v; the rig is %+v, and the records are %v", err, truth, types)
	}

	job, err := s.Recover("tester")
	check(t, err)
	check(t, job.Wait())
	if truth := truthOf(s); truth.ForceN != 0 || s.State().Fault != nil {
		t.Fatalf("after recovery: %+v, %+v", truth, s.State())
	}
	job, err = s.Run("tester", "B")
	check(t, err)
	check(t, job.Wait())
	// The hold went on from where it was cut off.
	if truth := truthOf(s); truth.Spring.Wear.HeldS < 7199 || truth.Spring.Wear.HeldS > 7205 {
		t.Errorf("the spring has truly been held for %g s", truth.Spring.Wear.HeldS)
	}
}

func TestStopUnloadsTheSpring(t *testing.T) {
	s := newStation(t, simulated.Options{Speed: 100})
	job := startBatch(t, s, `{kind = "fatigue"}`, 1)
	await(t, s, "cycling", func(state State) bool { return state.Cycles > 0 && len(s.Trace()) > 0 })
	s.Stop()
	err := job.Wait()
	if truth := truthOf(s); !errors.Is(err, context.Canceled) || truth.ForceN != 0 || truth.Moving ||
		s.State().Activity != Idle {
		t.Errorf("%v, with the rig %+v", err, truth)
	}
}

func TestSeveralProcessesMayEnterValuesAtOnce(t *testing.T) {
	const springs = 8
	dir := t.TempDir()
	db := openStore(t, dir)
	check(
		t,
		batches.NewService(db, "b").Open("tester", order(t, `{kind = "manual", items = ["appearance"]}`, springs), nil),
	)
	var people sync.WaitGroup
	for _, serial := range batches.Numbered(springs) {
		ledger := batches.NewService(openStore(t, dir), "b")
		people.Go(func() {
			entered := acceptance.Entered{
				Serial: serial,
				Values: []acceptance.Value{{Name: "appearance", Conforms: new(true)}},
			}
			if err := ledger.Enter("tester", "B", acceptance.Entry{Entered: &entered}); err != nil {
				t.Error(err)
			}
		})
	}
	people.Wait()
	records, err := db.Page(store.Filter{}, false, 100)
	if err != nil || len(records) != springs+1 || !strings.Contains(string(records[springs].Payload), `"accepted"`) {
		t.Errorf("%d records, %v; want one for each spring and one for the batch", len(records), err)
	}
}

func TestOnlyAValidCalibrationLetsARealRigTest(t *testing.T) {
	s := newStation(t, simulated.Options{StoredCalibration: true})
	var made []*store.Calibration
	for _, kind := range []store.CalibrationKind{store.Force, store.Length, store.Frame} {
		job, calibration, err := s.Calibrate("tester", CalibrationRequest{Kind: kind})
		check(t, err)
		check(t, job.Wait())
		made = append(made, calibration)
	}
	// This disc suits the reference rig's first cell.
	plan, err := config.PlanFor("I-1-2-25x10x1.4x0.55", config.Choices{})
	check(t, err)
	batch, day := acceptance.Order{Name: "B", Plan: plan, Serials: batches.Numbered(1)}, 24*time.Hour.Milliseconds()
	for want, change := range map[string]func(*store.Calibration){
		"":                  func(*store.Calibration) {},
		"expired on":        func(c *store.Calibration) { c.ExpiresMS = c.MadeMS - day },
		"set the date":      func(c *store.Calibration) { c.MadeMS += day },
		"other settings":    func(c *store.Calibration) { c.Setup = "steps of 1 mm" },
		"on which it rests": func(c *store.Calibration) { c.BasedOn = []string{"an older one", c.BasedOn[1]} },
	} {
		frame := *made[2]
		change(&frame)
		check(t, s.store.AddCalibrations(&frame))
		if preview, err := s.Preview(batch); err != nil || !strings.Contains(preview.Refusal, want) ||
			(want == "") != (preview.Refusal == "") {
			t.Errorf("refused with %q, %v; want %q", preview.Refusal, err, want)
		}
	}

	// What was calibrated in a simulation never holds for the real rig.
	machine, err := s.options.Rig.Describe(nil)
	check(t, err)
	realRig := &Station{
		Service: s.Service,
		store:   s.store,
		options: Options{Bench: "b", Rig: physical.New(machine.Config)},
	}
	if preview, err := realRig.Preview(batch); err != nil || !strings.Contains(preview.Refusal, "is missing") {
		t.Errorf("the real rig: %q, %v", preview.Refusal, err)
	}
	if holds, err := realRig.Preview(order(t, `{kind = "setting"}`, 1)); err != nil || holds.FixtureTimeS != 12*3600 {
		t.Errorf("on a real rig, setting must go to a fixture unless the plan says otherwise: %+v, %v", holds, err)
	}
}
