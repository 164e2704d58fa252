package table_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
)

func TestFootersOfAListAreNoSprings(t *testing.T) {
	for text, want := range map[string]string{
		"Serial|A1|A2|A3|Total 3":           "[A1 A2 A3]",
		"Serial|101|102|103|Checked by Lee": "[101 102 103]",
		"Serial|B17 A|B17 B|Итого: 2":       "[B17 A B17 B]",
		"Serial|A1|A2|A3|Page 1":            "--odd-rows",
		"Serial|A1|A2|A3|3":                 "--odd-rows",
		"Serial|A1|A2|A3|20.12.2026":        "--odd-rows",
		"Serial|A1|A2 bis|A3":               "[A1 A2 bis A3]",
	} {
		list, err := table.Read("f.csv", strings.NewReader(strings.ReplaceAll(text, "|", "\n")), table.Options{})
		if err != nil {
			t.Fatal(err)
		}
		serials, _, err := list.SerialList("--serial-column", "")
		if got := fmt.Sprint(serials, err); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}
