package mqtt_test

import (
	"slices"
	"strings"
	"syscall"
	"testing"
)

func TestEveryRecordOfARunArrives(t *testing.T) {
	t.Parallel()
	broker, dir := startMosquitto(t), t.TempDir()
	dashboard := broker.dashboard("dashboard")
	plan := writeFile(t, dir, "plan.toml", `spring = "`+disc+`"
step = [{kind = "compression", cycles = 3}, {kind = "setting", duration = "12h"},
  {kind = "force"}, {kind = "fatigue", cycles = 20}]`)
	scenario := writeFile(t, dir, "scenario.toml",
		`spring = [{serial = "A1", strength_pct = 100}, {serial = "A2", strength_pct = 125}]`)
	stdout, _ := springbench(t, 1, dir,
		append(broker.flags(), "run", plan, "--sim", "--json", "--scenario", scenario, "--batch", "B-1")...)
	stall := writeFile(t, dir, "stall.toml", `fault = [{kind = "stall", at_force_n = 1500}]`)
	faulted, _ := springbench(t, 3, dir,
		append(broker.flags(), "run", disc, "--sim", "--json", "--scenario", stall, "--batch", "B-2")...)

	stored := payloadsOf(t, openStore(t, dir))
	dashboard.expect(stored)
	printed := slices.DeleteFunc(strings.Split(stdout+faulted, "\n"), func(line string) bool {
		return headerOf(line).ID == ""
	})
	if !slices.Equal(printed, stored) {
		t.Errorf("%d records are printed and %d stored, or their bytes differ", len(printed), len(stored))
	}
	for topic, recordType := range map[string]string{"result": "spring", "batch": "batch", "event": "event"} {
		if m := dashboard.latest(topic); headerOf(m.payload).Type != recordType || m.qos != 1 ||
			m.topic != "springbench/bench-1/"+topic {
			t.Errorf("the last %s is %+v", topic, m)
		}
	}
	eventually(t, "the fault in the state", func() bool {
		return strings.Contains(dashboard.latest("state").payload, `"state":"fault"`)
	})
	dashboard.awaitStatus("offline")
}

func TestRecordsMadeWhileTheBrokerIsDownArriveLater(t *testing.T) {
	t.Parallel()
	broker, dir := startMosquitto(t), t.TempDir()
	dashboard := broker.dashboard("dashboard")
	broker.stop(syscall.SIGTERM)
	if _, stderr := springbench(t, 0, dir, goodBatch(t, "B-1", 3, broker.flags()...)...); !strings.Contains(stderr,
		"4 records wait in the outbox") {
		t.Errorf("the run says %q", stderr)
	}
	publish := append(broker.flags(), "publish", "--json")
	if stdout, _ := springbench(t, 3, dir, publish...); !strings.Contains(stdout, `"delivered":0,"backlog":4`) {
		t.Errorf("publish says %q", stdout)
	}
	broker.start()
	if stdout, _ := springbench(t, 0, dir, publish...); !strings.Contains(stdout, `"delivered":4,"backlog":0`) {
		t.Errorf("publish says %q", stdout)
	}
	dashboard.expect(payloadsOf(t, openStore(t, dir)))
	if status := dashboard.heard("status"); len(status) > 0 {
		t.Errorf("publish has touched the status, which is the station's: %+v", status)
	}
}

func TestCrashedBrokerLeavesAGapThatReplayFills(t *testing.T) {
	t.Parallel()
	broker, dir := startMosquitto(t, "autosave_interval 10", "autosave_interval 3600"), t.TempDir()
	seqsOf := func(s *subscriber, count int) (seqs []int64) {
		eventually(t, "the records", func() bool { return len(s.records()) >= count })
		for _, record := range s.records() {
			seqs = append(seqs, headerOf(record).Seq)
		}
		return seqs
	}
	broker.dashboard("dashboard").leave()
	springbench(t, 0, dir, goodBatch(t, "before", 1, broker.flags()...)...)
	broker.stop(syscall.SIGTERM)
	broker.start()
	springbench(t, 0, dir, goodBatch(t, "dropped", 1, broker.flags()...)...)
	broker.stop(syscall.SIGKILL)
	broker.start()
	springbench(t, 0, dir, goodBatch(t, "after", 1, broker.flags()...)...)

	dashboard := broker.dashboard("dashboard")
	if got := seqsOf(dashboard, 4); !slices.Equal(got, []int64{1, 2, 5, 6}) {
		t.Fatalf("after the crash seq runs %v", got)
	}
	springbench(t, 0, dir, append(broker.flags(), "publish", "--again", "dropped")...)
	stored := payloadsOf(t, openStore(t, dir))
	dashboard.expect(slices.Concat(stored[:2], stored[4:], stored[2:4]))
	springbench(t, 2, dir, append(broker.flags(), "publish", "--again", "no such batch")...)
}

func TestKilledBenchGoesOffline(t *testing.T) {
	t.Parallel()
	broker := startMosquitto(t)
	dashboard := broker.dashboard("dashboard")
	// Twelve hours of setting in real time outlast the test.
	bench := command(t, t.TempDir(),
		append(broker.flags(), "run", disc, "--sim", "--sim-speed", "1", "--steps", "setting", "--batch", "B-1")...)
	check(t, bench.Start())
	dashboard.awaitStatus("online")
	eventually(t, "telemetry", func() bool { return len(dashboard.heard("telemetry")) > 0 })
	check(t, bench.Process.Kill())
	if err := bench.Wait(); err == nil || bench.ProcessState.Exited() {
		t.Fatalf("the bench ended by itself: %v", err)
	}
	dashboard.awaitStatus("offline")
	late := broker.dashboard("late")
	if late.awaitStatus("offline"); !late.latest("status").retained {
		t.Error("the status is not retained")
	}
}

func TestUsersTextNeverReachesATopic(t *testing.T) {
	t.Parallel()
	const name = `../bench-2/# +/$SYS.> "<b>" Ж`
	broker, dir := startMosquitto(t), t.TempDir()
	dashboard, link := broker.dashboard("dashboard"), startRelay(t, broker.plain)
	springbench(t, 0, dir, goodBatch(t, name, 1, broker.flags(link.address)...)...)
	dashboard.expect(payloadsOf(t, openStore(t, dir)))
	if got := headerOf(dashboard.latest("result").payload).Batch; got != name {
		t.Errorf("the batch arrived as %q", got)
	}
	for _, topic := range link.traffic().topics {
		if payloadTypes[strings.TrimPrefix(topic, "springbench/bench-1/")] == nil {
			t.Errorf("published on %q", topic)
		}
	}
	for _, bench := range []string{"a/b", "#", "+", "a b", "a.b"} {
		if _, stderr := springbench(t, 2, dir, "publish", "--bench", bench, "--broker",
			link.address); !strings.Contains(stderr, "MQTT topics") {
			t.Errorf("the bench name %q gives %q", bench, stderr)
		}
	}
}
