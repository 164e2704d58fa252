package table

import (
	"slices"
	"strings"

	"github.com/springbench/springbench/standards/message"
)

var unitWords = NewWords(`unit, units, uom, ед, ед. изм, единица, единицы, единица измерения, единицы измерения,
	einheit, einheiten, maßeinheit, krafteinheit, wegeinheit, längeneinheit`)

// takeUnitColumns gives each column of units to the column of numbers that it belongs to.
func (t *Table) takeUnitColumns() error {
	served := map[int]bool{}
	for i, c := range t.Columns {
		if c.Heading != "" && !unitWords.Has(c.Name) && !unitWords.Within(c.Name) {
			continue
		}
		unit, mixed := t.unitOf(c)
		owner := t.ownerOf(c, unit, served)
		if unit == "" || owner == nil {
			continue
		}
		if owner.Unit != "" && unitKey(owner.Unit) != unitKey(unit) {
			return t.Wrap(message.Errorf("file.units_disagree",
				"column {column} is headed as {heading_unit:q}, but column {other} gives {cell_unit:q}; "+
					"correct one of them", owner.String(), owner.Unit, c.String(), unit))
		}
		owner.Unit, t.Columns[i].holdsUnits, served[owner.Index] = unit, true, true
		if mixed {
			owner.unitsIn = i + 1
		}
	}
	return nil
}

// unitOf returns the first unit in a column, and whether others follow. It is empty if the column holds
// something else, such as the numbers of units under test.
func (t *Table) unitOf(c Column) (unit string, mixed bool) {
	for row := range t.Len() {
		switch cell := t.Cell(row, c); {
		case blank(cell) || cell == unit:
		case unit == "" && !isUnit(cell):
			return "", false
		case unit == "":
			unit = cell
		default:
			mixed = true
		}
	}
	return unit, mixed
}

// ownerOf returns the nearest column that can be in a unit. It looks to the left first.
func (t *Table) ownerOf(units Column, unit string, served map[int]bool) *Column {
	_, isForce := Newtons(unit)
	_, isLength := Millimetres(unit)
	order := slices.Clone(t.Columns[:units.Index])
	slices.Reverse(order)
	for _, c := range append(order, t.Columns[units.Index+1:]...) {
		force := Force.Fits(c) || Force.Mentions(c)
		length := Travel.Fits(c) || Travel.Mentions(c) || Height.Fits(c)
		unsuited := force && !isForce || length && !isLength || c.IsLabel() && (isForce || isLength)
		if !served[c.Index] && !unsuited && t.HasNumbers(c) {
			return &t.Columns[c.Index]
		}
	}
	return nil
}

// rowScale turns a number in its row's unit into the column's unit.
func (t *Table) rowScale(row int, c Column) (float64, error) {
	if !c.MixedUnits() {
		return 1, nil
	}
	unit := t.Cell(row, t.Columns[c.unitsIn-1])
	for _, size := range []func(string) (float64, bool){Newtons, Millimetres} {
		own, ownKnown := size(unit)
		if usual, usualKnown := size(c.Unit); ownKnown && usualKnown {
			return own / usual, nil
		}
	}
	if unit == c.Unit {
		return 1, nil
	}
	return 0, t.At(row, message.Errorf("file.row_unit",
		"column {column} is in {cell_unit:q} here and in {first_unit:q} above; give all its rows one unit",
		c.String(), unit, c.Unit))
}

// quantityWords say which quantity a line of units is about. They include the Russian genitives.
var quantityWords = slices.Concat(Force.Words, Travel.Words, Height.Words,
	NewWords(`of, in, and, measurement, силы, усилия, нагрузки, длины, перемещения, хода, высоты, измерения, изм, в`))

// UnitsAbove returns the units that the lines above the headings declare, such as "Units: N, mm" or
// "Force unit;kgf". A line with a number, such as "Preload;2;N", gives a value and declares nothing.
func (t *Table) UnitsAbove() []string {
	var found []string
	for row := t.top; row < t.header; row++ {
		var units []string
		declares, other := false, false
		words := strings.FieldsFunc(strings.Join(t.cells.row(row), " "), func(r rune) bool {
			return strings.ContainsRune(" \t:;,=()[]#", r)
		})
		for i, word := range words {
			switch folded := Fold(word); {
			case isUnit(word) && (word != "in" || i == len(words)-1 || !isUnit(words[i+1])):
				units = append(units, word)
			case unitWords.Has(folded) || quantityWords.Has(folded):
				declares = true
			default:
				other = other || folded != ""
			}
		}
		if declares && !other {
			found = append(found, units...)
		}
	}
	return found
}
