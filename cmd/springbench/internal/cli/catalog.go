package cli

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/springbench/springbench/standards"
	"github.com/springbench/springbench/standards/spec"
)

func (a *app) catalogCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "catalog " + strings.Join(standardNames, "|"),
		Short: "List the springs of a standard",
		Long: `List one spring for each entry in a standard's tables, with a designation that
spec and run accept. Discs are of class II; OST 1 11208 springs have 5 active coils,
and OST 1 14001 springs have 10. TEST is the test height of a spring that has the
nominal free height; a disc is judged at the same deflection from its own.

` + rangeHelp,
		Example: `  springbench catalog gost3057 --outer 50 --force 2000..5000
  springbench catalog din2098 --thickness 8 --height ..120
  springbench catalog ost14001 --number 100..120 --json`,
		Args:      needsStandard,
		ValidArgs: standardNames,
	}
	var sizes sizeFilter
	var force, numbers flagRange
	asJSON := jsonFlag(cmd)
	sizes.addTo(cmd)
	cmd.Flags().Var(&force, "force", "nominal force at the test height, N")
	cmd.Flags().Var(&numbers, "number", "number in the standard's table")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		specs, err := standards.Catalog(strings.Join(args, " "))
		if err != nil {
			return err
		}
		entries := len(specs)
		specs = slices.DeleteFunc(specs, func(s spec.Spec) bool {
			row, err := strconv.Atoi(s.Number)
			return err != nil || !numbers.holds(float64(row)) || !force.holds(s.Checks[0].Nominal) || !sizes.holds(s)
		})
		if len(specs) == 0 {
			fmt.Fprintln(cmd.ErrOrStderr(),
				a.text("catalog.none", "none of the {count} entries passes the filters", entries))
			return nil
		}
		if *asJSON {
			return writeJSON(cmd.OutOrStdout(), specs...)
		}
		rows := [][]string{
			{a.springHeader(specs[0].Kind), a.text("catalog.header", "TEST mm\tFORCE N\tWARNINGS")},
		}
		for _, s := range specs {
			rows = append(rows, append(a.springCells(s),
				a.number(s.Checks[0].HeightMM), a.number(s.Checks[0].Nominal), a.given(float64(len(s.Warnings)), "")))
		}
		_, err = io.WriteString(cmd.OutOrStdout(), columns(rows))
		return err
	}
	return cmd
}
