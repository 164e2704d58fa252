package importer

import (
	"errors"
	"reflect"
	"slices"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/standards/message"
)

// Record gives the record that a spring would have in a batch of its own. It is stored nowhere.
func (s Spring) Record(plan acceptance.Plan) (*acceptance.SpringRecord, error) {
	batch, err := acceptance.NewBatch(acceptance.Order{Name: "judge", Plan: plan, Serials: []string{s.Serial}})
	if err != nil {
		return nil, err
	}
	records, err := batch.Apply(s.Entry())
	if err != nil {
		return nil, err
	}
	if len(records) == 0 {
		return nil, message.Errorf("import.no_verdict_alone",
			"the plan has several force steps or a sample, so one curve gives no verdict: store it with --batch")
	}
	records[0].Batch = ""
	return records[0], nil
}

// Entries makes the springs into the entries of the named batch, all of them or none. If there is no such batch yet,
// it also returns the order that opens it.
func (springs Springs) Entries(db *store.Store, name string, plan acceptance.Plan) (
	entries []acceptance.Entry, opening *acceptance.Order, err error,
) {
	if err := springs.Err(); err != nil {
		return nil, nil, err
	}
	for _, s := range springs {
		entries = append(entries, s.Entry())
	}
	switch existing, err := db.Order(name); {
	case errors.Is(err, store.ErrNotFound):
		opening = &acceptance.Order{Name: name, Plan: plan, Serials: springs.Serials()}
		return entries, opening, rehearse(*opening, entries)
	case err != nil:
		return nil, nil, err
	case existing.Simulated:
		return nil, nil, message.Errorf("import.simulated_batch",
			"batch {batch:q} is simulated, and real results never go into one: name another", name)
	case !sameLimits(existing.Plan, plan):
		return nil, nil, message.Errorf("import.other_limits", "batch {batch:q} is of {designation}, with its own "+
			"limits: give the same designation and tolerance, or name another batch",
			name, existing.Plan.Spec.Designation)
	}
	return entries, nil, nil
}

// rehearse keeps entries that a new batch would refuse from leaving that batch behind, empty.
func rehearse(order acceptance.Order, entries []acceptance.Entry) error {
	batch, err := acceptance.NewBatch(order)
	for i := 0; i < len(entries) && err == nil; i++ {
		_, err = batch.Apply(entries[i])
	}
	return err
}

func sameLimits(batch, judged acceptance.Plan) bool {
	first := slices.IndexFunc(judged.Steps, isForce)
	return batch.Spec.Designation == judged.Spec.Designation &&
		slices.ContainsFunc(batch.Steps, func(step acceptance.Step) bool {
			return reflect.DeepEqual(step.Checks, judged.Steps[first].Checks)
		})
}
