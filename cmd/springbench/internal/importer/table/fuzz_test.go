package table_test

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
)

// checkAnyFile holds what is true of every file: an error names it, and a table
// has rows in order and finite numbers.
func checkAnyFile(t *testing.T, text string) {
	file, err := read(text, table.Options{})
	if err != nil {
		wantError(t, err, "f.csv")
		return
	}
	for row := 1; row < file.Len(); row++ {
		if file.Line(row) <= file.Line(row-1) {
			t.Fatalf("row %d is on line %d, after line %d", row, file.Line(row), file.Line(row-1))
		}
	}
	if got, err := file.Serials("--column", ""); err == nil && len(got) != file.Len() {
		t.Fatalf("%d serial numbers for %d rows", len(got), file.Len())
	}
	for _, c := range file.Columns {
		values, _ := file.Numbers(c)
		for _, v := range values {
			if math.IsNaN(v) || math.IsInf(v, 0) {
				t.Fatalf("column %s holds %g", c, v)
			}
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, seed := range []string{
		"Title\r\n\r\nTime,Load\r\n(s),(N)\r\n\"0.1\",\"1,234.5\"\r\nTotal,3\r\n",
		"sep=;\n\xd1\xe8\xeb\xe0, \xcd;\xd5\xee\xe4\n1 234,5;1e-3\n",
		"\xff\xfea\x00\t\x00b\x00\n\x001\x00\t\x002\x00",
		"serial\n=\"007\"\nA1\n\n# the end\n",
		"x (mm) F (N)\n1.0 2.0\n2.0 3.0\n",
	} {
		f.Add(seed)
	}
	f.Fuzz(checkAnyFile)
}

// FuzzSheet varies the sheet inside a sound archive; changing the archive's own
// bytes would never get past its checksums.
func FuzzSheet(f *testing.F) {
	book := workbook(f, func(*excelize.File) {})
	f.Add(`<row r="1"><c r="A1" t="s"><v>1</v></c><c t="inlineStr"><is><t>F</t></is></c></row>` +
		`<row r="3"><c r="A3" s="1"><v>7</v></c><c s="2"><f>A3</f><v>1.5</v></c></row>`)
	f.Fuzz(func(t *testing.T, rows string) { checkAnyFile(t, withRows(t, book, rows)) })
}

// FuzzNumber holds that a number, however written, is read right or refused.
func FuzzNumber(f *testing.F) {
	f.Add(1234.5, uint8(1), uint8(0))
	f.Add(-74.002, uint8(3), uint8(3))
	f.Fuzz(func(t *testing.T, value float64, decimals, style uint8) {
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return
		}
		marks := [][2]string{{".", ""}, {".", ","}, {",", ""}, {",", "."}, {",", " "}, {".", "'"}}[style%6]
		plain := strconv.FormatFloat(value, 'f', int(decimals%8), 64)
		whole, fraction, _ := strings.Cut(plain, ".")
		for at := len(whole) - 3; at > strings.Count(whole, "-"); at -= 3 {
			whole = whole[:at] + marks[1] + whole[at:]
		}
		written := strings.TrimSuffix(whole+marks[0]+fraction, marks[0])
		want, err := strconv.ParseFloat(plain, 64)
		must(t, err)
		text := "x;force\n1;" + written + "\n"
		if got, err := numbers(text, "force", table.Options{}); err != nil {
			wantError(t, err, "--decimal")
		} else if got[0] != want {
			t.Fatalf("%s was read as %g", written, got[0])
		}
		if got, err := numbers(text, "force", table.Options{Decimal: marks[0]}); err != nil || got[0] != want {
			t.Fatalf("%s with its mark given: got %v, %v", written, got, err)
		}
	})
}
