package page

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
	"github.com/springbench/springbench/drivers/sim"
)

// read joins the files that match a pattern.
func read(t *testing.T, from fs.FS, pattern string) string {
	t.Helper()
	names, err := fs.Glob(from, pattern)
	if err != nil || len(names) == 0 {
		t.Fatalf("nothing matches %s: %v", pattern, err)
	}
	var all strings.Builder
	for _, name := range names {
		text, err := fs.ReadFile(from, name)
		if err != nil {
			t.Fatal(err)
		}
		all.Write(text)
	}
	return all.String()
}

func captures(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	slices.Sort(found)
	return found
}

func TestNoScriptKnowsALanguageButEnglish(t *testing.T) {
	scripts := read(t, files, "*.js")
	if found := captures(`(\p{Cyrillic}+)`, scripts); found != nil {
		t.Errorf("%q belong in a catalogue", found)
	}
	for _, lang := range i18n.Languages()[1:] {
		if strings.Contains(scripts, "'"+string(lang)+"'") {
			t.Errorf("a script names the language %s", lang)
		}
	}
}

// A key is used if a script holds it whole, or builds it from the part before its dot.
func TestEveryStringIsUsed(t *testing.T) {
	scripts := read(t, files, "*.js")
	for key := range i18n.English.Page().Strings {
		group, _, _ := strings.Cut(key, ".")
		if !strings.Contains(scripts, "'"+key+"'") && !strings.Contains(scripts, "`"+group+".${") {
			t.Errorf("no script uses the string %s", key)
		}
	}
}

func TestEveryStringThatIsAskedForExists(t *testing.T) {
	all, scripts := i18n.English.Page().Strings, read(t, files, "*.js")
	repository := os.DirFS(filepath.FromSlash("../../../../.."))
	station := read(t, repository, "cmd/springbench/internal/station/*.go") + read(
		t,
		repository,
		"cmd/springbench/internal/rig/*.go",
	)
	codes := captures(`Code\w+ +(?:bench\.)?Code = "(\w+)"`, read(t, repository, "bench/*.go")+station)
	var strikes []string
	for _, kind := range sim.FaultKinds() {
		if strikes = append(strikes, string(kind)); !strings.Contains(read(t, files, "rig.js"), "'"+string(kind)+"'") {
			t.Errorf("the training panel lacks %s", kind)
		}
	}
	for prefix, names := range map[string][]string{
		"":          captures(`\bt\('([^']+)'`, scripts),
		"fault.":    slices.Concat(codes, strikes),
		"remedy.":   codes,
		"prompt.":   captures(`PromptKind = "(\w+)"`, station),
		"activity.": captures(`Activity = "(\w+)"`, station),
		"task.":     captures(`Action = "(\w+)"`, read(t, repository, "acceptance/*.go")),
		"device.":   captures(`Device = "(\w+)"`, read(t, repository, "cmd/springbench/internal/station/doctor/*.go")),
	} {
		if len(names) < 4 {
			t.Errorf("only %q are found for %q", names, prefix)
		}
		for _, name := range names {
			if all[prefix+name].Other == "" {
				t.Errorf("there is no string %s%s", prefix, name)
			}
		}
	}
}

func TestNoScriptTurnsTextIntoMarkup(t *testing.T) {
	if found := captures(`(innerHTML|outerHTML|insertAdjacentHTML|document\.write|DOMParser|\beval\()`,
		read(t, files, "*.js")); found != nil {
		t.Errorf("the page uses %q", found)
	}
}

// The type checker holds the scripts against types.js, and this holds types.js against the Go source.
func TestEveryKeyOfTheTypesIsOneThatTheStationHas(t *testing.T) {
	repository := os.DirFS(filepath.FromSlash("../../../../.."))
	var source string
	for _, folder := range []string{
		"standards/*", "bench", "acceptance", "acceptance/*",
		"cmd/springbench/internal/*", "cmd/springbench/internal/*/*",
	} {
		source += read(t, repository, folder+"/*.go")
	}
	tags := captures("json:\"(\\w+)", source)
	// The last types are keyed by the names of routes.
	types, _, _ := strings.Cut(read(t, files, "types.js"), "// What each route answers.")
	for _, key := range captures(`(?m)@property \{.*\} \[?(\w+)\]?$`, types) {
		if !slices.Contains(tags, key) {
			t.Errorf("no JSON of the station has the key %s", key)
		}
	}
}
