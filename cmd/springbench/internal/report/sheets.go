package report

import (
	"iter"
	"slices"
	"time"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
)

// field is a cell of a sheet under its column. Columns are a promise: none is renamed or removed, and a new one goes last.
type field struct {
	// key heads the column in a CSV file, and heading in a workbook.
	key, heading string
	value        cell
}

// cell is empty, or one of a number, a time and a text.
type cell struct {
	number *float64
	time   time.Time
	text   string
	// word replaces a text that is a code, where people read it.
	word string
}

func text(value string) cell     { return cell{text: value} }
func code(key, word string) cell { return cell{text: key, word: word} }
func number(value float64) cell  { return cell{number: &value} }
func count(value int) cell       { return number(float64(value)) }
func moment(ms int64) cell       { return cell{time: time.UnixMilli(ms).UTC().Truncate(time.Second)} }

// given leaves out a zero, which in a record means that there is no value.
func given(value float64) cell {
	if value == 0 {
		return cell{}
	}
	return number(value)
}

func (w wording) flag(set bool) cell {
	if set {
		return cell{number: new(1.0), word: w.Pick("yes", "да")}
	}
	return cell{number: new(0.0), word: w.Pick("no", "нет")}
}

func (w wording) term(group i18n.Group, key string) cell { return code(key, w.Term(group, key)) }

// converted is a value in the reader's unit.
func (w wording) converted(c cell, unit string) cell {
	if c.number == nil {
		return c
	}
	return number(w.convert(*c.number, unit))
}

// runFields open every row that tells of a run, so that a row copied alone still says what it is.
func (d *reportData) runFields(r run) []field {
	return []field{
		{"batch", d.Pick("Batch", "Партия"), text(d.batch.Batch)},
		{"serial", d.Pick("Serial", "Номер пружины"), text(r.Serial)},
		{"attempt", d.Pick("Attempt", "Попытка"), count(r.attempt())},
		{"standing", d.Pick("Standing", "Статус результата"), code(string(r.standing), d.standing(r.standing))},
		{"verdict", d.Pick("Verdict", "Заключение"), d.term(i18n.Verdicts, string(r.Verdict))},
		{"simulated", d.Pick("Simulated", "Имитация"), d.flag(d.batch.Simulated)},
		{"imported", d.Pick("Imported", "Импорт"), d.flag(r.Imported)},
	}
}

func (d *reportData) resultFields(r acceptance.Result) []field {
	return []field{
		{"check", d.Pick("Check", "Параметр"), code(r.Name, d.label(r.Name))},
		{"value", d.Pick("Value", "Значение"), d.converted(cell{number: r.Value}, r.Unit)},
		{"uncertainty", d.Pick("Uncertainty (k = 2)", "Неопределённость (k = 2)"), d.converted(given(r.Uncertainty), r.Unit)},
		{"unit", d.Pick("Unit", "Единица"), d.term(i18n.Units, d.unit(r.Unit))},
		{"nominal", d.Pick("Nominal", "Номинал"), d.converted(given(r.Nominal), r.Unit)},
		{"min", d.Pick("Lower limit", "Нижний предел"), d.converted(cell{number: r.Min}, r.Unit)},
		{"max", d.Pick("Upper limit", "Верхний предел"), d.converted(cell{number: r.Max}, r.Unit)},
		{"check_verdict", d.Pick("Check's verdict", "Заключение по параметру"), d.term(i18n.Verdicts, string(r.Verdict))},
		{"at_height_mm", d.Pick("At height, mm", "При высоте, мм"), given(r.HeightMM)},
		{"to_height_mm", d.Pick("To height, mm", "До высоты, мм"), given(r.ToHeightMM)},
		{"at_force_n", d.Pick("At force, N", "При силе, Н"), given(r.ForceN)},
		{"manual", d.Pick("Entered by hand", "Введено вручную"), d.flag(r.Manual)},
		// Russian Excel would read a bare 1.3 as the first of March.
		{"clause", d.Pick("Clause", "Пункт"), code(d.Cite(r.Clause), d.Clause(r.Clause))},
	}
}

func (d *reportData) recordFields(r run) []field {
	cycles := cell{}
	if r.Cycles != nil {
		cycles = count(*r.Cycles)
	}
	return []field{
		{"reason", d.Pick("Reason", "Причина"), text(d.Sentence(r.Reason))},
		{"retest_reason", d.Pick("Reason for the retest", "Причина повторного испытания"), text(r.RetestReason)},
		{"broken", d.Pick("Broken", "Поломка"), d.flag(r.Broken)},
		{"held_s", d.Pick("Held, s", "Выдержка, с"), given(r.HeldS)},
		{"cycles", d.Pick("Fatigue cycles", "Число циклов"), cycles},
		{"ambient_c", d.Pick("Room, °C", "Температура воздуха, °C"), cell{number: r.AmbientC}},
		{"time_utc", d.Pick("Time, UTC", "Время, UTC"), moment(r.TimeMS)},
		{"operator", d.Pick("Operator", "Оператор"), text(r.Operator)},
		{"bench", d.Pick("Bench", "Стенд"), text(r.Bench)},
		{"designation", d.Pick("Designation", "Обозначение"), code(d.batch.Designation, d.designation())},
		{"decision_rule", d.Pick("Decision rule", "Правило решения"), d.term(i18n.Rules, string(d.batch.DecisionRule))},
		{"disposition", d.Pick("Batch's disposition", "Решение по партии"), d.term(i18n.Dispositions, string(d.batch.Disposition))},
		{"record_id", d.Pick("Record", "Запись"), text(r.ID)},
	}
}

// sheet is rows under the headings of a blank one, so that a sheet without rows has them too.
type sheet struct {
	name  string
	blank []field
	rows  iter.Seq[[]field]
}

var blankRun = run{SpringRecord: &acceptance.SpringRecord{}}

// perRun makes a sheet with a row for each part of each run.
func perRun[Part any](d *reportData, name string, parts func(run) []Part, fields func(Part) []field, tail func(run) []field) sheet {
	var none Part
	return sheet{name, slices.Concat(d.runFields(blankRun), fields(none), tail(blankRun)), func(yield func([]field) bool) {
		for _, r := range d.runs {
			head, end := d.runFields(r), tail(r)
			for _, part := range parts(r) {
				if !yield(slices.Concat(head, fields(part), end)) {
					return
				}
			}
		}
	}}
}

func noFields(run) []field { return nil }

// flatSheet is the whole batch in one table. A run without values still has its row.
func (d *reportData) flatSheet() sheet {
	return perRun(d, "", func(r run) []acceptance.Result {
		if results := r.results(); len(results) > 0 {
			return results
		}
		return []acceptance.Result{{}}
	}, d.resultFields, d.recordFields)
}

func (d *reportData) checksSheet() sheet {
	return perRun(d, d.Pick("Checks", "Параметры"), run.results, d.resultFields, noFields)
}

// springsSheet has a row a run, with two columns for each check.
func (d *reportData) springsSheet() sheet {
	return perRun(d, d.Pick("Springs", "Пружины"), func(r run) []run { return []run{r} }, func(r run) []field {
		var fields []field
		for _, column := range d.columns {
			var result acceptance.Result
			if r.SpringRecord != nil {
				result, _ = r.find(column)
			}
			value := d.converted(cell{number: result.Value}, result.Unit)
			if result.Value == nil && result.Manual {
				value = d.term(i18n.Verdicts, string(result.Verdict))
			}
			heading := d.titled(d.label(column.Name), column.Unit)
			fields = append(fields, field{heading: heading, value: value}, field{heading: "U: " + heading, value: d.converted(given(result.Uncertainty), result.Unit)})
		}
		return fields
	}, d.recordFields)
}

func (d *reportData) stepsSheet() sheet {
	return perRun(d, d.Pick("Steps", "Этапы"), func(r run) []acceptance.StepRecord { return r.Steps }, func(s acceptance.StepRecord) []field {
		var celsius [2]cell
		for i, value := range s.TemperaturesC[:min(len(s.TemperaturesC), 2)] {
			celsius[i] = number(value)
		}
		return []field{
			{"step", d.Pick("Step", "Этап"), d.term(i18n.Steps, string(s.Kind))},
			{"where", d.Pick("Where", "Место"), d.term(i18n.Places, string(s.Where))},
			{"step_verdict", d.Pick("Step's verdict", "Заключение по этапу"), d.term(i18n.Verdicts, string(s.Verdict))},
			{"held_s", d.Pick("Held, s", "Выдержка, с"), given(s.HeldS)},
			{"height_mm", d.Pick("Held at, mm", "Высота при выдержке, мм"), given(s.HeightMM)},
			{"from_c", d.Pick("Temperature from, °C", "Температура от, °C"), celsius[0]},
			{"to_c", d.Pick("Temperature to, °C", "Температура до, °C"), celsius[1]},
			{"relaxation_pct", d.Pick("Force lost, %", "Потеря силы, %"), cell{number: s.RelaxationPct}},
			{"before_mm", d.Pick("Free height before, mm", "Высота до, мм"), given(s.FreeHeightBeforeMM)},
			{"after_mm", d.Pick("Free height after, mm", "Высота после, мм"), given(s.FreeHeightAfterMM)},
			{"cycles", d.Pick("Cycles", "Число циклов"), given(float64(s.Cycles))},
			{"frequency_hz", d.Pick("Rate, Hz", "Частота, Гц"), given(s.FrequencyHz)},
			{"law", d.Pick("Law of motion", "Закон нагружения"), d.term(i18n.Laws, string(s.Law))},
			{"worn_out", d.Pick("Worn out", "Отказ"), d.flag(s.WornOut)},
			{"interruptions", d.Pick("Interruptions", "Перерывов"), count(s.Interruptions)},
			{"clause", d.Pick("Clause", "Пункт"), text(d.Clause(s.Clause))},
		}
	}, noFields)
}

func (d *reportData) calibrationsSheet() sheet {
	fields := func(c store.Calibration) []field {
		return []field{
			{"kind", d.Pick("Calibration", "Калибровка"), d.term(i18n.Calibrations, string(c.Kind))},
			{"cell", d.Pick("Load cell", "Датчик силы"), text(c.Cell)},
			{"direction", d.Pick("Direction", "Направление"), d.term(i18n.Directions, c.Direction)},
			{"made_utc", d.Pick("Made, UTC", "Выполнена, UTC"), moment(c.MadeMS)},
			{"expires_utc", d.Pick("Valid until, UTC", "Годна до, UTC"), moment(c.ExpiresMS)},
			{"operator", d.Pick("Operator", "Выполнил"), text(c.Operator)},
			{"reference", d.Pick("Reference", "Эталон"), text(d.reference(c))},
			{"simulated", d.Pick("Simulated", "Имитация"), d.flag(c.Simulated)},
			{"record_id", d.Pick("Record", "Запись"), text(c.ID)},
		}
	}
	var rows [][]field
	for _, c := range d.calibrations {
		rows = append(rows, fields(c))
	}
	return sheet{d.Pick("Calibrations", "Калибровки"), fields(store.Calibration{}), slices.Values(rows)}
}
