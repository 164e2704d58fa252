package grbl

import (
	"bytes"
	"cmp"
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/serialport"
	"github.com/springbench/springbench/drivers/internal/serialport/ptytest"
	"github.com/springbench/springbench/drivers/internal/serialport/stepper/steppertest"
)

var (
	mode = serialport.Mode{Baud: 115200}
	must = steppertest.Must
)

// tap records what the driver writes.
type tap struct {
	serialport.Port
	written *bytes.Buffer
}

func (p tap) Write(b []byte) error {
	p.written.Write(b)
	return p.Port.Write(b)
}

type testRig struct {
	*steppertest.Rig
	board   *Emulator
	options Options
	written bytes.Buffer
}

func newRig(config EmulatorConfig) *testRig {
	config.HALBuild = cmp.Or(config.HALBuild, "20260818")
	motor := steppertest.NewMotor()
	r := &testRig{board: NewEmulator(motor.Timeline, motor, config), options: steppertest.Options(config.Reversed)}
	motor.Timeline.Sleep(100 * time.Millisecond)
	r.Rig = &steppertest.Rig{Device: r.board, Motor: motor, Reopen: func() (steppertest.Axis, error) {
		r.written.Grow(1 << 15)
		return Open(tap{r.board.Connect(mode), &r.written}, motor.Timeline, r.options)
	}}
	return r
}

func openRig(t *testing.T, config EmulatorConfig) *testRig {
	t.Helper()
	r := newRig(config)
	r.Open(t)
	return r
}

func TestContract(t *testing.T) {
	for name, hal := range map[string]bool{"GRBL": false, "grblHAL": true} {
		t.Run(name, func(t *testing.T) {
			steppertest.Contract(t, func(t *testing.T, reversed bool) *steppertest.Rig {
				return openRig(t, EmulatorConfig{HAL: hal, Reversed: reversed, Settings: map[int]float64{22: 1}}).Rig
			})
		})
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want %q", err, text)
	}
}

func TestOpenRefuses(t *testing.T) {
	for remedy, stepMM := range map[string]float64{"lower the top speed": 0.0001, "fewer microsteps": 0.0005} {
		r := newRig(EmulatorConfig{})
		r.options.StepMM = stepMM
		_, err := r.Reopen()
		wantError(t, err, remedy)
	}
	r := newRig(EmulatorConfig{})
	_, err := Open(r.board.Connect(serialport.Mode{Baud: 9600}), r.Motor.Timeline, r.options)
	if !errors.Is(err, drivers.ErrSilent) {
		t.Errorf("a wrong baud rate gave %v", err)
	}
	delete(r.board.eeprom, 13)
	_, err = r.Reopen()
	wantError(t, err, "$13")
}

func TestOpenDoesNotRunAStartUpLine(t *testing.T) {
	r := newRig(EmulatorConfig{StartUpLine: "G91G1X-1F300"})
	r.Motor.Timeline.Sleep(time.Second)
	_, err := r.Reopen()
	if r.Motor.Timeline.Sleep(time.Second); !errors.Is(err, errStartUp) || r.Motor.Steps != -250 {
		t.Errorf("got %v at step %d, where power-up alone leads to -250", err, r.Motor.Steps)
	}
}

func TestOpenInAnyState(t *testing.T) {
	for name, left := range map[string]string{
		"half a jog": "$J=G91X-5F30", "hold": "!", "long move": "G1X-19F60\nX-18\n", "dwell": "G4P9\nG1X-19F300\n",
		"homing": "$22=1\n$H\n", "limit alarm": "$22=1\n$20=1\nG1X5F100\n",
	} {
		r := newRig(EmulatorConfig{Settings: map[int]float64{1: 255}})
		must(t, r.board.Connect(mode).Write([]byte(left)))
		at := r.Open(t).Motor.Steps
		must(t, r.Run(10*time.Second))
		r.Go(t, -1)
		if r.Motor.Steps != at-400 || r.Motor.Drops != 0 || at != 0 && name != "long move" && name != "homing" {
			t.Errorf("%s: opened at step %d, 1 mm on is %d, torque dropped %d times", name, at, r.Motor.Steps,
				r.Motor.Drops)
		}
	}
}

func TestStockBuildCannotHome(t *testing.T) {
	r := openRig(t, EmulatorConfig{HomesZFirst: true, Settings: map[int]float64{132: 3}})
	must(t, r.Axis.StartHoming())
	_, err := r.Settle(t)
	wantError(t, err, "homes X alone")
}

func TestRestartWithDamagedBanner(t *testing.T) {
	for _, hal := range []bool{false, true} {
		r := openRig(t, EmulatorConfig{HAL: hal})
		r.Go(t, -5)
		r.board.BrownOut()
		r.board.Garble(2)
		r.Motor.Timeline.Sleep(time.Second)
		err := errors.Join(r.Axis.MoveTo(-5.1, 5), r.Run(time.Second))
		if !errors.Is(err, drivers.ErrRestarted) || r.Motor.Steps != -2000 {
			t.Errorf("got %v at step %d", err, r.Motor.Steps)
		}
	}
}

func TestHoldInputIsAFault(t *testing.T) {
	r := openRig(t, EmulatorConfig{})
	must(t, errors.Join(r.Axis.MoveTo(-0.2, 1), r.Run(50*time.Millisecond)))
	r.board.hold()
	wantError(t, r.Run(time.Second), "hold input")
}

// https://github.com/gnea/grbl/issues/837: after a cancel the axis stopped, and then travelled far.
func TestFieldReportCancelOutlivedByAJog(t *testing.T) {
	r := openRig(t, EmulatorConfig{})
	for i := range 300 {
		must(t, errors.Join(r.Axis.MoveTo(-0.05*float64(i+1), 0.5), r.Run(r.Period)))
		if len(r.board.blocks) >= 15 {
			t.Fatal("the planner is full")
		}
	}
	at := r.Motor.Steps
	must(t, errors.Join(r.Axis.Stop(), r.Run(5*time.Second)))
	// 50 ms at 200 steps/s are already prepared.
	if after := at - r.Motor.Steps; at == 0 || after > 12 {
		t.Errorf("%d steps before Stop and %d after", -at, after)
	}
}

// https://github.com/gnea/grbl/issues/864: the cancel was sent as a wide character.
func TestFieldReportCancelIsOneRawByte(t *testing.T) {
	r := openRig(t, EmulatorConfig{})
	must(t, errors.Join(r.Axis.MoveTo(-5, 1), r.Run(time.Second)))
	r.written.Reset()
	if must(t, r.Axis.Stop()); r.written.String() != "\x85" {
		t.Errorf("Stop wrote % X", r.written.Bytes())
	}
}

// https://github.com/gnea/grbl/issues/160: reopening the port wiped the coordinates.
func TestFieldReportBannerVoidsThePosition(t *testing.T) {
	r := openRig(t, EmulatorConfig{Bootloader: 1500 * time.Millisecond})
	r.Go(t, -2)
	r.board.line.Opened()
	r.Motor.Timeline.Sleep(2 * time.Second)
	if state, err := r.Sample(); !errors.Is(err, drivers.ErrRestarted) || state.PositionMM != -2 {
		t.Errorf("got %+v, %v", state, err)
	}
}

// https://github.com/gnea/grbl/issues/906: the motors let go for a moment on connecting.
func TestFieldReportNoResetAfterAFault(t *testing.T) {
	r := openRig(t, EmulatorConfig{Bootloader: 1500 * time.Millisecond})
	drops := r.Motor.Drops
	must(t, errors.Join(r.Axis.MoveTo(-5, 1), r.Run(time.Second)))
	r.written.Reset()
	r.board.Unplug()
	for range 1000 {
		_, _ = r.Sample()
	}
	if err := r.Axis.Stop(); !errors.Is(err, drivers.ErrSilent) || r.Axis.Close() != nil {
		t.Errorf("got %v", err)
	}
	if r.Motor.Drops != drops || bytes.IndexByte(r.written.Bytes(), 0x18) >= 0 {
		t.Errorf("torque dropped %d times; wrote %q", r.Motor.Drops-drops, r.written.Bytes())
	}
}

// https://github.com/cncjs/cncjs/issues/188: a board sent no banner, so the program never became ready.
func TestFieldReportNoBanner(t *testing.T) {
	r := openRig(t, EmulatorConfig{})
	if r.Go(t, -1); r.Motor.Steps != -400 || r.Motor.Timeline.Now() > 6*time.Second {
		t.Errorf("at step %d after %v", r.Motor.Steps, r.Motor.Timeline.Now())
	}
}

// https://github.com/gnea/grbl/issues/165: lines were cut short while settings were written.
func TestFieldReportSettingsNeedAPause(t *testing.T) {
	r := openRig(t, EmulatorConfig{EEPROMDeafness: 45 * time.Millisecond, Settings: map[int]float64{21: 1}})
	for number, want := range map[int]float64{1: 255, 21: 0, 22: 1, 100: 400, 110: 300, 120: 100, 130: 20} {
		if got := r.board.eeprom[number]; got != want {
			t.Errorf("$%d=%g, want %g", number, got, want)
		}
	}
	r.written.Reset()
	if r.Open(t); strings.Contains(r.written.String(), "=") {
		t.Errorf("a second Open wrote settings again: %q", r.written.String())
	}
}

// https://github.com/cncjs/cncjs/issues/206: positions were wrong with $13=1.
func TestFieldReportInches(t *testing.T) {
	r := openRig(t, EmulatorConfig{Settings: map[int]float64{13: 1, 10: 0}})
	if r.Go(t, -2.54); r.Motor.Steps != -1016 {
		t.Errorf("2.54 mm are %d steps", -r.Motor.Steps)
	}
}

// https://github.com/gnea/grbl/issues/113: polling timed out during homing.
func TestFieldReportSilentWhileHoming(t *testing.T) {
	r := openRig(t, EmulatorConfig{})
	r.Motor.HomeAt = 7000
	must(t, errors.Join(r.Axis.StartHoming(), r.Run(3*time.Second)))
	if state, err := r.Settle(t); err != nil || state.PositionMM != 0 || r.Motor.Steps != 6600 {
		t.Errorf("got %+v, %v at step %d", state, err, r.Motor.Steps)
	}
	must(t, r.Axis.StartHoming())
	r.board.Unplug()
	_, err := r.Settle(t)
	wantError(t, err, "did not end in time")
}

// https://github.com/grblHAL/core/issues/517: GRBL's $10 was copied to grblHAL.
func TestFieldReportReportMaskOfGrblHAL(t *testing.T) {
	for _, mask := range []float64{511, 510} {
		r := openRig(t, EmulatorConfig{HAL: true, Settings: map[int]float64{10: mask}})
		if r.board.eeprom[10] != 511 || r.board.eeprom[22] != 0 {
			t.Errorf("$10=%g became %g, and $22 is %g", mask, r.board.eeprom[10], r.board.eeprom[22])
		}
	}
}

func TestOnPseudoTerminal(t *testing.T) {
	r := newRig(EmulatorConfig{Bootloader: 300 * time.Millisecond})
	server := ptytest.Serve(t, r.Motor.Timeline, r.board.Connect(mode))
	axis, err := Open(server.Open(t), server, r.options)
	must(t, err)
	steppertest.MoveOnServer(t, axis, server, r.Motor)
}

func FuzzParseReply(f *testing.F) {
	for _, line := range []string{"ok", "error:8", "$100=250.000", "<Idle|MPos:NaN,0,0>",
		"<Jog|MPos:-1.250,0.000,0.000|FS:0,0|Pn:X>", "<Idle>"} {
		f.Add([]byte(line))
	}
	f.Fuzz(func(t *testing.T, line []byte) {
		r := parseReply(line)
		if !(math.Abs(r.value) <= 1e9) || r.number < 0 ||
			r.kind == kindStatus && !bytes.Contains(line, []byte("Pos:")) {
			t.Errorf("%q was read as %+v", line, r)
		}
	})
}
