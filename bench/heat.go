package bench

import (
	"context"
	"time"
)

const (
	// ovenTimeout is the longest that an oven may take to reach its band, or to cool.
	ovenTimeout = 6 * time.Hour
	// overheatC is how far above its band the oven may go. More is not ordinary overshoot, and harms the steel's
	// temper.
	overheatC = 20
	// coolC is the top of the range in which the standards measure, and safe to touch.
	coolC = 35
	// hotC is above any room, and is where bare steel starts to hurt the hand that holds it.
	hotC = 45
)

// heating keeps the oven in a band. Without a band the hold is cold, and all time counts.
type heating struct {
	bench      *Bench
	minC, maxC float64
	inBand     bool
	inBandAt   time.Duration
}

// counts reports whether the time since the last call counts towards the hold. It does if the oven was in its band both
// then and now.
func (h *heating) counts() (bool, error) {
	if h.maxC == 0 {
		return true, nil
	}
	b := h.bench
	err := b.devices.Oven.HeatTo((h.minC + h.maxC) / 2)
	var celsius float64
	if err == nil {
		celsius, err = b.devices.Oven.TemperatureC()
	}
	if err == nil {
		b.ovenC = celsius
	}
	was := h.inBand
	h.inBand = celsius >= h.minC && celsius <= h.maxC
	switch {
	case err != nil:
		return false, b.tripOnOven(err)
	case h.inBand:
		h.inBandAt = b.Now()
	case celsius > h.maxC+overheatC:
		return false, b.trip(CodeOven, "fault.oven_overheated",
			"the oven is at {celsius:.0f} °C, far above {max:g} °C: cut its power, and check its relay and tuning",
			celsius, h.maxC)
	case b.Now()-h.inBandAt > ovenTimeout:
		return false, b.trip(CodeOven, "fault.oven_out_of_band",
			"the oven has been outside {min:g} to {max:g} °C for {time}: check its door and heater",
			h.minC, h.maxC, ovenTimeout)
	}
	return was && h.inBand, nil
}

// HotC gives the oven's temperature, and whether the rig is too hot to reach into.
// If the oven cannot be read, the last reading stands, so that a broken sensor does not end a warning.
func (b *Bench) HotC() (celsius float64, hot bool) {
	if b.devices.Oven == nil {
		return 0, false
	}
	if celsius, err := b.devices.Oven.TemperatureC(); err == nil {
		b.ovenC = celsius
	}
	return b.ovenC, b.ovenC > hotC
}

// Cool switches the oven off and waits until it is cold. Nothing moves, so a spring that is held stays held.
func (b *Bench) Cool(ctx context.Context) error {
	if b.fault != nil {
		return b.fault
	}
	if b.devices.Oven == nil {
		return nil
	}
	if err := b.devices.Oven.Off(); err != nil {
		return b.tripOnOven(err)
	}
	for deadline := b.Now() + ovenTimeout; b.Now() < deadline; {
		if err := b.next(ctx); err != nil {
			return err
		}
		celsius, err := b.devices.Oven.TemperatureC()
		if err != nil {
			return b.tripOnOven(err)
		}
		if celsius <= coolC {
			return nil
		}
	}
	return b.trip(CodeOven, "fault.oven_not_cooling",
		"the oven has not cooled to {celsius} °C in {time}: cut its power and open its door", coolC, ovenTimeout)
}

func (b *Bench) tripOnOven(err error) error {
	return b.trip(CodeOven, "fault.oven_lost",
		"the oven cannot be controlled ({cause}): cut its power, and check its cable and sensor", err)
}
