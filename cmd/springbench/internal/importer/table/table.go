// Package table reads CSV, TXT and XLSX files as people save them.
//
// It finds the encoding, the delimiter, the headings and the decimal mark from
// the file itself. Where the file allows two readings it returns an error that
// names the flag which settles the matter.
package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
)

// The limits of what is read.
const (
	MaxBytes         = 128 << 20
	MaxUnpackedBytes = 512 << 20 // of a workbook
	MaxRows          = 2_000_000
	MaxColumns       = 1000
	MaxCells         = 20_000_000
	maxLineBytes     = 1 << 20
)

// Options settle what a file leaves open. The zero value leaves all to the file.
type Options struct {
	Decimal   string // "point" or "comma"
	Delimiter string // "comma", "semicolon", "tab", "pipe", "space" or "none"
	Encoding  string // such as "windows-1251" or "latin-1"
	Sheet     string // a sheet's name or number
}

// Table is the headings and the data rows of one file. Rows count from zero,
// and empty ones are left out.
type Table struct {
	// Name is the file's name, with the sheet's for a workbook.
	Name    string
	Columns []Column
	// Notes are sentences on what was decided or skipped, to be shown to the user.
	Notes []string

	cells      *grid
	first, end int // the data rows within cells
	delimiter  rune
	decimal    mark
	// votes returns what each column shows of the decimal mark.
	votes func() []evidence
	// shown returns a workbook's cells as formatted; it is nil for a text file.
	shown func() (*grid, error)
}

// Open reads the file at path.
func Open(path string, opts Options) (*Table, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }() // Nothing was written.
	if info, err := f.Stat(); err == nil && info.Size() > MaxBytes {
		return nil, fmt.Errorf("%s: %w", path, errTooLarge)
	}
	return Read(path, f, opts)
}

var errTooLarge = fmt.Errorf("the file is larger than the limit of %d MB; export fewer rows or columns", MaxBytes>>20)

// Read reads a file from r. The name is used in messages only: the content
// decides the format.
func Read(name string, r io.Reader, opts Options) (*Table, error) {
	t := &Table{Name: name}
	if err := t.load(r, opts); err != nil {
		return nil, fmt.Errorf("%s: %w", t.Name, err)
	}
	if err := t.findLayout(); err != nil {
		return nil, err
	}
	t.votes = sync.OnceValue(t.gatherEvidence)
	return t, nil
}

func (t *Table) load(r io.Reader, opts Options) (err error) {
	if t.decimal, err = parseMark(opts.Decimal); err != nil {
		return err
	}
	data, err := io.ReadAll(io.LimitReader(r, MaxBytes+1))
	switch {
	case err != nil:
		return err
	case len(data) > MaxBytes:
		return errTooLarge
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return t.loadWorkbook(data, opts.Sheet)
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return errors.New("this is an old .xls workbook or one with a password; save it as plain .xlsx or .csv")
	}
	text, err := t.decode(data, opts.Encoding)
	if err != nil {
		return err
	}
	return t.loadText(text, opts.Delimiter)
}

// Len returns the number of data rows.
func (t *Table) Len() int { return t.end - t.first }

// Line returns the line of the file, or the row of the sheet, that holds a data row.
func (t *Table) Line(row int) int { return t.cells.line(t.first + row) }

// Errorf returns an error that names the file and the line of a data row.
func (t *Table) Errorf(row int, format string, args ...any) error {
	return fmt.Errorf("%s, line %d: %w", t.Name, t.Line(row), fmt.Errorf(format, args...))
}

// Empty reports whether a cell holds nothing.
func (t *Table) Empty(row int, c Column) bool { return t.cell(row, c) == "" }

// Texts returns a column exactly as typed, less the spaces around each cell.
// For a workbook that is what the sheet shows: 7 formatted as 000 is "007".
func (t *Table) Texts(c Column) ([]string, error) {
	cells := t.cells
	if t.shown != nil {
		var err error
		if cells, err = t.shown(); err != nil {
			return nil, fmt.Errorf("%s: %w", t.Name, err)
		}
	}
	texts := make([]string, t.Len())
	for row := range texts {
		texts[row] = cells.cellOnLine(t.Line(row), c.Index)
	}
	return texts, nil
}

func (t *Table) cell(row int, c Column) string { return t.cells.cell(t.first+row, c.Index) }

func (t *Table) note(format string, args ...any) {
	t.Notes = append(t.Notes, fmt.Sprintf(format, args...))
}
