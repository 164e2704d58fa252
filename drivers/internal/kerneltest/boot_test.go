//go:build linux

// Package kerneltest runs the Debian package on a real Linux kernel with systemd, under QEMU.
//
// The test on the host builds a small kernel module and boots a machine with it. A copy of this test program then
// runs inside: it installs the package, plays the rig's chips behind the module, and uses the service.
//
// The machine's clock counts instructions and skips idle time. So the emulated processor is always fast enough to
// sample, and however loaded the host is, that changes only how long the test takes.
package kerneltest

import (
	"context"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

var debFolder = flag.String("packages", "", "the `folder` that holds the amd64 package")

// insideMark on the kernel's command line tells the test program that the machine is its own to change.
const insideMark = "springbench.kerneltest=1"

// run gives a program's standard output, and ends the test if it fails.
func run(t *testing.T, args ...string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 25*time.Minute)
	defer cancel()
	var stderr strings.Builder
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Stderr = &stderr
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%q: %v\n%s%s", args, err, output, &stderr)
	}
	return strings.TrimSpace(string(output))
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestThePackageOnARealKernel(t *testing.T) {
	if *debFolder == "" {
		t.Skip("`make test-kernel` builds the package and runs this")
	}
	for _, program := range []string{"qemu-system-x86_64", "mmdebstrap", "cpio"} {
		if _, err := exec.LookPath(program); err != nil && os.Getenv("CI") != "true" {
			t.Skipf("install the packages in .ci/packages: %v", err)
		}
	}
	system, work := run(t, "testdata/make-root"), t.TempDir()
	run(t, "bash", "-euo", "pipefail", "-c", `
		system=$1 work=$2 packages=$3
		mkdir -p "$work"/{module,root/kerneltest,root/etc/systemd/system}
		cp testdata/bridge.c "$work/module"
		echo 'obj-m := bridge.o' >"$work/module/Kbuild"
		MAKEFLAGS= make -C "$system/headers/" M="$work/module" modules
		GOARCH=amd64 go test -c -o "$work/root/kerneltest/test" .
		cp "$work/module/bridge.ko" "$work/root/kerneltest"
		cp "$packages"/springbench_*_amd64.deb "$work/root/kerneltest/springbench.deb"
		cp testdata/kerneltest.service "$work/root/etc/systemd/system"
		cd "$work/root"
		find kerneltest etc/systemd/system/* | cpio --create --format=newc --quiet |
			cat "$system/root.cpio" - >"$work/initrd"`, "bash", system, work, *debFolder)

	console := filepath.Join(work, "console")
	defer func() {
		said, err := os.ReadFile(console)
		t.Logf("the machine's console:\n%s", said)
		if !strings.Contains(string(said), "--- PASS: TestInsideTheMachine (") {
			t.Errorf("the test inside did not pass (%v)", err)
		}
	}()
	run(t, "qemu-system-x86_64", "-accel", "tcg", "-icount", "shift=0,sleep=off", "-rtc", "clock=vm",
		"-cpu", "qemu64,+rdrand", "-m", "1536", "-nodefaults", "-display", "none", "-no-reboot",
		"-serial", "file:"+console, "-kernel", filepath.Join(system, "vmlinuz"), "-initrd",
		filepath.Join(work, "initrd"),
		"-append", "console=ttyS0 quiet panic=-1 mitigations=off tsc=reliable random.trust_cpu=on cryptomgr.notests "+
			"rdinit=/lib/systemd/systemd systemd.unit=kerneltest.service "+insideMark)
}
