package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
	"github.com/springbench/springbench/cmd/springbench/internal/report/internal/chart"
	"github.com/springbench/springbench/cmd/springbench/internal/report/internal/pdf"
	"github.com/springbench/springbench/standards/spec"
)

var amber = chart.Colour{R: 166, G: 98}

// marked makes whatever does not pass bold as well as coloured.
func marked(text string, verdict acceptance.Verdict) pdf.Cell {
	switch verdict {
	case acceptance.Fail:
		return pdf.Cell{Text: text, Bold: true, Colour: chart.Red}
	case acceptance.Inconclusive:
		return pdf.Cell{Text: text, Bold: true, Colour: amber}
	}
	return pdf.Cell{Text: text}
}

func (c certificate) verdictCell(verdict acceptance.Verdict) pdf.Cell {
	if verdict == acceptance.Fail {
		return marked(strings.ToUpper(c.verdict(verdict)), verdict)
	}
	return marked(c.verdict(verdict), verdict)
}

func (c certificate) resultCell(r acceptance.Result, found bool) pdf.Cell {
	switch {
	case !found:
		return pdf.Cell{Text: absent, Colour: chart.Grey}
	case r.Value == nil && r.Manual && r.Verdict == acceptance.Pass:
		return pdf.Cell{Text: c.Pick("conforms", "соответствует")}
	case r.Value == nil && r.Manual:
		return marked(c.Pick("does not conform", "не соответствует"), r.Verdict)
	case r.Value == nil:
		return marked(c.Pick("not measured", "не измерено"), r.Verdict)
	case r.Verdict == acceptance.Inconclusive:
		return marked("? "+c.measured(r), r.Verdict)
	case r.Verdict == acceptance.Fail && r.Max != nil && *r.Value >= *r.Max:
		return marked("▲ "+c.measured(r), r.Verdict)
	case r.Verdict == acceptance.Fail:
		return marked("▼ "+c.measured(r), r.Verdict)
	}
	return pdf.Cell{Text: c.measured(r)}
}

// serialColumn is wide enough for most serials to stay on one line.
func (c certificate) serialColumn() pdf.Column {
	longest := 0
	for _, r := range c.runs {
		longest = max(longest, utf8.RuneCountInString(c.serial(r)))
	}
	return pdf.Column{Heading: c.Pick("Spring", "Пружина"), Weight: min(max(4+1.9*float64(longest), 18), 46)}
}

// serial tells a retest from the first result in every table.
func (c certificate) serial(r run) string {
	return r.Serial + when(r.attempt() > 1 || r.standing == superseded, fmt.Sprintf(" (%d)", r.attempt()))
}

func (c certificate) verdictColumn() pdf.Column {
	return pdf.Column{Heading: c.Pick("Verdict", "Заключение"), Weight: 26, Anchor: chart.End}
}

// notes explain a run under its row.
func (c certificate) notes(r run) []string {
	notes := []string{
		when(r.attempt() > 1, c.Pick("Retest. Reason: ", "Повторное испытание. Причина: ")+r.RetestReason),
		c.Sentence(r.Reason),
		when(r.standing == superseded, c.Pick("Superseded by the retest below, and not counted.", "Результат заменён повторным испытанием и не учитывается.")),
		joined(" ", when(r.Imported, c.Pick("Imported.", "Импортировано.")), strings.Join(c.Sentences(r.Assumptions), " ")),
	}
	return slices.DeleteFunc(notes, func(note string) bool { return note == "" })
}

// results sets as many tables as the checks need. The first has every spring and the notes; the others, the springs that have a value there.
func (c certificate) results() {
	const mostColumns = 4
	parts := max((len(c.columns)+mostColumns-1)/mostColumns, 1)
	serial := c.serialColumn()
	for part := range parts {
		checks := c.columns[part*len(c.columns)/parts : (part+1)*len(c.columns)/parts]
		c.page.Heading(c.Pick("Results by spring", "Результаты по пружинам") + when(parts > 1, fmt.Sprintf(c.Pick(", part %d of %d", ", часть %d из %d"), part+1, parts)))
		columns := []pdf.Column{serial}
		for _, check := range checks {
			heading := joined("\n", c.titled(c.label(check.Name), check.Unit), c.limits(check))
			columns = append(columns, pdf.Column{Heading: heading, Weight: (pdf.Width - serial.Weight - c.verdictColumn().Weight) / float64(len(checks)), Anchor: chart.End})
		}
		table := c.page.Table(append(columns, c.verdictColumn())...)
		if part == 0 && len(checks) > 0 {
			table.Caption(c.Pick("Value ± U. ▲ over the limit, ▼ under it, ? inconclusive. The verdict is that of the whole spring.",
				"Значение ± U. ▲ выше предела, ▼ ниже предела, ? не определено. Заключение относится к пружине в целом."))
		}
		for _, r := range c.runs {
			cells, has := pdf.Plain(c.serial(r)), false
			for _, check := range checks {
				result, found := r.find(check)
				cells, has = append(cells, c.resultCell(result, found)), has || found
			}
			switch cells = append(cells, c.verdictCell(r.Verdict)); {
			case r.standing == aborted:
			case part == 0:
				table.Row(cells, c.notes(r)...)
			case has:
				table.Row(cells)
			}
		}
		table.End()
	}
}

// stepColumn is a column of a table of steps. One that is empty throughout is left out.
type stepColumn struct {
	heading string
	weight  float64
	text    func(acceptance.StepRecord) string
}

func (c certificate) stepTable(heading string, kinds []spec.Step, all []stepColumn) {
	type line struct {
		run  run
		step *acceptance.StepRecord
	}
	var lines []line
	for _, r := range c.runs {
		for i := range r.Steps {
			if r.standing == current && slices.Contains(kinds, r.Steps[i].Kind) {
				lines = append(lines, line{r, &r.Steps[i]})
			}
		}
	}
	all = slices.DeleteFunc(all, func(column stepColumn) bool {
		return !slices.ContainsFunc(lines, func(l line) bool { return column.text(*l.step) != "" })
	})
	columns := []pdf.Column{c.serialColumn(), {Heading: c.Pick("Step", "Этап")}}
	spare := pdf.Width - columns[0].Weight - c.verdictColumn().Weight
	for _, column := range all {
		spare -= column.weight
		columns = append(columns, pdf.Column{Heading: column.heading, Weight: column.weight, Anchor: chart.End})
	}
	columns[1].Weight = max(spare, 36)
	c.page.Heading(heading)
	table := c.page.Table(append(columns, c.verdictColumn())...)
	for _, l := range lines {
		step := joined(" ", c.step(l.step.Kind), when(l.step.Where != acceptance.OnRig, c.Term(i18n.Places, string(l.step.Where))))
		cells := pdf.Plain(c.serial(l.run), step)
		for _, column := range all {
			cells = append(cells, pdf.Cell{Text: cmp.Or(column.text(*l.step), absent)})
		}
		var notes []string
		if l.step.Interruptions > 0 {
			notes = append(notes, fmt.Sprintf(c.Pick("Interruptions: %d", "Перерывов: %d"), l.step.Interruptions))
		}
		table.Row(append(cells, c.verdictCell(l.step.Verdict)), notes...)
	}
	table.End()
}

func (c certificate) millimetres(value float64) string { return when(value != 0, c.Number(value, 3)) }

func (c certificate) cyclesColumn() stepColumn {
	return stepColumn{c.Pick("Cycles", "Циклов"), 15, func(s acceptance.StepRecord) string { return when(s.Cycles > 0, strconv.Itoa(s.Cycles)) }}
}

func (c certificate) freeHeightColumns() []stepColumn {
	return []stepColumn{
		{c.Pick("Height before, mm", "Высота до, мм"), 19, func(s acceptance.StepRecord) string { return c.millimetres(s.FreeHeightBeforeMM) }},
		{c.Pick("Height after, mm", "Высота после, мм"), 19, func(s acceptance.StepRecord) string { return c.millimetres(s.FreeHeightAfterMM) }},
	}
}

func (c certificate) holds() {
	c.stepTable(c.Pick("Setting and compression", "Заневоливание и обжатие"), []spec.Step{spec.StepSetting, acceptance.StepHold, spec.StepCompression}, slices.Concat(
		[]stepColumn{
			{c.Pick("Held", "Время"), 17, func(s acceptance.StepRecord) string { return when(s.HeldS > 0, c.duration(s.HeldS)) }},
			{c.Pick("Held at, mm", "Сжата до, мм"), 17, func(s acceptance.StepRecord) string { return c.millimetres(s.HeightMM) }},
			{"t, °C", 19, func(s acceptance.StepRecord) string {
				var texts []string
				for _, celsius := range s.TemperaturesC {
					texts = append(texts, c.short(celsius, 4))
				}
				return strings.Join(texts, "…")
			}},
			c.cyclesColumn(),
		},
		c.freeHeightColumns(),
		[]stepColumn{{c.Pick("Force lost, %", "Потеря силы, %"), 18, func(s acceptance.StepRecord) string {
			if s.RelaxationPct == nil {
				return ""
			}
			return c.Number(*s.RelaxationPct, 2)
		}}}))
}

func (c certificate) fatigue() {
	c.stepTable(c.Pick("Fatigue and proving", "Циклические испытания и отбивка"), []spec.Step{spec.StepFatigue, acceptance.StepProving}, slices.Concat(
		[]stepColumn{
			c.cyclesColumn(),
			{c.Pick("Rate, Hz", "Частота, Гц"), 17, func(s acceptance.StepRecord) string { return when(s.FrequencyHz > 0, c.Number(s.FrequencyHz, 2)) }},
		},
		c.freeHeightColumns(),
		[]stepColumn{{c.Pick("Ended", "Исход"), 19, func(s acceptance.StepRecord) string {
			switch {
			case s.Broken:
				return c.Pick("broken", "поломка")
			case s.WornOut:
				return c.Pick("worn out", "отказ")
			}
			return when(s.Verdict == acceptance.Pass, c.Pick("intact", "без отказа"))
		}}}))
}

func (c certificate) abortedRuns() {
	c.page.Heading(c.Pick("Aborted runs, which are not results", "Прерванные испытания (в результаты не входят)"))
	table := c.page.Table(c.serialColumn(), pdf.Column{Heading: c.Pick("Time", "Время"), Weight: 30}, pdf.Column{Heading: c.Pick("Cause", "Причина"), Weight: 130})
	for _, r := range c.runs {
		if r.standing == aborted {
			table.Row(pdf.Plain(c.serial(r), c.minute(r.TimeMS), c.Sentence(r.Reason)))
		}
	}
	table.End()
}

func (c certificate) withoutResult() {
	if len(c.untested) > 0 {
		c.page.Heading(fmt.Sprintf(c.Pick("Springs without a result of their own: %d", "Пружины без собственного результата: %d шт."), len(c.untested)))
		c.page.Text(pdf.Body, strings.Join(c.untested, ", "))
	}
}
