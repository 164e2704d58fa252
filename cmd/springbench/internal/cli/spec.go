package cli

import (
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
	"github.com/springbench/springbench/standards"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

func (a *app) specCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "spec DESIGNATION",
		Short: "Show what the standard demands of a spring",
		Long: `Show a spring's test points and limits, each with its clause, and its setting,
dimensions and calculated figures. The designation may be as printed or as typed.

For a stack of disc springs, follow the size with "series N", "parallel N" or both,
and join sizes of different thickness with "+". For the reduced thickness t′ of
table 2, follow it with "reduced".`,
		Example: `  springbench spec I-1-2-50x20x1.8x1.4 GOST 3057-90
  springbench spec "Пружина тарельчатая I—1—2—50×20×1,8×1,4—100 °С Хим. Окс. прм. ГОСТ 3057—90"
  springbench spec II-1-2-50x20x1.8x1.4 series 6 parallel 2 GOST 3057-90
  springbench spec 129-1-1-1-54.2 OST 1 11208-73
  springbench spec 1-53-1-1-42-1 OST 1 14001-81
  springbench spec DIN 2098 6310 --tolerance 10 --json`,
		Args: needs("spec.a_designation", "a designation, such as I-1-2-50x20x1.8x1.4 GOST 3057-90"),
	}
	asJSON := jsonFlag(cmd)
	tolerancePct := cmd.Flags().Float64("tolerance", 0,
		"force tolerance of ±`PCT`: needed for DIN 2098, and never looser than a standard's own")
	nominal := cmd.Flags().String("nominal", "printed", "source of the nominal force: `printed|formula`")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *nominal != "printed" && *nominal != "formula" {
			return message.Errorf("spec.bad_nominal", "--nominal {nominal:q}: give printed or formula", *nominal)
		}
		if *tolerancePct == 0 && cmd.Flags().Changed("tolerance") {
			return message.Errorf("spec.zero_tolerance",
				"--tolerance 0: give a percentage above 0, or leave it out for the standard's own")
		}
		s, err := standards.Lookup(strings.Join(args, " "),
			standards.Options{TolerancePct: *tolerancePct, NominalFromFormula: *nominal == "formula"})
		if err != nil {
			return err
		}
		if *asJSON {
			return writeJSON(cmd.OutOrStdout(), s)
		}
		_, err = io.WriteString(cmd.OutOrStdout(), a.describeSpec(s))
		return err
	}
	return cmd
}

func (a *app) describeSpec(s spec.Spec) string {
	lang := a.lang()
	end := a.text("spec.solid_at", "solid at {height}", a.amount(s.SolidHeightMM, "mm"))
	if s.Kind == spec.Extension {
		end = a.text("spec.longest", "never pulled beyond {length}", a.amount(s.MaxLengthMM, "mm"))
	}
	row := ""
	if s.Number != "" {
		row = a.text("spec.row", " no. {row}", s.Number)
	}
	place := a.text("spec.at_height", "AT HEIGHT")
	if s.Kind == spec.Extension {
		place = a.text("spec.at_length", "AT LENGTH")
	}
	if slices.ContainsFunc(s.Checks, func(c spec.Check) bool { return c.FromOwnFreeHeight }) {
		place = a.text("spec.at_deflection", "AT DEFLECTION")
	}
	limits := "\t" + place + "\t" + a.text("spec.limit_columns", "NOMINAL\tLIMITS\tCLAUSE")
	return a.designation(s) + "\n" +
		a.text("spec.summary", "{kind} spring{row}, free height {free}, {end}",
			s.Kind, row, a.amount(s.FreeHeightMM, "mm"), end) + "\n" +
		section(a.text("spec.judged", "JUDGED")+limits, a.checkRows(s, s.Checks)) +
		section(a.text("spec.recorded", "RECORDED")+limits, a.checkRows(s, s.Readings)) +
		section(a.text("spec.procedures", "PROCEDURE\tDEMAND\tCLAUSE"), a.procedureRows(s)) +
		section(a.text("spec.inspections", "INSPECTION\tLIMITS\tCLAUSE"), a.inspectionRows(s)) +
		section(a.text("spec.dimensions", "DIMENSION\tNOMINAL\tLIMITS\tCLAUSE"), a.dimensionRows(s.Dimensions)) +
		section(a.text("spec.figures", "FIGURE\tVALUE\tSOURCE"), a.figureRows(s.Figures)) +
		notes(a.text("spec.assumed", "Assumed"), lang.AllRecorded(s.AssumptionMessages, s.Assumptions)) +
		notes(a.text("spec.warning", "Warning"), lang.AllRecorded(s.WarningMessages, s.Warnings))
}

func section(header string, rows [][]string) string {
	if len(rows) == 0 {
		return ""
	}
	return "\n" + columns(append([][]string{{header}}, rows...))
}

func notes(title string, list []string) string {
	if len(list) == 0 {
		return ""
	}
	title = "\n" + title + ": "
	return title + strings.Join(list, title) + "\n"
}

func (a *app) limitsText(least, most *float64, unit string) string {
	switch {
	case least != nil && most != nil:
		return a.text("spec.between", "{least} to {most}", a.number(*least), a.amount(*most, unit))
	case most != nil:
		return a.text("spec.at_most", "at most {most}", a.amount(*most, unit))
	case least != nil:
		return a.text("spec.at_least", "at least {least}", a.amount(*least, unit))
	}
	return "-"
}

func (a *app) checkRows(s spec.Spec, checks []spec.Check) (rows [][]string) {
	for _, c := range checks {
		at := a.given(c.HeightMM, "mm")
		if c.FromOwnFreeHeight {
			at = a.amount(s.DeflectionAt(c.HeightMM), "mm")
		} else if c.ToHeightMM != 0 {
			at = a.text("spec.and", "{first} and {second}", a.number(c.HeightMM), a.amount(c.ToHeightMM, "mm"))
		}
		rows = append(rows, []string{
			a.spacedName(c.Name), at, a.given(c.Nominal, c.Unit), a.limitsText(c.Min, c.Max, c.Unit),
			a.lang().Clause(c.Clause),
		})
	}
	return rows
}

func (a *app) procedureRows(s spec.Spec) (rows [][]string) {
	add := func(name, demand, clause string) {
		rows = append(rows, []string{name, demand, a.lang().Clause(clause)})
	}
	name := func(step spec.Step) string { return a.word(i18n.Steps, string(step)) }
	var steps []string
	for _, step := range s.Steps {
		steps = append(steps, name(step))
	}
	add(a.text("spec.acceptance", "acceptance"), strings.Join(steps, a.text("spec.then", ", then ")), "")
	for _, stage := range s.Setting {
		add(name(spec.StepSetting), a.describeSetting(s.Kind, stage), stage.Clause)
	}
	if c := s.Compression; c != nil {
		demand := a.text("spec.compression_only", "flat {least} to {most} times; may not replace setting",
			c.MinCycles, c.MaxCycles)
		if c.ReplacesSetting {
			demand = a.text("spec.compression_replaces",
				"flat {least} to {most} times; may replace setting by agreement",
				c.MinCycles, c.MaxCycles)
		}
		add(name(spec.StepCompression), demand, c.Clause+", "+c.ReplaceClause)
	}
	if f := s.Fatigue; f != nil {
		add(name(spec.StepFatigue), a.describeFatigue(s), f.Clause)
		add(a.spacedName("permanent_set"), a.limitsText(nil, &f.MaxSetMM, "mm"), f.SetClause)
	}
	return rows
}

func (a *app) describeFatigue(s spec.Spec) string {
	f, life := s.Fatigue, a.text("spec.no_life", "no life is promised")
	if f.Cycles > 0 {
		life = a.text("spec.life", "{cycles} cycles", f.Cycles)
	}
	if f.FromOwnFreeHeight {
		return a.text("spec.between_deflections", "{life} between deflections of {relaxed} and {loaded}", life,
			a.number(s.DeflectionAt(f.PreloadHeightMM)), a.amount(s.DeflectionAt(f.WorkingHeightMM), "mm"))
	}
	return a.text("spec.between_heights", "{life} between {relaxed} and {loaded}", life,
		a.number(f.PreloadHeightMM), a.amount(f.WorkingHeightMM, "mm"))
}

func (a *app) describeSetting(kind spec.Kind, stage spec.Setting) string {
	text := a.text("spec.held_at", "at {height}", a.amount(stage.HeightMM, "mm"))
	if kind == spec.Extension {
		text = a.text("spec.held_at_length", "at {length}", a.amount(stage.HeightMM, "mm"))
	}
	if stage.Flat {
		text = a.text("spec.held_flat", "flat")
	}
	if stage.TemperatureC > 0 {
		text += ", " + a.limitsText(&stage.TemperatureC, &stage.MaxTemperatureC, "°C") + ","
	}
	if stage.DurationS == 0 {
		return a.text("spec.time_on_drawing", "{hold} for the time on the drawing", text)
	}
	var mostH *float64
	if stage.MaxDurationS > 0 {
		mostH = new(stage.MaxDurationS / time.Hour.Seconds())
	}
	return a.text("spec.held_for", "{hold} for {time}", text,
		a.limitsText(new(stage.DurationS/time.Hour.Seconds()), mostH, "h"))
}

func (a *app) inspectionRows(s spec.Spec) (rows [][]string) {
	add := func(name string, item spec.Inspection) {
		rows = append(rows, []string{name, a.limitsText(item.Min, item.Max, item.Unit), a.lang().Clause(item.Clause)})
	}
	for _, item := range slices.Concat(s.Inspections, s.OptionalInspections) {
		add(a.spacedName(item.Name), item)
	}
	if s.Proving != nil && s.Proving.Hardness != nil {
		add(a.text("spec.proved_hardness", "hardness, if proved"), *s.Proving.Hardness)
	}
	return rows
}

func (a *app) dimensionRows(dimensions []spec.Dimension) (rows [][]string) {
	for _, d := range dimensions {
		allowed := a.limitsText(d.MinMM, d.MaxMM, "mm")
		if d.ToleranceMM > 0 {
			allowed = a.text("spec.band", "a band of {width}", a.amount(d.ToleranceMM, "mm"))
		}
		rows = append(rows,
			[]string{a.spacedName(d.Name), a.given(d.NominalMM, "mm"), allowed, a.lang().Clause(d.Clause)})
	}
	return rows
}

func (a *app) figureRows(figures []spec.Figure) (rows [][]string) {
	for _, f := range figures {
		rows = append(rows, []string{a.spacedName(f.Name), a.amount(f.Value, f.Unit), a.lang().Clause(f.Clause)})
	}
	return rows
}
