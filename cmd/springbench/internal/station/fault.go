package station

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"math"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/cmd/springbench/internal/rig"
	"github.com/springbench/springbench/standards/message"
)

// Latched is the refusal of a job while a fault is latched. The latch outlasts the process: only Recover ends it.
type Latched struct{ error }

func (l Latched) Unwrap() error { return l.error }

// CheckFault refuses as a job would, if a fault is latched.
func (s *Station) CheckFault() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.refuseLatched()
}

func (s *Station) refuseLatched() error {
	fault := s.status.Fault
	if fault == nil {
		return nil
	}
	cause := cmp.Or(fault.Coded, new(message.Plain(fault.Message)))
	return Latched{refuse("station.latched", "the rig has a fault ({cause}): remove its cause, then clear it", *cause)}
}

// withFault adds to a job's result any fault that occurred while the job was only waiting, for example for its last
// write to the disk.
func (s *Station) withFault(err error) error {
	if _, told := errors.AsType[*bench.Fault](err); told || s.rig == nil || s.rig.Bench.Fault() == nil {
		return err
	}
	return errors.Join(s.rig.Bench.Fault(), err)
}

// report shows a fault, stores it as an event, and latches it. It does so only once for each fault.
func (s *Station) report(who, batch string, err error) {
	fault, ok := errors.AsType[*bench.Fault](err)
	if !ok {
		return
	}
	var coded *message.Message
	if sentence := message.Of(fault); sentence.Code != "" {
		coded = &sentence
	}
	var known bool
	var serial string
	s.update(func(b *status) {
		known, serial = b.Fault != nil && b.Fault.source == fault, b.Serial
		b.Fault = &Fault{Code: fault.Code, Message: fault.Message, Coded: coded, source: fault}
		// A job keeps its activity until it has ended, so that whoever sees Faulted can recover at once.
		if s.cancel == nil {
			b.Activity = Faulted
		}
	})
	if known {
		return
	}
	event := &acceptance.EventRecord{
		Header: acceptance.Header{
			Type:      acceptance.TypeEvent,
			Schema:    acceptance.Schema,
			Simulated: s.traits.Simulated,
			Batch:     batch,
		},
		Code:    fault.Code,
		Message: fault.Message,
		Coded:   coded,
		Serial:  serial,
	}
	// A device that could not be opened has moved nothing, so this fault is not latched. The next process will find out
	// for itself whether the device opens.
	if err := s.AddFault(who, event, fault.Code != rig.CodeDevice); err != nil {
		slog.Error("a fault could not be stored", "fault", fault.Message, "error", err)
	}
}

// Recover is the operator's clearing of a fault. It opens the rig afresh and takes off any load.
func (s *Station) Recover(who string) (*Job, error) {
	return s.startIf(evenIfLatched, who, Recovering, "", func(ctx context.Context) error {
		if err := s.adopt(s.options.Rig.Reconnect()); err != nil {
			return err
		}
		if err := s.whileSampling(func() error { return s.store.ClearFault(who, s.traits.Simulated) }); err != nil {
			// A full disk must not keep a spring under load.
			slog.Error("the release could not be stored", "error", err)
		}
		s.update(func(b *status) { b.Fault = nil })
		s.useWhatIsCalibrated()
		return s.rig.Bench.Release(ctx)
	})
}

// noteHeat keeps the warning of a hot rig up to date. A rig that is not open keeps the last one.
func (s *Station) noteHeat() {
	if s.rig == nil {
		return
	}
	celsius, hot := s.rig.Bench.HotC()
	if celsius = math.Round(celsius); !hot {
		celsius = 0
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if b := &s.status; b.HotC != celsius {
		if b.HotC, b.HotMessage, b.Version = celsius, nil, b.Version+1; hot {
			b.HotMessage = new(acceptance.HotWarning(celsius))
		}
	}
}
