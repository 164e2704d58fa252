package i18n

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/springbench/springbench/cmd/springbench/internal/i18n/format1"
	"github.com/springbench/springbench/standards/message"
)

// Say words a message. One that the language's catalogue cannot word is given in English.
func (l Lang) Say(m message.Message) string {
	if l == English || l == "" || m.Code == "" {
		return m.Text
	}
	if m.Code == message.CodeJoined {
		var joined strings.Builder
		for _, arg := range m.Args {
			joined.WriteString(l.shown(arg))
		}
		return joined.String()
	}
	if text, ok := l.catalogue().render(m.Code, l.values(m.Args)); ok {
		return text
	}
	return m.Text
}

// Error words an error.
func (l Lang) Error(err error) string { return l.Say(message.Of(err)) }

// Recorded words a record's sentence. A record of format 1 has only the English, and no coded message.
func (l Lang) Recorded(coded *message.Message, english string) string {
	if coded != nil {
		return l.Say(*coded)
	}
	return l.format1(english)
}

// AllRecorded is Recorded for a list, such as a batch's warnings.
func (l Lang) AllRecorded(coded []message.Message, english []string) []string {
	texts := make([]string, len(english))
	for i, text := range english {
		if at := slices.IndexFunc(coded, func(m message.Message) bool { return m.Text == text }); at >= 0 {
			texts[i] = l.Say(coded[at])
		} else {
			texts[i] = l.format1(text)
		}
	}
	return texts
}

// format1 words an English sentence of a format-1 record. Any other text is returned as it is.
func (l Lang) format1(english string) string {
	return format1.Translate(string(l), vocabulary{l}, english)
}

// vocabulary lends a language's terms to package format1.
type vocabulary struct{ Lang }

func (v vocabulary) Known(group, key, grammaticalCase string) (string, bool) {
	return v.term(Group(group), key, grammaticalCase)
}

func (v vocabulary) Cycles(number, grammaticalCase string) string {
	count, _ := v.parseNumber(number)
	return v.count(count, "cycles", grammaticalCase)
}

// Slots fill an entry by name. A value may be a number, a text, a message or an error.
type Slots map[string]any

// Text words an entry whose English is in the catalogue, such as report.title. An unknown id is returned as it is.
func (l Lang) Text(id string, slots ...Slots) string {
	var args []message.Arg
	for _, given := range slots {
		for _, name := range slices.Sorted(maps.Keys(given)) {
			args = append(args, argument(name, given[name]))
		}
	}
	if text, ok := l.entry(id, args...); ok {
		return text
	}
	return id
}

// argument sorts a value as a message does.
func argument(name string, value any) message.Arg {
	const english = "{value}"
	arg := message.New("", english, value).Args[0]
	arg.Name = name
	return arg
}

func (l Lang) entry(id string, args ...message.Arg) (string, bool) {
	values := l.values(args)
	if text, ok := l.catalogue().render(id, values); ok {
		return text, true
	}
	return English.catalogue().render(id, values)
}

// slotValues are a message's arguments as a template sees them.
type slotValues struct {
	byName map[string]string
	// count chooses the plural form. It has a decimal point in every language.
	count string
}

func (l Lang) values(args []message.Arg) slotValues {
	values := slotValues{byName: make(map[string]string, len(args))}
	for _, arg := range args {
		if _, taken := values.byName[arg.Name]; !taken {
			values.byName[arg.Name] = l.shown(arg)
		}
		if arg.Number != nil && (values.count == "" || arg.Name == "count") {
			values.count = strconv.FormatFloat(math.Abs(*arg.Number), 'f', -1, 64)
		}
	}
	return values
}

func (l Lang) shown(arg message.Arg) string {
	switch {
	case arg.Message != nil:
		return l.Say(*arg.Message)
	case arg.Number != nil:
		return l.Number(*arg.Number, -1)
	}
	return arg.Text
}
