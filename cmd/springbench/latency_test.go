package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/cmd/springbench/internal/cli"
	"github.com/springbench/springbench/drivers"
)

const samplePeriod = time.Second / 350

// stopwatch is a moving rig in real time whose every fourth sample is an overload. It times each from the moment it
// was ready to the stop.
type stopwatch struct {
	start     time.Time
	samples   int32
	latencies []time.Duration
}

func (s *stopwatch) Now() time.Duration { return time.Since(s.start) }

func (s *stopwatch) readyAt() time.Duration { return time.Duration(s.samples) * samplePeriod }

func (s *stopwatch) Next() (drivers.Conversion, error) {
	s.samples++
	time.Sleep(s.readyAt() - s.Now())
	if s.samples%4 == 0 {
		return drivers.Conversion{Counts: 6000, At: s.readyAt()}, nil
	}
	return drivers.Conversion{Counts: s.samples % 4, At: s.readyAt()}, nil
}

func (s *stopwatch) Stop() error {
	s.latencies = append(s.latencies, s.Now()-s.readyAt())
	return nil
}

func (*stopwatch) SetRate(drivers.Rate) error            { return nil }
func (*stopwatch) Timing() drivers.Timing                { return drivers.Timing{Period: samplePeriod} }
func (*stopwatch) MoveTo(float64, float64) error         { return nil }
func (*stopwatch) State() (drivers.AxisState, error)     { return drivers.AxisState{Moving: true}, nil }
func (*stopwatch) PositionMM() (float64, error)          { return 0, nil }
func (*stopwatch) ResolutionMM() float64                 { return 0.001 }
func (*stopwatch) Read() (drivers.InterlockState, error) { return drivers.InterlockState{}, nil }
func (*stopwatch) Mechanics() drivers.Mechanics {
	return drivers.Mechanics{StepMM: 0.001, MaxMM: 100, MaxSpeedMMPerS: 10}
}

func timeStops(b *testing.B, name string, overloads int) {
	s := &stopwatch{start: time.Now(), latencies: make([]time.Duration, 0, overloads)}
	rig, err := bench.New(drivers.Set{Clock: s, Force: s, Axis: s, Encoder: s, Interlocks: s},
		bench.Config{CapacityN: 5000, CountsPerN: 1, StiffnessNPerMM: 20_000, OpeningMM: 100})
	for err == nil && len(s.latencies) < overloads {
		err = rig.Idle(b.Context())
	}
	if err != nil {
		b.Fatal(err)
	}
	slices.Sort(s.latencies)
	inTime, _ := slices.BinarySearch(s.latencies, samplePeriod)
	b.ReportMetric(100*float64(inTime)/float64(overloads), name+"-%-in-one-period")
	b.ReportMetric(s.latencies[overloads*999/1000].Seconds()*1000, name+"-p99.9-ms")
}

// BenchmarkOverloadToStop runs a control loop in real time, alone and then in one process with a station
// that tests a spring every few tenths of a second, publishes it, and serves three pages and their history.
func BenchmarkOverloadToStop(b *testing.B) {
	const overloads = 5000
	for b.Loop() {
		timeStops(b, "alone", overloads)
		api, stop := serveInProcess(b)
		ctx, cancel := context.WithCancel(b.Context())
		var load sync.WaitGroup
		var answered atomic.Int64
		call(ctx, api+"batches", fmt.Sprintf(`{"batch":"B","designation":%q,"steps":["force"],"count":2000}`, disc))
		call(ctx, api+"run", `{"batch":"B"}`)
		for range 3 {
			load.Go(func() { call(ctx, api+"events", "") })
		}
		load.Go(func() { operate(ctx, api, &answered) })
		timeStops(b, "busy", overloads)
		cancel()
		load.Wait()
		stop()
		if b.ReportMetric(float64(answered.Load()), "springs-meanwhile"); answered.Load() < 50 {
			b.Error("the station was not busy")
		}
	}
}

func serveInProcess(b *testing.B) (api string, stop func()) {
	output, input := io.Pipe()
	done := make(chan int, 1)
	go func() {
		done <- cli.Main([]string{"serve", "--sim", "--sim-speed", "20", "--json", "--log-level", "error",
			"--data", b.TempDir(),
			"--listen", "127.0.0.1:0", "--broker-listen", "127.0.0.1:0", "--broker-websocket", ""}, nil,
			input, os.Stderr)
		_ = input.Close() // A pipe's Close cannot fail.
	}()
	var addresses struct{ URL string }
	if err := json.NewDecoder(output).Decode(&addresses); err != nil {
		b.Fatal(err)
	}
	go io.Copy(io.Discard, output) //nolint:errcheck // It ends with the station.
	return strings.TrimSuffix(addresses.URL, "/") + "/api/v1/", func() {
		if err := syscall.Kill(os.Getpid(), syscall.SIGTERM); err != nil || <-done != 0 {
			b.Error("the station did not stop cleanly", err)
		}
	}
}

// call posts a body, or gets if there is none. A failure shows as a station that is not busy.
func call(ctx context.Context, url, body string) []byte {
	method := http.MethodPost
	if body == "" {
		method = http.MethodGet
	}
	request, _ := http.NewRequestWithContext(ctx, method, url, strings.NewReader(body))
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil
	}
	defer response.Body.Close() //nolint:errcheck // It is only read.
	data, _ := io.ReadAll(response.Body)
	return data
}

func operate(ctx context.Context, api string, answered *atomic.Int64) {
	for ; ctx.Err() == nil; time.Sleep(20 * time.Millisecond) {
		var state struct{ Prompt *struct{ ID int64 } }
		if json.Unmarshal(call(ctx, api+"state", ""), &state) == nil && state.Prompt != nil {
			call(ctx, api+"answer", fmt.Sprintf(`{"prompt":%d}`, state.Prompt.ID))
			call(ctx, api+"springs?batch=B", "")
			call(ctx, api+"batches", "")
			answered.Add(1)
		}
	}
}
