package cli

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/cmd/springbench/internal/rig/simulated"
	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/drivers/sim"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// planFlags say how a designation or a plan file becomes a plan.
type planFlags struct {
	steps, rule  string
	tolerancePct float64
}

func (f *planFlags) addTolerance(cmd *cobra.Command) {
	cmd.Flags().Float64Var(&f.tolerancePct, "tolerance", 0,
		"force tolerance of ±`PCT`: needed for DIN 2098, and never looser than a standard's own")
}

// plan reads the plan that the arguments name. Several arguments are one designation that was typed without quotes.
func (f *planFlags) plan(cmd *cobra.Command, args []string) (acceptance.Plan, error) {
	choices := config.Choices{TolerancePct: f.tolerancePct, Rule: acceptance.Rule(f.rule)}
	if cmd.Flags().Changed("tolerance") && !(f.tolerancePct > 0 && f.tolerancePct < 100) {
		return acceptance.Plan{}, message.Errorf("cli.bad_tolerance",
			"--tolerance {tolerance:g}: give a percentage above 0 and below 100", f.tolerancePct)
	}
	if f.steps != "" || cmd.Flags().Changed("steps") {
		var err error
		if choices.Steps, err = config.ParseSteps(f.steps); err != nil {
			return acceptance.Plan{}, fmt.Errorf("--steps: %w", err)
		}
	}
	subject := strings.Join(args, " ")
	info, err := os.Stat(subject)
	if err == nil && !info.IsDir() || strings.HasSuffix(strings.ToLower(subject), ".toml") {
		return config.ReadPlan(subject, choices)
	}
	return config.PlanFor(subject, choices)
}

type runFlags struct {
	planFlags
	order                     acceptance.Order
	count                     int
	serials                   []string
	serialsFile, serialColumn string
	file                      table.Options
	where                     string
	prompt                    bool
}

func addPromptFlag(cmd *cobra.Command, prompt *bool) {
	cmd.Flags().BoolVar(prompt, "prompt", false,
		"be the operator of a simulated rig: answer its prompts, and do the work away from it")
}

func (a *app) runCommand() *cobra.Command {
	var f runFlags
	cmd := &cobra.Command{
		Use:   "run DESIGNATION|PLAN.toml --batch NAME",
		Short: "Open a batch and test it",
		Long: `Open a batch and test it for as long as the rig has something to do.

Ctrl-C unloads the spring and records it as aborted; "springbench resume" goes on.
Exit: 0 all conform, 1 something does not, 2 bad input, 3 the rig faulted or cannot
measure this spring, 4 the batch waits for a fixture or a manual step.`,
		Example: `  springbench run "I-1-2-50x20x1.8x1.4 GOST 3057-90" --batch B-17 --count 5 --sim
  springbench run DIN 2098 6310 --tolerance 10 --batch D-1 --sim --json
  springbench run plan.toml --batch B-18 --serials-file box.xlsx --rig rig.toml`,
		RunE: func(cmd *cobra.Command, args []string) error { return a.run(cmd, args, &f) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.order.Name, "batch", "", "the batch's `NAME`")
	flags.IntVar(&f.count, "count", 0, "`N` springs, numbered from 1 (default the scenario's springs, or 1)")
	flags.StringSliceVar(&f.serials, "serials", nil, "comma-separated `LIST` of serial numbers")
	flags.StringVar(&f.serialsFile, "serials-file", "", "CSV or XLSX `FILE` of serial numbers")
	flags.StringVar(&f.serialColumn, "serial-column", "", "that file's `COLUMN`")
	flags.StringVar(&f.steps, "steps", "",
		"comma-separated `LIST` of setting, compression, force, fatigue (default the standard's sequence)")
	flags.StringVar(&f.rule, "decision-rule", "", "`RULE`: simple or guarded")
	flags.StringVar(&f.where, "where", "",
		"`PLACE` of holds: rig or fixture (default fixture on a real rig, rig on a simulated one)")
	flags.StringVar(&f.order.Heat, "heat", "", "the steel's heat `NUMBER`")
	flags.StringVar(&f.order.Steel, "steel", "", "the steel's `GRADE`")
	flags.StringVar(&f.order.Maker, "maker", "", "the maker's `NAME` and address")
	f.addTolerance(cmd)
	addFileFlags(cmd, &f.file)
	addPromptFlag(cmd, &f.prompt)
	return cmd
}

func (a *app) run(cmd *cobra.Command, args []string, f *runFlags) error {
	if len(args) == 0 {
		return withHelp(cmd, message.Errorf("cli.run_needs_spring", "run needs a designation or a plan file"))
	}
	order := f.order
	var err error
	if order.Plan, err = f.plan(cmd, args); err != nil {
		return err
	}
	if !cmd.Flags().Changed("batch") {
		return message.Errorf("cli.batch_needs_name", "the batch needs a name: add --batch NAME")
	}
	s, err := a.newSession()
	if err != nil {
		return err
	}
	if order.Serials, err = f.serialsFor(a, cmd, s.sim); err != nil {
		return err
	}
	// A bad order must not leave a database behind.
	order.HoldsAt = acceptance.Place(f.where)
	if _, err := acceptance.NewBatch(order); err != nil {
		return err
	}
	if err := s.openStore(); err != nil {
		return err
	}
	return s.close(s.test("run", order.Name, f.prompt, func(t *console) error {
		// A batch is not opened, and its name not used up, on a rig that cannot start.
		if err := t.station.CheckFault(); err != nil {
			return t.withWayBack(err)
		}
		preview, err := t.station.OpenBatch(s.who, order)
		if err == nil {
			t.introduce(order, preview)
		}
		return err
	}))
}

func (f *runFlags) serialsFor(a *app, cmd *cobra.Command, sim *simulated.Options) ([]string, error) {
	serials, counted := f.serials, cmd.Flags().Changed("count")
	switch {
	case counted && (f.count < 1 || f.count > acceptance.MaxBatchSize):
		return nil, message.Errorf("cli.bad_count", "--count {given}: a batch holds 1 to {most} springs", f.count,
			acceptance.MaxBatchSize)
	case f.serialsFile != "" && serials != nil:
		return nil, message.Errorf("cli.serials_twice", "give --serials or --serials-file, not both")
	case f.serialsFile != "":
		var err error
		if serials, err = a.readSerials(f.serialsFile, f.file, f.serialColumn); err != nil {
			return nil, err
		}
	case serials != nil:
		for i, serial := range serials {
			serials[i] = strings.TrimSpace(serial)
		}
	case sim != nil && len(sim.Scenario.Springs) > 0 && f.count <= len(sim.Scenario.Springs):
		if serials = sim.Scenario.Serials(); counted {
			serials = serials[:f.count]
		}
	default:
		serials = batches.Numbered(max(f.count, 1))
	}
	if counted && f.count != len(serials) {
		return nil, message.Errorf("cli.count_differs",
			"--count is {given}, but {serials} serial numbers are given: leave --count out", f.count, len(serials))
	}
	return serials, nil
}

func (t *console) introduce(order acceptance.Order, preview station.Preview) {
	plan := order.Plan
	var kinds []string
	for _, kind := range plan.Kinds() {
		kinds = append(kinds, t.word(i18n.Steps, string(kind)))
	}
	t.screen.print(t.lang().Designation(plan.Spec.Designation))
	t.screen.print(t.text("cli.batch_opened",
		"Batch {batch} of {count}: {steps}; {rule} decision rule; about {time} of rig time",
		order.Name, len(order.Serials), strings.Join(kinds, ", "), plan.Rule, t.span(preview.RigTimeS)))
	for _, step := range plan.Steps {
		for _, check := range step.Checks {
			t.screen.print("  " + t.lang().Say(checkMessage(plan.Spec, check)))
		}
	}
	for _, assumption := range t.lang().AllRecorded(plan.Spec.AssumptionMessages, plan.Spec.Assumptions) {
		t.screen.print("  " + t.text("cli.assumed", "Assumed: {assumption}", assumption))
	}
	t.screen.print(t.rigLine(preview.RigMessage, t.sim != nil))
	for _, note := range preview.NoteMessages {
		t.screen.say(t.text("cli.note", "Note: {note}", note))
	}
}

func (a *app) rigLine(description message.Message, simulated bool) string {
	if simulated {
		return a.text("cli.simulated_rig", "Simulated rig: {rig}", description)
	}
	return a.text("cli.rig", "Rig: {rig}", description)
}

// checkMessage says what a check demands.
func checkMessage(s spec.Spec, check spec.Check) message.Message {
	var place, limits message.Message
	switch {
	case check.Name != spec.NameWorkingForce:
	case check.FromOwnFreeHeight:
		place = message.New("cli.check_deflection", " at a deflection of {deflection:.5g} mm",
			s.DeflectionAt(check.HeightMM))
	case s.Kind == spec.Extension:
		place = message.New("cli.check_length", " at {length:.5g} mm", check.HeightMM)
	default:
		place = message.New("cli.check_height", " at {height:.5g} mm", check.HeightMM)
	}
	switch {
	case check.Min == nil:
		limits = message.New("cli.check_at_most", "at most {max:.6g}", *check.Max)
	case check.Max == nil:
		limits = message.New("cli.check_at_least", "at least {min:.6g}", *check.Min)
	default:
		limits = message.New("cli.check_between", "{min:.6g} to {max:.6g}", *check.Min, *check.Max)
	}
	return message.New("cli.check", "{check}{place}: {limits} {unit} ({clause})", check.Name, place, limits, check.Unit,
		check.Clause)
}

func (a *app) resumeCommand() *cobra.Command {
	var prompt bool
	cmd := &cobra.Command{
		Use:   "resume BATCH",
		Short: "Go on with a batch after a stop, a fault, a power cut or a fixture's hold",
		Args:  takesBatch,
		RunE: func(_ *cobra.Command, args []string) error {
			return a.resume(args[0], prompt)
		},
	}
	addPromptFlag(cmd, &prompt)
	return cmd
}

func (a *app) resume(name string, prompt bool) error {
	// A simulated batch needs no --sim, but the other flags can only be read once that is known.
	dir, err := a.flags.dataDir()
	if err != nil {
		return err
	}
	db, err := store.Open(dir)
	if err != nil {
		return err
	}
	summary, err := db.Summary(name)
	if err = errors.Join(err, db.Close()); err != nil {
		return err
	}
	if summary.Simulated && a.flags.sim == "" {
		a.flags.sim = "on"
	}
	return a.withStore(func(s *session) error {
		return s.test("resume", name, prompt, func(t *console) error {
			if summary.Disposition == acceptance.Pending {
				return nil
			}
			// Nothing is left to do, and nothing is stored again.
			last, err := s.store.Page(store.Filter{Batch: name, Type: acceptance.TypeBatch}, true, 1)
			for _, record := range last {
				t.screen.record(record)
			}
			return err
		})
	})
}

// simLine ends a simulated run with what truly happened in the simulator. It is printed, but never stored.
type simLine struct {
	Type       string  `json:"type"`
	ElapsedS   float64 `json:"elapsed_s"`
	PeakForceN float64 `json:"peak_force_n"`
	ForceN     float64 `json:"force_n"`
	Moving     bool    `json:"moving"`
	Energised  bool    `json:"energised"`
	Rig        string  `json:"rig"`
}

// test takes the rig, calls before, and runs the batch.
func (s *session) test(purpose, name string, prompt bool, before func(*console) error) error {
	if s.sim != nil {
		s.sim.Attended = prompt
	}
	t, err := s.openConsole(purpose + " of batch " + name)
	if err != nil {
		return err
	}
	if err := before(t); err != nil {
		return rigExit(err)
	}
	err = t.follow(func() (*station.Job, error) { return t.station.Run(s.who, name) })
	t.showTruth()
	if err != nil {
		if s.station.State().Fault != nil && !errors.As(err, new(station.Latched)) {
			err = message.Errorf("cli.after_fault",
				"{fault}\nThe rig stands and holds. Remove the cause, "+
					"then run `springbench {release}` and `springbench resume {batch}`", err, s.releaseCommandLine(),
				quoted(name))
		}
		return rigExit(err)
	}
	return s.verdictExit(name)
}

func (t *console) showTruth() {
	if t.simulator == nil {
		return
	}
	var truth sim.Truth
	var connected bool
	t.station.BetweenJobs(func() { truth, connected = t.simulator.Truth() })
	if connected && t.flags.json {
		// A failure to print is the reader's leaving, and changes no verdict.
		_ = writeJSON(t.stdout, simLine{
			Type: "sim", ElapsedS: truth.Elapsed.Seconds(), PeakForceN: truth.PeakForceN, ForceN: truth.ForceN,
			Moving: truth.Moving, Energised: truth.Energised, Rig: t.station.State().Rig,
		})
	} else if connected {
		t.screen.print("\n" + t.text("cli.simulator_truth", "Simulator: {time} of rig time, peak force {force:.5g} N.",
			t.span(truth.Elapsed.Seconds()), truth.PeakForceN))
	}
}

// verdictExit gives the exit code for a batch as it stands, and says what it waits for.
func (s *session) verdictExit(name string) error {
	status, err := s.batches.Status(name)
	switch {
	case err != nil:
		return rigExit(err)
	case status.Record.Disposition == acceptance.Accepted:
		return nil
	case status.Record.Disposition == acceptance.Pending:
		fmt.Fprint(s.stderr, s.nextText(name, status.Tasks))
		return exit{code: exitWaiting}
	}
	return exit{code: exitNonconforming}
}

// quoted makes a name safe to paste into a shell.
func quoted(name string) string {
	if strings.Trim(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_.") == "" {
		return name
	}
	return "'" + strings.ReplaceAll(name, "'", `'\''`) + "'"
}
