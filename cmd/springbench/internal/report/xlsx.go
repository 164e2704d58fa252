package report

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
	"github.com/springbench/springbench/standards/message"
)

// workbook streams its sheets, so that memory does not grow with their rows.
type workbook struct {
	*reportData
	file *excelize.File
	// These are styles. Text has Excel's text format, so that even editing a cell cannot make it a formula.
	head, plain, wrapped, alarm, date, leftNumber int
}

func (d *reportData) writeXLSX(w io.Writer) (err error) {
	b := &workbook{reportData: d, file: excelize.NewFile()}
	defer func() { err = errors.Join(err, b.file.Close()) }()
	if err := b.addStyles(); err != nil {
		return err
	}
	if err := b.addSummary(); err != nil {
		return err
	}
	for _, s := range []sheet{d.springsSheet(), d.checksSheet(), d.stepsSheet(), d.calibrationsSheet()} {
		if err := b.addSheet(s); err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
	}
	return b.file.Write(w)
}

func (b *workbook) addStyles() error {
	const textFormat = 49
	wrap := &excelize.Alignment{WrapText: true, Vertical: "top"}
	var errs []error
	add := func(style excelize.Style) int {
		id, err := b.file.NewStyle(&style)
		errs = append(errs, err)
		return id
	}
	b.head = add(excelize.Style{
		NumFmt: textFormat, Font: &excelize.Font{Bold: true}, Alignment: wrap,
		Fill: excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{"EEF2F7"}},
	})
	b.plain = add(excelize.Style{NumFmt: textFormat})
	b.wrapped = add(excelize.Style{NumFmt: textFormat, Alignment: wrap})
	b.alarm = add(excelize.Style{
		NumFmt: textFormat, Font: &excelize.Font{Bold: true, Color: "BE1E24"}, Alignment: wrap,
	})
	b.date = add(excelize.Style{CustomNumFmt: new(b.Text("report.summary.date_format"))})
	b.leftNumber = add(excelize.Style{Alignment: &excelize.Alignment{Horizontal: "left"}})
	return errors.Join(errs...)
}

func (b *workbook) cell(c cell) excelize.Cell {
	switch text := cmp.Or(c.word, c.text); {
	case text != "":
		return excelize.Cell{StyleID: b.plain, Value: text}
	case c.number != nil:
		return excelize.Cell{Value: *c.number}
	case !c.time.IsZero():
		return excelize.Cell{StyleID: b.date, Value: c.time}
	}
	return excelize.Cell{}
}

func setRow(out *excelize.StreamWriter, number int, cells []excelize.Cell, opts ...excelize.RowOpts) error {
	if number > excelize.TotalRows {
		return message.Errorf("report.too_many_rows", "a sheet holds only {rows} rows: write this batch as CSV",
			excelize.TotalRows)
	}
	row := make([]any, len(cells))
	for i, c := range cells {
		if c.Value != nil {
			row[i] = c
		}
	}
	return out.SetRow(fmt.Sprintf("A%d", number), row, opts...)
}

func (b *workbook) addSheet(s sheet) error {
	if _, err := b.file.NewSheet(s.name); err != nil {
		return err
	}
	out, err := b.file.NewStreamWriter(s.name)
	if err != nil {
		return err
	}
	cells := make([]excelize.Cell, len(s.blank))
	for i, width := range s.widths() {
		cells[i] = excelize.Cell{StyleID: b.head, Value: s.blank[i].heading}
		err = errors.Join(err, out.SetColWidth(i+1, i+1, width))
	}
	const headHeightPt = 46
	err = errors.Join(err, out.SetPanes(&excelize.Panes{
		Freeze: true, XSplit: 2, YSplit: 1, TopLeftCell: "C2", ActivePane: "bottomRight",
	}),
		setRow(out, 1, cells, excelize.RowOpts{Height: headHeightPt}))
	if err != nil {
		return err
	}
	number := 1
	for row := range s.rows {
		for i, f := range row {
			cells[i] = b.cell(f.value)
		}
		number++
		if err := setRow(out, number, cells); err != nil {
			return err
		}
	}
	return out.Flush()
}

// widths fits each column, in characters, to its heading's longest word and its first rows.
func (s sheet) widths() []float64 {
	const narrowest, widest, dateWidth, rowsRead = 10, 50, 19, 200
	widths := make([]float64, len(s.blank))
	fit := func(i, chars int) { widths[i] = max(widths[i], float64(min(max(chars, narrowest), widest)+2)) }
	for i, f := range s.blank {
		fit(i, utf8.RuneCountInString(f.heading)/2)
		for word := range strings.FieldsSeq(f.heading) {
			fit(i, utf8.RuneCountInString(word)+1)
		}
	}
	read := 0
	for row := range s.rows {
		for i, f := range row {
			fit(i, utf8.RuneCountInString(cmp.Or(f.value.word, f.value.text)))
			if !f.value.time.IsZero() {
				fit(i, dateWidth)
			}
		}
		if read++; read == rowsRead {
			break
		}
	}
	return widths
}

// summaryFields are the rows of the first sheet. Lists come last, a row an item.
func (d *reportData) summaryFields() []field {
	r := d.batch
	var fields []field
	add := func(heading string, values ...cell) {
		for _, value := range values {
			fields = append(fields, field{heading: heading, value: value})
		}
	}
	texts := func(items []string) []cell {
		cells := make([]cell, len(items))
		for i, item := range items {
			cells[i] = text(item)
		}
		return cells
	}
	add(d.Text("report.summary.batch"), text(r.Batch))
	add(d.Text("report.summary.designation"), text(d.designation()))
	add(d.Text("report.summary.disposition"), d.term(i18n.Dispositions, string(r.Disposition)))
	add(d.Text("report.summary.conclusion"), text(d.conclusion()))
	add(d.Text("report.summary.simulated"), d.flag(r.Simulated))
	add(d.Text("report.summary.batch_size"), count(r.Size))
	add(d.Text("report.summary.passed"), count(r.Passed))
	add(d.Text("report.summary.not_passed"), count(r.Failed))
	add(d.Text("report.summary.broken"), count(r.Broken))
	add(d.Text("report.summary.inconclusive"), count(r.Inconclusive))
	add(d.Text("report.summary.manufacturer"), text(r.Maker))
	add(d.Text("report.summary.steel_grade"), text(r.Steel))
	add(d.Text("report.summary.heat_number"), text(r.Heat))
	add(d.Text("report.summary.decision_rule"),
		text(i18n.Capital(d.Term(i18n.Rules, string(r.DecisionRule)))+". "+d.ruleText()))
	add(d.Text("report.summary.ruling_or_sample"), texts(d.rulingTexts())...)
	add(d.Text("report.summary.not_checked"), texts(d.notChecked())...)
	ofSprings := d.distinct(func(r run) []string { return d.AllRecorded(r.AssumptionMessages, r.Assumptions) })
	add(d.Text("report.summary.assumption"),
		texts(append(d.AllRecorded(r.AssumptionMessages, r.Assumptions), ofSprings...))...)
	add(d.Text("report.summary.warning"), texts(d.AllRecorded(r.WarningMessages, r.Warnings))...)
	add(d.Text("report.summary.remove"), texts(r.Removed)...)
	add(d.Text("report.summary.without_a_result"), texts(d.untested)...)
	add(d.Text("report.summary.versions"), text(d.versions()))
	return fields
}

func (b *workbook) addSummary() error {
	name := b.Text("report.summary.batch")
	if err := b.file.SetSheetName(b.file.GetSheetName(0), name); err != nil {
		return err
	}
	out, err := b.file.NewStreamWriter(name)
	if err != nil {
		return err
	}
	var rows [][]excelize.Cell
	for _, n := range b.notices() {
		rows = append(rows, []excelize.Cell{{StyleID: b.alarm, Value: n.title}, {StyleID: b.alarm, Value: n.text}})
	}
	for _, f := range b.summaryFields() {
		value := b.cell(f.value)
		if value.StyleID == b.plain {
			value.StyleID = b.wrapped
		} else {
			value.StyleID = b.leftNumber
		}
		rows = append(rows, []excelize.Cell{{StyleID: b.head, Value: f.heading}, value})
	}
	if err := errors.Join(out.SetColWidth(1, 1, 26), out.SetColWidth(2, 2, 110)); err != nil {
		return err
	}
	for i, row := range rows {
		if err := setRow(out, i+1, row); err != nil {
			return err
		}
	}
	return out.Flush()
}
