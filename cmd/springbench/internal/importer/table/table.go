// Package table reads CSV, TXT and XLSX files as people save them.
//
// It finds the encoding, the delimiter, the headings and the decimal mark from
// the file itself. Where the file allows two readings, it returns an error that
// names the flag which settles the matter. Whatever it leaves out, it says in a note.
package table

import (
	"bytes"
	"io"
	"os"
	"slices"

	"github.com/springbench/springbench/standards/message"
)

// The limits of what is read.
const (
	MaxBytes         = 128 << 20
	MaxUnpackedBytes = 512 << 20 // of a workbook
	MaxRows          = 2_000_000
	MaxColumns       = 1000
	MaxCells         = 20_000_000
	maxLineBytes     = 1 << 20
	maxTables        = 10_000
)

// Options settle what a file leaves open. The zero value leaves all to the file.
type Options struct {
	Decimal   string // "point" or "comma"
	Delimiter string // "comma", "semicolon", "tab", "pipe", "space" or "none"
	Encoding  string // such as "windows-1251" or "latin-1"
	Sheet     string // a sheet's name or number
	// OddRows is "keep" or "skip". It decides the rows that may be data as well as summaries.
	OddRows string
}

// Table is one set of headings with the data rows under them. Rows count from
// zero. Empty rows, and rows of summaries or limits, are not among them.
type Table struct {
	// Name is the file's name, and Sheet is the sheet's if the file is a workbook.
	Name, Sheet string
	// Title is the specimen that the lines above the data name, or else the lone line above the headings.
	Title string
	// NamesSpecimen says that the title is certainly a specimen's.
	NamesSpecimen bool
	Columns       []Column
	// Notes say what was decided or left out, and are to be shown to the user.
	Notes []message.Message

	cells *grid
	// rows are the data rows within cells. The rows from top up to header stand above the headings.
	rows        []int32
	top, header int
	problem     error
	// bareNames says that the rows start with a line that holds only a name, so that each such line starts a table.
	bareNames bool

	delimiter rune
	decimal   mark
	oddRows   string
	// votes returns what each column shows of the decimal mark.
	votes func() []evidence
	// shown returns a workbook's cells as they are formatted. It is nil for a text file.
	shown func() (*grid, error)
}

// Open reads the file at path, which must hold one table.
func Open(path string, opts Options) (*Table, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, Unreadable(path, err)
	}
	defer func() { _ = f.Close() }() // Nothing was written.
	if info, err := f.Stat(); err == nil && info.Size() > MaxBytes {
		return nil, InFile(path, errTooLarge)
	}
	return Read(path, f, opts)
}

// Read reads a file that holds one table. The name is used in messages only, since the content decides the format.
func Read(name string, r io.Reader, opts Options) (*Table, error) {
	tables, err := read(name, r, opts, false)
	if err != nil {
		return nil, err
	}
	if t := tables[0]; len(tables) > 1 {
		return nil, t.onLine(tables[1].StartLine(), message.Errorf("file.several_tables",
			"the headings appear again, so the file holds more than one table; save each in a file of its own"))
	} else if t.problem != nil {
		return nil, t.problem
	}
	return tables[0], nil
}

// ReadAll returns every table of a file: those that stand below one another, on every visible sheet.
// A caller must ask a table for its Problem before it reads its rows.
func ReadAll(name string, r io.Reader, opts Options) ([]*Table, error) {
	return read(name, r, opts, true)
}

// Problem says why the table's rows cannot be read, if they cannot.
func (t *Table) Problem() error { return t.problem }

func read(name string, r io.Reader, opts Options, everySheet bool) ([]*Table, error) {
	sheets, err := (&Table{Name: name}).load(r, opts, everySheet)
	if err != nil {
		return nil, InFile(name, err)
	}
	var tables []*Table
	for _, sheet := range sheets {
		found, err := sheet.findTables()
		if err != nil {
			return nil, sheet.Wrap(err)
		}
		tables = append(tables, found...)
	}
	return tables, nil
}

// load returns the cells of each sheet that is read. A text file is one sheet.
func (t *Table) load(r io.Reader, opts Options, everySheet bool) (sheets []*Table, err error) {
	if t.decimal, err = parseMark(opts.Decimal); err != nil {
		return nil, err
	}
	if t.oddRows = opts.OddRows; !slices.Contains([]string{"", KeepOdd, SkipOdd}, t.oddRows) {
		return nil, message.Errorf("file.unknown_odd_rows", "--odd-rows {given:q} is not known; use keep or skip",
			opts.OddRows)
	}
	data, err := io.ReadAll(io.LimitReader(r, MaxBytes+1))
	switch {
	case err != nil:
		return nil, err
	case len(data) > MaxBytes:
		return nil, errTooLarge
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return t.loadWorkbook(data, opts.Sheet, everySheet)
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return nil, message.Errorf("file.old_workbook",
			"this is an old .xls workbook or one with a password; save it as plain .xlsx or .csv")
	}
	text, err := t.decode(data, opts.Encoding)
	if err != nil {
		return nil, err
	}
	return []*Table{t}, t.loadText(text, opts.Delimiter)
}

// Len returns the number of data rows.
func (t *Table) Len() int { return len(t.rows) }

// Line returns the line of the file, or the row of the sheet, that holds a data row.
func (t *Table) Line(row int) int { return t.cells.line(int(t.rows[row])) }

// Cell returns a cell as it is stored, less the spaces around it.
func (t *Table) Cell(row int, c Column) string { return t.cells.cell(int(t.rows[row]), c.Index) }

// Empty reports whether a cell holds nothing. People and testers also write dashes for that.
func (t *Table) Empty(row int, c Column) bool { return blank(t.Cell(row, c)) }

// Texts returns a column exactly as typed, less the spaces around each cell.
// For a workbook that is what the sheet shows: 7 formatted as 000 is "007".
func (t *Table) Texts(c Column) ([]string, error) {
	texts := make([]string, t.Len())
	if t.shown == nil {
		for row := range texts {
			texts[row] = t.Cell(row, c)
		}
		return texts, nil
	}
	cells, err := t.shown()
	if err != nil {
		return nil, t.Wrap(err)
	}
	for row := range texts {
		texts[row] = cells.cellOnLine(t.Line(row), c.Index)
	}
	return texts, nil
}

// Filled returns the columns that hold any data, other than the units of another column.
func (t *Table) Filled() []Column {
	return t.Where(func(c Column) bool {
		for row := range t.Len() {
			if !t.Empty(row, c) {
				return !c.holdsUnits
			}
		}
		return false
	})
}
