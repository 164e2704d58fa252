package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/springbench/springbench/acceptance/stats"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"

	"github.com/springbench/springbench/standards/message"
)

// batchSource gives the stored results of a batch.
type batchSource interface {
	// Series returns the values of the named check, in test order.
	Series(ctx context.Context, batch, check string) (checkSeries, error)
	// Lives returns how long each spring of the batch ran in fatigue.
	Lives(ctx context.Context, batch string) ([]stats.Life, error)
}

// checkSeries is one check over a batch.
type checkSeries struct {
	Values []float64
	// Tolerance holds the check's limits, with its nominal as the target.
	Tolerance stats.Tolerance
	Unit      string
}

// statsCommand returns `stats` with its subcommands.
func statsCommand(a *app, source batchSource) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "stats",
		Short: "Capability, gauge R&R and Weibull life of a file or a batch",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return message.Errorf("stats.choose", "choose a study: stats capability, stats grr or stats weibull")
		},
	}
	cmd.AddCommand(capabilityCommand(a, source), gaugeCommand(a), weibullCommand(a, source))
	return cmd
}

// studyFlags holds the flags of every study.
type studyFlags struct {
	app          *app
	file         table.Options
	batch, count string
	json         bool
}

func (c *studyFlags) addFlags(a *app, cmd *cobra.Command) {
	c.app = a
	addFileFlags(cmd, &c.file)
	cmd.Flags().StringVar(&c.batch, "batch", "", "study the stored batch of this `name` instead of a file")
	cmd.Flags().StringVar(&c.count, "count", "", "the `column` that says how many units a row stands for, or none")
	cmd.Flags().BoolVar(&c.json, "json", false, "write one JSON object a line")
}

// open returns the file's table, or nil if a batch is named instead. The flags
// in fileOnly mean nothing for a batch.
func (c *studyFlags) open(cmd *cobra.Command, args []string, fileOnly ...string) (*table.Table, error) {
	if (len(args) == 1) == (c.batch != "") {
		return nil, message.Errorf("stats.file_or_batch", "give either a FILE or --batch NAME")
	}
	if c.batch != "" {
		for _, flag := range append(fileOnly, "count") {
			if cmd.Flags().Changed(flag) {
				return nil, message.Errorf("stats.file_only",
					"--{flag} names a column of a file; leave it out with --batch", flag)
			}
		}
		return nil, nil
	}
	return table.Open(args[0], c.file)
}

// fileNotes is part of every report on a file.
type fileNotes struct {
	// Notes say how many rows were used, and what was left out.
	Notes []string `json:"notes,omitempty"`
}

// account tells the user how the file was read, and gives the same for the report.
func (c *studyFlags) account(notes []message.Message) (said fileNotes) {
	c.app.tell(notes)
	for _, note := range notes {
		said.Notes = append(said.Notes, note.Text)
	}
	return said
}

// studyText is a result that can also be read by a person.
type studyText interface{ print(p studyPrinter) }

// studyPrinter writes lines whose cells are parted by tabs, in the reader's language.
type studyPrinter struct {
	*app
	w io.Writer
}

func (p studyPrinter) say(code, english string, args ...any) { p.row(p.text(code, english, args...)) }

func (p studyPrinter) row(cells ...string) { fmt.Fprintln(p.w, strings.Join(cells, "\t")) }

func (c *studyFlags) write(r studyText) error {
	if c.json {
		return json.NewEncoder(c.app.stdout).Encode(r)
	}
	w := tabwriter.NewWriter(c.app.stdout, 0, 0, 2, ' ', 0)
	r.print(studyPrinter{c.app, w})
	return w.Flush()
}
