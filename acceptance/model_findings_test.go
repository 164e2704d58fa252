package acceptance_test

import (
	"slices"
	"strconv"
	"testing"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/standards/spec"
)

// These are the cases that the model has found, which are too rare for its share in `make test`.

// lastRecordShows demands that a spring has passed with a step in its record.
func (d *desk) lastRecordShows(serial string, kind spec.Step) {
	d.Helper()
	var last *acceptance.SpringRecord
	for _, record := range d.records {
		if record.Serial == serial {
			last = record
		}
	}
	shown := slices.ContainsFunc(last.Steps, func(step acceptance.StepRecord) bool { return step.Kind == kind })
	if last.Verdict != acceptance.Pass || !shown {
		d.Errorf("spring %s should pass with its %s step, and has the record %+v", serial, kind, last)
	}
}

// outsideTheSample gives one of two springs that the first draw, of one spring, has not picked.
func (d *desk) outsideTheSample(one, other string) string {
	if d.Record().Draws[0].Serials[0] == one {
		return other
	}
	return one
}

func TestASpringRecalledForProvingKeepsItsForceOnRecord(t *testing.T) {
	d := newDesk(t, disc, 10, setStep, forceStep, acceptance.Step{Kind: acceptance.StepProving, Cycles: 50})
	d.test(first("proving 50 1 break", "proving 50 2 fail"))
	d.retest("2")
	d.wantStory(first("proving 50 1 break"), "force ×1, proving 50 ×1, proving 100 ×8", acceptance.Sorted)
	d.lastRecordShows("3", spec.StepForce)
}

func TestARetestKeepsOnRecordASettingThatWasOrderedLate(t *testing.T) {
	oiling := acceptance.Step{Kind: acceptance.StepOperation, Instruction: "oil"}
	d := newDesk(t, disc, 10, compressStep, forceStep, oiling)
	d.test(nil)
	member, other := d.Record().Draws[0].Serials[0], d.outsideTheSample("1", "2")
	confirm := func() { d.do(acceptance.Entry{Confirmed: &acceptance.Confirmed{}}) }
	confirm()
	// The other spring has had its force measured again, and has no verdict, when the control sample fails.
	d.retest(other)
	d.test(nil)
	d.retest(member)
	failed := false
	d.test(func(acceptance.Step, int) string {
		if failed {
			return ""
		}
		failed = true
		return "fail"
	})
	confirm()
	d.retest(other)
	d.test(nil)
	confirm()
	d.lastRecordShows(other, spec.StepSetting)
}

func TestARuleThatFoundNoSpringLeftAppliesToOneThatComesBack(t *testing.T) {
	d := newDesk(t, disc, 5, compressStep, forceStep)
	forces := 0
	d.test(func(step acceptance.Step, n int) string {
		if step.Kind == spec.StepForce {
			forces++
		}
		// The first force is that of the control sample.
		if step.Kind == spec.StepCompression && n == 0 || forces > 1 {
			return "fail"
		}
		return ""
	})
	d.retest("1")
	d.wantStory(first("compression 3 1 break"), "compression 3 ×1", acceptance.Rejected)
	// One in five is more than 10 %, so by clause 3.8 every spring must be set.
	d.retest(d.outsideTheSample("2", "3"))
	d.wantStory(nil, "setting 12 ×1, force ×1", acceptance.Sorted)
}

func TestASampleThatLosesAMemberBeforeItsTurnIsMadeUp(t *testing.T) {
	hardness := acceptance.Step{
		Kind: acceptance.StepManual, Items: []spec.Inspection{{Name: "hardness"}},
		Sample: &acceptance.Sampling{Size: 1},
	}
	d := newDesk(t, disc, 10, setStep, hardness)
	d.test(first("setting 12 1 break", "setting 12 2 fail"))
	member := d.Record().Draws[0].Serials[0]
	d.retest("2")
	d.wantStory(func(step acceptance.Step, n int) string {
		if step.DurationS == 12*3600 {
			return "break"
		}
		// The doubled setting is for springs 3 to 10.
		if strconv.Itoa(n+3) == member {
			return "fail"
		}
		return ""
	}, "setting 12 ×1, setting 24 ×8", acceptance.Pending)
	if tasks := d.Tasks(); tasks[0].Action != acceptance.Enter || tasks[0].Serials[0] == member {
		t.Errorf("the sample has lost spring %s, and next is %+v", member, tasks)
	}
}
