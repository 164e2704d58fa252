package pdf

import "github.com/springbench/springbench/cmd/springbench/internal/report/internal/chart"

// Column takes a share of the page's width in proportion to its weight.
type Column struct {
	Heading string
	Weight  float64
	Anchor  chart.Anchor
}

// Cell is text that wraps. Its colour is ink unless it has another.
type Cell struct {
	Text   string
	Bold   bool
	Colour chart.Colour
	// Under is a fainter line below the text.
	Under string
	// Blank draws a line to fill in by hand.
	Blank bool
}

// Plain makes cells of texts.
func Plain(texts ...string) []Cell {
	cells := make([]Cell, len(texts))
	for i, text := range texts {
		cells[i].Text = text
	}
	return cells
}

// Table takes rows one by one, and repeats its headings on every page. A table without rows prints nothing.
type Table struct {
	document *Document
	columns  []Column
	widths   []float64
	head     block
	started  bool
}

// block is a row that has been measured.
type block struct {
	cells  []Cell
	lines  [][]string
	height float64
}

const (
	padX, padY = 1.4, 0.8
	// someRows is the room that a table needs under its headings in order to start on a page.
	someRows = 22
)

func (c Cell) style() Style {
	style := Style{SizePt: 8, Bold: c.Bold, Colour: c.Colour}
	if c.Colour == (chart.Colour{}) {
		style.Colour = chart.Ink
	}
	return style
}

// Table starts a table. If no column has a heading, it has no row of headings.
func (p *Document) Table(columns ...Column) *Table {
	t := &Table{document: p, columns: columns}
	var total float64
	var head []Cell
	headed := false
	for _, column := range columns {
		total, headed = total+column.Weight, headed || column.Heading != ""
		head = append(head, Cell{Text: column.Heading, Bold: true})
	}
	for _, column := range columns {
		t.widths = append(t.widths, Width*column.Weight/total)
	}
	if headed {
		t.head = t.measure(head)
	}
	return t
}

func (t *Table) measure(cells []Cell) block {
	b := block{cells: cells}
	for i, cell := range cells {
		lines := t.document.wrap(cell.Text, cell.style(), t.widths[i]-2*padX)
		if cell.Under != "" {
			lines = append(lines, cell.Under)
		}
		b.lines, b.height = append(b.lines, lines), max(b.height, float64(len(lines))*cell.style().leading()+2*padY)
		if cell.Blank {
			const handwriting = 6.5
			b.height = max(b.height, handwriting)
		}
	}
	return b
}

// Row adds a cell for each column, and under them notes that run across the table.
func (t *Table) Row(cells []Cell, notes ...string) {
	const indent, keptTogether = 6, 8
	p := t.document
	row := t.measure(cells)
	var lines []string
	for _, note := range notes {
		lines = append(lines, p.wrap(note, Small, Width-indent-padX)...)
	}
	t.room(row.height + float64(min(len(lines), keptTogether))*Small.leading() + padY)
	t.set(row)
	for i, line := range lines {
		if i >= keptTogether {
			t.room(Small.leading())
		}
		p.put(left+indent, p.y-padY*0.8, chart.Start, Small, line)
		p.y += Small.leading()
	}
	p.stroke(chart.Faint, 0.2)
	p.pdf.Line(left, p.y, left+Width, p.y)
}

// Caption sets a line of explanation, on the page where the table will start.
func (t *Table) Caption(text string) {
	t.document.room(t.head.height + someRows + 3*Small.leading())
	t.document.Text(Small, text)
}

// End leaves a space under the table.
func (t *Table) End() {
	if t.started {
		t.document.y += 2.5
	}
}

func (t *Table) room(height float64) {
	p := t.document
	if !t.started {
		height = t.head.height + max(height, someRows)
	}
	if turned := p.room(height); (turned || !t.started) && t.head.height > 0 {
		p.fill(shade)
		p.pdf.Rect(left, p.y, Width, t.head.height, "F")
		t.set(t.head)
	}
	t.started = true
}

func (t *Table) set(b block) {
	p, x := t.document, left
	for i, cell := range b.cells {
		anchor, style := t.columns[i].Anchor, cell.style()
		for n, line := range b.lines[i] {
			y := p.y + padY + float64(n)*style.leading()
			if cell.Under != "" && n == len(b.lines[i])-1 {
				style = Small
			}
			p.put(x+padX+float64(anchor)*(t.widths[i]-2*padX), y, anchor, style, line)
		}
		if cell.Blank {
			p.stroke(chart.Ink, 0.2)
			p.pdf.Line(x+padX, p.y+b.height-1, x+t.widths[i]-padX, p.y+b.height-1)
		}
		x += t.widths[i]
	}
	p.y += b.height
}
