package web

import (
	"bytes"
	"fmt"
	"mime"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/cmd/springbench/internal/station/doctor"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/standards/spec"
)

// strengths is a scenario of springs numbered from 1, each with its share of the nominal force.
func strengths(percents ...float64) string {
	var text strings.Builder
	for i, pct := range percents {
		fmt.Fprintf(&text, "[[spring]]\nserial = \"%d\"\nstrength_pct = %g\n", i+1, pct)
	}
	return text.String()
}

func TestScriptTakesABatchToItsFiles(t *testing.T) {
	t.Parallel()
	c := startBench(t, setup{scenario: strengths(100, 120)}).anyone()
	for _, name := range hostileNames {
		c.start(order{Batch: name, Designation: disc, Steps: forceOnly, Count: new(2)})
		got := c.finish(name)
		if r := got.Record; r.Batch != name || r.Disposition != acceptance.Sorted ||
			got.LastTest.Record.Verdict != acceptance.Fail {
			t.Fatalf("%q ended as %+v", name, r)
		}
		for format, start := range map[string]string{"pdf": "%PDF", "xlsx": "PK", "csv": "\ufeff"} {
			file := c.get("report", "batch", name, "format", format, "lang", "ru", "unit", "kgf").ok()
			_, given, err := mime.ParseMediaType(file.header.Get("Content-Disposition"))
			if err != nil || !regexp.MustCompile(`^\w[\w-]*\.`+format+`$`).MatchString(given["filename"]) ||
				!bytes.HasPrefix(file.body, []byte(start)) {
				t.Errorf("%q as %s is named %q and starts with %.10q", name, format, given["filename"], file.body)
			}
		}
	}
	newest := decode[[]store.Summary](c.get("batches", "limit", "1"))
	older := decode[[]store.Summary](c.get("batches", "before", fmt.Sprint(newest[0].Number), "q", "SCRIPT"))
	if newest[0].Name != "../x" || len(older) != 1 || older[0].Name != hostileNames[0] {
		t.Errorf("the history is %+v, then %+v", newest, older)
	}
	if springs := decode[[]acceptance.SpringRecord](
		c.get("springs", "batch", "../x")); len(springs) != 2 || springs[1].Verdict != acceptance.Pass ||
		springs[1].Operator != "local" {
		t.Errorf("the springs are %+v", springs)
	}
	c.get("chart", "batch", "../x", "kind", "weibull").refused(http.StatusNotFound, "no_chart")
	c.post("batches", order{Batch: "../x", Designation: disc}).refused(http.StatusConflict, "exists")
}

func TestBadRequestsAreRefused(t *testing.T) {
	t.Parallel()
	c := startBench(t, setup{}).anyone()
	c.post("batches", order{Batch: "B", Designation: disc, Steps: forceOnly}).ok()
	for _, bad := range [][2]string{
		{"preview", `{`}, {"preview", `{}`}, {"preview", `{"designation":"a spring"}`},
		{"preview", `{"desination":"x"}`},
		{"preview", `{"designation":"` + disc + `","count":0}`},
		{"preview", `{"designation":"` + disc + `","count":2,"serials":["a"]}`},
		{"preview", `{"designation":"` + disc + `","steps":["polish"]}`}, {"batches", `{"designation":"` + disc + `"}`},
		{"jog", `{"distance_mm":500}`}, {"jog", `{"distance_mm":1}{"distance_mm":2}`}, {"answer", `{"prompt":1}`},
		{"sim/fault", `{"kind":"flood"}`},
		{"plans", `{"name":"p","text":"spring = 1"}`}, {"calibrations", `{"kind":"colour"}`},
		{"serials", "serial\nA\nA\n"}, {"sim/work", `{"batch":"B"}`},
		{"entries", `{"batch":"B"}`}, {"entries", `{"batch":"B","entries":[{}]}`},
		// Only the rig gives a measured verdict.
		{"entries", `{"batch":"B","entries":[{"tested":{"serial":"1","stage":0,"outcome":{"verdict":"pass"}}}]}`},
	} {
		c.post(bad[0], bad[1]).refused(http.StatusBadRequest, "invalid")
	}
	for _, bad := range [][]string{
		{"batches", "limit", "1000"}, {"report", "format", "doc"}, {"report", "unit", "lbf"}, {"chart", "kind", "pie"},
	} {
		c.get(bad[0], append(bad[1:], "batch", "B")...).refused(http.StatusBadRequest, "invalid")
	}
	for _, route := range []string{"batch", "springs", "drift", "report", "nothing", "stop"} {
		c.get(route, "batch", "missing").refused(http.StatusNotFound, "not_found")
	}
	c.post("preview", order{Designation: "DIN 2098 6310"}).refused(http.StatusBadRequest, "tolerance")
	c.post("session", strings.Repeat(" ", maxPublicBytes+1)).refused(http.StatusRequestEntityTooLarge, "too_large")
	c.post("serials", strings.Repeat(" ", maxBodyBytes+1)).refused(http.StatusRequestEntityTooLarge, "too_large")
}

func TestARigThatCannotIsSaidSoBeforehand(t *testing.T) {
	t.Parallel()
	c := startBench(t, setup{scenario: "[load_cell]\ncapacity_n = 500"}).anyone()
	if decode[outlook](c.post("preview", order{Designation: disc})).Refusal == "" {
		t.Error("a 500 N cell is taken for a 2767 N spring")
	}
	c.post("batches", order{Batch: "B", Designation: disc}).refused(http.StatusConflict, "incapable")
}

func TestWrongKeyboardLayout(t *testing.T) {
	t.Parallel()
	for typed, meant := range map[string]string{
		"Ш-1-2-50ч20ч1ю8ч1ю4 ПЩЫЕ 3057-90": disc,
		"129-1-1-1-54?2 JCN 1 11208-73":    "129-1-1-1-54,2 ОСТ 1 11208-73",
		"ВШТ 2098 6310":                    "DIN 2098 6310",
		"I-1-2-50х20х1,8х1,4 ГОСТ 3057-90": "I-1-2-50х20х1,8х1,4 ГОСТ 3057-90",
		"no spring": "no spring",
	} {
		if got, _ := inEitherLayout(typed); got != meant {
			t.Errorf("%q is read as %q, want %q", typed, got, meant)
		}
	}
}

func TestCatalogueSearch(t *testing.T) {
	t.Parallel()
	c := startBench(t, setup{}).anyone()
	found := decode[[]entry](c.get("catalog", "q", "гост 50х20х1,8"))
	if len(found) == 0 || slices.ContainsFunc(found, func(e entry) bool { return e.OuterDiameterMM != 50 }) {
		t.Fatalf("found %+v", found)
	}
	c.post("preview", order{Designation: found[0].Designation}).ok()
}

func TestWorkAwayFromTheRig(t *testing.T) {
	t.Parallel()
	c := startBench(t, setup{scenario: strengths(100, 100)}).anyone()
	plan := "spring = '" + disc + "'\n[[step]]\nkind = 'setting'\n[[step]]\nkind = 'force'\n" +
		"[[step]]\nkind = 'manual'\nitems = ['hardness']"
	c.post("plans", store.SavedPlan{Name: "../p", Text: plan}).ok()
	serials := decode[sheetRead](c.post("serials", "Заводской номер\n1\n2\n")).Serials
	c.start(order{Batch: "B", Plan: "../p", Serials: serials})
	if got := c.finish("B"); got.Tasks[0].Action != acceptance.Clamp || got.LastTest.Serial != "2" ||
		got.LastTest.Record != nil {
		t.Fatalf("before the fixture: %+v, last %+v", got.Tasks, got.LastTest)
	}
	c.post("entries", `{"batch":"B","entries":[{"clamped":{}}]}`).ok()
	c.post("entries", `{"batch":"B","entries":[{"released":{}}]}`).refused(http.StatusBadRequest, "invalid")
	c.post("sim/work", batchName{"B"}).ok()
	c.post("run", batchName{"B"}).ok()
	if got := c.finish("B"); got.Tasks[0].Action != acceptance.Enter || got.LastTest.Record != nil {
		t.Fatalf("a spring that waits for its hardness: %+v, last %+v", got.Tasks, got.LastTest)
	}
	c.post("measurements?batch=B", "serial;Твёрдость\n1;48,5\n2;30\n").ok()
	if r := decode[standing](c.get("batch", "batch", "B")).Record; r.Passed != 1 ||
		!slices.Equal(r.Removed, []string{"2"}) {
		t.Errorf("the batch ended as %+v", r)
	}
	c.do(http.MethodDelete, apiRoot+"plans?name=../p", nil).ok()
	c.post("preview", order{Plan: "../p"}).refused(http.StatusNotFound, "not_found")
}

func TestAnEarlierVerdictIsNotShownForALaterTest(t *testing.T) {
	t.Parallel()
	c := startBench(t, setup{scenario: strengths(120, 100)}).anyone()
	c.start(
		order{Batch: "B", Designation: disc, Steps: []spec.Step{spec.StepForce, acceptance.StepManual}, Count: new(2)})
	if got := c.finish("B"); got.Record.Failed != 1 || got.LastTest.Serial != "2" || got.LastTest.Record != nil {
		t.Errorf("%d failed, and the last test is %+v", got.Record.Failed, got.LastTest)
	}
}

var drifting = strengths(100, 100.5, 101, 101.5, 102, 102.5, 103, 103.5, 104, 104.5, 105, 105.5, 106)

func TestDrift(t *testing.T) {
	t.Parallel()
	c := startBench(t, setup{scenario: drifting}).anyone()
	c.start(order{Batch: "B", Designation: disc, Steps: forceOnly, Count: new(13)})
	if early := decode[drift](c.get("drift", "batch", "B")); early.Trend != nil {
		t.Errorf("a drift before any spring: %+v", early.Trend)
	}
	c.finish("B")
	if trend := decode[drift](c.get("drift", "batch", "B")).Trend; trend == nil || trend.Toward != "max" {
		t.Errorf("the trend is %+v", trend)
	}
}

func TestRigWork(t *testing.T) {
	t.Parallel()
	c := startBench(t, setup{}).anyone()
	heightMM := func() float64 {
		var state view
		eventually(t, "a reading", func() bool { state = c.await(station.Idle); return state.Telemetry != nil })
		return state.Telemetry.HeightMM
	}
	// A batch gives the rig its datum, without which it has no height.
	c.start(order{Batch: "B", Designation: disc, Steps: forceOnly})
	c.finish("B")
	before := heightMM()
	c.post("jog", jog{1}).ok()
	if moved := heightMM() - before; moved < 0.9 || moved > 1.1 {
		t.Errorf("a jog of 1 mm moved by %g mm", moved)
	}
	findings := decode[[]doctor.Finding](c.post("doctor", ""))
	if len(findings) < 4 || slices.ContainsFunc(findings, func(f doctor.Finding) bool { return !f.OK }) {
		t.Errorf("the doctor found %+v", findings)
	}
	// The rig is free again by the time that the doctor answers.
	c.post("jog", jog{0.1}).ok()
	heightMM()
	c.post("calibrations", `{"kind":"force"}`).ok()
	for c.load() {
		continue
	}
	if made := decode[[]store.Calibration](c.get("calibrations")); made[0].Automatic || made[0].Force == nil {
		t.Errorf("the calibrations are %+v", made)
	}
}

func TestEveryRouteIsDocumented(t *testing.T) {
	t.Parallel()
	manual := string(must(os.ReadFile("../../../../docs/api.md")))
	routes := new(Server).api()
	for _, r := range routes {
		if !strings.Contains(manual, "| `"+r.method+" "+r.name+"`") {
			t.Errorf("docs/api.md lacks %s %s", r.method, r.name)
		}
	}
	if rows := regexp.MustCompile("(?m)^\\| `(GET|POST|DELETE) ").FindAllString(manual, -1); len(rows) != len(routes) {
		t.Errorf("docs/api.md has %d routes, and the server %d", len(rows), len(routes))
	}
}
