package store

import (
	"cmp"
	"database/sql"
	"encoding/json"
	"errors"

	"github.com/google/uuid"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/standards/message"
)

// Stored is a record as it was committed. The same bytes go to the screen, to MQTT and to every later reader.
type Stored struct {
	Seq     int64
	Type    string
	Bench   string
	Payload []byte
}

// Decode gives the record, which is nil for a type that this release does not know.
func (s Stored) Decode() (acceptance.Record, error) {
	var record acceptance.Record
	switch s.Type {
	case acceptance.TypeSpring:
		record = &acceptance.SpringRecord{}
	case acceptance.TypeBatch:
		record = &acceptance.BatchRecord{}
	case acceptance.TypeEvent:
		record = &acceptance.EventRecord{}
	default:
		return nil, nil
	}
	return record, json.Unmarshal(s.Payload, record)
}

// Author says who makes a change, and at which bench.
type Author struct{ Who, Bench string }

// addRecords stamps each record and stores it with its outgoing message.
func (t *transaction) addRecords(author Author, records []acceptance.Record) []Stored {
	var stored []Stored
	for _, record := range records {
		head := record.Head()
		head.ID, head.Bench, head.TimeMS = uuid.NewString(), author.Bench, t.nowMS
		head.Versions = cmp.Or(head.Versions, &acceptance.Versions{})
		head.Versions.Software = t.software
		head.Seq = t.number("SELECT coalesce(max(seq), 0) + 1 FROM records")
		var serial string
		if spring, ok := record.(*acceptance.SpringRecord); ok {
			serial = spring.Serial
		}
		payload := encode(t, record)
		t.exec("INSERT INTO records VALUES (?, ?, ?, ?, ?, ?, ?)", head.Seq, head.ID, head.Type, head.Bench,
			head.Batch, serial, payload)
		t.exec("INSERT INTO outbox (seq) VALUES (?)", head.Seq)
		t.seal(author.Who, head.Type+" record", head.Batch, sealedRecords, head.Seq)
		stored = append(stored, Stored{Seq: head.Seq, Type: head.Type, Bench: head.Bench, Payload: []byte(payload)})
	}
	return stored
}

// Add stores records that no entry brought about.
func (s *Store) Add(author Author, records ...acceptance.Record) ([]Stored, error) {
	return s.addWith(author, records, func(*transaction) {})
}

// addWith is Add with more work in the same transaction, after the records have been stamped.
func (s *Store) addWith(author Author, records []acceptance.Record, then func(*transaction)) ([]Stored, error) {
	var stored []Stored
	err := s.write(func(t *transaction) {
		stored = t.addRecords(author, records)
		then(t)
	})
	if err != nil {
		return nil, err
	}
	s.wake()
	return stored, nil
}

func (s *Store) wake() {
	select {
	case s.committed <- struct{}{}:
	default:
	}
}

// Filter picks records. What is left at zero does not restrict.
type Filter struct {
	Batch, Serial, Type string
	AfterSeq, BeforeSeq int64
}

func scanStored(rows *sql.Rows, r *Stored) error {
	return rows.Scan(&r.Seq, &r.Type, &r.Bench, &r.Payload)
}

// Page gives up to limit records, the oldest or the newest first.
func (s *Store) Page(f Filter, newestFirst bool, limit int) ([]Stored, error) {
	query, args := "SELECT seq, type, bench, payload FROM records WHERE seq > ?", []any{f.AfterSeq}
	for _, term := range [][2]string{{"batch", f.Batch}, {"serial", f.Serial}, {"type", f.Type}} {
		if term[1] != "" {
			query, args = query+" AND "+term[0]+" = ?", append(args, term[1])
		}
	}
	if f.BeforeSeq > 0 {
		query, args = query+" AND seq < ?", append(args, f.BeforeSeq)
	}
	if query += " ORDER BY seq"; newestFirst {
		query += " DESC"
	}
	return list(s, scanStored, query+" LIMIT ?", append(args, limit)...)
}

// Each visits the records in order, a page at a time, so that memory stays flat and no read is held open.
func (s *Store) Each(f Filter, visit func(Stored) error) error {
	const pageSize = 200
	for {
		page, err := s.Page(f, false, pageSize)
		for _, record := range page {
			if err == nil {
				err = visit(record)
			}
		}
		if err != nil || len(page) < pageSize {
			return err
		}
		f.AfterSeq = page[len(page)-1].Seq
	}
}

// EachSpring visits a batch's spring records in order, retests and aborted runs included.
func (s *Store) EachSpring(batch string, visit func(*acceptance.SpringRecord) error) error {
	return s.Each(Filter{Batch: batch, Type: acceptance.TypeSpring}, func(stored Stored) error {
		var record acceptance.SpringRecord
		if err := json.Unmarshal(stored.Payload, &record); err != nil {
			return message.Errorf("store.of_record",
				"record {record}: {cause}", stored.Seq, err)
		}
		return visit(&record)
	})
}

// Message is a record that waits in the outbox.
type Message struct {
	Position int64
	Stored
}

// Outbox gives the waiting messages after a position, in order.
func (s *Store) Outbox(afterPosition int64, limit int) ([]Message, error) {
	return list(s, func(rows *sql.Rows, m *Message) error {
		return rows.Scan(&m.Position, &m.Seq, &m.Type, &m.Bench, &m.Payload)
	}, "SELECT position, seq, type, bench, payload FROM outbox JOIN records USING (seq) WHERE position > ? "+
		"ORDER BY position LIMIT ?", afterPosition, limit)
}

// Delivered removes the messages up to a position, all of which a broker has acknowledged.
func (s *Store) Delivered(position int64) error {
	return s.write(func(t *transaction) { t.exec("DELETE FROM outbox WHERE position <= ?", position) })
}

// Backlog counts the waiting messages.
func (s *Store) Backlog() (int, error) {
	// Messages are removed only from the front of the outbox, so the first and last positions give the count without a
	// scan.
	return one(s, scanValue[int], "SELECT coalesce((SELECT max(position) FROM outbox) - (SELECT min(position) "+
		"FROM outbox) + 1, 0)")
}

// Requeue puts a batch's records into the outbox again, with their old ids.
func (s *Store) Requeue(who, batch string) error {
	if _, err := s.Summary(batch); errors.Is(err, ErrNotFound) {
		return err
	}
	return s.write(func(t *transaction) {
		t.exec("INSERT INTO outbox (seq) SELECT seq FROM records WHERE batch = ? ORDER BY seq", batch)
		t.log(who, "publish again", batch)
	})
}
