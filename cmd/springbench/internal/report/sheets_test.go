package report_test

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
	"github.com/springbench/springbench/cmd/springbench/internal/report"
)

func TestSheetsEqualTheRecords(t *testing.T) {
	l := newLab(t)
	l.eventful("=1+1")
	english, russian, kgf := l.csv("=1+1", report.Options{}, ','), l.csv("=1+1", report.Options{Lang: "ru"}, ';'),
		l.csv("=1+1", report.Options{Kgf: true}, ',')
	book := l.workbook("=1+1", report.Options{})
	checks, springs := byHeading(l.sheet(book, "Checks")), byHeading(l.sheet(book, "Springs"))
	compared := 0
	l.must(l.db.EachSpring("=1+1", func(r *acceptance.SpringRecord) error {
		wide := springs[slices.IndexFunc(springs, func(got row) bool { return got["Record"] == r.ID })]
		if r.ForceN != nil && wide["Working force, N"] != fmt.Sprint(*r.ForceN) || wide["Serial"] != r.Serial ||
			wide["Simulated"] != "yes" {
			t.Errorf("spring %s is %v", r.Serial, wide)
		}
		for _, result := range slices.Concat(r.Checks, r.Readings) {
			at := slices.IndexFunc(english, func(got row) bool {
				return got["record_id"] == r.ID && got["check"] == result.Name
			})
			value, uncertainty := fmt.Sprint(*result.Value), fmt.Sprint(result.Uncertainty)
			if got := english[at]; got["value"] != value || got["uncertainty"] != uncertainty ||
				got["verdict"] != string(r.Verdict) || got["simulated"] != "1" {
				t.Errorf("%s of %s is %v", result.Name, r.Serial, got)
			}
			if got := russian[at]["value"]; got != strings.Replace(value, ".", ",", 1) {
				t.Errorf("%s in Russian is %s", value, got)
			}
			perUnit := map[string]float64{"kgf": 9.80665, "mm": 1}[kgf[at]["unit"]]
			if got, _ := strconv.ParseFloat(kgf[at]["value"], 64); math.Abs(got*perUnit-*result.Value) > 1e-6 {
				t.Errorf("%s is %v", value, kgf[at])
			}
			if !slices.ContainsFunc(checks, func(got row) bool {
				return got["Serial"] == r.Serial && got["Value"] == value && got["Uncertainty (k = 2)"] == uncertainty
			}) {
				t.Errorf("the workbook lacks %s of %s", result.Name, r.Serial)
			}
			compared++
		}
		return nil
	}))
	var standings []string
	for _, got := range springs {
		standings = append(standings, got["Standing"])
	}
	if want := "[current superseded current aborted current current]"; fmt.Sprint(standings) != want || compared < 15 {
		t.Errorf("%d values compared; standings %v, want %s", compared, standings, want)
	}
	l.wantAll(fmt.Sprint(l.sheet(book, "Batch")), "SIMULATED", "Batch =1+1", "@maker,-2+3")
	wantNoFormula(l, book)

	for _, got := range slices.Concat(english, russian) {
		if got["batch"] != "'=1+1" || got["attempt"] == "2" && got["retest_reason"] != "'+seated badly" ||
			got["serial"] == "=1+1" {
			t.Errorf("a formula could start in %v", got)
		}
	}
}

// wantNoFormula also wants the values of the checks to be numbers, and the serials text.
func wantNoFormula(l lab, book *excelize.File) {
	for _, name := range book.GetSheetList() {
		for y, line := range l.sheet(book, name) {
			for x := range line {
				cell, _ := excelize.CoordinatesToCellName(x+1, y+1)
				if formula, err := book.GetCellFormula(name, cell); formula != "" || err != nil {
					l.Errorf("%s!%s is the formula %q, %v", name, cell, formula, err)
				}
			}
		}
	}
	for cell, want := range map[string]excelize.CellType{
		"B2": excelize.CellTypeInlineString, "I2": excelize.CellTypeUnset,
	} {
		if got, err := book.GetCellType("Checks", cell); got != want || err != nil {
			l.Errorf("%s is of type %v, %v", cell, got, err)
		}
	}
}

// A heading that its catalogue lacks would show as its id.
func TestEveryHeadingIsWorded(t *testing.T) {
	l := newLab(t)
	l.enter("B", forcePlan, serials(1), 0)
	for _, lang := range i18n.Languages() {
		book := l.workbook("B", report.Options{Lang: string(lang)})
		for _, name := range book.GetSheetList() {
			if text := fmt.Sprint(name, l.sheet(book, name)); strings.Contains(text, "report.") {
				t.Errorf("a sheet in %s holds %s", lang, text)
			}
		}
	}
}

func TestCSVColumnsAreAPromise(t *testing.T) {
	const want = "\uFEFFbatch,serial,attempt,standing,verdict,simulated,imported,check,value,uncertainty," +
		"unit,nominal,min,max,check_verdict,at_height_mm,to_height_mm,at_force_n,manual,clause,reason,retest_reason," +
		"broken,held_s,cycles,ambient_c,time_utc,operator,bench,designation,decision_rule,disposition,record_id"
	l := newLab(t)
	l.enter("B", forcePlan, []string{"a,=1+1;@b"}, 0)
	got := string(l.write("B", report.Options{Format: report.CSV}))
	if !strings.HasPrefix(got, want) {
		t.Errorf("the file starts %.400q", got)
	}
	l.wantAll(got, "\r\nB,\"a,'=1+1;'@b\",1,current,pass,0,0,working_force,3383,", ",clause 1.3,")
}
