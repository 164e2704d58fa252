package cli_test

import (
	"bytes"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/springbench/springbench/cmd/springbench/internal/cli"
)

// servingVariable makes the test binary be a station, so that a signal reaches nothing else.
const servingVariable = "SPRINGBENCH_TEST_SERVING"

func commandIn(dir, stdin string, args ...string) (code int, output string) {
	var all bytes.Buffer
	code = cli.Main(append(args, "--data", dir), strings.NewReader(stdin), &all, &all)
	return code, all.String()
}

func TestServeUnloadsOnSIGTERM(t *testing.T) {
	if os.Getenv(servingVariable) != "" {
		os.Exit(cli.Main(flag.Args(), os.Stdin, os.Stdout, os.Stderr))
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	dir := t.TempDir()
	process := exec.CommandContext(ctx, os.Args[0], "-test.run=^"+t.Name()+"$", "serve", "--sim", "--sim-speed", "50",
		"--json", "--data", dir,
		"--listen", "127.0.0.1:0", "--broker-listen", "127.0.0.1:0", "--broker-websocket", "")
	process.Env = append(os.Environ(), servingVariable+"=1")
	stdout, err := process.StdoutPipe()
	if err == nil {
		err = process.Start()
	}
	var serving struct{ URL, Broker string }
	if err == nil {
		err = json.NewDecoder(stdout).Decode(&serving)
	}
	if err != nil || !strings.HasPrefix(serving.Broker, "tcp://127.0.0.1:") {
		t.Fatalf("serving %+v: %v", serving, err)
	}
	// until repeats a request until its answer holds a text.
	until := func(text, method, route, body string) []byte {
		t.Helper()
		for ; ; time.Sleep(10 * time.Millisecond) {
			request, _ := http.NewRequestWithContext(ctx, method, serving.URL+"/api/v1/"+route, strings.NewReader(body))
			response, err := http.DefaultClient.Do(request)
			if err != nil {
				t.Fatalf("waiting for %s: %v", text, err)
			}
			answer, _ := io.ReadAll(response.Body)
			if _ = response.Body.Close(); bytes.Contains(answer, []byte(text)) {
				return answer
			}
		}
	}
	until(`"connected":true`, "GET", "state", "")
	until(`"state":"idle"`, "GET", "state", "")
	until("", "POST", "batches", `{"batch":"B","designation":"I-1-2-50x20x1.8x1.4 GOST 3057-90","where":"rig"}`)
	until("", "POST", "run", `{"batch":"B"}`)
	var state struct{ Prompt struct{ ID int64 } }
	if err := json.Unmarshal(until(`"prompt"`, "GET", "state", ""), &state); err != nil {
		t.Fatal(err)
	}
	until("", "POST", "answer", fmt.Sprintf(`{"prompt":%d}`, state.Prompt.ID))
	until(`"held_s"`, "GET", "state", "")

	if code, output := commandIn(dir, "", "serve", "--sim"); code != 2 ||
		!strings.Contains(output, fmt.Sprint(process.Process.Pid)) {
		t.Errorf("a second station exits with %d: %s", code, output)
	}
	if err := process.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	if err := process.Wait(); err != nil {
		t.Fatal(err)
	}
	// A run that is stopped, and not cut off, is recorded once the load is off.
	if _, output := commandIn(dir, "", "results", "--json"); !strings.Contains(output,
		`"reason":"stopped by the operator"`) {
		t.Errorf("the results are %s", output)
	}
}

func TestServeRefusals(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close() //nolint:errcheck // It only holds the port.
	for want, args := range map[string][]string{
		"is taken":             {"--listen", taken.Addr().String()},
		"there are no users":   {"--listen", ":0"},
		"springbench user add": {"--listen", "127.0.0.1:0", "--allow-host", "bench.example"},
		"is no address":        {"--listen", "8080"},
		"needs both":           {"--tls-cert", "cert.pem"},
		"cannot be used":       {"--tls-cert", "missing.pem", "--tls-key", "missing.pem"},
	} {
		if code, output := commandIn(t.TempDir(), "", append([]string{"serve", "--sim", "--broker", "none"},
			args...)...); code != 2 || !strings.Contains(output, want) {
			t.Errorf("%q exits with %d: %s", args, code, output)
		}
	}
}

func TestUserCommands(t *testing.T) {
	dir := t.TempDir()
	for _, step := range []struct {
		stdin, line string
		code        int
		want        string
	}{
		{"open sesame\r\n", "user add lab --role engineer", 0, "engineer  lab\n"},
		{"short\n", "user add shift", 2, "at least 8"},
		{"", "user add shift", 2, "no password"},
		{"", "user add shift sesame", 2, "never the password"},
		{"open sesame", "user add shift --role root", 2, "operator or engineer"},
		{"", "user list --json", 0, `{"type":"user","name":"lab","role":"engineer"}` + "\n"},
		{"", "user remove lab", 0, ""},
		{"", "user remove lab", 2, "not found"},
	} {
		if code, output := commandIn(dir, step.stdin, strings.Fields(step.line)...); code != step.code ||
			!strings.Contains(output, step.want) {
			t.Errorf("%s exits with %d: %s", step.line, code, output)
		}
	}
}
