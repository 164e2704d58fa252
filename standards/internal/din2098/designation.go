package din2098

import (
	"slices"

	"github.com/springbench/springbench/standards/internal/typed"
	"github.com/springbench/springbench/standards/message"
)

var pattern = typed.Pattern(`^(?:(?:`, typed.Word("no"), `\.? ?|# ?)?`, typed.Whole, `|`,
	typed.Decimal, typed.By, typed.Decimal, typed.By, typed.Decimal, `\*?)`,
	`(?:,?`, typed.Dash, `(?:(1[.,]4310|`, typed.Word("stainless"), `)|(`, typed.Word("sh", "carbon"), `)))?$`)

func (r row) designation() string { return Name + " " + r.Number }

// bySize is the designation that shows the size.
func (r row) bySize() string {
	if r.stainless() {
		return Name + " " + typed.Size(r.size()...) + " 1.4310"
	}
	return Name + " " + typed.Size(r.size()...)
}

// find reads a catalogue number or d×Dm×L0, with an optional steel.
func find(text string) (row, error) {
	match := pattern.FindStringSubmatch(text)
	if match == nil {
		return row{}, message.Errorf("din2098.misshapen", "expected a catalogue number or dxDmxL0, "+
			"as in DIN 2098 6310, DIN 2098 8x50x110 or DIN 2098 1x8x19 1.4310")
	}
	stainless, carbon := match[5] != "", match[6] != ""
	if match[1] != "" {
		r, err := byNumber(match[1])
		switch {
		case err != nil:
		case stainless && !r.stainless():
			err = message.Errorf("din2098.is_carbon", "number {number} is of carbon steel", r.Number)
			err = typed.Suggest(err, r.designation())
		case carbon && r.stainless():
			err = message.Errorf("din2098.is_stainless", "number {number} is of stainless steel", r.Number)
			err = typed.Suggest(err, r.designation())
		}
		return r, err
	}
	// A size without a steel is the carbon spring wherever there is one.
	offered := slices.DeleteFunc(slices.Clone(rows()), func(r row) bool {
		return r.stainless() != stainless && (stainless || carbon || r.WireMM >= fineWireMM)
	})
	wanted := []float64{typed.Number(match[2]), typed.Number(match[3]), typed.Number(match[4])}
	if i := slices.IndexFunc(offered, func(r row) bool { return slices.Equal(r.size(), wanted) }); i >= 0 {
		return offered[i], nil
	}
	var nearest []string
	for _, r := range typed.Nearest(offered, wanted, row.size) {
		nearest = append(nearest, r.bySize())
	}
	return row{}, typed.Suggest(message.Errorf("din2098.unlisted_size",
		"the catalogue has no {size} (wire, mean diameter, free length) in this steel; "+
			"test a spring made to a drawing through a [custom] plan", typed.Size(wanted...)), nearest...)
}

func byNumber(number string) (row, error) {
	if i := slices.IndexFunc(rows(), func(r row) bool { return r.Number == number }); i >= 0 {
		return rows()[i], nil
	}
	var nearest []string
	numberOf := func(r row) []float64 { return []float64{typed.Number(r.Number)} }
	for _, r := range typed.Nearest(rows(), []float64{typed.Number(number)}, numberOf) {
		nearest = append(nearest, r.designation())
	}
	err := message.Errorf("din2098.unlisted_number", "the catalogue has no number {number}", number)
	return row{}, typed.Suggest(err, nearest...)
}
