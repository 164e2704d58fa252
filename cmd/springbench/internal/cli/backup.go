package cli

import (
	"errors"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/standards/message"
)

// backupLine is `backup --json` and `restore --json`.
type backupLine struct {
	Type string `json:"type"`
	File string `json:"file"`
	store.Restored
}

func (a *app) backupCommands() []*cobra.Command {
	var force bool
	backup := &cobra.Command{
		Use:   "backup FILE",
		Short: "Copy the database to a file; safe while the station runs",
		Args:  expects(1, "cli.takes_new_file", "the name of the file to write"),
		RunE:  func(_ *cobra.Command, args []string) error { return a.backup(args[0], force) },
	}
	backup.Flags().BoolVar(&force, "force", false, "replace the file if it exists")
	return []*cobra.Command{backup, {
		Use:   "restore FILE",
		Short: "Replace the database with a backup, and keep the old one aside",
		Args:  expects(1, "cli.takes_backup", "the name of a backup"),
		RunE:  func(_ *cobra.Command, args []string) error { return a.restore(args[0]) },
	}}
}

func (a *app) backup(file string, force bool) error {
	dir, err := a.flags.dataDir()
	if err != nil {
		return err
	}
	snapshot, err := store.Backup(dir, file, force)
	switch {
	case errors.Is(err, fs.ErrExist):
		return message.Errorf("cli.backup_exists", "{file} exists: name another file, or replace it with --force", file)
	case err != nil:
		return err
	case a.flags.json:
		return writeJSON(a.stdout, backupLine{"backup", file, store.Restored{Snapshot: snapshot}})
	}
	a.println("cli.backed_up", "{count} records are backed up in {file}.", snapshot.Records, file)
	return nil
}

func (a *app) restore(file string) error {
	who, err := a.flags.who()
	if err != nil {
		return err
	}
	dir, err := a.flags.dataDir()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return message.Errorf("cli.data_unwritable",
			"the data folder cannot be made ({cause}): name a writable one with --data", err)
	}
	lock, err := station.TakeLock(dir, "", "restore")
	if errors.As(err, new(batches.Refusal)) {
		return message.Errorf("cli.restore_while_running",
			"nothing is restored while a station uses {folder}: "+
				"stop it first (the service with `sudo systemctl stop springbench`)\n{cause}", dir, err)
	} else if err != nil {
		return err
	}
	restored, err := store.Restore(dir, file, who)
	if err = errors.Join(err, lock.Release()); err != nil {
		return err
	}
	if a.flags.json {
		return writeJSON(a.stdout, backupLine{"restore", file, restored})
	}
	a.println("cli.restored", "{count} records are restored. The next record gets seq {seq}.", restored.Records,
		restored.LastSeq+1)
	if restored.Replaced != "" {
		a.println("cli.replaced_kept", "The replaced database is kept: read it with --data {folder}",
			quoted(restored.Replaced))
	}
	return nil
}
