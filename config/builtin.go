package config

import (
	"fmt"
	"math"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/drivers/hardware"
	"github.com/springbench/springbench/standards/message"
)

// BuiltInRig sizes a rig to a spring, as its builder would: the cell to the
// force, and the encoder and the steps to the stroke. The scenario may fix any of them.
func BuiltInRig(spring bench.Spring, scenario Scenario) Rig {
	const (
		// An ordinary load cell deflects this much at its capacity. That is most of the deflection of the whole frame.
		yieldMM          = 0.25
		stiffestNPerMM   = 2e6
		coarsestStepMM   = 0.0025
		topSpeedMMPerS   = 20
		accelMMPerS2     = 200
		capacityHeadroom = 1.65
		// closingHeadroom is the extra capacity that a cell needs to press a disc flat. It allows for the part of the
		// cell's range that may not be used, and for the further force that shows the disc to be flat.
		closingHeadroom = 1.18
	)
	strokeMM := math.Abs(spring.FreeHeightMM - spring.EndHeightMM)
	headroom := capacityHeadroom * max(1, (1+spring.ToleranceShare)/1.3)
	if spring.Closed {
		headroom = max(headroom, closingHeadroom*(1+spring.ToleranceShare)*(1+spring.ClimbShare))
	}
	capacityN := or(scenario.LoadCell.CapacityN, roundUp(headroom*spring.ForceN))
	stiffness := or(scenario.Frame.StiffnessNPerMM, min(capacityN/yieldMM, stiffestNPerMM))

	// The step is made fine enough to add little force against solid steel. It is not made finer still to compensate
	// for a cell that is far too large for the spring.
	stepMM := coarsestStepMM
	for stepMM > min(strokeMM/500, max(0.02*spring.ForceN, 0.002*capacityN)/stiffness, 0.005*capacityN/stiffness) {
		stepMM /= 2
	}
	stepMM = or(scenario.Drive.StepMM, stepMM)
	openingMM := math.Ceil(max(spring.LoadingHeightMM(), spring.EndHeightMM, spring.FreeHeightMM)) + 8

	cell := LoadCell{
		Name: fmt.Sprintf("%gN", capacityN), CapacityN: capacityN, ErrorPct: usualCellErrorPct,
		SensitivityMVPerV: or(scenario.LoadCell.SensitivityMVPerV, 2),
	}
	motion := hardware.Motion{
		Controller: hardware.Tic, Serial: hardware.Serial{Port: "motion", Baud: 115_200}, Model: "T825",
		CurrentMA: 1000, Microsteps: 16, CRC: true,
		StepMM: stepMM, TravelMM: openingMM + 2*math.Ceil(capacityN/stiffness) + 2, AccelMMPerS2: accelMMPerS2,
	}
	motion.MaxSpeedMMPerS = min(topSpeedMMPerS, 0.98*motion.MaxStepsPerS()*stepMM)
	return Rig{
		Name: DefaultBenchName, Fixture: "platens", OpeningMM: openingMM, StiffnessNPerMM: stiffness, Cell: cell,
		Cells: []LoadCell{cell},
		Wiring: hardware.Wiring{
			ADC: hardware.ADC{Chip: hardware.ADS1220, Bus: "SPI0.0", ReadyPin: 25}, Motion: motion,
			Encoder: hardware.Encoder{Bus: "SPI1.0",
				ResolutionMM: or(scenario.Encoder.ResolutionMM, min(0.001, roundUp(strokeMM/2000)))},
			Pins:        hardware.Pins{EmergencyStop: 5, Guard: 6, Limits: []int{13}},
			Thermometer: &hardware.Thermometer{Bus: "SPI0.1"},
			Oven:        &hardware.Oven{Serial: hardware.Serial{Port: "oven", Baud: 9600}, Model: "delta-dtb", Unit: 1},
			Gauge:       &hardware.Serial{Port: "gauge", Baud: 115_200},
		},
	}
}

// String sums the rig up in a line.
func (r Rig) String() string { return r.Message().Text }

// Message is String with its code.
func (r Rig) Message() message.Message {
	w := r.Wiring
	return message.New("rig.summary",
		"{capacity:g} N cell on {adc}, {controller} with {step:.3g} µm steps, {resolution:.3g} µm encoder, "+
			"frame of about {stiffness:.3g} kN/mm",
		r.Cell.CapacityN, w.ADC.Chip, w.Motion.Controller, 1000*w.Motion.StepMM, 1000*w.Encoder.ResolutionMM,
		r.Bench().StiffnessNPerMM/1000)
}

func or(given *float64, otherwise float64) float64 {
	if given != nil {
		return *given
	}
	return otherwise
}

// roundUp gives the next of 1, 2, 5, 10 …, the sizes in which cells and scales are sold.
func roundUp(value float64) float64 {
	decade := math.Pow10(int(math.Floor(math.Log10(value))))
	for _, factor := range []float64{1, 2, 5} {
		if factor*decade >= value {
			return factor * decade
		}
	}
	return 10 * decade
}
