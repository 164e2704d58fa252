// Package report writes a batch's certificate, its office files and its charts.
package report

import (
	"crypto/sha256"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/standards/message"
)

// Format is a kind of file, named by its extension.
type Format string

// The formats.
const (
	PDF  Format = "pdf"
	XLSX Format = "xlsx"
	CSV  Format = "csv"
)

// Options say how a batch is written.
type Options struct {
	Format Format
	// Lang is a language's code, such as "ru". The empty one is English.
	Lang string
	// Kgf gives forces in kilograms-force in place of newtons.
	Kgf bool
}

// Check refuses an unknown format or language.
func (o Options) Check() error {
	if o.Format != PDF && o.Format != XLSX && o.Format != CSV {
		return message.Errorf("report.unknown_format", "the format {format:q} is unknown: give pdf, xlsx or csv",
			o.Format)
	}
	_, err := i18n.Parse(o.Lang)
	return err
}

// Write writes a batch as it now stands. It reads everything first, so w is left untouched if the batch cannot be
// read. An unknown batch gives store.ErrNotFound.
func Write(w io.Writer, db *store.Store, batch string, opts Options) error {
	if err := opts.Check(); err != nil {
		return err
	}
	lang, _ := i18n.Parse(opts.Lang)
	d, err := gather(db, batch, wording{lang, opts.Kgf})
	if err != nil {
		return err
	}
	switch opts.Format {
	case PDF:
		return d.writePDF(w)
	case XLSX:
		return d.writeXLSX(w)
	default:
		return d.writeCSV(w)
	}
}

var unsafeInName = regexp.MustCompile(`[^A-Za-z0-9_-]+`)

// FileName is a name of ASCII letters, digits, dashes and underscores. If the batch's
// own had to be changed, a short hash of it keeps two batches from sharing a file.
func FileName(batch string, format Format) string {
	const mostChars = 60
	plain := strings.Trim(unsafeInName.ReplaceAllString(batch, "-"), "-")
	plain = plain[:min(len(plain), mostChars)]
	if plain != batch {
		hash := sha256.Sum256([]byte(batch))
		plain = strings.TrimPrefix(fmt.Sprintf("%s-%x", plain, hash[:4]), "-")
	}
	// The prefix also keeps clear of the names that Windows reserves, such as CON.
	return "batch-" + plain + "." + unsafeInName.ReplaceAllString(string(format), "")
}
