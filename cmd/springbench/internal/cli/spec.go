package cli

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/springbench/springbench/standards"
	"github.com/springbench/springbench/standards/spec"
)

func specCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "spec DESIGNATION",
		Short: "Show what the standard demands of a spring",
		Long: `Show a spring's test points and limits, each with its clause, and its setting,
dimensions and calculated figures. The designation may be as printed or as typed.

For a stack of disc springs, follow the size with "series N", "parallel N" or both,
and join sizes of different thickness with "+".`,
		Example: `  springbench spec I-1-2-50x20x1.8x1.4 GOST 3057-90
  springbench spec "Пружина тарельчатая I—1—2—50×20×1,8×1,4—100 °С Хим. Окс. прм. ГОСТ 3057—90"
  springbench spec II-1-2-50x20x1.8x1.4 series 6 parallel 2 GOST 3057-90
  springbench spec 129-1-1-1-54.2 OST 1 11208-73
  springbench spec 1-53-1-1-42-1 OST 1 14001-81
  springbench spec DIN 2098 6310 --tolerance 10 --json`,
		Args: needs("a designation, such as I-1-2-50x20x1.8x1.4 GOST 3057-90"),
	}
	asJSON := jsonFlag(cmd)
	tolerancePct := cmd.Flags().Float64("tolerance", 0, "force tolerance of ±`PCT`: needed for DIN 2098, and never looser than a standard's own")
	nominal := cmd.Flags().String("nominal", "printed", "source of the nominal force: `printed|formula`")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *nominal != "printed" && *nominal != "formula" {
			return fmt.Errorf("--nominal %q: give printed or formula", *nominal)
		}
		if *tolerancePct == 0 && cmd.Flags().Changed("tolerance") {
			return errors.New("--tolerance 0: give a percentage above 0, or leave it out for the standard's own")
		}
		s, err := standards.Lookup(strings.Join(args, " "),
			standards.Options{TolerancePct: *tolerancePct, NominalFromFormula: *nominal == "formula"})
		if err != nil {
			return err
		}
		if *asJSON {
			return writeJSON(cmd.OutOrStdout(), s)
		}
		_, err = io.WriteString(cmd.OutOrStdout(), describe(s))
		return err
	}
	return cmd
}

func describe(s spec.Spec) string {
	end := "solid at " + amount(s.SolidHeightMM, "mm")
	if s.Kind == spec.Extension {
		end = "never pulled beyond " + amount(s.MaxLengthMM, "mm")
	}
	row := ""
	if s.Number != "" {
		row = " no. " + s.Number
	}
	return fmt.Sprintf("%s\n%s spring%s, free height %s, %s\n", s.Designation, s.Kind, row, amount(s.FreeHeightMM, "mm"), end) +
		section("Judged\tAt height\tNominal\tLimits\tClause", checkRows(s.Checks)) +
		section("Recorded\tAt height\tNominal\tLimits\tClause", checkRows(s.Readings)) +
		section("Procedure\tDemand\tClause", procedureRows(s)) +
		section("Dimension\tNominal\tLimits\tClause", dimensionRows(s.Dimensions)) +
		section("Figure\tValue\tSource", figureRows(s.Figures)) +
		notes("Assumed", s.Assumptions) + notes("Warning", s.Warnings)
}

func section(header string, rows [][]string) string {
	if len(rows) == 0 {
		return ""
	}
	return "\n" + columns(append([][]string{{strings.ToUpper(header)}}, rows...))
}

func notes(title string, list []string) string {
	if len(list) == 0 {
		return ""
	}
	title = "\n" + title + ": "
	return title + strings.Join(list, title) + "\n"
}

func limits(least, most *float64, unit string) string {
	switch {
	case least != nil && most != nil:
		return number(*least) + " to " + amount(*most, unit)
	case most != nil:
		return "at most " + amount(*most, unit)
	case least != nil:
		return "at least " + amount(*least, unit)
	}
	return "-"
}

// given is amount, or a dash for a value that is absent.
func given(value float64, unit string) string {
	if value == 0 {
		return "-"
	}
	return amount(value, unit)
}

func checkRows(checks []spec.Check) (rows [][]string) {
	for _, c := range checks {
		at := given(c.HeightMM, "mm")
		if c.ToHeightMM != 0 {
			at = number(c.HeightMM) + " and " + amount(c.ToHeightMM, "mm")
		}
		rows = append(rows, []string{label(c.Name), at, given(c.Nominal, c.Unit), limits(c.Min, c.Max, c.Unit), c.Clause})
	}
	return rows
}

func procedureRows(s spec.Spec) [][]string {
	var steps []string
	for _, step := range s.Steps {
		steps = append(steps, string(step))
	}
	rows := [][]string{{"acceptance", strings.Join(steps, ", then "), ""}}
	for _, stage := range s.Setting {
		rows = append(rows, []string{"setting", describeSetting(stage), stage.Clause})
	}
	if c := s.Compression; c != nil {
		demand := fmt.Sprintf("flat %d to %d times; may not replace setting", c.MinCycles, c.MaxCycles)
		if c.ReplacesSetting {
			demand = fmt.Sprintf("flat %d to %d times; may replace setting by agreement", c.MinCycles, c.MaxCycles)
		}
		rows = append(rows, []string{"compression", demand, c.Clause + ", " + c.ReplaceClause})
	}
	if f := s.Fatigue; f != nil {
		life := "no life is promised"
		if f.Cycles > 0 {
			life = fmt.Sprintf("%d cycles", f.Cycles)
		}
		rows = append(rows,
			[]string{"fatigue", fmt.Sprintf("%s between %s and %s", life, number(f.PreloadHeightMM), amount(f.WorkingHeightMM, "mm")), f.Clause},
			[]string{"permanent set", "at most " + amount(f.MaxSetMM, "mm"), f.SetClause})
	}
	return rows
}

func describeSetting(stage spec.Setting) string {
	text := "at " + amount(stage.HeightMM, "mm")
	if stage.Flat {
		text = "flat"
	}
	if stage.TemperatureC > 0 {
		text += ", " + limits(&stage.TemperatureC, &stage.MaxTemperatureC, "°C") + ","
	}
	if stage.DurationS == 0 {
		return text + " for the time on the drawing"
	}
	return text + " for at least " + amount(stage.DurationS/time.Hour.Seconds(), "h")
}

func dimensionRows(dimensions []spec.Dimension) (rows [][]string) {
	for _, d := range dimensions {
		allowed := limits(d.MinMM, d.MaxMM, "mm")
		if d.ToleranceMM > 0 {
			allowed = "a band of " + amount(d.ToleranceMM, "mm")
		}
		rows = append(rows, []string{label(d.Name), given(d.NominalMM, "mm"), allowed, d.Clause})
	}
	return rows
}

func figureRows(figures []spec.Figure) (rows [][]string) {
	for _, f := range figures {
		rows = append(rows, []string{label(f.Name), amount(f.Value, f.Unit), f.Clause})
	}
	return rows
}
