package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/creack/pty"

	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/drivers/sim"
)

// TestKilledRunsResumeWithNothingLostDoubledOrShort kills the real program at 50 seeded moments.
func TestKilledRunsResumeWithNothingLostDoubledOrShort(t *testing.T) {
	// The speeds make each batch outlast its kills on any machine; the last resumption runs at full speed.
	for seed, c := range []struct {
		name, steps, speed string
		count, kills       int
		latest             time.Duration
		heldS              float64
		cycles             int
	}{
		{"batch", `{kind = "setting", where = "fixture", places = 7}, {kind = "force"}`, "200", 150, 20, 250 * time.Millisecond, 43200, 0},
		{"hold", `{kind = "setting"}`, "8000", 2, 15, 600 * time.Millisecond, 43200, 0},
		{"fatigue", `{kind = "fatigue", cycles = 4000}`, "250", 2, 15, 600 * time.Millisecond, 0, 4000},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			dir, random := t.TempDir(), rand.New(rand.NewPCG(uint64(seed), 6))
			write(t, dir, "plan.toml", fmt.Sprintf("spring = %q\nstep = [%s]", disc, c.steps))
			write(t, dir, "scenario.toml", "scatter = {force_pct = 1}")
			var shown []line
			for range c.kills {
				cmd := command(t, dir, append(nextCommand(dir, c.count), "--sim-speed", c.speed)...)
				var output bytes.Buffer
				cmd.Stdout = &output
				if err := cmd.Start(); err != nil {
					t.Fatal(err)
				}
				time.Sleep(time.Duration(random.Int64N(int64(c.latest))))
				if _ = cmd.Process.Kill(); exitCode(cmd.Wait()) != -1 { // Wait tells whether the kill came in time.
					t.Fatalf("the run ended before it was killed: %s", &output)
				}
				shown = append(shown, linesOf(t, output.Bytes())...)
			}
			shown = append(shown, finish(t, dir, nextCommand(dir, c.count)...)...)
			checkStored(t, dir, shown, c.count, c.heldS, c.cycles)
			finish(t, dir, "audit")
		})
	}
}

// nextCommand is what the operator types after a power cut: resume, unless the batch was never opened.
func nextCommand(dir string, count int) []string {
	if db, err := store.Open(filepath.Join(dir, "data")); err == nil {
		_, err = db.Summary("B")
		if _ = db.Close(); err == nil { // It was only read.
			return []string{"resume", "B"}
		}
	}
	return []string{"run", "plan.toml", "--batch", "B", "--sim", "--scenario", "scenario.toml", "--count", fmt.Sprint(count)}
}

func checkStored(t *testing.T, dir string, shown []line, count int, heldS float64, cycles int) {
	db, err := store.Open(filepath.Join(dir, "data"))
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close() //nolint:errcheck // It is only read.
	ids, verdicts, interruptions := map[string]bool{}, map[string]int{}, 0
	for i, l := range finish(t, dir, "results") {
		if ids[l.ID] = true; l.Seq != i+1 {
			t.Errorf("record %d has seq %d", i+1, l.Seq)
		}
		if l.Type != "spring" {
			continue
		}
		verdicts[l.Serial]++
		// The simulator's own count of what the spring has been through must not be short either.
		var wear sim.Wear
		stored, err := db.Wear("B", l.Serial)
		err = errors.Join(err, json.Unmarshal(stored, &wear))
		if err != nil || l.Verdict != "pass" || l.HeldS < heldS || l.Cycles < cycles || wear.HeldS < heldS-1 || wear.Cycles < cycles {
			t.Errorf("spring %s: %s after %g s and %d cycles; truly %+v; %v", l.Serial, l.Verdict, l.HeldS, l.Cycles, wear, err)
		}
		var steps []struct{ Interruptions int }
		if json.Unmarshal(l.Steps, &steps) == nil {
			interruptions += steps[0].Interruptions
		}
	}
	for _, l := range shown {
		if l.Type != "sim" && !ids[l.ID] {
			t.Errorf("%+v was shown and is not stored", l)
		}
	}
	if backlog, err := db.Backlog(); len(verdicts) != count || len(ids) != count+1 || backlog != len(ids) || err != nil {
		t.Errorf("%d springs have %d records, and %d wait in the outbox; want %d springs with one each, and the batch's", len(verdicts), len(ids), backlog, count)
	}
	t.Logf("%d long steps were taken up from a checkpoint", interruptions)
}

// terminal is the program on a pseudo-terminal.
type terminal struct {
	*testing.T
	cmd  *exec.Cmd
	keys *os.File
	mu   sync.Mutex
	seen strings.Builder
}

func startTerminal(t *testing.T, dir string, args ...string) *terminal {
	term := &terminal{T: t, cmd: exec.CommandContext(t.Context(), "springbench", append(args, "--data", "data")...)}
	term.cmd.Dir = dir
	var err error
	if term.keys, err = pty.StartWithSize(term.cmd, &pty.Winsize{Rows: 40, Cols: 120}); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = term.keys.Close() })
	go func() {
		for buffer := make([]byte, 4096); ; {
			n, err := term.keys.Read(buffer)
			term.mu.Lock()
			term.seen.Write(buffer[:n])
			term.mu.Unlock()
			if err != nil {
				return
			}
		}
	}()
	return term
}

// answer waits for some text, and then types.
func (term *terminal) answer(text, keys string) {
	term.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(5 * time.Millisecond) {
		term.mu.Lock()
		seen := term.seen.String()
		term.mu.Unlock()
		if strings.Contains(seen, text) {
			break
		}
		if time.Now().After(deadline) {
			term.Fatalf("no %q in:\n%s", text, seen)
		}
	}
	if _, err := term.keys.WriteString(keys); err != nil && keys != "" {
		term.Fatal(err)
	}
}

func TestOnATerminalItPromptsShowsProgressAndUnloadsOnCtrlC(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	term := startTerminal(t, dir, "run", disc, "--batch", "B", "--serials", "A1,A2", "--sim", "--prompt", "--sim-speed", "100")
	term.answer("Put spring A1 into the rig", "A2\n")
	term.answer("not what was asked for", "\n")
	term.answer("left, spring A1: setting", "")
	// A second owner of the rig is told who has it.
	second := command(t, dir, "jog", "--open", "1", "--sim")
	if output, err := second.CombinedOutput(); exitCode(err) != 2 || !strings.Contains(string(output), fmt.Sprintf("run of batch B (process %d", term.cmd.Process.Pid)) {
		t.Errorf("a second process: %v, %s", err, output)
	}
	term.answer("", "\x03")
	term.answer("PENDING", "")
	if code := exitCode(term.cmd.Wait()); code != 130 {
		t.Errorf("exit %d after Ctrl-C", code)
	}
	stored := finish(t, dir, "results")
	if len(stored) != 2 || stored[0].Verdict != "aborted" || stored[1].Disposition != "pending" {
		t.Errorf("stored: %+v", stored)
	}
	if resumed := finish(t, dir, "resume", "B"); resumed[0].Verdict != "pass" || resumed[0].HeldS < 43200 || resumed[0].HeldS > 43210 {
		t.Errorf("resumed: %+v", resumed[0])
	}
}
