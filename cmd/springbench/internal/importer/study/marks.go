package study

import (
	"slices"
	"strings"

	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/standards/message"
)

// parseMark reads a word for a failure or a run-out, or a yes or no to the question that the heading asks.
func parseMark(mark string, asksRunOut bool) (failed, ok bool) {
	if whole, zeros, found := strings.Cut(strings.ReplaceAll(mark, ",", "."), "."); found &&
		strings.Trim(zeros, "0") == "" {
		mark = whole
	}
	switch word := table.Fold(mark); {
	case strings.HasPrefix(mark, "-"):
		return false, false
	case yesWords.Has(word), noWords.Has(word):
		return yesWords.Has(word) != asksRunOut, true
	default:
		return failureWords.Has(word), isMarkWord(word)
	}
}

func isMarkWord(word string) bool {
	return failureWords.Has(word) || runOutWords.Has(word) || goodWords.Has(word)
}

// markStyle is a way of saying yes and no that only a whole column shows. F alone is a failure, but beside T it
// is "false". An empty cell alone is a mistake, but among ticks it is "no".
type markStyle uint8

const (
	plainMarks markStyle = iota
	trueOrFalse
	ticks
)

var tickMarks = strings.Fields("x х × + * v ✓ ✔ ✗")

func (s *lifeSheet) styleOf(c table.Column) markStyle {
	style, known := s.styles[c.Index]
	if known {
		return style
	}
	var trues, falses, ticked, empty int
	for row := range s.table.Len() {
		switch cell := strings.ToLower(s.table.Cell(row, c)); {
		case cell == "t":
			trues++
		case cell == "f":
			falses++
		case slices.Contains(tickMarks, cell):
			ticked++
		case s.table.Empty(row, c):
			empty++
		}
	}
	if trues > 0 && trues+falses == s.table.Len() {
		style = trueOrFalse
	} else if ticked > 0 && ticked+empty == s.table.Len() {
		style = ticks
	}
	s.styles[c.Index] = style
	return style
}

// mark returns a cell, with its column's own way of saying yes and no spelt out.
func (s *lifeSheet) mark(row int, c table.Column) string {
	switch cell, style := s.table.Cell(row, c), s.styleOf(c); {
	case style == plainMarks:
		return cell
	case s.table.Empty(row, c) || strings.EqualFold(cell, "f"):
		return "no"
	}
	return "yes"
}

// refuseRemarkedRunOuts looks for a run-out in every column of text, whatever its heading.
func (s *lifeSheet) refuseRemarkedRunOuts() error {
	t := s.table
	for _, c := range t.Filled() {
		if slices.Contains(s.used, c) || c.IsLabel() {
			continue
		}
		for row := range t.Len() {
			if cell := t.Cell(row, c); saysRunOut(table.Fold(cell)) {
				return t.At(row, message.Errorf("study.remarked_run_out", "{cell} in column {column} tells of a "+
					"run-out; in place of --all-failed, add a column \"failed\" with 1 for a failure and 0 for a "+
					"run-out", table.Quote(cell), c.String()))
			}
		}
	}
	return nil
}

// saysRunOut reports whether a folded remark tells of a run-out, as "no failure" does and "broke, stopped" does not.
func saysRunOut(remark string) bool {
	return slices.ContainsFunc(runOutWords, func(word string) bool {
		before, after, found := strings.Cut(" "+remark+" ", " "+word+" ")
		return found && (len(word) > 2 || len(word) == 2 && word == remark) && !failureWords.Within(before+" "+after)
	})
}
