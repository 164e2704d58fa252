package store

import "github.com/springbench/springbench/acceptance"

// AddFault stores a fault's event and, if latch is set, keeps the fault until ClearFault.
// An earlier fault that is still latched stays, since the first cause is the one to remove.
func (s *Store) AddFault(author Author, event *acceptance.EventRecord, latch bool) ([]Stored, error) {
	return s.addWith(author, []acceptance.Record{event}, func(t *transaction) {
		if latch {
			t.exec("INSERT OR IGNORE INTO latched_faults VALUES (?, ?)", event.Simulated, encode(t, event))
		}
	})
}

// LatchedFault gives the fault of the real or the simulated rig that nobody has cleared yet, or nil.
func (s *Store) LatchedFault(simulated bool) (*acceptance.EventRecord, error) {
	return orZero(one(s, scanJSON[*acceptance.EventRecord],
		"SELECT payload FROM latched_faults WHERE simulated = ?", simulated))
}

// ClearFault ends the latch of the real or the simulated rig, and logs who did that.
func (s *Store) ClearFault(who string, simulated bool) error {
	return s.write(func(t *transaction) {
		t.exec("DELETE FROM latched_faults WHERE simulated = ?", simulated)
		t.log(who, "clear fault and release", "")
	})
}
