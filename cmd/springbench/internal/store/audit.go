package store

import (
	"crypto/sha256"
	"database/sql"
	"errors"
	"fmt"

	"github.com/springbench/springbench/standards/message"
)

// sealed describes a table to which rows are only ever added. The audit log holds a digest of each row.
type sealed struct {
	table, key string
	// content joins every column of a row.
	content string
}

var (
	sealedRecords = sealed{"records", "seq", "id || char(10) || type || char(10) || bench || char(10) || " +
		"batch || char(10) || serial || char(10) || payload"}
	sealedBatches      = sealed{"batches", "number", "name || char(10) || payload || char(10) || simulation"}
	sealedEntries      = sealed{"entries", "number", "batch || char(10) || payload"}
	sealedCalibrations = sealed{"calibrations", "number", "id || char(10) || payload"}
	allSealed          = []sealed{sealedRecords, sealedBatches, sealedEntries, sealedCalibrations}
)

func (s sealed) query() string {
	return "SELECT " + s.content + " FROM " + s.table + " WHERE " + s.key + " = ?"
}

// AuditLine says who did what. Its hash covers the line before it, so that no line can be changed or dropped unseen.
type AuditLine struct {
	Number int64  `json:"number"`
	TimeMS int64  `json:"ts_ms"`
	Who    string `json:"who"`
	Action string `json:"action"`
	Detail string `json:"detail,omitempty"`
	// Subject and SubjectNumber name the row that Digest is of, if there is one.
	Subject       string `json:"subject,omitempty"`
	SubjectNumber int64  `json:"subject_number,omitempty"`
	Digest        string `json:"digest,omitempty"`
	Hash          string `json:"hash"`
}

func digest(text string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(text))) }

// hashAfter hashes a line together with the hash of the line before. Each text is preceded by its length, so that two
// different lines never give the same input.
func (l AuditLine) hashAfter(previous string) string {
	text := fmt.Sprintf("%s %d %d %d", previous, l.Number, l.TimeMS, l.SubjectNumber)
	for _, field := range []string{l.Who, l.Action, l.Detail, l.Subject, l.Digest} {
		text += fmt.Sprintf(" %d:%s", len(field), field)
	}
	return digest(text)
}

func (t *transaction) log(who, action, detail string) {
	t.append(AuditLine{Who: who, Action: action, Detail: detail})
}

// seal logs a row that has just been inserted.
func (t *transaction) seal(who, action, detail string, table sealed, number int64) {
	var content string
	if t.err == nil {
		t.err = t.tx.QueryRowContext(t.ctx, table.query(), number).Scan(&content)
	}
	t.append(
		AuditLine{
			Who:           who,
			Action:        action,
			Detail:        detail,
			Subject:       table.table,
			SubjectNumber: number,
			Digest:        digest(content),
		},
	)
}

func (t *transaction) append(l AuditLine) {
	if t.err != nil {
		return
	}
	var previous string
	err := t.tx.QueryRowContext(t.ctx, "SELECT number, hash FROM audit ORDER BY number DESC LIMIT 1").
		Scan(&l.Number, &previous)
	if !errors.Is(err, sql.ErrNoRows) {
		t.err = err
	}
	l.Number, l.TimeMS = l.Number+1, t.nowMS
	t.exec("INSERT INTO audit VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
		l.Number, l.TimeMS, l.Who, l.Action, l.Detail, l.Subject, l.SubjectNumber, l.Digest, l.hashAfter(previous))
}

// Log notes an action that leaves no other trace, such as a stop or a log-in.
func (s *Store) Log(who, action, detail string) error {
	return s.write(func(t *transaction) { t.log(who, action, detail) })
}

func scanAuditLine(rows *sql.Rows, l *AuditLine) error {
	return rows.Scan(&l.Number, &l.TimeMS, &l.Who, &l.Action, &l.Detail, &l.Subject, &l.SubjectNumber, &l.Digest,
		&l.Hash)
}

// EachAuditLine visits the log in order.
func (s *Store) EachAuditLine(visit func(AuditLine) error) error {
	const pageSize = 500
	for after := int64(0); ; {
		page, err := list(s, scanAuditLine, "SELECT * FROM audit WHERE number > ? ORDER BY number LIMIT ?", after,
			pageSize)
		for _, line := range page {
			if after = line.Number; err == nil {
				err = visit(line)
			}
		}
		if err != nil || len(page) < pageSize {
			return err
		}
	}
}

// AuditReport is the outcome of checking the log against the data.
type AuditReport struct {
	Type   string `json:"type"`
	Intact bool   `json:"intact"`
	Lines  int64  `json:"lines"`
	// Head is the hash of the last line. If it is noted somewhere else, a later check can also detect a log that was
	// cut short or rewritten.
	Head     string   `json:"head,omitempty"`
	Findings []string `json:"findings,omitempty"`
	// FindingMessages are the Findings with their codes.
	FindingMessages []message.Message `json:"finding_messages,omitempty"`
}

func (r *AuditReport) find(code, english string, args ...any) {
	const most = 50
	if r.Intact = false; len(r.Findings) < most {
		finding := message.New(code, english, args...)
		r.Findings, r.FindingMessages = append(r.Findings, finding.Text), append(r.FindingMessages, finding)
	}
}

// CheckAudit looks for tampering with the log, the records, the batches and the
// calibrations. If knownHead is given, the log must still hold it.
func (s *Store) CheckAudit(knownHead string) (AuditReport, error) {
	report := AuditReport{Type: "audit", Intact: true}
	headSeen := knownHead == ""
	err := s.EachAuditLine(func(line AuditLine) error {
		if line.Number != report.Lines+1 || line.Hash != line.hashAfter(report.Head) {
			report.find("audit.line_changed",
				"line {line} of the log has been changed, or one before it removed", line.Number)
		}
		report.Lines, report.Head, headSeen = line.Number, line.Hash, headSeen || line.Hash == knownHead
		return s.checkSeal(line, &report)
	})
	if !headSeen {
		report.find("audit.head_missing",
			"the log does not hold the hash {hash}: it has been cut short or written anew", knownHead)
	}
	for _, table := range allSealed {
		if err != nil {
			break
		}
		var strays []int64
		strays, err = list(s, scanValue[int64],
			"SELECT "+table.key+" FROM "+table.table+" EXCEPT SELECT subject_number FROM audit WHERE subject = "+
				"? LIMIT 50", table.table)
		for _, number := range strays {
			report.find("audit.row_added",
				"row {row} of {table} is not in the log: it was added from outside", number, table.table)
		}
	}
	return report, err
}

func (s *Store) checkSeal(line AuditLine, report *AuditReport) error {
	for _, table := range allSealed {
		if table.table != line.Subject {
			continue
		}
		switch content, err := one(s, scanValue[string], table.query(), line.SubjectNumber); {
		case errors.Is(err, ErrNotFound):
			report.find("audit.row_removed", "row {row} of {table} ({action}, {detail}) has been removed",
				line.SubjectNumber, table.table, line.Action, line.Detail)
		case err != nil:
			return err
		case digest(content) != line.Digest:
			report.find("audit.row_changed", "row {row} of {table} ({action}, {detail}) has been changed",
				line.SubjectNumber, table.table, line.Action, line.Detail)
		}
	}
	return nil
}
