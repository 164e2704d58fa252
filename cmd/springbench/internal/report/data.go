package report

import (
	"encoding/json"
	"math"
	"slices"
	"time"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// standing says whether a record counts.
type standing string

const (
	current    standing = "current"
	superseded standing = "superseded"
	aborted    standing = "aborted"
)

// run is a spring's record, without the logs that no report shows.
type run struct {
	*acceptance.SpringRecord
	standing standing
}

func (r run) attempt() int { return max(r.Attempt, 1) }

func (r run) results() []acceptance.Result { return slices.Concat(r.Checks, r.Readings) }

// find gives the run's result in a column.
func (r run) find(column acceptance.Result) (acceptance.Result, bool) {
	for _, results := range [][]acceptance.Result{r.Checks, r.Readings} {
		for _, result := range results {
			if sameColumn(result, column) {
				return result, true
			}
		}
	}
	return acceptance.Result{}, false
}

// sameColumn tells apart the checks that two steps make under one name with different limits.
// A height is known by its force instead, because its limits may shift with each spring's own free height.
func sameColumn(a, b acceptance.Result) bool {
	atSameForce := a.Quantity == spec.Height && b.Quantity == spec.Height && a.ForceN == b.ForceN
	return a.Name == b.Name && a.Unit == b.Unit && (atSameForce || sameLimits(a, b))
}

func sameLimits(a, b acceptance.Result) bool {
	same := func(x, y *float64) bool { return x == y || x != nil && y != nil && *x == *y }
	return same(a.Min, b.Min) && same(a.Max, b.Max)
}

// hasOwnLimits reports whether the springs of a column were held to different limits.
// No single pair of limits can then be printed for the column, or drawn across a chart.
func (d *reportData) hasOwnLimits(column acceptance.Result) bool {
	return slices.ContainsFunc(d.runs, func(r run) bool {
		result, found := r.find(column)
		return found && r.standing != aborted && !sameLimits(result, column)
	})
}

// dropOwnLimits leaves only the limits that hold for a whole column.
func (d *reportData) dropOwnLimits() {
	d.ownLimits = map[string]bool{}
	for i, column := range d.columns {
		if column.Quantity == spec.Height && d.hasOwnLimits(column) {
			d.columns[i].Limits, d.columns[i].Nominal, d.ownLimits[column.Name] = spec.Limits{}, 0, true
		}
	}
}

// reportData is all that is reported of a batch, read at one moment.
type reportData struct {
	wording
	batch *acceptance.BatchRecord
	plan  acceptance.Plan
	made  time.Time
	// runs are in the batch's order of springs, and each spring's in the order of time.
	runs []run
	// untested are the serials that have no result.
	untested []string
	// columns hold one result of each check and reading, for its name, place and limits.
	columns      []acceptance.Result
	calibrations []store.Calibration
	// ownLimits names the columns in which each spring has limits of its own.
	ownLimits map[string]bool
	// curves counts the runs that have one, by whether they passed.
	curves map[bool]int
}

// mostCurves limits the curves that are kept of the springs that passed, and again of the others.
// More would only blot the chart.
const mostCurves = 25

func gather(db *store.Store, batch string, w wording) (*reportData, error) {
	status, lastSeq, err := snapshot(db, batch)
	if err != nil {
		return nil, err
	}
	d := &reportData{wording: w, batch: status.Record, plan: status.Plan, made: time.Now()}
	return d, d.readRuns(db, batch, lastSeq+1)
}

func (d *reportData) readRuns(db *store.Store, batch string, beforeSeq int64) error {
	order, err := db.Order(batch)
	if err != nil {
		return err
	}
	d.curves = map[bool]int{}
	serials := order.Serials
	bySerial := map[string][]run{}
	for _, serial := range serials {
		bySerial[serial] = nil
	}
	springs := store.Filter{Batch: batch, Type: acceptance.TypeSpring, BeforeSeq: beforeSeq}
	err = db.Each(springs, func(stored store.Stored) error {
		r := run{SpringRecord: &acceptance.SpringRecord{}}
		if err := json.Unmarshal(stored.Payload, r.SpringRecord); err != nil {
			return message.Errorf("report.record_unreadable",
				"record {seq} cannot be read ({cause}): check the database with `springbench audit`", stored.Seq, err)
		}
		earlier, listed := bySerial[r.Serial]
		if !listed {
			// An imported curve can add a spring to its batch.
			serials = append(serials, r.Serial)
		}
		d.slim(r.SpringRecord)
		bySerial[r.Serial] = append(earlier, r)
		return d.noteCalibrations(db, r.Calibrations)
	})
	for _, serial := range serials {
		d.addSpring(serial, bySerial[serial])
	}
	d.dropOwnLimits()
	return err
}

// snapshot gives a batch's state with the last record that belongs to it, since the rig may be adding more.
func snapshot(db *store.Store, batch string) (status batches.Status, lastSeq int64, err error) {
	const tries = 20
	service := batches.NewService(db, "")
	for range tries {
		if status, err = service.Status(batch); err != nil {
			return status, 0, err
		}
		newest, err := db.Page(store.Filter{Batch: batch}, true, 1)
		if err != nil || len(newest) == 0 || newest[0].Seq == lastSeq {
			return status, lastSeq, err
		}
		lastSeq = newest[0].Seq
	}
	return status, lastSeq, nil
}

// slim drops the logs, and the texts that every record repeats, so that a large batch fits in a Pi's memory.
func (d *reportData) slim(r *acceptance.SpringRecord) {
	passed := r.Verdict == acceptance.Pass
	if len(r.Curve) > 0 && r.Verdict != acceptance.Aborted {
		d.curves[passed]++
	}
	if d.curves[passed] > mostCurves || r.Verdict == acceptance.Aborted {
		r.Curve = nil
	}
	r.Warnings, r.WarningMessages = nil, nil
	r.Assumptions = slices.DeleteFunc(r.Assumptions, func(text string) bool {
		return slices.Contains(d.batch.Assumptions, text)
	})
	r.AssumptionMessages = slices.DeleteFunc(r.AssumptionMessages, func(m message.Message) bool {
		return !slices.Contains(r.Assumptions, m.Text)
	})
	for _, results := range [][]acceptance.Result{r.Checks, r.Readings} {
		for i := range results {
			results[i].Budget = nil
		}
	}
	for i := range r.Steps {
		r.Steps[i].Relaxation, r.Steps[i].Peaks, r.Steps[i].Inspections = nil, nil, nil
		r.Steps[i].ReasonMessage = nil
	}
}

func (d *reportData) noteCalibrations(db *store.Store, ids []string) error {
	for _, id := range ids {
		if slices.ContainsFunc(d.calibrations, func(c store.Calibration) bool { return c.ID == id }) {
			continue
		}
		c, err := db.Calibration(id)
		if err != nil {
			return message.Errorf("report.calibration_unreadable",
				"a result rests on a calibration that cannot be read ({cause}): "+
					"check the database with `springbench audit`", err)
		}
		d.calibrations = append(d.calibrations, c)
	}
	return nil
}

// addSpring takes one spring's records. The last that was not aborted is its result.
func (d *reportData) addSpring(serial string, runs []run) {
	next, latestAttempt, withdrawn := current, 0, false
	for i, r := range slices.Backward(runs) {
		if r.Verdict == acceptance.Aborted {
			runs[i].standing, latestAttempt = aborted, max(latestAttempt, r.attempt())
			continue
		}
		if r.Verdict == acceptance.Pass && r.attempt() < latestAttempt && next == current {
			// The spring has been opened again since, and has no new verdict yet.
			next, withdrawn = superseded, true
		}
		runs[i].standing, next = next, superseded
		for _, result := range r.results() {
			if !slices.ContainsFunc(d.columns, func(c acceptance.Result) bool { return sameColumn(c, result) }) {
				d.columns = append(d.columns, result)
			}
		}
	}
	if next == current || withdrawn {
		d.untested = append(d.untested, serial)
	}
	d.runs = append(d.runs, runs...)
}

// counted gives the springs' results in the order of testing.
func (d *reportData) counted() []run {
	runs := slices.DeleteFunc(slices.Clone(d.runs), func(r run) bool { return r.standing != current })
	slices.SortFunc(runs, func(a, b run) int { return int(a.Seq - b.Seq) })
	return runs
}

// values gives a column's counted values in the order of testing.
func (d *reportData) values(column acceptance.Result) []float64 {
	var values []float64
	for _, r := range d.counted() {
		if result, _ := r.find(column); result.Value != nil {
			values = append(values, *result.Value)
		}
	}
	return values
}

func (d *reportData) imported() int {
	count := 0
	for _, r := range d.runs {
		if r.Imported && r.standing == current {
			count++
		}
	}
	return count
}

func (d *reportData) final() bool { return d.batch.Disposition != acceptance.Pending }

// planned finds the plan's check behind a column.
func (d *reportData) planned(column acceptance.Result) spec.Check {
	for _, step := range d.plan.Steps {
		for _, check := range slices.Concat(step.Checks, step.Readings) {
			if sameColumn(acceptance.Unmeasured(check), column) {
				return check
			}
		}
	}
	// The column holds one spring's result, whose height is no fact of the batch if others were measured elsewhere.
	for _, r := range d.runs {
		if result, found := r.find(column); found && result.HeightMM != column.HeightMM {
			return spec.Check{}
		}
	}
	return spec.Check{
		HeightMM: math.Round(column.HeightMM*1000) / 1000, ToHeightMM: column.ToHeightMM, ForceN: column.ForceN,
	}
}

// distinct lists a text of every result once, in the order first met.
func (d *reportData) distinct(of func(run) []string) []string {
	var texts []string
	seen := map[string]bool{"": true}
	for _, r := range d.runs {
		for _, text := range of(r) {
			if r.standing != aborted && !seen[text] {
				seen[text], texts = true, append(texts, text)
			}
		}
	}
	return texts
}
