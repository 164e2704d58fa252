package web

import (
	"bytes"
	"cmp"
	"errors"
	"mime"
	"net/http"
	"strconv"

	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
	"github.com/springbench/springbench/cmd/springbench/internal/report"
	"github.com/springbench/springbench/standards/message"
)

var mediaTypes = map[report.Format]string{
	report.PDF:  "application/pdf",
	report.XLSX: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
	report.CSV:  "text/csv; charset=utf-8",
}

// file makes the whole file before it sends any of it. A failure then cannot pass for a short file, and a slow
// reader does not keep others waiting for their turn.
func (s *Server) file(c *call, mediaType, name string, write func(*bytes.Buffer) error) error {
	var file bytes.Buffer
	if err := s.inTurn(c, func() error { return write(&file) }); err != nil {
		return err
	}
	header := c.w.Header()
	header.Set("Content-Type", mediaType)
	header.Set("Content-Length", strconv.Itoa(file.Len()))
	if name != "" {
		header.Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
	}
	_, _ = file.WriteTo(c.w) // A client that has left needs no answer.
	return nil
}

func (s *Server) report(c *call) error {
	batch, unit := c.query("batch"), cmp.Or(c.query("unit"), "N")
	options := report.Options{
		Format: cmp.Or(report.Format(c.query("format")), report.PDF),
		Lang:   c.query("lang"),
		Kgf:    unit == "kgf",
	}
	if err := options.Check(); err != nil {
		return invalid(err)
	}
	if unit != "N" && unit != "kgf" {
		return refuse("web.unknown_unit", "the unit {unit:q} is unknown: give N or kgf", unit)
	}
	return s.file(
		c,
		mediaTypes[options.Format],
		report.FileName(batch, options.Format),
		func(file *bytes.Buffer) error {
			return report.Write(file, s.store, batch, options)
		},
	)
}

func (s *Server) chart(c *call) error {
	kind := report.ChartKind(c.query("kind"))
	if kind != report.Histogram && kind != report.Control && kind != report.Weibull {
		return refuse("web.unknown_chart", "the chart {kind:q} is unknown: give histogram, control or weibull", kind)
	}
	if _, err := i18n.Parse(c.query("lang")); err != nil {
		return invalid(err)
	}
	return s.file(c, "image/svg+xml", "", func(file *bytes.Buffer) error {
		err := report.Chart(file, s.store, c.query("batch"), kind, c.query("lang"))
		if errors.Is(err, report.ErrNoChart) {
			return newProblem(http.StatusNotFound, "no_chart", message.Of(err))
		}
		return err
	})
}
