package bench

import (
	"context"
	"math"
	"slices"
)

// VerifiedPoint is the outcome of three series at one force. All but ForceN are percentages of it.
type VerifiedPoint struct {
	ForceN           float64 `json:"force_n"`
	ErrorPct         float64 `json:"error_pct"`
	RepeatabilityPct float64 `json:"repeatability_pct"`
	ReversibilityPct float64 `json:"reversibility_pct"`
	ResolutionPct    float64 `json:"resolution_pct"`
}

// ClassRange is the span of forces over which an accuracy class holds.
type ClassRange struct {
	Class float64 `json:"class"`
	FromN float64 `json:"from_n"`
	ToN   float64 `json:"to_n"`
}

// Verification is a check of the force calibration in use. It changes nothing.
type Verification struct {
	Direction Direction       `json:"direction"`
	Points    []VerifiedPoint `json:"points"`
	// ZeroPct is the worst return to zero, as a percentage of the highest force.
	ZeroPct float64 `json:"zero_pct"`
	// Classes lists those that hold, the best first.
	Classes []ClassRange `json:"classes"`
}

const verificationSeries = 3

// Verify compares the calibrated cell with a reference in three series.
func (b *Bench) Verify(ctx context.Context, s ForceSchedule, reference ForceReference) (Verification, error) {
	if err := s.Check(b.config); err != nil {
		return Verification{}, err
	}
	var series [verificationSeries][]Pair
	for i := range series {
		err := b.tareAfresh(ctx, calibrationSamples)
		if err == nil {
			series[i], err = b.series(ctx, s, reference)
		}
		if err != nil {
			return Verification{}, err
		}
	}
	// A flickering digital display resolves half its flicker, here two standard deviations, plus one step.
	v := judgeSeries(series, 2*b.noiseN+1/b.force.CountsPerN)
	v.Direction = s.Direction
	return v, nil
}

func judgeSeries(series [verificationSeries][]Pair, resolutionN float64) Verification {
	last := len(series[0]) - 1
	errorPct := func(p Pair) float64 { return 100 * (p.Reading - p.Reference) / p.Reference }
	var v Verification
	for i := 1; i <= last/2; i++ {
		var point VerifiedPoint
		var rising [verificationSeries]float64
		for n, pairs := range series {
			rising[n] = errorPct(pairs[i])
			point.ForceN += math.Abs(pairs[i].Reference) / verificationSeries
			point.ErrorPct += rising[n] / verificationSeries
			point.ReversibilityPct += (errorPct(pairs[last-i]) - rising[n]) / verificationSeries
		}
		point.RepeatabilityPct = slices.Max(rising[:]) - slices.Min(rising[:])
		point.ResolutionPct = 100 * resolutionN / point.ForceN
		v.Points = append(v.Points, point)
	}
	topN := v.Points[len(v.Points)-1].ForceN
	for _, pairs := range series {
		v.ZeroPct = max(v.ZeroPct, 100*math.Abs(pairs[last].Reading-pairs[last].Reference)/topN)
	}
	v.Classes = []ClassRange{}
	for _, class := range []float64{0.5, 1, 2, 3} {
		from := len(v.Points)
		for from > 0 && v.Points[from-1].meets(class) {
			from--
		}
		// One good point at the top is not a range.
		if from < len(v.Points)-1 && v.ZeroPct <= class/10 {
			v.Classes = append(v.Classes, ClassRange{Class: class, FromN: v.Points[from].ForceN, ToN: topN})
		}
	}
	return v
}

// meets applies limits modelled on ISO 7500-1. Only the limit on the error has been confirmed from a source, so a class
// found here does not certify the rig to that standard.
func (p VerifiedPoint) meets(class float64) bool {
	return math.Abs(p.ErrorPct) <= class && p.RepeatabilityPct <= class &&
		math.Abs(p.ReversibilityPct) <= 1.5*class && p.ResolutionPct <= class/2
}
