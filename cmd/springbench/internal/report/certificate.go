package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
	"github.com/springbench/springbench/cmd/springbench/internal/report/internal/chart"
	"github.com/springbench/springbench/cmd/springbench/internal/report/internal/pdf"
	"github.com/springbench/springbench/standards/spec"
)

// certificate lays a batch's data out as a PDF document.
type certificate struct {
	*reportData
	page *pdf.Document
}

// writePDF puts all that a signature answers for first, and the long tables of springs after it.
func (d *reportData) writePDF(w io.Writer) error {
	title := d.Text("report.title")
	header := d.Text("report.header", slots{"batch": d.batch.Batch})
	page, err := pdf.New(header, string(d.Lang), d.made)
	if err != nil {
		return err
	}
	c := certificate{d, page}
	page.Text(pdf.Style{SizePt: 19, Bold: true, Colour: chart.Ink}, title)
	page.Text(pdf.Style{SizePt: 11, Colour: chart.Ink},
		i18n.Capital(d.Term(i18n.Kinds, string(d.plan.Spec.Kind)))+" "+d.designation())
	for _, section := range []func(){
		c.banners, c.identity, c.requirements, c.procedure, c.rulings, c.decisionRule, c.calibrationTable,
		c.reservations,
		c.signatures, c.charts, c.capability, c.results, c.holds, c.fatigue, c.otherSteps, c.abortedRuns,
		c.withoutResult,
	} {
		section()
	}
	simulated := when(d.batch.Simulated, d.Text("report.flag_simulated"))
	notFinal := when(!d.final(), d.Text("report.flag_not_final"))
	issued := d.DateTime(d.made) + d.made.Format(" (UTC-07:00)")
	return page.Finish(w, pdf.Margins{
		Header: header, Flag: joined(" · ", simulated, notFinal), Watermark: cmp.Or(simulated, notFinal),
		Footer: d.Text("report.issued", slots{"moment": issued}) + " · springbench",
		PageLabel: func(page, count int) string {
			return d.Text("report.page", slots{"page": page, "pages": count})
		},
	})
}

// designation is written as the standard prints it. A spring made to a drawing keeps the name that the user typed.
func (d *reportData) designation() string {
	if d.plan.Spec.Standard == "" {
		return d.batch.Designation
	}
	return d.Designation(d.batch.Designation)
}

// notice is a statement that a reader must not miss.
type notice struct{ title, text string }

func (d *reportData) notices() []notice {
	var notices []notice
	if d.batch.Simulated {
		notices = append(notices, notice{d.Text("report.flag_simulated"), d.Text("report.notice_simulated")})
	}
	if !d.final() {
		notices = append(notices, notice{d.Text("report.flag_not_final"), d.Text("report.notice_not_final")})
	}
	if count := d.imported(); count > 0 {
		notices = append(notices, notice{
			d.Text("report.flag_imported"), d.Text("report.notice_imported", slots{"count": count}),
		})
	}
	return notices
}

// conclusion says what the disposition means for this batch.
func (d *reportData) conclusion() string {
	b := d.batch
	switch b.Disposition {
	case acceptance.Sorted:
		return d.Text("report.conclusion_sorted")
	case acceptance.Accepted:
		return d.Text("report.conclusion_accepted")
	}
	return i18n.Capital(d.Recorded(b.ReasonMessage, b.Reason)) + "."
}

func (c certificate) banners() {
	b := c.batch
	colour := chart.Red
	switch b.Disposition {
	case acceptance.Accepted:
		colour = chart.Green
	case acceptance.Sorted:
		colour = amber
	case acceptance.Pending:
		colour = chart.Grey
	}
	counts := c.Text("report.counts", slots{"size": b.Size, "passed": b.Passed, "failed": b.Failed})
	if among := joined(", ",
		when(b.Broken > 0 && b.Broken <= b.Failed, c.Text("report.count_broken", slots{"count": b.Broken})),
		when(b.Inconclusive > 0, c.Text("report.count_inconclusive", slots{"count": b.Inconclusive}))); among != "" {
		counts += " (" + among + ")"
	}
	if rest := b.Size - b.Passed - b.Failed; rest > 0 {
		counts += ". " + c.Text("report.count_without_result", slots{"count": rest})
	}
	title := strings.ToUpper(c.Text("report.batch_is", slots{"disposition": b.Disposition}))
	c.page.Banner(colour, 15, title, c.conclusion()+"\n"+counts+".")
	for _, n := range c.notices() {
		c.page.Banner(chart.Red, 9, n.title, n.text)
	}
}

// identity holds what clause 5.3 of GOST 3057-90 wants in the accompanying document.
func (c certificate) identity() {
	b := c.batch
	c.page.Heading(c.Text("report.batch_heading"))
	table := c.page.Table(pdf.Column{Weight: 21}, pdf.Column{Weight: 31}, pdf.Column{Weight: 21},
		pdf.Column{Weight: 27})
	pair := func(label, value string) []pdf.Cell {
		return []pdf.Cell{{Text: label, Colour: chart.Grey}, {Text: value, Bold: true, Blank: value == ""}}
	}
	// A row cannot continue on the next page, so a list that may be long is cut short.
	few := func(texts []string) string {
		const most = 4
		return cmp.Or(strings.Join(texts[:min(len(texts), most)], ", ")+when(len(texts) > most, ", …"), absent)
	}
	days := c.distinct(func(r run) []string { return []string{c.day(r.TimeMS)} })
	if runs := c.counted(); len(days) > 1 {
		days = []string{c.day(runs[0].TimeMS) + " – " + c.day(runs[len(runs)-1].TimeMS)}
	}
	for row := range slices.Chunk(slices.Concat(
		pair(c.Text("report.batch_number"), b.Batch),
		pair(c.Text("report.batch_size"), strconv.Itoa(b.Size)),
		pair(c.Text("report.designation"), c.designation()),
		pair(c.Text("report.standard"), cmp.Or(c.Standard(c.plan.Spec.Standard), c.Text("report.made_to_a_drawing"))),
		pair(c.Text("report.manufacturer"), b.Maker),
		pair(c.Text("report.steel_grade"), b.Steel),
		pair(c.Text("report.manufacturer_address"), ""),
		pair(c.Text("report.heat_number"), b.Heat),
		pair(c.Text("report.month_and_year_made"), ""),
		pair(c.Text("report.date_of_preservation"), ""),
		pair(c.Text("report.tested_on"), few(days)),
		pair(c.Text("report.bench"), few(c.distinct(func(r run) []string { return []string{r.Bench} }))),
		pair(c.Text("report.operator"), few(c.distinct(func(r run) []string { return []string{r.Operator} }))),
		pair(c.Text("report.room_temperature"), c.ambient()),
	), 4) {
		table.Row(row)
	}
	table.End()
	if versions := c.versions(); versions != "" {
		c.page.Text(pdf.Small, c.Text("report.versions", slots{"versions": versions}))
	}
	if len(b.Removed) > 0 {
		c.page.Heading(c.Text("report.to_remove", slots{"count": len(b.Removed)}))
		c.page.Text(pdf.Body, strings.Join(b.Removed, ", "))
		if len(b.Removed) > b.Failed {
			c.page.Text(pdf.Small, c.Text("report.removed_after_fatigue"))
		}
	}
}

// versions says with what the batch was tested and decided. Records of format 1 do not say.
func (d *reportData) versions() string {
	decided := cmp.Or(d.batch.Versions, &acceptance.Versions{})
	software := d.distinct(func(r run) []string {
		return []string{cmp.Or(r.Versions, &acceptance.Versions{}).Software}
	})
	if decided.Software != "" && !slices.Contains(software, decided.Software) {
		software = append(software, decided.Software)
	}
	return joined("; ",
		when(len(software) > 0, "springbench "+strings.Join(software, ", ")),
		when(decided.Rules != 0, d.Text("report.rules_version", slots{"version": decided.Rules})),
		when(decided.Tables != "", d.Text("report.tables_version", slots{"version": decided.Tables})))
}

func (d *reportData) ambient() string {
	var readings []float64
	for _, r := range d.counted() {
		if r.AmbientC != nil {
			readings = append(readings, *r.AmbientC)
		}
	}
	if len(readings) == 0 {
		return d.Text("report.ambient_not_measured")
	}
	return d.span(slices.Min(readings), slices.Max(readings), 1) + " °C"
}

// place says where a check is measured.
func (d *reportData) place(check spec.Check) string {
	switch {
	case check.HeightMM == 0:
		return when(check.ForceN != 0, d.quantity(check.ForceN, "N"))
	case check.ToHeightMM != 0:
		return d.heights(check.FromOwnFreeHeight, " → ", check.HeightMM, check.ToHeightMM)
	}
	return d.heights(check.FromOwnFreeHeight, "", check.HeightMM)
}

// heights writes a plan's heights. Those that are measured from each spring's own free height are given as deflections.
func (d *reportData) heights(asDeflections bool, separator string, heightsMM ...float64) string {
	var figures []string
	for _, mm := range heightsMM {
		if asDeflections {
			mm = d.plan.Spec.DeflectionAt(mm)
		}
		figures = append(figures, d.figure(mm, "mm"))
	}
	text := strings.Join(figures, separator) + "\u00a0" + d.unitWord("mm")
	if asDeflections {
		return d.Text("report.deflection", slots{"length": text})
	}
	return text
}

func (c certificate) requirements() {
	c.page.Heading(c.Text("report.requirements_and_findings"))
	table := c.page.Table(
		pdf.Column{Heading: c.Text("report.check"), Weight: 40},
		pdf.Column{Heading: c.Text("report.at"), Weight: 20},
		pdf.Column{Heading: c.Text("report.nominal"), Weight: 17, Anchor: chart.End},
		pdf.Column{Heading: c.Text("report.limits"), Weight: 30, Anchor: chart.End},
		pdf.Column{Heading: c.Text("report.measured"), Weight: 28, Anchor: chart.End},
		pdf.Column{Heading: c.Text("report.passed"), Weight: 20, Anchor: chart.Middle},
		pdf.Column{Heading: c.Text("report.clause"), Weight: 25})
	runs := c.counted()
	for _, column := range c.columns {
		judged, passed := 0, 0
		for _, r := range runs {
			result, _ := r.find(column)
			if result.Verdict != "" {
				judged++
			}
			if result.Verdict == acceptance.Pass {
				passed++
			}
		}
		span := ""
		if values := c.values(column); len(values) > 0 {
			low, high := c.convert(slices.Min(values), column.Unit), c.convert(slices.Max(values), column.Unit)
			decimals := min(decimalsFor(max(high, -low), 5), 3)
			span = c.span(low, high, decimals)
		}
		cells := pdf.Plain(
			c.titled(c.label(column.Name), column.Unit),
			c.place(c.planned(column)),
			when(column.Nominal != 0, c.figure(column.Nominal, column.Unit)),
			cmp.Or(c.limits(column), when(c.ownLimits[column.Name], c.Text("report.own_limits")),
				when(judged == 0, c.Text("report.not_judged"))),
			span,
			when(judged > 0, fmt.Sprintf("%d / %d", passed, judged)),
			c.Clause(column.Clause))
		cells[5].Bold = passed < judged
		table.Row(cells)
	}
	table.End()
}

func (c certificate) signatures() {
	c.page.Heading(c.Text("report.signatures"))
	c.page.Signatures(
		[]string{
			c.Text("report.tested_by"), c.Text("report.quality_inspector"), c.Text("report.customer_representative"),
		},
		[]string{c.Text("report.signed_by"), c.Text("report.signature"), c.Text("report.signed_on")},
		c.Text("report.quality_control_stamp"))
}
