package mqtt_test

import (
	"encoding/json"
	"flag"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/springbench/springbench/cmd/springbench/internal/mqtt"
)

var nodeREDDir = flag.String("node-red", "", "the `folder` in which npm has installed Node-RED")

// benchSummary is a bench in the flow's /benches.json.
type benchSummary struct {
	Name, Status, State string
	Tested, Passed      int
	YieldPct            float64 `json:"yield_pct"`
	MissingSeq          string  `json:"missing_seq"`
	Last                []struct{ Serial, Verdict string }
}

type nodeRED struct {
	t       *testing.T
	address string
}

// startNodeRED runs the shipped flow, in which only the broker's port is changed, and its login is entered.
func startNodeRED(t *testing.T, broker *mosquitto) nodeRED {
	dir, address := t.TempDir(), freeAddress(t)
	writeFile(t, dir, "flows.json", shipped(t, "node-red/flows.json", `"1883"`, `"`+portOf(broker.plain)+`"`))
	writeFile(t, dir, "flows_cred.json",
		`{"springbench-broker": {"user": "dashboard", "password": "`+passwordOf("dashboard")+`"}}`)
	settings := writeFile(t, dir, "settings.js", `module.exports = {uiHost: "127.0.0.1", flowFile: "flows.json",
		credentialSecret: false,
		httpAdminRoot: false, telemetry: {enabled: false}, externalModules: {palette: {allowInstall: false}}}`)
	cmd := exec.Command("node", filepath.Join(*nodeREDDir, "node_modules/node-red/red.js"), "--userDir", dir,
		"--settings", settings, "--port", portOf(address))
	var log strings.Builder
	cmd.Stdout, cmd.Stderr = &log, &log
	check(t, cmd.Start())
	t.Cleanup(func() {
		check(t, cmd.Process.Signal(os.Kill))
		_ = cmd.Wait() // It has been killed.
		if t.Failed() || strings.Contains(log.String(), "[error]") {
			t.Errorf("Node-RED's log:\n%s", &log)
		}
	})
	return nodeRED{t, address}
}

// get is empty until the flow runs.
func (n nodeRED) get(path string) string {
	client := http.Client{Timeout: patience, Transport: &http.Transport{DisableKeepAlives: true}}
	response, err := client.Get("http://" + n.address + path)
	if err != nil {
		return ""
	}
	defer response.Body.Close() //nolint:errcheck // It was only read.
	body, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != http.StatusOK {
		return ""
	}
	return string(body)
}

func (n nodeRED) await(name, what string, holds func(benchSummary) bool) (found benchSummary) {
	n.t.Helper()
	eventually(n.t, what, func() bool {
		var benches []benchSummary
		_ = json.Unmarshal([]byte(n.get("/benches.json")), &benches) // There is no answer until the flow runs.
		for _, bench := range benches {
			if bench.Name == name {
				found = bench
				return holds(bench)
			}
		}
		return false
	})
	return found
}

func TestNodeREDRunsTheShippedFlow(t *testing.T) {
	if *nodeREDDir == "" {
		t.Skip("`make test-deploy` installs Node-RED and runs this")
	}
	t.Parallel()
	const batch = `<script>alert("batch")</script>`
	broker, dir := startMosquitto(t), t.TempDir()
	broker.dashboard("schemas")
	second := connect(t, login{brokers: []string{"tcp://" + broker.plain}, id: "second", user: "bench-2"}.options())
	check(t, await(second.Publish(mqtt.Topic("bench-2", "status"), 1, true, "online")))
	flow := startNodeRED(t, broker)
	flow.await("bench-2", "the subscription", func(b benchSummary) bool { return b.Status == "online" })

	scenario := writeFile(t, dir, "scenario.toml", `spring = [{serial = "A1", strength_pct = 100},
		{serial = "A2", strength_pct = 100},
		{serial = "A3", strength_pct = 100}, {serial = "<b>A4", strength_pct = 125}]`)
	springbench(t, 1, dir,
		append(broker.flags(), "run", disc, "--sim", "--steps", "force", "--scenario", scenario, "--batch", batch)...)
	got := flow.await("bench-1", "the run's end", func(b benchSummary) bool { return b.Status == "offline" })
	if got.State != "idle" || got.Tested != 4 || got.YieldPct != 75 || len(got.Last) != 4 ||
		got.Last[0].Verdict != "fail" || got.MissingSeq != "" {
		t.Errorf("after the run: %+v", got)
	}
	page := flow.get("/benches")
	for _, want := range []string{
		"bench-1", "bench-2", "<b>idle</b>", "75 %", "3 of 4", "&lt;script&gt;", "&lt;b&gt;A4", "fail (simulated)",
	} {
		if !strings.Contains(page, want) || strings.Contains(page, "<script") {
			t.Errorf("the page lacks %q, or holds a script:\n%s", want, page)
		}
	}

	// A replay counts for nothing. A batch that went to another broker shows as a gap, until it is replayed here.
	springbench(t, 0, dir, append(broker.flags(), "publish", "--again", batch)...)
	springbench(t, 0, dir, goodBatch(t, "elsewhere", 1, startMosquitto(t).flags()...)...)
	springbench(t, 0, dir, goodBatch(t, "next", 1, broker.flags()...)...)
	if got = flow.await("bench-1", "the gap",
		func(b benchSummary) bool { return b.MissingSeq != "" }); got.MissingSeq != "6-7" || got.Tested != 5 {
		t.Errorf("after a replay and a gap: %+v", got)
	}
	springbench(t, 0, dir, append(broker.flags(), "publish", "--again", "elsewhere")...)
	if got = flow.await("bench-1", "the gap to close",
		func(b benchSummary) bool { return b.MissingSeq == "" }); got.Tested != 6 || got.Passed != 5 {
		t.Errorf("after the gap's replay: %+v", got)
	}
}
