package acceptance

import (
	"cmp"
	"math"
	"slices"

	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// Ruling is a batch rule that came into play.
type Ruling struct {
	Clause string `json:"clause,omitempty"`
	Text   string `json:"text"`
	// Message is the Text with its code.
	Message *message.Message `json:"text_message,omitempty"`
}

func newRuling(clause string, text message.Message) *Ruling {
	return &Ruling{Clause: clause, Text: text.Text, Message: &text}
}

// cited is the ruling with its clause.
func (r Ruling) cited() message.Message {
	return message.Join("", *cmp.Or(r.Message, new(message.Plain(r.Text))), message.Clause(r.Clause))
}

// overShare reports whether a count is more than a percentage of the size. The standard says "more than", so exactly
// that percentage is not over.
func overShare(count, size int, pct float64) bool { return float64(count)*100 > pct*float64(size) }

// repeatRule gives the rule for a step in which too many springs break: the remaining springs get the step again for
// twice as long, and none of them may break.
func (b *Batch) repeatRule(work *stage, pct float64, clause string) batchRule {
	return func(t tally) *Decision {
		if !overShare(t.broken, len(b.springs), pct) {
			return nil
		}
		again := work.step
		again.DurationS, again.Cycles, again.Clause = 2*again.DurationS, 2*again.Cycles, clause
		again.Cycling.InspectEvery *= 2
		text := message.New("ruling.repeat",
			"{broken} of {size} broke in {step}, which is more than {pct:g} %: the rest get twice as much again",
			t.broken, len(b.springs), again.Kind, pct)
		return &Decision{Kind: decideWithoutBreak, Steps: []Step{again}, Ruling: newRuling(clause, text)}
	}
}

// withoutBreak gives the stages of a step in which a single break rejects the batch. The ruling cites the step's own
// clause.
func withoutBreak(id string, step Step) []*stage {
	stages := stagesOf(id, step)
	work := workOf(stages)
	work.rule, work.fatal = waitForAll, func(serial string, outcome StepRecord) *Ruling {
		if !outcome.Broken {
			return nil
		}
		return newRuling(step.Clause, message.New("ruling.broke_again",
			"spring {serial} broke in the {step} that this clause ordered: the batch fails", serial, step.Kind))
	}
	return stages
}

// compressionRule gives the batch rule for compression that replaces setting. That rule calls for a control sample.
func (b *Batch) compressionRule(t tally) *Decision {
	s := b.plan.Spec
	rule, clause := s.Compression, s.Compression.ControlClause
	setting := Step{
		Kind: spec.StepSetting, Clause: clause, Where: cmp.Or(b.order.HoldsAt, OnRig),
		DurationS: s.Setting[0].DurationS, HeightMM: s.Setting[0].HeightMM, Flat: s.Setting[0].Flat,
	}
	if overShare(t.broken, len(b.springs), rule.SetAllOverBrokenPct) {
		text := message.New("ruling.compression_broke",
			"{broken} of {size} broke in compression, which is more than {pct:g} %: all are set",
			t.broken, len(b.springs), rule.SetAllOverBrokenPct)
		return &Decision{Kind: decideWithoutBreak, Steps: []Step{setting}, Ruling: newRuling(clause, text)}
	}
	return &Decision{
		Kind: decideControlSample, Steps: append([]Step{setting}, b.controlChecks()...),
		SampleSize: int(math.Ceil(float64(len(b.springs))*rule.ControlSamplePct/100 - 1e-9)),
	}
}

// controlChecks are what the control sample gets after its setting. Clause 3.8 names force, appearance and
// dimensions; the last two are checked as far as the plan asks for them.
func (b *Batch) controlChecks() []Step {
	s := b.plan.Spec
	force, byHand := Step{
		Kind:     spec.StepForce,
		Checks:   s.Checks,
		Readings: s.Readings,
		Flat:     s.PressFlatFirst,
	}, Step{
		Kind: StepManual,
	}
	if at := slices.Index(b.plan.Kinds(), spec.StepForce); at >= 0 {
		force = b.plan.Steps[at]
		force.Sample = nil
	}
	for _, step := range b.plan.Steps {
		for _, item := range step.Items {
			isDimension := slices.ContainsFunc(s.Dimensions, func(d spec.Dimension) bool { return d.Name == item.Name })
			listed := slices.ContainsFunc(byHand.Items, func(i spec.Inspection) bool { return i.Name == item.Name })
			if (isDimension || item.Name == spec.NameAppearance) && !listed {
				byHand.Items = append(byHand.Items, item)
			}
		}
	}
	if len(byHand.Items) == 0 || b.journal.firstRules {
		return []Step{force}
	}
	return []Step{force, byHand}
}

// controlStages gives the stages of the control sample: drawing it, setting it and checking it. If the checks fail,
// every spring may have to be set.
func (b *Batch) controlStages(id string, steps []Step, size int) []*stage {
	setting := steps[0]
	stages := stagesOf(id, setting)
	held := workOf(stages)
	judged := []*stage{held}
	for _, step := range steps[1:] {
		check := &stage{id: id + "." + string(step.Kind), step: step}
		stages, judged = append(stages, check), append(judged, check)
	}
	if !b.journal.firstRules {
		judged = stages
	}
	stages[len(stages)-1].rule = func(tally) *Decision {
		switch {
		case held.tally.broken > 0:
			text := message.New("ruling.control_broke", "a spring of the control sample broke in setting: all are set")
			return &Decision{Kind: decideWithoutBreak, Steps: steps[:1], Ruling: newRuling(setting.Clause, text)}
		case slices.ContainsFunc(judged, func(s *stage) bool { return s.tally.failed > 0 }):
			text := message.New("ruling.control_out", "a spring of the control sample is out of its limits: all "+
				"are set")
			return &Decision{Kind: decideSetAll, Steps: steps[:1], Ruling: newRuling(setting.Clause, text)}
		}
		return nil
	}
	return withDraw(id, sampleDraw{step: spec.StepSetting, clause: b.plan.Spec.Compression.ReplaceClause, size: size},
		stages)
}

// sampled applies a step to a random sample only. No failure is allowed, so one spring that fails rejects the batch.
func (b *Batch) sampled(id string, step Step, stages []*stage) []*stage {
	clause := b.plan.Spec.SamplingClause
	for _, s := range stages {
		s.fatal = func(serial string, outcome StepRecord) *Ruling {
			if outcome.Verdict == Pass {
				return nil
			}
			return newRuling(clause, message.New("ruling.sample_failed",
				"spring {serial} of the {step} sample does not conform, and none may: the batch fails", serial,
				step.Kind))
		}
	}
	stages[len(stages)-1].rule = waitForAll
	return withDraw(id, sampleDraw{step: step.Kind, clause: clause, size: step.Sample.SizeFor(len(b.springs))}, stages)
}
