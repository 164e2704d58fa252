// Package web is the station's page and its JSON API.
//
// It only reads the station's snapshots and hands it jobs, so no browser can make the control loop wait.
package web

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/rig/simulated"
	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/cmd/springbench/internal/web/access"
)

// Options say what a server shows, and to whom.
type Options struct {
	Station *station.Station
	Store   *store.Store
	// Link gives the broker's link, and false if there is no broker.
	Link func() (station.BrokerLink, bool)
	// Simulator is the station's rig if that is simulated, and otherwise nil.
	Simulator *simulated.Rig
	// Metrics and Health need no sign-in.
	Metrics, Health http.Handler

	// LocalName is who acts while there are no users.
	LocalName string
	// Exposed says that other machines can reach the server, and Hosts are the names that they may call it by.
	Exposed bool
	Hosts   []string
	// TLS is nil for plain HTTP.
	TLS *tls.Config
}

// Server serves one station.
type Server struct {
	options Options
	station *station.Station
	store   *store.Store
	// reader is apart from the station's batch service, so that browsing old batches never delays the one in the rig.
	reader *batches.Service
	gate   *access.Gate
	http   *http.Server

	frame atomic.Pointer[frame]
	link  atomic.Pointer[station.BrokerLink]
	notes chan note
	turn  chan struct{}
	drift driftCache

	closing chan struct{}
	done    sync.WaitGroup
}

const (
	maxWaitingNotes = 256
	// pollInterval is how soon a change of the users or of the broker's link is seen.
	pollInterval = time.Second
	closeTimeout = 2 * time.Second
)

// New starts the server's background work. Serve then takes connections, and Close ends both.
func New(options Options) (*Server, error) {
	users, err := options.Store.Users()
	if err != nil {
		return nil, err
	}
	s := &Server{
		options: options,
		station: options.Station,
		store:   options.Store,
		reader:  batches.NewService(options.Store, options.Station.State().Bench),
		gate: access.NewGate(access.Options{LocalName: options.LocalName, Exposed: options.Exposed, Now: time.Now},
			users),
		notes:   make(chan note, maxWaitingNotes),
		turn:    make(chan struct{}, 1),
		closing: make(chan struct{}),
	}
	s.http = &http.Server{
		Handler:           s.routes(),
		TLSConfig:         options.TLS,
		MaxHeaderBytes:    32 << 10,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       time.Minute,
		WriteTimeout:      10 * time.Minute,
		IdleTimeout:       2 * time.Minute,
		ErrorLog:          slog.NewLogLogger(slog.Default().Handler(), slog.LevelDebug),
	}
	s.refreshFrame()
	s.done.Go(func() { s.every(frameInterval, s.refreshFrame) })
	s.done.Go(func() { s.every(pollInterval, s.poll) })
	s.done.Go(s.writeNotes)
	return s, nil
}

// Serve returns nil after Close.
func (s *Server) Serve(listener net.Listener) (err error) {
	if s.options.TLS != nil {
		err = s.http.ServeTLS(listener, "", "")
	} else {
		err = s.http.Serve(listener)
	}
	if errors.Is(err, http.ErrServerClosed) {
		return nil
	}
	return err
}

// Close ends every connection, and stores the lines that are still queued for the audit log.
func (s *Server) Close() {
	close(s.closing)
	ctx, cancel := context.WithTimeout(context.Background(), closeTimeout)
	defer cancel()
	if s.http.Shutdown(ctx) != nil {
		_ = s.http.Close() // Only stalled clients are left.
	}
	s.done.Wait()
	for len(s.notes) > 0 {
		s.write(<-s.notes)
	}
}

func (s *Server) every(interval time.Duration, do func()) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for {
		do()
		select {
		case <-s.closing:
			return
		case <-ticker.C:
		}
	}
}

// poll does the reading from disk that no request should wait for.
func (s *Server) poll() {
	if users, err := s.store.Users(); err == nil {
		s.gate.SetUsers(users)
	}
	if link, ok := s.options.Link(); ok {
		s.link.Store(&link)
	}
}

// note is a line for the audit log.
type note struct{ who, action, detail string }

// log queues a line for the audit log. It never waits for the disk, because a stop is logged too.
func (s *Server) log(who, action, detail string) {
	select {
	case s.notes <- note{who, action, detail}:
	default:
		slog.Error("the audit log is behind, and misses a line", "who", who, "action", action, "detail", detail)
	}
}

func (s *Server) writeNotes() {
	for {
		select {
		case n := <-s.notes:
			s.write(n)
		case <-s.closing:
			return
		}
	}
}

func (s *Server) write(n note) {
	if err := s.store.Log(n.who, n.action, n.detail); err != nil {
		slog.Error("the audit log misses a line", "who", n.who, "action", n.action, "detail", n.detail, "error", err)
	}
}
