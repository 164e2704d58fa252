package report

import (
	"cmp"
	"fmt"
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
		var names []string
		for _, item := range step.Items {
			names = append(names, c.Name(item.Name))
		}
		stroke := step.Cycling
		details := joined(", ",
			c.Term(i18n.Places, string(step.Where)), when(step.DurationS > 0, c.duration(step.DurationS)),
			when(step.DurationS > 0 && step.Flat, c.Pick("pressed flat", "при максимальной деформации")),
			when(step.DurationS > 0 && !step.Flat, c.Pick("at ", "на высоте ")+c.quantity(step.HeightMM, "mm")),
			when(step.MaxC > 0, c.figure(step.MinC, "°C")+" … "+c.quantity(step.MaxC, "°C")),
			when(step.Cycles > 0, fmt.Sprintf(c.Pick("cycles: %d", "циклов: %d"), step.Cycles)),
			when(stroke.LoadedMM > 0, c.figure(stroke.RelaxedMM, "mm")+" ↔ "+c.quantity(stroke.LoadedMM, "mm")),
			when(stroke.LoadedN > 0, c.figure(stroke.RelaxedN, "N")+" ↔ "+c.quantity(stroke.LoadedN, "N")),
			strings.Join(names, ", "), c.Sentence(step.Instruction), when(step.Sample != nil, c.Pick("on a sample", "на выборке")))
		items = append(items, c.cited(joined(" — ", capital(c.step(step.Kind)), details), step.Clause))
	}
	c.list(c.Pick("Test plan", "Программа испытаний"), items)
}

// rulingTexts are the batch's rulings, its samples, and what its fatigue test shows.
func (d *reportData) rulingTexts() []string {
	var items []string
	for _, ruling := range d.batch.Rulings {
		items = append(items, d.cited(capital(d.Sentence(ruling.Text)), ruling.Clause))
	}
	for _, draw := range d.batch.Draws {
		sample := fmt.Sprintf(d.Pick("Random sample %d for %s, size %d, seed %s", "Случайная выборка № %d: %s, объём %d, ключ отбора %s"),
			draw.Number, d.step(draw.Step), len(draw.Serials), draw.Seed)
		items = append(items, d.cited(sample, draw.Clause)+": "+strings.Join(draw.Serials, ", "))
	}
	if life := d.batch.Life; life != nil {
		items = append(items, d.Pick("Fatigue life — ", "Циклическая выносливость — ")+d.Sentence(life.Text))
	}
	return items
}

func (c certificate) rulings() {
	c.list(c.Pick("Batch rules and samples", "Решения по партии и выборки"), c.rulingTexts())
}

func (d *reportData) ruleText() string {
	rule := d.Pick(
		"A value passes if it lies within its limits, the limits included. Uncertainty does not narrow them, so a value right on a limit has up to a 50 % chance of truly lying outside.",
		"Значение признают годным, если оно лежит в пределах допуска, включая границы. Неопределённость пределов не сужает, поэтому для значения на самой границе риск ложной приёмки достигает 50 %.")
	if d.batch.DecisionRule == acceptance.Guarded {
		rule = d.Pick(
			"A value passes only if it lies inside its limits by at least its uncertainty U, which keeps the risk of a false pass under 2.5 %. One that is inside by less is inconclusive, and its spring is not accepted. One outside the limits fails.",
			"Значение признают годным, только если оно отстоит от границ внутрь допуска не менее чем на неопределённость U; риск ложной приёмки при этом менее 2,5 %. Если запас меньше, результат не определён и пружину не принимают. Значение вне допуска — брак.")
	}
	return rule + " " + fmt.Sprintf(d.Pick(
		"U, given after ±, is the expanded uncertainty for k = 2 (about 95 %%). A force with U over %d %% never passes. Values entered by hand or imported have no U and are compared with the limits directly.",
		"U, указанная после знака ±, — расширенная неопределённость при k = 2 (около 95 %%). Силу с U более %d %% годной не признают. Значения, введённые вручную или импортированные, не имеют U и сравниваются с пределами напрямую."),
		acceptance.MaxErrorPct)
}

func (c certificate) decisionRule() {
	c.page.Heading(c.Pick("Decision rule: ", "Правило принятия решения: ") + c.Term(i18n.Rules, string(c.batch.DecisionRule)))
	c.page.Text(pdf.Body, c.ruleText())
}

func (c certificate) calibrationTable() {
	c.page.Heading(c.Pick("Calibrations", "Калибровки"))
	if len(c.calibrations) == 0 {
		c.page.Text(pdf.Body, c.Pick("No result rests on a calibration of this bench.", "Результатов, основанных на калибровках этого стенда, нет."))
	}
	table := c.page.Table(
		pdf.Column{Heading: c.Pick("Calibration", "Калибровка"), Weight: 62}, pdf.Column{Heading: c.Pick("Date", "Дата"), Weight: 20},
		pdf.Column{Heading: c.Pick("Valid until", "Годна до"), Weight: 20}, pdf.Column{Heading: c.Pick("Operator", "Выполнил"), Weight: 24},
		pdf.Column{Heading: c.Pick("Reference", "Эталон"), Weight: 36}, pdf.Column{Heading: c.Pick("Record", "Запись"), Weight: 18})
	for _, cal := range c.calibrations {
		what := joined(", ", capital(c.Term(i18n.Calibrations, string(cal.Kind))), cal.Cell, c.Sentence(cal.Fixture), c.Term(i18n.Directions, cal.Direction))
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
			items = append(items, fmt.Sprintf(d.Pick("%s (on %d of %d)", "%s (у %d из %d)"), word, count, len(runs)))
		}
	}
	return items
}

func (c certificate) reservations() {
	c.page.Heading(c.Pick("Not checked", "Не проверялось"))
	if items := c.notChecked(); len(items) > 0 {
		c.page.Text(pdf.Body, c.Pick("This certificate says nothing of: ", "Протокол не подтверждает: ")+strings.Join(items, ", ")+".")
	} else {
		c.page.Text(pdf.Body, c.Pick("This certificate covers only the checks that it lists.", "Протокол подтверждает только перечисленные в нём параметры."))
	}
	c.list(c.Pick("Assumptions", "Допущения"), c.Sentences(c.batch.Assumptions))
	c.list(c.Pick("Warnings", "Предупреждения"), c.Sentences(c.batch.Warnings))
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
	c.page.Heading(c.Pick("Charts", "Графики"))
	c.page.Charts(charts)
}

func (c certificate) capability() {
	c.page.Heading(c.Pick("Process capability", "Возможности процесса"))
	columns := []pdf.Column{{Heading: c.Pick("Check", "Параметр"), Weight: 46}, {Heading: "n", Weight: 12, Anchor: chart.End}}
	for _, heading := range []string{c.Pick("Mean", "Среднее"), c.Pick("SD", "СКО"), "Cp", "Cpk", "Pp", "Ppk"} {
		columns = append(columns, pdf.Column{Heading: heading, Weight: 21, Anchor: chart.End})
	}
	table := c.page.Table(columns...)
	index := func(value *float64, interval *stats.Interval) pdf.Cell {
		if value == nil {
			return pdf.Cell{Text: absent}
		}
		decimals := min(decimalsFor(*value, 3), 2)
		return pdf.Cell{Text: c.Number(*value, decimals), Under: c.Number(interval.Lower, decimals) + "…" + c.Number(interval.Upper, decimals)}
	}
	const fewest, enough = 5, 30
	smallest := 0
	for _, column := range c.columns {
		x, err := stats.Capability(stats.Process{Subgroups: stats.Subgroups(c.values(column), 1)}, stats.Tolerance{Min: column.Min, Max: column.Max})
		if err != nil || x.N < fewest {
			continue
		}
		smallest = min(cmp.Or(smallest, x.N), x.N)
		sd := c.convert(x.SDOverall, column.Unit)
		decimals := decimalsFor(sd, 3)
		cells := pdf.Plain(c.titled(c.label(column.Name), column.Unit), strconv.Itoa(x.N), c.Number(c.convert(x.Mean, column.Unit), decimals), c.Number(sd, decimals))
		table.Row(append(cells, index(x.Cp, x.CpInterval), index(&x.Cpk, &x.CpkInterval), index(x.Pp, x.PpInterval), index(&x.Ppk, &x.PpkInterval)))
	}
	table.End()
	if smallest > 0 {
		c.page.Text(pdf.Small, joined(" ", c.Pick(
			"Under each index is its 95 % interval. Cp and Cpk rest on the moving range, Pp and Ppk on the overall SD; all assume a normal distribution and include the springs that failed.",
			"Под индексом указан его 95 %-й доверительный интервал. Cp и Cpk рассчитаны по скользящему размаху, Pp и Ppk — по общему СКО; распределение принято нормальным, забракованные пружины учтены."),
			when(smallest < enough, fmt.Sprintf(c.Pick("With fewer than %d values they are only a guide.", "При числе значений менее %d индексы ориентировочны."), enough))))
	}
}

// reference is the user's own text, unless a simulated rig calibrated itself.
func (w wording) reference(c store.Calibration) string {
	if c.Automatic {
		return w.Sentence(c.Reference)
	}
	return c.Reference
}
