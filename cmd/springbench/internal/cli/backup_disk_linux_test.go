package cli_test

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
)

// onSmallDisk runs a test with a real file system of its own, since permissions do not stop root.
// The mount is made in a child's private namespace, so it is seen by nobody else and cannot be left behind.
func onSmallDisk(t *testing.T, test func(dataFolder)) {
	const inChild = "SPRINGBENCH_TEST_OWN_MOUNTS"
	if os.Getenv(inChild) != "" {
		d := newDataFolder(t)
		d.check(syscall.Mount("tmpfs", d.dir, "tmpfs", 0, "size=24m"))
		t.Cleanup(func() { d.check(syscall.Unmount(d.dir, syscall.MNT_DETACH)) })
		test(d)
		return
	}
	unshare := []string{"--mount"}
	if os.Geteuid() != 0 {
		unshare = append(unshare, "--map-root-user")
	}
	if err := exec.Command("unshare", append(unshare, "mount", "-t", "tmpfs", "tmpfs",
		t.TempDir())...).Run(); err != nil && os.Getenv("CI") != "true" {
		t.Skipf("this user cannot mount a small disk: %v", err)
	}
	child := exec.CommandContext(t.Context(), "unshare",
		append(unshare, os.Args[0], "-test.v", "-test.timeout=5m", "-test.run=^"+t.Name()+"$")...)
	child.Env = append(os.Environ(), inChild+"=1")
	if output, err := child.CombinedOutput(); err != nil || !strings.Contains(string(output), "--- PASS: "+t.Name()) {
		t.Errorf("%v\n%s", err, output)
	}
}

// startsNoTest wants a run refused with its reason, before a spring has been tested.
func (d dataFolder) startsNoTest(why string) {
	d.t.Helper()
	exit, said := d.try(d.batch("refused")...)
	if exit < 2 || !strings.Contains(said, why) || !strings.Contains(said, "nothing stored is lost") ||
		strings.Contains(said, `"type":"spring"`) {
		d.t.Errorf("exit %d, want a refusal with %q\n%s", exit, why, said)
	}
}

// rescued gives the results that a backup gets off the disk.
func (d dataFolder) rescued() string {
	d.t.Helper()
	file, elsewhere := filepath.Join(d.t.TempDir(), "backup"), newDataFolder(d.t)
	d.do("backup", file)
	elsewhere.restore(file)
	return elsewhere.results()
}

func TestFullDiskStopsTestsAndLosesNothing(t *testing.T) {
	onSmallDisk(t, func(d dataFolder) {
		d.do(d.batch("B-1")...)
		results, filler := d.results(), filepath.Join(d.dir, "filler")
		d.check(os.WriteFile(filler, make([]byte, 10<<20), 0o600))
		d.startsNoTest("MB free")

		// The disk fills up under a station that is running.
		db, err := store.Open(d.dir)
		d.check(err)
		fill := func() {
			if err := os.WriteFile(filler, make([]byte, 25<<20), 0o600); !errors.Is(err, syscall.ENOSPC) {
				t.Fatalf("the disk is not full: %v", err)
			}
		}
		fill()
		if _, err := db.Add(store.Author{}, &acceptance.EventRecord{}); err == nil ||
			!strings.Contains(err.Error(), "is full: free some space") {
			t.Errorf("storing gives %v", err)
		}
		d.check(db.Close())
		fill()
		d.startsNoTest("full")
		if d.rescued() != results {
			t.Error("the backup of a full disk differs")
		}

		d.check(os.Remove(filler))
		if d.do("audit"); d.results() != results {
			t.Error("the results have changed")
		}
		d.do(d.batch("B-2")...)
	})
}

func TestReadOnlyDiskStopsTestsAndLosesNothing(t *testing.T) {
	onSmallDisk(t, func(d dataFolder) {
		running := newDataFolder(t)
		running.do(d.batch("B-1")...)
		db, err := store.Open(running.dir)
		d.check(err)
		running.do(d.batch("B-2")...)
		results := running.results()
		d.asAfterCrashOf(running)
		d.check(db.Close())

		d.check(syscall.Mount("", d.dir, "", syscall.MS_REMOUNT|syscall.MS_RDONLY, ""))
		d.startsNoTest("read-only")
		if d.rescued() != results {
			t.Error("the backup of a read-only disk differs")
		}
		d.check(syscall.Mount("", d.dir, "", syscall.MS_REMOUNT, ""))
		if d.do("audit"); d.results() != results {
			t.Error("the results have changed")
		}
		d.do(d.batch("B-3")...)
	})
}
