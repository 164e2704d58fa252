// Package simulation puts a bench on the simulator, as a rig and a scenario describe it.
//
// It builds both sides and plays the operator between them. The bench gets only
// the devices and the builder's figures, and calibrates itself like a real one.
package simulation

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/hardware"
	"github.com/springbench/springbench/drivers/sim"
	"github.com/springbench/springbench/standards/message"
)

// DefaultSeed is used when a scenario gives none, so that every run can be repeated.
const DefaultSeed = 1

// Options describe a simulation.
type Options struct {
	Plan     acceptance.Plan
	Scenario config.Scenario
	// Rig is nil for the built-in one, sized to the plan's spring.
	Rig *config.Rig
	// Wire runs the real drivers against byte-level emulators.
	Wire bool
	// Serials are the batch's springs. By default they are the scenario's, or else one spring, "1".
	Serials []string
	// Pace, if set, is told the virtual time as it passes, and may sleep to slow it down.
	Pace func(elapsed time.Duration)
}

// Simulation is a simulated rig with its bench and its springs.
type Simulation struct {
	// Rig is the rig that was built.
	Rig config.Rig
	// Machine is the simulated machine, with its true state. Tests compare the bench's results with it.
	Machine *sim.Rig
	// Hardware opens the real drivers on their emulators; nil unless Options.Wire is set.
	Hardware *hardware.Rig
	// Bench and Devices are set by Open.
	Bench   *bench.Bench
	Devices drivers.Set

	options Options
	seed    uint64
	random  *rand.Rand
	// referenceError is the relative error of the laboratory's weights.
	referenceError float64
	places         map[string]int
	wear           map[string]sim.Wear
	loaded         string
}

// New checks the scenario against the plan, and builds the machine. Nothing moves.
func New(options Options) (*Simulation, error) {
	s := &Simulation{options: options, seed: DefaultSeed, wear: map[string]sim.Wear{}, places: map[string]int{}}
	if options.Scenario.Seed != nil {
		s.seed = *options.Scenario.Seed
	}
	s.random = rand.New(rand.NewPCG(^s.seed, 0))
	s.referenceError = bench.UsualReferenceShare * s.random.NormFloat64()
	if s.options.Serials == nil {
		if s.options.Serials = options.Scenario.Serials(); s.options.Serials == nil {
			s.options.Serials = []string{"1"}
		}
	}
	for i, serial := range s.options.Serials {
		s.places[serial] = i
	}
	if err := s.checkScenario(); err != nil {
		return nil, err
	}
	s.Rig = config.BuiltInRig(options.Plan.Spring(), options.Scenario)
	if options.Rig != nil {
		s.Rig = *options.Rig
	}
	s.Machine = sim.New(s.machineConfig())
	if options.Wire {
		s.Hardware = hardware.Emulated(s.Rig.Wiring, s.Machine, s.seed)
	}
	return s, nil
}

func (s *Simulation) checkScenario() error {
	scenario := s.options.Scenario
	if len(scenario.Springs) > 0 && len(s.options.Serials) > len(scenario.Springs) {
		return message.Errorf("scenario.too_few_springs",
			"the batch has {size} springs and the scenario lists {listed}: add [[spring]] tables, "+
				"or leave the count to the scenario",
			len(s.options.Serials), len(scenario.Springs))
	}
	pulled := s.options.Plan.Spring().Direction == bench.Pull
	for i, spring := range scenario.Springs {
		if len(spring.Curve) > 1 && (spring.Curve[1][0] > spring.Curve[0][0]) != pulled {
			return message.Errorf("scenario.wrong_direction",
				"spring {number} of the scenario is not for {direction}: "+
					"heights fall along a compression spring's curve, and rise along an extension spring's",
				i+1, s.options.Plan.Spring().Direction)
		}
	}
	for _, fault := range scenario.Faults {
		if _, known := s.places[fault.Spring]; fault.Spring != "" && !known {
			return message.Errorf("scenario.unknown_spring",
				"the scenario's {fault} fault is for spring {serial:q}, which the batch does not have: "+
					"give one of its serials, such as {example:q}",
				fault.Kind, fault.Spring, s.options.Serials[0])
		}
	}
	return nil
}

// Open connects a new, uncalibrated bench to the machine, in place of any earlier one.
func (s *Simulation) Open() error {
	var err error
	if s.Hardware != nil {
		// The error is dropped, because on closing the drivers only repeat the fault that is already known.
		_ = s.Hardware.Close()
		s.Devices, err = s.Hardware.Open()
	} else {
		s.Devices = s.Machine.Devices()
		if s.Rig.Wiring.Oven == nil {
			s.Devices.Oven = nil
		}
		if s.Rig.Wiring.Thermometer == nil {
			s.Devices.Thermometer = nil
		}
	}
	if err == nil {
		s.Bench, err = bench.New(s.Devices, s.Rig.Bench())
	}
	return err
}

// Start is Open and Calibrate.
func (s *Simulation) Start(ctx context.Context) error {
	if err := s.Open(); err != nil {
		return err
	}
	return s.Calibrate(ctx)
}

// Calibrate runs the real procedures on the open bench: force, length, and then the frame.
func (s *Simulation) Calibrate(ctx context.Context) error {
	b, direction := s.Bench, s.options.Plan.Spring().Direction
	if s.Rig.Home {
		if err := b.Home(ctx); err != nil {
			return err
		}
	}
	if _, err := b.CalibrateForce(ctx, s.ForceSchedule(direction), s.Weights()); err != nil {
		return err
	}
	schedule := s.LengthSchedule()
	if _, err := b.CalibrateLength(ctx, schedule, s.Blocks()); err != nil {
		return err
	}
	gaugeMM, err := s.FitGauge(direction)
	if err == nil {
		_, err = b.CalibrateFrame(ctx, direction, gaugeMM)
	}
	s.Machine.Empty()
	return err
}

// Close lets go of the emulated devices, and reports any misuse of them.
func (s *Simulation) Close() error {
	if s.Hardware == nil {
		return nil
	}
	return s.Hardware.Close()
}

// Run is the short way to test a plan: it starts the bench if need be, and takes
// a batch of the simulation's springs as far as the simulated operator can.
func (s *Simulation) Run(ctx context.Context) ([]*acceptance.SpringRecord, *acceptance.BatchRecord, error) {
	batch, err := acceptance.NewBatch(acceptance.Order{
		Name: "simulated", Plan: s.options.Plan, Serials: s.options.Serials, Seed: fmt.Sprint(s.seed), Simulated: true,
	})
	if err != nil {
		return nil, nil, err
	}
	if s.Bench == nil {
		if err = batch.Plan().Capable(s.Rig.Planned(batch.Plan().Spring().Direction)); err == nil {
			err = s.Start(ctx)
		}
	}
	var records []*acceptance.SpringRecord
	apply := func(entry acceptance.Entry) error {
		issued, err := batch.Apply(entry)
		records = append(records, issued...)
		return err
	}
	runner := acceptance.Runner{
		Bench: s.Bench, Plan: batch.Plan(), Next: batch.NextTest, Load: s.Load,
		Record: func(tested acceptance.Tested) error { return apply(acceptance.Entry{Tested: &tested}) },
	}
	for more := true; more && err == nil; {
		if err = runner.Run(ctx); err != nil {
			break
		}
		var entry acceptance.Entry
		if entry, more = s.Operate(batch.Tasks(), acceptance.Moment{}); more {
			err = apply(entry)
		}
	}
	return records, batch.Record(), err
}

// Load puts a spring into the rig, as an acceptance.Runner asks for it.
func (s *Simulation) Load(_ context.Context, serial string) error {
	s.TakeOut()
	err := s.Machine.Load(s.Spring(serial))
	if errors.Is(err, sim.ErrDoesNotFit) {
		return acceptance.ErrDoesNotFit
	}
	s.loaded = serial
	return err
}

// TakeOut empties the rig. The spring keeps its wear.
func (s *Simulation) TakeOut() {
	if s.loaded != "" {
		s.wear[s.loaded] = s.Wear(s.loaded)
	}
	s.loaded = ""
	s.Machine.Empty()
}

// Wear is what a spring has been through so far.
func (s *Simulation) Wear(serial string) sim.Wear {
	if wear, inRig := s.Machine.Wear(); inRig && serial == s.loaded {
		return wear
	}
	return s.wear[serial]
}

// SetWear gives a spring the history that an earlier run left it with.
func (s *Simulation) SetWear(serial string, wear sim.Wear) { s.wear[serial] = wear }

// Operate acts as the operator for the first task away from the rig that it can do. A fixture's time passes at once.
// The simulator does not model hardness or appearance, so manual steps are left undone.
func (s *Simulation) Operate(tasks []acceptance.Task, now acceptance.Moment) (acceptance.Entry, bool) {
	for _, task := range tasks {
		entry := acceptance.Entry{At: now}
		var temperatureC *float64
		if task.Step.MaxC > 0 {
			temperatureC = new((task.Step.MinC + task.Step.MaxC) / 2)
		}
		switch task.Action {
		case acceptance.Clamp:
			entry.Clamped = &acceptance.Clamped{Number: task.Fixture, TemperatureC: temperatureC}
		case acceptance.Release:
			heldMS := int64(task.Step.DurationS*1000) + 1
			entry.At = task.Clamping.Start
			entry.At.UnixMS, entry.At.UptimeMS = entry.At.UnixMS+heldMS, entry.At.UptimeMS+heldMS
			broken := s.work(task.Serials, func(spring sim.Spring) sim.Spring {
				return spring.HeldFor(task.Step.DurationS)
			})
			entry.Released = &acceptance.Released{
				Number: task.Clamping.Number, TemperatureC: temperatureC, Broken: broken,
			}
		case acceptance.Confirm:
			entry.Confirmed = &acceptance.Confirmed{
				Broken: s.work(task.Serials, func(spring sim.Spring) sim.Spring {
					return spring.Struck(task.Step.Cycles)
				}),
			}
		default:
			continue
		}
		return entry, true
	}
	return acceptance.Entry{}, false
}

// work wears springs away from the rig, and lists those that the operator then finds broken.
func (s *Simulation) work(serials []string, wear func(sim.Spring) sim.Spring) (broken []string) {
	for _, serial := range serials {
		if serial == s.loaded {
			s.TakeOut()
		}
		spring := wear(s.Spring(serial))
		s.wear[serial] = spring.Wear
		if spring.Broken() {
			broken = append(broken, serial)
		}
	}
	return broken
}
