package station

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// Activity is what a station is doing.
type Activity string

// The activities.
const (
	Idle Activity = "idle"
	// Preparing is opening the rig, and calibrating it or finding its datum.
	Preparing   Activity = "preparing"
	Testing     Activity = "testing"
	Calibrating Activity = "calibrating"
	Moving      Activity = "moving"
	Checking    Activity = "checking"
	Recovering  Activity = "recovering"
	// Waiting is for the operator; State.Prompt says for what.
	Waiting Activity = "waiting"
	Faulted Activity = "fault"
)

// State is a snapshot of the station, as MQTT and the page show it.
type State struct {
	// Version rises with every change but that of time and progress.
	Version   uint64   `json:"-"`
	Bench     string   `json:"bench"`
	TimeMS    int64    `json:"ts_ms"`
	Simulated bool     `json:"simulated"`
	Activity  Activity `json:"state"`
	// Rig describes the rig, once it is open.
	Rig        string           `json:"rig,omitempty"`
	RigMessage *message.Message `json:"rig_message,omitempty"`

	// Batch and its counts stay after a run, until the next job.
	Batch       string    `json:"batch,omitempty"`
	Designation string    `json:"designation,omitempty"`
	Size        int       `json:"size,omitempty"`
	Passed      int       `json:"passed"`
	Failed      int       `json:"failed"`
	Serial      string    `json:"serial,omitempty"`
	Step        spec.Step `json:"step,omitempty"`
	// Progress is the share of the batch's rig time that is done, and TimeLeftS is in wall time.
	Progress  float64 `json:"progress"`
	TimeLeftS float64 `json:"time_left_s"`
	// HeldS and Cycles are those of the step at hand, out of HoldS and TargetCycles.
	HeldS        float64 `json:"held_s,omitempty"`
	HoldS        float64 `json:"hold_s,omitempty"`
	Cycles       int     `json:"cycles,omitempty"`
	TargetCycles int     `json:"target_cycles,omitempty"`

	Prompt *Prompt `json:"prompt,omitempty"`
	Fault  *Fault  `json:"fault,omitempty"`
	// Error is why the last job ended early, if that was neither a fault nor a stop.
	Error        string           `json:"error,omitempty"`
	ErrorMessage *message.Message `json:"error_message,omitempty"`
	// HotC and HotMessage are set while the rig's oven is too hot to reach into.
	HotC       float64          `json:"hot_c,omitempty"`
	HotMessage *message.Message `json:"hot_message,omitempty"`
}

// Fault is a latched stop of the rig. Recover clears it.
type Fault struct {
	Code    bench.Code `json:"code"`
	Message string     `json:"message"`
	// Coded is the Message with its own code and arguments.
	Coded  *message.Message `json:"coded,omitempty"`
	source *bench.Fault
}

// Telemetry is the latest sample.
type Telemetry struct {
	TimeMS int64   `json:"ts_ms"`
	ForceN float64 `json:"force_n"`
	// HeightMM is zero, and left out, until the rig has touched its platens.
	HeightMM float64 `json:"height_mm,omitempty"`
}

// status is the state with what it takes to bring it up to date. The station's mutex guards it.
type status struct {
	State
	// Rig time of the batch: before the test at hand, of that test, and after it.
	before, current, after time.Duration
	// testAt is when that test began, and runAt and runWallAt when the run's tests did.
	testAt, runAt time.Duration
	runWallAt     time.Time
	trace         []acceptance.CurvePoint
}

func (b *status) begin(activity Activity, batch string) {
	old := b.State
	*b = status{State: State{
		Version: old.Version + 1, Bench: old.Bench, Simulated: old.Simulated, Rig: old.Rig, RigMessage: old.RigMessage,
		Fault:    old.Fault,
		Activity: activity, Batch: batch, HotC: old.HotC, HotMessage: old.HotMessage,
	}}
}

func (b *status) end(err error) {
	b.Activity, b.Prompt, b.Step, b.current, b.TimeLeftS = Idle, nil, "", 0, 0
	b.HeldS, b.HoldS, b.Cycles, b.TargetCycles = 0, 0, 0, 0
	switch {
	case b.Fault != nil:
		b.Activity = Faulted
	case err == nil && b.Batch != "":
		b.Progress = 1
	}
	if _, fault := errors.AsType[*bench.Fault](err); err != nil && !fault && !errors.Is(err, context.Canceled) {
		b.Error, b.ErrorMessage = err.Error(), new(message.Of(err))
	}
}

func (s *Station) update(change func(*status)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change(&s.status)
	s.status.Version++
}

// State gives a snapshot.
func (s *Station) State() State {
	var rigNow time.Duration
	if b := s.bench.Load(); b != nil {
		rigNow = b.Live().At
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	b := &s.status
	if b.current > 0 {
		// A test that takes longer than foretold stays just short of its end.
		elapsed := min(max(rigNow-b.testAt, 0), b.current*99/100)
		left := (b.current - elapsed).Seconds() + b.after.Seconds()
		done := b.before.Seconds() + elapsed.Seconds()
		b.Progress = math.Round(1000*done/(done+left)) / 1000
		if s.traits.Speed > 0 {
			left /= s.traits.Speed
		} else {
			left *= time.Since(b.runWallAt).Seconds() / max((rigNow-b.runAt).Seconds(), 1)
		}
		b.TimeLeftS = math.Ceil(left)
	}
	state := b.State
	state.TimeMS = time.Now().UnixMilli()
	return state
}

// Telemetry gives the latest sample, and false if the rig is not open.
func (s *Station) Telemetry() (Telemetry, bool) {
	b := s.bench.Load()
	if b == nil {
		return Telemetry{}, false
	}
	live := b.Live()
	round := func(value float64) float64 { return math.Round(value*1e4) / 1e4 }
	telemetry := Telemetry{TimeMS: time.Now().UnixMilli(), ForceN: round(live.ForceN)}
	if !math.IsNaN(live.HeightMM) {
		telemetry.HeightMM = round(live.HeightMM)
	}
	return telemetry, live.At > 0 && !live.Stale
}

// Trace gives the samples of the spring at hand, thinned to a bounded number, so that a page that reloads can draw
// them again.
func (s *Station) Trace() []acceptance.CurvePoint {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.status.trace)
}

const (
	traceInterval  = 40 * time.Millisecond
	maxTracePoints = 400
)

// watch samples the bench from outside its loop.
func (s *Station) watch() {
	ticker := time.NewTicker(traceInterval)
	defer ticker.Stop()
	for {
		select {
		case <-s.closing:
			return
		case <-ticker.C:
		}
		telemetry, live := s.Telemetry()
		s.mu.Lock()
		if b := &s.status; live && telemetry.HeightMM != 0 && b.Activity == Testing && b.Step != "" {
			point := acceptance.CurvePoint{HeightMM: telemetry.HeightMM, ForceN: telemetry.ForceN}
			if len(b.trace) == maxTracePoints {
				b.trace = slices.Delete(b.trace, 0, maxTracePoints/4)
			}
			// A sample is kept only if the height has changed. Otherwise the many samples of a hold would crowd the
			// loading curve out of the trace.
			if len(b.trace) == 0 || math.Abs(b.trace[len(b.trace)-1].HeightMM-point.HeightMM) > 0.002 {
				b.trace = append(b.trace, point)
			}
		}
		s.mu.Unlock()
	}
}

// BrokerLink is the state of the connection, for display.
type BrokerLink struct {
	Connected bool `json:"connected"`
	// Broker is the address in use, or the last one tried.
	Broker  string `json:"broker,omitempty"`
	Backlog int    `json:"backlog"`
	Error   string `json:"error,omitempty"`
}
