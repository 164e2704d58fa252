package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/standards"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// referenceCommands adds to spec the question of whether a rig could test the spring.
func (a *app) referenceCommands() []*cobra.Command {
	commands := a.standardsCommands()
	for _, cmd := range commands {
		if cmd.Name() == "spec" {
			cmd.Long += "\n\nWith --rig FILE, also say whether that rig could test it; exit 3 if not. " +
				"No hardware is needed."
			cmd.PostRunE = a.planRig
		}
	}
	return commands
}

// capabilityLine follows the line of `spec --json` if a rig is named.
type capabilityLine struct {
	Type      string                `json:"type"`
	Rig       string                `json:"rig"`
	Capable   bool                  `json:"capable"`
	Reason    string                `json:"reason,omitempty"`
	Forecasts []acceptance.Forecast `json:"forecasts"`
}

func (a *app) planRig(cmd *cobra.Command, args []string) error {
	if a.flags.rig == "" {
		return nil
	}
	rig, err := a.flags.readRig()
	if err != nil {
		return err
	}
	designation := strings.Join(args, " ")
	s, err := standards.Lookup(designation, standards.Options{})
	if err != nil {
		return err
	}
	// Only the force step decides whether a rig is capable, and the agreed tolerance hardly matters to that.
	const usualTolerancePct = 10
	choices := config.Choices{Steps: s.Steps[len(s.Steps)-1:]}
	if given := givenNumber(cmd, "tolerance"); given != nil {
		choices.TolerancePct = *given
	} else if s.TolerancePct == 0 {
		choices.TolerancePct = usualTolerancePct
	}
	plan, err := config.PlanFor(designation, choices)
	if err != nil {
		return err
	}
	instrument := rig.Planned(plan.Spring().Direction)
	refusal := rig.Capable(plan)
	line := capabilityLine{
		Type: "capability", Rig: rig.String(), Capable: refusal == nil, Forecasts: plan.Forecasts(instrument),
	}
	if refusal != nil {
		line.Reason = refusal.Error()
		refusal = exit{exitRig, message.Errorf("cli.cannot_test", "this rig cannot test it: {cause}", refusal)}
	}
	if asJSON, _ := cmd.Flags().GetBool("json"); asJSON {
		return cmp.Or(writeJSON(a.stdout, line), refusal)
	}
	fmt.Fprintln(a.stdout, "\n"+a.rigLine(rig.Message(), false))
	for _, f := range line.Forecasts {
		b := f.Budget
		a.println("cli.forecast",
			"  {check}: expected ±{uncertainty:.3g} N ({share:.2g} %), from calibration {calibration:.2g}, "+
				"noise {noise:.2g}, resolution {resolution:.2g}, drift {drift:.2g}, height {height:.2g} N",
			a.spacedName(f.Name), f.Uncertainty, f.UncertaintyPct, b.Calibration, b.Noise, b.Resolution, b.Drift,
			b.Height)
	}
	if line.Capable {
		a.println("cli.can_test", "  It can test this spring.")
		a.printStepsBeyond(rig, designation, choices)
	}
	return refusal
}

// printStepsBeyond names each of the standard's other steps that the rig cannot do itself, with the cure.
// The choices hold the force step alone.
func (a *app) printStepsBeyond(rig *config.Rig, designation string, choices config.Choices) {
	force := choices.Steps[0]
	for _, steps := range [][]spec.Step{
		{spec.StepSetting, force}, {spec.StepCompression, force}, {force, spec.StepFatigue},
	} {
		choices.Steps = steps
		plan, err := config.PlanFor(designation, choices)
		if err != nil {
			// The standard has no such step for this spring, or leaves its details to a plan.
			continue
		}
		if refusal := rig.Capable(plan); refusal != nil {
			step := slices.DeleteFunc(steps, func(kind spec.Step) bool { return kind == force })[0]
			a.println("cli.cannot_do_step", "  It cannot do the {step} itself: {cause}", step, refusal)
		}
	}
}

func (a *app) exampleCommand() *cobra.Command {
	names := config.ExampleNames()
	return &cobra.Command{
		Use: "example " + strings.Join(names, "|"), Short: "Print a commented plan, scenario or rig file to start from",
		Example: "  springbench example plan > plan.toml", ValidArgs: names,
		Args: expects(1, "cli.takes_one_of", "one of {names}", strings.Join(names, ", ")),
		RunE: func(_ *cobra.Command, args []string) error {
			text, err := config.Example(args[0])
			if err == nil {
				_, err = a.stdout.Write(text)
			}
			return err
		},
	}
}
