package cli

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/springbench/springbench/cmd/springbench/internal/importer/curve"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/standards/message"
)

// addFileFlags gives a command the flags that settle what a user's file leaves open.
func addFileFlags(cmd *cobra.Command, o *table.Options) {
	f := cmd.Flags()
	f.StringVar(&o.Decimal, "decimal", "", "the file's decimal `mark`: point or comma")
	f.StringVar(&o.Delimiter, "delimiter", "", "the `mark` between columns: comma, semicolon, tab, pipe, space or none")
	f.StringVar(&o.Encoding, "encoding", "", "the file's `encoding`, such as windows-1251 or latin-1")
	f.StringVar(&o.Sheet, "sheet", "", "the workbook's `sheet`, by name or number")
	f.StringVar(&o.OddRows, "odd-rows", "", "`keep` or skip the rows that may be data as well as summaries")
}

// addCurveFlags gives a command the flags that settle how a file becomes a curve, and those of any file.
func addCurveFlags(cmd *cobra.Command, o *curve.Options) {
	addFileFlags(cmd, &o.File)
	f := cmd.Flags()
	f.StringVar(&o.ForceColumn, "force", "", "the `column` of force, by heading or number")
	f.StringVar(&o.TravelColumn, "travel", "", "the `column` of travel; needs --free-height")
	f.StringVar(&o.HeightColumn, "height", "", "the `column` of the spring's height or length")
	f.StringVar(&o.SpecimenColumn, "specimen", "", "the `column` that tells the springs apart, or none")
	f.StringVar(&o.Loadings, "loadings", "",
		"`last` if several loadings are of one spring, each if they are of several")
	f.StringVar(&o.ForceUnit, "force-unit", "", "the `unit` of force: N, kN, kgf, gf or lbf")
	f.StringVar(&o.LengthUnit, "length-unit", "", "the `unit` of travel or height: mm, um or in")
	f.Var(optionalNumber{&o.FreeHeightMM}, "free-height", "this spring's free height in `mm`, measured before the test")
	f.Var(optionalNumber{&o.FrameNPerMM}, "frame-stiffness",
		"the tester's stiffness in `N/mm`, if the file is not corrected for it")
	f.Var(optionalNumber{&o.ForceZero}, "force-zero", "the force column's `reading` without load")
	f.Var(optionalNumber{&o.Touch}, "touch", "the travel column's `reading` at first contact")
	f.BoolVar(&o.Reverse, "reverse", false, "the rows run from the end of the loading to its start")
}

// tell shows the notes on how a file was read. They stay out of standard output, which holds the results.
func (a *app) tell(notes []message.Message) {
	for _, note := range notes {
		fmt.Fprintln(a.stderr, a.lang().Say(note))
	}
}

func (a *app) readSerials(path string, options table.Options, column string) ([]string, error) {
	sheet, err := table.Open(path, options)
	if err != nil {
		return nil, err
	}
	serials, notes, err := sheet.SerialList("--serial-column", column)
	a.tell(notes)
	return serials, err
}

// optionalNumber is a flag for which zero differs from absent.
type optionalNumber struct{ value **float64 }

func (o optionalNumber) Type() string { return "number" }

func (o optionalNumber) String() string {
	if *o.value == nil {
		return ""
	}
	return strconv.FormatFloat(**o.value, 'g', -1, 64)
}

func (o optionalNumber) Set(text string) error {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil && strings.Contains(text, ",") {
		return message.Errorf("file.flag_comma", "write the number with a decimal point and no thousands mark")
	}
	if err != nil {
		return message.Errorf("file.flag_unit", "write a number without its unit")
	}
	*o.value = &v
	return nil
}
