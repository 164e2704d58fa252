package web

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/springbench/springbench/standards"
	"github.com/springbench/springbench/standards/spec"
)

// entry is a spring of a standard's tables.
type entry struct {
	Designation     string  `json:"designation"`
	Number          string  `json:"number"`
	OuterDiameterMM float64 `json:"outer_diameter_mm,omitempty"`
	FreeHeightMM    float64 `json:"free_height_mm"`
	ForceN          float64 `json:"force_n"`
	// words is what a search looks through.
	words string
}

var spellings = strings.NewReplacer(
	"гост",
	"gost",
	"ост",
	"ost",
	"×",
	"x",
	"х",
	"x",
	"*",
	"x",
	",",
	".",
	"—",
	"-",
	"–",
	"-",
)

func folded(text string) string { return spellings.Replace(strings.ToLower(text)) }

var allEntries = sync.OnceValues(func() ([]entry, error) {
	var entries []entry
	for _, name := range standards.Names() {
		specs, err := standards.Catalog(name)
		if err != nil {
			return nil, err
		}
		for _, s := range specs {
			e := entry{
				Designation:  s.Designation,
				Number:       s.Number,
				FreeHeightMM: s.FreeHeightMM,
				ForceN:       s.Checks[0].Nominal,
			}
			if at := slices.IndexFunc(s.Dimensions,
				func(d spec.Dimension) bool { return d.Name == spec.NameOuterDiameter }); at >= 0 {
				e.OuterDiameterMM = s.Dimensions[at].NominalMM
			}
			e.words = folded(fmt.Sprintf(" %s %s %gx%g", s.Designation, s.Number, e.OuterDiameterMM, e.FreeHeightMM))
			entries = append(entries, e)
		}
	}
	return entries, nil
})

// catalog lists the springs that hold every word of a search, each at the start of a word or a size.
func (s *Server) catalog(c *call) error {
	_, limit, err := c.paging()
	if err != nil {
		return err
	}
	const maxWords = 10
	words := strings.Fields(folded(c.query("q")))
	words = words[:min(len(words), maxWords)]
	entries, err := allEntries()
	found := []entry{}
	for _, e := range entries {
		lacks := func(word string) bool {
			return !strings.Contains(e.words, " "+word) && !strings.Contains(e.words, "-"+word)
		}
		if len(found) < limit && !slices.ContainsFunc(words, lacks) {
			found = append(found, e)
		}
	}
	return reply(c, found, err)
}
