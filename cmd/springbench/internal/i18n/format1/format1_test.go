package format1_test

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
)

const russian i18n.Lang = "ru"

var (
	// notProse is what stays Latin in Russian: flags, keys of a plan, quoted cells, and a driver's own error.
	notProse = regexp.MustCompile(
		`--[a-z-]+|\w+ = "\w+"|"[^"]*"|в скане «[^»]*»|tolerance_pct|\(simulated [^)]*\)`)
	englishWord = regexp.MustCompile(`[a-z]{3,}|\b(?:mm|is|at|to|of|in)\b`)
	figure      = regexp.MustCompile(`\d+(?:[.,]\d+)*`)
	rivalTerm   = regexp.MustCompile(`поломк|слома|имит|оснастк|до упора|цикл\.|удвоенном объ`)
)

// The file holds one sentence of each shape that the release of format 1 wrote: for every spring of its standards,
// in simulated batches with breaks and faults, for an imported curve, and in the store's format-1 database.
func TestTheSentencesOfFormat1Translate(t *testing.T) {
	data, err := os.ReadFile("testdata/sentences.txt")
	sentences := strings.Split(strings.TrimSpace(string(data)), "\n")
	if err != nil || len(sentences) < 80 {
		t.Fatalf("%d sentences: %v", len(sentences), err)
	}
	for _, english := range sentences {
		got := russian.Recorded(nil, english)
		if word := englishWord.FindString(notProse.ReplaceAllString(got, "")) + rivalTerm.FindString(got); word != "" {
			t.Errorf("%q is left in %q", word, got)
		}
		kept := figure.FindAllString(strings.ReplaceAll(got, ",", "."), -1)
		for _, number := range figure.FindAllString(english, -1) {
			if !slices.Contains(kept, number) {
				t.Errorf("%q loses the %s of %q", got, number, english)
			}
		}
	}
}

func TestSentencesKeepWhatIsNotTheirs(t *testing.T) {
	for _, c := range [][2]string{
		{"force is 3100.5 N, over the limit of 3043.7 (clause 1.3); rate was not measured",
			"сила: 3100,5 Н, выше предела 3043,7 (п. 1.3); жёсткость: не измерено"},
		{"hardness is 40 HRC, under the limit of 46 (clause appendix, table 1)",
			"твёрдость: 40 HRC, ниже предела 46 (приложение, табл. 1)"},
		{"broke after 1.7 min of setting", "разрушена через 1,7 мин заневоливания"},
		{"seat 1.5 is 2 mm, over the limit of 1.5", "seat 1.5: 2 мм, выше предела 1,5"},
		{"force_at_50.5_mm was not measured", "сила при высоте 50,5 мм: не измерено"},
		{"remove A1.5, {1}, $1, setting", "изъять: A1.5, {1}, $1, setting"},
		{"remove 1, 2 … 40 (12 springs)", "изъять: 1, 2 … 40 (всего 12)"},
		{"next: A1: shot-peen the table side", "далее: A1: shot-peen the table side"},
		{"nobody has heard of this; or of this (clause 1)", "nobody has heard of this; or of this (clause 1)"},
	} {
		english, want := c[0], c[1]
		if got := russian.Recorded(nil, english); got != want {
			t.Errorf("%q\n got %q\nwant %q", english, got, want)
		}
		if got := i18n.English.Recorded(nil, english); got != english {
			t.Errorf("English changes %q to %q", english, got)
		}
	}
}
