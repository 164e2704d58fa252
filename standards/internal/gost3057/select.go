package gost3057

import (
	"cmp"
	"math"
	"slices"

	"github.com/springbench/springbench/standards/internal/rule"
	"github.com/springbench/springbench/standards/internal/typed"
	"github.com/springbench/springbench/standards/message"
)

// candidate is a stack that does a job, with what ranks it.
type candidate struct {
	choice   rule.Choice
	flaws    int // how much of the advice on preload and height it breaks
	parallel int
	offN     float64 // how far its F3 is from the one that the method asks for
}

// Select follows sections 2 and 3 of appendix 1 over tables 2 and 3: the disc by its
// force, then the number in series by the stroke. Stacks without nested discs come
// first, as item 4 of appendix 3 advises.
func Select(job rule.Job) ([]rule.Choice, error) {
	if err := job.Unused(Name, rule.FieldStress); err != nil {
		return nil, err
	}
	if err := job.TooHot(maxServiceC); err != nil {
		return nil, err
	}
	job.Class, job.Type = cmp.Or(job.Class, 2), cmp.Or(job.Type, 1)
	var codes typed.Codes
	codes.Within(&job.Class, 2, message.New("gost.no_class",
		"there is no class {code} (table 1 has classes 1 and 2)", job.Class))
	codes.Within(&job.Type, 4, noType(job.Type))
	codes.Within(new(cmp.Or(job.Accuracy, 1)), 3, noGroup(job.Accuracy))
	codes.Within(new(cmp.Or(job.Parallel, 1)), maxParallel, noParallel(job.Parallel))
	if err := codes.Err(); err != nil {
		return nil, err
	}
	var found []candidate
	for parallel := cmp.Or(job.Parallel, 1); parallel <= cmp.Or(job.Parallel, maxParallel); parallel++ {
		for _, r := range rows() {
			c, fits, err := r.fit(job, parallel)
			if err != nil {
				return nil, err
			}
			if fits {
				found = append(found, c)
			}
		}
	}
	slices.SortStableFunc(found, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(a.flaws, b.flaws), cmp.Compare(a.parallel, b.parallel), cmp.Compare(a.offN, b.offN),
			cmp.Compare(a.choice.Spec.FreeHeightMM, b.choice.Spec.FreeHeightMM))
	})
	choices := make([]rule.Choice, len(found))
	for i, c := range found {
		choices[i] = c.choice
	}
	return choices, nil
}

// fit stacks a row's disc for a job, if the force puts it in its class's working range.
func (r row) fit(job rule.Job, parallel int) (candidate, bool, error) {
	d := designation{class: job.Class, kind: job.Type, group: cmp.Or(job.Accuracy, usualGroup(r.ThicknessMM))}
	d.sections = []section{{size: r.size(), series: 1, parallel: parallel, row: r}}
	if job.TemperatureC > coldUpToC {
		d.temperatureC = job.TemperatureC
	}
	p, class := d.stack()[0], classes[d.class]
	printedN, _ := r.printed(class.share)
	if r.legacy() || r.hasFlats() != d.flats() || d.allowedGroup() != d.group ||
		job.ForceN > printedN*p.gain() || job.ForceN < p.forceN(class.leastShare) {
		return candidate{}, false, nil
	}
	preloadMM, workingMM := 0.0, min(p.shareAt(job.ForceN), class.share)*r.StrokeMM
	if job.PreloadN > 0 {
		preloadMM = p.shareAt(job.PreloadN) * r.StrokeMM
	}
	series := max(1, math.Ceil(job.StrokeMM/(workingMM-preloadMM)))
	if preloadMM >= workingMM || series > maxSeries {
		return candidate{}, false, nil
	}
	d.sections[0].series = int(series)
	s, err := d.spec(rule.Options{})
	if err != nil || job.FreeHeightMM > 0 && s.FreeHeightMM != job.FreeHeightMM {
		return candidate{}, false, err
	}
	c := candidate{parallel: parallel, offN: math.Abs(r.SeriesForceN*p.gain() - job.ForceN/class.share)}
	if s.FreeHeightMM > advisedStackPer*r.OuterMM {
		c.flaws++
	}
	if preloadMM < preloadShare*r.StrokeMM {
		c.flaws++
		rule.Warn(&s, message.New("warning.low_preload",
			"the preload is under 0.2 s3, so the endurance of table 1 is not promised"))
	}
	c.choice = rule.Choose(s, series*preloadMM, series*workingMM,
		rule.Figure("share_of_s3", workingMM/r.StrokeMM, "", "table 8"))
	return c, true, nil
}
