package cli

import (
	"encoding/json"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func runReference(args ...string) (string, error) {
	var out strings.Builder
	root := &cobra.Command{Use: "springbench", SilenceUsage: true}
	root.AddCommand(new(app).standardsCommands()...)
	root.SetOut(&out)
	root.SetErr(io.Discard)
	root.SetArgs(args)
	err := root.Execute()
	return out.String(), err
}

func TestEveryExampleInTheHelpWorks(t *testing.T) {
	for _, cmd := range new(app).standardsCommands() {
		for line := range strings.Lines(cmd.Example) {
			if out, err := runReference(strings.Fields(line)[1:]...); err != nil || out == "" {
				t.Errorf("%s: %v, output %q", line, err, out)
			}
		}
	}
}

func TestOutput(t *testing.T) {
	for line, wants := range map[string][]string{
		"spec I-1-2-50x20x1.8x1.4 GOST 3057-90": {
			"JUDGED AT DEFLECTION", "working force 0.84 mm 2767 N 2490.3 to 3043.7 N 1.3",
			"flat for at least 12 h 2.4.4",
			"2000000 cycles between deflections of 0.28 and 0.84 mm", "hardness hb 420 to 512 HB",
			"outer diameter 50 mm 49.38 to 50 mm 2.3.3",
		},
		"spec I-1-2-50x20x1.8x1.4 --json": {
			`"height_mm":2.36,"from_own_free_height":true,"nominal":2767,"min":2490.3,"max":3043.7,"unit":"N"`,
			`"warnings":[]`, `"duration_s":43200`,
		},
		"spec I-1-2-50x20x1.8x1.4 R&D --json":        {"R&D GOST"},
		"spec I-1-2-50x20x1.8x1.4 --nominal formula": {"0.84 mm 2765."},
		"spec 129-1-1-1-54.2 OST 1 11208-73": {"Assumed: the force tolerance of ±8 %",
			"110 to 120 °C", "for 1 to 1.5 h", "AT HEIGHT"},
		"spec DIN 2098 6310":                {"Warning: ", "--tolerance PCT"},
		"spec DIN 2098 6310 --tolerance 10": {"2541.6 to 3106.4 N"},
		"catalog GOST 3057-90 --number 81": {"081 II-1-2-50x20x1.8x1.4 GOST 3057-90 50 20 " +
			"1.8 3.2 2.08 3383"},
		"select ost11208 --force 137.34 --outer 18 --stroke 30": {"129-1-1-1-54.2 OST 1 11208-73", "[1] H0/D0"},
		"select gost3057 --force 2700 --class i --outer 50 --json": {`"designation":"I-1-2-50x`,
			`"duty":[{"name":"preload_height"`},
	} {
		out, err := runReference(strings.Fields(line)...)
		for _, want := range wants {
			if err != nil || !strings.Contains(strings.Join(strings.Fields(out), " "), want) {
				t.Errorf("%s: %v, no %q in\n%s", line, err, want, out)
			}
		}
	}
}

func TestFilters(t *testing.T) {
	for line, want := range map[string][]string{
		"catalog din2098 --thickness 8 --height ..90":                  {"6304", "6305", "6309"},
		"catalog din2098 --mean 125 --height 690..":                    {"6962", "6963"},
		"catalog gost3057 --outer 50 --inner 20 --force 3383..3590":    {"081", "336"},
		"catalog ost14001 --thickness 0,5 --outer 3":                   {"1", "5"},
		"catalog ost11208 --number 451..":                              nil,
		"select din2098 --force 2500 --mean 50 --height 110":           {"6310", "6330"},
		"select din2098 --force 2500 --mean 50 --height 110 --limit 1": {"6310"},
	} {
		out, err := runReference(append(strings.Fields(line), "--json")...)
		var numbers []string
		for text := range strings.Lines(out) {
			var entry struct{ Number string }
			if err := json.Unmarshal([]byte(text), &entry); err != nil {
				t.Fatalf("%s: %v in %s", line, err, text)
			}
			numbers = append(numbers, entry.Number)
		}
		if err != nil || !slices.Equal(numbers, want) {
			t.Errorf("%s: %v, %v; want %v", line, numbers, err, want)
		}
	}
}

func TestBadInputPrintsNothing(t *testing.T) {
	for line, want := range map[string]string{
		"spec":                                    "needs a designation",
		"spec DIN 2098 6399 --json":               "nearest valid",
		"spec DIN 2098 6310 --nominal book":       "printed or formula",
		"spec DIN 2098 6310 --tolerance 0":        "above 0",
		"spec DIN 2098 6310 --tolerance NaN":      "above 0",
		"catalog":                                 "needs a standard",
		"catalog gost":                            "gost3057, ost11208",
		"catalog din2098 --outer 9..3":            "rising range",
		"catalog din2098 --outer 1...5":           "rising range",
		"catalog din2098 --force NaN":             "rising range",
		"select din2098":                          "working force",
		"select din2098 --force 9000":             "springbench catalog din2098",
		"select din2098 --force 2500 --outer ..5": "widen",
		"select din2098 --force 25 --limit -1":    "0 for all",
		"select gost3057 --force 900 --class 3":   "I or II",
	} {
		if out, err := runReference(strings.Fields(line)...); err == nil || !strings.Contains(err.Error(), want) ||
			out != "" {
			t.Errorf("%s: %v, output %q; want %q", line, err, out, want)
		}
	}
}
