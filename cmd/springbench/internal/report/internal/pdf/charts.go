package pdf

import (
	"slices"

	"codeberg.org/go-pdf/fpdf"

	"github.com/springbench/springbench/cmd/springbench/internal/report/internal/chart"
)

const (
	chartGap   = 6.0
	chartWidth = (Width - chartGap) / 2
	chartScale = chartWidth / chart.Width
)

// Charts sets charts two abreast, each under its title.
func (p *Document) Charts(charts []chart.Chart) {
	const titleHeight, height = 5, chart.Height * chartScale
	title := Style{SizePt: 9, Bold: true, Colour: chart.Ink}
	for pair := range slices.Chunk(charts, 2) {
		p.room(titleHeight + height)
		for i, c := range pair {
			x := left + float64(i)*(chartWidth+chartGap)
			p.put(x, p.y, chart.Start, title, p.printable(c.Title))
			c.Draw(canvas{p, chart.Point{X: x, Y: p.y + titleHeight}})
		}
		p.y += titleHeight + height + 2
	}
}

// canvas draws a chart as vectors and real text.
type canvas struct {
	*Document
	origin chart.Point
}

func (c canvas) place(p chart.Point) fpdf.PointType {
	return fpdf.PointType{X: c.origin.X + p.X*chartScale, Y: c.origin.Y + p.Y*chartScale}
}

func (c canvas) path(points []chart.Point, paint string) {
	for i, p := range points {
		if at := c.place(p); i == 0 {
			c.pdf.MoveTo(at.X, at.Y)
		} else {
			c.pdf.LineTo(at.X, at.Y)
		}
	}
	c.pdf.DrawPath(paint)
}

func (c canvas) Line(points []chart.Point, stroke chart.Stroke) {
	c.stroke(stroke.Colour, stroke.Width*chartScale)
	if stroke.Dashed {
		c.pdf.SetDashPattern([]float64{5 * chartScale, 3 * chartScale}, 0)
		defer c.pdf.SetDashPattern(nil, 0)
	}
	c.path(points, "D")
}

func (c canvas) Polygon(points []chart.Point, fill chart.Colour) {
	c.fill(fill)
	c.path(points, "F")
}

func (c canvas) Text(at chart.Point, anchor chart.Anchor, text string) {
	style := Style{SizePt: 0.95 * chart.FontSize * chartScale / mmPerPoint, Colour: chart.Ink}
	place := c.place(at)
	c.put(place.X, place.Y-0.76*style.leading(), anchor, style, c.printable(text))
}
