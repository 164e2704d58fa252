package cli

import (
	"context"
	"fmt"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/acceptance/stats"
	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
	"github.com/springbench/springbench/cmd/springbench/internal/mqtt"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/standards/message"
)

func (a *app) resultsCommand() *cobra.Command {
	var filter store.Filter
	var events, budgets bool
	cmd := &cobra.Command{
		Use:   "results [--batch NAME]",
		Short: "Print the stored spring and batch records",
		Args:  expects(0, "cli.takes_batch_flag", "no arguments; name a batch with --batch"),
		RunE: func(*cobra.Command, []string) error {
			return a.withResults(func(s *session) error {
				if _, err := s.store.Summary(filter.Batch); filter.Batch != "" && err != nil {
					return err
				}
				screen := newScreen(a)
				screen.budgets = budgets
				return s.store.Each(filter, func(record store.Stored) error {
					if events || record.Type != acceptance.TypeEvent {
						screen.record(record)
					}
					return nil
				})
			})
		},
	}
	cmd.Flags().StringVar(&filter.Batch, "batch", "", "only this batch, by `NAME`")
	cmd.Flags().StringVar(&filter.Serial, "serial", "", "only springs with this `SERIAL`")
	cmd.Flags().BoolVar(&events, "events", false, "include the rig's faults")
	cmd.Flags().BoolVar(&budgets, "budget", false, "show each check's standard uncertainties, term by term")
	return cmd
}

// publishLine is `publish --json`.
type publishLine struct {
	Type      string `json:"type"`
	Delivered int    `json:"delivered"`
	Backlog   int    `json:"backlog"`
}

func (a *app) publishCommand() *cobra.Command {
	var again string
	cmd := &cobra.Command{
		Use:   "publish --broker URL [--again BATCH]",
		Short: "Deliver the outbox, then exit; exit 3 if no broker takes it",
		Args:  takesNothing,
		RunE: func(*cobra.Command, []string) error {
			return a.withResults(func(s *session) error { return s.publish(again) })
		},
	}
	cmd.Flags().StringVar(&again, "again", "", "also send the records of `BATCH` once more, with their old ids")
	return cmd
}

func (s *session) publish(again string) error {
	if brokers := s.flags.brokerSettings(s.rig).Brokers; len(brokers) == 0 || brokers[0] == noBroker {
		// A running station delivers whatever is queued, also to its embedded broker, so queueing is still of use.
		if again != "" {
			defer fmt.Fprintln(s.stderr,
				s.text("cli.requeued",
					"No broker is named, so the records wait in the outbox for the station, "+
						"or for `springbench publish --broker URL`."))
			return s.store.Requeue(s.who, again)
		}
		return message.Errorf("cli.no_broker", "there is no broker to publish to: name one with --broker URL")
	}
	options, err := s.brokerOptions(noBroker)
	if err == nil && again != "" {
		err = s.store.Requeue(s.who, again)
	}
	if err != nil {
		return err
	}
	before, err := s.store.Backlog()
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGINT, syscall.SIGTERM)
	defer stop()
	publisher := mqtt.Start(*options, s.store)
	defer publisher.Close()
	flushErr := publisher.Flush(ctx)
	left := publisher.Link().Backlog
	if s.flags.json {
		err = writeJSON(s.stdout, publishLine{"publish", max(before-left, 0), left})
	} else {
		s.println("cli.delivered", "{count} records delivered, {left} waiting.", max(before-left, 0), left)
	}
	if flushErr != nil {
		return exit{exitRig, flushErr}
	}
	return err
}

func (a *app) auditCommand() *cobra.Command {
	var head string
	var list bool
	cmd := &cobra.Command{
		Use:   "audit",
		Short: "Check the log and the results for tampering; exit 1 if there is any",
		Args:  takesNothing,
		RunE: func(*cobra.Command, []string) error {
			return a.withResults(func(s *session) error {
				if list {
					return s.store.EachAuditLine(a.auditLine)
				}
				report, err := s.store.CheckAudit(head)
				if err != nil {
					return err
				}
				return a.auditReport(report)
			})
		},
	}
	cmd.Flags().StringVar(&head, "head", "", "a `HASH` noted earlier, which the log must still hold")
	cmd.Flags().BoolVar(&list, "list", false, "print who did what, in place of checking")
	return cmd
}

func (a *app) auditLine(line store.AuditLine) error {
	if a.flags.json {
		return writeJSON(a.stdout, line)
	}
	if line.Action == "calibrate" {
		line.Detail = a.word(i18n.Calibrations, line.Detail)
	}
	_, err := fmt.Fprintf(a.stdout, "%s  %-12q %-16s %q\n", time.UnixMilli(line.TimeMS).Format(time.DateTime), line.Who,
		a.word(i18n.Actions, line.Action), line.Detail)
	return err
}

func (a *app) auditReport(report store.AuditReport) error {
	if a.flags.json {
		if err := writeJSON(a.stdout, report); err != nil {
			return err
		}
	} else if report.Intact {
		a.println("cli.audit_intact",
			"Intact: {count} lines. Note this hash somewhere else, and give it to --head next time:\n{hash}",
			report.Lines, report.Head)
	}
	if report.Intact {
		return nil
	}
	findings := message.Join("\n  ", report.FindingMessages...)
	return exit{
		exitNonconforming, message.Errorf("cli.tampered", "the data have been tampered with:\n  {findings}", findings),
	}
}

func (a *app) statsCommand() *cobra.Command { return statsCommand(a, storedBatches{a}) }

// storedBatches opens the store only if `stats` asks for a batch.
type storedBatches struct{ *app }

func (b storedBatches) Series(_ context.Context, batch, check string) (found checkSeries, err error) {
	err = b.withResults(func(s *session) error {
		values, err := batches.SeriesOf(s.store, batch, check)
		found = checkSeries{Values: values.Values, Tolerance: values.Tolerance, Unit: values.Unit}
		return err
	})
	return found, err
}

func (b storedBatches) Lives(_ context.Context, batch string) (lives []stats.Life, err error) {
	err = b.withResults(func(s *session) error {
		lives, err = batches.Lives(s.store, batch)
		return err
	})
	return lives, err
}
