package table

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

// mark is a decimal mark; zero means that it is not known.
type mark byte

const (
	point mark = '.'
	comma mark = ','
)

func parseMark(name string) (mark, error) {
	switch strings.ToLower(name) {
	case "":
		return 0, nil
	case "point", "dot", ".":
		return point, nil
	case "comma", ",":
		return comma, nil
	}
	return 0, fmt.Errorf("--decimal %q is not known; use point or comma", name)
}

// plain rewrites a number for strconv, given its decimal mark. It reports false
// unless thousands, if marked at all, are marked properly.
func plain(dst []byte, cell string, decimal mark) ([]byte, bool) {
	if sign, size := utf8.DecodeRuneInString(cell); strings.ContainsRune("-−–", sign) {
		dst, cell = append(dst, '-'), cell[size:]
	} else if sign == '+' {
		cell = cell[size:]
	}
	end := len(cell)
	var separator rune
	group, digits := 0, 0
	for i, r := range cell {
		if '0' <= r && r <= '9' {
			dst, group, digits = append(dst, byte(r)), group+1, digits+1
			continue
		}
		if r == rune(decimal) || r == 'e' || r == 'E' {
			end = i
			break
		}
		opens := separator == 0 && group >= 1 && group <= 3 && cell[0] != '0' && strings.ContainsRune(".,'’ \u00a0\u202f\u2009", r)
		if !opens && (r != separator || group != 3) {
			return dst, false
		}
		separator, group = r, 0
	}
	if separator != 0 && group != 3 {
		return dst, false
	}
	rest := cell[end:]
	if rest != "" && rest[0] == byte(decimal) {
		n := leadingDigits(rest[1:])
		dst, digits, rest = append(append(dst, '.'), rest[1:1+n]...), digits+n, rest[1+n:]
	}
	if rest == "" {
		return dst, digits > 0
	}
	// Nobody marks thousands before an exponent.
	return append(dst, rest...), digits > 0 && separator == 0 && isExponent(rest)
}

func isExponent(s string) bool {
	if len(s) < 2 || s[0]|0x20 != 'e' {
		return false
	}
	if s = s[1:]; s[0] == '+' || s[0] == '-' {
		s = s[1:]
	}
	return s != "" && leadingDigits(s) == len(s)
}

func leadingDigits(s string) int {
	n := 0
	for n < len(s) && '0' <= s[n] && s[n] <= '9' {
		n++
	}
	return n
}

func readsWith(cell string, decimal mark) bool {
	var buffer [32]byte
	_, ok := plain(buffer[:0], cell, decimal)
	return ok
}

func numeric(cell string) bool { return readsWith(cell, point) || readsWith(cell, comma) }

// evidence is what the cells that read in only one way show.
type evidence struct {
	point, comma bool
	// grouped says that one of them marks thousands with the other sign.
	grouped bool
}

func (e evidence) mark() mark {
	switch {
	case e.point == e.comma:
		return 0
	case e.point:
		return point
	}
	return comma
}

func (t *Table) gatherEvidence() []evidence {
	votes := make([]evidence, len(t.Columns))
	for row := t.first; row < t.end; row++ {
		for i := range min(len(votes), t.cells.width(row)) {
			cell := t.cells.cell(row, i)
			byPoint, byComma := readsWith(cell, point), readsWith(cell, comma)
			if e := &votes[i]; byPoint != byComma {
				e.point, e.comma = e.point || byPoint, e.comma || byComma
				e.grouped = e.grouped || byPoint && strings.Contains(cell, ",") || byComma && strings.Contains(cell, ".")
			}
		}
	}
	return votes
}

// markOf decides a cell such as 1,234, which reads in two ways. It returns zero
// if the file does not tell.
func (t *Table) markOf(cell string, c Column) mark {
	written := point
	if strings.Contains(cell, ",") {
		written = comma
	}
	votes := t.votes()
	if own := votes[c.Index]; own.point || own.comma {
		// Among 73,98 and 74,01, a 74.002 is more likely a slip than 74002.
		if own.mark() == written || own.grouped {
			return own.mark()
		}
		return 0
	}
	var others evidence
	for _, e := range votes {
		others.point, others.comma = others.point || e.point, others.comma || e.comma
	}
	switch workbook := t.shown != nil; {
	case written == point && (workbook || t.delimiter == ',' && !others.comma):
		return point
	case workbook && !others.comma:
		return 0 // A workbook stores its numbers with a point, whatever its owner types.
	case workbook:
		return comma
	}
	return others.mark()
}

// Number returns the finite number in a cell.
func (t *Table) Number(row int, c Column) (float64, error) {
	cell := t.cell(row, c)
	if cell == "" {
		return 0, t.Errorf(row, "column %s is empty; fill it in or delete the row", c)
	}
	decimal := t.decimal
	switch byPoint, byComma := readsWith(cell, point), readsWith(cell, comma); {
	case !byPoint && !byComma:
		return 0, t.Errorf(row, "%s in column %s is not a number; write the number alone, or delete the row", quote(cell), c)
	case t.shown != nil && byPoint && !strings.Contains(cell, ",") && (decimal != 0 || !byComma):
		decimal = point // The option speaks of text cells, not of stored numbers.
	case decimal != 0:
	case !byComma || byPoint && !strings.ContainsAny(cell, ".,"):
		decimal = point
	case !byPoint:
		decimal = comma
	default:
		if decimal = t.markOf(cell, c); decimal == 0 {
			return 0, t.Errorf(row, "%s in column %s may have a decimal mark or a thousands mark; give --decimal point or --decimal comma", quote(cell), c)
		}
	}
	var buffer [32]byte
	text, ok := plain(buffer[:0], cell, decimal)
	if !ok {
		return 0, t.Errorf(row, "%s in column %s does not fit --decimal %q; correct the cell or the flag", quote(cell), c, string(decimal))
	}
	value, err := strconv.ParseFloat(string(text), 64)
	if err != nil {
		return 0, t.Errorf(row, "%s in column %s is too large to be a measurement; correct it", quote(cell), c)
	}
	return value, t.checkNotDate(row, c)
}

// typedRows is the size up to which a sheet may have been typed by hand.
const typedRows = 20_000

var datePattern = regexp.MustCompile(`^(\d+[-/.]\d+[-/.]\d+|\d+[-/. ]\pL{3}$|\d+[-/]\pL{3}|\pL{3}[-/. ]\d+$|\d+:\d\d|\d+/\d+$)`)

// checkNotDate catches 1.5 that Excel took for the first of May and stores as 45778.
func (t *Table) checkNotDate(row int, c Column) error {
	if t.shown == nil || t.Len() > typedRows {
		return nil
	}
	shown, err := t.shown()
	if err != nil {
		return fmt.Errorf("%s: %w", t.Name, err)
	}
	if cell := shown.cellOnLine(t.Line(row), c.Index); !numeric(cell) && datePattern.MatchString(cell) && !isUnit(strings.TrimLeft(cell, "0123456789. ")) {
		return t.Errorf(row, "%s in column %s is formatted as a date; format the cell as a number and type it again", quote(cell), c)
	}
	return nil
}

// Numbers returns a whole column; every cell must hold a number.
func (t *Table) Numbers(c Column) ([]float64, error) {
	values := make([]float64, t.Len())
	for row := range values {
		var err error
		if values[row], err = t.Number(row, c); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// HasNumbers reports whether any cell of a column is a number.
func (t *Table) HasNumbers(c Column) bool {
	for row := range t.Len() {
		if numeric(t.cell(row, c)) {
			return true
		}
	}
	return false
}
