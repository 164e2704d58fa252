package batches

import (
	"cmp"
	"time"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/standards/message"
)

// Status is a batch as it stands.
type Status struct {
	Record *acceptance.BatchRecord `json:"record"`
	Plan   acceptance.Plan         `json:"plan"`
	// Tasks say what comes next. A finished batch has none.
	Tasks []Task `json:"tasks"`
}

// Task is a batch's task, in words too.
type Task struct {
	acceptance.Task
	Text        string          `json:"text"`
	TextMessage message.Message `json:"text_message"`
	// LeftS is how long a fixture must still stay closed.
	LeftS float64 `json:"left_s,omitempty"`
	// Unproved says that no clock can tell how long the fixture has been closed, so that LeftS is only a guess
	// from the date, and the operator must confirm the time.
	Unproved bool `json:"unproved,omitempty"`
}

// Status says how a batch stands and what comes next. A finished batch is read as it was stored, and never
// worked out again.
func (s *Service) Status(name string) (Status, error) {
	summary, err := s.store.Summary(name)
	if err != nil {
		return Status{}, RefuseMissing(err)
	}
	if summary.Disposition != acceptance.Pending {
		return s.finished(name)
	}
	status := Status{Tasks: []Task{}}
	err = s.Read(name, func(batch *acceptance.Batch) {
		status.Record, status.Plan = batch.Record(), batch.Plan()
		for _, task := range batch.Tasks() {
			status.Tasks = append(status.Tasks, s.describe(task))
		}
	})
	return status, err
}

func (s *Service) finished(name string) (Status, error) {
	order, err := s.store.Order(name)
	if err != nil {
		return Status{}, err
	}
	record, err := s.store.LastRecord(name)
	return Status{
		Record: record,
		Plan:   order.Plan.HoldingAt(cmp.Or(order.HoldsAt, acceptance.OnRig)),
		Tasks:  []Task{},
	}, err
}

func (s *Service) describe(task acceptance.Task) Task {
	text := task.Message()
	view := Task{Task: task, Text: text.Text, TextMessage: text}
	if c := task.Clamping; c != nil {
		now := s.Now()
		view.LeftS = max(task.Step.DurationS-now.Since(c.Start).Round(time.Millisecond).Seconds(), 0)
		view.Unproved = !now.Proves(c.Start)
	}
	return view
}

// Due gives the batch's tasks without their texts.
func (s Status) Due() []acceptance.Task {
	tasks := make([]acceptance.Task, len(s.Tasks))
	for i, task := range s.Tasks {
		tasks[i] = task.Task
	}
	return tasks
}
