package oven

import "github.com/springbench/springbench/drivers"

// want schedules a write only if the value has changed, because the controller's memory lasts for only about 100,000
// writes.
func (o *Oven) want(item int, value uint16) {
	if given := o.orders[item]; !given.given || given.value != value {
		o.orders[item] = order{given: true, value: value, owed: given.given || o.values[item] != value}
	}
}

func (o *Oven) owes() bool { return o.orders[itemSetpoint].owed || o.orders[itemRun].owed }

// service moves the bus on without waiting.
func (o *Oven) service() error {
	if !o.busy && !o.next() {
		return nil
	}
	value, err := o.advance()
	if o.busy || err != nil {
		return err
	}
	return o.conclude(value)
}

// next begins an exchange, if one is due. The items take turns, so none can starve another.
func (o *Oven) next() bool {
	switch now := o.clock.Now(); {
	case o.item != itemMeasured:
	case now >= o.roundAt:
		o.roundAt = now + pollPeriod
	case o.owes():
		o.item = itemSetpoint
	default:
		return false
	}
	given := &o.orders[o.item]
	if o.writing = given.owed && (o.item == itemSetpoint || o.armed); o.writing {
		given.owed = false
		o.write(o.items[o.item], given.value)
	} else {
		o.read(o.items[o.item])
	}
	return true
}

// conclude takes the result of an exchange. A write is read back before anything else happens.
func (o *Oven) conclude(value uint16) error {
	item := o.item
	if o.writing {
		o.writing, o.armed = false, true
		o.read(o.items[item])
		return nil
	}
	o.item = (item + 1) % itemCount
	return o.accept(item, value)
}

func (o *Oven) accept(item int, value uint16) error {
	o.values[item] = value
	if given := o.orders[item]; given.given && !given.owed && given.value != value {
		return drivers.Errorf("oven.setting_changed",
			"the controller has {value} at address {address} where {wanted} was set: check that it allows "+
				"writes over the bus, that the setpoint is within its limits, and that nobody used its keys",
			value, o.items[item].address, given.value)
	}
	if item > itemHealth {
		o.armed = o.armed || item == itemSetpoint && o.orders[item].given && !o.orders[item].owed
		return nil
	}
	if err := o.check(item, value); err != nil {
		return err
	}
	if item == itemMeasured {
		o.unprovenAt = o.sentAt
		return nil
	}
	o.measuredC, o.measuredAt = float64(int16(o.values[itemMeasured]))/o.countsPerC, o.unprovenAt
	if o.measuredC < coldestC || o.measuredC > hottestC {
		return errSensor
	}
	return nil
}

// refresh waits for one round.
func (o *Oven) refresh() error {
	for item := range itemCount {
		value, err := o.get(o.items[item])
		if err == nil {
			err = o.accept(item, value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// catchUp completes the pending exchanges, and blocks while it does. It is for a caller that calls too seldom to keep
// them going.
func (o *Oven) catchUp() error {
	for o.busy || o.owes() && o.next() {
		value, err := o.finish()
		if err == nil {
			err = o.conclude(value)
		}
		if err != nil {
			return err
		}
	}
	o.item = itemMeasured
	return o.refresh()
}
