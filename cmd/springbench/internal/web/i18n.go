package web

import (
	"encoding/json"
	"strings"

	"golang.org/x/text/language"

	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
	"github.com/springbench/springbench/standards/message"
)

// pageLanguage gives the page its strings: in the language that was chosen, or else in the first that the browser
// asks for and the station has. It never refuses, since a page without strings could not show a refusal.
func pageLanguage(c *call) error {
	wanted := []string{c.query("lang")}
	tags, _, _ := language.ParseAcceptLanguage(c.r.Header.Get("Accept-Language")) // A bad header asks for nothing.
	for _, tag := range tags {
		base, _, _ := strings.Cut(tag.String(), "-")
		wanted = append(wanted, tag.String(), base)
	}
	for _, code := range wanted {
		if lang, err := i18n.Parse(code); err == nil && code != "" {
			return reply(c, lang.Page(), nil)
		}
	}
	return reply(c, i18n.English.Page(), nil)
}

// terms gives only the terms of a language.
func terms(c *call) error {
	lang, err := i18n.Parse(c.query("lang"))
	return reply(c, lang.Terms(), invalid(err))
}

// phrase is something that the page wants worded. One of its fields is given.
type phrase struct {
	Coded *message.Message `json:"coded"`
	// English is a sentence of a format-1 record, which has no coded message.
	English     string `json:"english"`
	Name        string `json:"name"`
	Designation string `json:"designation"`
}

// UnmarshalJSON also takes a bare string, which is either an English sentence or a check's name.
func (p *phrase) UnmarshalJSON(data []byte) error {
	if json.Unmarshal(data, &p.English) == nil {
		p.Name = p.English
		return nil
	}
	type fields phrase
	return json.Unmarshal(data, (*fields)(p))
}

func (p phrase) in(lang i18n.Lang) string {
	if p.Designation != "" {
		return lang.Designation(p.Designation)
	}
	text := lang.Recorded(p.Coded, p.English)
	if p.Name != "" && text == p.English {
		return lang.Name(p.Name)
	}
	return text
}

func translate(c *call, phrases []phrase) error {
	lang, err := i18n.Parse(c.query("lang"))
	if err != nil {
		return invalid(err)
	}
	texts := make([]string, len(phrases))
	for i, p := range phrases {
		texts[i] = p.in(lang)
	}
	return reply(c, texts, nil)
}
