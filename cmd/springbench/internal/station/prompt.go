package station

import (
	"context"
	"time"

	"github.com/springbench/springbench/cmd/springbench/internal/rig"
	"github.com/springbench/springbench/standards/message"
)

// PromptKind says what the operator is asked for.
type PromptKind string

// The prompts.
const (
	// PromptLoad asks for the spring named in Serial.
	PromptLoad PromptKind = "load"
	// PromptEmpty asks for an empty rig.
	PromptEmpty PromptKind = "empty"
	// PromptWeight asks for weights of Value newtons; the answer may give the true force instead.
	PromptWeight PromptKind = "weight"
	// PromptBlock asks for a rigid block, and PromptLink for a rigid link, of Value millimetres.
	PromptBlock PromptKind = "block"
	PromptLink  PromptKind = "link"
	// PromptGauge asks for the reference gauge.
	PromptGauge PromptKind = "gauge"
)

// Prompt is something that the operator must do before the rig goes on. Answer or the rig's start button ends it.
type Prompt struct {
	// ID keeps a late or doubled answer from starting the next move.
	ID          int64           `json:"id"`
	Kind        PromptKind      `json:"kind"`
	Serial      string          `json:"serial,omitempty"`
	Value       float64         `json:"value,omitempty"`
	Text        string          `json:"text"`
	TextMessage message.Message `json:"text_message"`
	// GuardOpen says that the last answer did not count, because the guard was open.
	GuardOpen bool `json:"guard_open,omitempty"`
}

type answer struct {
	id    int64
	value *float64
}

// operatorTimeout is how long a prompt waits. It is longer than any work break, and ends a run that has been forgotten.
const operatorTimeout = 12 * time.Hour

// ErrNoOperator ends a job whose prompt nobody answered.
var ErrNoOperator = message.Errorf("prompt.unanswered",
	"nobody answered the prompt: resume when an operator is at the rig")

// Answer says that what a prompt asks has been done. Only a weight takes a value.
func (s *Station) Answer(id int64, value *float64) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.status.Prompt == nil || s.status.Prompt.ID != id {
		return refuse("prompt.closed",
			"that prompt is no longer open")
	}
	if value != nil {
		if err := CheckWeight(*s.status.Prompt, *value); err != nil {
			return err
		}
	}
	select {
	case s.answers <- answer{id, value}:
	default:
	}
	return nil
}

// CheckWeight refuses a force that is far from the one asked for, which suggests a mistyped digit or the wrong unit.
func CheckWeight(prompt Prompt, forceN float64) error {
	if prompt.Kind != PromptWeight || !(forceN >= 0.7*prompt.Value && forceN <= 1.3*prompt.Value) {
		return refuse("prompt.wrong_weight",
			"{force:g} N is not within 30 % of the {asked:.6g} N asked for: give the force in newtons", forceN,
			prompt.Value)
	}
	return nil
}

// ask waits for the operator while the guards keep watch. An unattended simulation does not wait.
func (s *Station) ask(ctx context.Context, prompt Prompt) (*float64, error) {
	if !s.traits.Attended {
		return nil, ctx.Err()
	}
	s.noteHeat()
	if warning := s.State().HotMessage; warning != nil {
		prompt.TextMessage = message.New("prompt.hot", "Take care: {warning}. {prompt}", *warning, prompt.TextMessage)
	}
	prompt.Text = prompt.TextMessage.Text
	var before Activity
	s.update(func(b *status) { before = b.Activity })
	defer s.setPace(rig.Working)
	defer s.update(func(b *status) { b.Activity, b.Prompt = before, nil })
	// A press made before the prompt was shown does not answer it.
	s.rig.startPressed()
	s.post(&prompt)
	for deadline := time.Now().Add(operatorTimeout); time.Now().Before(deadline); {
		if err := s.idle(ctx); err != nil {
			return nil, err
		}
		var got answer
		select {
		case got = <-s.answers:
		default:
			if s.rig.startPressed() {
				got.id = prompt.ID
			}
		}
		switch {
		case got.id != prompt.ID:
		case s.rig.Bench.GuardOpen():
			// Closing the guard must never start a move by itself, so the operator is asked again.
			prompt.GuardOpen = true
			s.post(&prompt)
		default:
			return got.value, nil
		}
	}
	return nil, ErrNoOperator
}

// post gives the prompt a new id, which no earlier process has used either, and posts it.
func (s *Station) post(prompt *Prompt) {
	s.lastPromptID = max(s.lastPromptID+1, time.Now().UnixMilli())
	prompt.ID = s.lastPromptID
	s.update(func(b *status) { b.Activity, b.Prompt = Waiting, new(*prompt) })
	if s.options.OnPrompt != nil {
		s.options.OnPrompt(*prompt)
	}
}
