// Package manual turns what people type, or keep in a sheet, into the entries of a manual step.
package manual

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/standards/spec"
)

// Form is the manual work that a batch waits for.
type Form struct{ tasks []acceptance.Task }

// NewForm takes the manual tasks out of those that a batch waits for.
func NewForm(tasks []acceptance.Task) Form {
	return Form{slices.DeleteFunc(slices.Clone(tasks), func(t acceptance.Task) bool { return t.Action != acceptance.Enter })}
}

// otherNames are the Russian and German headings of the standards' items.
var otherNames = map[string][]string{
	spec.NameAppearance:    {"внешний вид", "aussehen", "sichtprüfung"},
	spec.NameHardness:      {"hrc", "твердость", "твёрдость", "härte"},
	spec.NameCoating:       {"покрытие", "beschichtung"},
	spec.NameThickness:     {"толщина", "dicke"},
	spec.NameOuterDiameter: {"d1", "наружный диаметр", "außendurchmesser", "aussendurchmesser"},
	spec.NameInnerDiameter: {"d2", "внутренний диаметр", "innendurchmesser"},
}

func plain(name string) string {
	return strings.Join(strings.Fields(strings.ToLower(strings.ReplaceAll(name, "_", " "))), " ")
}

func (f Form) item(heading string) (spec.Inspection, bool) {
	for _, task := range f.tasks {
		for _, item := range task.Step.Items {
			if plain(item.Name) == plain(heading) || slices.Contains(otherNames[item.Name], plain(heading)) {
				return item, true
			}
		}
	}
	return spec.Inspection{}, false
}

func (f Form) asksFor() error {
	if len(f.tasks) == 0 {
		return errors.New("the batch waits for no manual step now: see `springbench batch status`")
	}
	return fmt.Errorf("the batch waits for this: %s", f.tasks[0])
}

// Waiting lists the springs whose manual step has an item.
func (f Form) Waiting(name string) []string {
	var serials []string
	for _, task := range f.tasks {
		if slices.ContainsFunc(task.Step.Items, func(item spec.Inspection) bool { return item.Name == name }) {
			serials = append(serials, task.Serials...)
		}
	}
	return serials
}

// Parse reads one typed value.
func (f Form) Parse(name, text string) (acceptance.Value, error) {
	item, asked := f.item(name)
	if !asked {
		return acceptance.Value{}, fmt.Errorf("%q is not asked for; %w", name, f.asksFor())
	}
	if !item.Given() {
		return answer(item, text)
	}
	number, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(text), ",", ".", 1), 64)
	if err != nil {
		return acceptance.Value{}, fmt.Errorf("%s: %q is not a number: give the value in %s, without its unit", item.Name, text, item.Unit)
	}
	return acceptance.Value{Name: item.Name, Number: &number}, nil
}

func answer(item spec.Inspection, text string) (acceptance.Value, error) {
	switch plain(text) {
	case "yes", "y", "ok", "pass", "true", "да", "годен", "годна", "соответствует", "ja", "io", "i.o.":
		return acceptance.Value{Name: item.Name, Conforms: new(true)}, nil
	case "no", "n", "nok", "fail", "false", "нет", "брак", "не годен", "не соответствует", "nein", "nio", "n.i.o.":
		return acceptance.Value{Name: item.Name, Conforms: new(false)}, nil
	}
	return acceptance.Value{}, fmt.Errorf("%s: %q does not say whether it conforms: give yes or no", item.Name, text)
}

// Read takes a sheet with a row for each spring. Empty cells stay open. The notes say what was left out.
func (f Form) Read(sheet *table.Table, serialColumn string) (entries []acceptance.Entry, notes []string, err error) {
	const flag = "--serial-column"
	own, err := sheet.SerialColumn(flag, serialColumn)
	if err != nil {
		return nil, nil, err
	}
	serials, err := sheet.Serials(flag, serialColumn)
	if err != nil {
		return nil, nil, err
	}
	notes = sheet.Notes
	values := make([][]acceptance.Value, len(serials))
	for _, column := range sheet.Filled() {
		item, asked := f.item(column.Name)
		if asked {
			err = readColumn(sheet, column, item, values)
		} else if column.Index != own.Index {
			notes = append(notes, fmt.Sprintf("%s: %s is not asked for now, and is left out.", sheet.Name, column))
		}
		if err != nil {
			return nil, notes, err
		}
	}
	for row, serial := range serials {
		if len(values[row]) > 0 {
			entries = append(entries, acceptance.Entry{Entered: &acceptance.Entered{Serial: serial, Values: values[row]}})
		}
	}
	if len(entries) == 0 {
		return nil, notes, fmt.Errorf("%s has no column that is asked for; %w", sheet.Name, f.asksFor())
	}
	return entries, notes, nil
}

func readColumn(sheet *table.Table, column table.Column, item spec.Inspection, values [][]acceptance.Value) error {
	scale, known := 1.0, column.Unit == "" || !item.Given() || strings.HasPrefix(strings.ToUpper(column.Unit), strings.ToUpper(item.Unit))
	if item.Unit == "mm" && column.Unit != "" {
		scale, known = table.Millimetres(column.Unit)
	}
	if !known {
		return fmt.Errorf("%s: %s is in %s, and its limits are in %s: convert it", sheet.Name, column, column.Unit, item.Unit)
	}
	texts, err := sheet.Texts(column)
	for row := 0; row < len(texts) && err == nil; row++ {
		value := acceptance.Value{Name: item.Name}
		switch {
		case sheet.Empty(row, column):
			continue
		case item.Given():
			var number float64
			number, err = sheet.Number(row, column)
			value.Number = new(spec.Tidy(number * scale))
		default:
			if value, err = answer(item, texts[row]); err != nil {
				err = sheet.Errorf(row, "%v", err)
			}
		}
		values[row] = append(values[row], value)
	}
	return err
}
