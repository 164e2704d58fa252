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

// read takes a sheet with a bar between its lines.
func read(text string, opts table.Options) (*table.Table, error) {
	return table.Read("f.csv", strings.NewReader(strings.ReplaceAll(text, "|", "\n")), opts)
}

func subgroups(text string, file table.Options, opts study.SubgroupOptions) (study.Series, error) {
	t, err := read(text, file)
	if err != nil {
		return study.Series{}, err
	}
	return study.Subgroups(t, opts)
}

func wantError(t *testing.T, name string, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("%s: got %v, want an error with %q", name, err, part)
	}
}

// six has a mean of 2763.15, a standard deviation of 31.3 and a range of 84.7.
const six = "1,2741.5|2,2790.2|3,2755.8|4,2718.4|5,2769.9|6,2803.1"

const bare = "2741.5|2790.2|2755.8|2718.4|2769.9|2803.1"

func german(text string) string { return strings.NewReplacer(",", ";", ".", ",").Replace(text) }

func TestSummariesAndLimitsAreNamedAndNotCounted(t *testing.T) {
	for _, c := range [][2]string{
		{"No,Force|" + six + "|Mean value,2763.15|Std. dev.,31.3|Upper spec limit,3044", "Upper spec limit"},
		{"No,Force|" + six + "|Moyenne,2763.2|Écart type,31.3|Étendue,84.7", "Moyenne"},
		{"No,Force|" + six + "|x̄,2763.2|s,31.3|R,84.7|n,6|+3s,2857", `"+3s"`},
		{"No,Force|" + six + "|,2763.15|,31.3", "31.3"},
		{"No,Force|" + six + "||Drawing,2767", "Drawing"},
		{"No,Force|" + six + "|Mean,2763.15|Checked by Lee", "Checked"},
		{"No,Force|Drawing,2767|Upper limit,3044|Lower limit,2490|" + six, "Drawing"},
		{german("Nr,Kraft|OSG,3044|USG,2490|" + six + "|Spannweite,84.7"), "OSG"},
		{german("№,Сила|Верхняя граница,3044|" + six + "|Ср знач,2763.2|СКО,31.3"), "Верхняя"},
		{german("№,Сила|1,2|" + six), "only numbers the columns"},
		{"Force|" + bare + "||2763.15|31.3", "2763.15"},
		{"F2|" + bare, "Line 1 is taken for the headings"},
		{"Force 2, N|" + bare, "Rows used: 6."},
		{"Serial,Force|A" + strings.ReplaceAll(six, "|", "|A") + "|Promedio,2763.15", "Promedio"},
		{"No,Force|" + strings.Replace(six, "|4", "|Mean,2762.5|4", 1), "Mean"},
		{"Force,No|" + strings.ReplaceAll(bare, "|", ",7|") + ",7|2763.15,Mean|31.3,Streubreite", "Streubreite"},
		{"No,Force,Note|" + six + ",max", `"Note"`},
		{"No,Force,USL,LSL|" + strings.ReplaceAll(six, "|", ",3044,2490|"), `"USL", "LSL"`},
		{"Operator,Force|Max," + strings.ReplaceAll(bare, "|", "|Max,"), `"Operator"`},
		{"No   Peak force   Ok|" + strings.NewReplacer(",", "  ", "|", "  yes|").Replace(six) +
			"  yes|Mean 2763", "Mean"},
	} {
		text, named := c[0], c[1]
		s, err := subgroups(text, table.Options{}, study.SubgroupOptions{})
		got := slices.Concat(s.Subgroups...)
		if err != nil || !slices.Equal(got, []float64{2741.5, 2790.2, 2755.8, 2718.4, 2769.9, 2803.1}) ||
			!strings.Contains(fmt.Sprint(s.Notes), named) {
			t.Errorf("%s: got %v, %v, %v", text, got, s.Notes, err)
		}
	}
}

func TestAnOddRowIsAskedAbout(t *testing.T) {
	for _, text := range []string{
		"No,Force|" + six + "|again,2400",
		"No,Force|Drawing,2767|" + six,
		"No,Force|" + strings.Replace(six, "|4", "|Moyenne,2762.5|4", 1),
		"Force|" + bare + "|2763.15",
		"Force,Note|" + strings.ReplaceAll(bare, "|", ",|") + ",|3044,USL",
		"40|" + bare,
		"Force|" + bare + "||3044",
	} {
		_, err := subgroups(text, table.Options{}, study.SubgroupOptions{})
		wantError(t, text, err, "--odd-rows")
		for answer, values := range map[string]int{"skip": 6, "keep": 7} {
			s, err := subgroups(text, table.Options{OddRows: answer}, study.SubgroupOptions{})
			if err != nil || len(s.Subgroups) != values {
				t.Errorf("%s with %s: got %v, %v", text, answer, s.Subgroups, err)
			}
		}
	}
}

func TestABadFirstValueIsNoHeading(t *testing.T) {
	for _, bad := range []string{"NaN", "n/a", "#DIV/0!", "２７４１．５", "2741.5x"} {
		for _, heading := range []string{"F2 (N)", "Weight"} {
			_, err := subgroups(heading+"|"+bad+"|"+bare, table.Options{}, study.SubgroupOptions{})
			wantError(t, heading+" above "+bad, err, "line 2")
		}
	}
}

func TestPartsNamedLikeLimitsAreNotDropped(t *testing.T) {
	const text = "Part,Operator,1,2|low,A,204.4,204.4|nominal,A,210.3,208.9|high,A,214.9,213.9"
	_, err := read(text, table.Options{})
	wantError(t, text, err, "--odd-rows")
	if sheet, err := read(text, table.Options{OddRows: "keep"}); err != nil || sheet.Len() != 3 {
		t.Errorf("got %+v, %v", sheet, err)
	}
}

func TestWideSheetsGiveTheirSubgroups(t *testing.T) {
	const rows = "20.1,20.4,19.9|20.3,20.0,20.6|19.8,20.2,20.1|20.5,19.7,20.0"
	const numbered = "1,20.1,20.4,19.9|2,20.3,20.0,20.6|3,19.8,20.2,20.1|4,20.5,19.7,20.0"
	const summed = "1,20.1,20.4,19.9,20.13,0.5|2,20.3,20.0,20.6,20.3,0.6|3,19.8,20.2,20.1,20.03,0.4|" +
		"4,20.5,19.7,20.0,20.07,0.8"
	for _, text := range []string{
		rows, numbered, "1,2,3|" + rows, "A,B,C|" + rows, "I,II,III|" + rows, "x1 (N),x2 (N),x3 (N)|" + rows,
		"Day,1,2,3|" + numbered, ",1,2,3|" + numbered, "Line 4||Subgroup,Sample 1,Sample 2,Sample 3|" + numbered,
		"Subgroup,Readings,,|,1,2,3|" + numbered, "Subgroup,8,12,16|" + numbered,
		"Batch,17|Subgroup,1,2,3|" + numbered,
		"No,x1,x2,x3,Mean,Range|" + summed, "No,x1,x2,x3,X,R|" + summed + "|Mean,,,,20.13,0.58",
		german("Stichprobe,Messung 1,Messung 2,Messung 3,Mittelwert,R|" + summed),
		"Subgroup 1,Subgroup 2,Subgroup 3,Subgroup 4|20.1,20.3,19.8,20.5|20.4,20.0,20.2,19.7|19.9,20.6,20.1,20.0",
		"Subgroup,Value|1,20.1|,20.4|,19.9|2,20.3|,20.0|,20.6|3,19.8|,20.2|,20.1|4,20.5|,19.7|,20.0",
	} {
		s, err := subgroups(text, table.Options{}, study.SubgroupOptions{})
		if got := fmt.Sprint(s.Subgroups); err != nil ||
			got != "[[20.1 20.4 19.9] [20.3 20 20.6] [19.8 20.2 20.1] [20.5 19.7 20]]" {
			t.Errorf("%s: got %s, %v", text, got, err)
		}
	}
	for text, flag := range map[string]string{
		"F1,F2|1001.5,2741.5|1010.2,2790.2|995.1,2755.8":    "--value",
		"Force,Height|1001.5,27.5|1010.2,27.2|995.1,27.8":   "--value",
		"Specimen,Force|S1,20.1|S1,20.2|S2,21.3|S2,21.2":    "--subgroup",
		"value,count|20.1,3|20.2,7|20.3,2":                  "--count none",
		"Reading,1,2,3|x1,20.1,20.4,19.9|x2,20.3,20.0,20.6": "--subgroups-in",
	} {
		_, err := subgroups(text, table.Options{}, study.SubgroupOptions{})
		wantError(t, text, err, flag)
	}
}

func TestTheUserSaysWhichWayAWideSheetRuns(t *testing.T) {
	const text = "Reading,1,2,3|x1,20.1,20.4,19.9|x2,20.3,20.0,20.6"
	for in, want := range map[string]string{
		"rows": "[[20.1 20.4 19.9] [20.3 20 20.6]]", "columns": "[[20.1 20.3] [20.4 20] [19.9 20.6]]",
	} {
		s, err := subgroups(text, table.Options{}, study.SubgroupOptions{In: in})
		if got := fmt.Sprint(s.Subgroups); err != nil || got != want {
			t.Errorf("in %s: got %s, %v", in, got, err)
		}
	}
}

func TestEveryLayoutOfAGaugeStudyGivesOneResult(t *testing.T) {
	const across = "1,204.4,204.4,205.6,205.1|2,210.3,208.9,210.7,209.7|3,214.9,213.9,215.2,214.9"
	const merged = "A,1,204.4,204.4|,2,210.3,208.9|,3,214.9,213.9|B,1,205.6,205.1|,2,210.7,209.7|,3,215.2,214.9"
	for _, text := range []string{
		"Operator,Part,1,2|" + merged + "|Total,12,1261.1,1256.9",
		german("Prüfer,Teil,Messung 1,Messung 2|" + merged),
		"Part,A1,A2,B1,B2|" + across,
		"Part,Lee trial 1,Lee trial 2,Kim trial 1,Kim trial 2|" + across,
		",Operator A,,Operator B,|Part,Trial 1,Trial 2,Trial 1,Trial 2|" + across,
		",Lee,,Kim,|Part,1,2,1,2|" + across,
		"Part,Lee,,Kim,|,Trial 1,Trial 2,Trial 1,Trial 2|" + across,
		german("Деталь,Иванов,,Петров,|,1,2,1,2|" + across + "|Среднее,209.9,209.1,210.5,209.9"),
		"Part,Trial,Lee,Kim|1,1,204.4,205.6|1,2,204.4,205.1|2,1,210.3,210.7|2,2,208.9,209.7|" +
			"3,1,214.9,215.2|3,2,213.9,214.9",
		"Appraiser,Trial,1,2,3,Average|A,1,204.4,210.3,214.9,209.87|,2,204.4,208.9,213.9,209.07|" +
			",Average,204.4,209.6,214.4,209.47|,Range,0,1.4,1,0.8|" +
			"B,1,205.6,210.7,215.2,210.5|,2,205.1,209.7,214.9,209.9",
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

func lives(text string, opts study.LifeOptions) (string, error) {
	sheet, err := read(text, table.Options{})
	if err != nil {
		return "", err
	}
	groups, _, err := study.Lives(sheet, opts)
	return fmt.Sprint(groups), err
}

func TestCountsAndWordsOfLives(t *testing.T) {
	const want = "[{ [{410 true} {880 true} {880 true} {2000 false} {2000 false} {2000 false}]}]"
	for text, opts := range map[string]study.LifeOptions{
		"cycles,failed,qty|410,1,1|880,1,2|2000,0,3":                                    {},
		"Number in State,State,Cycles|1,F,410|2,F,880|3,S,2000":                         {},
		"Lastwechsel;Ergebnis;Anzahl|410;Bruch;1|880;Bruch;2|2000;Durchläufer;3":        {},
		"Циклы;Исход;Кол-во, шт|410;излом;1|880;Излом;2|2000;не разрушилась;3|Итого;;6": {},
		"cycles,failures,suspensions|410,1,|880,2,0|2000,0,3":                           {},
		"cycles,censored,count|410,0,1|880,no,2|2000,1,3":                               {},
		"cycles,failed,n|410,1,1|880,1,2|2000,Run out,3":                                {Count: "n"},
	} {
		if got, err := lives(text, opts); err != nil || got != want {
			t.Errorf("%s: got %s, %v", text, got, err)
		}
	}
	for _, c := range []struct {
		text, part string
		opts       study.LifeOptions
	}{
		{text: "cycles,failed,weight|410,1,2|880,1,3|2000,0,45", part: "--count none"},
		{text: "cycles,result|410,failed|880,failed|2000,lost", part: `line 4: "lost"`},
		{text: "cycles,failed,w|410,1,1|880,1,1|2000,0,45", part: "--count none"},
		{text: "cycles,failed,count|410,1,1|880,1,1.5", part: "line 3"},
		{text: "cycles,failed,count|410,1,1|880,1,9000000", part: "limit"},
		{text: "cycles,status|410,1|880,0", part: "--run-out"},
		{"cycles,censored|410,0|880,1", "--run-out", study.LifeOptions{Failed: "censored"}},
		{"cycles,status|410,failed|880,suspended", "line 3", study.LifeOptions{AllFailed: true}},
	} {
		_, err := lives(c.text, c.opts)
		wantError(t, c.text, err, c.part)
	}
}
