// Package ost1 holds what OST 1 11208-73 and OST 1 14001-81 share, both resting
// on the technical conditions of OST 1 00845-77.
package ost1

import (
	"cmp"
	"fmt"

	"github.com/springbench/springbench/standards/internal/helix"
	"github.com/springbench/springbench/standards/internal/typed"
	"github.com/springbench/springbench/standards/message"
)

// Family is the pattern of the words that start the mark of either standard.
var Family = typed.Word("ost", "ост") + `[ -]?(?:1[ .-]?)?`

// MaxCoils is the most active coils that are accepted, so that a mistyped height is refused.
const MaxCoils = 500

// Size is the columns that both tables have.
type Size struct {
	Number       string  `csv:"number"`
	ServiceC     float64 `csv:"service_c"`
	WireMM       float64 `csv:"wire_mm"`
	OuterMM      float64 `csv:"outer_mm"`
	ForceN       float64 `csv:"force_n"`       // P2 at the service temperature
	ControlN     float64 `csv:"control_n"`     // P2 at 25 °C; zero where ForceN serves for both
	DeflectionMM float64 `csv:"deflection_mm"` // f2, of one coil
	CoilLengthMM float64 `csv:"coil_length_mm"`
	CoilMassG    float64 `csv:"coil_mass_g"`
}

// Coil gives the size's geometry.
func (s Size) Coil() helix.Coil { return helix.Coil{WireMM: s.WireMM, MeanMM: s.OuterMM - s.WireMM} }

// Control gives the force that the bench checks, and its column.
func (s Size) Control() (forceN float64, column string) {
	if s.ControlN > 0 {
		return s.ControlN, "control_n"
	}
	return s.ForceN, "force_n"
}

// ForcePct is table 2 of OST 1 14001-81.
func (s Size) ForcePct(accuracy int) float64 {
	if s.WireMM <= 2 {
		return [...]float64{1: 8, 2: 15, 3: 30}[accuracy]
	}
	return [...]float64{1: 5, 2: 10, 3: 20}[accuracy]
}

// Codes are the fields that both designations have.
type Codes struct {
	Size, Accuracy, Hand int
	Coating              int // zero if it is not given; no limit depends on it
	FreeHeightMM         float64
}

// Plain gives a right-handed, cadmium-plated spring of a size, of class 1 unless told.
func Plain(s Size, accuracy int, freeHeightMM float64) Codes {
	return Codes{Size: typed.Int(s.Number), Accuracy: cmp.Or(accuracy, 1), Hand: 1, Coating: 1,
		FreeHeightMM: freeHeightMM}
}

// ReadCoating reads the coating's field, which may be absent.
func (c *Codes) ReadCoating(match string, faults *typed.Codes) {
	if match != "" {
		c.Coating = typed.Int(match)
		faults.Within(&c.Coating, 2, message.New("ost.no_coating",
			"there is no coating {code} (1 is cadmium, 2 is oxide-phosphate)", c.Coating))
	}
}

// Mend replaces each code that is out of range by a valid one, and records the mistake.
func (c *Codes) Mend(sizes int, faults *typed.Codes) {
	faults.Within(&c.Size, sizes, message.New("ost.no_size",
		"there is no size {code} (the sizes are 1 to {most})", c.Size, sizes))
	faults.Within(&c.Accuracy, 3, message.New("ost.no_class",
		"there is no accuracy class {code} (the classes are 1 to 3)", c.Accuracy))
	faults.Within(&c.Hand, 2, message.New("ost.no_hand", "there is no hand {code} (1 is right, 2 is left)", c.Hand))
}

// MendHeight brings the free height to one that has from 1 to MaxCoils active coils.
func (c *Codes) MendHeight(heightAt func(coils float64) float64, faults *typed.Codes) {
	if leastMM, mostMM := heightAt(1), heightAt(MaxCoils); c.FreeHeightMM < leastMM || c.FreeHeightMM > mostMM {
		faults.Fault(message.New("ost.impossible_height",
			"a free height of {height:g} mm is impossible for size {size}, "+
				"which has 1 to {coils} active coils from {least:g} to {most:g} mm",
			c.FreeHeightMM, c.Size, MaxCoils, leastMM, mostMM))
		c.FreeHeightMM = min(max(c.FreeHeightMM, leastMM), mostMM)
	}
}

// CoatingField gives the coating's field with its dash, if there is one.
func (c Codes) CoatingField() string {
	if c.Coating == 0 {
		return ""
	}
	return fmt.Sprintf("-%d", c.Coating)
}
