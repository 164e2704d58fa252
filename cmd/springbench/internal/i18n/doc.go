// Package i18n shows the bench's messages, terms and wording in the reader's language.
//
// # Catalogues
//
// A language is a file, catalogues/LANG.json, in the format of go-i18n: one flat object of ids and their texts.
// Whatever a language lacks is shown in English.
//
//	area.what_happened   a coded message. Its English is in the source, at message.New, and not in a catalogue.
//	term.GROUP.KEY       a term, such as term.steps.setting; the groups are the constants of type Group
//	term.GROUP.KEY@CASE  the term in a grammatical case; Russian has gen, dat, acc, ins and prep
//	count.NOUN[@CASE]    a number with its noun, in plural forms
//	words.clause.TEXT    what replaces an English phrase inside a clause, such as "table"
//	words.standard.TEXT  the same for a standard's name
//	words.designation.TEXT  the same inside a designation
//	page.KEY, report.KEY, format.KEY  wording of the page, of the reports, and of this package
//	language.KEY         the language's own name, its signs, and its dates as layouts of package time
//
// All but coded messages, cases and words have their English in the English catalogue.
//
// # Translating a message
//
// A translation is a text/template that uses each slot of the English sentence by its name:
//
//	message.New("check.over", "{check} is {value:.5g} {unit}{clause}", name, value, unit, message.Clause(clause))
//	"check.over": "{{name .check}}: {{.value}} {{unit .unit}}{{.clause}}"
//
// A number takes the language's decimal sign, a nested message or error is translated, and any other text stays as
// it is. A slot's value is never read as a template. Write quotation marks yourself: «{{.serial}}».
// These functions word a raw value, and leave one that they do not know as it is:
//
//	{{name .check}}             a check, dimension or inspection; {{names .list}} for several, parted by ", "
//	{{step .kind "gen"}}        a kind of step; the case may be left out
//	{{term "verdicts" .v}}      a term of any group; {{term "calibrations" .kind "acc"}} with a case
//	{{unit .unit}}              N/mm as Н/мм
//	{{clause .clause}}          "appendix, table 2"; {{cite .clause}} also puts "п." before a bare number
//	{{standard .standard}}      GOST 3057-90 as ГОСТ 3057-90
//	{{designation .text}}       50x20x1.8x1.4 GOST 3057-90 as 50×20×1,8×1,4 ГОСТ 3057-90
//	{{sizes .text}}             the same for dimensions alone, which name no standard
//	{{numbers .text}}           the decimal signs in a text that holds only figures, such as "1.8, 2.5"
//	{{duration .time}}          a time.Duration, a number of seconds, or a text such as "1.5 h" or "2 h 5 min"
//	{{minutes .minutes}}        a number of minutes, such as 1.69, as minutes and seconds
//	{{cell .cell}}              a load cell that is named by its capacity, such as 10000N
//	{{date .day}}               a text in the layout 2006-01-02, with or without " 15:04"
//	{{count .n "cycles" "gen"}} "21 цикла", from count.cycles@gen; the case may be left out
//	{{capital (name .check)}}   a capital first letter
//
// Where more than one noun depends on a number, give the whole entry plural forms. They follow the slot named count,
// or else the first number:
//
//	"batch.left": {"one": "осталась {{.count}} пружина", "few": "…", "many": "…", "other": "…"}
//
// When a code leaves the source but stored records may hold it, its entry stays, marked like this:
//
//	"old.code": {"description": "kept for stored records", "other": "…"}
//
// The page's strings use only plain slots, {{.name}}, and plural forms that follow the slot named count.
//
// The tests of this package read the whole product's source, and list what a catalogue lacks.
package i18n
