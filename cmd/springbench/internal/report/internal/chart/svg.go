package chart

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
)

// WriteSVG writes the chart with attributes only, so that a strict content policy lets it through.
func (c Chart) WriteSVG(w io.Writer) error {
	s := svg{bufio.NewWriter(w)}
	fmt.Fprintf(s,
		`<svg xmlns="http://www.w3.org/2000/svg" role="img" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" `+
			`font-family="Arial, 'Liberation Sans', sans-serif" font-size="%d" fill="%s" `+
			`stroke-linejoin="round"><title>`,
		Width, Height, FontSize, Ink.hex())
	s.escape(c.Title)
	fmt.Fprintf(s, `</title><rect width="%d" height="%d" fill="%s"/>`+"\n", Width, Height, White.hex())
	c.Draw(s)
	fmt.Fprintln(s, "</svg>")
	return s.Flush()
}

func (c Colour) hex() string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

// svg keeps its first error for Flush.
type svg struct{ *bufio.Writer }

func (s svg) escape(text string) { _ = xml.EscapeText(s, []byte(text)) }

func (s svg) shape(element string, points []Point, attributes string) {
	fmt.Fprintf(s, `<%s points="`, element)
	for _, p := range points {
		fmt.Fprintf(s, "%.1f,%.1f ", p.X, p.Y)
	}
	fmt.Fprintf(s, "\" %s/>\n", attributes)
}

func (s svg) Line(points []Point, stroke Stroke) {
	attributes := fmt.Sprintf(`fill="none" stroke="%s" stroke-width="%g"`, stroke.Colour.hex(), stroke.Width)
	if stroke.Dashed {
		attributes += ` stroke-dasharray="5 3"`
	}
	s.shape("polyline", points, attributes)
}

func (s svg) Polygon(points []Point, fill Colour) {
	s.shape("polygon", points, fmt.Sprintf(`fill="%s"`, fill.hex()))
}

func (s svg) Text(at Point, anchor Anchor, text string) {
	fmt.Fprintf(s, `<text x="%.1f" y="%.1f" text-anchor="%s">`, at.X, at.Y,
		[...]string{"start", "middle", "end"}[int(2*anchor)])
	s.escape(text)
	fmt.Fprintln(s, "</text>")
}
