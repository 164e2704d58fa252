package curve

import (
	"cmp"
	"slices"

	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

func holdsFreeHeight(t *table.Table, c table.Column) bool {
	named := table.FreeHeight.Fits(c) || table.FreeHeight.Within(c.Name)
	return named && !c.IsSummary() && t.HasNumbers(c)
}

// readFreeHeight reads the free height of one of the curves that stand side by side in some rows.
func (b *block) readFreeHeight(rows []int, columns []table.Column, curve, curves int) error {
	t := b.table
	if len(columns) == 0 {
		return nil
	}
	c := columns[min(curve, len(columns)-1)]
	unclear := t.Wrap(message.Errorf("curve.free_height_column", "column {column} does not give one free height "+
		"for each spring; correct it, or delete it and give --free-heights", c.String()))
	scale, known := table.Millimetres(cmp.Or(c.Unit, "mm"))
	if !known || len(columns) != 1 && len(columns) != curves {
		return unclear
	}
	for _, row := range rows {
		if t.Empty(row, c) {
			continue
		}
		value, err := t.Number(row, c)
		if err != nil {
			return err
		}
		if value = spec.Tidy(value * scale); b.listedMM != 0 && value != b.listedMM {
			return unclear
		}
		b.listedMM = value
	}
	return nil
}

// markOwnHeights tells free heights that were measured from one that stands beside every specimen.
func markOwnHeights(blocks []*block) {
	differ := slices.ContainsFunc(blocks, func(b *block) bool { return b.listedMM != blocks[0].listedMM })
	for _, b := range blocks {
		b.listedOwn = differ && b.listedMM != 0
	}
}

// ListsFreeHeight reports whether the file gives a free height that was measured on this specimen. The nominal
// one, written beside every specimen, is more likely a setting of the tester.
func (s Specimen) ListsFreeHeight() bool {
	r := s.reader
	return r.listedOwn || r.listedMM != 0 && r.listedMM != r.spec.FreeHeightMM
}

// chooseFreeHeight prefers the height given for this very spring, then the file's, and then the one given for all.
func (s *Specimen) chooseFreeHeight(ownMM *float64) error {
	r := &s.reader
	switch given := r.opts.FreeHeightMM; {
	case ownMM != nil || !s.ListsFreeHeight():
		r.opts.FreeHeightMM = cmp.Or(ownMM, given)
		if r.listedMM != 0 {
			r.note(message.New("curve.listed_height_unused", "The file's free height of {height:g} mm is not used.",
				r.listedMM))
		}
	case given != nil && *given != r.listedMM && !r.listedOwn:
		return message.Errorf("curve.free_heights_disagree", "the file gives a free height of {listed:g} mm, and "+
			"--free-height gives {given:g} mm; leave the flag out, or overrule the file with --free-heights",
			r.listedMM, *given)
	default:
		r.opts.FreeHeightMM = new(r.listedMM)
		r.note(message.New("curve.listed_height", "The free height of {height:g} mm is taken from the file's column.",
			r.listedMM))
	}
	return r.opts.Check()
}
