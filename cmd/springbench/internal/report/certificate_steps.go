package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
	"github.com/springbench/springbench/cmd/springbench/internal/report/internal/chart"
	"github.com/springbench/springbench/cmd/springbench/internal/report/internal/pdf"
	"github.com/springbench/springbench/standards/spec"
)

// The kinds of step that have a table of their own, and those that the results and the test plan show in full.
var (
	holdKinds  = []spec.Step{spec.StepSetting, acceptance.StepHold, spec.StepCompression}
	cycleKinds = []spec.Step{spec.StepFatigue, acceptance.StepProving}
	shownKinds = []spec.Step{spec.StepForce, acceptance.StepManual, acceptance.StepOperation, "height"}
)

func (c certificate) holds() {
	k := c.stepColumns()
	c.stepTable(c.Text("report.setting_and_compression"),
		func(kind spec.Step) bool { return slices.Contains(holdKinds, kind) },
		k.held, k.heldAt, k.temperature, k.cycles, k.before, k.after, k.forceLost)
}

func (c certificate) fatigue() {
	k := c.stepColumns()
	c.stepTable(c.Text("report.fatigue_and_proving"),
		func(kind spec.Step) bool { return slices.Contains(cycleKinds, kind) },
		k.cycles, k.frequency, k.before, k.after, k.ended)
}

// otherSteps takes any further kind of step, so that a new one is on the certificate without a change here.
func (c certificate) otherSteps() {
	k, known := c.stepColumns(), slices.Concat(holdKinds, cycleKinds, shownKinds)
	c.stepTable(c.Text("report.other_steps"),
		func(kind spec.Step) bool { return !slices.Contains(known, kind) },
		k.held, k.heldAt, k.temperature, k.cycles, k.frequency, k.before, k.after, k.forceLost)
}

// stepColumn is a column of a table of steps. One that is empty throughout is left out.
type stepColumn struct {
	heading string
	weight  float64
	text    func(acceptance.StepRecord) string
}

func (c certificate) stepTable(heading string, wanted func(spec.Step) bool, all ...stepColumn) {
	type line struct {
		run  run
		step *acceptance.StepRecord
	}
	var lines []line
	for _, r := range c.runs {
		for i := range r.Steps {
			if r.standing == current && wanted(r.Steps[i].Kind) {
				lines = append(lines, line{r, &r.Steps[i]})
			}
		}
	}
	all = slices.DeleteFunc(all, func(column stepColumn) bool {
		return !slices.ContainsFunc(lines, func(l line) bool { return column.text(*l.step) != "" })
	})
	columns := []pdf.Column{c.serialColumn(), {Heading: c.Text("report.step")}}
	spare := pdf.Width - columns[0].Weight - c.verdictColumn().Weight
	for _, column := range all {
		spare -= column.weight
		columns = append(columns, pdf.Column{Heading: column.heading, Weight: column.weight, Anchor: chart.End})
	}
	columns[1].Weight = max(spare, 36)
	c.page.Heading(heading)
	table := c.page.Table(append(columns, c.verdictColumn())...)
	for _, l := range lines {
		place := when(l.step.Where != acceptance.OnRig, c.Term(i18n.Places, string(l.step.Where)))
		cells := pdf.Plain(c.serial(l.run), joined(" ", c.step(l.step.Kind), place))
		for _, column := range all {
			cells = append(cells, pdf.Cell{Text: cmp.Or(column.text(*l.step), absent)})
		}
		table.Row(append(cells, c.verdictCell(l.step.Verdict)), c.stepNotes(*l.step)...)
	}
	table.End()
}

func (c certificate) stepNotes(step acceptance.StepRecord) []string {
	var notes []string
	if step.Interruptions > 0 {
		notes = append(notes, c.Text("report.interruptions", slots{"count": step.Interruptions}))
	}
	if step.HeldConfirmedBy != "" {
		notes = append(notes, c.Text("report.hold_confirmed", slots{"operator": step.HeldConfirmedBy}))
	}
	return notes
}

// stepColumns are all that a table of steps can show.
type stepColumns struct {
	held, heldAt, temperature, cycles, frequency, before, after, forceLost, ended stepColumn
}

func (c certificate) stepColumns() stepColumns {
	type step = acceptance.StepRecord
	decimal := func(value float64, decimals int) string { return when(value != 0, c.Number(value, decimals)) }
	return stepColumns{
		held: stepColumn{c.Text("report.held"), 17, func(s step) string {
			return when(s.HeldS > 0, c.duration(s.HeldS))
		}},
		heldAt: stepColumn{c.Text("report.held_at_mm"), 17, func(s step) string {
			return decimal(s.HeightMM, 3)
		}},
		temperature: stepColumn{"t, °C", 19, func(s step) string {
			var texts []string
			for _, celsius := range s.TemperaturesC {
				texts = append(texts, c.short(celsius, 4))
			}
			return strings.Join(texts, "…")
		}},
		cycles: stepColumn{c.Text("report.cycles"), 15, func(s step) string {
			return decimal(float64(s.Cycles), 0)
		}},
		frequency: stepColumn{c.Text("report.rate_hz"), 17, func(s step) string {
			return decimal(s.FrequencyHz, 2)
		}},
		before: stepColumn{c.Text("report.height_before_mm"), 19, func(s step) string {
			return decimal(s.FreeHeightBeforeMM, 3)
		}},
		after: stepColumn{c.Text("report.height_after_mm"), 19, func(s step) string {
			return decimal(s.FreeHeightAfterMM, 3)
		}},
		forceLost: stepColumn{c.Text("report.force_lost"), 18, func(s step) string {
			if s.RelaxationPct == nil {
				return ""
			}
			return c.Number(*s.RelaxationPct, 2)
		}},
		ended: stepColumn{c.Text("report.ended"), 21, func(s step) string {
			switch {
			case s.Broken:
				return c.Text("report.broken")
			case s.WornOut:
				return c.Text("report.worn_out")
			}
			return when(s.Verdict == acceptance.Pass, c.Text("report.intact"))
		}},
	}
}
