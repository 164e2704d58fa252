package simulation_test

import (
	"testing"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/config"
)

// ending is how the testing of a spring ends.
type ending struct {
	verdict acceptance.Verdict
	broken  bool
}

var (
	passes       = ending{verdict: acceptance.Pass}
	fails        = ending{verdict: acceptance.Fail}
	breaks       = ending{verdict: acceptance.Fail, broken: true}
	passesBroken = ending{verdict: acceptance.Pass, broken: true}
)

// stopCase is a short run of one spring. Its ending follows from the spring's truth and the plan's limits.
//
// An interruption adds a loading or some seconds under load, and a power cut has work repeated. So a spring either
// breaks early in its step or never, and one that must outlast min_cycles could do them twice.
type stopCase struct {
	name, designation, step string
	spring                  config.SpringScenario
	want                    ending
}

const (
	// shortHelical and shortExtension have strokes of a few millimetres, which keeps their runs short.
	shortHelical   = "DIN 2098 5724"
	shortExtension = "1-1-1-1-8-1 OST 1 14001-81"

	settingOnRig = `kind = "setting"`
	inFixture    = `kind = "setting", where = "fixture"`
	coldHold     = `kind = "hold", duration = "3s"`
	// The band is wide so that the oven, which aims at its middle, reaches it soon.
	hotHold      = `kind = "hold", duration = "10s", temperature_c = 41, max_temperature_c = 400`
	compressions = `kind = "compression"`
	forceCheck   = `kind = "force"`
	fatigueRun   = `kind = "fatigue", cycles = 6, inspect_every = 3`
	lifeRun      = `kind = "fatigue", cycles = 12, min_cycles = 3, inspect_every = 3`
	forcesRun    = `kind = "fatigue", cycles = 4, forces_n = [1100, 2700]`
	provingRun   = `kind = "proving", cycles = 4`
	pulledRun    = `kind = "fatigue", cycles = 4, heights_mm = [9, 10.7]`
)

func strong(pct float64) config.SpringScenario { return config.SpringScenario{StrengthPct: &pct} }

func lasting(cycles int) config.SpringScenario {
	return config.SpringScenario{BreaksAfterCycles: &cycles}
}

func holding(seconds float64) config.SpringScenario {
	return config.SpringScenario{BreaksAfterHoldS: &seconds}
}

func stopCases() []stopCase {
	good := config.SpringScenario{FrictionPct: 3, RelaxationPct: 0.5}
	// The disc may be 2.96 to 3.44 mm tall (GOST 3057-90, clause 2.3.4). This one sets from 3.2 mm to 2.9 mm.
	settingTooFar := config.SpringScenario{SetMM: 0.3}
	// The simulator's wear grows as ln(1 + cycles/100)/ln(101). So in each of their first cycles these springs lose
	// 0.26 % of their force or 0.015 mm of their height. They pass the early limits by cycle 3, and the late ones
	// only from cycle 9 on.
	weakening, shrinking := config.SpringScenario{FatigueLossPct: 120}, config.SpringScenario{FatigueSetMM: 7}
	const (
		earlyLoss, earlySet = `, max_force_loss_pct = 0.3`, `, max_set_mm = 0.025`
		lateLoss, lateSet   = `, max_force_loss_pct = 2`, `, max_set_mm = 0.125`
	)
	return []stopCase{
		{"setting/good", disc, settingOnRig, good, passes},
		{"setting/breaks in the hold", disc, settingOnRig, holding(2), breaks},
		{"setting/breaks when first closed", disc, settingOnRig, lasting(1), breaks},
		{"setting/far too weak", disc, settingOnRig, strong(30), fails},
		{"setting/far too stiff", disc, settingOnRig, strong(400), fails},
		{"fixture/good", disc, inFixture, good, passes},
		{"fixture/breaks", disc, inFixture, holding(2), breaks},
		{"hold/good", shortHelical, coldHold, good, passes},
		{"hold/breaks", shortHelical, coldHold, holding(2), breaks},
		{"hold/breaks as it unloads", disc, coldHold, lasting(1), breaks},
		{"hold/extension, good", shortExtension, coldHold, good, passes},
		{"hold/extension, breaks", shortExtension, coldHold, holding(2), breaks},
		{"hot hold/good", disc, hotHold, good, passes},
		{"hot hold/breaks", disc, hotHold, holding(40), breaks},
		{"compression/good", disc, compressions + `}, {` + inFixture, good, passes},
		{"compression/breaks", disc, compressions + `}, {` + inFixture, lasting(2), breaks},
		{"compression/breaks in the last", disc, compressions + `}, {` + inFixture, lasting(3), breaks},
		{"force/good", disc, forceCheck, good, passes},
		{"force/too weak", disc, forceCheck, strong(88), fails},
		{"force/too strong", disc, forceCheck, strong(112), fails},
		{"force/far too stiff", disc, forceCheck, strong(400), fails},
		{"force/sets too far", disc, forceCheck, settingTooFar, fails},
		{"force/breaks when pressed flat", disc, forceCheck, lasting(1), breaks},
		{"force/breaks when measured", disc, forceCheck, lasting(2), breaks},
		{"force/helical, good", shortHelical, forceCheck, good, passes},
		{"force/helical, breaks", shortHelical, forceCheck, lasting(1), breaks},
		{"force/extension, good", shortExtension, forceCheck, good, passes},
		{"force/extension, too weak", shortExtension, forceCheck, strong(88), fails},
		{"force/extension, breaks", shortExtension, forceCheck, lasting(1), breaks},
		{"fatigue/good", disc, fatigueRun, good, passes},
		{"fatigue/breaks", disc, fatigueRun, lasting(2), breaks},
		{"fatigue/breaks in the last cycle", disc, fatigueRun, lasting(6), breaks},
		{"fatigue/sets", disc, fatigueRun + earlySet, shrinking, fails},
		{"fatigue/loses force", disc, fatigueRun + earlyLoss, weakening, fails},
		{"fatigue/between forces, good", disc, forcesRun, good, passes},
		{"fatigue/between forces, breaks", disc, forcesRun, lasting(2), breaks},
		{"fatigue/extension, good", shortExtension, pulledRun, good, passes},
		{"fatigue/extension, breaks", shortExtension, pulledRun, lasting(2), breaks},
		{"life/good", disc, lifeRun, good, passes},
		{"life/breaks early", disc, lifeRun, lasting(2), breaks},
		{"life/breaks late", disc, lifeRun, lasting(9), passesBroken},
		{"life/sets early", disc, lifeRun + earlySet, shrinking, fails},
		{"life/sets late", disc, lifeRun + lateSet, shrinking, passes},
		{"life/loses force early", disc, lifeRun + earlyLoss, weakening, fails},
		{"life/loses force late", disc, lifeRun + lateLoss, weakening, passes},
		{"proving/good", disc, provingRun, good, passes},
		{"proving/breaks", disc, provingRun, lasting(3), breaks},
	}
}

// plan gives the case's plan, with a setting cut from hours to seconds.
func (c stopCase) plan(t testing.TB) acceptance.Plan {
	text := "spring = \"" + c.designation + "\"\nstep = [{" + c.step + "}]"
	var choices config.Choices
	if c.designation == shortHelical {
		choices.TolerancePct = 10
	}
	plan := must(config.ParsePlan("plan", []byte(text), choices))(t)
	for i, step := range plan.Steps {
		if step.Kind == "setting" {
			plan.Steps[i].DurationS = 3
		}
	}
	return plan
}
