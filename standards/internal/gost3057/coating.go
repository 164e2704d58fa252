package gost3057

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/springbench/springbench/standards/internal/typed"
	"github.com/springbench/springbench/standards/message"
)

const maxCoatingRunes = 60

// finish is the kind of a coating, as far as it affects how the spring is set.
type finish int

const (
	nonMetal finish = iota // or bare
	metal
	unrecognised
)

var (
	// The words of GOST 9.306 for conversion coatings, oil and paint, with their usual Latin spellings.
	nonMetalWord = typed.Pattern(`^`, typed.Word("хим", "окс", "фос", "прм", "гфж", "лкп", "без", "покрытия",
		"k?him", "chem", "oks", "ox", "oxide", "fos", "phos", "phosphate", "prm", "oil", "oiled", "uncoated"), `+$`)
	metalWord = typed.Pattern(`^`,
		typed.Word("ц", "кд", "н", "х", "м", "о", "ср", "зл", "цинк", "кадмий", "никель", "хром",
			"zn", "cd", "kd", "ni", "cr", "cu", "sn", "ag", "zinc", "cadmium", "nickel", "chrome"), `(?:\d+б?)?$`)

	// A misplaced part of the designation must not be mistaken for a coating.
	strayPart = typed.Pattern(`°|\+|`, typed.Word("series", "parallel", "reduced", "уменьш", "thickness", "толщин"),
		`|′`, `|\d ?`, typed.Word("c"), `(?:$|[^\pL])|\d`, typed.By, `\d|`, `(?:^| )(?:r|`, typed.Word("no"),
		`[.,]?|#) ?\d`)
	fifthSize = typed.Pattern(`^`, typed.By, `\d`)
	chrome    = typed.Pattern(`^ х\d`) // the Cyrillic letter, set apart from the size
)

// readCoating takes what is left of a designation as its coating.
func readCoating(rest string) (string, error) {
	coating := strings.Trim(rest, " ,;-")
	if strings.Trim(coating, ".") == "" {
		return "", nil
	}
	first, _ := utf8.DecodeRuneInString(coating)
	if !unicode.IsLetter(first) || hasStrayNumber(coating) || strayPart.MatchString(coating) ||
		fifthSize.MatchString(rest) && !chrome.MatchString(rest) || utf8.RuneCountInString(coating) > maxCoatingRunes {
		return "", message.Errorf("gost.unreadable_tail",
			"cannot read {text:q} after the size; what may follow is a stack (series 6 parallel 2), "+
				"a temperature (-100C) and last a coating (Хим.Окс.прм, Ц9.хр, zinc)", typed.Clip(coating, 60))
	}
	return coating, nil
}

func wordsOf(coating string) []string {
	return strings.FieldsFunc(coating, func(r rune) bool { return strings.ContainsRune(" .,;/-()", r) })
}

// hasStrayNumber reports a figure that is not a metal's thickness, as in a mistyped "seris 4".
func hasStrayNumber(coating string) bool {
	afterMetal := false
	for _, word := range wordsOf(coating) {
		thickness := afterMetal && strings.Trim(word, "0123456789") == ""
		afterMetal = thickness || metalWord.MatchString(word)
		if !afterMetal && strings.ContainsFunc(word, unicode.IsDigit) {
			return true
		}
	}
	return false
}

func finishOf(coating string) finish {
	words := wordsOf(coating)
	switch {
	case slices.ContainsFunc(words, metalWord.MatchString):
		return metal
	case slices.ContainsFunc(words, func(word string) bool { return !nonMetalWord.MatchString(word) }):
		return unrecognised
	}
	return nonMetal
}
