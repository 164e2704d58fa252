// Package study turns the sheets that people keep into the inputs of the statistical studies.
//
// A sheet may be long, with one reading in each row, or wide, with the repeats of a reading side by side.
package study

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/standards/message"
)

// measured returns the columns of numbers that have no other job.
func measured(t *table.Table, taken []table.Column) []table.Column {
	filled := t.Filled()
	if len(filled) == 1 {
		return filled
	}
	found := slices.DeleteFunc(filled, func(c table.Column) bool {
		return c.IsLabel() && !table.Trial.Fits(c) || table.Trial.Fits(c) && isTrialNumber(t, c) ||
			table.Count.Fits(c) || slices.Contains(taken, c) || !t.HasNumbers(c)
	})
	// These are measurements only for want of others, as "Max force" may well be.
	for _, doubtful := range []func(table.Column) bool{
		func(c table.Column) bool { return t.Len() > 3 && t.Numbering(c) },
		func(c table.Column) bool {
			return c.IsSummary() && (c.OnlySummary() || t.Constant(c) || t.Derived(c, found))
		},
	} {
		if rest := slices.DeleteFunc(slices.Clone(found), doubtful); len(rest) > 0 {
			found = rest
		}
	}
	return withoutDerived(t, found)
}

// withoutDerived leaves out the columns that are statistics of those before them. Each operator's trials may be
// followed by their own mean and range.
func withoutDerived(t *table.Table, columns []table.Column) (kept []table.Column) {
	from, closed := 0, false
	for i, c := range columns {
		if t.Derived(c, columns[from:]) || from > 0 && t.Derived(c, append(slices.Clip(kept), c)) {
			closed = true
			continue
		}
		if kept = append(kept, c); closed {
			from, closed = i, false
		}
	}
	return kept
}

// isTrialNumber tells a "Reading" that numbers the readings from one that holds them.
func isTrialNumber(t *table.Table, c table.Column) bool {
	for row := range t.Len() {
		if v, ok := t.Roughly(row, c); ok && (v != math.Trunc(v) || v < 0 || v > float64(t.Len())) && !t.Numbering(c) {
			return false
		}
	}
	return true
}

// letters may number columns as well as digits do.
var letters = table.NewWords("a, b, c, d, e, i, v, а, б, в, г, д")

// oneFamily reports whether several columns are headed as repeats of one measurement, such as x1, x2 and x3.
func oneFamily(columns []table.Column) bool {
	lettered := !slices.ContainsFunc(columns,
		func(c table.Column) bool { return c.Stem() != "" && !letters.Has(c.Name) })
	if lettered && len(columns) > 2 {
		return sameUnit(columns)
	}
	return len(columns) > 1 && sameUnit(columns) && !slices.ContainsFunc(columns[1:], func(c table.Column) bool {
		// A merged heading stands above the first of its columns only.
		return c.Heading != "" && c.Stem() != columns[0].Stem()
	})
}

func sameUnit(columns []table.Column) bool {
	unit := unitOf(columns)
	return !slices.ContainsFunc(columns, func(c table.Column) bool {
		return c.MixedUnits() || c.Unit != "" && !strings.EqualFold(c.Unit, unit)
	})
}

func unitOf(columns []table.Column) string {
	for _, c := range columns {
		if c.Unit != "" {
			return c.Unit
		}
	}
	return ""
}

// alike reports whether columns hold values of one size. F1 and F2 may be the forces at two heights, and then
// their means lie far apart.
func alike(t *table.Table, columns []table.Column) bool {
	var means, variances []float64
	for _, c := range columns {
		var values []float64
		for row := range t.Len() {
			if v, err := t.Number(row, c); err == nil {
				values = append(values, v)
			}
		}
		if len(values) > 1 {
			mean, variance := stat.MeanVariance(values, nil)
			means, variances = append(means, mean), append(variances, variance)
		}
	}
	return len(means) < 2 || slices.Max(means)-slices.Min(means) <= 4*math.Sqrt(stat.Mean(variances, nil))
}

// valueColumns returns the column of measured values, or the columns that hold its repeats. With wide, the user
// has said that the columns of measurements are repeats.
func valueColumns(t *table.Table, named string, wide bool, taken ...table.Column) ([]table.Column, error) {
	if named != "" {
		c, err := t.Column(named)
		return []table.Column{c}, err
	}
	found := measured(t, taken)
	if len(found) > 1 && (wide && sameUnit(found) || oneFamily(found) && alike(t, found)) {
		return found, nil
	}
	if usual := t.Where(func(c table.Column) bool { return table.Value.Fits(c) && t.HasNumbers(c) }); len(usual) > 0 {
		found = usual
	} else if len(found) == 0 {
		found = t.Where(table.Value.Fits)
	}
	if len(found) > 1 && oneFamily(found) {
		return nil, t.Wrap(
			message.Errorf("study.unlike_columns", "the columns {columns} differ too much to be repeats "+
				"of one measurement; choose one with --value", table.List(found)))
	}
	c, err := t.One(found, table.Value, "--value")
	return []table.Column{c}, err
}

// cell is one number of a sheet.
type cell struct {
	row, column int
	value       float64
}

// readCells returns the numbers of some columns, row by row. A lone column must be filled. In a wide sheet an
// empty cell is a reading that was not taken.
func readCells(
	t *table.Table,
	columns []table.Column,
) (cells []cell, notes []message.Message, rowsUsed int, err error) {
	for row := range t.Len() {
		before := len(cells)
		for i, c := range columns {
			if len(columns) > 1 && t.Empty(row, c) {
				continue
			}
			value, err := t.Number(row, c)
			if err != nil {
				return nil, nil, 0, err
			}
			cells = append(cells, cell{row, i, value})
		}
		rowsUsed += min(1, len(cells)-before)
	}
	if empty := rowsUsed*len(columns) - len(cells); empty > 0 {
		notes = append(notes, message.New("study.empty_cells", "Empty cells left out: {cells}.", empty))
	}
	return cells, notes, rowsUsed, nil
}

// refuseCounts stops a study that cannot use a row which stands for several values.
func refuseCounts(t *table.Table, used []table.Column) error {
	for _, c := range t.Where(table.Count.Fits) {
		if row := t.RowOfSeveral(c); row >= 0 && !slices.Contains(used, c) {
			return t.At(row, message.Errorf("study.counts", "column {column} gives counts, but this study needs every "+
				"value on its own, in the order of measurement; write them so, or give --count none to leave the "+
				"column out", c.String()))
		}
	}
	return nil
}
