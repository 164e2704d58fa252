// Package rig is what a station needs of the machine that it owns.
//
// Package physical implements it with real devices, and package simulated with the simulator. The command line
// chooses one of the two, and nothing below it asks which.
package rig

import (
	"context"
	"encoding/json"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/hardware"
	"github.com/springbench/springbench/standards/message"
)

// Rig is a machine that can be connected to. Traits, NewBatch and Describe may be called from any goroutine;
// the rest belongs to the station's control goroutine.
type Rig interface {
	Traits() Traits
	// NewBatch fills in the parts of an order that depend on the rig, such as where holds are done and whether the
	// batch is simulated.
	NewBatch(order acceptance.Order) (Batch, error)
	// Describe gives the settings of the machine that would test a batch. With a nil batch it describes the machine
	// used for other work, such as calibration.
	Describe(batch *Batch) (Description, error)

	// Connect opens the devices for a batch, or with nil for other work. Nothing moves.
	// It may return the connection that is open already, if that one serves.
	Connect(batch *Batch) (*Connection, error)
	// Reconnect opens the devices afresh after a fault. Whatever is between the platens stays there.
	Reconnect() (*Connection, error)
	// Disconnect closes the devices, if they are open, and leaves the axis braked and holding.
	Disconnect() error
	// Hardware gives the devices unopened, so that each can be checked by itself.
	Hardware() (*hardware.Rig, error)

	// SetPace says how fast the rig's time should pass from now on.
	SetPace(pace Pace)
	// WorkUnattended does a batch's next task away from the rig, such as clamping, in a simulation that no person
	// attends. It reports whether it did a task.
	WorkUnattended(service *batches.Service, who, batch string) (bool, error)
}

// Traits are the facts about a rig that do not change while it is owned.
type Traits struct {
	// Simulated marks every record and calibration that is made on the rig.
	Simulated bool
	// Port is the motion controller's serial port, which only one process may use. It may be empty.
	Port string
	// Attended says that a person answers the prompts, and that time goes on between jobs.
	Attended bool
	// Speed is the rig's time as a multiple of real time; zero is as fast as possible.
	Speed float64
	// CalibratesItself says that the rig needs no stored calibration: see [Connection.SelfCalibration].
	CalibratesItself bool
	// References is nil unless weights and gauge blocks of any size come with the rig.
	References *References
}

// References are the weights and gauge blocks that come with a rig. Their uncertainties are expanded.
type References struct {
	Name           string
	UncertaintyPct float64
	UncertaintyMM  float64
}

// Pace is how fast a rig's time passes. A physical rig has only one.
type Pace int

// The paces.
const (
	// Working is the speed that the traits give.
	Working Pace = iota
	// RealTime is for waiting on a person or on the disk.
	RealTime
	// Instant is for work that nobody needs to watch.
	Instant
)

// Batch is an order together with the setup that the rig needs in order to resume the batch later.
type Batch struct {
	Order acceptance.Order
	Setup json.RawMessage
}

// Description is a machine's settings, and a line that sums them up for people.
type Description struct {
	Config  config.Rig
	Summary message.Message
}

// Connection is an open rig.
type Connection struct {
	Description
	Bench   *bench.Bench
	Devices drivers.Set
	Hands   Hands
	// SelfCalibration is nil unless the rig calibrates itself.
	SelfCalibration SelfCalibration
}

// Hands carry out what a prompt has asked for, such as putting a spring in. Only a simulated rig needs this: on a
// physical rig the operator has already done it.
type Hands interface {
	// Empty takes everything out of the rig.
	Empty()
	// Load puts a spring in, with the wear that Wear last gave for it.
	Load(ctx context.Context, serial string, wear json.RawMessage) error
	// Wear is what must be stored of a spring to bring it back as it is now. It is nil for a real spring.
	Wear(serial string) json.RawMessage
	// FitRigid puts in the block, or for tension the link, on which the frame is calibrated.
	FitRigid(direction bench.Direction, heightMM float64) error
	// FitGauge fits the reference gauge, and gives the hardware through which it is read.
	FitGauge(direction bench.Direction) (*hardware.Rig, error)
	bench.ForceReference
	bench.BlockHandler
}

// SelfCalibration runs the bench's own procedures against the rig's own references.
type SelfCalibration interface {
	// CalibrateForce moves nothing.
	CalibrateForce(ctx context.Context) error
	// Calibrate does force, length and frame, and leaves the bench with its datum.
	Calibrate(ctx context.Context) error
}

// CodeDevice is the fault of a device that cannot be opened.
const CodeDevice bench.Code = "device"

// DeviceFault is the error of a device that cannot be opened.
func DeviceFault(err error) error { return bench.NewFault(CodeDevice, err) }
