package table

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Derived reports whether a column is, on every row, one statistic of the neighbouring columns to its left.
func (t *Table) Derived(c Column, among []Column) bool {
	at := slices.Index(among, c)
	// Other statistics may stand between the measurements and this one.
	for end := at; end >= max(2, at-4) && t.Len() > 2; end-- {
		fits, rows := allStatistics(), 0
		for row := range min(t.Len(), typedRows) {
			var values []float64
			for _, other := range among[:end] {
				if v, ok := t.Roughly(row, other); ok {
					values = append(values, v)
				}
			}
			if value, step, ok := roughly(t.Cell(row, c)); ok && len(values) > 1 {
				fits, rows = fits&statisticsOf(values, value, step), rows+1
			}
		}
		// A repeat that is always the greatest or the least is no more than a coincidence.
		if rows > 2 && fits&(isMean|isSum|isSpread) != 0 && !t.Constant(c) {
			return true
		}
	}
	return false
}

// statistics is a set of the statistics that a number may be.
type statistics uint16

const (
	isMean statistics = 1 << iota
	isSum
	isSampleDeviation
	isWholeDeviation
	isRange
	isLeast
	isGreatest
	isMedian
	isCount

	isSpread = isSampleDeviation | isWholeDeviation | isRange
)

func allStatistics() statistics { return math.MaxUint16 }

// statisticsOf returns those statistics of some values that round to a number, whose last digit is worth step.
func statisticsOf(values []float64, number, step float64) (found statistics) {
	n, low, high := float64(len(values)), slices.Min(values), slices.Max(values)
	mean, sd := stat.MeanStdDev(values, nil)
	all := []float64{mean, mean * n, sd, sd * math.Sqrt(1-1/n), high - low, low, high, median(values), n}
	for i, want := range all {
		if math.Abs(number-want) <= 0.51*step+1e-12*math.Abs(want) {
			found |= 1 << i
		}
	}
	return found
}

// isStatistic reports whether every measurement in a row is one and the same statistic of the data above it,
// and whether that is unlikely to be chance.
func (t *Table) isStatistic(row int, kinds []rowKind) (matches, unlikely bool) {
	fits, found := allStatistics(), false
	fine, outside := true, true
	for i := range t.cells.width(int(t.rows[row])) {
		c := Column{Index: i}
		value, step, ok := roughly(t.Cell(row, c))
		if !ok {
			continue
		}
		var above []float64
		for r := range row {
			if v, _, ok := roughly(t.Cell(r, c)); ok && kinds[r] == dataRow {
				above = append(above, v)
			}
		}
		// The numbering may run on through the summaries.
		if len(above) < 3 || t.column(i).IsLabel() && value == above[len(above)-1]+float64(row-lastData(kinds[:row])) {
			continue
		}
		low, high := slices.Min(above), slices.Max(above)
		fits &= statisticsOf(above, value, step)
		found, fine = true, fine && step < stat.StdDev(above, nil)/100
		outside = outside && max(low-value, value-high) > 2*(high-low)
	}
	if found && kinds[row] == oddRow {
		return fits != 0, true
	}
	unlikely = found && (fits&isMean != 0 && fine || outside && fits&(isSum|isSpread) != 0)
	return unlikely, unlikely
}

// median sorts its argument, and is zero for none.
func median(values []float64) float64 {
	n := len(values)
	if n == 0 {
		return 0
	}
	slices.Sort(values)
	return (values[(n-1)/2] + values[n/2]) / 2
}
