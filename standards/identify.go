package standards

import (
	"regexp"
	"strings"

	"github.com/springbench/springbench/standards/internal/rule"
	"github.com/springbench/springbench/standards/internal/typed"
	"github.com/springbench/springbench/standards/message"
)

var (
	// noun matches the name of the item, such as "spring", which adds nothing to the rest of a designation.
	noun = typed.Pattern(`^(?:`, typed.Word("пружина", "тарельчатая", "сжатия", "растяжения",
		"pruzhina", "spring", "disc", "disk", "compression", "extension"), `[ :-]*)+`)
	anyMark = typed.Pattern(anyFamily(), `\d+(?:-\d\d(?: |$))?`)
)

// anyFamily is a pattern for the word that starts the mark of any standard, such as GOST.
func anyFamily() string {
	families := make([]string, len(register))
	for i, std := range register {
		families[i] = std.Family
	}
	return `(?:` + strings.Join(families, `|`) + `)`
}

// mark is the part of a designation that names its standard, such as GOST 3057-90.
type mark struct {
	pattern *regexp.Regexp
	year    string // empty if editions are not cited
}

func newMark(word, number, year string) mark {
	if year == "" {
		return mark{pattern: typed.Pattern(word, number, `()(?:$|[ :,-])`)}
	}
	return mark{typed.Pattern(word, number, `(?: ?-+ ?(\d+)| ((?:19)?`+year+`)$)?(?:$|[ :,.;])`), year}
}

// is reports whether text is the mark alone.
func (m mark) is(text string) bool {
	body, _, found := m.cut(text)
	return found && body == ""
}

// cut removes the mark from text, wherever it stands.
func (m mark) cut(text string) (body, year string, found bool) {
	at := m.pattern.FindStringSubmatchIndex(text)
	if at == nil {
		return "", "", false
	}
	if at[2] >= 0 {
		year = text[at[2]:at[3]]
	}
	return bare(text[:at[0]] + " " + text[at[1]:]), year, true
}

// bare strips the item's name and loose punctuation.
func bare(text string) string {
	const loose = " -,;:"
	text = strings.Trim(strings.Join(strings.Fields(text), " "), loose)
	return strings.Trim(noun.ReplaceAllString(text, ""), loose)
}

// identify finds the standard that a designation cites, and the rest of the designation.
func identify(text string) (standard, string, error) {
	for _, std := range register {
		body, year, found := std.mark.cut(text)
		switch {
		case !found:
			continue
		case anyMark.MatchString(body):
			return std, "", message.Errorf("designation.two_standards",
				"it cites more than one standard; keep only the spring's own")
		case year != "" && strings.TrimPrefix(year, "19") != std.mark.year:
			err := message.Errorf("designation.other_edition",
				"the edition known here is {standard}, not that of {year}", std.Name, typed.Clip(year, 8))
			return std, "", typed.Suggest(err, readings(body)...)
		}
		return std, body, nil
	}
	cited := anyMark.FindString(text)
	body := bare(anyMark.ReplaceAllString(text, " "))
	var names []string
	for _, std := range register {
		if cited == "" && std.Shaped != nil && std.Shaped(body) {
			return std, body, nil
		}
		names = append(names, std.Name)
	}
	// Many standards write a designation as a row of numbers, so the standard is not guessed from one.
	known := strings.Join(names, ", ")
	err := message.Errorf("designation.no_standard", "it names no standard; end it with one of {known}", known)
	if cited != "" {
		err = message.Errorf("designation.unknown_standard",
			"{cited:q} is not a known standard set apart from the size; end it with one of {known}",
			typed.Clip(strings.TrimSpace(cited), 40), known)
	}
	return standard{}, "", typed.Suggest(err, readings(body)...)
}

// readings gives every valid designation that the text could be, in any of the standards.
func readings(body string) []string {
	var valid []string
	for _, std := range register {
		if s, err := std.Lookup(body, rule.Options{}); err == nil {
			valid = append(valid, s.Designation)
		}
	}
	return valid
}
