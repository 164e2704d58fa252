package table

import (
	"slices"
	"strings"
)

// Role is what a column holds, with the headings that people give it.
type Role struct {
	noun  string
	names []string
}

// The roles, each with its English, Russian and German headings.
var (
	Force = newRole("force", `force, load, standard force, axial force, compressive load, compression load, f, p,
		сила, усилие, нагрузка, р, kraft, standardkraft, last, federkraft, prüfkraft, druckkraft, zugkraft, belastung`)
	Travel = newRole("travel", `travel, displacement, extension, deflection, distance, position, stroke, crosshead,
		standard travel, axial displacement, compressive extension, deformation, elongation,
		ход, перемещение, деформация, прогиб, осадка, удлинение, положение,
		weg, standardweg, federweg, traversenweg, verformung, verschiebung, hub`)
	Height = newRole("height or length", `height, length, spring height, spring length, gap,
		высота, длина, höhe, länge, federhöhe, federlänge, prüfhöhe, prüflänge`)
	Serial = newRole("serial number", `serial, serials, serial number, serial numbers, serial no, serial №, s/n, sn, id, spring, spring id, spring no,
		серийный номер, серийные номера, серийный №, заводской номер, заводской №, зав. №, номер пружины, № пружины, пружина, маркировка,
		seriennummer, seriennummern, serien-nr, seriennr, feder, feder-nr`)
	Value = newRole("measured value", `value, measurement, measured value, result,
		значение, результат, измерение, wert, messwert, ergebnis`)
	Subgroup = newRole("subgroup", `subgroup, sample, подгруппа, выборка, untergruppe, stichprobe`)
	Part     = newRole("part", `part, part no, item, specimen, spring, serial,
		деталь, образец, изделие, пружина, teil, prüfling, probe, feder`)
	Operator = newRole("operator", `operator, appraiser, inspector, оператор, контролёр, prüfer, bediener`)
	Cycles   = newRole("life", `cycles, cycle, kilocycles, cycles to failure, life, lifetime, hours,
		циклы, циклов, число циклов, наработка, ресурс, долговечность,
		zyklen, lastwechsel, lastspiele, schwingspiele, schwingspielzahl, lebensdauer`)
	Failed = newRole("failure mark", `failed, failure, broken, отказ, разрушение, разрушена, излом, поломка,
		ausfall, ausgefallen, bruch, gebrochen`)
	// Counter is a column that numbers or times the rows, and so measures nothing.
	Counter = newRole("row number", `№, no, nr, number, reading, index, row, run, trial, phase, time, date, № п/п,
		номер, время, дата, опыт, фаза, nummer, lfd. nr, zeit, prüfzeit, datum, versuch`)

	summary = newRole("summary", `total, totals, sum, mean, average, min, max, minimum, maximum, sd, std dev, standard deviation,
		итого, всего, сумма, среднее, мин, макс, summe, gesamt, mittelwert, standardabweichung`)
)

func newRole(noun, headings string) Role {
	r := Role{noun: noun}
	for heading := range strings.SplitSeq(headings, ",") {
		r.names = append(r.names, fold(heading))
	}
	return r
}

// Fits reports whether a column has exactly one of the role's usual headings.
func (r Role) Fits(c Column) bool { return slices.Contains(r.names, c.Name) }

// known reports whether a folded name is a usual heading of any kind.
func known(name string) bool {
	return slices.ContainsFunc(
		[]Role{Force, Travel, Height, Serial, Value, Subgroup, Part, Operator, Cycles, Failed, Counter},
		func(r Role) bool { return slices.Contains(r.names, name) })
}
