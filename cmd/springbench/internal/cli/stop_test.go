package cli

import (
	"strings"
	"testing"

	"github.com/springbench/springbench/cmd/springbench/internal/station"
)

func TestAStopPromisesToUnloadOnlyWhereItDoes(t *testing.T) {
	for activity, want := range map[station.Activity]string{
		station.Moving: "springbench release", station.Recovering: "load stays", station.Checking: "load stays",
		station.Testing: "being unloaded", station.Calibrating: "being unloaded",
	} {
		if got := stopNotice(activity).Text; !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %q", activity, got, want)
		}
	}
}
