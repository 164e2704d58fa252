// Package simulated is the rig on the simulator.
package simulated

import (
	"encoding/json"
	"slices"
	"strconv"
	"time"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/rig"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/config/simulation"
	"github.com/springbench/springbench/drivers/hardware"
	"github.com/springbench/springbench/drivers/sim"
	"github.com/springbench/springbench/standards/message"
)

// Setup is what a simulated batch stores, so that it meets the same springs when it goes on.
type Setup struct {
	Scenario config.Scenario `json:"scenario"`
	Wire     bool            `json:"wire,omitempty"`
}

// Options say how a rig is simulated.
type Options struct {
	Setup
	// File is nil for a built-in rig that is sized to each batch's spring.
	File *config.Rig
	// ScenarioGiven says that the scenario was asked for, and so also replaces that of a resumed batch.
	ScenarioGiven bool
	// Speed is a multiple of real time; zero is as fast as possible.
	Speed float64
	// Attended leaves the loading of springs and the work away from the rig to a person.
	Attended bool
	// StoredCalibration makes the rig use calibrations made earlier, as a physical one must.
	StoredCalibration bool
	// OnSample, if set, is called from the control loop as the machine's time passes.
	OnSample func(machine *sim.Rig)
}

// Rig implements [rig.Rig].
type Rig struct {
	options Options
	strikes chan sim.FaultKind
	pacer   pacer
	// simulation is nil unless the rig is connected.
	simulation *simulation.Simulation
	// faultedBatch names the batch in which the scenario's faults have already been injected.
	faultedBatch string
}

// New builds no machine yet.
func New(options Options) *Rig { return &Rig{options: options, strikes: make(chan sim.FaultKind, 1)} }

// Traits implements [rig.Rig].
func (r *Rig) Traits() rig.Traits {
	return rig.Traits{
		Simulated: true, Attended: r.options.Attended, Speed: r.options.Speed,
		CalibratesItself: !r.options.StoredCalibration,
		References: &rig.References{
			Name: "simulated references", UncertaintyPct: 200 * bench.UsualReferenceShare, UncertaintyMM: 0.0004,
		},
	}
}

// NewBatch lets the scenario's seed decide the batch's random samples too, so that the whole run can be repeated.
func (r *Rig) NewBatch(order acceptance.Order) (rig.Batch, error) {
	order.Simulated, order.Seed = true, strconv.Itoa(simulation.DefaultSeed)
	if seed := r.options.Scenario.Seed; seed != nil {
		order.Seed = strconv.FormatUint(*seed, 10)
	}
	setup, err := json.Marshal(r.options.Setup)
	return rig.Batch{Order: order, Setup: setup}, err
}

// Describe implements [rig.Rig].
func (r *Rig) Describe(batch *rig.Batch) (rig.Description, error) {
	options, err := r.simulationFor(batch)
	if err != nil {
		return rig.Description{}, err
	}
	if batch == nil {
		return r.describe(*options.Rig), nil
	}
	built, err := simulation.New(options)
	if err != nil {
		return rig.Description{}, batches.Refuse(err)
	}
	return r.describe(built.Rig), nil
}

func (r *Rig) describe(built config.Rig) rig.Description {
	if r.options.File == nil {
		summary := message.New("rig.built_in", "built-in: {rig}", built.Message())
		return rig.Description{Config: built, Summary: summary}
	}
	return rig.Description{Config: built, Summary: built.Message()}
}

// simulationFor gives the options that bring a batch's springs back, or with nil those for work without a batch.
func (r *Rig) simulationFor(batch *rig.Batch) (simulation.Options, error) {
	if batch == nil {
		return r.spareSimulation()
	}
	var stored Setup
	err := json.Unmarshal(batch.Setup, &stored)
	options := simulation.Options{
		Plan: batch.Order.Plan, Serials: batch.Order.Serials, Rig: r.options.File,
		Scenario: stored.Scenario, Wire: stored.Wire || r.options.Wire,
	}
	if r.options.ScenarioGiven {
		options.Scenario = r.options.Scenario
	}
	if err == nil && options.Rig == nil && r.options.StoredCalibration {
		options.Rig, err = referenceRig()
	}
	return options, err
}

// spareSimulation is the rig file's machine, or else the reference rig, with nothing in it.
func (r *Rig) spareSimulation() (simulation.Options, error) {
	options := simulation.Options{Rig: r.options.File, Scenario: r.options.Scenario, Wire: r.options.Wire}
	options.Scenario.Springs, options.Scenario.Faults = nil, nil
	text, err := config.Example("plan")
	if err == nil {
		options.Plan, err = config.ParsePlan("plan", text, config.Choices{})
	}
	if err == nil && options.Rig == nil {
		options.Rig, err = referenceRig()
		if !r.options.StoredCalibration {
			// The scenario's capacity is meant for the built-in rig that is sized to a batch. In this rig it would give
			// the wrong load cell.
			options.Scenario.LoadCell.CapacityN = nil
		}
	}
	return options, err
}

func referenceRig() (*config.Rig, error) {
	text, err := config.Example("rig")
	if err != nil {
		return nil, err
	}
	file, err := config.ParseRig("rig", text)
	file.Wiring.Gauge = &hardware.Serial{Port: "gauge", Baud: 115_200}
	return &file, err
}

// Connect always builds a new machine, since the last one was sized to the last batch's spring.
func (r *Rig) Connect(batch *rig.Batch) (*rig.Connection, error) {
	options, err := r.simulationFor(batch)
	if err == nil {
		err = r.Disconnect()
	}
	if err != nil {
		return nil, err
	}
	if batch != nil {
		// A scenario's faults happen only once. Otherwise a batch that is resumed after a fault could never finish.
		if r.faultedBatch == batch.Order.Name {
			options.Scenario.Faults = nil
		}
		r.faultedBatch = batch.Order.Name
	}
	var machine *sim.Rig
	options.Pace = func(elapsed time.Duration) {
		if len(r.strikes) > 0 {
			machine.Strike(<-r.strikes)
		}
		if r.options.OnSample != nil {
			r.options.OnSample(machine)
		}
		r.pacer.pace(elapsed)
	}
	built, err := simulation.New(options)
	if err != nil {
		return nil, batches.Refuse(err)
	}
	machine = built.Machine
	return r.open(built)
}

func (r *Rig) open(built *simulation.Simulation) (*rig.Connection, error) {
	r.SetPace(rig.Instant)
	defer r.SetPace(rig.Working)
	if err := built.Open(); err != nil {
		return nil, rig.DeviceFault(err)
	}
	r.simulation = built
	connection := &rig.Connection{
		Description: r.describe(built.Rig), Bench: built.Bench, Devices: built.Devices, Hands: operator{built},
	}
	if !r.options.StoredCalibration {
		connection.SelfCalibration = operator{built}
	}
	return connection, nil
}

// Reconnect mends the machine, as the operator would have, and keeps the force calibration that it has made.
func (r *Rig) Reconnect() (*rig.Connection, error) {
	if r.simulation == nil {
		return r.Connect(nil)
	}
	force := r.simulation.Bench.Instrument().Force
	r.simulation.Machine.Mend()
	connection, err := r.open(r.simulation)
	if err == nil {
		connection.Bench.Use(bench.Calibration{Force: force})
	}
	return connection, err
}

// Disconnect implements [rig.Rig].
func (r *Rig) Disconnect() error {
	built := r.simulation
	if r.simulation = nil; built == nil {
		return nil
	}
	if err := built.Close(); built.Bench.Fault() == nil {
		return err
	}
	// The error is dropped, because on closing the drivers only repeat the fault that is already known.
	return nil
}

// Hardware gives the real drivers on their emulators, since only there does a simulated rig have devices.
func (r *Rig) Hardware() (*hardware.Rig, error) {
	options, err := r.spareSimulation()
	if err != nil {
		return nil, err
	}
	options.Wire = true
	built, err := simulation.New(options)
	if err != nil {
		return nil, batches.Refuse(err)
	}
	return built.Hardware, nil
}

// SetPace implements [rig.Rig].
func (r *Rig) SetPace(pace rig.Pace) {
	switch pace {
	case rig.Working:
		r.pacer.set(r.options.Speed)
	case rig.RealTime:
		r.pacer.set(1)
	case rig.Instant:
		r.pacer.set(0)
	}
}

// WorkUnattended implements [rig.Rig].
func (r *Rig) WorkUnattended(service *batches.Service, who, batch string) (bool, error) {
	if r.options.Attended {
		return false, nil
	}
	return PlayOperator(service, who, batch)
}

// Serials are the springs that the scenario lists, if it lists any.
func (r *Rig) Serials() []string { return r.options.Scenario.Serials() }

// Strike makes a fault happen at the next sample, for training. Any goroutine may call it.
func (r *Rig) Strike(kind sim.FaultKind) error {
	if !slices.Contains(sim.FaultKinds(), kind) {
		return batches.Refuse(message.Errorf("simulated.unknown_fault",
			"the fault {kind:q} is unknown", kind))
	}
	select {
	case r.strikes <- kind:
		return nil
	default:
		return batches.Refuse(message.Errorf("simulated.fault_pending",
			"the last fault has not struck yet"))
	}
}

// Truth gives the true state of the simulated machine, if one is connected. Only the control goroutine may call it: see
// the station's BetweenJobs.
func (r *Rig) Truth() (sim.Truth, bool) {
	if r.simulation == nil {
		return sim.Truth{}, false
	}
	return r.simulation.Machine.Truth(), true
}
