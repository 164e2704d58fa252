package curve

import (
	"math"
	"slices"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// doubt is another way to read the same file. If that gives another verdict, the user is asked.
type doubt struct {
	reading  func() (*Curve, error)
	question error
	// open says that this reading is as likely as the one taken, so that their values must agree as well.
	open bool
	// onlyIfWeaker limits the doubt to a reading with clearly lower forces than a pass.
	onlyIfWeaker bool
	// ofPart says that the reading is of one loading, which may stop short of the checks.
	ofPart bool
}

const (
	// agreeShare is how far two readings may differ and still count as one.
	agreeShare = 0.002
	// weakerShare is more than a spring gains from one loading to the next. As a rule it loses a little.
	weakerShare = 0.02
)

// settle returns the question of the first doubt that matters to an outcome.
func (c *Curve) settle(step acceptance.Step, taken acceptance.Outcome) error {
	for _, d := range c.doubts {
		// A reading that cannot be judged is no rival.
		curve, err := d.reading()
		if err != nil {
			continue
		}
		other, err := curve.outcome(acceptance.Step{Checks: step.Checks})
		if err != nil {
			if d.ofPart && taken.Verdict == acceptance.Pass && curve.weakerThan(c) {
				return d.question
			}
			continue
		}
		least, most := differences(taken.Checks, other.Checks)
		switch {
		case d.onlyIfWeaker && (taken.Verdict != acceptance.Pass || least > -weakerShare):
		case other.Verdict != taken.Verdict:
			return message.Errorf("curve.two_verdicts", "the spring passes by one reading of the file and fails by "+
				"another: {question}", d.question)
		case d.open && max(most, -least) > agreeShare:
			return d.question
		}
	}
	return nil
}

// weakerThan reports whether a loading that stops short ends clearly below the force that another has there.
func (c *Curve) weakerThan(other *Curve) bool {
	end := c.loading.last().x
	otherN, err := other.ForceAt(c.height(end))
	return err == nil && otherN > lowShare*other.loading.workingN &&
		c.loading.forceAt(end) < (1-weakerShare)*otherN-4*c.loading.noiseN
}

// differences returns the range of the shares by which the other reading's values differ.
func differences(taken, other []acceptance.Result) (least, most float64) {
	for _, a := range taken {
		at := slices.IndexFunc(other, func(b acceptance.Result) bool { return b.Name == a.Name })
		if at >= 0 && a.Quantity != spec.FreeHeight && a.Value != nil && *a.Value != 0 && other[at].Value != nil {
			share := *other[at].Value / *a.Value - 1
			least, most = min(least, share), max(most, share)
		}
	}
	return least, most
}

// doubtTouch adds the readings at both ends of what a preloaded curve allows for the point of first contact.
func (c *Curve) doubtTouch(first, judged contact) {
	r := c.reader
	variant := func(question error, change func(*Curve)) {
		other := *c
		other.doubts, other.rough = nil, true
		change(&other)
		c.doubts = append(c.doubts, doubt{
			question: question, open: first.noisy && !r.heights,
			reading: func() (*Curve, error) { return &other, nil },
		})
	}
	if !r.heights {
		question := message.Errorf("curve.touch_in_doubt",
			"the curve starts under load, so it does not show where the "+
				"spring is first touched; give the travel's reading there with --touch "+
				"(it extrapolates to {travel:.6g})", r.reading(first.x))
		for _, shiftMM := range []float64{-first.doubtMM, first.doubtMM} {
			if shiftMM != 0 {
				variant(question, func(other *Curve) { other.originMM += shiftMM })
			}
		}
		return
	}
	fromOwn := slices.ContainsFunc(r.spec.Checks, func(check spec.Check) bool { return check.FromOwnFreeHeight })
	if judged.doubtMM == 0 || r.opts.FreeHeightMM != nil || c.FreeHeightMM == nil && !fromOwn {
		return
	}
	question := message.Errorf("curve.preloaded", "the curve starts under load, so it does not show the spring's own "+
		"free height; measure that and give it with --free-height")
	heights := []float64{*c.ownHeightMM - judged.doubtMM, *c.ownHeightMM + judged.doubtMM}
	if !judged.shown {
		heights = append(heights, r.spec.FreeHeightMM)
		c.reader.note(message.New("curve.free_height_guessed", "Deflections count from about {height:.4g} mm; "+
			"the verdict is the same for any free height from {least:.4g} to {most:.4g} mm.",
			*c.ownHeightMM, math.Min(heights[0], heights[2]), math.Max(heights[1], heights[2])))
	}
	for _, heightMM := range heights {
		variant(question, func(other *Curve) { other.FreeHeightMM, other.ownHeightMM = &heightMM, &heightMM })
	}
}

// doubtsOfSeveralSprings reads each loading as a spring of its own, unless the file shows that they are of one.
func (r *reader) doubtsOfSeveralSprings(runs []run) []doubt {
	// So many loadings without a break in the log are a fatigue test.
	const mostSprings = 50
	if r.opts.Loadings != "" || r.cycled || len(runs) < 2 {
		return nil
	}
	pieces, restarts := r.pieces(runs)
	if len(pieces) < 2 || len(pieces) > mostSprings && !restarts {
		return nil
	}
	doubts := make([]doubt, len(pieces))
	for i, piece := range pieces {
		doubts[i] = doubt{
			question:     askLoadings(len(pieces)),
			reading:      piece.build,
			onlyIfWeaker: !restarts,
			ofPart:       true,
		}
	}
	return doubts
}

func askLoadings(count int) error {
	return message.Errorf("curve.one_or_several", "its {count} loadings may be of one spring or of several; "+
		"give --loadings last for one spring, or --loadings each for a spring to each loading", count)
}

// checkNames asks about loadings that go by different labels, whatever their verdicts. Read as one spring, they
// would leave the others without a record.
func (r *reader) checkNames(runs []run) error {
	if r.opts.Loadings != "" || r.cycled || r.opts.SpecimenColumn == table.NoColumn {
		return nil
	}
	changes, lowN := 0, lowShare*peak(r.samples)
	for _, s := range r.samples {
		if s.renamed && s.f > lowN {
			return nil // No spring is changed under load.
		} else if s.renamed {
			changes++
		}
	}
	if pieces, restarts := r.pieces(runs); restarts && changes > 0 && changes < len(pieces) {
		return askLoadings(len(pieces))
	}
	return nil
}

// pieces cuts the samples wherever a loading starts from little load. It also reports whether the log shows
// a restart there: a break in its rows, or a leap back with no unloading.
func (r *reader) pieces(runs []run) (pieces []*reader, restarts bool) {
	s := r.samples
	lowN := s[highest(s, negated(force))].f
	from := 0
	cut := func(to int) {
		piece := *r
		piece.samples, piece.notes, piece.opts.Loadings = s[from:to], slices.Clone(r.notes), LastLoading
		pieces, from = append(pieces, &piece), to
	}
	for i, next := range runs[1:] {
		top, start := runs[i].top, next.start
		if s[start].f-lowN > lowShare*(s[top].f-lowN) {
			continue
		}
		restarts = restarts || s[start-1].f-s[start].f > (s[top].f-s[start].f)*3/4
		for at := top + 1; at <= next.top && s[at].f-lowN <= s[top].f-lowN; at++ {
			if s[at].restart && s[at].f-lowN <= lowShare*(s[top].f-lowN) {
				start, restarts = at, true
				break
			}
		}
		cut(start)
	}
	cut(len(s))
	return pieces, restarts
}
