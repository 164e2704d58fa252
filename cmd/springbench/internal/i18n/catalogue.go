package i18n

import (
	"embed"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"sync"

	goi18n "github.com/nicksnyder/go-i18n/v2/i18n"
	"github.com/nicksnyder/go-i18n/v2/i18n/template"
	"golang.org/x/text/language"

	"github.com/springbench/springbench/acceptance"
)

//go:embed catalogues/*.json
var files embed.FS

// catalogue holds all the entries of one language.
type catalogue struct {
	entries   map[string]*goi18n.Message
	localizer *goi18n.Localizer
	parser    template.Parser

	clauseWords, standardWords, designationWords words
}

// loaded is filled at the first use, so that a command that says nothing does not pay for it.
var loaded struct {
	once       sync.Once
	catalogues map[Lang]*catalogue
}

func catalogues() map[Lang]*catalogue {
	loaded.once.Do(func() {
		var err error
		if loaded.catalogues, err = load(files); err != nil {
			// The files are part of the program, and its tests load them.
			panic(err)
		}
	})
	return loaded.catalogues
}

func (l Lang) catalogue() *catalogue {
	if c, known := catalogues()[l]; known {
		return c
	}
	return catalogues()[English]
}

func readFiles(from fs.FS) ([]*goi18n.MessageFile, error) {
	paths, err := fs.Glob(from, "catalogues/*.json")
	if err != nil {
		return nil, err
	}
	parsed := make([]*goi18n.MessageFile, len(paths))
	for i, path := range paths {
		data, err := fs.ReadFile(from, path)
		if err == nil {
			parsed[i], err = goi18n.ParseMessageFileBytes(data, path, nil)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	return parsed, nil
}

// stepsByTheirNames makes each kind of step's own name its English term. It is loaded first, so a catalogue may
// replace any of them.
func stepsByTheirNames() *goi18n.MessageFile {
	file := &goi18n.MessageFile{Tag: language.English}
	for _, kind := range acceptance.StepKinds() {
		id, name := "term."+string(Steps)+"."+string(kind), strings.ReplaceAll(string(kind), "_", " ")
		file.Messages = append(file.Messages, &goi18n.Message{ID: id, Other: name})
	}
	return file
}

func load(from fs.FS) (map[Lang]*catalogue, error) {
	parsed, err := readFiles(from)
	if err != nil {
		return nil, err
	}
	bundle, all := goi18n.NewBundle(language.English), map[Lang]*catalogue{}
	for _, file := range slices.Insert(parsed, 0, stepsByTheirNames()) {
		if err := bundle.AddMessages(file.Tag, file.Messages...); err != nil {
			return nil, fmt.Errorf("%s: %w", file.Path, err)
		}
		lang := Lang(strings.ToLower(file.Tag.String()))
		if all[lang] == nil {
			all[lang] = &catalogue{entries: map[string]*goi18n.Message{}}
		}
		for _, entry := range file.Messages {
			all[lang].entries[entry.ID] = entry
		}
	}
	for lang, c := range all {
		c.localizer = goi18n.NewLocalizer(bundle, string(lang))
		c.parser = cachedParser{&template.TextParser{Funcs: lang.functions(), Option: "missingkey=error"}}
		c.clauseWords, c.standardWords = c.words("words.clause."), c.words("words.standard.")
		c.designationWords = c.words("words.designation.")
	}
	return all, nil
}

// cachedParser lets go-i18n parse each template once. That is safe because an entry is only ever rendered with the
// functions of its own language.
type cachedParser struct{ *template.TextParser }

func (cachedParser) Cacheable() bool { return true }

// under gives the entries whose ids start with a prefix, by the rest of their ids.
func (c *catalogue) under(prefix string) map[string]*goi18n.Message {
	found := map[string]*goi18n.Message{}
	for id, entry := range c.entries {
		if key, ok := strings.CutPrefix(id, prefix); ok {
			found[key] = entry
		}
	}
	return found
}

func hasPlurals(entry *goi18n.Message) bool {
	return entry.Zero+entry.One+entry.Two+entry.Few+entry.Many != ""
}

// render fills an entry.
// It reports false if the catalogue lacks the entry, or the entry needs a slot that is not given.
func (c *catalogue) render(id string, values slotValues) (string, bool) {
	entry, known := c.entries[id]
	if !known {
		return "", false
	}
	request := goi18n.LocalizeConfig{MessageID: id, TemplateData: values.byName, TemplateParser: c.parser}
	if hasPlurals(entry) && values.count != "" {
		request.PluralCount = values.count
	}
	text, err := c.localizer.Localize(&request)
	return text, err == nil
}

// words replaces English phrases inside a text that is otherwise figures.
type words struct {
	phrases []string
	*strings.Replacer
}

func (c *catalogue) words(prefix string) words {
	entries := c.under(prefix)
	// A longer phrase is tried before a shorter one that starts it.
	phrases := slices.SortedFunc(maps.Keys(entries), func(a, b string) int { return len(b) - len(a) })
	var pairs []string
	for _, phrase := range phrases {
		pairs = append(pairs, phrase, entries[phrase].Other)
	}
	return words{phrases, strings.NewReplacer(pairs...)}
}

func (w words) occurIn(text string) bool {
	return slices.ContainsFunc(w.phrases, func(phrase string) bool { return strings.Contains(text, phrase) })
}
