package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/springbench/springbench/acceptance/stats"
)

type fixedBatches struct{}

func (fixedBatches) Series(_ context.Context, batch, check string) (checkSeries, error) {
	if check != "working_force" {
		return checkSeries{}, fmt.Errorf("batch %s has no check %s", batch, check)
	}
	return checkSeries{
		Values:    []float64{9, 10, 11},
		Unit:      "N",
		Tolerance: stats.Tolerance{Min: new(4.0), Max: new(19.0), Target: new(10.0)},
	}, nil
}

func (fixedBatches) Lives(context.Context, string) ([]stats.Life, error) {
	return []stats.Life{{Cycles: 1e4}, {Cycles: 1e4}}, nil
}

func runStats(args ...string) (string, error) {
	var out strings.Builder
	cmd := statsCommand(&app{stdout: &out, stderr: io.Discard}, fixedBatches{})
	cmd.SilenceUsage = true
	cmd.SetOut(&out)
	cmd.SetErr(io.Discard)
	cmd.SetArgs(args)
	err := cmd.Execute()
	return out.String(), err
}

func wantText(t *testing.T, args []string, parts ...string) {
	t.Helper()
	out, err := runStats(args...)
	if err != nil {
		t.Fatal(err)
	}
	for _, part := range parts {
		if !strings.Contains(strings.Join(strings.Fields(out), " "), part) {
			t.Errorf("%v lacks %q:\n%s", args, part, out)
		}
	}
}

// reference names a published data set, which is kept outside the repository.
func reference(t *testing.T, name string) string {
	t.Helper()
	path := filepath.Join("..", "..", "..", "..", "..", "shared", "data", name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("the reference data set %s is not in ../shared/data", name)
	}
	return path
}

func file(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "f.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestPublishedFiguresArePrinted(t *testing.T) {
	wantText(
		t,
		[]string{
			"capability",
			reference(t, "pistonrings.csv"),
			"--min",
			"73.95",
			"--max",
			"74.05",
			"--target",
			"74",
			"--baseline",
			"25",
		},
		"Cp 1.70 95 % interval 1.49 to 1.91",
		"Cpk 1.66 95 % interval 1.45 to 1.88",
		"Cpm 1.69",
		"74.00118 73.98805 74.0143 37 38 39",
	)
	wantText(t, []string{"grr", reference(t, "grr_sixsigma.csv")}, "0.974 0.446", "25.38 50.38", "categories: 2")
	wantText(t, []string{"weibull", reference(t, "nist_weibull_censored.csv")}, "shape 1.720797", "scale 606.5276")
	wantText(t, []string{"weibull", reference(t, "springs_cox_oakes.csv"), "--group", "stress_n_mm2"},
		"group 950 units 10, of which 10 failed shape 5.976923", "b2_lower 327.8318")
}

func TestBatchBringsItsLimitsAndFlagsOverrideThem(t *testing.T) {
	// The values have a mean of 10 and a standard deviation of 1.
	wantText(t, []string{"capability", "--batch", "B", "--json"}, `"pp":2.5,`, `"ppk":2,`, `"unit":"N"`)
	wantText(t, []string{"capability", "--batch", "B", "--max", "13"}, "Ppk 1.00")
}

func TestRussianSheetFindsItsColumns(t *testing.T) {
	path := file(t, "Протокол\n№;Пружина;Сила, Н;Вывод\n1;007;9,0;годна\n2;008;10,0;годна\n3;009;11,0;годна\n")
	wantText(t, []string{"capability", path, "--min", "7"}, "Ppk 1.00", "Mean 10 Н")
}

func TestGroupsAreOneObjectALineAndABadOneIsNamed(t *testing.T) {
	// For two failures, x·tanh x = 1 at x = 1.19967864 gives the shape 2x/ln(ratio).
	path := file(t, "Los;Lastwechsel;Bruch\nA;10 000;ja\nB;5000;nein\nA;20 000;JA\nC;100;1\nC;400;1\n")
	out, err := runStats("weibull", path, "--group", "los", "--json")
	if err == nil || !strings.Contains(err.Error(), "group B") {
		t.Errorf("got %v, want an error for group B", err)
	}
	lines := slices.Collect(strings.Lines(out))
	if len(lines) != 2 {
		t.Fatalf("got %q, want two lines", out)
	}
	for i, ratio := range []float64{2, 4} {
		var fit stats.Weibull
		if err := json.Unmarshal([]byte(lines[i]), &fit); err != nil ||
			math.Abs(fit.Shape-2*1.19967864/math.Log(ratio)) > 1e-7 {
			t.Errorf("got %s, %v", lines[i], err)
		}
	}
}

func TestBadInputNamesTheRemedy(t *testing.T) {
	for want, args := range map[string][]string{
		"choose a study":   {},
		"FILE or --batch":  {"capability"},
		"--min, --max":     {"capability", file(t, "value\n1\n2\n")},
		"with --value":     {"capability", file(t, "a;b\n1;2\n2;3\n"), "--min", "0"},
		"baseline of 9":    {"capability", "--batch", "B", "--baseline", "9"},
		"no check rate":    {"capability", "--batch", "B", "--check", "rate"},
		"give a FILE":      {"grr", "--batch", "B"},
		"with --operator":  {"grr", file(t, "part;value\n1;2\n")},
		"149 units":        {"weibull", "--batch", "B"},
		"leave it out":     {"weibull", "--batch", "B", "--group", "x"},
		"--all-failed":     {"weibull", file(t, "cycles\n1\n2\n")},
		`line 3: "maybe"`:  {"weibull", file(t, "cycles,failed\n1,1\n2,maybe\n")},
		"line 2: a life o": {"weibull", file(t, "cycles,failed\n0,1\n")},
	} {
		if _, err := runStats(args...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %q", args, err, want)
		}
	}
}
