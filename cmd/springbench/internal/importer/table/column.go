package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// Column is one column of a table.
type Column struct {
	// Index counts from zero.
	Index int
	// Heading is as written; it is empty if the file has none.
	Heading string
	// Name is the heading less its unit, in lower case, with single spaces
	// between its words: "Free_Height, mm" gives "free height".
	Name string
	// Unit comes from the heading or from a row of units, as written.
	Unit string
}

func newColumn(index int, heading string) Column {
	name, unit := cutUnit(heading)
	return Column{Index: index, Heading: heading, Name: fold(name), Unit: unit}
}

// String names the column in messages.
func (c Column) String() string {
	if c.Heading == "" {
		return strconv.Itoa(c.Index + 1)
	}
	return quote(c.Heading)
}

var spellings = strings.NewReplacer("ё", "е", "ä", "ae", "ö", "oe", "ü", "ue", "№", " № ", "#", " № ")

// fold removes the differences of case and punctuation between headings.
func fold(text string) string {
	text = spellings.Replace(cases.Fold().String(norm.NFC.String(text)))
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '№'
	}), " ")
}

// Column returns the column that a user names by heading, with or without its
// unit, or by its number from one.
func (t *Table) Column(name string) (Column, error) {
	folded := fold(name)
	for _, matches := range []func(Column) bool{
		func(c Column) bool { return c.Heading == name },
		func(c Column) bool { return fold(c.Heading) == folded },
		func(c Column) bool { return c.Name == folded || fold(c.Name+" "+c.Unit) == folded },
		func(c Column) bool { return strconv.Itoa(c.Index+1) == name },
	} {
		switch found := t.Where(matches); {
		case folded == "" || len(found) == 0:
		case len(found) == 1:
			return found[0], nil
		default:
			return Column{}, fmt.Errorf("%s: columns %d and %d are both called %q; give the column's number instead",
				t.Name, found[0].Index+1, found[1].Index+1, name)
		}
	}
	return Column{}, fmt.Errorf("%s: there is no column %q; the columns are %s", t.Name, name, list(t.Columns))
}

// Where returns the columns that match.
func (t *Table) Where(matches func(Column) bool) []Column {
	return slices.DeleteFunc(slices.Clone(t.Columns), func(c Column) bool { return !matches(c) })
}

// Matching returns the columns whose name is a usual one for the role or, if
// there are none, those with such a name among their words.
func (t *Table) Matching(role Role) []Column {
	if found := t.Where(func(c Column) bool { return slices.Contains(role.names, c.Name) }); len(found) > 0 {
		return found
	}
	return t.Where(func(c Column) bool {
		// A column that has another role, such as "load cycles", is not taken by a word.
		return !known(c.Name) && slices.ContainsFunc(role.names, func(name string) bool {
			return len([]rune(name)) > 2 && strings.Contains(" "+c.Name+" ", " "+name+" ")
		})
	})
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
	switch len(candidates) {
	case 1:
		return candidates[0], nil
	case 0:
		return Column{}, fmt.Errorf("%s: no heading names the %s; choose among the columns %s with %s", t.Name, role.noun, list(t.Columns), flag)
	}
	return Column{}, fmt.Errorf("%s: the %s may be in any of the columns %s; choose with %s", t.Name, role.noun, list(candidates), flag)
}

// quote keeps a runaway cell from flooding a message.
func quote(text string) string {
	const most = 60
	if runes := []rune(text); len(runes) > most {
		text = string(runes[:most]) + "…"
	}
	return strconv.Quote(text)
}

func quoteAll(texts []string) string {
	return join(texts, quote)
}

func list(columns []Column) string {
	return join(columns, Column.String)
}

func join[T any](items []T, name func(T) string) string {
	const most = 20
	var names []string
	for _, item := range items[:min(len(items), most)] {
		names = append(names, name(item))
	}
	if len(items) > most {
		names = append(names, "…")
	}
	return strings.Join(names, ", ")
}
