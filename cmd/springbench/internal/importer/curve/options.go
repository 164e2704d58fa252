package curve

import (
	"math"

	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"

	"github.com/springbench/springbench/standards/message"
)

// largest bounds every length and force, far beyond any spring, so that no
// arithmetic on them can overflow.
const largest = 1e12

// Options settle what a file leaves open. The zero value leaves all to the file.
type Options struct {
	File table.Options

	// Columns are named by heading or number. Give travel or height, not both.
	ForceColumn, TravelColumn, HeightColumn string
	ForceUnit, LengthUnit                   string

	// SpecimenColumn tells the springs of a table apart. With table.NoColumn, its rows are all of one spring.
	SpecimenColumn string
	// Loadings says whether several loadings are of one spring or of several.
	Loadings string

	// FreeHeightMM is the spring's own, measured before the test.
	FreeHeightMM *float64
	// FrameNPerMM is the stiffness of the tester's frame.
	FrameNPerMM *float64
	// ForceZero is the force column's reading without load, in its own unit.
	ForceZero *float64
	// Touch is the travel column's reading at first contact, in its own unit.
	Touch *float64
	// Reverse says that the rows run from the end of the loading to its start.
	Reverse bool
}

// The values of Options.Loadings.
const (
	LastLoading = "last"
	EachLoading = "each"
)

// Check refuses options that no file could fit.
func (o Options) Check() error {
	if o.Loadings != "" && o.Loadings != LastLoading && o.Loadings != EachLoading {
		return message.Errorf("curve.unknown_loadings", "--loadings {given:q} is not known; use last or each",
			o.Loadings)
	}
	if o.TravelColumn != "" && o.HeightColumn != "" {
		return message.Errorf("curve.travel_and_height", "give --travel or --height, not both")
	}
	for _, flag := range []struct {
		name  string
		value *float64
		floor float64
	}{
		{"--free-height", o.FreeHeightMM, 0},
		{"--frame-stiffness", o.FrameNPerMM, 1 / largest},
		{"--force-zero", o.ForceZero, math.Inf(-1)},
		{"--touch", o.Touch, math.Inf(-1)},
	} {
		switch v := flag.value; {
		case v == nil:
		case !(math.Abs(*v) <= largest):
			return message.Errorf("file.flag_unusable", "{flag} {value:g} is not a usable number", flag.name, *v)
		case *v <= flag.floor:
			return message.Errorf("file.flag_not_positive", "{flag} {value:g} must be above zero", flag.name, *v)
		}
	}
	return nil
}
