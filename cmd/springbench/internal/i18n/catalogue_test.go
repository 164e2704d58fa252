package i18n

import (
	"fmt"
	"go/ast"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	goi18n "github.com/nicksnyder/go-i18n/v2/i18n"

	"github.com/springbench/springbench/standards/message"
)

const keptMark = "kept for stored records"

var (
	codeShape   = regexp.MustCompile(`^[a-z][a-z0-9_]*(\.[a-z0-9_]+)*$`)
	englishSlot = regexp.MustCompile(`\{([a-z][a-z0-9_]*)(?::[^{} ]+)?\}`)
	action      = regexp.MustCompile(`\{\{.*?\}\}`)
	usedSlot    = regexp.MustCompile(`[{( ]\.(\w+)`)
)

func forms(e *goi18n.Message) string {
	return strings.Join([]string{e.Zero, e.One, e.Two, e.Few, e.Many, e.Other}, "\n")
}

// submatches gives each distinct first group of a pattern, in order.
func submatches(pattern *regexp.Regexp, text string) []string {
	var found []string
	for _, match := range pattern.FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	slices.Sort(found)
	return slices.Compact(found)
}

func slotsOf(e *goi18n.Message) []string {
	return submatches(usedSlot, strings.Join(action.FindAllString(forms(e), -1), ""))
}

func eachEntry(visit func(lang Lang, entry *goi18n.Message)) {
	for _, lang := range Languages() {
		entries := lang.catalogue().entries
		for _, id := range slices.Sorted(maps.Keys(entries)) {
			visit(lang, entries[id])
		}
	}
}

func hasPrefix(id string, prefixes ...string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(id, prefix) })
}

func TestCataloguesTranslateEveryMessageOfTheSource(t *testing.T) {
	sentences, unreadable := productSource(t).sentences()
	for _, place := range unreadable {
		t.Errorf("%s: write the code and the English as constants", place)
	}
	first := map[string]sentence{}
	for _, s := range sentences {
		if slots := len(englishSlot.FindAllString(s.english, -1)); s.arguments >= 0 && s.arguments != slots {
			t.Errorf("%s: %s has %d slots and %d arguments", s.place, s.code, slots, s.arguments)
		}
		if earlier, seen := first[s.code]; seen {
			if earlier.english != s.english {
				t.Errorf("%s: %s is %q, but %q at %s", s.place, s.code, s.english, earlier.english, earlier.place)
			}
			continue
		}
		first[s.code] = s
		if !codeShape.MatchString(s.code) {
			t.Errorf("%s: %q does not read as area.what_happened", s.place, s.code)
		}
		if _, taken := English.catalogue().entries[s.code]; taken {
			t.Errorf("%s: %s is also an id of the English catalogue", s.place, s.code)
		}
		want := submatches(englishSlot, s.english)
		for _, lang := range Languages()[1:] {
			if entry, known := lang.catalogue().entries[s.code]; !known {
				t.Errorf("%s: %s lacks %q: %q", s.place, lang, s.code, s.english)
			} else if got := slotsOf(entry); !slices.Equal(got, want) {
				t.Errorf("%s: %s of %s uses the slots %v, want %v: %q", s.place, lang, s.code, got, want, s.english)
			}
		}
	}
	if _, found := first["by_clause"]; !found {
		t.Error("the search of the source misses message.Clause")
	}
}

func TestCataloguesTranslateEveryEnglishEntry(t *testing.T) {
	eachEntry(func(lang Lang, english *goi18n.Message) {
		for _, other := range Languages()[1:] {
			entry, known := other.catalogue().entries[english.ID]
			switch {
			case lang != English:
			case !known:
				t.Errorf("%s lacks %q: %q", other, english.ID, english.Other)
			case !slices.Equal(slotsOf(entry), slotsOf(english)):
				t.Errorf("%s of %s uses the slots %v, want %v", other, english.ID, slotsOf(entry), slotsOf(english))
			}
		}
	})
}

func TestCataloguesHoldNothingUnused(t *testing.T) {
	s := productSource(t)
	sentences, _ := s.sentences()
	coded, literals := map[string]bool{}, map[string]bool{}
	for _, sentence := range sentences {
		coded[sentence.code] = true
	}
	for _, file := range s.files {
		for node := range ast.Preorder(file.File) {
			if literal, ok := node.(*ast.BasicLit); ok {
				text, _ := s.text(file.folder, literal)
				literals[text] = true
			}
		}
	}
	eachEntry(func(lang Lang, entry *goi18n.Message) {
		id := entry.ID
		base, _, _ := strings.Cut(id, caseMark)
		_, inEnglish := English.catalogue().entries[base]
		switch {
		case entry.Description == keptMark && coded[id]:
			t.Errorf("%s of %s is marked as %s, but the source still uses it", lang, id, keptMark)
		case entry.Description == keptMark, coded[id], hasPrefix(id, "words."), lang != English && inEnglish:
		case lang == English && hasPrefix(id, "term.", "count.", "page."):
			// Records hold the keys of terms, and the page's own tests hold its scripts to its strings.
		case lang == English && (literals[id] || literals[id[:strings.LastIndex(id, ".")+1]]):
		default:
			t.Errorf("nothing uses %s of %s: remove it, or describe it as %q", lang, id, keptMark)
		}
	})
}

// An id of the English catalogue is given to Lang.Text, or to a function that passes it on, with a literal of slots.
func TestCataloguesGetTheSlotsOfTheirWording(t *testing.T) {
	s := productSource(t)
	s.eachCall(func(file sourceFile, call *ast.CallExpr) {
		if file.callee(call) != (scoped{"", "Text"}) || len(call.Args) == 0 {
			return
		}
		id, isConstant := s.text(file.folder, call.Args[0])
		if !isConstant || !codeShape.MatchString(id) {
			return
		}
		var given []string
		for _, arg := range call.Args[1:] {
			slots, ok := arg.(*ast.CompositeLit)
			if !ok {
				return
			}
			for _, element := range slots.Elts {
				if pair, ok := element.(*ast.KeyValueExpr); ok {
					name, _ := s.text(file.folder, pair.Key)
					given = append(given, name)
				}
			}
		}
		slices.Sort(given)
		if entry, known := English.catalogue().entries[id]; !known {
			t.Errorf("%s: the English catalogue lacks %s", s.place(file, call), id)
		} else if want := slotsOf(entry); !slices.Equal(given, want) {
			t.Errorf("%s: %s is given the slots %v, want %v", s.place(file, call), id, given, want)
		}
	})
}

func TestCataloguesDefineEachIdOnce(t *testing.T) {
	parsed, err := readFiles(files)
	if err != nil {
		t.Fatal(err)
	}
	idLine := regexp.MustCompile(`(?m)^  "([^"]+)":`)
	seen := map[string]string{}
	for _, file := range parsed {
		// The text is searched, because a JSON decoder keeps quiet about a key that comes twice.
		data, err := files.ReadFile(file.Path)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range idLine.FindAllSubmatch(data, -1) {
			key := fmt.Sprintf("%s of %s", file.Tag, match[1])
			if earlier, twice := seen[key]; twice {
				t.Errorf("%s is in %s, and again in %s", key, earlier, file.Path)
			}
			seen[key] = file.Path
		}
	}
}

func TestCataloguesRenderForEveryCount(t *testing.T) {
	plainSlot := regexp.MustCompile(`^\{\{\.\w+\}\}$`)
	eachEntry(func(lang Lang, entry *goi18n.Message) {
		counts := []float64{1}
		if hasPlurals(entry) {
			counts = []float64{0, 1, 2, 5, 21, 1.5}
		}
		for _, count := range counts {
			var args []message.Arg
			for _, name := range slotsOf(entry) {
				args = append(args, message.Arg{Name: name, Number: &count})
			}
			if _, ok := lang.catalogue().render(entry.ID, lang.values(args)); !ok {
				t.Errorf("%s of %s cannot be rendered for %v: check its functions and forms", lang, entry.ID, count)
			}
		}
		if slot := englishSlot.FindString(action.ReplaceAllString(forms(entry), "")); slot != "" {
			t.Errorf("%s of %s has %s, where a template has {{.name}}", lang, entry.ID, slot)
		}
		for _, used := range action.FindAllString(forms(entry), -1) {
			if hasPrefix(entry.ID, "page.") && !plainSlot.MatchString(used) {
				t.Errorf("%s of %s has %s, but the page fills only plain slots", lang, entry.ID, used)
			}
		}
	})
}

func TestCataloguesHaveTheTermsAndCasesThatTheyAskFor(t *testing.T) {
	termCall := regexp.MustCompile(`\b(?:term "(\w+)"|(step|name)) \.\w+(?: "(\w+)")?`)
	countCall := regexp.MustCompile(`\bcount \.\w+ "(\w+)"(?: "(\w+)")?`)
	eachEntry(func(lang Lang, entry *goi18n.Message) {
		want := func(id, grammaticalCase string) {
			if grammaticalCase != "" {
				id += caseMark + grammaticalCase
			}
			if _, known := lang.catalogue().entries[id]; !known {
				t.Errorf("%s of %s needs %s", lang, entry.ID, id)
			}
		}
		for _, call := range countCall.FindAllStringSubmatch(forms(entry), -1) {
			want("count."+call[1], call[2])
		}
		for _, call := range termCall.FindAllStringSubmatch(forms(entry), -1) {
			prefix := "term." + call[1] + "."
			if call[2] != "" {
				prefix = "term." + call[2] + "s."
			}
			keys := slices.Sorted(maps.Keys(English.catalogue().under(prefix)))
			if len(keys) == 0 {
				t.Errorf("%s of %s asks for a group that has no terms, %s", lang, entry.ID, prefix)
			}
			for _, key := range keys {
				want(prefix+key, call[3])
			}
		}
	})
}

// rivals are the words that a catalogue must not use, each with the one that the product has for the same thing.
var rivals = map[Lang]map[string]string{
	"ru": {
		`имита[цт]|имитир`:                           "симулятор",
		`поломк|слома|ломает`:                        "разрушена, разрушение",
		`оснастк|струбцин`:                           "приспособление",
		`сертификат\S* (?:исп|парт)`:                 "протокол",
		`негодн|не годн`:                             "брак",
		`тензодатчик`:                                "датчик силы",
		`энкодер|линейк`:                             "датчик перемещения",
		`программ\S* испытаний`:                      "план",
		`имя партии`:                                 "номер партии",
		`до упора|плоского состояния|ста\S+ плоской`: "до максимальной деформации",
		`застопор|не осилил`:                         "срыв двигателя",
		`не принято|не прошедш`:                      "брак",
		`свободн\S+ высот`:                           "высота в свободном состоянии",
		`циклическ\S+ вынослив`:                      "выносливость",
		`правил\S+ решения`:                          "правило принятия решения",
		`ближайшие верные`:                           "ближайшие допустимые",
		`цикл\.`:                                     "циклов",
		`\dx\d`:                                      "×",
	},
}

func TestCataloguesUseOneTermForOneThing(t *testing.T) {
	// Text between backquotes or quotation marks is typed by the user, and stays as the program reads it.
	typed := regexp.MustCompile("`[^`]*`|\"[^\"]*\"")
	for language, words := range rivals {
		for pattern, term := range words {
			rival := regexp.MustCompile(`(?i)` + pattern)
			eachEntry(func(lang Lang, entry *goi18n.Message) {
				if word := rival.FindString(typed.ReplaceAllString(forms(entry), "")); lang == language && word != "" {
					t.Errorf("%s of %s has %q, where the term is %s", lang, entry.ID, word, term)
				}
			})
		}
	}
}

// The audit log and the calibrations store English words that the product chooses itself. Each needs a term.
func TestCataloguesHaveATermForEveryStoredWord(t *testing.T) {
	s := productSource(t)
	found := 0
	for _, file := range s.files {
		for node := range ast.Preorder(file.File) {
			call, isCall := node.(*ast.CallExpr)
			if !isCall || len(call.Args) < 2 {
				continue
			}
			method, isMethod := call.Fun.(*ast.SelectorExpr)
			literal, isLiteral := call.Args[1].(*ast.BasicLit)
			if !isMethod || !isLiteral {
				continue
			}
			group := Actions
			if first, ok := call.Args[0].(*ast.SelectorExpr); ok && first.Sel.Name == "Reference" {
				group = Equipment
			} else if !slices.Contains([]string{"log", "Log", "seal"}, method.Sel.Name) {
				continue
			}
			found++
			if word, _ := s.text(file.folder, literal); !Knows(group, word) {
				t.Errorf("the catalogues lack term.%s.%s", group, word)
			}
		}
	}
	if found < 10 {
		t.Errorf("only %d stored words were found in the source", found)
	}
}
