package report

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/report/internal/chart"
	"github.com/springbench/springbench/cmd/springbench/internal/report/internal/pdf"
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
		return pdf.Cell{Text: c.Text("report.conforms")}
	case r.Value == nil && r.Manual:
		return marked(c.Text("report.does_not_conform"), r.Verdict)
	case r.Value == nil:
		return marked(c.Text("report.not_measured"), r.Verdict)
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
	return pdf.Column{Heading: c.Text("report.spring"), Weight: min(max(4+1.9*float64(longest), 18), 46)}
}

// serial tells a retest from the first result in every table.
func (c certificate) serial(r run) string {
	return r.Serial + when(r.attempt() > 1 || r.standing == superseded, fmt.Sprintf(" (%d)", r.attempt()))
}

func (c certificate) verdictColumn() pdf.Column {
	return pdf.Column{Heading: c.Text("report.verdict"), Weight: 26, Anchor: chart.End}
}

// leadingName finds the name of a check at the start of an English reason, which spells it as the record does.
var leadingName = regexp.MustCompile(`(?:^|; )[a-z][\w.]*_[\w.]+`)

func (c certificate) reason(r run) string {
	return leadingName.ReplaceAllStringFunc(c.Recorded(r.ReasonMessage, r.Reason), func(found string) string {
		name := strings.TrimPrefix(found, "; ")
		return strings.TrimSuffix(found, name) + c.Name(name)
	})
}

// notes explain a run under its row.
func (c certificate) notes(r run) []string {
	notes := []string{
		when(r.attempt() > 1, c.Text("report.retest", slots{"reason": c.retestReason(r)})),
		c.reason(r),
		when(r.standing == superseded, c.Text("report.superseded_note")),
		joined(" ", when(r.Imported, c.Text("report.imported_note")),
			strings.Join(c.AllRecorded(r.AssumptionMessages, r.Assumptions), " ")),
	}
	return slices.DeleteFunc(notes, func(note string) bool { return note == "" })
}

// results lays out as many tables as the checks need. The first lists every spring, with its notes. Each further
// table lists only the springs that have a value in it.
func (c certificate) results() {
	const mostColumns = 4
	parts := max((len(c.columns)+mostColumns-1)/mostColumns, 1)
	serial := c.serialColumn()
	for part := range parts {
		checks := c.columns[part*len(c.columns)/parts : (part+1)*len(c.columns)/parts]
		c.page.Heading(joined(", ", c.Text("report.results_by_spring"),
			when(parts > 1, c.Text("report.part", slots{"part": part + 1, "parts": parts}))))
		columns := []pdf.Column{serial}
		for _, check := range checks {
			heading := joined("\n", c.titled(c.label(check.Name), check.Unit), c.limits(check))
			weight := (pdf.Width - serial.Weight - c.verdictColumn().Weight) / float64(len(checks))
			columns = append(columns, pdf.Column{Heading: heading, Weight: weight, Anchor: chart.End})
		}
		table := c.page.Table(append(columns, c.verdictColumn())...)
		if part == 0 && len(checks) > 0 {
			table.Caption(c.Text("report.results_key"))
		}
		for _, r := range c.runs {
			cells, has := pdf.Plain(c.serial(r)), false
			for _, check := range checks {
				result, found := r.find(check)
				cell := c.resultCell(result, found)
				cell.Under = when(c.ownLimits[check.Name], c.limits(result))
				cells, has = append(cells, cell), has || found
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

func (c certificate) abortedRuns() {
	c.page.Heading(c.Text("report.aborted_runs"))
	table := c.page.Table(c.serialColumn(), pdf.Column{Heading: c.Text("report.time"), Weight: 30},
		pdf.Column{Heading: c.Text("report.cause"), Weight: 130})
	for _, r := range c.runs {
		if r.standing == aborted {
			table.Row(pdf.Plain(c.serial(r), c.minute(r.TimeMS), c.reason(r)))
		}
	}
	table.End()
}

func (c certificate) withoutResult() {
	if len(c.untested) > 0 {
		c.page.Heading(c.Text("report.without_own_result", slots{"count": len(c.untested)}))
		c.page.Text(pdf.Body, strings.Join(c.untested, ", "))
	}
}
