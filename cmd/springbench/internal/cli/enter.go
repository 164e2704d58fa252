package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/manual"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"

	"github.com/springbench/springbench/standards/message"
)

func (a *app) enterCommand() *cobra.Command {
	var serial, path, serialColumn string
	var all bool
	var file table.Options
	cmd := &cobra.Command{
		Use:   "enter BATCH --serial S|--all NAME=VALUE... | --file FILE",
		Short: "Enter the values of a manual step",
		Example: `  springbench batch enter B-17 --serial A1 appearance=yes hardness=48.5
  springbench batch enter B-17 --all appearance=yes
  springbench batch enter B-17 --file hardness.xlsx`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			name, pairs := args[0], args[1:]
			if (path != "") == (len(pairs) > 0) || path == "" && all == (serial != "") {
				return message.Errorf("enter.arguments",
					"give NAME=VALUE pairs with --serial or --all, or else a --file")
			}
			return a.enter(name, func(s *session) ([]acceptance.Entry, error) {
				status, err := s.batches.Status(name)
				if err != nil {
					return nil, err
				}
				if path == "" {
					return typedEntries(manual.NewForm(status.Due()), serial, pairs)
				}
				sheet, err := table.Open(path, file)
				if err != nil {
					return nil, err
				}
				entries, notes, err := manual.NewForm(status.Due()).Read(sheet, serialColumn)
				a.tell(notes)
				return entries, err
			})
		},
	}
	cmd.Flags().StringVar(&serial, "serial", "", "the spring's `SERIAL`")
	cmd.Flags().BoolVar(&all, "all", false, "give the same yes or no to every spring that waits for it")
	cmd.Flags().StringVar(&path, "file", "", "CSV or XLSX `FILE` with a column of serials and one for each item")
	cmd.Flags().StringVar(&serialColumn, "serial-column", "", "that file's `COLUMN` of serials")
	addFileFlags(cmd, &file)
	return cmd
}

// typedEntries makes the entries of one spring or, without a serial, of all that wait for the items.
func typedEntries(form manual.Form, serial string, pairs []string) ([]acceptance.Entry, error) {
	var values []acceptance.Value
	for _, pair := range pairs {
		name, text, found := strings.Cut(pair, "=")
		if !found {
			return nil, message.Errorf("enter.no_value", "{given:q} has no value: write it as NAME=VALUE", pair)
		}
		value, err := form.Parse(name, text)
		if err != nil {
			return nil, err
		}
		if serial == "" && value.Number != nil {
			return nil, message.Errorf("enter.not_for_all",
				"{item} is measured on each spring, so --all cannot give it: use --serial or --file", value.Name)
		}
		values = append(values, value)
	}
	serials := []string{serial}
	if serial == "" {
		serials = form.Waiting(values[0].Name)
	}
	entries := make([]acceptance.Entry, len(serials))
	for i, serial := range serials {
		entries[i].Entered = &acceptance.Entered{Serial: serial, Values: values}
	}
	return entries, nil
}
