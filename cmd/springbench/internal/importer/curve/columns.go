package curve

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/standards/message"
)

// quantity is force or length, with the flag that gives its unit.
type quantity struct {
	size          func(unit string) (float64, bool)
	flag, choices string
}

var (
	forces  = quantity{table.Newtons, "--force-unit", "N, kN, kgf, gf, lbf"}
	lengths = quantity{table.Millimetres, "--length-unit", "mm, um, in"}
)

func (q quantity) fits(c table.Column) bool {
	_, ok := q.size(c.Unit)
	return ok
}

// among keeps the columns that hold numbers in a unit of this quantity, as far as any do.
func (q quantity) among(t *table.Table, columns []table.Column) []table.Column {
	for _, good := range []func(table.Column) bool{t.HasNumbers, q.fits} {
		if slices.ContainsFunc(columns, good) {
			columns = slices.DeleteFunc(columns, func(c table.Column) bool { return !good(c) })
		}
	}
	return columns
}

// declared returns the one unit of this quantity that the lines above a table declare, if there is one.
func (q quantity) declared(t *table.Table) string {
	unit, size := "", 0.0
	for _, candidate := range t.UnitsAbove() {
		if s, ok := q.size(candidate); ok && unit != "" && s != size {
			return ""
		} else if ok {
			unit, size = candidate, s
		}
	}
	return unit
}

// unitOf returns a column's unit and its size. The flag overrides the file.
func (q quantity) unitOf(t *table.Table, c table.Column, given string) (string, float64, error) {
	unit := cmp.Or(given, c.Unit, q.declared(t))
	factor, ok := q.size(unit)
	switch {
	case ok:
		return unit, factor, nil
	case given != "":
		return "", 0, message.Errorf("curve.unknown_unit", "{flag} {given:q} is not known; use one of {choices}",
			q.flag, given, q.choices)
	case unit == "":
		return "", 0, t.Wrap(
			message.Errorf("curve.no_unit", "column {column} has no unit; give one of {choices} with {flag}",
				c.String(), q.choices, q.flag))
	}
	return "", 0, t.Wrap(message.Errorf("curve.wrong_unit",
		"column {column} is in {written:q}; if it is the right column, give one of {choices} with {flag}",
		c.String(), unit, q.choices, q.flag))
}

// pair is the two columns of one curve. Its label is empty unless several stand side by side.
type pair struct {
	force, length table.Column
	heights       bool
	label         string
}

// findPairs returns the curves that stand side by side in a table. As a rule there is one.
func findPairs(t *table.Table, opts Options) ([]pair, error) {
	along, heights, err := lengthColumns(t, opts)
	if err != nil {
		return nil, err
	}
	loads, err := forceColumns(t, opts, along)
	if err != nil {
		return nil, err
	}
	if len(loads) == 0 || !repeats(loads) {
		return nil, t.Choose(loads, table.Force, message.Plain("--force"))
	}
	if len(along) != 1 && (len(along) != len(loads) || !repeats(along) || !alternate(loads, along)) {
		if heights {
			return nil, t.Choose(along, table.Height, message.Plain("--height"))
		}
		return nil, t.Choose(along, table.Travel,
			message.New("curve.travel_flag", "--travel (or --height, for the spring's own height)"))
	}
	pairs, labels := make([]pair, len(loads)), labelsOf(loads)
	for i, force := range loads {
		pairs[i] = pair{force, along[min(i, len(along)-1)], heights, labels[i]}
		if force.Index == pairs[i].length.Index {
			return nil, t.Wrap(message.Errorf("curve.one_column_for_both", "column {column} cannot be both force and "+
				"length; name them with --force and --travel or --height", force.String()))
		}
	}
	return pairs, nil
}

func forceColumns(t *table.Table, opts Options, along []table.Column) ([]table.Column, error) {
	if opts.ForceColumn != "" {
		return t.Named(opts.ForceColumn)
	}
	found := forces.among(t, t.Matching(table.Force))
	// "Force" may stand beside "Force 2".
	if family := forces.among(t, t.Where(hasStem(table.Force))); len(family) > len(found) {
		found = family
	}
	if len(found) == 0 {
		found = forces.among(t, t.Where(forces.fits))
	}
	if len(found) == 0 && cmp.Or(opts.ForceUnit, forces.declared(t)) != "" {
		// Beside one column of lengths, the columns may be headed by nothing but their springs.
		others := t.Where(func(c table.Column) bool {
			return c.Heading != "" && c.Unit == "" && !c.HasRole() && !slices.Contains(along, c) && t.HasNumbers(c)
		})
		if len(others) > 1 {
			found = others
		}
	}
	return found, nil
}

// hasStem matches a role's heading that is numbered, or that carries a specimen's name.
func hasStem(role table.Role) func(table.Column) bool {
	return func(c table.Column) bool {
		stem := strings.Join(slices.DeleteFunc(strings.Fields(c.Stem()), table.Specimen.Has), " ")
		return role.Fits(c) || role.Has(stem)
	}
}

// lengthColumns prefers heights, which need no free height to be judged.
func lengthColumns(t *table.Table, opts Options) (found []table.Column, heights bool, err error) {
	if named := cmp.Or(opts.HeightColumn, opts.TravelColumn); named != "" {
		found, err = t.Named(named)
		return found, opts.HeightColumn != "", err
	}
	travel := lengths.among(t, t.Matching(table.Travel))
	if family := lengths.among(t, t.Where(hasStem(table.Travel))); len(family) > len(travel) {
		travel = family
	}
	// "Gauge length" or "free height" is no height of the loaded spring, and neither is one that never changes.
	found = lengths.among(t, t.Where(hasStem(table.Height)))
	if len(found) > 0 && (len(travel) == 0 || slices.ContainsFunc(found, changes(t))) {
		return found, true, nil
	}
	return travel, false, nil
}

// changes matches a column whose cell differs from the one above on more than a few rows.
func changes(t *table.Table) func(table.Column) bool {
	return func(c table.Column) bool {
		count := 0
		for row := 1; row < t.Len() && count < 100; row++ {
			if t.Cell(row, c) != t.Cell(row-1, c) {
				count++
			}
		}
		return count == 100 || 4*count >= t.Len()
	}
}

// channelWords head columns that are several views of one spring, however they are numbered.
var channelWords = table.NewWords(`cell, channel, ch, sensor, gauge, cycle, loading, pass, датчик, канал, цикл,
	нагружение, kanal, aufnehmer, zyklus`)

// repeats reports whether columns hold the same thing in the same unit, each for another specimen.
func repeats(columns []table.Column) bool {
	first := columns[0]
	return len(columns) == 1 || !slices.ContainsFunc(columns, func(c table.Column) bool {
		words := strings.Fields(table.Column{Name: table.Fold(c.Group)}.Stem() + " " + c.Stem())
		// Serial numbers as headings differ in their letters too.
		alike := c.Stem() == first.Stem() || len(c.Stem()) == 1 && c.Name != c.Stem() && first.Name != first.Stem()
		axis := slices.ContainsFunc(strings.Fields(c.Name), func(word string) bool {
			return word == "x" || word == "y" || word == "z"
		})
		// Under one specimen's name, or under none, another unit is another view of the same spring.
		converted := c.Unit != first.Unit && c.Group == first.Group
		return !alike || axis || converted || slices.ContainsFunc(words, channelWords.Has)
	})
}

// alternate reports whether two lists of columns pair off in their order: either each pair stands together,
// or the two lists are numbered alike.
func alternate(a, b []table.Column) bool {
	together := true
	for i := 1; i < len(a); i++ {
		together = together && max(a[i-1].Index, b[i-1].Index) < min(a[i].Index, b[i].Index)
	}
	return together || a[0].Heading != a[1].Heading && slices.Equal(labelsOf(a), labelsOf(b))
}

// labelsOf names the springs of repeated columns: by the labels that span them, by what their headings do not
// share, or else by number.
func labelsOf(columns []table.Column) []string {
	labels := make([]string, len(columns))
	if len(columns) == 1 {
		return labels
	}
	for _, label := range []func(table.Column) string{
		func(c table.Column) string { return c.Group },
		func(c table.Column) string {
			words := strings.FieldsFunc(c.Label(), func(r rune) bool { return r == ' ' || r == '_' })
			return strings.Join(slices.DeleteFunc(words, func(word string) bool {
				folded := table.Fold(word)
				return folded == "" || table.Force.Has(folded) || table.Travel.Has(folded) || table.Height.Has(folded)
			}), " ")
		},
	} {
		for i, c := range columns {
			labels[i] = label(c)
		}
		if distinct(labels) {
			return labels
		}
	}
	for i := range labels {
		labels[i] = strconv.Itoa(i + 1)
	}
	return labels
}

// distinct reports whether every label is there, and differs from the others.
func distinct(labels []string) bool {
	return !slices.Contains(labels, "") && len(slices.Compact(slices.Sorted(slices.Values(labels)))) == len(labels)
}
