package curve

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/standards/spec"
)

// reader carries a file from its columns to a curve.
type reader struct {
	opts  Options
	spec  spec.Spec
	notes []string

	// samples are in the order of the test, in mm and N.
	samples []sample
	// heights says that the lengths are the spring's own, not a tester's travel.
	heights bool
	// newtons and millimetres turn a reading into a sample, sign included.
	newtons, millimetres float64
}

func (r *reader) note(format string, args ...any) {
	r.notes = append(r.notes, fmt.Sprintf(format, args...))
}

// unitSize gives the size of a unit of one quantity.
type unitSize func(unit string) (float64, bool)

func (size unitSize) fits(c table.Column) bool {
	_, ok := size(c.Unit)
	return ok
}

// among keeps the columns that are in a unit of this quantity, if any are.
func (size unitSize) among(columns []table.Column) []table.Column {
	if slices.ContainsFunc(columns, size.fits) {
		return slices.DeleteFunc(columns, func(c table.Column) bool { return !size.fits(c) })
	}
	return columns
}

// of returns a column's unit and its size. The flag overrides the file.
func (size unitSize) of(t *table.Table, c table.Column, flag, given, choices string) (string, float64, error) {
	unit := cmp.Or(given, c.Unit)
	factor, ok := size(unit)
	switch {
	case ok:
		return unit, factor, nil
	case given != "":
		return "", 0, fmt.Errorf("%s %q is not known; use %s", flag, given, choices)
	case unit == "":
		return "", 0, fmt.Errorf("%s: column %s has no unit; give %s with %s", t.Name, c, choices, flag)
	}
	return "", 0, fmt.Errorf("%s: column %s is in %q; if it is the right column, give %s with %s", t.Name, c, unit, choices, flag)
}

func (r *reader) forceColumn(t *table.Table) (table.Column, error) {
	if r.opts.ForceColumn != "" {
		return t.Column(r.opts.ForceColumn)
	}
	found := unitSize(table.Newtons).among(t.Matching(table.Force))
	if len(found) == 0 {
		found = t.Where(unitSize(table.Newtons).fits)
	}
	return t.One(found, table.Force, "--force")
}

// lengthColumn prefers a height, which needs no free height to be judged.
func (r *reader) lengthColumn(t *table.Table) (table.Column, error) {
	if named := cmp.Or(r.opts.HeightColumn, r.opts.TravelColumn); named != "" {
		r.heights = r.opts.HeightColumn != ""
		return t.Column(named)
	}
	size := unitSize(table.Millimetres)
	// "Gauge length" or "free height" is no height of the loaded spring.
	if found := t.Where(table.Height.Fits); len(found) > 0 {
		r.heights = true
		return t.One(size.among(found), table.Height, "--height")
	}
	return t.One(size.among(t.Matching(table.Travel)), table.Travel, "--travel (or --height, for the spring's own height)")
}

func (r *reader) readColumns(t *table.Table) error {
	force, err := r.forceColumn(t)
	if err != nil {
		return err
	}
	length, err := r.lengthColumn(t)
	if err != nil {
		return err
	}
	if force.Index == length.Index {
		return fmt.Errorf("%s: column %s cannot be both force and length; name them with --force and --travel or --height", t.Name, force)
	}
	var forceUnit, lengthUnit string
	if forceUnit, r.newtons, err = unitSize(table.Newtons).of(t, force, "--force-unit", r.opts.ForceUnit, forceUnits); err != nil {
		return err
	}
	if lengthUnit, r.millimetres, err = unitSize(table.Millimetres).of(t, length, "--length-unit", r.opts.LengthUnit, lengthUnits); err != nil {
		return err
	}
	kind := "travel"
	if r.heights {
		kind = "height"
	}
	r.note("Column %s is the force, in %s; column %s is the %s, in %s.", force, forceUnit, length, kind, lengthUnit)
	return r.readRows(t, length, force)
}

func (r *reader) readRows(t *table.Table, length, force table.Column) error {
	r.samples = make([]sample, 0, t.Len())
	for row := range t.Len() {
		if t.Empty(row, length) && t.Empty(row, force) {
			continue
		}
		x, err := t.Number(row, length)
		if err != nil {
			return err
		}
		f, err := t.Number(row, force)
		if err != nil {
			return err
		}
		if max(math.Abs(x), math.Abs(f)) > largest {
			return t.Errorf(row, "%g and %g cannot be a length and a force; delete the row", x, f)
		}
		if r.heights && x < 0 {
			return t.Errorf(row, "%g in column %s cannot be a height; if it is travel, name it with --travel", x, length)
		}
		r.samples = append(r.samples, sample{x * r.millimetres, f * r.newtons})
	}
	if len(r.samples) < 2 {
		return fmt.Errorf("%s: a curve needs at least two rows", t.Name)
	}
	if r.opts.Reverse {
		slices.Reverse(r.samples)
	}
	return nil
}
