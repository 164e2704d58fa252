package table

import (
	"archive/zip"
	"bufio"
	"bytes"
	"compress/flate"
	"io"
	"path"
	"slices"
)

// bulkyBytes is the size from which a sheet is worth a search for empty rows.
const bulkyBytes = 1 << 20

func isSheet(part *zip.File) bool {
	ok, _ := path.Match("xl/worksheets/*.xml", part.Name)
	return ok
}

func isBulkySheet(part *zip.File) bool { return isSheet(part) && part.UncompressedSize64 > bulkyBytes }

// withoutEmptyRows returns a workbook less the rows that hold nothing but formats. A border drawn around whole
// columns makes a million of them, and parsing them as XML takes many times longer than passing over their bytes.
func withoutEmptyRows(data []byte, archive *zip.Reader) ([]byte, error) {
	if !slices.ContainsFunc(archive.File, isBulkySheet) {
		return data, nil
	}
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	w.RegisterCompressor(zip.Deflate, func(out io.Writer) (io.WriteCloser, error) {
		return flate.NewWriter(out, flate.BestSpeed)
	})
	for _, part := range archive.File {
		copyPart := w.Copy
		if isBulkySheet(part) {
			copyPart = func(part *zip.File) error { return copyFilledRows(w, part) }
		}
		if err := copyPart(part); err != nil {
			return nil, err
		}
	}
	err := w.Close()
	return packed.Bytes(), err
}

func copyFilledRows(archive *zip.Writer, part *zip.File) error {
	r, err := part.Open()
	if err != nil {
		return err
	}
	defer func() { _ = r.Close() }() // Nothing was written.
	w, err := archive.Create(part.Name)
	if err != nil {
		return err
	}
	rows := bufio.NewScanner(r)
	rows.Buffer(make([]byte, bulkyBytes), MaxUnpackedBytes)
	rows.Split(splitBeforeRow)
	for rows.Scan() {
		if !isEmptyRow(rows.Bytes()) {
			if _, err := w.Write(rows.Bytes()); err != nil {
				return err
			}
		}
	}
	return rows.Err()
}

var rowTag = []byte("<row ")

// splitBeforeRow cuts a sheet's XML before the start of each row. Where no row starts for a long way, it
// passes the text on, so that little is held at a time.
func splitBeforeRow(data []byte, atEnd bool) (advance int, token []byte, err error) {
	if len(data) == 0 {
		return 0, nil, nil
	}
	if at := bytes.Index(data[1:], rowTag); at >= 0 {
		return at + 1, data[:at+1], nil
	}
	if atEnd || len(data) >= bulkyBytes {
		return len(data), data, nil
	}
	return 0, nil, nil
}

// isEmptyRow reports whether a text is one whole row that has its own number, and no tags but those of cells.
func isEmptyRow(row []byte) bool {
	row = bytes.TrimSpace(row)
	if !bytes.HasPrefix(row, rowTag) || !bytes.Contains(row[:max(0, bytes.IndexByte(row, '>'))], []byte(` r="`)) {
		return false
	}
	for rest := row[1:]; ; {
		at := bytes.IndexByte(rest, '<')
		if at < 0 {
			return len(rest) == len(row)-1 && bytes.HasSuffix(rest, []byte("/>"))
		}
		if rest = rest[at+1:]; string(rest) == "/row>" {
			return true
		}
		if !bytes.HasPrefix(rest, []byte("c ")) && !bytes.HasPrefix(rest, []byte("/c>")) {
			return false
		}
	}
}
