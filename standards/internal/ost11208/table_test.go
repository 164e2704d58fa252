package ost11208

import (
	"testing"

	"github.com/springbench/springbench/standards/internal/table/tabletest"
)

func TestCellsFollowTheFormulas(t *testing.T) {
	cells := func(r row) []tabletest.Cell {
		// Table 4, by service temperature.
		stressKgf, kt := [...]float64{84, 70, 60}[r.regime()], [...]float64{0.985, 0.95, 0.93}[r.regime()]
		coil := r.Coil()
		forceN := coil.ForceN(stressKgf * newtonsPerKgf)
		deflectionMM, lengthMM := forceN/coil.RateNPerMM(shearMPa*kt, 1), coil.LengthMM(r.PitchMM)
		const sixDigits, pitchRoundingMM = 2e-5, 0.05
		return []tabletest.Cell{
			{Column: "force_n", Formula: forceN, Slack: sixDigits * forceN},
			{Column: "control_n", Formula: forceN / kt, Slack: sixDigits*forceN + 0.005},
			{Column: "deflection_mm", Formula: deflectionMM, Slack: sixDigits * deflectionMM},
			{Column: "coil_length_mm", Formula: lengthMM, Slack: pitchRoundingMM * r.PitchMM / lengthMM},
			{Column: "coil_mass_g", Formula: coil.MassG(r.PitchMM),
				Slack: coil.MassG(r.PitchMM) * pitchRoundingMM / lengthMM},
			// The pitch has no formula. This band, room for the setting deflection and a
			// small gap, is the table's own habit and catches a misread digit.
			{Column: "pitch_mm", Formula: r.WireMM + settingShare*deflectionMM + 0.15, Slack: 0.19},
		}
	}
	for _, fault := range (tabletest.Audit[row]{Table: sizesCSV, Errata: errataCSV, Cells: cells}).Faults() {
		t.Error(fault)
	}
}

// Items 11 and 12 of the appendix wind for the 30 mm asked for, not for f2·n.
func TestWindingOfTheWorkedExamples(t *testing.T) {
	for _, c := range []struct {
		size    int
		freeMM  float64
		printed []string
	}{
		{129, 54.2, []string{"18", "42.1", "61.8", "7.35"}},
		{155, 57, []string{"20.5", "43.4", "65.9", "6.29"}},
	} {
		for i, figure := range rows()[c.size-1].winding(c.freeMM, 30) {
			tabletest.Near(t, figure.Name, figure.Value, c.printed[i])
		}
	}
}
