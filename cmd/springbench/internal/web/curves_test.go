package web

import (
	"bytes"
	"fmt"
	"mime/multipart"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/springbench/springbench/acceptance"
)

// twoDiscs has the travel of a weak disc spring and of a good one, side by side. The force has no unit.
func twoDiscs() string {
	text := "Travel (mm);Force A;Force B\n"
	for i := range 120 {
		s := max(0, float64(i)/100-0.2)
		forceN := 870 * s * ((1.4-s)*(1.4-s/2) + 1.8*1.8)
		text += fmt.Sprintf("%.2f;%.2f;%.2f\n", float64(i)/100, 0.8*forceN, forceN)
	}
	return text
}

func (c client) sendCurves(order string, files ...string) response {
	c.tb.Helper()
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	check(c.tb, form.WriteField("order", fmt.Sprintf(`{"designation": %q, %s}`, disc, order)))
	for i, text := range files {
		must(must(form.CreateFormFile("file", fmt.Sprintf("../box %d.csv", i+1))).Write([]byte(text)))
	}
	check(c.tb, form.Close())
	return c.do(http.MethodPost, apiRoot+"curves", body.Bytes(), func(r *http.Request) {
		r.Header.Set("Content-Type", form.FormDataContentType())
	})
}

func TestCurvesAreJudgedAndStoredAllOrNone(t *testing.T) {
	t.Parallel()
	c := startBench(t, setup{}).anyone()
	const answers = `"force_unit": "N", "free_height": 3.2`
	read := decode[importRead](c.sendCurves(answers, twoDiscs(), "no curve").ok())
	if s := read.Springs; len(s) != 3 || s[0].Outcome.Verdict != acceptance.Fail || s[1].Serial != "B" ||
		s[1].Outcome.Verdict != acceptance.Pass || s[2].File != "box 2.csv" || s[2].Refusal == nil {
		t.Fatalf("got %+v", s)
	}
	c.sendCurves(answers+`, "batch": "I"`, twoDiscs(), "no curve").refused(http.StatusBadRequest, "invalid")
	c.get("batch", "batch", "I").refused(http.StatusNotFound, "not_found")

	c.sendCurves(answers+`, "batch": "I"`, twoDiscs(), twoDiscs()).ok()
	r := decode[standing](c.get("batch", "batch", "I")).Record
	if r.Passed != 2 || r.Simulated || fmt.Sprint(r.Removed) != "[box 1-A box 2-A]" {
		t.Errorf("the batch is %+v", r)
	}
	c.sendCurves(answers).refused(http.StatusBadRequest, "invalid")
	c.sendCurves(`"free_hight": 3.2`, twoDiscs()).refused(http.StatusBadRequest, "invalid")
	c.post("curves", "a bare file").refused(http.StatusBadRequest, "invalid")
	c.sendCurves(answers, make([]string, maxImportFiles+1)...).refused(http.StatusRequestEntityTooLarge, "too_large")
}

func TestPageImportsTwoSpringsFromOneFile(t *testing.T) {
	t.Parallel()
	b := startBench(t, setup{})
	path := filepath.Join(t.TempDir(), "box.csv")
	check(t, os.WriteFile(path, []byte(twoDiscs()), 0o600))
	p := openPage(t, b, "ru")
	p.see("#designation")
	p.visit("#/order?designation=" + url.QueryEscape(disc))
	p.tap("#import")
	p.see("#store:disabled")
	p.do(chromedp.SetUploadFiles(chromedp.CSS("#import-files"), []string{path}))

	// The question brings its own field out.
	p.read("#specimens", "нет единицы измерения")
	p.write("#asked #force_unit", "N")
	p.read(`[data-serial="A"]`, "высота в свободном состоянии")
	p.write("#free_height", "3,2")
	p.read(`[data-serial="A"] .badge`, "Брак")
	p.read(`[data-serial="B"] .badge`, "Годна")
	p.write(`[data-serial="B"] input`, "3,25")
	p.until(`document.querySelector('[data-serial="B"] details').textContent.includes('3,25')`)
	p.write("#batch", "П-7")
	p.tap("#store")
	p.until("location.hash.startsWith('#/batch')")

	springs := decode[[]acceptance.SpringRecord](b.anyone().get("springs", "batch", "П-7", "serial", "B"))
	if len(springs) != 1 || !springs[0].Imported || !strings.Contains(fmt.Sprint(springs[0].Assumptions), "3.25 mm") {
		t.Errorf("spring B is stored as %+v", springs)
	}
}
