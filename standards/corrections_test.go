package standards_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/springbench/springbench/standards"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

func codes(messages []message.Message) string {
	var list []string
	for _, m := range messages {
		list = append(list, strings.TrimPrefix(m.Code, "corrected."))
	}
	return strings.Join(list, " ")
}

// The file holds what `springbench spec --json` of the first release wrote.
func TestCorrectionsSinceTheFirstRelease(t *testing.T) {
	data, err := os.ReadFile("testdata/first-release.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	const disc = "at_deflection flat_height stroke_from_own_height proved_hardness"
	want := []string{
		disc,
		disc,              // with the user's tolerance and the formula's nominal
		"longest_setting", // OST 1 11208 with the user's tolerance
		"", "", "",
	}
	var got []string
	for line := range bytes.Lines(data) {
		var stored spec.Spec
		if err := json.Unmarshal(line, &stored); err != nil {
			t.Fatal(err)
		}
		got = append(got, codes(standards.CorrectionsSince(stored)))
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestOnlyChangedLimitsAreCorrections(t *testing.T) {
	for _, opts := range []standards.Options{
		{}, {TolerancePct: 6, NominalFromFormula: true}, {UncontrolledForce: true}, {GeometryGroup: 3},
	} {
		if got := standards.CorrectionsSince(mustLookup(t, exampleDisc, opts)); got != nil {
			t.Errorf("%+v: %v", opts, got)
		}
	}
	if got := standards.CorrectionsSince(spec.Spec{Designation: "Valve spring 4711"}); got != nil {
		t.Errorf("a spring made to a drawing: %v", got)
	}
	stored := plain(t, exampleDisc)
	stored.Checks[0].Limits = spec.Between(2400, 3000)
	want := "a new batch would limit working_force to between 2490.3 and 3043.7 N, not 2400 to 3000"
	if got := standards.CorrectionsSince(stored); len(got) != 1 || got[0].Text != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

var longNumber = regexp.MustCompile(`\d+\.\d{8,}`)

func TestTablesVersionFollowsTheTables(t *testing.T) {
	digest := sha256.New()
	files, _ := filepath.Glob("internal/*/sizes.csv")
	for _, file := range files {
		data, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		digest.Write(bytes.ReplaceAll(data, []byte("\r"), nil))
	}
	specs := []spec.Spec{
		plain(t, "I-2-1-100x50x5x2.5 reduced"), plain(t, exampleDisc+" R0.5 series 2 parallel 3 -100C Ц9"),
		plain(t, "I-1-3-50x20x1.8x1.4 + 50x20x2x1.5"), plain(t, "129-3-1-1-54.2 OST 1 11208"),
	}
	for _, name := range standards.Names() {
		entries, err := standards.Catalog(name)
		if err != nil {
			t.Fatal(err)
		}
		specs = append(specs, entries...)
	}
	for _, s := range specs {
		// Wording and calculated figures decide no verdict.
		s.Warnings, s.WarningMessages, s.Assumptions, s.AssumptionMessages, s.Figures = nil, nil, nil, nil, nil
		data, err := json.Marshal(s)
		if err != nil {
			t.Fatal(err)
		}
		// The last digits of a calculated height may depend on the processor.
		digest.Write(longNumber.ReplaceAllFunc(data, func(number []byte) []byte {
			value, _ := strconv.ParseFloat(string(number), 64)
			return fmt.Appendf(nil, "%.4f", value)
		}))
	}
	want := fmt.Sprintf("-%x", digest.Sum(nil)[:4])
	if len(files) != len(standards.Names()) || !strings.HasSuffix(standards.TablesVersion(), want) {
		t.Errorf("the version is %s, but the %d tables or their reading have changed: "+
			"raise its count, and end it with %s", standards.TablesVersion(), len(files), want)
	}
}
