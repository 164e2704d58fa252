package report

import (
	"iter"
	"slices"
	"time"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
)

// field is a cell of a sheet under its column.
// Columns are a promise: none is renamed or removed, and a new one goes last.
type field struct {
	// key heads the column in a CSV file, and heading in a workbook.
	key, heading string
	value        cell
}

func (w wording) field(key string, value cell) field {
	return field{key, w.Text("report.column." + key), value}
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
		return cell{number: new(1.0), word: w.Text("report.sheet.yes")}
	}
	return cell{number: new(0.0), word: w.Text("report.sheet.no")}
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
		d.field("batch", text(d.batch.Batch)),
		d.field("serial", text(r.Serial)),
		d.field("attempt", count(r.attempt())),
		d.field("standing", code(string(r.standing), d.standing(r.standing))),
		d.field("verdict", d.term(i18n.Verdicts, string(r.Verdict))),
		d.field("simulated", d.flag(d.batch.Simulated)),
		d.field("imported", d.flag(r.Imported)),
	}
}

func (d *reportData) resultFields(r acceptance.Result) []field {
	return []field{
		d.field("check", code(r.Name, d.label(r.Name))),
		d.field("value", d.converted(cell{number: r.Value}, r.Unit)),
		d.field("uncertainty", d.converted(given(r.Uncertainty), r.Unit)),
		d.field("unit", d.term(i18n.Units, d.unit(r.Unit))),
		d.field("nominal", d.converted(given(r.Nominal), r.Unit)),
		d.field("min", d.converted(cell{number: r.Min}, r.Unit)),
		d.field("max", d.converted(cell{number: r.Max}, r.Unit)),
		d.field("check_verdict", d.term(i18n.Verdicts, string(r.Verdict))),
		d.field("at_height_mm", given(r.HeightMM)),
		d.field("to_height_mm", given(r.ToHeightMM)),
		d.field("at_force_n", given(r.ForceN)),
		d.field("manual", d.flag(r.Manual)),
		// An Excel that writes dates with points would read a bare 1.3 as the first of March.
		d.field("clause", code(d.Cite(r.Clause), d.Clause(r.Clause))),
	}
}

func (d *reportData) recordFields(r run) []field {
	cycles := cell{}
	if r.Cycles != nil {
		cycles = count(*r.Cycles)
	}
	return []field{
		d.field("reason", text(d.Recorded(r.ReasonMessage, r.Reason))),
		d.field("retest_reason", text(d.retestReason(r))),
		d.field("broken", d.flag(r.Broken)),
		d.field("held_s", given(r.HeldS)),
		d.field("cycles", cycles),
		d.field("ambient_c", cell{number: r.AmbientC}),
		d.field("time_utc", moment(r.TimeMS)),
		d.field("operator", text(r.Operator)),
		d.field("bench", text(r.Bench)),
		d.field("designation", code(d.batch.Designation, d.designation())),
		d.field("decision_rule", d.term(i18n.Rules, string(d.batch.DecisionRule))),
		d.field("disposition", d.term(i18n.Dispositions, string(d.batch.Disposition))),
		d.field("record_id", text(r.ID)),
	}
}

// sheet is a table. Its headings come from a blank row, so that a sheet without rows has them too.
type sheet struct {
	name  string
	blank []field
	rows  iter.Seq[[]field]
}

var blankRun = run{SpringRecord: &acceptance.SpringRecord{}}

// perRun makes a sheet with a row for each part of each run.
func perRun[Part any](
	d *reportData, name string, parts func(run) []Part, fields func(Part) []field, tail func(run) []field,
) sheet {
	var none Part
	blank := slices.Concat(d.runFields(blankRun), fields(none), tail(blankRun))
	return sheet{name, blank, func(yield func([]field) bool) {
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
	return perRun(d, d.Text("report.sheet.checks"), run.results, d.resultFields, noFields)
}

// springsSheet has a row a run, with two columns for each check.
func (d *reportData) springsSheet() sheet {
	return perRun(d, d.Text("report.sheet.springs"), func(r run) []run { return []run{r} }, func(r run) []field {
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
			fields = append(fields, field{heading: heading, value: value}, field{
				heading: "U: " + heading, value: d.converted(given(result.Uncertainty), result.Unit),
			})
		}
		return fields
	}, d.recordFields)
}

func (d *reportData) stepsSheet() sheet {
	column := func(key string, value cell) field { return field{key, d.Text("report.step_column." + key), value} }
	steps := func(r run) []acceptance.StepRecord { return r.Steps }
	return perRun(d, d.Text("report.sheet.steps"), steps, func(s acceptance.StepRecord) []field {
		var celsius [2]cell
		for i, value := range s.TemperaturesC[:min(len(s.TemperaturesC), 2)] {
			celsius[i] = number(value)
		}
		return []field{
			column("step", d.term(i18n.Steps, string(s.Kind))),
			column("where", d.term(i18n.Places, string(s.Where))),
			column("step_verdict", d.term(i18n.Verdicts, string(s.Verdict))),
			column("held_s", given(s.HeldS)),
			column("height_mm", given(s.HeightMM)),
			column("from_c", celsius[0]),
			column("to_c", celsius[1]),
			column("relaxation_pct", cell{number: s.RelaxationPct}),
			column("before_mm", given(s.FreeHeightBeforeMM)),
			column("after_mm", given(s.FreeHeightAfterMM)),
			column("cycles", given(float64(s.Cycles))),
			column("frequency_hz", given(s.FrequencyHz)),
			column("law", d.term(i18n.Laws, string(s.Law))),
			column("worn_out", d.flag(s.WornOut)),
			column("interruptions", count(s.Interruptions)),
			column("clause", text(d.Clause(s.Clause))),
			column("held_confirmed_by", text(s.HeldConfirmedBy)),
		}
	}, noFields)
}

func (d *reportData) calibrationsSheet() sheet {
	column := func(key string, value cell) field {
		return field{key, d.Text("report.calibration_column." + key), value}
	}
	fields := func(c store.Calibration) []field {
		return []field{
			column("kind", d.term(i18n.Calibrations, string(c.Kind))),
			column("cell", text(d.Cell(c.Cell))),
			column("direction", d.term(i18n.Directions, c.Direction)),
			column("made_utc", moment(c.MadeMS)),
			column("expires_utc", moment(c.ExpiresMS)),
			column("operator", text(c.Operator)),
			column("reference", text(d.reference(c))),
			column("simulated", d.flag(c.Simulated)),
			column("record_id", text(c.ID)),
		}
	}
	var rows [][]field
	for _, c := range d.calibrations {
		rows = append(rows, fields(c))
	}
	return sheet{d.Text("report.sheet.calibrations"), fields(store.Calibration{}), slices.Values(rows)}
}
