package page

import (
	"encoding/json"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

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

// allStrings gives each key's English and Russian.
func allStrings(t *testing.T) map[string][]string {
	t.Helper()
	all := map[string][]string{}
	for _, name := range []string{"strings.json", "faults.json"} {
		if err := json.Unmarshal([]byte(read(t, files, name)), &all); err != nil {
			t.Fatal(err)
		}
	}
	return all
}

func captures(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	slices.Sort(found)
	return found
}

func TestBothLanguagesHaveEveryString(t *testing.T) {
	cyrillic, words := regexp.MustCompile(`\p{Cyrillic}`), regexp.MustCompile(`(^|[^{\w°])[a-zA-Z]`)
	for key, texts := range allStrings(t) {
		switch {
		case len(texts) != 2 || texts[0] == "" || texts[1] == "":
			t.Errorf("%s has %q", key, texts)
		case cyrillic.MatchString(texts[0]) || words.MatchString(texts[0]) && !cyrillic.MatchString(texts[1]):
			t.Errorf("%s is not English and then Russian: %q", key, texts)
		case !slices.Equal(captures(`\{(\w+)\}`, texts[0]), captures(`\{(\w+)\}`, texts[1])):
			t.Errorf("%s takes other values in each language: %q", key, texts)
		}
	}
}

func TestEveryStringThatIsAskedForExists(t *testing.T) {
	all, scripts, repository := allStrings(t), read(t, files, "*.js"), os.DirFS(filepath.FromSlash("../../../../.."))
	station := read(t, repository, "cmd/springbench/internal/station/*.go") + read(t, repository, "cmd/springbench/internal/rig/*.go")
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
		"verdict.":  captures(`Verdict = "(\w+)"`, read(t, repository, "acceptance/*.go")),
		"device.":   captures(`Device = "(\w+)"`, read(t, repository, "cmd/springbench/internal/station/doctor/*.go")),
	} {
		if len(names) < 4 {
			t.Errorf("only %q are found for %q", names, prefix)
		}
		for _, name := range names {
			if all[prefix+name] == nil {
				t.Errorf("there is no string %s%s", prefix, name)
			}
		}
	}
}

func TestNoScriptTurnsTextIntoMarkup(t *testing.T) {
	if found := captures(`(innerHTML|outerHTML|insertAdjacentHTML|document\.write|DOMParser|\beval\()`, read(t, files, "*.js")); found != nil {
		t.Errorf("the page uses %q", found)
	}
}
