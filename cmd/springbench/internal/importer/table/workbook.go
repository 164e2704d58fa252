package table

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/xuri/excelize/v2"

	"github.com/springbench/springbench/standards/message"
)

// loadWorkbook returns the sheet that is wanted or, if none is, the visible ones with data.
func (t *Table) loadWorkbook(data []byte, wanted string, everySheet bool) (sheets []*Table, err error) {
	if data, err = checkedWorkbook(data); err != nil {
		return nil, err
	}
	err = withWorkbook(data, func(book *excelize.File) error {
		names, err := t.chooseSheets(book, wanted, everySheet)
		cells := 0
		for _, name := range names {
			sheet := *t
			if sheet.cells, err = readSheet(book, name, true, MaxRows+1); err != nil {
				return err
			}
			if cells += len(sheet.cells.cellEnds); cells > MaxCells {
				return errTooManyCells
			}
			sheet.Sheet = name
			sheet.shown = sync.OnceValues(func() (g *grid, err error) {
				err = withWorkbook(data, func(book *excelize.File) error {
					g, err = readSheet(book, name, false, MaxRows+1)
					return err
				})
				return g, err
			})
			sheets = append(sheets, &sheet)
		}
		return err
	})
	return sheets, err
}

// checkedWorkbook returns a workbook that is sound and of bounded size, less its empty rows.
func checkedWorkbook(data []byte) ([]byte, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged(err)
	}
	if err := checkUnpackedSize(archive); err != nil {
		return nil, err
	}
	if data, err = withoutEmptyRows(data, archive); err != nil {
		return nil, damaged(err)
	}
	if archive, err = zip.NewReader(bytes.NewReader(data), int64(len(data))); err != nil {
		return nil, damaged(err)
	}
	for _, part := range archive.File {
		if isSheet(part) {
			if err := checkXML(part); err != nil {
				return nil, damaged(err)
			}
		}
	}
	return data, nil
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
			return message.Errorf("file.workbook_too_large",
				"the workbook unpacks to more than the limit of {limit} MB; save the one sheet as CSV",
				MaxUnpackedBytes>>20)
		}
	}
	return nil
}

func damaged(cause error) error {
	return message.Errorf("file.workbook_damaged",
		"this is not a readable XLSX workbook ({cause}); save it again as .xlsx or .csv", cause)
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

// chooseSheets takes the wanted sheet, or else the visible ones that hold more than a line of text.
func (t *Table) chooseSheets(book *excelize.File, wanted string, several bool) ([]string, error) {
	names := book.GetSheetList()
	if len(names) == 0 {
		return nil, damaged(message.Errorf("file.no_sheets", "it has no sheets"))
	}
	if wanted != "" {
		if i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, wanted) }); i >= 0 {
			return names[i : i+1], nil
		}
		if n, err := strconv.Atoi(wanted); err == nil && n >= 1 && n <= len(names) {
			return names[n-1 : n], nil
		}
		return nil, message.Errorf("file.no_such_sheet", "there is no sheet {given:q}; --sheet takes one of {sheets}",
			wanted, QuoteAll(names))
	}
	if len(names) == 1 {
		return names, nil
	}
	var filled, hidden []string
	for _, name := range names {
		// A chart sheet has no rows to read.
		if g, err := readSheet(book, name, true, 2); err != nil || g.rows() < 2 {
			continue
		}
		if visible, err := book.GetSheetVisible(name); err == nil && visible {
			filled = append(filled, name)
		} else {
			hidden = append(hidden, name)
		}
	}
	if len(filled) == 0 || len(filled) > 1 && !several {
		return nil, message.Errorf("file.several_sheets",
			"the workbook has several sheets; choose one of {sheets} with --sheet", QuoteAll(names))
	}
	if len(filled) == 1 {
		t.note(message.New("file.only_sheet", "Sheet {sheet:q} is read, as the only visible one with data.", filled[0]))
	}
	if len(hidden) > 0 {
		t.note(message.New("file.hidden_sheets", "Hidden sheets left out: {sheets}.", QuoteAll(hidden)))
	}
	return filled, nil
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
