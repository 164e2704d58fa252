// Package ost14001 gives the demands of OST 1 14001-81 on helical extension springs.
package ost14001

import (
	_ "embed" // the tables

	"github.com/springbench/springbench/standards/internal/ost1"
	"github.com/springbench/springbench/standards/internal/rule"
	"github.com/springbench/springbench/standards/internal/table"
	"github.com/springbench/springbench/standards/spec"
)

// Name is the standard as a designation cites it.
const Name = "OST 1 14001-81"

// Standard is the entry of this package in the register.
var Standard = rule.Standard{
	Key: "ost14001", Name: Name, Family: ost1.Family, Number: "14001", Year: "81",
	Lookup: Lookup, Catalog: Catalog, Select: Select,
}

const shearMPa = 78400

var (
	//go:embed sizes.csv
	sizesCSV string
	//go:embed errata.csv
	errataCSV string

	rows   = table.Lazy[row](sizesCSV)
	sizes  = table.Lazy[ost1.Size](sizesCSV)
	errata = table.Lazy[table.Erratum](errataCSV)
)

// hookCoils is the wire in both hooks, in coils, by style.
var hookCoils = [...]float64{1: 1.25, 2: 1.5}

type row struct {
	ost1.Size
	// The outer diameter's ± limits, by accuracy class.
	Outer1MM float64 `csv:"outer_1_mm"`
	Outer2MM float64 `csv:"outer_2_mm"`
	Outer3MM float64 `csv:"outer_3_mm"`
	HookMM   float64 `csv:"hook_mm"` // r
	BendMM   float64 `csv:"bend_mm"` // r1
}

func (r row) heightAt(coils float64) float64 { return spec.Tidy(r.WireMM*(coils+2) + 2*r.HookMM) }

func (r row) coilsAt(lengthMM float64) float64 { return spec.Tidy((lengthMM-2*r.HookMM)/r.WireMM - 2) }
