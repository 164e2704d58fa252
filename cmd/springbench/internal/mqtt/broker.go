package mqtt

import (
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"sync"
	"time"

	"github.com/gofrs/flock"
	"github.com/nats-io/nats-server/v2/server"
	"golang.org/x/sys/unix"

	"github.com/springbench/springbench/standards/message"
)

// Addresses at which the embedded broker listens unless told others.
const (
	DefaultListen          = "127.0.0.1:1883"
	DefaultWebSocketListen = "127.0.0.1:8083"
)

const (
	// gatherTime lets a subscriber that tries again each second connect before the first record goes out.
	gatherTime = 2 * time.Second
	// lingerLimit bounds the wait for subscribers at the end.
	lingerLimit = 3 * time.Second

	memoryBytes, diskBytes = 32 << 20, 512 << 20
	// maxPayloadBytes is enough for a batch record that lists 100,000 springs.
	// A record that the broker refused would block the outbox.
	maxPayloadBytes = 8 << 20
	maxClients      = 200

	ownUser, anyUser = "bench", "viewer"
)

// Broker is an MQTT 3.1.1 broker inside this process. Anyone who can reach it
// may subscribe; only this process, with a password made for the occasion, may publish.
type Broker struct {
	server             *server.Server
	lock               *flock.Flock
	password, secretID string
	started            time.Time
	// Address and WebSocketAddress are where it listens; the second is empty if it has no WebSocket.
	Address, WebSocketAddress string
}

// ErrWebSocketTaken says that only the WebSocket's address is at fault.
var ErrWebSocketTaken = errors.New("WebSocket")

// StartBroker listens on an address, and for WebSocket on another unless that is empty. Port 0 picks a free one.
// Retained messages and subscribers' sessions are kept in the data folder.
func StartBroker(dataDir, listen, webSocketListen string) (*Broker, error) {
	b := &Broker{password: rand.Text(), secretID: rand.Text()}
	options := b.serverOptions(filepath.Join(dataDir, "broker"))
	var err error
	if options.MQTT.Host, options.MQTT.Port, err = freeAddress(listen, "--broker-listen"); err != nil {
		return nil, err
	}
	if webSocketListen != "" {
		options.Websocket.NoTLS = true
		options.Websocket.Host, options.Websocket.Port, err = freeAddress(webSocketListen, "--broker-websocket")
		if err != nil {
			return nil, fmt.Errorf("%w: %w", ErrWebSocketTaken, err)
		}
	}
	if b.lock, err = lockFolder(options.StoreDir); err != nil {
		return nil, err
	}
	if b.server, err = server.NewServer(options); err != nil {
		err = message.Errorf("mqtt.embedded_failed", "the embedded broker: {cause}", err)
		return nil, errors.Join(err, b.lock.Unlock())
	}
	log := &brokerLog{}
	b.server.SetLogger(log, false, false)
	b.server.Start()
	if log.fatal() != "" || !b.server.ReadyForConnections(30*time.Second) {
		b.stop()
		return nil,
			message.Errorf("mqtt.embedded_not_started",
				"the embedded broker did not start ({cause}): check its port, and that {folder} is writable",
				log.fatal(),
				options.StoreDir)
	}
	b.started = time.Now()
	// The server has written the ports that it picked into its options.
	b.Address = "tcp://" + net.JoinHostPort(options.MQTT.Host, strconv.Itoa(options.MQTT.Port))
	if webSocketListen != "" {
		address := net.JoinHostPort(options.Websocket.Host, strconv.Itoa(options.Websocket.Port))
		b.WebSocketAddress = "ws://" + address + "/mqtt"
	}
	return b, nil
}

func (b *Broker) serverOptions(dir string) *server.Options {
	viewer := &server.User{
		Username:    anyUser,
		Permissions: &server.Permissions{Publish: &server.SubjectPermission{Deny: []string{">"}}},
		// The WebSocket also speaks NATS's own protocol, in which a client could watch the server's inner traffic.
		AllowedConnectionTypes: map[string]struct{}{"MQTT": {}, "MQTT_WS": {}},
	}
	// Wildcards do not match these, but a filter that names them would show the bench's client id.
	viewer.Permissions.Subscribe = &server.SubjectPermission{Deny: []string{"$JS.>", "$JSC.>", "$SYS.>"}}
	return &server.Options{
		ServerName: "springbench", DontListen: true, NoSigs: true, MaxPayload: maxPayloadBytes, MaxConn: maxClients,
		JetStream: true, StoreDir: dir, JetStreamMaxMemory: memoryBytes, JetStreamMaxStore: diskBytes,
		Users: []*server.User{{Username: ownUser, Password: b.password}, viewer}, NoAuthUser: anyUser,
	}
}

// lockFolder keeps a second broker away from the first one's files, which it would corrupt.
func lockFolder(dir string) (*flock.Flock, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, message.Errorf("mqtt.no_folder",
			"the embedded broker has no folder ({cause}): make the data folder writable, or use --broker none", err)
	}
	// Files that root or a technician left there would be closed to the service.
	var owner unix.Stat_t
	if err := unix.Stat(dir, &owner); err == nil && int(owner.Uid) != os.Geteuid() {
		return nil,
			message.Errorf("mqtt.foreign_folder",
				"the embedded broker's folder {folder} is another user's: use --broker none, "+
					"and that user's station delivers the records", dir)
	}
	lock := flock.New(filepath.Join(dir, "lock"))
	taken, err := lock.TryLock()
	if err != nil {
		return nil, message.Errorf("mqtt.folder_unusable",
			"the embedded broker cannot use its folder ({cause}): make it writable, or use --broker none", err)
	}
	if !taken {
		return nil,
			message.Errorf("mqtt.broker_running",
				"another springbench runs the embedded broker of {folder}, and delivers the records: use --broker none",
				filepath.Dir(dir))
	}
	return lock, nil
}

// freeAddress tries the address first, since the server would only say that it is not ready.
func freeAddress(address, flag string) (host string, port int, err error) {
	host, portText, err := net.SplitHostPort(address)
	if err == nil {
		port, err = strconv.Atoi(portText)
	}
	if err != nil || port < 0 || port > 65535 {
		return "", 0,
			message.Errorf("mqtt.bad_listen",
				"{flag} {address:q} is not an address: write it as HOST:PORT, such as {example}", flag, address,
				DefaultListen)
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return "", 0,
			message.Errorf("mqtt.cannot_listen",
				"the embedded broker cannot listen on {address} ({cause}): stop what has that port, "+
					"pick another with {flag}, or name a broker that is running with --broker",
				address, err, flag)
	}
	if host == "" {
		host = "0.0.0.0"
	}
	if port == 0 {
		port = server.RANDOM_PORT
	}
	return host, port, listener.Close()
}

// Options are those with which a bench publishes to this broker.
func (b *Broker) Options(bench string) Options {
	return Options{
		Brokers: []string{b.Address}, Bench: bench, username: ownUser, password: b.password,
		timing: usualTiming, secretID: b.secretID, notBefore: b.started.Add(gatherTime),
	}
}

// Close stops the broker, once the subscribers that are connected have got what has been published.
func (b *Broker) Close() {
	for deadline := time.Now().Add(lingerLimit); b.server.NumClients() > 0 && time.Now().Before(deadline); {
		// QoS 0 has no acknowledgement to wait for, so this pause is all that it gets.
		time.Sleep(100 * time.Millisecond)
		if !b.owesSubscribers() {
			break
		}
	}
	b.stop()
}

func (b *Broker) owesSubscribers() bool {
	info, err := b.server.Jsz(&server.JSzOptions{Accounts: true, Streams: true, Consumer: true})
	if err != nil {
		return false
	}
	for _, account := range info.AccountDetails {
		for _, stream := range account.Streams {
			for _, consumer := range stream.Consumer {
				if consumer.PushBound && (consumer.NumPending > 0 || consumer.NumAckPending > 0) {
					return true
				}
			}
		}
	}
	return false
}

func (b *Broker) stop() {
	b.server.Shutdown()
	b.server.WaitForShutdown()
	_ = b.lock.Unlock() // The kernel ends the lock with the process in any case.
}

// brokerLog keeps only what stops the server. Its own logger would end the process, rig and all.
type brokerLog struct {
	mu    sync.Mutex
	cause string
}

func (l *brokerLog) fatal() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.cause
}

func (l *brokerLog) Fatalf(format string, args ...any) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.cause = fmt.Sprintf(format, args...)
}

// Errorf logs at the debug level. Most of these errors are about refused clients, and anyone could fill the log so.
func (*brokerLog) Errorf(format string, args ...any) {
	slog.Debug("embedded broker", "error", fmt.Sprintf(format, args...))
}

func (*brokerLog) Noticef(string, ...any) {}
func (*brokerLog) Warnf(string, ...any)   {}
func (*brokerLog) Debugf(string, ...any)  {}
func (*brokerLog) Tracef(string, ...any)  {}
