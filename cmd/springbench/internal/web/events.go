package web

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/cmd/springbench/internal/web/access"
)

const (
	frameInterval = 100 * time.Millisecond
	// stallTimeout drops a client that has stopped reading.
	stallTimeout = 5 * time.Second
)

// view is the station as the page shows it.
type view struct {
	station.State
	Telemetry *station.Telemetry  `json:"telemetry,omitempty"`
	Control   *access.Control     `json:"control,omitempty"`
	Broker    *station.BrokerLink `json:"broker,omitempty"`
}

func (s *Server) view() view {
	v := view{State: s.station.State(), Control: s.gate.Control(), Broker: s.link.Load()}
	if telemetry, live := s.station.Telemetry(); live {
		v.Telemetry = &telemetry
	}
	return v
}

func (s *Server) state(c *call) error { return reply(c, s.view(), nil) }

// frame holds the latest events, encoded once for all streams. There is no queue, so a slow stream skips frames.
type frame struct{ state, trace []byte }

func (s *Server) refreshFrame() {
	s.frame.Store(&frame{state: event("state", s.view()), trace: event("trace", listed(s.station.Trace()))})
}

// event encodes one server-sent event. It gives nothing if a reading is not a number, and the page then shows that
// it has lost the station.
func event[Data any](name string, data Data) []byte {
	text, err := json.Marshal(data)
	if err != nil {
		return nil
	}
	return fmt.Appendf(nil, "event: %s\ndata: %s\n\n", name, text)
}

func (s *Server) events(c *call) error {
	done, err := s.gate.Watch(c.who)
	if err != nil {
		return err
	}
	defer done()
	stream := http.NewResponseController(c.w)
	// The server's deadline for reading a request would end the stream.
	if err := stream.SetReadDeadline(time.Time{}); err != nil {
		return err
	}
	c.w.Header().Set("Content-Type", "text/event-stream")
	c.w.Header().Set("X-Accel-Buffering", "no")
	ticker := time.NewTicker(frameInterval)
	defer ticker.Stop()
	for sent, token := new(frame), c.token(); s.stillIs(c.who, token); {
		latest := s.frame.Load()
		if latest != sent && !send(stream, c.w, sent, latest) {
			break
		}
		sent = latest
		select {
		case <-ticker.C:
		case <-c.r.Context().Done():
			return nil
		case <-s.closing:
			return nil
		}
	}
	return nil
}

func (s *Server) stillIs(who access.Session, token string) bool {
	now, err := s.gate.Identify(token)
	return err == nil && now == who
}

// send reports whether the client still reads.
func send(stream *http.ResponseController, w http.ResponseWriter, sent, latest *frame) bool {
	err := stream.SetWriteDeadline(time.Now().Add(stallTimeout))
	if err == nil && !bytes.Equal(latest.trace, sent.trace) {
		_, err = w.Write(latest.trace)
	}
	if err == nil {
		_, err = w.Write(latest.state)
	}
	return err == nil && stream.Flush() == nil
}
