package campaign

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/config/simulation"
	"github.com/springbench/springbench/drivers/sim"
)

const (
	batchName = "B"
	operator  = "operator"
)

// lab is a rig, its computer and its operator, at work on one batch.
type lab struct {
	*witness
	campaign *campaign
	random   *rand.Rand
	clock    clock
	folder   string
	db       *store.Store
	station  *station.Station

	// running says that the station is at a batch's tests, and powerOff that its power has been cut.
	running, powerOff bool
	// testingTime is the rig's time in those tests, from the first loading on.
	testingTime, lastSample time.Duration
	// struck counts the interruptions so far, and stopped says that one of them was a stop of the job at hand.
	struck  int
	stopped bool
	// disposition is empty unless the batch has been finished.
	disposition acceptance.Disposition
}

// errRefused ends the run of a batch that the rig is not capable of.
var errRefused = errors.New("refused")

func (c *campaign) runLab(t trial, m mishaps) *lab {
	l := &lab{witness: newWitness(t, m), campaign: c, random: rand.New(rand.NewPCG(t.seed, 11))}
	err := l.setUp()
	if err == nil {
		err = l.finishBatch()
	}
	if errors.Is(err, errRefused) {
		c.count("refused")
	} else if err != nil {
		l.charge("%v", err)
	}
	if err := errors.Join(l.shutDown(), os.RemoveAll(l.folder)); err != nil {
		l.charge("%v", err)
	}
	return l
}

func (l *lab) setUp() (err error) {
	options := l.options
	options.Scenario.Faults, options.Pace = l.mishaps.faults, l.onSample
	l.machine = &machine{onLoad: l.beginTest}
	if l.machine.Simulation, err = simulation.New(options); err != nil {
		return err
	}
	if l.folder, err = os.MkdirTemp(l.campaign.folder, "data"); err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(l.folder, store.FileName), l.campaign.template, 0o600); err != nil {
		return err
	}
	if err := l.restart(); err != nil {
		return err
	}
	order := acceptance.Order{
		Name: batchName, Plan: options.Plan, Serials: options.Scenario.Serials(), HoldsAt: l.holdsAt, Seed: "campaign",
	}
	if _, err = l.station.OpenBatch(operator, order); errors.As(err, new(station.Incapable)) {
		return errRefused
	}
	if err == nil {
		l.batch, err = acceptance.NewBatch(order)
	}
	return err
}

func (l *lab) shutDown() (err error) {
	if l.station != nil {
		err = errors.Join(l.station.Close(), l.db.Close())
	}
	l.station = nil
	return err
}

// restart ends the program, if it runs, and starts it again. It then knows only what it had stored.
func (l *lab) restart() (err error) {
	if err := l.shutDown(); err != nil {
		return err
	}
	if l.db, err = store.Open(l.folder); err != nil {
		return err
	}
	if l.station, err = station.New(station.Options{Store: l.db, Bench: "lab", Rig: l.machine}); err != nil {
		return errors.Join(err, l.db.Close())
	}
	l.powerOff, l.machine.snapshotOf = false, ""
	l.station.Now = func() acceptance.Moment {
		// During a job the station asks for the time only to record a test that has just ended.
		if l.running {
			l.endTest()
		}
		return l.clock.now()
	}
	return nil
}

// sometimes is true now and then in a run with mishaps, and never in the other.
func (l *lab) sometimes(oneIn int) bool { return l.mishaps.unsteady && l.random.IntN(oneIn) == 0 }

func (l *lab) finishBatch() error {
	retests := l.retests
	for turn := 0; len(l.charges) == 0; turn++ {
		status, err := l.station.Status(batchName)
		switch {
		case err != nil:
		case turn == 100:
			err = errors.New("the batch does not end")
		case len(status.Tasks) > 0:
			err = l.do(status.Tasks[0].Task)
		case len(retests) > 0:
			err, retests = l.retest(retests[0]), retests[1:]
		default:
			l.disposition = status.Record.Disposition
			return l.checkRecords(l.db, status.Record)
		}
		if err == nil && l.sometimes(8) {
			err = l.restart()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// retest may be refused, as for a broken spring. The model test of package acceptance holds when.
func (l *lab) retest(serial string) error {
	err := l.enter(acceptance.Entry{Retest: &acceptance.Retest{Serial: serial, Reason: "doubted"}})
	if err == nil {
		l.campaign.count("retest")
	} else if errors.As(err, new(batches.Refusal)) {
		return nil
	}
	return err
}

func (l *lab) enter(entry acceptance.Entry) error {
	if err := l.station.Enter(operator, batchName, entry); err != nil {
		return err
	}
	return l.review(l.db)
}

func (l *lab) do(task acceptance.Task) error {
	switch task.Action {
	case acceptance.Test:
		return l.runTests()
	case acceptance.Clamp:
		return l.holdInFixture(task)
	case acceptance.Enter:
		values := []acceptance.Value{{Name: "appearance", Conforms: new(true)}}
		return l.enter(acceptance.Entry{Entered: &acceptance.Entered{Serial: task.Serials[0], Values: values}})
	}
	entry, _ := l.machine.Operate([]acceptance.Task{task}, acceptance.Moment{})
	l.noteGroup(task, entry.Confirmed.Broken)
	return l.enter(entry)
}

// runTests lets the rig work until it is done or interrupted, and leaves it ready for more.
func (l *lab) runTests() error {
	l.running, l.stopped, l.lastSample = true, false, l.machine.Machine.Now()
	job, err := l.station.Run(operator, batchName)
	if err == nil {
		err = job.Wait()
	}
	l.running = false
	if errors.As(err, new(station.Incapable)) && l.lastEntry == 0 {
		return errRefused
	}
	if l.machine.Bench == nil {
		return fmt.Errorf("a sound rig did not start: %w", err)
	}
	l.endJob(err)
	_, faulted := errors.AsType[*bench.Fault](err)
	cut := l.powerOff
	switch {
	case cut:
		l.clock.reboot()
		err = l.restart()
	case faulted:
		err = l.checkLatch()
	case l.stopped && errors.Is(err, context.Canceled):
		err = nil
	}
	if err == nil {
		err = l.review(l.db)
	}
	if err == nil && (cut || faulted || l.machine.Machine.Truth().Faulted) {
		err = l.release()
	}
	return err
}

// checkLatch demands that nothing runs before the fault is cleared, in this process or in the next.
func (l *lab) checkLatch() error {
	if l.campaign.count("fault"); l.sometimes(2) {
		if err := l.restart(); err != nil {
			return err
		}
	}
	if job, err := l.station.Jog(operator, 0.1, 0); !errors.As(err, new(station.Latched)) {
		if err == nil {
			err = job.Wait()
		}
		l.charge("the fault is not latched: a jog gave %v", err)
	}
	return nil
}

// release clears the fault and takes the load off. Another fault may strike meanwhile.
func (l *lab) release() error {
	for {
		job, err := l.station.Recover(operator)
		if err == nil {
			err = job.Wait()
		}
		truth := l.machine.Machine.Truth()
		switch {
		case truth.Faulted:
		case err != nil:
			return fmt.Errorf("releasing: %w", err)
		case !l.machine.released():
			return fmt.Errorf("a release leaves %g N", truth.ForceN)
		default:
			return nil
		}
	}
}

// onSample runs inside the control loop, as the machine's time passes.
func (l *lab) onSample(now time.Duration) {
	l.look(now)
	if !l.running || l.powerOff || l.loaded == "" {
		l.lastSample = now
		return
	}
	l.testingTime, l.lastSample = l.testingTime+now-l.lastSample, now
	if l.struck == len(l.mishaps.interruptions) || l.testingTime < l.mishaps.interruptions[l.struck].after {
		return
	}
	way := l.mishaps.interruptions[l.struck].way
	l.struck++
	l.campaign.count(way)
	switch way {
	case byStop:
		l.stopped = true
		l.station.Stop()
	case byEmergencyStop:
		l.machine.Machine.Strike(sim.EmergencyStop)
	case byPowerCut:
		l.cutPower()
	}
}

// cutPower stops the motor, and closes the database under the station, which can then store nothing more.
func (l *lab) cutPower() {
	// A checkpoint is written beside the loop. Waiting for it keeps the run the same on a slow computer.
	m := l.machine
	for deadline := time.Now().Add(time.Minute); m.snapshotOf != ""; time.Sleep(time.Millisecond) {
		stored, err := l.db.Wear(batchName, m.snapshotOf)
		if string(stored) == strconv.Itoa(m.snapshots) {
			break
		}
		if err != nil || time.Now().After(deadline) {
			l.charge("a checkpoint was not stored: %v", err)
			break
		}
	}
	if err := l.db.Close(); err != nil {
		l.charge("%v", err)
	}
	l.powerOff, l.powerCuts = true, l.powerCuts+1
	m.powerCut = true
	m.Machine.Strike(sim.ControllerReset)
}
