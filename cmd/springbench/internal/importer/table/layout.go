package table

import (
	"math/bits"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// headRows is how far down the headings are looked for.
const headRows = 500

// shape describes a row. Its masks have a bit for each of the first 64 columns.
type shape struct {
	filled, numbers, units uint64
	width                  int // filled cells
	known                  int // cells that are usual headings
	onlyUnits              bool
	comment                bool
}

func bit(column int) uint64 { return 1 << min(column, 63) }

func (g *grid) shape(row int) shape {
	s := shape{onlyUnits: true, comment: strings.HasPrefix(g.cell(row, 0), "# ")}
	for i, cell := range g.row(row) {
		if cell == "" {
			continue
		}
		s.width++
		s.filled |= bit(i)
		switch size := utf8.RuneCountInString(cell); {
		case numeric(cell):
			s.numbers |= bit(i)
		case bracketed(cell) || isUnit(cell):
			s.units |= bit(i)
		case size > 1 && size < 200 && known(newColumn(i, cell).Name):
			// A lone F or P is as likely a serial number or a mark.
			s.known++
		}
		s.onlyUnits = s.onlyUnits && (s.units&bit(i) != 0 || blank(cell))
	}
	return s
}

// masks is the part of a row's shape that is quick to find.
func (g *grid) masks(row int) (numbers, texts uint64) {
	for i := range g.width(row) {
		if cell := g.cell(row, i); numeric(cell) {
			numbers |= bit(i)
		} else if !blank(cell) {
			texts |= bit(i)
		}
	}
	return numbers, texts
}

// numbersFrom marks the numbers of the first row, from the given one on, that has any.
func (g *grid) numbersFrom(row int) uint64 {
	for end := min(g.rows(), row+headRows); row < end; row++ {
		if numbers, _ := g.masks(row); numbers != 0 {
			return numbers
		}
	}
	return 0
}

// isUnitsRow reports whether a row gives the units of the headings above it. Testers have units that no list
// holds, so it is enough that some known ones stand above numbers.
func (g *grid) isUnitsRow(row int) bool {
	s := g.shape(row)
	if s.onlyUnits {
		return true
	}
	units := bits.OnesCount64(s.units & g.numbersFrom(row+1))
	return units > s.known && !slices.ContainsFunc(g.row(row), func(cell string) bool {
		// The unit of a pure number is sometimes written as 1.
		return numeric(cell) && (cell != "1" || units < 2)
	})
}

// firstHeader returns the row that holds the headings of a sheet's first table, or -1 if it has none.
func firstHeader(g *grid) int {
	shapes := make([]shape, min(g.rows(), headRows))
	for row := range shapes {
		shapes[row] = g.shape(row)
	}
	if !slices.ContainsFunc(shapes, func(s shape) bool { return s.width > 1 || s.known > 0 }) {
		return listHeader(g, shapes)
	}
	header := textHeader(g, shapes)
	if lower := lowerHeader(g, shapes, header); lower >= 0 {
		return lower
	}
	return header
}

// textHeader returns the row without numbers that is most like headings, or -1.
// A preamble has such rows too, so each must beat the best one before it.
func textHeader(g *grid, shapes []shape) int {
	// below[row] marks the numbers of the next row that has any.
	below := make([]uint64, len(shapes))
	for row := len(shapes) - 2; row >= 0; row-- {
		if below[row] = shapes[row+1].numbers; below[row] == 0 {
			below[row] = below[row+1]
		}
	}
	header, dataRows := -1, 0
	var seen uint64 // columns with numbers since the header, or since the top
	for row, s := range shapes {
		switch {
		case s.numbers != 0:
			// Whatever follows a curve is another table, and must not turn the curve into a preamble.
			if dataRows++; dataRows == 3 && header >= 0 && headsCurve(g.row(header), s.numbers) {
				return header
			}
			seen |= s.numbers
		case s.known == 0 && (seen != 0 && below[row]&^seen == 0 && !wider(g, shapes, row) || s.comment && header >= 0):
			// This is a remark, or a row of "n/a" among the data.
		case header < 0:
			if s.known > 0 || below[row] != 0 || s.width > 1 {
				header, seen, dataRows = row, 0, 0
			}
		case row == header+1 && s.filled&^shapes[header].filled == 0 && g.isUnitsRow(row):
		case seen != 0 && below[row] == 0 && s.width <= shapes[header].width && dataRows > 3:
			// This is a line for signatures, below the last number.
		case beats(s, shapes[header], below[row], seen, g.afterGap(row) || seen == 0):
			header, seen, dataRows = row, 0, 0
		}
	}
	return header
}

// headsCurve reports whether the headings of a force and of a length stand above numbers.
func headsCurve(headings []string, numbers uint64) bool {
	var force, length bool
	for i, heading := range headings {
		if c := newColumn(i, heading); numbers&bit(i) != 0 {
			force, length = force || Force.Fits(c), length || Travel.Fits(c) || Height.Fits(c)
		}
	}
	return force && length
}

// wider reports whether a row stands apart, and has more cells than any above it.
func wider(g *grid, shapes []shape, row int) bool {
	asWide := func(s shape) bool { return s.width >= shapes[row].width }
	return !slices.ContainsFunc(shapes[:row], asWide) && g.afterGap(row)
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
	// Lines of keys and values give way to a block of numbers alone.
	return seen != 0 && below == s.filled && below&^seen != 0
}

// lowerHeader finds the headings that textHeader cannot: those that are numbers, as in "Subgroup,1,2", and the
// lower of two rows of headings. It returns -1 if the row that was found already heads every number.
func lowerHeader(g *grid, shapes []shape, header int) int {
	widths := make([]float64, 0, len(shapes))
	for row := header + 1; row < len(shapes); row++ {
		widths = append(widths, float64(g.width(row)))
	}
	row := header + 1
	for usual := min(median(widths), 3); row < len(shapes) && float64(g.width(row)) < usual; {
		row++
	}
	if row+1 >= len(shapes) {
		return -1
	}
	s, below := shapes[row], g.numbersFrom(row+1)
	if header >= 0 && below&^shapes[header].filled == 0 && shapes[header].known > 0 {
		return -1
	}
	first := bits.TrailingZeros64(s.filled)
	label := g.cell(row, first)
	switch {
	case s.numbers == 0:
		sideBySide := s.filled&(s.filled>>1) != 0
		if header >= 0 && row == header+1 && sideBySide && s.filled&^shapes[header].filled&below != 0 &&
			s.filled&^below == 0 && !g.isUnitsRow(row) {
			return row
		}
	case isSummary(label):
	case len(label) > 2 && known(newColumn(0, label).Name) && label != g.cell(row+1, first):
		return row
	case header >= 0 && below&^shapes[header].filled == 0:
	case counts(g.row(row)) && (s.filled&^s.numbers&below != 0 || g.standsOut(row) > 0):
		return row
	}
	return -1
}

// counts reports whether a row's numbers run 1, 2, 3 and so on, once or several times over.
func counts(cells []string) bool {
	last, highest := 0, 0
	for _, cell := range cells {
		if !numeric(cell) {
			continue
		}
		n, ok := whole(cell)
		if !ok || n != 1 && n != last+1 {
			return false
		}
		last, highest = n, max(highest, n)
	}
	return highest > 1
}

// standsOut counts the numbers of a row that lie far from all the numbers just below them.
func (g *grid) standsOut(row int) (far int) {
	for i, cell := range g.row(row) {
		var below []float64
		for r := row + 1; r < min(g.rows(), row+6); r++ {
			if v, _, ok := roughly(g.cell(r, i)); ok {
				below = append(below, v)
			}
		}
		if v, _, ok := roughly(cell); ok && len(below) > 1 {
			low, high := slices.Min(below), slices.Max(below)
			if high > low && max(low-v, v-high) > 5*(high-low) {
				far++
			}
		}
	}
	return far
}

// listHeader finds the heading of a lone column that has no usual one, or returns -1. Serial numbers are
// text too, so the data start at the first number or single word with a digit in it.
func listHeader(g *grid, shapes []shape) int {
	text := func(row int) string { return strings.Join(g.row(row), "") }
	// A heading has no digit, unless a unit follows it, as in "F2 (N)".
	heads := func(row int) bool {
		_, unit := cutUnit(text(row))
		return !hasDigit(text(row)) || isUnit(unit) && (len(unit) > 1 || strings.ContainsAny(text(row), "([,"))
	}
	for row, s := range shapes {
		if s.numbers == 0 && (heads(row) || strings.Contains(text(row), " ")) {
			continue
		}
		if row > 1 && shapes[row-1].onlyUnits {
			return row - 2
		}
		// Serial numbers such as "B17 A" may come first, and so may a value that is missing.
		for row > 0 && (!heads(row-1) || row > 1 && isMissing(text(row-1))) {
			row--
		}
		return row - 1
	}
	return -1
}

func hasDigit(text string) bool { return strings.ContainsFunc(text, unicode.IsDigit) }

var missingWords = NewWords("nan, inf, infinity, n/a, na, null, none, error, err, overload, н/д, нет, k. a.")

// isMissing reports whether a cell is what programs and people write for a number that they do not have.
func isMissing(cell string) bool {
	spreadsheetError := strings.HasPrefix(cell, "#") && !strings.Contains(cell, " ") && len(cell) > 2
	return spreadsheetError || missingWords.Has(Fold(cell))
}
