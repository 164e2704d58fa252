package store

import (
	"database/sql"
	"encoding/json"
	"errors"
	"strings"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/standards/message"
)

// Errors of concurrent or repeated use.
var (
	ErrExists = message.Errorf("store.exists",
		"exists already")
	// ErrStale says that someone else has added an entry since the batch was read.
	ErrStale = message.Errorf("store.stale",
		"the batch has changed meanwhile")
)

// Summary is a batch in a listing.
type Summary struct {
	Number      int64                  `json:"number"`
	Name        string                 `json:"batch"`
	Designation string                 `json:"designation"`
	Simulated   bool                   `json:"simulated"`
	Disposition acceptance.Disposition `json:"disposition"`
	Reason      string                 `json:"reason,omitempty"`
	Size        int                    `json:"size"`
	Passed      int                    `json:"passed"`
	Failed      int                    `json:"failed"`
	UpdatedMS   int64                  `json:"updated_ms"`
	// ReasonMessage is the Reason with its code.
	ReasonMessage *message.Message `json:"reason_message,omitempty"`
}

func (t *transaction) summarise(r *acceptance.BatchRecord) {
	number := t.number("SELECT number FROM batches WHERE name = ?", r.Batch)
	summary := Summary{
		Number:        number,
		Name:          r.Batch,
		Designation:   r.Designation,
		Simulated:     r.Simulated,
		Disposition:   r.Disposition,
		Reason:        r.Reason,
		Size:          r.Size,
		Passed:        r.Passed,
		Failed:        r.Failed,
		UpdatedMS:     t.nowMS,
		ReasonMessage: r.ReasonMessage,
	}
	// SQLite folds only Latin letters, so the text to search is folded here.
	words := strings.ToLower(strings.Join([]string{r.Batch, r.Designation, r.Heat, r.Steel, r.Maker}, "\n"))
	t.exec("INSERT OR REPLACE INTO summaries VALUES (?, ?, ?, ?, ?)", number, r.Batch, string(r.Disposition), words,
		encode(t, summary))
}

// signed adds this release's version to facts before they are stored.
func (s *Store) signed(facts *acceptance.Facts) *acceptance.Facts {
	if facts == nil {
		return nil
	}
	signed := *facts
	signed.Versions.Software = s.Software
	return &signed
}

// OpenBatch stores a new batch, with what its rig needs to go on with it. That setup may be nil.
func (s *Store) OpenBatch(author Author, batch *acceptance.Batch, setup json.RawMessage) error {
	order := batch.Order()
	order.Facts = s.signed(order.Facts)
	if setup == nil {
		setup = json.RawMessage("{}")
	}
	return s.write(func(t *transaction) {
		if t.number("SELECT count(*) FROM batches WHERE name = ?", order.Name) > 0 {
			t.err = message.Errorf("store.batch_exists",
				"batch {batch:q} {cause}", order.Name, ErrExists)
		}
		number := t.number("INSERT INTO batches (name, payload, simulation) VALUES (?, ?, ?) RETURNING number",
			order.Name, encode(t, order), encode(t, setup))
		t.seal(author.Who, "open batch", order.Name, sealedBatches, number)
		t.summarise(batch.Record())
	})
}

func noBatch(name string, err error) error {
	if errors.Is(err, ErrNotFound) {
		return message.Errorf("store.no_batch",
			"batch {batch:q} is {cause}: `springbench batch list` shows the names; check --data too", name, err)
	}
	return err
}

// Order gives what a batch was opened with.
func (s *Store) Order(name string) (acceptance.Order, error) {
	order, err := one(s, scanJSON[acceptance.Order], "SELECT payload FROM batches WHERE name = ?", name)
	return order, noBatch(name, err)
}

// Setup gives what the rig stored with a batch. Only the rig can read it.
func (s *Store) Setup(name string) (json.RawMessage, error) {
	setup, err := one(s, scanJSON[json.RawMessage], "SELECT simulation FROM batches WHERE name = ?", name)
	return setup, noBatch(name, err)
}

// Summary gives one batch's line.
func (s *Store) Summary(name string) (Summary, error) {
	summary, err := one(s, scanJSON[Summary], "SELECT payload FROM summaries WHERE name = ?", name)
	return summary, noBatch(name, err)
}

// Search picks batches. What is left at zero does not restrict.
type Search struct {
	// Text is part of a name, designation, heat, steel or maker, or a whole serial number.
	Text         string
	Disposition  acceptance.Disposition
	BeforeNumber int64
}

// Summaries lists up to limit batches, the newest first.
func (s *Store) Summaries(search Search, limit int) ([]Summary, error) {
	query, args := "SELECT payload FROM summaries WHERE 1", []any{}
	if search.Disposition != "" {
		query, args = query+" AND disposition = ?", append(args, string(search.Disposition))
	}
	if search.BeforeNumber > 0 {
		query, args = query+" AND number < ?", append(args, search.BeforeNumber)
	}
	if search.Text != "" {
		query += " AND (instr(words, ?) OR name IN (SELECT batch FROM records WHERE serial = ?))"
		args = append(args, strings.ToLower(search.Text), search.Text)
	}
	return list(s, scanJSON[Summary], query+" ORDER BY number DESC LIMIT ?", append(args, limit)...)
}

// EachEntry visits a batch's entries after a number, in order, and returns the last one's number.
func (s *Store) EachEntry(batch string, after int64, visit func(acceptance.Entry) error) (int64, error) {
	type numbered struct {
		number  int64
		payload []byte
	}
	const pageSize = 200
	for {
		page, err := list(s, func(rows *sql.Rows, n *numbered) error { return rows.Scan(&n.number, &n.payload) },
			"SELECT number, payload FROM entries WHERE batch = ? AND number > ? ORDER BY number LIMIT ?", batch,
			after, pageSize)
		if err != nil {
			return after, err
		}
		for _, n := range page {
			var entry acceptance.Entry
			if err = json.Unmarshal(n.payload, &entry); err == nil {
				err = visit(entry)
			}
			if err != nil {
				return after, message.Errorf("store.of_entry",
					"entry {entry} of batch {batch:q}: {cause}", n.number, batch, err)
			}
			after = n.number
		}
		if len(page) < pageSize {
			return after, nil
		}
	}
}

// Change is entries of one batch, with all that follows from them.
type Change struct {
	Author
	// After is the number of the last entry that the change has taken into account.
	After   int64
	Entries []acceptance.Entry
	Records []acceptance.Record
	// Now is the batch after the change.
	Now  *acceptance.BatchRecord
	Wear Wear
}

// Commit stores a change whole or not at all, and returns its records and the number of its last entry.
func (s *Store) Commit(change Change) ([]Stored, int64, error) {
	var stored []Stored
	batch, last := change.Now.Batch, change.After
	err := s.write(func(t *transaction) {
		if t.number("SELECT coalesce(max(number), 0) FROM entries WHERE batch = ?", batch) != change.After &&
			t.err == nil {
			t.err = ErrStale
		}
		for _, entry := range change.Entries {
			entry.Facts = s.signed(entry.Facts)
			last = t.number("INSERT INTO entries (batch, payload) VALUES (?, ?) RETURNING number", batch,
				encode(t, entry))
			t.seal(change.Who, actionOf(entry), batch, sealedEntries, last)
			if tested := entry.Tested; tested != nil {
				t.afterTest(batch, tested)
			}
		}
		t.setWear(batch, change.Wear)
		stored = t.addRecords(change.Author, change.Records)
		t.summarise(change.Now)
	})
	if err != nil {
		return nil, 0, err
	}
	s.wake()
	return stored, last, nil
}

func actionOf(e acceptance.Entry) string {
	switch {
	case e.Tested != nil:
		return "test"
	case e.Clamped != nil:
		return "clamp"
	case e.Released != nil:
		return "release fixture"
	case e.Confirmed != nil:
		return "confirm"
	case e.Entered != nil:
		return "enter values"
	case e.Retest != nil:
		return "open retest"
	}
	return "import"
}

func orZero[Value any](value Value, err error) (Value, error) {
	if errors.Is(err, ErrNotFound) {
		err = nil
	}
	return value, err
}

// LastEntry gives the last thing that happened to a batch, or the zero value.
func (s *Store) LastEntry(batch string) (acceptance.Entry, error) {
	return orZero(one(s, scanJSON[acceptance.Entry], "SELECT payload FROM entries WHERE batch = ? ORDER BY "+
		"number DESC LIMIT 1", batch))
}

// LastRecord gives the batch record that was stored last. For a finished batch it is the final word.
func (s *Store) LastRecord(batch string) (*acceptance.BatchRecord, error) {
	record, err := one(s, scanJSON[acceptance.BatchRecord],
		"SELECT payload FROM records WHERE batch = ? AND type = ? ORDER BY seq DESC LIMIT 1", batch,
		acceptance.TypeBatch)
	return &record, err
}
