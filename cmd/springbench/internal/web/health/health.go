package health

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/cmd/springbench/internal/station"
)

// healthReport is the health check's answer.
type healthReport struct {
	Healthy  bool             `json:"healthy"`
	Problems []string         `json:"problems,omitempty"`
	State    station.Activity `json:"state"`
	// A fault is the operator's to clear and a broker comes back by itself, so neither makes the service unhealthy.
	Fault bench.Code  `json:"fault,omitempty"`
	MQTT  *linkReport `json:"mqtt,omitempty"`
}

type linkReport struct {
	Connected bool `json:"connected"`
	Backlog   int  `json:"backlog"`
}

type healthCheck struct {
	station  watched
	room     func() error
	link     func() (station.BrokerLink, bool)
	patience time.Duration
}

func (h *healthCheck) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var report healthReport
	if !beats(r.Context(), h.station.Pulse, h.patience) {
		report.Problems = append(report.Problems,
			fmt.Sprintf("the control loop has stood still for %v: restart the service", h.patience))
	}
	if err := h.room(); err != nil {
		report.Problems = append(report.Problems, err.Error())
	}
	state := h.station.State()
	report.Healthy, report.State = len(report.Problems) == 0, state.Activity
	if state.Fault != nil {
		report.Fault = state.Fault.Code
	}
	if link, ok := h.link(); ok {
		report.MQTT = &linkReport{Connected: link.Connected, Backlog: link.Backlog}
	}
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	if !report.Healthy {
		w.WriteHeader(http.StatusServiceUnavailable)
	}
	_ = json.NewEncoder(w).Encode(report) // Only a client that has gone makes this fail.
}

// beats waits for the pulse to change. Comparing with the last request would pass a loop that has died since.
func beats(ctx context.Context, pulse func() int64, patience time.Duration) bool {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	ticker := time.NewTicker(10 * time.Millisecond)
	defer ticker.Stop()
	for first := pulse(); pulse() == first; {
		select {
		case <-ctx.Done():
			return pulse() != first
		case <-ticker.C:
		}
	}
	return true
}
