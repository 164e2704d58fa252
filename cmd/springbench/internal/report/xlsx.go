package report

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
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
			return fmt.Errorf("sheet %s: %w", s.name, err)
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
		NumFmt: textFormat, Font: &excelize.Font{Bold: true}, Alignment: wrap, Fill: excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{"EEF2F7"}},
	})
	b.plain = add(excelize.Style{NumFmt: textFormat})
	b.wrapped = add(excelize.Style{NumFmt: textFormat, Alignment: wrap})
	b.alarm = add(excelize.Style{NumFmt: textFormat, Font: &excelize.Font{Bold: true, Color: "BE1E24"}, Alignment: wrap})
	b.date = add(excelize.Style{CustomNumFmt: new(b.Pick("yyyy-mm-dd hh:mm:ss", "dd.mm.yyyy hh:mm:ss"))})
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
		return fmt.Errorf("a sheet holds only %d rows: write this batch as CSV", excelize.TotalRows)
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
	err = errors.Join(err, out.SetPanes(&excelize.Panes{Freeze: true, XSplit: 2, YSplit: 1, TopLeftCell: "C2", ActivePane: "bottomRight"}),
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
	add := func(english, russian string, values ...cell) {
		for _, value := range values {
			fields = append(fields, field{heading: d.Pick(english, russian), value: value})
		}
	}
	texts := func(items []string) []cell {
		cells := make([]cell, len(items))
		for i, item := range items {
			cells[i] = text(item)
		}
		return cells
	}
	add("Batch", "Партия", text(r.Batch))
	add("Designation", "Обозначение", text(d.designation()))
	add("Disposition", "Решение по партии", d.term(i18n.Dispositions, string(r.Disposition)))
	add("Conclusion", "Заключение", text(d.conclusion()))
	add("Simulated", "Имитация", d.flag(r.Simulated))
	add("Springs", "Количество пружин", count(r.Size))
	add("Passed", "Годных", count(r.Passed))
	add("Not passed", "Не принято", count(r.Failed))
	add("Broken", "Сломано", count(r.Broken))
	add("Inconclusive", "Не определено", count(r.Inconclusive))
	add("Manufacturer", "Изготовитель", text(r.Maker))
	add("Steel grade", "Марка стали", text(r.Steel))
	add("Heat number", "Номер плавки", text(r.Heat))
	add("Decision rule", "Правило решения", text(capital(d.Term(i18n.Rules, string(r.DecisionRule)))+". "+d.ruleText()))
	add("Ruling or sample", "Решение или выборка", texts(d.rulingTexts())...)
	add("Not checked", "Не проверялось", texts(d.notChecked())...)
	add("Assumption", "Допущение", texts(d.Sentences(slices.Concat(r.Assumptions, d.distinct(func(r run) []string { return r.Assumptions }))))...)
	add("Warning", "Предупреждение", texts(d.Sentences(r.Warnings))...)
	add("Remove", "Изъять", texts(r.Removed)...)
	add("Without a result", "Без результата", texts(d.untested)...)
	return fields
}

func (b *workbook) addSummary() error {
	name := b.Pick("Batch", "Партия")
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
