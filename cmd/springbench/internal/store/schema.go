package store

import (
	"context"
	"fmt"
	"path/filepath"
	"time"

	"github.com/springbench/springbench/standards/message"
)

// applicationID marks the file as ours: "Sprb".
const applicationID = 0x53707262

// migrations[n] takes a database from version n to n+1. A released one is never
// edited, and each version has a fixture in testdata.
var migrations = []string{`
CREATE TABLE records (
	seq INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, type TEXT NOT NULL, bench TEXT NOT NULL,
	batch TEXT NOT NULL, serial TEXT NOT NULL, payload TEXT NOT NULL
) STRICT;
CREATE INDEX records_by_batch ON records (batch, seq);
CREATE INDEX records_by_serial ON records (serial, seq);

-- A record can wait here more than once, so the outbox has its own order.
CREATE TABLE outbox (position INTEGER PRIMARY KEY AUTOINCREMENT, seq INTEGER NOT NULL) STRICT;

CREATE TABLE batches (
	number INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, payload TEXT NOT NULL, simulation TEXT NOT NULL
) STRICT;
CREATE TABLE entries (number INTEGER PRIMARY KEY, batch TEXT NOT NULL, payload TEXT NOT NULL) STRICT;
CREATE INDEX entries_by_batch ON entries (batch, number);

-- Summaries only speed up listings. Entries are the truth.
CREATE TABLE summaries (
	number INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, disposition TEXT NOT NULL, words TEXT NOT NULL,
	payload TEXT NOT NULL
) STRICT;
CREATE INDEX summaries_by_disposition ON summaries (disposition, number);

CREATE TABLE checkpoints (batch TEXT PRIMARY KEY, payload TEXT NOT NULL) STRICT;
CREATE TABLE simulated_wear (
	batch TEXT NOT NULL, serial TEXT NOT NULL, payload TEXT NOT NULL, PRIMARY KEY (batch, serial)
) STRICT;
CREATE TABLE calibrations (number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, payload TEXT NOT NULL) STRICT;
CREATE TABLE plans (name TEXT PRIMARY KEY, text TEXT NOT NULL) STRICT;
CREATE TABLE users (name TEXT PRIMARY KEY, role TEXT NOT NULL, password_hash TEXT NOT NULL) STRICT;

CREATE TABLE audit (
	number INTEGER PRIMARY KEY, ts_ms INTEGER NOT NULL, who TEXT NOT NULL, action TEXT NOT NULL, detail TEXT NOT NULL,
	subject TEXT NOT NULL, subject_number INTEGER NOT NULL, digest TEXT NOT NULL, hash TEXT NOT NULL
) STRICT;
` + appendOnly("records") + appendOnly("batches") + appendOnly("entries") +
	appendOnly("calibrations") + appendOnly("audit"), `
-- Each spring has a checkpoint of its own, so that the retest of another does not cost it the hours of a hold.
ALTER TABLE checkpoints RENAME TO checkpoints_1;
CREATE TABLE checkpoints (
	batch TEXT NOT NULL, serial TEXT NOT NULL, payload TEXT NOT NULL, PRIMARY KEY (batch, serial)
) STRICT;
INSERT INTO checkpoints SELECT batch, payload ->> 'serial', payload FROM checkpoints_1;
DROP TABLE checkpoints_1;

-- A fault stays here, as the payload of its event, until an operator has cleared it.
CREATE TABLE latched_faults (simulated INTEGER PRIMARY KEY, payload TEXT NOT NULL) STRICT;
`}

func appendOnly(table string) string {
	return fmt.Sprintf(`
CREATE TRIGGER %[1]s_no_update BEFORE UPDATE ON %[1]s BEGIN SELECT RAISE(ABORT, '%[1]s is append-only'); END;
CREATE TRIGGER %[1]s_no_delete BEFORE DELETE ON %[1]s BEGIN SELECT RAISE(ABORT, '%[1]s is append-only'); END;`, table)
}

// version reads the schema's version, and refuses a file that this release must not touch.
func (s *Store) version() (int, error) {
	marks, err := one(
		s,
		scanJSON[[3]int],
		`SELECT json_array(application_id, user_version, (SELECT count(*) FROM sqlite_schema))
		FROM pragma_application_id, pragma_user_version`,
	)
	id, version, objects := marks[0], marks[1], marks[2]
	path := filepath.Join(s.dir, FileName)
	switch {
	case err != nil:
		return 0, err
	case id != applicationID && objects > 0:
		return 0, message.Errorf("store.foreign",
			"{file} is not a springbench database: name another folder with --data", path)
	case version > len(migrations):
		return 0, message.Errorf("store.newer",
			"{file} was written by a newer springbench (format {format}, and this one knows {known}): upgrade; "+
				"the file has not been touched",
			path, version, len(migrations))
	}
	return version, nil
}

func (s *Store) migrate() error {
	version, err := s.version()
	if err != nil || version == len(migrations) {
		return err
	}
	if err := s.useWAL(); err != nil {
		return err
	}
	return s.write(func(t *transaction) {
		// Another process may have got there first.
		for _, statements := range migrations[min(int(t.number("PRAGMA user_version")), len(migrations)):] {
			t.exec(statements)
		}
		t.exec(fmt.Sprintf("PRAGMA application_id = %d; PRAGMA user_version = %d", applicationID, len(migrations)))
	})
}

// useWAL turns on SQLite's write-ahead log, which lets readers and a writer work at once. SQLite does not wait for the
// lock that this needs, so the function retries.
func (s *Store) useWAL() (err error) {
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	for range 20 {
		if _, err = s.writer.ExecContext(ctx, "PRAGMA journal_mode = WAL"); err == nil {
			break
		}
		time.Sleep(25 * time.Millisecond)
	}
	return s.explain(err)
}
