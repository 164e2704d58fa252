package pi

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// fakeSystem makes a root folder from entries that read "path", "path -> target" or "path: content".
func fakeSystem(t *testing.T, model Model, entries ...string) System {
	s := ThisSystem(model)
	s.root = t.TempDir()
	for _, entry := range entries {
		name, target, isLink := strings.Cut(entry, " -> ")
		name, content, _ := strings.Cut(name, ": ")
		err := os.MkdirAll(filepath.Dir(s.path(name)), 0o755)
		if err == nil && isLink {
			err = os.Symlink(target, s.path(name))
		} else if err == nil {
			err = os.WriteFile(s.path(name), []byte(content), 0o600)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return s
}

func TestTheUARTIsCheckedOnEachBoard(t *testing.T) {
	const getty = "/run/systemd/units/invocation:serial-getty@ttyAMA0.service -> 5f2c"
	for _, c := range []struct {
		model      Model
		port, want string
		files      []string
	}{
		{Pi4, HeaderUART, "", []string{HeaderUART, "/dev/serial0 -> ttyAMA0", "/proc/cmdline: console=tty1 quiet"}},
		{Pi4, Serial0, "", []string{HeaderUART, miniUART, "/dev/serial0 -> ttyS0"}},
		{Pi4, HeaderUART, "Bluetooth", []string{HeaderUART, miniUART, "/dev/serial0 -> ttyS0"}},
		{Pi4, HeaderUART, "dtoverlay=disable-bt", []string{HeaderUART, "/dev/serial1 -> ttyAMA0"}},
		{
			Pi4, Serial0, "login shell",
			[]string{miniUART, "/dev/serial0 -> ttyS0", "/proc/cmdline: console=ttyS0,115200"},
		},
		{Pi5, HeaderUART, "login shell", []string{HeaderUART, getty}},
		{
			Pi5, HeaderUART, "", []string{HeaderUART, "/dev/serial0 -> ttyAMA10",
				"/proc/cmdline: console=ttyAMA10,115200"},
		},
		{Pi5, HeaderUART, "dtparam=uart0=on", nil},
		{Pi5, Serial0, "debug connector", []string{debugUART, "/dev/serial0 -> ttyAMA10"}},
		{Pi5, miniUART, "does not lead to the header", []string{miniUART}},
		{Pi5, "/dev/ttyUSB0", "", nil},
	} {
		if err := fakeSystem(t, c.model, c.files...).CheckPort(c.port); c.want != "" {
			wantAdvice(t, err, c.want)
		} else if err != nil {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

func TestOverlaysAndGroupsAreChecked(t *testing.T) {
	s := fakeSystem(t, Pi4, "/dev/spidev0.0")
	if err := s.CheckBus(Bus{}); err != nil {
		t.Error(err)
	}
	wantAdvice(t, s.CheckBus(Bus{Number: 1}), "dtoverlay=spi1-1cs")
	wantAdvice(t, s.CheckBus(Bus{Number: 9}), "no standard overlay")
	s.mayUse = func(string) error { return fs.ErrPermission }
	wantAdvice(t, s.CheckBus(Bus{}), "usermod -aG spi")
	wantAdvice(t, s.CheckPort("/dev/ttyUSB0"), "usermod -aG dialout")
}

// The test runs itself again, so that the standard input that it closes is its own.
// `make test-kernel` sees periph itself do the closing.
func TestStandardInputOutlivesBeingClosed(t *testing.T) {
	const typed = "an answer"
	if os.Getenv("CLOSE_STANDARD_INPUT") == "" {
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env, child.Stdin = append(os.Environ(), "CLOSE_STANDARD_INPUT=1"), strings.NewReader(typed)
		if output, err := child.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
		return
	}
	closes := func() error { return syscall.Close(0) }
	closesAndOpensSysfs := func() error {
		err := closes()
		// A system without sysfs leaves the descriptor free, which is the case before.
		_, _ = syscall.Open("/sys/kernel", syscall.O_RDONLY, 0)
		return err
	}
	for _, run := range []func() error{closes, closesAndOpensSysfs, func() error { return nil }} {
		// Since nothing looks for the chips, no header is found.
		findChips = run
		_, err := OpenHeader()
		if errors.Is(err, fs.ErrPermission) {
			t.Skip(err)
		}
		wantAdvice(t, err, "no GPIO header")
	}
	if got, err := io.ReadAll(os.Stdin); string(got) != typed {
		t.Errorf("read %q, %v", got, err)
	}
}
