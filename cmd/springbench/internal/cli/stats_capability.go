package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/springbench/springbench/acceptance/stats"
	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/study"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

type capabilityFlags struct {
	studyFlags
	sheet            study.SubgroupOptions
	check            string
	min, max, target float64
	baseline         int
	useSD            bool
}

func capabilityCommand(a *app, source batchSource) *cobra.Command {
	var c capabilityFlags
	cmd := &cobra.Command{
		Use:   "capability FILE|--batch NAME",
		Short: "Cp, Cpk, Pp and Ppk with intervals, and control charts",
		Example: "  springbench stats capability forces.xlsx --min 2490 --max 3044\n" +
			"  springbench stats capability --batch B-17 --subgroup-size 5",
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, args, source) },
	}
	c.addFlags(a, cmd)
	f := cmd.Flags()
	f.StringVar(&c.check, "check", spec.NameWorkingForce, "the `name` of the batch's check to study")
	f.StringVar(&c.sheet.Value, "value", "", "the `column` of measured values")
	f.StringVar(&c.sheet.Subgroup, "subgroup", "", "the `column` that names each value's subgroup")
	f.IntVar(&c.sheet.Size, "subgroup-size", 0, "group every `N` values in a row; 1 gives individuals")
	f.StringVar(&c.sheet.In, "subgroups-in", "", "whether a wide sheet has a subgroup in each of its `rows` or columns")
	f.IntVar(&c.baseline, "baseline", 0, "take limits and indices from the first `N` subgroups only")
	f.Float64Var(&c.min, "min", 0, "the lower `limit`")
	f.Float64Var(&c.max, "max", 0, "the upper `limit`")
	f.Float64Var(&c.target, "target", 0, "the `value` aimed at, for Cpm")
	f.BoolVar(&c.useSD, "sd", false, "chart standard deviations instead of ranges")
	cmd.MarkFlagsMutuallyExclusive("subgroup", "subgroup-size")
	return cmd
}

func (c *capabilityFlags) run(cmd *cobra.Command, args []string, source batchSource) error {
	if cmd.Flags().Changed("subgroup-size") && c.sheet.Size < 1 {
		return message.Errorf("stats.subgroup_size", "--subgroup-size {size} must be 1 or more", c.sheet.Size)
	}
	t, err := c.open(cmd, args, "value", "subgroup", "subgroups-in")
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
		process.Subgroups = stats.Subgroups(series.Values, c.sheet.Size)
	} else if cmd.Flags().Changed("check") {
		return message.Errorf("stats.check_of_file", "--check belongs to a batch; name a file's column with --value")
	} else if process.Subgroups, err = c.read(t, &r); err != nil {
		return err
	}
	c.override(cmd, &r.Tolerance)
	if r.Min == nil && r.Max == nil {
		return message.Errorf("stats.give_limit", "capability needs a limit; give --min, --max or both")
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
	return c.write(r)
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
	c.sheet.Count = c.count
	series, err := study.Subgroups(t, c.sheet)
	r.Name, r.Unit, r.SubgroupColumn = series.Name, series.Unit, series.SubgroupColumn
	r.fileNotes = c.account(series.Notes)
	return series.Subgroups, err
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
	fileNotes
}

func (r capabilityReport) print(p studyPrinter) {
	if r.Name != "" {
		p.say("stats.capability_of", "Capability of\t{check}", r.Name)
	}
	p.say("stats.values", "Values\t{values}", r.N)
	if r.SubgroupColumn != "" {
		p.say("stats.subgroups_by", "Subgroups\t{subgroups}, by column {column:q}", r.Subgroups, r.SubgroupColumn)
	} else if r.Charts.Level.Kind == stats.ChartMean {
		p.say("stats.subgroups", "Subgroups\t{subgroups}", r.Subgroups)
	}
	if r.Baseline > 0 {
		p.say("stats.baseline", "Baseline\tthe first {baseline} of {subgroups} subgroups", r.Baseline, r.Subgroups)
	}
	p.say("stats.moments", "Mean\t{mean:.7g} {unit}\nSigma within\t{sigma:.7g}\nSD overall\t{sd:.7g}\n",
		r.Mean, r.Unit, r.SigmaWithin, r.SDOverall)
	r.printIndices(p)
	p.say("stats.chart_headings", "\nChart\tCentre\tLower\tUpper\tOutside")
	for _, chart := range []stats.Chart{r.Charts.Level, r.Charts.Spread} {
		p.row(p.word(chartKinds, string(chart.Kind)),
			p.figures("%.7g\t%.7g\t%.7g", chart.Center, chart.Lower, chart.Upper), p.brief(chart.Outside))
	}
	if len(r.Charts.Level.Outside)+len(r.Charts.Spread.Outside) > 0 {
		p.say("stats.unstable",
			"\nPoints outside suggest an unstable process, whose indices do not predict later batches.")
	}
	if d := r.Drift; d != nil {
		p.say("stats.drift", "\nThe values drift by {slope:+.3g} a unit toward the limit {limit:g}, "+
			"and come close to it in about {left} more.", d.SlopePerUnit, d.Limit, d.UnitsLeft)
	}
}

// chartKinds are the terms for stats.ChartKind.
const chartKinds i18n.Group = "control_charts"

func (r capabilityReport) printIndices(p studyPrinter) {
	for _, index := range []struct {
		name     string
		value    *float64
		interval *stats.Interval
	}{
		{"Cp", r.Cp, r.CpInterval}, {"Cpk", &r.Cpk, &r.CpkInterval},
		{"Pp", r.Pp, r.PpInterval}, {"Ppk", &r.Ppk, &r.PpkInterval},
		{"Cpl", r.CPL, nil}, {"Cpu", r.CPU, nil}, {"Cpm", r.Cpm, nil},
	} {
		if index.interval != nil {
			p.row(index.name, p.figures("%.2f", *index.value), p.text("stats.interval",
				"95 % interval {lower:.2f} to {upper:.2f}", index.interval.Lower, index.interval.Upper))
		} else if index.value != nil {
			p.row(index.name, p.figures("%.2f", *index.value))
		}
	}
}

func (p studyPrinter) brief(subgroups []int) string {
	const most = 20
	if len(subgroups) == 0 {
		return p.text("stats.none_outside", "none")
	}
	first := strings.Trim(fmt.Sprint(subgroups[:min(most, len(subgroups))]), "[]")
	if len(subgroups) > most {
		return p.text("stats.more_outside", "{first} and {more} more", first, len(subgroups)-most)
	}
	return first
}
