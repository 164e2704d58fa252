// Package store keeps a bench's records in SQLite.
//
// A result, its outgoing message and its line in the audit log are committed in
// one synced transaction, and only then is the result shown to anyone.
package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sys/unix"
	"modernc.org/sqlite"
	sqlitecodes "modernc.org/sqlite/lib"

	"github.com/springbench/springbench/standards/message"
)

// FileName is the database's name in the data folder.
const FileName = "springbench.db"

// timeout bounds every use of the database.
const timeout = time.Minute

// ErrNotFound says that there is no such batch, record, plan or user.
var ErrNotFound = message.Errorf("store.not_found",
	"not found")

// Store is safe for concurrent use, by several processes too.
type Store struct {
	// Software is the version of the program, which goes on all that it stores. Set it before use.
	Software string

	dir string
	// writer has one connection. Readers have their own, so that a long listing never holds up a result.
	writer, reader *sql.DB
	now            func() time.Time
	committed      chan struct{}
}

// Open creates the folder and the database if need be, and brings an older database up to date.
func Open(dir string) (*Store, error) {
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return nil, message.Errorf("store.no_folder",
			"the data folder cannot be made ({cause}): name a writable one with --data", err)
	}
	path, err := filepath.Abs(filepath.Join(dir, FileName))
	if err != nil {
		return nil, err
	}
	s := &Store{dir: dir, now: time.Now, committed: make(chan struct{}, 1)}
	if err := s.checkFormat(path); err != nil {
		return nil, err
	}
	if s.writer, err = connect(path, "_txlock=immediate&_pragma=synchronous(full)"); err != nil {
		return nil, err
	}
	s.writer.SetMaxOpenConns(1)
	if s.reader, err = connect(path, "_pragma=query_only(1)"); err != nil {
		return nil, errors.Join(err, s.writer.Close())
	}
	s.reader.SetMaxOpenConns(4)
	if err := s.migrate(); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// checkFormat opens an existing file read-only to check its format. With a writable connection, merely closing it would
// merge a newer release's write-ahead log into the file.
func (s *Store) checkFormat(path string) error {
	if _, err := os.Stat(path + "-wal"); err != nil {
		return nil //nolint:nilerr // Without a log there is nothing to fold in, and migrate checks the format.
	}
	reader, err := connect(path, "mode=ro")
	if err != nil {
		return err
	}
	_, err = (&Store{dir: s.dir, reader: reader}).version()
	if errors.As(err, new(*sqlite.Error)) {
		// A journal left by a crash can be recovered only by a writer, so the error is ignored here. If the trouble
		// lasts, migrate reports it.
		err = nil
	}
	return errors.Join(err, reader.Close())
}

func connect(path, options string) (*sql.DB, error) {
	address := url.URL{Scheme: "file", Path: path, RawQuery: "_pragma=busy_timeout(20000)&" + options}
	return sql.Open("sqlite", address.String())
}

// Close closes the database.
func (s *Store) Close() error { return errors.Join(s.reader.Close(), s.writer.Close()) }

// Dir is the data folder.
func (s *Store) Dir() string { return s.dir }

// Committed signals that this process has added to the outbox. It has one listener.
func (s *Store) Committed() <-chan struct{} { return s.committed }

// minFreeBytes is room for some thousands of results, so the result of the spring in the rig can always be stored.
const minFreeBytes = 20 << 20

// CheckRoom refuses to start a test whose result might not be stored.
func (s *Store) CheckRoom() error {
	var disk unix.Statfs_t
	if err := unix.Statfs(s.dir, &disk); err != nil {
		return message.Errorf("store.folder_unreadable",
			"the data folder {folder} cannot be examined: {cause}", s.dir, err)
	}
	if err := unix.Access(filepath.Join(s.dir, FileName), unix.W_OK); err != nil {
		return message.Errorf("store.unwritable_no_test",
			"the database in {folder} cannot be written ({cause}), so no test starts: repair or remount the "+
				"disk; nothing stored is lost", s.dir, err)
	}
	free := uint64(disk.Bavail) * uint64(disk.Bsize) //nolint:unconvert // The types differ between platforms.
	if free < minFreeBytes {
		return message.Errorf("store.nearly_full",
			"the disk of {folder} has only {free} MB free, so no test starts: free some space; nothing stored "+
				"is lost", s.dir, free>>20)
	}
	return nil
}

// explain adds the remedy to the errors of a bad disk.
func (s *Store) explain(err error) error {
	cause, ok := errors.AsType[*sqlite.Error](err)
	if !ok {
		return err
	}
	path := filepath.Join(s.dir, FileName)
	switch cause.Code() & 0xFF {
	case sqlitecodes.SQLITE_FULL:
		return message.Errorf("store.full",
			"the disk of {file} is full: free some space; nothing stored is lost ({cause})", path, err)
	case sqlitecodes.SQLITE_READONLY, sqlitecodes.SQLITE_CANTOPEN, sqlitecodes.SQLITE_IOERR:
		return message.Errorf("store.unwritable",
			"{file} cannot be written: check its permissions and that its disk is neither full nor read-only; "+
				"nothing stored is lost ({cause})", path, err)
	case sqlitecodes.SQLITE_NOTADB, sqlitecodes.SQLITE_CORRUPT:
		return message.Errorf("store.damaged",
			"{file} is damaged or is not a springbench database: move it aside and restore a backup ({cause})", path,
			err)
	}
	return fmt.Errorf("%s: %w", path, err)
}

// transaction remembers its first error, so that a series of statements needs only one check at the end.
type transaction struct {
	ctx      context.Context
	tx       *sql.Tx
	err      error
	nowMS    int64
	software string
}

func (t *transaction) exec(query string, args ...any) {
	if t.err == nil {
		_, t.err = t.tx.ExecContext(t.ctx, query, args...)
	}
}

func (t *transaction) number(query string, args ...any) (value int64) {
	if t.err == nil {
		t.err = t.tx.QueryRowContext(t.ctx, query, args...).Scan(&value)
	}
	return value
}

// write runs a transaction. It takes no context from its caller, since a result must be stored even while the
// program is being stopped.
func (s *Store) write(do func(*transaction)) error {
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	tx, err := s.writer.BeginTx(ctx, nil)
	if err != nil {
		return s.explain(err)
	}
	t := &transaction{ctx: ctx, tx: tx, nowMS: s.now().UnixMilli(), software: s.Software}
	if do(t); t.err != nil {
		_ = tx.Rollback() // SQLite may have rolled back already, and the first error tells more.
		return s.explain(t.err)
	}
	return s.explain(tx.Commit())
}

// list runs a query whose rows are few enough to keep.
func list[Row any](s *Store, scan func(*sql.Rows, *Row) error, query string, args ...any) ([]Row, error) {
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	rows, err := s.reader.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, s.explain(err)
	}
	defer rows.Close() //nolint:errcheck // Err reports what went wrong.
	var all []Row
	for rows.Next() {
		var row Row
		if err := scan(rows, &row); err != nil {
			return nil, s.explain(err)
		}
		all = append(all, row)
	}
	return all, s.explain(rows.Err())
}

// one is list for a query of at most one row.
func one[Row any](s *Store, scan func(*sql.Rows, *Row) error, query string, args ...any) (Row, error) {
	rows, err := list(s, scan, query, args...)
	if err == nil && len(rows) == 0 {
		err = ErrNotFound
	}
	if err != nil {
		return *new(Row), err
	}
	return rows[0], nil
}

func scanValue[Value any](rows *sql.Rows, value *Value) error { return rows.Scan(value) }

func scanJSON[Value any](rows *sql.Rows, value *Value) error {
	var text []byte
	if err := rows.Scan(&text); err != nil {
		return err
	}
	return json.Unmarshal(text, value)
}

// encode gives JSON as text, which is how SQLite's own tools show it best.
func encode[Value any](t *transaction, value Value) string {
	text, err := json.Marshal(value)
	if t.err == nil {
		t.err = err
	}
	return string(text)
}
