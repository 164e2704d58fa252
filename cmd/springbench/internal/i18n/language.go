package i18n

import (
	"maps"
	"slices"
	"strings"

	"github.com/springbench/springbench/standards/message"
)

// Lang is a language's code. One that has no catalogue reads as English.
type Lang string

// English is the language of the source and of the records.
const English Lang = "en"

// Languages lists the languages that have a catalogue, English first.
func Languages() []Lang {
	others := slices.DeleteFunc(slices.Sorted(maps.Keys(catalogues())), func(l Lang) bool { return l == English })
	return append([]Lang{English}, others...)
}

// choice lists the languages for a refusal, as "en, de or ru".
func choice() message.Message {
	var codes []string
	for _, lang := range Languages() {
		codes = append(codes, string(lang))
	}
	last := len(codes) - 1
	return message.New("language.choice", "{others} or {last}", strings.Join(codes[:last], ", "), codes[last])
}

// Parse takes a language's code. The empty one is English.
func Parse(code string) (Lang, error) {
	lang := Lang(strings.ToLower(code))
	if lang == "" || lang == English {
		return English, nil
	}
	if _, known := catalogues()[lang]; !known {
		return English, message.Errorf("language.unknown", "the language {given:q} is unknown: give {known}",
			code, choice())
	}
	return lang, nil
}

// Description is what a language says of itself. Its dates are layouts of package time, such as 02.01.2006 15:04.
type Description struct {
	Code        Lang   `json:"code"`
	Name        string `json:"name"`
	DecimalSign string `json:"decimal_sign"`
	Date        string `json:"date"`
	DateTime    string `json:"date_time"`
}

// Describe reads the language's description from its catalogue.
func (l Lang) Describe() Description {
	return Description{
		Code: l, Name: l.plain("language.name"), DecimalSign: l.plain("language.decimal_sign"),
		Date: l.plain("language.date"), DateTime: l.plain("language.date_time"),
	}
}

// plain gives an entry that has no slots, or nothing if even English lacks it.
func (l Lang) plain(id string) string {
	for _, lang := range []Lang{l, English} {
		if entry, known := lang.catalogue().entries[id]; known {
			return entry.Other
		}
	}
	return ""
}
