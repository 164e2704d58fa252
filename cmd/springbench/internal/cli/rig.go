package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/springbench/springbench/standards/message"

	"github.com/spf13/cobra"

	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
	"github.com/springbench/springbench/cmd/springbench/internal/mqtt"
	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/cmd/springbench/internal/station/doctor"
)

func (a *app) doctorCommand() *cobra.Command {
	var only string
	cmd := &cobra.Command{
		Use:   "doctor [--only DEVICE]",
		Short: "Check each device, and say what to look at if one is wrong",
		Long: `Check each device, and say what to look at if one is wrong; exit 3 if any is.

The board comes first: its overlays, this user's groups, its UART and its clock.
Empty the rig first: the stepper opens the platens by 1 mm and comes back.
--only stepper needs no other device. --only touch, which is never run unasked,
presses the platens together with 15 % of the usable force, to see which way
the load cell counts. A reversed cell gets about 30 % of its capacity.`,
		Args: expects(0, "doctor.takes_no_arguments", "no arguments; name a device with --only"),
		RunE: func(*cobra.Command, []string) error {
			device, err := doctor.ParseDevice(only)
			if err != nil {
				return err
			}
			return a.withStore(func(s *session) error { return s.doctor(device) })
		},
	}
	cmd.Flags().StringVar(&only, "only", "",
		"one `DEVICE`: board, adc, switches, stepper, encoder, thermometer, oven, gauge, touch or broker")
	return cmd
}

func (s *session) doctor(only doctor.Device) error {
	var findings []doctor.Finding
	// The broker is only probed: a check must not deliver the outbox.
	brokers := s.flags.brokerSettings(s.rig)
	if only != doctor.Broker {
		t, err := s.openQuietConsole("doctor")
		if err != nil {
			return err
		}
		var found *[]doctor.Finding
		err = t.follow(func() (job *station.Job, err error) {
			job, found, err = t.station.Doctor(s.who, only)
			return job, err
		})
		if err != nil {
			return rigExit(err)
		}
		findings = *found
	}
	if only == "" || only == doctor.Broker {
		backlog, err := s.store.Backlog()
		found := message.New("doctor.no_broker", "none is named; {count} records wait in the outbox", backlog)
		if err == nil && len(brokers.Brokers) > 0 && brokers.Brokers[0] != embedded && brokers.Brokers[0] != noBroker {
			var options mqtt.Options
			if options, err = mqtt.NewOptions(brokers, s.bench); err != nil {
				return err
			}
			var broker string
			if broker, err = options.Probe(context.Background()); err != nil {
				err = message.Errorf("doctor.broker_silent",
					"{cause}: check the address, the network and the credentials; {count} records wait", err, backlog)
			}
			found = message.New("doctor.broker", "{broker} answers; {count} records wait in the outbox", broker,
				backlog)
		}
		findings = append(findings, doctor.NewFinding(doctor.Broker, found, err))
	}
	return s.showFindings(findings)
}

// deviceColumn names a device as the page does. In English it is the word that --only takes, since scripts read it.
func (a *app) deviceColumn(device doctor.Device) string {
	if a.lang() == i18n.English {
		return fmt.Sprintf("%-12s", device)
	}
	return fmt.Sprintf("%-18s", a.lang().Text("page.device."+string(device)))
}

func (a *app) showFindings(findings []doctor.Finding) error {
	var verdict error
	for _, f := range findings {
		mark := a.text("doctor.mark_ok", "ok")
		if !f.OK {
			mark, verdict = a.text("doctor.mark_wrong", "WRONG"), exit{code: exitRig}
		} else if f.Warning {
			mark = a.text("doctor.mark_note", "note")
		}
		if !a.flags.json {
			fmt.Fprintf(a.stdout, "%s %-6s %s\n", a.deviceColumn(f.Device), mark,
				strings.ReplaceAll(a.lang().Say(f.Coded), "\n", "; "))
		} else if err := writeJSON(a.stdout, f); err != nil {
			return err
		}
	}
	return verdict
}

func (a *app) jogCommand() *cobra.Command {
	var openMM, closeMM, limitN float64
	cmd := &cobra.Command{
		Use: "jog --open MM|--close MM", Short: "Move the crosshead by hand; it stops on force",
		Args: expects(0, "jog.takes_no_arguments", "no arguments; give --open MM or --close MM"),
		RunE: func(*cobra.Command, []string) error {
			if openMM < 0 || closeMM < 0 || (openMM > 0) == (closeMM > 0) {
				return message.Errorf("jog.no_direction",
					"give either --open or --close, with a positive distance in millimetres")
			}
			return a.move("jog", func(t *console) (*station.Job, error) {
				return t.station.Jog(t.who, openMM-closeMM, limitN)
			})
		},
	}
	cmd.Flags().Float64Var(&openMM, "open", 0, "open the platens by `MM`")
	cmd.Flags().Float64Var(&closeMM, "close", 0, "close them by `MM`")
	cmd.Flags().Float64Var(&limitN, "force-limit", 0, "stop at `N` newtons (default 2 % of the cell's capacity)")
	return cmd
}

func (a *app) releaseCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "release",
		Short: "Clear a fault, take the load off whatever is in the rig, and move off a limit switch",
		Args:  takesNothing,
		RunE: func(*cobra.Command, []string) error {
			return a.move("release", func(t *console) (*station.Job, error) { return t.station.Recover(t.who) })
		},
	}
}

// forceLine is the JSON of jog and release.
type forceLine struct {
	Type   string  `json:"type"`
	ForceN float64 `json:"force_n"`
}

func (a *app) move(purpose string, start func(*console) (*station.Job, error)) error {
	return a.withRig(purpose, false, func(t *console) error {
		err := t.follow(func() (*station.Job, error) { return start(t) })
		if now, live := t.station.Telemetry(); live && a.flags.json {
			err = errors.Join(err, writeJSON(a.stdout, forceLine{purpose, now.ForceN}))
		} else if live {
			t.screen.print(a.text("jog.stands", "The rig stands, and the cell reads {force:.4g} N.", now.ForceN))
		}
		t.showTruth()
		return rigExit(err)
	})
}
