// Package chart lays out a small x-y chart once, for the certificate and for the page alike.
package chart

import "unicode/utf8"

// Colour is red, green and blue.
type Colour struct{ R, G, B uint8 }

// The palette. Marks differ in shape or dash as well, for a black and white printer.
var (
	Ink   = Colour{28, 35, 45}
	Grey  = Colour{100, 110, 122}
	Faint = Colour{222, 227, 233}
	Blue  = Colour{37, 99, 170}
	Pale  = Colour{150, 186, 224}
	Red   = Colour{190, 30, 36}
	Green = Colour{22, 116, 62}
	White = Colour{255, 255, 255}
)

// Point is a place in the data, or on the canvas, where y runs down.
type Point struct{ X, Y float64 }

// Stroke is how a line is drawn.
type Stroke struct {
	Colour Colour
	Width  float64
	Dashed bool
}

// Anchor is the share of a text's width that lies before its point.
type Anchor float64

// The anchors.
const (
	Start  Anchor = 0
	Middle Anchor = 0.5
	End    Anchor = 1
)

// Canvas is a surface to draw on. It measures Width by Height units, and writes text at FontSize.
type Canvas interface {
	Line(points []Point, stroke Stroke)
	Polygon(points []Point, fill Colour)
	Text(at Point, anchor Anchor, text string)
}

// The canvas's units are a phone's pixels, so that the text can be read there.
const (
	Width    = 380
	Height   = 290
	FontSize = 12
)

// Shape is how a series shows its points.
type Shape int

// The shapes.
const (
	Line Shape = iota
	Dots
	Crosses
	// Bars takes points in pairs: the lower left corner and the upper right.
	Bars
	// Gate takes the two ends of a tolerance.
	Gate
	// Level and Upright span the plot at each point's Y, or X.
	Level
	Upright
)

// Series is a set of points that are drawn alike. The legend shows each label once.
type Series struct {
	Label  string
	Shape  Shape
	Stroke Stroke
	Points []Point
}

// Tick is a labelled place on an axis.
type Tick struct {
	At    float64
	Label string
}

// Axis spans its data. Its ticks are round numbers unless Ticks gives others.
type Axis struct {
	Label    string
	Reversed bool
	// Whole keeps the ticks to whole numbers.
	Whole bool
	Ticks func(low, high float64) []Tick
}

// Chart is several series over two axes.
type Chart struct {
	Title  string
	X, Y   Axis
	Series []Series
	// Number writes a tick's value.
	Number func(value float64, decimals int) string
}

// textWidth is an estimate on the wide side, since a browser chooses its own font.
func textWidth(text string) float64 { return 0.57 * FontSize * float64(utf8.RuneCountInString(text)) }

// shortened cuts a user's long name to the canvas.
func shortened(text string) string {
	const mostRunes = 56
	if runes := []rune(text); len(runes) > mostRunes {
		return string(runes[:mostRunes-12]) + "…" + string(runes[len(runes)-11:])
	}
	return text
}
