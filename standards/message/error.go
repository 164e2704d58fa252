package message

import "strings"

// Errorf is New for an error. It wraps those of its arguments that are errors.
func Errorf(code, english string, args ...any) error {
	e := &messageError{message: New(code, english, args...)}
	for _, arg := range args {
		if cause, ok := arg.(error); ok {
			e.causes = append(e.causes, cause)
		}
	}
	return e
}

type messageError struct {
	message Message
	causes  []error
}

func (e *messageError) Error() string   { return e.message.Text }
func (e *messageError) Coded() Message  { return e.message }
func (e *messageError) Unwrap() []error { return e.causes }

// Of gives an error's message, whose Text is always that of the error.
//
// An error gives its own through a method, Coded() Message. One of a package that cannot import this one has
// Sentence() (code, english string, args []any) instead. Of any other error, the parts that it wraps keep their codes.
func Of(err error) Message {
	var own Message
	var causes []error
	switch e := err.(type) { //nolint:errorlint // Each level of the chain is looked at in its turn.
	case nil:
		return Message{}
	case interface{ Coded() Message }:
		own = e.Coded()
	case interface {
		Sentence() (code, english string, args []any)
	}:
		code, english, args := e.Sentence()
		own = New(code, english, args...)
	case interface{ Unwrap() error }:
		causes = []error{e.Unwrap()}
	case interface{ Unwrap() []error }:
		causes = e.Unwrap()
	}
	rest := err.Error()
	if own.Text == rest {
		return own
	}
	var parts []Message
	for _, cause := range causes {
		inner := Of(cause)
		if before, after, found := strings.Cut(rest, inner.Text); found && inner.Code != "" {
			parts, rest = append(withPlain(parts, before), inner), after
		}
	}
	return Join("", withPlain(parts, rest)...)
}

func withPlain(parts []Message, text string) []Message {
	if text == "" {
		return parts
	}
	return append(parts, Plain(text))
}
