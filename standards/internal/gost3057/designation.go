package gost3057

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/springbench/springbench/standards/internal/typed"
	"github.com/springbench/springbench/standards/message"
)

const maxSections = 6

// designation is clause 1.9, extended to stacks, rounded edges, reduced thickness and row numbers.
type designation struct {
	class, kind, group int // kind is the type of 1.2
	sections           []section
	temperatureC       float64 // zero up to 50 °C
	coating            string
}

// section is one size in a designation. It has `series` packs in series, each of `parallel` nested discs.
type section struct {
	size     size
	number   string // the row, if the designation names it
	radiusMM float64
	// reduced says that the disc has the reduced thickness t′ of its row, and the same free height.
	reduced bool
	// typedReducedMM is t′, if the designation gives the figure.
	typedReducedMM   float64
	series, parallel int
	row              row // set by resolve
}

func (d designation) flats() bool { return d.kind%2 == 0 }

var (
	stroke      = `[iіl|1]`
	sizePattern = typed.Decimal + strings.Repeat(typed.By+typed.Decimal, 3)
	degrees     = `\+?` + typed.Decimal + ` ?(?:(?:°|` + typed.Word("o", "deg") + `)? ?` + typed.Word("c") + `|°)`

	headPart = typed.Pattern(`^(?:(`, stroke, stroke, `|2|п)|`, stroke, `)`, typed.Dash, typed.Whole, typed.Dash,
		typed.Whole, typed.Dash)
	sizePart        = typed.Pattern(`^`, sizePattern)
	plusPart        = typed.Pattern(`^ ?\+ ?`)
	temperaturePart = typed.Pattern(`^`, typed.Dash, degrees, `($|[ ,;-])`)
	seriesPart      = typed.Pattern(`^,?`, typed.Dash, typed.Word("series"), `[ =]?`, typed.Whole)
	parallelPart    = typed.Pattern(`^,?`, typed.Dash, typed.Word("parallel"), `[ =]?`, typed.Whole)
	radiusPart      = typed.Pattern(`^`, typed.Dash, `r[ =]?`, typed.Decimal)
	// Cleaning has turned an apostrophe after the t into a space.
	reducedPart = typed.Pattern(
		`^,?`,
		typed.Dash,
		`(?:`,
		typed.Word(
			"reduced thickness",
			"reduced",
			"уменьшенной толщины",
			"уменьшенная толщина",
			"уменьшенная",
		),
		`|t(?:′|\b))`,
		`(?: ?=? ?`,
		typed.Decimal,
		`)?`,
	)
	numberPart = typed.Pattern(`^`, typed.Dash, `(?:`, typed.Word("no"), `[.,]?|#) ?`, typed.Whole)
)

// Shaped reports whether text starts like this standard's designation, which no
// other standard's does.
func Shaped(text string) bool {
	return typed.Take(&text, headPart) != nil && sizePart.MatchString(text)
}

func parse(text string) (designation, error) {
	if !Shaped(text) {
		return designation{}, misshapen(text)
	}
	head := typed.Take(&text, headPart)
	d := designation{class: 1, kind: typed.Int(head[2]), group: typed.Int(head[3])}
	if head[1] != "" {
		d.class = 2
	}
	for more := true; more; more = typed.Take(&text, plusPart) != nil {
		match := typed.Take(&text, sizePart)
		if match == nil || len(d.sections) == maxSections {
			return d, message.Errorf("gost.stack_form", "a stack is at most {most} sizes D1xD2xtxs3 joined by +",
				maxSections)
		}
		part := section{size: sizeOf(match)}
		if err := d.takeOptions(&text, &part); err != nil {
			return d, err
		}
		d.sections = append(d.sections, part)
	}
	if d.temperatureC <= coldUpToC {
		d.temperatureC = 0
	}
	var err error
	d.coating, err = readCoating(text)
	return d, err
}

func sizeOf(match []string) size {
	return size{typed.Number(match[1]), typed.Number(match[2]), typed.Number(match[3]), typed.Number(match[4])}
}

// takeOptions reads what may follow a size, in any order. A repeated option is left in the text, where readCoating
// refuses it.
func (d *designation) takeOptions(text *string, part *section) error {
	var series, parallel, radius, reduced, number, temperature []string
	for before := ""; before != *text; {
		before = *text
		takeOnce(text, seriesPart, &series)
		takeOnce(text, parallelPart, &parallel)
		takeOnce(text, radiusPart, &radius)
		takeOnce(text, reducedPart, &reduced)
		takeOnce(text, numberPart, &number)
		if d.temperatureC == 0 && takeOnce(text, temperaturePart, &temperature) {
			d.temperatureC = typed.Number(temperature[1])
			*text = temperature[2] + *text
		}
	}
	part.series, part.parallel = 1, 1
	if series != nil {
		part.series = typed.Int(series[1])
	}
	if parallel != nil {
		part.parallel = typed.Int(parallel[1])
	}
	if reduced != nil {
		part.reduced, part.typedReducedMM = true, typed.Number(reduced[1])
	}
	if number != nil {
		part.number = fmt.Sprintf("%03d", typed.Int(number[1]))
	}
	if radius != nil {
		if part.radiusMM = typed.Number(radius[1]); part.radiusMM == 0 {
			return message.Errorf("gost.zero_radius", "the edge radius is zero; leave R out for plain edges")
		}
	}
	return nil
}

func takeOnce(text *string, pattern *regexp.Regexp, match *[]string) bool {
	if *match != nil {
		return false
	}
	*match = typed.Take(text, pattern)
	return *match != nil
}

var sizeAnywhere = typed.Pattern(sizePattern)

// misshapen gives the error for a designation of the wrong form. It explains the form, and suggests designations if the
// text contains a size.
func misshapen(text string) error {
	err := message.Errorf("gost.misshapen",
		"expected class (I or II), type, accuracy group and D1xD2xtxs3, as in I-1-2-50x20x1.8x1.4 {standard}", Name)
	match := sizeAnywhere.FindStringSubmatch(text)
	if match == nil {
		return err
	}
	r := nearestRows(rows(), sizeOf(match))[0]
	first, second := r.designation(), r.designation()
	first.class = 1
	return typed.Suggest(err, first.String(), second.String())
}

// String gives the spelling that records carry: Latin, but for the coating.
func (d designation) String() string {
	parts := make([]string, len(d.sections))
	for i, part := range d.sections {
		parts[i] = part.String()
	}
	text := fmt.Sprintf("%s-%d-%d-%s", classes[d.class].name, d.kind, d.group, strings.Join(parts, " + "))
	if d.temperatureC > 0 {
		text += "-" + typed.Size(d.temperatureC) + "C"
	}
	if d.coating != "" {
		text += " " + d.coating
	}
	return text + " " + Name
}

func (p section) String() string {
	text := typed.Size(p.size[:]...)
	if p.number != "" {
		text += " No." + p.number
	}
	if p.reduced {
		text += " reduced"
	}
	if p.radiusMM > 0 {
		text += " R" + typed.Size(p.radiusMM)
	}
	if p.series > 1 {
		text += fmt.Sprintf(" series %d", p.series)
	}
	if p.parallel > 1 {
		text += fmt.Sprintf(" parallel %d", p.parallel)
	}
	return text
}

// designation names one disc of this row. Class II is the one whose force every table prints.
func (r row) designation() designation {
	d := designation{class: 2, kind: 1, group: usualGroup(r.ThicknessMM)}
	if r.hasFlats() {
		d.kind = 2
	}
	d.sections = []section{{size: r.size(), series: 1, parallel: 1, row: r}}
	if governing, _ := find(r.size(), d.flats()); governing.Number != r.Number {
		d.sections[0].number = r.Number
	}
	return d
}
