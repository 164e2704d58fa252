package importer

import (
	"maps"
	"slices"

	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// FreeHeights reads a sheet with a serial number and a free height in each row.
func FreeHeights(t *table.Table) (map[string]float64, []message.Message, error) {
	filled := t.Filled()
	heights := slices.DeleteFunc(
		slices.Concat(t.Matching(table.FreeHeight), t.Where(table.Height.Fits), filled[len(filled)/2:]),
		func(c table.Column) bool { return !t.HasNumbers(c) })
	if len(filled) < 2 || len(heights) == 0 || len(filled) > 2 && len(t.Matching(table.FreeHeight)) != 1 {
		return nil, nil, t.Wrap(message.Errorf("import.free_heights_columns",
			"the sheet needs a column headed \"serial\" and one headed \"free height\""))
	}
	height, serial := heights[0], filled[0]
	if named := t.Where(
		func(c table.Column) bool { return table.Serial.Fits(c) || table.NamesSpecimen(c.Name) },
	); len(named) > 0 {
		serial = named[0]
	}
	scale, known := table.Millimetres(height.Unit)
	if height.Unit == "" {
		scale, known = 1, true
	}
	if !known {
		return nil, nil, t.Wrap(message.Errorf("import.free_heights_unit",
			"column {column} is in {written:q}; give the free heights in mm", height.String(), height.Unit))
	}
	serials, err := t.SerialsIn(serial)
	if err != nil {
		return nil, nil, err
	}
	values, err := t.Numbers(height)
	bySerial := make(map[string]float64, len(values))
	for i, value := range values {
		bySerial[serials[i]] = spec.Tidy(value * scale)
	}
	return bySerial, t.Account(len(values), serial, height), err
}

// unmatched lists the serial numbers that have a free height and no spring.
func (springs Springs) unmatched(heightsMM map[string]float64) []string {
	rest := maps.Clone(heightsMM)
	for _, s := range springs {
		delete(rest, s.Serial)
	}
	return slices.Sorted(maps.Keys(rest))
}
