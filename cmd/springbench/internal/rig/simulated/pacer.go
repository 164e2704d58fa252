package simulated

import "time"

// pacer holds a simulation to a multiple of real time. Only the control goroutine calls pace.
type pacer struct {
	// speed is zero for as fast as possible.
	speed     float64
	wallAt    time.Time
	virtualAt time.Duration
}

func (p *pacer) set(speed float64) {
	if speed != p.speed {
		p.speed, p.wallAt = speed, time.Time{}
	}
}

func (p *pacer) pace(elapsed time.Duration) {
	if p.speed == 0 {
		return
	}
	// A simulation that has fallen behind does not race to catch up.
	const slack = 250 * time.Millisecond
	ahead := time.Duration(float64(elapsed-p.virtualAt)/p.speed) - time.Since(p.wallAt)
	switch {
	case p.wallAt.IsZero() || ahead < -slack || elapsed < p.virtualAt:
		p.wallAt, p.virtualAt = time.Now(), elapsed
	case ahead > time.Millisecond:
		time.Sleep(min(ahead, time.Second))
	}
}
