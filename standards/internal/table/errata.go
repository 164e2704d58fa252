package table

import (
	"slices"

	"github.com/springbench/springbench/standards/message"
)

// Action says what was done about a doubtful cell.
type Action string

// The actions.
const (
	Corrected Action = "corrected" // changed on the evidence of other printed figures
	Rebuilt   Action = "rebuilt"   // unreadable or impossible, and computed instead
	Kept      Action = "kept"      // departs from the formula, but the print governs
	Realigned Action = "realigned" // the scan shifts the row's cells; no figure changed
)

// Erratum is one line of an errata file.
type Erratum struct {
	Number   string `csv:"number"`
	Column   string `csv:"column"`
	Scan     string `csv:"scan"`
	Value    string `csv:"value"`
	Action   Action `csv:"action"`
	Evidence string `csv:"evidence"`
}

// Changes gives a warning for each of a row's named cells that is not as scanned,
// since a customer's copy may show the other figure.
func Changes(errata []Erratum, number string, columns ...string) []message.Message {
	var warnings []message.Message
	for _, e := range errata {
		switch {
		case e.Number != number || e.Scan == e.Value || !slices.Contains(columns, e.Column):
		case e.Action == Rebuilt:
			warnings = append(warnings, message.New("warning.cell_rebuilt",
				"row {row}: {column} is rebuilt as {value} by calculation, where the scan has {scan:q}",
				number, e.Column, e.Value, e.Scan))
		default:
			warnings = append(warnings, message.New("warning.cell_corrected",
				"row {row}: {column} is corrected as {value} from other printed figures, where the scan has {scan:q}",
				number, e.Column, e.Value, e.Scan))
		}
	}
	return warnings
}

// Rebuilds lists the errata whose value was reconstructed, and is confirmed by no printed figure.
func Rebuilds(errata []Erratum) []Erratum {
	return slices.DeleteFunc(slices.Clone(errata), func(e Erratum) bool { return e.Action != Rebuilt })
}
