package cli

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/curve"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/standards/spec"
)

type judgeFlags struct {
	planFlags
	curve         curve.Options
	batch, serial string
}

func (a *app) judgeCommand() *cobra.Command {
	f := judgeFlags{planFlags: planFlags{steps: string(spec.StepForce)}}
	cmd := &cobra.Command{
		Use:   "judge DESIGNATION|PLAN.toml FILE",
		Short: "Give a verdict on another tester's force-travel curve",
		Example: `  springbench judge "I-1-2-50x20x1.8x1.4 GOST 3057-90" spring.csv --free-height 3.21
  springbench judge DIN 2098 6310 export.txt --tolerance 10 --batch D-1 --serial 7`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) < 2 {
				return errors.New("judge needs a designation and a file: see `springbench judge --help`")
			}
			plan, err := f.plan(cmd, args[:len(args)-1])
			if err != nil {
				return err
			}
			return a.judge(plan, args[len(args)-1], f)
		},
	}
	cmd.Flags().StringVar(&f.batch, "batch", "", "store the result, marked as imported, in the batch of this `NAME`")
	cmd.Flags().StringVar(&f.serial, "serial", "", "the spring's `SERIAL` (default the file's name)")
	f.addTolerance(cmd)
	addCurveFlags(cmd, &f.curve)
	return cmd
}

func (a *app) judge(plan acceptance.Plan, path string, f judgeFlags) error {
	loading, err := curve.Open(path, plan.Spec, f.curve)
	if err != nil {
		return err
	}
	outcome, err := loading.Judge(plan)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	serial := cmp.Or(f.serial, strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))
	order := acceptance.Order{Name: cmp.Or(f.batch, "judge"), Plan: plan, Serials: []string{serial}}
	entry := acceptance.Entry{Imported: &acceptance.Imported{Serial: serial, Outcome: outcome}}
	screen := newScreen(a)
	if f.batch == "" {
		err = a.judgeAlone(order, entry, screen)
	} else {
		err = a.withStore(func(s *session) error { return s.judgeInto(order, entry, screen) })
	}
	if err != nil {
		return err
	}
	for _, assumption := range slices.Concat(plan.Spec.Assumptions, outcome.Assumptions) {
		screen.note("Assumed: %s", assumption)
	}
	if len(outcome.NotChecked) > 0 {
		screen.note("Not checked: %s", strings.Join(outcome.NotChecked, ", "))
	}
	if outcome.Verdict != acceptance.Pass {
		return exit{code: exitNonconforming}
	}
	return nil
}

// judgeAlone prints the record without storing it, so it has no place in any sequence.
func (a *app) judgeAlone(order acceptance.Order, entry acceptance.Entry, screen *screen) error {
	batch, err := acceptance.NewBatch(order)
	if err != nil {
		return err
	}
	records, err := batch.Apply(entry)
	if err != nil {
		return err
	}
	if len(records) == 0 {
		return errors.New("the plan has several force steps or a sample, so one curve gives no verdict: store it with --batch")
	}
	record := records[0]
	record.Batch, record.ID, record.TimeMS, record.Bench = "", uuid.NewString(), time.Now().UnixMilli(), cmp.Or(a.flags.bench, config.DefaultBenchName)
	if a.flags.json {
		return writeJSON(a.stdout, record)
	}
	screen.spring(record)
	return nil
}

func (s *session) judgeInto(order acceptance.Order, entry acceptance.Entry, screen *screen) error {
	existing, err := s.store.Order(order.Name)
	switch {
	case errors.Is(err, store.ErrNotFound):
		err = s.batches.Open(s.who, order, nil)
	case err != nil:
	case existing.Simulated:
		err = fmt.Errorf("batch %q is simulated, and real results never go into one: name another", order.Name)
	case !sameLimits(existing.Plan, order.Plan):
		err = fmt.Errorf("batch %q is of %s, with its own limits: give the same designation and tolerance, or name another batch",
			order.Name, existing.Plan.Spec.Designation)
	}
	if err == nil {
		err = s.startPublishing(noBroker)
	}
	if err != nil {
		return err
	}
	s.batches.OnRecord = screen.record
	return rigExit(s.batches.Enter(s.who, order.Name, entry))
}

func sameLimits(batch, judged acceptance.Plan) bool {
	return batch.Spec.Designation == judged.Spec.Designation && slices.ContainsFunc(batch.Steps, func(step acceptance.Step) bool {
		return reflect.DeepEqual(step.Checks, judged.Steps[0].Checks)
	})
}
