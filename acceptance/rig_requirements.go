package acceptance

import (
	"cmp"
	"slices"
	"time"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// forceLimitFactor gives a step's default force limit, as a multiple of the nominal force at its deepest point.
const forceLimitFactor = 1.5

// deflectionMM is the greatest nominal deflection in the step, or zero if the step does not load the spring.
func (step Step) deflectionMM(s spec.Spec) float64 {
	if step.Flat {
		return s.Curve.StrokeMM()
	}
	var deepestMM float64
	if step.HeightMM != 0 {
		deepestMM = s.DeflectionAt(step.HeightMM)
	}
	if step.Cycling.LoadedMM != 0 || step.Cycling.LoadedN != 0 {
		_, deepestMM = step.Cycling.deflectionsMM(s)
	}
	for _, check := range slices.Concat(step.Checks, step.Readings) {
		deepestMM = max(deepestMM, checkDeflectionMM(s, check))
	}
	return deepestMM
}

func checkDeflectionMM(s spec.Spec, check spec.Check) float64 {
	if heightMM := cmp.Or(check.ToHeightMM, check.HeightMM); heightMM != 0 {
		return s.DeflectionAt(heightMM)
	}
	deflectionMM, _ := s.Curve.DeflectionAt(check.ForceN)
	return deflectionMM
}

func (step Step) nominalForceN(s spec.Spec) float64 {
	forceN := s.Curve.PeakUpTo(step.deflectionMM(s))
	for _, check := range step.Checks {
		if check.Quantity == spec.Force {
			forceN = max(forceN, check.Nominal)
		}
	}
	return forceN
}

// toleranceShare is how much stronger than nominal a spring may be and still pass.
func (p Plan) toleranceShare() float64 {
	share := p.Spec.TolerancePct / 100
	for _, step := range p.Steps {
		for _, check := range step.Checks {
			if check.Quantity == spec.Force && check.Max != nil && check.Nominal > 0 {
				share = max(share, *check.Max/check.Nominal-1)
			}
		}
	}
	return share
}

// Spring is what the bench must know of the plan's springs.
func (p Plan) Spring() bench.Spring {
	s := p.Spec
	strokeMM := s.Curve.StrokeMM()
	const touchShare = 0.05
	spring := bench.Spring{
		Direction: bench.Direction(s.Kind.Sign()), FreeHeightMM: s.FreeHeightMM, EndHeightMM: s.HeightAt(strokeMM),
		ToleranceShare: p.toleranceShare(), Disc: s.Kind == spec.Disc, ClimbShare: s.FlatClimbPct / 100,
		RateNPerMM: (s.Curve.ForceAt(touchShare*strokeMM) - s.Curve[0].ForceN) / (touchShare * strokeMM),
		// The forces used to touch the spring are shares of this force, so even a plan that loads nothing needs it.
		ForceN: s.Curve.PeakUpTo(strokeMM / 4),
	}
	for _, check := range s.Checks {
		if check.Quantity == spec.FreeHeight && check.Max != nil {
			spring.TallestMM = *check.Max
		}
	}
	spring.NearlyFlatServes = true
	for _, step := range p.Steps {
		spring.ForceN = max(spring.ForceN, step.nominalForceN(s))
		if step.Flat && step.Where != InFixture {
			spring.Closed, spring.NearlyFlatServes = true, spring.NearlyFlatServes && step.nearlyFlatServes()
		}
	}
	return spring
}

func (p Plan) forceLimitN(step Step) float64 {
	if step.ForceLimitN > 0 {
		return step.ForceLimitN
	}
	// However shallow the step, the limit leaves room for a touch and for the upper tolerance.
	const touchShare, headroom = 0.25, 1.1
	return max(max(forceLimitFactor, headroom*(1+p.toleranceShare()))*step.nominalForceN(p.Spec),
		touchShare*p.Spring().ForceN)
}

// Forecast is the uncertainty that a rig is expected to give one force check.
type Forecast struct {
	Name    string  `json:"name"`
	Nominal float64 `json:"nominal"`
	// Uncertainty is expanded, for k = 2.
	Uncertainty    float64      `json:"uncertainty"`
	UncertaintyPct float64      `json:"uncertainty_pct"`
	Budget         bench.Budget `json:"budget"`
}

// Forecasts gives the expected uncertainty, in newtons, of every check that rests on one force.
func (p Plan) Forecasts(in bench.Instrument) []Forecast {
	s := p.Spec
	var forecasts []Forecast
	for _, step := range p.Steps {
		for _, check := range step.Checks {
			if check.Quantity != spec.Force && check.Quantity != spec.Height && check.Quantity != spec.Rate {
				continue
			}
			const spanShare = 0.01
			deflectionMM, spanMM := checkDeflectionMM(s, check), spanShare*s.Curve.StrokeMM()
			reading := bench.Reading{Point: bench.Point{HeightMM: s.HeightAt(deflectionMM),
				ForceN: s.Curve.ForceAt(deflectionMM)}}
			reading.RateNPerMM = (reading.ForceN - s.Curve.ForceAt(deflectionMM-spanMM)) / spanMM
			budget := in.ExpectedBudget(p.Spring(), reading)
			if check.FromOwnFreeHeight && restsOnOneForce(check) {
				budget = withFreeHeightTerm(budget, reading.RateNPerMM, in.ExpectedFreeHeightBudget(p.Spring()))
			}
			forecasts = append(forecasts, Forecast{
				Name: check.Name, Nominal: recorded(reading.ForceN), Budget: budget,
				Uncertainty:    rounded(budget.Expanded(), 3),
				UncertaintyPct: rounded(100*budget.Expanded()/reading.ForceN, 3),
			})
		}
	}
	return forecasts
}

// Capable says why a rig cannot run the plan, if it cannot. It needs no motion.
func (p Plan) Capable(in bench.Instrument) error {
	spring := p.Spring()
	// A rig that is too coarse often cannot close the spring either. Its uncertainty is the more helpful reason, so
	// closing is checked after that.
	open := spring
	open.Closed = false
	if err := in.CanHold(open); err != nil {
		return err
	}
	for _, f := range p.Forecasts(in) {
		if !(f.UncertaintyPct <= MaxErrorPct) {
			term, _ := f.Budget.Largest()
			return message.Errorf("gate.uncertainty", "uncertainty: {check} of {nominal:.4g} N would be known to "+
				"±{uncertainty:.3g} %, and ±{allowed} % is allowed; the largest term is {term}: {cure}",
				f.Name, f.Nominal, f.UncertaintyPct, MaxErrorPct, term, cureFor(term))
		}
	}
	if err := in.CanHold(spring); err != nil {
		return err
	}
	for _, step := range p.Steps {
		if step.MaxC > 0 && step.Where != InFixture && !in.HasOven {
			return message.Errorf("gate.no_oven",
				"oven: the {step} at {celsius:g} °C needs one, and the rig has none; "+
					`set the springs in a fixture (where = "fixture") and enter the temperature`, step.Kind, step.MinC)
		}
	}
	return nil
}

// cureFor says what would shrink a term of a force's budget.
func cureFor(term string) message.Message {
	switch term {
	case "calibration":
		return message.New("gate.cure_calibration",
			"fit a smaller load cell, or calibrate this one at lower forces with a better reference")
	case "height":
		return message.New("gate.cure_height", "fit a finer encoder, or calibrate length and frame more closely")
	case "noise":
		return message.New("gate.cure_noise", "fit a smaller load cell or a quieter ADC")
	case "drift":
		return message.New("gate.cure_drift", "fit a smaller load cell")
	}
	return message.New("gate.cure_resolution", "fit a smaller load cell, or raise the ADC's gain")
}

// ReachableHz estimates the highest frequency at which the rig can run a fatigue or proving step.
func (p Plan) ReachableHz(step Step, in bench.Instrument) float64 {
	relaxedMM, loadedMM := step.Cycling.deflectionsMM(p.Spec)
	spring, share := p.Spring(), (loadedMM-relaxedMM)/p.Spec.Curve.StrokeMM()
	headroomN := min(p.forceLimitN(step), in.UsableForceN()) - p.Spec.Curve.ForceAt((relaxedMM+loadedMM)/2)
	return 1 / (in.StrokeTime(spring, share, headroomN) + in.StrokeTime(spring, share, in.UsableForceN())).Seconds()
}

// Estimate gives the time that the rig is expected to need for one step on one spring.
func (p Plan) Estimate(step Step, in bench.Instrument) time.Duration {
	if !step.onRig() {
		return 0
	}
	return kindOf(step.Kind).rigTime(p, step, in)
}

// touchAndPressTimes estimates two times: to find the free height, and to press the spring flat and unload it again.
func (p Plan) touchAndPressTimes(in bench.Instrument) (touch, press time.Duration) {
	spring := p.Spring()
	// After its approach, a touch loads slowly for as long as six readings take. An unloading ends by taking a new
	// zero.
	touch = 9 * in.ReadingTime(spring)
	press = in.StrokeTime(spring, 0.8, spring.ForceN) + in.StrokeTime(spring, 0.2, spring.ForceN/12) +
		in.StrokeTime(spring, 1, in.UsableForceN())
	return touch, press
}

// loadingTime estimates the time for touching and loading the spring twice, as most steps do at their start and end.
func (p Plan) loadingTime(in bench.Instrument) time.Duration {
	touch, press := p.touchAndPressTimes(in)
	return 2 * (touch + press)
}
