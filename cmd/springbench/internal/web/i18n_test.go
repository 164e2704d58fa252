package web

import (
	"net/http"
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
