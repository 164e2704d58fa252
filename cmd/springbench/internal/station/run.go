package station

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"slices"
	"time"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/rig"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// Run tests a batch for as long as the rig has something to do for it.
func (s *Station) Run(who, name string) (*Job, error) {
	r := &run{Station: s, who: who, took: map[int]time.Duration{}}
	summary, err := s.store.Summary(name)
	if err != nil {
		return nil, batches.RefuseMissing(err)
	}
	r.order, err = s.store.Order(name)
	if err != nil {
		return nil, err
	}
	if r.order.Simulated != s.traits.Simulated {
		return nil, refuseOtherRig(r.order)
	}
	if summary.Disposition != acceptance.Pending {
		// A finished batch is not rebuilt, and needs no rig.
		return s.startIf(evenIfLatched, who, Preparing, name, func(context.Context) error {
			s.update(func(b *status) {
				b.Designation, b.Size = summary.Designation, summary.Size
				b.Passed, b.Failed = summary.Passed, summary.Failed
			})
			return nil
		})
	}
	return s.start(who, Preparing, name, func(ctx context.Context) error {
		err := s.withFault(r.all(ctx))
		// The event of a fault goes before the batch record that ends the run.
		s.report(who, name, err)
		return errors.Join(err, s.whileSampling(func() error { return s.Pause(who, name) }))
	})
}

func refuseOtherRig(order acceptance.Order) error {
	if order.Simulated {
		return refuse("station.batch_simulated", "batch {batch:q} is simulated, and simulated and real results never "+
			"share a batch: run it as it was opened", order.Name)
	}
	return refuse("station.batch_real", "batch {batch:q} is real, and simulated and real results never "+
		"share a batch: run it as it was opened", order.Name)
}

// run is one batch's turn on the rig.
type run struct {
	*Station
	who    string
	order  acceptance.Order
	plan   acceptance.Plan
	runner *acceptance.Runner
	// err keeps a failure of the store that happened in a callback of the runner that cannot return an error.
	err error

	instrument bench.Instrument
	// took is the rig time that each stage last needed for a spring. It predicts the next spring better than an
	// estimate does.
	took map[int]time.Duration
	// task is the test at hand, and resumed what an interruption left of it.
	task         acceptance.Task
	resumed      acceptance.StepRecord
	work         []acceptance.Work
	checkpointer *checkpointer
}

func (r *run) all(ctx context.Context) error {
	for {
		if _, hasTest := r.next(); hasTest {
			if err := r.ready(ctx); err != nil {
				return err
			}
			if err := r.runner.Run(ctx); err != nil {
				return err
			}
		}
		if r.err != nil || ctx.Err() != nil {
			return cmp.Or(r.err, ctx.Err())
		}
		if played, err := r.options.Rig.WorkUnattended(r.Service, r.who, r.order.Name); !played || err != nil {
			return err
		}
	}
}

// ready opens and prepares the rig the first time that a test needs it.
func (r *run) ready(ctx context.Context) error {
	if r.runner != nil {
		return nil
	}
	if err := r.open(); err != nil {
		return err
	}
	ids, err := r.prepare(ctx, r.who, r.plan.Spring())
	if err != nil {
		return err
	}
	r.instrument = r.rig.Bench.Instrument()
	if err := r.plan.Capable(r.instrument); err != nil {
		return Incapable{err}
	}
	r.runner = &acceptance.Runner{
		Bench: r.rig.Bench, Plan: r.plan, Calibrations: ids,
		Next: r.next, Load: r.load, Begin: r.begin, Progress: r.progress, Milestone: r.milestone, Record: r.record,
	}
	r.update(func(b *status) { b.Activity, b.runAt, b.runWallAt = Testing, r.rig.Bench.Now(), time.Now() })
	return nil
}

func (r *run) open() error {
	opened := rig.Batch{Order: r.order}
	var preview Preview
	err := r.whileSampling(func() (err error) {
		if opened.Setup, err = r.store.Setup(r.order.Name); err == nil {
			preview, err = r.preview(opened)
		}
		return err
	})
	switch {
	case err != nil:
		return err
	case preview.Refusal != "":
		return Incapable{preview.refusal}
	}
	return r.adopt(r.options.Rig.Connect(&opened))
}

// next gives the runner its next test, and updates the counts. It stops the run if the disk may be too full to store
// the result.
func (r *run) next() (acceptance.Task, bool) {
	var found bool
	var record *acceptance.BatchRecord
	var checkpoint store.Checkpoint
	r.err = r.whileSampling(func() error {
		err := r.Read(r.order.Name, func(batch *acceptance.Batch) {
			r.task, found = batch.NextTest()
			r.plan = batch.Plan()
			r.work, record = batch.Workload(), batch.Record()
		})
		if err == nil && found {
			checkpoint, err = r.store.Checkpoint(r.order.Name, r.task.Serials[0])
			err = cmp.Or(err, r.store.CheckRoom())
		}
		return err
	})
	if r.err != nil {
		return acceptance.Task{}, false
	}
	r.resumed = acceptance.StepRecord{}
	if found && checkpoint.IsFor(r.task) {
		r.resumed = checkpoint.Step
	}
	r.update(func(b *status) {
		b.Designation, b.Size, b.Passed, b.Failed = record.Designation, record.Size, record.Passed, record.Failed
	})
	return r.task, found
}

func (r *run) load(ctx context.Context, serial string) error {
	r.update(func(b *status) { b.Serial, b.Step = serial, "" })
	if _, err := r.ask(ctx, Prompt{Kind: PromptLoad, Serial: serial, TextMessage: message.New("prompt.load",
		"Put spring {serial} into the rig.", serial)}); err != nil {
		return err
	}
	r.rig.showLamp(drivers.LampOff)
	r.update(func(b *status) { b.trace = nil })
	// The store has the wear, since a fixture may have added to it since the spring was last in the rig.
	var wear json.RawMessage
	err := r.whileSampling(func() (err error) {
		wear, err = r.store.Wear(r.order.Name, serial)
		return err
	})
	if err != nil {
		return err
	}
	return r.rig.Hands.Load(ctx, serial, wear)
}

func (r *run) estimate(stage int) time.Duration {
	return cmp.Or(r.took[stage], r.plan.Estimate(r.work[stage].Step, r.instrument))
}

func (r *run) begin(task acceptance.Task) acceptance.StepRecord {
	// Sums are kept within what a Duration holds, which a large batch of long runs can exceed.
	const longest = float64(100 * 365 * 24 * time.Hour)
	var before, after float64
	for stage, work := range r.work {
		each := float64(r.estimate(stage))
		before, after = before+float64(work.Done)*each, after+float64(work.Left)*each
	}
	current := r.estimate(task.Stage)
	r.update(func(b *status) {
		b.Step, b.HeldS, b.Cycles, b.HoldS, b.TargetCycles = task.Step.Kind, 0, 0, task.Step.DurationS, 0
		if task.Step.Kind != spec.StepCompression {
			b.TargetCycles = task.Step.Cycles
		}
		b.before, b.current = time.Duration(min(before, longest)), current
		b.after = max(time.Duration(min(after, longest))-current, 0)
		b.testAt = r.rig.Bench.Now() - time.Duration((r.resumed.HeldS+r.resumed.CyclingS)*float64(time.Second))
	})
	r.checkpointer = startCheckpointer(r.Station, r.order.Name)
	return r.resumed
}

func (r *run) wear(serial string) store.Wear {
	return store.Wear{serial: r.rig.Hands.Wear(serial)}
}

// progress runs inside the control loop, so it does no more than hand over what the checkpointer has asked for.
func (r *run) progress(step acceptance.StepRecord) {
	if r.checkpointer.wants() {
		r.checkpointer.take(r.snapshot(step))
	}
}

// milestone stores the step's progress at once, while the control loop keeps running.
func (r *run) milestone(step acceptance.StepRecord) {
	taken := r.snapshot(step)
	taken.urgent = true
	r.checkpointer.take(taken)
}

func (r *run) snapshot(step acceptance.StepRecord) snapshot {
	serial := r.task.Serials[0]
	return snapshot{
		checkpoint: store.Checkpoint{Serial: serial, Stage: r.task.Stage, StageID: r.task.StageID, Step: step.Clone()},
		wear:       r.wear(serial),
	}
}

func (r *run) record(tested acceptance.Tested) error {
	entry, wear := acceptance.Entry{At: r.Now(), Tested: &tested}, r.wear(tested.Serial)
	var issued []*acceptance.SpringRecord
	err := r.whileSampling(func() (err error) {
		// A checkpoint must not be written after the result that replaces it.
		r.checkpointer.stop()
		issued, err = r.Commit(r.who, r.order.Name, []acceptance.Entry{entry}, wear)
		return err
	})
	r.checkpointer = nil
	if err != nil {
		rescued, _ := json.Marshal(tested) // It is plain data.
		slog.Error("a result could not be stored, and counts for nothing until the spring is tested again", "result",
			string(rescued))
		// The rig has already moved, so this error must not be reported as a refused request.
		return message.Errorf("station.not_stored", "{cause}", message.Of(err))
	}
	if tested.Outcome.Verdict == acceptance.Pass {
		r.took[tested.Stage] = time.Duration(tested.Outcome.DurationS * float64(time.Second))
	}
	r.rig.showLamp(lampFor(tested.Serial, issued))
	return nil
}

// lampFor chooses the lamp from the spring's stored verdict. A spring that has passed its last step still has no
// verdict while a batch rule may order more work.
func lampFor(serial string, issued []*acceptance.SpringRecord) drivers.Lamp {
	for _, record := range slices.Backward(issued) {
		switch {
		case record.Serial != serial:
		case record.Verdict == acceptance.Pass:
			return drivers.LampPass
		case record.Verdict != acceptance.Aborted:
			return drivers.LampFail
		}
	}
	return drivers.LampOff
}
