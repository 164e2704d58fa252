// Package typed reads designations as people type or paste them.
package typed

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/springbench/springbench/standards/message"
)

// maxBytes bounds the work done on one input. The longest stack takes half of it.
const maxBytes = 1000

// Pieces of patterns, for text that has been through Clean.
const (
	Whole   = `(\d{1,6})`
	Decimal = `(\d{1,6}(?:[.,]\d{1,6})?)`
	Dash    = `(?: ?-+ ?| )`
	By      = ` ?[xх×*✕✖∗] ?`
)

// Cyrillic letters, and the Latin ones that they look like as capitals.
var (
	cyrillic = []rune("авекмнорстухі")
	latin    = []rune("abekmhopctyxi")
)

// Clean gives text with one kind of dash, single spaces, and no quotes or
// invisible marks. Letters keep their case and script.
func Clean(text string) (string, error) {
	if len(text) > maxBytes {
		return "", message.Errorf("designation.too_long",
			"it is {length} bytes long; give one designation of at most {most}", len(text), maxBytes)
	}
	if !utf8.ValidString(text) {
		return "", message.Errorf("designation.not_utf8",
			"it is not UTF-8 text; set the terminal or scanner to UTF-8, or type it in Latin letters")
	}
	// Unicode's compatibility normalisation would split the ring (˚) that people type for a degree sign.
	text = strings.NewReplacer("˚", "°", "º", "°").Replace(text)
	text = norm.NFKC.String(strings.Map(plain, norm.NFKC.String(text)))
	return strings.Join(strings.Fields(text), " "), nil
}

func plain(r rune) rune {
	switch {
	case unicode.Is(unicode.Dash, r), r == '_':
		return '-'
	case unicode.IsSpace(r), unicode.IsControl(r), unicode.Is(unicode.Quotation_Mark, r):
		return ' '
	case unicode.Is(unicode.Cf, r):
		return -1
	}
	return r
}

// Clip shortens what was typed to a number of letters, so that a refusal can quote it.
func Clip(text string, letters int) string { return fmt.Sprintf("%.*s", letters, text) }

// Word gives a pattern for any of some lower-case words, in which each letter
// also matches its look-alike in the other script.
func Word(words ...string) string {
	var pairs []string
	for i := range latin {
		both := "[" + string(latin[i]) + string(cyrillic[i]) + "]"
		pairs = append(pairs, string(latin[i]), both, string(cyrillic[i]), both)
	}
	return "(?:" + strings.NewReplacer(pairs...).Replace(strings.Join(words, "|")) + ")"
}

// Pattern joins pieces into an expression that ignores case.
func Pattern(pieces ...string) *regexp.Regexp {
	return regexp.MustCompile("(?i)" + strings.Join(pieces, ""))
}

// Take matches a pattern that begins with ^ and removes the match from text. It
// gives the submatches, or nil.
func Take(text *string, pattern *regexp.Regexp) []string {
	match := pattern.FindStringSubmatch(*text)
	if match != nil {
		*text = (*text)[len(match[0]):]
	}
	return match
}

// Number reads a match of Decimal; an absent one is zero.
func Number(match string) float64 {
	value, err := strconv.ParseFloat(strings.Replace(match, ",", ".", 1), 64)
	if err != nil {
		return 0
	}
	return value
}

// Int reads a match of Whole; an absent one is zero.
func Int(match string) int { return int(Number(match)) }

// Size writes numbers as a designation does: 50x20x1.8x1.4.
func Size(values ...float64) string {
	parts := make([]string, len(values))
	for i, value := range values {
		parts[i] = strconv.FormatFloat(value, 'f', -1, 64)
	}
	return strings.Join(parts, "x")
}
