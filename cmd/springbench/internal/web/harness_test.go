package web

import (
	"bytes"
	"cmp"
	"crypto/tls"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"net/url"
	"slices"
	"testing"
	"time"

	"go.uber.org/goleak"
	"golang.org/x/crypto/bcrypt"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/rig/simulated"
	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/cmd/springbench/internal/web/access"
	"github.com/springbench/springbench/cmd/springbench/internal/web/health"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/standards/spec"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	disc     = "I-1-2-50x20x1.8x1.4 GOST 3057-90"
	password = "open sesame"
	// patience is only ever used up by a test that fails.
	patience = 60 * time.Second
)

var (
	forceOnly    = []spec.Step{spec.StepForce}
	hostileNames = []string{`<script>alert(1)</script><img src=x onerror=alert(2)>`, "=1+1", "../x"}
)

func must[Value any](value Value, err error) Value {
	if err != nil {
		panic(err)
	}
	return value
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func eventually(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatalf("gave up waiting for %s", what)
		}
	}
}

type setup struct {
	speed    float64
	scenario string
	// users adds two operators, op1 and op2, and an engineer, eng.
	users bool
	hosts []string
	tls   *tls.Config
	// data is the folder of a database that exists already.
	data string
	// now replaces the clock by which entries are timed.
	now func() acceptance.Moment
}

// testBench is a simulated station on a loopback port.
type testBench struct {
	*Server
	tb  testing.TB
	url string
	web *http.Client
}

func startBench(tb testing.TB, s setup) *testBench {
	tb.Helper()
	db := must(store.Open(cmp.Or(s.data, tb.TempDir())))
	simulation := simulated.Options{Attended: true, Speed: s.speed}
	if s.scenario != "" {
		simulation.Scenario = must(config.ParseScenario("scenario", []byte(s.scenario)))
	}
	simulator := simulated.New(simulation)
	owner := must(station.New(station.Options{Store: db, Bench: "bench-1", Purpose: "test", Rig: simulator}))
	if s.now != nil {
		owner.Now = s.now
	}
	check(tb, must(owner.Connect()).Wait())
	if s.users {
		hash := string(must(bcrypt.GenerateFromPassword([]byte(password), bcrypt.MinCost)))
		for name, role := range map[string]access.Role{
			"op1": access.Operator, "op2": access.Operator, "eng": access.Engineer,
		} {
			check(tb, db.SaveUser("test", store.User{Name: name, Role: string(role), PasswordHash: hash}))
		}
	}
	options := Options{Station: owner, Store: db, LocalName: "local", Hosts: s.hosts, TLS: s.tls, Simulator: simulator}
	options.Link = func() (station.BrokerLink, bool) {
		return station.BrokerLink{Broker: "tcp://127.0.0.1:1883", Backlog: must(db.Backlog())}, true
	}
	options.Metrics, options.Health = health.Handlers(owner, db, options.Link)
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	b := &testBench{
		Server: must(New(options)),
		tb:     tb,
		url:    "http://" + listener.Addr().String(),
		web:    &http.Client{Transport: &http.Transport{}, Timeout: patience},
	}
	served := make(chan error, 1)
	go func() { served <- b.Serve(listener) }()
	tb.Cleanup(func() {
		b.web.CloseIdleConnections()
		check(tb, owner.Close())
		b.Close()
		check(tb, <-served)
		check(tb, db.Close())
	})
	return b
}

// client is a script, with a token or without.
type client struct {
	*testBench
	token string
}

func (b *testBench) anyone() client { return client{testBench: b} }

func (b *testBench) as(name string) client {
	return client{b, decode[newSession](b.anyone().post("session", credentials{name, password})).Token}
}

// response is an answer that has been read.
type response struct {
	tb     testing.TB
	status int
	header http.Header
	body   []byte
}

func (c client) do(method, path string, body []byte, change ...func(*http.Request)) response {
	c.tb.Helper()
	request := must(http.NewRequest(method, c.url+path, bytes.NewReader(body)))
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	for _, apply := range change {
		apply(request)
	}
	got, err := c.web.Do(request)
	check(c.tb, err)
	text := must(io.ReadAll(got.Body))
	check(c.tb, got.Body.Close())
	return response{c.tb, got.StatusCode, got.Header, text}
}

// get takes the query as names and values in turn.
func (c client) get(route string, query ...string) response {
	c.tb.Helper()
	values := url.Values{}
	for pair := range slices.Chunk(query, 2) {
		values.Set(pair[0], pair[1])
	}
	return c.do(http.MethodGet, apiRoot+route+"?"+values.Encode(), nil)
}

// post sends text as it is, and anything else as JSON.
func (c client) post(route string, body any) response {
	c.tb.Helper()
	if text, raw := body.(string); raw {
		return c.do(http.MethodPost, apiRoot+route, []byte(text))
	}
	return c.do(http.MethodPost, apiRoot+route, must(json.Marshal(body)))
}

func (r response) ok() response {
	r.tb.Helper()
	if r.status != http.StatusOK && r.status != http.StatusNoContent {
		r.tb.Fatalf("got %d %s", r.status, r.body)
	}
	return r
}

func (r response) refused(status int, code string) {
	r.tb.Helper()
	var got problem
	if err := json.Unmarshal(r.body, &got); err != nil || r.status != status || got.Code != code || got.Message == "" {
		r.tb.Errorf("got %d %.300s, want %d %s", r.status, r.body, status, code)
	}
}

func decode[Value any](r response) (value Value) {
	r.tb.Helper()
	check(r.tb, json.Unmarshal(r.ok().body, &value))
	return value
}

func (c client) await(activities ...station.Activity) (state view) {
	c.tb.Helper()
	eventually(c.tb, string(activities[0]), func() bool {
		state = decode[view](c.get("state"))
		return slices.Contains(activities, state.Activity)
	})
	return state
}

// load answers the next prompt, and reports false if the job has ended instead.
func (c client) load() bool {
	c.tb.Helper()
	prompt := c.await(station.Waiting, station.Idle).Prompt
	if prompt != nil {
		c.post("answer", answer{Prompt: prompt.ID}).ok()
		eventually(c.tb, "the prompt to close", func() bool {
			now := c.station.State().Prompt
			return now == nil || now.ID != prompt.ID
		})
	}
	return prompt != nil
}

func (c client) start(o order) {
	c.tb.Helper()
	c.post("batches", o).ok()
	c.post("run", batchName{o.Batch}).ok()
}

// finish loads springs for as long as the rig asks.
func (c client) finish(batch string) standing {
	c.tb.Helper()
	for c.load() {
		continue
	}
	return decode[standing](c.get("batch", "batch", batch))
}

// startHold leaves a spring under load in the rig for hours.
func (c client) startHold(batch string) {
	c.tb.Helper()
	c.start(order{Batch: batch, Designation: disc, Where: acceptance.OnRig, Count: new(1)})
	c.load()
	eventually(c.tb, "the hold", func() bool { return c.station.State().HeldS > 0 })
}

func (b *testBench) awaitLog(who, action string) {
	b.tb.Helper()
	eventually(b.tb, who+"'s "+action+" in the log", func() (found bool) {
		check(b.tb, b.store.EachAuditLine(func(line store.AuditLine) error {
			found = found || line.Who == who && line.Action == action
			return nil
		}))
		return found
	})
}
