// Package ost11208 gives the demands of OST 1 11208-73 on helical compression springs.
package ost11208

import (
	_ "embed" // the tables

	"github.com/springbench/springbench/standards/internal/ost1"
	"github.com/springbench/springbench/standards/internal/rule"
	"github.com/springbench/springbench/standards/internal/table"
	"github.com/springbench/springbench/standards/spec"
)

// Name is the standard as a designation cites it.
const Name = "OST 1 11208-73"

// Standard is the entry of this package in the register.
var Standard = rule.Standard{
	Key: "ost11208", Name: Name, Family: ost1.Family, Number: "11208", Year: "73",
	Lookup: Lookup, Catalog: Catalog, Select: Select,
}

const (
	newtonsPerKgf = 9.81 // as the size table converts
	shearMPa      = 7600 * newtonsPerKgf
	// One closed coil at each end, ground, adds this many wires to the height.
	endWires = 1.5
)

var (
	//go:embed sizes.csv
	sizesCSV string
	//go:embed errata.csv
	errataCSV string

	rows   = table.Lazy[row](sizesCSV)
	sizes  = table.Lazy[ost1.Size](sizesCSV)
	errata = table.Lazy[table.Erratum](errataCSV)
)

type row struct {
	ost1.Size
	PitchMM float64 `csv:"pitch_mm"`
}

func (r row) heightAt(coils float64) float64 { return spec.Tidy(r.PitchMM*coils + endWires*r.WireMM) }

func (r row) coilsAt(heightMM float64) float64 {
	return spec.Tidy((heightMM - endWires*r.WireMM) / r.PitchMM)
}
