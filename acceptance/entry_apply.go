package acceptance

import (
	"cmp"
	"slices"

	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// Apply takes an entry, and returns the spring records that it brings about.
// An entry that does not fit the batch's state is refused and changes nothing.
func (b *Batch) Apply(e Entry) ([]*SpringRecord, error) {
	_, issued, err := b.Take(e)
	return issued, err
}

// Take is like Apply, but also returns the entry with its Facts filled in. Store that entry, so that Replay can read
// them.
func (b *Batch) Take(e Entry) (Entry, []*SpringRecord, error) {
	e.Facts = &Facts{Versions: b.versions()}
	if err := b.apply(e, journal{facts: e.Facts}); err != nil {
		return Entry{}, nil, err
	}
	return e, b.issued, nil
}

// Replay applies a stored entry again. What was decided at the time is read from its Facts, so the batch comes
// out as it was, whatever the rules say today.
func (b *Batch) Replay(e Entry) error {
	if err := b.apply(e, replayOf(e.Facts)); err != nil {
		return err
	}
	if left := b.journal.facts.Decisions; b.journal.reading() && len(left) > 0 {
		return message.Errorf("entry.stray_decision", "the stored decision {kind:q} of stage {stage} fits no stage "+
			"of the batch: check the database with `springbench audit`", left[0].Kind, left[0].Stage)
	}
	return nil
}

func (b *Batch) apply(e Entry, j journal) error {
	before := b.journal
	b.issued, b.journal = nil, j
	var moved []*spring
	var err error
	switch {
	case e.Tested != nil:
		moved, err = b.tested(e)
	case e.Clamped != nil:
		err = b.clamp(e)
	case e.Released != nil:
		moved, err = b.release(e)
	case e.Confirmed != nil:
		moved, err = b.confirm(e)
	case e.Entered != nil:
		moved, err = b.enter(e)
	case e.Retest != nil:
		moved, err = b.retest(*e.Retest)
	case e.Imported != nil:
		moved, err = b.imported(e)
	default:
		err = message.Errorf("entry.unknown", "the entry is empty, or of a kind that this release does not know")
	}
	if err != nil {
		b.journal = before
		return err
	}
	if before.firstRules && !j.firstRules {
		// The first release did not apply the batch rules after a retest, so in a batch of format 1 all of them are
		// applied again.
		b.decisionPoint, moved = b.decisionPointFrom(0), b.springs
	}
	b.closeIfRejected()
	b.advance(moved)
	return nil
}

// concerns notes in the facts which stage and which springs a new entry is about.
func (b *Batch) concerns(at *stage, serials ...string) {
	b.journal.facts.Stage, b.journal.facts.Serials = at.id, serials
}

func (b *Batch) find(serial string) (*spring, error) {
	if s := b.bySerial[serial]; s != nil {
		return s, nil
	}
	return nil, message.Errorf("entry.no_spring", "batch {batch:q} has no spring {serial:q}: its serials are {serials}",
		b.order.Name, serial, serialList(b.order.Serials))
}

func (b *Batch) tested(e Entry) ([]*spring, error) {
	t := e.Tested
	s, err := b.find(t.Serial)
	if err != nil {
		return nil, err
	}
	place, waits := t.Stage, s.next == t.Stage && b.stageAt(s) != nil
	if id := cmp.Or(b.journal.facts.Stage, t.StageID); id != "" {
		// While the test ran, someone else may have opened a retest, or a rule may have sent the spring back.
		place = b.placeOf(id)
		waits = s.verdict == "" && place >= s.next && (place == s.next || b.stages[place] == s.sentBackFrom)
	}
	if !waits || !b.stages[place].step.onRig() {
		return nil, message.Errorf("entry.no_test", "spring {serial:q} does not wait for that test", t.Serial)
	}
	b.concerns(b.stages[place], s.serial)
	s.operator = e.Operator
	outcome := t.Outcome
	if place > s.next && outcome.Verdict == Pass {
		outcome.conclude(Aborted, message.New("spring.sent_back",
			"a batch rule has meanwhile ordered more work before this step, which must then be done again"))
	}
	if outcome.Verdict == Aborted {
		b.issue(s, append(slices.Clone(s.outcomes), outcome), Aborted, outcome.reason())
		return nil, nil
	}
	owed := s.next
	s.next = place
	b.finish(s, outcome)
	if place > owed && slices.Index(b.stages, s.retestFrom) > owed {
		s.retestFrom = b.stages[owed]
	}
	return []*spring{s}, nil
}

func (b *Batch) imported(e Entry) ([]*spring, error) {
	serial := e.Imported.Serial
	if b.bySerial[serial] == nil && len(b.stages) == 1 && b.stages[0].step.Kind == spec.StepForce {
		if err := b.addSpring(serial); err != nil {
			return nil, err
		}
		b.order.Serials = append(slices.Clip(b.order.Serials), serial)
	}
	s, err := b.find(serial)
	if err != nil {
		return nil, err
	}
	if at := b.stageAt(s); at == nil || at.step.Kind != spec.StepForce {
		return nil, message.Errorf("entry.no_force_step",
			"spring {serial:q} does not wait for its force step; if it has a verdict, open a retest first", serial)
	}
	b.concerns(b.stages[s.next], serial)
	outcome := e.Imported.Outcome
	outcome.Kind, outcome.Imported, s.operator = spec.StepForce, true, e.Operator
	b.finish(s, outcome)
	return []*spring{s}, nil
}

// retest repeats the step that a spring failed, and any force step before it. Setting is not done again.
func (b *Batch) retest(r Retest) ([]*spring, error) {
	s, err := b.find(r.Serial)
	if err != nil {
		return nil, err
	}
	if err := CheckField(fieldRetestReason, r.Reason, maxNoteChars); err != nil {
		return nil, err
	}
	switch {
	case b.rejection != nil:
		return nil, message.Errorf("retest.batch_failed", "the batch has failed{clause}, and no retest can change that",
			message.Clause(b.rejection.Clause))
	case s.verdict == "":
		return nil, message.Errorf("retest.no_verdict", "spring {serial:q} has no verdict yet: resume the batch",
			s.serial)
	case s.broken || s.spent:
		return nil, message.Errorf("retest.broken",
			"spring {serial:q} is broken or worn out, and cannot be tested again", s.serial)
	case s.retestFrom == nil:
		return nil, message.Errorf("retest.nothing",
			"spring {serial:q} has had no measurement that could be repeated", s.serial)
	}
	place := slices.Index(b.stages, s.retestFrom)
	if b.journal.reading() {
		place = b.placeOf(b.journal.facts.Stage)
	}
	if place < 0 {
		return nil, b.errStrayEntry()
	}
	b.concerns(b.stages[place], s.serial)
	b.reopen(s, place, message.Plain(r.Reason))
	if !b.journal.firstRules {
		// Every batch rule is applied again, for three reasons. The spring's new outcomes count towards the rules. The
		// spring may belong in a sample that was drawn without it. And an earlier rule may have ordered nothing only
		// because no spring was left at the time.
		b.decisionPoint = b.decisionPointFrom(0)
	}
	return []*spring{s}, nil
}

func (b *Batch) errStrayEntry() error {
	return message.Errorf("entry.stray", "a stored entry is for stage {stage}, where its springs do not wait: "+
		"check the database with `springbench audit`", b.journal.facts.Stage)
}
