package curve

import (
	"math"
	"slices"

	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/standards/message"
)

// orient drops spikes and turns the signs so that position and force both rise
// with the load.
func (r *reader) orient() error {
	rows := len(r.samples)
	if rows < 2 {
		return message.Errorf("curve.too_few_rows", "a curve needs at least two rows")
	}
	if r.oriented {
		return nil
	}
	last, collapses := r.samples[rows-1], endsInCollapse(r.samples) && r.opts.File.OddRows != table.SkipOdd
	r.samples = dropJumps(dropJumps(slices.Clone(r.samples), force), position)
	if collapses && r.samples[len(r.samples)-1] != last {
		r.samples = append(r.samples, last)
	}
	if dropped := rows - len(r.samples); dropped > 0 {
		r.note(message.New("curve.spikes", "Rows left out as lone spikes: {rows}.", dropped))
	}
	s, zero := r.samples, 0.0
	if r.opts.ForceZero != nil {
		zero = *r.opts.ForceZero * r.newtons
	}
	top := highest(s, func(s sample) float64 { return math.Abs(s.f - zero) })
	forceSign := math.Copysign(1, s[top].f-zero)
	if forceSign < 0 {
		r.note(message.New("curve.force_sign", "The force is negative under load; its sign is turned."))
	}
	for i := range s {
		s[i].f = forceSign * (s[i].f - zero)
	}
	low, high := s[highest(s, negated(force))], s[top]
	if low.f == high.f {
		return message.Errorf("curve.force_constant", "the force never changes; name the right column with --force")
	}
	// The approach shows the direction best: after a break the force is low on the far side too.
	if start := s[highest(s[:top+1], negated(force))]; start.f < (low.f+high.f)/2 {
		low = start
	}
	if low.x == high.x {
		return message.Errorf("curve.length_constant",
			"the length does not change with the force; name the right column with --travel or --height")
	}
	sign := math.Copysign(1, high.x-low.x)
	if r.heights && sign != -r.spec.Kind.Sign() {
		return message.Errorf("curve.wrong_way", "the height moves the wrong way under load for this kind of spring; "+
			"if the column is travel, name it with --travel")
	}
	if !r.heights && sign < 0 {
		r.note(message.New("curve.travel_sign", "The travel falls under load; its sign is turned."))
	}
	for i := range s {
		s[i].x *= sign
	}
	r.millimetres, r.newtons, r.oriented = sign*r.millimetres, forceSign*r.newtons, true
	return nil
}

// run is one loading, from the sample at its start to the one at its top.
type run struct{ start, top int }

func (r *reader) loading(of run) []sample { return r.samples[of.start : of.top+1] }

// wayBack returns the unloading that follows one of the runs, turned round so that it reads like a loading.
func (r *reader) wayBack(runs []run, i int) []sample {
	end := len(r.samples) - 1
	if i+1 < len(runs) {
		end = runs[i+1].start
	}
	back := slices.Clone(r.samples[runs[i].top : end+1])
	back = back[:highest(back, negated(position))+1]
	slices.Reverse(back)
	return back
}

// unloading makes a branch of the rows of a way back in which the spring bears load. The air and the turn are
// corners, which among few rows would pass for noise and be smoothed into the forces between them.
func (r *reader) unloading(back []sample) (branch, error) {
	whole, err := r.newBranch(back)
	if err != nil {
		return whole, err
	}
	first := slices.IndexFunc(back, func(s sample) bool { return s.f > toeShare*whole.workingN })
	loaded := back[max(0, first):]
	b, err := r.newBranch(loaded[:len(loaded)-1])
	if err != nil {
		b, err = r.newBranch(loaded) // With one row of its own, the way back needs the turn.
	}
	if err != nil {
		return b, err
	}
	if touch, found := whole.contact(r.spec.Kind); found && first > 0 {
		b = b.from(touch.x)
	}
	return b, nil
}

// loadings returns each stretch over which the position advances.
func loadings(samples []sample) []run {
	// A turn counts once it undoes a twentieth of the loaded stroke; a long
	// approach through the air must not make that coarse.
	lowN, highN := samples[highest(samples, negated(force))].f, peak(samples)
	from, to := math.Inf(1), math.Inf(-1)
	for _, s := range samples {
		if s.f > lowN+(highN-lowN)/50 {
			from, to = min(from, s.x), max(to, s.x)
		}
	}
	turn := max((to-from)/20, min((to-from)/4, 8*jitter(samples, position)))

	var found []run
	start, top := 0, 0
	for i, s := range samples {
		switch advanced := samples[top].x-samples[start].x > turn; {
		case s.x > samples[top].x:
			top = i
		case advanced && s.x < samples[top].x-turn:
			found = append(found, run{start, top})
			start, top = i, i
		case !advanced && s.x <= samples[start].x:
			start, top = i, i
		}
	}
	if samples[top].x-samples[start].x > turn {
		found = append(found, run{start, top})
	}
	return found
}

// lastFull returns the index of the last loading that starts near no load and
// goes as deep as the test needs, or as deep as any goes. Fatigue cycles and a
// cut-off last cycle are passed over.
func (r *reader) lastFull(runs []run, neededMM float64) int {
	depth := func(of run) float64 { return r.rigid(r.samples[of.top]).x }
	deepest := 0
	for i, run := range runs {
		if depth(run) >= depth(runs[deepest]) {
			deepest = i
		}
	}
	enough := min(neededMM, depth(runs[deepest])) - min(bridgeMM, bridgeShare*r.deepestDeflection())
	for i := len(runs) - 1; i >= 0; i-- {
		rows := r.loading(runs[i])
		if depth(runs[i]) >= enough && rows[0].f <= max(r.samples[runs[0].start].f, 0)+peak(rows)/10 {
			return i
		}
	}
	return deepest
}
