package station

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/cmd/springbench/internal/rig"
	"github.com/springbench/springbench/cmd/springbench/internal/rig/simulated"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/sim"
)

func TestAFaultStaysLatchedInTheNextProcess(t *testing.T) {
	db := openStore(t, t.TempDir())
	open := func(options simulated.Options) *Station {
		s, err := New(Options{Store: db, Bench: "b", Rig: simulated.New(options)})
		check(t, err)
		return s
	}
	faults := []config.FaultScenario{{Kind: sim.EmergencyStop, AtForceN: 1000}}
	first := open(
		simulated.Options{Setup: simulated.Setup{Scenario: config.Scenario{Faults: faults}}, ScenarioGiven: true})
	if err := startBatch(t, first, `{kind = "force"}`, 1).Wait(); err == nil {
		t.Fatal("the emergency stop has not struck")
	}
	check(t, first.Close())

	second := open(simulated.Options{})
	_, runErr := second.Run("tester", "B")
	_, jogErr := second.Jog("tester", 1, 0)
	_, _, calibrateErr := second.Calibrate("tester", CalibrationRequest{Kind: store.Force})
	_, _, doctorErr := second.Doctor("tester", "")
	for _, err := range []error{runErr, jogErr, calibrateErr, doctorErr} {
		if !errors.As(err, new(Latched)) {
			t.Errorf("a job that moves the rig: %v", err)
		}
	}
	job, err := second.Connect()
	check(t, errors.Join(err, job.Wait()))
	if state := second.State(); state.Activity != Faulted || state.Fault.Code != bench.CodeEmergencyStop {
		t.Errorf("the next process shows %+v", state)
	}
	job, err = second.Recover("tester")
	check(t, errors.Join(err, job.Wait(), second.Close()))

	third := open(simulated.Options{})
	job, err = third.Run("tester", "B")
	check(t, err)
	check(t, errors.Join(job.Wait(), third.Close()))
}

func TestAFaultDuringTheLastWriteIsNotLost(t *testing.T) {
	s := newStation(t, simulated.Options{Attended: true})
	s.OnRecord = func(record store.Stored) {
		if record.Type != acceptance.TypeBatch {
			return
		}
		// The write that finishes the batch does not return until the loop beside it has met the fault.
		check(t, simulatorOf(s).Strike(sim.EmergencyStop))
		for deadline := time.Now().Add(time.Minute); !s.bench.Load().Live().Stale && time.Now().Before(deadline); {
			time.Sleep(time.Millisecond)
		}
	}
	job := startBatch(t, s, `{kind = "force"}`, 1)
	check(t, s.Answer(awaitPrompt(t, s, 0).ID, nil))
	err := job.Wait()
	latched, storeErr := s.store.LatchedFault(true)
	if state := s.State(); err == nil || state.Activity != Faulted || latched == nil || storeErr != nil {
		t.Errorf("the job ended with %v, the state is %+v, and the store has %v, %v", err, state, latched, storeErr)
	}
}

func TestTheStateIsNotFaultWhileTheJobStillHoldsTheRig(t *testing.T) {
	faults := []config.FaultScenario{{Kind: sim.EmergencyStop, AtForceN: 1000}}
	s := newStation(t,
		simulated.Options{Setup: simulated.Setup{Scenario: config.Scenario{Faults: faults}}, ScenarioGiven: true})
	var atTheEvent Activity
	s.OnRecord = func(record store.Stored) {
		if record.Type == acceptance.TypeEvent {
			atTheEvent = s.State().Activity
		}
	}
	err := startBatch(t, s, `{kind = "force"}`, 1).Wait()
	if after := s.State().Activity; err == nil || atTheEvent == "" || atTheEvent == Faulted || after != Faulted {
		t.Errorf("the state was %q as the fault was stored, and %q after the job (%v)", atTheEvent, after, err)
	}
}

func TestAJogReportsTheLimitThatItKept(t *testing.T) {
	job, err := newStation(t, simulated.Options{}).Jog("tester", -10, 99_999)
	check(t, err)
	// That is 93 % of the reference rig's 5 kN cell.
	if err = job.Wait(); err == nil || !strings.Contains(err.Error(), "(4650 N)") {
		t.Errorf("got %v", err)
	}
}

// lamps stands in for a rig's panel, and notes each verdict lamp that is lit.
type lamps struct {
	*simulated.Rig
	lit []drivers.Lamp
}

func (l *lamps) Connect(batch *rig.Batch) (*rig.Connection, error) {
	connection, err := l.Rig.Connect(batch)
	if err == nil {
		connection.Devices.Panel = l
	}
	return connection, err
}

func (*lamps) StartPressed() (bool, error) { return false, nil }

func (l *lamps) Show(lamp drivers.Lamp) error {
	if lamp != drivers.LampOff {
		l.lit = append(l.lit, lamp)
	}
	return nil
}

func TestThePassLampWaitsForTheSpringsVerdict(t *testing.T) {
	const pass, fail = drivers.LampPass, drivers.LampFail
	for steps, want := range map[string][]drivers.Lamp{
		// Setting is the last step here, but a break of the second spring has the first set again.
		`{kind = "setting"}`: {fail, pass},
		`{kind = "force"}`:   {pass, pass},
	} {
		springs := []config.SpringScenario{{Serial: "1"}, {Serial: "2", BreaksAfterHoldS: new(100.0)}}
		panel := &lamps{
			Rig: simulated.New(simulated.Options{Setup: simulated.Setup{Scenario: config.Scenario{Springs: springs}}}),
		}
		s, err := New(Options{Store: openStore(t, t.TempDir()), Bench: "b", Rig: panel})
		check(t, err)
		check(t, errors.Join(startBatch(t, s, steps, 2).Wait(), s.Close()))
		if !slices.Equal(panel.lit, want) {
			t.Errorf("%s lit %v; want %v", steps, panel.lit, want)
		}
	}
}

func TestAStopInAHotHoldWarnsOfTheHeat(t *testing.T) {
	var s *Station
	s = newStation(t, simulated.Options{OnSample: func(machine *sim.Rig) {
		if spring := machine.Truth().Spring; spring != nil && spring.Wear.HeldS > 3000 {
			s.Stop()
		}
	}})
	err := startBatch(t, s, `{kind = "hold", duration = "2h", temperature_c = 150}`, 1).Wait()
	var reason string
	check(t, s.store.EachSpring("B", func(r *acceptance.SpringRecord) error {
		reason = r.Reason
		return nil
	}))
	state := s.State()
	if !errors.Is(err, context.Canceled) || state.HotC < 140 || state.HotMessage == nil ||
		!strings.Contains(reason, "do not touch") {
		t.Errorf("%v; the state is %+v, and the record says %q", err, state, reason)
	}
}
