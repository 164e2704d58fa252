package mqtt_test

import (
	"errors"
	"flag"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/springbench/springbench/cmd/springbench/internal/store"
)

var outageRecords = flag.Int("records", 400, "the number of records in TestOutages")

func TestOutages(t *testing.T) {
	t.Parallel()
	const outages = 20
	broker := startMosquitto(t)
	dashboard, link, db := broker.dashboard("dashboard"), startRelay(t, broker.plain), openStore(t, t.TempDir())
	options := plainOptions(t, link.address)
	options.Feed = &feed{}
	publisher := startPublisher(t, options, db)
	half := *outageRecords / outages / 2
	for outage := range outages {
		eventually(t, "the link", func() bool { return publisher.Link().Connected })
		addResults(t, db, "bench-1", half)
		if outage%2 == 0 {
			broker.stop(syscall.SIGTERM)
			addResults(t, db, "bench-1", half)
			broker.start()
		} else {
			link.harm([]damage{withholdAcks, swallowRecords}[outage/2%2])
			addResults(t, db, "bench-1", half)
			eventually(t, "packets to be dropped", func() bool { return link.traffic().dropped >= half })
			if backlog := publisher.Link().Backlog; backlog < half {
				t.Fatalf("%d records wait, though %d have not been acknowledged", backlog, half)
			}
			link.cut()
		}
		// Only a new connection can do this, so each outage counts. The dashboard may still be behind.
		drained(t, publisher)
	}
	dashboard.expect(payloadsOf(t, db))
	got, repeats := len(dashboard.records()), len(dashboard.heard("result"))-len(dashboard.records())
	if connections := link.traffic().connections; got != *outageRecords || connections <= outages || repeats == 0 {
		t.Errorf("%d records and %d repeats over %d connections: the outages have not all struck", got, repeats,
			connections)
	}
	t.Logf("%d of %d records in order through %d outages, with %d repeats", got, *outageRecords, outages, repeats)
}

func TestBrokerThatFallsSilentIsGivenUp(t *testing.T) {
	t.Parallel()
	broker := startMosquitto(t)
	dashboard, link, db := broker.dashboard("dashboard"), startRelay(t, broker.plain), openStore(t, t.TempDir())
	link.harm(swallowRecords)
	addResults(t, db, "bench-1", 5)
	startPublisher(t, plainOptions(t, link.address, broker.plain).WithTiming(500*time.Millisecond, 0), db)
	dashboard.expect(payloadsOf(t, db))
	if link.traffic().dropped == 0 {
		t.Error("the silent broker was never tried")
	}
}

func TestFailover(t *testing.T) {
	t.Parallel()
	first, second := startMosquitto(t), startMosquitto(t)
	onFirst, onSecond, db := first.dashboard("dashboard"), second.dashboard("dashboard"), openStore(t, t.TempDir())
	options := plainOptions(t, freeAddress(t), first.plain, second.plain)
	options.Feed = &feed{}
	publisher := startPublisher(t, options, db)
	addResults(t, db, "bench-1", 3)
	onFirst.expect(payloadsOf(t, db))
	drained(t, publisher)

	first.stop(syscall.SIGKILL)
	addResults(t, db, "bench-1", 3)
	onSecond.expect(payloadsOf(t, db)[3:])
	onSecond.awaitStatus("online")
	if link := publisher.Link(); link.Broker != "tcp://"+second.plain || !link.Connected {
		t.Errorf("the link is %+v", link)
	}
}

func TestStateIsRetainedAndTelemetryIsThinned(t *testing.T) {
	t.Parallel()
	broker, bench := startMosquitto(t), &feed{}
	early := broker.dashboard("early")
	options := plainOptions(t, broker.plain)
	options.Feed = bench
	publisher := startPublisher(t, options, openStore(t, t.TempDir()))
	eventually(t, "telemetry", func() bool { return len(early.heard("telemetry")) >= 15 })
	bench.passed.Store(7)
	eventually(t, "the new state", func() bool { return strings.Contains(early.latest("state").payload, `"passed":7`) })
	bench.passed.Store(8)
	publisher.Close()
	early.awaitStatus("offline")

	// The bench's own stamps show its rate, however late the messages arrive.
	telemetry := early.heard("telemetry")
	for i, m := range telemetry[10:] {
		if spanMS := headerOf(m.payload).TimeMS - headerOf(telemetry[i].payload).TimeMS; spanMS < 1000 || m.qos != 0 {
			t.Errorf("11 samples in %d ms, at QoS %d", spanMS, m.qos)
		}
	}
	late := broker.dashboard("late")
	eventually(t, "what is retained", func() bool { return len(late.heard("")) >= 2 })
	if state := late.latest("state"); !state.retained || state.qos != 1 ||
		!strings.Contains(state.payload, `"passed":8`) {
		t.Errorf("the retained state is %+v", state)
	}
	if status := late.latest("status"); !status.retained || status.payload != "offline" || len(late.heard("")) != 2 {
		t.Errorf("retained: %+v", late.heard(""))
	}
}

func TestUnchangedStateIsRepeated(t *testing.T) {
	t.Parallel()
	broker := startMosquitto(t)
	dashboard, options := broker.dashboard("dashboard"),
		plainOptions(t, broker.plain).WithStateEvery(500*time.Millisecond)
	options.Feed = &feed{}
	startPublisher(t, options, openStore(t, t.TempDir()))
	eventually(t, "the state to be repeated", func() bool { return len(dashboard.heard("state")) >= 3 })
	states := dashboard.heard("state")
	if spanMS := headerOf(states[2].payload).TimeMS - headerOf(states[0].payload).TimeMS; spanMS < 500 {
		t.Errorf("an unchanged state went out three times in %d ms", spanMS)
	}
}

// hampered is an outbox whose disk a test can upset.
type hampered struct {
	*store.Store
	beforeDelivered func() error
}

func (h hampered) Delivered(position int64) error {
	if err := h.beforeDelivered(); err != nil {
		return err
	}
	return h.Store.Delivered(position)
}

// A slow message handler caused ping time-outs and disconnections:
// https://github.com/eclipse-paho/paho.mqtt.golang/issues/208
// A bench subscribes to nothing, and does no work on paho's goroutines, so neither a flood nor a stuck disk stops its
// pings.
func TestFieldReportSlowHandlerDoesNotStopPings(t *testing.T) {
	t.Parallel()
	broker := startMosquitto(t)
	dashboard, link, db := broker.dashboard("dashboard"), startRelay(t, broker.plain), openStore(t, t.TempDir())
	addResults(t, db, "bench-1", 1)
	var stuck, freed atomic.Bool
	publisher := startPublisher(t, plainOptions(t, link.address).WithTiming(0, 3*time.Second),
		hampered{db, func() error {
			for stuck.Store(true); !freed.Load() && t.Context().Err() == nil; {
				time.Sleep(5 * time.Millisecond)
			}
			return nil
		}})
	eventually(t, "the disk to stick", stuck.Load)
	for range 2000 {
		check(t, link.push("springbench/bench-1/command", `{"move_mm":10}`))
	}
	pongs := link.traffic().pongs
	eventually(t, "a ping to be answered", func() bool { return link.traffic().pongs > pongs })

	// An acknowledgement gets through only if all that came before it has been read.
	addResults(t, db, "bench-1", 3)
	dashboard.expect(payloadsOf(t, db))
	freed.Store(true)
	drained(t, publisher)
	if seen := link.traffic(); seen.connections != 1 || seen.subscribes != 0 {
		t.Errorf("%d connections and %d subscriptions, want 1 and 0", seen.connections, seen.subscribes)
	}
}

func TestFullDiskNeitherRepeatsRecordsNorHoldsFlushForEver(t *testing.T) {
	t.Parallel()
	broker := startMosquitto(t)
	dashboard, db := broker.dashboard("dashboard"), openStore(t, t.TempDir())
	addResults(t, db, "bench-1", 5)
	var freed atomic.Bool
	publisher := startPublisher(t, plainOptions(t, broker.plain), hampered{db, func() error {
		if freed.Load() {
			return nil
		}
		return errors.New("the disk is full")
	}})
	if err := publisher.Flush(t.Context()); err == nil || !strings.Contains(err.Error(), "the disk is full") {
		t.Errorf("Flush gives %v", err)
	}
	freed.Store(true)
	addResults(t, db, "bench-1", 1)
	drained(t, publisher)
	dashboard.expect(payloadsOf(t, db))
	if got := len(dashboard.heard("result")); got != 6 || publisher.Link().Error != "" {
		t.Errorf("%d messages for 6 records, and the link is %+v", got, publisher.Link())
	}
}
