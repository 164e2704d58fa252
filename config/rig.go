package config

import (
	"regexp"

	"github.com/springbench/springbench/standards/message"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/drivers/hardware"
)

// Rig is a rig file, checked and with its defaults filled in.
type Rig struct {
	// Name is the bench's name in records and topics.
	Name string
	// Fixture names the tooling between the platens, which has its own frame calibration.
	Fixture         string
	OpeningMM       float64
	StiffnessNPerMM float64
	// Home says that the axis seeks its home switch at start-up.
	Home   bool
	Wiring hardware.Wiring
	// Motor is nil unless the file says what the drive gives at speed.
	Motor *bench.Motor
	// Cell is the one that is fitted, out of Cells.
	Cell  LoadCell
	Cells []LoadCell
	MQTT  MQTT
}

// LoadCell is one of the cells that a rig can take. Each has its own calibrations.
type LoadCell struct {
	Name              string
	CapacityN         float64
	SensitivityMVPerV float64
	// ErrorPct of capacity is the datasheet's combined error.
	ErrorPct  float64
	MaxForceN float64
	Reversed  bool
	// StiffnessNPerMM, if set, replaces the rig's: a small cell yields more than the frame.
	StiffnessNPerMM float64
}

// MQTT says how to reach a lab's broker. Secrets stay in files of their own.
type MQTT struct {
	Brokers      []string `toml:"brokers"`
	Username     string   `toml:"username"`
	PasswordFile string   `toml:"password_file"`
	CAFile       string   `toml:"ca_file"`
	CertFile     string   `toml:"cert_file"`
	KeyFile      string   `toml:"key_file"`
}

// DefaultBenchName is the name of a bench that has been given none.
const DefaultBenchName = "bench-1"

var benchName = regexp.MustCompile(`^[A-Za-z0-9_-]{1,40}$`)

// CheckBenchName refuses what would not be one plain level of a topic on every broker.
func CheckBenchName(name string) error {
	if !benchName.MatchString(name) {
		return message.Errorf("rig_file.bad_name",
			"the bench name {name:q} will not do in MQTT topics: use 1 to 40 Latin letters, digits, - and _", name)
	}
	return nil
}

// WithCell is the rig with another of its cells fitted.
func (r Rig) WithCell(name string) (Rig, error) {
	var names []string
	for _, cell := range r.Cells {
		if cell.Name == name {
			r.Cell, r.Wiring.ADC.Reversed = cell, cell.Reversed
			return r, nil
		}
		names = append(names, cell.Name)
	}
	return r, message.Errorf("rig_file.unknown_cell",
		"the rig has no load cell {name:q}: {hint}", name, suggest(name, names))
}

// Bench gives the figures that the controller may know.
func (r Rig) Bench() bench.Config {
	config := bench.Config{
		CapacityN: r.Cell.CapacityN, MaxForceN: r.Cell.MaxForceN, CellErrorPct: r.Cell.ErrorPct,
		CountsPerN: r.Cell.SensitivityMVPerV * r.Wiring.ADC.Datasheet().CountsPerMVPerV / r.Cell.CapacityN,
		OpeningMM:  r.OpeningMM, StiffnessNPerMM: r.StiffnessNPerMM, Motor: r.Motor,
	}
	if r.Cell.StiffnessNPerMM > 0 {
		config.StiffnessNPerMM = r.Cell.StiffnessNPerMM
	}
	return config
}

// Planned is the instrument that the rig would be after a usual calibration. It needs no hardware.
func (r Rig) Planned(direction bench.Direction) bench.Instrument {
	config, adc := r.Bench(), r.Wiring.ADC.Datasheet()
	in := bench.Instrument{
		Config: config, Mechanics: r.Wiring.Motion.Mechanics(), ResolutionMM: r.Wiring.Encoder.ResolutionMM,
		SamplePeriod: adc.FastPeriod, HasOven: r.Wiring.Oven != nil,
	}
	return in.UsuallyCalibrated(direction, adc.NoiseCounts/config.CountsPerN)
}
