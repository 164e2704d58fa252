package i18n

import (
	"regexp"
	"strings"

	"github.com/springbench/springbench/standards/message"
)

// Group is a set of terms whose keys are those of the records. A catalogue may hold further groups.
type Group string

// The groups.
const (
	// Names are those of checks, dimensions, inspections and figures, and all that a record can list as not checked.
	Names        Group = "names"
	Steps        Group = "steps"
	Verdicts     Group = "verdicts"
	Dispositions Group = "dispositions"
	Rules        Group = "rules"
	Units        Group = "units"
	Calibrations Group = "calibrations"
	Directions   Group = "directions"
	Kinds        Group = "kinds"
	Places       Group = "places"
	Laws         Group = "laws"
	Budget       Group = "budget"
	Faults       Group = "faults"
	// Actions are those of the audit log.
	Actions Group = "actions"
	// Equipment is what the product itself calls a fixture or a reference. Any other name is the user's own.
	Equipment Group = "equipment"
	// placedNames are what a plan calls a point that the user left unnamed. A key has # in place of each number.
	placedNames Group = "placed_names"
)

// caseMark parts a term's id from its grammatical case.
const caseMark = "@"

// Table is every term of a language, by group and key. It marshals to JSON as it is.
type Table map[Group]map[string]string

// Terms gives a fresh copy of the language's table.
func (l Lang) Terms() Table {
	table := Table{}
	for id := range English.catalogue().under("term.") {
		name, key, _ := strings.Cut(id, ".")
		group := Group(name)
		if group == placedNames {
			continue
		}
		if table[group] == nil {
			table[group] = map[string]string{}
		}
		table[group][key] = l.Term(group, key)
	}
	for key := range table[Steps] {
		table[Names][key] = l.Name(key)
	}
	return table
}

// Term gives a key's wording, in lower case where the language allows, or the key itself if it is unknown.
func (l Lang) Term(group Group, key string) string {
	text, _ := l.term(group, key, "")
	return text
}

// Knows reports whether a key is a term of the product's, rather than a user's own word.
func Knows(group Group, key string) bool {
	_, known := English.term(group, key, "")
	return known
}

// term falls back on the plain form where the language has none for the grammatical case.
func (l Lang) term(group Group, key, grammaticalCase string) (string, bool) {
	if strings.Contains(key, caseMark) {
		return key, false
	}
	id := "term." + string(group) + "." + key
	if entry, known := l.catalogue().entries[id+caseMark+grammaticalCase]; known {
		return entry.Other, true
	}
	if text := l.plain(id); text != "" {
		return text, true
	}
	if group != Names {
		return key, false
	}
	if text, known := l.term(Steps, key, grammaticalCase); known {
		return text, true
	}
	return l.placedName(key)
}

// Name words a check's name, also one that a plan made up from its place, such as force_at_50_mm.
// A user's own name stays as typed.
func (l Lang) Name(name string) string { return l.Term(Names, name) }

var figure = regexp.MustCompile(`\d+(?:\.\d+)?`)

func (l Lang) placedName(name string) (string, bool) {
	var args []message.Arg
	for i, number := range figure.FindAllString(name, 2) {
		args = append(args, message.Arg{Name: [...]string{"first", "second"}[i], Text: l.Numbers(number)})
	}
	if text, known := l.entry("term."+string(placedNames)+"."+figure.ReplaceAllString(name, "#"), args...); known {
		return text, true
	}
	return name, false
}

var capacityName = regexp.MustCompile(`^([\d.]+)N$`)

// Cell words the name that a load cell gets from its capacity, such as 10000N. Any other name stays as typed.
func (l Lang) Cell(name string) string {
	if parts := capacityName.FindStringSubmatch(name); parts != nil && l != English && l != "" {
		return l.Numbers(parts[1]) + "\u00a0" + l.Term(Units, "N")
	}
	return name
}

// Clause words a place in a standard, such as "appendix, table 2".
func (l Lang) Clause(clause string) string {
	return l.Standard(l.catalogue().clauseWords.Replace(clause))
}

// Cite is Clause for running text, where a bare number needs its noun.
func (l Lang) Cite(clause string) string {
	if clause != "" && clause[0] >= '0' && clause[0] <= '9' {
		return l.Text("format.clause", Slots{"clause": l.Clause(clause)})
	}
	return l.Clause(clause)
}

// Standard words a standard's name.
func (l Lang) Standard(text string) string { return l.catalogue().standardWords.Replace(text) }

var dimensions = regexp.MustCompile(`[\d.]+(?:x[\d.]+)+`)

// Designation writes a designation as the language prints it. One that names no standard is the user's own name for
// a spring, and stays as typed.
func (l Lang) Designation(text string) string {
	c := l.catalogue()
	if !c.standardWords.occurIn(text) {
		return text
	}
	return l.Standard(c.designationWords.Replace(l.sizes(text)))
}

// sizes writes dimensions such as 1.8x1.4 with the language's signs.
func (l Lang) sizes(text string) string {
	return l.Numbers(dimensions.ReplaceAllStringFunc(text, func(sizes string) string {
		return strings.ReplaceAll(sizes, "x", l.plain("language.times_sign"))
	}))
}
