// Package deploy_test tries what `make dist` has built. Nothing is installed outside a temporary folder.
package deploy_test

import (
	"context"
	"debug/buildinfo"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"
)

var distDir = flag.String("dist", "", "the `folder` that make dist has filled")

const (
	module = "github.com/springbench/springbench"
	disc   = "I-1-2-50x20x1.8x1.4 GOST 3057-90"
)

// built gives the one file of `make dist` that fits a pattern.
func built(t *testing.T, pattern string) string {
	t.Helper()
	if *distDir == "" {
		t.Skip("`make test-deploy` builds the packages and runs this")
	}
	found, err := filepath.Glob(filepath.Join(*distDir, pattern))
	if err != nil || len(found) != 1 {
		t.Fatalf("%s fits %q", pattern, found)
	}
	return found[0]
}

// shell runs programs in a folder outside the checkout.
type shell struct {
	t   *testing.T
	dir string
	env []string
}

func newShell(t *testing.T) shell { return shell{t: t, dir: t.TempDir()} }

func (s shell) try(args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(s.t.Context(), 15*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Dir, cmd.Env = s.dir, append(os.Environ(), s.env...)
	output, err := cmd.CombinedOutput()
	return strings.TrimSpace(string(output)), err
}

func (s shell) run(args ...string) string {
	s.t.Helper()
	output, err := s.try(args...)
	if err != nil {
		s.t.Fatalf("%q: %v\n%s", args, err, output)
	}
	return output
}

// testsABatch wants a program to test two springs, and to find them again in its database.
func (s shell) testsABatch(batch string, program ...string) {
	s.t.Helper()
	scenario := filepath.Join(s.dir, "scenario.toml")
	s.write(scenario, `spring = [{serial = "A1", strength_pct = 100}, {serial = "A2", strength_pct = 102}]`)
	s.run(slices.Concat(program, []string{
		"run", disc, "--sim", "--steps", "force", "--scenario", scenario, "--batch", batch,
	})...)
	results := s.run(slices.Concat(program, []string{"results", "--json", "--batch", batch})...)
	if strings.Count(results, `"verdict":"pass","passed":1`) != 2 ||
		!strings.Contains(results, `"disposition":"accepted"`) {
		s.t.Errorf("%q stored\n%s", program, results)
	}
}

func (s shell) write(path, text string) {
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		s.t.Fatal(err)
	}
}

func TestChecksumsCoverEveryFile(t *testing.T) {
	sums := built(t, "SHA256SUMS")
	got := (shell{t: t, dir: *distDir}).run("sha256sum", "--strict", "--check", sums)
	if strings.Count(got, ": OK") != 6 {
		t.Errorf("want three packages and three archives:\n%s", got)
	}
}

func TestEachPackageRunsABatch(t *testing.T) {
	for _, target := range []struct{ debian, goArch, emulator string }{
		{"amd64", "amd64", "qemu-x86_64"}, {"arm64", "arm64", "qemu-aarch64"}, {"armhf", "arm", "qemu-arm"},
	} {
		t.Run(target.debian, func(t *testing.T) {
			t.Parallel()
			deb, sh := built(t, "*_"+target.debian+".deb"), newShell(t)
			sh.run("dpkg-deb", "--extract", deb, "root")
			binary := filepath.Join(sh.dir, "root/usr/bin/springbench")
			info, err := buildinfo.ReadFile(binary)
			if err != nil || !slices.Contains(info.Settings, debug.BuildSetting{Key: "GOARCH", Value: target.goArch}) {
				t.Fatalf("the binary is not for %s: %v", target.goArch, err)
			}
			program := []string{binary, "--data", "data"}
			if target.goArch != runtime.GOARCH {
				program = slices.Insert(program, 0, target.emulator)
			}
			sh.testsABatch("B-1", program...)

			version := sh.run("dpkg-deb", "--field", deb, "Version")
			if got := sh.run(append(program, "--version")...); got != "springbench version "+version {
				t.Errorf("the package is %s, and its binary says %q", version, got)
			}
			if got := sh.run("dpkg-deb", "--field", deb, "Architecture"); got != target.debian {
				t.Errorf("the package is for %s", got)
			}
			sh.run("tar", "--extract", "--strip-components=1", "--file", built(t, "*_linux_"+target.debian+".tar.gz"))
			sh.run("cmp", "springbench", binary)
			sh.run("cmp", "docs/third-party-notices.txt", "root/usr/share/doc/springbench/third-party-notices.txt")
			notices := sh.run("cat", "docs/third-party-notices.txt")
			for _, linked := range info.Deps {
				if !strings.Contains(notices, "======== "+linked.Path+" "+linked.Version+": ") {
					t.Errorf("%s is linked, and has no notice", linked.Path)
				}
			}
			sh.run("bash", "-ec",
				"source root/usr/share/bash-completion/completions/springbench; complete -p springbench")
		})
	}
}

func TestSystemdAcceptsTheUnit(t *testing.T) {
	deb, sh := built(t, "*_"+runtime.GOARCH+".deb"), newShell(t)
	sh.run("dpkg-deb", "--extract", deb, ".")
	// The unit's programs must exist under the root, and so must the targets that every service depends on.
	sh.run("sh", "-c", "cp -r /lib/systemd/system/*.target lib/systemd/system")
	verify := []string{"systemd-analyze", "verify", "--man=no", "--root", sh.dir, "springbench.service"}
	// An unknown key only earns a warning.
	if output := sh.run(verify...); output != "" {
		t.Errorf("systemd-analyze warns:\n%s", output)
	}
	// On systemd's scale, an exposure of 2.5 or less is well inside what it calls OK.
	exposure := sh.run("systemd-analyze", "security", "--offline=yes", "--threshold=25", "--root", sh.dir,
		"springbench.service")
	t.Log(exposure[strings.LastIndex(exposure, "\n")+1:])

	sh.run("rm", "usr/bin/springbench")
	if _, err := sh.try(verify...); err == nil {
		t.Error("systemd-analyze does not look at the package: it accepts a unit without its program")
	}
}

// This installs what is committed, which may not be what is in the work tree.
func TestGoInstallFromAGitURL(t *testing.T) {
	built(t, "SHA256SUMS")
	t.Parallel()
	sh := newShell(t)
	checkout, err := filepath.Abs("..")
	if err != nil {
		t.Fatal(err)
	}
	sh.run("git", "clone", "--quiet", "--bare", checkout, "origin")
	// Dependencies come from the modules that have been downloaded already, so only our own is
	// fetched, and nothing over the network.
	// A build alone leaves out some go.mod files that an installation reads.
	sh.run("go", "-C", checkout, "mod", "graph")
	downloads := filepath.Join(sh.run("go", "env", "GOMODCACHE"), "cache", "download")
	sh.env = []string{
		"GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url.file://" + sh.dir + "/origin.insteadOf",
		"GIT_CONFIG_VALUE_0=https://" + module,
		"GIT_ALLOW_PROTOCOL=file", "GOPRIVATE=" + module, "GONOPROXY=" + module, "GOPROXY=file://" + downloads,
		"GOSUMDB=off",
		"GOMODCACHE=" + filepath.Join(sh.dir, "modules"), "GOFLAGS=-modcacherw", "GOBIN=" + sh.dir, "CGO_ENABLED=0",
	}
	commit := sh.run("git", "-C", "origin", "rev-parse", "HEAD")
	// With -trimpath the build cache of `make dist` serves here too.
	sh.run("go", "install", "-trimpath", module+"/cmd/springbench@"+commit)
	sh.testsABatch("B-1", filepath.Join(sh.dir, "springbench"), "--data", "data")
	got := sh.run(filepath.Join(sh.dir, "springbench"), "--version")
	if !strings.HasPrefix(got, "springbench version v") {
		t.Errorf("the version is %q", got)
	}
}
