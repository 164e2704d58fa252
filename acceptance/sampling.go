package acceptance

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"fmt"
	"math"
	"slices"

	"github.com/springbench/springbench/standards/spec"
)

// Sampling describes a sample in which no spring may fail. It gives either the size, or a risk and a share of defective
// springs from which the size is calculated.
type Sampling struct {
	Size int `json:"size,omitempty"`
	// RiskPct is the chance of accepting a batch of which DefectivePct is bad.
	RiskPct      float64 `json:"risk_pct,omitempty"`
	DefectivePct float64 `json:"defective_pct,omitempty"`
}

func (s Sampling) check() error {
	byRisk := s.RiskPct > 0 && s.RiskPct <= 50 && s.DefectivePct > 0 && s.DefectivePct <= 50
	if s.Size > 0 && s.RiskPct == 0 && s.DefectivePct == 0 || s.Size == 0 && byRisk {
		return nil
	}
	return refuseKey("sample", "plan.sample_form",
		"give a sample either as {by_size} or as {by_risk}, with percentages up to 50",
		"{ size = 20 }", "{ risk_pct = 5, defective_pct = 2 }")
}

// SizeFor gives the sample for a batch: the smallest n with (1 - n/N)^(qN) at or
// below the risk. That is the operating characteristic that GOST 16493-70
// tabulates; the standard itself rounds n up to a fixed series.
func (s Sampling) SizeFor(batchSize int) int {
	if s.Size > 0 {
		return min(s.Size, batchSize)
	}
	n := float64(batchSize)
	return min(int(math.Ceil(n*(1-math.Pow(s.RiskPct/100, 100/(s.DefectivePct*n)))-1e-9)), batchSize)
}

// Draw is a random sample, recorded so that anyone can repeat it: it holds the
// serials whose SHA-256 of "seed/number/serial" is lowest.
type Draw struct {
	Number  int       `json:"number"`
	Seed    string    `json:"seed"`
	Step    spec.Step `json:"step"`
	Clause  string    `json:"clause,omitempty"`
	Serials []string  `json:"serials"`
	// Repeats is the number of an earlier draw, if this is that draw made again after retests have brought springs back
	// into the batch. The hash then uses the earlier number, and only the newly added springs are listed.
	Repeats int `json:"repeats,omitempty"`
}

// pick gives the serials drawn, in the batch's order.
func (d Draw) pick(serials []string, size int) []string {
	type ticket struct {
		place int
		hash  [sha256.Size]byte
	}
	tickets := make([]ticket, len(serials))
	for i, serial := range serials {
		tickets[i] = ticket{i, sha256.Sum256(fmt.Appendf(nil, "%s/%d/%s", d.Seed, cmp.Or(d.Repeats, d.Number), serial))}
	}
	slices.SortFunc(tickets, func(a, b ticket) int { return bytes.Compare(a.hash[:], b.hash[:]) })
	tickets = tickets[:min(size, len(tickets))]
	slices.SortFunc(tickets, func(a, b ticket) int { return a.place - b.place })
	picked := make([]string, len(tickets))
	for i, t := range tickets {
		picked[i] = serials[t.place]
	}
	return picked
}

// sampleDraw is a sample that has yet to be drawn, or that needs more springs to reach its size.
type sampleDraw struct {
	step   spec.Step
	clause string
	size   int
	// number is that of the first draw.
	number int
	// stages are the work that the sample's members get. Their lists of members are nil before the first draw.
	stages  []*stage
	members map[string]bool
	// tried are the members that have had some of the sample's work.
	tried map[string]bool
}

// withDraw puts the draw of a sample before the stages that are for it.
func withDraw(id string, draw sampleDraw, stages []*stage) []*stage {
	draw.stages, draw.tried = stages, map[string]bool{}
	for _, s := range stages {
		s.size, s.tried = draw.size, draw.tried
	}
	return append([]*stage{{id: id + ".draw", draw: &draw}}, stages...)
}

func (d *sampleDraw) add(draw Draw) {
	if d.members == nil {
		d.members, d.number = map[string]bool{}, draw.Number
	}
	for _, serial := range draw.Serials {
		d.members[serial] = true
	}
	for _, s := range d.stages {
		s.members = d.members
	}
}

// drawSample draws from the springs that are still in the batch.
//
// It is asked again whenever a retest brings a spring back to the draw. The first draw is then repeated with that
// spring in it, and whoever it picks now joins the sample. So no spring escapes its chance by having been out of the
// batch at the time, and a sample that came out short, or has lost a member before its turn, is made up.
func (b *Batch) drawSample(sample *sampleDraw) *Decision {
	var candidates []string
	for _, s := range b.springs {
		if s.inBatch() || sample.tried[s.serial] {
			candidates = append(candidates, s.serial)
		}
	}
	draw := Draw{
		Number: len(b.draws) + 1, Repeats: sample.number, Seed: b.order.Seed, Step: sample.step, Clause: sample.clause,
	}
	draw.Serials = slices.DeleteFunc(draw.pick(candidates, sample.size),
		func(s string) bool { return sample.members[s] })
	if draw.Repeats != 0 && len(draw.Serials) == 0 {
		return nil
	}
	return &Decision{Kind: decideDraw, Draw: &draw}
}
