package cli

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/springbench/springbench/standards"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// choiceLine is a line of spec --json, with how the spring works in the job.
type choiceLine struct {
	spec.Spec
	Duty []spec.Figure `json:"duty"`
}

func (a *app) selectCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "select " + strings.Join(standardNames, "|") + " --force N",
		Short: "Pick springs for a job",
		Long: `Pick springs by the standard's own method, best first, with designations that spec
and run accept. Disc springs are stacked to give the stroke. The OSTs need --stroke
or one exact --height to set the number of coils.

` + rangeHelp,
		Example: `  springbench select gost3057 --force 5000 --preload 2000 --stroke 8 --outer ..60
  springbench select ost11208 --force 137.34 --outer 18 --stroke 30
  springbench select ost14001 --force 83.3 --outer 20 --height 42
  springbench select din2098 --force 2500 --mean 50 --height 110`,
		Args:      needsStandard,
		ValidArgs: standardNames,
	}
	var sizes sizeFilter
	var job standards.Job
	asJSON := jsonFlag(cmd)
	sizes.addTo(cmd)
	flags := cmd.Flags()
	flags.Float64Var(&job.ForceN, "force", 0, "largest working force, `N`")
	flags.Float64Var(&job.PreloadN, "preload", 0, "force at the start of the stroke, `N`")
	flags.Float64Var(&job.StrokeMM, "stroke", 0, "travel from the preload to the working force, `MM`")
	flags.Float64Var(&job.TemperatureC, "temperature", 0, "highest service temperature, `°C`")
	flags.IntVar(&job.Accuracy, "accuracy", 0, "accuracy group or class, `1..3`")
	flags.IntVar(&job.Type, "type", 0, "disc type, or hook style of ost14001, `1..4` (default 1)")
	flags.IntVar(&job.Parallel, "parallel", 0, "gost3057: nested discs, `1..4` (default any)")
	flags.Float64Var(&job.MaxStressMPa, "max-stress", 0, "din2098: shear stress allowed, `MPA` (default 840)")
	class := flags.String("class", "", "gost3057: `I|II`, for 2,000,000 or 10,000 cycles (default II)")
	limit := flags.Int("limit", 10, "show at most `COUNT` springs; 0 shows all")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		var err error
		if job.Class, err = readClass(*class); err != nil {
			return err
		}
		if *limit < 0 {
			return message.Errorf("select.bad_limit", "--limit {limit}: give a count, or 0 for all", *limit)
		}
		job.FreeHeightMM = sizes.height.exact()
		choices, err := choose(strings.Join(args, " "), job, &sizes)
		if err != nil {
			return err
		}
		if *limit > 0 && len(choices) > *limit {
			defer fmt.Fprintln(cmd.ErrOrStderr(),
				a.text("select.best_of", "the best {shown} of {count}; --limit 0 shows all", *limit, len(choices)))
			choices = choices[:*limit]
		}
		if *asJSON {
			return writeJSON(cmd.OutOrStdout(), choices...)
		}
		_, err = io.WriteString(cmd.OutOrStdout(), a.describeChoices(choices))
		return err
	}
	return cmd
}

func readClass(text string) (int, error) {
	switch strings.ToUpper(text) {
	case "":
		return 0, nil
	case "I", "1":
		return 1, nil
	case "II", "2":
		return 2, nil
	}
	return 0, message.Errorf("select.bad_class", "--class {class:q}: give I or II", text)
}

// choose gives at least one spring, or says which demand rules them out.
func choose(name string, job standards.Job, sizes *sizeFilter) ([]choiceLine, error) {
	choices, err := standards.Select(name, job)
	if err != nil {
		return nil, err
	}
	if len(choices) == 0 {
		return nil, message.Errorf("select.none",
			"no spring of {standard} gives {force:g} N in this job; change --force, --stroke or --height, "+
				"or see the range with: springbench catalog {catalog}", name, job.ForceN, name)
	}
	var lines []choiceLine
	for _, choice := range choices {
		if sizes.holds(choice.Spec) {
			lines = append(lines, choiceLine{choice.Spec, choice.Duty})
		}
	}
	if len(lines) == 0 {
		return nil, message.Errorf("select.none_of_size",
			"none of the {count} springs that do the job has the size asked for; the best is {best}: "+
				"widen --outer, --mean, --inner, --thickness or --height", len(choices), choices[0].Spec.Designation)
	}
	return lines, nil
}

func (a *app) describeChoices(choices []choiceLine) string {
	header := []string{a.springHeader(choices[0].Kind)}
	for _, f := range choices[0].Duty {
		name := strings.ToUpper(strings.TrimSuffix(a.spacedName(f.Name), " height"))
		if f.Unit != "" {
			name = a.text("select.heading", "{name} {unit}", name, f.Unit)
		}
		header = append(header, name)
	}
	rows := [][]string{append(header, a.text("select.warnings", "WARNINGS"))}
	var warnings []string
	for _, choice := range choices {
		row := a.springCells(choice.Spec)
		for _, f := range choice.Duty {
			row = append(row, a.number(f.Value))
		}
		// Many springs share a warning, so each is written once and cited by its number.
		var cited []string
		for _, warning := range a.lang().AllRecorded(choice.WarningMessages, choice.Warnings) {
			if !slices.Contains(warnings, warning) {
				warnings = append(warnings, warning)
			}
			cited = append(cited, fmt.Sprintf("[%d]", slices.Index(warnings, warning)+1))
		}
		rows = append(rows, append(row, strings.Join(cited, " ")))
	}
	text := columns(rows)
	if len(warnings) > 0 {
		text += "\n"
	}
	for i, warning := range warnings {
		text += fmt.Sprintf("[%d] %s\n", i+1, warning)
	}
	return text
}
