package study

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/springbench/springbench/acceptance/stats"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/standards/message"
)

// SubgroupOptions settle what a sheet for a capability study leaves open.
type SubgroupOptions struct {
	Value, Subgroup string
	// Size groups so many values in a row. Zero leaves the subgroups to the sheet.
	Size int
	// In is "rows" or "columns", and says which of them are the subgroups of a wide sheet.
	In string
	// Count may be table.NoColumn, which says that no column gives counts.
	Count string
}

const inRows, inColumns = "rows", "columns"

// Series is the measured values of a sheet, in their subgroups.
type Series struct {
	Subgroups  [][]float64
	Name, Unit string
	// SubgroupColumn is the heading of the column that names the subgroups, if there is one.
	SubgroupColumn string
	Notes          []message.Message
}

// Subgroups reads a sheet for a capability study.
func Subgroups(t *table.Table, opts SubgroupOptions) (Series, error) {
	if opts.In != "" && opts.In != inRows && opts.In != inColumns {
		return Series{}, message.Errorf("study.unknown_direction",
			"--subgroups-in {given:q} is not known; use rows or columns", opts.In)
	}
	t.HeadLoneColumn()
	var by []table.Column
	if opts.Subgroup != "" ||
		opts.Size == 0 && opts.In != inColumns && slices.ContainsFunc(t.Filled(), table.Subgroup.Fits) {
		column, err := t.Find(table.Subgroup, "--subgroup", opts.Subgroup)
		if err != nil {
			return Series{}, err
		}
		by = append(by, column)
	}
	columns, err := valueColumns(t, opts.Value, opts.In != "", by...)
	if err != nil {
		return Series{}, err
	}
	// A bare number cannot say which of the columns 1, 2 and 3 it means, and one alone would leave subgroups of one.
	if _, err := strconv.Atoi(opts.Value); err == nil && len(by) > 0 && columns[0].Stem() == "" &&
		columns[0].Name != "" {
		if all, err := valueColumns(t, "", false, by...); err == nil && slices.Contains(all, columns[0]) {
			columns = all
		}
	}
	if opts.Count != table.NoColumn {
		if err := refuseCounts(t, append(by, columns...)); err != nil {
			return Series{}, err
		}
	}
	if len(by) == 0 && opts.Size == 0 && len(columns) == 1 {
		if err := refuseRepeats(t, columns[0]); err != nil {
			return Series{}, err
		}
	}
	cells, notes, rows, err := readCells(t, columns)
	if err != nil {
		return Series{}, err
	}
	s := Series{Name: columns[0].Name, Unit: unitOf(columns), Notes: notes}
	if len(columns) > 1 {
		s.Name = columns[0].Stem()
	}
	if err := s.group(t, cells, columns, by, opts); err != nil {
		return Series{}, err
	}
	s.Notes = append(t.Account(rows, append(by, columns...)...), s.Notes...)
	return s, nil
}

// refuseRepeats stops where specimens have several rows each. Their readings would show the gauge's spread,
// and make the process look far better than it is.
func refuseRepeats(t *table.Table, value table.Column) error {
	for _, c := range t.Filled() {
		if c == value || !table.Serial.Fits(c) && !table.Part.Fits(c) {
			continue
		}
		labels, err := t.Labels(c)
		if names, _ := table.GroupBy(labels, labels); err == nil && len(names) > 1 && len(names) < len(labels) {
			return t.Wrap(message.Errorf("study.repeated_specimens", "column {column} names the same specimen on "+
				"several rows; keep one row for each, or say how the rows are grouped with --subgroup or "+
				"--subgroup-size", c.String()))
		}
	}
	return nil
}

func (s *Series) group(t *table.Table, cells []cell, columns, by []table.Column, opts SubgroupOptions) (err error) {
	label := func(c cell) string { return strconv.Itoa(c.row) }
	switch numbering := blockLabels(t, columns); {
	case len(columns) == 1:
	case numbering != nil && opts.In == "":
		if len(by) > 0 || !sortBlocks(t, cells, numbering) {
			return t.Wrap(message.Errorf("study.blocks", "the columns {columns} belong to tables that stand side by "+
				"side; put those below one another, or choose one column by its number with --value",
				table.List(columns)))
		}
		s.Notes = append(s.Notes, message.New("study.one_list",
			"The columns {columns} are read as one list of single values.", table.List(columns)))
		label = func(c cell) string { return strconv.Itoa(c.row*len(columns) + c.column) }
	default:
		switch cmp.Or(opts.In, direction(t, columns, len(by) > 0)) {
		case inRows:
			if opts.In == "" && opts.Subgroup == "" && rowsAreSpecimens(t, cells) {
				return t.Wrap(message.Errorf("study.repeats_across", "the columns {columns} seem to measure the same "+
					"spring on each row, which would flatter the process; choose one with --value, or give "+
					"--subgroups-in rows if each row holds several springs", table.List(columns)))
			}
			s.Notes = append(s.Notes, message.New("study.wide_rows",
				"The columns {columns} are read as repeated measurements, row by row.", table.List(columns)))
		case inColumns:
			s.Notes = append(s.Notes, message.New("study.wide_columns",
				"The columns {columns} are read one after another, each as a subgroup.", table.List(columns)))
			slices.SortStableFunc(cells, func(a, b cell) int { return a.column - b.column })
			label = func(c cell) string { return strconv.Itoa(c.column) }
		default:
			return t.Wrap(message.Errorf("study.rows_or_columns", "the subgroups may be the {rows} rows or the "+
				"{columns} columns; give --subgroups-in rows or --subgroups-in columns", t.Len(), len(columns)))
		}
	}
	if len(by) > 0 {
		names, err := t.Labels(by[0])
		if err != nil {
			return err
		}
		s.SubgroupColumn, label = by[0].Heading, func(c cell) string { return names[c.row] }
	}
	values, labels := make([]float64, len(cells)), make([]string, len(cells))
	for i, c := range cells {
		values[i], labels[i] = c.value, label(c)
	}
	if opts.Size > 0 {
		s.Subgroups = stats.Subgroups(values, opts.Size)
	} else {
		_, s.Subgroups = table.GroupBy(labels, values)
	}
	return nil
}

// groupWords number subgroups. "Sample" is not among them, since it numbers the members of one as often.
var groupWords = table.NewWords(
	`subgroup, group, lot, batch, day, shift, подгруппа, группа, выборка, партия, день, смена,
	untergruppe, stichprobe, gruppe, los, tag, schicht`,
)

// direction tells whether the subgroups of a wide sheet are its rows or its columns. It is empty if both may be.
func direction(t *table.Table, columns []table.Column, rowsAreNamed bool) string {
	stem := columns[0].Stem()
	switch {
	case rowsAreNamed:
		return inRows
	case groupWords.Has(stem):
		return inColumns
	case t.Len() >= len(columns) || stem != "" && stem != "sample":
		return inRows
	}
	return ""
}
