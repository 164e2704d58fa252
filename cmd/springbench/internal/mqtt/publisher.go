// Package mqtt sends a bench's records and state to a broker, and can be that broker.
//
// Nothing is ever received: no message can move the rig.
package mqtt

import (
	"cmp"
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/standards/message"
)

const (
	// The pause before another round of the brokers doubles from the first to the last.
	firstRetry, lastRetry = 100 * time.Millisecond, 5 * time.Second
	// steadyAfter is the age at which a connection that had nothing to deliver has shown that it works.
	steadyAfter = 20 * time.Second
)

// Outbox is the store's queue of records.
type Outbox interface {
	Outbox(afterPosition int64, limit int) ([]store.Message, error)
	Delivered(position int64) error
	Backlog() (int, error)
	Committed() <-chan struct{}
}

// Publisher drains an outbox in order, at least once.
type Publisher struct {
	options Options
	outbox  Outbox
	stop    context.CancelFunc
	stopped sync.WaitGroup
	// acknowledged is the position up to which a broker has every record.
	acknowledged atomic.Int64
	// confirmed signals that this position has advanced. hurry cuts the pause between two tries short.
	confirmed, hurry chan struct{}

	mu   sync.Mutex
	link station.BrokerLink
	// causes is why each broker last failed, so that an outage is logged once.
	causes  map[string]message.Message
	trimErr error
	// failures counts the tries in a row that have delivered nothing.
	failures int
}

// Start publishes in the background until Close. It never waits for a broker.
func Start(options Options, outbox Outbox) *Publisher {
	ctx, stop := context.WithCancel(context.Background())
	p := &Publisher{
		options: options, outbox: outbox, stop: stop, causes: map[string]message.Message{},
		confirmed: make(chan struct{}, 1), hurry: make(chan struct{}, 1),
		link: station.BrokerLink{Broker: options.Brokers[0]},
	}
	// Trimming ends last, so that it takes in the last acknowledgements.
	trimming, endTrimming := context.WithCancel(context.Background())
	p.stopped.Go(func() { p.trim(trimming) })
	p.stopped.Go(func() {
		defer endTrimming()
		p.run(ctx)
	})
	return p
}

// Close says goodbye to the broker. Records that are not yet delivered stay in the outbox.
func (p *Publisher) Close() {
	p.stop()
	p.stopped.Wait()
}

// Link reports the connection and the backlog.
func (p *Publisher) Link() station.BrokerLink {
	backlog, err := p.outbox.Backlog()
	p.mu.Lock()
	defer p.mu.Unlock()
	link := p.link
	// An empty outbox shows that trimming works again, even before that has been noted.
	if backlog > 0 {
		err = cmp.Or(err, p.trimErr)
	}
	if link.Backlog = backlog; err != nil {
		link.Error = err.Error()
	}
	return link
}

// Flush waits until a broker has been reached and the outbox is empty. It gives
// up once every broker has been tried twice more in vain.
func (p *Publisher) Flush(ctx context.Context) error {
	p.mu.Lock()
	p.failures = 0
	p.mu.Unlock()
	for seen := -1; ; pause(ctx, 10*time.Millisecond, nil) {
		p.mu.Lock()
		failures := p.failures
		p.mu.Unlock()
		link := p.Link()
		switch {
		case link.Backlog == 0 && link.Connected && link.Error == "":
			return nil
		case failures >= 2*len(p.options.Brokers) || ctx.Err() != nil:
			return message.Errorf("mqtt.undelivered",
				"{count} records wait in the outbox for {broker} ({cause}): "+
					"run `springbench publish` when that is put right",
				link.Backlog, link.Broker, p.explain(link))
		case failures != seen:
			seen = failures
			signal(p.hurry)
		}
	}
}

// explain says why a link has not delivered.
func (p *Publisher) explain(link station.BrokerLink) message.Message {
	p.mu.Lock()
	defer p.mu.Unlock()
	if link.Error == "" {
		return message.New("mqtt.wait_cut_short", "the wait was cut short")
	}
	if cause := p.causes[link.Broker]; cause.Text == link.Error {
		return cause
	}
	return message.Plain(link.Error)
}

func (p *Publisher) noteUp(broker string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	slog.Info("MQTT link is up", "broker", broker)
	p.link = station.BrokerLink{Connected: true, Broker: broker}
	clear(p.causes)
}

func (p *Publisher) noteDown(broker string, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.causes[broker].Text != err.Error() {
		slog.Info("MQTT link is down", "broker", broker, "error", err)
	}
	p.link, p.causes[broker] = station.BrokerLink{Broker: broker, Error: err.Error()}, message.Of(err)
	p.failures++
}

func (p *Publisher) noteTrim(err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if err != nil && p.trimErr == nil {
		slog.Warn("delivered records cannot be removed from the outbox", "error", err)
	}
	if p.trimErr, p.failures = err, p.failures+1; err == nil {
		p.failures = 0
	}
}

func (p *Publisher) run(ctx context.Context) {
	brokers, retry := p.options.Brokers, firstRetry
	for try := 0; ctx.Err() == nil; try = (try + 1) % len(brokers) {
		started, before := time.Now(), p.acknowledged.Load()
		err := p.session(ctx, brokers[try])
		if ctx.Err() != nil {
			return
		}
		p.noteDown(brokers[try], err)
		if p.acknowledged.Load() > before || time.Since(started) > steadyAfter {
			retry = firstRetry
		}
		// The next broker is tried at once. The pause comes only after all of them have failed.
		if try == len(brokers)-1 {
			pause(ctx, retry, p.hurry)
			retry = min(2*retry, lastRetry)
		}
	}
}

// session serves one connection until it fails or the publisher is closed.
func (p *Publisher) session(ctx context.Context, broker string) error {
	alive, lose := context.WithCancelCause(ctx)
	defer lose(nil)
	// Closing does not cancel a connection that is under way, which has its own time-out.
	// So even a quick run gets to say that it is offline.
	c, err := p.options.connect(context.WithoutCancel(ctx), broker, lose)
	if err != nil {
		return err
	}
	defer c.close()
	p.noteUp(broker)

	var tasks sync.WaitGroup
	flights := make(chan flight, window)
	tasks.Go(func() { lose(p.send(alive, c, flights)) })
	tasks.Go(func() { lose(p.confirm(alive, c, flights)) })
	if p.options.Feed != nil {
		tasks.Go(func() { lose(p.announce(alive, c)) })
	}
	tasks.Wait()
	if p.options.Feed != nil && c.client.IsConnectionOpen() {
		p.signOff(c)
	}
	return context.Cause(alive)
}
