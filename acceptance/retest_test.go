package acceptance_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/standards/spec"
)

var (
	setStep      = acceptance.Step{Kind: spec.StepSetting}
	compressStep = acceptance.Step{Kind: spec.StepCompression}
	forceStep    = acceptance.Step{Kind: spec.StepForce}
)

func (d *desk) retest(serials ...string) {
	d.Helper()
	for _, serial := range serials {
		d.do(acceptance.Entry{Retest: &acceptance.Retest{Serial: serial, Reason: "swarf"}})
	}
}

func (d *desk) wantStory(fate fate, story string, disposition acceptance.Disposition) {
	d.Helper()
	if got := d.test(fate); got != story || d.Record().Disposition != disposition {
		d.Errorf("the rig did %q and the batch is %s; want %q and %s", got, d.Record().Disposition, story, disposition)
	}
}

// replayed rebuilds the batch as a store would, through JSON.
func (d *desk) replayed(change func(*acceptance.Order)) *acceptance.Batch {
	d.Helper()
	stored := struct {
		Order   acceptance.Order
		Entries []acceptance.Entry
	}{d.Order(), d.entries}
	text, err := json.Marshal(stored)
	stored.Order, stored.Entries = acceptance.Order{}, nil
	if err = errors.Join(err, json.Unmarshal(text, &stored)); err != nil {
		d.Fatal(err)
	}
	change(&stored.Order)
	batch, err := acceptance.Reopen(stored.Order)
	for _, entry := range stored.Entries {
		if err == nil {
			err = batch.Replay(entry)
		}
	}
	if err != nil {
		d.Fatal(err)
	}
	return batch
}

func TestRetestsMakeUpASampleThatWasShort(t *testing.T) {
	fatigue := acceptance.Step{Kind: spec.StepFatigue, Cycles: 100, Sample: &acceptance.Sampling{Size: 2}}
	d := newDesk(t, disc, 3, forceStep, fatigue)
	d.wantStory(first("force 0 3 fail"), "force ×3", acceptance.Rejected)
	d.retest("1")
	d.wantStory(nil, "force ×1, fatigue 100 ×1", acceptance.Sorted)
	d.retest("2", "3")
	d.wantStory(nil, "force ×2, fatigue 100 ×1", acceptance.Accepted)
}

func TestSpringsThatComeBackAfterTheDrawGetTheirChanceInTheSample(t *testing.T) {
	sampled := acceptance.Step{Kind: spec.StepForce, Sample: &acceptance.Sampling{Size: 2}}
	calm, late := newDesk(t, disc, 10, setStep, sampled), newDesk(t, disc, 10, setStep, sampled)
	calm.test(nil)
	late.test(first("setting 12 8 fail"))
	late.retest("1", "2", "3", "4", "5", "6", "7", "8")
	late.test(nil)
	var drawn []string
	for _, draw := range late.Record().Draws {
		drawn = append(drawn, draw.Serials...)
	}
	for _, serial := range calm.Record().Draws[0].Serials {
		if !slices.Contains(drawn, serial) || len(drawn) <= 2 {
			t.Errorf("spring %s is in the sample of the whole batch, and the draws were %v", serial, drawn)
		}
	}
}

func TestRetestsDoNotGetRoundTheControlSample(t *testing.T) {
	d := newDesk(t, disc, 2, compressStep, forceStep)
	d.wantStory(first("compression 3 2 fail"), "compression 3 ×2", acceptance.Rejected)
	d.retest("1", "2")
	d.wantStory(nil, "compression 3 ×2, setting 12 ×1, force ×1, force ×2", acceptance.Accepted)
}

func TestBreaksOnARetestCountAndRecallTheSpringsThatHadPassed(t *testing.T) {
	// One break in ten is not more than 10 %. The second, on a retest, is.
	d := newDesk(t, disc, 10, setStep, forceStep)
	d.wantStory(func(step acceptance.Step, n int) string {
		return map[bool]string{true: []string{"break", "fail", ""}[min(n, 2)]}[step.Kind == spec.StepSetting]
	}, "setting 12 ×10, force ×8", acceptance.Sorted)
	d.retest("2")
	d.wantStory(first("setting 12 1 break"), "setting 12 ×1, setting 24 ×8, force ×8", acceptance.Sorted)
	withdrawn := slices.DeleteFunc(slices.Clone(d.records), func(r *acceptance.SpringRecord) bool {
		return r.Verdict != acceptance.Aborted || !strings.Contains(r.Reason, "pass is withdrawn")
	})
	if len(withdrawn) != 8 {
		t.Errorf("%d of the 8 passes were withdrawn", len(withdrawn))
	}
	if last := d.records[len(d.records)-1]; last.Attempt != 2 || last.HeldS != 36*3600 ||
		!strings.Contains(last.RetestReason, "3.7") {
		t.Errorf("a recalled spring's record is %+v", last)
	}
}

func TestTheControlSampleIsCheckedForAppearanceToo(t *testing.T) {
	byHand := acceptance.Step{
		Kind:  acceptance.StepManual,
		Items: []spec.Inspection{{Name: "appearance"}, {Name: "hardness"}},
	}
	d := newDesk(t, disc, 4, compressStep, forceStep, byHand)
	d.wantStory(nil, "compression 3 ×4, setting 12 ×1, force ×1", acceptance.Pending)
	task := d.Tasks()[0]
	if len(task.Serials) != 1 || len(task.Step.Items) != 1 {
		t.Fatalf("the next task is to %s", task)
	}
	cracked := []acceptance.Value{{Name: "appearance", Conforms: new(false)}}
	d.do(acceptance.Entry{Entered: &acceptance.Entered{Serial: task.Serials[0], Values: cracked}})
	d.wantStory(nil, "setting 12 ×3, force ×3", acceptance.Pending)
}

func TestAReplayReadsDecisionsAndDoesNotMakeThemAgain(t *testing.T) {
	// Another threshold stands in for a later release with another rule. Two breaks in ten lie between the two.
	for _, c := range []struct{ then, now float64 }{{10, 30}, {30, 10}} {
		s := lookup(t, disc)
		s.Setting[0].RepeatOverBrokenPct = c.then
		plan, err := acceptance.NewPlan(s, "", nil)
		batch, openErr := acceptance.NewBatch(
			acceptance.Order{Name: "B", Plan: plan, Serials: strings.Split("0123456789", "")})
		if err != nil || openErr != nil {
			t.Fatal(err, openErr)
		}
		d := &desk{T: t, Batch: batch}
		d.test(first("setting 12 2 break"))
		again := d.replayed(func(o *acceptance.Order) { o.Plan.Spec.Setting[0].RepeatOverBrokenPct = c.now }).Record()
		if again.Disposition != acceptance.Sorted || again.Passed != 8 || (len(again.Rulings) == 1) != (c.then == 10) {
			t.Errorf("decided at %g %% and replayed at %g %%: %+v", c.then, c.now, again)
		}
	}
}

func TestOnlyProvedTimeIsCreditedWithoutTheOperatorsWord(t *testing.T) {
	const hour = int64(time.Hour / time.Millisecond)
	clamped := acceptance.Moment{UnixMS: 100 * hour, Boot: "first", UptimeMS: hour}
	for name, c := range map[string]struct {
		startSynchronised bool
		released          acceptance.Moment
		confirmed         bool
		refusal, by       string
		heldH             float64
	}{
		"a reboot after the date corrected itself": {
			released: acceptance.Moment{UnixMS: 115 * hour, Boot: "second", Synchronised: true},
			refusal:  "cannot be proved",
		},
		"the same on the operator's word": {
			released: acceptance.Moment{UnixMS: 115 * hour, Boot: "second"}, confirmed: true,
			by: "night shift", heldH: 12,
		},
		"a time server at both ends": {
			startSynchronised: true, released: acceptance.Moment{UnixMS: 115 * hour, Boot: "second",
				Synchronised: true}, heldH: 15,
		},
		"a word against a clock that knows better": {
			released:  acceptance.Moment{UnixMS: 115 * hour, Boot: "first", UptimeMS: 2 * hour},
			confirmed: true, refusal: "another 11h",
		},
	} {
		t.Run(name, func(t *testing.T) {
			d := newDesk(t, disc, 1, acceptance.Step{Kind: spec.StepSetting, Where: acceptance.InFixture})
			d.test(nil)
			clamped.Synchronised = c.startSynchronised
			_, clampErr := d.Apply(acceptance.Entry{At: clamped, Clamped: &acceptance.Clamped{}})
			_, err := d.Apply(acceptance.Entry{
				At: c.released, Operator: "night shift", Released: &acceptance.Released{TimeConfirmed: c.confirmed},
			})
			if clampErr != nil || (err != nil) != (c.refusal != "") || !strings.Contains(fmt.Sprint(err), c.refusal) {
				t.Fatalf("got %v, %v; want %q", clampErr, err, c.refusal)
			}
			if d.test(nil); err != nil {
				return
			}
			spring, warned := d.records[0], len(d.Record().Warnings) == 1
			if spring.HeldS != c.heldH*3600 || spring.Steps[0].HeldConfirmedBy != c.by || warned != (c.by != "") {
				t.Errorf("the record is %+v, and the batch warns %q", spring, d.Record().Warnings)
			}
		})
	}
}

func TestADoubledClampDoesNotStartTheNextFixture(t *testing.T) {
	d := newDesk(t, disc, 2, acceptance.Step{Kind: spec.StepSetting, Where: acceptance.InFixture, Places: 1})
	d.test(nil)
	clamp := acceptance.Entry{Clamped: &acceptance.Clamped{Number: d.Tasks()[0].Fixture}}
	d.do(clamp)
	d.refuses(clamp, "fixture 1 has been clamped already")
	d.refuses(acceptance.Entry{Clamped: &acceptance.Clamped{Number: 3}}, "the next fixture is number 2")
}
