package study

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
)

// blockLabels returns the column that numbers each column of values, where a list is folded into blocks that stand
// side by side, as in "No, Force, No, Force". It is nil for any other sheet.
func blockLabels(t *table.Table, values []table.Column) (labels []table.Column) {
	from := 0
	for _, c := range values {
		before := t.Columns[from:c.Index]
		at := slices.IndexFunc(before, func(label table.Column) bool {
			return label.Heading != "" && !label.IsSummary() && (labels == nil || label.Name == labels[0].Name)
		})
		if at < 0 {
			return nil
		}
		labels, from = append(labels, before[at]), c.Index+1
	}
	return labels
}

// sortBlocks puts the values of blocks in the order of their numbers, or else block after block. It fails if
// a label recurs, since the blocks may then measure the same springs.
func sortBlocks(t *table.Table, cells []cell, labels []table.Column) bool {
	seen, numbered := map[string]bool{}, true
	for _, c := range cells {
		label := t.Cell(c.row, labels[c.column])
		if seen[label] {
			return false
		}
		_, isNumber := t.Roughly(c.row, labels[c.column])
		seen[label], numbered = true, numbered && isNumber
	}
	place := func(c cell) float64 {
		if number, _ := t.Roughly(c.row, labels[c.column]); numbered {
			return number
		}
		return float64(c.column)
	}
	slices.SortStableFunc(cells, func(a, b cell) int { return cmp.Compare(place(a), place(b)) })
	return true
}

// rowsAreSpecimens reports whether each row of a wide sheet is of one spring: it has a serial number, or its
// values lie far closer to one another than to those of other rows.
func rowsAreSpecimens(t *table.Table, cells []cell) bool {
	filled := t.Filled()
	if slices.ContainsFunc(filled, func(c table.Column) bool {
		return (table.Serial.Fits(c) && c.Name != "id" || table.Part.Fits(c)) && !t.Constant(c)
	}) {
		return true
	}
	if slices.ContainsFunc(filled, func(c table.Column) bool { return groupWords.Has(c.Stem()) && !t.Constant(c) }) {
		return false
	}
	rows := make([][]float64, t.Len())
	for _, c := range cells {
		rows[c.row] = append(rows[c.row], c.value)
	}
	var means, variances []float64
	for _, row := range rows {
		if len(row) > 1 {
			mean, variance := stat.MeanVariance(row, nil)
			means, variances = append(means, mean), append(variances, variance)
		}
	}
	// The means of true subgroups scatter less than their members do, unless the process is far out of control.
	const fewestRows, timesWider = 4, 3
	return len(means) >= fewestRows && stat.Variance(means, nil) > timesWider*timesWider*stat.Mean(variances, nil)
}
