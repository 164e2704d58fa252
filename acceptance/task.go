package acceptance

import (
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
	// Stage is the step's place in the batch, which can move when a rule orders more. StageID never changes.
	Stage   int    `json:"stage"`
	StageID string `json:"stage_id"`
	Step    Step   `json:"step"`
	// Serials has one spring for a Test. For any other action it has all the springs that are waiting for it.
	Serials []string `json:"serials"`
	// Fixture is the number that a Clamp gives its hold.
	Fixture int `json:"fixture,omitempty"`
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

func (b *Batch) task(action Action, place int, serials []string) Task {
	at := b.stages[place]
	task := Task{Action: action, Stage: place, StageID: at.id, Step: at.step, Serials: serials}
	if action == Clamp {
		task.Fixture = b.clamped + 1
	}
	return task
}

// NextTest is the rig's next task. A spring is finished as far as it can be before the next is loaded.
func (b *Batch) NextTest() (Task, bool) {
	for _, s := range b.springs[b.firstOpen:] {
		if at := b.stageAt(s); at != nil && at.step.onRig() {
			task := b.task(Test, s.next, []string{s.serial})
			if then := s.next + 1; then <= b.decisionPoint && then < len(b.stages) {
				task.continues = b.stages[then].isFor(s) && b.stages[then].step.onRig()
			}
			return task, true
		}
	}
	return Task{}, false
}

// Tasks lists all that comes next: the rig's next test, if any, and then the operator's work. A finished batch has
// none.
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
		// Work on a group waits until the slower springs have caught up, unless there are enough to fill a fixture.
		ready := action == Enter || index == earliest || action == Clamp && len(serials) == step.Places
		if len(serials) > 0 && action != Test && ready {
			tasks = append(tasks, b.task(action, index, serials))
		}
	}
	for _, c := range b.clampings {
		task := b.task(Release, slices.Index(b.stages, c.stage), c.Serials)
		task.Clamping = &c
		tasks = append(tasks, task)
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
	return Tested{Serial: t.Serials[0], Stage: t.Stage, StageID: t.StageID, Outcome: outcome}
}
