package table

import (
	"cmp"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/springbench/springbench/standards/message"
)

// The values of Options.OddRows.
const (
	KeepOdd = "keep"
	SkipOdd = "skip"
)

// CodeSummariesLeftOut is the code of the note that names the rows which were left out.
const CodeSummariesLeftOut = "file.summaries_left_out"

// summaryWords label a row or a column of statistics or of limits.
var summaryWords = NewWords(`total, totals, subtotal, sum, mean, average, averages, avg, ave, median, min, max, minimum,
	maximum, sd, std, stdev, stddev, std dev, deviation, sigma, variance, range, count, x bar, xbar, r bar, rbar,
	cp, cpk, pp, ppk, cv, usl, lsl, ucl, lcl, utl, ltl, limit, limits, spec, specification, tolerance, nominal, target,
	upper, lower, requirement, верхний, нижний, верхняя, нижняя, диапазон, obere, untere, oberer, unterer,
	итого, итог, всего, сумма, среднее, средняя, средний, ср, срзнач, хср, медиана, мин, макс, минимум, максимум,
	минимальное, максимальное, ско, отклонение, откл, сигма, дисперсия, размах, количество, вгд, нгд, вкг, нкг,
	граница, предел, допуск, допуска, номинал, номинальное, норма,
	summe, gesamt, mittelwert, mittel, mw, durchschnitt, standardabweichung, stabw, streuung, varianz, spannweite,
	anzahl, osg, usg, ogw, ugw, otg, utg, oeg, ueg, grenze, grenzwert, obergrenze, untergrenze, toleranz,
	toleranzgrenze, spezifikationsgrenze, sollwert, soll, nennwert, nennmaß`)

// isSummary reports whether a label names a statistic or a limit. One with a digit, such as "MAX-17", is
// more likely a serial number.
func isSummary(label string) bool {
	if hasDigit(label) || len(label) > 200 {
		return false
	}
	folded := Fold(label)
	return summaryWords.Has(folded) || summaryWords.Within(folded) || strings.ContainsAny(label, "σΣØ\u0304\u0305")
}

// IsSummary reports whether the column's heading names a statistic or a limit.
func (c Column) IsSummary() bool { return isSummary(c.Label()) }

// OnlySummary reports whether the column's heading names a statistic or a limit, and no quantity beside it.
func (c Column) OnlySummary() bool {
	return c.IsSummary() &&
		!slices.ContainsFunc([]Role{Force, Travel, Height}, func(r Role) bool { return r.Mentions(c) })
}

// rowKind is what a row is taken for.
type rowKind uint8

const (
	dataRow rowKind = iota
	// oddRow breaks the table's pattern, but nothing shows that it is no measurement.
	oddRow
	summaryRow
)

// edgeRows is how many rows at the head or the foot of a table may be summaries without saying so.
const edgeRows = 30

// dropSummaries leaves out the rows of statistics, limits and closing remarks, and names them in a note.
// It knows them by their labels, by their place in the table and by their arithmetic.
func (t *Table) dropSummaries() error {
	kinds := make([]rowKind, t.Len())
	t.markByWords(kinds)
	t.markByPattern(kinds)
	t.markSubtotals(kinds)
	t.markByArithmetic(kinds)
	t.markFoot(kinds)
	t.markHead(kinds)
	t.markStrays(kinds)
	t.markLimits(kinds)
	// An odd row without numbers stays, and is refused by whoever wants a number from it.
	return t.leaveOut(kinds, func(row int) bool {
		numbers, _ := t.cells.masks(int(t.rows[row]))
		return numbers != 0
	})
}

// leaveOut drops the summaries. Unless the user has answered, it asks about the odd rows that matter.
func (t *Table) leaveOut(kinds []rowKind, matters func(row int) bool) error {
	var kept []int32
	var odd, dropped []int
	for row, kind := range kinds {
		switch {
		case kind == summaryRow || kind == oddRow && t.oddRows == SkipOdd:
			dropped = append(dropped, int(t.rows[row]))
			continue
		case kind == oddRow && t.oddRows == "" && matters(row):
			odd = append(odd, int(t.rows[row]))
		}
		kept = append(kept, t.rows[row])
	}
	if len(odd) > 0 {
		return t.Wrap(message.Errorf("file.odd_rows",
			"these lines do not follow the others, and may hold summaries, limits or headings: {lines}; "+
				"give --odd-rows skip to leave them out, or --odd-rows keep if they are data", t.describe(odd)))
	}
	if t.rows = kept; len(dropped) > 0 {
		t.note(message.New("file.summaries_left_out", "Lines left out as summaries, limits or remarks: {lines}.",
			t.describe(dropped)))
	}
	return nil
}

// describe lists rows of the grid by their lines and their labels, or else their first numbers.
func (t *Table) describe(rows []int) string {
	return join(rows, func(row int) string {
		label, cells := t.cells.firstCell(row), t.cells.row(row)
		if at := slices.IndexFunc(cells, func(cell string) bool { return cell != "" && !numeric(cell) }); at >= 0 {
			label = cells[at]
		}
		return strconv.Itoa(t.cells.line(row)) + " (" + Quote(label) + ")"
	})
}

// markByWords marks the rows in which a summary's word comes before the first number. After the numbers,
// such a word may be a remark on a measurement, so it only makes a row at the table's edge odd.
func (t *Table) markByWords(kinds []rowKind) {
	g := t.cells
	seen := map[string]bool{}
	full := g.shape(int(t.rows[t.Len()/3])).width
	for row, at := range t.rows {
		afterNumber := false
		for i := range g.width(int(at)) {
			cell := g.cell(int(at), i)
			if afterNumber = afterNumber || numeric(cell); afterNumber && row > 1 && row < t.Len()-edgeRows {
				break
			}
			if cell == "" || hasDigit(cell) {
				continue
			}
			summary, ok := seen[cell]
			if !ok {
				if summary = isSummary(cell); len(seen) < 1000 {
					seen[cell] = summary
				}
			}
			switch {
			case !summary:
			case Operator.Fits(t.column(i)) && firstNames.Within(Fold(cell)) && g.shape(int(at)).width >= full:
			case Part.Fits(t.column(i)) && !t.hasDigits(t.column(i)) && g.shape(int(at)).numbers != 0:
				// Parts that are named by words may well be "low", "nominal" and "high".
				kinds[row] = max(kinds[row], oddRow)
			case !afterNumber || t.column(i).IsLabel() && !Operator.Fits(t.column(i)):
				kinds[row] = summaryRow
			case t.namesItsRow(row, i):
				kinds[row] = kindOf(cell)
			case kinds[row] == dataRow && summaryWords.Has(Fold(cell)) && g.shape(int(at)).numbers == 1 &&
				g.cell(int(t.rows[t.Len()/3]), i) == "":
				kinds[row] = oddRow
			}
		}
	}
}

// kindOf is what a label makes of a row that stands out. Only a summary's word that is no person's name settles it.
func kindOf(label string) rowKind {
	if isSummary(label) && !firstNames.Has(Fold(label)) {
		return summaryRow
	}
	return oddRow
}

// namesItsRow reports whether a cell stands between a row's numbering and its measurement, and nowhere else in
// its column. A word that recurs there, such as "upper", sorts the measurements instead.
func (t *Table) namesItsRow(row, index int) bool {
	numbers, _ := t.cells.masks(int(t.rows[row]))
	if numbers>>index == 0 || t.Len() > typedRows || t.Len() < 5 {
		return false
	}
	for i := range index {
		if c := t.column(i); numbers&bit(i) != 0 && (!c.IsLabel() && c.HasRole() || c.Unit != "" || Time.Fits(c)) {
			return false
		}
	}
	c := t.column(index)
	for other := range t.Len() {
		if other != row && t.Cell(other, c) == t.Cell(row, c) {
			return false
		}
	}
	return true
}

// IsFirstName reports whether a heading that names a statistic may as well name a person.
func (c Column) IsFirstName() bool { return firstNames.Has(c.Name) }

// firstNames are the words of summaries that are also people's names.
var firstNames = NewWords("max, min, макс")

// column returns a column by its index, also one that has no heading.
func (t *Table) column(index int) Column {
	if index < len(t.Columns) {
		return t.Columns[index]
	}
	return Column{Index: index}
}

// hasDigits reports whether any of a column's first cells holds a digit.
func (t *Table) hasDigits(c Column) bool {
	for row := range min(t.Len(), edgeRows) {
		if hasDigit(t.Cell(row, c)) {
			return true
		}
	}
	return false
}

// labelColumn is the column that is likeliest to number the rows.
func (t *Table) labelColumn() Column {
	g := t.cells
	middle := int(t.rows[t.Len()/2])
	label := t.column(bits.TrailingZeros64(g.shape(int(t.rows[0])).filled | g.shape(middle).filled))
	named := t.Where(func(c Column) bool { return c.IsLabel() && t.hasDigits(c) })
	if len(named) > 0 && !label.IsLabel() && t.hasDigits(label) && label.HasRole() {
		label = named[0] // The measurements come first, and the numbering after them.
	}
	return label
}

// markByPattern marks the rows that break the numbering. Where the first column gives most rows a number or
// a serial number, a row with a plain word there, or with nothing, is odd.
func (t *Table) markByPattern(kinds []rowKind) {
	g := t.cells
	label := t.labelColumn()
	var rows, numbered, pure, measured, lastFilled int
	gaps := false // whether a filled label follows an empty one
	for row, at := range t.rows {
		if kinds[row] == summaryRow {
			continue
		}
		cell := t.Cell(row, label)
		if rows++; hasDigit(cell) {
			// Empty labels above the first filled one are no gap.
			numbered, gaps, lastFilled = numbered+1, gaps || cmp.Or(lastFilled, rows) < rows-1, rows
			if numeric(cell) {
				pure++
			}
			if measured == 0 {
				numbers, _ := g.masks(int(at))
				measured = bits.OnesCount64(numbers &^ bit(label.Index))
			}
		}
	}
	if numbered < 3 || 2*numbered < rows || measured == 0 {
		return
	}
	onlyNumbers := pure > numbered*2/3 && !Serial.Fits(label) && !Part.Fits(label)
	mustBeFilled := label.IsLabel() && !Time.Fits(label) && !t.headingsRepeat() && !gaps
	for row := range kinds {
		cell := t.Cell(row, label)
		// Among plain numbers "10a" is a retest, while "+3s" and "Q1" are not.
		differs := !hasDigit(cell) || onlyNumbers && !numeric(cell) && leadingDigits(cell) == 0
		if kinds[row] != dataRow || !differs {
			continue
		}
		// A word that stands on several rows in turn names a group of them.
		group := row > 0 && cell == t.Cell(row-1, label) || row+1 < t.Len() && cell == t.Cell(row+1, label)
		if blank(cell) && mustBeFilled || !blank(cell) && !group && !isMissing(cell) {
			kinds[row] = oddRow
		}
	}
}

// markByArithmetic finds the rows at the foot whose numbers are statistics of the rows above.
func (t *Table) markByArithmetic(kinds []rowKind) {
	if t.Len() > typedRows || len(t.Columns) == 1 && Serial.Fits(t.Columns[0]) {
		return
	}
	const unlabelledRows = 6
	body := lastData(kinds)
	for row := max(3, body-unlabelledRows); row < min(len(kinds), body+edgeRows); row++ {
		if kinds[row] == summaryRow {
			continue
		}
		if kinds[row] == oddRow {
			if matches, _ := t.isStatistic(row, kinds); matches && row > body {
				kinds[row] = summaryRow
			}
			continue
		}
		if _, unlikely := t.isStatistic(row, kinds); !unlikely || row < 5 && !t.apart(row) {
			continue
		}
		// A match is chance unless every row below it is a statistic too.
		trial := slices.Clone(kinds)
		closing := true
		for below := row; below <= body; below++ {
			trial[below] = max(trial[below], oddRow)
			matches, _ := t.isStatistic(below, trial)
			closing = closing && (matches || trial[below] == summaryRow)
		}
		if closing {
			// These rows stay odd, and are asked about, unless an empty line sets them apart.
			copy(kinds, trial)
			return
		}
	}
}

// apart reports whether an empty line comes before a row, in a table whose rows otherwise follow one another.
func (t *Table) apart(row int) bool {
	gap := func(row int) bool { return t.cells.afterGap(int(t.rows[row])) }
	return row > 0 && gap(row) && (row == 1 || !gap(1))
}

func lastData(kinds []rowKind) int {
	last := len(kinds) - 1
	for last >= 0 && kinds[last] != dataRow {
		last--
	}
	return last
}

// markFoot settles the rows below the last data. Whatever follows a summary, or an empty line, is no data.
func (t *Table) markFoot(kinds []rowKind) {
	g := t.cells
	first := g.shape(int(t.rows[0]))
	remark := func(row int) bool {
		s, text := g.shape(int(t.rows[row])), g.firstCell(int(t.rows[row]))
		prose := strings.Contains(text, " ") && !strings.Contains(g.firstCell(int(t.rows[0])), " ")
		return s.comment && !first.comment || s.numbers == 0 && s.width == 1 && prose
	}
	from := len(kinds)
	for from > max(1, len(kinds)-edgeRows) && (kinds[from-1] != dataRow || remark(from-1)) {
		from--
	}
	closed := false
	for row := from; row < len(kinds); row++ {
		closed = closed || kinds[row] == summaryRow || t.apart(row) || g.shape(int(t.rows[row])).comment && remark(row)
		if closed {
			kinds[row] = summaryRow
		}
	}
}

// markHead settles the rows above the first data. Odd rows that lead up to a row of limits are limits too.
// Without headings, a first row of whole numbers far from all below it may be the headings.
func (t *Table) markHead(kinds []rowKind) {
	first := slices.Index(kinds, dataRow)
	for row := first - 2; row >= 0; row-- {
		if kinds[row+1] == summaryRow {
			kinds[row] = summaryRow
		}
	}
	if t.header >= 0 || first != 0 || t.Len() < 4 {
		return
	}
	g, at := t.cells, int(t.rows[0])
	numbers := bits.OnesCount64(g.shape(at).numbers)
	fraction := func(row int) bool { return strings.ContainsAny(strings.Join(g.row(row), ""), ".,") }
	if numbers > 0 && g.standsOut(at) == numbers && !fraction(at) && (numbers > 1 || fraction(at+1)) {
		kinds[0] = oddRow
	}
}
