package table_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// workbook has a title, then serial numbers 7 and 8 shown as 007 and 008, and
// their forces shown without decimals.
func workbook(t testing.TB, edit func(*excelize.File)) string {
	t.Helper()
	book := excelize.NewFile()
	must(t, book.SetCellStr("Sheet1", "B1", "Партия 17"))
	must(t, book.SetSheetRow("Sheet1", "B3", &[]string{"Серийный номер", "Сила, Н"}))
	must(t, book.SetSheetRow("Sheet1", "B4", &[]float64{7, 1.234}))
	must(t, book.SetSheetRow("Sheet1", "B6", &[]float64{8, 2765}))
	format(t, book, "B", "000")
	format(t, book, "C", "#,##0")
	edit(book)
	file, err := book.WriteToBuffer()
	must(t, err)
	return file.String()
}

func format(t testing.TB, book *excelize.File, column, code string) {
	t.Helper()
	style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &code})
	must(t, err)
	must(t, book.SetCellStyle("Sheet1", column+"4", column+"6", style))
}

func TestWorkbookGivesStoredNumbersAndShownText(t *testing.T) {
	file := workbook(t, func(book *excelize.File) {
		_, err := book.NewSheet("Empty")
		must(t, err)
	})
	for _, opts := range []table.Options{{}, {Decimal: "comma"}} {
		if got, err := numbers(file, "сила", opts); err != nil || !slices.Equal(got, []float64{1.234, 2765}) {
			t.Errorf("%+v: got %v, %v", opts, got, err)
		}
	}
	if got, err := serials(file); err != nil || !slices.Equal(got, []string{"007", "008"}) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestTwoFilledSheetsNeedAChoice(t *testing.T) {
	file := workbook(t, func(book *excelize.File) {
		_, err := book.NewSheet("Retest")
		must(t, err)
		must(t, book.SetSheetCol("Retest", "A1", &[]string{"Сила", "12,5"}))
	})
	_, err := read(file, table.Options{})
	wantError(t, err, "--sheet", `"Retest"`)
	for _, sheet := range []string{"retest", "2"} {
		if got, err := numbers(file, "сила", table.Options{Sheet: sheet}); err != nil || got[0] != 12.5 {
			t.Errorf("sheet %s: got %v, %v", sheet, got, err)
		}
	}
}

func TestNumberTurnedIntoADateIsRefused(t *testing.T) {
	file := workbook(t, func(book *excelize.File) {
		must(t, book.SetCellInt("Sheet1", "C4", 45778))
		format(t, book, "C", "dd.mmm")
	})
	_, err := numbers(file, "сила", table.Options{})
	wantError(t, err, "line 4", "date")
}

// withRows replaces the XML of a workbook's rows.
func withRows(t testing.TB, book, rows string) string {
	t.Helper()
	const sheet = "xl/worksheets/sheet1.xml"
	parts, err := zip.NewReader(strings.NewReader(book), int64(len(book)))
	must(t, err)
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for _, part := range parts.File {
		if part.Name != sheet {
			must(t, archive.Copy(part))
		}
	}
	w, err := archive.CreateHeader(&zip.FileHeader{Name: sheet, Method: zip.Deflate})
	must(t, err)
	_, err = io.WriteString(w, "<worksheet><sheetData>"+rows+"</sheetData></worksheet>")
	must(t, err)
	must(t, archive.Close())
	return file.String()
}

func TestDamagedSheetIsNotReadInPart(t *testing.T) {
	const row = "<row><c><v>1</v></c></row>"
	book := workbook(t, func(*excelize.File) {})
	if got, err := numbers(withRows(t, book, row+row+row), "1", table.Options{}); len(got) != 3 {
		t.Fatalf("the sound sheet gave %v, %v", got, err)
	}
	_, err := read(withRows(t, book, row+row+"<<"+row), table.Options{})
	wantError(t, err, "not a readable XLSX")
}

func TestWorkbookBombIsRefusedUnopened(t *testing.T) {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	_, err := archive.CreateRaw(
		&zip.FileHeader{
			Name:               "xl/sharedStrings.xml",
			Method:             zip.Deflate,
			UncompressedSize64: table.MaxUnpackedBytes + 1,
		},
	)
	must(t, err)
	must(t, archive.Close())
	_, err = read(file.String(), table.Options{})
	wantError(t, err, "unpacks to more than")
}

// formattedRows is a sheet whose borders run down to the given row, with a last force in that row.
func formattedRows(t testing.TB, last int) string {
	t.Helper()
	var rows strings.Builder
	rows.WriteString(`<row r="1"><c r="A1" t="inlineStr"><is><t>force</t></is></c></row>`)
	for r := 2; r <= last; r++ {
		value := "/>"
		if r == 2 || r == last-1 {
			value = fmt.Sprintf("><v>%d</v></c>", r)
		}
		fmt.Fprintf(&rows, `<row r="%d" spans="1:3"><c r="A%[1]d" s="1"%s`, r, value)
		fmt.Fprintf(&rows, `<c r="B%d" s="1"/><c r="C%[1]d" s="1"/></row>`, r)
	}
	return withRows(t, workbook(t, func(*excelize.File) {}), rows.String())
}

func TestEmptyFormattedRowsArePassedOverAndNoOthers(t *testing.T) {
	file, err := read(formattedRows(t, 30_000), table.Options{})
	must(t, err)
	got, err := file.Numbers(file.Columns[0])
	if err != nil || !slices.Equal(got, []float64{2, 29_999}) || file.Line(1) != 29_999 {
		t.Errorf("got %v, %v", got, err)
	}
}

func BenchmarkMillionEmptyRows(b *testing.B) {
	book := formattedRows(b, 1_048_576)
	for b.Loop() {
		if got, err := numbers(book, "force", table.Options{}); len(got) != 2 {
			b.Fatal(got, err)
		}
	}
}
