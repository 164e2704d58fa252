package grbl

import (
	"cmp"
	"maps"
	"strings"
	"time"

	"github.com/springbench/springbench/drivers/internal/plant"
	"github.com/springbench/springbench/drivers/internal/serialport"
)

// The emulator shares no constant and no code with the driver, so that a mistake
// in one shows against the other. It has the X axis only, and no arcs, probe,
// door, spindle or overrides.

// EmulatorConfig is a board, its wiring and what its EEPROM holds. The zero
// value is GRBL 1.1h with factory settings, built to home X alone.
type EmulatorConfig struct {
	// HAL makes it grblHAL.
	HAL bool
	// Reversed wires the motor so that +X closes the platens.
	Reversed bool
	// Settings replace factory values, by their $ numbers.
	Settings    map[int]float64
	StartUpLine string
	// HomesZFirst is the stock build, which cannot home a machine with one axis.
	HomesZFirst bool
	// Bootloader, if not zero, is how long the board is dead and limp after its port is opened.
	Bootloader time.Duration
	// EEPROMDeafness is how long bytes are lost after a setting has changed.
	EEPROMDeafness time.Duration
	// HALBuild is the date of a grblHAL's build. By default it is 20260817, which hangs on a setting written after a
	// soft reset.
	HALBuild string
	// StrandEvery, if not zero, reproduces a defect of GRBL: one in so many of the tiny jogs that arrive while its
	// planner is empty is accepted but never started. The real firmware does that to about one jog in 16,500.
	StrandEvery int
}

// Emulator is a GRBL board at the end of a serial line at 115200 baud.
type Emulator struct {
	line     *serialport.Line
	timeline *plant.Timeline
	motor    plant.Motor
	config   EmulatorConfig
	eeprom   map[int]float64
	g54MM    float64
	text     []byte

	delay, reporter, ticker, idler *plant.Timer
	// then is the function that the main loop runs after its delay, or as soon as until returns true.
	then  func()
	until func() bool

	// status is the state as a report names it.
	status    string
	steps     int64
	deafUntil time.Duration
	// dead is true while the board ignores all input, even a reset.
	dead bool
	// wasReset says that there has been a soft reset since power-up.
	wasReset bool
	tinyJogs int
	session
}

// session is the part of the firmware's state that a reset clears.
type session struct {
	received, current []byte
	lastByte          byte
	// running says that a line has been taken and not yet answered.
	running bool
	// mute is true while the board does not answer polls. asked says that a poll is waiting for its answer.
	mute, asked bool
	wcoIn, ovIn int
	stickyError int
	// jogLine says that the line taken is a jog, which grblHAL can cancel before it is planned.
	jogLine, cancelUponPlan bool
	// stranded is a jog that the planner counts as made, and whose steps wait for the next move.
	stranded *block
	modes
	planner
}

// NewEmulator powers a board up.
func NewEmulator(timeline *plant.Timeline, motor plant.Motor, config EmulatorConfig) *Emulator {
	e := &Emulator{timeline: timeline, motor: motor, config: config, eeprom: emuFactorySettings(config.HAL)}
	maps.Copy(e.eeprom, config.Settings)
	e.config.HALBuild = cmp.Or(config.HALBuild, "20260817")
	e.line = serialport.NewLine(timeline, serialport.Mode{Baud: 115200}, e.receive)
	if config.Bootloader > 0 {
		e.line.Opened = func() { e.powerCycle(config.Bootloader) }
	}
	e.delay = timeline.NewTimer(func() { e.proceed(); e.loop() })
	e.reporter, e.ticker = timeline.NewTimer(e.report), timeline.NewTimer(e.tick)
	e.idler = timeline.NewTimer(func() { motor.Energise(false) })
	e.BrownOut()
	return e
}

// Connect opens the host's end of the line.
func (e *Emulator) Connect(mode serialport.Mode) serialport.Port { return e.line.Connect(mode) }

// Unplug cuts the serial line. The board keeps its power and runs on.
func (e *Emulator) Unplug() { e.line.Unplug() }

// Garble spoils the next n lines.
func (e *Emulator) Garble(n int) { e.line.Garble(n) }

// BrownOut restarts the board, which drops the torque for a moment and forgets the position.
func (e *Emulator) BrownOut() { e.powerCycle(25 * time.Millisecond) }

// Moving reports whether steps are being made.
func (e *Emulator) Moving() bool { return e.ticking }

func (e *Emulator) powerCycle(d time.Duration) {
	e.freeze()
	e.motor.Energise(false)
	e.after(d, func() {
		e.steps, e.status, e.running, e.wasReset = 0, "Idle", false, false
		if e.eeprom[22] != 0 && !e.config.HAL {
			e.status = "Alarm"
		}
		e.restart()
	})
}

// freeze stops the steps at once and makes the board deaf.
func (e *Emulator) freeze() {
	e.ticker.Stop()
	e.idler.Stop()
	e.planner, e.dead, e.mute = planner{}, true, true
}

func (e *Emulator) restart() {
	if e.running {
		e.say("ok") // Even for a line that never finished.
	}
	e.session = session{modes: modes{targetMM: e.positionMM()}}
	e.dead = false
	e.idler.Stop()
	e.motor.Energise(e.eeprom[1] == 255)
	e.say("")
	if e.config.HAL {
		e.say("GrblHAL 1.1f ['$' or '$HELP' for help]")
	} else {
		e.say("Grbl 1.1h ['$' for help]")
	}
	if e.eeprom[21] != 0 && e.motor.AtHome() {
		e.status = "Alarm"
		e.say("[MSG:Check Limits]")
	}
	if e.status == "Alarm" {
		e.say("[MSG:'$H'|'$X' to unlock]")
		return
	}
	e.status = "Idle"
	if stored := e.config.StartUpLine; stored != "" {
		e.gcode(stored, false, func(int) { e.say(">" + stored + ":ok") })
	}
}

func (e *Emulator) reset() {
	e.wasReset = true
	if e.status == "Home" {
		e.alarm("ALARM:6", e.restart)
		return
	}
	if e.ticking {
		e.alarm("ALARM:3", e.restart)
		return
	}
	e.freeze()
	e.after(time.Millisecond, e.restart)
}

// alarm switches off a motor that was running, whatever the setting $1 says. Only during homing does the motor keep its
// current.
func (e *Emulator) alarm(text string, then func()) {
	letsGo := e.status != "Idle" && e.status != "Home"
	var lock time.Duration
	if letsGo && !e.config.HAL {
		lock = time.Duration(e.eeprom[1]) * time.Millisecond
	}
	e.freeze()
	e.status = "Alarm"
	e.after(lock, func() {
		if letsGo {
			e.motor.Energise(false)
		}
		e.say(text)
		e.after(500*time.Millisecond, then)
	})
}

// awaitReset follows a limit alarm.
func (e *Emulator) awaitReset() {
	e.say("[MSG:Reset to continue]")
	e.dead = false
	e.when(func() bool { return false }, func() {})
}

func (e *Emulator) receive(b byte) {
	if e.dead || e.timeline.Now() < e.deafUntil {
		return
	}
	switch {
	case b == 0x18:
		e.reset()
	case b == '?':
		if !e.asked {
			e.asked = true
			e.reporter.Set(e.timeline.Now() + time.Millisecond)
		}
	case b == '!':
		e.hold()
	case b == '~':
		e.resume()
	case b == 0x85:
		e.cancel()
	case b < 0x80 && len(e.received) < e.receiveBytes():
		e.received = append(e.received, b)
	}
	e.loop()
}

func (e *Emulator) receiveBytes() int {
	if e.config.HAL {
		return 1023
	}
	return 128
}

func (e *Emulator) after(d time.Duration, then func()) {
	e.then, e.until = then, nil
	e.delay.Set(e.timeline.Now() + d)
}

func (e *Emulator) when(until func() bool, then func()) {
	e.then, e.until = then, until
	e.delay.Stop()
}

func (e *Emulator) proceed() {
	then := e.then
	e.then, e.until = nil, nil
	then()
}

// loop is the firmware's main loop. It stands still during a hold or a cancel.
func (e *Emulator) loop() {
	for !e.holding {
		switch {
		case e.until != nil && e.until():
			e.proceed()
		case e.then != nil || len(e.received) == 0:
			return
		default:
			e.take()
		}
	}
}

func (e *Emulator) take() {
	b, previous := e.received[0], e.lastByte
	e.received, e.lastByte = e.received[:copy(e.received, e.received[1:])], b
	switch {
	case e.config.HAL && b == '\n' && previous == '\r':
	case b == '\n' || b == '\r':
		line := emuClean(e.current)
		e.current, e.running = e.current[:0], true
		e.jogLine, e.cancelUponPlan = strings.HasPrefix(line, "$J="), false
		e.after(time.Millisecond+time.Duration(len(line))*100*time.Microsecond, func() { e.execute(line) })
	case len(e.current) < 256:
		e.current = append(e.current, b)
	}
}

func (e *Emulator) say(line string) {
	e.text = append(append(e.text[:0], line...), '\r', '\n')
	e.line.Send(e.text)
}
