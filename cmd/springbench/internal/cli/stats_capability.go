package cli

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/springbench/springbench/acceptance/stats"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/standards/spec"
)

type capabilityFlags struct {
	studyFlags
	check, value, subgroup string
	min, max, target       float64
	size, baseline         int
	useSD                  bool
}

func capabilityCommand(source batchSource) *cobra.Command {
	var c capabilityFlags
	cmd := &cobra.Command{
		Use:     "capability FILE|--batch NAME",
		Short:   "Cp, Cpk, Pp and Ppk with intervals, and control charts",
		Example: "  springbench stats capability forces.xlsx --min 2490 --max 3044\n  springbench stats capability --batch B-17 --subgroup-size 5",
		Args:    cobra.MaximumNArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return c.run(cmd, args, source) },
	}
	c.addFlags(cmd)
	f := cmd.Flags()
	f.StringVar(&c.check, "check", spec.NameWorkingForce, "the `name` of the batch's check to study")
	f.StringVar(&c.value, "value", "", "the `column` of measured values")
	f.StringVar(&c.subgroup, "subgroup", "", "the `column` that names each value's subgroup")
	f.IntVar(&c.size, "subgroup-size", 0, "group every `N` values in a row; 1 gives individuals")
	f.IntVar(&c.baseline, "baseline", 0, "take limits and indices from the first `N` subgroups only")
	f.Float64Var(&c.min, "min", 0, "the lower `limit`")
	f.Float64Var(&c.max, "max", 0, "the upper `limit`")
	f.Float64Var(&c.target, "target", 0, "the `value` aimed at, for Cpm")
	f.BoolVar(&c.useSD, "sd", false, "chart standard deviations instead of ranges")
	cmd.MarkFlagsMutuallyExclusive("subgroup", "subgroup-size")
	return cmd
}

func (c *capabilityFlags) run(cmd *cobra.Command, args []string, source batchSource) error {
	if cmd.Flags().Changed("subgroup-size") && c.size < 1 {
		return fmt.Errorf("--subgroup-size %d must be 1 or more", c.size)
	}
	t, err := c.open(cmd, args, "value", "subgroup")
	if err != nil {
		return err
	}
	r := capabilityReport{Type: "capability", Batch: c.batch}
	process := stats.Process{Baseline: c.baseline, UseSD: c.useSD}
	if t == nil {
		series, err := source.Series(cmd.Context(), c.batch, c.check)
		if err != nil {
			return err
		}
		r.Name, r.Unit, r.Tolerance = c.check, series.Unit, series.Tolerance
		process.Subgroups = stats.Subgroups(series.Values, c.size)
	} else if cmd.Flags().Changed("check") {
		return errors.New("--check belongs to a batch; name a file's column with --value")
	} else if process.Subgroups, err = c.read(t, &r); err != nil {
		return err
	}
	c.override(cmd, &r.Tolerance)
	if r.Min == nil && r.Max == nil {
		return errors.New("capability needs a limit; give --min, --max or both")
	}
	if r.Indices, err = stats.Capability(process, r.Tolerance); err != nil {
		return err
	}
	if r.Charts, err = stats.ControlCharts(process); err != nil {
		return err
	}
	values := slices.Concat(process.Subgroups...)
	r.Subgroups, r.Baseline, r.Histogram = len(process.Subgroups), c.baseline, stats.Histogram(values)
	if trend, drifts := stats.Drift(values, r.Min, r.Max); drifts {
		r.Drift = &trend
	}
	return c.write(cmd, r)
}

// override puts the flags in place of a batch's own limits.
func (c *capabilityFlags) override(cmd *cobra.Command, t *stats.Tolerance) {
	// The nominal need not lie within other limits.
	if cmd.Flags().Changed("min") {
		t.Min, t.Target = &c.min, nil
	}
	if cmd.Flags().Changed("max") {
		t.Max, t.Target = &c.max, nil
	}
	if cmd.Flags().Changed("target") {
		t.Target = &c.target
	}
}

// read returns a file's subgroups, and names their columns in the report.
func (c *capabilityFlags) read(t *table.Table, r *capabilityReport) ([][]float64, error) {
	var by []table.Column
	if c.subgroup != "" || c.size == 0 && slices.ContainsFunc(t.Columns, table.Subgroup.Fits) {
		column, err := t.Find(table.Subgroup, "--subgroup", c.subgroup)
		if err != nil {
			return nil, err
		}
		by = append(by, column)
	}
	column, err := valueColumn(t, c.value, by...)
	if err != nil {
		return nil, err
	}
	r.Name, r.Unit = column.Name, column.Unit
	values, err := t.Numbers(column)
	if err != nil || len(by) == 0 {
		return stats.Subgroups(values, c.size), err
	}
	names, err := labels(t, by[0])
	r.SubgroupColumn = by[0].Heading
	_, subgroups := groupBy(names, values)
	return subgroups, err
}

// groupBy gathers items under their names, in the order in which names first appear.
func groupBy[T any](names []string, items []T) (order []string, groups [][]T) {
	index := map[string]int{}
	for i, name := range names {
		if _, ok := index[name]; !ok {
			index[name], order, groups = len(groups), append(order, name), append(groups, nil)
		}
		groups[index[name]] = append(groups[index[name]], items[i])
	}
	return order, groups
}

type capabilityReport struct {
	Type           string `json:"type"`
	Batch          string `json:"batch,omitempty"`
	Name           string `json:"name,omitempty"`
	Unit           string `json:"unit,omitempty"`
	SubgroupColumn string `json:"subgroup_column,omitempty"`
	Subgroups      int    `json:"subgroups"`
	Baseline       int    `json:"baseline,omitempty"`
	stats.Tolerance
	stats.Indices
	Charts    stats.Charts `json:"charts"`
	Histogram []stats.Bin  `json:"histogram"`
	Drift     *stats.Trend `json:"drift,omitempty"`
}

func (r capabilityReport) print(w io.Writer) {
	if r.Name != "" {
		fmt.Fprintf(w, "Capability of\t%s\n", r.Name)
	}
	fmt.Fprintf(w, "Values\t%d\n", r.N)
	if r.SubgroupColumn != "" {
		fmt.Fprintf(w, "Subgroups\t%d, by column %q\n", r.Subgroups, r.SubgroupColumn)
	}
	if r.Baseline > 0 {
		fmt.Fprintf(w, "Baseline\tthe first %d of %d subgroups\n", r.Baseline, r.Subgroups)
	}
	fmt.Fprintf(w, "Mean\t%.7g %s\nSigma within\t%.7g\nSD overall\t%.7g\n\n", r.Mean, r.Unit, r.SigmaWithin, r.SDOverall)
	for _, index := range []struct {
		name     string
		value    *float64
		interval *stats.Interval
	}{
		{"Cp", r.Cp, r.CpInterval}, {"Cpk", &r.Cpk, &r.CpkInterval}, {"Pp", r.Pp, r.PpInterval}, {"Ppk", &r.Ppk, &r.PpkInterval},
		{"Cpl", r.CPL, nil}, {"Cpu", r.CPU, nil}, {"Cpm", r.Cpm, nil},
	} {
		if index.interval != nil {
			fmt.Fprintf(w, "%s\t%.2f\t95 %% interval %.2f to %.2f\n", index.name, *index.value, index.interval.Lower, index.interval.Upper)
		} else if index.value != nil {
			fmt.Fprintf(w, "%s\t%.2f\n", index.name, *index.value)
		}
	}
	fmt.Fprintln(w, "\nChart\tCentre\tLower\tUpper\tOutside")
	for _, chart := range []stats.Chart{r.Charts.Level, r.Charts.Spread} {
		fmt.Fprintf(w, "%s\t%.7g\t%.7g\t%.7g\t%s\n", chart.Kind, chart.Center, chart.Lower, chart.Upper, brief(chart.Outside))
	}
	if len(r.Charts.Level.Outside)+len(r.Charts.Spread.Outside) > 0 {
		fmt.Fprintln(w, "\nPoints outside suggest an unstable process, whose indices do not predict later batches.")
	}
	if d := r.Drift; d != nil {
		fmt.Fprintf(w, "\nThe values drift by %+.3g a unit toward the limit %g, and come close to it in about %d more.\n", d.SlopePerUnit, d.Limit, d.UnitsLeft)
	}
}

func brief(subgroups []int) string {
	const most = 20
	if len(subgroups) == 0 {
		return "none"
	}
	text := fmt.Sprint(subgroups[:min(most, len(subgroups))])
	if text = text[1 : len(text)-1]; len(subgroups) > most {
		text += fmt.Sprintf(" and %d more", len(subgroups)-most)
	}
	return text
}
