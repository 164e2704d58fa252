package report_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/report"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/standards"
)

func TestAThousandSpringsPaginate(t *testing.T) {
	l, all := newLab(t), serials(1000)
	l.enter("П-17", forcePlan, all, 0)
	pages := l.pages("П-17", report.Options{Lang: "ru"})
	if len(pages) < 15 || len(pages) > 30 {
		t.Errorf("%d pages", len(pages))
	}
	for i, page := range pages {
		l.wantAll(page, "партия П-17", fmt.Sprintf("Лист %d из %d", i+1, len(pages)))
		if strings.Contains(page, "Ж0") {
			l.wantAll(page, "Пружина Сила при рабочей деформации, Н 3044,7 … 3721,3", "Заключение")
		}
	}
	text := strings.Join(pages, " ")
	for _, serial := range all {
		if count := strings.Count(text, serial); count != 1 {
			t.Fatalf("%s stands %d times", serial, count)
		}
	}
	l.wantAll(text, "ПАРТИЯ ПРИНЯТА", "Ж00000 3383,0 ± 6,8 3,2000 ± 0,0064 годна", "Дата консервации",
		"Штамп технического контроля", "Cpk")
	if strings.Contains(text, "СИМУЛЯТОР") || strings.Contains(text, "НЕ ЗАВЕРШЕНО") {
		t.Error("a real, finished batch is flagged")
	}
}

func TestTheCertificateTellsTheWholeStory(t *testing.T) {
	l := newLab(t)
	l.eventful(script)
	pages := l.pages(script, report.Options{})
	for _, page := range pages {
		// The watermark's letters come out one by one.
		if count := strings.Count(strings.ReplaceAll(page, " ", ""), "SIMULATED"); count < 2 {
			t.Errorf("a page lacks its flag or its watermark: %.200q", page)
		}
		l.wantAll(page, "batch "+script)
	}
	text := strings.Join(pages, " ")
	l.wantAll(text, "BATCH SORTED", "Springs: 4. Passed: 3. Not passed: 1.", "60С2А", "3 / 4", "simple acceptance",
		"simulated references",
		"says nothing of: setting", "working force is 3", "; acceptance rules ", "standards "+standards.TablesVersion(),
		"Force curves", "Histogram", "=1+1 3", "[U+5F39][U+1F600]{nb}",
		script+" (1) ▲", "Superseded", script+" (2) ▲", "FAIL Retest. Reason: +seated badly")
	_, tables, _ := strings.Cut(text, "Results by spring")
	results, aborted, _ := strings.Cut(tables, "Aborted runs")
	if strings.Count(results, "../x") != 1 || !strings.Contains(aborted, "../x") ||
		!strings.Contains(aborted, "stalled") {
		t.Errorf("the aborted run is not set apart: %q, then %q", results, aborted)
	}
	l.wantAll(strings.Join(l.pages(script, report.Options{Lang: "ru", Kgf: true}), " "), "310,47 … 379,47", "кгс",
		"БРАК", "выше предела")
}

func TestSettingRulingsAndFatigueAreShown(t *testing.T) {
	l := newLab(t)
	l.simulate(1, "B", strings.Replace(forcePlan, "force", "setting",
		1)+"where = \"fixture\"\n[[step]]\nkind = \"fatigue\"\ncycles = 40\nsample = { size = 1 }",
		"[[spring]]\nbreaks_after_hold_s = 10\n[[spring]]\n[[spring]]\n")
	l.wantAll(strings.Join(l.pages("B", report.Options{}), " "),
		"twice as much again (clause 3.7)", "Random sample 1 for fatigue test", "in a fixture 24 h", "fatigue test 40 ",
		"intact", "too small to prove")
}

func TestAPendingBatchIsNotFinal(t *testing.T) {
	l := newLab(t)
	for untested := 1; untested <= 2; untested++ {
		batch := fmt.Sprint("B", untested)
		l.enter(batch, forcePlan, serials(2), untested)
		for _, page := range l.pages(batch, report.Options{}) {
			l.wantAll(page, "NOT FINAL")
		}
		l.wantAll(fmt.Sprint(l.sheet(l.workbook(batch, report.Options{}), "Batch")), "NOT FINAL",
			"Without a result Ж00001")
	}
}

func TestImportedResultsAreMarked(t *testing.T) {
	l, curve := newLab(t), "Height (mm),Force (N)\n"
	for i := range 135 {
		curve += fmt.Sprintf("%.2f,%d\n", 3.3-float64(i)/100, max(i-10, 0)*30)
	}
	l.command(0, "judge", "II-1-2-50x20x1.8x1.4 GOST 3057-90", l.file("A7.csv", curve), "--batch", "B", "--serial",
		"A7")
	l.wantAll(strings.Join(l.pages("B", report.Options{Lang: "ru"}), " "), "ИМПОРТИРОВАННЫЕ РЕЗУЛЬТАТЫ", "A7 3360",
		"Импортировано.", "Неопределённость сторонней машины")
	if got := l.csv("B", report.Options{}, ',')[0]; got["imported"] != "1" || got["uncertainty"] != "" {
		t.Errorf("the row is %v", got)
	}
}

func TestManyChecksAllFit(t *testing.T) {
	const checks = 18
	l, plan := newLab(t), "[custom]\nkind = \"compression\"\nfree_height_mm = 60\nsolid_height_mm = 20\n"
	for i := range checks {
		plan += fmt.Sprintf("[[custom.point]]\nheight_mm = %d\nnominal = %d\ntolerance_pct = 10\n", 50-i, 100+10*i)
	}
	l.enter("B", plan, serials(1), 0)
	_, text, _ := strings.Cut(strings.Join(l.pages("B", report.Options{}), " "), "Results by spring, part 1 of 5")
	for i := range checks {
		l.wantAll(text, fmt.Sprintf("Force at %d mm", 50-i), fmt.Sprintf("%d.00 ± 0.", 100+10*i))
	}
}

// enterOutcomes stores a batch of six, in which each spring has the outcome that is given for it.
func (l lab) enterOutcomes(planText string, outcome func(acceptance.Step, int) acceptance.Outcome) {
	l.Helper()
	plan, err := config.ParsePlan("plan.toml", []byte(planText), config.Choices{})
	l.must(err)
	service := batches.NewService(l.db, "bench-1")
	l.must(service.Open("inspector", acceptance.Order{Name: "B", Plan: plan, Serials: serials(6)}, nil))
	for i, serial := range serials(6) {
		tested := acceptance.Tested{Serial: serial, Outcome: outcome(plan.Steps[0], i)}
		l.must(service.Enter("inspector", "B", acceptance.Entry{Tested: &tested}))
	}
}

func TestLimitsThatShiftWithEachSpringStayInOneColumn(t *testing.T) {
	l := newLab(t)
	l.enterOutcomes("[custom]\nkind = \"compression\"\nfree_height_mm = 60\nsolid_height_mm = 20\n"+
		"[[custom.point]]\nforce_n = 200\nnominal = 40\nmin = 39\nmax = 41\n",
		func(step acceptance.Step, i int) acceptance.Outcome {
			check := step.Checks[0]
			check.FromOwnFreeHeight = true
			result := acceptance.Simple.Judge(check.Shifted(float64(i)), 40.5+float64(i), nil)
			return acceptance.Outcome{
				StepRecord: acceptance.StepRecord{Kind: step.Kind, Verdict: result.Verdict},
				Checks:     []acceptance.Result{result},
			}
		})
	text := strings.Join(l.pages("B", report.Options{}), " ")
	l.wantAll(text, "follow each spring's free height", "6 / 6", "Ж00005 45.5 44 … 46")
	if strings.Contains(text, "part 1") || strings.Contains(text, "Cpk") {
		t.Errorf("the certificate takes one spring's limits for those of all: %s", text)
	}
}

func TestAnUnknownStepAndAConfirmedHoldAreShown(t *testing.T) {
	l := newLab(t)
	l.enter("B", forcePlan, serials(1), 1)
	_, err := l.db.Add(store.Author{}, &acceptance.SpringRecord{
		Header: acceptance.Header{Type: acceptance.TypeSpring, Batch: "B"}, Serial: "Ж00000", Verdict: acceptance.Pass,
		Steps: []acceptance.StepRecord{
			{Kind: "rinsing", Verdict: acceptance.Pass, Cycles: 7},
			{Kind: "setting", Verdict: acceptance.Pass, HeldS: 43200, HeldConfirmedBy: "night shift"},
		},
	})
	l.must(err)
	l.wantAll(strings.Join(l.pages("B", report.Options{}), " "), "Other steps", "rinsing 7 pass",
		"It was confirmed by night shift.")
	l.wantAll(fmt.Sprint(l.sheet(l.workbook("B", report.Options{}), "Steps")), "rinsing", "night shift")
}
