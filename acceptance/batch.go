package acceptance

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/springbench/springbench/acceptance/stats"
	"github.com/springbench/springbench/standards/spec"
)

// Bounds on a batch and on what people type into it.
const (
	MaxBatchSize = 100_000
	maxNameChars = 100
	maxNoteChars = 500
)

// Order is all that is fixed when a batch is opened.
type Order struct {
	Name    string   `json:"name"`
	Plan    Plan     `json:"plan"`
	Serials []string `json:"serials"`
	Origin
	// HoldsAt is where holds are done unless their step says otherwise.
	HoldsAt Place `json:"holds_at,omitempty"`
	// Seed decides every random draw.
	Seed      string `json:"seed"`
	Simulated bool   `json:"simulated"`
}

// Batch is the pure logic of a batch. It says what comes next, and entries tell
// it what happened. Applying the same entries to the same Order rebuilds it, so
// a batch lives across restarts in whatever stores its entries.
type Batch struct {
	order    Order
	plan     Plan
	springs  []*spring
	bySerial map[string]*spring
	// firstOpen is the first spring that may still have no verdict.
	firstOpen int

	stages []*stage
	// decisionPoint is the first stage whose rule is undecided, or the number of stages.
	decisionPoint int
	// rejection is the ruling that failed the batch, if one did.
	rejection *Ruling

	clampings []Clamping
	clamped   int
	rulings   []Ruling
	draws     []Draw
	// issued collects the records that the entry being applied brings about.
	issued []*SpringRecord
}

// spring is one spring's way through the stages.
type spring struct {
	serial   string
	next     int
	outcomes []Outcome
	// stageOf gives the stage of each outcome.
	stageOf []*stage
	// tested and retestFrom are set with the verdict. retestFrom is nil if there is nothing to repeat.
	tested     bool
	retestFrom *stage
	// entered holds the manual values so far of the stage at hand.
	entered []Result
	clamped bool
	// spent says that the spring has been run to its end of life, and passed.
	spent    bool
	verdict  Verdict
	broken   bool
	retests  int
	reason   string
	operator string
	life     *stats.Life
}

// CheckText refuses a name that could not be shown, or told apart from another. Everything else stays as typed.
func CheckText(what, text string, maxChars int) error {
	switch {
	case strings.TrimSpace(text) == "":
		return fmt.Errorf("the %s is empty: give one", what)
	case !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl):
		return fmt.Errorf("the %s %q holds a control character or is not UTF-8: type it again", what, text)
	case strings.TrimSpace(text) != text:
		return fmt.Errorf("the %s %q starts or ends with a space: remove it", what, text)
	case utf8.RuneCountInString(text) > maxChars:
		return fmt.Errorf("the %s is longer than %d characters: shorten it", what, maxChars)
	}
	return nil
}

func (o Order) check() error {
	if err := CheckText("batch name", o.Name, maxNameChars); err != nil {
		return err
	}
	for _, field := range [][2]string{{"heat number", o.Heat}, {"steel", o.Steel}, {"maker", o.Maker}} {
		if err := CheckText(field[0], field[1], maxNoteChars); field[1] != "" && err != nil {
			return err
		}
	}
	switch {
	case len(o.Serials) < 1 || len(o.Serials) > MaxBatchSize:
		return fmt.Errorf("a batch holds 1 to %d springs, not %d", MaxBatchSize, len(o.Serials))
	case len(o.Plan.Steps) == 0:
		return errors.New("the plan has no steps: make it with NewPlan")
	case o.HoldsAt != "" && o.HoldsAt != OnRig && o.HoldsAt != InFixture:
		return fmt.Errorf("holds cannot be done at %q: use %q or %q", o.HoldsAt, OnRig, InFixture)
	}
	return nil
}

// NewBatch opens a batch.
func NewBatch(order Order) (*Batch, error) {
	if err := order.check(); err != nil {
		return nil, err
	}
	b := &Batch{order: order, plan: order.Plan.HoldingAt(cmp.Or(order.HoldsAt, OnRig)), bySerial: map[string]*spring{}}
	for _, serial := range order.Serials {
		if err := b.addSpring(serial); err != nil {
			return nil, err
		}
	}
	b.planStages()
	b.decisionPoint = b.decisionPointFrom(0)
	b.advance(b.springs)
	return b, nil
}

func (b *Batch) addSpring(serial string) error {
	if err := CheckText("serial number", serial, maxNameChars); err != nil {
		return err
	}
	if b.bySerial[serial] != nil {
		return fmt.Errorf("the serial number %q stands twice: give each spring its own", serial)
	}
	if len(b.springs) == MaxBatchSize {
		return fmt.Errorf("a batch holds at most %d springs: open another", MaxBatchSize)
	}
	s := &spring{serial: serial}
	b.springs, b.bySerial[serial] = append(b.springs, s), s
	return nil
}

// HoldingAt is the plan with a place for each hold that names none.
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

// advance moves the given springs past stages that are not for them, decides
// every decision point that all have reached, and closes the springs that are through.
func (b *Batch) advance(moved []*spring) {
	for {
		for _, s := range moved {
			for at := b.stageAt(s); at != nil && (at.draw != nil || s.spent || at.members != nil && !at.members[s.serial]); at = b.stageAt(s) {
				s.next++
			}
			if s.verdict == "" && s.next >= len(b.stages) && (b.decisionPoint >= len(b.stages) || b.provedItself(s)) {
				b.close(s, Pass, "")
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

// provedItself reports whether a spring's own verdict no longer depends on the last decision point, as in a sample.
func (b *Batch) provedItself(s *spring) bool {
	last := b.stages[len(b.stages)-1]
	return last.step.Sample != nil && len(s.stageOf) > 0 && s.stageOf[len(s.stageOf)-1] == last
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

func (b *Batch) decide() {
	gate := b.stages[b.decisionPoint]
	if gate.draw != nil {
		gate.draw()
	} else if b.firstOpen < len(b.springs) {
		added := gate.rule(gate.tally)
		at := b.decisionPoint + 1
		if at < len(b.stages) && b.stages[at].after && len(added) > 0 {
			// The measurement after the first hold is also the one before the next.
			at++
			if added[0].step.Kind == stepHeight {
				added = added[1:]
			}
		}
		b.stages = slices.Insert(b.stages, at, added...)
	}
	b.decisionPoint = b.decisionPointFrom(b.decisionPoint + 1)
}

// finish takes a spring through the stage at hand.
func (b *Batch) finish(s *spring, outcome Outcome) {
	at := b.stages[s.next]
	s.outcomes, s.stageOf, s.entered = append(s.outcomes, outcome), append(s.stageOf, at), nil
	s.next++
	at.tally.done++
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
		b.close(s, outcome.Verdict, outcome.Reason)
	}
	if at.fatal != nil && b.rejection == nil {
		if ruling, fatal := at.fatal(s.serial, outcome.StepRecord); fatal {
			b.rejection, b.rulings = &ruling, append(b.rulings, ruling)
		}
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
			b.close(s, Aborted, "not finished, because the batch has failed"+byClause(b.rejection.Clause))
		}
	}
	b.firstOpen = len(b.springs)
}

// close gives a spring its verdict. One that no step was for, being outside every sample, gets no record.
func (b *Batch) close(s *spring, verdict Verdict, reason string) {
	s.verdict = verdict
	if len(s.outcomes) > 0 {
		b.issued = append(b.issued, b.springRecord(s, s.outcomes, verdict, reason))
	}
	// A retest needs only the outline of the steps that it does not repeat, and a large batch must not keep the rest.
	s.tested, s.retestFrom = len(s.outcomes) > 0, nil
	if from := slices.IndexFunc(s.outcomes, func(o Outcome) bool { return o.Kind == spec.StepForce || o.Verdict != Pass }); from >= 0 {
		s.retestFrom = s.stageOf[from]
		s.outcomes, s.stageOf = slices.Clone(s.outcomes[:from]), s.stageOf[:from]
	}
	for i := range s.outcomes {
		o := &s.outcomes[i]
		o.Curve, o.Relaxation, o.Peaks, o.Inspections = nil, nil, nil, nil
	}
}
