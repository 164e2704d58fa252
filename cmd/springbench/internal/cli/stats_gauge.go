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

type gaugeFlags struct {
	studyFlags
	part, operator, value string
	tolerance             float64
}

func gaugeCommand() *cobra.Command {
	var g gaugeFlags
	cmd := &cobra.Command{
		Use:     "grr FILE",
		Short:   "Gauge repeatability and reproducibility by crossed ANOVA",
		Example: "  springbench stats grr study.csv --tolerance 553",
		Args:    cobra.MaximumNArgs(1),
		RunE:    g.run,
	}
	g.addFlags(cmd)
	f := cmd.Flags()
	f.Lookup("batch").Hidden = true // It is taken only to explain why it cannot work.
	f.StringVar(&g.part, "part", "", "the `column` that names the part")
	f.StringVar(&g.operator, "operator", "", "the `column` that names the operator")
	f.StringVar(&g.value, "value", "", "the `column` of measured values")
	f.Float64Var(&g.tolerance, "tolerance", 0, "the `width` of the tolerance, in the values' unit")
	return cmd
}

func (g *gaugeFlags) run(cmd *cobra.Command, args []string) error {
	if g.batch != "" || len(args) == 0 {
		return errors.New("a gauge study needs repeated readings of each part, which a batch does not hold; give a FILE with the columns part, operator and value")
	}
	if cmd.Flags().Changed("tolerance") && !(g.tolerance > 1e-100) {
		return fmt.Errorf("--tolerance %g must be above zero", g.tolerance)
	}
	t, err := g.open(cmd, args)
	if err != nil {
		return err
	}
	readings, err := g.read(t)
	if err != nil {
		return err
	}
	r := gaugeReport{Type: "grr"}
	if r.GaugeStudy, err = stats.GaugeRR(readings); err != nil {
		return fmt.Errorf("%s: %w", t.Name, err)
	}
	if g.tolerance > 0 {
		r.TolerancePct = 100 * 6 * r.GRR.SD / g.tolerance
	}
	return g.write(cmd, r)
}

func (g *gaugeFlags) read(t *table.Table) ([]stats.Reading, error) {
	part, err := t.Find(table.Part, "--part", g.part)
	if err != nil {
		return nil, err
	}
	operator, err := t.Find(table.Operator, "--operator", g.operator)
	if err != nil {
		return nil, err
	}
	value, err := valueColumn(t, g.value, part, operator)
	if err != nil {
		return nil, err
	}
	parts, err := labels(t, part)
	if err != nil {
		return nil, err
	}
	operators, err := labels(t, operator)
	if err != nil {
		return nil, err
	}
	values, err := t.Numbers(value)
	readings := make([]stats.Reading, len(values))
	for i, v := range values {
		readings[i] = stats.Reading{Part: parts[i], Operator: strings.ToLower(operators[i]), Value: v}
	}
	return readings, err
}

type gaugeReport struct {
	Type string `json:"type"`
	stats.GaugeStudy
	TolerancePct float64 `json:"tolerance_pct,omitempty"`
}

func (r gaugeReport) print(w io.Writer) {
	fmt.Fprintf(w, "Parts %d, operators %d, trials %d\n\nSource\tDF\tSum of squares\tMean square\tF\tp\n", r.Parts, r.Operators, r.Trials)
	effect := func(name string, e stats.Effect) {
		fmt.Fprintf(w, "%s\t%d\t%.5g\t%.5g", name, e.DF, e.SumSquares, e.MeanSquare)
		if e.F != nil {
			fmt.Fprintf(w, "\t%.3f\t%.3f", *e.F, *e.P)
		}
		fmt.Fprintln(w)
	}
	effect("part", r.ANOVA.Part)
	effect("operator", r.ANOVA.Operator)
	effect("interaction", r.ANOVA.Interaction)
	effect("repeatability", r.ANOVA.Repeatability)
	if r.Pooled {
		fmt.Fprintln(w, "The interaction is not significant and counts as repeatability.")
	}
	fmt.Fprintln(w, "\nSource\tVariance\tSD\t% of variance\t% of study variation")
	component := func(name string, c stats.Component) {
		fmt.Fprintf(w, "%s\t%.4g\t%.4g\t%.2f\t%.2f\n", name, c.Variance, c.SD, c.VariancePct, c.StudyPct)
	}
	component("gauge R&R", r.GRR)
	component("  repeatability", r.Repeatability)
	component("  reproducibility", r.Reproducibility)
	component("part", r.Part)
	fmt.Fprintf(w, "\nDistinct categories: %d\n", r.DistinctCategories)
	if r.TolerancePct > 0 {
		fmt.Fprintf(w, "Gauge R&R takes %.1f %% of the tolerance.\n", r.TolerancePct)
	}
}
