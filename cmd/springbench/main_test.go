package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

const disc = "I-1-2-50x20x1.8x1.4 GOST 3057-90"

// TestMain puts this test binary on the PATH as springbench.
func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"springbench": main}) }

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Setenv("SPRINGBENCH_DATA", filepath.Join(env.WorkDir, "data"))
			env.Setenv("DISC", disc)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
	})
}

// exits runs springbench and demands an exit code. With --json, every line of the output must be an object.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	if got := exitCode(ts.Exec("springbench", args[1:]...)); strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit %d, want %s", got, args[0])
	}
	if !strings.Contains(strings.Join(args, " "), "--json") {
		return
	}
	for line := range strings.Lines(ts.ReadFile("stdout")) {
		if !json.Valid([]byte(line)) || line[0] != '{' {
			ts.Fatalf("not a JSON object: %s", line)
		}
	}
}

func exitCode(err error) int {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode()
	}
	if err != nil {
		return -2
	}
	return 0
}

// line has the keys of every kind of line that the tests look at.
type line struct {
	Type, ID, Serial, Verdict, Disposition, Code string
	Seq, Cycles                                  int
	HeldS                                        float64 `json:"held_s"`
	ForceN                                       float64 `json:"force_n"`
	Moving                                       bool
	Steps                                        json.RawMessage
	Curve                                        []struct {
		HeightMM float64 `json:"height_mm"`
		ForceN   float64 `json:"force_n"`
	}
	FreeHeightMM float64 `json:"free_height_mm"`
}

// linesOf skips a last line that a kill has cut short.
func linesOf(t *testing.T, output []byte) []line {
	t.Helper()
	var lines []line
	for text := range bytes.Lines(output) {
		var l line
		if err := json.Unmarshal(text, &l); err == nil {
			lines = append(lines, l)
		} else if bytes.HasSuffix(text, []byte("\n")) {
			t.Fatalf("%v in %s", err, text)
		}
	}
	return lines
}

func command(t *testing.T, dir string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), "springbench", append(args, "--json", "--data", "data")...)
	cmd.Dir = dir
	return cmd
}

// finish runs a command that must succeed.
func finish(t *testing.T, dir string, args ...string) []line {
	t.Helper()
	cmd := command(t, dir, args...)
	var stderr strings.Builder
	cmd.Stderr = &stderr
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %v: %s", args, err, &stderr)
	}
	return linesOf(t, output)
}

func write(t *testing.T, dir, name, text string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestOurOwnCurveJudgedFromAFileAgreesWithTheBench(t *testing.T) {
	for _, designation := range []string{disc, "129-1-1-1-54.2 OST 1 11208-73", "1-53-1-1-42-1 OST 1 14001-81"} {
		dir := t.TempDir()
		measured := finish(t, dir, "run", designation, "--steps", "force", "--batch", "B", "--sim")[0]
		sheet := "height_mm,force_n\n"
		for _, p := range measured.Curve {
			sheet += strconv.FormatFloat(
				p.HeightMM,
				'f',
				-1,
				64,
			) + "," + strconv.FormatFloat(p.ForceN, 'f', -1, 64) + "\n"
		}
		write(t, dir, "curve.csv", sheet)
		judged := finish(t, dir, "judge", designation, "curve.csv")[0]
		offPct := 100 * (judged.ForceN/measured.ForceN - 1)
		if t.Logf("%s: the file is %+.4f %% from the bench", designation, offPct); offPct < -0.2 || offPct > 0.2 {
			t.Error("want within 0.2 %")
		}
	}
}
