package cli

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/springbench/springbench/acceptance/stats"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
)

type weibullFlags struct {
	studyFlags
	cycles, failed, group string
	allFailed             bool
}

func weibullCommand(source batchSource) *cobra.Command {
	var w weibullFlags
	cmd := &cobra.Command{
		Use:     "weibull FILE|--batch NAME",
		Short:   "Weibull fit of fatigue lives with run-outs, and the life that 98 % reach",
		Example: "  springbench stats weibull lives.csv --group stress",
		Args:    cobra.MaximumNArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return w.run(cmd, args, source) },
	}
	w.addFlags(cmd)
	f := cmd.Flags()
	f.StringVar(&w.cycles, "cycles", "", "the `column` of lives")
	f.StringVar(&w.failed, "failed", "", "the `column` with 1 for a failure and 0 for a run-out")
	f.StringVar(&w.group, "group", "", "fit each value of this `column` separately")
	f.BoolVar(&w.allFailed, "all-failed", false, "every unit in the file failed")
	cmd.MarkFlagsMutuallyExclusive("failed", "all-failed")
	return cmd
}

func (w *weibullFlags) run(cmd *cobra.Command, args []string, source batchSource) error {
	t, err := w.open(cmd, args, "cycles", "failed", "group", "all-failed")
	if err != nil {
		return err
	}
	var lives []stats.Life
	if t == nil {
		lives, err = source.Lives(cmd.Context(), w.batch)
	} else {
		lives, err = w.read(t)
	}
	if err != nil {
		return err
	}
	if w.group == "" {
		return w.fit(cmd, "", lives)
	}
	column, err := t.Column(w.group)
	if err != nil {
		return err
	}
	names, err := labels(t, column)
	if err != nil {
		return err
	}
	// One group of run-outs must not cost the user the fits of the others.
	var failures []error
	names, groups := groupBy(names, lives)
	for i, group := range groups {
		if err := w.fit(cmd, names[i], group); err != nil {
			failures = append(failures, fmt.Errorf("group %s: %w", names[i], err))
		}
	}
	return errors.Join(failures...)
}

func (w *weibullFlags) fit(cmd *cobra.Command, group string, lives []stats.Life) error {
	fit, err := stats.FitWeibull(lives)
	if errors.Is(err, stats.ErrTooFewFailures) {
		return fmt.Errorf("%w; test longer, or show a B2 life with %d units that all survive it", err, stats.SuccessRunSize(0.98, 0.95))
	}
	if err != nil {
		return err
	}
	return w.write(cmd, weibullReport{Type: "weibull", Batch: w.batch, Group: group, Weibull: fit, Points: stats.PlotPositions(lives)})
}

func (w *weibullFlags) read(t *table.Table) ([]stats.Life, error) {
	cycles, err := t.Find(table.Cycles, "--cycles", w.cycles)
	if err != nil {
		return nil, err
	}
	var marks []string
	if !w.allFailed {
		failed, err := t.Find(table.Failed, "--failed, or give --all-failed", w.failed)
		if err != nil {
			return nil, err
		}
		if marks, err = labels(t, failed); err != nil {
			return nil, err
		}
	}
	lives := make([]stats.Life, t.Len())
	for row := range lives {
		life, ok := stats.Life{Failed: true}, true
		if life.Cycles, err = t.Number(row, cycles); err != nil {
			return nil, err
		}
		if life.Cycles <= 0 {
			return nil, t.Errorf(row, "a life of %g is not above zero; correct it or delete the row", life.Cycles)
		}
		if marks != nil {
			life.Failed, ok = parseFailed(marks[row])
		}
		if !ok {
			return nil, t.Errorf(row, "%q does not say whether the unit failed; write 1 for a failure and 0 for a run-out", marks[row])
		}
		lives[row] = life
	}
	return lives, nil
}

func parseFailed(mark string) (failed, ok bool) {
	if whole, zeros, found := strings.Cut(strings.ReplaceAll(mark, ",", "."), "."); found && strings.Trim(zeros, "0") == "" {
		mark = whole
	}
	switch strings.ToLower(mark) {
	case "1", "yes", "y", "true", "failed", "broken", "да", "истина", "отказ", "излом", "ja", "wahr", "bruch":
		return true, true
	case "0", "no", "n", "false", "run-out", "runout", "survived", "нет", "ложь", "nein", "falsch", "durchläufer":
		return false, true
	}
	return false, false
}

type weibullReport struct {
	Type  string `json:"type"`
	Batch string `json:"batch,omitempty"`
	Group string `json:"group,omitempty"`
	stats.Weibull
	Points []stats.PlotPosition `json:"points"`
}

func (r weibullReport) print(w io.Writer) {
	if r.Group != "" {
		fmt.Fprintf(w, "group\t%s\n", r.Group)
	}
	fmt.Fprintf(w, "units\t%d, of which %d failed\nshape\t%.7g\nscale\t%.7g\n", r.Units, r.Failures, r.Shape, r.Scale)
	fmt.Fprintf(w, "b2\t%.7g\tthe life that 98 %% reach\nb2_lower\t%.7g\tits lower bound at 95 %% confidence", r.B2, r.B2Lower)
	if r.Failures <= 10 {
		fmt.Fprint(w, "; optimistic with so few failures")
	}
	if fmt.Fprintln(w); r.Group != "" {
		fmt.Fprintln(w)
	}
}
