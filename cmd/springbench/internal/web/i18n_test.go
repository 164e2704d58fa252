package web

import (
	"encoding/json"
	"net/http"
	"regexp"
	"slices"
	"testing"

	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
)

func TestThePageGetsTheChosenLanguageOrElseTheBrowsers(t *testing.T) {
	t.Parallel()
	c := startBench(t, setup{users: true}).anyone()
	for _, want := range []struct {
		chosen, browser string
		lang            i18n.Lang
	}{
		{"", "", "en"}, {"", "ru-RU", "ru"}, {"", "tlh, ru;q=0.8, en;q=0.5", "ru"}, {"", ";;", "en"},
		{"en", "ru", "en"}, {"ru", "en", "ru"}, {"gone", "ru", "ru"},
	} {
		accept := func(r *http.Request) { r.Header.Set("Accept-Language", want.browser) }
		got := decode[i18n.Page](c.do(http.MethodGet, "/page/language?lang="+want.chosen, nil, accept))
		if got.Language.Code != want.lang || len(got.Languages) != len(i18n.Languages()) {
			t.Errorf("%+v gives %+v of %+v", want, got.Language, got.Languages)
		}
	}
}

func (c client) inRussian(phrases string) []string {
	c.tb.Helper()
	return decode[[]string](c.do(http.MethodPost, "/page/words?lang=ru", []byte(phrases)))
}

func TestPhrasesAreWorded(t *testing.T) {
	t.Parallel()
	got := startBench(t, setup{}).anyone().inRussian(`[
		{"designation": "` + disc + `"}, {"name": "force_at_2.5_mm"}, {"name": "my own"}, "free_height",
		{"coded": {"code": "access.sign_in", "text": "sign in first"}},
		{"coded": {"code": "of.a_later_release", "text": "free_height was not measured"}}]`)
	want := []string{
		"I-1-2-50×20×1,8×1,4 ГОСТ 3057-90", "сила при высоте 2,5 мм", "my own", "высота в свободном состоянии",
		"сначала войдите",
		// A coded message is never matched by its English.
		"free_height was not measured",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestRefusalsCanBeShownInRussian(t *testing.T) {
	t.Parallel()
	c := startBench(t, setup{}).anyone()
	// Commands, keys and values are Latin in any language, but no run of English words is.
	english := regexp.MustCompile(`[a-z]+ [a-z]+ [a-z]+`)
	command := regexp.MustCompile("`.*?`")
	for _, bad := range [][2]string{
		{"preview", `{}`},
		{"preview", `{"designation":"I-1-2-51x20x1.8x1.4 GOST 3057-90"}`},
		{"preview", `{"designation":"` + disc + `","count":0}`},
		{"preview", `{"designation":"` + disc + `","serials":["a","a"]}`},
		{"preview", `{"designation":"` + disc + `","steps":["polish"]}`},
		{"plans", `{"name":"p","text":"sprin = 1"}`},
		{"plans", `{"name":"","text":""}`},
		{"jog", `{"distance_mm":500}`},
		{"answer", `{"prompt":1}`},
		{"calibrations", `{"kind":"colour"}`},
		{"sim/fault", `{"kind":"flood"}`},
		{"run", `{"batch":"none"}`},
	} {
		var refusal problem
		check(t, json.Unmarshal(c.post(bad[0], bad[1]).body, &refusal))
		russian := c.inRussian(string(must(json.Marshal([]phrase{{Coded: &refusal.Coded}}))))[0]
		untranslated := russian == refusal.Message || english.MatchString(command.ReplaceAllString(russian, ""))
		if refusal.Coded.Text != refusal.Message || untranslated {
			t.Errorf("%s %s is refused with %q", bad[0], bad[1], russian)
		}
	}
}
