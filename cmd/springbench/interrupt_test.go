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

// killedBatch is a batch whose process is killed again and again.
type killedBatch struct {
	name, steps, speed string
	count, kills       int
	// latest bounds the random wait before a kill.
	latest time.Duration
	heldS  float64
	cycles int
}

// TestKilledRunsResumeWithNothingLostDoubledOrShort kills the real program 50 times.
//
// The computer's speed decides where the kills fall, but not whether the test passes: most kills wait for the run to
// store something, and a batch that ends before its kills are used up is followed by another.
func TestKilledRunsResumeWithNothingLostDoubledOrShort(t *testing.T) {
	const inFixtures = `{kind = "setting", where = "fixture", places = 7}, {kind = "force"}`
	for seed, c := range []killedBatch{
		{"batch", inFixtures, "200", 150, 20, 200 * time.Millisecond, 43200, 0},
		{"hold", `{kind = "setting"}`, "8000", 2, 15, 500 * time.Millisecond, 43200, 0},
		{"fatigue", `{kind = "fatigue", cycles = 4000}`, "250", 2, 15, 500 * time.Millisecond, 0, 4000},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(uint64(seed), 6))
			for left, batches := c.kills, 0; left > 0; batches++ {
				if batches == c.kills {
					t.Fatalf("%d batches have ended, and %d kills are left", batches, left)
				}
				left -= c.run(t, random, left)
			}
		})
	}
}

// run takes a batch to its end through at most so many kills, and says how many there were.
func (c killedBatch) run(t *testing.T, random *rand.Rand, most int) (kills int) {
	dir := t.TempDir()
	write(t, dir, "plan.toml", fmt.Sprintf("spring = %q\nstep = [%s]", disc, c.steps))
	write(t, dir, "scenario.toml", "scatter = {force_pct = 1}")
	var shown []line
	for ; kills < most; kills++ {
		// Every third kill does not wait for progress, and so may hit the program as it starts or opens the batch.
		output, killed := c.kill(t, dir, kills%3 != 0, time.Duration(random.Int64N(int64(c.latest))))
		if shown = append(shown, linesOf(t, output)...); !killed {
			break
		}
	}
	shown = append(shown, finish(t, dir, nextCommand(dir, c.count)...)...)
	checkStored(t, dir, shown, c.count, c.heldS, c.cycles)
	finish(t, dir, "audit")
	return kills
}

// kill starts or resumes the batch, and kills the process unless that ends well before.
func (c killedBatch) kill(t *testing.T, dir string, afterProgress bool, wait time.Duration) ([]byte, bool) {
	cmd := command(t, dir, append(nextCommand(dir, c.count), "--sim-speed", c.speed)...)
	var output, complaints bytes.Buffer
	cmd.Stdout, cmd.Stderr = &output, &complaints
	before := storedProgress(dir)
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	ended := make(chan error, 1)
	go func() { ended <- cmd.Wait() }()
	deadline := time.Now().Add(5 * time.Minute)
	for afterProgress && len(ended) == 0 && storedProgress(dir) == before {
		if time.Sleep(50 * time.Millisecond); time.Now().After(deadline) {
			t.Fatal("the run stores nothing")
		}
	}
	time.Sleep(wait)
	_ = cmd.Process.Kill() // The exit code tells whether the kill came in time.
	code := exitCode(<-ended)
	if code != -1 && code != 0 {
		t.Fatalf("exit %d: %s", code, &complaints)
	}
	return output.Bytes(), code == -1
}

// storedProgress changes whenever a run stores a result, or a checkpoint of one of the first two springs.
func storedProgress(dir string) string {
	db, err := store.Open(filepath.Join(dir, "data"))
	if err != nil {
		return ""
	}
	defer db.Close() //nolint:errcheck // It is only read.
	// What is not stored yet reads as nothing.
	entry, _ := db.LastEntry("B")
	first, _ := db.Wear("B", "1")
	second, _ := db.Wear("B", "2")
	return fmt.Sprint(entry.At, string(first), string(second))
}

// nextCommand is what the operator types after a power cut: resume, unless the batch was never opened.
func nextCommand(dir string, count int) []string {
	if db, err := store.Open(filepath.Join(dir, "data")); err == nil {
		_, err = db.Summary("B")
		if _ = db.Close(); err == nil { // It was only read.
			return []string{"resume", "B"}
		}
	}
	return []string{
		"run", "plan.toml", "--batch", "B", "--sim", "--scenario", "scenario.toml", "--count", fmt.Sprint(count),
	}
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
		short := l.HeldS < heldS || l.Cycles < cycles || wear.HeldS < heldS-1 || wear.Cycles < cycles
		if err != nil || l.Verdict != "pass" || short {
			t.Errorf("spring %s: %s after %g s and %d cycles; truly %+v; %v",
				l.Serial, l.Verdict, l.HeldS, l.Cycles, wear, err)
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
	backlog, err := db.Backlog()
	if len(verdicts) != count || len(ids) != count+1 || backlog != len(ids) || err != nil {
		t.Errorf("%d springs have %d records, and %d wait in the outbox; want %d with one each, and the batch's",
			len(verdicts), len(ids), backlog, count)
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
	term := startTerminal(t, dir,
		"run", disc, "--batch", "B", "--serials", "A1,A2", "--sim", "--prompt", "--sim-speed", "100")
	term.answer("Put spring A1 into the rig", "A2\n")
	term.answer("not what was asked for", "\n")
	term.answer("left, spring A1: setting", "")
	// A second owner of the rig is told who has it.
	second := command(t, dir, "jog", "--open", "1", "--sim")
	owner := fmt.Sprintf("run of batch B (process %d", term.cmd.Process.Pid)
	if output, err := second.CombinedOutput(); exitCode(err) != 2 || !strings.Contains(string(output), owner) {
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
	resumed := finish(t, dir, "resume", "B")
	if resumed[0].Verdict != "pass" || resumed[0].HeldS < 43200 || resumed[0].HeldS > 43210 {
		t.Errorf("resumed: %+v", resumed[0])
	}
}
