package web

import (
	"net/http"
	"strings"

	"github.com/springbench/springbench/cmd/springbench/internal/web/access"
	"github.com/springbench/springbench/cmd/springbench/internal/web/page"
)

const apiRoot = "/api/v1/"

// need is what a route asks of its caller, beyond being signed in.
type need uint8

const (
	signedIn need = 0
	engineer need = 1 << iota
	// control routes move the rig. Their caller takes control of it if nobody else has.
	control
	// public routes need no session.
	public
)

type route struct {
	method, name string
	need         need
	handle       func(*call) error
}

// api lists every route. Names of batches and plans go in the query or the body, since a path cannot hold "../x".
func (s *Server) api() []route {
	const get, post, remove = http.MethodGet, http.MethodPost, http.MethodDelete
	return []route{
		{post, "session", public, withBody(s.signIn)},
		{get, "session", signedIn, s.session},
		{remove, "session", signedIn, s.signOut},
		{post, "control", signedIn, s.takeControl},
		{remove, "control", signedIn, s.releaseControl},

		{get, "state", signedIn, s.state},
		{get, "events", signedIn, s.events},
		{post, "stop", signedIn, s.stop},
		{post, "halt", signedIn, s.halt},
		{post, "run", control, withBody(s.run)},
		{post, "answer", control, withBody(s.answer)},
		{post, "recover", control, s.recover},
		{post, "jog", control, withBody(s.jog)},
		{post, "doctor", engineer | control, s.doctor},
		{post, "calibrations", engineer | control, withBody(s.calibrate)},
		{get, "calibrations", signedIn, s.calibrations},

		{get, "catalog", signedIn, s.catalog},
		{get, "plans", signedIn, s.plans},
		{post, "plans", engineer, withBody(s.savePlan)},
		{remove, "plans", engineer, s.deletePlan},
		{post, "serials", signedIn, s.readSerials},
		{post, "preview", signedIn, withBody(s.preview)},
		{post, "batches", signedIn, withBody(s.openBatch)},

		{get, "batches", signedIn, s.batches},
		{get, "batch", signedIn, s.batch},
		{post, "entries", signedIn, withBody(s.enter)},
		{post, "measurements", signedIn, s.readMeasurements},
		{post, "curves", signedIn, s.importCurves},
		{get, "springs", signedIn, s.springs},
		{get, "drift", signedIn, s.batchDrift},
		{get, "chart", signedIn, s.chart},
		{get, "report", signedIn, s.report},

		{post, "sim/fault", engineer, withBody(s.strike)},
		{post, "sim/work", signedIn, withBody(s.playOperator)},
	}
}

const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

func (s *Server) routes() http.Handler {
	mux := http.NewServeMux()
	for _, r := range s.api() {
		mux.Handle(r.method+" "+apiRoot+r.name, s.guard(r))
	}
	mux.Handle("GET /page/language", s.guard(route{need: public, handle: pageLanguage}))
	mux.Handle("GET /page/words", s.guard(route{need: public, handle: terms}))
	mux.Handle("POST /page/words", s.guard(route{need: signedIn, handle: withBody(translate)}))
	mux.Handle("GET /metrics", s.options.Metrics)
	mux.Handle("GET /healthz", s.options.Health)
	mux.Handle("GET /{$}", page.Handler())
	mux.Handle("GET /page/", http.StripPrefix("/page", page.Handler()))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", contentPolicy)
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "same-origin")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("Cache-Control", "no-store")
		err := access.CheckSite(r, s.options.Hosts)
		if _, pattern := mux.Handler(r); err == nil && pattern == "" && strings.HasPrefix(r.URL.Path, "/api/") {
			err = errNoRoute
		}
		if err != nil {
			writeProblem(w, err)
			return
		}
		mux.ServeHTTP(w, r)
	})
}

func (s *Server) guard(r route) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		if err := s.admit(r, &call{w: w, r: request}); err != nil {
			writeProblem(w, err)
		}
	})
}

func (s *Server) admit(r route, c *call) (err error) {
	if r.need&public == 0 {
		if c.who, err = s.gate.Identify(c.token()); err != nil {
			return err
		}
	}
	if r.need&engineer != 0 && c.who.Role != access.Engineer {
		return errEngineer
	}
	if r.need&control != 0 {
		if err := s.take(c.who, false); err != nil {
			return err
		}
	}
	return r.handle(c)
}
