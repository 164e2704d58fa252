package cli

import (
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

const rangeHelp = `A RANGE is one value (50), two (40..60) or an open end (..60, 40..), limits included.`

// flagRange is the value of a RANGE flag. Until it is set it holds everything.
type flagRange struct {
	text        string
	least, most float64
}

func (s *flagRange) String() string { return s.text }

func (s *flagRange) Type() string { return "RANGE" }

func (s *flagRange) Set(text string) error {
	from, to, ranged := strings.Cut(strings.ReplaceAll(text, ",", "."), "..")
	if !ranged {
		to = from
	}
	least, okLeast := bound(from, 0)
	most, okMost := bound(to, math.Inf(1))
	if !okLeast || !okMost || from+to == "" || least > most || strings.Contains(text, "...") {
		return message.Errorf("reference.bad_range",
			"give a positive value or a rising range, as in 50, 40.., ..60 or 40..60")
	}
	*s = flagRange{text, least, most}
	return nil
}

func bound(text string, open float64) (float64, bool) {
	if text == "" {
		return open, true
	}
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil && value >= 0
}

func (s *flagRange) holds(value float64) bool {
	return s.text == "" || value >= s.least && value <= s.most
}

// exact is the flagRange's one value, or zero if it has more.
func (s *flagRange) exact() float64 {
	if s.least == s.most {
		return s.least
	}
	return 0
}

// sizeFilter is the room that a spring has to fit.
type sizeFilter struct{ outer, mean, inner, thickness, height flagRange }

func (f *sizeFilter) addTo(cmd *cobra.Command) {
	cmd.Flags().Var(&f.outer, "outer", "outer diameter, mm")
	cmd.Flags().Var(&f.mean, "mean", "mean diameter, mm")
	cmd.Flags().Var(&f.inner, "inner", "inner diameter, mm")
	cmd.Flags().Var(&f.thickness, "thickness", "thickness of the disc or diameter of the wire, mm")
	cmd.Flags().Var(&f.height, "height", "free height, mm")
}

func (f *sizeFilter) holds(s spec.Spec) bool {
	size := sizeOf(s)
	return f.outer.holds(size.outerMM) && f.inner.holds(size.innerMM) &&
		f.mean.holds(spec.Tidy((size.outerMM+size.innerMM)/2)) &&
		f.thickness.holds(size.thicknessMM) && f.height.holds(s.FreeHeightMM)
}

// size is what discs and coils have in common.
type size struct{ outerMM, innerMM, thicknessMM float64 }

func sizeOf(s spec.Spec) (found size) {
	for _, d := range s.Dimensions {
		switch d.Name {
		case spec.NameOuterDiameter:
			found.outerMM = d.NominalMM
		case spec.NameInnerDiameter:
			found.innerMM = d.NominalMM
		case spec.NameThickness, spec.NameWireDiameter:
			found.thicknessMM = d.NominalMM
		}
	}
	return found
}

// springHeader heads the cells of springCells, which are parted by tabs.
func (a *app) springHeader(kind spec.Kind) string {
	if kind != spec.Disc {
		// The English is the same as for a disc, since scripts read it. Other languages name the wire and the length.
		return a.text("reference.helical_header", "NO.\tDESIGNATION\tOUTER mm\tINNER mm\tTHICK mm\tFREE mm")
	}
	return a.text("reference.spring_header", "NO.\tDESIGNATION\tOUTER mm\tINNER mm\tTHICK mm\tFREE mm")
}

func (a *app) springCells(s spec.Spec) []string {
	size := sizeOf(s)
	return []string{
		s.Number, a.designation(s),
		a.number(size.outerMM), a.number(size.innerMM), a.number(size.thicknessMM), a.number(s.FreeHeightMM),
	}
}
