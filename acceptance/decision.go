package acceptance

import (
	"slices"

	"github.com/springbench/springbench/standards/message"
)

// RulesVersion rises whenever the batch rules or the judging of a step change.
// Release 24b0ddf, whose records state no version, had the first.
const RulesVersion = 2

// Versions say what a result was reached with.
type Versions struct {
	// Software is filled in by whoever stores the result.
	Software string `json:"software,omitempty"`
	Rules    int    `json:"rules,omitempty"`
	// Tables is the edition of the standards' tables from which the batch's plan was made.
	Tables string `json:"tables,omitempty"`
}

// Facts are what a batch made of an entry, or of its order. They are stored with it, so that a later release
// rebuilds the batch by reading them, and not by judging again.
type Facts struct {
	Versions Versions `json:"versions"`
	// Stage and Serials say which work the entry was for, and on which springs.
	Stage   string   `json:"stage,omitempty"`
	Serials []string `json:"serials,omitempty"`
	// Fixture is the number of the hold that was started or ended. HeldS is the time credited for it, and
	// HeldConfirmedBy the operator on whose word that rests, if no clock could prove it.
	Fixture         int     `json:"fixture,omitempty"`
	HeldS           float64 `json:"held_s,omitempty"`
	HeldConfirmedBy string  `json:"held_confirmed_by,omitempty"`
	// Results are the values of a manual step as they were judged.
	Results []Result `json:"results,omitempty"`
	// Decisions are what the batch rules ordered in consequence.
	Decisions []Decision `json:"decisions,omitempty"`
}

// DecisionKind says what a batch rule ordered.
type DecisionKind string

// The kinds of decision.
const (
	// decideDraw adds springs to a sample.
	decideDraw DecisionKind = "draw"
	// decideControlSample orders the first of its steps, a setting, for a random sample, and checks it by the others.
	decideControlSample DecisionKind = "control_sample"
	// decideSetAll orders a setting for all, under the usual rule for breaks.
	decideSetAll DecisionKind = "set_all"
	// decideWithoutBreak orders a step for all, in which one break fails the batch.
	decideWithoutBreak DecisionKind = "without_break"
	decideReject       DecisionKind = "reject"
)

// Decision is one thing that a batch rule ordered.
type Decision struct {
	Kind DecisionKind `json:"kind"`
	// Stage is the one whose rule it was.
	Stage  string  `json:"stage"`
	Ruling *Ruling `json:"ruling,omitempty"`
	// Steps are the work that was ordered, and SampleSize for how many springs if not for all.
	Steps      []Step `json:"steps,omitempty"`
	SampleSize int    `json:"sample_size,omitempty"`
	Draw       *Draw  `json:"draw,omitempty"`
}

// journal is where the decisions of the entry at hand come from and go to.
type journal struct {
	// facts collect what is made of a new entry. While a stored one is replayed, they hold what has yet to be used.
	facts *Facts
	// replaying says that the entry is a stored one, and firstRules that it was stored without facts, in format 1.
	// Such an entry is judged again, by the rules of its own time: those decided once, and never after a retest.
	replaying, firstRules bool
}

// reading reports whether decisions are read from stored facts, and not made.
func (j journal) reading() bool { return j.replaying && !j.firstRules }

// decision gives what a stage's rule orders now: the stored decision if there is one to read, or else a new one.
func (b *Batch) decision(at *stage, rejecting bool, decide func() *Decision) *Decision {
	facts := b.journal.facts
	if b.journal.reading() {
		index := slices.IndexFunc(facts.Decisions, func(d Decision) bool {
			return d.Stage == at.id && (d.Kind == decideReject) == rejecting
		})
		if index < 0 {
			return nil
		}
		stored := facts.Decisions[index]
		facts.Decisions = slices.Delete(facts.Decisions, index, index+1)
		return &stored
	}
	made := decide()
	// A rule is looked at again after each retest, and must not order the same thing twice.
	if made == nil || slices.Contains(at.ordered, made.Kind) {
		return nil
	}
	made.Stage = at.id
	facts.Decisions = append(facts.Decisions, *made)
	return made
}

// decide applies the rule of the decision point that every spring has now reached, and moves on to the next.
func (b *Batch) decide() {
	at := b.stages[b.decisionPoint]
	if d := b.decision(at, false, func() *Decision { return b.consult(at) }); d != nil {
		b.carryOut(at, *d)
	}
	b.decisionPoint = b.decisionPointFrom(b.decisionPoint + 1)
}

func (b *Batch) consult(at *stage) *Decision {
	if at.draw != nil {
		return b.drawSample(at.draw)
	}
	// With no spring left there is nothing to order. A retest brings the batch back to this point.
	if !slices.ContainsFunc(b.springs, (*spring).inBatch) {
		return nil
	}
	return at.rule(at.tally)
}

func (b *Batch) carryOut(at *stage, d Decision) {
	var why message.Message
	if d.Ruling != nil {
		b.rulings, why = append(b.rulings, *d.Ruling), d.Ruling.cited()
	}
	id := at.id + "/" + string(d.Kind)
	var added []*stage
	switch d.Kind {
	case decideReject:
		b.rejection = d.Ruling
		return
	case decideDraw:
		b.draws = append(b.draws, *d.Draw)
		at.draw.add(*d.Draw)
		for _, serial := range d.Draw.Serials {
			// Only in a batch of format 1 can a spring have got past a sample that is short.
			if s := b.bySerial[serial]; s != nil && s.next > b.decisionPoint+1 {
				b.sendBack(s, b.decisionPoint+1, message.New("spring.drawn", "drawn for a sample that was short"))
			}
		}
		return
	case decideControlSample:
		added = b.controlStages(id, d.Steps, d.SampleSize)
	case decideSetAll:
		added = stagesOf(id, d.Steps[0])
		workOf(added).rule = settingStep{}.batchRule(b, workOf(added))
	case decideWithoutBreak:
		added = withoutBreak(id, d.Steps[0])
	}
	at.ordered = append(at.ordered, d.Kind)
	b.insertStages(added, why)
}

// replayOf is the journal for what was stored with the given facts, which are nil in format 1.
func replayOf(stored *Facts) journal {
	if stored == nil {
		return journal{facts: &Facts{}, replaying: true, firstRules: true}
	}
	facts := *stored
	facts.Decisions = slices.Clone(facts.Decisions)
	return journal{facts: &facts, replaying: true}
}

// insertStages puts ordered work in after the decision point. If a retest has brought the order about late, springs
// have gone on beyond that place: they come back for the work, those that have passed too.
func (b *Batch) insertStages(added []*stage, why message.Message) {
	place := b.decisionPoint + 1
	if place < len(b.stages) && b.stages[place].after {
		// The measurement after the first hold is also the one before the next.
		place++
		if added[0].step.Kind == stepHeight {
			added = added[1:]
		}
	}
	for _, s := range b.springs {
		if s.inBatch() && s.next >= place {
			b.sendBack(s, place, why)
		} else if slices.Contains(b.stages[place:], s.retestFrom) {
			s.retestFrom = added[0]
		}
	}
	b.stages = slices.Insert(b.stages, place, added...)
}

// sendBack returns a spring to an earlier place. A pass is withdrawn, and a later hold that is running is void.
func (b *Batch) sendBack(s *spring, place int, why message.Message) {
	if s.verdict == Pass {
		b.reopen(s, place, why)
		// Whoever has seen the pass must hear that it no longer stands.
		b.issue(s, nil, Aborted, message.New("spring.pass_withdrawn", "its pass is withdrawn: {why}", why))
		return
	}
	if s.next < len(b.stages) {
		s.sentBackFrom = b.stages[s.next]
	}
	if s.clamped {
		for i, c := range b.clampings {
			b.clampings[i].Serials = slices.DeleteFunc(slices.Clone(c.Serials),
				func(serial string) bool { return serial == s.serial })
		}
		b.clampings = slices.DeleteFunc(b.clampings, func(c Clamping) bool { return len(c.Serials) == 0 })
	}
	s.next, s.entered, s.clamped = place, nil, false
}
