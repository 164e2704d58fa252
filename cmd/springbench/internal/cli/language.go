package cli

import (
	"cmp"
	"fmt"
	"os"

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
