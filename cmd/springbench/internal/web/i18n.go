package web

import "github.com/springbench/springbench/cmd/springbench/internal/i18n"

// terms hands the page the glossary that the certificate uses too.
func terms(c *call) error {
	lang, err := i18n.Parse(c.query("lang"))
	return reply(c, lang.Terms(), invalid(err))
}

// translate words the sentences, and the names of checks, that records carry in English.
func translate(c *call, texts []string) error {
	lang, err := i18n.Parse(c.query("lang"))
	for i, text := range texts {
		if texts[i] = lang.Sentence(text); texts[i] == text {
			texts[i] = lang.Name(text)
		}
	}
	return reply(c, listed(texts), invalid(err))
}
