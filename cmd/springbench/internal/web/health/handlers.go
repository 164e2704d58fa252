// Package health shows a running station to what watches it: systemd, Prometheus and health probes.
package health

import (
	"net/http"
	"time"

	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
)

// pulsePatience outlasts the opening of a GRBL board, which holds the pulse for several seconds.
const pulsePatience = 15 * time.Second

// watched is what the handlers read of a station.
type watched interface {
	State() station.State
	Telemetry() (station.Telemetry, bool)
	Pulse() int64
}

// Handlers gives the Prometheus metrics and the health check. Without a broker, link reports false.
// Neither answer holds a batch's name or other text from users, so they need no log-in.
func Handlers(st *station.Station, db *store.Store,
	link func() (station.BrokerLink, bool)) (metrics, health http.Handler) {
	return newMetrics(st, db, link), &healthCheck{station: st, room: db.CheckRoom, link: link, patience: pulsePatience}
}
