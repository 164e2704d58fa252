// Package pdf sets headings, text, tables and charts on A4 pages of a PDF. Lengths are in millimetres.
package pdf

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"time"
	"unicode"

	"codeberg.org/go-pdf/fpdf"
	"golang.org/x/image/font/gofont/gobold"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/sfnt"

	"github.com/springbench/springbench/cmd/springbench/internal/report/internal/chart"
)

// The part of the page that holds text. The left margin leaves room for a binder's holes.
const (
	Width       = 180.0
	left        = 18.0
	top, bottom = 21.0, 280.0
	mmPerPoint  = 25.4 / 72
	family      = "go"
)

// Style is how text looks.
type Style struct {
	SizePt float64
	Bold   bool
	Colour chart.Colour
}

// The usual styles.
var (
	Body    = Style{SizePt: 9, Colour: chart.Ink}
	Small   = Style{SizePt: 7.5, Colour: chart.Colour{R: 78, G: 88, B: 100}}
	heading = Style{SizePt: 11, Bold: true, Colour: chart.Blue}
	shade   = chart.Colour{R: 238, G: 242, B: 247}
)

func (s Style) leading() float64 { return 1.3 * s.SizePt * mmPerPoint }

// Document is a PDF that is being written. Like fpdf, it keeps its first error for the end.
type Document struct {
	pdf    *fpdf.Fpdf
	glyphs *sfnt.Font
	buffer sfnt.Buffer
	y      float64
	style  Style
	// pending is a heading that waits to be set together with what follows it.
	pending string
}

// New starts the first page.
func New(title, lang string, made time.Time) (*Document, error) {
	glyphs, err := sfnt.Parse(goregular.TTF)
	if err != nil {
		return nil, err
	}
	p := &Document{pdf: fpdf.New("P", "mm", "A4", ""), glyphs: glyphs}
	// fpdf pads tables in place while it cuts a font's subset, so each document needs its own.
	p.pdf.AddUTF8FontFromBytes(family, "", bytes.Clone(goregular.TTF))
	p.pdf.AddUTF8FontFromBytes(family, "B", bytes.Clone(gobold.TTF))
	p.pdf.SetAutoPageBreak(false, 0)
	p.pdf.SetTitle(p.printable(title), true)
	p.pdf.SetCreator("springbench", true)
	p.pdf.SetLang(lang)
	p.pdf.SetCreationDate(made)
	p.pdf.SetLineJoinStyle("round")
	p.newPage()
	return p, p.pdf.Error()
}

func (p *Document) newPage() {
	p.pdf.AddPage()
	p.y, p.style = top, Style{}
}

// printable spells out what the font lacks by its code, so that two such serials still differ.
func (p *Document) printable(text string) string {
	var out strings.Builder
	for _, r := range text {
		if r == '\n' || r >= ' ' && r <= '~' || p.has(r) {
			out.WriteRune(r)
		} else {
			fmt.Fprintf(&out, "[U+%04X]", r)
		}
	}
	return out.String()
}

func (p *Document) has(r rune) bool {
	glyph, err := p.glyphs.GlyphIndex(&p.buffer, r)
	return err == nil && glyph != 0 && r <= 0xFFFF && !unicode.IsControl(r)
}

func (p *Document) use(style Style) {
	if style.SizePt != p.style.SizePt || style.Bold != p.style.Bold {
		weight := ""
		if style.Bold {
			weight = "B"
		}
		p.pdf.SetFont(family, weight, style.SizePt)
	}
	p.pdf.SetTextColor(int(style.Colour.R), int(style.Colour.G), int(style.Colour.B))
	p.style = style
}

// wrap breaks text into printable lines at spaces, and inside a word only if it is longer than a line.
func (p *Document) wrap(text string, style Style, width float64) []string {
	p.use(style)
	var lines []string
	for paragraph := range strings.SplitSeq(p.printable(text), "\n") {
		for p.pdf.GetStringWidth(paragraph) > width {
			end := p.fitting(paragraph, width)
			if space := strings.LastIndexByte(paragraph[:min(end+1, len(paragraph))], ' '); space > 0 {
				end = space
			}
			lines, paragraph = append(lines, paragraph[:end]), strings.TrimPrefix(paragraph[end:], " ")
		}
		lines = append(lines, paragraph)
	}
	return lines
}

// fitting counts the bytes that fit a width, and at least one character.
func (p *Document) fitting(text string, width float64) int {
	for at, r := range text {
		if width -= p.pdf.GetStringWidth(string(r)); width < 0 && at > 0 {
			return at
		}
	}
	return len(text)
}

// put sets one printable line, whose box starts at y.
func (p *Document) put(x, y float64, anchor chart.Anchor, style Style, line string) {
	if line != "" {
		p.use(style)
		p.pdf.Text(x-float64(anchor)*p.pdf.GetStringWidth(line), y+0.76*style.leading(), line)
	}
}

func (p *Document) stroke(colour chart.Colour, width float64) {
	p.pdf.SetDrawColor(int(colour.R), int(colour.G), int(colour.B))
	p.pdf.SetLineWidth(width)
}

func (p *Document) fill(colour chart.Colour) {
	p.pdf.SetFillColor(int(colour.R), int(colour.G), int(colour.B))
}

// room makes room for a height, on a new page if need be, and prints any heading that is waiting.
// It reports whether it started a new page.
func (p *Document) room(height float64) bool {
	const above, headingHeight = 4.0, 6.5
	if p.pending != "" {
		height += above + headingHeight
	}
	turned := p.y+height > bottom && p.y > top
	if turned {
		p.newPage()
	}
	if p.pending != "" {
		if p.y > top {
			p.y += above
		}
		p.put(left, p.y, chart.Start, heading, p.pending)
		p.pdf.Bookmark(p.pending, 0, p.y)
		p.y, p.pending = p.y+headingHeight, ""
	}
	return turned
}

// Heading opens a section. It is never left alone at a page's foot, and is dropped if nothing follows it.
func (p *Document) Heading(text string) { p.pending = p.printable(text) }

// Text sets a paragraph.
func (p *Document) Text(style Style, text string) { p.paragraph(style, "", text) }

// Item sets a paragraph of a list.
func (p *Document) Item(text string) { p.paragraph(Body, "•", text) }

func (p *Document) paragraph(style Style, bullet, text string) {
	indent := 0.0
	if bullet != "" {
		indent = 4
	}
	for _, line := range p.wrap(text, style, Width-indent) {
		p.room(style.leading())
		p.put(left+1, p.y, chart.Start, style, bullet)
		p.put(left+indent, p.y, chart.Start, style, line)
		p.y, bullet = p.y+style.leading(), ""
	}
	p.y += style.leading() * 0.3
}

// Banner frames a statement that must not be missed.
func (p *Document) Banner(colour chart.Colour, sizePt float64, title, text string) {
	const pad = 2.5
	strong := Style{SizePt: sizePt, Bold: true, Colour: colour}
	lines := p.wrap(text, Body, Width-4*pad)
	height := 2*pad + strong.leading() + float64(len(lines))*Body.leading()
	p.room(height)
	p.stroke(colour, 0.3)
	p.fill(colour)
	p.pdf.Rect(left, p.y, Width, height, "D")
	p.pdf.Rect(left, p.y, 1.8, height, "F")
	p.put(left+2*pad, p.y+pad, chart.Start, strong, p.printable(title))
	for i, line := range lines {
		p.put(left+2*pad, p.y+pad+strong.leading()+float64(i)*Body.leading(), chart.Start, Body, line)
	}
	p.y += height + 2
}

// Signatures sets, for each role, a line to write on over each caption, beside a box for a stamp.
// They stay on one page.
func (p *Document) Signatures(roles, captions []string, stamp string) {
	const rowHeight, roleWidth, stampWidth, gap = 11.0, 44.0, 38.0, 4.0
	p.room(rowHeight * float64(len(roles)))
	p.stroke(chart.Grey, 0.2)
	p.pdf.Rect(left+Width-stampWidth, p.y, stampWidth, rowHeight*float64(len(roles)), "D")
	for i, line := range p.wrap(stamp, Small, stampWidth-2) {
		p.put(left+Width-stampWidth/2, p.y+1+float64(i)*Small.leading(), chart.Middle, Small, line)
	}
	width := (Width - roleWidth - stampWidth) / float64(len(captions))
	for _, role := range roles {
		p.put(left, p.y+3, chart.Start, Body, role)
		p.stroke(chart.Ink, 0.2)
		for i, caption := range captions {
			x := left + roleWidth + float64(i)*width
			p.pdf.Line(x, p.y+7, x+width-gap, p.y+7)
			p.put(x+(width-gap)/2, p.y+7, chart.Middle, Small, caption)
		}
		p.y += rowHeight
	}
}

// Margins is what every page carries.
type Margins struct {
	Header, Footer string
	// Flag stands out in the header, and Watermark lies across the page. Either may be empty.
	Flag, Watermark string
	// PageLabel words a page's number and the count of pages.
	PageLabel func(page, count int) string
}

// Finish fills the margins, now that the pages can be counted, and writes the file.
func (p *Document) Finish(w io.Writer, m Margins) error {
	flag := Style{SizePt: Small.SizePt, Bold: true, Colour: chart.Red}
	p.use(flag)
	header := p.wrap(m.Header, Small, Width-p.pdf.GetStringWidth(m.Flag)-4)
	header = header[:min(len(header), 3)]
	count := p.pdf.PageCount()
	for page := 1; page <= count; page++ {
		p.pdf.SetPage(page)
		// Each page has its own state, of which fpdf remembers only the last.
		p.style = Style{}
		p.fill(chart.White)
		for i, line := range header {
			p.put(left, top-5-float64(len(header)-i)*Small.leading(), chart.Start, Small, line)
		}
		p.put(left+Width, top-5-Small.leading(), chart.End, flag, m.Flag)
		p.put(left, bottom+4, chart.Start, Small, p.printable(m.Footer))
		p.put(left+Width, bottom+4, chart.End, Small, m.PageLabel(page, count))
		p.stroke(chart.Faint, 0.3)
		p.pdf.Line(left, top-4, left+Width, top-4)
		p.pdf.Line(left, bottom+3, left+Width, bottom+3)
		if m.Watermark != "" {
			p.watermark(m.Watermark)
		}
	}
	return p.pdf.Output(w)
}

func (p *Document) watermark(text string) {
	const x, y, degrees = left + Width/2, 150, 52
	style := Style{SizePt: 88, Bold: true, Colour: chart.Red}
	p.pdf.TransformBegin()
	p.pdf.SetAlpha(0.09, "Normal")
	p.pdf.TransformRotate(degrees, x, y)
	p.put(x, y-style.leading()/2, chart.Middle, style, text)
	p.pdf.SetAlpha(1, "Normal")
	p.pdf.TransformEnd()
}
