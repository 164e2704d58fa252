//go:build linux

package kerneltest

import (
	"encoding/json"
	"errors"
	"io"
	"math"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"golang.org/x/sys/unix"
	"periph.io/x/conn/v3/driver/driverreg"
	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"github.com/springbench/springbench/drivers/internal/panel"
	"github.com/springbench/springbench/drivers/internal/pi"
)

// piRules give the devices to their groups and make the second name of the GPIO chip, as Raspberry Pi OS does.
const piRules = `SUBSYSTEM=="spidev", GROUP="spi", MODE="0660"
SUBSYSTEM=="gpio", KERNEL=="gpiochip0", GROUP="gpio", MODE="0660", SYMLINK+="gpiochip4"
`

func TestInsideTheMachine(t *testing.T) {
	if commandLine, _ := os.ReadFile("/proc/cmdline"); !strings.Contains(string(commandLine), insideMark) {
		t.Skip("this runs in the virtual machine of `make test-kernel`")
	}
	run(t, "dpkg", "--force-unsafe-io", "--install", "/kerneltest/springbench.deb")
	run(t, "sed", "-i", "s/bench-1/kernel/", "/etc/springbench/rig.toml")
	// The machine has one processor, and a Pi has four.
	write(t, "/etc/default/springbench", "GOMAXPROCS=4\n")
	write(t, "/etc/udev/rules.d/99-pi.rules", piRules)
	run(t, "udevadm", "control", "--reload")
	run(t, "insmod", "/kerneltest/bridge.ko")
	run(t, "udevadm", "settle")
	// On Raspberry Pi OS the group may also use GPIO through sysfs, which makes periph keep a file open there.
	run(t, "sh", "-ec", "chgrp gpio /sys/class/gpio/export; chmod 220 /sys/class/gpio/export")
	run(t, "test", "/dev/gpiochip4", "-ef", "/dev/gpiochip0")
	wantPeriphToCloseStandardInput(t)
	r, port := plugIn(t)
	run(t, "sh", "-ec", `chgrp dialout "$0"; chmod 660 "$0"; ln -s "$0" /dev/ttyAMA0`, port)

	for _, part := range []struct {
		name string
		test func(*testing.T, *rig)
	}{
		{"a chip that needs mode 1 is refused on SPI1", refusesSPI1},
		{"a typed answer is heard once GPIO is open", takesATypedAnswer},
		{"the service passes doctor, trips and recovers", serves},
	} {
		if !t.Run(part.name, func(t *testing.T) { part.test(t, r) }) {
			t.Log(run(t, "journalctl", "--no-pager", "--lines=60"))
			break
		}
	}
	r.do(func() { must(t, r.misuse) })
}

// wantPeriphToCloseStandardInput shows that this machine provokes the defect that package pi works round.
func wantPeriphToCloseStandardInput(t *testing.T) {
	before, err := os.Readlink("/proc/self/fd/0")
	must(t, err)
	_, err = driverreg.Init()
	must(t, err)
	// The number may be free now, or belong to a file that periph has opened since.
	after, _ := os.Readlink("/proc/self/fd/0")
	if t.Logf("descriptor 0 was %q and is %q", before, after); after == before {
		t.Error("if periph has been mended, drop keepingStandardInput and this check")
	}
}

func write(t *testing.T, path, text string) { must(t, os.WriteFile(path, []byte(text), 0o644)) }

// await polls for up to a minute of the machine's time.
func await(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

// command is the command line on a terminal, run by a copy of the service's unit: as its user, in its sandbox.
type command struct {
	t        *testing.T
	keyboard *os.File
	mutex    sync.Mutex
	screen   strings.Builder
}

func startCommand(t *testing.T, arguments string) *command {
	ours, theirs := newTerminal(t)
	write(t, "/run/systemd/system/command.service", run(t, "cat", "/lib/systemd/system/springbench.service")+`
[Service]
Type=exec
Restart=no
WatchdogSec=0
RemainAfterExit=yes
ReadWritePaths=/sys/class/gpio
ExecCondition=
ExecStart=
ExecStart=/usr/bin/springbench `+arguments+`
StandardInput=tty
StandardOutput=tty
TTYPath=`+theirs.Name()+"\n")
	c := &command{t: t, keyboard: ours}
	// This ends when the terminal is closed.
	go func() { _, _ = io.Copy(c, ours) }()
	t.Cleanup(func() { t.Logf("springbench %s\n%s", arguments, c.shown()) })
	run(t, "systemctl", "daemon-reload")
	run(t, "systemctl", "restart", "command")
	return c
}

func (c *command) Write(text []byte) (int, error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.screen.Write(text)
}

func (c *command) shown() string {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.screen.String()
}

func (c *command) awaitText(text string) {
	c.t.Helper()
	await(c.t, text, func() bool { return strings.Contains(c.shown(), text) })
}

func (c *command) wantExit(code string) {
	c.t.Helper()
	await(c.t, "the command's end", func() bool { return property(c.t, "command", "MainPID") == "0" })
	if got := property(c.t, "command", "ExecMainStatus"); got != code {
		c.t.Errorf("exit %s, want %s", got, code)
	}
}

func property(t *testing.T, unit, name string) string {
	return run(t, "systemctl", "show", "--value", "--property", name, unit)
}

func refusesSPI1(t *testing.T, _ *rig) {
	port, err := pi.OpenSPI(pi.Pi4, "SPI1.1")
	must(t, err)
	if _, err := port.Connect(physic.MegaHertz, spi.Mode1, 8); err == nil {
		t.Error("this kernel's SPI1 takes mode 1, unlike a Pi 4's")
	}
	must(t, port.Close())

	// The file is meant for a Pi 5, on which it would work.
	const path = "/etc/springbench/other.toml"
	write(t, path, run(t, "sed", `s/"SPI0.1"/"SPI1.2"/; s/^board = "pi4"/board = "pi5"/`, "/etc/springbench/rig.toml"))
	c := startCommand(t, "jog --open 1 --rig "+path)
	c.awaitText("cannot work on a Raspberry Pi 4: thermometer.bus")
	c.wantExit("3")
}

func takesATypedAnswer(t *testing.T, r *rig) {
	c := startCommand(t, "calibrate force --forces 100,200,300 --uncertainty 0.05 --reference weights")
	for prompts, weightN := range []float64{0, 100, 200, 300, 200, 100, 0} {
		await(t, "a prompt", func() bool { return strings.Count(c.shown(), "Enter") > prompts })
		r.do(func() { r.machine.SetWeight(weightN) })
		_, err := c.keyboard.WriteString("\n")
		must(t, err)
	}
	c.awaitText("Stored as")
	c.wantExit("0")
	// 2 mV/V over 5 kN, at the datasheet's 1,073,742 counts for each mV/V.
	if !regexp.MustCompile(`429\.[45]\d* counts/N`).MatchString(c.shown()) {
		t.Error("want 429.5 counts/N")
	}
}

// call uses the service's API, and decodes an answer that has a body. It tries again while the station is busy, as
// it is for a moment whenever it opens the rig by itself.
func call[Answer any](t *testing.T, method, route, body string) (answer Answer) {
	t.Helper()
	var status int
	var text []byte
	await(t, "the station to take "+route, func() bool {
		url := "http://127.0.0.1:8080/api/v1/" + route
		request, err := http.NewRequestWithContext(t.Context(), method, url, strings.NewReader(body))
		must(t, err)
		request.Header.Set("Content-Type", "application/json")
		response, err := http.DefaultClient.Do(request)
		must(t, err)
		text, err = io.ReadAll(response.Body)
		must(t, errors.Join(err, response.Body.Close()))
		status = response.StatusCode
		return status != http.StatusConflict
	})
	if status >= http.StatusMultipleChoices {
		t.Fatalf("%s %s: %d %s", method, route, status, text)
	}
	if len(text) > 0 {
		must(t, json.Unmarshal(text, &answer))
	}
	return answer
}

type state struct {
	State string
	Fault struct{ Code, Message string }
}

// wantRest waits for the end of the job, and wants it to have ended with that fault, or with none.
func wantRest(t *testing.T, fault string) {
	t.Helper()
	var now state
	await(t, "the job's end", func() bool {
		now = call[state](t, "GET", "state", "")
		return now.State == "idle" || now.State == "fault"
	})
	if now.Fault.Code != fault {
		t.Fatalf("%+v, want the fault %q", now, fault)
	}
}

type finding struct {
	Device, Message string
	OK, Warning     bool
	Coded           struct{ Code string }
}

// askDoctor asks again if samples were missed. The machine's one slow processor is also the chips and the rest of the
// service, so that can happen by chance, above all just after the start. Any other finding stands at once.
func askDoctor(t *testing.T) (findings []finding) {
	for range 4 {
		time.Sleep(time.Second)
		findings = call[[]finding](t, "POST", "doctor", "")
		missed := slices.IndexFunc(findings, func(f finding) bool { return f.Coded.Code == "doctor.adc_rate" })
		if missed < 0 {
			break
		}
		t.Logf("asking again after %+v", findings[missed])
	}
	return findings
}

func serves(t *testing.T, r *rig) {
	// As a time server would. The service can see it only if its sandbox lets it ask the kernel.
	_, err := unix.Adjtimex(&unix.Timex{Modes: unix.ADJ_STATUS | unix.ADJ_MAXERROR})
	must(t, err)
	run(t, "systemctl", "start", "springbench")
	pid := property(t, "springbench", "MainPID")
	run(t, "grep", "-P", `^Seccomp:\t2`, "/proc/"+pid+"/status")
	run(t, "grep", "-P", `^Uid:\t`+run(t, "id", "-u", "springbench")+`\t`, "/proc/"+pid+"/status")
	wantRest(t, "")

	var devices []string
	for _, f := range askDoctor(t) {
		if t.Logf("%+v", f); !f.OK || f.Warning {
			t.Errorf("doctor is not content with the %s", f.Device)
		}
		devices = append(devices, f.Device)
	}
	if got := strings.Join(devices, " "); !strings.HasPrefix(got, "board adc switches stepper encoder thermometer") {
		t.Errorf("doctor checked %s", got)
	}
	wantRest(t, "")

	startMM := r.truth().HeightMM
	call[state](t, "POST", "jog", `{"distance_mm": 50}`)
	await(t, "the crosshead to move", func() bool { return r.truth().HeightMM > startMM+0.5 })
	r.do(func() { r.panel.Set(panel.EmergencyStop, true) })
	pressedAtMM := r.truth().HeightMM
	wantRest(t, "estop")
	// The switch is not in this rig's stop circuit, so it is the service that has braked.
	if truth := r.truth(); truth.Moving || !truth.Energised || truth.HeightMM > pressedAtMM+1 {
		t.Errorf("pressed at %g mm, and now %+v", pressedAtMM, truth)
	}

	r.do(func() { r.panel.Set(panel.EmergencyStop, false) })
	call[state](t, "POST", "recover", "")
	wantRest(t, "")
	startMM = r.truth().HeightMM
	call[state](t, "POST", "jog", `{"distance_mm": 1}`)
	wantRest(t, "")
	if movedMM := r.truth().HeightMM - startMM; math.Abs(movedMM-1) > 0.005 {
		t.Errorf("a jog of 1 mm moved %g mm", movedMM)
	}

	if now := property(t, "springbench", "MainPID"); now != pid {
		t.Error("the service has restarted")
	}
	run(t, "systemctl", "stop", "springbench")
	if result := property(t, "springbench", "Result"); result != "success" || !r.truth().Energised {
		t.Errorf("the service ended with %s, and left %+v", result, r.truth())
	}
}
