package acceptance

import (
	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// Schema is the version of the records' layout. Keys are added without changing it.
const Schema = 1

// Types of record.
const (
	TypeSpring = "spring"
	TypeBatch  = "batch"
	TypeEvent  = "event"
)

// Header opens every record. Whoever stores the record fills in ID, Seq, Bench and TimeMS.
type Header struct {
	Type      string `json:"type"`
	Schema    int    `json:"schema"`
	ID        string `json:"id"`
	Seq       int64  `json:"seq"`
	Bench     string `json:"bench"`
	TimeMS    int64  `json:"ts_ms"`
	Simulated bool   `json:"simulated"`
	Batch     string `json:"batch,omitempty"`
	// Versions is absent from the records of format 1.
	Versions *Versions `json:"versions,omitempty"`
}

// Head makes every record a Record.
func (h *Header) Head() *Header { return h }

// Record is a pointer to a SpringRecord, a BatchRecord or an EventRecord.
type Record interface{ Head() *Header }

// SpringRecord is the result of one spring. Its main figures are at the top level, because dashboards do not read
// nested values.
type SpringRecord struct {
	Header
	Serial      string  `json:"serial"`
	Designation string  `json:"designation"`
	Verdict     Verdict `json:"verdict"`
	// Passed is 1 or 0, so that its mean is the yield.
	Passed int    `json:"passed"`
	Broken bool   `json:"broken"`
	Reason string `json:"reason,omitempty"`

	ForceN       *float64 `json:"force_n,omitempty"`
	FreeHeightMM *float64 `json:"free_height_mm,omitempty"`
	HeldS        float64  `json:"held_s,omitempty"`
	Cycles       *int     `json:"cycles,omitempty"`
	DurationS    float64  `json:"duration_s"`
	AmbientC     *float64 `json:"ambient_c,omitempty"`

	DecisionRule Rule         `json:"decision_rule"`
	Checks       []Result     `json:"checks"`
	Readings     []Result     `json:"readings,omitempty"`
	Steps        []StepRecord `json:"steps,omitempty"`
	Curve        []CurvePoint `json:"curve,omitempty"`

	// Attempt counts from 2 on a retest, whose record stands beside the first.
	Attempt      int    `json:"attempt,omitempty"`
	RetestReason string `json:"retest_reason,omitempty"`
	Operator     string `json:"operator,omitempty"`
	// Calibrations are the ids of the calibrations that were in use for the measurements.
	Calibrations []string `json:"calibrations,omitempty"`
	// Imported marks a verdict on another tester's curve.
	Imported    bool     `json:"imported,omitempty"`
	Assumptions []string `json:"assumptions,omitempty"`
	Warnings    []string `json:"warnings,omitempty"`
	NotChecked  []string `json:"not_checked,omitempty"`

	// These are the sentences above with their codes. Records of format 1 have none, and nor does a user's own text.
	ReasonMessage      *message.Message  `json:"reason_message,omitempty"`
	RetestMessage      *message.Message  `json:"retest_reason_message,omitempty"`
	AssumptionMessages []message.Message `json:"assumption_messages,omitempty"`
	WarningMessages    []message.Message `json:"warning_messages,omitempty"`
}

// CurvePoint is a point of the thinned loading curve.
type CurvePoint struct {
	HeightMM float64 `json:"height_mm"`
	ForceN   float64 `json:"force_n"`
}

// StepRecord is what one step did to one spring.
type StepRecord struct {
	Kind    spec.Step `json:"kind"`
	Clause  string    `json:"clause,omitempty"`
	Where   Place     `json:"where,omitempty"`
	Verdict Verdict   `json:"verdict"`
	Broken  bool      `json:"broken,omitempty"`
	Reason  string    `json:"reason,omitempty"`
	// ReasonMessage is the Reason with its code.
	ReasonMessage *message.Message `json:"reason_message,omitempty"`
	DurationS     float64          `json:"duration_s,omitempty"`
	// ForceLimitN is the limit that was in force.
	ForceLimitN float64 `json:"force_limit_n,omitempty"`
	// Interruptions counts the times that the step was resumed.
	Interruptions int `json:"interruptions,omitempty"`

	FreeHeightBeforeMM float64 `json:"free_height_before_mm,omitempty"`
	FreeHeightAfterMM  float64 `json:"free_height_after_mm,omitempty"`
	FlatHeightMM       float64 `json:"flat_height_mm,omitempty"`

	HeldS    float64 `json:"held_s,omitempty"`
	HeightMM float64 `json:"height_mm,omitempty"`
	// HeldConfirmedBy names the operator who confirmed HeldS, if no clock could prove it.
	HeldConfirmedBy string `json:"held_confirmed_by,omitempty"`
	// TemperaturesC are the band that the oven kept, or the operator's readings at the start and the end.
	TemperaturesC []float64         `json:"temperatures_c,omitempty"`
	RelaxationPct *float64          `json:"relaxation_pct,omitempty"`
	Relaxation    []bench.HoldPoint `json:"relaxation,omitempty"`

	Cycles int `json:"cycles,omitempty"`
	// CyclingS is the time spent on cycles alone, and FrequencyHz the rate reached in it.
	CyclingS    float64      `json:"cycling_s,omitempty"`
	FrequencyHz float64      `json:"frequency_hz,omitempty"`
	Law         Law          `json:"law,omitempty"`
	Peaks       []bench.Peak `json:"peaks,omitempty"`
	Inspections []Inspection `json:"inspections,omitempty"`
	// WornOut says that the run ended on a break, a set or a loss of force, and not on its count.
	WornOut bool `json:"worn_out,omitempty"`

	// Progress is set only while the step is unfinished, and never in a spring's record.
	Progress *StepProgress `json:"progress,omitempty"`
}

func (r *StepRecord) conclude(verdict Verdict, reason message.Message) {
	r.Verdict, r.Reason, r.ReasonMessage = verdict, reason.Text, coded(reason)
}

// reason gives the Reason with its code, if it has one.
func (r StepRecord) reason() message.Message {
	if r.ReasonMessage != nil && r.ReasonMessage.Text == r.Reason {
		return *r.ReasonMessage
	}
	return message.Plain(r.Reason)
}

// coded gives the message to store beside an English sentence, or nil if the sentence has no code.
func coded(m message.Message) *message.Message {
	if m.Code == "" {
		return nil
	}
	return &m
}

// Inspection is a pause in a fatigue run.
type Inspection struct {
	Cycle        int     `json:"cycle"`
	ForceN       float64 `json:"force_n"`
	FreeHeightMM float64 `json:"free_height_mm"`
}

// Disposition is what becomes of a batch.
type Disposition string

// The dispositions.
const (
	// Accepted means that all conform.
	Accepted Disposition = "accepted"
	// Sorted means that the batch conforms once the listed springs are removed.
	Sorted Disposition = "sorted"
	// Rejected means that a rule fails the batch, or that nothing conforms.
	Rejected Disposition = "rejected"
	// Pending means that there is more to do.
	Pending Disposition = "pending"
)

// BatchRecord is the state of a batch when a run ends.
type BatchRecord struct {
	Header
	Designation string      `json:"designation"`
	Disposition Disposition `json:"disposition"`
	Reason      string      `json:"reason,omitempty"`
	Steps       []spec.Step `json:"steps"`
	Size        int         `json:"size"`
	Passed      int         `json:"passed"`
	// Failed counts every spring that must be removed, the Broken and the Inconclusive among them.
	Failed       int      `json:"failed"`
	Broken       int      `json:"broken"`
	Inconclusive int      `json:"inconclusive"`
	Removed      []string `json:"removed,omitempty"`
	Origin
	DecisionRule Rule `json:"decision_rule"`
	// Rulings are the batch rules that came into play.
	Rulings     []Ruling `json:"rulings,omitempty"`
	Draws       []Draw   `json:"draws,omitempty"`
	Life        *Life    `json:"life,omitempty"`
	NotChecked  []string `json:"not_checked,omitempty"`
	Assumptions []string `json:"assumptions,omitempty"`
	Warnings    []string `json:"warnings,omitempty"`

	// These are the sentences above with their codes. Records of format 1 have none, and nor does a user's own text.
	ReasonMessage      *message.Message  `json:"reason_message,omitempty"`
	AssumptionMessages []message.Message `json:"assumption_messages,omitempty"`
	WarningMessages    []message.Message `json:"warning_messages,omitempty"`
}

// Origin is what a batch's papers say of it.
type Origin struct {
	Heat  string `json:"heat,omitempty"`
	Steel string `json:"steel,omitempty"`
	Maker string `json:"maker,omitempty"`
}

// EventRecord is a fault of the rig.
type EventRecord struct {
	Header
	Code    bench.Code `json:"code"`
	Message string     `json:"message"`
	Serial  string     `json:"serial,omitempty"`
	// Coded is the Message with its own code and arguments.
	Coded *message.Message `json:"coded,omitempty"`
}
