package web

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/standards/spec"
)

// follow reads a stream until the test ends, and counts its states.
func (c client) follow() (states *atomic.Int64, ended <-chan struct{}) {
	ctx, cancel := context.WithCancel(context.Background())
	request := must(http.NewRequestWithContext(ctx, http.MethodGet, c.url+apiRoot+"events", nil))
	request.Header.Set("Authorization", "Bearer "+c.token)
	response := must(c.web.Transport.RoundTrip(request))
	states, done := new(atomic.Int64), make(chan struct{})
	go func() {
		defer close(done)
		for lines := bufio.NewScanner(response.Body); lines.Scan(); {
			if bytes.Equal(lines.Bytes(), []byte("event: state")) {
				states.Add(1)
			}
		}
		_ = response.Body.Close()
	}()
	c.tb.Cleanup(func() { cancel(); <-done })
	return states, done
}

// stalledConn has no buffer, as a socket whose buffers are full has none left. It is its own listener.
type stalledConn struct {
	net.Conn
	accepted bool
	closed   chan struct{}
	once     sync.Once
}

func (s *stalledConn) Close() error {
	s.once.Do(func() { close(s.closed) })
	return s.Conn.Close()
}

func (s *stalledConn) Addr() net.Addr { return s.LocalAddr() }

func (s *stalledConn) Accept() (net.Conn, error) {
	if s.accepted {
		<-s.closed
		return nil, net.ErrClosed
	}
	s.accepted = true
	return s, nil
}

// stall opens a stream and stops reading in the middle of its first answer.
func (b *testBench) stall() (dropped <-chan struct{}) {
	near, far := net.Pipe()
	conn := &stalledConn{Conn: far, closed: make(chan struct{})}
	go func() { _ = b.Serve(conn) }()
	must(fmt.Fprintf(near, "GET %sevents HTTP/1.1\r\nHost: localhost\r\n\r\n", apiRoot))
	start := make([]byte, len("HTTP/1.1 200"))
	if must(io.ReadFull(near, start)); string(start) != "HTTP/1.1 200" {
		b.tb.Fatalf("the stream began with %q", start)
	}
	return conn.closed
}

func closed(ch <-chan struct{}) func() bool {
	return func() bool {
		select {
		case <-ch:
			return true
		default:
			return false
		}
	}
}

func heapBytes() int64 {
	var memory runtime.MemStats
	// What a pool holds outlives one collection.
	runtime.GC()
	runtime.GC()
	runtime.ReadMemStats(&memory)
	return int64(memory.HeapAlloc)
}

func (b *testBench) openBrowsers(count int) (states []*atomic.Int64) {
	for range count {
		seen, _ := b.as("").follow()
		states = append(states, seen)
	}
	return states
}

func awaitFrames(tb testing.TB, states []*atomic.Int64, frames int64) {
	tb.Helper()
	for _, seen := range states {
		seen.Store(0)
	}
	eventually(tb, "frames on every stream", func() bool {
		return !slices.ContainsFunc(states, func(seen *atomic.Int64) bool { return seen.Load() < frames })
	})
}

// It is not parallel, since it weighs the heap.
func TestAStalledBrowserHoldsUpNothing(t *testing.T) {
	b := startBench(t, setup{scenario: strengths(100, 100, 100)})
	states, c := b.openBrowsers(19), b.anyone()
	c.start(order{Batch: "B", Designation: disc, Steps: forceOnly, Count: new(3)})
	c.load()
	dropped := b.stall()
	if r := c.finish("B").Record; r.Disposition != acceptance.Accepted {
		t.Fatalf("the batch ended as %+v", r)
	}
	awaitFrames(t, states, 3)
	before := heapBytes()
	awaitFrames(t, states, 30)
	// Keeping those frames would take twice this.
	if grown, bound := heapBytes()-before, int64(20*30*len(b.frame.Load().state)/2); grown > bound {
		t.Errorf("the heap grew by %d bytes, over %d", grown, bound)
	}
	eventually(t, "the stalled stream to be dropped", closed(dropped))
	awaitFrames(t, states, 1)
}

func TestStreamsAreBoundedAndEndWithTheirSession(t *testing.T) {
	t.Parallel()
	c := startBench(t, setup{users: true}).as("op1")
	_, ended := c.follow()
	for range 3 {
		c.follow()
	}
	c.get("events").refused(http.StatusServiceUnavailable, "overloaded")
	c.post("stop", "").ok()
	check(t, c.store.DeleteUser("test", "op1"))
	eventually(t, "the removed user's stream to end", closed(ended))
}

// sampleGaps watches a rig that runs in real time, and gives the times between its samples, the shortest first.
func (b *testBench) sampleGaps(span time.Duration) []time.Duration {
	gaps := make([]time.Duration, 0, span/time.Millisecond)
	last, lastAt := b.station.Pulse(), time.Now()
	for end := lastAt.Add(span); lastAt.Before(end); time.Sleep(200 * time.Microsecond) {
		if pulse := b.station.Pulse(); pulse != last {
			gaps = append(gaps, time.Since(lastAt))
			last, lastAt = pulse, time.Now()
		}
	}
	slices.Sort(gaps)
	return gaps
}

// BenchmarkTwentyBrowsers times the control loop of a fatigue run, alone and then watched.
// The clients share its process.
func BenchmarkTwentyBrowsers(b *testing.B) {
	const span = 10 * time.Second
	rig := startBench(b, setup{speed: 1, scenario: strengths(100)})
	rig.anyone().start(order{Batch: "B", Designation: disc, Steps: []spec.Step{spec.StepFatigue}})
	rig.anyone().load()
	eventually(b, "the cycling", func() bool { return rig.station.State().Cycles > 0 })
	measure := func(name string) {
		gaps := rig.sampleGaps(span)
		b.ReportMetric(gaps[len(gaps)*99/100].Seconds()*1e3, name+"-p99-gap-ms")
		b.ReportMetric(gaps[len(gaps)-1].Seconds()*1e3, name+"-max-gap-ms")
	}
	for b.Loop() {
		measure("alone")
		states := rig.openBrowsers(19)
		awaitFrames(b, states, 100)
		rig.stall()
		before := heapBytes()
		measure("watched")
		b.ReportMetric(float64(heapBytes()-before)/1024, "heap-growth-KiB")
	}
}
