// Package cli holds the commands and their wiring.
package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os/signal"
	"runtime/debug"
	"slices"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/standards/message"
)

// Exit codes.
const (
	exitOK            = 0
	exitNonconforming = 1
	exitBadInput      = 2
	exitRig           = 3
	exitWaiting       = 4
	// exitInterrupted is what shells give a command that Ctrl-C ends.
	exitInterrupted = 130
)

// Version is set by the linker in a release.
var Version string

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && Version == "" {
		return info.Main.Version
	}
	return Version
}

// app is one run of the program, with its streams and the flags that all commands share.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	flags          sharedFlags
}

// exit is an error that ends a command with a given exit code. Any other error counts as bad input.
type exit struct {
	code int
	// err may be nil, if the output has said it all.
	err error
}

func (e exit) Error() string { return fmt.Sprintf("exit %d: %v", e.code, e.err) }

// rigExit gives the exit of an error that came from the station.
func rigExit(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.As(err, new(station.Latched)), errors.As(err, new(*bench.Fault)):
		return exit{exitRig, err}
	case errors.As(err, new(batches.Refusal)):
		return exit{exitBadInput, err}
	case errors.Is(err, context.Canceled):
		return exit{exitInterrupted, message.Errorf("cli.stopped", "stopped by the operator")}
	case errors.Is(err, station.ErrNoOperator):
		return exit{exitWaiting, err}
	case errors.As(err, new(station.Incapable)):
		return exit{exitRig, message.Errorf("cli.incapable", "this rig cannot do that: {cause}", err)}
	}
	return exit{exitRig, err}
}

// Main runs a command line and returns its exit code.
func Main(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	// If the program that reads our output quits, as head does, the process that holds a spring must not die.
	signal.Ignore(syscall.SIGPIPE)
	a := &app{stdin: stdin, stdout: stdout, stderr: stderr}
	root := a.rootCommand()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	err := root.Execute()
	code := exitOK
	if e, ok := errors.AsType[exit](err); ok {
		code, err = e.code, e.err
	} else if err != nil {
		code = exitBadInput
	}
	if err != nil {
		fmt.Fprintf(stderr, "springbench: %s\n", a.lang().Error(err))
	}
	return code
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "springbench",
		Short: "Test springs by GOST 3057-90, OST 1 11208-73, OST 1 14001-81 and DIN 2098",
		Example: `  springbench spec I-1-2-50x20x1.8x1.4 GOST 3057-90
  springbench run "I-1-2-50x20x1.8x1.4 GOST 3057-90" --batch B-17 --count 5 --sim`,
		Version: version(), SilenceUsage: true, SilenceErrors: true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			if _, err := a.flags.language(); err != nil {
				return err
			}
			return a.startLog(cmd)
		},
	}
	root.SetFlagErrorFunc(withHelp)
	a.flags.add(root)
	for _, group := range []struct {
		title    string
		commands []*cobra.Command
	}{
		{"Standards:", a.referenceCommands()},
		{"Testing:", []*cobra.Command{
			a.runCommand(), a.resumeCommand(), a.batchCommand(), a.judgeCommand(), a.exampleCommand(),
		}},
		{"Station:", a.stationCommands()},
		{"Results:", slices.Concat(
			[]*cobra.Command{a.resultsCommand(), a.statsCommand(), a.publishCommand(), a.auditCommand()},
			a.reportCommands(), a.backupCommands())},
		{"Rig:", []*cobra.Command{a.doctorCommand(), a.calibrateCommand(), a.jogCommand(), a.releaseCommand()}},
	} {
		root.AddGroup(&cobra.Group{ID: group.title, Title: group.title})
		for _, cmd := range group.commands {
			cmd.GroupID = group.title
			root.AddCommand(cmd)
		}
	}
	return root
}

func (a *app) startLog(cmd *cobra.Command) error {
	// A service logs more than a command does, because a command's own output already says what matters.
	level := slog.LevelWarn
	if cmd.Name() == "serve" {
		level = slog.LevelInfo
	}
	if a.flags.logLevel != "" && level.UnmarshalText([]byte(a.flags.logLevel)) != nil {
		return message.Errorf("cli.bad_log_level", "--log-level {level:q}: give debug, info, warn or error",
			a.flags.logLevel)
	}
	slog.SetDefault(slog.New(slog.NewTextHandler(a.stderr, &slog.HandlerOptions{Level: level})))
	return nil
}

// writeJSON prints lines of --json.
func writeJSON[Line any](w io.Writer, lines ...Line) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	for _, line := range lines {
		if err := encoder.Encode(line); err != nil {
			return err
		}
	}
	return nil
}

// withHelp adds where to read about a command that was called wrongly.
func withHelp(cmd *cobra.Command, err error) error {
	return message.Errorf("cli.see_help", "{cause}: see `{command} --help`", err, cmd.CommandPath())
}

// expects is cobra's check of the number of arguments. The message names them, and follows "COMMAND takes".
func expects(count int, code, english string, args ...any) cobra.PositionalArgs {
	return func(cmd *cobra.Command, given []string) error {
		if len(given) == count {
			return nil
		}
		return withHelp(cmd,
			message.Errorf("cli.takes", "{command} takes {arguments}", cmd.Name(), message.New(code, english, args...)))
	}
}

var (
	takesNothing = expects(0, "cli.takes_nothing", "no arguments")
	takesBatch   = expects(1, "cli.takes_batch", "a batch's name")
)

// parent is a command that only groups others, and refuses a word that is none of them.
func parent(use, short string, children ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{
		Use:   use,
		Short: short,
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return withHelp(cmd, message.Errorf("cli.needs_command", "{command} needs a command", cmd.Name()))
		},
	}
	cmd.AddCommand(children...)
	return cmd
}
