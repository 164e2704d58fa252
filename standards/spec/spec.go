// Package spec describes what is demanded of one spring, whichever standard or
// drawing demands it. The types marshal to the JSON of `springbench spec`.
//
// A height is the distance between the platens; for an extension spring it is
// the length inside the hooks. Deflections and forces are positive in the
// spring's working direction.
package spec

import "github.com/springbench/springbench/standards/message"

// Kind says how a spring is loaded.
type Kind string

// The kinds of spring.
const (
	Disc        Kind = "disc"
	Compression Kind = "compression"
	Extension   Kind = "extension"
)

// Step names a test procedure.
type Step string

// The procedures.
const (
	StepSetting     Step = "setting"
	StepCompression Step = "compression"
	StepForce       Step = "force"
	StepFatigue     Step = "fatigue"
)

// Spec is one spring's geometry, limits and procedures. Fields may be added, so
// build it with field names.
type Spec struct {
	Designation string `json:"designation"`
	Standard    string `json:"standard,omitempty"`
	// Number is the row of the standard's table, if the size is listed.
	Number string `json:"number,omitempty"`
	Kind   Kind   `json:"kind"`

	FreeHeightMM float64 `json:"free_height_mm"`
	// SolidHeightMM is the nominal flat or solid height; zero for an extension spring.
	SolidHeightMM float64 `json:"solid_height_mm,omitempty"`
	// MaxLengthMM is the length beyond which an extension spring is never pulled.
	MaxLengthMM float64 `json:"max_length_mm,omitempty"`
	// FlatHeight holds the heights at which a disc of this thickness can turn solid, if the standard bounds them.
	FlatHeight *Inspection `json:"flat_height,omitempty"`
	// FlatClimbPct is how much more than the Curve's force a rig must be ready to give when it presses the spring
	// flat. It is no limit on the spring.
	FlatClimbPct float64 `json:"flat_climb_pct,omitempty"`
	// Curve is the loading curve that the geometry gives by formula, up to the
	// solid height or MaxLengthMM. A printed nominal may depart from it.
	Curve Curve `json:"-"`

	// TolerancePct is the force tolerance; zero if nobody has given one.
	TolerancePct float64 `json:"tolerance_pct,omitempty"`
	// WidestTolerancePct is the standard's own tolerance, which a plan may only tighten; zero if it sets none.
	WidestTolerancePct float64 `json:"widest_tolerance_pct,omitempty"`
	// UncontrolledForce says that the customer has agreed to a force that is recorded but not judged.
	UncontrolledForce bool `json:"uncontrolled_force,omitempty"`
	// GeometryGroup is the accuracy group of the dimensions, where it is not that of the force.
	GeometryGroup int `json:"geometry_group,omitempty"`
	// Checks are judged by the force step, the controlled force first. One that
	// has no limits waits for a tolerance, and cannot be run until it gets one.
	Checks []Check `json:"checks"`
	// Readings are measured by the force step and recorded, but not judged.
	Readings []Check `json:"readings,omitempty"`

	// Steps is the standard's acceptance sequence.
	Steps []Step `json:"steps"`
	// PressFlatFirst makes the force step close the spring once before measuring.
	PressFlatFirst bool `json:"press_flat_first,omitempty"`
	// Setting lists the stages of setting, in order.
	Setting     []Setting        `json:"setting"`
	Compression *CompressionRule `json:"compression,omitempty"`
	Fatigue     *FatigueRule     `json:"fatigue,omitempty"`
	// BreakCheck is an optional cold hold that finds spontaneous breaks.
	BreakCheck *Setting     `json:"break_check,omitempty"`
	Proving    *ProvingRule `json:"proving,omitempty"`
	// BreakClause is the clause by which a broken spring fails.
	BreakClause string `json:"break_clause,omitempty"`
	// SamplingClause allows a zero-acceptance sample in place of every spring.
	SamplingClause string `json:"sampling_clause,omitempty"`
	// Ambient is the range of room temperature in which force is measured.
	Ambient *Inspection `json:"ambient,omitempty"`

	// Inspections are made by eye or with other instruments.
	Inspections []Inspection `json:"inspections,omitempty"`
	// OptionalInspections are made only if a plan lists them.
	OptionalInspections []Inspection `json:"optional_inspections,omitempty"`
	// Dimensions are checked with hand tools, not on the rig.
	Dimensions []Dimension `json:"dimensions,omitempty"`
	// Figures are calculated properties such as stress and mass.
	Figures []Figure `json:"figures,omitempty"`

	// Warnings tell of doubtful data or risks in testing this spring.
	Warnings []string `json:"warnings"`
	// Assumptions name each limit that the standard itself does not give.
	Assumptions []string `json:"assumptions,omitempty"`
	// WarningMessages and AssumptionMessages are the same sentences in the same order, with their codes.
	// A Spec that was stored before they existed has only the English.
	WarningMessages    []message.Message `json:"warning_messages,omitempty"`
	AssumptionMessages []message.Message `json:"assumption_messages,omitempty"`
}

// HeightAt gives the height at a deflection from the nominal free height.
func (s Spec) HeightAt(deflectionMM float64) float64 {
	return Tidy(s.FreeHeightMM - s.Kind.Sign()*deflectionMM)
}

// DeflectionAt is the inverse of HeightAt.
func (s Spec) DeflectionAt(heightMM float64) float64 {
	return Tidy(s.Kind.Sign() * (s.FreeHeightMM - heightMM))
}

// Sign is +1 if load shortens the spring and -1 if load lengthens it.
func (k Kind) Sign() float64 {
	if k == Extension {
		return -1
	}
	return 1
}

// Setting is one hold under load (заневоливание).
type Setting struct {
	// DurationS is the shortest hold allowed; zero if the drawing must give it.
	DurationS float64 `json:"duration_s,omitempty"`
	// MaxDurationS is the longest hold allowed; zero if there is no limit.
	MaxDurationS float64 `json:"max_duration_s,omitempty"`
	HeightMM     float64 `json:"height_mm"`
	// Flat means that the spring is closed, wherever its real flat height lies.
	Flat bool `json:"flat,omitempty"`
	// TemperatureC is the lowest temperature of a hot setting; zero if it is cold.
	TemperatureC    float64 `json:"temperature_c,omitempty"`
	MaxTemperatureC float64 `json:"max_temperature_c,omitempty"`
	Clause          string  `json:"clause"`
	// Before is work that must be done between the last stage and this one.
	Before string `json:"before,omitempty"`
	// BeforeMessage is Before with its code.
	BeforeMessage *message.Message `json:"before_message,omitempty"`
	// RepeatOverBrokenPct, if set, is the share of breaks above which
	// RepeatClause orders the rest of the batch to be set again.
	RepeatOverBrokenPct float64 `json:"repeat_over_broken_pct,omitempty"`
	RepeatClause        string  `json:"repeat_clause,omitempty"`
}

// CompressionRule bounds short-term compression.
type CompressionRule struct {
	MinCycles int    `json:"min_cycles"`
	MaxCycles int    `json:"max_cycles"`
	Clause    string `json:"clause"`
	// ReplacesSetting says whether compression may stand in for setting, by ReplaceClause.
	ReplacesSetting bool   `json:"replaces_setting"`
	ReplaceClause   string `json:"replace_clause,omitempty"`
	// ControlSamplePct is the share of the batch that is still set, as a control sample, when compression replaces
	// setting. By ControlClause, every spring is set if that sample fails, or if more than SetAllOverBrokenPct break in
	// compression.
	ControlSamplePct    float64 `json:"control_sample_pct,omitempty"`
	SetAllOverBrokenPct float64 `json:"set_all_over_broken_pct,omitempty"`
	ControlClause       string  `json:"control_clause,omitempty"`
}

// ProvingRule governs the working of every spring on a bench or under a drop hammer.
type ProvingRule struct {
	// RepeatOverBrokenPct is the share of breaks above which the rest get twice the cycles.
	RepeatOverBrokenPct float64 `json:"repeat_over_broken_pct"`
	Clause              string  `json:"clause"`
	// Hardness, if set, is demanded of proved springs in place of the usual hardness.
	Hardness *Inspection `json:"hardness,omitempty"`
}

// Inspection is something that a person checks. Without limits, it conforms or it does not.
type Inspection struct {
	Name string `json:"name"`
	Limits
	Unit   string `json:"unit,omitempty"`
	Clause string `json:"clause,omitempty"`
	// EverySpringClause, if set, is the clause that forbids checking only a sample.
	EverySpringClause string `json:"every_spring_clause,omitempty"`
	// InPlaceOf names the inspection for which this one may stand, as one scale of hardness does for another.
	InPlaceOf string `json:"in_place_of,omitempty"`
}

// FatigueRule is the endurance that a standard promises.
type FatigueRule struct {
	// Cycles is zero if the standard promises no life for this size.
	Cycles          int     `json:"cycles,omitempty"`
	PreloadHeightMM float64 `json:"preload_height_mm"`
	WorkingHeightMM float64 `json:"working_height_mm"`
	// FromOwnFreeHeight makes the two heights deflections, as it does in a Check.
	FromOwnFreeHeight bool   `json:"from_own_free_height,omitempty"`
	Clause            string `json:"clause"`
	// MaxSetMM is the largest permanent set allowed, by SetClause; zero if there is no limit.
	MaxSetMM  float64 `json:"max_set_mm,omitempty"`
	SetClause string  `json:"set_clause,omitempty"`
}

// Dimension is a size, with its limits where the standard gives them.
type Dimension struct {
	Name      string   `json:"name"`
	NominalMM float64  `json:"nominal_mm,omitempty"`
	MinMM     *float64 `json:"min_mm,omitempty"`
	MaxMM     *float64 `json:"max_mm,omitempty"`
	// ToleranceMM is the width of a tolerance for which the standard does not give the upper and lower limits.
	ToleranceMM float64 `json:"tolerance_mm,omitempty"`
	Clause      string  `json:"clause,omitempty"`
}

// Figure is a calculated property.
type Figure struct {
	Name   string  `json:"name"`
	Value  float64 `json:"value"`
	Unit   string  `json:"unit,omitempty"`
	Clause string  `json:"clause,omitempty"`
}
