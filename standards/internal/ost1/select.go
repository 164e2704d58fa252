package ost1

import (
	"cmp"
	"math"
	"slices"

	"github.com/springbench/springbench/standards/internal/rule"
	"github.com/springbench/springbench/standards/message"
)

// The worked examples take the nearest P2, even half a percent short of the need.
const (
	leastForceShare = 0.98
	mostForceShare  = 1.25
)

// candidates gives the sizes of the coolest series that stands the job's
// temperature, nearest in force first.
func candidates(sizes []Size, job rule.Job) ([]Size, error) {
	if job.StrokeMM == 0 && job.FreeHeightMM == 0 {
		return nil, message.Errorf("select.no_stroke",
			"give the stroke or the free height, which sets the number of coils")
	}
	serviceC, hottestC := math.Inf(1), 0.0
	for _, s := range sizes {
		if hottestC = max(hottestC, s.ServiceC); s.ServiceC >= job.TemperatureC {
			serviceC = min(serviceC, s.ServiceC)
		}
	}
	if err := job.TooHot(hottestC); err != nil {
		return nil, err
	}
	near := slices.DeleteFunc(slices.Clone(sizes), func(s Size) bool {
		return s.ServiceC != serviceC || s.ForceN < leastForceShare*job.ForceN || s.ForceN > mostForceShare*job.ForceN
	})
	slices.SortStableFunc(near, func(a, b Size) int {
		return cmp.Compare(math.Abs(a.ForceN-job.ForceN), math.Abs(b.ForceN-job.ForceN))
	})
	return near, nil
}

// Fit gives the free height for a job: its own, or that of the whole number of
// coils nearest to its stroke. It reports false if the coils are too few or too many.
func (s Size) Fit(job rule.Job, leastCoils float64, heightAt func(coils float64) float64) (float64, bool) {
	heightMM := heightAt(math.Round(job.DeflectionMM() / s.DeflectionMM))
	if job.FreeHeightMM > 0 {
		if job.FreeHeightMM < heightMM {
			return 0, false
		}
		heightMM = job.FreeHeightMM
	}
	return heightMM, heightMM >= heightAt(leastCoils) && heightMM <= heightAt(MaxCoils)
}

// Select follows the worked examples of both standards: the size by force, then its coils.
func Select(sizes []Size, job rule.Job, choose func(Size) (rule.Choice, bool, error)) ([]rule.Choice, error) {
	if job.Accuracy > 3 {
		return nil, message.Errorf("select.no_class", "there is no accuracy class {code}; give 1, 2 or 3", job.Accuracy)
	}
	near, err := candidates(sizes, job)
	if err != nil {
		return nil, err
	}
	var choices []rule.Choice
	for _, size := range near {
		choice, fits, err := choose(size)
		if err != nil {
			return nil, err
		}
		if fits {
			choices = append(choices, choice)
		}
	}
	return choices, nil
}
