package serialport_test

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/plant"
	"github.com/springbench/springbench/drivers/internal/serialport"
)

var slow = serialport.Mode{Baud: 9600}

func echo() (*plant.Timeline, *serialport.Line) {
	timeline := &plant.Timeline{}
	var line *serialport.Line
	line = serialport.NewLine(timeline, slow, func(b byte) { line.Send([]byte{b}) })
	return timeline, line
}

func exchange(port serialport.Port, clock drivers.Clock, message []byte) ([]byte, error) {
	if err := port.Write(message); err != nil {
		return nil, err
	}
	reply := make([]byte, len(message))
	return reply, serialport.ReadFull(port, clock, reply, time.Second)
}

func TestLineSpendsByteTime(t *testing.T) {
	timeline, line := echo()
	message := bytes.Repeat([]byte{'a'}, 95)
	reply, err := exchange(line.Connect(slow), timeline, message)
	// 96 characters of ten bits at 9600 baud.
	took := timeline.Now().Round(time.Millisecond)
	if err != nil || !bytes.Equal(reply, message) || took != 100*time.Millisecond {
		t.Errorf("%q after %v: %v", reply, took, err)
	}
}

func TestLineTrouble(t *testing.T) {
	timeline, line := echo()
	for _, mode := range []serialport.Mode{{Baud: 19200}, {Baud: 9600, Parity: serialport.EvenParity}} {
		if _, err := exchange(line.Connect(mode), timeline, []byte("a")); !errors.Is(err, drivers.ErrSilent) {
			t.Errorf("%+v gave %v", mode, err)
		}
	}
	port := line.Connect(slow)
	if port.Write(make([]byte, 5000)) == nil {
		t.Error("the output buffer has no bound")
	}
	line.Garble(2)
	for i := range 3 {
		if reply, err := exchange(port, timeline, []byte("a")); (err == nil && reply[0] == 'a') != (i == 2) {
			t.Errorf("reply %d is %q, %v", i, reply, err)
		}
	}
	line.Unplug()
	if _, err := exchange(port, timeline, []byte("a")); !errors.Is(err, drivers.ErrSilent) {
		t.Errorf("an unplugged line gave %v", err)
	}
}

func TestLines(t *testing.T) {
	timeline, line := echo()
	lines := serialport.NewLines(line.Connect(slow), timeline)
	line.Send([]byte("ok\r\n\r\n" + strings.Repeat("x", 300) + "\nhalf"))
	if got, err := lines.Next(0); !errors.Is(err, serialport.ErrTimeout) || timeline.Now() != 0 {
		t.Errorf("a zero time-out gave %q, %v after %v", got, err, timeline.Now())
	}
	for _, want := range []string{"ok", "", strings.Repeat("x", 256), strings.Repeat("x", 44)} {
		if got, err := lines.Next(time.Second); string(got) != want || err != nil {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
	if _, err := lines.Next(time.Second); !errors.Is(err, serialport.ErrTimeout) || string(lines.Partial()) != "half" {
		t.Errorf("got %v with %q left", err, lines.Partial())
	}
}

func openTerminal(t *testing.T) (farEnd *os.File, port serialport.Port) {
	t.Helper()
	farEnd, terminal, err := pty.Open()
	if err != nil {
		t.Skipf("this system has no pseudo-terminals: %v", err)
	}
	if port, err = serialport.Open(terminal.Name(), slow); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _, _ = port.Close(), terminal.Close(), farEnd.Close() })
	return farEnd, port
}

// https://github.com/bugst/go-serial/issues/148: io.ReadFull hung on a silent device despite a read time-out.
func TestFieldReportSilentDeviceEndsARead(t *testing.T) {
	farEnd, port := openTerminal(t)
	reply := make([]byte, 4)
	if _, err := port.Read(reply, time.Millisecond); !errors.Is(err, serialport.ErrTimeout) {
		t.Errorf("Read gave %v", err)
	}
	if n, err := port.Read(reply, 0); n != 0 || err != nil {
		t.Errorf("Read with no time-out gave %d, %v", n, err)
	}
	if _, err := farEnd.WriteString("ab"); err != nil {
		t.Fatal(err)
	}
	err := serialport.ReadFull(port, plant.NewWall(), reply, 20*time.Millisecond)
	if !errors.Is(err, drivers.ErrSilent) {
		t.Errorf("half a reply gave %v", err)
	}
}

func TestVanishedIsNotClosed(t *testing.T) {
	farEnd, port := openTerminal(t)
	check := func(want, other error) {
		t.Helper()
		_, readErr := port.Read(make([]byte, 1), time.Second)
		for _, err := range []error{readErr, port.Write([]byte("a"))} {
			if !errors.Is(err, want) || errors.Is(err, other) {
				t.Errorf("got %v, want %v", err, want)
			}
		}
	}
	_ = farEnd.Close()
	check(drivers.ErrSilent, serialport.ErrTimeout)
	_ = port.Close()
	check(fs.ErrClosed, drivers.ErrSilent)
}

func TestWriteNeverFillsTheKernelsBuffer(t *testing.T) {
	_, port := openTerminal(t)
	var err error
	for range 41 {
		err = port.Write(make([]byte, 100))
	}
	if !errors.Is(err, drivers.ErrSilent) {
		t.Errorf("4100 unanswered bytes gave %v", err)
	}
}

func TestOpenGivesARemedy(t *testing.T) {
	file := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(file, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{file + "-absent": "plug the device in", file: "is a serial port"} {
		if _, err := serialport.Open(path, slow); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
