package study

import (
	"slices"

	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
)

var referenceWords = table.NewWords(`reference, ref, master, true value, standard, эталон, эталонное, опорное,
	действительное, referenz, referenzwert, normal`)

// varyingParts counts the parts that have several rows, and those of them on which a column's value changes.
func varyingParts(t *table.Table, part, c table.Column) (repeated, varying int) {
	labels, err := t.Labels(part)
	cells, cellsErr := t.Texts(c)
	if err != nil || cellsErr != nil {
		return 0, 0
	}
	_, groups := table.GroupBy(labels, cells)
	for _, group := range groups {
		if len(group) > 1 {
			repeated++
		}
		if slices.ContainsFunc(group, func(cell string) bool { return cell != "" && cell != group[0] }) {
			varying++
		}
	}
	return repeated, varying
}

// referenceColumns returns the columns that describe the parts rather than hold readings of them. Such a column
// never changes within a part, and either is headed so or stands beside readings that nearly always do change.
func referenceColumns(t *table.Table, part table.Column, values []table.Column) []table.Column {
	var steady, named []table.Column
	lively := true
	for _, c := range values {
		switch repeated, varying := varyingParts(t, part, c); {
		case varying > 0:
			lively = lively && repeated > 2 && 4*varying >= 3*repeated
		case referenceWords.Has(c.Name) || referenceWords.Within(c.Name):
			steady, named = append(steady, c), append(named, c)
		default:
			steady = append(steady, c)
		}
	}
	if lively && len(steady) < len(values) {
		return steady
	}
	return named
}

// withNamesakes adds an operator called Max or Min. That column is no limit, since it changes from trial to trial,
// and no statistic, since it does not repeat one of the other readings on every row.
func withNamesakes(t *table.Table, part table.Column, values []table.Column) []table.Column {
	return t.Where(func(c table.Column) bool {
		if slices.Contains(values, c) || !c.IsFirstName() || !t.HasNumbers(c) {
			return slices.Contains(values, c)
		}
		_, varying := varyingParts(t, part, c)
		for row := range t.Len() {
			own, _ := t.Roughly(row, c)
			repeats := slices.ContainsFunc(values, func(other table.Column) bool {
				value, _ := t.Roughly(row, other)
				return value == own
			})
			if !repeats {
				return varying > 0
			}
		}
		return false
	})
}
