package table

import (
	"cmp"
	"slices"
	"strings"
)

// mostInBlock rows are summed up by one row of subtotals.
const mostInBlock = 500

// markSubtotals marks the rows that sum up the block of rows above them, anywhere in the table. Such a row
// breaks the numbering of the trials, or repeats its block's label with a word, as "A total" does, or stands alone
// below rows that share a label.
func (t *Table) markSubtotals(kinds []rowKind) {
	if t.Len() > typedRows {
		return
	}
	for _, c := range t.Columns {
		if !c.IsLabel() && (c.HasRole() || c.Unit != "" || c.Index > 0 && t.HasNumbers(c)) || Time.Fits(c) {
			continue
		}
		restarts := t.numbersInBlocks(c, kinds)
		var block []int
		label, closed := "", false
		for row := range kinds {
			cell := t.Cell(row, c)
			word, extends := extension(cell, label)
			switch {
			case kinds[row] == summaryRow:
			case restarts && leadingDigits(cell) == 0 && !isMissing(cell):
				if kinds[row] = oddRow; t.sumsUp(row, block, c) > 1 {
					kinds[row] = summaryRow
				}
			case extends && (isSummary(word) || t.sumsUp(row, block, c) > 0):
				kinds[row] = summaryRow
			case !restarts && cell != label && t.endsBlock(row, block, c) && t.sumsUp(row, block, c) > 0:
				kinds[row] = kindOf(cell)
			case closed, restarts && cell == "1", !restarts && cell != "" && cell != label:
				block, label = append(block[:0], row), cmp.Or(cell, label)
			case len(block) < mostInBlock:
				block = append(block, row)
			}
			closed = kinds[row] != dataRow
		}
	}
}

// endsBlock reports whether a row with a word, or with no label, stands alone below several rows of one label.
func (t *Table) endsBlock(row int, block []int, c Column) bool {
	cell := t.Cell(row, c)
	return len(block) > 2 && t.Cell(block[1], c) != "" && !hasDigit(cell) &&
		(row+1 == t.Len() || t.Cell(row+1, c) != cell)
}

// extension returns the word that a cell adds before or after a label.
func extension(cell, label string) (word string, ok bool) {
	if label == "" || len(cell) <= len(label) {
		return "", false
	}
	if word, ok = strings.CutPrefix(cell, label+" "); !ok {
		word, ok = strings.CutSuffix(cell, " "+label)
	}
	return word, ok && !hasDigit(word)
}

// numbersInBlocks reports whether a column counts 1, 2, 3 on the rows of a block, and does so for several blocks.
func (t *Table) numbersInBlocks(c Column, kinds []rowKind) bool {
	last, blocks, gap := 0, 0, false
	for row, kind := range kinds {
		switch n, ok := whole(t.Cell(row, c)); {
		case kind == summaryRow:
		case !ok:
			gap = true
		case n == 1 && last != 1:
			last, blocks, gap = 1, blocks+1, false
		case n != last+1 || gap:
			return false
		default:
			last = n
		}
	}
	return last > 1 && (blocks > 1 || Trial.Fits(c))
}

// sumsUp counts the measurements of a row, if they are all one and the same statistic of a block of rows.
func (t *Table) sumsUp(row int, block []int, label Column) (count int) {
	fits := allStatistics()
	for _, c := range t.Columns {
		value, step, ok := roughly(t.Cell(row, c))
		if !ok || c == label || c.IsLabel() || c.IsSummary() {
			continue
		}
		var above []float64
		for _, r := range block {
			if v, _, ok := roughly(t.Cell(r, c)); ok {
				above = append(above, v)
			}
		}
		if len(above) < 2 || slices.Min(above) == slices.Max(above) && value == above[0] {
			continue
		}
		if fits &= statisticsOf(above, value, step); fits == 0 {
			return 0
		}
		count++
	}
	return count
}
