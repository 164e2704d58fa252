package web

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strconv"
	"time"

	"github.com/springbench/springbench/cmd/springbench/internal/web/access"
	"github.com/springbench/springbench/standards/message"
)

const (
	// maxBodyBytes is enough for the serial numbers of the largest batch.
	maxBodyBytes = 8 << 20
	// maxPublicBytes is the most that is read from a caller who has not signed in.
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
		return 0, 0, refuse("web.bad_paging", "before takes a whole number, and limit one from 1 to {most}",
			maxPageSize)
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
		return newProblem(http.StatusServiceUnavailable, "overloaded",
			message.New("web.busy_with_files", "the station is working on other files: try again in a minute"))
	}
}

func (c *call) body() ([]byte, error) {
	limit := int64(maxBodyBytes)
	if c.who.Role == "" {
		limit = maxPublicBytes
	}
	data, err := io.ReadAll(http.MaxBytesReader(c.w, c.r.Body, limit))
	if _, large := errors.AsType[*http.MaxBytesError](err); large {
		return nil, newProblem(http.StatusRequestEntityTooLarge, "too_large",
			message.New("web.too_large", "the request is larger than {kib} KiB: send less", limit>>10))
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
			return refuse("web.bad_json", "the body is not the JSON that this route takes ({cause}): see docs/api.md",
				err)
		}
		if decoder.More() {
			return refuse("web.several_values", "the body holds more than one JSON value: send one")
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

// done answers a request that has succeeded and has nothing to return.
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

// listed makes an empty list encode as [], and not as null.
func listed[Item any](items []Item) []Item {
	if items == nil {
		return []Item{}
	}
	return items
}
