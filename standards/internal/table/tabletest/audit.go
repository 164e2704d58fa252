// Package tabletest holds a table against its formulas and its errata.
package tabletest

import (
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/springbench/springbench/standards/internal/table"
)

// Cell is what a formula gives for one column of a row.
type Cell struct {
	Column  string
	Formula float64
	// Slack is what rounded inputs and constants add to the cell's own rounding.
	Slack float64
}

// Audit is a table with the formulas that cover it.
type Audit[Row any] struct {
	Table, Errata string
	// Cells gives the formulas' values for a row. Empty cells are passed over.
	Cells func(Row) []Cell
	// Rounding gives half the step to which a cell is printed; by default HalfUnit.
	Rounding func(column, text string) float64
}

// HalfUnit is half a unit in the last place written.
func HalfUnit(text string) float64 {
	_, decimals, _ := strings.Cut(text, ".")
	return 0.5 * math.Pow10(-len(decimals))
}

// Faults lists each departure that no erratum explains, and each erratum that the
// table does not bear out.
func (a Audit[Row]) Faults() []string {
	records, err := csv.NewReader(strings.NewReader(a.Table)).ReadAll()
	if err != nil {
		return []string{err.Error()}
	}
	header, errata := records[0], table.Lazy[table.Erratum](a.Errata)()
	var faults []string
	for _, record := range records[1:] {
		var own []table.Erratum
		errata = slices.DeleteFunc(errata, func(e table.Erratum) bool {
			if e.Number == record[0] {
				own = append(own, e)
			}
			return e.Number == record[0]
		})
		faults = append(faults, a.rowFaults(header, record, own)...)
	}
	for _, e := range errata {
		faults = append(faults, fmt.Sprintf("row %s: an erratum has no such row", e.Number))
	}
	return faults
}

func (a Audit[Row]) rowFaults(header, record []string, errata []table.Erratum) (faults []string) {
	departures, err := a.departures(header, record)
	if err != nil {
		return []string{fmt.Sprintf("row %s: %v", record[0], err)}
	}
	for _, d := range departures {
		if !slices.ContainsFunc(errata,
			func(e table.Erratum) bool { return e.Column == d.Column && e.Action == table.Kept }) {
			faults = append(faults,
				fmt.Sprintf("row %s: %s departs from the formula's %.6g unexplained", record[0], d.Column, d.Formula))
		}
	}
	for _, e := range errata {
		if why := a.stale(header, record, departures, e); why != "" {
			faults = append(faults, fmt.Sprintf("row %s: the erratum on %s is stale: %s", record[0], e.Column, why))
		}
	}
	return faults
}

func (a Audit[Row]) stale(header, record []string, departures []departure, e table.Erratum) string {
	column := slices.Index(header, e.Column)
	switch {
	case e.Evidence == "":
		return "it gives no evidence"
	case e.Action == table.Realigned:
		return ""
	case column < 0 || record[column] != e.Value:
		return "the table does not hold its value"
	case e.Action == table.Kept:
		if e.Scan != e.Value ||
			!slices.ContainsFunc(departures, func(d departure) bool { return d.Column == e.Column }) {
			return "it keeps no departure"
		}
		return ""
	case e.Action != table.Corrected && e.Action != table.Rebuilt:
		return "its action is unknown"
	case e.Scan == e.Value:
		return "it changes nothing"
	}
	// A legible figure may be changed only if the row then fits its formulas better.
	scanned := slices.Clone(record)
	scanned[column] = e.Scan
	if before, err := a.departures(header, scanned); err == nil && column > 0 && e.Scan != "" &&
		excess(before) <= excess(departures) {
		return "the scanned figure fits as well"
	}
	return ""
}

// excess measures how far a row departs in all.
func excess(departures []departure) (total float64) {
	for _, d := range departures {
		total += d.beyond
	}
	return total
}

// departure is a cell that lies beyond its allowance, by a share of the formula's value.
type departure struct {
	Cell
	beyond float64
}

func (a Audit[Row]) departures(header, record []string) ([]departure, error) {
	row, err := table.Decode[Row](header, record)
	if err != nil {
		return nil, err
	}
	var departures []departure
	for _, cell := range a.Cells(row) {
		text := record[slices.Index(header, cell.Column)]
		if text == "" {
			continue
		}
		printed, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return nil, err
		}
		rounding := HalfUnit(text)
		if a.Rounding != nil {
			rounding = a.Rounding(cell.Column, text)
		}
		if beyond := math.Abs(printed-cell.Formula) - rounding - cell.Slack; beyond > 1e-9 || math.IsNaN(beyond) {
			departures = append(departures, departure{cell, beyond / math.Abs(cell.Formula)})
		}
	}
	return departures, nil
}

// Near fails a test unless a value rounds to a printed figure.
func Near(t *testing.T, name string, got float64, printed string) {
	t.Helper()
	want, err := strconv.ParseFloat(printed, 64)
	if near := math.Abs(got-want) <= HalfUnit(printed)+1e-9; err != nil || !near {
		t.Errorf("%s is %g, want %s", name, got, printed)
	}
}
