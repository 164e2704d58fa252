package campaign

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/config/simulation"
	"github.com/springbench/springbench/drivers/hardware"
	"github.com/springbench/springbench/drivers/sim"
	"github.com/springbench/springbench/standards/spec"
)

// trial is all that a seed decides.
type trial struct {
	seed     uint64
	planText string
	// ownDeflection says that forces are due at a deflection from each spring's own free height.
	ownDeflection bool
	holdsAt       acceptance.Place
	// options have no faults, which are among the mishaps.
	options simulation.Options
	// retests are opened one by one, each time that the batch is finished.
	retests []string
	mishaps mishaps
}

// mishaps are what befalls one of a trial's two runs.
type mishaps struct {
	faults        []config.FaultScenario
	interruptions []interruption
	// unsteady lets the date jump, the computer reboot and the program restart between tasks.
	unsteady bool
}

// interruption comes after some time of testing, which is given either outright or as a share of the whole.
type interruption struct {
	way   string
	after time.Duration
	share float64
}

const (
	byStop          = "stop"
	byEmergencyStop = "emergency stop"
	byPowerCut      = "power cut"
)

// within places the interruptions in a run of some length, in order.
func (m mishaps) within(testingTime time.Duration) mishaps {
	m.interruptions = slices.Clone(m.interruptions)
	for i, at := range m.interruptions {
		m.interruptions[i].after += time.Duration(at.share * float64(testingTime))
	}
	slices.SortFunc(m.interruptions, func(a, b interruption) int { return int(a.after - b.after) })
	return m
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func logUniform(random *rand.Rand, low, high float64) float64 {
	return low * math.Pow(high/low, random.Float64())
}

// drawTrial draws a spring, a plan, a rig and mishaps. With batchRules the plan has samples and rules, and the batch
// more springs. The seeds in TestFindings keep their meaning only while the order of the draws stays as it is.
func drawTrial(catalogue []spec.Spec, seed uint64, batchRules bool) (trial, error) {
	random, t := rand.New(rand.NewPCG(seed, 10)), trial{seed: seed}
	options := &t.options
	options.Wire = random.IntN(5) == 0
	s := pick(random, catalogue...)
	// Long springs take long and show nothing more, and only discs have batch rules.
	for options.Wire && s.Curve.StrokeMM() > 15 || s.Curve.StrokeMM() > 100 && random.IntN(10) > 0 ||
		batchRules && (s.Curve.StrokeMM() > 25 || s.Kind != spec.Disc && random.IntN(3) > 0) {
		s = pick(random, catalogue...)
	}
	if err := t.drawPlan(random, s, batchRules); err != nil {
		return t, err
	}
	options.Scenario = drawRig(random, options.Plan.Spring())
	count := 1 + random.IntN(3)
	if batchRules {
		count = pick(random, 2, 2, 3, 3, 4)
	}
	for range count {
		options.Scenario.Springs = append(options.Scenario.Springs, drawSpring(random, options.Plan.Spec, batchRules))
	}
	t.drawFaults(random)
	options.Rig = drawElectronics(random, options.Plan.Spring(), options.Scenario)
	if random.IntN(10) == 0 {
		after := time.Duration(logUniform(random, 0.1, 60) * float64(time.Second))
		t.mishaps.interruptions = []interruption{{way: byStop, after: after}}
	}
	for range pick(random, 1, 1, 2, 3) {
		way := pick(random, byStop, byEmergencyStop, byPowerCut)
		t.mishaps.interruptions = append(t.mishaps.interruptions, interruption{way: way, share: random.Float64()})
	}
	for range pick(random, 0, 0, 0, 0, 1, 2) {
		t.retests = append(t.retests, pick(random, options.Scenario.Serials()...))
	}
	t.mishaps.unsteady = true
	for i := range options.Scenario.Springs {
		if s.Kind == spec.Disc && random.IntN(2) == 0 {
			options.Scenario.Springs[i].Curve = drawCone(random, options.Plan.Spec)
		}
	}
	return t, nil
}

// drawRig draws the flaws of a rig around those of an ordinary one.
func drawRig(random *rand.Rand, spring bench.Spring) config.Scenario {
	capacityN := config.BuiltInRig(spring, config.Scenario{}).Cell.CapacityN * pick(random, 1.0, 1, 2.5)
	return config.Scenario{
		Seed: new(random.Uint64()),
		Frame: config.FrameScenario{
			StiffnessNPerMM: new(capacityN * logUniform(random, 1, 10)),
			BacklashMM:      new(0.05 * random.Float64()),
			SeatingMM:       new(pick(random, 0, 0.01)),
		},
		LoadCell: config.LoadCellScenario{
			CapacityN:       &capacityN,
			GainErrorPct:    new(2 * random.NormFloat64()),
			NonlinearityPct: new(0.03 * random.NormFloat64()),
			NoisePct:        new(logUniform(random, 0.002, 0.02)),
			DriftPct:        new(0.05 * random.NormFloat64()),
			CreepPct:        new(0.05 * random.NormFloat64()),
		},
		Encoder: config.EncoderScenario{ErrorPPM: new(100 * random.NormFloat64())},
	}
}

// drawElectronics gives the built-in rig a converter and a motion controller.
func drawElectronics(random *rand.Rand, spring bench.Spring, scenario config.Scenario) *config.Rig {
	rig := config.BuiltInRig(spring, scenario)
	wiring, motion := &rig.Wiring, &rig.Wiring.Motion
	wiring.ADC = pick(random, wiring.ADC, wiring.ADC,
		hardware.ADC{Chip: hardware.NAU7802, Bus: "I2C1"},
		hardware.ADC{Chip: hardware.HX711, Bus: "SPI3.0", SamplesPerS: 80},
		hardware.ADC{Chip: hardware.HX711, Bus: "SPI3.0", SamplesPerS: 10})
	if wiring.ADC.Chip == hardware.HX711 {
		// The HX711 takes a bus of its own, which leaves the first chip select of SPI0 to the thermometer.
		wiring.Thermometer.Bus, wiring.Encoder.Bus = "SPI0.0", "SPI1.0"
	}
	if controller := pick(random, hardware.Tic, hardware.GRBL, hardware.GRBLHAL); motion.StepMM >= 0.001 {
		motion.Controller = controller
	}
	motion.MaxSpeedMMPerS = min(motion.MaxSpeedMMPerS, 0.98*motion.MaxStepsPerS()*motion.StepMM)
	return &rig
}

// drawSpring puts most springs close to a limit, where a wrong verdict is easiest. For the batch rules more of them
// are plainly good, and more break.
func drawSpring(random *rand.Rand, s spec.Spec, batchRules bool) config.SpringScenario {
	offPct := pick(random, 0, -s.TolerancePct, s.TolerancePct, 3*s.TolerancePct*(random.Float64()-0.5))
	spring := config.SpringScenario{
		StrengthPct:   new(100 + offPct + 0.4*random.NormFloat64()),
		FrictionPct:   5 * random.Float64(),
		RelaxationPct: 2 * random.Float64(),
		SetMM:         pick(random, 0, 0, 0.02*s.Curve.StrokeMM()),
	}
	flaws := 12
	if batchRules {
		if flaws = 9; random.IntN(2) == 0 {
			*spring.StrengthPct -= offPct
		}
	}
	switch random.IntN(flaws) {
	case 0:
		spring.BreaksAfterCycles = new(1 + random.IntN(12))
	case 1:
		spring.BreaksAfterHoldS = new(0.1 + 30*random.Float64())
	case 2:
		spring.StrengthPct = new(pick(random, 30.0, 170, 400))
	}
	return spring
}

// drawCone gives the curve of a disc that is taller or lower than nominal. Its force at any deflection is nominal,
// so only a bench that counts from the disc's own free height judges it rightly.
func drawCone(random *rand.Rand, s spec.Spec) (curve [][]float64) {
	const points, mostShare = 40, 0.15
	strokeMM := s.Curve.StrokeMM() * (1 + mostShare*(2*random.Float64()-1))
	for i := range points + 1 {
		deflectionMM := strokeMM * float64(i) / points
		curve = append(curve, []float64{s.SolidHeightMM + strokeMM - deflectionMM, s.Curve.ForceAt(deflectionMM)})
	}
	return curve
}

func (t *trial) drawFaults(random *rand.Rand) {
	for range pick(random, 0, 0, 1, 1, 2) {
		fault := config.FaultScenario{
			Kind:   pick(random, sim.FaultKinds()...),
			Spring: pick(random, t.options.Scenario.Serials()...),
			AtS:    logUniform(random, 0.05, 40),
		}
		if random.IntN(2) == 0 {
			fault.AtS, fault.AtForceN = 0, t.options.Plan.Spring().ForceN*random.Float64()
		}
		t.mishaps.faults = append(t.mishaps.faults, fault)
	}
}
