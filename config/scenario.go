package config

import (
	"slices"
	"strconv"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/drivers/sim"
	"github.com/springbench/springbench/standards/message"
)

// Scenario is the simulator's truth, as a scenario file gives it. Whatever is nil takes a realistic default.
type Scenario struct {
	Seed     *uint64          `toml:"seed" json:"seed,omitempty"`
	AmbientC *float64         `toml:"ambient_c" json:"ambient_c,omitempty"`
	Frame    FrameScenario    `toml:"frame" json:"frame,omitzero"`
	LoadCell LoadCellScenario `toml:"load_cell" json:"load_cell,omitzero"`
	Encoder  EncoderScenario  `toml:"encoder" json:"encoder,omitzero"`
	Drive    DriveScenario    `toml:"drive" json:"drive,omitzero"`
	Scatter  ScatterScenario  `toml:"scatter" json:"scatter,omitzero"`
	Springs  []SpringScenario `toml:"spring" json:"springs,omitempty"`
	// Faults belong to one run, so they are not stored with a batch.
	Faults []FaultScenario `toml:"fault" json:"-"`
}

const maxClimbPct = 1000

// FrameScenario is a scenario's [frame].
type FrameScenario struct {
	StiffnessNPerMM *float64 `toml:"stiffness_n_per_mm" json:"stiffness_n_per_mm,omitempty"`
	BacklashMM      *float64 `toml:"backlash_mm" json:"backlash_mm,omitempty"`
	SeatingMM       *float64 `toml:"seating_mm" json:"seating_mm,omitempty"`
}

// LoadCellScenario is a scenario's [load_cell].
type LoadCellScenario struct {
	CapacityN         *float64 `toml:"capacity_n" json:"capacity_n,omitempty"`
	SensitivityMVPerV *float64 `toml:"sensitivity_mv_per_v" json:"sensitivity_mv_per_v,omitempty"`
	GainErrorPct      *float64 `toml:"gain_error_pct" json:"gain_error_pct,omitempty"`
	NonlinearityPct   *float64 `toml:"nonlinearity_pct" json:"nonlinearity_pct,omitempty"`
	NoisePct          *float64 `toml:"noise_pct" json:"noise_pct,omitempty"`
	DriftPct          *float64 `toml:"drift_pct" json:"drift_pct,omitempty"`
	CreepPct          *float64 `toml:"creep_pct" json:"creep_pct,omitempty"`
	Reversed          bool     `toml:"reversed" json:"reversed,omitempty"`
}

// EncoderScenario is a scenario's [encoder].
type EncoderScenario struct {
	ResolutionMM *float64 `toml:"resolution_mm" json:"resolution_mm,omitempty"`
	ErrorPPM     *float64 `toml:"error_ppm" json:"error_ppm,omitempty"`
	Reversed     bool     `toml:"reversed" json:"reversed,omitempty"`
}

// DriveScenario is a scenario's [drive].
type DriveScenario struct {
	StepMM      *float64 `toml:"step_mm" json:"step_mm,omitempty"`
	StallForceN *float64 `toml:"stall_force_n" json:"stall_force_n,omitempty"`
}

// ScatterScenario is a scenario's [scatter].
type ScatterScenario struct {
	ForcePct   *float64 `toml:"force_pct" json:"force_pct,omitempty"`
	HeightMM   *float64 `toml:"height_mm" json:"height_mm,omitempty"`
	FlawedPct  *float64 `toml:"flawed_pct" json:"flawed_pct,omitempty"`
	LifeCycles *int     `toml:"life_cycles" json:"life_cycles,omitempty"`
	ClimbPct   *float64 `toml:"climb_pct" json:"climb_pct,omitempty"`
}

// SpringScenario is one [[spring]] of a scenario.
type SpringScenario struct {
	Serial string `toml:"serial" json:"serial,omitempty"`
	// Curve lists [height, force]. Without one the spring has the nominal curve, times StrengthPct.
	Curve             [][]float64 `toml:"curve" json:"curve,omitempty"`
	StrengthPct       *float64    `toml:"strength_pct" json:"strength_pct,omitempty"`
	ClimbPct          float64     `toml:"climb_pct" json:"climb_pct,omitempty"`
	FrictionPct       float64     `toml:"friction_pct" json:"friction_pct,omitempty"`
	SetMM             float64     `toml:"set_mm" json:"set_mm,omitempty"`
	RelaxationPct     float64     `toml:"relaxation_pct" json:"relaxation_pct,omitempty"`
	FatigueLossPct    float64     `toml:"fatigue_loss_pct" json:"fatigue_loss_pct,omitempty"`
	FatigueSetMM      float64     `toml:"fatigue_set_mm" json:"fatigue_set_mm,omitempty"`
	BreaksAfterHoldS  *float64    `toml:"breaks_after_hold_s" json:"breaks_after_hold_s,omitempty"`
	BreaksAfterCycles *int        `toml:"breaks_after_cycles" json:"breaks_after_cycles,omitempty"`
}

// FaultScenario is one [[fault]] of a scenario.
type FaultScenario struct {
	Kind     sim.FaultKind `toml:"kind"`
	Spring   string        `toml:"spring"`
	AtForceN float64       `toml:"at_force_n"`
	AtS      float64       `toml:"at_s"`
}

// Serials lists the scenario's springs. One without a serial takes its place in the list.
func (s Scenario) Serials() []string {
	var serials []string
	for i, spring := range s.Springs {
		serial := spring.Serial
		if serial == "" {
			serial = strconv.Itoa(i + 1)
		}
		serials = append(serials, serial)
	}
	return serials
}

// ReadScenario reads a scenario file.
func ReadScenario(path string) (Scenario, error) {
	data, err := readFile("scenario", path)
	if err != nil {
		return Scenario{}, err
	}
	return ParseScenario(path, data)
}

// ParseScenario reads a scenario file's text. The name is for messages.
func ParseScenario(name string, data []byte) (Scenario, error) {
	var s Scenario
	d, err := decode(name, data, &s)
	if err != nil {
		return Scenario{}, err
	}
	c := &checker{document: d}
	within(c, "ambient_c", s.AmbientC, -40, 60)
	within(c, "frame.stiffness_n_per_mm", s.Frame.StiffnessNPerMM, 1, 1e8)
	within(c, "frame.backlash_mm", s.Frame.BacklashMM, 0, 0.4)
	within(c, "frame.seating_mm", s.Frame.SeatingMM, 0, 0.2)
	within(c, "load_cell.capacity_n", s.LoadCell.CapacityN, 0.1, maxForceN)
	within(c, "load_cell.sensitivity_mv_per_v", s.LoadCell.SensitivityMVPerV, 0.5, 20)
	within(c, "load_cell.gain_error_pct", s.LoadCell.GainErrorPct, -50, 50)
	within(c, "load_cell.nonlinearity_pct", s.LoadCell.NonlinearityPct, -2, 2)
	// With less noise, a live ADC would repeat its results like a frozen one.
	within(c, "load_cell.noise_pct", s.LoadCell.NoisePct, 0.002, 0.2)
	within(c, "load_cell.drift_pct", s.LoadCell.DriftPct, -5, 5)
	within(c, "load_cell.creep_pct", s.LoadCell.CreepPct, -5, 5)
	within(c, "encoder.resolution_mm", s.Encoder.ResolutionMM, 1e-6, 0.01)
	within(c, "encoder.error_ppm", s.Encoder.ErrorPPM, -1500, 1500)
	within(c, "drive.step_mm", s.Drive.StepMM, 1e-6, 0.05)
	within(c, "drive.stall_force_n", s.Drive.StallForceN, 0.1, maxForceN)
	within(c, "scatter.force_pct", s.Scatter.ForcePct, 0, 30)
	within(c, "scatter.height_mm", s.Scatter.HeightMM, 0, 100)
	within(c, "scatter.flawed_pct", s.Scatter.FlawedPct, 0, 100)
	within(c, "scatter.climb_pct", s.Scatter.ClimbPct, 0, maxClimbPct)
	within(c, "scatter.life_cycles", s.Scatter.LifeCycles, 0, 1_000_000_000)

	seen := map[string]bool{}
	for i, serial := range s.Serials() {
		path := item("spring", i)
		field := message.New("field.serial", "serial number")
		if err := acceptance.CheckField(field, serial, 100); err != nil {
			c.place(join(path, "serial"), err)
		}
		if seen[serial] {
			c.refuse(join(path, "serial"), "scenario.serial_twice",
				"{serial:q} stands twice: give each spring its own", serial)
		}
		seen[serial] = true
		s.Springs[i].check(c, path)
	}
	for i, fault := range s.Faults {
		at := func(key string) string { return join(item("fault", i), key) }
		if fault.Kind == "" {
			c.refuse(at("kind"), "scenario.fault_without_kind",
				"the fault has no kind: add one, as in kind = \"stall\"")
		}
		oneOf(c, at("kind"), fault.Kind, sim.FaultKinds()...)
		within(c, at("at_force_n"), &fault.AtForceN, 0, maxForceN)
		within(c, at("at_s"), &fault.AtS, 0, 1e9)
		if len(s.Springs) > 0 {
			oneOf(c, at("spring"), fault.Spring, s.Serials()...)
		}
	}
	return s, c.err
}

func (s SpringScenario) check(c *checker, path string) {
	at := func(key string) string { return join(path, key) }
	within(c, at("strength_pct"), s.StrengthPct, 1, 1000)
	within(c, at("climb_pct"), &s.ClimbPct, 0, maxClimbPct)
	within(c, at("friction_pct"), &s.FrictionPct, 0, 50)
	within(c, at("set_mm"), &s.SetMM, 0, maxHeightMM)
	within(c, at("relaxation_pct"), &s.RelaxationPct, 0, 40)
	within(c, at("fatigue_loss_pct"), &s.FatigueLossPct, 0, 40)
	within(c, at("fatigue_set_mm"), &s.FatigueSetMM, 0, maxHeightMM)
	within(c, at("breaks_after_hold_s"), s.BreaksAfterHoldS, 0.001, 1e9)
	within(c, at("breaks_after_cycles"), s.BreaksAfterCycles, 1, 1_000_000_000)
	if s.Curve == nil {
		return
	}
	if len(s.Curve) < 2 ||
		slices.ContainsFunc(s.Curve, func(p []float64) bool { return len(p) != 2 || p[0] <= 0 || p[1] < 0 }) {
		c.refuse(at("curve"), "scenario.curve_form",
			"give at least two points, each [height mm, force N], with positive heights and no negative force")
		return
	}
	falls := s.Curve[1][0] < s.Curve[0][0]
	for i, p := range s.Curve[1:] {
		if before := s.Curve[i][0]; p[0] == before || (p[0] < before) != falls {
			c.refuse(at("curve"), "scenario.curve_order",
				"point {point} is out of order: heights fall from free to flat, or all rise for an extension spring",
				i+2)
		}
	}
	if falls && s.Curve[0][1] != 0 {
		c.refuse(at("curve"), "scenario.curve_start",
			"the curve starts at {force:g} N: start it at the free height, with a force of 0", s.Curve[0][1])
	}
}
