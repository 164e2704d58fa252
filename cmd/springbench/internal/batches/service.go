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

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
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
		return refuse("%w: go on with it by `springbench resume`, or give this one another name", err)
	}
	return err
}

// with runs a function on a batch that has all of its stored entries.
func (s *Service) with(name string, do func(*openBatch) error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	batch, err := s.take(name)
	if err != nil {
		return RefuseMissing(err)
	}
	batch.lastEntry, err = s.store.EachEntry(name, batch.lastEntry, func(entry acceptance.Entry) error {
		_, err := batch.Apply(entry)
		return err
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
	batch, err := acceptance.NewBatch(order)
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
	return s.Commit(who, name, entries, nil)
}

// Commit is Enter for entries that have their moment already, and stores the springs' wear with them.
func (s *Service) Commit(who, name string, entries []acceptance.Entry, wear store.Wear) (err error) {
	const tries = 10
	for range tries {
		err = s.with(name, func(batch *openBatch) error { return s.commitOnce(who, batch, entries, wear) })
		if !errors.Is(err, store.ErrStale) {
			break
		}
	}
	return err
}

func (s *Service) commitOnce(who string, batch *openBatch, entries []acceptance.Entry, wear store.Wear) error {
	change := store.Change{Author: store.Author{Who: who, Bench: s.benchName}, After: batch.lastEntry, Entries: entries, Wear: wear}
	for i := range entries {
		entries[i].Operator = who
		issued, err := batch.Apply(entries[i])
		if err != nil {
			return Refusal{err}
		}
		for _, record := range issued {
			change.Records = append(change.Records, record)
		}
	}
	// The entry that finishes a batch brings its record with it, so a power cut cannot come between them.
	if change.Now = batch.Record(); change.Now.Disposition != acceptance.Pending || len(entries) == 0 {
		change.Records = append(change.Records, change.Now)
	}
	stored, last, err := s.store.Commit(change)
	if err == nil {
		batch.lastEntry = last
		s.show(stored)
	}
	return err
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
	return s.with(name, func(batch *openBatch) error {
		if len(batch.Tasks()) == 0 {
			return nil
		}
		return s.commitOnce(who, batch, nil, nil)
	})
}

// AddEvent stores a fault of the rig.
func (s *Service) AddEvent(who string, event *acceptance.EventRecord) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	stored, err := s.store.Add(store.Author{Who: who, Bench: s.benchName}, event)
	s.show(stored)
	return err
}
