package table

import (
	"math/bits"
	"slices"
	"strings"

	"github.com/springbench/springbench/standards/message"
)

// readHeadings makes the columns from the row of headings and from the rows that belong to it: labels of
// groups above or below it, units, and the columns' numbers. It returns the first row after them.
func (t *Table) readHeadings() int {
	g := t.cells
	if t.header < 0 {
		return 0
	}
	for i, heading := range g.row(t.header) {
		t.Columns = append(t.Columns, newColumn(i, heading))
	}
	above := t.header - t.top
	if t.takeUpperRow() {
		above--
	}
	t.takeTitle(t.top, t.header)
	s := g.shape(t.header)
	last, _ := g.masks(g.rows() - 1)
	if t.header > 0 || s.numbers != 0 || s.known == 0 && (len(t.Columns) == 1 || last == 0) {
		t.note(message.New("file.headings_line", "Line {line} is taken for the headings, and the data start below it.",
			g.line(t.header)))
	}
	if above > 0 {
		t.note(message.New("file.lines_above", "Lines left out above the headings: {lines}.", above))
	}
	row, hasUnits, hasLabels := t.header+1, false, false
	for ; row < g.rows(); row++ {
		switch {
		case !hasUnits && t.holdsUnits(row):
			t.takeUnits(g.row(row))
			hasUnits = true
		case !hasLabels && t.takeLabels(row, hasUnits):
			hasLabels = true
		case t.numbersColumns(row):
			t.note(message.New("file.column_numbers", "Line {line} only numbers the columns, and is left out.",
				g.line(row)))
		default:
			return row
		}
	}
	return row
}

// takeUpperRow reads the upper of two rows of headings. Its labels span columns whose own headings repeat,
// and stand in where a column has none.
func (t *Table) takeUpperRow() (taken bool) {
	g, row := t.cells, t.header-1
	if row < t.top || g.afterGap(t.header) || g.shape(row).width < 2 {
		return false
	}
	for i, c := range t.Columns {
		if upper := g.cell(row, i); c.Heading == "" && upper != "" && !numeric(upper) {
			t.Columns[i], taken = newColumn(i, upper), true
		}
	}
	if t.headingsRepeat() {
		t.spread(g.row(row))
		return true
	}
	return taken
}

func (t *Table) headingsRepeat() bool {
	seen := map[string]bool{}
	for _, c := range t.Columns {
		if c.Heading != "" && seen[c.Heading] && !unitWords.Has(c.Name) {
			return true
		}
		seen[c.Heading] = true
	}
	return false
}

// spread gives each column the label above it or, as with merged cells, the nearest one to its left.
func (t *Table) spread(labels []string) {
	label := ""
	for i := range t.Columns {
		if i < len(labels) && labels[i] != "" {
			label = labels[i]
		}
		t.Columns[i].Group = label
	}
}

// holdsUnits reports whether the row under the headings is one of units. In a
// lone column, a dash is a missing value and G may be a serial number.
func (t *Table) holdsUnits(row int) bool {
	return t.cells.isUnitsRow(row) && (len(t.Columns) > 1 || t.cells.cell(row, 0) != "-" && !Serial.Fits(t.Columns[0]))
}

func (t *Table) takeUnits(units []string) {
	for i, unit := range units[:min(len(units), len(t.Columns))] {
		if unit = unbracket(unit); !blank(unit) {
			c := &t.Columns[i]
			// What looked like a unit, as in "Load (max)", was part of the name.
			if c.Unit != "" && unitKey(c.Unit) != unitKey(unit) {
				c.Name = Fold(c.Heading)
			}
			c.Unit = unit
		}
	}
}

// takeLabels reads a row under the headings that names the specimens. Mecmesin's Emperor writes its headings
// only above the first specimen, so they are repeated for the others.
func (t *Table) takeLabels(row int, afterUnits bool) bool {
	g := t.cells
	s, period := g.shape(row), len(t.Columns)
	if s.numbers != 0 && s.width != 2 || row+1 == g.rows() || s.filled&-s.filled&g.numbersFrom(row+1) == 0 {
		return false
	}
	labels := g.row(row)
	if title, ok := specimenTitle(labels); ok && period > 1 && len(labels) <= period {
		t.Title, t.NamesSpecimen = title, true
		return true
	}
	if s.numbers != 0 {
		return false
	}
	if s.width == 1 {
		if period > 1 && afterUnits && g.afterGap(row+1) && !g.afterGap(row) {
			t.Title = labels[len(labels)-1]
			return true
		}
		if t.bareNames = g.isBareName(row) && headsCurve(g.row(t.header), g.numbersFrom(row+1)); t.bareNames {
			t.Title = g.firstCell(row)
			t.note(
				message.New("file.name_line", "Line {line} is taken for the name of the rows below it.", g.line(row)),
			)
		}
		return t.bareNames
	}
	if !t.headingsRepeat() {
		// The groups may have columns without a heading, or an empty column between them.
		period = bits.TrailingZeros64(s.filled &^ 1)
		for i, label := range labels {
			if period < max(2, len(t.Columns)) || (label != "") != (i%period == 0) {
				return false
			}
		}
		for i := len(t.Columns); i < s.width*period; i++ {
			c := Column{}
			if i >= period {
				c = t.Columns[i-period]
			}
			c.Index = i
			t.Columns = append(t.Columns, c)
		}
	}
	t.spread(labels)
	return true
}

// isBareName reports whether a row holds nothing but a text that may be a specimen's name.
func (g *grid) isBareName(row int) bool {
	s, text := g.shape(row), g.firstCell(row)
	return s.width == 1 && s.numbers == 0 && !s.comment && !blank(text) && !isMissing(text) && !isSummary(text)
}

// numbersColumns reports whether a row is 1, 2, 3 and so on under the headings, as printed forms have it.
func (t *Table) numbersColumns(row int) bool {
	g := t.cells
	s := g.shape(row)
	return s.numbers == s.filled && s.filled == g.shape(t.header).filled && counts(g.row(row)) &&
		(g.standsOut(row) > 0 || s.width > 2 && row+1 < g.rows() && g.numbersFrom(row+1) != s.numbers)
}

// takeTitle looks among the rows from one up to another for the name of a specimen.
func (t *Table) takeTitle(from, to int) {
	for row := from; row < to; row++ {
		cells := t.cells.row(row)
		if title, ok := specimenTitle(cells); ok {
			t.Title, t.NamesSpecimen = title, true
		} else if !t.NamesSpecimen && row == to-1 && t.cells.shape(row).width == 1 {
			t.Title = cells[len(cells)-1]
		}
	}
}

// keyWords stand beside a specimen's word in the key of a line that gives its name.
var keyWords = NewWords(`label, name, id, no, nr, №, number, current, номер, серийный, имя, aktuelle`)

// specimenTitle reads a line such as "Sample 2", "Specimen: A7" or "Specimen label,A7".
func specimenTitle(cells []string) (string, bool) {
	cells = slices.DeleteFunc(slices.Clone(cells), blank)
	if len(cells) == 0 || len(cells) > 2 {
		return "", false
	}
	key, title := strings.TrimLeft(cells[0], "#*=-[ "), cells[len(cells)-1]
	if before, after, found := strings.Cut(key, ":"); len(cells) == 1 && found {
		key, title = before, strings.TrimSpace(after)
	} else if len(cells) == 1 {
		title = strings.TrimRight(key, "#*=-] ")
		words := strings.Fields(Fold(title))
		if len(words) < 2 || !hasDigit(words[len(words)-1]) && len([]rune(words[len(words)-1])) > 1 {
			return "", false
		}
		key = strings.Join(words[:len(words)-1], " ")
	}
	return title, title != "" && NamesSpecimen(Fold(key))
}

// NamesSpecimen reports whether a folded heading or key, such as "specimen label", asks for a specimen's name.
func NamesSpecimen(folded string) bool {
	words := slices.DeleteFunc(strings.Fields(folded), keyWords.Has)
	return len(words) == 1 && (Specimen.Has(words[0]) || Serial.Has(words[0]))
}

// HeadLoneColumn is for a caller that wants numbers. It takes a first row such as "F2" for the heading of
// a lone column, which in a list of serial numbers it would not be.
func (t *Table) HeadLoneColumn() {
	if t.header >= 0 || len(t.Columns) != 1 || t.Len() < 2 {
		return
	}
	first := t.Cell(0, t.Columns[0])
	if numeric(first) || leadingDigits(strings.TrimLeft(first, "+-<>~.,")) > 0 {
		return
	}
	t.note(message.New("file.headings_line", "Line {line} is taken for the headings, and the data start below it.",
		t.Line(0)))
	t.Columns[0], t.header, t.rows = newColumn(0, first), int(t.rows[0]), t.rows[1:]
}
