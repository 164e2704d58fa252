package mqtt_test

import (
	"net"
	"slices"
	"sync"
	"testing"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

// damage is what a relay does to the link.
type damage int

const (
	sound damage = iota
	// withholdAcks lets records reach the broker, and swallowRecords does not.
	// Either way the bench hears nothing of them.
	withholdAcks
	swallowRecords
)

// traffic is what a relay has seen.
type traffic struct {
	connections, dropped, subscribes, pongs int
	topics                                  []string
}

// relay stands between a bench and a broker, and reads their packets.
type relay struct {
	address string
	running sync.WaitGroup

	mu     sync.Mutex
	damage damage
	seen   traffic
	// ends holds the bench's and the broker's end of each link.
	ends []net.Conn
}

func startRelay(t testing.TB, broker string) *relay {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	r := &relay{address: listener.Addr().String()}
	var accepting sync.WaitGroup
	accepting.Go(func() {
		for {
			bench, err := listener.Accept()
			if err != nil {
				return
			}
			r.join(bench, broker)
		}
	})
	t.Cleanup(func() {
		check(t, listener.Close())
		accepting.Wait()
		r.cut()
		r.running.Wait()
	})
	return r
}

func (r *relay) join(bench net.Conn, address string) {
	broker, err := net.Dial("tcp", address)
	if err != nil {
		_ = bench.Close() // The bench is meant to see a failure.
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.ends = append(r.ends, bench, broker)
	r.seen.connections++
	r.running.Go(func() { r.forward(bench, broker) })
	r.running.Go(func() { r.forward(broker, bench) })
}

func (r *relay) forward(from, to net.Conn) {
	defer to.Close() //nolint:errcheck // The link may have been cut already.
	for {
		packet, err := packets.ReadPacket(from)
		if err != nil || r.passes(packet) && packet.Write(to) != nil {
			return
		}
	}
}

func (r *relay) passes(packet packets.ControlPacket) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	drop := false
	switch p := packet.(type) {
	case *packets.PublishPacket:
		if drop = r.damage == swallowRecords; !slices.Contains(r.seen.topics, p.TopicName) {
			r.seen.topics = append(r.seen.topics, p.TopicName)
		}
	case *packets.PubackPacket:
		drop = r.damage == withholdAcks
	case *packets.SubscribePacket:
		r.seen.subscribes++
	case *packets.PingrespPacket:
		r.seen.pongs++
	}
	if drop {
		r.seen.dropped++
	}
	return !drop
}

func (r *relay) traffic() traffic {
	r.mu.Lock()
	defer r.mu.Unlock()
	seen := r.seen
	seen.topics = slices.Sorted(slices.Values(seen.topics))
	return seen
}

func (r *relay) harm(d damage) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.damage, r.seen.dropped = d, 0
}

// cut breaks every link. The next one is sound.
func (r *relay) cut() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, end := range r.ends {
		_ = end.Close() // It may have been closed already.
	}
	r.ends, r.damage = nil, sound
}

// push sends the bench a message that it has not asked for.
func (r *relay) push(topic, payload string) error {
	packet := packets.NewControlPacket(packets.Publish).(*packets.PublishPacket)
	packet.TopicName, packet.Payload = topic, []byte(payload)
	r.mu.Lock()
	bench := r.ends[len(r.ends)-2]
	r.mu.Unlock()
	return packet.Write(bench)
}
