package study

import (
	"math"
	"slices"

	"github.com/springbench/springbench/acceptance/stats"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/standards/message"
)

// LifeOptions name the columns of a sheet of fatigue lives.
type LifeOptions struct {
	// Failed marks a failure with 1, and RunOut a run-out. Count may be table.NoColumn.
	Cycles, Failed, RunOut, Count, Group string
	AllFailed                            bool
}

// LifeGroup is the units that are fitted together. Its name is empty if the sheet is not grouped.
type LifeGroup struct {
	Name  string
	Lives []stats.Life
}

const maxUnits = 5_000_000

var (
	failureWords = table.NewWords(`f, fail, failed, failure, broken, broke, break, fracture, fractured, cracked, event,
		отказ, излом, разрушение, разрушена, разрушен, разрушилась, разрушился, сломалась, сломана, поломка,
		bruch, gebrochen, ausfall, ausgefallen, defekt, nok, not ok, ng, nio, n.i.o., брак`)
	runOutWords = table.NewWords(`s, c, ro, run-out, run-outs, runout, runouts, survived, survivor, survivors,
		suspended, suspension, suspensions, susp, censored, right censored, unbroken, intact, no failure, not failed,
		unfailed, no break, stopped, running, withdrawn, removed, pass, passed, did not fail, not broken, no fracture,
		still running, survival, нет разрушения, нет отказа, цензурированная, kein ausfall, nicht ausgefallen,
		приостановка, приостановлено, приостановлена, приостановлен, цензурировано, снята, снят, снято, выдержала,
		выдержал, не разрушилась, не разрушена, не разрушен, не разрушился, без разрушения, без отказа, цела, целая,
		durchläufer, durchlauf, dl, zensiert, überlebt, intakt, kein bruch, ohne bruch, nicht gebrochen, abgebrochen`)
	// goodWords mark a run-out in a column of marks. In a remark they may as well say that the test was valid.
	goodWords = table.NewWords("ok, io, i.o., ок, годен, годна")
	yesWords  = table.NewWords("1, yes, y, true, да, истина, ja, wahr")
	noWords   = table.NewWords("0, no, n, false, нет, ложь, nein, falsch")
	// conditionWords head the columns of whole numbers that are known not to count units.
	conditionWords = table.NewWords(
		`stress, load, force, amplitude, stroke, temperature, level, group, lot, batch, heat,
		rig, station, position, напряжение, нагрузка, амплитуда, температура, уровень, группа, партия, плавка, стенд,
		spannung, temperatur, niveau, gruppe, los, charge`,
	)
)

// Lives reads a sheet of fatigue lives. A row may stand for several units.
func Lives(t *table.Table, opts LifeOptions) ([]LifeGroup, []message.Message, error) {
	t.HeadLoneColumn()
	s := lifeSheet{table: t, styles: map[int]markStyle{}}
	if err := s.findColumns(opts); err != nil {
		return nil, nil, err
	}
	names := make([]string, t.Len())
	var err error
	if s.group != nil {
		if names, err = t.Labels(*s.group); err != nil {
			return nil, nil, err
		}
	}
	rows, units := make([][]stats.Life, t.Len()), 0
	for row := range rows {
		if rows[row], err = s.readRow(row, maxUnits-units); err != nil {
			return nil, nil, err
		}
		units += len(rows[row])
	}
	notes := t.Account(t.Len(), s.used...)
	if units != t.Len() {
		notes = append(notes, message.New("study.units", "By the counts, the rows stand for {units} units.", units))
	}
	names, grouped := table.GroupBy(names, rows)
	groups := make([]LifeGroup, len(names))
	for i, name := range names {
		groups[i] = LifeGroup{name, slices.Concat(grouped[i]...)}
	}
	return groups, notes, nil
}

// lifeSheet holds the columns of a sheet of lives. Those that it lacks are nil.
type lifeSheet struct {
	table                                *table.Table
	cycles, failed, runOut, count, group *table.Column
	used                                 []table.Column
	// styles holds the style of each column that has been looked at, by its index.
	styles map[int]markStyle
}

// take makes the named column, or else the only unused one of the candidates, that of a job.
func (s *lifeSheet) take(
	job **table.Column,
	named string,
	candidates []table.Column,
	role table.Role,
	flag string,
) error {
	candidates = slices.DeleteFunc(candidates, func(c table.Column) bool { return slices.Contains(s.used, c) })
	if named == table.NoColumn || named == "" && len(candidates) == 0 {
		return nil
	}
	c, err := s.table.One(candidates, role, flag)
	if named != "" {
		c, err = s.table.Column(named)
	}
	*job, s.used = &c, append(s.used, c)
	return err
}

func (s *lifeSheet) findColumns(opts LifeOptions) error {
	t := s.table
	cycles, err := t.Find(table.Cycles, "--cycles", opts.Cycles)
	if err != nil {
		return err
	}
	s.cycles, s.used = &cycles, []table.Column{cycles}
	if err := s.take(&s.group, opts.Group, nil, table.Role{}, ""); err != nil {
		return err
	}
	if err := s.findMarks(opts); err != nil {
		return err
	}
	counts := t.Where(func(c table.Column) bool { return table.Count.Fits(c) && t.HasNumbers(c) && !isHertz(c) })
	if err := s.take(&s.count, opts.Count, counts, table.Count, "--count"); err != nil || opts.Count != "" ||
		s.count != nil {
		return err
	}
	if doubtful := t.Where(s.mayCount); len(doubtful) > 0 {
		return t.Wrap(message.Errorf("study.may_count", "column {column} may say how many units each row stands for; "+
			"name it with --count, or give --count none", doubtful[0].String()))
	}
	return nil
}

// isHertz tells the frequency of a test from the frequency of a result.
func isHertz(c table.Column) bool {
	return table.NewWords("hz, гц, 1 min, cpm").Has(table.Fold(c.Unit))
}

// findMarks finds the columns that tell failures from run-outs: by their headings, or by the words in them.
func (s *lifeSheet) findMarks(opts LifeOptions) error {
	t := s.table
	isRunOut := func(c table.Column) bool {
		return len(c.Name) > 2 && runOutWords.Has(c.Name) || runOutWords.Within(c.Name)
	}
	failed := slices.DeleteFunc(t.Matching(table.Failed), isRunOut)
	if len(failed) == 0 {
		failed = t.Where(s.holdsWords)
	}
	if opts.RunOut != "" {
		failed = slices.DeleteFunc(failed, func(c table.Column) bool { return !table.Failed.Fits(c) })
	}
	if err := s.take(&s.failed, opts.Failed, failed, table.Failed, "--failed"); err != nil && !opts.AllFailed {
		return err
	}
	if err := s.take(&s.runOut, opts.RunOut, t.Where(isRunOut), table.Failed, "--run-out"); err != nil {
		return err
	}
	if opts.AllFailed {
		return s.checkAllFailed()
	}
	if s.failed == nil && s.runOut == nil {
		return t.Choose(nil, table.Failed,
			message.New("study.failed_flag", "--failed or --run-out, or give --all-failed"))
	}
	if opts.Failed != "" && isRunOut(*s.failed) && !s.holdsWords(*s.failed) {
		return t.Wrap(message.Errorf("study.inverted", "--failed takes 1 for a failure, but column {column} is headed "+
			"as one of run-outs; name it with --run-out, or change its heading", s.failed.String()))
	}
	return nil
}

// checkAllFailed refuses --all-failed for a sheet that marks a run-out.
func (s *lifeSheet) checkAllFailed() error {
	t := s.table
	for row := range t.Len() {
		for _, c := range []*table.Column{s.failed, s.runOut} {
			if c == nil {
				continue
			}
			if failed, ok := parseMark(s.mark(row, *c), c == s.runOut); ok && !failed {
				return t.At(row, message.Errorf("study.not_all_failed",
					"column {column} marks a run-out; leave --all-failed out", c.String()))
			}
		}
	}
	if err := s.refuseRemarkedRunOuts(); err != nil {
		return err
	}
	s.failed, s.runOut, s.used = nil, nil, slices.DeleteFunc(s.used, func(c table.Column) bool {
		return c != *s.cycles && (s.group == nil || c != *s.group)
	})
	return nil
}

// holdsWords reports whether a column says in words that a unit failed, and is filled on every row, as one of
// remarks is not.
func (s *lifeSheet) holdsWords(c table.Column) bool {
	failures, words := false, 0
	for row := range s.table.Len() {
		word := table.Fold(s.table.Cell(row, c))
		if word == "" {
			return false
		}
		if failures = failures || failureWords.Has(word); isMarkWord(word) {
			words++
		}
	}
	return failures && 2*words >= s.table.Len() && !s.table.HasNumbers(c) && s.styleOf(c) != trueOrFalse
}

// mayCount reports whether an unused column looks like counts: whole numbers that differ, some of them small.
func (s *lifeSheet) mayCount(c table.Column) bool {
	t := s.table
	named := c.HasRole() && !table.NewWords("number, no, nr, №").Has(c.Name) || conditionWords.Within(c.Name)
	if slices.Contains(s.used, c) || named || t.Numbering(c) {
		return false
	}
	const small = 10
	least, most := math.Inf(1), 0.0
	for row := range t.Len() {
		v, ok := t.Roughly(row, c)
		if !ok || v < 1 || v != math.Trunc(v) {
			return false
		}
		least, most = min(least, v), max(most, v)
	}
	return least <= small && most > least || most > 1 && table.Count.Within(c.Name)
}

// readRow returns the units that a row stands for, of which there may be no more than room.
func (s *lifeSheet) readRow(row, room int) ([]stats.Life, error) {
	t := s.table
	cycles, err := t.Number(row, *s.cycles)
	if err != nil {
		return nil, err
	}
	if cycles <= 0 {
		return nil, t.At(row, message.Errorf("study.life_not_positive",
			"a life of {cycles:g} is not above zero; correct it or delete the row", cycles))
	}
	failures, runOuts, err := s.readMarks(row)
	if err != nil {
		return nil, err
	}
	if s.count != nil {
		count, err := s.wholeNumber(row, *s.count)
		switch {
		case err != nil:
			return nil, err
		case failures+runOuts == 1:
			failures, runOuts = failures*count, runOuts*count
		case failures+runOuts != count:
			return nil, t.At(row, message.Errorf("study.counts_disagree", "the failures and run-outs do not add up to "+
				"column {column}; correct them, or give --count none", s.count.String()))
		}
	}
	if failures+runOuts > room {
		return nil, t.At(row, message.Errorf("study.too_many_units",
			"the counts add up to more than the limit of {limit} units; check them", maxUnits))
	}
	return slices.Concat(slices.Repeat([]stats.Life{{Cycles: cycles, Failed: true}}, failures),
		slices.Repeat([]stats.Life{{Cycles: cycles}}, runOuts)), nil
}

// readMarks reads one column of marks, or a column of failures beside one of run-outs, which may both count.
func (s *lifeSheet) readMarks(row int) (failures, runOuts int, err error) {
	t, column := s.table, s.failed
	switch {
	case s.failed == nil && s.runOut == nil:
		return 1, 0, nil
	case s.failed == nil:
		column = s.runOut
	case s.runOut != nil && t.HasNumbers(*s.failed) && t.HasNumbers(*s.runOut):
		if !t.Empty(row, *s.failed) {
			failures, err = s.wholeNumber(row, *s.failed)
		}
		if !t.Empty(row, *s.runOut) && err == nil {
			runOuts, err = s.wholeNumber(row, *s.runOut)
		}
		return failures, runOuts, err
	}
	failed, ok := parseMark(s.mark(row, *column), column == s.runOut)
	switch {
	case !ok && column == s.runOut:
		return 0, 0, t.At(row, message.Errorf("study.unclear_run_out", "{cell} does not say whether the unit is a "+
			"run-out; write 1 for a run-out and 0 for a failure", table.Quote(t.Cell(row, *column))))
	case !ok:
		return 0, 0, t.At(row, message.Errorf("study.unclear_mark", "{cell} does not say whether the unit failed; "+
			"write 1 for a failure and 0 for a run-out", table.Quote(t.Cell(row, *column))))
	case failed:
		return 1, 0, nil
	}
	return 0, 1, nil
}

func (s *lifeSheet) wholeNumber(row int, c table.Column) (int, error) {
	v, err := s.table.Number(row, c)
	if err == nil && (v < 0 || v != math.Trunc(v)) {
		err = s.table.At(row, message.Errorf("study.not_a_count", "{value:g} in column {column} is not a number of "+
			"units; correct it, or give --count none", v, c.String()))
	}
	return int(min(v, maxUnits+1)), err
}
