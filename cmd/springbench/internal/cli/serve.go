package cli

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/cmd/springbench/internal/web"
	"github.com/springbench/springbench/cmd/springbench/internal/web/health"
	"github.com/springbench/springbench/standards/message"
)

func (a *app) stationCommands() []*cobra.Command {
	return []*cobra.Command{a.serveCommand(), a.userCommand()}
}

type serveFlags struct {
	listen, certFile, keyFile string
	hosts                     []string
}

func (a *app) serveCommand() *cobra.Command {
	var f serveFlags
	cmd := &cobra.Command{
		Use:   "serve [--listen ADDR]",
		Short: "Run the station: the touch page, its JSON API and an MQTT broker",
		Long: `Run the station: the touch page, its JSON API and an MQTT broker.

Without users it listens on loopback only, and asks for no password. To reach it
from a network, add users with "springbench user add". A simulated rig runs in real
time unless --sim-speed says otherwise. Ctrl-C unloads the spring and exits.`,
		Example: `  springbench serve --sim
  springbench serve --listen :8443 --tls-cert cert.pem --tls-key key.pem --allow-host bench-1.lab`,
		Args: takesNothing,
		RunE: func(*cobra.Command, []string) error {
			options, address, err := f.check()
			if err != nil {
				return err
			}
			return a.withStore(func(s *session) error { return s.serve(options, address) })
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.listen, "listen", "127.0.0.1:8080", "`ADDR` of the page; port 0 picks a free one")
	flags.StringVar(&f.certFile, "tls-cert", "", "`FILE` with the page's TLS certificate, in PEM")
	flags.StringVar(&f.keyFile, "tls-key", "", "`FILE` with that certificate's key")
	flags.StringSliceVar(&f.hosts, "allow-host", nil,
		"a `NAME` by which browsers reach the station, beside its addresses and host name")
	return cmd
}

func (f serveFlags) check() (web.Options, *net.TCPAddr, error) {
	address, err := net.ResolveTCPAddr("tcp", f.listen)
	if err != nil {
		return web.Options{}, nil, message.Errorf("cli.bad_listen",
			"--listen {address:q} is no address ({cause}): give one such as 127.0.0.1:8080", f.listen, err)
	}
	// If a loopback address has another name, a proxy serves it, and that lets the network in just the same.
	options := web.Options{Exposed: !address.IP.IsLoopback() || len(f.hosts) > 0, Hosts: f.hosts}
	if name, err := os.Hostname(); err == nil && options.Exposed {
		options.Hosts = append(options.Hosts, name, name+".local")
	}
	if (f.certFile == "") != (f.keyFile == "") {
		return options, nil, message.Errorf("cli.tls_needs_both", "TLS needs both --tls-cert and --tls-key")
	}
	if f.certFile != "" {
		certificate, err := tls.LoadX509KeyPair(f.certFile, f.keyFile)
		if err != nil {
			return options, nil, message.Errorf("cli.bad_tls",
				"the TLS certificate cannot be used ({cause}): check --tls-cert and --tls-key", err)
		}
		options.TLS = &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}
	}
	return options, address, nil
}

func (s *session) serve(options web.Options, address *net.TCPAddr) error {
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer signal.Stop(signals)
	listener, err := s.openForServing(options.Exposed, address)
	if err != nil {
		return err
	}
	defer listener.Close() //nolint:errcheck // The server has closed it, unless it never started.
	if err := s.startPublishing(embedded); err != nil {
		return err
	}
	options.Station, options.Store, options.LocalName, options.Link = s.station, s.store, s.who, s.link
	options.Simulator = s.simulator
	options.Metrics, options.Health = health.Handlers(s.station, s.store, s.link)
	// A rig that cannot be opened is a fault on the page, where it can be cleared.
	if _, err := s.station.Connect(); err != nil {
		return rigExit(err)
	}
	server, err := web.New(options)
	if err != nil {
		return err
	}
	defer server.Close()
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	s.announce(listener.Addr(), options)

	ctx, stopSupervising := context.WithCancel(context.Background())
	go health.Supervise(ctx, s.station.Pulse)
	select {
	case <-signals:
	case err = <-failed:
	}
	stopSupervising()
	// The page stays up while the spring is unloaded, so that Halt still works.
	owner := s.station
	s.station = nil
	if err := errors.Join(err, closeStation(owner, signals)); err != nil {
		return exit{exitRig, err}
	}
	return nil
}

// openForServing takes the rig before it takes the port. A second station then learns who has the rig, which helps
// more than hearing that the port is taken.
func (s *session) openForServing(exposed bool, address *net.TCPAddr) (net.Listener, error) {
	users, err := s.store.Users()
	if err != nil {
		return nil, err
	}
	if exposed && len(users) == 0 {
		return nil, message.Errorf("cli.exposed_without_users",
			"anyone on the network could move the rig, since there are no users: "+
				"add one with `springbench user add NAME --role engineer`, or listen on 127.0.0.1 without --allow-host")
	}
	if s.sim != nil {
		if s.sim.Attended = true; !s.flags.set.Changed("sim-speed") {
			s.sim.Speed = 1
		}
	}
	if err := s.openStation("serve", nil); err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", address.String())
	if errors.Is(err, syscall.EADDRINUSE) {
		return nil,
			message.Errorf("cli.address_taken",
				"the page's address {address} is taken by another program: stop that, or name another with --listen",
				address)
	}
	if err != nil {
		return nil, message.Errorf("cli.cannot_listen",
			"the page cannot be served ({cause}): name another address with --listen", err)
	}
	return listener, nil
}

func (s *session) link() (station.BrokerLink, bool) {
	if s.publisher == nil {
		return station.BrokerLink{}, false
	}
	return s.publisher.Link(), true
}

// closeStation unloads the spring. A further signal brakes at once.
func closeStation(owner *station.Station, signals <-chan os.Signal) error {
	// One Ctrl-C can arrive twice, from the terminal and from a parent such as make.
	const echo = 300 * time.Millisecond
	closed, askedAt := make(chan error, 1), time.Now()
	go func() { closed <- owner.Close() }()
	for {
		select {
		case err := <-closed:
			return err
		case <-signals:
			if time.Since(askedAt) > echo {
				owner.Halt()
			}
		}
	}
}

// servingLine is `serve --json`.
type servingLine struct {
	Type            string `json:"type"`
	URL             string `json:"url"`
	Broker          string `json:"broker,omitempty"`
	BrokerWebSocket string `json:"broker_websocket,omitempty"`
	Simulated       bool   `json:"simulated"`
}

func (s *session) announce(address net.Addr, options web.Options) {
	host, port, _ := net.SplitHostPort(address.String()) // A listener's address has both.
	if net.ParseIP(host).IsUnspecified() {
		host = "localhost"
	}
	line := servingLine{Type: "serving", URL: "http://" + net.JoinHostPort(host, port), Simulated: s.sim != nil}
	if options.TLS != nil {
		line.URL = "https://" + net.JoinHostPort(host, port)
	} else if options.Exposed {
		slog.Warn("passwords cross the network unencrypted, unless a proxy adds TLS: see --tls-cert")
	}
	if s.broker != nil {
		line.Broker, line.BrokerWebSocket = s.broker.Address, s.broker.WebSocketAddress
	}
	if s.flags.json {
		_ = writeJSON(s.stdout, line) // A reader that has left does not stop the station.
		return
	}
	for _, row := range [][2]string{
		{s.text("cli.serving_page", "Page:"), line.URL},
		{s.text("cli.serving_broker", "MQTT broker:"), line.Broker},
		{"MQTT WebSocket:", line.BrokerWebSocket},
	} {
		if row[1] != "" {
			fmt.Fprintf(s.stdout, "%-16s%s\n", row[0], row[1])
		}
	}
	if line.Simulated {
		s.println("cli.serving_simulated", "The rig is simulated. Ctrl-C stops the station.")
	}
}
