package simulation

import (
	"cmp"
	"time"

	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/drivers/sim"
	"github.com/springbench/springbench/standards/spec"
)

func or[T any](given *T, otherwise T) T {
	if given != nil {
		return *given
	}
	return otherwise
}

// startGapMM is the distance between the platens at power-up.
const startGapMM = 2

// machineConfig describes the machine to simulate. Values come first from the rig's description, then from the
// scenario, and the rest are the imperfections of an ordinary machine.
func (s *Simulation) machineConfig() sim.Config {
	scenario, wiring, cell := s.options.Scenario, s.Rig.Wiring, s.Rig.Cell
	adc := wiring.ADC.Datasheet()
	stiffness := or(scenario.Frame.StiffnessNPerMM, s.Rig.Bench().StiffnessNPerMM)
	capacityN := or(scenario.LoadCell.CapacityN, cell.CapacityN)
	sensitivity := or(scenario.LoadCell.SensitivityMVPerV, cell.SensitivityMVPerV)
	// The platens meet with room to spare for the frame's yield, and the home switch is at the other end.
	closedMM := -startGapMM - min(capacityN/stiffness+1, (wiring.Motion.TravelMM-s.Rig.OpeningMM)/2+1)
	config := sim.Config{
		Seed: s.seed, AmbientC: or(scenario.AmbientC, 23), Pace: s.options.Pace,
		Frame: sim.Frame{
			StiffnessNPerMM: stiffness, BacklashMM: or(scenario.Frame.BacklashMM, 0.02), StartGapMM: startGapMM,
			SeatingMM: or(scenario.Frame.SeatingMM, 0), SeatingN: capacityN / 20,
		},
		LoadCell: sim.LoadCell{
			CapacityN: capacityN, SensitivityMVPerV: sensitivity, CountsPerMVPerV: adc.CountsPerMVPerV,
			Reversed:     scenario.LoadCell.Reversed,
			GainErrorPct: or(scenario.LoadCell.GainErrorPct, 0.5), OffsetPct: 0.3,
			NonlinearityPct: or(scenario.LoadCell.NonlinearityPct, 0.02),
			NoisePct:        or(scenario.LoadCell.NoisePct, 100*adc.NoiseCounts/adc.CountsPerMVPerV/sensitivity),
			DriftPct:        or(scenario.LoadCell.DriftPct, 0.01), CreepPct: or(scenario.LoadCell.CreepPct, 0.02),
			FastPeriod: adc.FastPeriod, SlowPeriod: adc.SlowPeriod,
		},
		Drive: sim.Drive{
			StepMM: wiring.Motion.StepMM, MinMM: closedMM, MaxMM: closedMM + wiring.Motion.TravelMM,
			HomeMM:         closedMM + wiring.Motion.TravelMM,
			MaxSpeedMMPerS: wiring.Motion.MaxSpeedMMPerS, AccelMMPerS2: wiring.Motion.AccelMMPerS2,
			StallForceN: or(scenario.Drive.StallForceN, 1.5*capacityN),
		},
		Scale: sim.Scale{ResolutionMM: wiring.Encoder.ResolutionMM, ErrorPPM: or(scenario.Encoder.ErrorPPM, 20),
			Reversed: scenario.Encoder.Reversed},
	}
	for _, f := range scenario.Faults {
		config.Faults = append(config.Faults, sim.Fault{
			Kind: f.Kind, Spring: f.Spring, AtForceN: f.AtForceN, After: time.Duration(f.AtS * float64(time.Second)),
		})
	}
	return config
}

// Spring is the truth about one of the batch's springs, with its wear so far.
func (s *Simulation) Spring(serial string) sim.Spring {
	scenario, nominal, place := s.options.Scenario, s.options.Plan.Spec, s.places[serial]
	var spring sim.Spring
	if len(scenario.Springs) > 0 {
		spring = listedSpring(nominal, scenario.Springs[place])
	} else {
		spring = scatter(nominal, scenario.Scatter).Draw(typicalSpring(nominal), s.seed, place)
		spring.ClimbPct = or(scenario.Scatter.ClimbPct, 0)
	}
	spring.Serial, spring.Wear = serial, s.Wear(serial)
	return spring
}

func listedSpring(nominal spec.Spec, listed config.SpringScenario) sim.Spring {
	spring := sim.Spring{
		ClimbPct: listed.ClimbPct, FrictionPct: listed.FrictionPct, SetMM: listed.SetMM,
		RelaxationPct:  listed.RelaxationPct,
		FatigueLossPct: listed.FatigueLossPct, FatigueSetMM: listed.FatigueSetMM,
		BreaksAfterHoldS: or(listed.BreaksAfterHoldS, 0), BreaksAfterCycles: or(listed.BreaksAfterCycles, 0),
	}
	for _, point := range listed.Curve {
		spring.Curve = append(spring.Curve, sim.Point{HeightMM: point[0], ForceN: point[1]})
	}
	if listed.Curve == nil {
		spring.Curve = curveOf(nominal, 0)
	}
	for i := range spring.Curve {
		spring.Curve[i].ForceN *= or(listed.StrengthPct, 100) / 100
	}
	return spring
}

// curveOf is the nominal curve of a spring that was made taller by the set that it will take.
func curveOf(nominal spec.Spec, setMM float64) []sim.Point {
	sign, strokeMM := nominal.Kind.Sign(), nominal.Curve.StrokeMM()
	curve := make([]sim.Point, len(nominal.Curve))
	for i, point := range nominal.Curve {
		curve[i] = sim.Point{HeightMM: nominal.FreeHeightMM + setMM - sign*point.DeflectionMM, ForceN: point.ForceN}
	}
	if setMM > 0 {
		curve = append(curve,
			sim.Point{HeightMM: nominal.FreeHeightMM - strokeMM, ForceN: nominal.Curve.ForceAt(strokeMM + setMM)})
	}
	return curve
}

// typicalSpring gives a spring with the nominal curve, which otherwise behaves as is usual for its kind.
func typicalSpring(nominal spec.Spec) sim.Spring {
	strokeMM := nominal.Curve.StrokeMM()
	spring := sim.Spring{FrictionPct: 0.5, RelaxationPct: 0.6, FatigueLossPct: 0.3, FatigueSetMM: 0.003 * strokeMM}
	if nominal.Kind == spec.Disc {
		spring.FrictionPct = 3
	}
	if nominal.PressFlatFirst {
		spring.SetMM = 0.01 * strokeMM
	}
	spring.Curve = curveOf(nominal, spring.SetMM)
	return spring
}

// scatter is by default that of a capable process, which leaves about one spring in a thousand outside its limits.
func scatter(nominal spec.Spec, given config.ScatterScenario) sim.Scatter {
	tolerancePct := cmp.Or(nominal.TolerancePct, 5)
	var lifeCycles int
	if nominal.Fatigue != nil {
		lifeCycles = 3 * nominal.Fatigue.Cycles
	}
	return sim.Scatter{
		ForcePct:  or(given.ForcePct, tolerancePct/4),
		HeightMM:  or(given.HeightMM, min(tolerancePct, 10)/1000*nominal.Curve.StrokeMM()),
		FlawedPct: or(given.FlawedPct, 0), LifeCycles: or(given.LifeCycles, lifeCycles),
	}
}
