package stats

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/springbench/springbench/standards/message"
)

// ErrNoSpread means that the values are too few, or too much alike, to show
// how the process varies.
var ErrNoSpread = message.Errorf("stats.no_spread", "the values show no spread")

// maxRangeSize is the largest subgroup whose range still estimates sigma well.
const maxRangeSize = 10

// Process is a series of measurements in the order of production.
type Process struct {
	// Subgroups holds springs made under like conditions. If each has one
	// value, the moving range stands in for the spread within a subgroup.
	Subgroups [][]float64
	// Baseline is how many leading subgroups give the control limits and the
	// capability; zero means all of them.
	Baseline int
	// UseSD measures spread by standard deviation instead of range, as is done
	// anyway once a subgroup has more than ten values.
	UseSD bool
}

// Subgroups cuts values into consecutive subgroups; the last may be short.
// A size of one or less gives individuals.
func Subgroups(values []float64, size int) [][]float64 {
	return slices.Collect(slices.Chunk(values, max(1, size)))
}

// spread is the range, moving range or standard deviation at one subgroup.
type spread struct {
	subgroup int
	size     int
	value    float64
}

// estimate is what the baseline says of a process.
type estimate struct {
	baseline    int
	values      []float64
	mean, sigma float64
	kind        ChartKind
	spreads     []spread
	factors     func(size int) factors
}

func (p Process) estimate() (estimate, error) {
	if p.Baseline < 0 || p.Baseline > len(p.Subgroups) {
		return estimate{}, message.Errorf("stats.bad_baseline",
			"a baseline of {baseline} subgroups does not fit the {subgroups} that there are", p.Baseline,
			len(p.Subgroups))
	}
	e := estimate{baseline: p.Baseline}
	if e.baseline == 0 {
		e.baseline = len(p.Subgroups)
	}
	largest := 0
	for i, group := range p.Subgroups {
		if len(group) == 0 {
			return estimate{}, message.Errorf("stats.empty_subgroup", "subgroup {number} is empty", i+1)
		}
		if err := measurable(group...); err != nil {
			return estimate{}, message.Errorf("stats.in_subgroup", "subgroup {number}: {cause}", i+1, err)
		}
		largest = max(largest, len(group))
	}
	switch {
	case largest == 1:
		e.kind, e.factors = ChartMovingRange, remembered(rangeFactors)
	case p.UseSD || largest > maxRangeSize:
		e.kind, e.factors = ChartSD, remembered(sdFactors)
	default:
		e.kind, e.factors = ChartRange, remembered(rangeFactors)
	}
	e.spreads = p.spreads(e.kind)
	e.values = slices.Concat(p.Subgroups[:e.baseline]...)

	var sigmas []float64
	for _, s := range e.spreads {
		if s.subgroup < e.baseline {
			sigmas = append(sigmas, s.value/e.factors(s.size).mean)
		}
	}
	if len(sigmas) == 0 {
		return estimate{}, message.Errorf("stats.too_few", "{cause}: there are too few ({values})",
			ErrNoSpread, len(e.values))
	}
	e.mean, e.sigma = stat.Mean(e.values, nil), stat.Mean(sigmas, nil)
	if e.sigma <= roundoff*math.Abs(e.mean) {
		return estimate{}, message.Errorf("stats.too_coarse", "{cause}: measure with a finer resolution", ErrNoSpread)
	}
	return e, nil
}

func (p Process) spreads(kind ChartKind) []spread {
	var spreads []spread
	for i, group := range p.Subgroups {
		switch {
		case kind == ChartMovingRange && i > 0:
			spreads = append(spreads, spread{i, 2, math.Abs(group[0] - p.Subgroups[i-1][0])})
		case len(group) == 1:
		case kind == ChartSD:
			spreads = append(spreads, spread{i, len(group), stat.StdDev(group, nil)})
		default:
			spreads = append(spreads, spread{i, len(group), slices.Max(group) - slices.Min(group)})
		}
	}
	return spreads
}
