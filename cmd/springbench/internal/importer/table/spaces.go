package table

import (
	"regexp"
	"slices"
	"strings"
)

// usualWords returns how many words most of the lines with a number have, and how many lines have that many.
func usualWords(text string) (words, lines int) {
	counts := map[int]int{}
	for line := range strings.Lines(text) {
		if fields := strings.Fields(line); slices.ContainsFunc(fields, numeric) {
			if counts[len(fields)]++; counts[len(fields)] > lines {
				words, lines = len(fields), counts[len(fields)]
			}
		}
	}
	return words, lines
}

// spaceSeparated reports whether a text is a table with spaces between its columns. Serial numbers such as
// "17 0042" and numbers such as "1 234,5" have spaces too, so it takes fractions or headings to tell.
func spaceSeparated(text string) bool {
	words, usual := usualWords(text)
	lines, fractions, headed := 0, 0, false
	for line := range strings.Lines(text) {
		fields := strings.Fields(line)
		if lines += min(1, len(fields)); len(fields) < 2 || words < 2 {
			continue
		}
		// A comma at the end of a word is the delimiter, unless it leads to a heading's unit.
		if slices.ContainsFunc(fields, numeric) && strings.Contains(line, ", ") {
			return false
		}
		if !slices.ContainsFunc(fields, numeric) {
			cells := splitLine(line, words)
			headed = headed || len(cells) == words && !known(newColumn(0, trim(line)).Name) &&
				2*len(slices.DeleteFunc(cells, unusualHeading)) > min(words, 2)
		} else if !numeric(trim(line)) && slices.ContainsFunc(fields, func(word string) bool {
			return numeric(word) && strings.ContainsAny(word, ".,")
		}) && !slices.ContainsFunc(fields, func(word string) bool {
			return !numeric(word) && strings.Contains(word, ",")
		}) {
			fractions++
		}
	}
	return words > 1 && (2*fractions > lines || (headed || 2*fractions > usual) && 3*usual > lines)
}

func unusualHeading(heading string) bool {
	c := newColumn(0, heading)
	return !known(c.Name) && !isUnit(c.Unit)
}

var wideGap = regexp.MustCompile(`\s{2,}`)

// splitLine splits a line into the wanted number of cells if it can. A heading of several words is kept
// together by wider gaps around it, or by its unit.
func splitLine(line string, wanted int) []string {
	words := strings.Fields(line)
	if len(words) <= wanted && !strings.ContainsAny(line, `(["`) {
		return words
	}
	if cells := wideGap.Split(strings.TrimSpace(line), -1); len(cells) == wanted {
		return unquoted(cells)
	}
	bracketedUnit := func(last, word string) bool {
		return bracketed(word) && !strings.ContainsAny(last, "([") || strings.Count(last, `"`) == 1
	}
	if cells := joinWords(words, bracketedUnit); len(cells) <= wanted {
		return unquoted(cells)
	}
	return unquoted(joinWords(words, func(last, word string) bool {
		return bracketedUnit(last, word) || !numeric(last) && (isUnit(word) || known(newColumn(0, last+" "+word).Name))
	}))
}

// joinWords joins each word that belongs to the cell before it.
func joinWords(words []string, belongs func(cell, word string) bool) []string {
	var cells []string
	for _, word := range words {
		if last := len(cells) - 1; last >= 0 && belongs(cells[last], word) {
			cells[last] += " " + word
		} else {
			cells = append(cells, word)
		}
	}
	return cells
}

func unquoted(cells []string) []string {
	for i, cell := range cells {
		if len(cell) > 1 && cell[0] == '"' && cell[len(cell)-1] == '"' {
			cells[i] = cell[1 : len(cell)-1]
		}
	}
	return cells
}

func splitAtSpaces(text string) (*grid, error) {
	g, number := &grid{}, 0
	wanted, _ := usualWords(sampleOf(text))
	for line := range strings.Lines(text) {
		number++
		if err := g.add(number, splitLine(line, wanted)); err != nil {
			return g, err
		}
	}
	return g, nil
}
