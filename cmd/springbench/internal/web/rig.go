package web

import (
	"context"
	"errors"

	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/drivers/sim"
)

func (s *Server) stop(c *call) error {
	s.station.Stop()
	s.log(c.who.Name, "stop", s.station.State().Batch)
	return c.done(nil)
}

func (s *Server) halt(c *call) error {
	s.station.Halt()
	s.log(c.who.Name, "halt", s.station.State().Batch)
	return c.done(nil)
}

// started answers as soon as the station has taken a job. The caller follows the job in the station's state.
func (c *call) started(_ *station.Job, err error) error { return c.done(err) }

type batchName struct {
	Batch string `json:"batch"`
}

func (s *Server) run(c *call, body batchName) error {
	return c.started(s.station.Run(c.who.Name, body.Batch))
}

type answer struct {
	Prompt int64    `json:"prompt"`
	ForceN *float64 `json:"force_n"`
}

func (s *Server) answer(c *call, body answer) error {
	return c.done(s.station.Answer(body.Prompt, body.ForceN))
}

func (s *Server) recover(c *call) error { return c.started(s.station.Recover(c.who.Name)) }

type jog struct {
	DistanceMM float64 `json:"distance_mm"`
}

func (s *Server) jog(c *call, body jog) error {
	return c.started(s.station.Jog(c.who.Name, body.DistanceMM, 0))
}

func (s *Server) doctor(c *call) error {
	job, findings, err := s.station.Doctor(c.who.Name, "")
	if err != nil {
		return err
	}
	if err = job.Wait(); err == nil || errors.Is(err, context.Canceled) {
		// The doctor leaves the rig closed. A refusal means that another job has opened it.
		if connecting, refusal := s.station.Connect(); refusal == nil {
			// The answer waits, so that the caller's next job finds the rig free. The state tells of any failure.
			_ = connecting.Wait()
		}
	}
	return reply(c, listed(*findings), err)
}

func (s *Server) calibrate(c *call, request station.CalibrationRequest) error {
	job, _, err := s.station.Calibrate(c.who.Name, request)
	return c.started(job, err)
}

func (s *Server) calibrations(c *call) error {
	_, limit, err := c.paging()
	if err != nil {
		return err
	}
	calibrations, err := s.store.Calibrations(limit)
	return reply(c, listed(calibrations), err)
}

type strike struct {
	Kind sim.FaultKind `json:"kind"`
}

func (s *Server) strike(c *call, body strike) error {
	if s.options.Simulator == nil {
		return refuse("web.not_simulated", "faults can be injected only into a simulated rig")
	}
	err := s.options.Simulator.Strike(body.Kind)
	if err == nil {
		s.log(c.who.Name, "inject fault", string(body.Kind))
	}
	return c.done(err)
}
