// Package physical is the rig with real devices.
package physical

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/rig"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/drivers/hardware"
)

// Rig implements [rig.Rig].
type Rig struct {
	config config.Rig
	// These two are set while the rig is connected.
	hardware   *hardware.Rig
	connection *rig.Connection
}

// New opens nothing yet.
func New(file config.Rig) *Rig { return &Rig{config: file} }

// Traits implements [rig.Rig].
func (r *Rig) Traits() rig.Traits {
	return rig.Traits{Port: r.config.Wiring.Motion.Port, Attended: true, Speed: 1}
}

// NewBatch makes fixtures the default place for holds, since no laboratory ties its rig up for twelve hours a spring.
func (r *Rig) NewBatch(order acceptance.Order) (rig.Batch, error) {
	order.Simulated, order.HoldsAt = false, cmp.Or(order.HoldsAt, acceptance.InFixture)
	return rig.Batch{Order: order}, nil
}

// Describe gives the rig file, whatever the batch.
func (r *Rig) Describe(*rig.Batch) (rig.Description, error) { return r.description(), nil }

func (r *Rig) description() rig.Description {
	return rig.Description{Config: r.config, Summary: r.config.Message()}
}

// Connect reuses one connection for all work, so that the datum has to be found only once.
func (r *Rig) Connect(*rig.Batch) (*rig.Connection, error) {
	if r.connection != nil {
		return r.connection, nil
	}
	opened := hardware.Real(r.config.Wiring)
	connection := &rig.Connection{Description: r.description(), Hands: operator{opened}}
	var err error
	if connection.Devices, err = opened.Open(); err == nil {
		connection.Bench, err = bench.New(connection.Devices, r.config.Bench())
	}
	if err != nil {
		return nil, rig.DeviceFault(errors.Join(err, opened.Close()))
	}
	r.hardware, r.connection = opened, connection
	return connection, nil
}

// Reconnect implements [rig.Rig].
func (r *Rig) Reconnect() (*rig.Connection, error) {
	if err := r.Disconnect(); err != nil {
		return nil, err
	}
	return r.Connect(nil)
}

// Disconnect implements [rig.Rig].
func (r *Rig) Disconnect() error {
	if r.connection == nil {
		return nil
	}
	err := r.hardware.Close()
	if r.connection.Bench.Fault() != nil {
		// The error is dropped, because on closing the drivers only repeat the fault that is already known.
		err = nil
	}
	r.hardware, r.connection = nil, nil
	return err
}

// Hardware implements [rig.Rig].
func (r *Rig) Hardware() (*hardware.Rig, error) { return hardware.Real(r.config.Wiring), nil }

// SetPace does nothing: real time has one pace.
func (*Rig) SetPace(rig.Pace) {}

// WorkUnattended does nothing: real work must really be done.
func (*Rig) WorkUnattended(*batches.Service, string, string) (bool, error) { return false, nil }

// operator stands for the person at the rig. Its methods have nothing to do, because the person does what a prompt asks
// before answering it.
type operator struct{ hardware *hardware.Rig }

func (operator) Empty()                                                   {}
func (operator) Load(context.Context, string, json.RawMessage) error      { return nil }
func (operator) Wear(string) json.RawMessage                              { return nil }
func (operator) FitRigid(bench.Direction, float64) error                  { return nil }
func (operator) Place(context.Context, float64) error                     { return nil }
func (operator) Apply(_ context.Context, forceN float64) (float64, error) { return forceN, nil }
func (o operator) FitGauge(bench.Direction) (*hardware.Rig, error)        { return o.hardware, nil }
