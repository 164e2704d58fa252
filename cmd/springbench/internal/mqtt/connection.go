package mqtt

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	"github.com/eclipse/paho.mqtt.golang/packets"

	"github.com/springbench/springbench/standards/message"
)

type timing struct {
	// These say how soon a silent broker is given up.
	connect, acknowledge, keepAlive time.Duration
	// state is the longest that the state goes without being sent.
	state time.Duration
}

var usualTiming = timing{
	connect: 5 * time.Second, acknowledge: 10 * time.Second, keepAlive: 10 * time.Second, state: 10 * time.Second,
}

// connection is a paho client that is used for one connection only, with its own reconnection turned off. After a
// reconnection paho resends in random order, and an older token can succeed without an acknowledgement. With a new
// client each time, a token's success always means that the broker has acknowledged the message.
type connection struct {
	client  paho.Client
	timeout time.Duration
}

func (o Options) connect(ctx context.Context, broker string, lost func(error)) (connection, error) {
	options := paho.NewClientOptions().AddBroker(broker).SetProtocolVersion(4).SetTLSConfig(o.tls).
		SetUsername(o.username).SetPassword(o.password).SetClientID(o.clientID()).SetAutoReconnect(false).
		SetConnectTimeout(o.timing.connect).SetWriteTimeout(o.timing.acknowledge).SetKeepAlive(o.timing.keepAlive).
		SetConnectionLostHandler(func(_ paho.Client, err error) {
			lost(message.Errorf("mqtt.connection_lost", "the connection was lost: {cause}", err))
		})
	// Paho's default logger formats several lines for each message, and then throws them away.
	options.SetLogger(slog.New(slog.DiscardHandler))
	if o.Feed != nil {
		options.SetWill(Topic(o.Bench, "status"), offline, 1, true)
	}
	// Dialling and the handshake may each take the time allowed.
	c := connection{client: paho.NewClient(options), timeout: 2 * o.timing.connect}
	err := c.wait(ctx, c.client.Connect())
	if errors.Is(err, packets.ErrorRefusedNotAuthorised) || errors.Is(err, packets.ErrorRefusedBadUsernameOrPassword) {
		err = message.Errorf("mqtt.refused",
			"{cause}: the broker refuses the user {user:q}; check the password or the client certificate", err,
			o.username)
	}
	if err != nil {
		c.client.Disconnect(0)
		return connection{}, err
	}
	c.timeout = o.timing.acknowledge
	return c, nil
}

// clientID is always the same for the process that owns the rig. The broker then drops the dead connection, and sends
// its last will, before it hears "online". Any other process gets a random id, so that it does not push the owner off.
func (o Options) clientID() string {
	id := "springbench-" + o.Bench
	switch {
	case o.Feed == nil:
		return id + "-" + rand.Text()[:8]
	case o.secretID != "":
		return id + "-" + o.secretID
	}
	return id
}

// publish returns as soon as ctx ends.
// Paho's own call sits out its whole write time-out if the link breaks just as it begins.
func (c connection) publish(
	ctx context.Context, topic string, qos byte, retained bool, payload []byte,
) (paho.Token, error) {
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	sent := make(chan paho.Token, 1)
	go func() { sent <- c.client.Publish(topic, qos, retained, payload) }()
	select {
	case token := <-sent:
		return token, token.Error()
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

// retain publishes a topic's latest value, and waits for the broker to acknowledge it.
func (c connection) retain(ctx context.Context, topic string, payload []byte) error {
	token, err := c.publish(ctx, topic, 1, true, payload)
	if err != nil {
		return err
	}
	return c.wait(ctx, token)
}

func (c connection) wait(ctx context.Context, token paho.Token) error {
	// An acknowledgement that has arrived counts, even if the link has broken since.
	select {
	case <-token.Done():
		return token.Error()
	default:
	}
	select {
	case <-token.Done():
		return token.Error()
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(c.timeout):
		return message.Errorf("mqtt.no_answer", "no answer for {time}", c.timeout)
	}
}

func (c connection) close() {
	const quiesceMS = 250
	c.client.Disconnect(quiesceMS)
}

// Probe connects once, and says which broker answered.
func (o Options) Probe(ctx context.Context) (string, error) {
	o.Feed = nil
	var errs []error
	for _, broker := range o.Brokers {
		c, err := o.connect(ctx, broker, func(error) {})
		if err == nil {
			c.close()
			return broker, nil
		}
		errs = append(errs, fmt.Errorf("%s: %w", broker, err))
	}
	return "", errors.Join(errs...)
}
