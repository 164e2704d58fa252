package study_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/springbench/springbench/acceptance/stats"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/study"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
)

func TestOnlyReadingsEnterAGaugeStudy(t *testing.T) {
	form := func(mean, spread string) string {
		return "Appraiser,Trial,1,2,3|A,1,204.4,210.3,214.9|,2,204.4,208.9,213.9|," + mean + ",204.4,209.6,214.4|," +
			spread + ",0,1.4,1|B,1,205.6,210.7,215.2|,2,205.1,209.7,214.9|," + mean + ",205.35,210.2,215.05|," +
			spread + ",0.5,1,0.3"
	}
	for _, text := range []string{
		form("Average", "R"), form("Ka", "Vv"), form("", ""),
		"Part,Trial,Max,Kim|1,1,204.4,205.6|1,2,204.4,205.1|2,1,210.3,210.7|2,2,208.9,209.7|" +
			"3,1,214.9,215.2|3,2,213.9,214.9",
		"Part,Trial,Reference,Lee,Kim|1,1,205,204.4,205.6|1,2,205,204.4,205.1|2,1,210,210.3,210.7|" +
			"2,2,210,208.9,209.7|3,1,215,214.9,215.2|3,2,215,213.9,214.9",
		",Lee,,,Kim,,|Part,1,2,Ka,1,2,Ka|1,204.4,204.4,204.4,205.6,205.1,205.35|" +
			"2,210.3,208.9,209.6,210.7,209.7,210.2|3,214.9,213.9,214.4,215.2,214.9,215.05",
	} {
		sheet, err := read(text, table.Options{})
		if err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		readings, _, readErr := study.Readings(sheet, study.GaugeOptions{})
		g, err := stats.GaugeRR(readings)
		if got := fmt.Sprintf("%d %d %d %.2f", g.Parts, g.Operators, g.Trials, g.GRR.StudyPct); got != "3 2 2 14.24" {
			t.Errorf("%s: got %s, %v, %v", text, got, readErr, err)
		}
	}
}

func TestSummariesAreKnownByTheSheetsStructure(t *testing.T) {
	named := "No,Name,Force|" + strings.ReplaceAll(six, ",", ",spring,")
	for text, asks := range map[string]bool{
		named + "|7,Mean,2763.15|8,SD,31.3": false,
		named + "|7,USL,3044|8,LSL,2490":    false,
		"Lot,Force|A,2741.5|A,2790.2|A,2755.8|A yht,8287.5|" +
			"B,2718.4|B,2769.9|B,2803.1|B yht,8291.4|Kaikki,16578.9": false,
		"Subgroup,Force|1,2741.5|1,2790.2|1,2755.8|1 Average,2762.5|" +
			"2,2718.4|2,2769.9|2,2803.1|2 Average,2763.8": false,
		"Force|" + bare + "||2718.4|2803.1":                                                              false,
		"No,Force,No,Force|1,2741.5,4,2718.4|2,2790.2,5,2769.9|3,2755.8,6,2803.1":                        false,
		"No,Force|" + six + "|7,2763.15|8,31.3":                                                          true,
		"Force|" + bare + "|2718.4|2803.1":                                                               true,
		"Lot,Force|A,2741.5|A,2790.2|A,2755.8|Ka,2762.5|B,2718.4|B,2769.9|B,2803.1|,2763.8|Mean,2763.15": true,
		"No,Force|,3044|,2490|" + six:                                                                    true,
		"Part,Force|a," + strings.ReplaceAll(bare, "|", "|a,") + "|Yläraja,3044|Alaraja,2490":            true,
	} {
		s, err := subgroups(text, table.Options{}, study.SubgroupOptions{})
		if asks {
			wantError(t, text, err, "--odd-rows")
			s, err = subgroups(text, table.Options{OddRows: "skip"}, study.SubgroupOptions{})
		}
		got := slices.Concat(s.Subgroups...)
		if err != nil || !slices.Equal(got, []float64{2741.5, 2790.2, 2755.8, 2718.4, 2769.9, 2803.1}) ||
			len(s.Subgroups) != 6 && !strings.HasPrefix(text, "Subgroup") {
			t.Errorf("%s: got %v, %v", text, s.Subgroups, err)
		}
	}
}

func TestRepeatsOfOneSpringAreNoSubgroup(t *testing.T) {
	const rows = "|1,2741.5,2739.5|2,2790.2,2788.1|3,2755.8,2753.9|4,2718.4,2716.4"
	for _, text := range []string{
		"Serial,Force 1,Force 2" + rows, "No,Force 1,Force 2" + rows,
		"Lot,Serial,Force 1,Force 2" + strings.ReplaceAll(rows, "|", "|L1,"),
	} {
		_, err := subgroups(text, table.Options{}, study.SubgroupOptions{})
		wantError(t, text, err, "--value")
		for _, answer := range []study.SubgroupOptions{{Value: "Force 2"}, {In: "rows"}} {
			if s, err := subgroups(text, table.Options{}, answer); err != nil || len(s.Subgroups) != 4 {
				t.Errorf("%s with %+v: got %v, %v", text, answer, s.Subgroups, err)
			}
		}
	}
}

func TestMarksAreReadByTheirColumn(t *testing.T) {
	for text, opts := range map[string]study.LifeOptions{
		"Cycles,Status|410,NOK|880,NOK|2000,OK": {},
		"Cycles,Status|410,x|880,x|2000,":       {Failed: "Status"},
		"Cycles,Run-out|410,|880,|2000,x":       {},
		"Cycles,Censored|410,F|880,F|2000,T":    {},
		"Cycles,Failed|410,T|880,T|2000,F":      {},
	} {
		if got, err := lives(text, opts); err != nil || got != "[{ [{410 true} {880 true} {2000 false}]}]" {
			t.Errorf("%s: got %s, %v", text, got, err)
		}
	}
	const remarks = "Cycles,Remark|410,crack at coil 2|880,broke and was removed|2000,"
	for _, remark := range []string{"run-out", "stopped with no failure"} {
		_, err := lives(remarks+remark, study.LifeOptions{AllFailed: true})
		wantError(t, remark, err, "line 4")
	}
	_, err := lives("Cycles,Status|410,F|880,F|2000,T", study.LifeOptions{})
	wantError(t, "true or false", err, "--run-out")
}
