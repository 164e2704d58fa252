package acceptance

import (
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// String says what to do.
func (t Task) String() string { return t.Message().Text }

// Message is String with its code.
func (t Task) Message() message.Message {
	step, springs := t.Step, serialList(t.Serials)
	switch {
	case t.Action == Test && step.Kind == stepHeight:
		return message.New("task.height", "measure the free height of spring {serials}", springs)
	case t.Action == Test:
		return message.New("task.test", "{step} of spring {serials}", step.Kind, springs)
	case t.Action == Clamp:
		height, heat := message.New("task.at_height", "at {height:.5g} mm", step.HeightMM), message.Message{}
		if step.Reference == ByDeflection {
			height = message.New("task.at_own_height",
				"at {height:.5g} mm, plus as much as each is taller than nominal,",
				step.HeightMM)
		}
		if step.Flat {
			height = message.New("task.flat", "flat")
		}
		if step.MaxC > 0 {
			heat = message.New("task.heat", " at {min:g} to {max:g} °C", step.MinC, step.MaxC)
		}
		return message.New("task.clamp", "clamp {serials} {height} in a fixture, for {time}{heat}",
			springs, height, step.holdTime(), heat)
	case t.Action == Release:
		return message.New("task.release", "release fixture {number} ({serials}) after its {time}",
			t.Clamping.Number, springs, step.holdTime())
	case t.Action == Enter:
		return message.New("task.enter", "enter {items} for {serials}", itemList(step.Items), springs)
	case step.Where == UnderHammer || step.Kind == StepProving:
		return message.New("task.hammer", "give {serials} {blows} blows under the drop hammer", springs, step.Cycles)
	case step.InstructionMessage != nil:
		return message.Join(": ", springs, *step.InstructionMessage)
	}
	return message.Join(": ", springs, message.Plain(step.Instruction))
}

func (step Step) holdTime() message.Message {
	if step.MaxDurationS == 0 {
		return timeSpan(step.DurationS)
	}
	return message.New("task.time_range", "{least} (at most {most})", timeSpan(step.DurationS),
		timeSpan(step.MaxDurationS))
}

// verb names an action for the refusal that an operator gets when it is not due.
func (a Action) verb() message.Message {
	switch a {
	case Clamp:
		return message.New("action.clamp", "clamp")
	case Release:
		return message.New("action.release", "release")
	default:
		return message.New("action.confirm", "confirm")
	}
}

// serialList names springs without flooding a message.
func serialList(serials []string) message.Message {
	const most = 8
	if len(serials) <= most {
		return message.Plain(joined(serials))
	}
	return message.New("list.serials", "{first} … {last} ({count} springs)",
		joined(serials[:most-1]), serials[len(serials)-1], len(serials))
}

func itemList(items []spec.Inspection) message.Message {
	names := make([]message.Message, len(items))
	for i, item := range items {
		names[i] = message.New("list.item", "{item}", item.Name)
	}
	return message.Join(", ", names...)
}
