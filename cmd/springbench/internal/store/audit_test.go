package store

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/springbench/springbench/acceptance"
)

// openFixture opens a copy of the database that a release with the given format wrote.
func openFixture(t *testing.T, format int) *Store {
	t.Helper()
	file, err := os.Open(fmt.Sprintf("testdata/format-%d.db.gz", format))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close() //nolint:errcheck // It is only read.
	packed, err := gzip.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	data, err := io.ReadAll(packed)
	if err == nil {
		err = os.WriteFile(filepath.Join(dir, FileName), data, 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	s, err := Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

// TestEveryReleasedFormatOpensWhole rebuilds each batch from its entries, and holds it against what the release that
// wrote it had said.
func TestEveryReleasedFormatOpensWhole(t *testing.T) {
	for format := 1; format <= len(migrations); format++ {
		s := openFixture(t, format)
		summaries, err := s.Summaries(Search{}, 100)
		if err != nil || len(summaries) < 5 {
			t.Fatalf("format %d has %d batches: %v", format, len(summaries), err)
		}
		for _, summary := range summaries {
			checkRebuilt(t, s, summary)
		}
		report, err := s.CheckAudit("")
		backlog, _ := s.Backlog()
		records, _ := s.Page(Filter{}, false, 1000)
		calibrations, _ := s.Calibrations(100)
		checkpoint, _ := s.Checkpoint("faulted", "1")
		users, _ := s.Users()
		if err != nil || !report.Intact || backlog != len(records) || len(calibrations) < 4 ||
			checkpoint.Step.HeldS == 0 ||
			len(users) != 1 {
			t.Errorf("format %d: %+v, %v; %d of %d records wait; %d calibrations, %d users, checkpoint %+v",
				format, report, err, backlog, len(records), len(calibrations), len(users), checkpoint)
		}
	}
}

func checkRebuilt(t *testing.T, s *Store, summary Summary) {
	order, err := s.Order(summary.Name)
	if err != nil {
		t.Fatal(err)
	}
	batch, err := acceptance.Reopen(order)
	if err != nil {
		t.Fatal(err)
	}
	_, err = s.EachEntry(summary.Name, 0, batch.Replay)
	verdicts := map[string]acceptance.Verdict{}
	err = errors.Join(err, s.EachSpring(summary.Name, func(r *acceptance.SpringRecord) error {
		verdicts[r.Serial] = r.Verdict
		return nil
	}))
	now := batch.Record()
	for serial, verdict := range verdicts {
		if verdict == acceptance.Pass && slices.Contains(now.Removed, serial) {
			t.Errorf("batch %q: spring %s was stored as passed, and is now to be removed", summary.Name, serial)
		}
	}
	if err != nil || now.Disposition != summary.Disposition || now.Reason != summary.Reason ||
		now.Passed != summary.Passed || now.Failed != summary.Failed {
		t.Errorf("batch %q: %v\nrebuilt %+v\nstored %+v", summary.Name, err, now, summary)
	}
}

func TestTamperingIsFound(t *testing.T) {
	for want, statement := range map[string]string{
		"has been changed": `UPDATE records SET payload = replace(payload, '"fail"', '"pass"')`,
		"has been removed": `DELETE FROM records WHERE seq = 2`,
		"added from outside": `INSERT INTO records SELECT 999, 'x', type, bench, batch, serial, payload
			FROM records WHERE seq = 1`,
		"of calibrations":          `UPDATE calibrations SET payload = json_set(payload, '$.expires_ms', 1)`,
		"of entries":               `UPDATE entries SET batch = 'other' WHERE number = 3`,
		"line 2 of the log":        `UPDATE audit SET who = 'someone else' WHERE number = 2`,
		"or one before it removed": `DELETE FROM audit WHERE number = 4`,
		"cut short":                `DELETE FROM audit WHERE number = (SELECT max(number) FROM audit)`,
	} {
		s := openFixture(t, len(migrations))
		before, err := s.CheckAudit("")
		if err != nil {
			t.Fatal(err)
		}
		if _, err := s.writer.Exec(statement); (err == nil) != strings.HasPrefix(statement, "INSERT") {
			t.Errorf("%s: the database must refuse all but additions: %v", statement, err)
		}
		if !strings.HasPrefix(statement, "INSERT") {
			for _, table := range []string{"records", "entries", "calibrations", "audit"} {
				statement = fmt.Sprintf("DROP TRIGGER %[1]s_no_update; DROP TRIGGER %[1]s_no_delete; %[2]s", table,
					statement)
			}
			if _, err := s.writer.Exec(statement); err != nil {
				t.Fatal(err)
			}
		}
		if report, err := s.CheckAudit(before.Head); err != nil || report.Intact ||
			!strings.Contains(strings.Join(report.Findings, "\n"), want) {
			t.Errorf("want %q; got %+v, %v", want, report, err)
		}
	}
}

func TestANewerDatabaseIsUntouchedEvenWithItsLogBesideIt(t *testing.T) {
	newer, dir := openFixture(t, len(migrations)), t.TempDir()
	if _, err := newer.writer.Exec("PRAGMA user_version = 99"); err != nil {
		t.Fatal(err)
	}
	// These are the files as a power cut would leave them.
	read := func(dir, suffix string) string {
		data, err := os.ReadFile(filepath.Join(dir, FileName+suffix))
		if err != nil {
			t.Fatal(err)
		}
		return string(data)
	}
	for _, suffix := range []string{"", "-wal"} {
		if err := os.WriteFile(filepath.Join(dir, FileName+suffix), []byte(read(newer.dir, suffix)),
			0o600); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := Open(
		dir,
	); err == nil || !strings.Contains(err.Error(), "newer springbench") || read(dir, "") != read(newer.dir, "") ||
		read(dir, "-wal") != read(newer.dir, "-wal") {
		t.Errorf("got %v; want a refusal that leaves both files as they were", err)
	}
}
