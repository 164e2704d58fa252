package table

import (
	"slices"
	"strings"
	"unicode"

	"github.com/springbench/springbench/standards/message"
)

// grid holds the rows that are not empty. All cells share one string, so that
// a million rows cost the garbage collector nothing.
type grid struct {
	text     strings.Builder
	cellEnds []int32
	rowEnds  []int32
	lines    []int32
}

// add appends a row; it trims the cells in place.
func (g *grid) add(line int, cells []string) error {
	width := 0
	for i, c := range cells {
		if cells[i] = trim(c); cells[i] != "" {
			width = i + 1
		}
	}
	switch {
	case width == 0:
		return nil
	case width > MaxColumns:
		return message.Errorf("file.in_line", "line {line}: {cause}", line, errTooManyColumns)
	case g.rows() == MaxRows:
		return errTooManyRows
	case len(g.cellEnds)+width > MaxCells:
		return errTooManyCells
	}
	for _, c := range cells[:width] {
		// A small workbook can repeat one long string in every cell.
		if g.text.Len()+len(c) > 2*MaxBytes {
			return errTooLarge
		}
		g.text.WriteString(c)
		g.cellEnds = append(g.cellEnds, int32(g.text.Len()))
	}
	g.rowEnds = append(g.rowEnds, int32(len(g.cellEnds)))
	g.lines = append(g.lines, int32(line))
	return nil
}

var (
	errTooManyColumns = message.Errorf("file.too_many_columns",
		"there are more than the limit of {limit} columns; export only those needed", MaxColumns)
	errTooManyRows = message.Errorf("file.too_many_rows",
		"the file has more than the limit of {limit} rows; export it at a lower rate, or in parts", MaxRows)
	errTooManyCells = message.Errorf("file.too_many_cells",
		"the file has more than the limit of {limit} cells; export only the columns needed", MaxCells)
)

// blank reports whether a cell is empty, or holds only the dashes that stand for nothing.
func blank(cell string) bool { return strings.Trim(cell, "-–—") == "" }

// trim also removes the invisible marks that pasting leaves behind, and the
// ="007" wrapper that keeps Excel from dropping zeros.
func trim(cell string) string {
	cell = strings.TrimFunc(cell, func(r rune) bool {
		return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == '\u200e' || r == '\u200f'
	})
	if len(cell) > 2 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`) {
		return strings.TrimSpace(cell[2 : len(cell)-1])
	}
	return cell
}

func (g *grid) rows() int        { return len(g.rowEnds) }
func (g *grid) line(row int) int { return int(g.lines[row]) }

// afterGap reports whether an empty line comes before the row.
func (g *grid) afterGap(row int) bool { return row > 0 && g.line(row) > g.line(row-1)+1 }

// width counts a row's cells up to the last that is filled.
func (g *grid) width(row int) int {
	from, to := span(g.rowEnds, row)
	return to - from
}

func (g *grid) cell(row, column int) string {
	first, end := span(g.rowEnds, row)
	if first+column >= end {
		return ""
	}
	from, to := span(g.cellEnds, first+column)
	return g.text.String()[from:to]
}

func (g *grid) row(row int) []string {
	cells := make([]string, g.width(row))
	for i := range cells {
		cells[i] = g.cell(row, i)
	}
	return cells
}

// firstCell returns the first cell of a row that is filled.
func (g *grid) firstCell(row int) string {
	column := 0
	for g.cell(row, column) == "" {
		column++
	}
	return g.cell(row, column)
}

func (g *grid) cellOnLine(line, column int) string {
	if row, ok := slices.BinarySearch(g.lines, int32(line)); ok {
		return g.cell(row, column)
	}
	return ""
}

func span(ends []int32, i int) (from, to int) {
	if i > 0 {
		from = int(ends[i-1])
	}
	return from, int(ends[i])
}
