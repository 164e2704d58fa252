package access

import (
	"time"

	"github.com/springbench/springbench/standards/message"
)

// ErrControl refuses a move to all but the session in control.
var ErrControl = message.Errorf("access.controlled", "another browser or script controls the rig")

// controlIdle is how long a silent browser keeps control. It outlasts a reload, but not a closed window.
const controlIdle = time.Minute

// Control says who may move the rig.
type Control struct {
	Session string `json:"session"`
	Name    string `json:"name"`
}

func (g *Gate) controller() *session {
	if s := g.holder; s != nil && (g.find(s.ID) != s || s.streams == 0 && g.options.Now().Sub(s.seen) > controlIdle) {
		g.holder = nil
	}
	return g.holder
}

// Control is nil while the rig is free.
func (g *Gate) Control() *Control {
	g.mu.Lock()
	defer g.mu.Unlock()
	if s := g.controller(); s != nil {
		return &Control{Session: s.ID, Name: s.Name}
	}
	return nil
}

// Take gives a session control of a free rig or, with takeOver, of any rig. It reports whether control has changed.
func (g *Gate) Take(who Session, takeOver bool) (bool, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	s, holder := g.find(who.ID), g.controller()
	switch {
	case s == nil:
		return false, ErrSignIn
	case holder != nil && holder != s && !takeOver:
		return false, message.Errorf("access.take_control",
			"{cause} ({name}): take control first; an operator can do so only while the rig is idle",
			ErrControl, holder.Name)
	}
	g.holder = s
	return holder != s, nil
}

// Release frees the rig, and reports whether the session had it.
func (g *Gate) Release(who Session) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	holder := g.controller()
	if holder == nil || holder.ID != who.ID {
		return false
	}
	g.holder = nil
	return true
}
