package cli

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/report"
)

// reportLine is `report --json`.
type reportLine struct {
	Type        string                 `json:"type"`
	Batch       string                 `json:"batch"`
	File        string                 `json:"file"`
	Format      report.Format          `json:"format"`
	Bytes       int64                  `json:"bytes"`
	Disposition acceptance.Disposition `json:"disposition"`
	Simulated   bool                   `json:"simulated"`
}

func (a *app) reportCommands() []*cobra.Command {
	var path string
	var opts report.Options
	cmd := &cobra.Command{
		Use: "report BATCH --out FILE.pdf|.xlsx|.csv", Short: "Write a batch's certificate, or its results for the office", Args: takes(1, "a batch's name"),
		RunE: func(_ *cobra.Command, args []string) error {
			opts.Format = report.Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")))
			if (report.Options{Format: opts.Format}).Check() != nil {
				return fmt.Errorf("--out %q: name a file that ends in .pdf, .xlsx or .csv", path)
			}
			opts.Lang = string(a.lang())
			return a.withResults(func(s *session) error { return s.writeReport(args[0], path, opts) })
		},
	}
	cmd.Flags().StringVar(&path, "out", "", "`FILE` to write; its extension gives the format")
	cmd.Flags().BoolVar(&opts.Kgf, "kgf", false, "give forces in kgf")
	return []*cobra.Command{cmd}
}

func (s *session) writeReport(batch, path string, opts report.Options) error {
	summary, err := s.store.Summary(batch)
	if err != nil {
		return err
	}
	size, err := replaceReport(path, func(w io.Writer) error { return report.Write(w, s.store, batch, opts) })
	if err != nil {
		return err
	}
	if s.flags.json {
		return writeJSON(s.stdout, reportLine{"report", batch, path, opts.Format, size, summary.Disposition, summary.Simulated})
	}
	fmt.Fprintf(s.stdout, "Wrote %s: batch %s is %s.\n", path, batch, summary.Disposition)
	return nil
}

// replaceReport writes beside the file and renames, so that a failure leaves the old one whole.
func replaceReport(path string, write func(io.Writer) error) (size int64, err error) {
	old, statErr := os.Stat(path)
	if statErr == nil && !old.Mode().IsRegular() {
		return 0, fmt.Errorf("--out %q is not a plain file: name another", path)
	}
	draft, err := os.OpenFile(filepath.Join(filepath.Dir(path), ".report-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return 0, fmt.Errorf("--out %q cannot be written (%w): name a file in a folder that exists and is writable", path, errors.Unwrap(err))
	}
	if statErr == nil {
		// A memory stick has no modes, and that must not stop the report.
		_ = draft.Chmod(old.Mode().Perm())
	}
	if err = write(draft); err == nil {
		size, err = draft.Seek(0, io.SeekCurrent)
	}
	if err = errors.Join(err, draft.Sync(), draft.Close()); err == nil {
		err = os.Rename(draft.Name(), path)
	}
	if err != nil {
		return 0, exit{exitRig, errors.Join(fmt.Errorf("%s was not written, and any older file is as it was: %w", path, err), os.Remove(draft.Name()))}
	}
	return size, nil
}
