package table

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/springbench/springbench/standards/message"
)

// NoColumn is what a user gives for a column that the file does not have.
const NoColumn = "none"

// Column is one column of a table.
type Column struct {
	// Index counts from zero.
	Index int
	// Heading is as written. It is empty if the file has none.
	Heading string
	// Name is the heading less its unit, in lower case, with single spaces
	// between its words: "Free_Height, mm" gives "free height".
	Name string
	// Unit is as written, in the heading, in a row of units or in a column of units.
	Unit string
	// Group is the label that spans this column and its neighbours where headings repeat, such as "Sample 2".
	Group string

	holdsUnits bool
	// unitsIn is the number, from one, of a column whose units for this one differ from row to row.
	unitsIn int
}

func newColumn(index int, heading string) Column {
	name, unit := cutUnit(heading)
	return Column{Index: index, Heading: heading, Name: Fold(name), Unit: unit}
}

// String names the column in messages.
func (c Column) String() string {
	if c.Heading == "" {
		return strconv.Itoa(c.Index + 1)
	}
	return Quote(c.Heading)
}

// Label is the heading as written, less its unit.
func (c Column) Label() string {
	name, _ := cutUnit(c.Heading)
	return strings.Trim(name, " ,_")
}

// MixedUnits reports whether the column's unit differs from row to row. Number converts them all to Unit.
func (c Column) MixedUnits() bool { return c.unitsIn > 0 }

// Stem is the name less whatever tells repeated columns apart: "Force 2", "Force2", "S2 force" and
// "Force B" all give "force", "x1" gives "x", and "1" gives nothing.
func (c Column) Stem() string {
	var long, short []string
	for word := range strings.FieldsSeq(c.Name) {
		letters := strings.TrimFunc(word, unicode.IsDigit)
		switch size := utf8.RuneCountInString(letters); {
		case size == 0 || slices.Contains(ordinals, letters):
		case size == 1 || size == 2 && letters != word:
			short = append(short, letters)
		default:
			long = append(long, letters)
		}
	}
	if len(long) == 0 {
		long = short
	}
	return strings.Join(long, " ")
}

var ordinals = strings.Fields("№ st nd rd th ii iii iv")

var spellings = strings.NewReplacer("ё", "е", "ä", "ae", "ö", "oe", "ü", "ue", "№", " № ", "#", " № ")

// Fold removes the differences of case and punctuation between texts.
func Fold(text string) string {
	text = spellings.Replace(cases.Fold().String(norm.NFC.String(text)))
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '№'
	}), " ")
}

// Named returns the columns that a user names: by heading, with or without its unit, or by number from one.
func (t *Table) Named(name string) ([]Column, error) {
	folded := Fold(name)
	for _, matches := range []func(Column) bool{
		func(c Column) bool { return c.Heading == name },
		func(c Column) bool { return Fold(c.Heading) == folded },
		func(c Column) bool { return c.Name == folded || Fold(c.Name+" "+c.Unit) == folded },
		func(c Column) bool { return strconv.Itoa(c.Index+1) == name },
	} {
		if found := t.Where(matches); len(found) > 0 && (folded != "" || found[0].Heading == name) {
			return found, nil
		}
	}
	return nil, t.Wrap(message.Errorf("file.no_such_column", "there is no column {given:q}; the columns are {columns}",
		name, List(t.Columns)))
}

// Column returns the one column that a user names.
func (t *Table) Column(name string) (Column, error) {
	found, err := t.Named(name)
	if err != nil {
		return Column{}, err
	}
	if len(found) > 1 {
		return Column{}, t.Wrap(message.Errorf("file.heading_twice",
			"columns {first} and {second} are both called {given:q}; give the column's number instead",
			found[0].Index+1, found[1].Index+1, name))
	}
	return found[0], nil
}

// Where returns the columns that match.
func (t *Table) Where(matches func(Column) bool) []Column {
	return slices.DeleteFunc(slices.Clone(t.Columns), func(c Column) bool { return !matches(c) })
}

// Matching returns the columns whose name is a usual one for the role or, if there are none, those with such
// a name among their words. An empty column is returned only if no other matches.
func (t *Table) Matching(role Role) []Column {
	for _, columns := range [][]Column{t.Filled(), t.Columns} {
		for _, matches := range []func(Column) bool{role.Fits, role.Mentions} {
			found := slices.DeleteFunc(slices.Clone(columns), func(c Column) bool { return !matches(c) })
			if len(found) > 0 {
				return found
			}
		}
	}
	return nil
}

// Find returns the column that the user named with flag or, if named is empty,
// the one column with a usual heading for the role.
func (t *Table) Find(role Role, flag, named string) (Column, error) {
	if named != "" {
		return t.Column(named)
	}
	return t.One(t.Matching(role), role, flag)
}

// One returns the only candidate for a role, or an error that asks for flag.
func (t *Table) One(candidates []Column, role Role, flag string) (Column, error) {
	if len(candidates) == 1 {
		return candidates[0], nil
	}
	return Column{}, t.Choose(candidates, role, message.Plain(flag))
}

// Choose returns the error that asks which column has a role, when there are several candidates or none.
func (t *Table) Choose(candidates []Column, role Role, flag message.Message) error {
	if len(candidates) == 0 {
		offered := t.Filled()
		if len(offered) == 0 {
			offered = t.Columns
		}
		return t.Wrap(message.Errorf("file.no_heading",
			"no heading names the {role}; choose among the columns {columns} with {flag}",
			role.noun, List(offered), flag))
	}
	return t.Wrap(message.Errorf("file.several_headings",
		"the {role} may be in any of the columns {columns}; choose with {flag}", role.noun, List(candidates), flag))
}

// Numbering reports whether a column only numbers its rows, each with one more than the row before.
func (t *Table) Numbering(c Column) bool {
	var last int
	for row := range t.Len() {
		n, ok := whole(t.Cell(row, c))
		if !ok || row > 0 && n != last+1 {
			return false
		}
		last = n
	}
	return t.Len() > 1
}

// Constant reports whether a column holds the same on every row that is filled.
func (t *Table) Constant(c Column) bool {
	first := ""
	for row := range t.Len() {
		if cell := t.Cell(row, c); first == "" {
			first = cell
		} else if cell != "" && cell != first {
			return false
		}
	}
	return true
}

// whole reads a whole number, also one that a spreadsheet wrote as 3.0.
func whole(cell string) (int, bool) {
	if at := strings.IndexAny(cell, ".,"); at > 0 && len(cell)-at != 4 && strings.Trim(cell[at+1:], "0") == "" {
		cell = cell[:at]
	}
	n, err := strconv.Atoi(cell)
	return n, err == nil
}

// Labels returns a column that names something on every row. A sheet may write each label only once, on the
// first of its rows, as merged cells do. Otherwise an empty cell is an error.
func (t *Table) Labels(c Column) ([]string, error) {
	texts, err := t.Texts(c)
	if err != nil {
		return nil, err
	}
	writtenOnce := true
	for row := 1; row < len(texts); row++ {
		writtenOnce = writtenOnce && (texts[row] == "" || texts[row] != texts[row-1])
	}
	for row, text := range texts {
		switch {
		case text != "":
			texts[row] = strings.Join(strings.Fields(text), " ")
		case row > 0 && writtenOnce:
			texts[row] = texts[row-1]
		default:
			return nil, t.At(row, message.Errorf("file.label_missing",
				"column {column} is empty; fill it in on every row", c.String()))
		}
	}
	return texts, nil
}

// GroupBy gathers items under their labels, in the order in which the labels first appear.
func GroupBy[T any](labels []string, items []T) (order []string, groups [][]T) {
	index := map[string]int{}
	for i, label := range labels {
		if _, ok := index[label]; !ok {
			index[label], order, groups = len(groups), append(order, label), append(groups, nil)
		}
		groups[index[label]] = append(groups[index[label]], items[i])
	}
	return order, groups
}
