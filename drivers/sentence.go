package drivers

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
)

// Errorf makes an error that can be shown in the reader's language. The code names the sentence, and the slots
// of the English one, such as {force:.4g}, take the arguments in order. Arguments that are errors are wrapped.
//
// It is for the drivers and the bench, which do not depend on the standards. Package standards/message reads it.
func Errorf(code, english string, args ...any) error { return &sentenceError{code, english, args} }

type sentenceError struct {
	code, english string
	args          []any
}

var slot = regexp.MustCompile(`\{[a-z][a-z0-9_]*(:[^{} ]+)?\}`)

func (e *sentenceError) Error() string {
	left := e.args
	return slot.ReplaceAllStringFunc(e.english, func(mark string) string {
		if len(left) == 0 {
			return mark
		}
		_, verb, _ := strings.Cut(mark[:len(mark)-1], ":")
		value := left[0]
		left = left[1:]
		return fmt.Sprintf("%"+cmp.Or(verb, "v"), value)
	})
}

func (e *sentenceError) Sentence() (code, english string, args []any) {
	return e.code, e.english, e.args
}

func (e *sentenceError) Unwrap() []error {
	var causes []error
	for _, arg := range e.args {
		if cause, ok := arg.(error); ok {
			causes = append(causes, cause)
		}
	}
	return causes
}
