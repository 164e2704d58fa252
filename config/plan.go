package config

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/standards"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

type planFile struct {
	Spring        string               `toml:"spring"`
	Custom        *customFile          `toml:"custom"`
	DecisionRule  acceptance.Rule      `toml:"decision_rule"`
	TolerancePct  *float64             `toml:"tolerance_pct"`
	Nominal       string               `toml:"nominal"`
	Force         string               `toml:"force"`
	GeometryGroup *int                 `toml:"geometry_group"`
	Reference     acceptance.Reference `toml:"reference"`
	Steps         []stepFile           `toml:"step"`
}

type stepFile struct {
	Kind        spec.Step        `toml:"kind"`
	Where       acceptance.Place `toml:"where"`
	ForceLimitN *float64         `toml:"force_limit_n"`
	Sample      *sampleFile      `toml:"sample"`

	Stage           *int     `toml:"stage"`
	Duration        *string  `toml:"duration"`
	HeightMM        *float64 `toml:"height_mm"`
	TemperatureC    *float64 `toml:"temperature_c"`
	MaxTemperatureC *float64 `toml:"max_temperature_c"`
	Places          *int     `toml:"places"`

	Cycles          *int           `toml:"cycles"`
	HeightsMM       []float64      `toml:"heights_mm"`
	ForcesN         []float64      `toml:"forces_n"`
	Law             acceptance.Law `toml:"law"`
	FrequencyHz     *float64       `toml:"frequency_hz"`
	InspectEvery    *int           `toml:"inspect_every"`
	MaxSetMM        *float64       `toml:"max_set_mm"`
	MaxForceLossPct *float64       `toml:"max_force_loss_pct"`
	MinCycles       *int           `toml:"min_cycles"`

	Reference acceptance.Reference `toml:"reference"`
	Points    []pointFile          `toml:"point"`

	ItemNames   []string   `toml:"items"`
	Items       []itemFile `toml:"item"`
	Instruction string     `toml:"instruction"`
}

type sampleFile struct {
	Size         int     `toml:"size"`
	RiskPct      float64 `toml:"risk_pct"`
	DefectivePct float64 `toml:"defective_pct"`
}

type itemFile struct {
	Name string   `toml:"name"`
	Min  *float64 `toml:"min"`
	Max  *float64 `toml:"max"`
	Unit string   `toml:"unit"`
}

// Choices are what a command line adds to a designation or a plan file.
type Choices struct {
	// Steps, if any, replace a standard's sequence, or pick from a plan file's steps.
	Steps        []spec.Step
	TolerancePct float64
	Rule         acceptance.Rule
}

// ParseSteps reads a comma-separated list of kinds of step.
func ParseSteps(list string) ([]spec.Step, error) {
	var steps []spec.Step
	for name := range strings.SplitSeq(list, ",") {
		step := spec.Step(strings.ToLower(strings.TrimSpace(name)))
		if !slices.Contains(acceptance.StepKinds(), step) {
			return nil, message.Errorf("plan_file.unknown_step", "the step {step:q} is unknown: {hint}",
				step, suggest(step, acceptance.StepKinds()))
		}
		steps = append(steps, step)
	}
	return steps, nil
}

// PlanFor gives the plan for a designation alone.
func PlanFor(designation string, choices Choices) (acceptance.Plan, error) {
	s, err := standards.Lookup(designation, standards.Options{TolerancePct: choices.TolerancePct})
	if err != nil {
		return acceptance.Plan{}, err
	}
	var steps []acceptance.Step
	for _, kind := range choices.Steps {
		steps = append(steps, acceptance.Step{Kind: kind})
	}
	plan, err := acceptance.NewPlan(s, choices.Rule, steps)
	if err != nil {
		return plan, message.Errorf("plan.refused_for", "{designation}: {cause}", s.Designation, err)
	}
	return plan, nil
}

// ReadPlan reads a plan file.
func ReadPlan(path string, choices Choices) (acceptance.Plan, error) {
	data, err := readFile("plan", path)
	if err != nil {
		return acceptance.Plan{}, err
	}
	return ParsePlan(path, data, choices)
}

// ParsePlan reads a plan file's text. The name is for messages.
func ParsePlan(name string, data []byte, choices Choices) (acceptance.Plan, error) {
	var file planFile
	d, err := decode(name, data, &file)
	if err != nil {
		return acceptance.Plan{}, err
	}
	c := &checker{document: d}
	oneOf(c, "decision_rule", file.DecisionRule, acceptance.Simple, acceptance.Guarded)
	oneOf(c, "nominal", file.Nominal, "printed", "formula")
	oneOf(c, "force", file.Force, "controlled", "uncontrolled")
	oneOf(c, "reference", file.Reference, acceptance.ByHeight, acceptance.ByDeflection)
	tolerancePct := cmp.Or(choices.TolerancePct, within(c, "tolerance_pct", file.TolerancePct, 0.01, 99))
	s := file.spec(c, tolerancePct)
	if c.err != nil {
		return acceptance.Plan{}, c.err
	}
	steps, paths := file.steps(c, s, choices.Steps)
	if c.err != nil {
		return acceptance.Plan{}, c.err
	}
	plan, err := acceptance.NewPlan(s, cmp.Or(choices.Rule, file.DecisionRule), steps)
	if stepErr, ok := errors.AsType[*acceptance.StepError](err); ok && paths[stepErr.Step] != "" {
		return plan, d.placed(join(paths[stepErr.Step], stepErr.Key), err)
	}
	if err != nil {
		return plan, d.placed("", err)
	}
	return plan, nil
}

func (f planFile) spec(c *checker, tolerancePct float64) spec.Spec {
	switch {
	case c.err != nil:
		return spec.Spec{}
	case f.Custom != nil && f.Spring != "":
		c.refuse("custom", "plan_file.spring_and_custom",
			"the plan has both spring and [custom]: keep one")
	case f.Custom != nil && (f.Force != "" || f.GeometryGroup != nil):
		c.refuse("custom", "plan_file.choices_in_custom",
			"force and geometry_group are choices within a standard: remove them from a [custom] plan")
	case f.Custom != nil:
		return f.customSpec(c, tolerancePct)
	case f.Spring == "":
		c.refuse("", "plan_file.no_spring",
			"the plan names no spring: start it with spring = \"DESIGNATION\", or describe one in a [custom] table")
	}
	s, err := standards.Lookup(f.Spring, standards.Options{
		TolerancePct: tolerancePct, NominalFromFormula: f.Nominal == "formula",
		UncontrolledForce: f.Force == "uncontrolled", GeometryGroup: within(c, "geometry_group", f.GeometryGroup, 1, 3),
	})
	if err != nil {
		c.place("spring", err)
	}
	return s
}

// steps gives the steps to run, each with its path in the file, or none if the file does not hold it.
func (f planFile) steps(c *checker, s spec.Spec, wanted []spec.Step) (steps []acceptance.Step, paths []string) {
	if len(f.Steps) == 0 {
		if len(wanted) == 0 {
			wanted = s.Steps
		}
		for _, kind := range wanted {
			steps, paths = append(steps, f.step(c, s, "", stepFile{Kind: kind})), append(paths, "")
		}
		return steps, paths
	}
	for _, kind := range wanted {
		if !slices.ContainsFunc(f.Steps, func(step stepFile) bool { return step.Kind == kind }) {
			c.refuse("", "plan_file.step_not_in_plan",
				"--steps asks for {step}, and the plan has no such step: add it to the plan, or leave it out", kind)
		}
	}
	for i, file := range f.Steps {
		step := f.step(c, s, item("step", i), file)
		if len(wanted) == 0 || slices.Contains(wanted, file.Kind) {
			steps, paths = append(steps, step), append(paths, item("step", i))
		}
	}
	return steps, paths
}

func (f planFile) step(c *checker, s spec.Spec, path string, file stepFile) acceptance.Step {
	at := func(key string) string { return join(path, key) }
	if file.Kind == "" {
		c.refuse(at("kind"), "plan_file.no_kind",
			"the step has no kind: add one, as in kind = \"force\"")
	}
	oneOf(c, at("kind"), file.Kind, acceptance.StepKinds()...)
	for _, key := range c.keysIn(path) {
		if allowed := acceptance.StepKeys(file.Kind); key != "kind" && !slices.Contains(allowed, key) {
			c.refuse(at(key), "plan_file.key_not_for_step",
				"a {step} step has no {key}: it takes {keys}", file.Kind, key, strings.Join(allowed, ", "))
		}
	}
	const most = 1_000_000_000
	step := acceptance.Step{
		Kind: file.Kind, Instruction: file.Instruction,
		Where:       oneOf(c, at("where"), file.Where, acceptance.OnRig, acceptance.InFixture, acceptance.UnderHammer),
		ForceLimitN: within(c, at("force_limit_n"), file.ForceLimitN, 0.001, most),
		Sample:      (*acceptance.Sampling)(file.Sample),
		Stage:       within(c, at("stage"), file.Stage, 1, 9),
		DurationS:   duration(c, at("duration"), file.Duration),
		HeightMM:    within(c, at("height_mm"), file.HeightMM, 0.001, maxHeightMM),
		MinC:        within(c, at("temperature_c"), file.TemperatureC, 41, 400),
		MaxC:        within(c, at("max_temperature_c"), file.MaxTemperatureC, 41, 400),
		Places:      within(c, at("places"), file.Places, 1, acceptance.MaxBatchSize),
		Cycles:      within(c, at("cycles"), file.Cycles, 1, most),
		Cycling: acceptance.Cycling{
			Law:             oneOf(c, at("law"), file.Law, acceptance.Triangle, acceptance.Sine),
			FrequencyHz:     within(c, at("frequency_hz"), file.FrequencyHz, 0.01, 100),
			InspectEvery:    within(c, at("inspect_every"), file.InspectEvery, 1, most),
			MaxSetMM:        within(c, at("max_set_mm"), file.MaxSetMM, 0.001, maxHeightMM),
			MaxForceLossPct: within(c, at("max_force_loss_pct"), file.MaxForceLossPct, 0.01, 49),
			MinCycles:       within(c, at("min_cycles"), file.MinCycles, 1, most),
		},
	}
	step.Cycling.RelaxedMM, step.Cycling.LoadedMM = pair(c, at("heights_mm"), file.HeightsMM)
	step.Cycling.RelaxedN, step.Cycling.LoadedN = pair(c, at("forces_n"), file.ForcesN)
	for _, name := range file.ItemNames {
		step.Items = append(step.Items, spec.Inspection{Name: name})
	}
	for _, i := range file.Items {
		step.Items = append(step.Items,
			spec.Inspection{Name: i.Name, Unit: i.Unit, Limits: spec.Limits{Min: i.Min, Max: i.Max}})
	}
	step.Reference = oneOf(c, at("reference"), file.Reference, acceptance.ByHeight, acceptance.ByDeflection)
	switch {
	case file.Kind == spec.StepForce && len(file.Points) > 0:
		// Each point gets its own reference here, so the step needs none.
		step.Checks, step.Readings = readPoints(c, s, at("point"), file.Points, cmp.Or(step.Reference, f.Reference))
		step.Reference = ""
	case file.Kind == spec.StepForce && f.Custom == nil,
		f.Reference == acceptance.ByHeight && slices.Contains(acceptance.StepKeys(file.Kind), "reference"):
		// The plan's "deflection" is about test points: it does not move the heights of a hold or a stroke.
		step.Reference = cmp.Or(step.Reference, f.Reference)
	}
	return step
}

func pair(c *checker, path string, values []float64) (relaxed, loaded float64) {
	if values == nil {
		return 0, 0
	}
	if len(values) != 2 || values[0] <= 0 || values[1] <= 0 {
		c.refuse(path, "plan_file.not_a_pair",
			"give two positive numbers, the relaxed end first, as in [2.92, 2.36]")
		return 0, 0
	}
	return values[0], values[1]
}

var durationWords = strings.NewReplacer(" ", "", ",", ".", "min", "m", "мин", "m", "ч", "h", "с", "s")

func duration(c *checker, path string, text *string) float64 {
	if text == nil {
		return 0
	}
	typed := durationWords.Replace(strings.ToLower(*text))
	if number, isDays := strings.CutSuffix(typed, "d"); isDays {
		if days, err := strconv.ParseFloat(number, 64); err == nil {
			typed = fmt.Sprintf("%fh", 24*days)
		}
	}
	d, err := time.ParseDuration(typed)
	if err != nil || d <= 0 {
		c.refuse(path, "plan_file.not_a_time",
			`{text:q} is not a time: write one with its unit, such as "12h", "1h30m" or "3d"`, *text)
	}
	return d.Seconds()
}
