package curve

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// reader carries the rows of one spring from a table to a curve.
type reader struct {
	opts Options
	spec spec.Spec
	// source names the file, and the specimen if the file has several.
	source message.Message
	notes  []message.Message

	// samples are in the order of the test, in mm and N. Once they are oriented, both rise with the load.
	samples  []sample
	oriented bool
	// heights says that the lengths are the spring's own, and not a tester's travel.
	heights bool
	// newtons and millimetres turn a reading into a sample, sign included.
	newtons, millimetres float64
	// cycled says that the file numbers its loadings as the cycles of one spring.
	cycled bool
	// listedMM is the free height that a column of the file gives, or zero. listedOwn says that the specimens
	// differ in it, so that it is no setting of the tester.
	listedMM  float64
	listedOwn bool
}

func (r *reader) note(m message.Message) { r.notes = append(r.notes, m) }

// block is the rows of one specimen in one table.
type block struct {
	reader
	table *table.Table
	pair  pair
	label string
	// rows counts the empty ones too.
	rows int
	// firstTime and lastTime are those of its rows, and are NaN without a column of time.
	firstTime, lastTime float64
}

// readBlocks returns each specimen of a table: side by side, or told apart by a column.
func readBlocks(t *table.Table, pairs []pair, s spec.Spec, opts Options) ([]*block, error) {
	rows := make([]int, t.Len())
	for row := range rows {
		rows[row] = row
	}
	naming, err := specimenColumn(t, pairs, opts)
	if err != nil {
		return nil, err
	}
	heights := t.Where(func(c table.Column) bool { return holdsFreeHeight(t, c) })
	used := slices.Concat(naming, heights)
	for _, p := range pairs {
		used = append(used, p.force, p.length)
	}
	if err := refuseOtherForces(t, pairs, used, opts); err != nil {
		return nil, err
	}
	marks := findMarks(t, used, len(pairs) == 1)
	labels, groups := []string{""}, [][]int{rows}
	for _, column := range naming {
		names, err := t.Labels(column)
		if err != nil {
			return nil, err
		}
		used = append(used, marks.qualify(t, names)...)
		labels, groups = table.GroupBy(names, rows)
	}
	leftOut := t.ColumnsLeftOut(used...)
	var blocks []*block
	for i, group := range groups {
		for j, p := range pairs {
			b := &block{table: t, pair: p, rows: len(group), label: strings.TrimSpace(labels[i] + " " + p.label)}
			b.reader = reader{opts: opts, spec: s, source: t.Source(), heights: p.heights, cycled: marks.cycled}
			b.notes = slices.Concat(t.Notes, leftOut)
			if err := b.read(group, marks, len(pairs) > 1); err != nil {
				return nil, err
			}
			if err := b.readFreeHeight(group, heights, j, len(pairs)); err != nil {
				return nil, err
			}
			blocks = append(blocks, b)
		}
	}
	return blocks, nil
}

// qualify puts another column's label before the names where they start afresh under it, as the specimens of
// each lot may be numbered from one. It returns that column.
func (m marks) qualify(t *table.Table, names []string) []table.Column {
	for _, c := range m.labels {
		outer, err := t.Labels(c)
		if err != nil || table.Trial.Fits(c) || c.Unit != "" {
			continue
		}
		within, reused, first := false, false, map[string]string{}
		for row, name := range names {
			within = within || row > 0 && name == names[row-1] && outer[row] != outer[row-1]
			first[name] = cmp.Or(first[name], outer[row])
			reused = reused || first[name] != outer[row]
		}
		if reused && !within {
			for row := range names {
				names[row] = outer[row] + "-" + names[row]
			}
			return []table.Column{c}
		}
	}
	return nil
}

// specimenColumn returns the column that tells the table's specimens apart, if it has one.
func specimenColumn(t *table.Table, pairs []pair, opts Options) ([]table.Column, error) {
	switch opts.SpecimenColumn {
	case table.NoColumn:
		return nil, nil
	case "":
	default:
		column, err := t.Column(opts.SpecimenColumn)
		return []table.Column{column}, err
	}
	found := t.Where(func(c table.Column) bool {
		isName := table.NamesSpecimen(c.Name) || table.Serial.Fits(c) || table.Part.Fits(c)
		isCurve := slices.ContainsFunc(pairs, func(p pair) bool { return p.force == c || p.length == c })
		// "Sample" and "ID" may just as well number the rows.
		return isName && !isCurve && labelChanges(t, c) > 0 && !countsRows(t, c)
	})
	if len(found) > 1 {
		return nil, t.Choose(found, table.Specimen, message.Plain("--specimen"))
	}
	return found, nil
}

// labelChanges counts the rows on which a column's label differs from the last one written.
func labelChanges(t *table.Table, c table.Column) (count int) {
	last := ""
	for row := range t.Len() {
		if cell := t.Cell(row, c); cell != "" {
			if last != "" && cell != last {
				count++
			}
			last = cell
		}
	}
	return count
}

// countsRows reports whether a column of numbers rises on nearly every row.
func countsRows(t *table.Table, c table.Column) bool {
	rises, last := 0, math.Inf(-1)
	for row := range t.Len() {
		if value, ok := t.Roughly(row, c); ok {
			if value > last {
				rises++
			}
			last = value
		}
	}
	return rises > t.Len()*9/10
}

// marks are the signs, outside a curve's own columns, that the log was started afresh.
type marks struct {
	// clocks start again, and labels change.
	clocks, labels []table.Column
	// gaps says that empty lines are rare enough to mean something.
	gaps   bool
	cycled bool
	// trials says that a column numbers the repeats of a test.
	trials bool
}

// phaseWords head the columns that divide one spring's test.
var phaseWords = table.NewWords(`phase, step, stage, segment, segments, direction, event, status, state, фаза, шаг,
	этап, направление, schritt, richtung, abschnitt`)

func findMarks(t *table.Table, used []table.Column, alone bool) marks {
	m := marks{gaps: t.Line(t.Len()-1)-t.Line(0) < t.Len()*3/2}
	for _, c := range t.Filled() {
		switch {
		case slices.Contains(used, c) || phaseWords.Has(c.Name):
		case table.Cycles.Fits(c) || table.Cycles.Mentions(c):
			m.cycled = m.cycled || labelChanges(t, c) > 0
		case !alone:
		case c.IsLabel() && countsRows(t, c):
			m.clocks = append(m.clocks, c)
		case labelChanges(t, c) <= t.Len()/4:
			m.labels, m.trials = append(m.labels, c), m.trials || table.Trial.Fits(c)
		}
	}
	return m
}

// renamed reports whether a name changes between two rows of a specimen, or other specimens stand between them.
// A number with a fraction is a measurement, such as a temperature, and a trial's number is no spring's name.
func (m marks) renamed(t *table.Table, before, row int) bool {
	return row-before > fewestLoaded && !m.trials || slices.ContainsFunc(m.labels, func(c table.Column) bool {
		if t.Empty(row, c) || t.Cell(row, c) == t.Cell(before, c) {
			return false
		}
		value, _ := t.Roughly(row, c)
		return c.Unit == "" && value == math.Trunc(value) && !table.Trial.Fits(c)
	})
}

// restart reports whether the log starts afresh between two rows.
func (m marks) restart(t *table.Table, before, row int) bool {
	return m.gaps && t.Line(row) > t.Line(row-1)+1 || slices.ContainsFunc(m.labels, func(c table.Column) bool {
		return !t.Empty(row, c) && t.Cell(row, c) != t.Cell(before, c)
	}) || slices.ContainsFunc(m.clocks, func(c table.Column) bool {
		earlier, _ := t.Roughly(before, c)
		now, ok := t.Roughly(row, c)
		return ok && now < earlier
	})
}

// read turns rows into samples. Among curves side by side, one may start later or end sooner than the lengths.
func (b *block) read(rows []int, m marks, sideBySide bool) error {
	t, force, length := b.table, b.pair.force, b.pair.length
	if err := b.readUnits(); err != nil {
		return err
	}
	for sideBySide && len(rows) > 0 && t.Empty(rows[0], force) {
		rows = rows[1:]
	}
	for sideBySide && len(rows) > 0 && t.Empty(rows[len(rows)-1], force) {
		rows = rows[:len(rows)-1]
	}
	b.samples = make([]sample, 0, len(rows))
	for i, row := range rows {
		if t.Empty(row, length) && t.Empty(row, force) {
			continue
		}
		x, err := t.Number(row, length)
		if err != nil {
			return err
		}
		f, err := t.Number(row, force)
		if err != nil {
			return err
		}
		if max(math.Abs(x), math.Abs(f)) > largest {
			return t.At(row, message.Errorf("curve.absurd_row",
				"{length:g} and {force:g} cannot be a length and a force; delete the row", x, f))
		}
		if b.heights && x < 0 {
			return t.At(row, message.Errorf("curve.negative_height",
				"{value:g} in column {column} cannot be a height; if it is travel, name it with --travel",
				x, length.String()))
		}
		s := sample{x: x * b.millimetres, f: f * b.newtons}
		if i > 0 {
			s.renamed = m.renamed(t, rows[i-1], row)
			s.restart = s.renamed || m.restart(t, rows[i-1], row)
		}
		b.samples = append(b.samples, s)
	}
	b.firstTime, b.lastTime = math.NaN(), math.NaN()
	if clocks := t.Where(table.Time.Fits); len(clocks) > 0 && len(rows) > 0 {
		first, firstOK := t.Roughly(rows[0], clocks[0])
		if last, lastOK := t.Roughly(rows[len(rows)-1], clocks[0]); firstOK && lastOK {
			b.firstTime, b.lastTime = first, last
		}
	}
	return nil
}

func (b *block) readUnits() (err error) {
	t, force, length := b.table, b.pair.force, b.pair.length
	var forceUnit, lengthUnit string
	if forceUnit, b.newtons, err = forces.unitOf(t, force, b.opts.ForceUnit); err != nil {
		return err
	}
	if lengthUnit, b.millimetres, err = lengths.unitOf(t, length, b.opts.LengthUnit); err != nil {
		return err
	}
	if b.heights {
		b.note(message.New("curve.columns_height", "Column {force} is the force, in {force_unit}; "+
			"column {length} is the height, in {length_unit}.", force.String(), forceUnit, length.String(), lengthUnit))
	} else {
		b.note(message.New("curve.columns_travel", "Column {force} is the force, in {force_unit}; "+
			"column {length} is the travel, in {length_unit}.", force.String(), forceUnit, length.String(), lengthUnit))
	}
	return nil
}
