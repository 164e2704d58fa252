package acceptance

import (
	"fmt"
	"slices"

	"github.com/springbench/springbench/standards/spec"
)

// Action is a kind of task.
type Action string

// The actions. The bench does the first, and the operator the rest.
const (
	// Test runs a step on one spring in the rig.
	Test Action = "test"
	// Clamp closes springs in a fixture, which starts its hold.
	Clamp Action = "clamp"
	// Release opens a fixture once its time is up.
	Release Action = "release"
	// Confirm reports an operation or a drop-hammer proving as done.
	Confirm Action = "confirm"
	// Enter gives the values of a manual step.
	Enter Action = "enter"
)

// Task is something that can be done for a batch now, or, for a Release, once its hold is over.
type Task struct {
	Action Action `json:"action"`
	// Stage tells repeated steps apart.
	Stage int  `json:"stage"`
	Step  Step `json:"step"`
	// Serials has one spring for a Test, and all that wait for any other action.
	Serials []string `json:"serials"`
	// Clamping is the hold that a Release ends.
	Clamping *Clamping `json:"clamping,omitempty"`
	// continues says that a spring that passes stays in the rig for another test.
	continues bool
}

// Clamping is a running hold in one fixture.
type Clamping struct {
	Number  int      `json:"number"`
	Serials []string `json:"serials"`
	Start   Moment   `json:"start"`
	// TemperatureC is the operator's reading at the start of a hot hold.
	TemperatureC *float64 `json:"temperature_c,omitempty"`
	stage        *stage
}

// String says what to do.
func (t Task) String() string {
	step, springs := t.Step, some(t.Serials)
	switch {
	case t.Action == Test && step.Kind == stepHeight:
		return "measure the free height of spring " + springs
	case t.Action == Test:
		return fmt.Sprintf("%s of spring %s", step.Kind, springs)
	case t.Action == Clamp:
		height, heat := fmt.Sprintf("at %.5g mm", step.HeightMM), ""
		if step.Flat {
			height = "flat"
		}
		if step.MaxC > 0 {
			heat = fmt.Sprintf(" at %g to %g °C", step.MinC, step.MaxC)
		}
		return fmt.Sprintf("clamp %s %s in a fixture, for %s%s", springs, height, hours(step.DurationS), heat)
	case t.Action == Release:
		return fmt.Sprintf("release fixture %d (%s) after its %s", t.Clamping.Number, springs, hours(step.DurationS))
	case t.Action == Enter:
		names := make([]string, len(step.Items))
		for i, item := range step.Items {
			names[i] = item.Name
		}
		return fmt.Sprintf("enter %s for %s", joined(names), springs)
	case step.Kind == StepProving:
		return fmt.Sprintf("give %s %d blows under the drop hammer", springs, step.Cycles)
	}
	return fmt.Sprintf("%s: %s", springs, step.Instruction)
}

// NextTest is the rig's next task. A spring is finished as far as it can be before the next is loaded.
func (b *Batch) NextTest() (Task, bool) {
	for _, s := range b.springs[b.firstOpen:] {
		if at := b.stageAt(s); at != nil && at.step.onRig() {
			task := Task{Action: Test, Stage: s.next, Step: at.step, Serials: []string{s.serial}}
			if then := s.next + 1; then <= b.decisionPoint && then < len(b.stages) {
				following := b.stages[then]
				task.continues = following.draw == nil && following.step.onRig() && (following.members == nil || following.members[s.serial])
			}
			return task, true
		}
	}
	return Task{}, false
}

// Tasks lists all that comes next: the rig's next test, if any, and then the operator's work. A finished batch has none.
func (b *Batch) Tasks() []Task {
	var tasks []Task
	if test, ok := b.NextTest(); ok {
		tasks = append(tasks, test)
	}
	waiting := make([][]string, len(b.stages))
	earliest := len(b.stages)
	for _, s := range b.springs[b.firstOpen:] {
		if b.stageAt(s) != nil {
			earliest = min(earliest, s.next)
			if !s.clamped {
				waiting[s.next] = append(waiting[s.next], s.serial)
			}
		}
	}
	for index, serials := range waiting {
		step := b.stages[index].step
		action := step.action()
		if action == Clamp && step.Places > 0 {
			serials = serials[:min(step.Places, len(serials))]
		}
		// Group work waits for the stragglers, unless a fixture is already full.
		ready := action == Enter || index == earliest || action == Clamp && len(serials) == step.Places
		if len(serials) > 0 && action != Test && ready {
			tasks = append(tasks, Task{Action: action, Stage: index, Step: step, Serials: serials})
		}
	}
	for _, c := range b.clampings {
		tasks = append(tasks, Task{Action: Release, Stage: slices.Index(b.stages, c.stage), Step: c.stage.step, Serials: c.Serials, Clamping: &c})
	}
	return tasks
}

// Work is a step with the number of springs that have been through it and that have yet to be.
type Work struct {
	Step       Step
	Done, Left int
}

// Workload lists the batch's steps as far as its rules have laid them out.
func (b *Batch) Workload() []Work {
	work := make([]Work, len(b.stages))
	// Springs that wait at a stage have all the later ones before them too.
	waitingAt := make([]int, len(b.stages)+1)
	for _, s := range b.springs[b.firstOpen:] {
		if s.verdict == "" {
			waitingAt[min(s.next, len(b.stages))]++
		}
	}
	left := 0
	for i, at := range b.stages {
		left += waitingAt[i]
		work[i] = Work{Step: at.step, Done: at.tally.done, Left: left}
		switch {
		case at.draw != nil:
			work[i] = Work{Step: Step{Kind: StepOperation}}
		case at.size > 0:
			work[i].Left = min(left, max(at.size-at.tally.done, 0))
		}
	}
	return work
}

// missingItems lists what a manual step still needs of a spring.
func (s *spring) missingItems(step Step) []spec.Inspection {
	return slices.DeleteFunc(slices.Clone(step.Items), func(item spec.Inspection) bool {
		return slices.ContainsFunc(s.entered, func(r Result) bool { return r.Name == item.Name })
	})
}

func (t Task) tested(outcome Outcome) Tested {
	return Tested{Serial: t.Serials[0], Stage: t.Stage, Outcome: outcome}
}
