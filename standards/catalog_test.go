package standards_test

import (
	"bytes"
	"encoding/json"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/springbench/springbench/standards"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

var catalogs = []struct {
	name    string
	entries int
}{{"gost3057", 274 + 229 + 125 + 83}, {"ost11208", 450}, {"ost14001", 140}, {"din2098", 725}}

func eachEntry(t *testing.T, check func(*testing.T, spec.Spec)) {
	t.Helper()
	for _, c := range catalogs {
		t.Run(c.name, func(t *testing.T) {
			specs, err := standards.Catalog(c.name)
			if err != nil {
				t.Fatal(err)
			}
			numbers := map[string]bool{}
			for _, s := range specs {
				numbers[s.Number] = true
				check(t, s)
			}
			if len(specs) != c.entries || len(numbers) != c.entries || numbers[""] {
				t.Errorf("%d entries with %d numbers, want %d", len(specs), len(numbers), c.entries)
			}
		})
	}
}

func mustLookup(t *testing.T, designation string, opts standards.Options) spec.Spec {
	t.Helper()
	s, err := standards.Lookup(designation, opts)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func mentions(notes []string, words ...string) bool {
	return slices.ContainsFunc(notes, func(note string) bool {
		return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(note, word) })
	})
}

func TestEveryEntryIsFoundByItsDesignation(t *testing.T) {
	eachEntry(t, func(t *testing.T, s spec.Spec) {
		if found := mustLookup(t, s.Designation, standards.Options{}); !reflect.DeepEqual(found, s) {
			t.Errorf("%s gives row %s, which differs from entry %s", s.Designation, found.Number, s.Number)
		}
	})
}

func TestEveryEntryIsRunnable(t *testing.T) {
	eachEntry(t, func(t *testing.T, s spec.Spec) {
		if fault := unrunnable(s); fault != "" {
			t.Errorf("%s: %s", s.Designation, fault)
		}
	})
}

// unrunnable names the first promise to the bench that a Spec breaks.
func unrunnable(s spec.Spec) string {
	endMM := max(s.SolidHeightMM, s.MaxLengthMM)
	all := slices.Concat(s.Checks, s.Readings)
	encoded, err := json.Marshal(s)
	switch {
	case err != nil || bytes.Contains(encoded, []byte(":null")):
		return "the JSON is faulty or holds null"
	case s.Checks[0].Name != spec.NameWorkingForce || s.Checks[0].Nominal <= 0 || s.Checks[0].Clause == "":
		return "the first check is not a working force with its clause"
	case !slices.ContainsFunc(all, func(c spec.Check) bool { return c.Name == spec.NameFreeHeight }):
		return "no free height"
	case s.Curve[0].DeflectionMM != 0 || math.Abs(s.Curve.StrokeMM()-s.DeflectionAt(endMM)) > 1e-6:
		return "the curve does not span the travel"
	}
	for i, point := range s.Curve[1:] {
		if point.DeflectionMM <= s.Curve[i].DeflectionMM || point.ForceN <= 0 {
			return "the curve does not advance"
		}
	}
	for _, c := range all {
		if at := s.DeflectionAt(c.HeightMM); c.HeightMM != 0 && (at <= 0 || at >= s.Curve.StrokeMM()) {
			return c.Name + " lies outside the travel"
		}
	}
	for _, stage := range s.Setting {
		if stage.HeightMM < s.SolidHeightMM {
			return "a setting height lies below solid"
		}
	}
	return ""
}

func TestNominalSpringPassesOrIsWarnedOf(t *testing.T) {
	eachEntry(t, func(t *testing.T, s spec.Spec) {
		if s.TolerancePct == 0 {
			s = mustLookup(t, s.Designation, standards.Options{TolerancePct: 10})
		}
		force := s.Checks[0]
		curveN := s.Curve.ForceAt(s.DeflectionAt(force.HeightMM))
		formulaN := mustLookup(t, s.Designation, standards.Options{NominalFromFormula: true}).Checks[0].Nominal
		if math.Abs(formulaN/curveN-1) > 1e-4 {
			t.Errorf("%s: the curve gives %g N and the formula nominal is %g N", s.Designation, curveN, formulaN)
		}
		figure := func(forceN float64) string { return strconv.FormatFloat(forceN, 'f', -1, 64) + " N" }
		warned := mentions(s.Warnings, force.Name, "formula", figure(force.Nominal), figure(formulaN))
		if departs := force.Margin(curveN) < 0 || math.Abs(formulaN/force.Nominal-1) > 0.02; departs != warned {
			t.Errorf("%s: %g N against a nominal of %g N, with warnings %q", s.Designation, curveN, force.Nominal,
				s.Warnings)
		}
	})
}

func TestEveryNoteHasItsCode(t *testing.T) {
	eachEntry(t, func(t *testing.T, s spec.Spec) {
		coded := func(text string, m message.Message) bool { return m.Code != "" && m.Text == text }
		if !slices.EqualFunc(s.Warnings, s.WarningMessages, coded) ||
			!slices.EqualFunc(s.Assumptions, s.AssumptionMessages, coded) {
			t.Errorf("%s: %q and %q", s.Designation, s.Warnings, s.Assumptions)
		}
	})
}
