//go:build linux

package kerneltest

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"
	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"github.com/springbench/springbench/drivers/internal/ads1220"
	"github.com/springbench/springbench/drivers/internal/fakebus"
	"github.com/springbench/springbench/drivers/internal/ls7366r"
	"github.com/springbench/springbench/drivers/internal/max31865"
	"github.com/springbench/springbench/drivers/internal/panel"
	"github.com/springbench/springbench/drivers/internal/plant"
	"github.com/springbench/springbench/drivers/internal/serialport"
	"github.com/springbench/springbench/drivers/internal/tic"
	"github.com/springbench/springbench/drivers/sim"
)

// message is the structure of testdata/bridge.c. A request is answered with the same message, changed.
type message struct {
	Kind, Target, Value, Length byte
	Hertz                       uint32
	Data                        [32]byte
}

// The kinds of message. The target is a GPIO line, except in a transfer.
const (
	kindGet, kindInput, kindOutput = 'g', 'i', 'o'
	kindPullDown, kindPullUp       = 'd', 'u'
	// A transfer's target is ten times the bus plus the chip select. Its value is the mode, and in the answer zero
	// for success.
	kindTransfer = 's'
	// kindEdge goes unasked to the kernel, when a line falls.
	kindEdge = 'e'
)

// rig is the reference rig as docs/rig.md wires it, made of the drivers' emulators on the simulator.
type rig struct {
	// mutex guards all the rest.
	mutex    sync.Mutex
	machine  *sim.Rig
	timeline *plant.Timeline
	panel    *panel.Emulator
	lines    map[byte]*fakebus.Pin
	chips    map[byte]*fakebus.SPI
	conns    map[byte]spi.Conn
	uart     serialport.Port
	// misuse is the first thing that a real chip would not have taken.
	misuse error

	bridge, cable int
}

// plugIn puts the rig behind the module and behind a pseudo-terminal, whose name it returns.
func plugIn(t *testing.T) (*rig, string) {
	machine := sim.New(sim.Config{
		Seed: 1, AmbientC: 23, Scale: sim.Scale{ResolutionMM: 0.001},
		Frame:    sim.Frame{StiffnessNPerMM: 20_000, BacklashMM: 0.02, StartGapMM: 10},
		LoadCell: sim.LoadCell{CapacityN: 5000, SensitivityMVPerV: 2, FastPeriod: time.Second, SlowPeriod: time.Second},
		Drive:    sim.Drive{StepMM: 1.0 / 1600, StallForceN: 9000, HomeMM: 140},
	})
	wire := machine.Wire()
	r := &rig{machine: machine, timeline: wire.Timeline, panel: panel.NewEmulator(wire.Timeline)}
	adc, pins := ads1220.NewEmulator(r.timeline, wire.Bridge, 1), r.panel.Pins()
	r.conns, r.chips = map[byte]spi.Conn{}, map[byte]*fakebus.SPI{
		0:  adc.SPI,
		1:  max31865.NewEmulator(r.timeline, wire.AmbientC, 1, max31865.Options{Wires: 3}).SPI,
		10: ls7366r.NewEmulator(r.timeline, wire.Scale, 1).SPI,
	}
	const readyLine = 25
	r.lines = map[byte]*fakebus.Pin{
		readyLine: adc.DRDY, 5: pins.EmergencyStop.(*fakebus.Pin), 6: pins.Guard.(*fakebus.Pin),
		13: pins.Limits[0].(*fakebus.Pin), 26: pins.Start.(*fakebus.Pin), 12: pins.Heartbeat.(*fakebus.Pin),
		23: pins.PassLamp.(*fakebus.Pin), 24: pins.FailLamp.(*fakebus.Pin),
	}
	adc.DRDY.Changed = func() {
		if adc.DRDY.Level() == gpio.Low {
			r.note(r.send(message{Kind: kindEdge, Target: readyLine}))
		}
	}
	settings := tic.FactoryConfig()
	settings.Model, settings.Baud, settings.CRC = tic.T36v4, 115_200, true
	settings.Stopped = func() bool { return !r.panel.RelayClosed() }
	motion := tic.NewEmulator(r.timeline, wire.Motor, settings)
	r.uart, wire.Moving = motion.Connect(serialport.Mode{Baud: settings.Baud}), motion.Moving

	cable, port := newTerminal(t)
	_, err := term.MakeRaw(int(port.Fd()))
	must(t, err)
	r.bridge, err = unix.Open("/dev/bridge", unix.O_RDWR|unix.O_CLOEXEC, 0)
	must(t, err)
	r.cable = int(cable.Fd())
	var serving sync.WaitGroup
	serving.Go(func() {
		for start := time.Now(); t.Context().Err() == nil; {
			r.serve(start)
		}
	})
	t.Cleanup(serving.Wait)
	return r, port.Name()
}

func newTerminal(t *testing.T) (ours, theirs *os.File) {
	ours, theirs, err := pty.Open()
	must(t, err)
	t.Cleanup(func() { must(t, errors.Join(ours.Close(), theirs.Close())) })
	return ours, theirs
}

// do runs f while the rig stands still.
func (r *rig) do(f func()) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	f()
}

func (r *rig) truth() (truth sim.Truth) {
	r.do(func() { truth = r.machine.Truth() })
	return truth
}

func (r *rig) note(err error) {
	if r.misuse == nil && !errors.Is(err, unix.EINTR) {
		r.misuse = err
	}
}

// serve waits a moment for the kernel. It brings the rig's time up to date before it answers, so that being late
// itself makes the computer look slow, and never a chip silent.
func (r *rig) serve(start time.Time) {
	const tick = 400 * time.Microsecond
	ready := []unix.PollFd{{Fd: int32(r.bridge), Events: unix.POLLIN}, {Fd: int32(r.cable), Events: unix.POLLIN}}
	_, err := unix.Ppoll(ready, new(unix.NsecToTimespec(int64(tick))), nil)
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.note(err)
	r.timeline.Sleep(time.Since(start) - r.timeline.Now())
	if ready[0].Revents&unix.POLLIN != 0 {
		r.note(r.answerKernel())
	}
	var bytes [256]byte
	if ready[1].Revents&unix.POLLIN != 0 {
		n, err := unix.Read(r.cable, bytes[:])
		r.note(errors.Join(err, r.uart.Write(bytes[:max(n, 0)])))
	}
	n, err := r.uart.Read(bytes[:], 0)
	if n > 0 {
		_, err = unix.Write(r.cable, bytes[:n])
	}
	r.note(err)
}

const messageBytes = 40

func (r *rig) send(m message) error {
	raw := binary.NativeEndian.AppendUint32([]byte{m.Kind, m.Target, m.Value, m.Length}, m.Hertz)
	_, err := unix.Write(r.bridge, append(raw, m.Data[:]...))
	return err
}

func (r *rig) answerKernel() error {
	var raw [messageBytes]byte
	if _, err := unix.Read(r.bridge, raw[:]); err != nil {
		return err
	}
	m := message{raw[0], raw[1], raw[2], raw[3], binary.NativeEndian.Uint32(raw[4:]), [32]byte(raw[8:])}
	access := r.accessLine
	if m.Kind == kindTransfer {
		access = r.transfer
	}
	var err error
	m.Value, err = access(&m)
	return errors.Join(err, r.send(m))
}

func (r *rig) accessLine(m *message) (byte, error) {
	line, wired := r.lines[m.Target]
	switch {
	case !wired:
		return 0, fmt.Errorf("nothing is wired to GPIO %d", m.Target)
	case m.Kind == kindGet && line.Level() == gpio.High:
		return 1, nil
	case m.Kind == kindOutput:
		return 0, line.Out(m.Value != 0)
	case m.Kind == kindInput:
		return 0, line.In(gpio.Float, gpio.NoEdge)
	case m.Kind == kindPullDown:
		return 0, line.In(gpio.PullDown, gpio.NoEdge)
	case m.Kind == kindPullUp:
		return 0, line.In(gpio.PullUp, gpio.NoEdge)
	}
	return 0, nil
}

// transfer lets the chip judge the speed and the mode that reached the kernel.
func (r *rig) transfer(m *message) (byte, error) {
	const failed = 1
	chip, wired := r.chips[m.Target]
	if !wired {
		return failed, fmt.Errorf("nothing is wired to SPI%d.%d", m.Target/10, m.Target%10)
	}
	if r.conns[m.Target] == nil {
		conn, err := chip.Connect(physic.Frequency(m.Hertz)*physic.Hertz, spi.Mode(m.Value), 8)
		if err != nil {
			return failed, err
		}
		r.conns[m.Target] = conn
	}
	request := m.Data
	if err := r.conns[m.Target].Tx(request[:m.Length], m.Data[:m.Length]); err != nil {
		return failed, err
	}
	return 0, nil
}
