package hardware

import (
	"github.com/springbench/springbench/drivers/internal/panel"
	"github.com/springbench/springbench/drivers/internal/plant"
)

// switchTravelMM is how far the crosshead must go back before a switch that it has pressed lets go.
const switchTravelMM = 0.1

// limitSwitches is a motor that works the limit switches. The one at the open end is the machine's home switch.
// A fault can place another where the crosshead stands, which is gone once the crosshead has left it.
type limitSwitches struct {
	plant.Motor
	stepMM float64
	moved  func()

	openEnd, closedEnd bool
	// openedMM is the travel since the switch was placed.
	openedMM float64
}

func (l *limitSwitches) place(atOpenEnd bool) {
	l.openEnd, l.closedEnd, l.openedMM = atOpenEnd, !atOpenEnd, 0
}

func (l *limitSwitches) placed() (openEnd, closedEnd bool) { return l.openEnd, l.closedEnd }

func (l *limitSwitches) Step(count int64) {
	l.Motor.Step(count)
	l.openedMM += float64(count) * l.stepMM
	l.openEnd = l.openEnd && l.openedMM > -switchTravelMM
	l.closedEnd = l.closedEnd && l.openedMM < switchTravelMM
	l.moved()
}

// showLimits works the switches' second contacts, which share a GPIO line. The home switch has none, as the manual
// asks of a rig that homes.
func (e *emulators) showLimits() {
	if e.panel != nil {
		e.panel.Set(panel.Limit, e.limits.openEnd || e.limits.closedEnd || e.limitWireCut)
	}
}
