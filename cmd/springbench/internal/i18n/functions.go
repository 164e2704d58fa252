package i18n

import (
	"strings"
	"text/template"
)

// functions are those that the package's documentation lists for translators.
func (l Lang) functions() template.FuncMap {
	term := func(group Group, key string, grammaticalCase ...string) string {
		text, _ := l.term(group, key, strings.Join(grammaticalCase, ""))
		return text
	}
	return template.FuncMap{
		"term": term,
		"name": func(name string, grammaticalCase ...string) string { return term(Names, name, grammaticalCase...) },
		"step": func(kind string, grammaticalCase ...string) string { return term(Steps, kind, grammaticalCase...) },
		"unit": func(unit string) string { return term(Units, unit) },
		"count": func(number, noun string, grammaticalCase ...string) string {
			if value, isNumber := l.parseNumber(number); isNumber {
				return l.count(value, noun, strings.Join(grammaticalCase, ""))
			}
			return number
		},
		"names":       l.NameList,
		"clause":      l.Clause,
		"cite":        l.Cite,
		"standard":    l.Standard,
		"designation": l.Designation,
		"sizes":       l.sizes,
		"numbers":     l.Numbers,
		"duration":    l.Duration,
		"cell":        l.Cell,
		"minutes":     l.minutes,
		"date":        l.date,
		"capital":     Capital,
	}
}

// NameList words each name of a list that is parted by commas.
func (l Lang) NameList(list string) string {
	names := strings.Split(list, ", ")
	for i, name := range names {
		names[i] = l.Name(name)
	}
	return strings.Join(names, ", ")
}
