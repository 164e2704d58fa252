package simulation_test

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/config/simulation"
	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/sim"
)

var stopsPerCase = flag.Int("stops", 4, "samples of each run at which each way of stopping is tried; 0 for all")

// stopWay is a way in which a run is interrupted.
type stopWay string

const (
	byStop          stopWay = "Stop"
	byEmergencyStop stopWay = "emergency stop"
	// After a power cut the step goes on from the last progress that it reported. A station stores that only now
	// and then, so the other extreme is tried too: nothing but the milestones.
	byPowerCut      stopWay = "power cut"
	byEarlyPowerCut stopWay = "power cut with only the milestones stored"
)

// TestStops interrupts short runs at single samples, and takes them up again as an operator would.
func TestStops(t *testing.T) {
	for i, c := range stopCases() {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			sweep := newStopSweep(t, c)
			whole := sweep.try("", 0)
			if whole.problem != nil {
				t.Fatalf("with no interruption: %v", whole.problem)
			}
			random, tried := rand.New(rand.NewPCG(uint64(i), 13)), 0
			for _, way := range []stopWay{byStop, byEmergencyStop, byPowerCut, byEarlyPowerCut} {
				samples := random.Perm(whole.samples)
				if *stopsPerCase > 0 {
					samples = samples[:min(*stopsPerCase, len(samples))]
				}
				sweep.tryAll(way, samples)
				tried += len(samples)
			}
			t.Logf("%d stops in a run of %d samples", tried, whole.samples)
		})
	}
}

// stopSweep is what the runs of one case share.
type stopSweep struct {
	*testing.T
	stopCase
	options     simulation.Options
	calibration bench.Calibration
}

func newStopSweep(t *testing.T, c stopCase) *stopSweep {
	s := &stopSweep{T: t, stopCase: c}
	s.options.Plan = c.plan(t)
	s.options.Scenario.Springs = []config.SpringScenario{c.spring}
	if c.step == hotHold {
		// The oven cools sooner in a cold room.
		s.options.Scenario.AmbientC = new(-20.0)
	}
	first := must(simulation.New(s.options))(t)
	if err := first.Start(t.Context()); err != nil {
		t.Fatal(err)
	}
	s.calibration = first.Bench.Instrument().Calibration
	return s
}

func (s *stopSweep) tryAll(way stopWay, samples []int) {
	var wrong []int
	var example error
	for _, sample := range samples {
		if problem := s.try(way, sample).problem; problem != nil {
			wrong, example = append(wrong, sample), problem
		}
	}
	if len(wrong) > 0 {
		s.Errorf("%s goes wrong at %d of %d samples; at sample %d: %v",
			way, len(wrong), len(samples), wrong[len(wrong)-1], example)
	}
}

// stoppedRun is one run with one interruption. It stands between the bench and its load cell to count the samples.
type stoppedRun struct {
	*stopSweep
	*simulation.Simulation
	drivers.ForceSensor
	batch *acceptance.Batch

	way      stopWay
	stopAt   int
	samples  int
	counting bool
	cancel   func()
	// dead says that the power is off, so that nothing more is stored.
	dead bool

	// checkpoint is the JSON of the unfinished step, and last is the spring's latest record.
	checkpoint []byte
	last       *acceptance.SpringRecord
	problem    error
}

func (s *stopSweep) try(way stopWay, sample int) *stoppedRun {
	r := &stoppedRun{stopSweep: s, Simulation: must(simulation.New(s.options))(s), way: way, stopAt: sample}
	order := acceptance.Order{Name: "stops", Plan: s.options.Plan, Serials: []string{"1"}, Simulated: true}
	r.batch = must(acceptance.NewBatch(order))(s)
	if r.problem = r.finish(); r.problem == nil {
		r.problem = r.check()
	}
	return r
}

func (r *stoppedRun) Next() (drivers.Conversion, error) {
	if r.counting {
		if r.samples == r.stopAt {
			r.interrupt()
		}
		r.samples++
	}
	return r.ForceSensor.Next()
}

func (r *stoppedRun) interrupt() {
	switch r.way {
	case byStop:
		r.cancel()
	case byEmergencyStop:
		r.Machine.Strike(sim.EmergencyStop)
	case byPowerCut, byEarlyPowerCut:
		r.dead = true
		r.Machine.Strike(sim.ControllerReset)
	}
}

// powerUp is what a new process and its operator do: release the load, empty the rig and find the datum.
func (r *stoppedRun) powerUp() (err error) {
	ctx := r.Context()
	r.Machine.Mend()
	r.Devices, r.dead = r.Machine.Devices(), false
	r.ForceSensor, r.Devices.Force = r.Devices.Force, r
	if err := r.SetRate(drivers.Fast); err != nil {
		return err
	}
	if r.Bench, err = bench.New(r.Devices, r.Rig.Bench()); err != nil {
		return err
	}
	r.Bench.Use(r.calibration)
	if err := r.Bench.Release(ctx); err != nil {
		return err
	}
	r.TakeOut()
	if frame := r.calibration.Frame; frame.Direction == bench.Pull {
		err = r.Bench.Jog(ctx, frame.GaugeMM-1-r.Machine.Truth().HeightMM, r.Rig.Cell.CapacityN/50)
		if err = errors.Join(err, r.Machine.FitLink(frame.GaugeMM)); err != nil {
			return err
		}
	}
	defer r.Machine.Empty()
	return r.Bench.FindDatum(ctx)
}

// finish takes the batch to its end, through the interruption.
func (r *stoppedRun) finish() error {
	if err := r.powerUp(); err != nil {
		return fmt.Errorf("starting: %w", err)
	}
	askedForSpring := false
	for turn := 0; len(r.batch.Tasks()) > 0; turn++ {
		if turn == 10 {
			return errors.New("the batch does not end")
		}
		before := r.samples
		err := r.work()
		struck := r.way != "" && before <= r.stopAt && r.stopAt < r.samples
		fault, faulted := errors.AsType[*bench.Fault](err)
		switch spring := r.Spring("1"); {
		case err == nil && !struck, struck && r.way == byStop && !faulted:
			continue
		case struck && r.way != byStop:
		case faulted && fault.Code == bench.CodeNoSpring && spring.Broken() && !askedForSpring:
			// The pieces of an extension spring feel like an empty rig, so the bench asks for the spring once.
			askedForSpring = true
		default:
			return err
		}
		wait(r.Simulation, 200*time.Millisecond)
		if err := r.powerUp(); err != nil {
			return fmt.Errorf("releasing: %w", err)
		}
	}
	return nil
}

// work does the rig's tasks, or else the operator's next one.
func (r *stoppedRun) work() error {
	if _, hasTest := r.batch.NextTest(); !hasTest {
		entry, _ := r.Operate(r.batch.Tasks(), acceptance.Moment{})
		return r.apply(entry)
	}
	var ctx context.Context
	ctx, r.cancel = context.WithCancel(r.Context())
	defer r.cancel()
	runner := acceptance.Runner{
		Bench: r.Bench, Plan: r.batch.Plan(), Next: r.batch.NextTest, Load: r.Load,
		Begin: r.begin, Progress: r.save, Milestone: r.save, Record: r.record,
	}
	if r.way == byEarlyPowerCut {
		runner.Progress = nil
	}
	r.counting = true
	defer func() { r.counting = false }()
	return runner.Run(ctx)
}

func (r *stoppedRun) save(step acceptance.StepRecord) {
	if !r.dead {
		r.checkpoint = must(json.Marshal(step))(r)
	}
}

func (r *stoppedRun) begin(acceptance.Task) (step acceptance.StepRecord) {
	if r.checkpoint != nil {
		if err := json.Unmarshal(r.checkpoint, &step); err != nil {
			r.Fatal(err)
		}
	}
	return step
}

func (r *stoppedRun) record(tested acceptance.Tested) error {
	if r.dead {
		return errors.New("the power is off")
	}
	if r.checkpoint = nil; tested.Outcome.Verdict == acceptance.Aborted {
		r.save(tested.Outcome.StepRecord)
	}
	return r.apply(acceptance.Entry{Tested: &tested})
}

func (r *stoppedRun) apply(entry acceptance.Entry) error {
	issued, err := r.batch.Apply(entry)
	if len(issued) > 0 {
		r.last = issued[len(issued)-1]
	}
	return err
}

// check holds the last record against the case's ending, and a pass against the work that the spring truly had.
func (r *stoppedRun) check() error {
	if got := (ending{r.last.Verdict, r.last.Broken}); got != r.want {
		return fmt.Errorf("the spring ends as %+v (%s), and should as %+v", got, r.last.Reason, r.want)
	}
	step, wear := r.options.Plan.Steps[0], r.Wear("1")
	cycles := step.Cycles
	if step.Cycling.MinCycles > 0 {
		cycles = step.Cycling.MinCycles
	}
	// The simulator counts the time at rest in half seconds, and a resumed hold has two parts.
	if r.want.verdict == acceptance.Pass && (wear.HeldS < step.DurationS-1 || wear.Cycles < cycles) {
		return fmt.Errorf("the spring passes after only %+v", wear)
	}
	return nil
}
