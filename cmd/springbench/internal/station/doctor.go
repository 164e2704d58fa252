package station

import (
	"context"
	"errors"
	"slices"

	"github.com/springbench/springbench/cmd/springbench/internal/station/doctor"
)

// Doctor checks one device, or all. Once the job has ended, the findings are filled in, and the rig is closed until
// the next job.
func (s *Station) Doctor(who string, only doctor.Device) (*Job, *[]doctor.Finding, error) {
	machine, err := s.options.Rig.Describe(nil)
	if err != nil {
		return nil, nil, err
	}
	findings := new([]doctor.Finding)
	// While a fault is latched nothing moves, but its cause can still be looked for.
	allowed := evenIfLatched
	if slices.Contains([]doctor.Device{"", doctor.Stepper, doctor.Encoder, doctor.Touch}, only) {
		allowed = s.refuseLatched
	}
	job, err := s.startIf(allowed, who, Checking, "", func(ctx context.Context) error {
		if err := errors.Join(s.closeRig(), s.store.Log(who, "doctor", string(only))); err != nil {
			return err
		}
		devices, err := s.options.Rig.Hardware()
		if err != nil {
			return err
		}
		// The doctor runs without a bench, so there are no samples to show that the control goroutine is alive. Its own
		// waits all have deadlines.
		s.watchdogSuspended.Store(true)
		defer s.watchdogSuspended.Store(false)
		*findings = doctor.Check(ctx, devices, machine.Config, only)
		return ctx.Err()
	})
	return job, findings, err
}
