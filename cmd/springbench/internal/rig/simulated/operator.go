package simulated

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/config/simulation"
	"github.com/springbench/springbench/drivers/hardware"
	"github.com/springbench/springbench/drivers/sim"
	"github.com/springbench/springbench/standards/message"
)

// operator does to the simulated machine what a person would do to a real one.
type operator struct{ simulation *simulation.Simulation }

func (o operator) Empty() { o.simulation.TakeOut() }

func (o operator) Load(ctx context.Context, serial string, wear json.RawMessage) error {
	o.simulation.TakeOut()
	if err := o.setWear(serial, wear); err != nil {
		return err
	}
	return o.simulation.Load(ctx, serial)
}

func (o operator) setWear(serial string, stored json.RawMessage) error {
	var wear sim.Wear
	if len(stored) > 0 {
		if err := json.Unmarshal(stored, &wear); err != nil {
			return message.Errorf("simulated.wear",
				"the stored wear of spring {serial:q} cannot be read: {cause}", serial, err)
		}
	}
	o.simulation.SetWear(serial, wear)
	return nil
}

func (o operator) Wear(serial string) json.RawMessage {
	wear, _ := json.Marshal(o.simulation.Wear(serial)) // It is plain data.
	return wear
}

func (o operator) FitRigid(direction bench.Direction, heightMM float64) error {
	if direction == bench.Pull {
		return o.simulation.Machine.FitLink(heightMM)
	}
	return o.simulation.Machine.FitBlock(heightMM)
}

func (o operator) FitGauge(direction bench.Direction) (*hardware.Rig, error) {
	if o.simulation.Hardware == nil {
		return nil, batches.Refuse(message.Errorf("simulated.gauge",
			"the reference gauge is a serial device: simulate it with --sim=wire"))
	}
	_, err := o.simulation.FitGauge(direction)
	return o.simulation.Hardware, err
}

func (o operator) Apply(ctx context.Context, forceN float64) (float64, error) {
	return o.simulation.Weights().Apply(ctx, forceN)
}

func (o operator) Place(ctx context.Context, heightMM float64) error {
	return o.simulation.Blocks().Place(ctx, heightMM)
}

func (o operator) CalibrateForce(ctx context.Context) error {
	_, err := o.simulation.Bench.CalibrateForce(ctx, o.simulation.ForceSchedule(bench.Press), o.simulation.Weights())
	return err
}

func (o operator) Calibrate(ctx context.Context) error { return o.simulation.Calibrate(ctx) }

// PlayOperator does a simulated batch's next task away from the rig, and lets a fixture's hours pass at once.
// It reports whether there was a task that it can do. It needs no rig.
func PlayOperator(service *batches.Service, who, name string) (bool, error) {
	order, err := service.Store().Order(name)
	if err != nil {
		return false, batches.RefuseMissing(err)
	}
	if !order.Simulated {
		return false, batches.Refuse(message.Errorf("simulated.real_batch",
			"batch {batch:q} is real, so its work must really be done", name))
	}
	status, err := service.Status(name)
	if err != nil {
		return false, err
	}
	tasks := status.Due()
	at := slices.IndexFunc(tasks, func(t acceptance.Task) bool {
		return t.Action != acceptance.Test && t.Action != acceptance.Enter
	})
	if at < 0 {
		return false, nil
	}
	o, err := operatorFor(service.Store(), order, tasks[at].Serials)
	if err != nil {
		return false, err
	}
	entry, _ := o.simulation.Operate(tasks[at:at+1], service.Now())
	wear := store.Wear{}
	for _, serial := range tasks[at].Serials {
		wear[serial] = o.Wear(serial)
	}
	_, err = service.Commit(who, name, []acceptance.Entry{entry}, wear)
	return true, err
}

// operatorFor restores some springs of a stored batch, with their wear, and gives a simulated operator for them.
func operatorFor(db *store.Store, order acceptance.Order, serials []string) (operator, error) {
	var setup Setup
	stored, err := db.Setup(order.Name)
	if err == nil {
		err = json.Unmarshal(stored, &setup)
	}
	if err != nil {
		return operator{}, err
	}
	built, err := simulation.New(simulation.Options{Plan: order.Plan, Scenario: setup.Scenario, Serials: order.Serials})
	if err != nil {
		return operator{}, err
	}
	o := operator{built}
	for _, serial := range serials {
		wear, err := db.Wear(order.Name, serial)
		if err == nil {
			err = o.setWear(serial, wear)
		}
		if err != nil {
			return operator{}, err
		}
	}
	return o, nil
}
