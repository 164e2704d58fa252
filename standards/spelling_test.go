package standards_test

import (
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"unicode"

	"github.com/springbench/springbench/standards"
	"github.com/springbench/springbench/standards/spec"
)

var spellings = map[string]string{
	"Пружина тарельчатая I—1—2—50×20×1,8×1,4 ГОСТ 3057—90": exampleDisc + " GOST 3057-90",
	"Пружина тарельчатая I—1—2—50×20×1,8×1,4—100 °С Хим. Окс. прм. ГОСТ 3057—90": exampleDisc +
		"-100C Хим. Окс. прм. GOST 3057-90",
	"\ufeff«ГОСТ 3057-1990: пружина 1 1 2 50,0*20*1,80*1,4»\r\n": exampleDisc + " GOST 3057-90",
	"Ⅱ-1-2-50х20х1,8х1,4 100℃":                                   "II-1-2-50x20x1.8x1.4-100C GOST 3057-90",
	"ll-1-2-50x20x1.8x1.4 № 81 gost3057":                         "II-1-2-50x20x1.8x1.4 GOST 3057-90",
	"I-1-2-50x20x1.8x1.4-80C PARALLEL 2, series=3 zinc": exampleDisc +
		" series 3 parallel 2-80C zinc GOST 3057-90",
	"I-1-2-50x20x1.8x1.4 r0,5+50x20x2x1.5 series 2": exampleDisc +
		" R0.5 + 50x20x2x1.5 series 2 GOST 3057-90",
	"Пружина 129-1-1-1-54,2 - ОСТ 1 11208-73":    "129-1-1-1-54.2 OST 1 11208-73",
	"ОСТ1 11208 129-2-2-60":                      "129-2-2-60 OST 1 11208-73",
	"Пружина 1-53-1-1-42-1-ОСТ 1 14001-81":       "1-53-1-1-42-1 OST 1 14001-81",
	"Пружина растяжения 2-53-1-1-42 OST 1.14001": "2-53-1-1-42 OST 1 14001-81",
	"din2098-6310": "DIN 2098 6310",
	"Compression spring 8 × 50 × 110 DIN 2098": "DIN 2098 6310",
	"DIN 2098 0,5x2,5x17,5* 1.4310":            "DIN 2098 5833",
}

func TestSpellings(t *testing.T) {
	for typed, want := range spellings {
		if got := plain(t, typed).Designation; got != want {
			t.Errorf("%q reads as %q, want %q", typed, got, want)
		}
	}
}

// respell writes a designation as someone else might.
func respell(random *rand.Rand, designation string) string {
	pick := func(options ...string) string { return options[random.IntN(len(options))] }
	space := func() string { return pick("", "", " ", "\u00a0", "  ") }
	for _, year := range []string{"3057-90", "11208-73", "14001-81"} {
		designation = strings.Replace(designation, year, pick(year, year[:len(year)-3]), 1)
	}
	designation = strings.NewReplacer("GOST", pick("GOST", "ГОСТ", "ГOCT"), "OST",
		pick("OST", "ОСТ", "OCT")).Replace(designation)
	var text strings.Builder
	for _, r := range pick("", "Пружина ", "Пpужинa ") + designation {
		spelt := string(r)
		switch r {
		case '-':
			spelt = space() + pick("-", "–", "—", "−", "‑", "--") + space()
		case 'x':
			spelt = space() + pick("x", "х", "×", "*") + space()
		case '.':
			spelt = pick(".", ",")
		case ' ':
			spelt = pick(" ", "\t", "\u202f", " \u200b") + space()
		case 'I':
			spelt = pick("I", "І")
		}
		text.WriteString(strings.Map([]func(rune) rune{unicode.ToLower, unicode.ToUpper}[random.IntN(2)], spelt))
	}
	return space() + text.String() + pick("", "\n", "\r\n")
}

func TestAnySpellingGivesTheSameSpring(t *testing.T) {
	random := rand.New(rand.NewPCG(3057, 2098))
	eachEntry(t, func(t *testing.T, s spec.Spec) {
		typed := respell(random, s.Designation)
		if got := plain(t, typed); got.Designation != s.Designation || got.Number != s.Number {
			t.Errorf("%q reads as %s, want %s", typed, got.Designation, s.Designation)
		}
	})
}

var refusals = map[string][]string{
	"":                                  {"names no standard"},
	"\xcf\xf0\xf3\xe6\xe8\xed\xe0":      {"UTF-8"},
	strings.Repeat("1-", 1000):          {"bytes long"},
	"I-1-2-50x20x18x1.4":                {"not a size", "[custom]", "valid:\n  " + exampleDisc + " GOST"},
	"I-1-2-50x20x1.4x1.8":               {"not a size", exampleDisc},
	"I-1-2-0x0x0x0":                     {"not a size"},
	"I-1-2-28x12x1.5x0.8":               {"I-2-2-28x12x1.5x0.8"},
	"I-2-3-8x3.55x0.3x0.25":             {"I-1-3-8x3.55x0.3x0.25"},
	"I-1-1-50x30x3x1":                   {"thicker than 3", "I-1-2-50x30x3x1 "},
	"I-1-2-16x8x1x0.3":                  {"thicker than 1", "I-1-3-16x8x1x0.3"},
	"I-5-0-50x20x1.8x1.4":               {"no type 5", "no accuracy group 0"},
	"III-1-2-50x20x1.8x1.4 GOST 3057":   {"class (I or II)", exampleDisc},
	exampleDisc + " GOST 3057-79":       {"edition", exampleDisc + " GOST 3057-90"},
	exampleDisc + " GOST 3075-90":       {"not a known standard", exampleDisc + " GOST 3057-90"},
	exampleDisc + " GOST 3057 DIN 2098": {"more than one standard"},
	exampleDisc + "-121C":               {"up to 120"},
	exampleDisc + "-100":                {"cannot read"},
	exampleDisc + " Хим.Окс 100C":       {"cannot read"},
	exampleDisc + " Ц9 100 °С":          {"cannot read"},
	exampleDisc + " x4":                 {"cannot read"},
	exampleDisc + "х4":                  {"cannot read"},
	exampleDisc + " zinc seris 4":       {"cannot read"},
	exampleDisc + " series 2 series 3":  {"cannot read"},
	exampleDisc + " series 0":           {"series count"},
	exampleDisc + " series 999999":      {"series count"},
	exampleDisc + " parallel 5":         {"up to 4"},
	exampleDisc + " No.603":             {"row 081"},
	exampleDisc + " R1":                 {"0.18 to 0.9"},
	"I-2-2-50x20x1.8x1.4 R0.5":          {"no formula"},
	exampleDisc + " + 50x25x1.8x1.45":   {"share both diameters"},
	"I-2-2-160x80x4x6 + 160x80x8x4":     {"peak force"},
	"1-2-1-1-42":                        {"1-2-1-1-42 OST 1 11208-73", "1-2-1-1-42 OST 1 14001-81"},
	"OST 1 11208-73-1-1-1-54.2":         {"set apart"},
	"451-1-1-1-54.2 OST 1 11208":        {"1 to 450", "450-1-1-1-54.2"},
	"129-4-3-3-54.2 OST 1 11208":        {"class 4", "hand 3", "coating 3"},
	"129-1-1-1 OST 1 11208":             {"free height of 1 mm", "129-1-1-9.4"},
	"129-1-1-1-54.2 OST 1 14001":        {"hook style", "129-1-1-1-54.2 OST 1 11208-73"},
	"1-53-1-1-20-1 OST 1 14001":         {"free height of 20 mm", "1-53-1-1-22-1"},
	"DIN 2098 5845":                     {"no number 5845", "5846"},
	"DIN 2098 8x50x111":                 {"valid:\n  DIN 2098 8x50x110"},
	"DIN 2098 8x50x110 1.4310":          {"in this steel"},
	"DIN 2098 6310 1.4310":              {"carbon"},
}

func TestRefusalsGiveTheCauseAndTheRemedy(t *testing.T) {
	for typed, words := range refusals {
		_, err := standards.Lookup(typed, standards.Options{})
		if err == nil || !mentions([]string{err.Error()}, words...) {
			t.Errorf("%.60q: %v, want %q", typed, err, words)
			continue
		}
		for line := range strings.Lines(err.Error()) {
			if suggestion, is := strings.CutPrefix(line, "  "); is {
				plain(t, suggestion)
			}
		}
	}
}

func FuzzLookup(f *testing.F) {
	for typed := range spellings {
		f.Add(typed)
	}
	for typed := range refusals {
		f.Add(typed)
	}
	f.Fuzz(func(t *testing.T, typed string) {
		s, err := standards.Lookup(typed, standards.Options{})
		if err != nil {
			if len(err.Error()) > 4000 {
				t.Errorf("the error is %d bytes long", len(err.Error()))
			}
			return
		}
		if fault := unrunnable(s); fault != "" {
			t.Errorf("%s: %s", s.Designation, fault)
		}
		if again := plain(t, s.Designation); !reflect.DeepEqual(again, s) {
			t.Errorf("%q gives %q, which gives another spring, %q", typed, s.Designation, again.Designation)
		}
	})
}
