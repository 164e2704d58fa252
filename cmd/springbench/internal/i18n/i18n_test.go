package i18n_test

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
	"github.com/springbench/springbench/standards"
	"github.com/springbench/springbench/standards/spec"
)

var (
	// notProse is what stays Latin in Russian: commands, flags, keys of a plan, and a scan's misprints.
	notProse    = regexp.MustCompile("`[^`]*`|--[a-z-]+|\\w+ = \"\\w+\"|в скане «[^»]*»|tolerance_pct|Windows-1251|Latin-1")
	englishWord = regexp.MustCompile(`[a-z]{3,}|\b(?:mm|is|at|to|of|in)\b`)
	figure      = regexp.MustCompile(`\d+(?:[.,]\d+)*`)
)

// wantRussian fails a translation that keeps an English word, or loses a figure.
func wantRussian(t *testing.T, english, russian string) {
	t.Helper()
	if word := englishWord.FindString(notProse.ReplaceAllString(russian, "")); word != "" {
		t.Errorf("%q stays English in %q: add or mend its phrase in package i18n", word, russian)
	}
	kept := figure.FindAllString(strings.ReplaceAll(russian, ",", "."), -1)
	for _, number := range figure.FindAllString(english, -1) {
		if !slices.Contains(kept, number) {
			t.Errorf("%q loses the %s of %q", russian, number, english)
		}
	}
}

// once checks each shape of text a single time, whatever its figures.
type once map[string]bool

func (o once) check(t *testing.T, translate func(string) string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if shape := figure.ReplaceAllString(text, "#"); !o[shape] {
			o[shape] = true
			wantRussian(t, text, translate(text))
		}
	}
}

func everySpec(t *testing.T) []spec.Spec {
	t.Helper()
	var specs []spec.Spec
	for _, name := range []string{"gost3057", "ost11208", "ost14001", "din2098"} {
		catalog, err := standards.Catalog(name)
		if err != nil {
			t.Fatal(err)
		}
		specs = append(specs, catalog...)
	}
	// Some texts come only with an option, or with a designation that no catalogue lists.
	others := []string{
		"I-1-2-50x20x1.8x1.4 zinc GOST 3057-90", "I-1-2-50x20x1.8x1.4 Ц9.хр GOST 3057-90",
		"1-1-1-2-12-1 OST 1 14001-81", "129-1-1-1-54.2 OST 1 11208-73",
		"II-1-2-50x20x1.8x1.4 series 60 parallel 2 GOST 3057-90", "I-1-2-50x20x2.5x1.2 + 50x20x1.8x1.4 series 2 GOST 3057-90",
		"I-1-2-50x20x1.8x1.4 R0.5 GOST 3057-90", "I-1-2-50x20x1.8x1.4 lacquer X GOST 3057-90",
	}
	for _, s := range specs {
		if len(s.Warnings) > 0 && s.Standard != "DIN 2098" || s.Number == "6310" {
			others = append(others, s.Designation)
		}
	}
	for _, designation := range others {
		s, err := standards.Lookup(designation, standards.Options{TolerancePct: 3, NominalFromFormula: true})
		if err != nil {
			t.Fatal(err)
		}
		specs = append(specs, s)
	}
	return specs
}

func TestTheWholeCatalogueTranslates(t *testing.T) {
	t.Parallel()
	ru := i18n.Russian
	sentences, names, clauses := once{}, once{}, once{}
	named := func(name, unit, clause string) {
		if !names[name] {
			names[name] = true
			wantRussian(t, "", ru.Name(name))
		}
		names.check(t, func(unit string) string { return ru.Term(i18n.Units, unit) }, unit)
		clauses.check(t, ru.Clause, clause)
	}
	for _, s := range everySpec(t) {
		sentences.check(t, ru.Sentence, slices.Concat(s.Warnings, s.Assumptions)...)
		for _, c := range slices.Concat(s.Checks, s.Readings) {
			named(c.Name, c.Unit, c.Clause)
		}
		for _, i := range s.Inspections {
			named(i.Name, i.Unit, i.Clause)
		}
		for _, d := range s.Dimensions {
			named(d.Name, "mm", d.Clause)
		}
		for _, f := range s.Figures {
			named(f.Name, f.Unit, f.Clause)
		}
		for _, setting := range s.Setting {
			sentences.check(t, ru.Sentence, setting.Before)
			clauses.check(t, ru.Clause, setting.Clause)
		}
	}
	if len(sentences) < 30 {
		t.Errorf("only %d kinds of sentence were met", len(sentences))
	}
}

func TestSentencesKeepWhatIsNotTheirs(t *testing.T) {
	for english, want := range map[string]string{
		"working_force is 3100.5 N, over the limit of 3043.7 (clause 1.3); free_height was not measured":                          "сила при рабочей деформации: 3100,5 Н, выше предела 3043,7 (п. 1.3); высота в свободном состоянии: не измерено",
		"appearance does not conform (clause 2.2.3, 2.2.4); hardness is 40 HRC, under the limit of 46 (clause appendix, table 1)": "внешний вид: не соответствует (п. 2.2.3, 2.2.4); твёрдость: 40 HRC, ниже предела 46 (приложение, табл. 1)",
		"seat 1.5 is 2 mm, over the limit of 1.5":         "seat 1.5: 2 мм, выше предела 1,5",
		"force_at_50.5_mm was not measured":               "сила при высоте 50,5 мм: не измерено",
		"remove A1.5, {1}, $1, setting":                   "изъять: A1.5, {1}, $1, setting",
		"remove 1, 2 … 40 (12 springs)":                   "изъять: 1, 2 … 40 (всего 12)",
		"next: A1: shot-peen the table side":              "далее: A1: shot-peen the table side",
		"nobody has heard of this; or of this (clause 1)": "nobody has heard of this; or of this (clause 1)",
	} {
		if got := i18n.Russian.Sentence(english); got != want {
			t.Errorf("%q\n got %q\nwant %q", english, got, want)
		}
		if got := i18n.English.Sentence(english); got != english {
			t.Errorf("English changes %q to %q", english, got)
		}
	}
}

func TestTablesAreWhole(t *testing.T) {
	english, russian := i18n.English.Terms(), i18n.Russian.Terms()
	for group, members := range english {
		for key, word := range members {
			if word == "" || russian[group][key] == "" || i18n.Russian.Term(group, key) != russian[group][key] {
				t.Errorf("%s %s is %q and %q", group, key, word, russian[group][key])
			}
			wantRussian(t, "", russian[group][key])
		}
	}
	data, err := json.Marshal(russian)
	if err != nil || !strings.Contains(string(data), `"setting":"заневоливание"`) {
		t.Errorf("the table marshals to %.80s, %v", data, err)
	}
}

func TestNumbersAndLanguages(t *testing.T) {
	if got := i18n.Russian.Number(-1.256, 2) + " " + i18n.English.Number(-0.001, 2); got != "-1,26 0.00" {
		t.Errorf("got %q", got)
	}
	if lang, err := i18n.Parse("RU"); lang != i18n.Russian || err != nil {
		t.Errorf("RU gives %q, %v", lang, err)
	}
	if _, err := i18n.Parse("de"); err == nil {
		t.Error("de is taken")
	}
}
