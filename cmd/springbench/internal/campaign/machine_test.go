package campaign

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"strconv"
	"time"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/rig"
	"github.com/springbench/springbench/config/simulation"
	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/hardware"
)

// machine is the laboratory's rig. The product's own simulated rig is built anew by every process, with the springs
// as they were last stored. This one outlasts the processes as a physical rig does: after a power cut the load is
// still on, and a spring that broke is still broken.
type machine struct {
	*simulation.Simulation

	// onLoad is told of each spring that is put in.
	onLoad func(serial string)

	connection  *rig.Connection
	calibration *bench.Calibration
	hasDatum    bool
	// powerCut says that the power has gone, which no operator mends in the middle of a job.
	powerCut bool
	// snapshots counts the times that the station has asked for something to store with a checkpoint or a result.
	snapshots int
	// snapshotOf is the spring that the last one was for.
	snapshotOf string
}

func (m *machine) Traits() rig.Traits {
	return rig.Traits{Simulated: true, CalibratesItself: true, References: &rig.References{Name: "references"}}
}

func (m *machine) NewBatch(order acceptance.Order) (rig.Batch, error) {
	order.Simulated = true
	return rig.Batch{Order: order}, nil
}

func (m *machine) Describe(*rig.Batch) (rig.Description, error) {
	return rig.Description{Config: m.Rig}, nil
}

func (m *machine) Connect(*rig.Batch) (*rig.Connection, error) {
	if m.connection != nil {
		return m.connection, nil
	}
	return m.Reconnect()
}

// Reconnect comes after the operator has removed the cause of any fault.
func (m *machine) Reconnect() (*rig.Connection, error) {
	m.Machine.Mend()
	m.powerCut = false
	if m.Simulation.Hardware == nil {
		// A driver starts its converter at the fast rate.
		if err := m.Machine.Devices().Force.SetRate(drivers.Fast); err != nil {
			return nil, err
		}
	}
	if err := m.Open(); err != nil {
		return nil, rig.DeviceFault(err)
	}
	m.hasDatum = false
	m.connection = &rig.Connection{
		Description: rig.Description{Config: m.Rig},
		Bench:       m.Bench, Devices: m.Devices, Hands: hands{machine: m}, SelfCalibration: m,
	}
	return m.connection, nil
}

func (m *machine) Disconnect() error {
	m.connection = nil
	return nil
}

func (m *machine) Hardware() (*hardware.Rig, error) { return nil, errors.ErrUnsupported }

func (*machine) SetPace(rig.Pace) {}

func (*machine) WorkUnattended(*batches.Service, string, string) (bool, error) { return false, nil }

// hands are the operator's. The embedded interface is nil, and stands for what a batch does not need of them.
type hands struct {
	rig.Hands
	machine *machine
}

func (h hands) Load(ctx context.Context, serial string, _ json.RawMessage) error {
	defer h.machine.onLoad(serial)
	return h.machine.Load(ctx, serial)
}

// Wear gives a number in place of the wear, which stays with the spring. It shows how far the store has got.
func (h hands) Wear(serial string) json.RawMessage {
	m := h.machine
	m.snapshots, m.snapshotOf = m.snapshots+1, serial
	return json.RawMessage(strconv.Itoa(m.snapshots))
}

func (*machine) CalibrateForce(context.Context) error { return errors.ErrUnsupported }

// Calibrate does so in full only once. After that a new connection needs no more than its datum.
func (m *machine) Calibrate(ctx context.Context) (err error) {
	switch {
	case m.hasDatum:
	case m.calibration == nil:
		err = m.Simulation.Calibrate(ctx)
		m.calibration = new(m.Bench.Instrument().Calibration)
	default:
		err = m.findDatum(ctx)
		if err == nil && m.Machine.Truth().Faulted && !m.powerCut {
			// No rig can tell an obstruction from its gauge, so it is the operator who sees it and starts again.
			m.Machine.Mend()
			err = m.findDatum(ctx)
		}
	}
	m.hasDatum = err == nil
	return err
}

func (m *machine) findDatum(ctx context.Context) error {
	m.TakeOut()
	defer m.Machine.Empty()
	m.Bench.Use(*m.calibration)
	if frame := m.calibration.Frame; frame.Direction == bench.Pull {
		err := m.Bench.Jog(ctx, frame.GaugeMM-1-m.Machine.Truth().HeightMM, m.Rig.Cell.CapacityN/50)
		if err == nil {
			err = m.Machine.FitLink(frame.GaugeMM)
		}
		if err != nil {
			return err
		}
	}
	return m.Bench.FindDatum(ctx)
}

// released reports whether no more load is left than a cell with an old zero may overlook.
func (m *machine) released() bool {
	return math.Abs(m.Machine.Truth().ForceN) < 0.01*m.Rig.Cell.CapacityN
}

// stand lets time pass with nobody at the controls. A bench that has no fault goes on sampling, as a station's does.
func (m *machine) stand(d time.Duration) {
	end := m.Machine.Now() + d
	for m.Machine.Now() < end && m.Bench.Fault() == nil {
		_ = m.Bench.Idle(context.Background()) // A fault stays latched for the next job.
	}
	if m.Simulation.Hardware != nil {
		m.Simulation.Hardware.Sleep(max(end-m.Machine.Now(), 0))
	}
	for m.Machine.Now() < end {
		_, _ = m.Devices.Force.Next() // Only the passing of time matters.
	}
}
