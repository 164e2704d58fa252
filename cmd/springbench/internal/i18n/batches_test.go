package i18n_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/cli"
	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
)

const disc = `spring = "II-1-2-50x20x1.8x1.4 GOST 3057-90"` + "\n"

// springs is a scenario of one spring for each set of keys.
func springs(keys ...string) string {
	var scenario strings.Builder
	for i, key := range keys {
		fmt.Fprintf(&scenario, "[[spring]]\nserial = \"A%d\"\n%s\n", i+1, key)
	}
	return scenario.String()
}

func steps(keys ...string) string { return "[[step]]\n" + strings.Join(keys, "\n[[step]]\n") + "\n" }

// told runs a simulated batch, and gives every sentence of its records.
func told(t *testing.T, plan, scenario string) []string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range map[string]string{"plan.toml": plan, "scenario.toml": scenario} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	var out, complaints bytes.Buffer
	args := []string{"run", filepath.Join(dir, "plan.toml"), "--scenario", filepath.Join(dir, "scenario.toml"), "--batch", "B", "--sim", "--json", "--data", dir}
	if code := cli.Main(args, strings.NewReader(""), &out, &complaints); code == 2 {
		t.Fatal(complaints.String())
	}
	var texts []string
	for line := range strings.Lines(out.String()) {
		var record struct {
			Reason, Message string
			Rulings         []acceptance.Ruling
			Life            acceptance.Life
		}
		if err := json.Unmarshal([]byte(line), &record); err != nil {
			t.Fatal(err)
		}
		texts = append(texts, record.Reason, record.Message, record.Life.Text)
		for _, ruling := range record.Rulings {
			texts = append(texts, ruling.Text)
		}
	}
	return texts
}

func TestSimulatedBatchesTranslate(t *testing.T) {
	const setting, force, fatigue = `kind = "setting"` + "\nwhere = \"fixture\"", `kind = "force"`, "kind = \"fatigue\"\ncycles = 40"
	for _, c := range []struct{ meets, plan, scenario string }{
		{"remove", disc + steps(force), springs("", "strength_pct = 115", "strength_pct = 80", "strength_pct = 300")},
		{"too close", disc + "decision_rule = \"guarded\"\n" + steps(force), springs("strength_pct = 109.95")},
		{"this clause ordered", disc + steps(setting, force), springs("breaks_after_hold_s = 100", "breaks_after_hold_s = 50000", "")},
		{"broke after", disc + steps(`kind = "setting"`), springs("breaks_after_hold_s = 100")},
		{"control sample", disc + steps("kind = \"compression\"\ncycles = 3", force), springs("strength_pct = 85", "strength_pct = 85")},
		{"broke in compression", disc + steps("kind = \"compression\"\ncycles = 3"), springs("breaks_after_cycles = 1", "")},
		{"none may", disc + steps(force+"\nsample = { size = 1 }"), springs("strength_pct = 80", "strength_pct = 80")},
		{"not met", disc + steps(fatigue), springs("breaks_after_cycles = 10", "breaks_after_cycles = 20", "breaks_after_cycles = 30")},
		{"too small", disc + steps(fatigue, `kind = "manual"`), springs("")},
		{"stalled", disc + steps(force), springs("") + "[[fault]]\nkind = \"stall\"\nspring = \"A1\"\nat_force_n = 1500"},
	} {
		t.Run(c.meets, func(t *testing.T) {
			texts := told(t, c.plan, c.scenario)
			if !slices.ContainsFunc(texts, func(text string) bool { return strings.Contains(text, c.meets) }) {
				t.Errorf("the batch no longer says %q, but %q", c.meets, texts)
			}
			once{}.check(t, i18n.Russian.Sentence, texts...)
		})
	}
}

func TestTasksTranslate(t *testing.T) {
	cold := acceptance.Step{Kind: "setting", DurationS: 43200, HeightMM: 1.8}
	hot, flat := cold, cold
	hot.MinC, hot.MaxC, flat.Flat = 260, 270, true
	hotFlat := hot
	hotFlat.Flat = true
	for _, task := range []acceptance.Task{
		{Action: acceptance.Test, Step: cold}, {Action: acceptance.Test, Step: acceptance.Step{Kind: "height"}},
		{Action: acceptance.Clamp, Step: cold}, {Action: acceptance.Clamp, Step: hot}, {Action: acceptance.Clamp, Step: flat}, {Action: acceptance.Clamp, Step: hotFlat},
		{Action: acceptance.Release, Step: cold, Clamping: &acceptance.Clamping{Number: 2}},
		{Action: acceptance.Confirm, Step: acceptance.Step{Kind: acceptance.StepProving, Cycles: 5}},
	} {
		task.Serials = []string{"A1"}
		if task.Action != acceptance.Test {
			task.Serials = strings.Fields("1 2 3 4 5 6 7 8 9 10")
		}
		wantRussian(t, task.String(), i18n.Russian.Sentence("next: "+task.String()))
	}
}

// literal joins a string constant that is written in pieces.
func literal(e ast.Expr) string {
	switch e := e.(type) {
	case *ast.BinaryExpr:
		return literal(e.X) + literal(e.Y)
	case *ast.BasicLit:
		text, _ := strconv.Unquote(e.Value)
		return text
	}
	return ""
}

// No simulation meets every fault or every kind of file, so these messages are read from where they are written.
func TestFaultsRefusalsAndImportNotesTranslate(t *testing.T) {
	// A verb is filled with a figure, unless it chooses between words.
	choices := strings.NewReplacer("(%s), where", "(given), where", "is the %s,", "is the travel,", "calibrated in %s", "calibrated in tension", "%%", "\x00")
	verb := regexp.MustCompile(`%[-+.\d]*[a-z]`)
	for _, source := range []struct {
		files, method string
		argument      int
	}{
		{"../../../../bench/*.go", "trip", 1}, {"../../../../bench/instrument.go", "Errorf", 0}, {"../importer/curve/*.go", "note", 0}, {"../importer/table/*.go", "note", 0},
	} {
		paths, _ := filepath.Glob(source.files)
		found := 0
		for _, path := range paths {
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
			if err != nil {
				t.Fatal(err)
			}
			for node := range ast.Preorder(file) {
				call, ok := node.(*ast.CallExpr)
				if !ok || len(call.Args) <= source.argument {
					continue
				}
				if method, ok := call.Fun.(*ast.SelectorExpr); ok && method.Sel.Name == source.method {
					format := choices.Replace(literal(call.Args[source.argument]))
					message := strings.ReplaceAll(verb.ReplaceAllString(format, "7"), "\x00", "%")
					wantRussian(t, message, i18n.Russian.Sentence(message))
					found++
				}
			}
		}
		if found == 0 {
			t.Errorf("%s has no call of %s", source.files, source.method)
		}
	}
}
