package station

import (
	"context"

	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/rig"
)

// Job is work on the rig that has been accepted.
type Job struct {
	done chan struct{}
	err  error
}

// Wait returns when the job has ended and the rig stands.
func (j *Job) Wait() error {
	<-j.done
	return j.err
}

// start hands a job to the control goroutine, unless it has one. It refuses while a fault is latched.
func (s *Station) start(who string, activity Activity, batch string, work func(context.Context) error) (*Job, error) {
	return s.startIf(s.refuseLatched, who, activity, batch, work)
}

// evenIfLatched lets a job start whatever the fault: one that moves nothing, or the one that clears the fault.
func evenIfLatched() error { return nil }

// startIf is start with another condition, which is called with the mutex held.
func (s *Station) startIf(
	allowed func() error, who string, activity Activity, batch string, work func(context.Context) error,
) (*Job, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	select {
	case <-s.closing:
		return nil, refuse("station.closing",
			"the station is shutting down")
	default:
	}
	if s.cancel != nil {
		return nil, batches.Refuse(ErrBusy)
	}
	if err := allowed(); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(context.Background())
	s.cancel = cancel
	s.status.begin(activity, batch)
	job := &Job{done: make(chan struct{})}
	s.jobs <- func() {
		s.setPace(rig.Working)
		job.err = s.withFault(work(ctx))
		cancel()
		s.noteHeat()
		s.report(who, batch, job.err)
		s.update(func(b *status) {
			s.cancel = nil
			b.end(job.err)
		})
		close(job.done)
	}
	return job, nil
}

// Stop ends the running job in good order: the spring is unloaded, and recorded as aborted.
// A jog, a release or a check only stops, and leaves any load on.
func (s *Station) Stop() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.cancel != nil {
		s.cancel()
	}
}

// Halt brakes at the next sample and latches a fault. Any load stays where it is.
func (s *Station) Halt() {
	if b := s.bench.Load(); b != nil {
		b.Halt()
	}
	s.Stop()
}
