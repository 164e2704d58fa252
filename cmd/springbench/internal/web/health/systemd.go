package health

import (
	"context"
	"log/slog"
	"time"

	"github.com/coreos/go-systemd/v22/daemon"
)

// feedsPerTimeout lets the pulse stand still for most of the unit's WatchdogSec.
const feedsPerTimeout = 10

// Supervise tells systemd that the service is ready, feeds its watchdog for as long as the pulse changes,
// and returns when ctx ends, having said that the service is stopping. Outside systemd it only waits.
func Supervise(ctx context.Context, pulse func() int64) {
	notify(daemon.SdNotifyReady)
	// The watchdog rests while a unit stops, and TimeoutStopSec takes over.
	defer notify(daemon.SdNotifyStopping)

	timeout, err := daemon.SdWatchdogEnabled(false)
	if err != nil {
		slog.Warn("the watchdog's settings cannot be read, so it is not fed", "error", err)
	}
	if timeout <= 0 {
		<-ctx.Done()
		return
	}
	ticker := time.NewTicker(timeout / feedsPerTimeout)
	defer ticker.Stop()
	for last := pulse(); ; {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		if now := pulse(); now != last {
			last = now
			notify(daemon.SdNotifyWatchdog)
		}
	}
}

func notify(state string) {
	if _, err := daemon.SdNotify(false, state); err != nil {
		slog.Warn("systemd cannot be reached", "message", state, "error", err)
	}
}
