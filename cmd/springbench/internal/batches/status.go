package batches

import (
	"time"

	"github.com/springbench/springbench/acceptance"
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
	Text string `json:"text"`
	// LeftS is how long a fixture must still stay closed.
	LeftS float64 `json:"left_s,omitempty"`
}

// Status says how a batch stands and what comes next.
func (s *Service) Status(name string) (Status, error) {
	status := Status{Tasks: []Task{}}
	err := s.with(name, func(batch *openBatch) error {
		status.Record, status.Plan = batch.Record(), batch.Plan()
		for _, task := range batch.Tasks() {
			view := Task{Task: task, Text: task.String()}
			if task.Clamping != nil {
				view.LeftS = max(task.Step.DurationS-s.Now().Since(task.Clamping.Start).Round(time.Millisecond).Seconds(), 0)
			}
			status.Tasks = append(status.Tasks, view)
		}
		return nil
	})
	return status, err
}

// Due gives the tasks without their words.
func (s Status) Due() []acceptance.Task {
	tasks := make([]acceptance.Task, len(s.Tasks))
	for i, task := range s.Tasks {
		tasks[i] = task.Task
	}
	return tasks
}
