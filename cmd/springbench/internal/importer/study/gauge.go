package study

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/springbench/springbench/acceptance/stats"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/standards/message"
)

// GaugeOptions name the columns of a sheet for a gauge study.
type GaugeOptions struct {
	Part, Operator, Value string
	// Count may be table.NoColumn, which says that no column gives counts.
	Count string
}

// gaugeSheet says where a reading's part and operator are written: each in a column, or in the headings.
type gaugeSheet struct {
	values         []table.Column
	part, operator labelling
}

// labelling is either a column of labels, or a label for each column of values.
type labelling struct {
	column   []table.Column
	headings []string
}

// Readings reads a sheet for a gauge study. The trials, the operators or the parts may stand side by side.
func Readings(t *table.Table, opts GaugeOptions) ([]stats.Reading, []message.Message, error) {
	sheet, err := findGaugeSheet(t, opts)
	if err != nil {
		return nil, nil, err
	}
	used := slices.Concat(sheet.values, sheet.part.column, sheet.operator.column)
	if opts.Count != table.NoColumn {
		if err := refuseCounts(t, used); err != nil {
			return nil, nil, err
		}
	}
	part, err := sheet.part.read(t)
	if err != nil {
		return nil, nil, err
	}
	operator, err := sheet.operator.read(t)
	if err != nil {
		return nil, nil, err
	}
	cells, notes, rows, err := readCells(t, sheet.values)
	if err != nil {
		return nil, nil, err
	}
	readings := make([]stats.Reading, len(cells))
	for i, c := range cells {
		readings[i] = stats.Reading{Part: part(c), Operator: strings.ToLower(operator(c)), Value: c.value}
	}
	switch columns := table.List(sheet.values); {
	case sheet.part.headings != nil:
		notes = append(notes,
			message.New("study.parts_across", "The columns {columns} are read as the parts.", columns))
	case sheet.operator.headings != nil:
		names, _ := table.GroupBy(sheet.operator.headings, sheet.values)
		notes = append(notes, message.New("study.operators_across",
			"The columns {columns} are read as the trials of the operators {operators}.", columns,
			table.QuoteAll(names)))
	case len(sheet.values) > 1:
		notes = append(notes, message.New("study.trials_across", "The columns {columns} are read as trials.", columns))
	}
	return readings, append(t.Account(rows, used...), notes...), nil
}

func (l labelling) read(t *table.Table) (func(cell) string, error) {
	if l.headings != nil {
		return func(c cell) string { return l.headings[c.column] }, nil
	}
	labels, err := t.Labels(l.column[0])
	return func(c cell) string { return labels[c.row] }, err
}

// labelColumns returns the columns that may name a role's members. "Operator 1" above numbers holds readings.
func labelColumns(t *table.Table, role table.Role, named string) ([]table.Column, error) {
	if named != "" {
		c, err := t.Column(named)
		return []table.Column{c}, err
	}
	found := t.Matching(role)
	if len(found) > 1 && !role.Fits(found[0]) {
		found = slices.DeleteFunc(found, t.HasNumbers)
	}
	return found, nil
}

func findGaugeSheet(t *table.Table, opts GaugeOptions) (s gaugeSheet, err error) {
	if s.part.column, err = labelColumns(t, table.Part, opts.Part); err != nil {
		return s, err
	}
	if len(s.part.column) == 0 {
		s.part.column = t.Where(table.Subgroup.Fits)
	}
	if s.operator.column, err = labelColumns(t, table.Operator, opts.Operator); err != nil {
		return s, err
	}
	taken := slices.Concat(s.part.column, s.operator.column)
	if s.values = measured(t, taken); len(s.part.column) == 1 && opts.Value == "" {
		references := referenceColumns(t, s.part.column[0], s.values)
		taken = append(taken, references...)
		s.values = measured(t, taken)
		if len(s.operator.column) == 0 {
			s.values = withNamesakes(t, s.part.column[0], s.values)
		}
	}
	if opts.Value == "" && len(s.values) > 1 && sameUnit(s.values) {
		switch {
		case len(s.part.column) == 1 && len(s.operator.column) == 0 && alike(t, s.values):
			s.operator.headings = operatorsAcross(t, s.part.column[0], s.values)
		case len(s.part.column) == 0 && len(s.operator.column) == 1:
			s.part.headings = partsAcross(t, s.values)
		}
	}
	switch {
	case s.part.headings != nil || s.operator.headings != nil:
		return s, nil
	case len(s.part.column) != 1:
		return s, t.Choose(s.part.column, table.Part, message.Plain("--part"))
	case len(s.operator.column) != 1:
		return s, t.Choose(s.operator.column, table.Operator, message.Plain("--operator"))
	}
	s.values, err = valueColumns(t, opts.Value, false, taken...)
	return s, err
}

// partsAcross returns the parts that head the columns, as on the usual paper form, or nil.
func partsAcross(t *table.Table, values []table.Column) []string {
	stem := values[0].Stem()
	// With another column of numbers, such as "No", the numbered columns may as well be trials.
	otherLabel := slices.ContainsFunc(t.Filled(), func(c table.Column) bool {
		return !slices.Contains(values, c) && c.IsLabel() && !table.Trial.Fits(c) && !table.Operator.Fits(c) &&
			t.HasNumbers(c)
	})
	if !oneFamily(values) || !table.Part.Has(stem) && (stem != "" || otherLabel) {
		return nil
	}
	parts := make([]string, len(values))
	for i, c := range values {
		if parts[i] = c.Name; c.Name == "" {
			return nil
		}
	}
	return parts
}

// operatorsAcross returns the operator of each column, or nil if the headings do not name several. Where each
// part has several rows, those are the trials and each column is an operator. Otherwise the headings number
// the trials too, as "A1" and "Lee, trial 2" do.
func operatorsAcross(t *table.Table, part table.Column, values []table.Column) []string {
	labels, err := t.Labels(part)
	if err != nil {
		return nil
	}
	parts, _ := table.GroupBy(labels, labels)
	trialsDown := len(parts) < len(labels)
	operators := make([]string, len(values))
	for i, c := range values {
		name := c.Name
		if !trialsDown {
			name = withoutTrial(name)
		}
		operators[i] = cmp.Or(c.Group, name)
		if c.Heading == "" && c.Group == "" && i > 0 && !trialsDown {
			operators[i] = operators[i-1] // A merged heading stands above its first column only.
		}
		if operators[i] == "" ||
			c.Group == "" && trialsDown && (table.Trial.Has(c.Stem()) || table.Value.Has(c.Stem())) {
			return nil
		}
	}
	if names, _ := table.GroupBy(operators, values); len(names) < 2 {
		return nil
	}
	return operators
}

// withoutTrial takes the trial's number, and its word, out of a heading.
func withoutTrial(name string) string {
	words := strings.Fields(name)
	for i, word := range words {
		if bare := strings.TrimRightFunc(word, unicode.IsDigit); table.Trial.Has(bare) {
			if bare == word && i+1 < len(words) {
				return strings.Join(slices.Delete(words, i, i+2), " ")
			}
			return strings.Join(slices.Delete(words, i, i+1), " ")
		}
	}
	return strings.TrimSpace(strings.TrimRightFunc(name, unicode.IsDigit))
}
