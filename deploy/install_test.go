package deploy_test

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// system is an empty root folder, into which dpkg installs with the package's own scripts.
type system struct{ shell }

func newSystem(t *testing.T) system {
	if os.Geteuid() != 0 && os.Getenv("CI") != "true" {
		t.Skip("only root can give files to the service's user")
	}
	s := system{newShell(t)}
	s.run("mkdir", "-p", "root/etc", "root/var/lib/dpkg/updates", "root/var/lib/dpkg/info")
	s.write(s.path("var/lib/dpkg/status"), "")
	s.write(s.path("etc/passwd"), "root:x:0:0::/root:/bin/sh\n")
	s.write(s.path("etc/group"), "root:x:0:\n")
	// Users other than root must find their way in.
	s.run("chmod", "755", s.dir, filepath.Dir(s.dir))
	return s
}

func (s system) path(name string) string { return filepath.Join(s.dir, "root", name) }

func (s system) dpkg(args ...string) string {
	s.t.Helper()
	options := []string{
		"dpkg", "--root", s.path(""), "--log", filepath.Join(s.dir, "log"), "--force-script-chrootless",
		"--force-depends", "--force-confold",
	}
	return s.run(append(options, args...)...)
}

// as gives the command line of springbench for a user who is in the service's group.
func (s system) as(uid, gid string) []string {
	group := s.run("stat", "--format=%g", s.path("var/lib/springbench"))
	return []string{
		"setpriv", "--reuid", uid, "--regid", gid, "--groups", group,
		"env", "SPRINGBENCH_DATA=" + s.path("var/lib/springbench"), s.path("usr/bin/springbench"),
	}
}

func (s system) wouldStart(options string) bool {
	_, err := s.try("env", "DPKG_ROOT="+s.path(""), "SPRINGBENCH_OPTIONS="+options,
		s.path("usr/lib/springbench/rig-is-edited"))
	return err == nil
}

// nextRelease repacks a package with a later version and another example rig.
func (s system) nextRelease(deb string) string {
	s.run("dpkg-deb", "--raw-extract", deb, "next")
	s.run("sed", "-i", "s/^Version: .*/&.1/", "next/DEBIAN/control")
	s.run("sed", "-i", "$a# A new comment.", "next/etc/springbench/rig.toml",
		"next/usr/share/springbench/examples/rig.toml")
	s.run("dpkg-deb", "-Znone", "--build", "next", "next.deb")
	return "next.deb"
}

func TestInstallUpgradeAndPurge(t *testing.T) {
	deb := built(t, "*_"+runtime.GOARCH+".deb")
	t.Parallel()
	s := newSystem(t)
	said := s.dpkg("--install", deb)
	if !strings.Contains(said, "is still the example") || s.wouldStart("") || !s.wouldStart("--listen :80 --sim") {
		t.Errorf("the service would drive the example rig, or refuses a simulated one:\n%s", said)
	}
	enabled := s.path("etc/systemd/system/multi-user.target.wants/springbench.service")
	s.run("test", "-L", enabled)
	for _, group := range []string{"dialout", "gpio", "i2c", "spi"} {
		s.run("grep", "^"+group+":.*springbench", s.path("etc/group"))
	}
	rig := s.path("etc/springbench/rig.toml")
	s.run("sed", "-i", "s/bench-1/press-7/", rig)
	edited := s.run("cat", rig)
	if !s.wouldStart("") {
		t.Error("the service refuses an edited rig file")
	}

	// Whoever writes first, and whoever restores, the others can still write.
	owner := strings.Fields(s.run("stat", "--format=%u %g", s.path("var/lib/springbench")))
	service, technician, root := s.as(owner[0], owner[1]), s.as("4242", "4242"), s.as("0", "0")
	s.testsABatch("by-technician", technician...)
	s.testsABatch("by-service", service...)
	backup := s.path("var/lib/springbench/backup.db")
	s.run(slices.Concat(technician, []string{"backup", backup})...)
	for _, restorer := range [][]string{technician, root} {
		s.run(slices.Concat(restorer, []string{"restore", backup})...)
		s.testsABatch("by-service-again", service...)
		s.testsABatch("by-technician-again", technician...)
	}
	_, err := s.try("setpriv", "--reuid=4243", "--regid=4243", "--clear-groups", "ls", s.path("var/lib/springbench"))
	if err == nil {
		t.Error("a user outside the group can read the data")
	}

	results := s.run(append(service, "results", "--json")...)
	s.dpkg("--install", s.nextRelease(deb))
	if s.run("cat", rig) != edited || s.run(append(service, "results", "--json")...) != results {
		t.Error("the upgrade has changed the rig file or the results")
	}
	s.dpkg("--purge", "springbench")
	s.run("test", "-s", s.path("var/lib/springbench/springbench.db"))
	s.run("test", "!", "-e", rig, "-a", "!", "-L", enabled)
}
