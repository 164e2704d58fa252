package table

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/springbench/springbench/standards/message"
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
	return 0, message.Errorf("file.unknown_decimal", "--decimal {given:q} is not known; use point or comma", name)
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
		opens := separator == 0 && group >= 1 && group <= 3 && cell[0] != '0' &&
			strings.ContainsRune(".,'’ \u00a0\u202f\u2009", r)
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

func numeric(cell string) bool {
	return cell != "" && (readsWith(cell, point) || readsWith(cell, comma))
}

// roughly reads a number for the sake of the table's layout, before its decimal mark is known. It takes a lone
// mark for a decimal one. The step is the value of the last digit that is written.
func roughly(cell string) (value, step float64, ok bool) {
	value, text, ok := parseRoughly(nil, cell)
	digits, exponent, _ := strings.Cut(strings.ToLower(string(text)), "e")
	_, fraction, _ := strings.Cut(digits, ".")
	power, _ := strconv.Atoi(exponent) // It is zero without an exponent.
	return value, math.Pow10(power - len(fraction)), ok
}

func parseRoughly(buffer []byte, cell string) (value float64, text []byte, ok bool) {
	decimal := point
	if strings.LastIndexByte(cell, ',') > strings.LastIndexByte(cell, '.') {
		decimal = comma
	}
	if text, ok = plain(buffer, cell, decimal); !ok {
		return 0, nil, false
	}
	value, err := strconv.ParseFloat(string(text), 64)
	return value, text, err == nil
}

// Roughly returns a cell's number without asking for the decimal mark. It serves to compare a column's cells.
func (t *Table) Roughly(row int, c Column) (float64, bool) {
	var buffer [32]byte
	value, _, ok := parseRoughly(buffer[:0], t.Cell(row, c))
	return value, ok
}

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
	for _, at := range t.rows {
		row := int(at)
		for i := range min(len(votes), t.cells.width(row)) {
			cell := t.cells.cell(row, i)
			byPoint, byComma := readsWith(cell, point), readsWith(cell, comma)
			if e := &votes[i]; byPoint != byComma {
				e.point, e.comma = e.point || byPoint, e.comma || byComma
				e.grouped = e.grouped || byPoint && strings.Contains(cell, ",") ||
					byComma && strings.Contains(cell, ".")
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
	cell := t.Cell(row, c)
	if cell == "" {
		return 0, t.At(row, message.Errorf("file.cell_empty", "column {column} is empty; fill it in or delete the row",
			c.String()))
	}
	decimal := t.decimal
	switch byPoint, byComma := readsWith(cell, point), readsWith(cell, comma); {
	case !byPoint && !byComma:
		return 0, t.At(row, message.Errorf("file.not_a_number",
			"{cell} in column {column} is not a number; write the number alone, or delete the row",
			Quote(cell), c.String()))
	case t.shown != nil && byPoint && !strings.Contains(cell, ",") && (decimal != 0 || !byComma):
		decimal = point // The option speaks of text cells, not of stored numbers.
	case decimal != 0:
	case !byComma || byPoint && !strings.ContainsAny(cell, ".,"):
		decimal = point
	case !byPoint:
		decimal = comma
	default:
		if decimal = t.markOf(cell, c); decimal == 0 {
			return 0, t.At(row, message.Errorf("file.decimal_or_thousands",
				"{cell} in column {column} may have a decimal mark or a thousands mark; "+
					"give --decimal point or --decimal comma", Quote(cell), c.String()))
		}
	}
	var buffer [32]byte
	text, ok := plain(buffer[:0], cell, decimal)
	if !ok {
		return 0, t.At(row, message.Errorf("file.wrong_decimal",
			"{cell} in column {column} does not fit --decimal {mark:q}; correct the cell or the flag",
			Quote(cell), c.String(), string(decimal)))
	}
	value, err := strconv.ParseFloat(string(text), 64)
	if err != nil {
		return 0, t.At(row, message.Errorf("file.number_too_large",
			"{cell} in column {column} is too large to be a measurement; correct it", Quote(cell), c.String()))
	}
	scale, err := t.rowScale(row, c)
	if err != nil {
		return 0, err
	}
	return value * scale, t.checkNotDate(row, c)
}

// typedRows is the size up to which a sheet may have been typed by hand.
const typedRows = 20_000

var datePattern = regexp.MustCompile(
	`^(\d+[-/.]\d+[-/.]\d+|\d+[-/. ]\pL{3}$|\d+[-/]\pL{3}|\pL{3}[-/. ]\d+$|\d+:\d\d|\d+/\d+$)`)

// checkNotDate catches 1.5 that Excel took for the first of May and stores as 45778.
func (t *Table) checkNotDate(row int, c Column) error {
	if t.shown == nil || t.Len() > typedRows {
		return nil
	}
	shown, err := t.shown()
	if err != nil {
		return t.Wrap(err)
	}
	cell := shown.cellOnLine(t.Line(row), c.Index)
	if !numeric(cell) && datePattern.MatchString(cell) && !isUnit(strings.TrimLeft(cell, "0123456789. ")) {
		return t.At(row, message.Errorf("file.number_as_date",
			"{cell} in column {column} is formatted as a date; format the cell as a number and type it again",
			Quote(cell), c.String()))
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
		if numeric(t.Cell(row, c)) {
			return true
		}
	}
	return false
}
