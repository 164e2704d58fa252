package table

import (
	"slices"
	"sync"

	"github.com/springbench/springbench/standards/message"
)

// findTables divides a sheet's cells into tables. A new one starts where headings appear again, or where
// a line among the numbers names a specimen.
func (t *Table) findTables() ([]*Table, error) {
	g := t.cells
	if g.rows() == 0 {
		return nil, message.Errorf("file.empty", "the file is empty")
	}
	var tables []*Table
	part := t.next(0, firstHeader(g))
	first := part.readHeadings()
	for len(tables) < maxTables {
		end, header, resume := part.findEnd(first)
		following := t.next(end, header)
		switch {
		case header >= 0:
			resume = following.readHeadings()
		case end < g.rows():
			following.header, following.Columns = part.header, slices.Clone(part.Columns)
			following.bareNames = part.bareNames
			following.takeTitle(end, resume)
		}
		part.problem = part.takeRows(first, end)
		if tables = append(tables, part); end == g.rows() {
			return tables, nil
		}
		part, first = following, resume
	}
	return nil, message.Errorf("file.too_many_tables",
		"the file holds more than the limit of {limit} tables; export it in parts", maxTables)
}

// next starts a table on the sheet's cells.
func (t *Table) next(top, header int) *Table {
	part := *t
	part.top, part.header, part.Notes = top, header, slices.Clone(t.Notes)
	part.votes = sync.OnceValue(part.gatherEvidence)
	return &part
}

// findEnd returns the row at which the table's data end. If another table follows, it also returns that one's
// row of headings, or else -1 and the row at which its data start under the same headings.
func (t *Table) findEnd(first int) (end, header, resume int) {
	g := t.cells
	if t.header < 0 {
		return g.rows(), -1, 0
	}
	headings, usual := g.row(t.header), g.numbersFrom(first)
	// end is the first of a run of rows that are not data, and titled says that one of them names a specimen.
	end, titled := first, false
	for row := first; row < g.rows(); row++ {
		if g.width(row) == len(headings) && g.cell(row, 0) == headings[0] && slices.Equal(g.row(row), headings) {
			return end, row, 0
		}
		numbers, texts := g.masks(row)
		switch {
		case usual == 0 || numbers&usual == usual || numbers&1 != 0 || numbers != 0 && texts == 0:
			if titled && end > first {
				return end, -1, row
			}
			end, titled = row+1, false
		case numbers == 0 && end > first && t.startsTable(row):
			return end, row, 0
		case texts&-texts&usual != 0 && !titled:
			_, titled = specimenTitle(g.row(row))
			titled = titled || t.bareNames && g.isBareName(row)
		}
	}
	return g.rows(), -1, 0
}

// startsTable reports whether a row holds usual headings of its own, with numbers under them.
func (t *Table) startsTable(row int) bool {
	s := t.cells.shape(row)
	if s.known < 2 {
		return false
	}
	below := t.cells.numbersFrom(row + 1)
	return below&(below-1) != 0 && below&^s.filled == 0
}

// takeRows gives the table its data rows, less those of summaries, and checks that they fit under its headings.
func (t *Table) takeRows(first, end int) error {
	g, named := t.cells, len(t.Columns)
	t.rows = make([]int32, 0, end-first)
	for row := first; row < end; row++ {
		t.rows = append(t.rows, int32(row))
	}
	if t.Len() == 0 {
		return t.noData()
	}
	if err := t.dropSummaries(); err != nil {
		return err
	}
	if t.Len() == 0 {
		return t.noData()
	}
	for row, at := range t.rows {
		width := g.width(int(at))
		if t.header >= 0 && width > named && t.delimiter == ',' {
			return t.At(row, message.Errorf("file.too_many_cells_in_row",
				"{cells} cells stand under the {headings} headings of line {line}, as when decimal commas are not "+
					"quoted; save the file with semicolons, or give every column a heading",
				width, named, g.line(t.header)))
		}
		// Spaces cannot show which cell is the empty one.
		if row == 0 && t.header < 0 {
			named = width
		}
		if width != named && t.delimiter == ' ' {
			return t.At(row, message.Errorf("file.uneven_spaces",
				"{cells} cells stand under the {headings} words of line {line}; save the file with tabs or "+
					"semicolons between the columns", width, named, t.StartLine()))
		}
		for len(t.Columns) < width {
			t.Columns = append(t.Columns, Column{Index: len(t.Columns)})
		}
	}
	return t.takeUnitColumns()
}

func (t *Table) noData() error {
	return t.Wrap(message.Errorf("file.no_data", "there are no data below the headings on line {line}", t.StartLine()))
}
