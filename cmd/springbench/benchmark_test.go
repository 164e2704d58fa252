package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
)

// footprint runs the real program, with its embedded broker, and gives its peak memory and the size of its database
// in MB.
func footprint(b *testing.B, steps string, count int) (memoryMB, storedMB float64) {
	dir := b.TempDir()
	plan := filepath.Join(dir, "plan.toml")
	if err := os.WriteFile(plan, fmt.Appendf(nil, "spring = %q\nstep = [%s]", disc, steps), 0o600); err != nil {
		b.Fatal(err)
	}
	cmd := exec.CommandContext(b.Context(), "springbench", "run", plan, "--batch", "B", "--count", fmt.Sprint(count),
		"--sim", "--json", "--data", dir, "--broker", "embedded", "--broker-listen", "127.0.0.1:0",
		"--broker-websocket", "")
	cmd.Stderr = os.Stderr
	if code := exitCode(cmd.Run()); code != 0 && code != 1 {
		b.Fatalf("exit %d", code)
	}
	info, err := os.Stat(filepath.Join(dir, "springbench.db"))
	usage, ok := cmd.ProcessState.SysUsage().(*syscall.Rusage)
	if err != nil || !ok {
		b.Fatal(err)
	}
	return float64(usage.Maxrss) / 1024, float64(info.Size()) / (1 << 20)
}

func compareMemory(b *testing.B, smallMB, largeMB, storedMB float64) {
	b.ReportMetric(smallMB, "tenth-MB")
	b.ReportMetric(largeMB, "whole-MB")
	b.ReportMetric(largeMB/smallMB, "whole/tenth")
	b.ReportMetric(storedMB, "stored-MB")
}

func BenchmarkMemoryOfTenThousandSprings(b *testing.B) {
	for b.Loop() {
		smallMB, _ := footprint(b, `{kind = "force"}`, 1000)
		largeMB, storedMB := footprint(b, `{kind = "force"}`, 10_000)
		compareMemory(b, smallMB, largeMB, storedMB)
	}
}

func BenchmarkMemoryOfTwoMillionCycles(b *testing.B) {
	for b.Loop() {
		smallMB, _ := footprint(b, `{kind = "fatigue", cycles = 200_000}`, 1)
		largeMB, storedMB := footprint(b, `{kind = "fatigue", cycles = 2_000_000}`, 1)
		compareMemory(b, smallMB, largeMB, storedMB)
	}
}
