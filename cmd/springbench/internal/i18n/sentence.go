package i18n

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// phrase is an English sentence with its Russian. The English has named slots, such
// as {n} for a number, and the Russian places them by their order, as {1} and {2}.
type phrase struct{ english, russian string }

// slot is a part of a sentence that varies. Its translation may refuse, and then the phrase does not apply.
type slot struct {
	pattern   string
	translate func(string) (string, bool)
}

func always(translate func(string) string) func(string) (string, bool) {
	return func(text string) (string, bool) { return translate(text), true }
}

func known(group Group) func(string) (string, bool) {
	return func(key string) (string, bool) {
		t, found := terms[group][key]
		return t.russian, found
	}
}

var (
	slotMark   = regexp.MustCompile(`\{(\w+)\}`)
	serialsEnd = regexp.MustCompile(`( … .+) \((\d+) springs\)$`)
)

// translator holds the compiled phrases.
type translator struct{ rules []rule }

type rule struct {
	pattern *regexp.Regexp
	slots   []slot
	russian string
}

func (t *translator) slots() map[string]slot {
	const number = `[-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?`
	return map[string]slot{
		"n":    {number, always(Russian.decimal)},
		"text": {`.*?`, always(func(text string) string { return text })},
		"name": {`[^;]+?`, always(Russian.Name)},
		"names": {`.+?`, always(func(list string) string {
			names := strings.Split(list, ", ")
			for i, name := range names {
				names[i] = Russian.Name(name)
			}
			return strings.Join(names, ", ")
		})},
		"serials": {`.+?`, always(func(list string) string { return serialsEnd.ReplaceAllString(list, "$1 (всего $2)") })},
		"unit":    {`[^;,]*?`, always(func(unit string) string { return Russian.Term(Units, unit) })},
		"time": {number + ` (?:s|min|h)`, always(func(text string) string {
			count, unit, _ := strings.Cut(text, " ")
			return Russian.decimal(count) + " " + Russian.Term(Units, unit)
		})},
		"clause":      {`[^;]+?`, always(Russian.Cite)},
		"standard":    {`.+?`, always(Russian.Standard)},
		"step":        {`\w+`, known(Steps)},
		"calibration": {`\w+`, known(Calibrations)},
		"direction":   {`\w+`, known(Directions)},
		"budget":      {`\w+`, known(Budget)},
		// A part must be a known phrase itself, and the rest may be the user's own words.
		"part": {`.+`, t.whole},
		"rest": {`.+`, always(t.sentence)},
	}
}

var russian = sync.OnceValue(func() *translator {
	t := &translator{}
	slots := t.slots()
	for _, p := range slices.Concat(recordPhrases, standardPhrases, importPhrases, rigPhrases, loosePhrases) {
		r := rule{russian: p.russian}
		var pattern strings.Builder
		marks := slotMark.FindAllStringSubmatch(p.english, -1)
		for i, literal := range slotMark.Split(p.english, -1) {
			pattern.WriteString(regexp.QuoteMeta(literal))
			if i < len(marks) {
				s := slots[marks[i][1]]
				r.slots = append(r.slots, s)
				pattern.WriteString("(" + s.pattern + ")")
			}
		}
		r.pattern = regexp.MustCompile("^" + pattern.String() + "$")
		t.rules = append(t.rules, r)
	}
	return t
})

// Sentence translates a reason, ruling, task, assumption, warning, fault or refusal.
// Figures and users' own text are kept, and an unknown sentence is returned as it is.
func (l Lang) Sentence(english string) string {
	if l != Russian || english == "" {
		return english
	}
	return russian().sentence(english)
}

// Sentences translates each of a list.
func (l Lang) Sentences(english []string) []string {
	translated := make([]string, len(english))
	for i, text := range english {
		translated[i] = l.Sentence(text)
	}
	return translated
}

// sentence also takes several joined by semicolons, as the reasons of a spring are.
func (t *translator) sentence(english string) string {
	if text, ok := t.whole(english); ok {
		return text
	}
	parts := strings.Split(english, "; ")
	for i, part := range parts {
		if text, ok := t.whole(part); ok {
			parts[i] = text
		}
	}
	return strings.Join(parts, "; ")
}

func (t *translator) whole(english string) (string, bool) {
	for _, r := range t.rules {
		if text, ok := r.apply(english); ok {
			return text, true
		}
	}
	return english, false
}

func (r rule) apply(english string) (string, bool) {
	parts := r.pattern.FindStringSubmatch(english)
	if parts == nil {
		return "", false
	}
	for i, s := range r.slots {
		var ok bool
		if parts[i+1], ok = s.translate(parts[i+1]); !ok {
			return "", false
		}
	}
	// One pass, so that braces in a user's text are never taken for slots.
	return slotMark.ReplaceAllStringFunc(r.russian, func(mark string) string {
		place, _ := strconv.Atoi(strings.Trim(mark, "{}"))
		return parts[place]
	}), true
}
