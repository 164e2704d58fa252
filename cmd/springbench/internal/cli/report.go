package cli

import (
	"crypto/rand"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/report"
	"github.com/springbench/springbench/standards/message"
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
		Use:   "report BATCH --out FILE.pdf|.xlsx|.csv",
		Short: "Write a batch's certificate, or its results for the office",
		Args:  takesBatch,
		RunE: func(_ *cobra.Command, args []string) error {
			opts.Format = report.Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")))
			if (report.Options{Format: opts.Format}).Check() != nil {
				return message.Errorf("cli.out_format", "--out {file:q}: name a file that ends in .pdf, .xlsx or .csv",
					path)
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
		return writeJSON(s.stdout, reportLine{
			"report", batch, path, opts.Format, size, summary.Disposition, summary.Simulated,
		})
	}
	s.println("cli.report_written", "Wrote {file}: batch {batch} is {disposition}.", path, batch, summary.Disposition)
	return nil
}

// replaceReport writes a draft beside the file and then renames it, so that a failure leaves the old file whole.
func replaceReport(path string, write func(io.Writer) error) (size int64, err error) {
	old, statErr := os.Stat(path)
	if statErr == nil && !old.Mode().IsRegular() {
		return 0, message.Errorf("cli.out_not_plain", "--out {file:q} is not a plain file: name another", path)
	}
	draftPath := filepath.Join(filepath.Dir(path), ".report-"+rand.Text())
	draft, err := os.OpenFile(draftPath, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return 0,
			message.Errorf("cli.out_unwritable",
				"--out {file:q} cannot be written ({cause}): name a file in a folder that exists and is writable", path,
				errors.Unwrap(err))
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
		err = message.Errorf("cli.report_not_written",
			"{file} was not written, and any older file is as it was: {cause}", path, err)
		return 0, exit{exitRig, errors.Join(err, os.Remove(draft.Name()))}
	}
	return size, nil
}
