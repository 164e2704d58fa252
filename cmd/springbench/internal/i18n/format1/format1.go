// Package format1 translates the sentences of format-1 records, which hold English text and no codes.
//
// It matches each sentence against the wordings of the release that wrote such records. Those wordings can no longer
// change, so nothing is ever added here: a new sentence gets a code, and an entry in the catalogues.
package format1

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// Vocabulary words the parts of a sentence that vary.
type Vocabulary interface {
	// Cycles puts the noun after a count of cycles, in a grammatical case.
	Cycles(number, grammaticalCase string) string
	Numbers(text string) string
	Name(name string) string
	NameList(list string) string
	Duration(text string) string
	Cite(clause string) string
	Standard(text string) string
	// Known gives a term in a grammatical case. For a key that is no term it gives the key, and false.
	Known(group, key, grammaticalCase string) (string, bool)
}

// Translate words a sentence, or several that are joined by semicolons, as the reasons of a spring are.
// Format 1 was only ever translated into Russian. In any other language, and if it is unknown, a sentence stays.
func Translate(language string, words Vocabulary, english string) string {
	if language != "ru" || english == "" {
		return english
	}
	return translator{words}.sentence(english)
}

// phrase is an English sentence with its Russian. The English has slots that are named by their kind, such as {n} for
// a number. The Russian places them by their order, as {1} and {2}, and gives a term's case as {1 gen}.
type phrase struct{ english, russian string }

const number = `[-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?`

// slotPatterns say what each kind of slot matches.
var slotPatterns = map[string]string{
	"n": number, "time": number + ` (?:s|min|h)`, "text": `.*?`, "unit": `[^;,]*?`,
	"name": `[^;]+?`, "names": `.+?`, "serials": `.+?`, "clause": `[^;]+?`, "standard": `.+?`,
	"step": `\w+`, "calibration": `\w+`, "direction": `\w+`, "budget": `\w+`, "part": `.+`, "rest": `.+`,
}

var (
	englishSlot = regexp.MustCompile(`\{(\w+)\}`)
	russianSlot = regexp.MustCompile(`\{(\d+) ?(\w*)\}`)
	serialsEnd  = regexp.MustCompile(`( … .+) \((\d+) springs\)$`)
)

// rule is a compiled phrase.
type rule struct {
	pattern *regexp.Regexp
	kinds   []string
	russian string
}

var rules = sync.OnceValue(func() []rule {
	var all []rule
	for _, p := range slices.Concat(recordPhrases, standardPhrases, importPhrases, rigPhrases, loosePhrases) {
		r := rule{russian: p.russian}
		var pattern strings.Builder
		slots := englishSlot.FindAllStringSubmatch(p.english, -1)
		for i, literal := range englishSlot.Split(p.english, -1) {
			pattern.WriteString(regexp.QuoteMeta(literal))
			if i < len(slots) {
				r.kinds = append(r.kinds, slots[i][1])
				pattern.WriteString("(" + slotPatterns[slots[i][1]] + ")")
			}
		}
		r.pattern = regexp.MustCompile("^" + pattern.String() + "$")
		all = append(all, r)
	}
	return all
})

type translator struct{ Vocabulary }

func (t translator) sentence(english string) string {
	if text, ok := t.whole(english); ok {
		return text
	}
	parts := strings.Split(english, "; ")
	for i, part := range parts {
		parts[i], _ = t.whole(part)
	}
	return strings.Join(parts, "; ")
}

func (t translator) whole(english string) (string, bool) {
	for _, r := range rules() {
		if text, ok := t.apply(r, english); ok {
			return text, true
		}
	}
	return english, false
}

func (t translator) apply(r rule, english string) (string, bool) {
	parts := r.pattern.FindStringSubmatch(english)
	if parts == nil {
		return "", false
	}
	applies := true
	// The slots are filled in one pass, so that braces in a user's text are never taken for slots.
	russian := russianSlot.ReplaceAllStringFunc(r.russian, func(mark string) string {
		slot := russianSlot.FindStringSubmatch(mark)
		place, _ := strconv.Atoi(slot[1])
		text, ok := t.fill(r.kinds[place-1], parts[place], slot[2])
		applies = applies && ok
		return text
	})
	return russian, applies
}

// fill words one slot. If it reports false, the phrase does not apply after all.
func (t translator) fill(kind, text, grammaticalCase string) (string, bool) {
	switch kind {
	case "step", "calibration", "direction":
		return t.Known(kind+"s", text, grammaticalCase)
	case "budget":
		return t.Known(kind, text, grammaticalCase)
	case "part":
		// A part must be a known phrase itself, while the rest of a sentence may be the user's own words.
		return t.whole(text)
	case "rest":
		text = t.sentence(text)
	case "unit":
		text, _ = t.Known("units", text, "")
	case "n":
		text = t.Numbers(text)
		if grammaticalCase != "" {
			// The only numbers that ask for a case are counts of cycles, which bring their noun with them.
			text = t.Cycles(text, grammaticalCase)
		}
	case "name":
		text = t.Name(text)
	case "names":
		text = t.NameList(text)
	case "serials":
		text = serialsEnd.ReplaceAllString(text, "$1 (всего $2)")
	case "time":
		text = t.Duration(text)
	case "clause":
		text = t.Cite(text)
	case "standard":
		text = t.Standard(text)
	}
	return text, true
}
