package acceptance

import "time"

// Moment is a time that can be compared across restarts. A Pi has no battery
// clock and its date jumps, so uptime is preferred whenever it can be used.
type Moment struct {
	UnixMS int64 `json:"unix_ms"`
	// Boot identifies one run of the computer, from start-up to shutdown, and UptimeMS counts from its start. If a
	// program leaves Boot empty, its dates are trusted.
	Boot     string `json:"boot,omitempty"`
	UptimeMS int64  `json:"uptime_ms,omitempty"`
	// Synchronised says that the date was being kept by a time server.
	Synchronised bool `json:"synchronised,omitempty"`
}

// Since is the time from an earlier moment. It may be far out unless Proves says otherwise.
func (m Moment) Since(earlier Moment) time.Duration {
	if m.Boot != "" && m.Boot == earlier.Boot {
		return time.Duration(m.UptimeMS-earlier.UptimeMS) * time.Millisecond
	}
	return time.Duration(m.UnixMS-earlier.UnixMS) * time.Millisecond
}

// Proves reports whether Since can be relied on: both moments are of one run of the machine,
// or both dates came from a time server.
func (m Moment) Proves(earlier Moment) bool {
	return m.Boot == earlier.Boot || m.Synchronised && earlier.Synchronised
}
