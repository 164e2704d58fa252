package web

import (
	"bytes"
	"cmp"

	"github.com/springbench/springbench/cmd/springbench/internal/importer/manual"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/standards/message"
)

// sheet reads a body that is a CSV or XLSX file. The query settles what the file leaves open.
func (s *Server) sheet(c *call) (sheet *table.Table, err error) {
	data, err := c.body()
	if err != nil {
		return nil, err
	}
	options := table.Options{
		Decimal: c.query("decimal"), Delimiter: c.query("delimiter"), Encoding: c.query("encoding"),
		Sheet: c.query("sheet"), OddRows: c.query("odd_rows"),
	}
	err = s.inTurn(c, func() (err error) {
		sheet, err = table.Read(cmp.Or(c.query("file"), "the file"), bytes.NewReader(data), options)
		return invalid(err)
	})
	return sheet, err
}

type sheetRead struct {
	// Serials are the file's springs, and Notes say what was decided or left out.
	Serials      []string          `json:"serials"`
	Notes        []string          `json:"notes"`
	NoteMessages []message.Message `json:"note_messages,omitempty"`
}

func newSheetRead(serials []string, notes []message.Message) sheetRead {
	read := sheetRead{Serials: serials, Notes: []string{}, NoteMessages: notes}
	for _, note := range notes {
		read.Notes = append(read.Notes, note.Text)
	}
	return read
}

func (s *Server) readSerials(c *call) error {
	sheet, err := s.sheet(c)
	if err != nil {
		return err
	}
	serials, notes, err := sheet.SerialList("serial_column", c.query("serial_column"))
	return reply(c, newSheetRead(serials, notes), invalid(err))
}

func (s *Server) readMeasurements(c *call) error {
	status, err := s.reader.Status(c.query("batch"))
	if err != nil {
		return err
	}
	sheet, err := s.sheet(c)
	if err != nil {
		return err
	}
	entries, notes, err := manual.NewForm(status.Due()).Read(sheet, c.query("serial_column"))
	if err != nil {
		return invalid(err)
	}
	read := newSheetRead(nil, notes)
	for _, entry := range entries {
		read.Serials = append(read.Serials, entry.Entered.Serial)
	}
	return reply(c, read, s.station.Enter(c.who.Name, c.query("batch"), entries...))
}
