package cli_test

import (
	"bytes"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/cli"
	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
)

// dataFolder runs commands on one folder, in this process.
type dataFolder struct {
	t   *testing.T
	dir string
}

func newDataFolder(t *testing.T) dataFolder { return dataFolder{t, t.TempDir()} }

func (d dataFolder) check(err error) {
	d.t.Helper()
	if err != nil {
		d.t.Fatal(err)
	}
}

func (d dataFolder) database() string { return filepath.Join(d.dir, store.FileName) }

func (d dataFolder) try(args ...string) (exit int, said string) {
	var stdout, stderr bytes.Buffer
	exit = cli.Main(append(args, "--data", d.dir), strings.NewReader(""), &stdout, &stderr)
	return exit, stdout.String() + stderr.String()
}

func (d dataFolder) do(args ...string) string {
	d.t.Helper()
	exit, said := d.try(args...)
	if exit != 0 {
		d.t.Fatalf("%q: exit %d\n%s", args, exit, said)
	}
	return said
}

func (d dataFolder) refuses(why string, args ...string) {
	d.t.Helper()
	if exit, said := d.try(args...); exit != 2 || !strings.Contains(said, why) {
		d.t.Errorf("%q: exit %d, want 2 and %q\n%s", args, exit, why, said)
	}
}

func (dataFolder) batch(name string) []string {
	return []string{"run", "I-1-2-50x20x1.8x1.4 GOST 3057-90", "--sim", "--steps", "force", "--json", "--batch", name}
}

func (d dataFolder) results() string { return d.do("results", "--json", "--events") }

func (d dataFolder) read(path string) []byte {
	content, err := os.ReadFile(path)
	d.check(err)
	return content
}

func (d dataFolder) exec(path, statement string) {
	db, err := sql.Open("sqlite", path)
	d.check(err)
	_, err = db.Exec(statement)
	d.check(errors.Join(err, db.Close()))
}

// asAfterCrashOf copies a database that is open, whose latest changes are in its write-ahead log alone.
func (d dataFolder) asAfterCrashOf(running dataFolder) {
	for _, suffix := range []string{"", "-wal"} {
		d.check(os.WriteFile(d.database()+suffix, d.read(running.database()+suffix), 0o600))
	}
}

// restore gives what `restore --json` prints.
func (d dataFolder) restore(file string) (line store.Restored) {
	d.t.Helper()
	d.check(json.Unmarshal([]byte(d.do("restore", file, "--json")), &line))
	return line
}

func TestRestoreBringsBackABackupAndKeepsWhatItReplaces(t *testing.T) {
	d, file := newDataFolder(t), filepath.Join(t.TempDir(), "a copy?#%.db")
	d.do(d.batch("B-1")...)
	first := d.results()
	d.do("backup", file)
	if info, err := os.Stat(file); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the backup holds password hashes, and is %v, %v", info, err)
	}
	d.do(d.batch("B-2")...)
	both, backup := d.results(), d.read(file)

	restored := d.restore(file)
	if restored.Records != 2 || restored.LastSeq != 2 || d.results() != first || !bytes.Equal(d.read(file), backup) {
		t.Errorf("restored %+v, with the results\n%s", restored, d.results())
	}
	if kept := (dataFolder{t, restored.Replaced}).results(); kept != both {
		t.Errorf("the replaced database holds\n%s", kept)
	}
	// Bytes 18 and 19 of the header are 2 with a write-ahead log, without which a reader would hold up a result.
	if header := d.read(d.database()); header[18] != 2 {
		t.Error("the restored database has no write-ahead log")
	}
	if next := d.do(d.batch("B-2")...); !strings.Contains(next, `"seq":3`) {
		t.Errorf("seq does not go on from the backup's:\n%s", next)
	}
	if d.do("audit"); !strings.Contains(d.do("audit", "--list"), "up to seq 2") {
		t.Error("the log does not show the restore")
	}

	fresh := dataFolder{t, filepath.Join(t.TempDir(), "new card")}
	if restored := fresh.restore(file); restored.Replaced != "" || fresh.results() != first {
		t.Errorf("on a new card: %+v", restored)
	}
}

func TestBackupIsConsistentWhileRecordsAreStored(t *testing.T) {
	d := newDataFolder(t)
	db, err := store.Open(d.dir)
	d.check(err)
	lock, err := station.TakeLock(d.dir, "", "serve")
	d.check(err)
	var stored atomic.Int64
	var done atomic.Bool
	var writing sync.WaitGroup
	writing.Go(func() {
		event := func() acceptance.Record {
			return &acceptance.EventRecord{Header: acceptance.Header{Type: acceptance.TypeEvent}}
		}
		for ; !done.Load() && stored.Load() < 30_000; stored.Add(3) {
			if _, err := db.Add(store.Author{Who: "test", Bench: "bench-1"}, event(), event(), event()); err != nil {
				t.Error(err)
				return
			}
		}
	})
	t.Cleanup(func() {
		done.Store(true)
		writing.Wait()
		d.check(errors.Join(lock.Release(), db.Close()))
	})
	for range 4 {
		file, elsewhere, before := filepath.Join(t.TempDir(), "backup"), newDataFolder(t), stored.Load()
		d.do("backup", file)
		if got := elsewhere.restore(file); got.Records < before || got.Records%3 != 0 || got.Records != got.LastSeq {
			t.Errorf("with %d records stored in threes before it began, the backup has %+v", before, got)
		}
		elsewhere.do("audit")
	}
}

func TestBackupOverwritesNothingUnasked(t *testing.T) {
	d, folder := newDataFolder(t), t.TempDir()
	file := filepath.Join(folder, "backup")
	d.refuses("no database to back up", "backup", file)
	d.do(d.batch("B-1")...)
	d.check(os.WriteFile(file, []byte("precious"), 0o600))
	d.refuses("--force", "backup", file)
	if string(d.read(file)) != "precious" {
		t.Error("the file has been changed")
	}
	d.refuses("the database's own name", "backup", "--force", d.database())
	d.refuses("the database's own name", "backup", "--force", d.database()+"-wal")
	d.refuses("not a plain file", "backup", "--force", folder)
	d.refuses("writable folder", "backup", filepath.Join(folder, "missing", "backup"))
	if d.do("backup", "--force", file); newDataFolder(t).restore(file).Records != 2 {
		t.Error("--force has not replaced the file")
	}
	if left, err := os.ReadDir(folder); err != nil || len(left) != 1 {
		t.Errorf("left behind: %v, %v", left, err)
	}
}

func TestRestoreChecksTheFileFirst(t *testing.T) {
	d, good := newDataFolder(t), filepath.Join(t.TempDir(), "good")
	d.do(d.batch("B-1")...)
	d.do("backup", good)
	sound, before := d.read(good), d.read(d.database())
	const pageBytes = 4096
	scribbled := bytes.Clone(sound)
	clear(scribbled[3*pageBytes : 4*pageBytes])
	for _, c := range []struct {
		why       string
		content   []byte
		statement string
	}{
		{"is empty", nil, ""},
		{"not a springbench database", bytes.Repeat([]byte("serial,force\n"), 100), ""},
		{"not a springbench database", nil, "CREATE TABLE records (seq)"},
		{"damaged", sound[:len(sound)/2], ""},
		{"damaged", scribbled, ""},
		{"newer springbench", sound, "PRAGMA user_version = 1000"},
	} {
		file := filepath.Join(t.TempDir(), "backup")
		d.check(os.WriteFile(file, c.content, 0o600))
		if c.statement != "" {
			d.exec(file, c.statement)
		}
		d.refuses(c.why, "restore", file)
	}
	d.refuses("not a file", "restore", good+".missing")
	if left, err := filepath.Glob(filepath.Join(d.dir, "*", store.FileName)); err != nil || len(left) > 0 ||
		!bytes.Equal(d.read(d.database()), before) {
		t.Errorf("the database has changed, or copies are left: %v, %v", left, err)
	}
}

func TestRestoreWaitsForEveryOtherProcess(t *testing.T) {
	d, file := newDataFolder(t), filepath.Join(t.TempDir(), "backup")
	d.do(d.batch("B-1")...)
	d.do("backup", file)
	lock, err := station.TakeLock(d.dir, "", "serve")
	d.check(err)
	d.refuses("systemctl stop springbench", "restore", file)
	d.refuses(fmt.Sprintf("springbench serve (process %d", os.Getpid()), "restore", file)
	d.check(lock.Release())

	// `publish` and `batch` have the database open without the lock.
	db, err := store.Open(d.dir)
	d.check(err)
	d.refuses("another process has", "restore", file)
	d.check(db.Close())
	d.restore(file)
}

func TestRestoreReplacesADamagedDatabase(t *testing.T) {
	d, file := newDataFolder(t), filepath.Join(t.TempDir(), "backup")
	d.do(d.batch("B-1")...)
	results, rubbish := d.results(), bytes.Repeat([]byte("rubbish "), 1000)
	d.do("backup", file)
	d.check(os.WriteFile(d.database(), rubbish, 0o600))
	d.refuses("damaged", "backup", "--force", file)
	if aside := (dataFolder{t, d.restore(file).Replaced}); !bytes.Equal(d.read(aside.database()), rubbish) ||
		d.results() != results {
		t.Error("the damaged file has not been kept, or the backup has not taken its place")
	}
}

func TestNewerDatabaseIsRefusedByteForByte(t *testing.T) {
	closed, crashed := newDataFolder(t), newDataFolder(t)
	closed.do(closed.batch("B-1")...)
	newer, err := sql.Open("sqlite", closed.database())
	closed.check(err)
	_, err = newer.Exec("PRAGMA user_version = 1000")
	closed.check(err)
	crashed.asAfterCrashOf(closed)
	closed.check(newer.Close())

	for _, d := range []dataFolder{closed, crashed} {
		before := d.read(d.database())
		for _, args := range [][]string{
			d.batch("B-2"), {"results"}, {"resume", "B-1"}, {"audit"}, {"backup", filepath.Join(t.TempDir(), "backup")},
		} {
			if d.refuses("newer springbench", args...); !bytes.Equal(d.read(d.database()), before) {
				t.Fatalf("%q has changed the file", args)
			}
		}
	}
}
