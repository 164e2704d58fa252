package cli

import (
	"github.com/spf13/cobra"

	"github.com/springbench/springbench/acceptance/stats"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/study"
	"github.com/springbench/springbench/standards/message"
)

type gaugeFlags struct {
	studyFlags
	sheet     study.GaugeOptions
	tolerance float64
}

func gaugeCommand(a *app) *cobra.Command {
	var g gaugeFlags
	cmd := &cobra.Command{
		Use:     "grr FILE",
		Short:   "Gauge repeatability and reproducibility by crossed ANOVA",
		Example: "  springbench stats grr study.csv --tolerance 553",
		Args:    cobra.MaximumNArgs(1),
		RunE:    g.run,
	}
	g.addFlags(a, cmd)
	f := cmd.Flags()
	f.Lookup("batch").Hidden = true // It is taken only to explain why it cannot work.
	f.StringVar(&g.sheet.Part, "part", "", "the `column` that names the part")
	f.StringVar(&g.sheet.Operator, "operator", "", "the `column` that names the operator")
	f.StringVar(&g.sheet.Value, "value", "", "the `column` of measured values")
	f.Float64Var(&g.tolerance, "tolerance", 0, "the `width` of the tolerance, in the values' unit")
	return cmd
}

func (g *gaugeFlags) run(cmd *cobra.Command, args []string) error {
	if g.batch != "" || len(args) == 0 {
		return message.Errorf("stats.gauge_needs_file", "a gauge study needs repeated readings of each part, "+
			"which a batch does not hold; give a FILE with the columns part, operator and value")
	}
	if cmd.Flags().Changed("tolerance") && !(g.tolerance > 1e-100) {
		return message.Errorf("file.flag_not_positive", "{flag} {value:g} must be above zero", "--tolerance",
			g.tolerance)
	}
	t, err := g.open(cmd, args)
	if err != nil {
		return err
	}
	g.sheet.Count = g.count
	readings, notes, err := study.Readings(t, g.sheet)
	if err != nil {
		return err
	}
	r := gaugeReport{Type: "grr", fileNotes: g.account(notes)}
	if r.GaugeStudy, err = stats.GaugeRR(readings); err != nil {
		return t.Wrap(err)
	}
	if g.tolerance > 0 {
		r.TolerancePct = 100 * 6 * r.GRR.SD / g.tolerance
	}
	return g.write(r)
}

type gaugeReport struct {
	Type string `json:"type"`
	stats.GaugeStudy
	TolerancePct float64 `json:"tolerance_pct,omitempty"`
	fileNotes
}

func (r gaugeReport) print(p studyPrinter) {
	p.say("stats.gauge_size", "Parts {parts}, operators {operators}, trials {trials}\n", r.Parts, r.Operators, r.Trials)
	p.say("stats.anova_headings", "Source\tDF\tSum of squares\tMean square\tF\tp")
	effect := func(name string, e stats.Effect) {
		cells := []string{name, p.figures("%d\t%.5g\t%.5g", e.DF, e.SumSquares, e.MeanSquare)}
		if e.F != nil {
			cells = append(cells, p.figures("%.3f\t%.3f", *e.F, *e.P))
		}
		p.row(cells...)
	}
	part, repeatability := p.text("stats.part", "part"), p.text("stats.repeatability", "repeatability")
	effect(part, r.ANOVA.Part)
	effect(p.text("stats.operator", "operator"), r.ANOVA.Operator)
	effect(p.text("stats.interaction", "interaction"), r.ANOVA.Interaction)
	effect(repeatability, r.ANOVA.Repeatability)
	if r.Pooled {
		p.say("stats.pooled", "The interaction is not significant and counts as repeatability.")
	}
	p.say("stats.component_headings", "\nSource\tVariance\tSD\t% of variance\t% of study variation")
	component := func(name string, c stats.Component) {
		p.row(name, p.figures("%.4g\t%.4g\t%.2f\t%.2f", c.Variance, c.SD, c.VariancePct, c.StudyPct))
	}
	component(p.text("stats.grr", "gauge R&R"), r.GRR)
	component("  "+repeatability, r.Repeatability)
	component("  "+p.text("stats.reproducibility", "reproducibility"), r.Reproducibility)
	component(part, r.Part)
	p.say("stats.categories", "\nDistinct categories: {categories}", r.DistinctCategories)
	if r.TolerancePct > 0 {
		p.say("stats.of_tolerance", "Gauge R&R takes {share:.1f} % of the tolerance.", r.TolerancePct)
	}
}
