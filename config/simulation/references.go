package simulation

import (
	"context"
	"math"

	"github.com/springbench/springbench/bench"
)

// The simulated references are as wrong as their certificates allow, so that the stated uncertainty can be put to
// the test.
const blockUncertaintyMM = 0.0002

// ForceSchedule is the usual one, for the simulated weights.
func (s *Simulation) ForceSchedule(direction bench.Direction) bench.ForceSchedule {
	return bench.ForceSchedule{
		Direction:      direction,
		ForcesN:        s.Rig.Bench().UsualForcesN(),
		ReferenceShare: bench.UsualReferenceShare,
		Degree:         2,
	}
}

// Weights are the laboratory's dead weights.
func (s *Simulation) Weights() bench.ForceReference { return weights{s} }

type weights struct{ *Simulation }

func (w weights) Apply(_ context.Context, forceN float64) (float64, error) {
	w.Machine.SetWeight(forceN * (1 + w.referenceError))
	return forceN, nil
}

// LengthSchedule picks gauge blocks that suit the rig.
func (s *Simulation) LengthSchedule() bench.LengthSchedule {
	// A longer block would be a better one, but the rig has to travel its length twice.
	longestMM := math.Floor(min(s.Rig.OpeningMM-4, max(s.options.Plan.Spec.FreeHeightMM, 8), 100))
	return bench.LengthSchedule{BlocksMM: []float64{longestMM / 2, longestMM}, UncertaintyMM: blockUncertaintyMM}
}

// Blocks hands in the laboratory's gauge blocks.
func (s *Simulation) Blocks() bench.BlockHandler { return blocks{s} }

type blocks struct{ *Simulation }

func (b blocks) Place(_ context.Context, heightMM float64) error {
	if heightMM > 0 {
		heightMM += blockUncertaintyMM * b.random.NormFloat64()
	}
	return b.Machine.FitBlock(heightMM)
}

// FitGauge readies the empty rig for calibrating its frame, and gives the gauge's
// height: zero for the bare platens, or the length of a rigid link for tension.
func (s *Simulation) FitGauge(direction bench.Direction) (float64, error) {
	s.TakeOut()
	if direction == bench.Press {
		return 0, nil
	}
	// The operator picks the shortest link that the hooks take as they stand.
	lengthMM := math.Ceil(s.Machine.Truth().HeightMM + 0.2)
	return lengthMM, s.Machine.FitLink(lengthMM)
}
