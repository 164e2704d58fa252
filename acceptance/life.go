package acceptance

import (
	"github.com/springbench/springbench/acceptance/stats"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// The standards demand a life that this share of the springs reaches. It must be shown at this level of confidence.
const (
	lifeReliability = 0.98
	lifeConfidence  = 0.95
	// minFailuresForProof is the fewest failures at which the Weibull lower bound is accepted as proof. The bound is
	// exact only for large samples.
	minFailuresForProof = 10
)

// Life compares the results of a fatigue sample with the demanded life, which 98 % of the springs must reach.
type Life struct {
	DemandCycles int `json:"demand_cycles"`
	Units        int `json:"units"`
	Failures     int `json:"failures"`
	// Weibull is absent if the failures are too few to fit.
	Weibull *stats.Weibull `json:"weibull,omitempty"`
	Proven  bool           `json:"proven"`
	Text    string         `json:"text"`
	// Message is the Text with its code.
	Message *message.Message `json:"text_message,omitempty"`
}

func (b *Batch) life() *Life {
	var lives []stats.Life
	for _, s := range b.springs {
		if s.life != nil {
			lives = append(lives, *s.life)
		}
	}
	if len(lives) == 0 {
		return nil
	}
	var demand int
	if rule := b.plan.Spec.Fatigue; rule != nil {
		demand = rule.Cycles
	}
	for _, step := range b.plan.Steps {
		if demand == 0 && step.Kind == spec.StepFatigue {
			demand = step.Cycling.MinCycles
		}
	}
	return assessLife(lives, demand)
}

func assessLife(lives []stats.Life, demand int) *Life {
	life := &Life{DemandCycles: demand, Units: len(lives)}
	reached, early := 0, 0
	for _, l := range lives {
		if l.Failed {
			life.Failures++
		}
		if l.Cycles >= float64(demand) {
			reached++
		} else if l.Failed {
			early++
		}
	}
	if fit, err := stats.FitWeibull(lives); err == nil {
		life.Weibull = &fit
	}
	needed := stats.SuccessRunSize(lifeReliability, lifeConfidence)
	fit := life.Weibull
	var text message.Message
	switch {
	case early == 0 && reached >= needed:
		life.Proven, text = true, message.New("life.proven_by_run",
			"proven: {reached} springs reached {demand} cycles and none failed earlier", reached, demand)
	case fit != nil && fit.B2 < float64(demand):
		text = message.New("life.not_met",
			"not met: 98 % reach about {life:.0f} cycles (at least {lower:.0f}), and {demand} are demanded",
			fit.B2, fit.B2Lower, demand)
	case fit != nil && fit.B2Lower >= float64(demand) && life.Failures >= minFailuresForProof:
		life.Proven, text = true, message.New("life.proven_by_fit",
			"proven: 98 % reach at least {lower:.0f} cycles, and {demand} are demanded", fit.B2Lower, demand)
	case fit != nil:
		text = message.New("life.few_failures", "the sample is too small to prove {demand} cycles: {failures} "+
			"failures "+
			"give about {life:.0f} cycles (at least {lower:.0f}); a proof takes {needed} or more, with a lower limit "+
			"above the demand", demand, life.Failures, fit.B2, fit.B2Lower, minFailuresForProof)
	default:
		text = message.New("life.few_springs", "the sample is too small to prove {demand} cycles: {reached} of "+
			"{units} "+
			"springs reached them, and a proof takes {needed} without a failure", demand, reached, len(lives), needed)
	}
	life.Text, life.Message = text.Text, &text
	return life
}
