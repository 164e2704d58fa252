package acceptance

import (
	"cmp"
	"context"
	"errors"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// ErrDoesNotFit is how a Runner's Load says that a spring is too tall, or too short, to go into the rig. The spring
// fails.
var ErrDoesNotFit = message.Errorf("run.does_not_fit", "the spring does not fit the rig at its loading height")

// ErrAmbient says that the room is outside the standard's range for measuring.
var ErrAmbient = message.Errorf("run.ambient_range", "the room's temperature is out of range")

// Runner does a batch's tests on a bench. The functions marked optional may be nil.
type Runner struct {
	Bench *bench.Bench
	Plan  Plan
	// Calibrations are the ids that the results will name.
	Calibrations []string

	// Next gives the next test, as Batch.NextTest does.
	Next func() (Task, bool)
	// Load returns once the spring is in the rig, in place of any other.
	Load func(ctx context.Context, serial string) error
	// Record must store the entry durably before it returns. An error ends the run.
	Record func(Tested) error

	// Begin is optional. It is called as each test starts, and may return the saved progress of an interrupted try.
	Begin func(Task) StepRecord
	// Progress is optional. The control loop calls it during holds and cycling, so it must
	// not block, and must copy what it keeps. Begin can take the step up again from there.
	Progress func(StepRecord)
	// Milestone is optional. It is like Progress, but is called only after a step's first touch and after each
	// inspection, while the axis stands. It may block while it stores the step, as long as it keeps the bench sampling.
	Milestone func(StepRecord)
}

// Run tests until the rig has nothing more to do.
//
// If ctx is cancelled, the spring is unloaded and recorded as aborted. After a
// fault of the rig it is recorded as aborted too, but nothing moves. A spring that
// the step had already found to be bad is recorded as failed in either case.
func (r Runner) Run(ctx context.Context) error {
	if err := r.Plan.Capable(r.Bench.Instrument()); err != nil {
		return err
	}
	var specimen *bench.Specimen
	var loaded string
	for task, ok := r.Next(); ok; task, ok = r.Next() {
		err := ctx.Err()
		if err != nil {
			return err
		}
		if serial := task.Serials[0]; serial != loaded {
			// Nothing moves after a loading that has failed or been stopped: the operator's hands may be in the rig.
			if specimen, err = r.Bench.Mount(ctx, r.Plan.Spring()); err == nil {
				loaded, err = serial, r.Load(ctx, serial)
			}
		}
		switch {
		case errors.Is(err, ErrDoesNotFit):
			failed := Outcome{StepRecord: StepRecord{Kind: task.Step.Kind}}
			failed.conclude(Fail, message.New("spring.does_not_fit",
				"the spring does not fit the rig at its loading height: the wrong part"))
			loaded, err = "", r.Record(task.tested(failed))
		case err == nil:
			err = r.test(ctx, specimen, task)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r Runner) test(ctx context.Context, specimen *bench.Specimen, task Task) error {
	if _, hot := r.Bench.HotC(); hot && task.Step.MaxC == 0 {
		// An interrupted hot hold has left the oven hot, and a hot spring is weaker than a cold one.
		if err := r.Bench.Cool(ctx); err != nil {
			return err
		}
	}
	ambientC, err := r.ambient(ctx, task.Step)
	if err != nil {
		return err
	}
	p := procedure{
		plan:      r.Plan,
		step:      task.Step,
		bench:     r.Bench,
		specimen:  specimen,
		progress:  r.Progress,
		milestone: r.Milestone,
	}
	if p.progress == nil {
		p.progress = func(StepRecord) {}
	}
	var before StepRecord
	if r.Begin != nil {
		before = r.Begin(task)
	}
	outcome, err := p.run(ctx, before)
	outcome.AmbientC, outcome.Calibrations = ambientC, r.Calibrations
	if celsius, hot := r.Bench.HotC(); hot && outcome.Verdict == Aborted {
		outcome.conclude(Aborted, message.Join("; ", outcome.reason(), HotWarning(celsius)))
	}
	// A stop that came too late to cut the step short still ends the run.
	err = cmp.Or(err, ctx.Err())
	// An operator who sees a verdict will reach into the rig. So the rig opens and stands still before the verdict is
	// recorded.
	if r.Bench.Fault() == nil && (err != nil || outcome.Verdict != Pass || !task.continues) {
		err = cmp.Or(specimen.Open(context.WithoutCancel(ctx)), err)
	}
	if fault := r.Bench.Fault(); fault != nil {
		// If a fault happens while the rig unloads after a stop, the caller must be told of the fault and not of the
		// stop.
		err = fault
	}
	return errors.Join(r.Record(task.tested(outcome)), err)
}

// unknownAmbient is a thermometer's failure, which stops a run in the same way as a room that is out of range.
type unknownAmbient struct{ error }

func (u unknownAmbient) Unwrap() []error { return []error{u.error, ErrAmbient} }

// ambient reads the room's temperature, and refuses to measure force outside the standard's range.
// A thermometer that has failed stops only a step that the standard ties to the temperature.
func (r Runner) ambient(ctx context.Context, step Step) (*float64, error) {
	rule := r.Plan.Spec.Ambient
	ruled := rule != nil && step.Kind == spec.StepForce
	reading, err := r.Bench.Ambient(ctx)
	switch {
	case err != nil && (r.Bench.Fault() != nil || ctx.Err() != nil):
		return nil, err
	case err != nil && ruled:
		return nil, message.Errorf("run.ambient_unknown",
			"{cause}, and {standard} measures force only at {min:g} to {max:g} °C{clause}: mend it and resume",
			unknownAmbient{err}, r.Plan.Spec.Standard, *rule.Min, *rule.Max, message.Clause(rule.Clause))
	case reading == nil:
		return nil, nil
	}
	celsius := *reading
	if ruled && rule.Margin(celsius) < 0 {
		return nil, message.Errorf("run.ambient", "{cause}: it is {celsius:.1f} °C, and {standard} measures force "+
			"at {min:g} to {max:g} °C{clause}; bring the room there and resume",
			ErrAmbient, celsius, r.Plan.Spec.Standard, *rule.Min, *rule.Max, message.Clause(rule.Clause))
	}
	return new(rounded(celsius, 3)), nil
}
