package curve_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/springbench/springbench/cmd/springbench/internal/importer/curve"
	"github.com/springbench/springbench/standards/spec"
)

// saved writes the test curve as rows of travel and force, each scaled.
func saved(perMM, perN float64, row func(travel, force string) string) string {
	var b strings.Builder
	for _, p := range sweep(0.02, 3.4, 2.2) {
		b.WriteString(
			row(strconv.FormatFloat(spec.Tidy(3.4-p.HeightMM)*perMM, 'f', 9, 64),
				strconv.FormatFloat(p.ForceN*perN, 'f', 9, 64)),
		)
	}
	return b.String()
}

func wantOneResult(t *testing.T, files map[string]string) {
	t.Helper()
	opts := curve.Options{FreeHeightMM: new(freeMM)}
	plain := load(t, "travel_mm,force_n\n"+saved(1, 1, func(x, f string) string { return x + "," + f + "\n" }), opts)
	wantForce(t, plain, testMM, trueForce(testMM), 0.001)
	want, _ := plain.ForceAt(testMM)
	for name, file := range files {
		t.Run(name, func(t *testing.T) { wantForce(t, load(t, file, opts), testMM, want, 1e-7) })
	}
}

func TestEverySavedFormGivesOneResult(t *testing.T) {
	encodings := map[string]encoding.Encoding{
		"UTF-8":       unicode.UTF8,
		"UTF-8 BOM":   unicode.UTF8BOM,
		"1251":        charmap.Windows1251,
		"Latin-1":     charmap.ISO8859_1,
		"UTF-16LE":    unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":    unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16 bare": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
	}
	heads := []string{
		"Travel (mm)|LOAD (N)\r\n",
		"Протокол № 7\r\n\r\nХОД|сила\r\nмм|Н\r\n",
		"Prüfung 7|\r\nweg|Prüfkraft\r\n[mm]|[N]\r\n|\r\n",
	}
	files := map[string]string{}
	for _, delimiter := range []string{",", ";", "\t"} {
		for _, marks := range [][2]string{{".", ""}, {",", ""}, {",", " "}, {".", "\u00a0"}} {
			cell := func(number string) string {
				whole, fraction, _ := strings.Cut(number, ".")
				if len(whole) > 3 {
					whole = whole[:1] + marks[1] + whole[1:]
				}
				if marks[0] == delimiter {
					return `"` + whole + marks[0] + fraction + `"`
				}
				return whole + marks[0] + fraction
			}
			body := saved(1, 1, func(x, f string) string { return cell(x) + "|" + cell(f) + "\r\n" })
			for i, head := range heads {
				for name, enc := range encodings {
					// A code page cannot hold the other alphabet.
					if file, err := enc.NewEncoder().String(strings.ReplaceAll(head+body, "|", delimiter)); err == nil {
						files[fmt.Sprintf("%s %q %q %d", name, delimiter, marks, i)] = file
					}
				}
			}
		}
	}
	if len(files) != 228 {
		t.Errorf("%d forms, want 228", len(files))
	}
	files["XLSX"] = savedWorkbook(t)
	wantOneResult(t, files)
}

func savedWorkbook(t *testing.T) string {
	t.Helper()
	book := excelize.NewFile()
	err := book.SetSheetRow("Sheet1", "B2", &[]string{"Перемещение, мм", "Усилие, Н"})
	for i, p := range sweep(0.02, 3.4, 2.2) {
		err = errors.Join(err, book.SetSheetRow("Sheet1", fmt.Sprint("B", i+3), &[]float64{3.4 - p.HeightMM, p.ForceN}))
	}
	var file strings.Builder
	if err := errors.Join(err, book.Write(&file)); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func TestEveryMakersLayoutGivesOneResult(t *testing.T) {
	const perLbf, perKgf = 1 / 4.4482216152605, 1 / 9.80665
	rows := func(format string) func(x, f string) string {
		return func(x, f string) string { return fmt.Sprintf(format, x, f) }
	}
	wantOneResult(t, map[string]string{
		"Instron": "Specimen label,\"A1\"\r\nRate,1.0,mm/min\r\nOperator,Lee\r\nLength,3.2,mm\r\n\r\n" +
			"Time,Extension,Load\r\n(sec),(mm),(kN)\r\n" +
			saved(-1, -0.001, rows("\"0.1\",\"%s\",\"%s\"\r\n")),
		"Zwick": "\"Probe\"\t\"17\"\n\"Vorkraft\"\t0.2\t\"N\"\n" +
			"\"Prüfzeit\"\t\"Standardweg\"\t\"Standardkraft\"\t\"Dehnung\"\n\"s\"\t\"µm\"\t\"N\"\t\"%\"\n" +
			saved(1000, 1, rows("1\t%s\t%s\t0\n")),
		"Mark-10": "Units\tlbF\nSpeed\t2\n\nReading\tDistance [in]\tLoad [lbF]\tTime [s]\n" + saved(-1/25.4, perLbf,
			rows("1\t%s\t%s\t0.1\n")),
		"Mecmesin": "Time (s)\tLoad (gf)\tDisplacement (mm)\r\n" + strings.ReplaceAll(
			saved(1, 1000*perKgf, rows("0\t%[2]s\t%[1]s\r\n")), ".", ","),
		"MTS": "MTS793|MPT|ENU|1|2|.|/|:|1|0|0|A\n\nData Acquisition\t\t\tTime:\t12.5\tSec\t1/2/2020 10:00:00\n" +
			"Time\tAxial Displacement\tAxial Force\nSec\tmm\tkgf\n" +
			saved(-1, -perKgf, rows("0\t%s\t%s\n")),
	})
}

// The exports belong to their authors and are kept outside the repository. They
// are not of springs. Each peak is the largest entry of the file's force column.
func TestRealExportsGiveTheirPeak(t *testing.T) {
	for name, peakN := range map[string]float64{
		"mecmesin_multitest.txt": 12 * 9.80665e-3, "zwick_style_tension_first1500.txt": 56.8739,
	} {
		path := filepath.Join("..", "..", "..", "..", "..", "..", "shared", "data", "exports", name)
		text, err := os.ReadFile(path)
		if errors.Is(err, fs.ErrNotExist) {
			t.Skipf("the export %s is not in ../shared/data", name)
		}
		if err != nil {
			t.Fatal(err)
		}
		c := load(t, string(text), curve.Options{FreeHeightMM: new(freeMM)})
		t.Log(c.Assumptions)
		near(t, name, c.PeakForceN, peakN, 1e-9)
	}
}
