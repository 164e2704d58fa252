// Package batches keeps batches in the store. It needs no rig, so fixtures can be released and
// values entered while another process tests.
package batches

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"errors"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/standards/message"
)

// Service opens batches, and applies and stores their entries. It is safe for concurrent use.
type Service struct {
	store     *store.Store
	benchName string
	// OnRecord, if set before use, is told of each record in order, once it is stored.
	OnRecord func(store.Stored)
	// Now gives the present moment. It may be replaced before use.
	Now func() acceptance.Moment

	mu sync.Mutex
	// open holds the batches last used, the latest first. Any other is rebuilt from its entries.
	open []*openBatch
}

type openBatch struct {
	*acceptance.Batch
	lastEntry int64
	// lastClamp is the batch's last entry, if that is a clamp.
	lastClamp *acceptance.Entry
}

func (b *openBatch) note(entry acceptance.Entry) {
	if b.lastClamp = nil; entry.Clamped != nil {
		b.lastClamp = &entry
	}
}

// refuseDoubledClamp protects a request that does not name its fixture. If it arrived twice, the second would start
// the clock of a fixture that nobody has closed.
func (b *openBatch) refuseDoubledClamp(entry acceptance.Entry) error {
	// This is less time than one person needs to fill and close a fixture.
	const interval = 2 * time.Second
	last := b.lastClamp
	if last == nil || entry.Clamped == nil || entry.Clamped.Number != 0 || entry.Operator != last.Operator {
		return nil
	}
	if since := entry.At.Since(last.At); since >= 0 && since < interval {
		return message.Errorf("fixture.doubled", "a fixture was clamped a moment ago, so this looks like the same "+
			"request again: to start another fixture at once, give its number")
	}
	return nil
}

const maxOpenBatches = 8

// NewService keeps the batches of the named bench.
func NewService(db *store.Store, bench string) *Service {
	return &Service{store: db, benchName: bench, Now: machineNow}
}

// Store is where the batches are kept.
func (s *Service) Store() *store.Store { return s.store }

// Numbered gives the serials 1 to count.
func Numbered(count int) []string {
	serials := make([]string, min(max(count, 0), acceptance.MaxBatchSize+1))
	for i := range serials {
		serials[i] = strconv.Itoa(i + 1)
	}
	return serials
}

// Open stores a new batch. The setup is the rig's, and may be nil. An order without a seed gets a random one.
func (s *Service) Open(who string, order acceptance.Order, setup json.RawMessage) error {
	order.Seed = cmp.Or(order.Seed, rand.Text())
	batch, err := acceptance.NewBatch(order)
	if err != nil {
		return Refusal{err}
	}
	err = s.store.OpenBatch(store.Author{Who: who, Bench: s.benchName}, batch, setup)
	if errors.Is(err, store.ErrExists) {
		return Refusal{message.Errorf("batch.name_taken",
			"{cause}: go on with it by `springbench resume`, or give this one another name", err)}
	}
	return err
}

// with brings a batch up to date with its stored entries, and then runs a function on it.
func (s *Service) with(name string, do func(*openBatch) error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	batch, err := s.take(name)
	if err != nil {
		return RefuseMissing(err)
	}
	batch.lastEntry, err = s.store.EachEntry(name, batch.lastEntry, func(entry acceptance.Entry) error {
		batch.note(entry)
		return batch.Replay(entry)
	})
	if err == nil {
		err = do(batch)
	}
	// After an error the batch may hold entries that the store does not, so it is not kept.
	if err == nil {
		s.open = slices.Insert(s.open[:min(len(s.open), maxOpenBatches-1)], 0, batch)
	}
	return err
}

func (s *Service) take(name string) (*openBatch, error) {
	if at := slices.IndexFunc(s.open, func(b *openBatch) bool { return b.Order().Name == name }); at >= 0 {
		batch := s.open[at]
		s.open = slices.Delete(s.open, at, at+1)
		return batch, nil
	}
	order, err := s.store.Order(name)
	if err != nil {
		return nil, err
	}
	batch, err := acceptance.Reopen(order)
	return &openBatch{Batch: batch}, err
}

// Read shows a batch as it now stands to a function, which must not keep it or change it.
func (s *Service) Read(name string, look func(*acceptance.Batch)) error {
	return s.with(name, func(batch *openBatch) error {
		look(batch.Batch)
		return nil
	})
}

// Enter applies entries to a batch, all or none, and stores them with the records that they bring about.
func (s *Service) Enter(who, name string, entries ...acceptance.Entry) error {
	now := s.Now()
	for i := range entries {
		entries[i].At = now
	}
	_, err := s.Commit(who, name, entries, nil)
	return err
}

// Commit is like Enter, for entries that already have their time. It stores the wear of simulated springs with them,
// and returns the spring records that result.
func (s *Service) Commit(
	who, name string,
	entries []acceptance.Entry,
	wear store.Wear,
) (issued []*acceptance.SpringRecord, err error) {
	const tries = 10
	for range tries {
		err = s.with(name, func(batch *openBatch) (err error) {
			issued, err = s.commitOnce(who, batch, entries, wear)
			return err
		})
		if !errors.Is(err, store.ErrStale) {
			break
		}
	}
	return issued, err
}

func (s *Service) commitOnce(
	who string,
	batch *openBatch,
	entries []acceptance.Entry,
	wear store.Wear,
) ([]*acceptance.SpringRecord, error) {
	var springs []*acceptance.SpringRecord
	change := store.Change{Author: store.Author{Who: who, Bench: s.benchName}, After: batch.lastEntry, Wear: wear}
	for _, entry := range entries {
		entry.Operator = who
		if err := batch.refuseDoubledClamp(entry); err != nil {
			return nil, Refusal{err}
		}
		batch.note(entry)
		taken, issued, err := batch.Take(entry)
		if err != nil {
			return nil, Refusal{err}
		}
		change.Entries, springs = append(change.Entries, taken), append(springs, issued...)
		for _, record := range issued {
			change.Records = append(change.Records, record)
		}
	}
	// The batch record is stored together with the entry that finishes the batch, so that a power cut cannot separate
	// them.
	if change.Now = batch.Record(); change.Now.Disposition != acceptance.Pending || len(entries) == 0 {
		change.Records = append(change.Records, change.Now)
	}
	stored, last, err := s.store.Commit(change)
	if err != nil {
		return nil, err
	}
	batch.lastEntry = last
	s.show(stored)
	return springs, nil
}

func (s *Service) show(stored []store.Stored) {
	for _, record := range stored {
		if s.OnRecord != nil {
			s.OnRecord(record)
		}
	}
}

// Pause ends a run that leaves its batch unfinished with a batch record that says so.
func (s *Service) Pause(who, name string) error {
	if summary, err := s.store.Summary(name); err != nil || summary.Disposition != acceptance.Pending {
		return err
	}
	return s.with(name, func(batch *openBatch) error {
		if len(batch.Tasks()) == 0 {
			return nil
		}
		_, err := s.commitOnce(who, batch, nil, nil)
		return err
	})
}

// AddFault stores a fault of the rig, and with latch keeps it until an operator clears it.
func (s *Service) AddFault(who string, event *acceptance.EventRecord, latch bool) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	stored, err := s.store.AddFault(store.Author{Who: who, Bench: s.benchName}, event, latch)
	s.show(stored)
	return err
}
