package hardware

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/springbench/springbench/drivers"

	"github.com/springbench/springbench/drivers/internal/pi"
)

// Check says why the wiring cannot work on its board, and which key of the rig file to change. If no board is named, it
// only looks for lines that are wrong on both a Pi 4 and a Pi 5. The rest is then checked when the rig is opened.
func (w Wiring) Check() (key string, err error) {
	if w.Board != "" {
		return w.checkOn(pi.Model(w.Board))
	}
	for _, model := range slices.Backward(w.likelyModels()) {
		if key, err = w.checkLines(model); err == nil {
			break
		}
	}
	return key, err
}

// likelyModels are the boards that a wiring may be meant for. A bus that only one of them has gives it away.
func (w Wiring) likelyModels() []pi.Model {
	if w.Board != "" {
		return []pi.Model{pi.Model(w.Board)}
	}
	both := []pi.Model{pi.Pi4, pi.Pi5}
	likely := slices.DeleteFunc(slices.Clone(both), func(model pi.Model) bool {
		return slices.ContainsFunc(w.buses(), func(use busUse) bool { return !model.Has(use.bus) })
	})
	if len(likely) == 0 {
		return both
	}
	return likely
}

func (w Wiring) checkOn(model pi.Model) (key string, err error) {
	if key, err = w.checkBuses(model); err != nil {
		return key, err
	}
	for _, port := range w.ports() {
		if err := model.CheckPortName(port.name); err != nil {
			return port.key, err
		}
	}
	if w.Board == "" {
		return "", nil
	}
	if key, err = w.checkStandardOverlays(model); err != nil {
		return key, drivers.Errorf("wiring.own_overlay",
			"{cause}. If an overlay of your own makes it work, leave `board` out", err)
	}
	return "", nil
}

// checkStandardOverlays finds what could work only with other overlays than those that the manual gives.
func (w Wiring) checkStandardOverlays(model pi.Model) (key string, err error) {
	for _, use := range w.buses() {
		if !model.Has(use.bus) {
			return use.key, model.NoSuchPort(use.name)
		}
		for _, line := range w.lines(model) {
			if line.owner != use.bus.String() && slices.Contains(model.ChipSelects(use.bus), line.bcm) {
				return line.key, drivers.Errorf("wiring.spare_chip_select",
					"the standard overlay of {bus} takes GPIO {line} as a chip select, even with no chip on it: "+
						"use another line", use.bus.String(), line.bcm)
			}
		}
	}
	return "", nil
}

// unknownLines names the buses and UARTs whose GPIO lines are not known, so that a clash with them would be missed.
func (w Wiring) unknownLines(model pi.Model) error {
	var names []string
	for _, use := range w.buses() {
		if !model.Has(use.bus) || len(model.Lines(use.bus)) == 0 {
			names = append(names, use.name)
		}
	}
	for _, port := range w.ports() {
		if pi.IsOtherUART(port.name) {
			names = append(names, port.name)
		}
	}
	if names == nil {
		return nil
	}
	return drivers.Errorf("wiring.unknown_lines",
		"the GPIO lines of {names} are not known, so make sure that they exist and that nothing else uses them",
		strings.Join(names, ", "))
}

// busUse is a chip on a bus.
type busUse struct {
	key, chip, name string
	bus             pi.Bus
	needsMode1      bool
}

// buses lists the buses that the wiring uses. It leaves out a name that is not a bus, since opening it refuses that.
func (w Wiring) buses() (uses []busUse) {
	add := func(key, chip, name string, needsMode1 bool) {
		if bus, ok := pi.ParseBus(name); ok {
			uses = append(uses, busUse{key, chip, name, bus, needsMode1})
		}
	}
	add("adc.bus", strings.ToUpper(string(w.ADC.Chip)), w.ADC.Bus, w.ADC.Chip == ADS1220)
	add("encoder.bus", "LS7366R", w.Encoder.Bus, false)
	if w.Thermometer != nil {
		add("thermometer.bus", "MAX31865", w.Thermometer.Bus, true)
	}
	return uses
}

type portUse struct{ key, name string }

func (w Wiring) ports() []portUse {
	uses := []portUse{{"motion.port", w.Motion.Port}}
	if w.Oven != nil {
		uses = append(uses, portUse{"oven.port", w.Oven.Port})
	}
	if w.Gauge != nil {
		uses = append(uses, portUse{"gauge.port", w.Gauge.Port})
	}
	return uses
}

func (w Wiring) checkBuses(model pi.Model) (key string, err error) {
	for _, use := range w.buses() {
		if use.needsMode1 && !model.HasMode1(use.bus) {
			return use.key, drivers.Errorf("wiring.no_mode_1",
				"the {chip} needs SPI mode 1, which {bus} of a {board} does not have: move it to SPI0, and put "+
					"the encoder on SPI1.0", use.chip, use.bus.String(), model.Title())
		}
	}
	return w.checkLines(model)
}

// lineUse is a GPIO line with its owner. The chips on one bus share its lines.
type lineUse struct {
	key, owner string
	bcm        int
	isSwitch   bool
}

// lines lists the GPIO lines that the wiring uses on a board's header. A bus that the board does not have may have been
// added by the rig's builder with a custom overlay. Its lines are unknown, so none are listed for it.
func (w Wiring) lines(model pi.Model) (uses []lineUse) {
	for _, use := range w.buses() {
		for _, bcm := range model.Lines(use.bus) {
			uses = append(uses, lineUse{key: use.key, owner: use.bus.String(), bcm: bcm})
		}
	}
	for _, port := range w.ports() {
		for _, bcm := range pi.UARTLines(port.name) {
			uses = append(uses, lineUse{key: port.key, owner: "UART", bcm: bcm})
		}
	}
	add := func(key string, bcm int, isSwitch bool) {
		if bcm != 0 {
			uses = append(uses, lineUse{key, key, bcm, isSwitch})
		}
	}
	add("adc.ready_pin", w.ADC.ReadyPin, false)
	add("pins.emergency_stop", w.Pins.EmergencyStop, true)
	add("pins.guard", w.Pins.Guard, true)
	add("pins.start", w.Pins.Start, true)
	add("pins.heartbeat", w.Pins.Heartbeat, false)
	add("pins.pass_lamp", w.Pins.PassLamp, false)
	add("pins.fail_lamp", w.Pins.FailLamp, false)
	for i, bcm := range w.Pins.Limits {
		add(fmt.Sprintf("pins.limits[%d]", i), bcm, true)
	}
	return uses
}

func (w Wiring) checkLines(model pi.Model) (key string, err error) {
	// On a Pi 5 the other names lead elsewhere, but on a Pi 4 only one UART can have the header's two lines.
	onHeader := slices.DeleteFunc(w.ports(), func(port portUse) bool { return pi.UARTLines(port.name) == nil })
	if model == pi.Pi4 && len(onHeader) > 1 {
		return onHeader[1].key, drivers.Errorf("wiring.uart_twice",
			"{first} and {second} both need the header's UART: put one of the devices on a USB adapter",
			onHeader[0].name, onHeader[1].name)
	}
	owners := map[int]string{}
	for _, use := range w.lines(model) {
		if owner, taken := owners[use.bcm]; taken && owner != use.owner {
			return use.key, drivers.Errorf("wiring.line_taken",
				"GPIO {line} is already taken by {owner}: give each its own", use.bcm, owner)
		}
		if use.isSwitch && pi.HasFixedPullUp(use.bcm) {
			return use.key, drivers.Errorf("wiring.fixed_pull_up",
				"GPIO {line} has a fixed pull-up on every Raspberry Pi, so a switch there always reads as "+
					"closed, and a stop would never be seen: use a line from 4 to 27", use.bcm)
		}
		owners[use.bcm] = use.owner
	}
	return "", nil
}

// refusal turns what a check has found into an error that points to the key in the rig file.
func refusal(model pi.Model, key string, err error) error {
	if err == nil {
		return nil
	}
	return drivers.Errorf("wiring.refused",
		"the rig file cannot work on a {board}: {key}: {cause}", model.Title(), key, err)
}

// suitableModel is the board to emulate: the one that the wiring names, or else the first on which the wiring works.
func (w Wiring) suitableModel() (pi.Model, error) {
	models := w.likelyModels()
	var refusals []error
	for _, model := range models {
		key, err := w.checkOn(model)
		if err == nil {
			return model, nil
		}
		refusals = append(refusals, refusal(model, key, err))
	}
	return models[0], errors.Join(refusals...)
}

// BoardReport is what can be learnt of a rig's computer without opening a device.
type BoardReport struct {
	// Board is empty if the computer is not a Raspberry Pi 4 or 5.
	Board Board
	// Problem joins all that is wrong: with the wiring on this board, the overlays, the user's groups and the UART.
	Problem error
	// Unchecked tells of what is neither known to work nor known not to.
	Unchecked error
	// Emulated says that there is no operating system to look at, so that only the wiring has been checked.
	Emulated bool
}

// InspectBoard looks at the computer. It opens no device.
func (r *Rig) InspectBoard() BoardReport { return r.board.inspect() }
