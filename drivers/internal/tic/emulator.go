package tic

import (
	"encoding/binary"
	"time"

	"github.com/springbench/springbench/drivers/internal/plant"
	"github.com/springbench/springbench/drivers/internal/serialport"
)

// The emulator shares no constant and no code with the driver, so that a mistake
// in one shows against the other. Its numbers are as the user's guide prints them.

// EmulatorConfig is a board, its wiring and its stored settings.
type EmulatorConfig struct {
	Model Model
	Baud  int
	// CRC is on for both commands and replies.
	CRC bool
	// Reversed wires the motor so that forward closes the platens. The home
	// switch is the limit on the opening side.
	Reversed          bool
	ControlMode       byte
	TimeoutMS         uint16
	SoftErrorResponse byte
	SafeStartDisabled bool
	// Homing speeds, in steps per second.
	HomingTowards, HomingAway float64
	// NoLimitInputs leaves the pins as they are sold. Otherwise SCL is the limit at the open end, and SDA the other.
	NoLimitInputs bool
	// Stopped, if set, is the rig's stop circuit. While it reports true, both limit inputs are active.
	Stopped func() bool
	// Switches, if set, tells whether a switch is pressed at the open end, besides the home switch, and at the closed
	// end. Each goes to the limit input of its own direction.
	Switches func() (openEnd, closedEnd bool)
}

// FactoryConfig is a T825 as it is sold, with a home switch added.
func FactoryConfig() EmulatorConfig {
	return EmulatorConfig{
		Model: T825, Baud: 9600, TimeoutMS: 1000, SoftErrorResponse: 2, HomingTowards: 100, HomingAway: 50,
	}
}

// Error bits, as the emulator knows them.
const (
	emuOffOnRequest = 0x01
	emuBadSerial    = 0x20
	emuTimedOut     = 0x40
	emuSafeStart    = 0x80
	emuBadFormat    = 1 << 18
	emuBadCRC       = 1 << 19
)

// Emulator is a Tic at the end of a serial line.
type Emulator struct {
	line     *serialport.Line
	timeline *plant.Timeline
	motor    plant.Motor
	config   EmulatorConfig
	stored   [256]byte

	watchdog, boot, ticker *plant.Timer
	powered                bool
	bootedAt               time.Duration
	lastRestart            byte
	packet, answer         []byte
	volatile
}

// volatile is what a restart forgets.
type volatile struct {
	errorsNow, errorsSeen uint32
	uncertain             bool
	stepMode, currentCode byte
	profile
}

// NewEmulator powers a Tic up.
func NewEmulator(timeline *plant.Timeline, motor plant.Motor, config EmulatorConfig) *Emulator {
	e := &Emulator{timeline: timeline, motor: motor, config: config}
	e.line = serialport.NewLine(timeline, serialport.Mode{Baud: config.Baud}, e.receive)
	e.watchdog = timeline.NewTimer(func() { e.raise(emuTimedOut) })
	e.boot, e.ticker = timeline.NewTimer(e.powerUp), timeline.NewTimer(e.tick)
	e.stored[0x01], e.stored[0x53] = config.ControlMode, config.SoftErrorResponse
	if config.SafeStartDisabled {
		e.stored[0x03] = 1
	}
	if !config.NoLimitInputs {
		// Each is pulled up.
		e.stored[0x3B], e.stored[0x3C] = 0x88, 0x89
		if config.Reversed {
			e.stored[0x3B], e.stored[0x3C] = 0x89, 0x88
		}
	}
	if config.CRC {
		e.stored[0x0B] = 0x03
	}
	binary.LittleEndian.PutUint16(e.stored[0x09:], config.TimeoutMS)
	binary.LittleEndian.PutUint32(e.stored[0x61:], uint32(config.HomingTowards*1e4))
	binary.LittleEndian.PutUint32(e.stored[0x65:], uint32(config.HomingAway*1e4))
	e.powerUp()
	return e
}

// Connect opens the host's end of the line.
func (e *Emulator) Connect(mode serialport.Mode) serialport.Port { return e.line.Connect(mode) }

// Unplug cuts the serial line.
func (e *Emulator) Unplug() { e.line.Unplug() }

// Garble spoils the next n replies.
func (e *Emulator) Garble(n int) { e.line.Garble(n) }

// BrownOut takes the power, and with it the torque, for a moment.
func (e *Emulator) BrownOut() {
	e.halt()
	e.powered, e.lastRestart = false, 1
	e.watchdog.Stop()
	e.motor.Energise(false)
	e.boot.Set(e.timeline.Now() + 20*time.Millisecond)
}

// Moving reports whether steps are being made.
func (e *Emulator) Moving() bool { return e.ticking }

func (e *Emulator) powerUp() {
	e.powered, e.bootedAt, e.packet = true, e.timeline.Now(), e.packet[:0]
	e.reset()
}

func (e *Emulator) reset() {
	e.halt()
	e.volatile = volatile{uncertain: true, currentCode: 6, profile: profile{topSpeed: 2_000_000, accel: 40_000}}
	if e.config.Model == T500 {
		e.currentCode = 2
	}
	e.feed()
	e.raise(e.safeStartBit())
}

func (e *Emulator) safeStartBit() uint32 {
	if e.config.SafeStartDisabled {
		return 0
	}
	return emuSafeStart
}

func (e *Emulator) feed() {
	e.errorsNow &^= emuTimedOut
	if e.config.TimeoutMS > 0 {
		e.watchdog.Set(e.timeline.Now() + time.Duration(e.config.TimeoutMS)*time.Millisecond)
	}
}

// raise applies the stored response to an error. The target survives.
func (e *Emulator) raise(bits uint32) {
	if bits != 0 {
		bits |= e.safeStartBit()
	}
	e.errorsNow |= bits & 0xFFFF
	e.errorsSeen |= bits
	e.homingPhase = notHoming
	if !e.energised() || e.config.SoftErrorResponse == 1 {
		e.uncertain = e.uncertain || e.ticking || !e.energised()
		e.halt()
	}
	e.motor.Energise(e.energised())
}

func (e *Emulator) energised() bool {
	return e.errorsNow&emuOffOnRequest == 0 && (e.errorsNow == 0 || e.config.SoftErrorResponse != 0)
}

// variables lays out what a read can ask for.
func (e *Emulator) variables(v *[256]byte) {
	switch {
	case e.errorsNow&emuOffOnRequest != 0:
		v[0x00] = 2
	case e.errorsNow != 0:
		v[0x00] = 4
	default:
		v[0x00] = 10
	}
	for bit, set := range [...]bool{e.energised(), e.uncertain, e.limited(1), e.limited(-1),
		e.homingPhase != notHoming} {
		if set {
			v[0x01] |= 1 << bit
		}
	}
	put := func(offset int, value uint32) { binary.LittleEndian.PutUint32(v[offset:], value) }
	put(0x02, e.errorsNow)
	put(0x04, e.errorsSeen)
	v[0x09] = e.planning
	put(0x0A, uint32(e.wantedPosition))
	put(0x0E, uint32(e.wantedVelocity))
	put(0x12, e.startingSpeed)
	put(0x16, e.topSpeed)
	put(0x1A, e.braking())
	put(0x1E, e.accel)
	put(0x22, uint32(e.steps))
	put(0x26, uint32(int32(e.stepsPerS*1e4)))
	v[0x32] = e.lastRestart
	binary.LittleEndian.PutUint16(v[0x33:], 12_000)
	put(0x35, uint32((e.timeline.Now() - e.bootedAt).Milliseconds()))
	v[0x49], v[0x4A] = e.stepMode, e.currentCode
}
