package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"go/ast"
	"io"
	"maps"
	"net/http"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/springbench/springbench/cmd/springbench/internal/cli"
	"github.com/springbench/springbench/config"
)

// promise is one entry of testdata/released.txt.
type promise struct {
	subject string
	names   []string
}

func released(t *testing.T, kind string) []promise {
	t.Helper()
	text, err := os.ReadFile("testdata/released.txt")
	if err != nil {
		t.Fatal(err)
	}
	var promises []promise
	entries := regexp.MustCompile(`(?m)^` + kind + `\b ?(.*)\n((?:  .*\n)*)`)
	for _, entry := range entries.FindAllStringSubmatch(string(text), -1) {
		promises = append(promises, promise{entry[1], strings.Fields(entry[2])})
	}
	if len(promises) == 0 {
		t.Fatalf("the list has no entry of the kind %s", kind)
	}
	return promises
}

func (p promise) missingFrom(present []string) []string {
	return slices.DeleteFunc(slices.Clone(p.names), func(name string) bool { return slices.Contains(present, name) })
}

func (p promise) keptBy(t *testing.T, present []string) {
	t.Helper()
	if missing := p.missingFrom(present); len(missing) > 0 {
		t.Errorf("%q has lost %q", p.subject, missing)
	}
}

func TestReleasedCommandsAndFlagsAreStillThere(t *testing.T) {
	flagLine := regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)`)
	for _, p := range released(t, "command") {
		var help strings.Builder
		cli.Main(append(strings.Fields(p.subject), "--help"), nil, &help, &help)
		// An unknown command is answered with the help of its parent.
		usage := regexp.MustCompile(`Usage:\n +` + strings.TrimSpace("springbench "+p.subject) + `\s`)
		if !usage.MatchString(help.String()) {
			t.Errorf("the command %q is gone", p.subject)
		}
		p.keptBy(t, slices.Concat(flagLine.FindAllStringSubmatch(help.String(), -1)...))
	}
}

func TestReleasedFileKeysAreStillThere(t *testing.T) {
	// The value may be of the wrong type, but a file's keys are checked before its values.
	knows := func(file, key string) bool {
		var err error
		switch text := []byte(key + " = 1"); file {
		case "plan":
			_, err = config.ParsePlan(file, text, config.Choices{})
		case "rig":
			_, err = config.ParseRig(file, text)
		case "scenario":
			_, err = config.ParseScenario(file, text)
		}
		return err == nil || !strings.Contains(err.Error(), "unknown key")
	}
	for _, p := range released(t, "file") {
		if knows(p.subject, "no_such_key") {
			t.Fatalf("an unknown key of a %s file is not told from a known one", p.subject)
		}
		p.keptBy(t, slices.DeleteFunc(slices.Clone(p.names), func(key string) bool { return !knows(p.subject, key) }))
	}
}

// This reaches the keys that only a rare case brings out, and those of requests.
func TestReleasedJSONObjectsStillHaveTheirKeys(t *testing.T) {
	var objects []*ast.StructType
	named := map[string][]*ast.StructType{}
	eachSource(t, func(_ string, file *ast.File) {
		ast.Inspect(file, func(node ast.Node) bool {
			if spec, ok := node.(*ast.TypeSpec); ok {
				if object, ok := spec.Type.(*ast.StructType); ok {
					named[spec.Name.Name] = append(named[spec.Name.Name], object)
				}
			} else if object, ok := node.(*ast.StructType); ok {
				objects = append(objects, object)
			}
			return true
		})
	})
	var keySets [][]string
	for _, object := range objects {
		keys := taggedKeys(object)
		for _, field := range object.Fields.List {
			if embedded, ok := field.Type.(*ast.Ident); ok && field.Names == nil {
				for _, inner := range named[embedded.Name] {
					keys = append(keys, taggedKeys(inner)...)
				}
			}
		}
		keySets = append(keySets, keys)
	}
	for _, p := range released(t, "object") {
		p.keptBy(t, slices.MinFunc(keySets, func(a, b []string) int {
			return len(p.missingFrom(a)) - len(p.missingFrom(b))
		}))
	}
}

func taggedKeys(object *ast.StructType) (keys []string) {
	for _, field := range object.Fields.List {
		if field.Tag != nil {
			key, _, _ := strings.Cut(reflect.StructTag(strings.Trim(field.Tag.Value, "`")).Get("json"), ",")
			keys = append(keys, key)
		}
	}
	return keys
}

// keyPaths lists the keys of some JSON values, such as checks.budget.noise.
func keyPaths(text []byte) []string {
	found := map[string]bool{}
	var walk func(prefix string, value json.RawMessage)
	walk = func(prefix string, value json.RawMessage) {
		var list []json.RawMessage
		var object map[string]json.RawMessage
		_, _ = json.Unmarshal(value, &list), json.Unmarshal(value, &object) // A plain value is neither.
		for _, item := range list {
			walk(prefix, item)
		}
		for key, item := range object {
			found[prefix+key] = true
			walk(prefix+key+".", item)
		}
	}
	for line := range bytes.Lines(text) {
		walk("", line)
	}
	return slices.Collect(maps.Keys(found))
}

func TestReleasedOutputRoutesAndTopicsAreStillThere(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for _, p := range released(t, "output") {
		args := strings.Fields(p.subject)
		if at := slices.Index(args, "DISC"); at >= 0 {
			args[at] = disc
		}
		p.keptBy(t, keyPaths(printedBy(t, dir, args)))
	}

	s := serveReleased(t, dir)
	for _, p := range released(t, "answer") {
		_, body := s.ask(http.MethodGet, p.subject, "")
		p.keptBy(t, keyPaths(body))
	}
	s.hearTopics(released(t, "topics")[0])

	// A route may refuse a request without arguments, but not as it refuses a path that does not exist.
	_, noRoute := s.ask(http.MethodGet, "/api/v1/no-such-route", "")
	for _, p := range released(t, "routes") {
		p.keptBy(t, slices.DeleteFunc(slices.Clone(p.names), func(path string) bool {
			status, body := s.ask(p.subject, path, "")
			if strings.HasPrefix(path, "/api/") {
				return bytes.Equal(body, noRoute)
			}
			return status != http.StatusOK
		}))
	}
}

// printedBy leaves the exit code alone, since a batch with a reject prints the same keys.
func printedBy(t *testing.T, dir string, args []string) []byte {
	output, err := command(t, dir, args...).Output()
	if len(output) == 0 {
		t.Errorf("%q printed nothing: %v", args, err)
	}
	return output
}

// servedStation is `springbench serve --sim` on free ports.
type servedStation struct {
	URL, Broker string
	t           *testing.T
	ctx         context.Context
}

func serveReleased(t *testing.T, dir string) *servedStation {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	t.Cleanup(cancel)
	process := command(t, dir, "serve", "--sim", "--sim-speed", "50", "--listen", "127.0.0.1:0",
		"--broker-listen", "127.0.0.1:0", "--broker-websocket", "")
	process.Cancel = func() error { return process.Process.Signal(syscall.SIGTERM) }
	process.WaitDelay = time.Minute
	stdout, err := process.StdoutPipe()
	if err == nil {
		err = process.Start()
	}
	s := &servedStation{t: t, ctx: ctx}
	if err == nil {
		t.Cleanup(func() { _ = process.Wait() }) // It has been told to stop, so it always gives an error.
		err = json.NewDecoder(stdout).Decode(s)
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func (s *servedStation) ask(method, path, body string) (status int, answer []byte) {
	s.t.Helper()
	request, err := http.NewRequestWithContext(s.ctx, method, s.URL+path, strings.NewReader(body))
	if err != nil {
		s.t.Fatal(err)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		s.t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	if response.Header.Get("Content-Type") != "text/event-stream" {
		answer, _ = io.ReadAll(response.Body) // What is cut short lacks its keys.
	}
	return response.StatusCode, answer
}

// hearTopics tests a spring and then halts the rig, which between them publish on every topic.
func (s *servedStation) hearTopics(topics promise) {
	client := paho.NewClient(paho.NewClientOptions().AddBroker(s.Broker).SetClientID("released"))
	var heard sync.Map
	note := func(_ paho.Client, m paho.Message) { heard.Store(m.Topic(), true) }
	if !client.Connect().WaitTimeout(time.Minute) ||
		!client.Subscribe("springbench/#", 1, note).WaitTimeout(time.Minute) {
		s.t.Fatal("the broker does not answer")
	}
	defer client.Disconnect(0)
	unheard := func() []string {
		return slices.DeleteFunc(slices.Clone(topics.names), func(name string) bool {
			_, ok := heard.Load("springbench/bench-1/" + name)
			return ok
		})
	}
	s.ask(http.MethodPost, "/api/v1/batches", `{"batch":"B","steps":["force"],"designation":"`+disc+`"}`)
	for deadline := time.Now().Add(time.Minute); len(unheard()) > 0; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			s.t.Fatalf("nothing is published on %q", unheard())
		}
		var state struct {
			State  string
			Passed int
			Prompt *struct{ ID int64 }
		}
		_, body := s.ask(http.MethodGet, "/api/v1/state", "")
		switch err := json.Unmarshal(body, &state); {
		case err != nil:
			s.t.Fatal(err)
		case state.Prompt != nil:
			s.ask(http.MethodPost, "/api/v1/answer", fmt.Sprintf(`{"prompt":%d}`, state.Prompt.ID))
		case state.State == "idle" && state.Passed == 0:
			s.ask(http.MethodPost, "/api/v1/run", `{"batch":"B"}`)
		case state.State == "idle":
			s.ask(http.MethodPost, "/api/v1/halt", "")
		}
	}
}
