package table

import (
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/springbench/springbench/standards/message"
)

// noDelimiter is ASCII's unit separator, which stands for a single column.
const noDelimiter = '\x1f'

func parseDelimiter(name string) (rune, error) {
	switch strings.ToLower(name) {
	case "":
		return 0, nil
	case "comma", ",":
		return ',', nil
	case "semicolon", ";":
		return ';', nil
	case "tab", "\t", `\t`:
		return '\t', nil
	case "pipe", "|":
		return '|', nil
	case "space", " ":
		return ' ', nil
	case "none":
		return noDelimiter, nil
	}
	return 0, message.Errorf("file.unknown_delimiter",
		"--delimiter {given:q} is not known; use comma, semicolon, tab, pipe, space or none", name)
}

func (t *Table) loadText(text, delimiter string) (err error) {
	if t.delimiter, err = parseDelimiter(delimiter); err != nil {
		return err
	}
	if err := checkLines(text); err != nil {
		return err
	}
	// Excel may name the delimiter on the first line. That line stays, empty, so that the line numbers hold.
	first, _, _ := strings.Cut(text, "\n")
	if hint, ok := strings.CutPrefix(strings.ToLower(strings.Trim(first, `"`)), "sep="); ok && hint != "" {
		if text = text[len(first):]; t.delimiter == 0 {
			t.delimiter, _ = parseDelimiter(hint[:1]) // An unknown one is detected below.
		}
	}
	if t.delimiter == 0 {
		if t.delimiter, err = detectDelimiter(text); err != nil {
			return err
		}
	}
	if t.delimiter == ' ' {
		t.cells, err = splitAtSpaces(text)
		return err
	}
	if strings.Count(text, string(t.delimiter)) > MaxCells {
		return errTooManyCells
	}
	t.cells, err = split(text, t.delimiter, false)
	if _, misquoted := errors.AsType[*csv.ParseError](err); misquoted {
		t.cells, err = split(text, t.delimiter, true)
	}
	return err
}

// checkLines refuses an oversized file before any work is spent on its cells.
func checkLines(text string) error {
	number, filled := 0, 0
	for line := range strings.Lines(text) {
		if number++; len(line) > maxLineBytes {
			return message.Errorf("file.long_line",
				"line {line} is longer than the limit of {limit} MB, so this is not a table; export it as CSV",
				number, maxLineBytes>>20)
		}
		if line != "\n" {
			filled++
		}
		if filled > MaxRows {
			return errTooManyRows
		}
	}
	return nil
}

// split reads delimited text. With strayQuotes it takes inch marks as text, but
// then no cell may span lines, or one unclosed quote would swallow the rows below.
func split(text string, delimiter rune, strayQuotes bool) (*grid, error) {
	r := csv.NewReader(strings.NewReader(text))
	r.Comma, r.LazyQuotes, r.TrimLeadingSpace = delimiter, strayQuotes, delimiter != '\t'
	r.FieldsPerRecord, r.ReuseRecord = -1, true
	g := &grid{}
	for {
		cells, err := r.Read()
		if errors.Is(err, io.EOF) {
			return g, nil
		}
		if err != nil {
			return g, err
		}
		line, _ := r.FieldPos(0)
		if strayQuotes && slices.ContainsFunc(cells, func(c string) bool { return strings.Contains(c, "\n") }) {
			return g, message.Errorf("file.open_quote",
				"line {line} has a quotation mark that is not closed; close or remove it", line)
		}
		if err := g.add(line, cells); err != nil {
			return g, err
		}
	}
}
