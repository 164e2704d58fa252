package mqtt_test

import (
	"flag"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/mqtt"
	"github.com/springbench/springbench/cmd/springbench/internal/rig/simulated"
	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/standards/spec"
)

var withCluster = flag.Bool("cluster", false, "run TestCluster, which waits for several elections")

// cluster is three nodes with the shipped configuration.
type cluster struct {
	ca      *authority
	nodes   []*server.Server
	brokers []string
}

func startCluster(t testing.TB, benches int) *cluster {
	c := &cluster{ca: newAuthority(t)}
	routes := []string{freeAddress(t), freeAddress(t), freeAddress(t)}
	user := regexp.MustCompile(`(?m)^.*user: bench-1.*\n`).FindString(shipped(t, "nats/nats.conf"))
	var users strings.Builder
	for i := range benches {
		name := fmt.Sprint("bench-", i+1)
		users.WriteString(strings.NewReplacer("bench-1", name, "$BENCH_1_PASSWORD", passwordOf(name)).Replace(user))
	}
	t.Setenv("DASHBOARD_PASSWORD", passwordOf("dashboard"))
	for i, route := range routes {
		dir, address := t.TempDir(), freeAddress(t)
		t.Setenv("NODE_NAME", fmt.Sprint("nats-", i+1))
		options, err := server.ProcessConfigFile(writeFile(t, dir, "nats.conf", shipped(t, "nats/nats.conf",
			user, users.String(), "/etc/nats/certs", c.ca.dir, "/var/lib/nats", dir,
			"127.0.0.1:4222", freeAddress(t), "0.0.0.0:6222", route, "0.0.0.0:8883", address,
			"nats-1.lab.example:6222", routes[0], "nats-2.lab.example:6222", routes[1], "nats-3.lab.example:6222",
			routes[2])))
		check(t, err)
		options.NoSigs, options.NoLog = true, true
		node, err := server.NewServer(options)
		check(t, err)
		node.Start()
		t.Cleanup(func() {
			node.Shutdown()
			node.WaitForShutdown()
		})
		c.nodes, c.brokers = append(c.nodes, node), append(c.brokers, "ssl://"+address)
	}
	eventually(t, "the cluster to form", func() bool {
		return slices.ContainsFunc(c.nodes, func(node *server.Server) bool {
			return len(node.JetStreamClusterPeers()) == len(c.nodes)
		})
	})
	return c
}

// stopLeader stops the node whose loss hurts most: the one that takes in the records.
func (c *cluster) stopLeader(t testing.TB) {
	leader := -1
	eventually(t, "a leader", func() bool {
		leader = slices.IndexFunc(c.nodes, func(node *server.Server) bool {
			return node.JetStreamIsStreamLeader(server.DEFAULT_GLOBAL_ACCOUNT, "$MQTT_msgs")
		})
		return leader >= 0
	})
	c.nodes[leader].Shutdown()
}

// lab is simulated benches, each with its own store, station and publisher, and one dashboard.
type lab struct {
	*cluster
	dashboard  *subscriber
	stores     []*store.Store
	stations   []*station.Station
	publishers []*mqtt.Publisher
}

func startLab(t testing.TB, benches int) *lab {
	l := &lab{cluster: startCluster(t, benches)}
	l.dashboard = subscribe(t, login{brokers: l.brokers, id: "dashboard", user: "dashboard", tls: l.ca.trust(t)}, 1)
	for i := range benches {
		name, db := fmt.Sprint("bench-", i+1), openStore(t, t.TempDir())
		bench, err := station.New(station.Options{
			Store: db, Bench: name, Purpose: "test", Rig: simulated.New(simulated.Options{}),
		})
		check(t, err)
		t.Cleanup(func() { check(t, bench.Close()) })
		first := i % len(l.brokers)
		options := benchOptions(t, name, config.MQTT{
			Brokers: slices.Concat(l.brokers[first:], l.brokers[:first]), CAFile: l.ca.file("ca.pem"),
		})
		options.Feed = bench
		l.stores, l.stations, l.publishers = append(l.stores, db), append(l.stations, bench),
			append(l.publishers, mqtt.Start(options, db))
	}
	t.Cleanup(func() {
		var closing sync.WaitGroup
		for _, publisher := range l.publishers {
			closing.Go(publisher.Close)
		}
		closing.Wait()
	})
	for _, publisher := range l.publishers {
		drained(t, publisher)
	}
	return l
}

// round runs a batch on every bench and calls midway once a quarter of the records have arrived.
// It gives the number of records made, and of those that never reached the dashboard.
func (l *lab) round(t testing.TB, batch string, springs int, midway func()) (made, lost int) {
	plan, err := config.PlanFor(disc, config.Choices{Steps: []spec.Step{spec.StepForce}})
	check(t, err)
	before := len(l.dashboard.records())
	// Simulations run flat out, and a hundred at once would take the cores that the nodes would have to themselves in a
	// lab.
	var running sync.WaitGroup
	defer running.Wait()
	turn := make(chan struct{}, 2)
	for _, bench := range l.stations {
		running.Go(func() {
			turn <- struct{}{}
			defer func() { <-turn }()
			if err := runBatch(bench,
				acceptance.Order{Name: batch, Plan: plan, Serials: batches.Numbered(springs)}); err != nil {
				t.Error(err)
			}
		})
	}
	eventually(t, "the first records", func() bool {
		return len(l.dashboard.records())-before >= springs*len(l.stations)/4
	})
	midway()
	running.Wait()

	missing := map[string]bool{}
	for i, db := range l.stores {
		drained(t, l.publishers[i])
		check(t, db.Each(store.Filter{Batch: batch}, func(record store.Stored) error {
			missing[string(record.Payload)] = true
			return nil
		}))
	}
	made = len(missing)
	for deadline := time.Now().Add(patience); len(l.dashboard.records()) < before+made && time.Now().Before(deadline); {
		time.Sleep(10 * time.Millisecond)
	}
	for _, record := range l.dashboard.records() {
		delete(missing, record)
	}
	if want := (springs + 1) * len(l.stations); made != want || len(missing) > 0 {
		t.Errorf("%s: %d records were made of %d, and %d are lost", batch, made, want, len(missing))
	}
	return made, len(missing)
}

func runBatch(bench *station.Station, order acceptance.Order) error {
	if _, err := bench.OpenBatch("test", order); err != nil {
		return err
	}
	job, err := bench.Run("test", order.Name)
	if err != nil {
		return err
	}
	return job.Wait()
}

func TestCluster(t *testing.T) {
	if !*withCluster {
		t.Skip("`make test-deploy` runs this")
	}
	l := startLab(t, 6)
	other := connect(t, login{brokers: l.brokers, id: "other", user: "bench-2", tls: l.ca.trust(t)}.options())
	check(t, await(other.Publish(mqtt.Topic("bench-1", "result"), 1, false, "forged")))
	l.round(t, "B-1", 10, func() { l.stopLeader(t) })
	if slices.ContainsFunc(l.dashboard.heard("result"), func(m message) bool { return m.payload == "forged" }) {
		t.Error("a bench has written another's topic")
	}
}

// BenchmarkClusterLosesANode runs a batch on each of 100 benches with three nodes, and again while one of them stops.
func BenchmarkClusterLosesANode(b *testing.B) {
	const benches, springs = 100, 10
	for b.Loop() {
		l := startLab(b, benches)
		started := time.Now()
		_, lost := l.round(b, "steady", springs, func() {})
		b.ReportMetric(time.Since(started).Seconds(), "steady-s")
		b.ReportMetric(float64(lost), "steady-lost")

		started = time.Now()
		made, lost := l.round(b, "outage", springs, func() { l.stopLeader(b) })
		b.ReportMetric(time.Since(started).Seconds(), "outage-s")
		b.ReportMetric(float64(lost), "outage-lost")
		b.ReportMetric(float64(made), "records")
	}
}
