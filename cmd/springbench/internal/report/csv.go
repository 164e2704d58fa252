package report

import (
	"encoding/csv"
	"io"
	"regexp"
	"time"

	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
)

// writeCSV separates as the language's Excel expects, and opens with the mark by which Excel knows UTF-8.
func (d *reportData) writeCSV(w io.Writer) error {
	if _, err := io.WriteString(w, "\uFEFF"); err != nil {
		return err
	}
	out := csv.NewWriter(w)
	out.UseCRLF = true
	if d.Lang == i18n.Russian {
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

// formulaStart also finds one behind a separator, where an Excel of the other language starts a cell.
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
