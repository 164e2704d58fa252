package table

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/springbench/springbench/standards/message"
)

// roundedPattern is what Excel leaves of a long number, such as 1.23457E+11.
var roundedPattern = regexp.MustCompile(`^\d[.,]\d+E\+\d+$`)

// Serials returns serial numbers exactly as typed, one for each data row: from
// the column named with flag, else from the one with a usual heading, else from
// the only column, which needs no heading. Each must be there and be unique.
func (t *Table) Serials(flag, named string) ([]string, error) {
	column, err := t.SerialColumn(flag, named)
	if err != nil {
		return nil, err
	}
	return t.SerialsIn(column)
}

// SerialsIn returns the serial numbers of one column.
func (t *Table) SerialsIn(column Column) ([]string, error) {
	serials, err := t.Texts(column)
	if err != nil {
		return nil, err
	}
	if !Serial.Fits(column) && strings.Contains(serials[0], " ") &&
		!strings.Contains(serials[len(serials)-1], " ") {
		return nil, t.At(0, message.Errorf("file.title_or_serial",
			"{cell} may be a title or a serial number; put the heading \"serial\" right above the first serial number",
			Quote(serials[0])))
	}
	rows := make(map[string]int, len(serials))
	for row, serial := range serials {
		earlier, twice := rows[serial]
		switch {
		case serial == "":
			return nil, t.At(row, message.Errorf("file.serial_missing",
				"the serial number in column {column} is missing; fill it in or delete the row", column.String()))
		case strings.ContainsRune(serial, unicode.ReplacementChar):
			return nil, t.At(row, message.Errorf("file.serial_damaged",
				"serial number {cell} has a damaged character; type it again", Quote(serial)))
		case strings.ContainsFunc(serial, unicode.IsControl) || Fold(serial) == "":
			return nil, t.At(row, message.Errorf("file.not_a_serial",
				"{cell} is no serial number; write letters or digits on one line, or delete the row", Quote(serial)))
		case twice:
			return nil, t.At(row, message.Errorf("file.serial_twice",
				"serial number {cell} is also on line {line}; each spring needs its own",
				Quote(serial), t.Line(earlier)))
		case roundedPattern.MatchString(serial):
			return nil, t.At(row, message.Errorf("file.serial_rounded",
				"{cell} is a serial number that a spreadsheet has rounded; format the column as text and type it again",
				Quote(serial)))
		}
		rows[serial] = row
	}
	return serials, nil
}

// SerialColumn returns the column that Serials reads.
func (t *Table) SerialColumn(flag, named string) (Column, error) {
	if filled := t.Filled(); named == "" && len(filled) == 1 {
		return filled[0], nil
	}
	return t.Find(Serial, flag, named)
}

// SerialList reads a table that lists the springs of a batch. The notes say what was used and what was left out.
// A row that stands for several springs is refused, since each spring needs a serial number of its own.
func (t *Table) SerialList(flag, named string) (serials []string, notes []message.Message, err error) {
	column, err := t.SerialColumn(flag, named)
	if err != nil {
		return nil, nil, err
	}
	if err := t.dropFooters(column); err != nil {
		return nil, nil, err
	}
	if serials, err = t.SerialsIn(column); err != nil {
		return nil, nil, err
	}
	for _, count := range t.Where(Count.Fits) {
		if row := t.RowOfSeveral(count); row >= 0 && named == "" && count != column {
			return nil, nil, t.At(row, message.Errorf("file.serial_count",
				"column {column} says that this row stands for {cell} springs; give each spring a row, "+
					"or name the serial numbers' column with {flag} to leave the counts out",
				count.String(), Quote(t.Cell(row, count)), flag))
		}
	}
	return serials, t.Account(len(serials), column), nil
}

// RowOfSeveral returns the first row in which a column of counts holds a number other than 1, or -1.
func (t *Table) RowOfSeveral(count Column) int {
	for row := range t.Len() {
		if value, _, ok := roughly(t.Cell(row, count)); ok && value != 1 {
			return row
		}
	}
	return -1
}

var signedOnPattern = regexp.MustCompile(`^(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4})$`)

// form is what tells a line of text from the serial numbers around it.
type form struct{ spaced, wordy, date bool }

func formOf(cell string) form {
	return form{strings.ContainsAny(cell, " :="), !hasDigit(cell), signedOnPattern.MatchString(cell)}
}

// dropFooters leaves out the totals and the closing remarks of a list of serial numbers. It asks about other
// lines at the foot that differ in form from all the serial numbers above them.
func (t *Table) dropFooters(c Column) error {
	first := t.Cell(0, c)
	usual, foot := formOf(first), 1
	for foot < t.Len() && formOf(t.Cell(foot, c)) == usual {
		foot++
	}
	for row := foot; row < t.Len(); row++ {
		if formOf(t.Cell(row, c)) == usual {
			foot = t.Len() // The list mixes its forms.
		}
	}
	totals := func(cell string) bool {
		return formOf(cell).spaced && slices.ContainsFunc(strings.Fields(Fold(cell)), summaryWords.Has)
	}
	kinds, namedSo := make([]rowKind, t.Len()), totals(first)
	for row := 1; row < t.Len(); row++ {
		cell := t.Cell(row, c)
		f := formOf(cell)
		counts := row == t.Len()-1 && row > 1 && cell == strconv.Itoa(row) && len(cell) < len(t.Cell(row-1, c))
		switch {
		case totals(cell) && !namedSo, row >= foot && !usual.wordy && f.wordy && f.spaced:
			kinds[row] = summaryRow
		case cell == "" || row < foot && !counts:
		case counts || f.spaced && !usual.spaced || foot > 1 && (f.wordy || f.date):
			kinds[row] = oddRow
		}
	}
	return t.leaveOut(kinds, func(int) bool { return true })
}
