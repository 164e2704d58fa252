package cli

import (
	"cmp"
	"fmt"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/standards/message"
)

func (a *app) batchCommand() *cobra.Command {
	return parent("batch", "Do a batch's work away from the rig: fixtures, manual steps, retests",
		a.batchListCommand(), a.batchStatusCommand(), a.clampCommand(), a.unclampCommand(), a.confirmCommand(),
		a.enterCommand(), a.retestCommand())
}

func (a *app) batchListCommand() *cobra.Command {
	var search store.Search
	var pending bool
	var limit int
	cmd := &cobra.Command{
		Use:   "list [TEXT]",
		Short: "List batches, the newest first; TEXT is part of a name, designation or heat, or a serial",
		Args:  cobra.MaximumNArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			if search.Text = strings.Join(args, ""); pending {
				search.Disposition = acceptance.Pending
			}
			return a.withResults(func(s *session) error {
				summaries, err := s.store.Summaries(search, max(limit, 1))
				w := tabwriter.NewWriter(a.stdout, 0, 0, 2, ' ', 0)
				for _, b := range summaries {
					if a.flags.json {
						err = cmp.Or(err, writeJSON(a.stdout, b))
						continue
					}
					fmt.Fprintln(w, strings.Join([]string{
						b.Name, a.lang().DateTime(time.UnixMilli(b.UpdatedMS)),
						a.word(i18n.Dispositions, string(b.Disposition)),
						a.text("cli.passed_of", "{passed} of {size} passed", b.Passed, b.Size),
						a.lang().Designation(b.Designation),
					}, "\t"))
				}
				return cmp.Or(err, w.Flush())
			})
		},
	}
	cmd.Flags().BoolVar(&pending, "pending", false, "only those that are not finished")
	cmd.Flags().IntVar(&limit, "limit", 100, "at most `N`")
	return cmd
}

// statusLine is `batch status --json`.
type statusLine struct {
	Type        string                 `json:"type"`
	Batch       string                 `json:"batch"`
	Disposition acceptance.Disposition `json:"disposition"`
	Size        int                    `json:"size"`
	Passed      int                    `json:"passed"`
	Failed      int                    `json:"failed"`
	Tasks       []batches.Task         `json:"tasks"`
}

func (a *app) batchStatusCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "status BATCH",
		Short: "Say how a batch stands and what comes next; the exit code is that of a run",
		Args:  takesBatch,
		RunE: func(_ *cobra.Command, args []string) error {
			return a.withResults(func(s *session) error {
				status, err := s.batches.Status(args[0])
				if err != nil {
					return err
				}
				if r := status.Record; a.flags.json {
					err = writeJSON(a.stdout, statusLine{
						"status", r.Batch, r.Disposition, r.Size, r.Passed, r.Failed, status.Tasks,
					})
				} else {
					fmt.Fprint(a.stdout, strings.TrimPrefix(a.batchText(r), "\n"))
				}
				return cmp.Or(err, s.verdictExit(args[0]))
			})
		},
	}
}

// nextText lists a batch's tasks, each with the command that does it.
func (a *app) nextText(name string, tasks []batches.Task) string {
	var text strings.Builder
	for _, task := range tasks {
		command, what := fmt.Sprintf("batch %s %s", task.Action, quoted(name)), a.lang().Say(task.TextMessage)
		switch task.Action {
		case acceptance.Test:
			command = "resume " + quoted(name)
		case acceptance.Confirm:
			command += " --stage " + quoted(task.StageID)
		case acceptance.Clamp:
			command += fmt.Sprintf(" --number %d", task.Fixture)
		case acceptance.Release:
			if command += fmt.Sprintf(" --number %d", task.Clamping.Number); task.Unproved {
				// The flag is left out of the command, so that nobody gives their word by pasting a line.
				what += a.text("cli.unproved", ": the computer has restarted, and no clock can prove the time; "+
					"add --confirm-time only if you know that it is up")
			} else if task.LeftS > 0 {
				due := time.Now().Add(time.Duration(task.LeftS) * time.Second)
				what += a.text("cli.due", ": in {left}, at {moment}", a.span(task.LeftS), a.lang().DateTime(due))
			}
		case acceptance.Enter:
			command += " --serial " + quoted(task.Serials[0])
			for _, item := range task.Step.Items {
				value := a.text("cli.hint_yes", "yes")
				if item.Given() {
					value = a.text("cli.hint_number", "NUMBER")
				}
				command += " " + quoted(item.Name) + "=" + value
			}
		default:
		}
		if task.Step.MaxC > 0 && task.Action != acceptance.Test {
			command += " --temperature " + a.text("cli.hint_degrees", "DEGREES")
		}
		fmt.Fprintf(&text, "%s\n      springbench %s\n", a.text("cli.next", "Next: {task}", what), command)
	}
	return text.String()
}

// enter stores entries, prints the records that follow from them, and says what comes next.
func (a *app) enter(name string, entries func(*session) ([]acceptance.Entry, error)) error {
	return a.withResults(func(s *session) error {
		list, err := entries(s)
		if err == nil {
			err = s.startPublishing(noBroker)
		}
		if err != nil {
			return err
		}
		s.batches.OnRecord = newScreen(a).record
		if err := s.batches.Enter(s.who, name, list...); err != nil {
			return rigExit(err)
		}
		return s.verdictExit(name)
	})
}

// entryCommand is a command that makes one entry from its flags.
func (a *app) entryCommand(use, short string, entry func(*cobra.Command) acceptance.Entry) *cobra.Command {
	return &cobra.Command{
		Use:   use,
		Short: short,
		Args:  takesBatch,
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.enter(args[0], func(*session) ([]acceptance.Entry, error) {
				return []acceptance.Entry{entry(cmd)}, nil
			})
		},
	}
}

func addTemperatureFlag(cmd *cobra.Command) {
	cmd.Flags().Float64("temperature", 0, "the oven's temperature in `DEGREES` Celsius, for a hot hold")
}

// givenNumber is a flag's value, or nil if it was left out.
func givenNumber(cmd *cobra.Command, name string) *float64 {
	if value, err := cmd.Flags().GetFloat64(name); err == nil && cmd.Flags().Changed(name) {
		return &value
	}
	return nil
}

func addBrokenFlag(cmd *cobra.Command, broken *[]string) {
	cmd.Flags().StringSliceVar(broken, "broken", nil, "comma-separated `LIST` of the springs found broken")
}

func (a *app) clampCommand() *cobra.Command {
	var clamped acceptance.Clamped
	cmd := a.entryCommand("clamp BATCH",
		"Say that the springs due for a fixture are closed in it, which starts their hold",
		func(cmd *cobra.Command) acceptance.Entry {
			clamped.TemperatureC = givenNumber(cmd, "temperature")
			return acceptance.Entry{Clamped: &clamped}
		})
	cmd.Flags().IntVar(&clamped.Number, "number", 0,
		"the fixture's number `N`, so that giving the command twice cannot start the next one")
	addTemperatureFlag(cmd)
	return cmd
}

func (a *app) unclampCommand() *cobra.Command {
	var released acceptance.Released
	cmd := a.entryCommand("release BATCH", "Say that a fixture has been opened; this is refused before its time is up",
		func(cmd *cobra.Command) acceptance.Entry {
			released.TemperatureC = givenNumber(cmd, "temperature")
			return acceptance.Entry{Released: &released}
		})
	cmd.Flags().IntVar(&released.Number, "number", 0, "the fixture's number `N`, if several are running")
	cmd.Flags().BoolVar(&released.Void, "void", false,
		"abandon the hold: it counts for nothing, and must be started again")
	cmd.Flags().BoolVar(&released.TimeConfirmed, "confirm-time", false,
		"give your word that the hold has had its full time, where no clock can prove it; this goes on the record")
	addBrokenFlag(cmd, &released.Broken)
	addTemperatureFlag(cmd)
	return cmd
}

func (a *app) confirmCommand() *cobra.Command {
	var confirmed acceptance.Confirmed
	cmd := a.entryCommand("confirm BATCH", "Say that an operation or a drop-hammer proving is done",
		func(*cobra.Command) acceptance.Entry {
			return acceptance.Entry{Confirmed: &confirmed}
		})
	cmd.Flags().StringVar(&confirmed.StageID, "stage", "",
		"the `ID` that batch status prints, so that giving the command twice cannot confirm the next operation")
	addBrokenFlag(cmd, &confirmed.Broken)
	return cmd
}

func (a *app) retestCommand() *cobra.Command {
	var reason string
	cmd := &cobra.Command{
		Use:   "retest BATCH SERIAL --reason TEXT",
		Short: "Open a spring for another measurement; its first record stays",
		Args:  expects(2, "cli.takes_spring", "a batch's name and a serial number"),
		RunE: func(_ *cobra.Command, args []string) error {
			if strings.TrimSpace(reason) == "" {
				return message.Errorf("cli.retest_needs_reason",
					"a retest needs a reason, which goes on the record: add --reason TEXT")
			}
			return a.enter(args[0], func(*session) ([]acceptance.Entry, error) {
				retest := acceptance.Retest{Serial: args[1], Reason: strings.TrimSpace(reason)}
				return []acceptance.Entry{{Retest: &retest}}, nil
			})
		},
	}
	cmd.Flags().StringVar(&reason, "reason", "", "why the first result is doubted, as `TEXT`")
	return cmd
}
