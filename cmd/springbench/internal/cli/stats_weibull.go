package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/springbench/springbench/acceptance/stats"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/study"
	"github.com/springbench/springbench/standards/message"
)

type weibullFlags struct {
	studyFlags
	sheet study.LifeOptions
}

func weibullCommand(a *app, source batchSource) *cobra.Command {
	var w weibullFlags
	cmd := &cobra.Command{
		Use:     "weibull FILE|--batch NAME",
		Short:   "Weibull fit of fatigue lives with run-outs, and the life that 98 % reach",
		Example: "  springbench stats weibull lives.csv --group stress",
		Args:    cobra.MaximumNArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return w.run(cmd, args, source) },
	}
	w.addFlags(a, cmd)
	f := cmd.Flags()
	f.StringVar(&w.sheet.Cycles, "cycles", "", "the `column` of lives")
	f.StringVar(&w.sheet.Failed, "failed", "", "the `column` with 1 for a failure and 0 for a run-out")
	f.StringVar(&w.sheet.RunOut, "run-out", "", "the `column` with 1 for a run-out and 0 for a failure")
	f.StringVar(&w.sheet.Group, "group", "", "fit each value of this `column` separately")
	f.BoolVar(&w.sheet.AllFailed, "all-failed", false, "every unit in the file failed")
	cmd.MarkFlagsMutuallyExclusive("failed", "all-failed")
	cmd.MarkFlagsMutuallyExclusive("run-out", "all-failed")
	return cmd
}

func (w *weibullFlags) run(cmd *cobra.Command, args []string, source batchSource) error {
	t, err := w.open(cmd, args, "cycles", "failed", "run-out", "group", "all-failed")
	if err != nil {
		return err
	}
	if t == nil {
		lives, err := source.Lives(cmd.Context(), w.batch)
		if err != nil {
			return err
		}
		return w.fit(study.LifeGroup{Lives: lives}, fileNotes{})
	}
	w.sheet.Count = w.count
	groups, notes, err := study.Lives(t, w.sheet)
	if err != nil {
		return err
	}
	said := w.account(notes)
	// One group of run-outs must not cost the user the fits of the others.
	var failures []error
	for _, group := range groups {
		err := w.fit(group, said)
		if err != nil && group.Name != "" {
			err = message.Errorf("stats.in_group", "group {group}: {cause}", group.Name, err)
		}
		failures = append(failures, err)
	}
	return errors.Join(failures...)
}

func (w *weibullFlags) fit(group study.LifeGroup, said fileNotes) error {
	fit, err := stats.FitWeibull(group.Lives)
	if errors.Is(err, stats.ErrTooFewFailures) {
		return message.Errorf("stats.test_longer",
			"{cause}; test longer, or show a B2 life with {units} units that all survive it",
			err, stats.SuccessRunSize(0.98, 0.95))
	}
	if err != nil {
		return err
	}
	return w.write(weibullReport{
		Type: "weibull", Batch: w.batch, Group: group.Name, Weibull: fit, Points: stats.PlotPositions(group.Lives),
		fileNotes: said,
	})
}

type weibullReport struct {
	Type  string `json:"type"`
	Batch string `json:"batch,omitempty"`
	Group string `json:"group,omitempty"`
	stats.Weibull
	Points []stats.PlotPosition `json:"points"`
	fileNotes
}

func (r weibullReport) print(p studyPrinter) {
	if r.Group != "" {
		p.say("stats.group", "group\t{group}", r.Group)
	}
	p.say("stats.weibull", "units\t{units}, of which {failures} failed\nshape\t{shape:.7g}\nscale\t{scale:.7g}",
		r.Units, r.Failures, r.Shape, r.Scale)
	p.say("stats.b2", "b2\t{life:.7g}\tthe life that 98 % reach", r.B2)
	bound := p.text("stats.b2_lower", "b2_lower\t{life:.7g}\tits lower bound at 95 % confidence", r.B2Lower)
	if r.Failures <= 10 {
		bound += "; " + p.text("stats.optimistic", "optimistic with so few failures")
	}
	if p.row(bound); r.Group != "" {
		p.row()
	}
}
