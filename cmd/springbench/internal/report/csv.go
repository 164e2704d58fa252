package report

import (
	"encoding/csv"
	"io"
	"regexp"
	"time"
)

// writeCSV uses the separator that Excel expects with the language's decimal sign. The file opens with a byte order
// mark, by which Excel knows that it is UTF-8.
func (d *reportData) writeCSV(w io.Writer) error {
	if _, err := io.WriteString(w, "\uFEFF"); err != nil {
		return err
	}
	out := csv.NewWriter(w)
	out.UseCRLF = true
	if d.Describe().DecimalSign == "," {
		out.Comma = ';'
	}
	s := d.flatSheet()
	line := make([]string, len(s.blank))
	for i, f := range s.blank {
		line[i] = f.key
	}
	if err := out.Write(line); err != nil {
		return err
	}
	for row := range s.rows {
		for i, f := range row {
			line[i] = d.csvText(f.value)
		}
		if err := out.Write(line); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// formulaStart finds a sign that Excel would take for the start of a formula. It also looks behind separators,
// because an Excel that is set to another language starts a new cell there.
var formulaStart = regexp.MustCompile(`(^\s*|[,;\t\n]"*)([=+\-@])`)

func (d *reportData) csvText(c cell) string {
	switch {
	case c.number != nil:
		return d.Number(*c.number, -1)
	case !c.time.IsZero():
		return c.time.Format(time.DateTime)
	}
	return formulaStart.ReplaceAllString(c.text, "$1'$2")
}
