package acceptance_test

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/standards/spec"
)

// This file is a model of a batch of discs, written from the text of GOST 3057-90. It calls none of the package's
// logic. Where the text is silent it follows docs/batches.md: what a retest finds counts and is never taken back,
// and work that is ordered late is for the springs that had passed too.

const (
	heightWork spec.Step = "height"
	// settingHours is the least of clauses 2.4.4, 2.4.5 and 3.8.
	settingHours = 12
)

// work is one thing that springs must be taken through.
type work struct {
	kind spec.Step
	// amount is hours for a hold, and otherwise cycles.
	amount int
	action acceptance.Action
	places int
	items  []string
	// sample is nil if the work is for all.
	sample *sample
	// afterFixture marks the measurement of height that follows a hold in a fixture.
	afterFixture bool

	// rule is applied whenever every spring is through this work, and none goes further before that.
	rule func()
	// One break, or one failure of any kind, may fail the batch.
	noBreak, noFailure bool

	broken, failed int
	ordered        []string
}

func (w *work) String() string { return fmt.Sprintf("%s %s %d", w.action, w.kind, w.amount) }

// sample is drawn once every spring has had all the work before it.
type sample struct {
	size int
	// members have been drawn, and the tried among them have had some of the sample's work.
	members, tried map[string]bool
	// prefix is what the draw puts before each serial number to hash it.
	prefix string
}

type modelSpring struct {
	serial        string
	verdict       acceptance.Verdict
	broken, spent bool
	passed        map[*work]bool
	failedIn      *work
	// measured holds the force steps that the spring has ever had, from the first of which a retest starts.
	measured map[*work]bool
	entered  []string
	fixture  int
}

func (s *modelSpring) deliverable() bool {
	return (s.verdict == "" || s.verdict == acceptance.Pass) && !s.spent
}

type model struct {
	route    []*work
	springs  []*modelSpring
	rejected bool
	// holds is how the settings that a rule orders are done.
	holds acceptance.Action
	// nextDraw gives "seed/number/" of the batch's next new sample. The number is the batch's own choice.
	nextDraw func() string
	// drawn holds the text that was hashed for each member of each sample.
	drawn map[string]bool
	// open is the length of the route on which springs may now work.
	open int
	// seen names the clauses that came into play.
	seen map[string]bool
}

func newSample(size int) *sample {
	return &sample{size: size, members: map[string]bool{}, tried: map[string]bool{}}
}

// laidOut puts a measurement of height before and after a hold in a fixture.
func laidOut(w *work) []*work {
	if w.action != acceptance.Clamp {
		return []*work{w}
	}
	before := work{kind: heightWork, action: acceptance.Test, sample: w.sample, noFailure: w.noFailure}
	after := before
	after.afterFixture = true
	return []*work{&before, w, &after}
}

// overTenth is "more than 10 % of the springs of the batch presented".
func (m *model) overTenth(broken int) bool { return 10*broken > len(m.springs) }

// doubledOnBreaks is clause 3.7, and item 5 of appendix 4: if more than 10 % break, the rest get twice as much, and
// one break in that fails the batch.
func (m *model) doubledOnBreaks(w *work) *work {
	w.rule = func() {
		if m.overTenth(w.broken) {
			again := &work{kind: w.kind, amount: 2 * w.amount, action: w.action, places: w.places}
			m.order(w, "doubled "+string(w.kind), withoutBreak(again))
		}
	}
	return w
}

func withoutBreak(w *work) []*work {
	w.noBreak, w.rule = true, func() {}
	return laidOut(w)
}

func (m *model) setting() *work {
	return &work{kind: spec.StepSetting, amount: settingHours, action: m.holds}
}

// inPlaceOfSetting is clauses 2.4.5 and 3.8. The control sample is 5 % of the batch, and gets the given checks.
func (m *model) inPlaceOfSetting(compression *work, checks []*work) *work {
	held := m.setting()
	held.sample = newSample((len(m.springs) + 19) / 20)
	control := laidOut(held)
	for _, check := range checks {
		check.sample, control = held.sample, append(control, check)
	}
	last := control[len(control)-1]
	last.rule = func() {
		if held.broken > 0 {
			m.order(last, "all set for a break in the control sample", withoutBreak(m.setting()))
		} else if slices.ContainsFunc(control, func(w *work) bool { return w.failed > 0 }) {
			m.order(last, "all set for a deviation in the control sample", laidOut(m.doubledOnBreaks(m.setting())))
		}
	}
	compression.rule = func() {
		if m.overTenth(compression.broken) {
			m.order(compression, "all set for breaks in compression", withoutBreak(m.setting()))
		} else {
			m.order(compression, "control sample", control)
		}
	}
	return compression
}

// order puts more work on the route, once. Whatever a spring has had beyond that place no longer counts.
func (m *model) order(by *work, name string, more []*work) {
	if slices.Contains(by.ordered, name) || !slices.ContainsFunc(m.springs, (*modelSpring).deliverable) {
		return
	}
	by.ordered, m.seen[name] = append(by.ordered, name), true
	place := slices.Index(m.route, by) + 1
	if place < len(m.route) && m.route[place].afterFixture {
		// One measurement serves between two fixtures.
		if place++; more[0].kind == heightWork {
			more = more[1:]
		}
	}
	for _, s := range m.springs {
		if s.deliverable() && m.next(s) >= place {
			m.sendBack(s, place)
		}
	}
	m.route = slices.Insert(m.route, place, more...)
}

func (m *model) sendBack(s *modelSpring, place int) {
	if s.verdict == acceptance.Pass {
		m.seen["pass recalled"] = true
	}
	s.verdict, s.failedIn, s.entered, s.fixture = "", nil, nil, 0
	for _, w := range m.route[place:] {
		delete(s.passed, w)
	}
}

// next is the place of the first work that a spring still owes, or the length of the route.
func (m *model) next(s *modelSpring) int {
	for place, w := range m.route {
		if !s.passed[w] && !s.spent && (w.sample == nil || w.sample.members[s.serial]) {
			return place
		}
	}
	return len(m.route)
}

// due is the work that a spring may have now, or nil.
func (m *model) due(s *modelSpring) *work {
	if place := m.next(s); s.verdict == "" && place < m.open {
		return m.route[place]
	}
	return nil
}

func (m *model) allThrough(length int) bool {
	return !slices.ContainsFunc(m.springs, func(s *modelSpring) bool { return s.verdict == "" && m.next(s) < length })
}

// makeUp gives every spring that may be delivered its chance, by the draw that the manual describes: the sample holds
// the springs with the lowest hashes. A member that has dropped out untried is no part of that.
func (m *model) makeUp(sample *sample) {
	var candidates []string
	for _, s := range m.springs {
		if s.deliverable() || sample.tried[s.serial] {
			candidates = append(candidates, s.serial)
		}
	}
	if len(candidates) == 0 {
		return
	}
	if sample.prefix == "" {
		sample.prefix = m.nextDraw()
	}
	hash := func(serial string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(sample.prefix+serial))) }
	slices.SortFunc(candidates, func(a, b string) int { return strings.Compare(hash(a), hash(b)) })
	drawnBefore := len(sample.members)
	for _, serial := range candidates[:min(sample.size, len(candidates))] {
		sample.members[serial], m.drawn[sample.prefix+serial] = true, true
	}
	m.seen["sample made up"] = m.seen["sample made up"] || drawnBefore > 0 && len(sample.members) > drawnBefore
}

// settle applies every rule whose turn has come, and passes the springs of which nothing more can be asked.
func (m *model) settle() {
	if m.rejected {
		for _, s := range m.springs {
			if s.verdict == "" {
				s.verdict = acceptance.Aborted
			}
		}
		return
	}
	decided := true
	for m.open = 0; m.open < len(m.route) && decided; {
		w := m.route[m.open]
		if w.sample != nil && (m.open == 0 || m.route[m.open-1].sample != w.sample) {
			if decided = m.allThrough(m.open); !decided {
				break
			}
			m.makeUp(w.sample)
		}
		if m.open++; w.rule != nil {
			if decided = m.allThrough(m.open); decided {
				w.rule()
			}
		}
	}
	last := m.route[len(m.route)-1]
	for _, s := range m.springs {
		// A sample at the end of the route can fail the batch, but orders no more work for its own members.
		// They pass one by one, unless they have shared a fixture.
		proved := m.open == len(m.route) && last.noFailure && !last.afterFixture && s.passed[last]
		if s.verdict == "" && m.next(s) == len(m.route) && (decided || proved) {
			s.verdict = acceptance.Pass
		}
	}
}

// note takes what a spring's work has found.
func (m *model) note(s *modelSpring, w *work, found acceptance.StepRecord) {
	s.broken, s.spent, s.entered, s.fixture = found.Broken, found.WornOut, nil, 0
	if w.sample != nil {
		w.sample.tried[s.serial] = true
	}
	if w.kind == spec.StepForce {
		s.measured[w] = true
	}
	if found.Broken {
		w.broken++
	}
	if found.Verdict == acceptance.Pass {
		s.passed[w] = true
		return
	}
	w.failed++
	s.verdict, s.failedIn = found.Verdict, w
	if w.noFailure || w.noBreak && found.Broken {
		m.rejected, m.seen["rejected by a rule"] = true, true
	}
}

// retestPlace is where a retest would start: at the spring's first force step or, before that, at the first work
// that it owes. It is -1 if the spring cannot be retested.
func (m *model) retestPlace(s *modelSpring) int {
	if m.rejected || s.verdict == "" || s.broken || s.spent {
		return -1
	}
	return slices.IndexFunc(m.route, func(w *work) bool {
		owed := !s.passed[w] && (w.sample == nil || w.sample.members[s.serial])
		return s.measured[w] || s.failedIn != nil && owed
	})
}

func (m *model) disposition() acceptance.Disposition {
	count := map[acceptance.Verdict]int{}
	for _, s := range m.springs {
		count[s.verdict]++
	}
	switch {
	case count[""] > 0:
		return acceptance.Pending
	case m.rejected || count[acceptance.Pass] == 0:
		return acceptance.Rejected
	case count[acceptance.Pass] < len(m.springs):
		return acceptance.Sorted
	}
	return acceptance.Accepted
}
