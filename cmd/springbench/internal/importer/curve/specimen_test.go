package curve_test

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/curve"
	"github.com/springbench/springbench/standards/spec"
)

// log writes rows from one travel to another, in steps of 1 mm, of a coil that is touched at 2 mm. In the
// format, {x} is the travel, {h} the height, {t} a time, and {8} and {10} the forces at those rates.
func log(format string, from, to int) string {
	var b strings.Builder
	for x := from; ; x += cmp.Compare(to, from) {
		text := func(n int) string { return fmt.Sprint(n) }
		b.WriteString(strings.NewReplacer("{x}", text(x), "{h}", text(62-x), "{t}", text(100+x),
			"{8}", text(8*max(0, x-2)), "{10}", text(10*max(0, x-2))).Replace(format) + "\n")
		if x == to {
			return b.String()
		}
	}
}

func whole(format string) string { return log(format, 0, 24) }

// judgeAll gives each specimen's label and force, or the first error.
func judgeAll(text string, opts curve.Options) string {
	opts.FreeHeightMM = new(60.0)
	specimens, err := curve.Read("f.csv", strings.NewReader(text), coil(), opts)
	if err != nil {
		return err.Error()
	}
	var results []string
	for _, s := range specimens {
		c, err := s.Curve(nil)
		if err != nil {
			return err.Error()
		}
		outcome, err := c.Judge(acceptance.Step{Checks: coil().Checks})
		if err != nil {
			return err.Error()
		}
		results = append(results, fmt.Sprintf("%s=%.4g", s.Label, *outcome.Checks[0].Value))
	}
	return strings.Join(results, " ")
}

const plainHead = "Travel (mm),Force (N)\n"

func TestLayoutsOfOneSpring(t *testing.T) {
	const section = "\nData Acquisition\t\tTime:\t4\ts\nRunning Time\tAxial Displacement\tAxial Force\tAxial Count\n" +
		"s\tmm\tN\tcycles\n"
	for name, text := range map[string]string{
		"Emperor":        "Force,Distance,Time,Event\nN,mm,min,\nSample 1,,,\n\n" + whole("{10},{x},{t},0"),
		"Emperor, named": "Force,Distance,Time,Event\nN,mm,min,\nValve spring,,,\n\n" + whole("{10},{x},{t},0"),
		"MTS in sections": "MTS793|MPT|ENU\n" + section + log("{t}\t{x}\t{10}\t0", 0, 9) +
			section + log("{t}\t{x}\t{10}\t0", 10, 24),
		"page breaks":   plainHead + log("{x},{10}", 0, 12) + plainHead + log("{x},{10}", 13, 24),
		"unknown units": "Temp;Weg;Kraft;Dehnung\n°F;mm;N;1\n" + whole("70;{x};{10};0"),
		"units above": "Force unit: N\nDistance unit: mm\nSpeed: 5 mm/min\n\nDistance,Load\n" +
			whole("{x},{10}"),
		"units on one line":  "Единицы измерения;Н;мм\nПреднагрузка;2;кгс\n\nХод;Сила\n" + whole("{x};{10}"),
		"units before":       "Unit,Force,Unit,Travel\n" + whole("N,{10},mm,{x}"),
		"a unit that shifts": "Travel (mm),Force,Unit\n" + log("{x},{10},N", 0, 11) + log("{x},0.{10},kN", 12, 24),
		"empty columns":      "Height (mm),,Travel (mm),Load (N),Force (N)\n" + whole(",,{x},-,{10}"),
		"constant length":    "Length (mm),Travel (mm),Force (N)\n" + whole("60,{x},{10}"),
		"digits":             "Weg1 [mm];Kraft1 [N]\n" + whole("{x};{10}"),
		"spaces":             "Standard travel  Standard force  State\nmm  N  -\n" + whole("{x}.0  {10}.0  run"),
		"spaces and units":   "Test 7 of May\nTravel mm Force N\n" + whole("{x} {10}"),
		"numbered samples":   "Sample,Travel (mm),Force (N)\n" + whole("{t},{x},{10}"),
		"closing rows":       plainHead + whole("{x},{10}") + "Peak force,220\n\nEnd of test\n",
		"results below": plainHead + whole("{x},{10}") +
			"\nSpecimen,Date,Max force (N),Travel at max (mm)\n1,today,220,24\n",
		"numbered cycles": "Cycle,Travel (mm),Force (N)\n" + whole("1,{x},{8}") + whole("2,{x},{10}"),
		"like loadings":   plainHead + whole("{x},{10}") + whole("{x},{10}"),
	} {
		if got := judgeAll(text, curve.Options{}); got != "=200" {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestSeveralSpecimensAreSeveralSprings(t *testing.T) {
	weak, good := whole("{x},{8}"), whole("{x},{10}")
	instron := func(label string) string {
		return "Specimen label," + label + "\nRate,1.0,mm/min\n\nTime,Extension,Load\n(s),(mm),(N)\n"
	}
	for _, c := range []struct{ text, want string }{
		{"Образец;Ход, мм;Сила, Н\n" + whole("1;{x};{8}") + whole("2;{x};{10}"), "1=160 2=200"},
		{"Travel (mm),Force (N),Specimen ID\n" + whole("{x},{8},a\n{x},{10},b"), "a=160 b=200"},
		{"Serial,Travel (mm),Force (N)\nA,0,0\n" + log(",{x},{8}", 1, 24) + "B,0,0\n" + log(",{x},{10}", 1, 24),
			"A=160 B=200"},
		{plainHead + weak + "\n" + plainHead + good, "1=160 2=200"},
		{"A17\n" + plainHead + weak + "\nA18\n" + plainHead + good, "A17=160 A18=200"},
		{plainHead + "Probe 1\n" + weak + "Probe 2\n" + good, "Probe 1=160 Probe 2=200"},
		{instron("A") + whole("{t},{x},{8}") + "\n" + instron("7") + whole("{t},{x},{10}"), "A=160 7=200"},
		{plainHead + weak + "Load (kN),Time (s),Extension (mm)\n" + whole("{10}e-3,{t},{x}"), "1=160 2=200"},
		{"Probe 1;;Probe 2;\nWeg;Kraft;Weg;Kraft\nmm;N;mm;N\n" + whole("{x};{8};{x};{10}") + log(";;{x};{10}", 25, 27),
			"Probe 1=160 Probe 2=200"},
		{"Travel (mm),Force (N),,Travel (mm),Force (N)\n" + whole("{x},{8},,{x},{10}"), "1=160 2=200"},
		{"S1 travel (mm),S1 force (N),S2 travel (mm),S2 force (N)\n" + whole("{x},{8},{x},{10}"), "S1=160 S2=200"},
		{"Travel (mm),Force (N),Travel 2 (mm),Force 2 (N)\n" + whole("{x},{8},{x},{10}"), "1=160 2=200"},
		{"Height (mm),Force A (N),Force B (N)\n" + whole("{h},{8},{10}") + log("{h},,{10}", 25, 26), "A=160 B=200"},
		{"Height (mm),A17 (N),A18 (N)\n" + whole("{h},{8},{10}"), "A17=160 A18=200"},
		{"Force,Distance,Time\nN,mm,min\nleft,,,right,,,spare,,\n\n" + whole("{8},{x},{t},{10},{x},{t},{8},{x},{t}"),
			"left=160 right=200 spare=160"},
		{"Specimen," + plainHead + whole("S1,{x},{10}") + whole("S2,{x},{10}") + "\n" + whole("spare,{x},{8}"),
			"S1=200 S2=200 spare=160"},
		{sheets(t), "Probe 1=160 Probe 2=200"},
	} {
		if got := judgeAll(c.text, curve.Options{}); got != c.want {
			t.Errorf("%.90q: got %s, want %s", c.text, got, c.want)
		}
	}
}

// sheets is a workbook with a sheet of results, and one for each specimen.
func sheets(t *testing.T) string {
	t.Helper()
	book := excelize.NewFile()
	var err error
	for _, sheet := range [][2]string{
		{"Sheet1", "Probe,Fmax\n1,176\n2,220\n"},
		{"Probe 1", "Standardweg,Standardkraft\nmm,N\n" + whole("{x},{8}")},
		{"Probe 2", "Standardweg,Standardkraft\nmm,N\n" + whole("{x},{10}")},
	} {
		_, sheetErr := book.NewSheet(sheet[0])
		for i, line := range strings.Fields(sheet[1]) {
			err = errors.Join(err, sheetErr,
				book.SetSheetRow(sheet[0], fmt.Sprint("A", i+1), new(strings.Split(line, ","))))
		}
	}
	var file strings.Builder
	if err := errors.Join(err, book.Write(&file)); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func TestLoadingsThatMayBeSeveralSpringsAreAskedAbout(t *testing.T) {
	there := func(format string) string { return whole(format) + log(format, 23, 0) }
	for name, text := range map[string]string{
		"a leap back":       plainHead + whole("{x},{8}") + whole("{x},{10}"),
		"a spring that won": plainHead + there("{x},{8}") + there("{x},{10}"),
		"an unknown label":  "Box,Travel (mm),Force (N)\n" + there("red,{x},{8}") + there("blue,{x},{10}"),
	} {
		if got := judgeAll(text, curve.Options{}); !strings.Contains(got, "--loadings each") {
			t.Errorf("%s: %s", name, got)
		}
		for answer, want := range map[string]string{"last": "=200", "each": "1=160 2=200"} {
			if got := judgeAll(text, curve.Options{Loadings: answer}); got != want {
				t.Errorf("%s with %s: %s", name, answer, got)
			}
		}
	}
	// A spring that weakens in one unbroken log is one spring, but not if the log starts afresh.
	if got := judgeAll(plainHead+there("{x},{10}")+there("{x},{8}"), curve.Options{}); got != "=160" {
		t.Error(got)
	}
	if got := judgeAll(
		plainHead+there("{x},{10}")+"\n"+there("{x},{8}"),
		curve.Options{},
	); !strings.Contains(got, "--loadings") {
		t.Error(got)
	}
}

func TestColumnsThatAreNoSpringsAreAskedAbout(t *testing.T) {
	for _, head := range []string{
		"Load cell 1 (N),Load cell 2 (N)", "Force (N),Force (kgf)", "Force X (N),Force Z (N)",
	} {
		if got := judgeAll(
			"Travel (mm),"+head+"\n"+whole("{x},{8},{10}"),
			curve.Options{},
		); !strings.Contains(got, "--force") {
			t.Errorf("%s: %s", head, got)
		}
	}
	const points = "Serial,Height (mm),Force (N)\nA,41,190\nB,40,200\nC,39,210\n"
	if got := judgeAll(points, curve.Options{}); !strings.Contains(got, "two rows") {
		t.Errorf("a row for each spring gave %s", got)
	}
}

func TestHysteresisIsJudgedOnTheWayBack(t *testing.T) {
	s := coil()
	s.Checks = append(s.Checks, spec.Check{
		Name: "loss", Quantity: spec.Hysteresis, HeightMM: 50, ToHeightMM: 40, Limits: spec.Limits{Max: new(15.0)},
	})
	opts := curve.Options{FreeHeightMM: new(60.0)}
	loop := plainHead + whole("{x},{10}") + log("{x},{8}", 23, 0)
	for _, text := range []string{loop, loop + whole("{x},{10}")} {
		outcome, err := judge(text, s, opts)
		if err != nil || outcome.Verdict != acceptance.Fail || len(outcome.Checks) != 2 {
			t.Fatalf("got %+v, %v", outcome, err)
		}
		near(t, "hysteresis", *outcome.Checks[1].Value, 20, 1e-6)
	}
	for _, back := range []string{"", "0,0\n", log("{x},{8}", 23, 15)} {
		outcome, err := judge(plainHead+whole("{x},{10}")+back, s, opts)
		if err != nil || fmt.Sprint(outcome.NotChecked) != "[loss]" {
			t.Errorf("with %q: got %+v, %v", back, outcome, err)
		}
	}
}
