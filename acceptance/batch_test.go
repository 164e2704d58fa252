package acceptance_test

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/standards"
	"github.com/springbench/springbench/standards/spec"
)

const disc = "I-1-2-50x20x1.8x1.4 GOST 3057-90"

func lookup(t *testing.T, designation string) spec.Spec {
	t.Helper()
	s, err := standards.Lookup(designation, standards.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// desk drives a batch's logic without any rig.
type desk struct {
	*testing.T
	*acceptance.Batch
	entries []acceptance.Entry
	records []*acceptance.SpringRecord
	now     time.Duration
}

func newDesk(t *testing.T, designation string, size int, steps ...acceptance.Step) *desk {
	t.Helper()
	plan, err := acceptance.NewPlan(lookup(t, designation), "", steps)
	if err != nil {
		t.Fatal(err)
	}
	order := acceptance.Order{Name: "B", Plan: plan, Seed: "seed"}
	for i := range size {
		order.Serials = append(order.Serials, strconv.Itoa(i+1))
	}
	batch, err := acceptance.NewBatch(order)
	if err != nil {
		t.Fatal(err)
	}
	return &desk{T: t, Batch: batch}
}

func (d *desk) try(entry acceptance.Entry) error {
	entry.At.UnixMS = d.now.Milliseconds()
	entry, records, err := d.Take(entry)
	if err == nil {
		d.entries, d.records = append(d.entries, entry), append(d.records, records...)
	}
	return err
}

func (d *desk) do(entry acceptance.Entry) {
	d.Helper()
	if err := d.try(entry); err != nil {
		d.Fatal(err)
	}
}

func (d *desk) refuses(entry acceptance.Entry, want string) {
	d.Helper()
	before := d.Tasks()
	if err := d.try(entry); err == nil || !strings.Contains(err.Error(), want) ||
		!reflect.DeepEqual(before, d.Tasks()) {
		d.Errorf("got %v, want a refusal with %q that changes nothing", err, want)
	}
}

// fate says how the nth spring, from zero, fares in a step: "break", "fail" or "".
type fate func(step acceptance.Step, n int) string

// test does the rig's tasks, and lists each step with the number of springs that it was done to.
func (d *desk) test(fate fate) string {
	counts := map[int]int{}
	var steps []acceptance.Task
	for task, ok := d.NextTest(); ok; task, ok = d.NextTest() {
		outcome := acceptance.Outcome{
			StepRecord: acceptance.StepRecord{
				Kind:    task.Step.Kind,
				Verdict: acceptance.Pass,
				HeldS:   task.Step.DurationS,
			},
		}
		if fate != nil {
			if what := fate(task.Step, counts[task.Stage]); what != "" {
				outcome.Verdict, outcome.Broken, outcome.Reason = acceptance.Fail, what == "break", what
			}
		}
		if counts[task.Stage]++; counts[task.Stage] == 1 {
			steps = append(steps, task)
		}
		d.do(acceptance.Entry{Tested: &acceptance.Tested{Serial: task.Serials[0], Stage: task.Stage, Outcome: outcome}})
	}
	var story []string
	for _, task := range steps {
		amount := strings.TrimSuffix(fmt.Sprint(task.Step.Kind, " ", int(task.Step.DurationS/3600)+task.Step.Cycles),
			" 0")
		story = append(story, fmt.Sprintf("%s ×%d", amount, counts[task.Stage]))
	}
	return strings.Join(story, ", ")
}

// first makes the first springs of some steps meet a fate. A step is named by its kind and its hours or cycles.
func first(fates ...string) fate {
	return func(step acceptance.Step, n int) string {
		for _, text := range fates {
			var kind, what string
			var amount, count int
			if _, err := fmt.Sscan(text, &kind, &amount, &count, &what); err != nil {
				panic(err)
			}
			if kind == string(step.Kind) && amount == int(step.DurationS/3600)+step.Cycles && n < count {
				return what
			}
		}
		return ""
	}
}

// inControlSample limits a fate to the first setting or force step that the batch meets, which is the control sample's.
func inControlSample(kind spec.Step, what string, then fate) fate {
	struck := false
	return func(step acceptance.Step, n int) string {
		if step.Kind == kind && !struck {
			struck = true
			return what
		}
		return then(step, n)
	}
}

func TestBatchRulesOnBothSidesOfTheirBoundaries(t *testing.T) {
	setting, force := acceptance.Step{Kind: spec.StepSetting}, acceptance.Step{Kind: spec.StepForce}
	set := []acceptance.Step{setting, force}
	compress := []acceptance.Step{{Kind: spec.StepCompression}, force}
	prove := []acceptance.Step{{Kind: acceptance.StepProving, Cycles: 100}, force}
	sample := []acceptance.Step{{Kind: spec.StepForce, Sample: &acceptance.Sampling{Size: 5}}}
	for name, c := range map[string]struct {
		size   int
		steps  []acceptance.Step
		fate   fate
		story  string
		want   acceptance.Disposition
		clause string
	}{
		"3.7 none broken":  {20, set, nil, "setting 12 ×20, force ×20", acceptance.Accepted, ""},
		"3.7 exactly 10 %": {20, set, first("setting 12 2 break"), "setting 12 ×20, force ×18", acceptance.Sorted, ""},
		"3.7 just over": {19, set, first("setting 12 2 break"), "setting 12 ×19, setting 24 ×17, force " +
			"×17", acceptance.Sorted, "3.7"},
		"3.7 counts only breaks": {20, set, first("setting 12 5 fail"), "setting 12 ×20, force ×15",
			acceptance.Sorted, ""},
		"3.7 one more break": {20, set, first("setting 12 3 break", "setting 24 1 break"), "setting 12 ×20, " +
			"setting 24 ×1", acceptance.Rejected, "3.7"},
		"nothing conforms": {2, set, first("force 0 2 fail"), "setting 12 ×2, force ×2", acceptance.Rejected, ""},

		"2.4.5 5 % of 40": {40, compress, nil, "compression 3 ×40, setting 12 ×2, force ×2, force ×40",
			acceptance.Accepted, ""},
		"2.4.5 5 % of 41": {41, compress, nil, "compression 3 ×41, setting 12 ×3, force ×3, force ×41",
			acceptance.Accepted, ""},
		"3.8 exactly 10 %": {20, compress, first("compression 3 2 break"), "compression 3 ×20, setting 12 ×1, " +
			"force ×1, force ×18", acceptance.Sorted, ""},
		"3.8 just over": {19, compress, first("compression 3 2 break"), "compression 3 ×19, setting 12 ×17, " +
			"force ×17", acceptance.Sorted, "3.8"},
		"3.8 then a break": {19, compress, first("compression 3 2 break", "setting 12 1 break"), "compression 3 " +
			"×19, setting 12 ×1", acceptance.Rejected, "3.8"},
		"3.8 sample breaks": {20, compress, inControlSample(spec.StepSetting, "break", first()),
			"compression 3 ×20, setting 12 ×1, setting 12 ×19, force ×19", acceptance.Sorted, "3.8"},
		"3.8 sample breaks, then another": {20, compress, first("setting 12 1 break"), "compression 3 ×20, " +
			"setting 12 ×1, setting 12 ×1", acceptance.Rejected, "3.8"},
		"3.8 sample out of limits, then a break": {20, compress, inControlSample(spec.StepForce, "fail", func() fate {
			calls := 0
			return func(step acceptance.Step, _ int) string {
				if calls++; calls == 23 && step.Kind == spec.StepSetting {
					return "break"
				}
				return ""
			}
		}()), "compression 3 ×20, setting 12 ×1, force ×1, setting 12 ×19, force ×18", acceptance.Sorted, "3.8"},

		"proving exactly 10 %": {10, prove, first("proving 100 1 break"), "proving 100 ×10, force ×9",
			acceptance.Sorted, ""},
		"proving just over": {9, prove, first("proving 100 1 break"), "proving 100 ×9, proving 200 ×8, " +
			"force ×8", acceptance.Sorted, "appendix 4, item 5"},
		"proving one more break": {9, prove, first("proving 100 1 break", "proving 200 1 break"), "proving 100 " +
			"×9, proving 200 ×1", acceptance.Rejected, "appendix 4, item 5"},

		"sample with none bad": {50, sample, nil, "force ×5", acceptance.Accepted, ""},
		"sample with one bad":  {50, sample, first("force 0 1 fail"), "force ×1", acceptance.Rejected, "3.3, 3.5, 3.9"},
	} {
		t.Run(name, func(t *testing.T) {
			d := newDesk(t, disc, c.size, c.steps...)
			story, record := d.test(c.fate), d.Record()
			var clause string
			for _, ruling := range record.Rulings {
				clause = ruling.Clause
			}
			if story != c.story || record.Disposition != c.want || clause != c.clause || len(d.Tasks()) > 0 {
				t.Errorf("%s, %s by %q; want %s, %s by %q", story, record.Disposition, clause, c.story, c.want,
					c.clause)
			}
			d.checkReplay()
		})
	}
}

// checkReplay rebuilds the batch from JSON, as a restart does.
func (d *desk) checkReplay() {
	var stored struct {
		Order   acceptance.Order
		Entries []acceptance.Entry
	}
	stored.Order, stored.Entries = d.Order(), d.entries
	text, err := json.Marshal(stored)
	stored.Order, stored.Entries = acceptance.Order{}, nil
	if err != nil || json.Unmarshal(text, &stored) != nil {
		d.Fatal("the batch does not survive JSON", err)
	}
	batch, err := acceptance.NewBatch(stored.Order)
	if err != nil {
		d.Fatal(err)
	}
	again := &desk{T: d.T, Batch: batch}
	for _, entry := range stored.Entries {
		again.now = time.Duration(entry.At.UnixMS) * time.Millisecond
		again.do(entry)
	}
	if !reflect.DeepEqual(again.Record(), d.Record()) || !reflect.DeepEqual(again.records, d.records) ||
		!reflect.DeepEqual(batch.Plan().Spec.Curve, d.Plan().Spec.Curve) {
		d.Errorf("rebuilt, the batch is %+v; it was %+v", again.Record(), d.Record())
	}
}

func TestADrawCanBeRepeatedFromItsRecord(t *testing.T) {
	d := newDesk(t, disc, 30, acceptance.Step{Kind: spec.StepForce, Sample: &acceptance.Sampling{Size: 4}})
	d.test(nil)
	draw, all := d.Record().Draws[0], slices.Clone(d.Order().Serials)
	hash := func(serial string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(draw.Seed+"/1/"+serial))) }
	slices.SortFunc(all, func(a, b string) int { return strings.Compare(hash(a), hash(b)) })
	for i, r := range d.records {
		if r.Serial != draw.Serials[i] || !slices.Contains(all[:4], r.Serial) || len(d.records) != 4 {
			t.Errorf("tested %s and recorded %v; the documented rule gives %v", r.Serial, draw.Serials, all[:4])
		}
	}
}

func TestSampleSizesFollowTheOperatingCharacteristic(t *testing.T) {
	// For a very large lot, n = ln(risk) / ln(1 - q). In a lot of 100, (1 - n/100)^5 first falls under 0.1 at 37.
	for _, c := range []struct {
		riskPct, defectivePct float64
		lot, want             int
	}{{10, 1, 100_000, 230}, {5, 1, 100_000, 300}, {10, 5, 100, 37}, {5, 1, 10, 10}} {
		if got := (acceptance.Sampling{RiskPct: c.riskPct, DefectivePct: c.defectivePct}).SizeFor(
			c.lot); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}

func actions(tasks []acceptance.Task) string {
	var words []string
	for _, task := range tasks {
		words = append(words, fmt.Sprint(task.Action, task.Serials))
	}
	return strings.Join(words, " ")
}

func (d *desk) expects(want string) {
	d.Helper()
	if got := actions(d.Tasks()); got != want {
		d.Fatalf("next is %s, want %s", got, want)
	}
}

func TestSeveralFixturesRunAtOnceAndNoneOpensEarly(t *testing.T) {
	d := newDesk(t, disc, 5, acceptance.Step{Kind: spec.StepSetting, Where: acceptance.InFixture, Places: 3},
		acceptance.Step{Kind: spec.StepForce})
	clamp := acceptance.Entry{Clamped: &acceptance.Clamped{}}
	release := func(r acceptance.Released) acceptance.Entry { return acceptance.Entry{Released: &r} }
	d.refuses(clamp, "nothing to clamp")
	d.test(nil)
	d.do(clamp)
	d.now = time.Hour
	d.do(clamp)
	d.expects("release[1 2 3] release[4 5]")

	d.now = 12*time.Hour - time.Millisecond
	d.refuses(release(acceptance.Released{Number: 1}), "must stay closed")
	d.now = 12 * time.Hour
	d.refuses(release(acceptance.Released{}), "give the number")
	d.refuses(release(acceptance.Released{Number: 2}), "must stay closed for another 1h")
	d.refuses(release(acceptance.Released{Number: 1, Broken: []string{"4"}}), "not one of")
	d.do(release(acceptance.Released{Number: 1}))
	// No spring goes on while a break in the other fixture could still order it set again.
	d.expects("release[4 5]")
	d.do(release(acceptance.Released{Void: true}))
	d.expects("clamp[4 5]")
	d.do(clamp)
	d.now += 13 * time.Hour
	d.do(release(acceptance.Released{}))
	if story := d.test(nil); story != "height ×5, force ×5" || d.records[0].HeldS != 12*3600 ||
		d.records[4].HeldS != 13*3600 {
		t.Errorf("then %s, with holds of %g and %g s", story, d.records[0].HeldS, d.records[4].HeldS)
	}
	d.checkReplay()
}

func TestADateThatJumpsDoesNotShortenAHold(t *testing.T) {
	start := acceptance.Moment{UnixMS: 0, Boot: "a", UptimeMS: 1000}
	if got := (acceptance.Moment{UnixMS: 9e9, Boot: "a", UptimeMS: 61_000}).Since(start); got != time.Minute {
		t.Errorf("within one boot: %v", got)
	}
	if got := (acceptance.Moment{UnixMS: 120_000, Boot: "b", UptimeMS: 5}).Since(start); got != 2*time.Minute {
		t.Errorf("across a restart: %v", got)
	}
}

func TestAHotFixtureNeedsItsTemperature(t *testing.T) {
	d := newDesk(t, "129-1-1-1-54.2 OST 1 11208-73", 1,
		acceptance.Step{Kind: spec.StepSetting, Where: acceptance.InFixture})
	d.test(nil)
	d.refuses(acceptance.Entry{Clamped: &acceptance.Clamped{}}, "give the oven's temperature")
	d.refuses(acceptance.Entry{Clamped: &acceptance.Clamped{TemperatureC: new(109.0)}}, "outside 110 to 120")
	d.do(acceptance.Entry{Clamped: &acceptance.Clamped{TemperatureC: new(110.0)}})
	d.now = 2 * time.Hour
	d.refuses(acceptance.Entry{Released: &acceptance.Released{TemperatureC: new(121.0)}}, "outside 110 to 120")
	d.do(acceptance.Entry{Released: &acceptance.Released{TemperatureC: new(120.0)}})
	d.test(nil)
	if tasks := d.Tasks(); actions(tasks) != "confirm[1]" || !strings.Contains(tasks[0].String(), "190") {
		t.Errorf("between the stages comes %v", tasks)
	}
}

func TestManualSteps(t *testing.T) {
	d := newDesk(
		t,
		disc,
		3,
		acceptance.Step{
			Kind:  acceptance.StepManual,
			Items: []spec.Inspection{{Name: "appearance"}, {Name: "hardness"}},
		},
	)
	enter := func(serial string, values ...acceptance.Value) acceptance.Entry {
		return acceptance.Entry{Entered: &acceptance.Entered{Serial: serial, Values: values}}
	}
	sound := acceptance.Value{Name: "appearance", Conforms: new(true)}
	hardness := func(hrc float64) acceptance.Value { return acceptance.Value{Name: "hardness", Number: &hrc} }
	d.refuses(enter("1", sound, acceptance.Value{Name: "hardness", Conforms: new(true)}), "give the measured value")
	d.refuses(enter("9", sound), "no spring")
	d.do(enter("1", sound))
	d.refuses(enter("1", sound), "entered already")
	d.expects("enter[1 2 3]")
	// Clause 2.2.2: 46 to 52 HRC, inclusive.
	d.do(enter("1", hardness(52)))
	d.do(enter("2", sound, hardness(45.9)))
	d.do(enter("3", acceptance.Value{Name: "appearance", Conforms: new(false)}))
	r := d.Record()
	if r.Passed != 1 || !slices.Equal(r.Removed, []string{"2", "3"}) || slices.Contains(r.NotChecked, "hardness") ||
		!slices.Contains(
			r.NotChecked,
			"setting",
		) || !slices.Contains(r.NotChecked, "working_force") || !slices.Contains(r.NotChecked, "outer_diameter") {
		t.Errorf("%+v", r)
	}
}

func TestARetestKeepsTheFirstResultAndNeedsAReason(t *testing.T) {
	d := newDesk(t, disc, 20)
	retest := func(serial, reason string) acceptance.Entry {
		return acceptance.Entry{Retest: &acceptance.Retest{Serial: serial, Reason: reason}}
	}
	d.refuses(retest("2", "why not"), "no verdict yet")
	d.test(first("setting 12 1 break", "force 0 1 fail"))
	d.refuses(retest("1", "it looks whole"), "broken")
	d.refuses(retest("2", " "), "reason")
	d.do(retest("2", "swarf on the platen"))
	if story := d.test(nil); story != "force ×1" {
		t.Errorf("the retest was %s", story)
	}
	firstRecord, second := d.records[1], d.records[20]
	if firstRecord.Verdict != acceptance.Fail || second.Verdict != acceptance.Pass || second.Attempt != 2 ||
		second.RetestReason == "" ||
		second.HeldS != 12*3600 ||
		d.Record().Passed != 19 {
		t.Errorf("first %+v, second %+v", firstRecord, second)
	}
	d.checkReplay()
}

func TestASmallSampleProvesNoLife(t *testing.T) {
	// 0.98^149 is the first power under 0.05.
	for size, proven := range map[int]bool{148: false, 149: true} {
		d := newDesk(t, "II-1-2-50x20x1.8x1.4 GOST 3057-90", size, acceptance.Step{Kind: spec.StepFatigue})
		for task, ok := d.NextTest(); ok; task, ok = d.NextTest() {
			step := acceptance.StepRecord{Kind: spec.StepFatigue, Verdict: acceptance.Pass, Cycles: task.Step.Cycles}
			d.do(
				acceptance.Entry{
					Tested: &acceptance.Tested{Serial: task.Serials[0], Outcome: acceptance.Outcome{StepRecord: step}},
				},
			)
		}
		if life := d.Record().Life; life.Proven != proven || life.DemandCycles != 10_000 ||
			strings.Contains(life.Text, "too small") == proven {
			t.Errorf("%d springs: %+v", size, life)
		}
	}
}
