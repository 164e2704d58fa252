package report_test

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/report"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
)

func TestFileNamesAreSafeAndDistinct(t *testing.T) {
	safe, seen := regexp.MustCompile(`^batch-[\w-]{1,70}\.pdf$`), map[string]bool{}
	for _, batch := range []string{
		"x", "../x", `..\x`, script, "=1+1", "1-1", "CON", "a\"\r\nb", "Партия", "Плавка", strings.Repeat("a", 100),
		strings.Repeat("a", 99),
	} {
		name := report.FileName(batch, report.PDF)
		if !safe.MatchString(name) || seen[name] {
			t.Errorf("%q gives %q", batch, name)
		}
		seen[name] = true
	}
	if got := report.FileName("B-17", report.XLSX); got != "batch-B-17.xlsx" {
		t.Errorf("a plain name gives %q", got)
	}
}

// chart parses an SVG, and gives its texts and the number of its bars and dots.
func (l lab) chart(batch string, kind report.ChartKind, lang string) (texts string, shapes int) {
	l.Helper()
	var out bytes.Buffer
	l.must(report.Chart(&out, l.db, batch, kind, lang))
	var svg struct {
		Texts    []string   `xml:"text"`
		Polygons []struct{} `xml:"polygon"`
	}
	l.must(xml.Unmarshal(out.Bytes(), &svg))
	if bad := regexp.MustCompile(`NaN|Inf|<script`).Find(out.Bytes()); bad != nil {
		l.Errorf("the %s chart holds %s", kind, bad)
	}
	return strings.Join(svg.Texts, "|"), len(svg.Polygons)
}

func TestCharts(t *testing.T) {
	l := newLab(t)
	l.enter("B", "[custom]\nkind = \"compression\"\nfree_height_mm = 60\nsolid_height_mm = 20\n"+
		"[[custom.point]]\nname = \""+script+"\"\nheight_mm = 40\nnominal = 200\ntolerance_pct = 5", serials(30), 0)
	texts, _ := l.chart("B", report.Histogram, "ru")
	l.wantAll(texts, script+", Н", "n = 30", "допуск", "|190|", "|210|")
	if texts, dots := l.chart("B", report.Control, "en"); dots != 30 || !strings.Contains(texts, "limits ±3σ") {
		t.Errorf("%d dots, and %q", dots, texts)
	}

	scenario := "[[spring]]\n"
	for _, cycles := range []int{10, 20, 25} {
		scenario += fmt.Sprintf("[[spring]]\nbreaks_after_cycles = %d\n", cycles)
	}
	l.simulate(1, "F", strings.Replace(forcePlan, "force", "fatigue", 1)+"cycles = 30", scenario)
	texts, _ = l.chart("F", report.Weibull, "en")
	l.wantAll(texts, "failures: 3 of 4", "β = ")
	l.wantAll(strings.Join(l.pages("F", report.Options{}), " "), "Weibull plot", "failures: 3 of 4")

	l.enter("one", forcePlan, serials(1), 0)
	for _, c := range []struct {
		batch string
		kind  report.ChartKind
		want  error
	}{
		{"B", report.Weibull, report.ErrNoChart}, {"one", report.Histogram, report.ErrNoChart},
		{"one", report.Control, report.ErrNoChart}, {"none", report.Control, store.ErrNotFound},
	} {
		var out bytes.Buffer
		if err := report.Chart(&out, l.db, c.batch, c.kind, "en"); !errors.Is(err, c.want) || out.Len() > 0 {
			t.Errorf("%s of %s: %v, and %d bytes", c.kind, c.batch, err, out.Len())
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestAFailedWriteIsReported(t *testing.T) {
	l := newLab(t)
	l.enter("B", forcePlan, serials(3), 0)
	for _, format := range []report.Format{report.PDF, report.XLSX, report.CSV} {
		if report.Write(fullDisk{}, l.db, "B", report.Options{Format: format}) == nil {
			t.Errorf("%s hides the error", format)
		}
	}
	if report.Chart(fullDisk{}, l.db, "B", report.Histogram, "") == nil {
		t.Error("the chart hides the error")
	}
}

func TestTheCommand(t *testing.T) {
	l, dir := newLab(t), t.TempDir()
	l.enter("../x", forcePlan, serials(2), 0)
	path := filepath.Join(dir, "out.PDF")
	var line struct {
		Type, File, Format string
		Bytes              int
	}
	l.must(json.Unmarshal([]byte(l.command(0, "report", "../x", "--out", path, "--json")), &line))
	first, err := os.ReadFile(path)
	l.must(err)
	if line.Type != "report" || line.File != path || line.Format != "pdf" || line.Bytes != len(first) ||
		!bytes.HasPrefix(first, []byte("%PDF")) {
		t.Errorf("the line is %+v, and the file has %d bytes", line, len(first))
	}

	l.wantAll(l.command(2, "report", "../x"), ".pdf, .xlsx or .csv")
	l.wantAll(l.command(2, "report", "../x", "--out", filepath.Join(dir, "out.doc")), ".pdf, .xlsx or .csv")
	l.wantAll(l.command(2, "report", "../x", "--out", path, "--lang", "de"), "en or ru")
	l.wantAll(l.command(2, "report", "other", "--out", path), "not found")
	l.wantAll(l.command(2, "report", "../x", "--out", filepath.Join(dir, "none", "out.csv")), "folder that exists")

	// A result whose calibration is gone fails the report after its draft has been opened.
	orphan := &acceptance.SpringRecord{
		Header: acceptance.Header{Type: acceptance.TypeSpring, Batch: "../x"}, Calibrations: []string{"gone"},
	}
	_, err = l.db.Add(store.Author{}, orphan)
	l.must(err)
	l.wantAll(l.command(3, "report", "../x", "--out", path), "calibration gone")
	after, err := os.ReadFile(path)
	l.must(err)
	if files, _ := os.ReadDir(dir); len(files) != 1 || !bytes.Equal(after, first) {
		t.Errorf("a failure changed the folder: %v", files)
	}
}
