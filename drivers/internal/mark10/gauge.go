// Package mark10 reads a Mark-10 force gauge in its GCL2 language, and emulates
// one. The facts are from the Series 5 user's guide; nothing has been tried on a gauge.
package mark10

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/plant"
	"github.com/springbench/springbench/drivers/internal/serialport"
)

const (
	answerTime = 250 * time.Millisecond
	// restOfLineTime is how long an answer that has begun may pause.
	restOfLineTime = time.Second
	// settleTime follows a command that has no answer.
	settleTime = 50 * time.Millisecond
	attempts   = 4
	nPerLbF    = 4.4482216152605
)

var (
	errRefused = drivers.Errorf("mark10.refuses", "the gauge refuses the command")
	errClosed  = errors.New("mark10: the gauge is closed: open it again")

	readingShape = regexp.MustCompile(`^ *(-?\d{1,6}(?:\.\d{1,6})?) N *$`)
	modelShape   = regexp.MustCompile(`^M\d-(\d{1,5})$`)
)

// Identity is what the gauge tells of itself. What it does not tell is left empty.
type Identity struct {
	Name, Model, Firmware, Serial string
	// CapacityN is from the model number, which is in pounds-force. The rating
	// on the gauge's label may be about a tenth higher.
	CapacityN float64
}

// Gauge is a drivers.Gauge. A fault latches until it is opened again.
type Gauge struct {
	port     serialport.Port
	lines    *serialport.Lines
	clock    plant.Clock
	identity Identity
	fault    error
	// torn says that the start of a line has been dropped, so that the next line to come is only its tail.
	torn bool
}

// Open sets the gauge to signed newtons with no auto-off, until it is next
// switched off. It owns the port, and closes it if it fails.
func Open(port serialport.Port, clock plant.Clock) (*Gauge, error) {
	g := &Gauge{port: port, lines: serialport.NewLines(port, clock), clock: clock}
	err := g.configure()
	if err == nil {
		err = g.identify()
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("mark10: %w", err), port.Close())
	}
	return g, nil
}

// Identity was read by Open.
func (g *Gauge) Identity() Identity { return g.identity }

// Close lets go of the port.
func (g *Gauge) Close() error {
	g.fault = errClosed
	return g.port.Close()
}

// ForceN is the middle one of three live readings, since the link has no checksum.
func (g *Gauge) ForceN() (float64, error) {
	if g.fault != nil {
		return 0, g.fault
	}
	forceN, err := g.measure()
	if err != nil {
		g.fault = fmt.Errorf("mark10: %w", err)
	}
	return forceN, g.fault
}

func (g *Gauge) measure() (float64, error) {
	var readings []float64
	var answer string
	for try := 0; len(readings) < 3 && try < 2+attempts; try++ {
		var err error
		// A bare "?" would give the display, which may show a peak.
		if answer, err = g.ask("?C"); err != nil {
			return 0, err
		}
		if forceN, ok := parseReading(answer); ok {
			readings = append(readings, forceN)
		}
	}
	// A restart brings the saved settings back, and may take a load for zero.
	switch wrong, err := g.wrongSettings(); {
	case err != nil:
		return 0, err
	case len(wrong) > 0:
		return 0, drivers.Errorf("mark10.restarted",
			"{cause}, or its keys were pressed: charge it, unload it and start again", drivers.ErrRestarted)
	case len(readings) < 3:
		return 0, drivers.Errorf("mark10.no_force",
			"the gauge answers {answer:q}, not a force in N: check that it is not overloaded or in a menu", answer)
	}
	slices.Sort(readings)
	return readings[1], nil
}

func parseReading(answer string) (float64, bool) {
	match := readingShape.FindStringSubmatch(answer)
	if match == nil {
		return 0, false
	}
	forceN, err := strconv.ParseFloat(match[1], 64)
	return forceN, err == nil
}

// send first drops the lines that nobody waits for any more.
func (g *Gauge) send(command string) error {
	const mostLines = 1000
	for range mostLines {
		_, err := g.lines.Next(0)
		if errors.Is(err, serialport.ErrTimeout) {
			break
		}
		if err != nil {
			return err
		}
		g.torn = false
	}
	g.torn = g.torn || len(g.lines.Partial()) > 0
	return errors.Join(g.lines.Discard(), g.port.Write([]byte(command+"\r")))
}

// answer returns a whole line, and never a tail: that of 1234.5 N would be a good reading of 34.5 N.
func (g *Gauge) answer() (string, error) {
	for {
		line, err := g.lines.Next(answerTime)
		if errors.Is(err, serialport.ErrTimeout) && len(g.lines.Partial()) > 0 {
			line, err = g.lines.Next(restOfLineTime)
		}
		if err != nil || !g.torn {
			return string(line), err
		}
		g.torn = false
	}
}

func (g *Gauge) ask(command string) (string, error) {
	// If an answer loses its line ending, the next answer is lost too, because it is taken for the rest of that line.
	for range 3 {
		if err := g.send(command); err != nil {
			return "", err
		}
		if line, err := g.answer(); !errors.Is(err, serialport.ErrTimeout) {
			return line, err
		}
	}
	return "", drivers.Errorf("mark10.silent",
		"{cause}: switch the gauge on, leave its menu, and check its cable and its baud rate ({baud})",
		drivers.ErrSilent, g.port.Mode().Baud)
}

// confirm asks until two answers agree.
func (g *Gauge) confirm(command string) (string, error) {
	var previous string
	for try := range attempts {
		answer, err := g.ask(command)
		switch {
		case err != nil:
			return "", err
		case try == 0 || answer != previous:
			previous = answer
		case strings.HasPrefix(answer, "*"):
			return "", drivers.Errorf("mark10.not_gcl2",
				"{cause} {command} with {answer}: use a gauge that speaks GCL2, such as a Series 5",
				errRefused, command, answer)
		default:
			return answer, nil
		}
	}
	return "", drivers.Errorf("mark10.unsteady",
		"the answers to {command} keep changing: check the gauge's cable", command)
}

// wrongSettings returns the commands that would put the gauge right.
func (g *Gauge) wrongSettings() ([]string, error) {
	list, err := g.confirm("LIST")
	if err != nil {
		return nil, err
	}
	fields := strings.Split(list, ";")
	var wrong []string
	for _, needed := range []string{"N", "FULL", "AOFF0"} {
		if !slices.Contains(fields, needed) {
			wrong = append(wrong, needed)
		}
	}
	// Only later firmware lists an inverted or omitted sign.
	for _, sign := range []string{"IPOL", "OPOL"} {
		if slices.Contains(fields, sign+"1") {
			wrong = append(wrong, sign+"0")
		}
	}
	return wrong, nil
}

func (g *Gauge) tell(commands ...string) error {
	for _, command := range commands {
		if err := g.send(command); err != nil {
			return err
		}
		g.clock.Sleep(settleTime)
	}
	return nil
}

func (g *Gauge) configure() error {
	// The empty line ends any half-sent command. Automatic output is then stopped, because a stream of readings would
	// be mistaken for answers.
	if err := g.tell("", "AOUT0"); err != nil {
		return err
	}
	wrong, err := g.wrongSettings()
	if err != nil {
		return err
	}
	if err := g.tell(wrong...); err != nil {
		return err
	}
	if wrong, err = g.wrongSettings(); len(wrong) > 0 {
		return drivers.Errorf("mark10.settings_refused",
			"the gauge did not take {commands}: set newtons, numbers with units and sign, and no auto-off in its menu",
			strings.Join(wrong, ", "))
	}
	return err
}

func (g *Gauge) identify() error {
	id := &g.identity
	for _, part := range []struct {
		command string
		into    *string
	}{{"RN", &id.Name}, {"RM", &id.Model}, {"RV", &id.Firmware}, {"RS", &id.Serial}} {
		answer, err := g.confirm(part.command)
		if err != nil && !errors.Is(err, errRefused) {
			return err
		}
		*part.into = strings.TrimSpace(answer)
	}
	id.CapacityN = capacityN(id.Model)
	return nil
}

// capacityN reads a model number, in which a leading zero stands for "0.": an M5-012 takes 0.12 lbF.
func capacityN(model string) float64 {
	match := modelShape.FindStringSubmatch(model)
	if match == nil {
		return 0
	}
	digits := match[1]
	if digits[0] == '0' {
		digits = "0." + digits[1:]
	}
	pounds, _ := strconv.ParseFloat(digits, 64)
	return pounds * nPerLbF
}
