package cli

import (
	"fmt"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"
)

var standardNames = []string{"gost3057", "ost11208", "ost14001", "din2098"}

// standardsCommands gives spec, catalog and select. Every error they return is bad input.
func standardsCommands() []*cobra.Command {
	return []*cobra.Command{specCommand(), catalogCommand(), selectCommand()}
}

func jsonFlag(cmd *cobra.Command) *bool {
	return cmd.Flags().Bool("json", false, "write one JSON object a line")
}

// needs refuses an empty command line. Several arguments are one name that was not quoted.
func needs(what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return fmt.Errorf("%s needs %s", cmd.Name(), what)
		}
		return nil
	}
}

var needsStandard = needs("a standard: " + strings.Join(standardNames, ", "))

// columns aligns rows of cells.
func columns(rows [][]string) string {
	var padded, text strings.Builder
	w := tabwriter.NewWriter(&padded, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		fmt.Fprintln(w, strings.Join(row, "\t"))
	}
	_ = w.Flush() // a strings.Builder takes everything
	for line := range strings.Lines(padded.String()) {
		text.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	return text.String()
}

// number writes a value to three decimals at most; JSON has the rest.
func number(value float64) string {
	return strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(value, 'f', 3, 64), "0"), ".")
}

func amount(value float64, unit string) string { return strings.TrimSpace(number(value) + " " + unit) }

func label(name string) string { return strings.ReplaceAll(name, "_", " ") }
