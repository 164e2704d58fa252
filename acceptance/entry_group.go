package acceptance

import (
	"cmp"
	"slices"
	"time"

	"github.com/springbench/springbench/standards/message"
)

// due finds the operator's task that has the given action. For a stored entry, the task is read from the entry's facts.
func (b *Batch) due(action Action) (Task, error) {
	if b.journal.reading() {
		return b.storedTask(action)
	}
	tasks := b.Tasks()
	for _, task := range tasks {
		if task.Action == action {
			return task, nil
		}
	}
	if len(tasks) == 0 {
		return Task{}, message.Errorf("entry.finished", "batch {batch:q} is finished", b.order.Name)
	}
	return Task{}, message.Errorf("entry.not_due", "batch {batch:q} has nothing to {action} now; next: {task}",
		b.order.Name, action.verb(), tasks[0].Message())
}

func (b *Batch) storedTask(action Action) (Task, error) {
	facts := b.journal.facts
	place := b.placeOf(facts.Stage)
	for _, serial := range facts.Serials {
		if s := b.bySerial[serial]; s == nil || s.next != place {
			place = -1
		}
	}
	if place < 0 {
		return Task{}, b.errStrayEntry()
	}
	task := b.task(action, place, facts.Serials)
	task.Fixture = facts.Fixture
	return task, nil
}

func checkTemperature(step Step, celsius *float64) error {
	switch {
	case step.MaxC == 0:
		return nil
	case celsius == nil:
		return message.Errorf("fixture.no_temperature",
			"this hold is hot: give the oven's temperature, which must be {min:g} to {max:g} °C", step.MinC, step.MaxC)
	case !(*celsius >= step.MinC && *celsius <= step.MaxC):
		return message.Errorf("fixture.temperature", "{celsius:g} °C is outside {min:g} to {max:g} °C, and only time "+
			"inside that band counts: start when the oven is there, and void a hold that left it",
			*celsius, step.MinC, step.MaxC)
	}
	return nil
}

func (b *Batch) clamp(e Entry) error {
	c := e.Clamped
	if c.Number > 0 && c.Number <= b.clamped {
		return message.Errorf("fixture.clamped_already",
			"fixture {number} has been clamped already, and its clock is not started again", c.Number)
	}
	task, err := b.due(Clamp)
	if err != nil {
		return err
	}
	if c.Number != 0 && c.Number != task.Fixture {
		return message.Errorf("fixture.not_next", "the next fixture is number {next}, not {number}: {task}",
			task.Fixture, c.Number, task.Message())
	}
	if err := checkTemperature(task.Step, c.TemperatureC); err != nil && !b.journal.replaying {
		return err
	}
	for _, serial := range task.Serials {
		b.bySerial[serial].clamped = true
	}
	at := b.stages[task.Stage]
	b.concerns(at, task.Serials...)
	b.clamped, b.journal.facts.Fixture = task.Fixture, task.Fixture
	b.clampings = append(b.clampings, Clamping{
		Number: task.Fixture, Serials: task.Serials, Start: e.At, TemperatureC: c.TemperatureC, stage: at,
	})
	return nil
}

func (b *Batch) release(e Entry) ([]*spring, error) {
	r, facts := e.Released, b.journal.facts
	if _, err := b.due(Release); err != nil {
		return nil, err
	}
	index := slices.IndexFunc(b.clampings, func(c Clamping) bool {
		return c.Number == r.Number || r.Number == 0 && len(b.clampings) == 1
	})
	if index < 0 {
		return nil, message.Errorf("fixture.which", "{count} fixtures are running: give the number of one, such "+
			"as {number}",
			len(b.clampings), b.clampings[0].Number)
	}
	c := b.clampings[index]
	if err := checkMembers(r.Broken, c.Serials); err != nil {
		return nil, err
	}
	if err := b.creditHold(e, c); err != nil {
		return nil, err
	}
	b.concerns(c.stage, c.Serials...)
	b.clampings, facts.Fixture = slices.Delete(b.clampings, index, index+1), c.Number
	step := c.stage.step
	record := StepRecord{
		Kind: step.Kind, Clause: step.Clause, Where: InFixture, HeightMM: step.HeightMM,
		HeldS: facts.HeldS, HeldConfirmedBy: facts.HeldConfirmedBy,
	}
	if c.TemperatureC != nil && r.TemperatureC != nil {
		record.TemperaturesC = []float64{*c.TemperatureC, *r.TemperatureC}
	}
	if record.HeldConfirmedBy != "" {
		b.holdWarnings = append(b.holdWarnings, confirmedHold(record))
	}
	if step.MaxDurationS > 0 && record.HeldS > step.MaxDurationS && !r.Void {
		b.holdWarnings = append(b.holdWarnings, message.New("fixture.too_long",
			"departure from {standard}: {serials} stayed in the fixture for {time}, where at most {most} is "+
				"allowed{clause}",
			b.plan.Spec.Standard, serialList(c.Serials), timeSpan(record.HeldS), timeSpan(step.MaxDurationS),
			message.Clause(step.Clause)))
	}
	serials := c.Serials
	for _, serial := range serials {
		b.bySerial[serial].clamped = false
	}
	if r.Void {
		serials = r.Broken
	}
	return b.finishGroup(e, serials, r.Broken, record), nil
}

// creditHold notes in the entry's facts how long a fixture was closed, and refuses a hold that may not end yet.
// Only time that a clock can prove is credited; the rest takes the operator's word.
func (b *Batch) creditHold(e Entry, c Clamping) error {
	r, step, facts := e.Released, c.stage.step, b.journal.facts
	if b.journal.reading() {
		return nil
	}
	held, proved := e.At.Since(c.Start), e.At.Proves(c.Start) || b.journal.firstRules
	if proved {
		facts.HeldS = max(held.Seconds(), 0)
	}
	switch left := seconds(step.DurationS) - held; {
	case r.Void:
		return nil
	case proved && left > 0:
		return message.Errorf("fixture.too_early", "fixture {number} must stay closed for another {left}{clause}: "+
			"wait, or void the hold and start it again", c.Number, left.Round(time.Second), message.Clause(step.Clause))
	case !proved && !r.TimeConfirmed:
		return message.Errorf("fixture.unproved", "the computer has restarted since fixture {number} was closed, and "+
			"no time server kept its date throughout, so the {time} of the hold cannot be proved: if you know "+
			"that it has "+
			"had them, confirm that (--confirm-time), which goes on the record; or void the hold and start it again",
			c.Number, timeSpan(step.DurationS))
	case !proved:
		facts.HeldS, facts.HeldConfirmedBy = step.DurationS, cmp.Or(e.Operator, "operator")
	}
	return checkTemperature(step, r.TemperatureC)
}

// confirmedHold is the warning that goes with a hold that no clock could prove.
func confirmedHold(hold StepRecord) message.Message {
	return message.New("fixture.confirmed", "the {time} of {step} in a fixture rest on the word of {operator}: "+
		"the computer's clock could not prove them", timeSpan(hold.HeldS), hold.Kind, hold.HeldConfirmedBy)
}

func (b *Batch) confirm(e Entry) ([]*spring, error) {
	task, err := b.due(Confirm)
	if err != nil {
		return nil, err
	}
	if id := e.Confirmed.StageID; id != "" && id != task.StageID {
		return nil, message.Errorf("entry.confirmed_already",
			"that work has been confirmed already, or is not yet due; next: {task}", task.Message())
	}
	if err := checkMembers(e.Confirmed.Broken, task.Serials); err != nil {
		return nil, err
	}
	b.concerns(b.stages[task.Stage], task.Serials...)
	step := task.Step
	record := StepRecord{Kind: step.Kind, Clause: step.Clause, Where: step.Where, Cycles: step.Cycles}
	return b.finishGroup(e, task.Serials, e.Confirmed.Broken, record), nil
}

func checkMembers(named, members []string) error {
	for i, serial := range named {
		if !slices.Contains(members, serial) || slices.Contains(named[:i], serial) {
			return message.Errorf("entry.not_member", "spring {serial:q} is named twice, or is not one of {serials}",
				serial, serialList(members))
		}
	}
	return nil
}

func (b *Batch) finishGroup(e Entry, serials, broken []string, record StepRecord) []*spring {
	moved := make([]*spring, len(serials))
	for i, serial := range serials {
		outcome := Outcome{StepRecord: record}
		outcome.Verdict = Pass
		if slices.Contains(broken, serial) {
			outcome.Broken = true
			outcome.conclude(Fail, message.New("spring.found_broken", "found broken after the {step}{clause}",
				record.Kind, message.Clause(record.Clause)))
		}
		moved[i] = b.bySerial[serial]
		moved[i].operator = e.Operator
		b.finish(moved[i], outcome)
	}
	return moved
}
