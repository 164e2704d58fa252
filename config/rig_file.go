package config

import (
	"cmp"
	"path/filepath"

	"github.com/springbench/springbench/drivers/hardware"
)

type rigFile struct {
	Name            string           `toml:"name"`
	Board           hardware.Board   `toml:"board"`
	Cell            string           `toml:"cell"`
	Fixture         string           `toml:"fixture"`
	OpeningMM       *float64         `toml:"opening_mm"`
	StiffnessNPerMM *float64         `toml:"stiffness_n_per_mm"`
	LoadCells       []loadCellFile   `toml:"load_cell"`
	ADC             adcFile          `toml:"adc"`
	Motion          motionFile       `toml:"motion"`
	Encoder         encoderFile      `toml:"encoder"`
	Pins            pinsFile         `toml:"pins"`
	Thermometer     *thermometerFile `toml:"thermometer"`
	Oven            *ovenFile        `toml:"oven"`
	Gauge           *gaugeFile       `toml:"gauge"`
	MQTT            MQTT             `toml:"mqtt"`
}

type loadCellFile struct {
	Name              string   `toml:"name"`
	CapacityN         *float64 `toml:"capacity_n"`
	SensitivityMVPerV *float64 `toml:"sensitivity_mv_per_v"`
	ErrorPct          *float64 `toml:"error_pct"`
	MaxForceN         *float64 `toml:"max_force_n"`
	StiffnessNPerMM   *float64 `toml:"stiffness_n_per_mm"`
	Reversed          bool     `toml:"reversed"`
}

type adcFile struct {
	Chip            hardware.Chip `toml:"chip"`
	Bus             string        `toml:"bus"`
	ReadyPin        *int          `toml:"ready_pin"`
	SupplyV         *float64      `toml:"supply_v"`
	SamplesPerS     *int          `toml:"samples_per_s"`
	FilterCapacitor bool          `toml:"filter_capacitor"`
}

type motionFile struct {
	Controller     hardware.Controller `toml:"controller"`
	Port           string              `toml:"port"`
	Baud           *int                `toml:"baud"`
	StepsPerMM     *float64            `toml:"steps_per_mm"`
	TravelMM       *float64            `toml:"travel_mm"`
	MaxSpeedMMPerS *float64            `toml:"max_speed_mm_per_s"`
	AccelMMPerS2   *float64            `toml:"accel_mm_per_s2"`
	ForceAtSpeed   []ratingFile        `toml:"force_at_speed"`
	Reversed       bool                `toml:"reversed"`
	Home           bool                `toml:"home"`
	Model          string              `toml:"model"`
	CurrentMA      *int                `toml:"current_ma"`
	Microsteps     *int                `toml:"microsteps"`
	CRC            bool                `toml:"crc"`
}

type ratingFile struct {
	SpeedMMPerS *float64 `toml:"speed_mm_per_s"`
	ForceN      *float64 `toml:"force_n"`
}

type encoderFile struct {
	Bus          string   `toml:"bus"`
	ResolutionMM *float64 `toml:"resolution_mm"`
	Reversed     bool     `toml:"reversed"`
}

type pinsFile struct {
	EmergencyStop *int  `toml:"emergency_stop"`
	Guard         *int  `toml:"guard"`
	Limits        []int `toml:"limits"`
	Start         *int  `toml:"start"`
	PassLamp      *int  `toml:"pass_lamp"`
	FailLamp      *int  `toml:"fail_lamp"`
	Heartbeat     *int  `toml:"heartbeat"`
}

type thermometerFile struct {
	Bus          string   `toml:"bus"`
	ReferenceOhm *float64 `toml:"reference_ohm"`
	NominalOhm   *float64 `toml:"nominal_ohm"`
	Wires        *int     `toml:"wires"`
	MainsHz      *int     `toml:"mains_hz"`
}

type ovenFile struct {
	Model  string `toml:"model"`
	Port   string `toml:"port"`
	Baud   *int   `toml:"baud"`
	Parity string `toml:"parity"`
	Unit   *int   `toml:"unit"`
}

type gaugeFile struct {
	Port string `toml:"port"`
	Baud *int   `toml:"baud"`
}

// ReadRig reads a rig file. The files that it names are taken from its own folder.
func ReadRig(path string) (Rig, error) {
	data, err := readFile("rig", path)
	if err != nil {
		return Rig{}, err
	}
	rig, err := ParseRig(path, data)
	for _, name := range []*string{&rig.MQTT.PasswordFile, &rig.MQTT.CAFile, &rig.MQTT.CertFile, &rig.MQTT.KeyFile} {
		if *name != "" && !filepath.IsAbs(*name) {
			*name = filepath.Join(filepath.Dir(path), *name)
		}
	}
	return rig, err
}

// ParseRig reads a rig file's text. The name is for messages.
func ParseRig(name string, data []byte) (Rig, error) {
	var file rigFile
	d, err := decode(name, data, &file)
	if err != nil {
		return Rig{}, err
	}
	c := &rigChecker{checker: &checker{document: d}, owners: map[string]string{}}
	rig := Rig{
		Name: cmp.Or(file.Name, DefaultBenchName), Fixture: cmp.Or(file.Fixture, "platens"), Home: file.Motion.Home,
		MQTT:   file.MQTT,
		Wiring: hardware.Wiring{ADC: c.adc(file.ADC), Motion: c.motion(file.Motion)},
	}
	if err := CheckBenchName(rig.Name); err != nil {
		c.place("name", err)
	}
	rig.StiffnessNPerMM = needed(c.checker, "stiffness_n_per_mm", file.StiffnessNPerMM, 1, 1e8)
	rig.OpeningMM = needed(c.checker, "opening_mm", file.OpeningMM, 3, maxHeightMM)
	if rig.OpeningMM > rig.Wiring.Motion.TravelMM {
		c.refuse("opening_mm", "rig_file.opening_beyond_travel",
			"{opening:g} mm is beyond the travel of {travel:g} mm, and the platens must be able to meet: lower it",
			rig.OpeningMM, rig.Wiring.Motion.TravelMM)
	}
	if (file.MQTT.CertFile == "") != (file.MQTT.KeyFile == "") {
		c.refuse("mqtt", "rig_file.half_certificate",
			"a client certificate needs both cert_file and key_file: give both or neither")
	}
	c.extras(file, &rig.Wiring)
	rig.Motor = c.motor(file.Motion.ForceAtSpeed)
	rig.Wiring.Board = oneOf(c.checker, "board", file.Board, hardware.Pi4, hardware.Pi5)
	if key, err := rig.Wiring.Check(); err != nil {
		c.place(key, err)
	}
	rig.Cells = c.cells(file.LoadCells, rig.Wiring.ADC)
	if c.err != nil {
		return Rig{}, c.err
	}
	if rig, err = rig.WithCell(cmp.Or(file.Cell, rig.Cells[0].Name)); err != nil {
		c.place("cell", err)
		return Rig{}, c.err
	}
	return rig, nil
}
