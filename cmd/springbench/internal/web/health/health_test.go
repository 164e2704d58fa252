package health

import (
	"context"
	"encoding/json"
	"errors"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/rig/simulated"
	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/drivers/sim"
	"github.com/springbench/springbench/standards/spec"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func noBroker() (station.BrokerLink, bool) { return station.BrokerLink{}, false }

func brokerDown() (station.BrokerLink, bool) {
	return station.BrokerLink{Broker: "tcp://private-host:1883", Backlog: 3, Error: "private-host refuses"}, true
}

func get(handler http.Handler) (int, string) {
	response := httptest.NewRecorder()
	handler.ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/", nil))
	return response.Code, response.Body.String()
}

func simulatedStation(t *testing.T) (*station.Station, *store.Store, *simulated.Rig) {
	simulator := simulated.New(simulated.Options{})
	db, err := store.Open(t.TempDir())
	check(t, err)
	st, err := station.New(station.Options{Store: db, Bench: "private-bench", Purpose: "test", Rig: simulator})
	check(t, err)
	t.Cleanup(func() { check(t, errors.Join(st.Close(), db.Close())) })
	return st, db, simulator
}

func runBatch(t *testing.T, st *station.Station, name string) error {
	plan, err := config.PlanFor("I-1-2-50x20x1.8x1.4 GOST 3057-90", config.Choices{Steps: []spec.Step{spec.StepForce}})
	check(t, err)
	_, err = st.OpenBatch("private-operator",
		acceptance.Order{Name: name, Plan: plan, Serials: []string{"private-1", "private-2"}})
	check(t, err)
	job, err := st.Run("private-operator", name)
	check(t, err)
	return job.Wait()
}

func wantLines(t *testing.T, handler http.Handler, lines ...string) string {
	t.Helper()
	code, body := get(handler)
	for _, line := range lines {
		if code != http.StatusOK || !strings.Contains(body, "\n"+line) {
			t.Errorf("status %d, and no line %q", code, line)
		}
	}
	if strings.Contains(body, "private") {
		t.Errorf("users' text is shown:\n%s", body)
	}
	return body
}

func TestMetricsAndHealthFollowAStation(t *testing.T) {
	t.Parallel()
	st, db, simulator := simulatedStation(t)
	check(t, runBatch(t, st, "private batch before the service"))
	metrics, health := Handlers(st, db, brokerDown)
	check(t, runBatch(t, st, "private batch"))
	for range 2 {
		wantLines(t, metrics, `springbench_springs_total{verdict="pass"} 2`,
			`springbench_springs_total{verdict="fail"} 0`, `springbench_state{state="idle"} 1`,
			`springbench_state{state="fault"} 0`, "springbench_last_seq 6\n", "springbench_outbox_records 6\n",
			"springbench_mqtt_connected 0", "springbench_store_writable 1", "springbench_simulated 1",
			"springbench_batch_progress_ratio 1\n", "springbench_force_newtons ", "springbench_height_meters 0.0",
			"go_goroutines ")
	}

	check(t, simulator.Strike(sim.FaultKind("estop")))
	if runBatch(t, st, "private batch that faults") == nil {
		t.Fatal("the emergency stop has not struck")
	}
	wantLines(t, metrics, `springbench_faults_total{code="estop"} 1`, `springbench_state{state="fault"} 1`)
	const want = `{"healthy":true,"state":"fault","fault":"estop","mqtt":{"connected":false,"backlog":3}}` + "\n"
	if code, body := get(health); code != http.StatusOK || body != want {
		t.Errorf("with a fault and no broker, health is %d %s", code, body)
	}
}

func TestStoreThatCannotBeWrittenIsUnhealthy(t *testing.T) {
	t.Parallel()
	st, db, _ := simulatedStation(t)
	metrics, health := Handlers(st, db, noBroker)
	check(t, os.Remove(filepath.Join(db.Dir(), store.FileName)))
	if code, body := get(health); code != http.StatusServiceUnavailable || !strings.Contains(body, "no test starts") ||
		strings.Contains(body, `"mqtt"`) {
		t.Errorf("health is %d %s", code, body)
	}
	if body := wantLines(t, metrics, "springbench_store_writable 0"); strings.Contains(
		body,
		"springbench_mqtt_connected",
	) {
		t.Error("a station without a broker would raise an alarm for its link")
	}
}

// freezable is a station whose pulse a test can stop.
type freezable struct {
	watched
	frozen atomic.Bool
	beats  atomic.Int64
}

func (f *freezable) Pulse() int64 {
	if f.frozen.Load() {
		return f.beats.Load()
	}
	return f.beats.Add(1)
}

func TestStoppedLoopIsUnhealthy(t *testing.T) {
	t.Parallel()
	st, db, _ := simulatedStation(t)
	loop := &freezable{watched: st}
	health := &healthCheck{station: loop, room: db.CheckRoom, link: noBroker, patience: 50 * time.Millisecond}
	for _, frozen := range []bool{false, true, false} {
		loop.frozen.Store(frozen)
		code, body := get(health)
		var report healthReport
		check(t, json.Unmarshal([]byte(body), &report))
		if report.Healthy == frozen || (code == http.StatusOK) == frozen ||
			strings.Contains(body, "stood still") != frozen {
			t.Errorf("frozen %v: %d %s", frozen, code, body)
		}
	}
}

func TestWatchdogIsFedOnlyWhileThePulseChanges(t *testing.T) {
	socket := &net.UnixAddr{Name: filepath.Join(t.TempDir(), "s"), Net: "unixgram"}
	systemd, err := net.ListenUnixgram(socket.Net, socket)
	check(t, err)
	t.Cleanup(func() { check(t, systemd.Close()) })
	check(t, systemd.SetDeadline(time.Now().Add(time.Minute)))
	t.Setenv("NOTIFY_SOCKET", socket.Name)
	t.Setenv("WATCHDOG_USEC", "20000")
	t.Setenv("WATCHDOG_PID", "")
	next := func() string {
		buffer := make([]byte, 100)
		n, err := systemd.Read(buffer)
		check(t, err)
		return string(buffer[:n])
	}

	// The pulse changes three times, stands still for twenty looks, changes once more, and stands still again.
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	looks := 0
	go Supervise(ctx, func() int64 {
		switch looks++; {
		case looks <= 24:
			return int64(min(looks, 4))
		case looks > 30:
			stop()
		}
		return 5
	})
	for i, want := range []string{"READY=1", "WATCHDOG=1", "WATCHDOG=1", "WATCHDOG=1", "WATCHDOG=1", "STOPPING=1"} {
		if got := next(); got != want {
			t.Fatalf("message %d is %s, want %s", i+1, got, want)
		}
	}
}

func TestSuperviseOutsideSystemdOnlyWaits(t *testing.T) {
	t.Setenv("NOTIFY_SOCKET", "")
	t.Setenv("WATCHDOG_USEC", "")
	ctx, stop := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer stop()
	if Supervise(ctx, func() int64 { return 0 }); ctx.Err() == nil {
		t.Error("it has returned early")
	}
}
