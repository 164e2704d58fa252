package mqtt_test

import (
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"path"
	"slices"
	"sync"
	"testing"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/springbench/springbench/acceptance"
)

// login is how a client other than a bench reaches a broker.
type login struct {
	brokers  []string
	id, user string
	tls      *tls.Config
}

func (l login) options() *paho.ClientOptions {
	options := paho.NewClientOptions().SetClientID(l.id).SetTLSConfig(l.tls).SetProtocolVersion(4).
		SetAutoReconnect(false)
	for _, broker := range l.brokers {
		options.AddBroker(broker)
	}
	if l.user != "" {
		options.SetUsername(l.user).SetPassword(passwordOf(l.user))
	}
	return options
}

func await(token paho.Token) error {
	if !token.WaitTimeout(patience) {
		return errors.New("the broker does not answer")
	}
	return token.Error()
}

func connect(t testing.TB, options *paho.ClientOptions) paho.Client {
	t.Helper()
	client := paho.NewClient(options)
	check(t, await(client.Connect()))
	t.Cleanup(func() { client.Disconnect(100) })
	return client
}

type message struct {
	topic, payload string
	qos            byte
	retained       bool
}

// subscriber has a persistent session, and connects again whenever it must.
// When its test ends, all that it has heard must fit the schemas.
type subscriber struct {
	t          testing.TB
	subscribed chan struct{}
	// leave disconnects for good. The session stays on the broker.
	leave func()

	mu       sync.Mutex
	messages []message
	// firsts are the records in the order of their first arrivals.
	firsts []string
	ids    map[string]bool
}

// subscribe returns once the subscription stands.
func subscribe(t testing.TB, l login, qos byte) *subscriber {
	t.Helper()
	s := subscribeWhenUp(t, l, qos)
	select {
	case <-s.subscribed:
	case <-time.After(patience):
		t.Fatalf("%s cannot subscribe", l.id)
	}
	return s
}

func subscribeWhenUp(t testing.TB, l login, qos byte) *subscriber {
	s := &subscriber{t: t, ids: map[string]bool{}, subscribed: make(chan struct{})}
	ctx, cancel := context.WithCancel(context.Background())
	announce := sync.OnceFunc(func() { close(s.subscribed) })
	var running sync.WaitGroup
	running.Go(func() {
		for ; ctx.Err() == nil; time.Sleep(20 * time.Millisecond) {
			lost := make(chan struct{})
			client := paho.NewClient(l.options().SetCleanSession(false).SetDefaultPublishHandler(s.hear).
				SetConnectionLostHandler(func(paho.Client, error) { close(lost) }))
			if await(client.Connect()) == nil && granted(client, "springbench/#", qos) {
				announce()
				select {
				case <-lost:
				case <-ctx.Done():
				}
			}
			client.Disconnect(1000)
		}
	})
	s.leave = func() {
		cancel()
		running.Wait()
	}
	t.Cleanup(func() {
		s.leave()
		for _, m := range s.heard("") {
			if err := fitsSchema(m); err != nil {
				t.Fatalf("%s: %v\n%s", m.topic, err, m.payload)
			}
		}
	})
	return s
}

func granted(client paho.Client, filter string, qos byte) bool {
	token := client.Subscribe(filter, qos, nil)
	return await(token) == nil && token.(*paho.SubscribeToken).Result()[filter] == qos
}

func (s *subscriber) hear(_ paho.Client, m paho.Message) {
	s.mu.Lock()
	defer s.mu.Unlock()
	payload := string(m.Payload())
	s.messages = append(s.messages, message{m.Topic(), payload, m.Qos(), m.Retained()})
	if id := headerOf(payload).ID; id != "" && !s.ids[id] {
		s.ids[id], s.firsts = true, append(s.firsts, payload)
	}
}

// headerOf is zero for a message that is no record.
func headerOf(payload string) (header acceptance.Header) {
	_ = json.Unmarshal([]byte(payload), &header) // A status is not JSON.
	return header
}

// heard gives the messages whose topics end in a name, or all.
func (s *subscriber) heard(name string) []message {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(s.messages), func(m message) bool {
		return name != "" && path.Base(m.topic) != name
	})
}

func (s *subscriber) latest(name string) message {
	if heard := s.heard(name); len(heard) > 0 {
		return heard[len(heard)-1]
	}
	return message{}
}

func (s *subscriber) awaitStatus(status string) {
	s.t.Helper()
	eventually(s.t, "the status "+status, func() bool { return s.latest("status").payload == status })
}

func (s *subscriber) records() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clip(s.firsts)
}

// expect waits for the last of some records, and wants the first arrivals to be just these, byte for byte and in order.
func (s *subscriber) expect(want []string) {
	s.t.Helper()
	last := headerOf(want[len(want)-1]).ID
	eventually(s.t, "the last record", func() bool {
		s.mu.Lock()
		defer s.mu.Unlock()
		return s.ids[last]
	})
	got := s.records()
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			s.t.Fatalf("arrival %d of %d is\n%.200s, want\n%.200s", i+1, len(got), got[i], want[i])
		}
	}
	if len(got) != len(want) {
		s.t.Fatalf("%d records arrived, want %d", len(got), len(want))
	}
}
