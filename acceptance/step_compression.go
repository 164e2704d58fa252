package acceptance

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

const (
	defaultCompressions = 3
	maxCompressions     = 1000
)

// compressionStep is short-term compression: the spring is pressed flat a few times, and unloaded in between.
type compressionStep struct{}

var compressionTraits = stepTraits{
	name: spec.StepCompression, action: Test,
	keys: []string{"cycles", "force_limit_n"},
}

func (compressionStep) traits() stepTraits { return compressionTraits }

func (compressionStep) complete(s spec.Spec, step Step, planned []spec.Step) ([]Step, error) {
	return alone(completeCompression(s, step, planned))
}

func completeCompression(s spec.Spec, step Step, planned []spec.Step) (Step, error) {
	planSets := slices.Contains(planned, spec.StepSetting)
	if s.Kind == spec.Extension {
		return step, refuseKey("kind", "compression.of_extension",
			"an extension spring cannot be pressed flat: remove the compression step")
	}
	rule := cmp.Or(s.Compression,
		&spec.CompressionRule{MinCycles: 1, MaxCycles: maxCompressions, ReplacesSetting: true})
	step.Clause, step.Flat = rule.Clause, true
	step.Cycles = cmp.Or(step.Cycles, max(defaultCompressions, rule.MinCycles))
	if step.Cycles < rule.MinCycles || step.Cycles > rule.MaxCycles {
		return step, refuseKey("cycles", "compression.cycle_range",
			"short-term compression takes {least} to {most} cycles{clause}, not {given}",
			rule.MinCycles, rule.MaxCycles, message.Clause(rule.Clause), step.Cycles)
	}
	if !planSets && !rule.ReplacesSetting {
		return step, refuseKey("kind", "compression.no_replacement",
			"compression cannot take the place of setting for this spring{clause}: add a setting step",
			message.Clause(rule.ReplaceClause))
	}
	if !planSets && s.Proving != nil && slices.Contains(planned, StepProving) {
		return step, refuseKey("kind", "compression.not_when_proved", "compression cannot take the place of setting "+
			"for springs that are proved for impact (appendix 4): add a setting step")
	}
	return step, nil
}

func (compressionStep) perform(ctx context.Context, p *procedure) error {
	return p.afterTouch(ctx, p.compress)
}

// compress presses the spring flat the planned number of times. After an interruption it goes on from the count so far,
// because the standard also sets a greatest number.
func (p *procedure) compress(ctx context.Context) error {
	for out, first := &p.outcome, true; out.Cycles < p.step.Cycles; first = false {
		if !first {
			if err := p.probe(ctx); err != nil {
				return err
			}
		}
		if _, err := p.pressFlat(ctx); err != nil {
			return err
		}
		out.Cycles++
		p.progress(out.StepRecord)
	}
	_, err := p.retouch(ctx)
	return err
}

func (compressionStep) rigTime(plan Plan, step Step, in bench.Instrument) time.Duration {
	touch, press := plan.touchAndPressTimes(in)
	return touch + time.Duration(step.Cycles)*(press+touch)
}

// batchRule applies only to the first compression of a plan that has no setting.
func (compressionStep) batchRule(b *Batch, _ *stage) batchRule {
	earlier := slices.ContainsFunc(b.stages, func(s *stage) bool { return s.step.Kind == spec.StepCompression })
	if earlier || !b.plan.compressesInstead() {
		return nil
	}
	return b.compressionRule
}
