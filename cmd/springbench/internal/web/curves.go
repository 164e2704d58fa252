package web

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"net/http"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/importer"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/curve"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// An import is held in memory while it is judged, beside a rig that may be testing.
const maxImportBytes, maxImportFiles = 32 << 20, 1000

// importOrder says how uploaded curves are judged. Its options are the flags of `judge`.
type importOrder struct {
	// Batch is where the springs are stored. Without one they are only judged.
	Batch        string  `json:"batch"`
	Designation  string  `json:"designation"`
	Plan         string  `json:"plan"`
	TolerancePct float64 `json:"tolerance_pct"`

	Serials       []string           `json:"serials"`
	FreeHeightMM  *float64           `json:"free_height"`
	FreeHeightsMM map[string]float64 `json:"free_heights"`
	FrameNPerMM   *float64           `json:"frame_stiffness"`
	ForceZero     *float64           `json:"force_zero"`
	Touch         *float64           `json:"touch"`
	Reverse       bool               `json:"reverse"`
	Force         string             `json:"force"`
	Travel        string             `json:"travel"`
	Height        string             `json:"height"`
	Specimen      string             `json:"specimen"`
	ForceUnit     string             `json:"force_unit"`
	LengthUnit    string             `json:"length_unit"`
	Loadings      string             `json:"loadings"`
	Decimal       string             `json:"decimal"`
	Delimiter     string             `json:"delimiter"`
	Encoding      string             `json:"encoding"`
	Sheet         string             `json:"sheet"`
	OddRows       string             `json:"odd_rows"`
}

func (o importOrder) options() importer.Options {
	return importer.Options{Serials: o.Serials, FreeHeightsMM: o.FreeHeightsMM, Curve: curve.Options{
		File: table.Options{
			Decimal: o.Decimal, Delimiter: o.Delimiter, Encoding: o.Encoding, Sheet: o.Sheet, OddRows: o.OddRows,
		},
		ForceColumn: o.Force, TravelColumn: o.Travel, HeightColumn: o.Height, SpecimenColumn: o.Specimen,
		ForceUnit: o.ForceUnit, LengthUnit: o.LengthUnit, Loadings: o.Loadings, Reverse: o.Reverse,
		FreeHeightMM: o.FreeHeightMM, FrameNPerMM: o.FrameNPerMM, ForceZero: o.ForceZero, Touch: o.Touch,
	}}
}

// importedSpring has an outcome, or else the refusal or question that stands in its way.
type importedSpring struct {
	File    string              `json:"file"`
	Serial  string              `json:"serial,omitempty"`
	Outcome *acceptance.Outcome `json:"outcome,omitempty"`
	Refusal *message.Message    `json:"refusal,omitempty"`
}

type importRead struct {
	Designation string           `json:"designation"`
	Springs     []importedSpring `json:"springs"`
}

func (s *Server) importCurves(c *call) error {
	asked, files, err := readImport(c)
	if err != nil {
		return err
	}
	plan, err := importer.ForcePlan(func(steps []spec.Step) (acceptance.Plan, error) {
		return s.planOf(order{
			Designation: asked.Designation, Plan: asked.Plan, TolerancePct: asked.TolerancePct, Steps: steps,
		})
	})
	if errors.Is(err, importer.ErrNoForceStep) {
		return invalid(err)
	} else if err != nil {
		return err
	}
	var springs importer.Springs
	err = s.inTurn(c, func() (err error) {
		springs, err = importer.Judge(plan, files, asked.options())
		return invalid(err)
	})
	if err == nil && asked.Batch != "" {
		err = s.storeImport(c.who.Name, asked.Batch, plan, springs)
	}
	read := importRead{Designation: plan.Spec.Designation, Springs: make([]importedSpring, len(springs))}
	for i, spring := range springs {
		read.Springs[i] = importedSpring{File: spring.File, Serial: spring.Serial, Outcome: &spring.Outcome}
		if spring.Err != nil {
			read.Springs[i].Outcome, read.Springs[i].Refusal = nil, new(refusalOf(spring))
		}
	}
	return reply(c, read, err)
}

// refusalOf leaves out the file and the specimen that an error starts with, since the answer has them beside it.
func refusalOf(spring importer.Spring) message.Message {
	m := message.Of(spring.Err)
	if m.Code == "file.about" && (spring.Serial != "" || m.Args[0].Message.Text == spring.File) {
		return *m.Args[1].Message
	}
	return m
}

func (s *Server) storeImport(who, name string, plan acceptance.Plan, springs importer.Springs) error {
	entries, opening, err := springs.Entries(s.store, name, plan)
	if err != nil {
		return invalid(err)
	}
	if opening != nil {
		if err := s.station.Open(who, *opening, nil); err != nil {
			return err
		}
	}
	return s.station.Enter(who, name, entries...)
}

// readImport reads a form whose part "order" is JSON, and whose other parts are files.
func readImport(c *call) (asked importOrder, files []importer.File, err error) {
	c.r.Body = http.MaxBytesReader(c.w, c.r.Body, maxImportBytes)
	form, err := c.r.MultipartReader()
	for err == nil && len(files) <= maxImportFiles {
		var data []byte
		part, partErr := form.NextPart()
		if err = partErr; err == nil {
			data, err = io.ReadAll(part)
		}
		switch {
		case err != nil:
		case part.FormName() == "order":
			decoder := json.NewDecoder(bytes.NewReader(data))
			decoder.DisallowUnknownFields()
			if err := decoder.Decode(&asked); err != nil {
				return asked, nil, badImport(err)
			}
		default:
			open := func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(data)), nil }
			files = append(files, importer.File{Name: part.FileName(), Open: open})
		}
	}
	switch _, large := errors.AsType[*http.MaxBytesError](err); {
	case large || err == nil:
		return asked, nil, newProblem(http.StatusRequestEntityTooLarge, "too_large", message.New("import.too_large",
			"one import takes up to {files} files and {size} MB: send them in parts, into the same batch",
			maxImportFiles, maxImportBytes>>20))
	case err != io.EOF: //nolint:errorlint // A form that is cut short gives a wrapped EOF, and a whole one a bare EOF.
		return asked, nil, badImport(err)
	case len(files) == 0:
		return asked, nil, refuse("import.no_files", "there are no files: send at least one")
	}
	return asked, files, nil
}

func badImport(cause error) error {
	return refuse("import.bad_form", "the body is not the form that this route takes ({cause}): see docs/api.md", cause)
}
