package report

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/acceptance/stats"
	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
	"github.com/springbench/springbench/cmd/springbench/internal/report/internal/chart"
	"github.com/springbench/springbench/cmd/springbench/internal/report/internal/pdf"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/standards/spec"
)

func (c certificate) list(heading string, items []string) {
	c.page.Heading(heading)
	for _, item := range items {
		c.page.Item(item)
	}
}

func (c certificate) procedure() {
	var items []string
	for _, step := range c.plan.Steps {
		items = append(items, c.cited(joined(" — ", i18n.Capital(c.step(step.Kind)), c.details(step)), step.Clause))
	}
	c.list(c.Text("report.test_plan"), items)
}

// details says how a step is done. It goes by the step's fields and not by its kind, so a new kind needs nothing here.
func (d *reportData) details(step acceptance.Step) string {
	byDeflection := step.Reference == acceptance.ByDeflection
	var held string
	switch {
	case step.DurationS == 0:
	case step.Flat:
		held = d.Text("report.pressed_flat")
	case byDeflection:
		held = d.heights(byDeflection, "", step.HeightMM)
	case step.HeightMM > 0 && d.plan.Spec.Kind == spec.Extension:
		held = d.Text("report.at_length", slots{"length": d.quantity(step.HeightMM, "mm")})
	case step.HeightMM > 0:
		held = d.Text("report.at_height", slots{"height": d.quantity(step.HeightMM, "mm")})
	}
	var names []string
	for _, item := range step.Items {
		names = append(names, d.Name(item.Name))
	}
	stroke := step.Cycling
	// Semicolons part the details, because a comma may be the decimal sign.
	return joined("; ",
		d.Term(i18n.Places, string(step.Where)),
		when(step.DurationS > 0, d.duration(step.DurationS)),
		held,
		when(step.MaxC > 0, d.figure(step.MinC, "°C")+" … "+d.quantity(step.MaxC, "°C")),
		when(step.Cycles > 0, d.Count(float64(step.Cycles), "cycles")),
		when(stroke.LoadedMM > 0, d.heights(byDeflection, " ↔ ", stroke.RelaxedMM, stroke.LoadedMM)),
		when(stroke.LoadedN > 0, d.figure(stroke.RelaxedN, "N")+" ↔ "+d.quantity(stroke.LoadedN, "N")),
		strings.Join(names, ", "),
		d.Recorded(step.InstructionMessage, step.Instruction),
		when(step.Sample != nil, d.Text("report.on_a_sample")))
}

// rulingTexts are the batch's rulings, its samples, and what its fatigue test shows.
func (d *reportData) rulingTexts() []string {
	var items []string
	for _, ruling := range d.batch.Rulings {
		items = append(items, d.cited(i18n.Capital(d.Recorded(ruling.Message, ruling.Text)), ruling.Clause))
	}
	for _, draw := range d.batch.Draws {
		sample := d.Text("report.sample", slots{
			"number": cmp.Or(
				draw.Repeats,
				draw.Number,
			),
			"step": draw.Step,
			"size": len(draw.Serials),
			"seed": draw.Seed,
		})
		items = append(items, d.cited(sample, draw.Clause)+": "+strings.Join(draw.Serials, ", "))
	}
	if life := d.batch.Life; life != nil {
		items = append(items, d.Text("report.life", slots{"life": d.Recorded(life.Message, life.Text)}))
	}
	return items
}

func (c certificate) rulings() {
	c.list(c.Text("report.batch_rules_and_samples"), c.rulingTexts())
}

func (d *reportData) ruleText() string {
	rule := d.Text("report.rule_simple")
	if d.batch.DecisionRule == acceptance.Guarded {
		rule = d.Text("report.rule_guarded")
	}
	return rule + " " + d.Text("report.rule_uncertainty", slots{"most": acceptance.MaxErrorPct})
}

func (c certificate) decisionRule() {
	c.page.Heading(c.Text("report.decision_rule_is", slots{"rule": c.batch.DecisionRule}))
	c.page.Text(pdf.Body, c.ruleText())
}

func (c certificate) calibrationTable() {
	c.page.Heading(c.Text("report.calibrations"))
	if len(c.calibrations) == 0 {
		c.page.Text(pdf.Body, c.Text("report.no_calibrations"))
	}
	table := c.page.Table(
		pdf.Column{Heading: c.Text("report.calibration"), Weight: 62},
		pdf.Column{Heading: c.Text("report.date"), Weight: 20},
		pdf.Column{Heading: c.Text("report.valid_until"), Weight: 20},
		pdf.Column{Heading: c.Text("report.calibrated_by"), Weight: 24},
		pdf.Column{Heading: c.Text("report.reference"), Weight: 36},
		pdf.Column{Heading: c.Text("report.record"), Weight: 18})
	for _, cal := range c.calibrations {
		what := joined(", ", i18n.Capital(c.Term(i18n.Calibrations, string(cal.Kind))), c.Cell(cal.Cell),
			c.Term(i18n.Equipment, cal.Fixture), c.Term(i18n.Directions, cal.Direction))
		id, _, _ := strings.Cut(cal.ID, "-")
		table.Row(pdf.Plain(what, c.day(cal.MadeMS), c.day(cal.ExpiresMS), cal.Operator, c.reference(cal), id))
	}
	table.End()
}

// notChecked lists what the plan leaves out, and then what single results do.
func (d *reportData) notChecked() []string {
	var items []string
	for _, name := range d.batch.NotChecked {
		items = append(items, d.Name(name))
	}
	runs := d.counted()
	for _, name := range d.distinct(func(r run) []string { return r.NotChecked }) {
		count := 0
		for _, r := range runs {
			if slices.Contains(r.NotChecked, name) {
				count++
			}
		}
		if count > 0 && !slices.Contains(d.batch.NotChecked, name) {
			word := d.Name(name)
			if slices.Contains(d.batch.Steps, spec.Step(name)) {
				word = d.step(spec.Step(name))
			}
			items = append(items, d.Text("report.on_some", slots{"name": word, "count": count, "size": len(runs)}))
		}
	}
	return items
}

func (c certificate) reservations() {
	c.page.Heading(c.Text("report.not_checked"))
	if items := c.notChecked(); len(items) > 0 {
		c.page.Text(pdf.Body, c.Text("report.says_nothing_of", slots{"items": strings.Join(items, ", ")}))
	} else {
		c.page.Text(pdf.Body, c.Text("report.covers_only"))
	}
	c.list(c.Text("report.assumptions"), c.AllRecorded(c.batch.AssumptionMessages, c.batch.Assumptions))
	c.list(c.Text("report.warnings"), c.AllRecorded(c.batch.WarningMessages, c.batch.Warnings))
}

func (c certificate) charts() {
	var charts []chart.Chart
	if curves, ok := c.curveChart(); ok {
		charts = append(charts, curves)
	}
	for _, kind := range []ChartKind{Histogram, Control, Weibull} {
		if one, ok := c.chart(kind); ok {
			charts = append(charts, one)
		}
	}
	c.page.Heading(c.Text("report.charts"))
	c.page.Charts(charts)
}

func (c certificate) capability() {
	c.page.Heading(c.Text("report.process_capability"))
	columns := []pdf.Column{
		{Heading: c.Text("report.check"), Weight: 46}, {Heading: "n", Weight: 12, Anchor: chart.End},
	}
	for _, heading := range []string{c.Text("report.mean"), c.Text("report.sd"), "Cp", "Cpk", "Pp", "Ppk"} {
		columns = append(columns, pdf.Column{Heading: heading, Weight: 21, Anchor: chart.End})
	}
	table := c.page.Table(columns...)
	index := func(value *float64, interval *stats.Interval) pdf.Cell {
		if value == nil {
			return pdf.Cell{Text: absent}
		}
		decimals := min(decimalsFor(*value, 3), 2)
		return pdf.Cell{
			Text:  c.Number(*value, decimals),
			Under: c.Number(interval.Lower, decimals) + "…" + c.Number(interval.Upper, decimals),
		}
	}
	const fewest, enough = 5, 30
	smallest := 0
	for _, column := range c.columns {
		process := stats.Process{Subgroups: stats.Subgroups(c.values(column), 1)}
		x, err := stats.Capability(process, stats.Tolerance{Min: column.Min, Max: column.Max})
		if err != nil || x.N < fewest {
			continue
		}
		smallest = min(cmp.Or(smallest, x.N), x.N)
		sd := c.convert(x.SDOverall, column.Unit)
		decimals := decimalsFor(sd, 3)
		cells := pdf.Plain(c.titled(c.label(column.Name), column.Unit), strconv.Itoa(x.N),
			c.Number(c.convert(x.Mean, column.Unit), decimals), c.Number(sd, decimals))
		table.Row(append(cells, index(x.Cp, x.CpInterval), index(&x.Cpk, &x.CpkInterval), index(x.Pp, x.PpInterval),
			index(&x.Ppk, &x.PpkInterval)))
	}
	table.End()
	if smallest > 0 {
		c.page.Text(pdf.Small, joined(" ", c.Text("report.capability_note"),
			when(smallest < enough, c.Text("report.capability_few", slots{"count": enough}))))
	}
}

// reference translates the names that the product itself gives a reference. A user's own text stays as typed.
func (w wording) reference(c store.Calibration) string { return w.Term(i18n.Equipment, c.Reference) }
