package main

import (
	"bytes"
	"encoding/json"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/springbench/springbench/config"
)

// powerUpCommands are the command lines of the manual's first power-up, in its order.
func powerUpCommands(t *testing.T) (commands [][]string) {
	manual, err := os.ReadFile("../../docs/rig.md")
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(manual), "\n## First power-up\n")
	section, _, _ = strings.Cut(section, "\n## ")
	word := regexp.MustCompile(`"[^"]*"|\S+`)
	for _, match := range regexp.MustCompile(`(?m)^ +springbench (.*)$`).FindAllStringSubmatch(section, -1) {
		args := word.FindAllString(match[1], -1)
		for i := range args {
			args[i] = strings.Trim(args[i], `"`)
		}
		commands = append(commands, args)
	}
	return commands
}

func TestTheManualsFirstPowerUpRunsOnBothExampleRigs(t *testing.T) {
	for _, example := range []string{"rig", "rig-budget"} {
		t.Run(example, func(t *testing.T) {
			t.Parallel()
			text, err := config.Example(example)
			if err != nil {
				t.Fatal(err)
			}
			dir, openedInS, last := t.TempDir(), 0.0, ""
			write(t, dir, "rig.toml", string(text))
			for _, args := range powerUpCommands(t) {
				last = strings.Join(args, " ")
				output, err := command(t, dir, append(args, "--sim=wire", "--rig", "rig.toml")...).CombinedOutput()
				if err != nil {
					t.Fatalf("%s: %v\n%s", last, err, output)
				}
				if last == "jog --open 20" {
					openedInS = rigSeconds(output)
				}
			}
			if t.Logf("jog --open 20 took %.1f s", openedInS); !(openedInS > 2 && openedInS < 30) {
				t.Error("want under 30 s of rig time")
			}
			if !strings.HasPrefix(last, "calibrate verify") {
				t.Errorf("the power-up ends with %q", last)
			}
		})
	}
}

func rigSeconds(output []byte) float64 {
	for text := range bytes.Lines(output) {
		var truth struct {
			Type     string
			ElapsedS float64 `json:"elapsed_s"`
		}
		if json.Unmarshal(text, &truth) == nil && truth.Type == "sim" {
			return truth.ElapsedS
		}
	}
	return 0
}
