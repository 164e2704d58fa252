package deploy_test

import (
	"context"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"
)

// The test stands in for systemd: it runs the unit's own command line, and hears what Type=notify and
// WatchdogSec wait for.
func TestUnitsCommandReportsReadyFeedsTheWatchdogAndStops(t *testing.T) {
	deb, sh := built(t, "*_"+runtime.GOARCH+".deb"), newShell(t)
	sh.run("dpkg-deb", "--extract", deb, ".")
	line := sh.run("sed", "-n", "s/^ExecStart=//p", "lib/systemd/system/springbench.service")
	args := strings.Fields(strings.Replace(line, "$SPRINGBENCH_OPTIONS",
		"--sim --listen 127.0.0.1:0 --broker-listen 127.0.0.1:0 --broker-websocket 127.0.0.1:0", 1))
	socket := &net.UnixAddr{Name: filepath.Join(sh.dir, "s"), Net: "unixgram"}
	systemd, err := net.ListenUnixgram(socket.Net, socket)
	if err != nil {
		t.Fatal(err)
	}
	defer systemd.Close() //nolint:errcheck // It was only read.

	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	var log strings.Builder
	service := exec.CommandContext(ctx, filepath.Join(sh.dir, args[0]), args[1:]...)
	service.Env = append(os.Environ(), "SPRINGBENCH_DATA="+filepath.Join(sh.dir, "data"), "NOTIFY_SOCKET="+socket.Name,
		"WATCHDOG_USEC=1000000")
	service.Stderr = &log
	if err := service.Start(); err != nil {
		t.Fatal(err)
	}
	hears := func(want string) bool {
		buffer := make([]byte, 100)
		for err := systemd.SetDeadline(time.Now().Add(time.Minute)); err == nil; {
			var n int
			if n, err = systemd.Read(buffer); err == nil && string(buffer[:n]) == want {
				return true
			}
		}
		t.Errorf("the service has not said %s", want)
		return false
	}
	if hears("READY=1") && hears("WATCHDOG=1") && service.Process.Signal(syscall.SIGTERM) == nil {
		hears("STOPPING=1")
	}
	if err := service.Wait(); err != nil {
		t.Errorf("the service ended with %v:\n%s", err, &log)
	}
}
