package i18n

import (
	"go/ast"
	"regexp"
	"testing"
)

// uncoded are the errors that need no code, as patterns of "PATH: TEXT", each with its reason.
var uncoded = map[string]string{
	`^drivers/.*(emulat|fakebus/|test/)`: "an emulator tells a driver's author that the driver " +
		"broke the protocol",
	`^drivers/.*: .*( closed|is homing|is moving|is no speed)`: "only a mistake in the calling program leads there",
	`^bench/bench.go: a bench needs`:                           "only a mistake in the calling program leads there",
	`^standards/internal/table/`: "the tables are part of the program, " +
		"and its tests read them all",
}

// A text is a sentence if it has two words in a row. One such as "%s: %w" only joins its arguments.
var twoWords = regexp.MustCompile(`(?:^|[^%a-zA-Z])[a-zA-Z]{2,}[,:;]? [a-zA-Z]{2,}`)

func TestEverySentenceThatATechnicianMeetsHasACode(t *testing.T) {
	s := productSource(t)
	needed := map[string]bool{}
	s.eachCall(func(file sourceFile, call *ast.CallExpr) {
		if callee := file.callee(call); callee != (scoped{"errors", "New"}) && callee != (scoped{"fmt", "Errorf"}) {
			return
		}
		// A text that is no constant comes from a function that makes uncoded errors for its callers.
		text, isConstant := s.text(file.folder, call.Args[0])
		if isConstant && !twoWords.MatchString(text) {
			return
		}
		for exception := range uncoded {
			if regexp.MustCompile(exception).MatchString(file.path + ": " + text) {
				needed[exception] = true
				return
			}
		}
		t.Errorf("%s: make %q with message.Errorf or drivers.Errorf", s.place(file, call), text)
	})
	for exception := range uncoded {
		if !needed[exception] {
			t.Errorf("%s no longer needs to be an exception", exception)
		}
	}
}
