package chart

import (
	"math"
	"slices"
)

// scale maps an axis onto the canvas.
type scale struct {
	low, high, from, to float64
	ticks               []Tick
}

func (s scale) place(value float64) float64 {
	return s.from + (value-s.low)/(s.high-s.low)*(s.to-s.from)
}

// scaleOf fits a scale to one coordinate of the series. It skips a series that runs right across that direction.
func (c Chart) scaleOf(axis Axis, without Shape, coordinate func(Point) float64) scale {
	low, high := math.Inf(1), math.Inf(-1)
	for _, series := range c.Series {
		for _, p := range series.Points {
			if series.Shape != without {
				low, high = min(low, coordinate(p)), max(high, coordinate(p))
			}
		}
	}
	margin := 0.05 * (high - low)
	if margin <= 1e-9*math.Abs(high) {
		margin = max(0.01*math.Abs(high), 0.01)
	}
	s := scale{low: low - margin, high: high + margin}
	if axis.Ticks != nil {
		s.ticks = slices.DeleteFunc(axis.Ticks(s.low, s.high), func(t Tick) bool {
			return t.At < s.low || t.At > s.high
		})
		return s
	}
	if low == 0 {
		s.low = 0
	}
	step := roundStep((s.high - s.low) / 7)
	if axis.Whole {
		step = max(step, 1)
	}
	decimals := max(0, -int(math.Floor(math.Log10(step)+1e-9)))
	for i := math.Ceil(s.low / step); i*step <= s.high; i++ {
		s.ticks = append(s.ticks, Tick{i * step, c.Number(i*step, decimals)})
	}
	return s
}

func roundStep(least float64) float64 {
	decade := math.Pow10(int(math.Floor(math.Log10(least))))
	steps := []float64{decade, 2 * decade, 5 * decade, 10 * decade}
	at, _ := slices.BinarySearch(steps, least)
	return steps[min(at, len(steps)-1)]
}

const lineHeight = 16

// Draw lays the chart out. It needs at least one point.
func (c Chart) Draw(canvas Canvas) {
	x := c.scaleOf(c.X, Level, func(p Point) float64 { return p.X })
	y := c.scaleOf(c.Y, Upright, func(p Point) float64 { return p.Y })
	left, right := 20.0, Width-14.0
	for _, tick := range y.ticks {
		left = max(left, textWidth(tick.Label)+9)
	}
	top, bottom := 22.0, c.drawLegend(canvas)-2*lineHeight-8
	x.from, x.to, y.from, y.to = left, right, bottom, top
	if c.X.Reversed {
		x.from, x.to = right, left
	}

	grid := Stroke{Colour: Faint, Width: 0.7}
	for _, tick := range y.ticks {
		at := y.place(tick.At)
		canvas.Line([]Point{{left, at}, {right, at}}, grid)
		canvas.Text(Point{left - 5, at + 4}, End, tick.Label)
	}
	lastLabel := math.Inf(-1)
	for _, tick := range x.ticks {
		at, width := x.place(tick.At), textWidth(tick.Label)
		canvas.Line([]Point{{at, top}, {at, bottom}}, grid)
		if math.Abs(at-lastLabel) > width+4 && at+width/2 <= Width {
			canvas.Text(Point{at, bottom + lineHeight - 1}, Middle, tick.Label)
			lastLabel = at
		}
	}
	canvas.Text(Point{2, 13}, Start, shortened(c.Y.Label))
	canvas.Text(Point{(left + right) / 2, bottom + 2*lineHeight}, Middle, shortened(c.X.Label))
	for _, series := range c.Series {
		points := make([]Point, len(series.Points))
		for i, p := range series.Points {
			points[i] = Point{x.place(p.X), y.place(p.Y)}
		}
		series.draw(canvas, points, Point{left, top}, Point{right, bottom})
	}
	canvas.Line([]Point{{left, top}, {left, bottom}, {right, bottom}}, Stroke{Colour: Grey, Width: 1})
}

// drawLegend fills rows at the canvas's foot, and returns where they start.
func (c Chart) drawLegend(canvas Canvas) float64 {
	const swatch, gap = 18, 12
	var shown []Series
	var places []Point
	next := Point{X: 4}
	for _, series := range c.Series {
		if series.Label == "" || len(series.Points) == 0 ||
			slices.ContainsFunc(shown, func(s Series) bool { return s.Label == series.Label }) {
			continue
		}
		width := swatch + 4 + textWidth(series.Label)
		if next.X+width > Width {
			next = Point{4, next.Y + lineHeight}
		}
		shown, places = append(shown, series), append(places, next)
		next.X += width + gap
	}
	// Two rows are always kept, so that charts side by side share their base line.
	top := Height - max(next.Y, lineHeight) - lineHeight
	for i, series := range shown {
		x, y := places[i].X, top+places[i].Y+lineHeight/2
		points := []Point{{x + swatch/2, y}}
		switch series.Shape {
		case Line, Level, Upright:
			series.Shape, points = Line, []Point{{x, y}, {x + swatch, y}}
		case Bars:
			points = []Point{{x + 3, y + 5}, {x + swatch - 3, y - 5}}
		case Gate:
			points = []Point{{x + swatch/2, y + 5}, {x + swatch/2, y - 5}}
		}
		series.draw(canvas, points, Point{}, Point{})
		canvas.Text(Point{x + swatch + 4, y + 4}, Start, series.Label)
	}
	return top
}

// draw takes the series' points, and the plot's corners, as placed on the canvas.
func (s Series) draw(canvas Canvas, points []Point, topLeft, bottomRight Point) {
	line := func(points ...Point) { canvas.Line(points, s.Stroke) }
	if s.Shape == Line || s.Shape == Gate {
		line(points...)
	}
	const r = 3
	for i, p := range points {
		switch s.Shape {
		case Dots:
			canvas.Polygon([]Point{{p.X - r, p.Y}, {p.X, p.Y - r}, {p.X + r, p.Y}, {p.X, p.Y + r}}, s.Stroke.Colour)
		case Crosses:
			line(Point{p.X - r, p.Y - r}, Point{p.X + r, p.Y + r})
			line(Point{p.X - r, p.Y + r}, Point{p.X + r, p.Y - r})
		case Gate:
			if points[0].X == points[len(points)-1].X {
				line(Point{p.X - 2*r, p.Y}, Point{p.X + 2*r, p.Y})
			} else {
				line(Point{p.X, p.Y - 2*r}, Point{p.X, p.Y + 2*r})
			}
		case Level:
			line(Point{topLeft.X, p.Y}, Point{bottomRight.X, p.Y})
		case Upright:
			line(Point{p.X, topLeft.Y}, Point{p.X, bottomRight.Y})
		case Bars:
			if i%2 == 1 {
				from := points[i-1]
				corners := []Point{from, {from.X, p.Y}, p, {p.X, from.Y}}
				canvas.Polygon(corners, Pale)
				line(corners...)
			}
		}
	}
}
