package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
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
		Use: "backup FILE", Short: "Copy the database to a file; safe while the station runs", Args: takes(1, "the name of the file to write"),
		RunE: func(_ *cobra.Command, args []string) error { return a.backup(args[0], force) },
	}
	backup.Flags().BoolVar(&force, "force", false, "replace the file if it exists")
	return []*cobra.Command{backup, {
		Use: "restore FILE", Short: "Replace the database with a backup, and keep the old one aside", Args: takes(1, "the name of a backup"),
		RunE: func(_ *cobra.Command, args []string) error { return a.restore(args[0]) },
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
		return fmt.Errorf("%s exists: name another file, or replace it with --force", file)
	case err != nil:
		return err
	case a.flags.json:
		return writeJSON(a.stdout, backupLine{"backup", file, store.Restored{Snapshot: snapshot}})
	}
	fmt.Fprintf(a.stdout, "%d records are backed up in %s.\n", snapshot.Records, file)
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
		return fmt.Errorf("the data folder cannot be made (%w): name a writable one with --data", err)
	}
	lock, err := station.TakeLock(dir, "", "restore")
	if errors.As(err, new(batches.Refusal)) {
		return fmt.Errorf("nothing is restored while a station uses %s: stop it first (the service with `sudo systemctl stop springbench`)\n%w", dir, err)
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
	fmt.Fprintf(a.stdout, "%d records are restored. The next record gets seq %d.\n", restored.Records, restored.LastSeq+1)
	if restored.Replaced != "" {
		fmt.Fprintf(a.stdout, "The replaced database is kept: read it with --data %s\n", quoted(restored.Replaced))
	}
	return nil
}
