package acceptance

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/standards/spec"
)

// StepHold is a cold hold at the working height, to find spontaneous breaks.
const StepHold spec.Step = "hold"

const (
	maxHold = 1000 * time.Hour
	// defaultBandC is the band of a hot hold for which only the lowest temperature is given.
	defaultBandC = 10
	maxOvenC     = 400
)

// holdStep keeps a spring at one height for a time.
type holdStep struct{ withoutBatchRule }

// holdingKeys are shared with the setting step.
var holdingKeys = []string{
	"duration", "where", "places", "height_mm", "temperature_c", "max_temperature_c", "force_limit_n",
}

var holdTraits = stepTraits{
	name: StepHold, action: Test,
	keys: slices.Concat(holdingKeys, []string{"reference", "sample"}),
}

func (holdStep) traits() stepTraits { return holdTraits }

func (holdStep) complete(s spec.Spec, step Step, _ []spec.Step) ([]Step, error) {
	working, _ := workingCheck(s)
	if step.HeightMM == 0 && s.BreakCheck == nil && working.FromOwnFreeHeight {
		step.Reference = cmp.Or(step.Reference, ByDeflection)
	}
	return alone(completeHold(s, step, cmp.Or(s.BreakCheck, &spec.Setting{HeightMM: working.HeightMM})))
}

func (holdStep) perform(ctx context.Context, p *procedure) error {
	return p.afterTouch(ctx, p.hold)
}

func (holdStep) rigTime(plan Plan, step Step, in bench.Instrument) time.Duration {
	const heatAndCoolS = 3000
	if step.MaxC > 0 {
		return plan.loadingTime(in) + seconds(step.DurationS+heatAndCoolS)
	}
	return plan.loadingTime(in) + seconds(step.DurationS)
}

func completeHold(s spec.Spec, step Step, rule *spec.Setting) (Step, error) {
	step.Clause, step.MaxDurationS = rule.Clause, rule.MaxDurationS
	step.DurationS = cmp.Or(step.DurationS, rule.DurationS)
	switch {
	case step.DurationS == 0:
		return step, refuseKey("duration", "hold.no_time", "{source} gives no time for this {step}: "+
			`take it from the drawing, and write it in a plan file as duration = "12h"`, source(s), step.Kind)
	case step.DurationS < rule.DurationS:
		return step, refuseKey("duration", "hold.too_short",
			"{time} is too short: {standard} demands at least {least} ({clause})",
			timeSpan(step.DurationS), s.Standard, timeSpan(rule.DurationS), rule.Clause)
	case rule.MaxDurationS > 0 && step.DurationS > rule.MaxDurationS:
		return step, refuseKey("duration", "hold.too_long",
			"{time} is too long: {standard} allows at most {most} ({clause})",
			timeSpan(step.DurationS), s.Standard, timeSpan(rule.MaxDurationS), rule.Clause)
	case !(step.DurationS >= 1 && step.DurationS <= maxHold.Seconds()):
		return step, refuseKey("duration", "hold.time_range", "a hold lasts from 1 s to {most}",
			timeSpan(maxHold.Seconds()))
	case step.Where != "" && step.Where != OnRig && step.Where != InFixture:
		return step, refuseKey("where", "hold.wrong_place",
			`a hold cannot be done at {place:q}: use "rig" or "fixture"`, step.Where)
	case step.Places < 0:
		return step, refuseKey("places", "hold.no_places", "a fixture takes at least one spring")
	case step.HeightMM != 0 && rule.Clause != "" && s.DeflectionAt(step.HeightMM) < s.DeflectionAt(rule.HeightMM):
		return step, refuseKey("height_mm", "hold.too_shallow",
			"{height:g} mm is not deep enough: {standard} holds at {own:.5g} mm ({clause}); remove the key",
			step.HeightMM, s.Standard, rule.HeightMM, rule.Clause)
	}
	step.HeightMM, step.Flat = cmp.Or(step.HeightMM, rule.HeightMM), rule.Flat
	if step.HeightMM == 0 {
		return step, refuseKey("height_mm", "hold.no_height",
			"this spring has no flat position: give the length to hold it at, as height_mm in a plan file")
	}
	if err := checkHeight(s, "height_mm", step.HeightMM); err != nil && !step.Flat && step.HeightMM != rule.HeightMM {
		return step, err
	}
	return completeHeat(s, step, rule)
}

func completeHeat(s spec.Spec, step Step, rule *spec.Setting) (Step, error) {
	if step.MinC == 0 && step.MaxC == 0 {
		step.MinC, step.MaxC = rule.TemperatureC, rule.MaxTemperatureC
	}
	if step.MinC == 0 && step.MaxC == 0 {
		return step, nil
	}
	step.MaxC = cmp.Or(step.MaxC, max(min(step.MinC+defaultBandC, cmp.Or(rule.MaxTemperatureC, maxOvenC)), step.MinC))
	if !(step.MinC > 40 && step.MinC < step.MaxC && step.MaxC <= maxOvenC) {
		return step, refuseKey("temperature_c", "hold.no_band", "{min:g} to {max:g} °C is no band for a hot hold: "+
			"give a lowest temperature over 40 °C, and a higher one up to {most} °C", step.MinC, step.MaxC, maxOvenC)
	}
	if rule.TemperatureC > 0 &&
		(step.MinC < rule.TemperatureC || rule.MaxTemperatureC > 0 && step.MaxC > rule.MaxTemperatureC) {
		return step, refuseKey("temperature_c", "hold.band_outside",
			"{min:g} to {max:g} °C is outside the {least:g} to {most:g} °C of {standard} ({clause})",
			step.MinC, step.MaxC, rule.TemperatureC, rule.MaxTemperatureC, s.Standard, rule.Clause)
	}
	return step, nil
}

// holdHeightMM presses the spring as far as the hold asks, and gives the height at which to keep it.
func (p *procedure) holdHeightMM(ctx context.Context) (float64, error) {
	heightMM := p.ownHeightMM(p.step.HeightMM)
	if p.plan.Spec.Kind == spec.Extension {
		return heightMM, nil
	}
	var flat bench.Flat
	var err error
	if p.step.Flat {
		flat, err = p.pressFlat(ctx)
	} else if flat, err = p.specimen.CloseTo(ctx, heightMM); err == nil {
		// A setting height can be so close to solid that the spring becomes rigid first. The force therefore decides
		// where to stop.
		err = p.checkSolid(flat)
	}
	if err != nil || !flat.Reached {
		return heightMM, err
	}
	return p.specimen.BackOff(ctx, flat)
}

func (p *procedure) hold(ctx context.Context) error {
	out := &p.outcome
	heightMM, err := p.holdHeightMM(ctx)
	if err != nil {
		return err
	}
	if p.step.MaxC > 0 {
		out.TemperaturesC = []float64{p.step.MinC, p.step.MaxC}
	}
	note := func(held bench.Held) {
		out.HeldS, out.HeightMM, out.Relaxation = held.Duration.Seconds(), held.HeightMM, held.Log
	}
	held, err := p.specimen.Hold(ctx, bench.Hold{
		HeightMM: heightMM, Duration: seconds(p.step.DurationS), MinC: p.step.MinC, MaxC: p.step.MaxC,
		Before: bench.Held{Duration: seconds(out.HeldS), Log: out.Relaxation},
		Progress: func(held bench.Held) {
			note(held)
			p.progress(out.StepRecord)
		},
	})
	note(held)
	out.HeightMM, out.Relaxation = recorded(out.HeightMM), slices.Clone(out.Relaxation)
	for i, point := range out.Relaxation {
		out.Relaxation[i] = bench.HoldPoint{AfterS: recorded(point.AfterS), ForceN: recorded(point.ForceN)}
	}
	if err != nil {
		return err
	}
	firstN, lastN := held.Log[0].ForceN, held.Log[len(held.Log)-1].ForceN
	if err := p.checkStrength(ctx, bench.Point{HeightMM: held.HeightMM, ForceN: firstN}); err != nil {
		return err
	}
	out.RelaxationPct = new(rounded(100*(1-lastN/firstN), 4))
	_, err = p.retouch(ctx)
	return err
}
