package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/springbench/springbench/acceptance/stats"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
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
func statsCommand(source batchSource) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "stats",
		Short: "Capability, gauge R&R and Weibull life of a file or a batch",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return errors.New("choose a study: stats capability, stats grr or stats weibull")
		},
	}
	cmd.AddCommand(capabilityCommand(source), gaugeCommand(), weibullCommand(source))
	return cmd
}

// studyFlags holds the flags of every study.
type studyFlags struct {
	file  table.Options
	batch string
	json  bool
}

func (c *studyFlags) addFlags(cmd *cobra.Command) {
	addFileFlags(cmd, &c.file)
	cmd.Flags().StringVar(&c.batch, "batch", "", "study the stored batch of this `name` instead of a file")
	cmd.Flags().BoolVar(&c.json, "json", false, "write one JSON object a line")
}

// open returns the file's table, or nil if a batch is named instead. The flags
// in fileOnly mean nothing for a batch.
func (c *studyFlags) open(cmd *cobra.Command, args []string, fileOnly ...string) (*table.Table, error) {
	if (len(args) == 1) == (c.batch != "") {
		return nil, errors.New("give either a FILE or --batch NAME")
	}
	if c.batch != "" {
		for _, flag := range fileOnly {
			if cmd.Flags().Changed(flag) {
				return nil, fmt.Errorf("--%s names a column of a file; leave it out with --batch", flag)
			}
		}
		return nil, nil
	}
	t, err := table.Open(args[0], c.file)
	if err != nil {
		return nil, err
	}
	for _, note := range t.Notes {
		fmt.Fprintln(cmd.ErrOrStderr(), note)
	}
	return t, nil
}

// studyText is a result that can also be read by a person.
type studyText interface{ print(w io.Writer) }

func (c *studyFlags) write(cmd *cobra.Command, r studyText) error {
	if c.json {
		return json.NewEncoder(cmd.OutOrStdout()).Encode(r)
	}
	w := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	r.print(w)
	return w.Flush()
}

// valueColumn returns the named column, the one with a usual heading, or the
// only one of numbers that has no other job.
func valueColumn(t *table.Table, named string, taken ...table.Column) (table.Column, error) {
	if named != "" {
		return t.Column(named)
	}
	found := t.Where(table.Value.Fits)
	if len(found) > 0 {
		return t.One(found, table.Value, "--value")
	}
	for _, c := range t.Filled() {
		label := table.Counter.Fits(c) || table.Serial.Fits(c) || table.Subgroup.Fits(c) || table.Part.Fits(c) || table.Operator.Fits(c)
		for _, other := range taken {
			label = label || other == c
		}
		if len(t.Columns) == 1 || !label && t.HasNumbers(c) {
			found = append(found, c)
		}
	}
	return t.One(found, table.Value, "--value")
}

// labels returns a column that must be filled in every row.
func labels(t *table.Table, c table.Column) ([]string, error) {
	texts, err := t.Texts(c)
	for row, text := range texts {
		if text == "" {
			return nil, t.Errorf(row, "column %s is empty; fill it in on every row", c)
		}
		texts[row] = strings.Join(strings.Fields(text), " ")
	}
	return texts, err
}
