// Package manual turns what people type, or keep in a sheet, into the entries of a manual step.
package manual

import (
	"slices"
	"strconv"
	"strings"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// Form is the manual work that a batch waits for.
type Form struct{ tasks []acceptance.Task }

// NewForm takes the manual tasks out of those that a batch waits for.
func NewForm(tasks []acceptance.Task) Form {
	return Form{
		slices.DeleteFunc(slices.Clone(tasks), func(t acceptance.Task) bool { return t.Action != acceptance.Enter }),
	}
}

// otherNames are the Russian and German headings of the standards' items.
var otherNames = map[string]table.Words{
	spec.NameAppearance:    table.NewWords("внешний вид, aussehen, sichtprüfung"),
	spec.NameHardness:      table.NewWords("hrc, твердость, твёрдость, härte"),
	spec.NameCoating:       table.NewWords("покрытие, beschichtung"),
	spec.NameThickness:     table.NewWords("толщина, dicke"),
	spec.NameOuterDiameter: table.NewWords("d1, наружный диаметр, außendurchmesser, aussendurchmesser"),
	spec.NameInnerDiameter: table.NewWords("d2, внутренний диаметр, innendurchmesser"),
}

func plain(name string) string {
	return strings.Join(strings.Fields(strings.ToLower(strings.ReplaceAll(name, "_", " "))), " ")
}

func (f Form) item(heading string) (spec.Inspection, bool) {
	for _, task := range f.tasks {
		for _, item := range task.Step.Items {
			if table.Fold(item.Name) == table.Fold(heading) || otherNames[item.Name].Has(table.Fold(heading)) {
				return item, true
			}
		}
	}
	return spec.Inspection{}, false
}

func (f Form) asksFor() error {
	if len(f.tasks) == 0 {
		return message.Errorf("manual.nothing_due",
			"the batch waits for no manual step now: see `springbench batch status`")
	}
	return message.Errorf("manual.due", "the batch waits for this: {task}", f.tasks[0].Message())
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
		return acceptance.Value{}, message.Errorf("manual.unknown_item", "{given:q} is not asked for; {cause}", name,
			f.asksFor())
	}
	if !item.Given() {
		return answer(item, text)
	}
	number, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(text), ",", ".", 1), 64)
	if err != nil {
		return acceptance.Value{}, message.Errorf("manual.not_a_number",
			"{item}: {given:q} is not a number: give the value in {unit}, without its unit", item.Name, text, item.Unit)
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
	return acceptance.Value{}, message.Errorf("manual.not_an_answer",
		"{item}: {given:q} does not say whether it conforms: give yes or no", item.Name, text)
}

// Read takes a sheet with a row for each spring. Empty cells stay open. The notes say what was left out.
func (f Form) Read(sheet *table.Table, serialColumn string) ([]acceptance.Entry, []message.Message, error) {
	const flag = "--serial-column"
	own, err := sheet.SerialColumn(flag, serialColumn)
	if err != nil {
		return nil, nil, err
	}
	serials, _, err := sheet.SerialList(flag, serialColumn)
	if err != nil {
		return nil, nil, err
	}
	notes := slices.Clone(sheet.Notes)
	readIn := map[string]table.Column{}
	values := make([][]acceptance.Value, len(serials))
	for _, column := range sheet.Filled() {
		item, asked := f.item(column.Name)
		if earlier, twice := readIn[item.Name]; asked && twice {
			err = sheet.Wrap(message.Errorf("manual.two_columns",
				"the columns {first} and {second} both give {item}, which takes one value; keep one of them",
				earlier.String(), column.String(), item.Name))
		} else if asked {
			readIn[item.Name] = column
			err = readColumn(sheet, column, item, values)
		} else if column.Index != own.Index {
			notes = append(notes,
				message.New("manual.column_left_out", "{file}: {column} is not asked for now, and is left out.",
					sheet.Source(), column.String()))
		}
		if err != nil {
			return nil, notes, err
		}
	}
	var entries []acceptance.Entry
	for row, serial := range serials {
		if len(values[row]) > 0 {
			entries = append(entries,
				acceptance.Entry{Entered: &acceptance.Entered{Serial: serial, Values: values[row]}})
		}
	}
	if len(entries) == 0 {
		return nil, notes, message.Errorf("manual.no_column", "{file} has no column that is asked for; {cause}",
			sheet.Source(), f.asksFor())
	}
	return entries, append(notes, table.RowsUsed(len(entries), len(serials))), nil
}

func readColumn(sheet *table.Table, column table.Column, item spec.Inspection, values [][]acceptance.Value) error {
	scale, known := 1.0, column.Unit == "" || !item.Given() ||
		strings.HasPrefix(strings.ToUpper(column.Unit), strings.ToUpper(item.Unit))
	if item.Unit == "mm" && column.Unit != "" {
		scale, known = table.Millimetres(column.Unit)
	}
	if !known {
		return sheet.Wrap(message.Errorf("manual.other_unit",
			"{column} is in {written}, and its limits are in {unit}: convert it", column.String(), column.Unit,
			item.Unit))
	}
	texts, err := sheet.Texts(column)
	for row := 0; row < len(texts) && err == nil; row++ {
		value := acceptance.Value{Name: item.Name}
		switch {
		case texts[row] == "" || item.Given() && sheet.Empty(row, column):
			continue
		case item.Given():
			var number float64
			number, err = sheet.Number(row, column)
			value.Number = new(spec.Tidy(number * scale))
		default:
			if value, err = answer(item, texts[row]); err != nil {
				err = sheet.At(row, err)
			}
		}
		values[row] = append(values[row], value)
	}
	return err
}
