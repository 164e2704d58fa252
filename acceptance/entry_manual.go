package acceptance

import (
	"math"
	"slices"

	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

func (b *Batch) enter(e Entry) ([]*spring, error) {
	s, err := b.find(e.Entered.Serial)
	if err != nil {
		return nil, err
	}
	at, facts := b.stageAt(s), b.journal.facts
	if at == nil || at.step.action() != Enter {
		return nil, message.Errorf("manual.not_due", "spring {serial:q} does not wait for a manual step", s.serial)
	}
	if !b.journal.reading() {
		if facts.Results, err = s.judgeValues(at.step, e.Entered.Values); err != nil {
			return nil, message.Errorf("manual.of_spring", "spring {serial:q}: {cause}", s.serial, err)
		}
	}
	b.concerns(at, s.serial)
	s.entered, s.operator = slices.Concat(s.entered, facts.Results), e.Operator
	outcome := Outcome{StepRecord: StepRecord{Kind: at.step.Kind}, Checks: s.entered}
	if outcome.conclude(worst(s.entered)); outcome.Verdict != Pass || len(s.missingItems(at.step)) == 0 {
		b.finish(s, outcome)
	}
	return []*spring{s}, nil
}

// judgeValues judges the entered values without changing the batch, so that refusing one value loses none of the
// others.
func (s *spring) judgeValues(step Step, values []Value) ([]Result, error) {
	trial := spring{entered: slices.Clone(s.entered)}
	for _, value := range values {
		result, err := judgeValue(trial.missingItems(step), value)
		if err != nil {
			return nil, err
		}
		trial.entered = append(trial.entered, result)
	}
	return trial.entered[len(s.entered):], nil
}

func judgeValue(missing []spec.Inspection, value Value) (Result, error) {
	at := slices.IndexFunc(missing, func(item spec.Inspection) bool { return item.Name == value.Name })
	if at < 0 {
		return Result{}, message.Errorf("manual.not_asked",
			"{name:q} is not asked for, or has been entered already; still to enter {items} for it", value.Name,
			itemList(missing))
	}
	item := missing[at]
	check := spec.Check{Name: item.Name, Limits: item.Limits, Unit: item.Unit, Clause: item.Clause}
	var result Result
	switch {
	case item.Given() && (value.Number == nil || math.IsNaN(*value.Number) || math.IsInf(*value.Number, 0)):
		return Result{}, message.Errorf("manual.needs_number", "{item} has limits: give the measured value in {unit}",
			item.Name, item.Unit)
	case item.Given():
		result = Simple.Judge(check, *value.Number, nil)
	case value.Conforms == nil:
		return Result{}, message.Errorf("manual.needs_answer",
			"{item} has no limits: say whether it conforms, with yes or no", item.Name)
	default:
		result = Unmeasured(check)
		result.Verdict = Fail
		if *value.Conforms {
			result.Verdict = Pass
		}
	}
	result.Manual = true
	return result, nil
}
