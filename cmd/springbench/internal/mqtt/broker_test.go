package mqtt_test

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strings"
	"sync"
	"testing"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/springbench/springbench/cmd/springbench/internal/mqtt"
)

func startEmbedded(t testing.TB, dir string) (broker *mqtt.Broker, stop func()) {
	broker, err := mqtt.StartBroker(dir, "127.0.0.1:0", "127.0.0.1:0")
	check(t, err)
	stop = sync.OnceFunc(broker.Close)
	t.Cleanup(stop)
	return broker, stop
}

func anyone(address, id string) login { return login{brokers: []string{address}, id: id} }

func TestEmbeddedBrokerListensOnLoopbackByDefault(t *testing.T) {
	t.Parallel()
	help, _ := springbench(t, 0, t.TempDir(), "run", "--help")
	for _, address := range []string{mqtt.DefaultListen, mqtt.DefaultWebSocketListen} {
		if !netip.MustParseAddrPort(address).Addr().IsLoopback() || !strings.Contains(help, `(default "`+address+`")`) {
			t.Errorf("%s is not on loopback, or is not a flag's default", address)
		}
	}
	broker, _ := startEmbedded(t, t.TempDir())
	for _, address := range []string{broker.Address, strings.TrimSuffix(broker.WebSocketAddress, "/mqtt")} {
		// A server that listened on every address would answer on this one too.
		if port := portOf(address); !listens("127.0.0.1:"+port) || listens("127.0.0.2:"+port) {
			t.Errorf("%s is not bound to its own address alone", address)
		}
	}
}

func TestEmbeddedBrokerServesEverySubscriber(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	db := openStore(t, dir)
	broker, stop := startEmbedded(t, dir)
	var present []*subscriber
	for qos := range byte(3) {
		present = append(present, subscribe(t, anyone(broker.Address, fmt.Sprint("tcp", qos)), qos),
			subscribe(t, anyone(broker.WebSocketAddress, fmt.Sprint("ws", qos)), qos))
	}
	subscribe(t, anyone(broker.Address, "away1"), 1).leave()
	subscribe(t, anyone(broker.Address, "away2"), 2).leave()
	options := broker.Options("bench-1").AtOnce()
	options.Feed = &feed{}
	addResults(t, db, "bench-1", 20)
	publisher := startPublisher(t, options, db)
	for _, s := range present {
		s.expect(payloadsOf(t, db))
		s.awaitStatus("online")
		s.leave()
	}
	drained(t, publisher)
	publisher.Close()
	stop()

	// Sessions and retained messages outlast the process.
	broker, _ = startEmbedded(t, dir)
	for qos := byte(1); qos <= 2; qos++ {
		subscribe(t, anyone(broker.Address, fmt.Sprint("away", qos)), qos).expect(payloadsOf(t, db))
	}
	subscribe(t, anyone(broker.Address, "new"), 1).awaitStatus("offline")
}

func TestOnlyTheBenchPublishesOnItsEmbeddedBroker(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	db := openStore(t, dir)
	broker, _ := startEmbedded(t, dir)
	dashboard := subscribe(t, anyone(broker.Address, "dashboard"), 1)
	options := broker.Options("bench-1").AtOnce()
	options.Feed = &feed{}
	publisher := startPublisher(t, options, db)
	dashboard.awaitStatus("online")

	for i, address := range []string{broker.Address, broker.WebSocketAddress} {
		client := connect(t, anyone(address, fmt.Sprint("writer", i)).options())
		for qos := range byte(3) {
			for _, name := range []string{"result", "status", "state"} {
				check(t, await(client.Publish(mqtt.Topic("bench-1", name), qos, name != "result", "forged")))
			}
			// An empty retained message would clear the status.
			check(t, await(client.Publish(mqtt.Topic("bench-1", "status"), qos, true, "")))
		}
		// The broker drops a client that publishes on a topic with a space, and so comes to its will.
		lost := make(chan struct{})
		testator := connect(t, anyone(address,
			fmt.Sprint("testator", i)).options().SetWill(mqtt.Topic("bench-1", "status"), "forged", 1, true).
			SetConnectionLostHandler(func(paho.Client, error) { close(lost) }))
		testator.Publish("a b", 0, false, "")
		select {
		case <-lost:
		case <-time.After(patience):
			t.Fatal("the client with a will was not dropped")
		}
		for _, filter := range []string{"$MQTT/sess/#", "$JS/#", "$SYS/#"} {
			if granted(client, filter, 0) {
				t.Errorf("%s, the server's own traffic, can be read", filter)
			}
		}
		if await(paho.NewClient(anyone(address,
			"guesser").options().SetUsername("bench").SetPassword("bench")).Connect()) == nil {
			t.Error("the bench's user is let in without its password")
		}
	}
	// This is the id that the bench has on a lab's broker.
	connect(t, anyone(broker.Address, "springbench-bench-1").options())

	addResults(t, db, "bench-1", 1)
	dashboard.expect(payloadsOf(t, db))
	drained(t, publisher)
	late := subscribe(t, anyone(broker.Address, "late"), 1)
	late.awaitStatus("online")
	for _, m := range append(dashboard.heard(""), late.heard("")...) {
		if m.payload == "forged" || m.payload == "" {
			t.Errorf("got through: %+v", m)
		}
	}
	if status := dashboard.heard("status"); len(status) != 1 {
		t.Errorf("the bench has been knocked off: %+v", status)
	}
}

func TestWaitingSubscriberGetsTheRecordsOfAQuickRun(t *testing.T) {
	t.Parallel()
	address, dir := freeAddress(t), t.TempDir()
	dashboard := subscribeWhenUp(t, anyone("tcp://"+address, "dashboard"), 1)
	args := []string{"--broker", "embedded", "--broker-listen", address, "--broker-websocket", ""}
	// A saturated machine may keep the subscriber from connecting in time, so it has more than one chance.
	for batch := range 5 {
		springbench(t, 0, dir, goodBatch(t, fmt.Sprint("B-", batch), 2, args...)...)
		if len(dashboard.records()) > 0 {
			break
		}
	}
	stored := payloadsOf(t, openStore(t, dir))
	dashboard.expect(stored[len(stored)-3:])
}

func TestEmbeddedBrokerHoldsRecordsBackAtItsStart(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	db := openStore(t, dir)
	addResults(t, db, "bench-1", 1)
	before := time.Now()
	broker, _ := startEmbedded(t, dir)
	options := broker.Options("bench-1")
	drained(t, startPublisher(t, options, db))
	if at := options.NotBefore(); at.Sub(before) <= time.Second || time.Now().Before(at) {
		t.Errorf("a subscriber that tries each second has %v, and the record left after %v", at.Sub(before),
			time.Since(before))
	}
}

func TestEmbeddedBrokerSaysWhyItCannotStart(t *testing.T) {
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	t.Cleanup(func() { check(t, listener.Close()) })
	taken, dir := listener.Addr().String(), t.TempDir()
	_, stderr := springbench(t, 2, dir,
		goodBatch(t, "B-1", 1, "--broker", "embedded", "--broker-listen", taken, "--broker-websocket", "")...)
	if !strings.Contains(stderr, "cannot listen on "+taken) || !strings.Contains(stderr, "--broker-listen") {
		t.Errorf("a taken port gives %q", stderr)
	}
	if _, err := mqtt.StartBroker(dir, "127.0.0.1:0", taken); !errors.Is(err, mqtt.ErrWebSocketTaken) ||
		!strings.Contains(err.Error(), "--broker-websocket") {
		t.Errorf("a taken WebSocket port gives %v", err)
	}
	for _, address := range []string{"1883", "127.0.0.1:http", "127.0.0.1:70000"} {
		if _, err := mqtt.StartBroker(dir, address, ""); err == nil || !strings.Contains(err.Error(), "HOST:PORT") {
			t.Errorf("%s gives %v", address, err)
		}
	}
	startEmbedded(t, dir)
	if _, err := mqtt.StartBroker(dir, "127.0.0.1:0", ""); err == nil ||
		!strings.Contains(err.Error(), "another springbench") {
		t.Errorf("a second broker on one folder gives %v", err)
	}
}
