package acceptance

import (
	"cmp"
	"strings"
	"time"

	"github.com/springbench/springbench/standards/spec"
)

const (
	defaultCompressions = 3
	maxCompressions     = 1000
	maxCycles           = 1_000_000_000
	maxHold             = 1000 * time.Hour
	maxFrequencyHz      = 100
	// defaultBandC is the band of a hot hold for which only the lowest temperature is given.
	defaultBandC = 10
	maxOvenC     = 400
	// maxInspections bounds a fatigue record.
	maxInspections = 200
)

// completeStep may give several steps, since a standard can set in stages.
func completeStep(s spec.Spec, step Step, planSets bool) ([]Step, error) {
	var err error
	switch step.Kind {
	case spec.StepSetting:
		return completeSetting(s, step)
	case StepHold:
		step, err = completeHold(s, step, cmp.Or(s.BreakCheck, &spec.Setting{HeightMM: workingHeightMM(s)}))
	case spec.StepCompression:
		step, err = completeCompression(s, step, planSets)
	case spec.StepForce:
		step, err = completeForce(s, step)
	case spec.StepFatigue, StepProving:
		step, err = completeCycling(s, step)
	case StepManual:
		step, err = completeManual(s, step)
	case StepOperation:
		if strings.TrimSpace(step.Instruction) == "" {
			err = refuse("instruction", "an operation needs an instruction: say what the operator must do")
		}
	default:
		err = refuse("kind", "the step %q is unknown: use one of %s", step.Kind, joined(StepKinds()))
	}
	if err == nil {
		err = checkCommon(s, step)
	}
	return []Step{step}, err
}

func checkCommon(s spec.Spec, step Step) error {
	if step.Sample != nil {
		if step.Kind == spec.StepSetting || step.Kind == spec.StepCompression || step.Kind == StepProving || step.Kind == StepOperation {
			return refuse("sample", "a %s step is for every spring of the batch: remove the sample", step.Kind)
		}
		if err := step.Sample.check(); err != nil {
			return err
		}
	}
	const headroom = 1.1
	if nominalN := step.nominalForceN(s); step.ForceLimitN != 0 && !(step.ForceLimitN >= headroom*nominalN) {
		return refuse("force_limit_n", "a limit of %g N would fail good springs, since this step reaches %.5g N: give at least %.5g N",
			step.ForceLimitN, nominalN, headroom*nominalN)
	}
	return nil
}

func completeSetting(s spec.Spec, step Step) ([]Step, error) {
	stages := s.Setting
	switch {
	case step.Stage < 0 || step.Stage > max(len(stages), 1):
		return nil, refuse("stage", "there is no stage %d: this spring is set in %d", step.Stage, max(len(stages), 1))
	case len(stages) == 0 && s.Kind == spec.Extension:
		stages = []spec.Setting{{}}
	case len(stages) == 0:
		stages = []spec.Setting{{HeightMM: s.SolidHeightMM, Flat: step.HeightMM == 0}}
	case step.Stage > 0:
		stages = stages[step.Stage-1 : step.Stage]
	case len(stages) > 1 && (step.DurationS != 0 || step.MinC != 0 || step.HeightMM != 0):
		return nil, refuse("duration", "%s sets in %d stages: say which this is with `stage = 1`, or use kind = %q for a cold hold at the working height",
			s.Standard, len(stages), StepHold)
	}
	var steps []Step
	for i, stage := range stages {
		if i > 0 && stage.Before != "" {
			steps = append(steps, Step{Kind: StepOperation, Instruction: stage.Before, Clause: stage.Clause})
		}
		completed, err := completeHold(s, step, &stage)
		if err == nil {
			err = checkCommon(s, completed)
		}
		if err != nil {
			return nil, err
		}
		if len(stages) > 1 {
			completed.Stage = i + 1
		}
		steps = append(steps, completed)
	}
	return steps, nil
}

func completeHold(s spec.Spec, step Step, rule *spec.Setting) (Step, error) {
	step.Clause = rule.Clause
	step.DurationS = cmp.Or(step.DurationS, rule.DurationS)
	switch {
	case step.DurationS == 0:
		return step, refuse("duration", "%s gives no time for this %s: take it from the drawing, and write it in a plan file as duration = \"12h\"",
			cmp.Or(s.Standard, "the drawing"), step.Kind)
	case step.DurationS < rule.DurationS:
		return step, refuse("duration", "%s is too short: %s demands at least %s (%s)", hours(step.DurationS), s.Standard, hours(rule.DurationS), rule.Clause)
	case !(step.DurationS >= 1 && step.DurationS <= maxHold.Seconds()):
		return step, refuse("duration", "a hold lasts from 1 s to %s", hours(maxHold.Seconds()))
	case step.Where != "" && step.Where != OnRig && step.Where != InFixture:
		return step, refuse("where", "a hold cannot be done at %q: use %q or %q", step.Where, OnRig, InFixture)
	case step.Places < 0:
		return step, refuse("places", "a fixture takes at least one spring")
	case step.HeightMM != 0 && rule.Clause != "" && s.DeflectionAt(step.HeightMM) < s.DeflectionAt(rule.HeightMM):
		return step, refuse("height_mm", "%g mm is not deep enough: %s holds at %.5g mm (%s); remove the key", step.HeightMM, s.Standard, rule.HeightMM, rule.Clause)
	}
	step.HeightMM, step.Flat = cmp.Or(step.HeightMM, rule.HeightMM), rule.Flat
	if step.HeightMM == 0 {
		return step, refuse("height_mm", "this spring has no flat position: give the length to hold it at, as height_mm in a plan file")
	}
	if err := checkHeight(s, "height_mm", step.HeightMM); err != nil && !step.Flat && step.HeightMM != rule.HeightMM {
		return step, err
	}
	return completeHeat(s, step, rule)
}

func completeHeat(s spec.Spec, step Step, rule *spec.Setting) (Step, error) {
	if step.MinC == 0 && step.MaxC == 0 {
		step.MinC, step.MaxC = rule.TemperatureC, rule.MaxTemperatureC
	}
	if step.MinC == 0 && step.MaxC == 0 {
		return step, nil
	}
	step.MaxC = cmp.Or(step.MaxC, max(min(step.MinC+defaultBandC, cmp.Or(rule.MaxTemperatureC, maxOvenC)), step.MinC))
	if !(step.MinC > 40 && step.MinC < step.MaxC && step.MaxC <= maxOvenC) {
		return step, refuse("temperature_c", "%g to %g °C is no band for a hot hold: give a lowest temperature over 40 °C, and a higher one up to %d °C",
			step.MinC, step.MaxC, maxOvenC)
	}
	if rule.TemperatureC > 0 && (step.MinC < rule.TemperatureC || rule.MaxTemperatureC > 0 && step.MaxC > rule.MaxTemperatureC) {
		return step, refuse("temperature_c", "%g to %g °C is outside the %g to %g °C of %s (%s)",
			step.MinC, step.MaxC, rule.TemperatureC, rule.MaxTemperatureC, s.Standard, rule.Clause)
	}
	return step, nil
}

func completeCompression(s spec.Spec, step Step, planSets bool) (Step, error) {
	if s.Kind == spec.Extension {
		return step, refuse("kind", "an extension spring cannot be pressed flat: remove the compression step")
	}
	rule := cmp.Or(s.Compression, &spec.CompressionRule{MinCycles: 1, MaxCycles: maxCompressions, ReplacesSetting: true})
	step.Clause, step.Flat = rule.Clause, true
	step.Cycles = cmp.Or(step.Cycles, max(defaultCompressions, rule.MinCycles))
	if step.Cycles < rule.MinCycles || step.Cycles > rule.MaxCycles {
		return step, refuse("cycles", "short-term compression takes %d to %d cycles%s, not %d", rule.MinCycles, rule.MaxCycles, byClause(rule.Clause), step.Cycles)
	}
	if !planSets && !rule.ReplacesSetting {
		return step, refuse("kind", "compression cannot take the place of setting for this spring%s: add a setting step", byClause(rule.ReplaceClause))
	}
	return step, nil
}
