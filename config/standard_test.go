package config_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/standards"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

const (
	coil   = "spring = \"129-1-1-1-54.2 OST 1 11208-73\"\n"
	hooked = "spring = \"1-53-1-1-42-1 OST 1 14001-81\"\n"
)

func points(list string) string { return `step = [{kind = "force", point = [` + list + `]}]` }

func items(list string) string { return `step = [{kind = "manual", item = [` + list + `]}]` }

func mustPlan(t *testing.T, text string) acceptance.Plan {
	t.Helper()
	plan, err := config.ParsePlan("plan", []byte(text), config.Choices{})
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return plan
}

func hasCode(m message.Message, code string) bool {
	return m.Code == code || slices.ContainsFunc(m.Args, func(arg message.Arg) bool {
		return arg.Message != nil && hasCode(*arg.Message, code)
	})
}

func TestAPlanCannotLoosenItsStandard(t *testing.T) {
	const looser, proved = "plan.looser_than_standard", `step = [{kind = "proving", cycles = 9}, `
	for _, c := range []struct{ text, code string }{
		{disc + points(`{height_mm = 2.36, tolerance_pct = 40}`), looser},
		{disc + points(`{deflection_mm = 0.84, tolerance_pct = 10.1}`), looser},
		{disc + points(`{height_mm = 2.37, tolerance_pct = 10.1}`), looser},
		{disc + points(`{height_mm = 2.36, plus_pct = 11, minus_pct = 2}`), looser},
		{disc + points(`{height_mm = 2.36, nominal = 2300}`), looser},
		{disc + points(`{height_mm = 2.4, nominal = 2300}`), looser},
		{disc + points(`{height_mm = 2.36, max = 3000}`), looser},
		{disc + points(`{height_mm = 2.37, max = 3000}`), looser},
		{disc + points(`{force_n = 2767, min = 2.124, max = 2.596}`), looser},
		{disc + points(`{height_mm = 2.36}, {measure = "free_height", min = 2, max = 4}`), looser},
		{hooked + points(`{height_mm = 77.09, tolerance_pct = 9}`), looser},
		{disc + items(`{name = "hardness", min = 40, max = 52}`), looser},
		{disc + items(`{name = "hardness", unit = "HB", min = 400, max = 512}`), looser},
		{disc + items(`{name = "outer_diameter", min = 49.5}`), looser},
		{disc + items(`{name = "thickness", min = 1.7, max = 1.9}`), "manual.band_too_wide"},
		{disc + proved + `{kind = "manual", item = [{name = "hardness", min = 46, max = 52}]}]`, looser},
		{disc + proved + `{kind = "manual", items = ["hardness_hb"]}]`, "manual.other_scale"},
		{disc + `step = [{kind = "manual", items = ["appearance"], sample = {size = 2}}]`, "manual.not_by_sample"},
		{disc + `step = [{kind = "manual", sample = {size = 2}}]`, "manual.not_by_sample"},
		{disc + `step = [{kind = "force"}, {kind = "setting"}]`, "plan.force_before_setting"},
		{disc + `step = [{kind = "force"}, {kind = "setting"},
			{kind = "force", point = [{deflection_mm = 0.84, record_only = true}]}]`, "plan.force_before_setting"},
		{disc + items(`{name = "Hardness", unit = "HRC", min = 30, max = 60}`), looser},
		{disc + `step = [{kind = "force"}, {kind = "compression"}]`, "plan.force_before_setting"},
		{coil + `step = [{kind = "setting", stage = 1}, {kind = "force"}, {kind = "setting", stage = 2}]`,
			"plan.force_before_setting"},
		{coil + `step = [{kind = "setting", stage = 2}, {kind = "setting", stage = 1}]`, "plan.stages_out_of_order"},
		{coil + `step = [{kind = "setting", stage = 2, duration = "91m"}]`, "hold.too_long"},
		{"spring = \"I-1-1-56x28x3.2x1.2\"\ngeometry_group = 3", "gost.geometry_too_coarse"},
	} {
		_, err := config.ParsePlan("plan", []byte(c.text), config.Choices{})
		if !hasCode(message.Of(err), c.code) || !strings.HasPrefix(err.Error(), "plan:") {
			t.Errorf("%s\ngot %v, want %s with its place", c.text, err, c.code)
		}
	}
}

func TestTheGoAPICannotLoosenAStandardEither(t *testing.T) {
	s, err := standards.Lookup("I-1-2-50x20x1.8x1.4", standards.Options{})
	if err != nil {
		t.Fatal(err)
	}
	loose := s.Checks[0]
	loose.Limits = spec.Around(2767, 40)
	for code, steps := range map[string][]acceptance.Step{
		"plan.looser_than_standard": {{Kind: spec.StepSetting}, {Kind: spec.StepForce, Checks: []spec.Check{loose}}},
		"plan.force_before_setting": {{Kind: spec.StepFatigue}, {Kind: spec.StepForce}, {Kind: spec.StepSetting}},
		"plan.unknown_reference":    {{Kind: spec.StepSetting}, {Kind: spec.StepForce, Reference: "own"}},
	} {
		_, err := acceptance.NewPlan(s, "", steps)
		if stepErr, ok := errors.AsType[*acceptance.StepError](err); !ok || stepErr.Step != 1 ||
			message.Of(err).Code != code {
			t.Errorf("got %v, want %s in the second step", err, code)
		}
	}
}

func TestWhatAPlanMayChoose(t *testing.T) {
	const thin = "spring = \"I-1-3-50x20x1.8x1.4\"\n"
	for _, c := range []struct{ text, want string }{
		{disc + points(`{height_mm = 2.36, tolerance_pct = 10}`),
			"working_force 2490.3..3043.7, free_height 2.96..3.44"},
		// Table 2 prints 2035 N at 0.4 s3.
		{disc + points(`{deflection_mm = 0.56, nominal = 2035}`),
			"force_at_2.64_mm 1831.5..2238.5, free_height 2.96..3.44"},
		// 10 % of the deflection of 0.84 mm, and not of the height.
		{disc + points(`{force_n = 2767, tolerance_pct = 10}`),
			"height_at_2767_n 2.276..2.444, free_height 2.96..3.44"},
		{disc + points(`{force_n = 2767}`), "height_at_2767_n 2.276..2.444, free_height 2.96..3.44"},
		{coil + points(`{height_mm = 23.72, tolerance_pct = 20}`), "working_force 109.32..163.98"},
		{disc + "force = \"uncontrolled\"\ngeometry_group = 3", "free_height 2.825..3.575"},
		{disc + items(`{name = "hardness"}, {name = "hardness_hb"}`), "hardness 46..52, hardness_hb 420..512"},
		{disc + items(`{name = "hardness", unit = "HB"}`), "hardness 420..512"},
		{disc + items(`{name = "thickness", min = 1.7, max = 1.8}`), "thickness 1.7..1.8"},
		{disc + `step = [{kind = "proving", cycles = 9}, {kind = "manual", items = ["hardness"]}]`, "hardness 49..53"},
		{disc + `step = [{kind = "manual", items = ["decarburised_layer"], sample = {size = 2}}]`,
			"decarburised_layer"},
		{thin + `step = [{kind = "manual", items = ["appearance"], sample = {size = 2}}]`, "appearance"},
	} {
		var got []string
		add := func(name string, limits spec.Limits) {
			if limits.Given() {
				name += fmt.Sprintf(" %.6g..%.6g", *limits.Min, *limits.Max)
			}
			got = append(got, name)
		}
		for _, step := range mustPlan(t, c.text).Steps {
			for _, check := range step.Checks {
				add(check.Name, check.Limits)
			}
			for _, item := range step.Items {
				add(item.Name, item.Limits)
			}
		}
		if strings.Join(got, ", ") != c.want {
			t.Errorf("%s\ngot %q, want %s", c.text, got, c.want)
		}
	}
}

func TestWhatAPlanLeavesOutIsListed(t *testing.T) {
	for _, c := range []struct {
		text, name string
		listed     bool
	}{
		{disc + points(`{height_mm = 2.36}`), "working_force", false},
		{disc + points(`{force_n = 2767}`), "working_force", false},
		{disc + points(`{height_mm = 2.9, name = "working_force"}`), "working_force", true},
		{disc + points(`{height_mm = 2.36, record_only = true}`), "working_force", true},
		{disc + `force = "uncontrolled"`, "working_force", true},
		{disc + points(`{height_mm = 2.36}, {measure = "free_height", record_only = true}`), "free_height", true},
		{disc + points(`{height_mm = 2.36}, {height_mm = 2.92}`), "free_height", false},
		{disc + items(`{name = "hardness_hb"}`), "hardness", false},
		{coil + `step = [{kind = "setting"}]`, "setting", false},
		{coil + `step = [{kind = "setting", stage = 1}]`, "setting", true},
	} {
		if missing := mustPlan(t, c.text).NotChecked(); slices.Contains(missing, c.name) != c.listed {
			t.Errorf("%s\nleaves out %q", c.text, missing)
		}
	}
}

func TestDeparturesAreShown(t *testing.T) {
	for _, c := range []struct{ text, want string }{
		{disc, ""},
		{disc + `step = [{kind = "force"}, {kind = "setting"}, {kind = "force"}, {kind = "fatigue"}]`, ""},
		{disc + `reference = "height"`, "fixed_height"},
		{disc + points(`{height_mm = 2.5}`), "fixed_height"},
		{disc + `step = [{kind = "fatigue", heights_mm = [2.92, 2.36]}]`, "fixed_stroke"},
		{disc + `step = [{kind = "fatigue", heights_mm = [2.92, 2.36], reference = "deflection"}]`, ""},
		{disc + `step = [{kind = "fatigue", cycles = 2000}]`, "lighter_fatigue"},
		{coil, ""},
		{coil + `reference = "deflection"`, "own_deflection"},
	} {
		got := ""
		for _, assumption := range mustPlan(t, c.text).Spec.AssumptionMessages {
			if code, departs := strings.CutPrefix(assumption.Code, "departure."); departs {
				got += code
			}
		}
		if got != c.want {
			t.Errorf("%s\ngot %q, want %q", c.text, got, c.want)
		}
	}
}
