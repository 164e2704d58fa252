package hardware

import (
	"cmp"
	"errors"
	"io"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/spi"

	"github.com/springbench/springbench/drivers/internal/panel"
	"github.com/springbench/springbench/drivers/internal/pi"
	"github.com/springbench/springbench/drivers/internal/plant"
	"github.com/springbench/springbench/drivers/internal/serialport"
)

// Real is a rig on this machine's own buses and ports.
func Real(wiring Wiring) *Rig {
	return &Rig{wiring: wiring, board: &raspberryPi{wiring: wiring}, clock: plant.NewWall()}
}

// raspberryPi opens each thing when it is first asked for, so that one device can be tried without the others.
type raspberryPi struct {
	wiring Wiring
	header *pi.Header
	opened []io.Closer
}

func (p *raspberryPi) findHeader() error {
	if p.header != nil {
		return nil
	}
	header, err := pi.OpenHeader()
	if err == nil {
		p.header, p.opened = header, append(p.opened, header)
	}
	return err
}

// model is the board that the program runs on, whatever the rig file says. It is empty on any other computer.
func (p *raspberryPi) model() pi.Model {
	if p.findHeader() != nil {
		return ""
	}
	return p.header.Model()
}

// admit does not check the serial ports, because the device behind /dev/serial0 depends on the boot configuration.
func (p *raspberryPi) admit() error {
	model := p.model()
	if model == "" {
		return nil
	}
	key, err := p.wiring.checkBuses(model)
	return refusal(model, key, err)
}

func (p *raspberryPi) explainSilence(port string) error {
	return pi.ThisSystem(p.model()).CheckPort(port)
}

func (p *raspberryPi) inspect() BoardReport {
	system := pi.ThisSystem(p.model())
	report := BoardReport{Board: Board(p.model())}
	if report.Problem = cmp.Or(p.findHeader(), p.admit()); report.Problem != nil {
		return report
	}
	var problems []error
	for _, use := range p.wiring.buses() {
		problems = append(problems, system.CheckBus(use.bus))
	}
	for _, port := range p.wiring.ports() {
		problems = append(problems, system.CheckPort(port.name))
	}
	for _, use := range p.wiring.lines(p.model()) {
		// A line of the panel or the ADC is its own owner. A bus's lines are rightly the kernel's.
		if use.owner == use.key {
			problems = append(problems, p.header.CheckFree(use.bcm))
		}
	}
	report.Problem, report.Unchecked = errors.Join(problems...), p.wiring.unknownLines(p.model())
	return report
}

func (p *raspberryPi) spi(name string) (spi.Port, error) {
	port, err := pi.OpenSPI(p.model(), name)
	if err == nil {
		p.opened = append(p.opened, port)
	}
	return port, err
}

func (p *raspberryPi) i2c(name string) (i2c.Bus, error) {
	bus, err := pi.OpenI2C(p.model(), name)
	if err == nil {
		p.opened = append(p.opened, bus)
	}
	return bus, err
}

// line gives nil for pin zero, which means none.
func (p *raspberryPi) line(bcm int) (gpio.PinIO, error) {
	if bcm == 0 {
		return nil, nil
	}
	if err := p.findHeader(); err != nil {
		return nil, err
	}
	return p.header.Line(bcm)
}

func (p *raspberryPi) readyPin(bcm int) (gpio.PinIn, error) { return p.line(bcm) }

func (p *raspberryPi) panelPins(numbers Pins) (panel.Pins, error) {
	var firstErr error
	line := func(bcm int) gpio.PinIO {
		if firstErr != nil {
			return nil
		}
		var pin gpio.PinIO
		pin, firstErr = p.line(bcm)
		return pin
	}
	pins := panel.Pins{
		EmergencyStop: line(numbers.EmergencyStop), Guard: line(numbers.Guard), Start: line(numbers.Start),
		PassLamp: line(numbers.PassLamp), FailLamp: line(numbers.FailLamp), Heartbeat: line(numbers.Heartbeat),
	}
	for _, bcm := range numbers.Limits {
		pins.Limits = append(pins.Limits, line(bcm))
	}
	return pins, firstErr
}

func (*raspberryPi) serial(name string, mode serialport.Mode) (serialport.Port, error) {
	return serialport.Open(name, mode)
}

func (p *raspberryPi) close() error {
	var errs []error
	for _, thing := range p.opened {
		errs = append(errs, thing.Close())
	}
	p.header, p.opened = nil, nil
	return errors.Join(errs...)
}
