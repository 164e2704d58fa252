package table

import (
	"regexp"
	"slices"
	"strings"
)

const (
	newtonsPerKgf = 9.80665
	newtonsPerLbf = 0.45359237 * newtonsPerKgf
)

// Newtons returns the size of a unit of force. Testers write kg, g and lb for
// the weights of those masses.
func Newtons(unit string) (float64, bool) {
	if unit == "mN" || unit == "мН" {
		return 0.001, true // In any other case it might be mega.
	}
	switch unitKey(unit) {
	case "n", "н", "newton", "newtons", "ньютон":
		return 1, true
	case "dan", "дан":
		return 10, true
	case "kn", "кн":
		return 1000, true
	case "kgf", "kg", "kp", "кгс", "кг":
		return newtonsPerKgf, true
	case "gf", "g", "гс", "г":
		return newtonsPerKgf / 1000, true
	case "lbf", "lb", "lbs":
		return newtonsPerLbf, true
	case "ozf", "oz":
		return newtonsPerLbf / 16, true
	case "kip":
		return newtonsPerLbf * 1000, true
	}
	return 0, false
}

// Millimetres returns the size of a unit of length.
func Millimetres(unit string) (float64, bool) {
	switch unitKey(unit) {
	case "mm", "мм":
		return 1, true
	case "µm", "μm", "um", "мкм", "micron", "microns":
		return 0.001, true
	case "cm", "см":
		return 10, true
	case "m", "м":
		return 1000, true
	case "in", "inch", "inches", "zoll", "дюйм":
		return 25.4, true
	}
	return 0, false
}

func unitKey(unit string) string { return strings.ToLower(strings.TrimSuffix(unit, ".")) }

// otherUnits only help to know a row of units, or a unit at the end of a heading.
var otherUnits = strings.Fields(`s sec secs ms min h hr с сек мин ч % ° °c °с deg mpa мпа psi ksi
	n/mm н/мм n/mm² n/mm2 mm/mm in/in mm/min мм/мин mm/s hz гц hrc hv v mv mv/v шт pcs`)

func isUnit(text string) bool {
	_, force := Newtons(text)
	_, length := Millimetres(text)
	return force || length || slices.Contains(otherUnits, unitKey(text))
}

func bracketed(text string) bool {
	return len(text) >= 2 && (text[0] == '(' && text[len(text)-1] == ')' || text[0] == '[' && text[len(text)-1] == ']')
}

func unbracket(text string) string {
	if bracketed(text) {
		return strings.TrimSpace(text[1 : len(text)-1])
	}
	return text
}

// numberedCopy matches a repeated heading that a program has numbered after its unit: "Load (N).1" or "force_n_2".
var numberedCopy = regexp.MustCompile(`^(?:(.{1,80}[)\]])[ ._#-]*\(?(\d{1,4})\)?|(.{1,80})[._](\d{1,4}))$`)

// cutUnit parts a heading such as "Load (N)", "Сила, кгс", "force_n" or "Weg in mm".
func cutUnit(heading string) (name, unit string) {
	if parts := numberedCopy.FindStringSubmatch(heading); parts != nil {
		first := parts[1] + parts[3]
		if name, unit := cutUnit(first); isUnit(unit) && name != first {
			return strings.TrimSpace(name) + " " + parts[2] + parts[4], unit
		}
	}
	if open := strings.LastIndexAny(heading, "(["); open >= 0 && bracketed(heading[open:]) {
		return heading[:open], unbracket(heading[open:])
	}
	if isUnit(heading) {
		return heading, heading
	}
	for _, separators := range []string{",_ \n", "/"} {
		if at := strings.LastIndexAny(heading, separators); at > 0 && isUnit(heading[at+1:]) {
			return strings.TrimSuffix(strings.TrimSuffix(heading[:at], " in"), " в"), heading[at+1:]
		}
	}
	return heading, ""
}
