package acceptance

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// This file presses a spring flat, and decides whose fault it is when a force limit is reached.

// closingLimitFactor multiplies the usual force limit while a disc is being pressed flat. No standard limits the force
// there, and a real disc may need three times what the formula gives. The limit only keeps a large rig from crushing
// the disc.
const closingLimitFactor = 3

// errRigLimit marks a step that was cut short by a force limit although nothing shows that the spring is bad.
var errRigLimit = message.Errorf("run.force_limit", "the test could not be finished")

// pressFlat presses the spring flat. It fails a spring that becomes rigid at a height at which it cannot be flat.
func (p *procedure) pressFlat(ctx context.Context) (bench.Flat, error) {
	flat, err := p.specimen.FindFlat(ctx)
	if errors.Is(err, bench.ErrForceLimit) && p.raiseLimitToClose() {
		flat, err = p.specimen.FindFlat(ctx)
	}
	if errors.Is(err, bench.ErrForceLimit) && p.acceptNearlyFlat() {
		return bench.Flat{}, nil
	}
	if err != nil {
		return flat, err
	}
	p.outcome.FlatHeightMM = recorded(flat.HeightMM)
	if err := p.checkSolid(flat); err != nil {
		return flat, err
	}
	if err := p.checkThickness(flat); err != nil {
		return flat, err
	}
	// The last points of the curve may already bear on solid steel.
	curve := p.specimen.Curve()
	return flat, p.checkStrength(ctx, curve[max(len(curve)-3, 0)])
}

// nearlyFlatShare is the share of a disc's own stroke that counts as nearly flat. It is well beyond the deepest point
// at which a standard judges the force.
const nearlyFlatShare = 0.9

// nearlyFlatServes reports whether pressing the spring nearly flat is enough for a step. That is so if the step presses
// it only to settle it before it is measured.
func (step Step) nearlyFlatServes() bool {
	measuresSolid := func(c spec.Check) bool { return c.Quantity == spec.SolidHeight }
	return step.Kind == spec.StepForce && !slices.ContainsFunc(slices.Concat(step.Checks, step.Readings), measuresSolid)
}

// acceptNearlyFlat lets a force step go on where the rig's own force has run out just short of flat, and says so on
// the result. It reports whether it did.
func (p *procedure) acceptNearlyFlat() bool {
	s, out, heightMM := p.plan.Spec, &p.outcome, p.bench.Live().HeightMM
	freeMM := s.FreeHeightMM + p.departureMM()
	share := (freeMM - heightMM) / (freeMM - s.SolidHeightMM)
	atRigsLimit := p.step.ForceLimitN == 0 && out.ForceLimitN < closingLimitFactor*0.99*p.plan.forceLimitN(p.step)
	// Clause 4.8 of GOST 3057-90 lets a disc be closed in a fixture instead, as one that has been set flat was.
	setFlat := slices.ContainsFunc(p.plan.Steps, func(step Step) bool { return step.Flat && step.Where == InFixture })
	if !p.step.nearlyFlatServes() || !p.closingDisc() || !atRigsLimit || share < nearlyFlatShare && !setFlat {
		return false
	}
	departure := message.New("departure.nearly_flat", "departure from {standard}: before it was measured, the "+
		"disc was pressed to {share:.0f} % of its stroke and not flat, since the rig can be used only up to "+
		"{limit:g} N",
		source(s), min(math.Floor(100*share), 99), out.ForceLimitN)
	out.Assumptions, out.AssumptionMessages = []string{departure.Text}, []message.Message{departure}
	return true
}

// raiseLimitToClose raises the force limit so that a disc can be pressed flat, provided that the disc was sound as far
// as its working point. It reports whether it did so. It never raises a limit that the plan itself gives.
func (p *procedure) raiseLimitToClose() bool {
	if p.step.ForceLimitN != 0 || !p.closingDisc() || p.checkStiffness() != nil {
		return false
	}
	beforeN := p.outcome.ForceLimitN
	p.outcome.ForceLimitN = rounded(p.specimen.LimitForce(closingLimitFactor*p.plan.forceLimitN(p.step)), 5)
	return p.outcome.ForceLimitN > 1.01*beforeN
}

// closingDisc reports whether a disc is between its working point and flat.
func (p *procedure) closingDisc() bool {
	working, known := p.working()
	return p.plan.Spec.Kind == spec.Disc && p.step.Flat && (!known || p.bench.Live().HeightMM < working.HeightMM)
}

// working gives the check of the working force. Its height is adjusted to the spring in the rig if the plan judges the
// force at a deflection.
func (p *procedure) working() (spec.Check, bool) {
	working, known := workingCheck(p.plan.Spec)
	for _, step := range p.plan.Steps {
		if at := slices.IndexFunc(step.Checks, func(c spec.Check) bool { return samePlace(c, working) }); at >= 0 {
			working.FromOwnFreeHeight = step.Checks[at].FromOwnFreeHeight
		}
	}
	return working.Shifted(p.departureMM()), known
}

func (p *procedure) checkSolid(flat bench.Flat) error {
	if working, known := p.working(); flat.Reached && known && flat.HeightMM > working.HeightMM {
		return badSpring{message.Join("",
			message.New("spring.solid_early", "turns solid at {height:.3f} mm, above its "+
				"working height of {working:.5g} mm: the wrong part, or an obstruction between the platens",
				flat.HeightMM, working.HeightMM), message.Clause(working.Clause))}
	}
	return nil
}

// checkThickness checks that the spring became rigid at about its own thickness. Otherwise an obstruction, or the wrong
// disc, could count as a setting or a compression. The force step needs no such check, because it measures the force
// itself.
func (p *procedure) checkThickness(flat bench.Flat) error {
	rule := p.plan.Spec.FlatHeight
	if rule == nil || p.step.Kind == spec.StepForce || rule.Margin(flat.HeightMM) >= -flat.Budget.Expanded() {
		return nil
	}
	return badSpring{message.New("spring.flat_implausible", "turns solid at {height:.3f} mm, but its thickness puts "+
		"flat between {min:.5g} and {max:.5g} mm{clause}: the wrong part, or an obstruction between the platens",
		flat.HeightMM, *rule.Min, *rule.Max, message.Clause(rule.Clause))}
}

// checkStrength catches a spring that came in broken, in a step that judges no force.
func (p *procedure) checkStrength(ctx context.Context, at bench.Point) error {
	const weakestShare = 0.4
	s := p.plan.Spec
	deflectionMM := s.DeflectionAt(at.HeightMM)
	if working, _ := workingCheck(s); working.FromOwnFreeHeight || p.step.Reference == ByDeflection {
		deflectionMM = s.DeflectionAt(at.HeightMM - p.departureMM())
	}
	nominalN := s.Curve.ForceAt(min(deflectionMM, s.Curve.StrokeMM()))
	if p.step.Kind == spec.StepForce || at.ForceN >= weakestShare*nominalN {
		return nil
	}
	// A spring that has broken since it was touched is weak too, and must count as a break in this step.
	if err := p.probe(ctx); err != nil {
		return err
	}
	return badSpring{message.Join("", message.New("spring.weak", "gives {force:.4g} N at {height:.3f} mm, where "+
		"{nominal:.4g} N is nominal: already broken, or the wrong part", at.ForceN, at.HeightMM, nominalN),
		message.Clause(s.BreakClause))}
}

// checkStiffness fails a spring that gave far too much force on its way to a point at which the force is judged.
func (p *procedure) checkStiffness() error {
	s, live := p.plan.Spec, p.bench.Live()
	// The margin is wide for two reasons. A force read in motion is less exact than one read at rest, and before the
	// force step a spring has not yet taken its permanent set.
	checks, margin := p.step.Checks, 1.05
	if p.step.Kind != spec.StepForce {
		checks, margin = s.Checks, max(forceLimitFactor/(1+p.plan.toleranceShare()), 1.1)
	}
	seen := append(slices.Clone(p.specimen.Curve()), bench.Point{HeightMM: live.HeightMM, ForceN: live.ForceN})
	for _, check := range checks {
		if check.Quantity != spec.Force || check.Max == nil {
			continue
		}
		// The force of a tall disc peaks before the test point and then falls.
		deflectionMM := s.DeflectionAt(check.HeightMM)
		mostN := margin * *check.Max * s.Curve.PeakUpTo(deflectionMM) / s.Curve.ForceAt(deflectionMM)
		check = check.Shifted(p.departureMM())
		for _, at := range slices.Backward(seen) {
			if s.Kind.Sign()*(at.HeightMM-check.HeightMM) >= 0 && at.ForceN > mostN {
				return badSpring{message.New("spring.stiff_early", "gives {force:.4g} N already at {height:.3f} mm, "+
					"over the limit of {max:.5g} N for {check}{clause}: "+
					"too stiff, the wrong part, or an obstruction between the platens",
					at.ForceN, at.HeightMM, *check.Max, check.Name, message.Clause(check.Clause))}
			}
		}
	}
	return nil
}

// explainForceLimit decides whether ErrForceLimit means a bad spring or only an aborted run. The step's own limit lies
// well above the force of a good spring, so a spring that reaches it fails. There are two exceptions: when the rig has
// lowered the limit, and when a disc is nearly flat. In those cases only a measured force can fail the spring.
func (p *procedure) explainForceLimit() error {
	limitN, heightMM := p.outcome.ForceLimitN, p.bench.Live().HeightMM
	ownN := rounded(p.plan.forceLimitN(p.step), 5)
	if limitN >= ownN && !p.closingDisc() {
		working, _ := p.working()
		return badSpring{message.Join("",
			message.New("spring.too_stiff", "reached the force limit of {limit:g} N early, "+
				"at {height:.3f} mm: too stiff, the wrong part, or an obstruction between the platens", limitN,
				heightMM),
			message.Clause(working.Clause))}
	}
	if stiff := p.checkStiffness(); stiff != nil {
		return stiff
	}
	if limitN < ownN || p.step.ForceLimitN == 0 && limitN < 0.99*closingLimitFactor*ownN {
		return message.Errorf("run.cell_limit", "{cause}: the spring needs more than the {limit:g} N that this rig "+
			"can be used up to, reached at {height:.3f} mm; that says nothing against the spring: "+
			"fit a larger cell, or a stronger drive, and resume", errRigLimit, limitN, heightMM)
	}
	return message.Errorf("run.not_flat",
		"{cause}: the disc is not yet flat at {height:.3f} mm, under the step's limit "+
			"of {limit:g} N; its standard sets no limit there: check the part and the platens, "+
			"or test it under a plan with a higher force_limit_n", errRigLimit, heightMM, limitN)
}
