package stats

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/springbench/springbench/standards/message"
)

// poolAbove is the p-value beyond which the interaction counts as repeatability.
const poolAbove = 0.05

// Reading is one measurement in a gauge study.
type Reading struct {
	Part     string
	Operator string
	Value    float64
}

// Effect is one row of an analysis of variance. F and P are nil where there is
// nothing to test against.
type Effect struct {
	DF         int      `json:"df"`
	SumSquares float64  `json:"sum_squares"`
	MeanSquare float64  `json:"mean_square"`
	F          *float64 `json:"f,omitempty"`
	P          *float64 `json:"p,omitempty"`
}

// ANOVA is the full crossed model, before any pooling.
type ANOVA struct {
	Part          Effect `json:"part"`
	Operator      Effect `json:"operator"`
	Interaction   Effect `json:"interaction"`
	Repeatability Effect `json:"repeatability"`
}

// Component is one source of variation, and its share of the whole.
type Component struct {
	Variance    float64 `json:"variance"`
	SD          float64 `json:"sd"`
	VariancePct float64 `json:"variance_pct"`
	StudyPct    float64 `json:"study_pct"`
}

// GaugeStudy tells how much of the variation seen comes from measuring.
type GaugeStudy struct {
	Parts     int   `json:"parts"`
	Operators int   `json:"operators"`
	Trials    int   `json:"trials"`
	ANOVA     ANOVA `json:"anova"`
	// Pooled says that the interaction was not significant and counts as repeatability.
	Pooled bool `json:"pooled"`

	Repeatability Component `json:"repeatability"`
	Operator      Component `json:"operator"`
	Interaction   Component `json:"interaction"`
	// Reproducibility is operator and interaction; GRR adds repeatability.
	Reproducibility    Component `json:"reproducibility"`
	GRR                Component `json:"grr"`
	Part               Component `json:"part"`
	DistinctCategories int       `json:"distinct_categories"`
}

// GaugeRR analyses a crossed study: each operator measures each part the same
// number of times, at least twice. One operator gives repeatability alone.
func GaugeRR(readings []Reading) (GaugeStudy, error) {
	g, err := analyse(readings)
	if err != nil {
		return GaugeStudy{}, err
	}
	a := &g.ANOVA
	a.Interaction.testAgainst(a.Repeatability)
	a.Operator.testAgainst(a.Interaction)
	if g.Operators == 1 {
		a.Part.testAgainst(a.Repeatability)
	} else {
		a.Part.testAgainst(a.Interaction)
	}

	repeat, crossed := a.Repeatability.MeanSquare, a.Interaction.MeanSquare
	g.Pooled = g.Operators == 1 || a.Interaction.P != nil && *a.Interaction.P > poolAbove
	if g.Pooled {
		repeat = (a.Repeatability.SumSquares + a.Interaction.SumSquares) / float64(a.Repeatability.DF+a.Interaction.DF)
		crossed = repeat
	}
	// A negative estimate of a variance means that it is too small to be seen.
	interaction := max(0, crossed-repeat) / float64(g.Trials)
	operator := max(0, a.Operator.MeanSquare-crossed) / float64(g.Parts*g.Trials)
	part := max(0, a.Part.MeanSquare-crossed) / float64(g.Operators*g.Trials)
	gauge := repeat + operator + interaction
	if gauge <= roundoff*part {
		return GaugeStudy{}, message.Errorf("stats.gauge_too_coarse",
			"{cause} between repeated readings: the gauge is too coarse for a study", ErrNoSpread)
	}
	component := func(variance float64) Component {
		share := variance / (gauge + part)
		return Component{
			Variance: variance, SD: math.Sqrt(variance), VariancePct: 100 * share, StudyPct: 100 * math.Sqrt(share),
		}
	}
	g.Repeatability, g.Operator, g.Interaction = component(repeat), component(operator), component(interaction)
	g.Reproducibility, g.GRR, g.Part = component(operator+interaction), component(gauge), component(part)
	g.DistinctCategories = max(1, int(1.41*math.Sqrt(part/gauge)))
	return g, nil
}

func (e *Effect) testAgainst(noise Effect) {
	f := e.MeanSquare / noise.MeanSquare
	if e.DF > 0 && f < 1e100 {
		e.F, e.P = &f, new(distuv.F{D1: float64(e.DF), D2: float64(noise.DF)}.Survival(f))
	}
}

// tally is a running mean.
type tally struct {
	n   int
	sum float64
}

func (t tally) plus(v float64) tally { return tally{t.n + 1, t.sum + v} }
func (t tally) mean() float64        { return t.sum / float64(t.n) }

// analyse checks that the study is balanced and splits its sum of squares.
func analyse(readings []Reading) (GaugeStudy, error) {
	type pair struct{ part, operator string }
	var all tally
	parts, operators, cells := map[string]tally{}, map[string]tally{}, map[pair]tally{}
	for _, r := range readings {
		if err := measurable(r.Value); err != nil {
			return GaugeStudy{}, message.Errorf("stats.in_cell", "part {part}, operator {operator}: {cause}",
				r.Part, r.Operator, err)
		}
		// Counting from the first reading keeps equal readings exactly equal.
		v, cell := r.Value-readings[0].Value, pair{r.Part, r.Operator}
		all, cells[cell] = all.plus(v), cells[cell].plus(v)
		parts[r.Part], operators[r.Operator] = parts[r.Part].plus(v), operators[r.Operator].plus(v)
	}
	if len(parts) < 2 {
		return GaugeStudy{}, message.Errorf("stats.one_part", "a gauge study needs at least two parts")
	}
	first := readings[0]
	g := GaugeStudy{Parts: len(parts), Operators: len(operators), Trials: cells[pair{first.Part, first.Operator}].n}
	var partSS, operatorSS, crossedSS, repeatSS float64
	for _, r := range readings {
		cell := cells[pair{r.Part, r.Operator}]
		if cell.n != g.Trials {
			return GaugeStudy{}, message.Errorf("stats.unbalanced",
				"operator {operator:q} measured part {part:q} {times} times, but operator {first_operator:q} "+
					"measured part {first_part:q} {first_times} times; the counts must be equal",
				r.Operator, r.Part, cell.n, first.Operator, first.Part, g.Trials)
		}
		part, operator := parts[r.Part].mean()-all.mean(), operators[r.Operator].mean()-all.mean()
		crossed, repeat := cell.mean()-all.mean()-part-operator, r.Value-first.Value-cell.mean()
		partSS, operatorSS = partSS+part*part, operatorSS+operator*operator
		crossedSS, repeatSS = crossedSS+crossed*crossed, repeatSS+repeat*repeat
	}
	for _, r := range readings {
		if seen := parts[r.Part].n / g.Trials; seen != g.Operators {
			return GaugeStudy{}, message.Errorf("stats.part_missed",
				"part {part:q} was measured by {seen} of the {operators} operators; each must measure every part",
				r.Part, seen, g.Operators)
		}
	}
	if g.Trials < 2 {
		return GaugeStudy{}, message.Errorf("stats.one_trial", "each operator must measure each part at least twice")
	}
	g.ANOVA = ANOVA{
		Part:          effect(g.Parts-1, partSS),
		Operator:      effect(g.Operators-1, operatorSS),
		Interaction:   effect((g.Parts-1)*(g.Operators-1), crossedSS),
		Repeatability: effect(len(readings)-len(cells), repeatSS),
	}
	return g, nil
}

func effect(df int, sumSquares float64) Effect {
	if df == 0 {
		return Effect{}
	}
	return Effect{DF: df, SumSquares: sumSquares, MeanSquare: sumSquares / float64(df)}
}
