package campaign

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/standards/spec"
)

// shortSettingS takes the place of a setting's hours on the rig. In a fixture the hours cost nothing.
const shortSettingS = 4

func (t *trial) drawPlan(random *rand.Rand, s spec.Spec, batchRules bool) (err error) {
	var steps []string
	if batchRules {
		steps = drawStepsWithRules(random, s)
		t.holdsAt = pick(random, acceptance.OnRig, acceptance.InFixture)
	} else {
		steps = drawSteps(random, s)
	}
	t.planText = fmt.Sprintf("spring = %q\ndecision_rule = %q\nstep = [%s]\n",
		s.Designation, pick(random, "simple", "guarded"), strings.Join(steps, ", "))
	// GOST 3057-90 has its forces at a deflection (clauses 3.9 and 4.8), and the others at a height.
	if t.ownDeflection = pick(random, false, false, true); t.ownDeflection {
		t.planText += "reference = \"deflection\"\n"
	}
	t.ownDeflection = t.ownDeflection || s.Kind == spec.Disc

	var choices config.Choices
	if s.TolerancePct == 0 {
		choices.TolerancePct = 10
	}
	plan := &t.options.Plan
	if *plan, err = config.ParsePlan("plan", []byte(t.planText), choices); err != nil {
		return err
	}
	if t.holdsAt == acceptance.InFixture {
		return nil
	}
	plan.Spec.Setting = slices.Clone(plan.Spec.Setting)
	for i := range plan.Spec.Setting {
		plan.Spec.Setting[i].DurationS = shortSettingS
	}
	for i, step := range plan.Steps {
		if step.Kind == spec.StepSetting && step.Where != acceptance.InFixture {
			plan.Steps[i].DurationS = shortSettingS
		}
	}
	return nil
}

// drawSteps gives a force step, perhaps with some work before it and some cycles after it.
func drawSteps(random *rand.Rand, s spec.Spec) []string {
	steps := []string{`{kind = "force"}`}
	before := []string{drawHold(random, s)}
	switch s.Kind {
	case spec.Disc:
		const setting = `{kind = "setting", where = "fixture"}`
		before = append(before, `{kind = "compression"}, `+setting, setting)
	case spec.Compression:
		before = append(before, `{kind = "compression", cycles = 1}`)
	}
	if random.IntN(2) == 0 {
		steps = slices.Insert(steps, 0, pick(random, before...))
	}
	if random.IntN(3) == 0 {
		cycles := 2 + random.IntN(12)
		steps = append(steps, fmt.Sprintf(`{kind = "fatigue", cycles = %d, %s}`, cycles, drawStroke(random, s)))
	}
	return steps
}

func drawHold(random *rand.Rand, s spec.Spec) string {
	seconds := 1 + random.IntN(30)
	if s.BreakCheck != nil {
		return `{kind = "hold", where = "fixture"}`
	}
	return fmt.Sprintf(`{kind = "hold", duration = "%ds"}`, seconds)
}

func drawStroke(random *rand.Rand, s spec.Spec) string {
	workingMM := s.Checks[0].HeightMM
	return fmt.Sprintf("law = %q, heights_mm = [%g, %g]",
		pick(random, "sine", "triangle"), s.HeightAt(0.6*s.DeflectionAt(workingMM)), workingMM)
}

// drawStepsWithRules gives a plan with the standard's own setting, and with samples and work away from the rig.
func drawStepsWithRules(random *rand.Rand, s spec.Spec) []string {
	var steps []string
	switch {
	case s.Kind == spec.Disc && random.IntN(2) == 0:
		steps = append(steps, `{kind = "compression"}`)
	case s.Kind == spec.Disc:
		steps = append(steps, fmt.Sprintf(`{kind = "setting", places = %d}`, pick(random, 2, 10)))
		if random.IntN(3) == 0 {
			steps = append(steps, fmt.Sprintf(`{kind = "proving", cycles = 3, %s}`,
				pick(random, `where = "hammer"`, drawStroke(random, s))))
		}
	case len(s.Setting) > 0:
		steps = append(steps, `{kind = "setting", where = "fixture"}`)
	default:
		steps = append(steps, drawHold(random, s))
	}
	steps = append(steps, `{kind = "force"}`)
	if random.IntN(2) == 0 {
		cycles := 4 + random.IntN(8)
		steps = append(steps, fmt.Sprintf(`{kind = "fatigue", cycles = %d, min_cycles = %d, inspect_every = 4, %s%s}`,
			cycles, pick(random, cycles, 2), drawStroke(random, s), pick(random, "", ", sample = {size = 1}")))
	}
	if s.Kind == spec.Disc && random.IntN(4) == 0 {
		steps = append(steps, `{kind = "manual", items = ["appearance"]}`)
	}
	return steps
}
