package table

import (
	"errors"
	"slices"
	"strings"

	"github.com/springbench/springbench/standards/message"
)

// sampleBytes of a file are enough to pass any preamble and see the data.
const sampleBytes = 64 << 10

// sampleOf returns the first whole lines of a text.
func sampleOf(text string) string {
	if len(text) <= sampleBytes {
		return text
	}
	rest, _, _ := strings.Cut(text[sampleBytes:], "\n")
	return text[:sampleBytes+len(rest)]
}

// yield counts what splitting a sample at one delimiter gives.
type yield struct{ splitRows, numbers int }

func yieldOf(g *grid) yield {
	var y yield
	for row := range g.rows() {
		if g.width(row) < 2 {
			continue
		}
		y.splitRows++
		for _, cell := range g.row(row) {
			if numeric(cell) {
				y.numbers++
			}
		}
	}
	return y
}

// detectDelimiter prefers any other delimiter to the comma, which also serves
// as a decimal mark and in prose.
func detectDelimiter(text string) (rune, error) {
	text = sampleOf(text)
	// Too wide a table gives no sample, and must not pass for a single column.
	for _, d := range "\t;|," {
		if _, err := split(text, d, true); errors.Is(err, errTooManyColumns) {
			return d, nil
		}
	}
	// Rows read before an error serve as a sample; the full reading reports it.
	sample := func(delimiter rune) *grid {
		g, err := split(text, delimiter, false)
		if err != nil {
			if lazy, _ := split(text, delimiter, true); lazy.rows() > g.rows() {
				return lazy
			}
		}
		return g
	}
	var best yield
	var delimiter rune
	for _, d := range "\t;|" {
		y := yieldOf(sample(d))
		if y.numbers > best.numbers || y.numbers == best.numbers && y.splitRows > best.splitRows {
			best, delimiter = y, d
		}
	}
	atCommas := sample(',')
	comma := yieldOf(atCommas)
	if delimiter != 0 && 2*best.splitRows >= comma.splitRows && (best.numbers > 0 || comma.numbers == 0) {
		return delimiter, nil
	}
	// The file may be a single column that was saved with empty ones beside it.
	for _, d := range ";\t" {
		if 2*strings.Count(text, string(d)+"\n") > atCommas.rows() && comma.splitRows > 0 &&
			yieldOf(sample(d)).splitRows == 0 && lastIsNumber(sample(d)) {
			return d, nil
		}
	}
	if delimiter == 0 && spaceSeparated(text) {
		return ' ', nil
	}
	if comma.splitRows == 0 {
		return singleColumn(text), nil
	}
	return commaOrNone(sample(noDelimiter), atCommas)
}

func lastIsNumber(g *grid) bool { return g.rows() > 0 && numeric(g.cell(g.rows()-1, 0)) }

// singleColumn returns a delimiter that only ends lines, if there is one.
func singleColumn(text string) rune {
	for _, d := range ";," {
		if strings.Contains(text, string(d)+"\n") {
			return d
		}
	}
	return noDelimiter
}

// commaOrNone decides whether lines such as 12,5 are one number or two.
func commaOrNone(lines, atCommas *grid) (rune, error) {
	first, example, others := -1, "", 0
	for row := range lines.rows() {
		line := lines.cell(row, 0)
		switch {
		case numeric(line):
			if first < 0 {
				first = row
			}
			if strings.Contains(line, ",") {
				example = line
			}
		case strings.Contains(line, ",") && (first >= 0 || slices.ContainsFunc(strings.Split(line, ","), numeric)):
			others++
		}
	}
	if first < 0 || 2*others >= lines.rows()-first || lines.rows() != atCommas.rows() {
		return ',', nil
	}
	if example == "" {
		return noDelimiter, nil // Only the heading has a comma, as in "Force, N".
	}
	if first > 1 {
		// A line that names the specimen may stand between the headings and the numbers.
		above := atCommas.shape(first - 2)
		bare := atCommas.width(first-1) == 1 && (above.known > 1 || above.onlyUnits && above.width > 1)
		if _, titled := specimenTitle(lines.row(first - 1)); titled || bare {
			first--
		}
	}
	if first > 0 {
		heading := lines.cell(first-1, 0)
		_, after, hasComma := strings.Cut(heading, ",")
		switch spaced, unit := strings.HasPrefix(after, " "), isUnit(trim(after)); {
		case atCommas.width(first-1) == 1 || !hasComma || spaced && unit:
			return noDelimiter, nil
		case !spaced && (!unit || isUnit(atCommas.cell(first-1, 0))) || bracketed(trim(after)):
			return ',', nil
		}
	}
	return 0, message.Errorf("file.one_number_or_two",
		"{cell} may be one number or two; give --delimiter none for one column or --delimiter comma for two",
		Quote(example))
}
