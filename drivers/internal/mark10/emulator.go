package mark10

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/springbench/springbench/drivers/internal/plant"
	"github.com/springbench/springbench/drivers/internal/serialport"
)

// EmulatorConfig is a Series 5 gauge. It powers up in pounds-force, with auto-off after five minutes.
type EmulatorConfig struct {
	Baud int
	// CapacityLbF is the number in the model's name.
	CapacityLbF int
	// ResolutionN is one count of the display.
	ResolutionN float64
	// Saved settings that a user may have changed.
	NoUnits, Inverted bool
}

// Emulator is a gauge at the end of a serial line. It shares nothing with the driver.
type Emulator struct {
	line     *serialport.Line
	timeline *plant.Timeline
	forceN   func() float64
	config   EmulatorConfig
	command  []byte

	upAt, usedAt             time.Duration
	zeroN                    float64
	newtons, units, inverted bool
	autoOffMinutes           int
}

// NewEmulator switches a gauge on. forceN is the true force on it, positive in compression.
func NewEmulator(timeline *plant.Timeline, forceN func() float64, config EmulatorConfig) *Emulator {
	e := &Emulator{timeline: timeline, forceN: forceN, config: config}
	e.line = serialport.NewLine(timeline, serialport.Mode{Baud: config.Baud}, e.receive)
	e.loadSaved()
	return e
}

// Connect opens the host's end of the line.
func (e *Emulator) Connect(mode serialport.Mode) serialport.Port { return e.line.Connect(mode) }

// Unplug cuts the serial line.
func (e *Emulator) Unplug() { e.line.Unplug() }

// Garble spoils the next n replies.
func (e *Emulator) Garble(n int) { e.line.Garble(n) }

// Pause holds up each of the next n replies in the middle of its line.
func (e *Emulator) Pause(n int, d time.Duration) { e.line.Pause(n, 2, d) }

// BrownOut restarts the gauge, which takes the present force for zero.
func (e *Emulator) BrownOut() {
	e.loadSaved()
	e.zeroN, e.upAt = e.forceN(), e.timeline.Now()+100*time.Millisecond
}

func (e *Emulator) loadSaved() {
	e.newtons, e.units, e.inverted = false, !e.config.NoUnits, e.config.Inverted
	e.autoOffMinutes, e.usedAt, e.command = 5, e.timeline.Now(), nil
}

func (e *Emulator) receive(b byte) {
	now := e.timeline.Now()
	if now < e.upAt || e.autoOffMinutes > 0 && now-e.usedAt > time.Duration(e.autoOffMinutes)*time.Minute {
		return
	}
	switch {
	case b == '\r':
		if answer := e.execute(string(e.command)); answer != "" {
			e.line.Send([]byte(answer + "\r\n"))
		}
		e.command, e.usedAt = e.command[:0], now
	case b != '\n' && len(e.command) < 32:
		e.command = append(e.command, b)
	}
}

func (e *Emulator) execute(command string) string {
	switch command {
	case "?", "?C":
		return e.reading()
	case "N", "LB":
		e.newtons = command == "N"
	case "FULL", "NUM":
		e.units = command == "FULL"
	case "IPOL0", "IPOL1":
		e.inverted = command == "IPOL1"
	case "Z":
		e.zeroN = e.forceN()
	case "", "CUR", "AOUT0", "OPOL0":
	case "RN":
		return "Series 5"
	case "RM":
		return fmt.Sprintf("M5-%d", e.config.CapacityLbF)
	case "RV":
		return "1.00"
	case "RS":
		return "EMULATED"
	case "LIST":
		return fmt.Sprintf("V1.00;%s;CUR;FLTC8;FLTP1;AOUT00;AOFF%d;%s;%s;OPOL0;MIT;POL;B0",
			pick(e.newtons, "N", "LBF"), e.autoOffMinutes, pick(e.units, "FULL", "NUM"),
			pick(e.inverted, "IPOL1", "IPOL0"))
	default:
		return e.setAutoOff(command)
	}
	return ""
}

func (e *Emulator) setAutoOff(command string) string {
	number, known := strings.CutPrefix(command, "AOFF")
	minutes, err := strconv.Atoi(number)
	switch {
	case !known:
		return "*10"
	case err != nil || minutes < 0:
		return "*12"
	case minutes > 30:
		return "*22"
	}
	e.autoOffMinutes = minutes
	return ""
}

func (e *Emulator) reading() string {
	const lbFPerN = 0.224808943
	// The guide does not say what an overloaded gauge sends, so this is only something that is no number.
	if math.Abs(e.forceN())*lbFPerN > 1.25*float64(e.config.CapacityLbF) {
		return "OVER"
	}
	value := math.Round((e.forceN()-e.zeroN)/e.config.ResolutionN) * e.config.ResolutionN
	if e.inverted {
		value = -value
	}
	if !e.newtons {
		value *= lbFPerN
	}
	decimals := max(0, int(math.Ceil(-math.Log10(e.config.ResolutionN)-1e-9)))
	return fmt.Sprintf("%.*f%s", decimals, value, pick(e.units, pick(e.newtons, " N", " lbF"), ""))
}

func pick(first bool, a, b string) string {
	if first {
		return a
	}
	return b
}
