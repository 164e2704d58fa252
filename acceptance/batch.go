package acceptance

import (
	"cmp"
	"slices"

	"github.com/springbench/springbench/acceptance/stats"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// Batch holds the rules and the state of one batch, and does no input or output. Its tasks say what must be done next,
// and each Entry tells it what has been done. A caller that stores the Order and the entries can rebuild the batch
// after a restart by replaying them.
type Batch struct {
	order    Order
	plan     Plan
	springs  []*spring
	bySerial map[string]*spring
	// firstOpen is the index of the first spring that may still lack a verdict. Searches start there.
	firstOpen int

	stages []*stage
	// decisionPoint is the index of the first stage whose batch rule has not been applied yet. Every spring waits there
	// for the others. If no such stage is left, it is the number of stages.
	decisionPoint int
	// rejection is the ruling that failed the batch, if one did.
	rejection *Ruling

	clampings []Clamping
	clamped   int
	rulings   []Ruling
	draws     []Draw
	// corrections say how the standard's limits have been corrected since the batch was opened.
	corrections []message.Message
	// holdWarnings tell of each hold in a fixture that lasted too long, or whose time rests on an operator's word.
	holdWarnings []message.Message
	// springWarnings repeat the warnings of single springs for the batch's record. The list is cut off at a length that
	// people will still read.
	springWarnings     []message.Message
	moreSpringWarnings int
	// issued collects the records that the entry being applied brings about.
	issued  []*SpringRecord
	journal journal
}

// spring is the progress of one spring through the batch's stages.
type spring struct {
	serial   string
	next     int
	outcomes []Outcome
	// stageOf gives the stage of each outcome.
	stageOf []*stage
	// tested and retestFrom are set when the spring gets its verdict. retestFrom is the stage at which a retest would
	// start, or nil if there is nothing to repeat.
	tested     bool
	retestFrom *stage
	// sentBackFrom is the stage that the spring had reached when a batch rule last called it back for more work.
	sentBackFrom *stage
	// entered holds the values that the operator has entered so far for the current manual step.
	entered []Result
	clamped bool
	// spent says that the spring passed its fatigue test but was then cycled until it wore out, so it cannot be
	// delivered.
	spent   bool
	verdict Verdict
	broken  bool
	retests int
	// reason is why the spring was last opened again.
	reason   message.Message
	operator string
	life     *stats.Life
}

// inBatch reports whether the spring may still be delivered: it has not failed, and no life test has used it up.
func (s *spring) inBatch() bool { return (s.verdict == "" || s.verdict == Pass) && !s.spent }

// HoldingAt returns a copy of the plan in which every hold that does not say where it is done is done at the given
// place.
func (p Plan) HoldingAt(place Place) Plan {
	p.Steps = slices.Clone(p.Steps)
	for i, step := range p.Steps {
		if step.DurationS > 0 {
			p.Steps[i].Where = cmp.Or(step.Where, place)
		}
	}
	return p
}

// Order returns what the batch was opened with.
func (b *Batch) Order() Order { return b.order }

// Plan returns the plan as the batch runs it.
func (b *Batch) Plan() Plan { return b.plan }

func (b *Batch) decisionPointFrom(index int) int {
	for index < len(b.stages) && !b.stages[index].isDecisionPoint() {
		index++
	}
	return index
}

// stageAt is the stage that a spring waits for, or nil if it waits for others or is finished.
func (b *Batch) stageAt(s *spring) *stage {
	if s.verdict != "" || s.next > b.decisionPoint || s.next >= len(b.stages) {
		return nil
	}
	return b.stages[s.next]
}

// advance moves the batch on as far as it can go without more work. It takes the given springs past stages that do not
// apply to them, applies each batch rule that every spring has reached, and gives a verdict to the springs that have no
// stage left.
func (b *Batch) advance(moved []*spring) {
	for {
		for _, s := range moved {
			for at := b.stageAt(s); at != nil && !at.isFor(s); at = b.stageAt(s) {
				s.next++
			}
			if s.verdict == "" && s.next >= len(b.stages) && (b.decisionPoint >= len(b.stages) || b.provedItself(s)) {
				b.close(s, Pass, message.Message{})
			}
		}
		for b.firstOpen < len(b.springs) && b.springs[b.firstOpen].verdict != "" {
			b.firstOpen++
		}
		if b.decisionPoint >= len(b.stages) || b.rejection != nil || !b.allPastDecisionPoint() {
			return
		}
		b.decide()
		moved = b.springs
	}
}

// provedItself reports whether a spring has itself been through the sample that ends the plan. It then need not wait
// for the rest of the sample before it gets its verdict.
func (b *Batch) provedItself(s *spring) bool {
	last := b.stages[len(b.stages)-1]
	return b.decisionPoint == len(b.stages)-1 && last.step.Sample != nil &&
		len(s.stageOf) > 0 && s.stageOf[len(s.stageOf)-1] == last
}

func (b *Batch) allPastDecisionPoint() bool {
	// The last springs are the likeliest to be behind.
	for _, s := range slices.Backward(b.springs[b.firstOpen:]) {
		if b.stageAt(s) != nil {
			return false
		}
	}
	return true
}

// finish records that a spring has completed its current stage.
func (b *Batch) finish(s *spring, outcome Outcome) {
	at := b.stages[s.next]
	s.outcomes, s.stageOf, s.entered = append(s.outcomes, outcome), append(s.stageOf, at), nil
	s.next++
	at.tally.done++
	b.noteWarnings(s.serial, outcome)
	if at.tried != nil {
		at.tried[s.serial] = true
	}
	if outcome.Broken {
		at.tally.broken++
	}
	if outcome.Verdict != Pass {
		at.tally.failed++
	}
	if at.step.Cycling.MinCycles > 0 && outcome.Cycles > 0 {
		s.life = &stats.Life{Cycles: float64(outcome.Cycles), Failed: outcome.WornOut}
	}
	s.broken = outcome.Broken
	s.spent = outcome.WornOut
	if outcome.Verdict != Pass {
		b.close(s, outcome.Verdict, outcome.reason())
	}
	if at.fatal == nil || b.rejection != nil {
		return
	}
	rejection := b.decision(at, true, func() *Decision {
		if ruling := at.fatal(s.serial, outcome.StepRecord); ruling != nil {
			return &Decision{Kind: decideReject, Ruling: ruling}
		}
		return nil
	})
	if rejection != nil {
		b.carryOut(at, *rejection)
	}
}

// closeIfRejected ends the testing of every spring once a rule has failed the batch.
func (b *Batch) closeIfRejected() {
	if b.rejection == nil {
		return
	}
	b.clampings = nil
	for _, s := range b.springs[b.firstOpen:] {
		if s.verdict == "" {
			b.close(s, Aborted, message.New("spring.batch_failed", "not finished, because the batch has failed{clause}",
				message.Clause(b.rejection.Clause)))
		}
	}
	b.firstOpen = len(b.springs)
}

// close gives a spring its verdict. A spring that was in no sample, and so had no step done on it, gets no record.
func (b *Batch) close(s *spring, verdict Verdict, reason message.Message) {
	s.verdict = verdict
	if len(s.outcomes) > 0 {
		b.issue(s, s.outcomes, verdict, reason)
	}
	// To save memory in a large batch, only an outline of each step is kept. A retest needs no more of the steps that
	// it does not repeat.
	s.tested, s.retestFrom = len(s.outcomes) > 0, nil
	if from := b.retestPlace(s); from < len(b.stages) {
		s.retestFrom = b.stages[from]
		// A spring that is recalled for work after its force step does not repeat that step, so its result is kept.
		if verdict != Pass || !slices.ContainsFunc(b.stages[from:], (*stage).mayOrderWork) {
			b.forgetFrom(s, from)
		}
	}
	for i := range s.outcomes {
		o := &s.outcomes[i]
		o.Curve, o.Relaxation, o.Peaks, o.Inspections = nil, nil, nil, nil
	}
}

// retestPlace gives the index of the stage at which a retest starts: the first at which the spring had its force
// measured or did not pass. If there is none, it gives the number of stages.
func (b *Batch) retestPlace(s *spring) int {
	place := len(b.stages)
	for i, o := range s.outcomes {
		if o.Kind == spec.StepForce || o.Verdict != Pass {
			place = min(place, slices.Index(b.stages, s.stageOf[i]))
		}
	}
	return place
}

// forgetFrom drops a spring's outcomes for the stage at an index and for all later stages. It cannot simply cut the
// list, because the outcomes of a spring that has been sent back are not in the order of the stages.
func (b *Batch) forgetFrom(s *spring, place int) {
	outcomes, stageOf := s.outcomes, s.stageOf
	s.outcomes, s.stageOf = nil, nil
	for i, at := range stageOf {
		if slices.Contains(b.stages[:place], at) {
			s.outcomes, s.stageOf = append(s.outcomes, outcomes[i]), append(s.stageOf, at)
		}
	}
}

// issue makes a spring's record. A replay needs none, since its records are stored already.
func (b *Batch) issue(s *spring, outcomes []Outcome, verdict Verdict, reason message.Message) {
	if !b.journal.replaying {
		b.issued = append(b.issued, b.springRecord(s, outcomes, verdict, reason))
	}
}

// reopen takes a spring's verdict back, and sends it to a stage for a new attempt.
func (b *Batch) reopen(s *spring, place int, reason message.Message) {
	b.forgetFrom(s, place)
	s.next, s.verdict, s.reason, s.life = place, "", reason, nil
	s.retests++
	b.firstOpen = 0
}
