package table

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// headRows is how far down the headings are looked for.
const headRows = 500

// shape describes a row. Its masks have a bit for each of the first 64 columns.
type shape struct {
	filled, numbers uint64
	width           int // filled cells
	known           int // cells that are usual headings
	units           bool
	comment         bool
}

func (g *grid) shape(row int) shape {
	s := shape{units: true, comment: strings.HasPrefix(g.cell(row, 0), "# ")}
	for i, cell := range g.row(row) {
		if cell == "" {
			continue
		}
		s.width++
		s.filled |= 1 << min(i, 63)
		if numeric(cell) {
			s.numbers |= 1 << min(i, 63)
		} else if size := utf8.RuneCountInString(cell); size > 1 && size < 200 && known(newColumn(i, cell).Name) {
			// A lone F or P is as likely a serial number or a mark.
			s.known++
		}
		s.units = s.units && (bracketed(cell) || isUnit(cell) || strings.Trim(cell, "-") == "")
	}
	return s
}

// findLayout tells titles, headings, units, data and closing lines apart.
func (t *Table) findLayout() error {
	g := t.cells
	if g.rows() == 0 {
		return fmt.Errorf("%s: the file is empty", t.Name)
	}
	shapes := make([]shape, min(g.rows(), headRows))
	for row := range shapes {
		shapes[row] = g.shape(row)
	}
	var header int
	if slices.ContainsFunc(shapes, func(s shape) bool { return s.width > 1 || s.known > 0 }) {
		header = findHeader(g, shapes)
	} else {
		header = listHeader(g, shapes)
	}
	t.first, t.end = header+1, g.rows()
	if header >= 0 {
		for i, heading := range g.row(header) {
			t.Columns = append(t.Columns, newColumn(i, heading))
		}
		if t.first < len(shapes) && t.holdsUnits(shapes[t.first]) {
			t.takeUnits(g.row(t.first))
			t.first++
		}
	}
	if header > 0 || header == 0 && shapes[0].known == 0 && (len(t.Columns) == 1 || t.cells.shape(t.end-1).numbers == 0) {
		t.note("Line %d is taken for the headings, and the data start below it.", g.line(header))
	}
	t.dropClosingLines()
	if t.Len() == 0 {
		return fmt.Errorf("%s: there are no data below the headings on line %d", t.Name, g.line(header))
	}
	return t.checkRows(header)
}

// findHeader returns the row of headings, or -1. A preamble has rows without
// numbers too, so each such row must beat the best one before it.
func findHeader(g *grid, shapes []shape) int {
	// below[row] marks the numbers of the next row that has any.
	below := make([]uint64, len(shapes))
	for row := len(shapes) - 2; row >= 0; row-- {
		if below[row] = shapes[row+1].numbers; below[row] == 0 {
			below[row] = below[row+1]
		}
	}
	header := -1
	var seen uint64 // columns with numbers since the header, or since the top
	for row, s := range shapes {
		switch {
		case s.numbers != 0:
			seen |= s.numbers
		case s.known == 0 && (seen != 0 && below[row]&^seen == 0 && !wider(g, shapes, row) || s.comment && header >= 0):
			// A remark or a row of "n/a" among the data.
		case header < 0:
			if s.known > 0 || below[row] != 0 || s.width > 1 {
				header, seen = row, 0
			}
		case s.units && row == header+1 && s.filled&^shapes[header].filled == 0:
		case beats(s, shapes[header], below[row], seen, g.afterGap(row) || seen == 0):
			header, seen = row, 0
		}
	}
	return header
}

// listHeader finds the heading of a lone column that has no usual one, or
// returns -1. Serial numbers are text too, so the data start at the first
// number or single word with a digit in it.
func listHeader(g *grid, shapes []shape) int {
	for row, s := range shapes {
		text := strings.Join(g.row(row), "")
		if s.numbers == 0 && (!strings.ContainsAny(text, "0123456789") || strings.Contains(text, " ")) {
			continue
		}
		if row > 1 && shapes[row-1].units {
			return row - 2
		}
		// Serial numbers such as "B17 A" may come first; a heading has no digit.
		for row > 0 && strings.ContainsAny(strings.Join(g.row(row-1), ""), "0123456789") {
			row--
		}
		return row - 1
	}
	return -1
}

// wider reports whether a row has more cells than any above it.
func wider(g *grid, shapes []shape, row int) bool {
	return !slices.ContainsFunc(shapes[:row], func(s shape) bool { return s.width >= shapes[row].width }) && g.afterGap(row)
}

// beats reports whether a later row is a likelier header than the best so far.
// apart says that no data run straight into it.
func beats(s, best shape, below, seen uint64, apart bool) bool {
	switch {
	case s.known > best.known && (s.known > 1 || apart && s.width >= best.width):
		return true
	case below&^best.filled != 0 && below&^s.filled == 0 && s.width > best.width:
		return true // It heads numbers that the other does not.
	case s.known < best.known:
		return false
	case best.width == 1 && seen == 0:
		return s.width > 1 || s.known == 0 && below != 0 // The other was a title.
	}
	// Key and value lines give way to a block of numbers alone.
	return seen != 0 && below == s.filled && below&^seen != 0
}

// holdsUnits reports whether the row under the headings is one of units. In a
// lone column, a dash is a missing value and G may be a serial number.
func (t *Table) holdsUnits(s shape) bool {
	return s.units && (len(t.Columns) > 1 || t.cells.cell(t.first, 0) != "-" && !Serial.Fits(t.Columns[0]))
}

func (t *Table) takeUnits(units []string) {
	for i, unit := range units[:min(len(units), len(t.Columns))] {
		if unit = unbracket(unit); strings.Trim(unit, "-") != "" {
			c := &t.Columns[i]
			// What looked like a unit, as in "Load (max)", was part of the name.
			if c.Unit != "" && unitKey(c.Unit) != unitKey(unit) {
				c.Name = fold(c.Heading)
			}
			c.Unit = unit
		}
	}
}

// dropClosingLines skips totals, and lone remarks that stand apart from the data.
func (t *Table) dropClosingLines() {
	const most = 20
	g, end := t.cells, t.end
	remarks := true // whether all rows from here to t.end are lone texts
	for row := t.end - 1; row > max(t.first, end-most); row-- {
		cells, s := g.row(row), g.shape(row)
		label := cells[slices.IndexFunc(cells, func(c string) bool { return c != "" })]
		remarks = remarks && s.width == 1 && s.numbers == 0
		switch {
		case s.comment && !g.shape(t.first).comment || slices.Contains(summary.names, fold(label)):
			if t.allRemarks(row + 1) {
				t.end, remarks = row, true
			}
		case remarks && g.afterGap(row) && strings.Contains(label, " ") && !strings.Contains(g.cell(t.first, 0), " "):
			t.end = row
		}
	}
	if t.end < end {
		t.note("The totals or remarks from line %d on are skipped.", g.line(t.end))
	}
}

// allRemarks reports whether the data rows from one row on hold no numbers.
func (t *Table) allRemarks(from int) bool {
	for row := from; row < t.end; row++ {
		if t.cells.shape(row).numbers != 0 {
			return false
		}
	}
	return true
}

// checkRows refuses rows that cannot belong under the headings, and adds
// columns that have none.
func (t *Table) checkRows(header int) error {
	g, named := t.cells, len(t.Columns)
	for row := range t.Len() {
		width := g.width(t.first + row)
		if header >= 0 && width == named && t.repeats(row) {
			return t.Errorf(row, "the headings appear again, so the file holds more than one table; save each in a file of its own")
		}
		if header >= 0 && width > named && t.delimiter == ',' {
			return t.Errorf(row, "%d cells stand under the %d headings of line %d, as when decimal commas are not quoted; save the file with semicolons, or give every column a heading",
				width, named, g.line(header))
		}
		if header >= 0 && width != named && t.delimiter == ' ' {
			return t.Errorf(row, "%d cells stand under the %d words of line %d; save the file with tabs or semicolons between the columns", width, named, g.line(header))
		}
		for len(t.Columns) < width {
			t.Columns = append(t.Columns, Column{Index: len(t.Columns)})
		}
	}
	return nil
}

func (t *Table) repeats(row int) bool {
	return !slices.ContainsFunc(t.Columns, func(c Column) bool { return t.cell(row, c) != c.Heading })
}
