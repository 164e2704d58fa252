package i18n

// Page is all that the operator's page needs of a language. It marshals to JSON as it is.
type Page struct {
	Language  Description   `json:"language"`
	Languages []Description `json:"languages"`
	// Strings are the entries page.KEY, by KEY. Their slots are left for the page to fill.
	Strings map[string]Forms `json:"strings"`
	Terms   Table            `json:"terms"`
}

// Forms are a string's plural forms, named as Intl.PluralRules names them. A string without plurals has only Other.
type Forms struct {
	Zero  string `json:"zero,omitempty"`
	One   string `json:"one,omitempty"`
	Two   string `json:"two,omitempty"`
	Few   string `json:"few,omitempty"`
	Many  string `json:"many,omitempty"`
	Other string `json:"other"`
}

// Page gives the page's strings and terms, in English where the language lacks one.
func (l Lang) Page() Page {
	page := Page{Language: l.Describe(), Strings: map[string]Forms{}, Terms: l.Terms()}
	for _, lang := range Languages() {
		page.Languages = append(page.Languages, lang.Describe())
	}
	for _, lang := range []Lang{English, l} {
		for key, e := range lang.catalogue().under("page.") {
			page.Strings[key] = Forms{e.Zero, e.One, e.Two, e.Few, e.Many, e.Other}
		}
	}
	return page
}
