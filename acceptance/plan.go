// Package acceptance tests batches of springs: plans, procedures, verdicts and
// batch rules. It hands out records, and knows nothing of where they go.
package acceptance

import (
	"cmp"
	"encoding/json"
	"errors"
	"slices"

	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// Place says where a step is done.
type Place string

// The places.
const (
	OnRig       Place = "rig"
	InFixture   Place = "fixture"
	UnderHammer Place = "hammer"
)

// Law is the shape of a load cycle.
type Law string

// The laws.
const (
	Triangle Law = "triangle"
	Sine     Law = "sine"
)

// Reference says whether a step's heights are the same for every spring, or count from each spring's own free height.
type Reference string

const (
	// ByHeight keeps the heights fixed for every spring.
	ByHeight Reference = "height"
	// ByDeflection shifts the heights by as much as each spring is taller or shorter than nominal, so that every spring
	// gets the same deflection.
	ByDeflection Reference = "deflection"
)

// Plan is a spring's specification and the steps that test it. Make one with NewPlan.
type Plan struct {
	Spec  spec.Spec `json:"spec"`
	Rule  Rule      `json:"decision_rule"`
	Steps []Step    `json:"steps"`
}

// Step is one procedure. NewPlan fills in from the standard whatever is left at zero.
type Step struct {
	Kind   spec.Step `json:"kind"`
	Clause string    `json:"clause,omitempty"`
	Where  Place     `json:"where,omitempty"`
	// ForceLimitN, if set, replaces the default limit, which is 1.5 times the nominal force at the step's deepest
	// point.
	ForceLimitN float64 `json:"force_limit_n,omitempty"`
	// Sample limits the step to springs drawn at random, of which none may fail.
	Sample *Sampling `json:"sample,omitempty"`
	// Reference overrides the way in which the step's heights count. In a completed hold or cycling step, anything
	// but ByDeflection means fixed heights; in a force step, each check says so for itself.
	Reference Reference `json:"reference,omitempty"`

	// Stage picks one of a standard's several stages of setting, counting from one.
	Stage     int     `json:"stage,omitempty"`
	DurationS float64 `json:"duration_s,omitempty"`
	// MaxDurationS is the longest that the standard allows the hold to last; zero if it sets no limit.
	MaxDurationS float64 `json:"max_duration_s,omitempty"`
	HeightMM     float64 `json:"height_mm,omitempty"`
	Flat         bool    `json:"flat,omitempty"`
	MinC         float64 `json:"min_c,omitempty"`
	MaxC         float64 `json:"max_c,omitempty"`
	// Places is how many springs one fixture takes; zero means the whole batch.
	Places int `json:"places,omitempty"`

	Cycles int `json:"cycles,omitempty"`
	// Cycling is the stroke of a fatigue or proving step.
	Cycling Cycling `json:"cycling,omitzero"`

	// Checks are judged by a force step, and Readings only recorded.
	Checks   []spec.Check `json:"checks,omitempty"`
	Readings []spec.Check `json:"readings,omitempty"`

	// Items are what a manual step asks for. One without limits takes a yes or a no.
	Items []spec.Inspection `json:"items,omitempty"`
	// Instruction tells the operator what an operation is.
	Instruction string `json:"instruction,omitempty"`
	// InstructionMessage is a standard's Instruction with its code. A user's own text has none.
	InstructionMessage *message.Message `json:"instruction_message,omitempty"`
}

// Cycling is a stroke between two heights or between two forces, and what ends it.
type Cycling struct {
	RelaxedMM   float64 `json:"relaxed_mm,omitempty"`
	LoadedMM    float64 `json:"loaded_mm,omitempty"`
	RelaxedN    float64 `json:"relaxed_n,omitempty"`
	LoadedN     float64 `json:"loaded_n,omitempty"`
	Law         Law     `json:"law,omitempty"`
	FrequencyHz float64 `json:"frequency_hz,omitempty"`
	// InspectEvery is the number of cycles between measurements of force and free height.
	InspectEvery    int     `json:"inspect_every,omitempty"`
	MaxSetMM        float64 `json:"max_set_mm,omitempty"`
	MaxForceLossPct float64 `json:"max_force_loss_pct,omitempty"`
	// MinCycles, if it is below the step's count of cycles, is the life at which a spring passes. The remaining cycles
	// only measure how long it lasts.
	MinCycles int `json:"min_cycles,omitempty"`
}

// StepError is a fault in one step of a plan.
type StepError struct {
	// Step counts from zero, in the steps given to NewPlan.
	Step int
	// Key is the key of the plan file that is wrong, if the fault lies in one key.
	Key     string
	Message string
	coded   *message.Message
}

func (e *StepError) Error() string { return e.Message }

// Coded gives the Message with its code and arguments.
func (e *StepError) Coded() message.Message {
	if e.coded == nil {
		return message.Plain(e.Message)
	}
	return *e.coded
}

// refuseKey gives the StepError for a key of the plan file.
func refuseKey(key, code, english string, args ...any) error {
	m := message.New(code, english, args...)
	return &StepError{Key: key, Message: m.Text, coded: &m}
}

func inStep(index int, err error) error {
	if stepErr, ok := errors.AsType[*StepError](err); ok {
		stepErr.Step = index
	}
	return err
}

// source names what gives a spring's limits.
func source(s spec.Spec) message.Message {
	if s.Standard == "" {
		return message.New("plan.the_drawing", "the drawing")
	}
	return message.New("plan.the_standard", "{standard}", s.Standard)
}

// maxSteps bounds a plan, and with it a record.
const maxSteps = 50

// NewPlan completes the steps from the specification, and refuses what its
// standard forbids. Without steps it takes the standard's acceptance sequence.
func NewPlan(s spec.Spec, rule Rule, steps []Step) (Plan, error) {
	if len(s.Curve) < 2 {
		return Plan{}, message.Errorf("plan.no_curve",
			"the specification has no force curve: take it from standards.Lookup or from a plan file")
	}
	if rule == "" {
		rule = Simple
	}
	if rule != Simple && rule != Guarded {
		return Plan{}, message.Errorf("plan.unknown_rule",
			`the decision rule {rule:q} is unknown: use "simple" or "guarded"`, rule)
	}
	if len(steps) == 0 {
		for _, kind := range s.Steps {
			steps = append(steps, Step{Kind: kind})
		}
	}
	if len(steps) == 0 || len(steps) > maxSteps {
		return Plan{}, message.Errorf("plan.step_count",
			"a plan takes 1 to {most} steps, and this one has {count}", maxSteps, len(steps))
	}
	plan := Plan{Spec: s, Rule: rule}
	planned := Plan{Steps: steps}.Kinds()
	for i, step := range steps {
		completed, err := completeStep(s, step, planned)
		if err = cmp.Or(checkReference(step), err); err != nil {
			return Plan{}, inStep(i, err)
		}
		plan.Steps = append(plan.Steps, completed...)
	}
	for i := range steps {
		if err := checkOrder(s, steps, i); err != nil {
			return Plan{}, inStep(i, err)
		}
	}
	plan.noteDepartures()
	return plan, nil
}

// Kinds lists the steps' kinds in order.
func (p Plan) Kinds() []spec.Step {
	kinds := make([]spec.Step, len(p.Steps))
	for i, step := range p.Steps {
		kinds[i] = step.Kind
	}
	return kinds
}

func (p Plan) has(kind spec.Step) bool { return slices.Contains(p.Kinds(), kind) }

// plainPlan has Plan's fields without its methods.
type plainPlan Plan

// storedPlan adds the curve, which a Spec leaves out of its JSON.
type storedPlan struct {
	plainPlan
	Curve [][2]float64 `json:"curve"`
}

// MarshalJSON keeps all that a batch needs to go on later, whatever the tables then say.
func (p Plan) MarshalJSON() ([]byte, error) {
	stored := storedPlan{plainPlan: plainPlan(p)}
	for _, point := range p.Spec.Curve {
		stored.Curve = append(stored.Curve, [2]float64{point.DeflectionMM, point.ForceN})
	}
	return json.Marshal(stored)
}

// UnmarshalJSON is the inverse of MarshalJSON.
func (p *Plan) UnmarshalJSON(data []byte) error {
	var stored storedPlan
	if err := json.Unmarshal(data, &stored); err != nil {
		return err
	}
	*p = Plan(stored.plainPlan)
	for _, point := range stored.Curve {
		p.Spec.Curve = append(p.Spec.Curve, spec.Point{DeflectionMM: point[0], ForceN: point[1]})
	}
	return nil
}

// compressesInstead reports whether compression takes the place of setting, which calls for a control sample.
func (p Plan) compressesInstead() bool {
	rule := p.Spec.Compression
	return rule != nil && rule.ControlSamplePct > 0 && p.has(spec.StepCompression) && !p.has(spec.StepSetting)
}
