package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/mqtt"
	"github.com/springbench/springbench/cmd/springbench/internal/rig/physical"
	"github.com/springbench/springbench/cmd/springbench/internal/rig/simulated"
	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/standards/message"
)

// Words that --broker takes in place of addresses.
const (
	embedded = "embedded"
	noBroker = "none"
)

// session is what a command has opened.
// Its parts are opened in the order of its fields, as far as the command needs them.
type session struct {
	*app
	who, bench string
	// rig is nil if there is no rig file. sim is nil for a real rig.
	rig *config.Rig
	sim *simulated.Options

	store   *store.Store
	batches *batches.Service
	station *station.Station
	// simulator is the station's rig, if that is simulated.
	simulator *simulated.Rig
	// broker is nil unless the broker is embedded. publisher is nil if there is no broker at all.
	broker    *mqtt.Broker
	publisher *mqtt.Publisher
}

// newSession checks the shared flags and reads the files that they name. It opens nothing.
func (a *app) newSession() (*session, error) {
	s := &session{app: a, bench: config.DefaultBenchName}
	var err error
	if s.who, err = a.flags.who(); err != nil {
		return nil, err
	}
	if s.sim, err = a.flags.simOptions(); err != nil {
		return nil, err
	}
	if s.rig, err = a.flags.readRig(); err != nil {
		return nil, err
	}
	if s.rig != nil {
		s.bench = s.rig.Name
	}
	s.bench = cmp.Or(a.flags.bench, s.bench)
	return s, config.CheckBenchName(s.bench)
}

// withStore runs a command that needs the database and no rig.
func (a *app) withStore(do func(*session) error) error {
	s, err := a.newSession()
	if err == nil {
		err = s.openStore()
	}
	if err != nil {
		return err
	}
	return s.close(do(s))
}

// withResults is withStore for a command that only reads.
// A mistyped --data is refused, and not taken for an empty database.
func (a *app) withResults(do func(*session) error) error {
	dir, err := a.flags.dataDir()
	if err != nil {
		return err
	}
	if _, err := os.Stat(dir); err != nil {
		return message.Errorf("cli.no_results", "there are no results in {folder}: run a batch first, or check --data",
			filepath.Clean(dir))
	}
	return a.withStore(do)
}

func (s *session) openStore() error {
	dir, err := s.flags.dataDir()
	if err == nil {
		s.store, err = store.Open(dir)
	}
	if err != nil {
		return err
	}
	s.store.Software, s.batches = version(), batches.NewService(s.store, s.bench)
	return nil
}

// openStation takes the rig. The store must be open.
func (s *session) openStation(purpose string, onPrompt func(station.Prompt)) error {
	options := station.Options{Store: s.store, Bench: s.bench, Purpose: purpose, OnPrompt: onPrompt}
	if purpose == "release" && s.sim == nil && s.rig == nil {
		// With no real rig to mean, the fault to clear can only be the simulated one's.
		if latched, _ := s.store.LatchedFault(true); latched != nil {
			s.sim = &simulated.Options{}
		}
	}
	// This is the one place that chooses between the simulator and a real rig.
	switch {
	case s.sim != nil:
		s.sim.File = s.rig
		s.simulator = simulated.New(*s.sim)
		options.Rig = s.simulator
	case s.rig != nil:
		options.Rig = physical.New(*s.rig)
	default:
		return message.Errorf("cli.no_rig", "there is no rig: name its file with --rig, or simulate one with --sim")
	}
	var err error
	s.station, err = station.New(options)
	if err == nil {
		s.batches = s.station.Service
	}
	return err
}

// brokerOptions gives nil if there is no broker, and starts the embedded one if that is wanted.
func (s *session) brokerOptions(otherwise string) (*mqtt.Options, error) {
	settings := s.flags.brokerSettings(s.rig)
	if len(settings.Brokers) == 0 {
		settings.Brokers = []string{otherwise}
	}
	hasWord := slices.Contains(settings.Brokers, embedded) || slices.Contains(settings.Brokers, noBroker)
	switch {
	case hasWord && len(settings.Brokers) > 1:
		return nil, message.Errorf("cli.broker_word_alone", "--broker takes embedded or none alone, or else addresses")
	case settings.Brokers[0] == noBroker:
		return nil, nil
	case settings.Brokers[0] != embedded:
		options, err := mqtt.NewOptions(settings, s.bench)
		return &options, err
	}
	var err error
	s.broker, err = mqtt.StartBroker(s.store.Dir(), s.flags.brokerListen, s.flags.brokerWebSocket)
	if errors.Is(err, mqtt.ErrWebSocketTaken) && !s.flags.set.Changed("broker-websocket") {
		slog.Warn("the embedded broker runs without WebSocket, since its usual port is taken; " +
			"--broker-websocket names another")
		s.broker, err = mqtt.StartBroker(s.store.Dir(), s.flags.brokerListen, "")
	}
	if err != nil {
		return nil, err
	}
	return new(s.broker.Options(s.bench)), nil
}

// startPublishing uses the broker of the flags or the rig file, or otherwise the one given.
// With a station it also announces the state.
func (s *session) startPublishing(otherwise string) error {
	options, err := s.brokerOptions(otherwise)
	if err != nil || options == nil {
		return err
	}
	if s.station != nil {
		options.Feed = s.station
	}
	s.publisher = mqtt.Start(*options, s.store)
	return nil
}

// flushTimeout bounds the wait for a broker at the end of a command. What is left stays in the outbox.
const flushTimeout = 30 * time.Second

// close makes the rig safe, delivers what it can, and closes the rest.
// It returns the command's own error, or else one of closing.
func (s *session) close(err error) error {
	var errs []error
	if s.station != nil {
		errs = append(errs, s.station.Close())
	}
	if s.publisher != nil {
		ctx, cancel := context.WithTimeout(context.Background(), flushTimeout)
		defer cancel()
		if flushErr := s.publisher.Flush(ctx); flushErr != nil && s.publisher.Link().Backlog > 0 {
			fmt.Fprintf(s.stderr, "springbench: %s\n", s.lang().Error(flushErr))
		}
		s.publisher.Close()
	}
	if s.broker != nil {
		s.broker.Close()
	}
	if s.store != nil {
		errs = append(errs, s.store.Close())
	}
	closeErr := errors.Join(errs...)
	if closeErr != nil && err == nil {
		return exit{exitRig, closeErr}
	}
	if closeErr != nil {
		slog.Warn("closing failed too", "error", closeErr)
	}
	return err
}
