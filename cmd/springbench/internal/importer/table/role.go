package table

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/springbench/springbench/standards/message"
)

// Words is a list of words and phrases that mean the same, compared without regard to case or punctuation.
type Words []string

// NewWords takes a list that is separated by commas.
func NewWords(list string) Words {
	var words Words
	for word := range strings.SplitSeq(list, ",") {
		words = append(words, Fold(word))
	}
	return words
}

// Has reports whether a folded text is one of the words.
func (w Words) Has(folded string) bool { return slices.Contains(w, folded) }

// Within reports whether a folded text holds one of the words. The shortest words do not count, since they
// turn up by chance.
func (w Words) Within(folded string) bool {
	padded := " " + folded + " "
	return slices.ContainsFunc(w, func(word string) bool {
		return utf8.RuneCountInString(word) > 2 && strings.Contains(padded, " "+word+" ")
	})
}

// Role is what a column holds, with the headings that people give it.
type Role struct {
	noun message.Message
	Words
}

// The roles, each with its English, Russian and German headings.
var (
	Force = Role{message.New("file.role_force", "force"), NewWords(`force, load, standard force, axial force,
		compressive load, compression load, f, p, сила, усилие, нагрузка, р,
		kraft, standardkraft, last, federkraft, prüfkraft, druckkraft, zugkraft, belastung`)}
	Travel = Role{message.New("file.role_travel", "travel"), NewWords(`travel, displacement, extension, deflection,
		distance, position, stroke, crosshead, standard travel, axial displacement, compressive extension,
		deformation, elongation, ход, перемещение, деформация, прогиб, осадка, удлинение, положение,
		weg, standardweg, federweg, traversenweg, verformung, verschiebung, hub`)}
	Height = Role{message.New("file.role_height", "height or length"), NewWords(`height, length, spring height,
		spring length, gap, высота, длина, höhe, länge, federhöhe, federlänge, prüfhöhe, prüflänge`)}
	FreeHeight = Role{message.New("file.role_free_height", "free height"), NewWords(`free height, free length, l0, h0,
		свободная высота, свободная длина, высота в свободном состоянии, длина в свободном состоянии,
		freie höhe, freie länge, ungespannte länge, bauhöhe`)}
	Serial = Role{message.New("file.role_serial", "serial number"), NewWords(`serial, serials, serial number,
		serial numbers, serial no, serial №, s/n, sn, id, spring, spring id, spring no, серийный номер,
		серийные номера, серийный №, заводской номер, заводской №, зав. №, номер пружины, № пружины, пружина,
		маркировка, seriennummer, seriennummern, serien-nr, seriennr, feder, feder-nr`)}
	Specimen = Role{message.New("file.role_specimen", "specimen"), NewWords(`specimen, sample, spring, serial, part,
		item, piece, образец, образца, проба, пружина, пружины, деталь, изделие,
		probe, proben, probennummer, probenkennung, probenbezeichnung, prüfling, feder, teil`)}
	Value = Role{message.New("file.role_value", "measured value"), NewWords(`value, measurement, measured value,
		result, значение, результат, измерение, wert, messwert, ergebnis`)}
	Subgroup = Role{message.New("file.role_subgroup", "subgroup"), NewWords(`subgroup, subgroup no, subgroup №,
		sample, sample no, sample №, подгруппа, № подгруппы, номер подгруппы, выборка, № выборки, номер выборки,
		untergruppe, stichprobe, stichprobe nr`)}
	Part = Role{message.New("file.role_part", "part"), NewWords(`part, part no, item, specimen, spring, serial,
		деталь, № детали, номер детали, образец, изделие, пружина, teil, prüfling, probe, feder`)}
	Operator = Role{message.New("file.role_operator", "operator"), NewWords(`operator, appraiser, inspector,
		оператор, контролёр, prüfer, bediener`)}
	Cycles = Role{message.New("file.role_life", "life"), NewWords(`cycles, cycle, kilocycles, cycles to failure, life,
		lifetime, hours, цикл, циклы, циклов, число циклов, количество циклов, наработка, ресурс, долговечность,
		zyklus, zyklen, lastwechsel, lastspiele, schwingspiele, schwingspielzahl, lebensdauer`)}
	Failed = Role{message.New("file.role_failed", "failure mark"), NewWords(`failed, failure, failures, broken,
		отказ, отказы, отказов, разрушение, разрушена, излом, поломка,
		ausfall, ausfälle, ausgefallen, bruch, brüche, gebrochen`)}
	// Count is a column that says how many units a row stands for.
	Count = Role{
		message.New("file.role_count", "count of units"),
		NewWords(`count, counts, quantity, qty, frequency, freq, number of units, no of units,
		number in state, number of springs, pieces, pcs, количество, кол-во, кол, штук, шт, частота, число образцов,
		число пружин, anzahl, anz, menge, stück, stk, stückzahl, häufigkeit, anzahl proben, anzahl federn,
		number of specimens, количество образцов, количество пружин`),
	}
	// Trial is a column that numbers the repeats of a measurement.
	Trial = Role{Words: NewWords(`trial, run, replicate, repeat, rep, reading, опыт, попытка, повтор, замер,
		versuch, messung, wiederholung, durchgang`)}
	// Time is a column that times the rows.
	Time = Role{Words: NewWords(`time, running time, test time, total time, elapsed time, время,
		zeit, prüfzeit, laufzeit`)}
	// Counter is a column that numbers or times the rows, and so measures nothing.
	Counter = Role{Words: slices.Concat(Trial.Words, Time.Words, NewWords(`№, no, nr, number, index, row, phase, date,
		day, № п/п, номер, дата, день, фаза, nummer, lfd. nr, datum, tag`))}
)

var roles = []Role{Force, Travel, Height, Serial, Value, Subgroup, Part, Operator, Cycles, Failed, Count, Counter}

// Fits reports whether a column has exactly one of the role's usual headings.
func (r Role) Fits(c Column) bool { return r.Has(c.Name) }

// Mentions reports whether a column's heading holds one of the role's among other words or numbers.
// A column that has a role of its own, such as "load cycles", is not taken by a word.
func (r Role) Mentions(c Column) bool {
	return !known(c.Name) && (r.Within(c.Name) || r.Within(c.Stem()))
}

// HasRole reports whether the column has a usual heading of any kind.
func (c Column) HasRole() bool { return known(c.Name) }

// IsLabel reports whether the column's heading is that of names or numbers, rather than of measurements.
func (c Column) IsLabel() bool {
	return slices.ContainsFunc([]Role{Counter, Serial, Subgroup, Part, Operator},
		func(r Role) bool { return r.Fits(c) })
}

func known(name string) bool {
	return slices.ContainsFunc(roles, func(r Role) bool { return r.Has(name) })
}
