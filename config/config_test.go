package config_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/springbench/springbench/config"
)

const disc = "spring = \"I-1-2-50x20x1.8x1.4 GOST 3057-90\"\n"

func example(t testing.TB, name string) string {
	t.Helper()
	text, err := config.Example(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// parse picks the reader by the start of the file's name.
func parse(name string, data []byte) (result any, err error) {
	switch {
	case strings.HasPrefix(name, "plan"):
		return config.ParsePlan(name, data, config.Choices{})
	case strings.HasPrefix(name, "rig"):
		return config.ParseRig(name, data)
	}
	return config.ParseScenario(name, data)
}

func TestExamplesReadTheSameHoweverNotepadSavesThem(t *testing.T) {
	for _, name := range config.ExampleNames() {
		text := example(t, name)
		want, err := parse(name, []byte(text))
		if err != nil {
			t.Error(err)
			continue
		}
		windows := strings.NewReplacer("\n", "\r\n", "×", "х").Replace(text)
		for form, code := range map[string]encoding.Encoding{
			"UTF-8": unicode.UTF8, "UTF-8 with BOM": unicode.UTF8BOM, "ANSI": charmap.Windows1251,
			"UTF-16 LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
			"UTF-16 BE": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		} {
			data, err := code.NewEncoder().Bytes([]byte(windows))
			if err != nil {
				t.Fatal(name, form, err)
			}
			if got, err := parse(name, data); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%s as %s: %v", name, form, err)
			}
		}
	}
}

func TestTextInAnANSIFileIsNeverMisread(t *testing.T) {
	const custom = "custom = {name = %q, free_height_mm = 10, solid_height_mm = 5, point = [{height_mm = 8, min = " +
		"1, max = 2}]}"
	for name, code := range map[string]encoding.Encoding{"Пружина 7": charmap.Windows1251,
		"Feder für Tür": charmap.Windows1252} {
		data, _ := code.NewEncoder().String(strings.Replace(custom, "%q", `"`+name+`"`, 1))
		if plan, err := config.ParsePlan("plan", []byte(data), config.Choices{}); err != nil ||
			plan.Spec.Designation != name {
			t.Errorf("%s is read as %q: %v", name, plan.Spec.Designation, err)
		}
	}
	// One Cyrillic letter is also one accented Latin one.
	data, _ := charmap.Windows1251.NewEncoder().String("[[spring]]\nserial = \"А1\"")
	if scenario, err := config.ParseScenario("scenario", []byte(data)); err == nil ||
		!strings.Contains(err.Error(), "save it as UTF-8") {
		t.Errorf("got %q, %v; want a refusal", scenario.Serials(), err)
	}
}

func TestBadFilesGetPlaceCauseAndRemedy(t *testing.T) {
	step := func(lines string) string { return disc + "[[step]]\nkind = \"force\"\n[[step]]\n" + lines }
	rig := func(old, changed string) string {
		text := example(t, "rig")
		if !strings.Contains(text, old) {
			t.Fatalf("the example has no %q", old)
		}
		return strings.Replace(text, old, changed, 1)
	}
	for _, c := range []struct{ name, text, want string }{
		{"plan", "", "plan: the plan names no spring"},
		{"plan", "spring = \"I-1-2-50x20x1.8x1.5 GOST 3057-90\"", "plan:1: spring: |I-1-2-50x20x1.8x1.4"},
		{"plan", "spring = \"I-1-1-50x20x1.8x1.4 GOST 3057-90\"", "plan:1: spring: |group"},
		{"plan", "spring = \"DIN 2098 6310\"", "--tolerance PCT"},
		{"plan", disc + "decision_rul = \"simple\"",
			`plan:2: unknown key "decision_rul"|did you mean "decision_rule"?`},
		{"plan", disc + "Decision_Rule = \"simple\"", `did you mean "decision_rule"?`},
		{"plan", disc + "decision_rule = \"guard\"", `plan:2: decision_rule: |did you mean "guarded"?`},
		{"plan", disc + "[[steps]]\nkind = \"force\"", `plan:2: |did you mean "step"?`},
		{"plan", step("kind = \"setting\"\ndecision_rule = \"simple\""), "plan:6: |belongs at the top"},
		{"plan", step("kind = \"setting\"\nduraton = \"12h\""),
			`plan:6: unknown key "duraton" in [step]: did you mean "duration"?`},
		{"plan", step("kind = \"seting\""), `plan:5: step.kind: |did you mean "setting"?`},
		{"plan", step("cycles = 3"), "plan:4: step.kind: the step has no kind"},
		{"plan", step("kind = \"setting\"\ncycles = 3"), "plan:6: step.cycles: a setting step has no cycles"},
		{"plan", step("kind = \"setting\"\nduration = \"8h\""), "plan:6: step.duration: 8 h is too short|12 h (2.4.4)"},
		{"plan", step("kind = \"setting\"\nduration = 12"), "plan:6: step.duration takes text"},
		{"plan", step("kind = \"setting\"\nduration = \"12\""), `plan:6: |such as "12h"`},
		{"plan", step("kind = \"setting\"\nduration = 12h"), "plan:6:|quotes"},
		{"plan", step("kind = \"setting\"\nheight_mm = 2.0"), "plan:6: |not deep enough"},
		{"plan", step("kind = \"compression\"\ncycles = 2"),
			"plan:6: step.cycles: |3 to 10 cycles (clause 4.6), not 2"},
		{"plan", step("kind = \"compression\"\ncycles = 11"), "plan:6: |not 11"},
		{"plan", step("kind = \"compression\"\ncycles = 0"), "plan:6: |out of range"},
		{"plan", step("kind = \"compression\"\ncycles = 3.5"), "plan:6: step.cycles takes a whole number"},
		{"plan", step("kind = \"compression\"\n[[step]]\nkind = \"proving\"\ncycles = 9"), "plan:5: |appendix 4"},
		{"plan", "spring = \"I-1-2-50x20x1.8x1.4 Кд9.хр GOST 3057-90\"\n[[step]]\nkind = \"compression\"",
			"plan:3: |cannot take the place of setting|2.4.5"},
		{"plan", "spring = \"I-1-2-50x20x1.8x1.4 Кд9.хр GOST 3057-90\"\nstep = [{kind = \"setting\", duration = " +
			"\"12h\"}]", "plan:2: |24 h (2.4.7)"},
		{"plan", "spring = \"I-1-2-50x20x1.8x1.4-100C GOST 3057-90\"", "take it from the drawing"},
		{"plan", "spring = \"I-1-2-50x20x1.8x1.4-100C GOST 3057-90\"\nstep = [{kind = \"setting\", duration = " +
			"\"2h\", temperature_c = 120}]", "outside the 130 to 150 °C"},
		{"plan", "spring = \"1-53-1-1-42-1 OST 1 14001-81\"\nstep = [{kind = \"compression\"}]",
			"cannot be pressed flat"},
		{"plan", step("kind = \"fatigue\"\nheights_mm = [2.36, 2.92]"),
			"plan:6: step.heights_mm: |relaxed end to the loaded"},
		{"plan", step("kind = \"fatigue\"\nheights_mm = [2.9, 1.7]"), "plan:6: |outside the spring's travel"},
		{"plan", step("kind = \"fatigue\"\nmax_set_mm = 0.2"), "plan:6: |at most 0.14 mm"},
		{"plan", step("kind = \"fatigue\"\nfrequency_hz = nan"),
			"plan:6: step.frequency_hz: NaN is not a usable number"},
		{"plan", step("kind = \"force\"\nforce_limit_n = 3000"), "plan:6: |would fail good springs"},
		{"plan", step("kind = \"force\"\nsample = {size = 2, risk_pct = 5}"), "plan:6: step.sample: "},
		{"plan", step("kind = \"force\"\n[[step.point]]\nheight_mm = 2.5\n[[step.point]]\nheight_mm = 3.5"),
			"plan:9: step.point.height_mm: |between 3.2 and 1.8"},
		{"plan", step("kind = \"force\"\n[[step.point]]\nheight_mm = 2.5\nforce_n = 2000"),
			"plan:6: step.point: |its nominal"},
		{"plan", step("kind = \"force\"\n[[step.point]]\nheight_mm = 2.5\nmin = 5\nmax = 4"),
			"plan:8: step.point.min: "},
		{"plan", step("kind = \"force\"\n[[step.point]]\nheight = 2.5"), `plan:7: |did you mean "height_mm"?`},
		{"plan", "[custom]\nfree_height_mm = 10", "plan:1: custom.solid_height_mm: this key is missing"},
		{"plan", "[custom]\nfree_height_mm = 10\nsolid_height_mm = 4", "nothing says how strong"},

		{"scenario", "[frame]\nstifness_n_per_mm = 5", `scenario:2: |did you mean "stiffness_n_per_mm"?`},
		{"scenario", "[frame]\nbacklash_mm = 0,02", "scenario:2:|decimal point"},
		{"scenario", "[[spring]]\nserial = \"Пружина\" # \xff", "scenario:2: |a byte that is not"},
		{"scenario", "[[spring]]\nserial = \"\xbb\xb0\xb8\xa5\xbb\xb6\"", "save it as UTF-8"},
		{"scenario", "seed = -1", "scenario:1: seed takes a whole number of zero or more"},
		{"scenario", "seed = 1\nseed = 2", "scenario|once"},
		{"scenario", "[[spring]]\ncurve = [[3.2, 0], [2, 5], [2.5, 9]]",
			"scenario:2: spring.curve: point 3 is out of order"},
		{"scenario", "[[spring]]\ncurve = [[3.2, 0, 1]]", "scenario:2: |[height mm, force N]"},
		{"scenario", "[[spring]]\nserial = \"A\"\n[[spring]]\nserial = \"A\"", "scenario:4: |stands twice"},
		{"scenario", "[[fault]]\nkind = \"stal\"", `scenario:2: |did you mean "stall"?`},
		{"scenario", "[[spring]]\nserial = \"A1\"\n[[fault]]\nkind = \"stall\"\nspring = \"A2\"", `scenario:5: |"A1"`},

		{"rig", rig("guard = 6", "guard = 5"), "pins.guard: GPIO 5 is already taken by pins.emergency_stop"},
		{"rig", rig("limits = [13]", "limits = [13, 13]"), "GPIO 13 is already taken"},
		{"rig", rig("guard = 6", "guard = 10"), "GPIO 10 is already taken by SPI0"},
		{"rig", rig("guard = 6", "guard = 14"), "GPIO 14 is already taken by UART"},
		{"rig", rig("emergency_stop = 5", ""), "pins.emergency_stop: this key is missing"},
		{"rig", rig(`"SPI1.0"`, `"/dev/spidev0.0"`), "encoder.bus: SPI0.0 is already taken by adc.bus"},
		{"rig", strings.Replace(example(t, "rig-budget"), `"SPI1.0"`, `"SPI0.1"`, 1), "needs a whole bus"},
		{"rig", rig("# max_force_n = 4000", "max_force_n = 5001"), "beyond the cell's capacity"},
		{"rig", rig("opening_mm = 150", "opening_mm = 156"), "beyond the travel"},
		{"rig", rig("max_speed_mm_per_s = 10", "max_speed_mm_per_s = 40"), "31.25 mm/s or less"},
		{"rig", rig("sensitivity_mv_per_v = 2.0", "sensitivity_mv_per_v = 7.5"), "load_cell.sensitivity_mv_per_v: "},
		{"rig", rig(`"bench-1" `, `"lab/#"`), "will not do in MQTT topics"},
		{"rig", rig(`# cell = "5kN"`, `cell = "20N"`), `did you mean "200N"?`},
		{"rig", rig(`controller = "tic"`, `controller = "grbl"`), "only for the tic"},
	} {
		_, err := parse(c.name, []byte(c.text))
		for want := range strings.SplitSeq(c.want, "|") {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%.200s\ngot  %v\nwant %s", c.text, err, want)
				break
			}
		}
	}
}

func TestTwoTolerancedForcesMakeTheFreeHeightAReference(t *testing.T) {
	for points, wantChecks := range map[string]string{
		"{height_mm = 2.36}":                     "working_force 2767, free_height 3.2",
		"{height_mm = 2.92}, {height_mm = 2.36}": "preload_force 1132, working_force 2767",
	} {
		plan, err := config.ParsePlan("plan", []byte(disc+`step = [{kind = "force", point = [`+points+`]}]`),
			config.Choices{})
		if err != nil {
			t.Fatal(err)
		}
		var checks []string
		for _, check := range plan.Steps[0].Checks {
			checks = append(checks, fmt.Sprint(check.Name, " ", check.Nominal))
		}
		if got := strings.Join(checks, ", "); got != wantChecks {
			t.Errorf("%s: judged are %s, want %s", points, got, wantChecks)
		}
	}
}

// FuzzFiles holds that no text crashes a reader, and that whatever is accepted can be planned for.
func FuzzFiles(f *testing.F) {
	for _, name := range config.ExampleNames() {
		f.Add([]byte(example(f, name)))
	}
	f.Add([]byte(disc + `step = [{kind = "fatigue", forces_n = [1000, 2000], sample = {size = 1}}, {kind = "force", ` +
		`point = [{measure = "rate", height_mm = 3, to_height_mm = 2, max = 9}]}]`))
	f.Fuzz(func(t *testing.T, data []byte) {
		if plan, err := config.ParsePlan("plan", data, config.Choices{}); err == nil {
			rig := config.BuiltInRig(plan.Spring(), config.Scenario{})
			instrument := rig.Planned(plan.Spring().Direction)
			if _, err := json.Marshal(plan); err != nil || !(plan.Spring().ForceN > 0) ||
				!(plan.Spring().RateNPerMM > 0) {
				t.Errorf("an accepted plan is unusable: %+v, %v", plan.Spring(), err)
			}
			if _, err := json.Marshal(plan.Forecasts(instrument)); err != nil && plan.Capable(instrument) == nil {
				t.Error(err)
			}
		}
		for _, name := range []string{"rig", "scenario"} {
			if _, err := parse(name, bytes.Clone(data)); err != nil && !strings.HasPrefix(err.Error(), name) {
				t.Errorf("the error names no place: %v", err)
			}
		}
	})
}
