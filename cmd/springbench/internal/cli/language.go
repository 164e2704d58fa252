package cli

import (
	"cmp"
	"fmt"
	"os"
	"time"

	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
	"github.com/springbench/springbench/standards/message"
)

// languageVariable chooses the language when there is no --lang. LANG is left alone, because scripts that read the
// English output run under every locale.
const languageVariable = "SPRINGBENCH_LANG"

func (f *sharedFlags) language() (i18n.Lang, error) {
	return i18n.Parse(cmp.Or(f.lang, os.Getenv(languageVariable)))
}

// lang is the language of all output but JSON. An unknown one reads as English, and is refused before a command runs.
func (a *app) lang() i18n.Lang {
	lang, _ := a.flags.language()
	return lang
}

// text words a sentence in the reader's language. Its parameters are those of message.New.
func (a *app) text(code, english string, args ...any) string {
	return a.lang().Say(message.New(code, english, args...))
}

// println writes a sentence to standard output, as a line of its own.
func (a *app) println(code, english string, args ...any) {
	fmt.Fprintln(a.stdout, a.text(code, english, args...))
}

// word gives a term for a cell of a table. In English it is the key itself, as in the records, since scripts read it.
func (a *app) word(group i18n.Group, key string) string {
	if a.lang() == i18n.English {
		return key
	}
	return a.lang().Term(group, key)
}

// figures formats numbers for a cell of a table, with the language's decimal sign.
func (a *app) figures(format string, numbers ...any) string {
	return a.lang().Numbers(fmt.Sprintf(format, numbers...))
}

// span gives a length of time in the two units that matter.
func (a *app) span(seconds float64) string {
	part := func(count int, unit string) string { return fmt.Sprintf("%d %s", count, a.word(i18n.Units, unit)) }
	d := time.Duration(min(seconds, 1e9)) * time.Second
	hours, minutes := int(d.Hours()), int(d.Minutes())%60
	switch {
	case d < time.Minute:
		return part(int(d.Seconds()), "s")
	case d < time.Hour && d%time.Minute == 0:
		return part(minutes, "min")
	case d < time.Hour:
		return part(minutes, "min") + " " + part(int(d.Seconds())%60, "s")
	case hours >= 100:
		return part(hours/24, "d") + " " + part(hours%24, "h")
	case minutes == 0:
		return part(hours, "h")
	}
	return part(hours, "h") + " " + part(minutes, "min")
}
