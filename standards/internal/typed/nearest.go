package typed

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/springbench/springbench/standards/message"
)

const (
	suggestions = 3
	// A size that is more than two typing mistakes away is not treated as similar in spelling.
	maxSlips = 2
)

// Nearest gives the few items whose size is most like the one wanted. It ranks them first by the number of typing
// mistakes between the two, and then by how close the figures are.
func Nearest[Item any](items []Item, wanted []float64, size func(Item) []float64) []Item {
	type scored struct {
		item  Item
		slips int
		apart float64
	}
	spelt := Size(wanted...)
	ranking := make([]scored, len(items))
	for i, item := range items {
		values := size(item)
		ranking[i] = scored{item: item, slips: min(levenshtein.ComputeDistance(spelt, Size(values...)), maxSlips+1)}
		for j, value := range values {
			ranking[i].apart += math.Abs(math.Log(max(wanted[j], 0.01) / value))
		}
	}
	slices.SortStableFunc(ranking, func(a, b scored) int {
		return cmp.Or(cmp.Compare(a.slips, b.slips), cmp.Compare(a.apart, b.apart))
	})
	var nearest []Item
	for _, s := range ranking[:min(suggestions, len(ranking))] {
		nearest = append(nearest, s.item)
	}
	return nearest
}

// Suggest adds valid designations to an error, one a line for copying.
func Suggest(err error, designations ...string) error {
	if len(designations) == 0 {
		return err
	}
	return message.Errorf("designation.nearest", "{cause}\nnearest valid:\n  {designations}",
		err, strings.Join(designations, "\n  "))
}

// Codes collects the mistakes in a designation's numbered fields and corrects each one, so that a valid designation can
// be suggested.
type Codes struct{ faults []message.Message }

// Within brings a code into 1..most. If it lay outside, the fault is recorded.
func (c *Codes) Within(code *int, most int, fault message.Message) {
	if *code < 1 || *code > most {
		c.Fault(fault)
		*code = min(max(*code, 1), most)
	}
}

// Fault records a fault that the caller mends.
func (c *Codes) Fault(fault message.Message) { c.faults = append(c.faults, fault) }

// Err gives the faults with the mended designations, or nil if there was none.
func (c *Codes) Err(mended ...string) error {
	if len(c.faults) == 0 {
		return nil
	}
	return Suggest(message.Errorf("designation.faults", "{faults}", message.Join("; ", c.faults...)), mended...)
}
