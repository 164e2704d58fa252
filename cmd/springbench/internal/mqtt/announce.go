package mqtt

import (
	"context"
	"encoding/json"
	"time"

	"github.com/springbench/springbench/cmd/springbench/internal/station"
)

// Feed gives the state and the live readings that dashboards show.
type Feed interface {
	State() station.State
	Telemetry() (station.Telemetry, bool)
}

// The payloads of the status topic.
const (
	online  = "online"
	offline = "offline"
)

// telemetryPause keeps telemetry to ten messages in any second.
const telemetryPause = 105 * time.Millisecond

// announce keeps status, state and telemetry up to date.
// None of them goes through the outbox, because only the latest value matters.
func (p *Publisher) announce(ctx context.Context, c connection) error {
	bench, feed := p.options.Bench, p.options.Feed
	if err := c.retain(ctx, Topic(bench, "status"), []byte(online)); err != nil {
		return err
	}
	var version uint64
	var stateAt time.Time
	for {
		due := time.Since(stateAt) >= p.options.timing.state-telemetryPause
		if state := feed.State(); state.Version != version || due {
			version, stateAt = state.Version, time.Now()
			payload, err := json.Marshal(state)
			if err == nil {
				err = c.retain(ctx, Topic(bench, "state"), payload)
			}
			if err != nil {
				return err
			}
		}
		if telemetry, live := feed.Telemetry(); live {
			// JSON cannot hold NaN. Such a sample is skipped, since it is no reason to drop the connection.
			if payload, err := json.Marshal(telemetry); err == nil {
				if _, err := c.publish(ctx, Topic(bench, "telemetry"), 0, false, payload); err != nil {
					return err
				}
			}
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(telemetryPause):
		}
	}
}

// signOff publishes the last state and the status offline. A broker sends the last will only if the link breaks, and
// not after a clean disconnection.
func (p *Publisher) signOff(c connection) {
	ctx, cancel := context.WithTimeout(context.Background(), p.options.timing.connect)
	defer cancel()
	// Nothing more can be done about a broker that fails now. The status is sent before anything is waited for,
	// since a broker that has stopped acknowledging may still be listening.
	if payload, err := json.Marshal(p.options.Feed.State()); err == nil {
		_, _ = c.publish(ctx, Topic(p.options.Bench, "state"), 1, true, payload)
	}
	_ = c.retain(ctx, Topic(p.options.Bench, "status"), []byte(offline))
}
