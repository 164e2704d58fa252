package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// fileCase is a command on users' files, with its exit code and the parts of its output. Runs of spaces in the
// output count as one, and a part that starts with ! must be absent.
type fileCase struct {
	command string
	exit    int
	parts   []string
}

func (c fileCase) check(t *testing.T, args ...string) {
	t.Helper()
	var out strings.Builder
	exit := Main(append(strings.Fields(c.command), args...), strings.NewReader(""), &out, &out)
	text := strings.Join(strings.Fields(out.String()), " ")
	ok := exit == c.exit
	for _, part := range c.parts {
		unwanted, absent := strings.CutPrefix(part, "!")
		ok = ok && strings.Contains(text, unwanted) != absent
	}
	if !ok {
		t.Errorf("%s: exit %d, want %d with %q:\n%s", c.command, exit, c.exit, c.parts, &out)
	}
}

func want(command string, exit int, parts ...string) fileCase { return fileCase{command, exit, parts} }

const (
	judgeCoil   = "judge coil.toml "
	judgeTravel = "judge coil.toml --free-height 60 "
	capability  = "stats capability --min 2490 --max 3044 "
)

func TestSampleFilesGiveTheirResults(t *testing.T) {
	t.Chdir(filepath.Join("testdata", "cases"))
	for _, c := range []fileCase{
		want(judgeTravel+"plain.csv", 0, "plain pass 200 ", "Rows used: 13."),
		want(judgeCoil+"preload-stiff.csv", 1, "FAIL 224 ", "!An offset"),
		want(judgeCoil+"preload-good.csv", 0, "pass 200 ", "!An offset"),
		want(judgeTravel+"two-specimens.csv", 1, "S1 FAIL 160 ", "S2 pass 200 "),
		want("stats weibull weibull-count.csv", 0, "units 50, of which 5", "shape 1.518", "scale 87782", "b2 6717"),
		want(capability+"cap-footer.csv", 0, "Values 10", "Cpk 2.59",
			`12 ("Mean"), 13 ("Standard deviation"), 14 ("Range")`),
		want(capability+"cap-limits.csv", 0, "Values 10", "Cpk 2.59", `2 ("USL"), 3 ("LSL")`),
		want(capability+"cap-wide-numbered.csv --value 2", 0, "Values 10 Subgroups 5"),
		want(capability+"cap-wide-numbered.csv", 0, "Values 10 Subgroups 5"),
		want(capability+"cap-wide-numbered.csv --value 2 --subgroup-size 1", 0, "Values 5 Mean 2759"),
		want(judgeTravel+"units-row-unknown.dat", 0, "pass 200 ", `Columns left out: "Datum", "Laufzeit"`),
		want(judgeTravel+"emperor-two-samples.csv", 0, "Sample 1 pass 200 ", "Sample 2 pass 196 "),
		want(judgeTravel+"unit-columns.csv", 0, "pass 200 "),
		want(judgeTravel+"damaged-char.csv", 0, "pass 200 ", "Line 1 has a damaged"),
		want(judgeTravel+"damaged-char.csv --encoding utf-8", 0, "pass 200 "),
		want("stats grr grr-wide.csv", 0, "14.24", "categories: 9"),
		want(capability+"cap-wide.csv", 0, "Values 10 Subgroups 5"),
		want(capability+"cap-heading-digit.csv", 0, "Values 10", "Cpk 2.59"),
		want(capability+"cap-spaces.txt", 0, "Values 10 Subgroups 5", `Columns left out: "checked"`),
		want("stats weibull weibull-words.csv --failed status", 0, "shape 1.57", "scale 1484"),
		want("stats weibull weibull-words.csv", 0, "shape 1.57", "scale 1484"),
		want("judge plan-case.toml plain.csv --free-height 60", 2, `"Force"`, "toml:10", "!--steps"),
		want("judge plan-record-only.toml plain.csv --free-height 60", 0, "Not checked: hysteresis"),
		want(judgeTravel+"two-specimens.csv --lang ru", 1, "Использовано строк: 13", "!Rows", "!Assumed"),
	} {
		c.check(t)
	}
}

// inFolder makes a new folder the current one, with coil.toml and the given files in it.
func inFolder(t *testing.T, files map[string]string) {
	t.Helper()
	plan, err := os.ReadFile(filepath.Join("testdata", "cases", "coil.toml"))
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	files["coil.toml"] = string(plan)
	for name, text := range files {
		if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

// travelFile is the curve of a spring with the given rate, after 2 mm of air.
func travelFile(rateNPerMM float64) string {
	text := "Travel (mm),Force (N)\n"
	for mm := 0.0; mm <= 26; mm++ {
		text += fmt.Sprintf("%g,%g\n", mm, rateNPerMM*max(0, mm-2))
	}
	return text
}

func TestAFolderBecomesABatch(t *testing.T) {
	inFolder(t, map[string]string{
		"in/s10.csv": travelFile(10), "in/s2.csv": travelFile(8), "in/photo.jpg": "", "in/.hidden.csv": "",
		"in/heights.csv": "serial;free height (mm)\ns2;60\ns10;60,5\n",
		"bad/a.csv":      travelFile(10), "bad/b.csv": "Travel (mm),Force (N)\n0,0\n1,oops\n",
	})
	const stored = " --data data --batch B"
	for _, c := range []fileCase{
		// One file that cannot be read keeps all the others out of the batch, so that the same command can be repeated.
		want(judgeTravel+"bad"+stored, 2, "b.csv, line 3"),
		want("batch status B --data data", 2),
		want(judgeTravel+"bad", 2, "a pass 200 ", "b.csv, line 3"),
		want(judgeCoil+"in --free-heights in/heights.csv"+stored, 1,
			`".hidden.csv", "photo.jpg"`, "s2 FAIL 160 ", "s10 pass 205 "),
		want(judgeTravel+"bad/a.csv in/s2.csv"+stored, 2, "open a retest first"),
		want(judgeTravel+"bad/a.csv in/s2.csv --serials x,y"+stored, 1, "x pass", "y FAIL", "One free height"),
		want("results --batch B --data data --json", 0, `"serial":"s2"`, `"serial":"y"`, `!"serial":"a"`),
		want(judgeTravel+"bad/a.csv in/s2.csv --serial x", 2, "--serials"),
		want(judgeTravel+"bad/a.csv in/s2.csv --serial a", 0, "a pass", "!s2"),
		want(judgeTravel+"bad/a.csv bad/a.csv", 2, `both give a spring "a"`),
	} {
		c.check(t)
	}
}

func TestListsSayWhatTheyUsed(t *testing.T) {
	inFolder(t, map[string]string{
		"box.csv":    "serial,note\nA1,x\nA2,\nTotal,2\n",
		"counts.csv": "serial,qty\nA1,1\nA2,5\n",
		"cell.csv":   "No,load,reading\n1,10,1.1\n2,20,2.1\n3,30,3.2\n4,40,4.1\nMean,25,2.625\n",
	})
	const run = "run coil.toml --sim --data data --batch B --serials-file "
	for _, c := range []fileCase{
		want(run+"counts.csv", 2, "line 3", `"qty"`),
		want(run+"box.csv", 0, "Rows used: 2.", `4 ("Total")`, `Columns left out: "note"`),
		want("calibrate fit cell.csv --reference load --reading reading", 0, "Rows used: 4.", `6 ("Mean")`),
	} {
		c.check(t)
	}
}
