package i18n

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	goi18n "github.com/nicksnyder/go-i18n/v2/i18n"
	"golang.org/x/text/language"

	"github.com/springbench/springbench/standards/message"
)

const ru Lang = "ru"

// rendered fills an entry that is in no catalogue, with the functions and the plural rules of Russian.
func rendered(t *testing.T, entry goi18n.Message, english string, args ...any) string {
	t.Helper()
	entry.ID = "trial"
	bundle := goi18n.NewBundle(language.English)
	if err := bundle.AddMessages(language.Russian, &entry); err != nil {
		t.Fatal(err)
	}
	c := catalogue{
		entries:   map[string]*goi18n.Message{entry.ID: &entry},
		localizer: goi18n.NewLocalizer(bundle, string(ru)), parser: ru.catalogue().parser,
	}
	text, ok := c.render(entry.ID, ru.values(message.New(entry.ID, english, args...).Args))
	if !ok {
		t.Errorf("%q cannot be rendered", entry.Other)
	}
	return text
}

func TestTheFunctionsOfATranslation(t *testing.T) {
	for _, c := range []struct {
		template string
		value    any
		want     string
	}{
		{`{{.v}}`, 2e6, "2000000"},
		{`{{.v}}`, -0.25, "-0,25"},
		{`{{.v}}`, "A1.5 {{.v}} {v}", "A1.5 {{.v}} {v}"},
		{`{{.v}}`, message.Clause("1.3"), " (п. 1.3)"},
		{`{{name .v}}`, "rate_50.5_to_40_mm", "жёсткость на участке 50,5–40 мм"},
		{`{{name .v}}`, "seat 1.5", "seat 1.5"},
		{`{{name .v}}`, "setting@gen", "setting@gen"},
		{`{{names .v}}`, "hardness, own", "твёрдость, own"},
		{`{{capital (name .v)}}`, "setting", "Заневоливание"},
		{`после {{step .v "gen"}}`, "hold", "после выдержки под нагрузкой"},
		{`{{term "calibrations" .v "acc"}}`, "force", "калибровку силы"},
		{`{{term "verdicts" .v "gen"}}`, "fail", "брак"},
		{`{{unit .v}}`, "N/mm", "Н/мм"},
		{`{{cite .v}}`, "appendix, table 2", "приложение, табл. 2"},
		{`{{designation .v}}`, "I-1-2-50x20x1.8x1.4 Ц9.хр GOST 3057-90", "I-1-2-50×20×1,8×1,4 Ц9.хр ГОСТ 3057-90"},
		{`{{designation .v}}`, "drawing 12.5x3", "drawing 12.5x3"},
		{`{{sizes .v}}`, "50x20x1.8", "50×20×1,8"},
		{`{{duration .v}}`, 125 * time.Minute, "2 ч 5 мин"},
		{`{{duration .v}}`, 500 * time.Millisecond, "500 мс"},
		{`{{duration .v}}`, "1.5 h", "1,5 ч"},
		{`{{duration .v}}`, 2.5, "2,5 с"},
		{`{{minutes .v}}`, 1.69, "1 мин 41 с"},
		{`{{minutes .v}}`, 2, "2 мин"},
		{`{{cell .v}}`, "10000N", "10000\u00a0Н"},
		{`{{cell .v}}`, "spare 5N", "spare 5N"},
		{`{{date .v}}`, "2025-03-09", "09.03.2025"},
		{`{{count .v "cycles"}}`, 21, "21 цикл"},
		{`{{count .v "cycles"}}`, 2e6, "2000000 циклов"},
		{`после {{count .v "cycles" "gen"}}`, 3, "после 3 циклов"},
	} {
		if got := rendered(t, goi18n.Message{Other: c.template}, "{v}", c.value); got != c.want {
			t.Errorf("%s of %v is %q, want %q", c.template, c.value, got, c.want)
		}
	}
}

func TestPluralFormsFollowTheCount(t *testing.T) {
	entry := goi18n.Message{One: "one", Few: "few", Many: "many", Other: "other"}
	for count, want := range map[float64]string{1: "one", 101: "one", 3: "few", 11: "many", 0: "many", 1.5: "other"} {
		if got := rendered(t, entry, "{size} {count}", 7, count); got != want {
			t.Errorf("%v takes the form %s, want %s", count, got, want)
		}
	}
}

func TestWhatCannotBeTranslatedStaysEnglish(t *testing.T) {
	_, unknown := Parse("xx")
	for _, c := range []struct {
		message message.Message
		want    string
	}{
		{message.New("from.a_later_release", "{count} things", 2.5), "2.5 things"},
		{message.Message{Code: "by_clause", Text: "without its slot"}, "without its slot"},
		{message.Plain("broke in the force step"), "broke in the force step"},
		{message.Join(";", message.Plain("{{.x}}"), message.Clause("2")), "{{.x}}; (п. 2)"},
		{message.Of(fmt.Errorf("a.toml: %w", unknown)), "a.toml: " + ru.Error(unknown)},
		{message.Of(errors.New("EOF")), "EOF"},
	} {
		if got := ru.Say(c.message); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
		if got := English.Say(c.message); got != c.message.Text {
			t.Errorf("English changes %q to %q", c.message.Text, got)
		}
	}
	if got := ru.Error(unknown); !strings.HasPrefix(got, "язык «xx»") {
		t.Errorf("an unknown language is refused with %q", got)
	}
}

func TestALanguageDescribesItself(t *testing.T) {
	if lang, err := Parse("RU"); lang != ru || err != nil {
		t.Errorf("RU gives %q, %v", lang, err)
	}
	if got := ru.Number(-1.256, 2) + " " + English.Number(-0.001, 2); got != "-1,26 0.00" {
		t.Errorf("got %q", got)
	}
	data, err := json.Marshal(ru.Page())
	for _, want := range []string{`"name":"Русский","decimal_sign":","`, `[{"code":"en"`, `"setting":"заневоливание"`} {
		if err != nil || !strings.Contains(string(data), want) {
			t.Errorf("the page is not given %s: %v", want, err)
		}
	}
}
