package table

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/xuri/excelize/v2"
)

func (t *Table) loadWorkbook(data []byte, wanted string) error {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return damaged(err)
	}
	if err := checkUnpackedSize(archive); err != nil {
		return err
	}
	var sheet string
	err = withWorkbook(data, func(book *excelize.File) (err error) {
		if sheet, err = t.chooseSheet(book, wanted); err != nil {
			return err
		}
		t.Name += fmt.Sprintf(" (sheet %s)", sheet)
		t.cells, err = readSheet(book, sheet, true, MaxRows+1)
		return err
	})
	if err != nil {
		return err
	}
	t.shown = sync.OnceValues(func() (g *grid, err error) {
		err = withWorkbook(data, func(book *excelize.File) error {
			g, err = readSheet(book, sheet, false, MaxRows+1)
			return err
		})
		return g, err
	})
	for _, part := range archive.File {
		if ok, _ := path.Match("xl/worksheets/*.xml", part.Name); ok {
			if err := checkXML(part); err != nil {
				return damaged(err)
			}
		}
	}
	return nil
}

// checkXML is needed because excelize ends a damaged sheet without an error,
// which would lose the rows below the damage.
func checkXML(part *zip.File) error {
	r, err := part.Open()
	if err != nil {
		return err
	}
	return cmp.Or(xml.NewDecoder(r).Decode(&struct{}{}), r.Close())
}

// checkUnpackedSize can trust the declared sizes: archive/zip refuses to
// unpack more than was declared.
func checkUnpackedSize(archive *zip.Reader) error {
	var total uint64
	for _, f := range archive.File {
		if total += min(f.UncompressedSize64, MaxUnpackedBytes+1); total > MaxUnpackedBytes {
			return fmt.Errorf("the workbook unpacks to more than the limit of %d MB; save the one sheet as CSV", MaxUnpackedBytes>>20)
		}
	}
	return nil
}

func damaged(cause error) error {
	return fmt.Errorf("this is not a readable XLSX workbook (%w); save it again as .xlsx or .csv", cause)
}

func withWorkbook(data []byte, use func(*excelize.File) error) (err error) {
	// An uploaded file must not be able to stop a station in the middle of a test.
	defer func() {
		if cause := recover(); cause != nil {
			err = damaged(fmt.Errorf("%v", cause))
		}
	}()
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: MaxUnpackedBytes})
	if err != nil {
		return damaged(err)
	}
	defer func() { err = cmp.Or(err, book.Close()) }()
	return use(book)
}

// chooseSheet takes the only visible sheet that holds more than a line of text.
func (t *Table) chooseSheet(book *excelize.File, wanted string) (string, error) {
	names := book.GetSheetList()
	if len(names) == 0 {
		return "", damaged(errors.New("it has no sheets"))
	}
	if wanted != "" {
		if i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, wanted) }); i >= 0 {
			return names[i], nil
		}
		if n, err := strconv.Atoi(wanted); err == nil && n >= 1 && n <= len(names) {
			return names[n-1], nil
		}
		return "", fmt.Errorf("there is no sheet %q; --sheet takes one of %s", wanted, quoteAll(names))
	}
	if len(names) == 1 {
		return names[0], nil
	}
	var filled []string
	for _, name := range names {
		if visible, err := book.GetSheetVisible(name); err != nil || !visible {
			continue
		}
		// A chart sheet has no rows to read.
		if g, err := readSheet(book, name, true, 2); err == nil && g.rows() > 1 {
			filled = append(filled, name)
		}
	}
	if len(filled) != 1 {
		return "", fmt.Errorf("the workbook has several sheets; choose one of %s with --sheet", quoteAll(names))
	}
	t.note("Sheet %q is read, as the only visible one with data.", filled[0])
	return filled[0], nil
}

// readSheet reads up to limit filled rows, as stored or as the sheet shows them.
func readSheet(book *excelize.File, sheet string, stored bool, limit int) (g *grid, err error) {
	rows, err := book.Rows(sheet)
	if err != nil {
		return nil, damaged(err)
	}
	defer func() { err = cmp.Or(err, rows.Close()) }()
	g = &grid{}
	visited := 0
	for line := 1; g.rows() < limit && rows.Next(); line++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: stored})
		if err != nil {
			return nil, damaged(err)
		}
		if visited += len(cells); visited > MaxCells {
			return nil, errTooManyCells
		}
		if line > MaxRows {
			return nil, errTooManyRows
		}
		if err := g.add(line, cells); err != nil {
			return nil, err
		}
	}
	if err := rows.Error(); err != nil {
		return nil, damaged(err)
	}
	return g, nil
}
