package config_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/springbench/springbench/config"
)

func TestOldLineEndsAndPastedSpacesChangeNothing(t *testing.T) {
	const text = "# A plan\nspring = \"I-1-2-50x20x1.8x1.4 GOST 3057-90\"\n[[step]]\n  kind = \"force\"\n"
	want, err := config.ParsePlan("plan", []byte(text), config.Choices{})
	if err != nil {
		t.Fatal(err)
	}
	for _, change := range [][2]string{{"\n", "\r"}, {" = ", "\u00a0=\u00a0"}, {"  ", "\u00a0\u00a0"}} {
		got, err := config.ParsePlan("plan", []byte(strings.ReplaceAll(text, change[0], change[1])), config.Choices{})
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("with %q: %v", change[1], err)
		}
	}
}
