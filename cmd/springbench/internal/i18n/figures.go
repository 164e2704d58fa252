package i18n

import (
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// Number writes a value with the language's decimal sign. With -1 decimals it gives as many as the value has.
func (l Lang) Number(value float64, decimals int) string {
	text := strconv.FormatFloat(value, 'f', decimals, 64)
	if strings.Trim(text, "-0.") == "" {
		text = strings.TrimPrefix(text, "-")
	}
	return l.Numbers(text)
}

// Numbers gives the language's decimal sign to each number in a text. It is not for a user's own text.
func (l Lang) Numbers(text string) string {
	sign := l.plain("language.decimal_sign")
	return figure.ReplaceAllStringFunc(text, func(number string) string {
		return strings.Replace(number, ".", sign, 1)
	})
}

// Date writes a day in the time's own zone.
func (l Lang) Date(t time.Time) string { return t.Format(l.plain("language.date")) }

// DateTime writes a moment to the minute, in the time's own zone.
func (l Lang) DateTime(t time.Time) string { return t.Format(l.plain("language.date_time")) }

// date rewrites a day or a moment that an English sentence gives in the layout of ISO 8601.
func (l Lang) date(text string) string {
	if t, err := time.Parse(time.DateOnly, text); err == nil {
		return l.Date(t)
	}
	if t, err := time.Parse("2006-01-02 15:04", text); err == nil {
		return l.DateTime(t)
	}
	return text
}

var timePart = regexp.MustCompile(`(\d+(?:\.\d+)?) ?(min|ms|d|h|m|s)`)

// Duration rewrites a length of time that is given as "1.5 h", as "2h5m0s" or as a number of seconds.
func (l Lang) Duration(text string) string {
	if _, isNumber := l.parseNumber(text); isNumber {
		return text + " " + l.Term(Units, "s")
	}
	if strings.TrimSpace(timePart.ReplaceAllString(text, "")) != "" {
		return text
	}
	var parts []string
	for _, part := range timePart.FindAllStringSubmatch(text, -1) {
		count, unit := part[1], part[2]
		if unit == "m" {
			unit = "min"
		}
		if count != "0" || parts == nil {
			parts = append(parts, l.Numbers(count)+" "+l.Term(Units, unit))
		}
	}
	return strings.Join(parts, " ")
}

// minutes rewrites a number of minutes as whole minutes and seconds.
func (l Lang) minutes(number string) string {
	value, isNumber := l.parseNumber(number)
	if !isNumber {
		return number
	}
	return l.Duration(time.Duration(value * float64(time.Minute)).Round(time.Second).String())
}

// Count writes a number with its noun, such as "21 cycles", from the catalogue's entry count.NOUN.
func (l Lang) Count(count float64, noun string) string { return l.count(count, noun, "") }

func (l Lang) count(count float64, noun, grammaticalCase string) string {
	id := "count." + noun
	if _, known := l.catalogue().entries[id+caseMark+grammaticalCase]; known {
		id += caseMark + grammaticalCase
	}
	return l.Text(id, Slots{"count": count})
}

// parseNumber undoes Number.
func (l Lang) parseNumber(text string) (float64, bool) {
	value, err := strconv.ParseFloat(strings.Replace(text, l.plain("language.decimal_sign"), ".", 1), 64)
	return value, err == nil
}

// Capital starts a text with a capital letter.
func Capital(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	if first == utf8.RuneError {
		return text
	}
	return string(unicode.ToUpper(first)) + text[size:]
}
