package web

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"strconv"
	"time"

	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/cmd/springbench/internal/web/access"
)

const (
	// maxBodyBytes holds the serial numbers of the largest batch, and maxPublicBytes all that is read from a stranger.
	maxBodyBytes   = 8 << 20
	maxPublicBytes = 4 << 10
	turnTimeout    = time.Minute
	maxPageSize    = 200
)

// call is one request.
type call struct {
	w   http.ResponseWriter
	r   *http.Request
	who access.Session
}

func (c *call) query(name string) string { return c.r.URL.Query().Get(name) }

// paging reads the two parameters of a listing.
func (c *call) paging() (before int64, limit int, err error) {
	limit = 50
	if text := c.query("before"); text != "" {
		before, err = strconv.ParseInt(text, 10, 64)
	}
	if text := c.query("limit"); text != "" && err == nil {
		limit, err = strconv.Atoi(text)
	}
	if err != nil || before < 0 || limit < 1 || limit > maxPageSize {
		return 0, 0, refuse("before takes a whole number, and limit one from 1 to %d", maxPageSize)
	}
	return before, limit, nil
}

// inTurn works on one file at a time, which bounds memory and leaves the other cores to the rig.
func (s *Server) inTurn(c *call, work func() error) error {
	ctx, cancel := context.WithTimeout(c.r.Context(), turnTimeout)
	defer cancel()
	select {
	case s.turn <- struct{}{}:
		defer func() { <-s.turn }()
		return work()
	case <-ctx.Done():
		return problem{http.StatusServiceUnavailable, "overloaded", "the station is working on other files: try again in a minute"}
	}
}

func (c *call) body() ([]byte, error) {
	limit := int64(maxBodyBytes)
	if c.who.Role == "" {
		limit = maxPublicBytes
	}
	data, err := io.ReadAll(http.MaxBytesReader(c.w, c.r.Body, limit))
	if _, large := errors.AsType[*http.MaxBytesError](err); large {
		return nil, problem{http.StatusRequestEntityTooLarge, "too_large", fmt.Sprintf("the request is larger than %d KiB: send less", limit>>10)}
	}
	return data, invalid(err)
}

// withBody decodes a request strictly, so that a misspelt key is not taken for one left out.
func withBody[Body any](handle func(*call, Body) error) func(*call) error {
	return func(c *call) error {
		data, err := c.body()
		if err != nil {
			return err
		}
		var body Body
		decoder := json.NewDecoder(bytes.NewReader(data))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(&body); err != nil && !errors.Is(err, io.EOF) {
			return refuse("the body is not the JSON that this route takes (%v): see docs/api.md", err)
		}
		if decoder.More() {
			return refuse("the body holds more than one JSON value: send one")
		}
		return handle(c, body)
	}
}

// reply sends a value, unless there is an error.
func reply[Value any](c *call, value Value, err error) error {
	if err == nil {
		err = writeJSON(c.w, http.StatusOK, value)
	}
	return err
}

// done answers a request that has nothing to tell.
func (c *call) done(err error) error {
	if err == nil {
		c.w.WriteHeader(http.StatusNoContent)
	}
	return err
}

func writeJSON[Value any](w http.ResponseWriter, status int, value Value) error {
	text, err := json.Marshal(value)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_, _ = w.Write(append(text, '\n')) // A client that has left needs no answer.
	return nil
}

// listed keeps an empty list from being null.
func listed[Item any](items []Item) []Item {
	if items == nil {
		return []Item{}
	}
	return items
}

// problem is the body of every refusal.
type problem struct {
	status  int
	Code    string `json:"code"`
	Message string `json:"message"`
}

func (p problem) Error() string { return p.Message }

var (
	errNoRoute  = problem{http.StatusNotFound, "not_found", "there is no such route, or it takes another method: see docs/api.md"}
	errEngineer = problem{http.StatusForbidden, "engineer", "only an engineer may do that: sign in as one"}
)

func refuse(format string, args ...any) error {
	return problem{http.StatusBadRequest, "invalid", fmt.Sprintf(format, args...)}
}

// invalid blames an error, if there is one, on the request.
func invalid(err error) error {
	if err == nil {
		return nil
	}
	return refuse("%v", err)
}

var knownErrors = []struct {
	err    error
	status int
	code   string
}{
	{access.ErrSignIn, http.StatusUnauthorized, "sign_in"},
	{access.ErrPassword, http.StatusUnauthorized, "password"},
	{access.ErrThrottled, http.StatusTooManyRequests, "throttled"},
	{access.ErrStreams, http.StatusServiceUnavailable, "overloaded"},
	{access.ErrForeign, http.StatusForbidden, "foreign"},
	{access.ErrControl, http.StatusConflict, "control"},
	{station.ErrBusy, http.StatusConflict, "busy"},
	{context.Canceled, http.StatusConflict, "stopped"},
	{store.ErrExists, http.StatusConflict, "exists"},
	{store.ErrNotFound, http.StatusNotFound, "not_found"},
}

func problemOf(err error) problem {
	if p, ok := errors.AsType[problem](err); ok {
		return p
	}
	for _, known := range knownErrors {
		if errors.Is(err, known.err) {
			return problem{known.status, known.code, err.Error()}
		}
	}
	if errors.As(err, new(station.Incapable)) {
		return problem{http.StatusConflict, "incapable", err.Error()}
	}
	if errors.As(err, new(batches.Refusal)) {
		return problem{http.StatusBadRequest, "invalid", err.Error()}
	}
	slog.Error("a request failed", "error", err)
	return problem{http.StatusInternalServerError, "failed", err.Error()}
}

func writeProblem(w http.ResponseWriter, err error) {
	p := problemOf(err)
	_ = writeJSON(w, p.status, p) // Two strings always encode.
}
