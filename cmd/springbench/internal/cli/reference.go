package cli

import (
	"fmt"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
	"github.com/springbench/springbench/standards"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

var standardNames = standards.Names()

// standardsCommands gives spec, catalog and select. Every error they return is bad input.
func (a *app) standardsCommands() []*cobra.Command {
	return []*cobra.Command{a.specCommand(), a.catalogCommand(), a.selectCommand()}
}

func jsonFlag(cmd *cobra.Command) *bool {
	return cmd.Flags().Bool("json", false, "write one JSON object a line")
}

// needs refuses an empty command line. Several arguments are one name that was not quoted.
func needs(code, english string, args ...any) cobra.PositionalArgs {
	return func(cmd *cobra.Command, given []string) error {
		if len(given) == 0 {
			return message.Errorf("reference.needs", "{command} needs {what}", cmd.Name(),
				message.New(code, english, args...))
		}
		return nil
	}
}

var needsStandard = needs("reference.a_standard", "a standard: {names}", strings.Join(standardNames, ", "))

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
func (a *app) number(value float64) string {
	return a.lang().Numbers(strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(value, 'f', 3, 64), "0"), "."))
}

func (a *app) amount(value float64, unit string) string {
	return strings.TrimSpace(a.number(value) + " " + a.word(i18n.Units, unit))
}

// given is amount, or a dash for a value that is absent.
func (a *app) given(value float64, unit string) string {
	if value == 0 {
		return "-"
	}
	return a.amount(value, unit)
}

// designation is in the reader's spelling. In English it stays as records have it.
func (a *app) designation(s spec.Spec) string {
	if a.lang() == i18n.English {
		return s.Designation
	}
	return a.lang().Designation(s.Designation)
}
