package acceptance

import (
	"slices"

	"github.com/springbench/springbench/standards/message"
)

// RulesVersion rises whenever the batch rules or the judging of a step change.
// Release 24b0ddf, whose records state no version, had the first.
const RulesVersion = 2

// Versions identify the software, the rules and the tables that produced a result.
type Versions struct {
	// Software is filled in by whoever stores the result.
	Software string `json:"software,omitempty"`
	Rules    int    `json:"rules,omitempty"`
	// Tables is the edition of the standards' tables from which the batch's plan was made.
	Tables string `json:"tables,omitempty"`
}

// Facts record what a batch concluded when it took an entry or was opened: which springs were meant, how values were
// judged, and what the rules ordered. They are stored with the entry or the order, so that a later release can rebuild
// the batch by reading them instead of judging again.
type Facts struct {
	Versions Versions `json:"versions"`
	// Stage and Serials say which work the entry was for, and on which springs.
	Stage   string   `json:"stage,omitempty"`
	Serials []string `json:"serials,omitempty"`
	// Fixture is the number of the hold that was started or ended, and HeldS is the time credited for it. If no clock
	// could prove that time, HeldConfirmedBy names the operator who confirmed it.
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
	// decideControlSample orders a control sample. The first of the decision's steps sets a random sample of the
	// springs, and the other steps check them.
	decideControlSample DecisionKind = "control_sample"
	// decideSetAll orders setting for every spring. The usual rule for springs that break in setting then applies.
	decideSetAll DecisionKind = "set_all"
	// decideWithoutBreak orders a step for every spring. If one spring breaks in it, the batch is rejected.
	decideWithoutBreak DecisionKind = "without_break"
	decideReject       DecisionKind = "reject"
)

// Decision is one thing that a batch rule ordered.
type Decision struct {
	Kind DecisionKind `json:"kind"`
	// Stage is the id of the stage whose rule made the decision.
	Stage  string  `json:"stage"`
	Ruling *Ruling `json:"ruling,omitempty"`
	// Steps are the work that was ordered. SampleSize is the number of springs that get it, or zero if all do.
	Steps      []Step `json:"steps,omitempty"`
	SampleSize int    `json:"sample_size,omitempty"`
	Draw       *Draw  `json:"draw,omitempty"`
}

// journal holds the facts of the entry that is being applied. For a new entry the batch writes its decisions there, and
// for a stored entry it reads them from there.
type journal struct {
	// facts collect the conclusions about a new entry. While a stored entry is replayed, they hold the conclusions that
	// have not been used yet.
	facts *Facts
	// replaying says that the entry is a stored one. firstRules says that it was stored in format 1, which has no
	// facts. Such an entry is judged again by the rules of the first release, which applied each batch rule only once,
	// and never after a retest.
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

// decide applies the batch rule at which every spring is now waiting, and moves the decision point on to the next rule.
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
			// Only in a batch of format 1 can a spring have got past a sample that has too few members.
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

// replayOf gives the journal for replaying an entry or an order from its stored facts. In format 1 the facts are nil.
func replayOf(stored *Facts) journal {
	if stored == nil {
		return journal{facts: &Facts{}, replaying: true, firstRules: true}
	}
	facts := *stored
	facts.Decisions = slices.Clone(facts.Decisions)
	return journal{facts: &facts, replaying: true}
}

// insertStages adds the work that a rule has ordered directly after the decision point. A retest can trigger a rule
// late, when other springs have already gone further. Those springs are called back for the work, even if they have
// passed.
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

// sendBack returns a spring to an earlier stage. If it has passed, the pass is withdrawn. If it is in a fixture for a
// later hold, that hold no longer counts.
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
