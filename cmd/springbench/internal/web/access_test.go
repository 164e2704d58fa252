package web

import (
	"crypto/tls"
	"database/sql"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/cmd/springbench/internal/web/access"
)

func header(name, value string) func(*http.Request) {
	return func(r *http.Request) { r.Header.Set(name, value) }
}

func host(name string) func(*http.Request) { return func(r *http.Request) { r.Host = name } }

func TestOtherSitesAreRefused(t *testing.T) {
	t.Parallel()
	c := startBench(t, setup{hosts: []string{"Bench.example"}}).anyone()
	for _, foreign := range []func(*http.Request){
		host("other.example"), host("localhost.other.example:8080"), host("192.0.2.1"),
		header("Origin", "http://other.example"), header("Origin", "http://127.0.0.1:1"), header("Origin", "null"),
		header("Sec-Fetch-Site", "cross-site"), header("Sec-Fetch-Site", "same-site"),
	} {
		c.do(http.MethodPost, apiRoot+"jog", []byte(`{"distance_mm":1}`), foreign).
			refused(http.StatusForbidden, "foreign")
		for _, path := range []string{apiRoot + "state", "/", "/metrics", "/healthz"} {
			c.do(http.MethodGet, path, nil, foreign).refused(http.StatusForbidden, "foreign")
		}
	}
	for _, own := range []func(*http.Request){
		host("localhost:8080"), host("[::1]:8080"), host("bench.example:443"), header("Origin", c.url),
	} {
		c.do(http.MethodPost, apiRoot+"stop", nil, own).ok()
	}
	page := c.do(http.MethodGet, "/", nil,
		header("Sec-Fetch-Site", "cross-site"), header("Sec-Fetch-Mode", "navigate")).ok()
	if policy := page.header.Get("Content-Security-Policy"); !strings.Contains(policy, "frame-ancestors 'none'") ||
		strings.Contains(policy, "unsafe") {
		t.Errorf("the policy is %q", policy)
	}
}

func TestRoles(t *testing.T) {
	t.Parallel()
	b := startBench(t, setup{users: true})
	operator := b.as("op1")
	forEngineers := []string{"POST doctor", "POST calibrations", "POST plans", "DELETE plans", "POST sim/fault"}
	for _, r := range b.api() {
		name := r.method + " " + r.name
		if name != "POST session" {
			client{b, "no such token"}.do(r.method, apiRoot+r.name, nil).refused(http.StatusUnauthorized, "sign_in")
			b.anyone().do(r.method, apiRoot+r.name, nil).refused(http.StatusUnauthorized, "sign_in")
		}
		if slices.Contains(forEngineers, name) {
			operator.do(r.method, apiRoot+r.name, nil).refused(http.StatusForbidden, "engineer")
		}
	}
	operator.post("entries", `{"batch":"B","entries":[{"retest":{"serial":"1","reason":"doubt"}}]}`).
		refused(http.StatusForbidden, "engineer")
	for _, path := range []string{"/", "/page/main.js", "/metrics", "/healthz"} {
		b.anyone().do(http.MethodGet, path, nil).ok()
	}
	b.awaitLog("op1", "sign in")
	operator.do(http.MethodDelete, apiRoot+"session", nil).ok()
	operator.get("state").refused(http.StatusUnauthorized, "sign_in")
}

func TestUsersTakeEffectWhileServing(t *testing.T) {
	t.Parallel()
	b := startBench(t, setup{})
	before := b.as("")
	if who := decode[access.Session](before.get("session")); who.Role != access.Engineer || who.Name != "local" ||
		!who.Open {
		t.Fatalf("without users the session is %+v", who)
	}
	check(t, b.store.SaveUser("test", must(access.NewUser("op1", access.Operator, password))))
	eventually(t, "the open session to end",
		func() bool { return before.get("state").status == http.StatusUnauthorized })
	b.as("op1").get("state").ok()
}

func TestGuessingIsThrottledAndLogged(t *testing.T) {
	t.Parallel()
	b := startBench(t, setup{users: true})
	signedIn, wrong := b.as("op1"), 0
	guess := credentials{"eng", "a guess"}
	for ; wrong < 20 && b.anyone().post("session", guess).status == http.StatusUnauthorized; wrong++ {
		continue
	}
	if wrong < 5 || wrong > 7 {
		t.Errorf("%d guesses were looked at", wrong)
	}
	b.anyone().post("session", credentials{"eng", password}).refused(http.StatusTooManyRequests, "throttled")
	b.awaitLog("", "failed sign-in")
	signedIn.post("stop", "").ok()
}

func TestOneControlsAndAnyoneStops(t *testing.T) {
	t.Parallel()
	b := startBench(t, setup{users: true, speed: 50})
	first, second, engineer := b.as("op1"), b.as("op2"), b.as("eng")
	first.start(order{Batch: "B", Designation: disc, Steps: forceOnly})
	state := second.await(station.Waiting)
	if state.Control == nil || state.Control.Name != "op1" {
		t.Fatalf("control is %+v", state.Control)
	}
	second.post("answer", answer{Prompt: state.Prompt.ID}).refused(http.StatusConflict, "control")
	for _, route := range []string{"control", "run", "jog", "recover"} {
		second.post(route, "").refused(http.StatusConflict, "control")
	}
	engineer.post("control", "").ok()
	first.post("answer", answer{Prompt: state.Prompt.ID}).refused(http.StatusConflict, "control")
	second.post("stop", "").ok()
	second.await(station.Idle)
	second.post("control", "").ok()
	first.post("halt", "").ok()
	if fault := first.await(station.Faulted).Fault; fault.Code != "halted" {
		t.Errorf("the fault is %+v", fault)
	}
	for _, line := range [][2]string{
		{"op1", "take control"}, {"eng", "take control"}, {"op2", "stop"}, {"op1", "halt"},
	} {
		b.awaitLog(line[0], line[1])
	}
}

func TestStopDoesNotWaitForTheDisk(t *testing.T) {
	t.Parallel()
	b := startBench(t, setup{users: true, speed: 50})
	c := b.as("op1")
	c.startHold("B")
	other := must(
		sql.Open("sqlite",
			"file:"+filepath.Join(b.store.Dir(), store.FileName)+"?_txlock=immediate&_pragma=busy_timeout(20000)"),
	)
	locked := must(other.Begin())
	b.turn <- struct{}{}
	c.post("stop", "").ok()
	eventually(t, "the load to come off", func() bool {
		now, live := b.station.Telemetry()
		return live && now.ForceN < 20
	})
	<-b.turn
	check(t, locked.Rollback())
	check(t, other.Close())
	b.awaitLog("op1", "stop")
}

func TestTLS(t *testing.T) {
	t.Parallel()
	// Only its certificate is wanted, and a client that trusts it.
	donor := httptest.NewTLSServer(nil)
	donor.Close()
	b := startBench(t, setup{users: true, tls: &tls.Config{Certificates: donor.TLS.Certificates}})
	if plain := b.anyone().get("state"); plain.status != http.StatusBadRequest {
		t.Errorf("plain HTTP got %d", plain.status)
	}
	b.url, b.web = strings.Replace(b.url, "http:", "https:", 1), donor.Client()
	cookie := must(
		http.ParseSetCookie(b.anyone().post("session", credentials{"op1", password}).ok().header.Get("Set-Cookie")))
	if !cookie.Secure || !cookie.HttpOnly || cookie.SameSite != http.SameSiteStrictMode {
		t.Errorf("the cookie is %v", cookie)
	}
	b.anyone().do(http.MethodGet, apiRoot+"state", nil, func(r *http.Request) { r.AddCookie(cookie) }).ok()
}
