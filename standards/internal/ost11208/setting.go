package ost11208

import (
	"github.com/springbench/springbench/standards/internal/rule"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

const (
	settingShare = 1.15 // of the working deflection F2
	hourS        = 3600
	// Each cell of table 6 is a range this wide, and the examples take its middle.
	setRangePct = 6
)

// regime is a line of the appendix's table 2.
type regime struct {
	serviceC, settingC float64
	// hours are the least times of the two stages.
	hours [2]float64
	// secondAtMostH is the end of the range that the table gives for the second stage. Where it gives a single
	// time, that is taken as the least, and this is zero.
	secondAtMostH float64
}

var regimes = [...]regime{
	{60, 110, [2]float64{2, 1}, 1.5},
	{180, 200, [2]float64{2, 1}, 1.5},
	{250, 260, [2]float64{3, 1.5}, 0},
}

// sets is table 6: the least set in percent, by regime. The scan leaves three cells
// empty, which read as merged with the line above.
var sets = []struct {
	wireMM   float64
	leastPct [len(regimes)]float64
}{
	{1, [3]float64{17.5, 18, 18.5}}, // scanned as 17.3-23.5, but every range is 6 wide
	{1.2, [3]float64{17, 0, 0}},
	{1.6, [3]float64{16.5, 17.5, 18}},
	{2, [3]float64{15, 17, 17.5}},
	{2.5, [3]float64{14, 16.5, 17}},
	{3, [3]float64{12.5, 16, 16.5}},
	{3.5, [3]float64{11.5, 15, 15.5}},
	{4, [3]float64{10, 14.5, 15}},
	{4.5, [3]float64{9, 14, 0}}, // scanned as 9-13
	{5, [3]float64{7.5, 13.5, 14}},
	{6, [3]float64{5.5, 12, 12.5}},
}

func (r row) regime() int {
	i := 0
	for r.ServiceC > regimes[i].serviceC {
		i++
	}
	return i
}

func (r row) addSetting(s *spec.Spec, deflectionMM float64) {
	hot, heightMM := regimes[r.regime()], s.HeightAt(settingShare*deflectionMM)
	flat := heightMM <= s.SolidHeightMM
	if flat {
		rule.Warn(s, message.New("warning.set_closed",
			"the setting height H0 - 1.15 F2 = {height:.2f} mm is not above solid, so the spring is set closed",
			heightMM))
		heightMM = s.SolidHeightMM
	}
	for _, hours := range hot.hours {
		s.Setting = append(s.Setting, spec.Setting{
			DurationS: hours * hourS, HeightMM: heightMM, Flat: flat,
			TemperatureC: hot.settingC, MaxTemperatureC: hot.settingC + 10, Clause: "appendix, table 2",
		})
	}
	second := &s.Setting[1]
	second.MaxDurationS = hot.secondAtMostH * hourS
	second.BeforeMessage = new(message.New("instruction.coat_and_temper",
		"coat the springs, then temper them unloaded for 2 h at 190 to 200 °C"))
	second.Before = second.BeforeMessage.Text
	s.BreakCheck = &spec.Setting{DurationS: 72 * hourS, HeightMM: s.HeightAt(deflectionMM),
		Clause: "appendix, table 2, note 2"}
	if r.regime() == len(regimes)-1 {
		rule.Warn(s, message.New("warning.second_setting_at_260",
			"the second setting is taken at 260 °C, as the first is and as table 6 has it; "+
				"the scan of table 2 reads 250 °C"))
	}
}

// winding is table 5: how to wind a spring so that setting leaves it at its free height.
func (r row) winding(freeMM, deflectionMM float64) []spec.Figure {
	leastPct, clause := 0.0, ""
	for _, line := range sets {
		switch cell := line.leastPct[r.regime()]; {
		case line.wireMM > r.WireMM:
		case cell == 0:
			clause = "appendix, table 6 (read from the line above)"
		default:
			leastPct, clause = cell, "appendix, table 6"
		}
	}
	setPct := leastPct + setRangePct/2
	pressedMM := settingShare * deflectionMM / (1 - setPct/100)
	woundMM := freeMM - settingShare*deflectionMM + pressedMM
	return []spec.Figure{
		rule.Figure("expected_set", setPct, "%", clause),
		rule.Figure("setting_deflection", pressedMM, "mm", "appendix, table 5"),
		rule.Figure("wound_height", woundMM, "mm", "appendix, table 5"),
		rule.Figure("wound_pitch", (woundMM-endWires*r.WireMM)/r.coilsAt(freeMM), "mm", "appendix, table 5"),
	}
}
