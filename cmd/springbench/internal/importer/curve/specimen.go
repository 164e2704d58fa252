package curve

import (
	"cmp"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// Specimen is the rows of one spring in a file.
type Specimen struct {
	// Label tells it from the file's other specimens. It is empty if there are none.
	Label string

	reader reader
}

// Read returns the specimens of a file, which are springs of the kind s. They may stand side by side, below one
// another or on several sheets.
func Read(name string, file io.Reader, s spec.Spec, opts Options) ([]Specimen, error) {
	if err := opts.Check(); err != nil {
		return nil, err
	}
	tables, err := table.ReadAll(name, file, opts.File)
	if err != nil {
		return nil, err
	}
	blocks, leftOut, err := readTables(tables, s, opts)
	if err != nil {
		return nil, err
	}
	blocks = joinSections(blocks)
	markOwnHeights(blocks)
	var specimens []Specimen
	for i, label := range labelBlocks(blocks) {
		b := blocks[i]
		b.notes = append(append(b.notes, table.RowsUsed(len(b.samples), b.rows)), leftOut...)
		if opts.Reverse {
			slices.Reverse(b.samples)
		}
		specimens = append(specimens, Specimen{label, b.reader}.byLoading()...)
	}
	for i := range specimens {
		if one := &specimens[i]; len(specimens) > 1 {
			one.reader.source = message.New("curve.specimen_in", "{file}, specimen {label:q}", one.reader.source,
				one.Label)
			one.reader.note(
				message.New("curve.one_of_several", "The file holds {count} specimens; this one is {label:q}.",
					len(specimens), one.Label))
		}
	}
	return specimens, nil
}

// Curve reads the specimen's rows. The free height, if it is not nil, is this spring's own and overrides the options.
func (s Specimen) Curve(freeHeightMM *float64) (*Curve, error) {
	r := &s.reader
	r.notes = slices.Clone(r.notes)
	if err := s.chooseFreeHeight(freeHeightMM); err != nil {
		return nil, table.About(r.source, err)
	}
	c, err := r.build()
	if err != nil {
		return nil, table.About(r.source, err)
	}
	return c, nil
}

// Travel reports whether the specimen's lengths are a tester's travel, which does not show its free height.
func (s Specimen) Travel() bool { return !s.reader.heights }

// byLoading makes a specimen of each loading, if the options ask for that.
func (s Specimen) byLoading() []Specimen {
	// Rows that cannot be oriented are refused when they are judged.
	r := s.reader
	if r.opts.Loadings != EachLoading || r.orient() != nil {
		return []Specimen{s}
	}
	runs := loadings(r.samples)
	if len(runs) < 2 {
		return []Specimen{s}
	}
	pieces, _ := r.pieces(runs)
	specimens := make([]Specimen, len(pieces))
	for i, piece := range pieces {
		specimens[i] = Specimen{strings.TrimPrefix(s.Label+"-"+strconv.Itoa(i+1), "-"), *piece}
	}
	return specimens
}

// readTables reads the tables that hold curves. Beside those, a tester may export settings and results,
// which are named in the notes and left out.
func readTables(tables []*table.Table, s spec.Spec, opts Options) ([]*block, []message.Message, error) {
	pairs, errs := make([][]pair, len(tables)), make([]error, len(tables))
	longest := 0
	for i, t := range tables {
		pairs[i], errs[i] = findPairs(t, opts)
		if (errs[i] == nil) != (errs[longest] == nil) && errs[i] == nil ||
			(errs[i] == nil) == (errs[longest] == nil) && t.Len() > tables[longest].Len() {
			longest = i
		}
	}
	if errs[longest] != nil {
		return nil, nil, cmp.Or(tables[longest].Problem(), errs[longest])
	}
	var blocks []*block
	var leftOut []message.Message
	for i, t := range tables {
		switch {
		case errs[i] != nil && !resembles(t, tables[longest]),
			errs[i] == nil && isResults(pairs[i][0], pairs[longest][0]):
			leftOut = append(leftOut, t.LeftOut())
			continue
		case cmp.Or(t.Problem(), errs[i]) != nil:
			return nil, nil, cmp.Or(t.Problem(), errs[i])
		}
		found, err := readBlocks(t, pairs[i], s, opts)
		if err != nil {
			return nil, nil, err
		}
		blocks = append(blocks, found...)
	}
	return blocks, leftOut, nil
}

// resembles reports whether a table whose columns are not understood may still be a curve like another.
func resembles(t, curve *table.Table) bool {
	numbers := len(t.Where(t.HasNumbers))
	return t.Len() >= denseSamples && 2*t.Len() >= curve.Len() && numbers > 1 && numbers == len(t.Filled())
}

// isResults reports whether columns such as "Maximum force" merely mention what those of a curve hold.
func isResults(p, curve pair) bool {
	return p.force.Stem() != curve.force.Stem() && !table.Force.Fits(p.force) && table.Force.Fits(curve.force)
}

// joinSections joins the tables into which a tester has cut the log of one spring.
func joinSections(blocks []*block) []*block {
	joined := blocks[:1]
	for _, b := range blocks[1:] {
		last := joined[len(joined)-1]
		if !b.continues(last) {
			joined = append(joined, b)
			continue
		}
		if last.rows == last.table.Len() {
			last.note(message.New("curve.sections",
				"The headings appear again on line {line}; the tables are read as one log.", b.table.StartLine()))
		}
		for _, note := range b.notes {
			if note.Code == table.CodeSummariesLeftOut {
				last.note(note)
			}
		}
		// Only a clock that runs on shows that nothing was changed in between.
		if len(b.samples) > 0 && !(b.firstTime >= last.lastTime) {
			b.samples[0].restart = true
		}
		last.cycled = last.cycled || isCycle(b.table.Title)
		last.samples, last.rows, last.lastTime = append(last.samples, b.samples...), last.rows+b.rows, b.lastTime
	}
	return joined
}

func isCycle(title string) bool { return table.Cycles.Within(table.Fold(title)) }

// continues reports whether a block goes on with the spring of the one before.
func (b *block) continues(last *block) bool {
	t, before := b.table, last.table
	switch {
	case t == before || b.label != last.label || b.heights != last.heights || b.newtons != last.newtons ||
		b.millimetres != last.millimetres || len(b.samples) == 0 || len(last.samples) < 2:
		return false
	case t.NamesSpecimen:
		return t.Title == before.Title && t.Sheet == before.Sheet
	case isCycle(t.Title):
		return true
	case t.Sheet != before.Sheet:
		return false
	case !math.IsNaN(b.firstTime + last.lastTime):
		return b.firstTime >= last.lastTime
	}
	// Without a clock, the log must go on from where it was, and not from where it began.
	first, end, next := last.samples[0], last.samples[len(last.samples)-1], b.samples[0]
	step := math.Abs(end.x - last.samples[len(last.samples)-2].x)
	return math.Abs(next.x-end.x) <= 2*step && math.Abs(next.x-first.x) > 4*step
}

// labelBlocks names each specimen by the first of these that tells them all apart: its own label, its table's
// title, its sheet, those together, and its number.
func labelBlocks(blocks []*block) []string {
	labels := make([]string, len(blocks))
	if len(blocks) == 1 {
		return labels
	}
	for _, label := range []func(*block) string{
		func(b *block) string { return b.label },
		func(b *block) string { return b.table.Title },
		func(b *block) string { return b.table.Sheet },
		func(b *block) string { return strings.Trim(cmp.Or(b.table.Sheet, b.table.Title)+"-"+b.label, "-") },
	} {
		for i, b := range blocks {
			labels[i] = label(b)
		}
		if distinct(labels) {
			return labels
		}
	}
	for i := range labels {
		labels[i] = strconv.Itoa(i + 1)
	}
	return labels
}
