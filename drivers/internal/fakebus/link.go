// Package fakebus is the plumbing that chip emulators share: SPI ports, I2C buses
// and GPIO lines that behave like periph's on Linux, and the core of an ADC. All
// of it runs in virtual time.
package fakebus

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/springbench/springbench/drivers/internal/plant"
)

// callTime is what the kernel is assumed to add to every transfer.
const callTime = 10 * time.Microsecond

// link is the cable between the Pi and one chip.
type link struct {
	// Tap, if set, sees every transfer once it is over, and may change the reply.
	Tap func(request, reply []byte)

	name      string
	time      *plant.Timeline
	random    *rand.Rand
	unplugged bool
	scrambles int
	rejected  error
}

func newLink(name string, timeline *plant.Timeline, seed uint64) link {
	return link{name: name, time: timeline, random: rand.New(rand.NewPCG(seed, 1))}
}

func (l *link) String() string { return l.name }

// Unplug takes the chip off the bus for good.
func (l *link) Unplug() { l.unplugged = true }

// Unplugged reports whether the chip is off the bus.
func (l *link) Unplugged() bool { return l.unplugged }

// Scramble turns the next n replies into noise. The chip still hears what is sent.
func (l *link) Scramble(n int) { l.scrambles = n }

// Rejected gives the first misuse of the chip. Tests need it because a driver may take the error for a glitch and
// simply retry.
func (l *link) Rejected() error { return l.rejected }

func (l *link) reject(err error) error {
	err = fmt.Errorf("%s: %w", l.name, err)
	if l.rejected == nil {
		l.rejected = err
	}
	return err
}

// finish carries a reply back, and spends the time of the transfer.
func (l *link) finish(request, reply []byte, busTime time.Duration) {
	if l.scrambles > 0 && len(reply) > 0 {
		l.scrambles--
		for i := range reply {
			reply[i] ^= byte(1 + l.random.UintN(255))
		}
	}
	l.time.Sleep(callTime + busTime)
	if l.Tap != nil {
		l.Tap(request, reply)
	}
}
