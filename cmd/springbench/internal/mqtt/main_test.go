package mqtt_test

import (
	"bytes"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/cli"
	"github.com/springbench/springbench/cmd/springbench/internal/mqtt"
	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
)

const (
	deployDir = "../../../../deploy"
	disc      = "I-1-2-50x20x1.8x1.4 GOST 3057-90"
	// patience is only ever used up by a test that fails.
	patience = 90 * time.Second
	// asCommand makes the test binary act as springbench, so that a bench can be a process of its own.
	asCommand = "SPRINGBENCH_TEST_AS_COMMAND"
)

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		os.Exit(cli.Main(os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
	}
	slog.SetDefault(slog.New(slog.DiscardHandler))
	// These tests mostly wait, so more of them than there are cores can run at once.
	_ = flag.Set("test.parallel", "6") // The flag exists, and the command line overrides it.
	code := m.Run()
	// A call that paho holds after a broken link ends with its write time-out, which is longer than goleak waits.
	leak := goleak.Find()
	for deadline := time.Now().Add(15 * time.Second); code == 0 && leak != nil && time.Now().Before(deadline); {
		leak = goleak.Find()
	}
	if code == 0 && leak != nil {
		fmt.Fprintln(os.Stderr, leak)
		code = 1
	}
	os.Exit(code)
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

var lastPort atomic.Int32

// freeAddress picks below the ports that the kernel hands out, so that none is taken while its server is down.
func freeAddress(t testing.TB) string {
	lastPort.CompareAndSwap(0, 10000+rand.Int32N(20000))
	for range 200 {
		if listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", lastPort.Add(1))); err == nil {
			check(t, listener.Close())
			return listener.Addr().String()
		}
	}
	t.Fatal("no port is free")
	return ""
}

func listens(address string) bool {
	conn, err := net.DialTimeout("tcp", address, time.Second)
	return err == nil && conn.Close() == nil
}

func portOf(address string) string { return address[strings.LastIndex(address, ":")+1:] }

func writeFile(t testing.TB, dir, name, text string) string {
	path := filepath.Join(dir, name)
	check(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// shipped gives a file of deploy/ with each of some texts, all of which it must hold, replaced by the next.
func shipped(t testing.TB, name string, replacements ...string) string {
	text, err := os.ReadFile(filepath.Join(deployDir, name))
	check(t, err)
	for i := 0; i < len(replacements); i += 2 {
		if !bytes.Contains(text, []byte(replacements[i])) {
			t.Fatalf("%s does not hold %q", name, replacements[i])
		}
	}
	return strings.NewReplacer(replacements...).Replace(string(text))
}

// command is springbench on a data folder, as a process that ends with the test.
func command(t testing.TB, dir string, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(t.Context(), 2*patience)
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, os.Args[0], append(args, "--data", dir)...)
	cmd.Env = append(os.Environ(), asCommand+"=1", mqtt.PasswordVariable+"=")
	return cmd
}

// springbench runs a command to its end, which must be the given exit code.
func springbench(t testing.TB, wantExit int, dir string, args ...string) (stdout, stderr string) {
	t.Helper()
	cmd := command(t, dir, args...)
	var out, errs strings.Builder
	cmd.Stdout, cmd.Stderr = &out, &errs
	if err := cmd.Run(); cmd.ProcessState.ExitCode() != wantExit {
		t.Fatalf("springbench %q: %v, want exit %d\n%s", args, err, wantExit, &errs)
	}
	return out.String(), errs.String()
}

// goodBatch gives the arguments that test nominal springs on the simulator.
func goodBatch(t testing.TB, name string, count int, more ...string) []string {
	var scenario strings.Builder
	for i := range count {
		fmt.Fprintf(&scenario, "[[spring]]\nserial = \"A%d\"\nstrength_pct = 100\n", i+1)
	}
	file := writeFile(t, t.TempDir(), "scenario.toml", scenario.String())
	return append([]string{"run", disc, "--sim", "--json", "--steps", "force", "--scenario", file, "--batch", name},
		more...)
}

func openStore(t testing.TB, dir string) *store.Store {
	db, err := store.Open(dir)
	check(t, err)
	t.Cleanup(func() { check(t, db.Close()) })
	return db
}

var sample struct {
	sync.Mutex
	record *acceptance.SpringRecord
}

// addResults stores copies of a simulated spring's record, which have the size of real ones.
func addResults(t testing.TB, db *store.Store, bench string, count int) {
	sample.Lock()
	defer sample.Unlock()
	if sample.record == nil {
		stdout, _ := springbench(t, 0, t.TempDir(), goodBatch(t, "sample", 1)...)
		check(t, json.NewDecoder(strings.NewReader(stdout)).Decode(&sample.record))
	}
	for ; count > 0; count -= 500 {
		records := make([]acceptance.Record, min(count, 500))
		for i := range records {
			records[i] = new(*sample.record)
		}
		_, err := db.Add(store.Author{Who: "test", Bench: bench}, records...)
		check(t, err)
	}
}

func payloadsOf(t testing.TB, db *store.Store) (payloads []string) {
	check(t, db.Each(store.Filter{}, func(record store.Stored) error {
		payloads = append(payloads, string(record.Payload))
		return nil
	}))
	return payloads
}

func startPublisher(t testing.TB, options mqtt.Options, outbox mqtt.Outbox) *mqtt.Publisher {
	publisher := mqtt.Start(options, outbox)
	t.Cleanup(publisher.Close)
	return publisher
}

func drained(t testing.TB, publisher *mqtt.Publisher) {
	t.Helper()
	eventually(t, "an empty outbox", func() bool {
		link := publisher.Link()
		return link.Connected && link.Backlog == 0
	})
}

// feed is a bench whose state changes when a test says so.
type feed struct{ passed atomic.Uint64 }

func (f *feed) State() station.State {
	passed := f.passed.Load()
	return station.State{
		Version: passed + 1, Bench: "bench-1", TimeMS: time.Now().UnixMilli(), Activity: station.Testing,
		Passed: int(passed),
	}
}

func (*feed) Telemetry() (station.Telemetry, bool) {
	return station.Telemetry{TimeMS: time.Now().UnixMilli(), ForceN: 2767, HeightMM: 2.36}, true
}
