package report

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/acceptance/stats"
	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
	"github.com/springbench/springbench/cmd/springbench/internal/report/internal/chart"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// ChartKind names a chart of a batch.
type ChartKind string

// The kinds. The first two show the working force or, without one, the greatest force that is judged.
const (
	Histogram ChartKind = "histogram"
	Control   ChartKind = "control"
	Weibull   ChartKind = "weibull"
)

// ErrNoChart says that a batch has too few values, or too few failures, for a chart.
var ErrNoChart = message.Errorf("report.no_chart", "the batch has too little data for this chart")

// Chart writes an SVG of 380 by 290 pixels. After any error but one of w itself, nothing has been written.
func Chart(w io.Writer, db *store.Store, batch string, kind ChartKind, lang string) error {
	language, err := i18n.Parse(lang)
	if err != nil {
		return err
	}
	if kind != Histogram && kind != Control && kind != Weibull {
		return message.Errorf("report.unknown_chart",
			"the chart {kind:q} is unknown: ask for histogram, control or weibull", kind)
	}
	d := &reportData{wording: wording{Lang: language}, batch: &acceptance.BatchRecord{}}
	// The page asks after every spring, and these charts need no replay of the batch's rules.
	if err := d.readRuns(db, batch, math.MaxInt64); err != nil {
		return err
	}
	c, ok := d.chart(kind)
	if !ok {
		return ErrNoChart
	}
	return c.WriteSVG(w)
}

func (d *reportData) chart(kind ChartKind) (chart.Chart, bool) {
	if kind == Weibull {
		return d.weibullChart()
	}
	column, values := d.headline()
	switch {
	case len(values) < 2:
		return chart.Chart{}, false
	case kind == Histogram:
		return d.histogram(column, values), true
	}
	return d.controlChart(column, values)
}

// headline gives the check that the charts follow, and its values in the reader's unit.
func (d *reportData) headline() (acceptance.Result, []float64) {
	judged := slices.DeleteFunc(slices.Clone(d.columns), func(c acceptance.Result) bool { return !c.Given() })
	column, found := (&acceptance.SpringRecord{Checks: judged}).Headline()
	if !found && len(judged) > 0 {
		column = judged[0]
	}
	values := d.values(column)
	for i, value := range values {
		values[i] = d.convert(value, column.Unit)
	}
	return column, values
}

var (
	dataStroke    = chart.Stroke{Colour: chart.Blue, Width: 1}
	limitStroke   = chart.Stroke{Colour: chart.Red, Width: 1.6}
	nominalStroke = chart.Stroke{Colour: chart.Ink, Width: 1.2, Dashed: true}
)

// tolerance marks a check's limits along either axis.
func (d *reportData) tolerance(column acceptance.Result, shape chart.Shape) chart.Series {
	series := chart.Series{Label: d.Text("report.chart.tolerance"), Shape: shape, Stroke: limitStroke}
	for _, limit := range []*float64{column.Min, column.Max} {
		if limit != nil {
			at := d.convert(*limit, column.Unit)
			series.Points = append(series.Points, chart.Point{X: at, Y: at})
		}
	}
	return series
}

func (d *reportData) histogram(column acceptance.Result, values []float64) chart.Chart {
	bars := chart.Series{Label: fmt.Sprintf("n = %d", len(values)), Shape: chart.Bars, Stroke: dataStroke}
	for _, bin := range stats.Histogram(values) {
		bars.Points = append(bars.Points, chart.Point{X: bin.From}, chart.Point{X: bin.To, Y: float64(bin.Count)})
	}
	series := []chart.Series{bars, d.tolerance(column, chart.Upright)}
	if column.Nominal != 0 {
		series = append(series, chart.Series{
			Label: d.Text("report.chart.nominal"), Shape: chart.Upright, Stroke: nominalStroke,
			Points: []chart.Point{{X: d.convert(column.Nominal, column.Unit)}},
		})
	}
	return chart.Chart{
		Title: d.Text("report.chart.histogram"), Series: series, Number: d.Number,
		X: chart.Axis{Label: d.titled(d.label(column.Name), column.Unit)},
		Y: chart.Axis{Label: d.Text("report.chart.springs"), Whole: true},
	}
}

func (d *reportData) controlChart(column acceptance.Result, values []float64) (chart.Chart, bool) {
	charts, err := stats.ControlCharts(stats.Process{Subgroups: stats.Subgroups(values, 1)})
	if err != nil {
		return chart.Chart{}, false
	}
	band := charts.Level.Band
	var all, outside []chart.Point
	for i, value := range values {
		all = append(all, chart.Point{X: float64(i + 1), Y: value})
	}
	for _, number := range charts.Level.Outside {
		outside = append(outside, all[number-1])
	}
	const mostDots = 80
	trace := chart.Series{Stroke: chart.Stroke{Colour: chart.Pale, Width: 0.6}, Points: envelope(all)}
	dots := chart.Series{Shape: chart.Dots, Stroke: dataStroke}
	if len(all) <= mostDots {
		trace.Stroke, dots.Points = dataStroke, all
	}
	return chart.Chart{
		Title: d.Text("report.chart.control"), Number: d.Number,
		X: chart.Axis{Label: d.Text("report.chart.order"), Whole: true},
		Y: chart.Axis{Label: d.titled(d.label(column.Name), column.Unit)},
		Series: []chart.Series{
			trace, dots, d.tolerance(column, chart.Level),
			{Label: d.Text("report.chart.mean"), Shape: chart.Level,
				Stroke: chart.Stroke{Colour: chart.Green, Width: 1}, Points: []chart.Point{{Y: band.Center}}},
			{Label: d.Text("report.chart.control_limits"), Shape: chart.Level, Stroke: nominalStroke,
				Points: []chart.Point{{Y: band.Lower}, {Y: band.Upper}}},
			{Label: d.Text("report.chart.beyond_limits"), Shape: chart.Crosses, Stroke: limitStroke, Points: outside},
		},
	}, true
}

// envelope thins a long trace to the lowest and highest point of each pixel or so, which hides no outlier.
func envelope(points []chart.Point) []chart.Point {
	if len(points) <= 2*chart.Width {
		return points
	}
	var kept []chart.Point
	byHeight := func(a, b chart.Point) int { return cmp.Compare(a.Y, b.Y) }
	for group := range slices.Chunk(points, len(points)/chart.Width) {
		kept = append(kept, slices.MinFunc(group, byHeight), slices.MaxFunc(group, byHeight))
	}
	return kept
}

func (d *reportData) lives() []stats.Life {
	var lives []stats.Life
	for _, r := range d.counted() {
		for _, step := range slices.Backward(r.Steps) {
			if step.Kind == spec.StepFatigue && step.Cycles > 0 {
				lives = append(lives, stats.Life{Cycles: float64(step.Cycles), Failed: step.WornOut})
				break
			}
		}
	}
	return lives
}

// weibullScale is the ordinate on which a Weibull distribution is straight.
func weibullScale(fraction float64) float64 { return math.Log(-math.Log1p(-fraction)) }

func (d *reportData) weibullChart() (chart.Chart, bool) {
	lives := d.lives()
	fit, err := stats.FitWeibull(lives)
	if err != nil || !(fit.B2 > 0) || math.IsInf(fit.Quantile(0.99), 0) {
		return chart.Chart{}, false
	}
	place := func(cycles, fraction float64) chart.Point {
		return chart.Point{X: math.Log10(cycles), Y: weibullScale(fraction)}
	}
	var failures []chart.Point
	first, last := 0.01, 0.9
	for _, p := range stats.PlotPositions(lives) {
		failures, first, last = append(failures, place(p.Cycles, p.Fraction)), min(first, p.Fraction),
			max(last, p.Fraction)
	}
	return chart.Chart{
		Title: d.Text("report.chart.weibull_plot"), Number: d.Number,
		X: chart.Axis{Label: d.Text("report.chart.cycles"), Ticks: d.cycleTicks},
		Y: chart.Axis{Label: d.Text("report.chart.failed_pct"), Ticks: func(_, _ float64) (ticks []chart.Tick) {
			for _, pct := range []float64{0.01, 0.1, 1, 2, 5, 10, 20, 50, 90, 99.9} {
				ticks = append(ticks, chart.Tick{At: weibullScale(pct / 100), Label: d.Number(pct, -1)})
			}
			return ticks
		}},
		Series: []chart.Series{
			{Label: d.Text("report.chart.failures", slots{"failures": fit.Failures, "count": fit.Units}),
				Shape: chart.Dots, Stroke: dataStroke, Points: failures},
			{
				Label:  fmt.Sprintf("β = %s, η = %s", d.short(fit.Shape, 3), d.Number(fit.Scale, 0)),
				Stroke: chart.Stroke{Colour: chart.Ink, Width: 1.2},
				Points: []chart.Point{place(fit.Quantile(first), first), place(fit.Quantile(last), last)},
			},
			{
				Label: d.Text("report.chart.b2", slots{"cycles": math.Round(fit.B2)}), Shape: chart.Upright,
				Stroke: chart.Stroke{Colour: chart.Red, Width: 1.2, Dashed: true},
				Points: []chart.Point{place(fit.B2, 0.02)},
			},
		},
	}, true
}

// cycleTicks gives the coarsest round counts that still put three on a logarithmic axis.
func (d *reportData) cycleTicks(low, high float64) []chart.Tick {
	var ticks []chart.Tick
	add := func(cycles float64) {
		if at := math.Log10(cycles); at >= low && at <= high {
			ticks = append(ticks, chart.Tick{At: at, Label: d.short(cycles, 6)})
		}
	}
	for _, multiples := range [][]float64{{1}, {1, 2, 5}, {1, 1.5, 2, 3, 4, 5, 6, 8}} {
		ticks = nil
		for decade := int(math.Floor(low)); float64(decade) <= high; decade++ {
			for _, multiple := range multiples {
				add(multiple * math.Pow10(decade))
			}
		}
		if len(ticks) >= 3 {
			return ticks
		}
	}
	ticks = nil
	from, to := math.Pow(10, low), math.Pow(10, high)
	step := math.Pow10(int(math.Floor(math.Log10((to - from) / 2))))
	for i := math.Ceil(from / step); i*step <= to; i++ {
		add(i * step)
	}
	return ticks
}

// curveChart lays the measured curves over the nominal one, and marks the limits of each force or height that is
// judged.
func (d *reportData) curveChart() (chart.Chart, bool) {
	s := d.plan.Spec
	place := func(heightMM, forceN float64) chart.Point { return chart.Point{X: heightMM, Y: d.convert(forceN, "N")} }
	var passed, others []chart.Series
	for _, r := range d.runs {
		var points []chart.Point
		for _, p := range r.Curve {
			points = append(points, place(p.HeightMM, p.ForceN))
		}
		switch {
		case r.standing != current || len(points) == 0:
		case r.Verdict == acceptance.Pass:
			passed = append(passed, chart.Series{
				Label: d.Text("report.chart.passed"), Stroke: chart.Stroke{Colour: chart.Pale, Width: 0.8},
				Points: points,
			})
		default:
			others = append(others, chart.Series{
				Label: d.Text("report.chart.not_passed"), Stroke: chart.Stroke{Colour: chart.Red, Width: 0.6},
				Points: points,
			})
		}
	}
	nominal := chart.Series{Label: d.Text("report.chart.nominal"), Stroke: nominalStroke}
	for _, p := range s.Curve {
		nominal.Points = append(nominal.Points, place(s.HeightAt(p.DeflectionMM), p.ForceN))
	}
	series := slices.Concat(passed, others, []chart.Series{nominal})
	for _, column := range d.columns {
		gate := chart.Series{
			Label: d.Text("report.chart.tolerance"), Shape: chart.Gate,
			Stroke: chart.Stroke{Colour: chart.Ink, Width: 1.6},
		}
		for _, limit := range []*float64{column.Min, column.Max} {
			if limit != nil && column.Quantity == spec.Force {
				gate.Points = append(gate.Points, place(d.planned(column).HeightMM, *limit))
			} else if limit != nil && column.Quantity == spec.Height {
				gate.Points = append(gate.Points, place(*limit, column.ForceN))
			}
		}
		if len(gate.Points) > 0 {
			series = append(series, gate)
		}
	}
	title, shown := d.Text("report.chart.force_curves"), len(passed)+len(others)
	if d.curves[true] > mostCurves || d.curves[false] > mostCurves {
		title += " " + d.Text("report.chart.some_curves", slots{"count": shown})
	}
	length := d.Text("report.chart.height")
	if s.Kind == spec.Extension {
		length = d.Text("report.chart.length")
	}
	return chart.Chart{
		Title: title, Series: series, Number: d.Number,
		X: chart.Axis{Label: d.titled(length, "mm"), Reversed: s.Kind != spec.Extension},
		Y: chart.Axis{Label: d.titled(d.Text("report.chart.force"), "N")},
	}, shown > 0
}
