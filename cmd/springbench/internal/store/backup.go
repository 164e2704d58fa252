package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"modernc.org/sqlite"
	sqlitecodes "modernc.org/sqlite/lib"

	"github.com/springbench/springbench/standards/message"
)

// snapshotTimeout is for a database of many years on a slow card.
const snapshotTimeout = time.Hour

// Snapshot says what a backup holds.
type Snapshot struct {
	Records int64 `json:"records"`
	LastSeq int64 `json:"last_seq"`
}

// Backup writes the database of a data folder, as it stands at one moment, to a file of its own.
// It only reads, so it works beside a running station, before an upgrade, and on a full or read-only disk.
// Unless replace is set, a file that exists is refused with fs.ErrExist.
func Backup(dir, file string, replace bool) (Snapshot, error) {
	source := filepath.Join(dir, FileName)
	if _, err := os.Stat(source); err != nil {
		return Snapshot{}, message.Errorf("backup.no_database",
			"there is no database to back up ({cause}): check --data", err)
	}
	if err := checkTarget(dir, file, replace); err != nil {
		return Snapshot{}, err
	}
	// The file appears whole or not at all.
	stage, err := os.MkdirTemp(filepath.Dir(file), ".springbench-backup-")
	if err != nil {
		return Snapshot{}, message.Errorf("backup.unwritable",
			"the backup cannot be written ({cause}): name a file in a writable folder", err)
	}
	defer os.RemoveAll(stage) //nolint:errcheck // What is left is only litter.
	snapshot, err := takeSnapshot(source, stage)
	if err != nil {
		return Snapshot{}, err
	}
	if !replace {
		// The name is reserved by creating the file. Unlike a hard link, that also works on a memory stick.
		claim, err := os.OpenFile(file, os.O_CREATE|os.O_EXCL, 0o600)
		if err != nil {
			return Snapshot{}, err
		}
		_ = claim.Close() // Nothing was written to it.
	}
	return snapshot, moveDurably(filepath.Join(stage, FileName), file)
}

func checkTarget(dir, file string, replace bool) error {
	data, dataErr := os.Stat(dir)
	folder, folderErr := os.Stat(filepath.Dir(file))
	if name := filepath.Base(file); dataErr == nil && folderErr == nil && os.SameFile(data, folder) &&
		(name == FileName || strings.HasPrefix(name, FileName+"-")) {
		return message.Errorf("backup.own_name",
			"{file} is the database's own name: give the backup another, best on another disk", file)
	}
	switch info, err := os.Lstat(file); {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return message.Errorf("backup.unwritable",
			"the backup cannot be written ({cause}): name a file in a writable folder", err)
	case !info.Mode().IsRegular():
		return message.Errorf("backup.not_plain",
			"{file} is not a plain file: give the backup a file name", file)
	case !replace:
		return fmt.Errorf("%s: %w", file, fs.ErrExist)
	}
	return nil
}

// takeSnapshot checks a database, and copies it into a folder under the usual name.
func takeSnapshot(source, stage string) (Snapshot, error) {
	ctx, cancel := context.WithTimeout(context.Background(), snapshotTimeout)
	defer cancel()
	target := filepath.Join(stage, FileName)
	db, err := openChecked(ctx, source, source)
	if lacksIndex(err) {
		// SQLite needs to create an index file beside a database in order to read it. If that is impossible, nobody can
		// be writing to the database either, so a plain copy is consistent.
		copied := filepath.Join(stage, "source")
		if err = copyDatabase(source, copied); err == nil {
			db, err = openChecked(ctx, copied, source)
		}
	}
	if err != nil {
		return Snapshot{}, err
	}
	// The file is made here, since it holds the users' password hashes.
	if err = os.WriteFile(target, nil, 0o600); err == nil {
		_, err = db.ExecContext(ctx, "VACUUM INTO ?", target)
	}
	if err = errors.Join(err, db.Close()); err != nil {
		return Snapshot{}, message.Errorf("backup.not_copied",
			"{file} cannot be copied ({cause}): check that the disk of {folder} has room for it", source, err,
			filepath.Dir(stage))
	}
	if db, err = openChecked(ctx, target, "the copy of "+source); err != nil {
		return Snapshot{}, err
	}
	var snapshot Snapshot
	err = db.QueryRowContext(ctx, "SELECT count(*), coalesce(max(seq), 0) FROM records").
		Scan(&snapshot.Records, &snapshot.LastSeq)
	return snapshot, errors.Join(err, db.Close())
}

// openChecked opens a database for reading, if it is ours, not newer than this release, and sound.
func openChecked(ctx context.Context, path, name string) (*sql.DB, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	db, err := connect(path, "mode=ro")
	if err != nil {
		return nil, err
	}
	var id, version int
	var integrity string
	err = db.QueryRowContext(ctx, "SELECT application_id, user_version FROM pragma_application_id, "+
		"pragma_user_version").Scan(&id, &version)
	if err == nil && id == applicationID && version <= len(migrations) {
		err = db.QueryRowContext(ctx, "PRAGMA integrity_check(1)").Scan(&integrity)
	}
	switch {
	case lacksIndex(err):
		err = message.Errorf("backup.unreadable",
			"{file} cannot be read ({cause}): check its permissions and its disk", name, err)
	case err != nil:
		err = message.Errorf("backup.damaged_or_foreign",
			"{file} is damaged or is not a springbench database ({cause}): use a sound backup", name, err)
	case id != applicationID:
		err = message.Errorf("backup.empty",
			"{file} is empty or is not a springbench database: check the name", name)
	case version > len(migrations):
		err = message.Errorf("backup.newer",
			"{file} was written by a newer springbench (format {format}, and this one knows {known}): upgrade "+
				"first", name, version, len(migrations))
	case integrity != "ok":
		err = message.Errorf("backup.damaged",
			"{file} is damaged ({finding}): use a sound backup", name, strings.Join(strings.Fields(integrity), " "))
	default:
		return db, nil
	}
	return nil, errors.Join(err, db.Close())
}

func primaryCode(err error) int {
	if cause, ok := errors.AsType[*sqlite.Error](err); ok {
		return cause.Code() & 0xFF
	}
	return sqlitecodes.SQLITE_OK
}

// lacksIndex reports the errors of a reader on a disk that is full or read-only.
func lacksIndex(err error) bool {
	switch primaryCode(err) {
	case sqlitecodes.SQLITE_CANTOPEN, sqlitecodes.SQLITE_READONLY, sqlitecodes.SQLITE_IOERR, sqlitecodes.SQLITE_FULL:
		return true
	}
	return false
}

// copyDatabase takes the write-ahead log along, which after a crash holds the latest results.
func copyDatabase(from, to string) error {
	if err := copyFile(from+"-wal", to+"-wal"); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return copyFile(from, to)
}

func copyFile(from, to string) error {
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close() //nolint:errcheck // It was only read.
	target, err := os.Create(to)
	if err != nil {
		return err
	}
	_, err = io.Copy(target, source)
	return errors.Join(err, target.Close())
}

// moveDurably renames a file so that a power cut leaves either the old file or the whole new one.
func moveDurably(from, to string) error {
	if err := syncPath(from); err != nil {
		return err
	}
	if err := os.Rename(from, to); err != nil {
		return err
	}
	return syncPath(filepath.Dir(to))
}

func syncPath(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}
