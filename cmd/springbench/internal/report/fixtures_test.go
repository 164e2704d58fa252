package report_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/cli"
	"github.com/springbench/springbench/cmd/springbench/internal/report"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/config"
)

const forcePlan = "spring = \"II-1-2-50x20x1.8x1.4 GOST 3057-90\"\n[[step]]\nkind = \"force\"\n"

// lab is a data folder, which tests fill through the commands or through the service.
type lab struct {
	*testing.T
	db *store.Store
}

func newLab(t *testing.T) lab {
	t.Helper()
	db, err := store.Open(t.TempDir())
	l := lab{t, db}
	l.must(err)
	t.Cleanup(func() { l.must(db.Close()) })
	return l
}

func (l lab) must(err error) {
	l.Helper()
	if err != nil {
		l.Fatal(err)
	}
}

func (l lab) file(name, text string) string {
	path := filepath.Join(l.TempDir(), name)
	l.must(os.WriteFile(path, []byte(text), 0o600))
	return path
}

func (l lab) command(wantCode int, args ...string) string {
	l.Helper()
	var out, complaints bytes.Buffer
	if code := cli.Main(append(args, "--data", l.db.Dir()), strings.NewReader(""), &out,
		&complaints); code != wantCode {
		l.Fatalf("%q exits %d, want %d: %s%s", args, code, wantCode, &out, &complaints)
	}
	return out.String() + complaints.String()
}

func (l lab) simulate(wantCode int, batch, plan, scenario string, flags ...string) {
	l.Helper()
	l.command(wantCode, append([]string{"run", l.file("plan.toml", plan), "--scenario",
		l.file("scenario.toml", scenario), "--batch", batch, "--sim"}, flags...)...)
}

// enter stores a batch that is not simulated, with values that wave around nominal, and leaves the last springs
// untested.
func (l lab) enter(batch, planText string, serials []string, untested int) {
	l.Helper()
	plan, err := config.ParsePlan("plan.toml", []byte(planText), config.Choices{})
	l.must(err)
	service := batches.NewService(l.db, "bench-1")
	l.must(service.Open("inspector", acceptance.Order{Name: batch, Plan: plan, Serials: serials}, nil))
	var entries []acceptance.Entry
	for i, serial := range serials[:len(serials)-untested] {
		outcome := acceptance.Outcome{StepRecord: acceptance.StepRecord{Kind: "force"}}
		for _, check := range plan.Steps[0].Checks {
			value := check.Nominal * (1 + 0.03*math.Sin(float64(i*i)))
			outcome.Checks = append(outcome.Checks, plan.Rule.Judge(check, value, &bench.Budget{Noise: value / 1000}))
		}
		outcome.Verdict, outcome.Reason = acceptance.Worst(outcome.Checks)
		entries = append(entries, acceptance.Entry{Tested: &acceptance.Tested{Serial: serial, Outcome: outcome}})
	}
	l.must(service.Enter("inspector", batch, entries...))
}

func serials(count int) []string {
	list := make([]string, count)
	for i := range list {
		list[i] = fmt.Sprintf("Ж%05d", i)
	}
	return list
}

func (l lab) write(batch string, opts report.Options) []byte {
	l.Helper()
	var out bytes.Buffer
	l.must(report.Write(&out, l.db, batch, opts))
	return out.Bytes()
}

// pages gives the text of each page of a certificate, with single spaces.
func (l lab) pages(batch string, opts report.Options) []string {
	l.Helper()
	if _, err := exec.LookPath("pdftotext"); err != nil && os.Getenv("CI") != "true" {
		l.Skip("pdftotext is missing: install poppler-utils")
	}
	opts.Format = report.PDF
	var complaints bytes.Buffer
	cmd := exec.CommandContext(l.Context(), "pdftotext", "-raw", "-", "-")
	cmd.Stdin, cmd.Stderr = bytes.NewReader(l.write(batch, opts)), &complaints
	text, err := cmd.Output()
	if err != nil || complaints.Len() > 0 {
		l.Fatalf("pdftotext: %v: %s", err, &complaints)
	}
	pages := strings.Split(strings.TrimSuffix(string(text), "\f"), "\f")
	for i, page := range pages {
		pages[i] = strings.Join(strings.Fields(page), " ")
	}
	return pages
}

func (l lab) wantAll(text string, parts ...string) {
	l.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			l.Errorf("%q is missing from %.3000q", part, text)
		}
	}
}

// row is a sheet's row by its headings.
type row map[string]string

func byHeading(lines [][]string) []row {
	var rows []row
	for _, line := range lines[1:] {
		r := row{}
		for i, value := range line {
			r[lines[0][i]] = value
		}
		rows = append(rows, r)
	}
	return rows
}

func (l lab) csv(batch string, opts report.Options, separator rune) []row {
	l.Helper()
	opts.Format = report.CSV
	data, marked := bytes.CutPrefix(l.write(batch, opts), []byte("\uFEFF"))
	if !marked {
		l.Error("without a byte order mark Excel garbles Cyrillic")
	}
	reader := csv.NewReader(bytes.NewReader(data))
	reader.Comma = separator
	lines, err := reader.ReadAll()
	l.must(err)
	return byHeading(lines)
}

func (l lab) workbook(batch string, opts report.Options) *excelize.File {
	l.Helper()
	opts.Format = report.XLSX
	book, err := excelize.OpenReader(bytes.NewReader(l.write(batch, opts)))
	l.must(err)
	l.Cleanup(func() { l.must(book.Close()) })
	return book
}

func (l lab) sheet(book *excelize.File, name string) [][]string {
	l.Helper()
	lines, err := book.GetRows(name, excelize.Options{RawCellValue: true})
	l.must(err)
	return lines
}

const script = "<script>alert(1)</script>"

// eventful makes a sorted batch with a retest, an aborted run, and serials that could be taken for something else.
func (l lab) eventful(batch string) {
	l.Helper()
	l.simulate(3, batch, forcePlan, `
[[spring]]
serial = "=1+1"
[[spring]]
serial = "`+script+`"
strength_pct = 115
[[spring]]
serial = "../x"
strength_pct = 97
[[spring]]
serial = "弹😀{nb}"
strength_pct = 103
[[fault]]
kind = "stall"
spring = "../x"
at_force_n = 1500`, "--steel", "60С2А", "--maker", "@maker,-2+3")
	l.command(0, "release", "--sim")
	l.command(1, "resume", batch, "--sim")
	l.command(4, "batch", "retest", batch, script, "--reason", "+seated badly")
	l.command(1, "resume", batch, "--sim")
}
