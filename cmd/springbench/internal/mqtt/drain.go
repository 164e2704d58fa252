package mqtt

import (
	"context"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/springbench/springbench/acceptance"
)

const (
	// Records are read pageSize at a time, and up to window of them may await their acknowledgement. So reading,
	// sending and the outbox's synced writes overlap. After a broken link, at most window records are sent again.
	pageSize, window = 256, 1024
	// pollInterval is how often the outbox is checked for records that other processes have stored.
	pollInterval = time.Second
	// trimPause gathers a backlog's acknowledgements into few synced writes.
	trimPause = 20 * time.Millisecond
)

// flight is a record that has been sent and awaits its acknowledgement.
type flight struct {
	position int64
	token    paho.Token
}

// send publishes the outbox in order.
// It stops at the first failure, so that no later record arrives before an earlier one.
func (p *Publisher) send(ctx context.Context, c connection, flights chan<- flight) error {
	defer close(flights)
	if !pause(ctx, time.Until(p.options.notBefore), nil) {
		return context.Cause(ctx)
	}
	for position := p.acknowledged.Load(); ; {
		messages, err := p.outbox.Outbox(position, pageSize)
		if err != nil {
			return err
		}
		for _, m := range messages {
			token, err := c.publish(ctx, Topic(m.Bench, topicOf(m.Type)), 1, false, m.Payload)
			if err != nil {
				return err
			}
			select {
			case flights <- flight{m.Position, token}:
				position = m.Position
			case <-ctx.Done():
				return context.Cause(ctx)
			}
		}
		if len(messages) == 0 && !pause(ctx, pollInterval, p.outbox.Committed()) {
			return context.Cause(ctx)
		}
	}
}

// confirm advances through the records that have been acknowledged without a gap.
func (p *Publisher) confirm(ctx context.Context, c connection, flights <-chan flight) error {
	for f := range flights {
		if err := c.wait(ctx, f.token); err != nil {
			return err
		}
		p.acknowledged.Store(f.position)
		signal(p.confirmed)
	}
	// Only a sender that has failed closes the channel, and it gives the cause.
	<-ctx.Done()
	return context.Cause(ctx)
}

// trim removes acknowledged records from the outbox until ctx ends. A disk that refuses is
// tried again, and meanwhile the link stays up and no record is sent twice.
func (p *Publisher) trim(ctx context.Context) {
	var trimmed int64
	for running := true; running; {
		running = pause(ctx, pollInterval, p.confirmed)
		if position := p.acknowledged.Load(); position > trimmed {
			err := p.outbox.Delivered(position)
			if p.noteTrim(err); err == nil {
				trimmed = position
			}
			pause(ctx, trimPause, nil)
		}
	}
}

// pause sleeps unless it is woken, and reports whether ctx goes on.
func pause(ctx context.Context, length time.Duration, wake <-chan struct{}) bool {
	select {
	case <-ctx.Done():
	case <-time.After(length):
	case <-wake:
	}
	return ctx.Err() == nil
}

func signal(wake chan<- struct{}) {
	select {
	case wake <- struct{}{}:
	default:
	}
}

// Topic is the full name of one of a bench's topics.
func Topic(bench, name string) string { return "springbench/" + bench + "/" + name }

func topicOf(recordType string) string {
	if recordType == acceptance.TypeSpring {
		return "result"
	}
	return recordType
}
