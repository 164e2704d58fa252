package cli

import (
	"fmt"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/schollz/progressbar/v3"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/standards/message"
)

// screen prints records to standard output, and keeps a progress bar under them on a terminal.
type screen struct {
	*app
	json bool
	// budgets adds each check's uncertainty, term by term.
	budgets bool

	mu  sync.Mutex
	bar *progressbar.ProgressBar
	// headed names the batch whose table already has its headings.
	headed string
}

const barSteps = 1000

func newScreen(a *app) *screen {
	return &screen{app: a, json: a.flags.json}
}

func (s *screen) progress(state station.State) {
	if !isTerminal(s.stderr) || state.Activity != station.Testing || state.Step == "" {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.bar == nil {
		s.bar = progressbar.NewOptions(barSteps, progressbar.OptionSetWriter(s.stderr), progressbar.OptionSetWidth(24),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false),
			progressbar.OptionShowDescriptionAtLineEnd())
	}
	// A bar that cannot be drawn does no harm.
	s.bar.Describe(s.text("cli.progress", "{time} left, spring {serial}: {step}", s.span(state.TimeLeftS),
		fmt.Sprintf("%.16s", state.Serial), state.Step))
	_ = s.bar.Set(min(int(state.Progress*barSteps), barSteps-1))
}

func (s *screen) clearBar() {
	if s.bar != nil {
		_ = s.bar.Clear()
	}
}

func (s *screen) hideBar() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.clearBar()
}

// say speaks to the operator, outside the results.
func (s *screen) say(text string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.clearBar()
	fmt.Fprintln(s.stderr, text)
}

// print writes a line that belongs with the table, and has no place in JSON.
func (s *screen) print(text string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.clearBar()
	if !s.json {
		fmt.Fprintln(s.stdout, text)
	}
}

func (s *screen) record(stored store.Stored) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.clearBar()
	if s.json {
		fmt.Fprintf(s.stdout, "%s\n", stored.Payload)
		return
	}
	record, err := stored.Decode()
	if err != nil {
		fmt.Fprintln(s.stderr, s.text("cli.record_unreadable",
			"record {seq} cannot be read ({cause}): run `springbench audit`", stored.Seq, err))
		return
	}
	switch r := record.(type) {
	case *acceptance.SpringRecord:
		s.spring(r)
	case *acceptance.BatchRecord:
		s.headed = ""
		fmt.Fprint(s.stdout, s.batchText(r))
	case *acceptance.EventRecord:
		s.println("cli.fault", "Fault {code}: {fault}", r.Code, s.lang().Recorded(r.Coded, r.Message))
	}
}

func (s *screen) row(serial, verdict, force, free, held, cycles, remark string) {
	longestVerdict := utf8.RuneCountInString(s.word(i18n.Verdicts, string(acceptance.Inconclusive)))
	line := fmt.Sprintf("%-10s %-*s %18s %12s %9s %9s  %s",
		serial, longestVerdict, verdict, force, free, held, cycles, remark)
	fmt.Fprintln(s.stdout, strings.TrimRight(line, " "))
}

func (s *screen) spring(r *acceptance.SpringRecord) {
	if key := r.Batch + "\n"; s.headed != key {
		s.headed = key
		fmt.Fprintln(s.stdout)
		s.row(s.text("cli.heading_serial", "Serial"), s.text("cli.heading_verdict", "Verdict"),
			s.text("cli.heading_force", "Force, N"), s.text("cli.heading_free", "Free, mm"),
			s.text("cli.heading_held", "Held"), s.text("cli.heading_cycles", "Cycles"), "")
	}
	force, free, held, cycles, verdict := "-", "-", "-", "-", s.word(i18n.Verdicts, string(r.Verdict))
	if headline, ok := r.Headline(); ok && headline.Value != nil {
		force = s.lang().Numbers(measured(headline))
	}
	if r.FreeHeightMM != nil {
		free = s.figures("%.3f", *r.FreeHeightMM)
	}
	if r.HeldS > 0 {
		held = s.span(r.HeldS)
	}
	if r.Cycles != nil {
		cycles = fmt.Sprint(*r.Cycles)
	}
	if r.Verdict != acceptance.Pass {
		verdict = strings.ToUpper(verdict)
	}
	remark := s.lang().Recorded(r.ReasonMessage, r.Reason)
	if r.Attempt > 1 {
		remark = strings.TrimSpace(s.text("cli.retest", "(retest: {reason})", r.RetestReason) + " " + remark)
	}
	s.row(r.Serial, verdict, force, free, held, cycles, remark)
	for _, check := range r.Checks {
		if b := check.Budget; s.budgets && b != nil {
			s.println("cli.budget",
				"  {check} {value} {unit}: calibration {calibration:.3g}, noise {noise:.3g}, "+
					"resolution {resolution:.3g}, drift {drift:.3g}, height {height:.3g}",
				check.Name, measured(check), check.Unit, b.Calibration, b.Noise, b.Resolution, b.Drift, b.Height)
		}
	}
}

// measured gives a value to the second digit of its uncertainty.
func measured(r acceptance.Result) string {
	if r.Uncertainty == 0 {
		return fmt.Sprintf("%.5g", *r.Value)
	}
	decimals := 0
	for scaled := r.Uncertainty; scaled < 10 && decimals < 6; scaled *= 10 {
		decimals++
	}
	return fmt.Sprintf("%.*f ± %.*f", decimals, *r.Value, decimals, r.Uncertainty)
}

// batchText sums a batch up, in several lines.
func (a *app) batchText(r *acceptance.BatchRecord) string {
	var simulated, broken message.Message
	if r.Simulated {
		simulated = message.New("cli.batch_simulated", " (simulated)")
	}
	if r.Broken > 0 {
		broken = message.New("cli.batch_broken", "; {count} broke", r.Broken)
	}
	lang := a.lang()
	lines := []string{
		a.text("cli.batch_summary",
			"Batch {batch}{simulated}: {disposition}. Of {size}, {passed} passed and {failed} failed{broken}.",
			r.Batch, simulated, strings.ToUpper(a.word(i18n.Dispositions, string(r.Disposition))),
			r.Size, r.Passed, r.Failed, broken),
		lang.Designation(r.Designation),
	}
	add := func(code, english string, args ...any) { lines = append(lines, a.text(code, english, args...)) }
	if r.Reason != "" {
		lines = append(lines, lang.Recorded(r.ReasonMessage, r.Reason))
	}
	for _, ruling := range r.Rulings {
		if text := lang.Recorded(ruling.Message, ruling.Text); ruling.Clause == "" {
			add("cli.ruling", "Rule: {ruling}", text)
		} else {
			add("cli.cited_ruling", "Rule: {clause}: {ruling}", ruling.Clause, text)
		}
	}
	for _, draw := range r.Draws {
		if len(draw.Serials) > 0 {
			add("cli.sample", "Sample for {step}: {serials}", draw.Step, strings.Join(draw.Serials, ", "))
		}
	}
	if r.Life != nil && r.Life.Text != "" {
		add("cli.life", "Life: {life}", lang.Recorded(r.Life.Message, r.Life.Text))
	}
	for _, assumption := range lang.AllRecorded(r.AssumptionMessages, r.Assumptions) {
		add("cli.assumed", "Assumed: {assumption}", assumption)
	}
	for _, warning := range lang.AllRecorded(r.WarningMessages, r.Warnings) {
		add("cli.warning", "Warning: {warning}", warning)
	}
	var notChecked []string
	for _, name := range r.NotChecked {
		notChecked = append(notChecked, a.spacedName(name))
	}
	if len(notChecked) > 0 {
		add("cli.not_checked", "Not checked: {names}", strings.Join(notChecked, ", "))
	}
	return "\n" + strings.Join(lines, "\n  ") + "\n"
}

// spacedName words the name of a check for running text.
func (a *app) spacedName(name string) string {
	return strings.ReplaceAll(a.word(i18n.Names, name), "_", " ")
}
