// Package station is the one owner of a rig. The command line and the page both work through it.
//
// One goroutine runs the control loop and every job that touches the rig.
// Everything else reads snapshots, so nothing can make that goroutine wait.
package station

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/rig"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/standards/message"
)

// Options say which rig a station owns.
type Options struct {
	Store *store.Store
	Bench string
	// Purpose is the command, for a second process that asks who has the rig.
	Purpose string
	Rig     rig.Rig
	// OnPrompt, if set, is told when the station starts to wait for Answer. It must not block.
	OnPrompt func(Prompt)
}

// Incapable is the refusal of a rig that cannot do the work, or is not calibrated for it. Nothing has moved.
type Incapable struct{ error }

func (i Incapable) Unwrap() error { return i.error }

// ErrBusy refuses a second job while one is running.
var ErrBusy = message.Errorf("station.busy",
	"the rig is busy: wait, or stop what it is doing")

// Station is safe for concurrent use.
type Station struct {
	*batches.Service
	store   *store.Store
	traits  rig.Traits
	options Options
	lock    *Lock

	jobs    chan func()
	answers chan answer
	closing chan struct{}
	done    sync.WaitGroup
	// bench belongs to the control goroutine. Other goroutines may call only its Live and Halt.
	bench atomic.Pointer[bench.Bench]
	// beats counts the turns of the control goroutine outside the bench's own loop.
	beats             atomic.Int64
	watchdogSuspended atomic.Bool

	mu     sync.Mutex
	cancel context.CancelFunc
	status status

	// The rest belongs to the control goroutine.
	// rig is nil while no connection is open.
	rig          *connection
	lastPromptID int64
}

// New takes the rig's lock. The rig itself is opened by the first job, and nothing moves before one.
func New(options Options) (*Station, error) {
	traits := options.Rig.Traits()
	lock, err := TakeLock(options.Store.Dir(), traits.Port, options.Purpose)
	if err != nil {
		return nil, err
	}
	latched, err := options.Store.LatchedFault(traits.Simulated)
	if err != nil {
		return nil, errors.Join(err, lock.Release())
	}
	s := &Station{
		Service: batches.NewService(options.Store, options.Bench), store: options.Store, traits: traits,
		options: options, lock: lock,
		jobs: make(chan func(), 1), answers: make(chan answer, 1), closing: make(chan struct{}),
	}
	s.status.State = State{Version: 1, Bench: options.Bench, Simulated: traits.Simulated, Activity: Idle}
	if latched != nil {
		s.status.Fault, s.status.Activity = &Fault{
			Code:    latched.Code,
			Message: latched.Message,
			Coded:   latched.Coded,
		}, Faulted
	}
	s.done.Go(s.control)
	s.done.Go(s.watch)
	return s, nil
}

// Close stops any job, which unloads the spring, and leaves the rig braked and holding.
func (s *Station) Close() error {
	s.Stop()
	close(s.closing)
	s.done.Wait()
	return errors.Join(s.closeRig(), s.lock.Release())
}

func (s *Station) control() {
	rest := time.NewTicker(time.Second)
	defer rest.Stop()
	for {
		s.beats.Add(1)
		wake := rest.C
		if s.canIdle() {
			if err := s.idle(context.Background()); err != nil {
				s.report("", "", err)
			}
			wake = always
		}
		select {
		case job := <-s.jobs:
			job()
		case <-wake:
		case <-s.closing:
			if len(s.jobs) == 0 {
				return
			}
		}
	}
}

// always is a channel that is ready at once.
var always = func() <-chan time.Time {
	ready := make(chan time.Time)
	close(ready)
	return ready
}()

func (s *Station) canIdle() bool {
	return s.traits.Attended && s.rig != nil && s.rig.Bench.Fault() == nil
}

// idle runs the control loop for one sample, in real time, so that the guards keep watch and the watchdogs are fed.
func (s *Station) idle(ctx context.Context) error {
	s.setPace(rig.RealTime)
	if now := s.rig.Bench.Now(); (now - s.rig.heatReadAt).Abs() >= time.Second {
		s.rig.heatReadAt = now
		s.noteHeat()
	}
	return s.rig.Bench.Idle(ctx)
}

// whileSampling does slow work, such as storing, while the loop goes on. A fault that it meets stays latched for the
// next move.
func (s *Station) whileSampling(work func() error) error {
	if !s.canIdle() {
		return work()
	}
	done := make(chan error, 1)
	go func() { done <- work() }()
	defer s.setPace(rig.Working)
	for len(done) == 0 && s.idle(context.Background()) == nil {
		continue
	}
	return <-done
}

// Pulse changes for as long as the control goroutine is alive. A service's watchdog is fed only while it does.
func (s *Station) Pulse() int64 {
	if s.watchdogSuspended.Load() {
		s.beats.Add(1)
	}
	pulse := s.beats.Load()
	if b := s.bench.Load(); b != nil {
		pulse += int64(b.Live().At)
	}
	return pulse
}

// BetweenJobs runs a function on the control goroutine, where it may look at the rig. Call it while no job runs.
func (s *Station) BetweenJobs(look func()) {
	done := make(chan struct{})
	s.jobs <- func() {
		look()
		close(done)
	}
	<-done
}

func (s *Station) setPace(pace rig.Pace) { s.options.Rig.SetPace(pace) }

func refuse(code, english string, args ...any) error {
	return batches.Refuse(message.Errorf(code, english, args...))
}
