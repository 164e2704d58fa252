package grbl

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/plant"
	"github.com/springbench/springbench/drivers/internal/serialport"
	"github.com/springbench/springbench/drivers/internal/serialport/stepper/steppertest"
)

func TestOtherFirmwareIsRefusedBeforeAnyWrite(t *testing.T) {
	for _, version := range []string{"[VER:3.9 FluidNC v3.9.1:]", "[0.9j.20160726:]"} {
		timeline := &plant.Timeline{}
		var line *serialport.Line
		var received []byte
		line = serialport.NewLine(timeline, mode, func(b byte) {
			received = append(received, b)
			switch {
			case b == '?':
				line.Send([]byte("<Idle|MPos:0.000,0.000,0.000>\r\n"))
			case b == 0x18:
				line.Send([]byte("Grbl 3.9 ['$' for help]\r\n"))
			case strings.HasSuffix(string(received), "$I\n"):
				line.Send([]byte(version + "\r\nok\r\n"))
			case strings.HasSuffix(string(received), "$N\n"):
				line.Send([]byte("$N0=\r\nok\r\n"))
			}
		})
		_, err := Open(line.Connect(mode), timeline, newRig(EmulatorConfig{}).options)
		if wantError(t, err, "load GRBL 1.1"); strings.Contains(string(received), "=") {
			t.Errorf("wrote %q", received)
		}
	}
}

func TestUnexpectedLinesStopTheAxis(t *testing.T) {
	for line, want := range map[string]string{
		"ALARM:1": drivers.ErrLimitSwitch.Error(), "ALARM:3": drivers.ErrRestarted.Error(), "ALARM:17": "ALARM:17",
		"error:15": "error:15",
	} {
		r := openRig(t, EmulatorConfig{})
		must(t, errors.Join(r.Axis.MoveTo(-10, 1), r.Run(100*time.Millisecond)))
		r.board.say(line)
		wantError(t, r.Run(50*time.Millisecond), want)
		if _ = r.Axis.Close(); r.board.Moving() || r.Motor.Steps < -120 {
			t.Errorf("after %s: step %d, moving %t", line, r.Motor.Steps, r.board.Moving())
		}
	}
}

func TestTurnWithoutStopBrakesFirst(t *testing.T) {
	r := openRig(t, EmulatorConfig{})
	must(t, errors.Join(r.Axis.MoveTo(-10, 1), r.Run(300*time.Millisecond)))
	wantError(t, r.Axis.StartHoming(), "stop it")
	if r.Go(t, 0.5); r.Motor.Steps != 200 {
		t.Errorf("at step %d", r.Motor.Steps)
	}
}

func TestHomingSwitchedOffInGrblHAL(t *testing.T) {
	wantError(t, openRig(t, EmulatorConfig{HAL: true}).Axis.StartHoming(), "$22")
}

func TestAJogThatIsAcceptedAndNeverRunIsFreed(t *testing.T) {
	r := openRig(t, EmulatorConfig{StrandEvery: 3})
	for step := 1.0; step <= 30; step++ {
		if r.Go(t, -2*step*steppertest.StepMM); r.Motor.Steps != -2*int64(step) {
			t.Fatalf("move %g ended at step %d", step, r.Motor.Steps)
		}
	}
	if r.board.tinyJogs < 30 {
		t.Errorf("only %d jogs could be stranded", r.board.tinyJogs)
	}
}

func TestAHangingBuildOfGrblHALIsNamedAndNotWrittenTo(t *testing.T) {
	for _, build := range []string{"20260718", "20260817"} {
		r := newRig(EmulatorConfig{HAL: true, HALBuild: build})
		_, err := r.Reopen()
		if wantError(t, err, "build "+build+" hangs"); r.board.dead || strings.Contains(err.Error(), "cable") {
			t.Fatalf("hung: %t, %v", r.board.dead, err)
		}
		// The way round that the message gives must work.
		r.board.BrownOut()
		terminal := r.board.Connect(mode)
		_, lines, _ := strings.Cut(err.Error(), "terminal: ")
		for line := range strings.FieldsSeq(lines) {
			r.Motor.Timeline.Sleep(100 * time.Millisecond)
			must(t, terminal.Write([]byte(line+"\n")))
		}
		r.Open(t).Go(t, -1)
	}
	openRig(t, EmulatorConfig{HAL: true, HALBuild: "20260717"}).Go(t, -1)
}
