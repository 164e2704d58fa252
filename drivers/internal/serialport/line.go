package serialport

import (
	"math/rand/v2"
	"time"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/plant"
)

// Line is an emulated cable. An emulator holds one end, and Connect gives the other.
type Line struct {
	// Opened, if set, is told of the DTR pulse of each Connect.
	Opened func()

	timeline         *plant.Timeline
	mode             Mode
	receive          func(b byte)
	delivery         *plant.Timer
	toDevice, toHost wire
	host             *hostEnd
	unplugged        bool
	garbles          int
	// The next pauses replies each stop for pause after pauseAfter bytes.
	pauses, pauseAfter int
	pause              time.Duration
	noise              *rand.Rand
}

// wire is one direction: a bounded queue of bytes, each with its time of arrival.
type wire struct {
	bytes        [bufferBytes]byte
	arrivals     [bufferBytes]time.Duration
	first, count int
	byteTime     time.Duration
	freeAt       time.Duration
}

// push loses the byte if the queue is full, as an overrun does.
func (w *wire) push(b byte, now time.Duration) {
	if w.count == bufferBytes {
		return
	}
	w.freeAt = max(w.freeAt, now) + w.byteTime
	i := (w.first + w.count) % bufferBytes
	w.bytes[i], w.arrivals[i] = b, w.freeAt
	w.count++
}

func (w *wire) pop() byte {
	b := w.bytes[w.first]
	w.first, w.count = (w.first+1)%bufferBytes, w.count-1
	return b
}

// NewLine makes the cable of a device that is set to mode. It calls receive as each byte arrives.
func NewLine(timeline *plant.Timeline, mode Mode, receive func(b byte)) *Line {
	l := &Line{timeline: timeline, mode: mode, receive: receive, noise: rand.New(rand.NewPCG(1, 1))}
	l.toDevice.byteTime, l.toHost.byteTime = mode.WireTime(1), mode.WireTime(1)
	l.delivery = timeline.NewTimer(l.deliver)
	return l
}

func (l *Line) deliver() {
	b := l.toDevice.pop()
	if l.toDevice.count > 0 {
		l.delivery.Set(l.toDevice.arrivals[l.toDevice.first])
	}
	if !l.unplugged {
		l.receive(b)
	}
}

// Connect opens the host's end, in place of any earlier one. If mode is not the
// device's, every byte is lost in both directions.
func (l *Line) Connect(mode Mode) Port {
	l.host, l.toHost.count = &hostEnd{line: l, mode: mode}, 0
	if l.Opened != nil && !l.unplugged {
		l.Opened()
	}
	return l.host
}

// Send transmits one reply from the device.
func (l *Line) Send(reply []byte) {
	if l.unplugged || l.host == nil || l.host.mode != l.mode || len(reply) == 0 {
		return
	}
	victim := -1
	if l.garbles > 0 {
		l.garbles--
		victim = l.noise.IntN(len(reply))
	}
	now := l.timeline.Now()
	for i, b := range reply {
		if l.pauses > 0 && i == l.pauseAfter {
			l.pauses--
			l.toHost.freeAt = max(l.toHost.freeAt, now) + l.pause
		}
		if i == victim {
			bit := l.noise.IntN(10)
			if bit >= 8 {
				continue // The start or stop bit was hit.
			}
			b ^= 1 << bit
		}
		l.toHost.push(b, now)
	}
}

// Unplug cuts the cable for good. The device keeps its power.
func (l *Line) Unplug() { l.unplugged = true }

// Garble spoils each of the next n replies, by a flipped bit or a lost byte.
func (l *Line) Garble(n int) { l.garbles = n }

// Pause holds up each of the next n replies after so many of its bytes, as a USB adapter on a busy hub does.
func (l *Line) Pause(n, afterBytes int, d time.Duration) {
	l.pauses, l.pauseAfter, l.pause = n, afterBytes, d
}

type hostEnd struct {
	line *Line
	mode Mode
}

func (h *hostEnd) Mode() Mode { return h.mode }

func (h *hostEnd) Read(p []byte, timeout time.Duration) (int, error) {
	if h.line.host != h {
		return 0, errClosed
	}
	timeline, w := h.line.timeline, &h.line.toHost
	if timeout > 0 {
		deadline := timeline.Now() + timeout
		if timeline.SleepUntil(timeout, func() bool { return w.count > 0 }) {
			timeline.Sleep(min(w.arrivals[w.first], deadline) - timeline.Now())
		}
	}
	n := 0
	for ; n < len(p) && w.count > 0 && w.arrivals[w.first] <= timeline.Now(); n++ {
		p[n] = w.pop()
	}
	if n == 0 && timeout > 0 {
		return 0, ErrTimeout
	}
	return n, nil
}

func (h *hostEnd) Write(p []byte) error {
	l, w := h.line, &h.line.toDevice
	switch {
	case l.host != h:
		return errClosed
	case w.count+len(p) > bufferBytes:
		return drivers.Errorf("serial.buffer_full",
			"{cause}: the line's output buffer is full: send less, or raise the baud rate", drivers.ErrSilent)
	case h.mode != l.mode || len(p) == 0:
		return nil
	}
	for _, b := range p {
		w.push(b, l.timeline.Now())
	}
	l.delivery.Set(w.arrivals[w.first])
	return nil
}

// Close lets the bytes that are already written go out, as Linux does.
func (h *hostEnd) Close() error {
	if h.line.host == h {
		h.line.host = nil
	}
	return nil
}
