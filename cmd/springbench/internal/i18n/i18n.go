// Package i18n says the bench's terms and sentences in English and in Russian.
//
// Records stay English, so that they read the same for ever. They are translated
// when shown, and whatever this package does not know is shown as it is.
package i18n

import (
	"fmt"
	"strconv"
	"strings"
)

// Lang is a language. Any value but Russian reads as English.
type Lang string

// The languages.
const (
	English Lang = "en"
	Russian Lang = "ru"
)

// Parse takes a language's code. The empty one is English.
func Parse(code string) (Lang, error) {
	switch lang := Lang(strings.ToLower(code)); lang {
	case "", English:
		return English, nil
	case Russian:
		return Russian, nil
	}
	return English, fmt.Errorf("the language %q is unknown: give %s or %s", code, English, Russian)
}

// Pick chooses between two wordings.
func (l Lang) Pick(english, russian string) string {
	if l == Russian {
		return russian
	}
	return english
}

// Number writes a value with the language's decimal sign; -1 decimals give as many as it has.
func (l Lang) Number(value float64, decimals int) string {
	text := strconv.FormatFloat(value, 'f', decimals, 64)
	if strings.Trim(text, "-0.") == "" {
		text = strings.TrimPrefix(text, "-")
	}
	return l.decimal(text)
}

func (l Lang) decimal(number string) string {
	return strings.Replace(number, ".", l.Pick(".", ","), 1)
}

// Group is a set of terms whose keys are those of the records.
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
)

// Table is every term of a language, by group and key. It marshals to JSON as it is.
type Table map[Group]map[string]string

// Terms gives a fresh copy of the language's table.
func (l Lang) Terms() Table {
	table := Table{}
	for group, members := range terms {
		table[group] = map[string]string{}
		for key, t := range members {
			table[group][key] = l.Pick(t.english, t.russian)
		}
	}
	for key, step := range table[Steps] {
		if _, taken := table[Names][key]; !taken {
			table[Names][key] = step
		}
	}
	return table
}

// Term gives a key's wording, in lower case where the language allows, or the key itself if it is unknown.
func (l Lang) Term(group Group, key string) string {
	if group == Names {
		return l.Name(key)
	}
	if t, known := terms[group][key]; known {
		return l.Pick(t.english, t.russian)
	}
	return key
}

// Name words a check's name, also one that a plan made up from its place, such as force_at_50_mm. A user's own stays as typed.
func (l Lang) Name(name string) string {
	for _, group := range []Group{Names, Steps} {
		if t, known := terms[group][name]; known {
			return l.Pick(t.english, t.russian)
		}
	}
	for _, placed := range placedNames {
		if parts := placed.pattern.FindStringSubmatch(name); parts != nil {
			text := l.Pick(placed.english, placed.russian)
			for _, number := range parts[1:] {
				text = strings.Replace(text, "#", l.decimal(number), 1)
			}
			return text
		}
	}
	return name
}

// Clause words a place in a standard, such as "appendix, table 2".
func (l Lang) Clause(clause string) string {
	if l != Russian {
		return clause
	}
	return clauseWords.Replace(clause)
}

// Cite is Clause for running text, where a bare number needs its noun.
func (l Lang) Cite(clause string) string {
	if clause != "" && clause[0] >= '0' && clause[0] <= '9' {
		return l.Pick("clause ", "п. ") + l.Clause(clause)
	}
	return l.Clause(clause)
}

// Standard words a standard's name, alone or at the end of a designation.
func (l Lang) Standard(text string) string {
	if l != Russian {
		return text
	}
	return standardNames.Replace(text)
}
