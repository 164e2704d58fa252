package table

import (
	"regexp"
	"strings"
	"unicode"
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
	serials, err := t.Texts(column)
	if err != nil {
		return nil, err
	}
	if !Serial.Fits(column) && strings.Contains(serials[0], " ") && !strings.Contains(serials[len(serials)-1], " ") {
		return nil, t.Errorf(0, "%s may be a title or a serial number; put the heading \"serial\" right above the first serial number", quote(serials[0]))
	}
	rows := make(map[string]int, len(serials))
	for row, serial := range serials {
		earlier, twice := rows[serial]
		switch {
		case serial == "":
			return nil, t.Errorf(row, "the serial number in column %s is missing; fill it in or delete the row", column)
		case strings.ContainsFunc(serial, unicode.IsControl) || fold(serial) == "":
			return nil, t.Errorf(row, "%s is no serial number; write letters or digits on one line, or delete the row", quote(serial))
		case twice:
			return nil, t.Errorf(row, "serial number %s is also on line %d; each spring needs its own", quote(serial), t.Line(earlier))
		case roundedPattern.MatchString(serial):
			return nil, t.Errorf(row, "%s is a serial number that a spreadsheet has rounded; format the column as text and type it again", quote(serial))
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

// Filled returns the columns that hold any data.
func (t *Table) Filled() []Column {
	return t.Where(func(c Column) bool {
		for row := range t.Len() {
			if !t.Empty(row, c) {
				return true
			}
		}
		return false
	})
}
