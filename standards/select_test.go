package standards_test

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/springbench/springbench/standards"
	"github.com/springbench/springbench/standards/internal/table/tabletest"
	"github.com/springbench/springbench/standards/spec"
)

// best gives the first choice with a diameter, as the worked examples fix one.
func best(t *testing.T, name string, job standards.Job, diameter string, mm float64) standards.Choice {
	t.Helper()
	choices, err := standards.Select(name, job)
	if err != nil {
		t.Fatal(err)
	}
	for _, choice := range choices {
		if slices.ContainsFunc(choice.Spec.Dimensions,
			func(d spec.Dimension) bool { return d.Name == diameter && d.NominalMM == mm }) {
			return choice
		}
	}
	t.Fatalf("none of %d choices has a %s of %g", len(choices), diameter, mm)
	return standards.Choice{}
}

func TestWorkedExamples(t *testing.T) {
	for _, c := range []struct {
		name        string
		job         standards.Job
		outerMM     float64
		designation string
		printed     map[string]string
	}{
		{"ost11208", standards.Job{ForceN: 137.34, StrokeMM: 30}, 18, "129-1-1-1-54.2 OST 1 11208-73",
			map[string]string{"service_force": "136.65", "active_coils": "8", "total_coils": "10", "mass": "11.87",
				"wire_length": "507"}},
		{"ost11208", standards.Job{ForceN: 98.1, StrokeMM: 30, TemperatureC: 250}, 18, "155-1-1-1-57 OST 1 11208-73",
			map[string]string{"service_force": "97.61", "active_coils": "10", "total_coils": "12", "mass": "14.37",
				"wire_length": "607.2"}},
		{"ost14001", standards.Job{ForceN: 83.3, FreeHeightMM: 42, TemperatureC: 60}, 20,
			"1-53-1-1-42-1 OST 1 14001-81",
			map[string]string{"service_force": "85.65", "active_coils": "11", "working_deflection": "35.09",
				"mass": "17.15", "wire_length": "692"}},
		{"ost14001", standards.Job{ForceN: 83.3, FreeHeightMM: 42, Type: 2}, 20, "2-53-1-1-42-1 OST 1 14001-81",
			map[string]string{"mass": "17.5", "wire_length": "706"}},
	} {
		s := best(t, c.name, c.job, spec.NameOuterDiameter, c.outerMM).Spec
		if s.Designation != c.designation {
			t.Errorf("chose %s, want %s", s.Designation, c.designation)
		}
		for name, printed := range c.printed {
			tabletest.Near(t, s.Designation+" "+name, figure(t, s.Figures, name), printed)
		}
	}
}

func TestDamperExample(t *testing.T) {
	job := standards.Job{ForceN: 2500, FreeHeightMM: 110}
	s := best(t, "din2098", job, spec.NameMeanDiameter, 50).Spec
	if s.Number != "6310" || brief(s.Checks[0]) != "63.2: 2824" || figure(t, s.Figures, "active_coils") != 5.5 {
		t.Errorf("chose %s: %s", s.Designation, brief(s.Checks[0]))
	}
	job.MaxStressMPa = 600
	if s := best(t, "din2098", job, spec.NameMeanDiameter, 50).Spec; s.Number != "6330" {
		t.Errorf("for a weaker steel chose %s, want the 10 mm wire of 6330", s.Designation)
	}
}

// Row 081 prints 1132 N at 0.28 mm and 2767 N at 0.84 mm, so 5.5 mm of stroke takes ten discs.
func TestDiscSelectionStacksForTheStroke(t *testing.T) {
	choice := best(t, "gost3057", standards.Job{ForceN: 2767, PreloadN: 1133, StrokeMM: 5.5, Class: 1,
		FreeHeightMM: 32}, spec.NameOuterDiameter, 50)
	if want := exampleDisc + " series 10 GOST 3057-90"; choice.Spec.Designation != want {
		t.Errorf("chose %s, want %s", choice.Spec.Designation, want)
	}
	tabletest.Near(t, "L1", figure(t, choice.Duty, "preload_height"), "29.2")
	tabletest.Near(t, "L2", figure(t, choice.Duty, "working_height"), "23.6")
}

func TestEveryChoiceDoesTheJob(t *testing.T) {
	for name, jobs := range map[string][]standards.Job{
		"gost3057": {
			{ForceN: 5000, PreloadN: 2000, StrokeMM: 8},
			{ForceN: 40000, StrokeMM: 5, Class: 1, Type: 2, Accuracy: 1, TemperatureC: 90},
			{ForceN: 1e6, StrokeMM: 20},
		},
		"din2098": {{ForceN: 100, PreloadN: 30, StrokeMM: 20, TemperatureC: 200}},
	} {
		for _, job := range jobs {
			choices, err := standards.Select(name, job)
			if err != nil || len(choices) == 0 {
				t.Fatalf("%s %+v: %d choices, %v", name, job, len(choices), err)
			}
			for _, c := range choices {
				if !reflect.DeepEqual(plain(t, c.Spec.Designation).Checks, c.Spec.Checks) {
					t.Errorf("%s is another spring when looked up", c.Spec.Designation)
				}
				force := c.Spec.Checks[0]
				if force.Nominal < job.ForceN || figure(t, c.Duty, "stroke") < job.StrokeMM ||
					figure(t, c.Duty, "working_height") < force.HeightMM {
					t.Errorf("%s: %s, %v; the job is %+v", c.Spec.Designation, brief(force), c.Duty, job)
				}
				if name == "din2098" && figure(t, c.Spec.Figures, "service_temperature") < job.TemperatureC {
					t.Errorf("%s does not stand %g °C", c.Spec.Designation, job.TemperatureC)
				}
			}
		}
	}
}

func TestImpossibleJobs(t *testing.T) {
	for _, c := range []struct {
		name string
		job  standards.Job
		want string
	}{
		{"iso", standards.Job{ForceN: 1}, "gost3057, ost11208"},
		{"din2098", standards.Job{}, "working force"},
		{"din2098", standards.Job{ForceN: math.NaN()}, "positive"},
		{"din2098", standards.Job{ForceN: 5, PreloadN: 5}, "preload"},
		{"din2098", standards.Job{ForceN: 5, Class: 1}, "takes no class"},
		{"din2098", standards.Job{ForceN: 5, TemperatureC: 251}, "up to 250"},
		{"gost3057", standards.Job{ForceN: 500, Parallel: 5}, "up to 4"},
		{"gost3057", standards.Job{ForceN: 500, Accuracy: 4}, "groups 1 to 3"},
		{"gost3057", standards.Job{ForceN: 500, TemperatureC: 121}, "up to 120"},
		{"ost11208", standards.Job{ForceN: 50}, "stroke or the free height"},
		{"ost11208", standards.Job{ForceN: 50, StrokeMM: 9, Accuracy: 4}, "accuracy"},
		{"ost14001", standards.Job{ForceN: 50, StrokeMM: 9, Type: 3}, "hook style"},
		{"ost14001", standards.Job{ForceN: 50, StrokeMM: 9, TemperatureC: 151}, "up to 150"},
	} {
		if _, err := standards.Select(c.name, c.job); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s %+v: %v, want %q", c.name, c.job, err, c.want)
		}
	}
}
