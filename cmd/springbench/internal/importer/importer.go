// Package importer turns other testers' files into the entries of a batch, for the commands and the page alike.
//
// Its folders hold the readers: table for any sheet, curve for a spring's loading, manual for the values of a
// manual step, and study for the sheets of statistical studies.
package importer

import (
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/curve"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// File is a user's file, on a disk or uploaded.
type File struct {
	Name string
	Open func() (io.ReadCloser, error)
}

// Options settle what the files leave open.
type Options struct {
	Curve curve.Options
	// Serial names the only spring, or picks one of several by the name that it has anyway.
	Serial string
	// Serials name all the springs, in the order in which they are found.
	Serials []string
	// FreeHeightsMM holds the measured free height of each spring, by its serial number.
	FreeHeightsMM map[string]float64
}

// Spring is a specimen that was found in a file. It has an outcome unless it has an error.
type Spring struct {
	// Serial is empty if the file could not be read at all.
	Serial, File string
	Outcome      acceptance.Outcome
	Err          error

	specimen curve.Specimen
}

// Springs are the springs of one import, in the order of their files.
type Springs []Spring

// ForcePlan returns the part of a plan that a curve can answer. read gives the plan with only the given steps,
// or with its own if there are none.
func ForcePlan(read func(steps []spec.Step) (acceptance.Plan, error)) (acceptance.Plan, error) {
	plan, err := read([]spec.Step{spec.StepForce})
	if err == nil {
		return plan, nil
	}
	// The user did not ask for the step, so the plan's own faults come first.
	whole, wholeErr := read(nil)
	switch {
	case wholeErr != nil:
		return plan, wholeErr
	case !slices.Contains(whole.Kinds(), spec.StepForce):
		return plan, ErrNoForceStep
	}
	return plan, err
}

// ErrNoForceStep refuses a plan that a curve cannot answer.
var ErrNoForceStep = message.Errorf("import.no_force_step",
	"the plan has no force step, and a curve can answer no other: add one to the plan")

func isForce(step acceptance.Step) bool { return step.Kind == spec.StepForce }

// Judge reads every specimen of the files, and holds it against the plan's first force step.
func Judge(plan acceptance.Plan, files []File, opts Options) (Springs, error) {
	at := slices.IndexFunc(plan.Steps, isForce)
	if at < 0 {
		return nil, ErrNoForceStep
	}
	if err := opts.Curve.Check(); err != nil {
		return nil, err
	}
	step, s := plan.Steps[at], plan.Spec
	s.Checks = step.Checks
	var springs Springs
	for _, file := range files {
		springs = append(springs, find(file, s, opts.Curve)...)
	}
	springs, err := springs.named(opts)
	if err != nil {
		return nil, err
	}
	unmatched := springs.unmatched(opts.FreeHeightsMM)
	for i := range springs {
		if one := &springs[i]; one.Err == nil {
			one.Outcome, one.Err = one.judge(step, opts, len(springs), unmatched)
			one.specimen = curve.Specimen{}
		}
	}
	return springs, nil
}

func find(file File, s spec.Spec, opts curve.Options) Springs {
	r, err := file.Open()
	if err != nil {
		return Springs{{File: file.Name, Err: table.Unreadable(file.Name, err)}}
	}
	defer func() { _ = r.Close() }() // Nothing was written.
	specimens, err := curve.Read(file.Name, r, s, opts)
	if err != nil {
		return Springs{{File: file.Name, Err: err}}
	}
	springs := make(Springs, len(specimens))
	for i, specimen := range specimens {
		springs[i] = Spring{File: file.Name, specimen: specimen}
	}
	return springs
}

func (s Spring) judge(step acceptance.Step, opts Options, among int, unmatched []string) (acceptance.Outcome, error) {
	var freeHeightMM *float64
	if own, ok := opts.FreeHeightsMM[s.Serial]; ok {
		freeHeightMM = &own
	}
	shared := freeHeightMM == nil && opts.Curve.FreeHeightMM != nil && !s.specimen.ListsFreeHeight()
	if shared && len(unmatched) > 0 {
		return acceptance.Outcome{}, table.InFile(s.File, message.Errorf("import.free_height_unmatched",
			"--free-heights has no row for {serial:q}, while its rows {rows} match no spring; correct the serial "+
				"number there, or add a row for this spring", s.Serial, table.QuoteAll(unmatched)))
	}
	c, err := s.specimen.Curve(freeHeightMM)
	if err != nil {
		return acceptance.Outcome{}, err
	}
	if len(unmatched) > 0 {
		c.Assumptions = append(c.Assumptions, message.New("import.free_heights_left_out",
			"Rows of --free-heights that match no spring: {rows}.", table.QuoteAll(unmatched)))
	}
	if among > 1 && shared && s.specimen.Travel() {
		c.Assumptions = append(c.Assumptions, message.New("import.one_free_height",
			"One free height is given for all the springs; give each its own with --free-heights."))
	}
	return c.Judge(step)
}

// named gives each spring its serial number: the user's, its label in its file, or the file's name.
func (springs Springs) named(opts Options) (Springs, error) {
	labels := map[string]int{}
	for _, s := range springs {
		labels[s.specimen.Label]++
	}
	// Testers number the specimens of every file from one, and then the file's name must tell them apart.
	shared := slices.ContainsFunc(springs,
		func(s Spring) bool { return s.specimen.Label != "" && labels[s.specimen.Label] > 1 })
	for i, s := range springs {
		switch label, stem := s.specimen.Label, strings.TrimSuffix(filepath.Base(s.File), filepath.Ext(s.File)); {
		case s.Err != nil:
		case label == "":
			springs[i].Serial = stem
		case shared:
			springs[i].Serial = stem + "-" + label
		default:
			springs[i].Serial = label
		}
	}
	if springs.Err() != nil {
		if opts.Serial != "" || opts.Serials != nil {
			return nil, springs.Err() // Without a file's springs, the names would go to the wrong ones.
		}
		return springs, nil
	}
	springs, err := springs.renamed(opts)
	if err != nil {
		return nil, err
	}
	seen := map[string]string{}
	for _, s := range springs {
		if file, twice := seen[s.Serial]; twice {
			return nil, message.Errorf("import.serial_twice", "{first} and {second} both give a spring {serial:q}; "+
				"rename a file, or name all the springs with --serials", file, s.File, s.Serial)
		}
		seen[s.Serial] = s.File
	}
	return springs, nil
}

func (springs Springs) renamed(opts Options) (Springs, error) {
	serials := opts.Serials
	if opts.Serial != "" {
		at := slices.Index(springs.Serials(), opts.Serial)
		if len(springs) > 1 && at >= 0 {
			return springs[at : at+1], nil
		}
		serials = []string{opts.Serial}
	}
	if serials != nil && len(serials) != len(springs) {
		return nil, message.Errorf("import.serial_count", "the number of springs is {springs} ({found}), but that of "+
			"serial numbers is {serials}; name them all with --serials, or pick one by its name with --serial",
			len(springs), table.QuoteAll(springs.Serials()), len(serials))
	}
	for i, serial := range serials {
		springs[i].Serial = strings.TrimSpace(serial)
	}
	return springs, nil
}

// Serials lists the springs' serial numbers.
func (springs Springs) Serials() []string {
	serials := make([]string, len(springs))
	for i, s := range springs {
		serials[i] = s.Serial
	}
	return serials
}

// Err joins the errors of all the springs that could not be judged, a line for each.
func (springs Springs) Err() error {
	var errs []error
	for _, s := range springs {
		errs = append(errs, s.Err)
	}
	return errors.Join(errs...)
}

// Entry is what a batch is told about the spring.
func (s Spring) Entry() acceptance.Entry {
	return acceptance.Entry{Imported: &acceptance.Imported{Serial: s.Serial, Outcome: s.Outcome}}
}
