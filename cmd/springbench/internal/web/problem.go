package web

import (
	"context"
	"errors"
	"log/slog"
	"net/http"

	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/cmd/springbench/internal/web/access"
	"github.com/springbench/springbench/standards/message"
)

// problem is the body of every refusal.
type problem struct {
	status int
	// Code is the kind of refusal, for programs. Message says it in English, and Coded for any language.
	Code    string          `json:"code"`
	Message string          `json:"message"`
	Coded   message.Message `json:"coded"`
}

func newProblem(status int, kind string, m message.Message) problem {
	return problem{status, kind, m.Text, m}
}

func (p problem) Error() string { return p.Message }

var (
	errNoRoute = newProblem(http.StatusNotFound, "not_found",
		message.New("web.no_route", "there is no such route, or it takes another method: see docs/api.md"))
	errEngineer = newProblem(http.StatusForbidden, "engineer",
		message.New("web.engineer_only", "only an engineer may do that: sign in as one"))
)

func refuse(code, english string, args ...any) error {
	return invalid(message.Errorf(code, english, args...))
}

// invalid marks an error as the caller's mistake. It passes nil on.
func invalid(err error) error {
	if err == nil {
		return nil
	}
	return newProblem(http.StatusBadRequest, "invalid", message.Of(err))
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
			return newProblem(known.status, known.code, message.Of(err))
		}
	}
	if errors.As(err, new(station.Incapable)) {
		return newProblem(http.StatusConflict, "incapable", message.Of(err))
	}
	if errors.As(err, new(batches.Refusal)) {
		return newProblem(http.StatusBadRequest, "invalid", message.Of(err))
	}
	slog.Error("a request failed", "error", err)
	return newProblem(http.StatusInternalServerError, "failed", message.Of(err))
}

func writeProblem(w http.ResponseWriter, err error) {
	p := problemOf(err)
	_ = writeJSON(w, p.status, p) // A message holds only text and finite numbers, so it always encodes.
}
