package acceptance

import (
	"context"
	"time"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/standards/spec"
)

// stepHeight only measures the free height, before and after a hold in a fixture.
const stepHeight spec.Step = "height"

// heightStep is put in by the batch. No plan can ask for it.
type heightStep struct{ unknownStep }

func (heightStep) traits() stepTraits { return stepTraits{name: stepHeight, action: Test} }

func (heightStep) perform(ctx context.Context, p *procedure) error {
	touch, err := p.specimen.Touch(ctx)
	p.outcome.FreeHeightBeforeMM = recorded(touch.FreeHeightMM)
	return err
}

func (heightStep) rigTime(plan Plan, _ Step, in bench.Instrument) time.Duration {
	return plan.loadingTime(in)
}
