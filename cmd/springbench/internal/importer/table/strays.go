package table

import (
	"math"
	"math/bits"
	"slices"
)

// markStrays marks a few bare numbers that stand apart at the foot, far from all above them, as limits do.
func (t *Table) markStrays(kinds []rowKind) {
	const most, fewestAbove = 4, 4
	last := lastData(kinds)
	from := last
	for from > max(0, last-most) && !t.apart(from) {
		from--
	}
	if from < fewestAbove || !t.apart(from) || t.Len() > typedRows {
		return
	}
	if t.markStatistics(kinds, from, last) {
		return
	}
	for row := from; row <= last; row++ {
		s := t.cells.shape(int(t.rows[row]))
		c := Column{Index: bits.TrailingZeros64(s.numbers)}
		if s.width != 1 || s.numbers == 0 || t.column(c.Index).IsLabel() {
			return
		}
		low, high := math.Inf(1), math.Inf(-1)
		for above := range from {
			if v, ok := t.Roughly(above, c); ok && kinds[above] == dataRow {
				low, high = min(low, v), max(high, v)
			}
		}
		if v, _ := t.Roughly(row, c); max(low-v, v-high) > high-low && high > low {
			kinds[row] = max(kinds[row], oddRow)
		}
	}
}

// markStatistics marks some rows if each is a statistic of the data above them. One alone may be chance.
func (t *Table) markStatistics(kinds []rowKind, from, last int) bool {
	trial := slices.Clone(kinds)
	for row := from; row <= last; row++ {
		trial[row] = oddRow
		if matches, _ := t.isStatistic(row, trial); !matches {
			return false
		}
		if last > from {
			trial[row] = summaryRow
		}
	}
	copy(kinds, trial)
	return true
}

// markLimits marks the rows at either end of a lone column of measurements that enclose all the others from afar,
// as a pair of limits does in any language. So it does with two rows that repeat the least and the greatest value,
// where no other value is repeated.
func (t *Table) markLimits(kinds []rowKind) {
	const fewestOthers = 5
	if t.Len() > typedRows {
		return
	}
	columns := t.Where(func(c Column) bool {
		first, _, _ := roughly(t.Cell(0, c))
		next, _, _ := roughly(t.Cell(min(1, t.Len()-1), c))
		return !c.IsLabel() && t.HasNumbers(c) && (c.HasRole() || c.Unit != "" || next != first+1)
	})
	if len(columns) != 1 {
		return
	}
	var rows []int
	var values []float64
	for row, kind := range kinds {
		if v, _, ok := roughly(t.Cell(row, columns[0])); ok && kind == dataRow {
			rows, values = append(rows, row), append(values, v)
		}
	}
	for range 2 {
		// The nominal value may stand with the limits.
		for n := 2; n <= 3 && len(rows) >= n+fewestOthers; n++ {
			low, high := slices.Min(values[n:]), slices.Max(values[n:])
			least, most := slices.Min(values[:n]), slices.Max(values[:n])
			repeats := n == 2 && least == low && most == high &&
				len(slices.Compact(slices.Sorted(slices.Values(values)))) == len(values)-n
			if high > low && min(low-least, most-high) > high-low || repeats {
				for _, row := range rows[:n] {
					kinds[row] = oddRow
				}
				break
			}
		}
		slices.Reverse(rows)
		slices.Reverse(values)
	}
}
