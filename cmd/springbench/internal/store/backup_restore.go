package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sys/unix"
	sqlitecodes "modernc.org/sqlite/lib"

	"github.com/springbench/springbench/standards/message"
)

// Restored says what a restore has done.
type Restored struct {
	Snapshot
	// Replaced is a data folder that holds the database as it was. It is empty if there was none.
	Replaced string `json:"replaced,omitempty"`
}

// Restore makes a backup the database of a data folder, which must exist and whose lock the caller must hold.
// Nothing changes unless the file is sound, ours and not newer than this release.
func Restore(dir, file, who string) (Restored, error) {
	if info, err := os.Stat(file); err != nil || !info.Mode().IsRegular() {
		return Restored{}, message.Errorf("restore.no_file",
			"{file} is not a file that can be read: name one made by `springbench backup`", file)
	}
	stage, err := os.MkdirTemp(dir, ".restore-")
	if err != nil {
		return Restored{}, message.Errorf("restore.folder",
			"the data folder cannot be written ({cause}): check its permissions and its disk", err)
	}
	defer os.RemoveAll(stage) //nolint:errcheck // What is left is only litter.
	var restored Restored
	if restored.Snapshot, err = takeSnapshot(file, stage); err != nil {
		return Restored{}, err
	}
	staged := filepath.Join(stage, FileName)
	if err := ready(stage, who, fmt.Sprintf("%s, up to seq %d", filepath.Base(file), restored.LastSeq)); err != nil {
		return Restored{}, err
	}
	if err := shareLike(dir, staged, 0o660); err != nil {
		return Restored{}, err
	}
	if restored.Replaced, err = setAside(dir); err != nil {
		return Restored{}, err
	}
	return restored, moveDurably(staged, filepath.Join(dir, FileName))
}

// ready turns a snapshot into a working database, whose log shows the restore.
func ready(stage, who, detail string) error {
	s, err := Open(stage)
	if err != nil {
		return err
	}
	if err = s.useWAL(); err == nil {
		err = s.Log(who, "restore", detail)
	}
	return errors.Join(err, s.Close())
}

// shareLike gives a path the access rights of the data folder, so that the service can use a database that root or a
// technician has restored.
func shareLike(dir, path string, most fs.FileMode) error {
	var folder unix.Stat_t
	if err := unix.Stat(dir, &folder); err != nil {
		return err
	}
	if os.Geteuid() == 0 {
		if err := os.Chown(path, int(folder.Uid), int(folder.Gid)); err != nil {
			return err
		}
	}
	return os.Chmod(path, fs.FileMode(folder.Mode)&most)
}

// setAside keeps the database, however damaged, in a new folder, and clears the way for another.
func setAside(dir string) (string, error) {
	current := filepath.Join(dir, FileName)
	if info, err := os.Stat(current); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return "", err
	} else if err == nil && info.Size() > 0 && inUse(current) {
		return "", message.Errorf("restore.in_use",
			"another process has {file} open: wait until it ends, or stop it; nothing has been changed", current)
	}
	aside, err := os.MkdirTemp(dir, "replaced-"+time.Now().Format("20060102-150405")+"-")
	if err == nil {
		err = shareLike(dir, aside, 0o770)
	}
	if err != nil {
		return "", err
	}
	// A hard link keeps the old database in place until the new one replaces it. If it were moved, a power cut in
	// between would make the service start with an empty database.
	if err = os.Link(current, filepath.Join(aside, FileName)); err != nil {
		err = os.Rename(current, filepath.Join(aside, FileName))
	}
	// A log left beside the new database would be replayed into it.
	for _, suffix := range []string{"-wal", "-shm", "-journal"} {
		if err == nil || errors.Is(err, fs.ErrNotExist) {
			err = os.Rename(current+suffix, filepath.Join(aside, FileName+suffix))
		}
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return "", message.Errorf("restore.not_set_aside",
			"the database cannot be set aside in {folder}: {cause}", aside, err)
	}
	// Only an empty folder can be removed.
	if os.Remove(aside) == nil {
		return "", nil
	}
	return aside, syncPath(aside)
}

// inUse finds the commands that open the database without owning the rig. They would go on writing to the replaced
// file.
func inUse(path string) bool {
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	path, err := filepath.Abs(path)
	if err != nil {
		return false
	}
	db, err := connect(path, "mode=rw")
	if err != nil {
		return false
	}
	defer db.Close() //nolint:errcheck // A damaged database is set aside all the same.
	_, err = db.ExecContext(ctx, "PRAGMA busy_timeout = 200; PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT")
	return primaryCode(err) == sqlitecodes.SQLITE_BUSY
}
