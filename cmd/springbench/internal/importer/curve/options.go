package curve

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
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

// AddFlags binds the options, those of the file too, to flags of cmd.
func (o *Options) AddFlags(cmd *cobra.Command) {
	o.File.AddFlags(cmd)
	f := cmd.Flags()
	f.StringVar(&o.ForceColumn, "force", "", "the `column` of force, by heading or number")
	f.StringVar(&o.TravelColumn, "travel", "", "the `column` of travel; needs --free-height")
	f.StringVar(&o.HeightColumn, "height", "", "the `column` of the spring's height or length")
	f.StringVar(&o.ForceUnit, "force-unit", "", "the `unit` of force: "+forceUnits)
	f.StringVar(&o.LengthUnit, "length-unit", "", "the `unit` of travel or height: "+lengthUnits)
	f.Var(optional{&o.FreeHeightMM}, "free-height", "this spring's free height in `mm`, measured before the test")
	f.Var(optional{&o.FrameNPerMM}, "frame-stiffness", "the tester's stiffness in `N/mm`, if the file is not corrected for it")
	f.Var(optional{&o.ForceZero}, "force-zero", "the force column's `reading` without load")
	f.Var(optional{&o.Touch}, "touch", "the travel column's `reading` at first contact")
	f.BoolVar(&o.Reverse, "reverse", false, "the rows run from the end of the loading to its start")
}

const (
	forceUnits  = "N, kN, kgf, gf or lbf"
	lengthUnits = "mm, um or in"
)

func (o Options) check() error {
	if o.TravelColumn != "" && o.HeightColumn != "" {
		return errors.New("give --travel or --height, not both")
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
			return fmt.Errorf("%s %g is not a usable number", flag.name, *v)
		case *v <= flag.floor:
			return fmt.Errorf("%s %g must be above zero", flag.name, *v)
		}
	}
	return nil
}

// optional is a number flag for which zero differs from absent.
type optional struct{ value **float64 }

func (o optional) Type() string { return "number" }

func (o optional) String() string {
	if *o.value == nil {
		return ""
	}
	return strconv.FormatFloat(**o.value, 'g', -1, 64)
}

func (o optional) Set(text string) error {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil && strings.Contains(text, ",") {
		return errors.New("write the number with a decimal point and no thousands mark")
	}
	if err != nil {
		return errors.New("write a number without its unit")
	}
	*o.value = &v
	return nil
}
