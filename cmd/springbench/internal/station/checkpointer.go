package station

import (
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/springbench/springbench/cmd/springbench/internal/store"
)

const (
	// showInterval is how often the progress of a long step is brought up to date.
	showInterval = 200 * time.Millisecond
	// saveInterval is the most that a power cut costs a hold or a fatigue run. Saving more often would wear an SD card.
	saveInterval = 30 * time.Second
)

// checkpointer stores the checkpoints of one test, outside the control loop.
type checkpointer struct {
	wanted   atomic.Bool
	latest   chan snapshot
	stopping chan struct{}
	stopped  chan struct{}
}

type snapshot struct {
	checkpoint store.Checkpoint
	wear       store.Wear
	// urgent makes the checkpoint be stored at once, however recently the last one was stored.
	urgent bool
}

func startCheckpointer(s *Station, batch string) *checkpointer {
	v := &checkpointer{latest: make(chan snapshot, 1), stopping: make(chan struct{}), stopped: make(chan struct{})}
	interval := saveInterval
	if s.traits.Speed != 1 {
		// A simulated rig that runs faster than real time can do hours of work in that interval.
		interval = 0
	}
	go v.run(s, batch, interval)
	return v
}

func (v *checkpointer) wants() bool { return v.wanted.Load() }

// take hands a snapshot over for storing, and never blocks. It replaces any snapshot that is still waiting, since the
// newer one includes everything in the older.
func (v *checkpointer) take(newer snapshot) {
	v.wanted.Store(false)
	select {
	case older := <-v.latest:
		newer.urgent = newer.urgent || older.urgent
	default:
	}
	v.latest <- newer
}

func (v *checkpointer) stop() {
	if v != nil {
		close(v.stopping)
		<-v.stopped
	}
}

func (v *checkpointer) run(s *Station, batch string, interval time.Duration) {
	defer close(v.stopped)
	savedAt := time.Now()
	pause := time.NewTimer(showInterval)
	defer pause.Stop()
	for {
		select {
		case <-v.stopping:
			return
		case <-pause.C:
			v.wanted.Store(true)
		case got := <-v.latest:
			s.mu.Lock()
			s.status.HeldS, s.status.Cycles = float64(int(got.checkpoint.Step.HeldS)), got.checkpoint.Step.Cycles
			s.mu.Unlock()
			if got.urgent || time.Since(savedAt) >= interval {
				savedAt = time.Now()
				if err := s.store.SaveCheckpoint(batch, got.checkpoint, got.wear); err != nil {
					slog.Warn("a checkpoint could not be stored; the test goes on", "error", err)
				}
			}
			pause.Reset(showInterval)
		}
	}
}
