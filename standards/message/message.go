// Package message gives each sentence that the bench says a code and arguments, so that it can be stored
// once and shown in any language.
//
// A sentence is written once, in English, where it arises:
//
//	message.New("check.over_limit", "{check} is {value:.5g} {unit}", name, value, unit)
//
// The slots take the arguments in order. After a colon comes a verb of package fmt, without its percent sign.
// A code never changes its meaning or loses a slot, because stored records hold it.
package message

import (
	"fmt"
	"math"
	"reflect"
	"regexp"
	"strconv"
	"strings"
)

// Message is a sentence, or a part of one.
type Message struct {
	// Code is empty for a text that has no translation, such as another library's error.
	Code string `json:"code,omitempty"`
	Args []Arg  `json:"args,omitempty"`
	// Text is the sentence in English.
	Text string `json:"text"`
}

// Arg is what fills one slot. It has a Number, a Text or a Message.
type Arg struct {
	Name string `json:"name"`
	// Number is rounded as the English sentence shows it.
	Number  *float64 `json:"number,omitempty"`
	Text    string   `json:"text,omitempty"`
	Message *Message `json:"message,omitempty"`
}

func (m Message) String() string { return m.Text }

var slot = regexp.MustCompile(`\{([a-z][a-z0-9_]*)(?::([^{} ]+))?\}`)

// New fills the slots of an English sentence. An argument may be a number, a text, a Message or an error.
// Braces that hold anything but a slot's name are left as they are.
func New(code, english string, args ...any) Message {
	m := Message{Code: code}
	m.Text = slot.ReplaceAllStringFunc(english, func(mark string) string {
		if len(m.Args) == len(args) {
			return mark
		}
		name, verb, hasVerb := strings.Cut(mark[1:len(mark)-1], ":")
		if !hasVerb {
			verb = "v"
		}
		value := args[len(m.Args)]
		shown := fmt.Sprintf("%"+verb, value)
		m.Args = append(m.Args, newArg(name, value, shown))
		return shown
	})
	return m
}

func newArg(name string, value any, shown string) Arg {
	switch value := value.(type) {
	case Message:
		return Arg{Name: name, Message: &value}
	case error:
		return Arg{Name: name, Message: new(Of(value))}
	}
	if reflect.ValueOf(value).Kind() == reflect.String {
		// The quotation marks of %q belong to the language, and not to the text.
		return Arg{Name: name, Text: fmt.Sprint(value)}
	}
	if number, err := strconv.ParseFloat(shown, 64); err == nil && !math.IsNaN(number) && !math.IsInf(number, 0) {
		return Arg{Name: name, Number: &number}
	}
	return Arg{Name: name, Text: shown}
}

// Plain is a text that stays as it is in every language, such as what a user has typed.
func Plain(text string) Message { return Message{Text: text} }

// CodeJoined is the code of a message that is only its arguments, one after the other.
const CodeJoined = "joined"

// Join makes one message of several. The separator is punctuation, which is the same in every language.
func Join(separator string, parts ...Message) Message {
	if len(parts) == 1 {
		return parts[0]
	}
	var joined Message
	texts := make([]string, len(parts))
	for i, part := range parts {
		if i > 0 && separator != "" {
			joined.Args = append(joined.Args, Arg{Name: "separator", Text: separator})
		}
		joined.Code, joined.Args, texts[i] =
			CodeJoined, append(joined.Args, Arg{Name: "part", Message: &part}), part.Text
	}
	joined.Text = strings.Join(texts, separator)
	return joined
}

// Clause cites a standard at the end of a sentence, as " (clause 1.3)". Without a clause it is empty.
func Clause(clause string) Message {
	if clause == "" {
		return Message{}
	}
	return New("by_clause", " (clause {clause})", clause)
}
