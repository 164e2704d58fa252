package station

import (
	"context"
	"errors"

	"github.com/springbench/springbench/cmd/springbench/internal/station/doctor"
	"github.com/springbench/springbench/config/simulation"
	"github.com/springbench/springbench/drivers/hardware"
)

// Doctor checks one device, or all. Once the job has ended, the findings are filled in, and the rig is closed until the next job.
// A simulated rig is checked at the wire, since that is where its devices are.
func (s *Station) Doctor(who string, only doctor.Device) (*Job, *[]doctor.Finding, error) {
	rig, err := s.RigConfig()
	if err != nil {
		return nil, nil, err
	}
	findings := new([]doctor.Finding)
	job, err := s.start(who, Checking, "", func(ctx context.Context) error {
		if err := errors.Join(s.closeRig(), s.store.Log(who, "doctor", string(only))); err != nil {
			return err
		}
		devices := hardware.Real(rig.Wiring)
		if s.Simulated() {
			options, err := s.spareSimulation()
			if err != nil {
				return err
			}
			options.Wire = true
			simulated, err := simulation.New(options)
			if err != nil {
				return Refusal{err}
			}
			devices = simulated.Hardware
		}
		// The doctor's own waits are bounded, and it has no bench whose samples would show that it lives.
		s.excused.Store(true)
		defer s.excused.Store(false)
		*findings = doctor.Check(ctx, devices, rig, only)
		return ctx.Err()
	})
	return job, findings, err
}
