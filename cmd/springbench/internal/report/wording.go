package report

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
	"github.com/springbench/springbench/standards/spec"
)

const (
	newtonsPerKgf = 9.80665
	// absent stands where there is no value.
	absent = "—"
)

type slots = i18n.Slots

// wording is the reader's language and unit of force.
type wording struct {
	i18n.Lang
	kgf bool
}

// unit gives the unit in which a recorded one is shown.
func (w wording) unit(recorded string) string {
	if w.kgf && (recorded == "N" || recorded == "N/mm") {
		return "kgf" + recorded[1:]
	}
	return recorded
}

// convert gives a value in the unit that it is shown in.
func (w wording) convert(value float64, recorded string) float64 {
	if w.unit(recorded) != recorded {
		return spec.Tidy(value / newtonsPerKgf)
	}
	return value
}

func (w wording) unitWord(recorded string) string { return w.Term(i18n.Units, w.unit(recorded)) }

// titled is a name with its unit, for a heading.
func (w wording) titled(name, unit string) string {
	if unit == "" {
		return name
	}
	return name + ", " + w.unitWord(unit)
}

// label starts a known name with a capital, and leaves a user's own as typed.
func (w wording) label(name string) string {
	if !i18n.Knows(i18n.Names, name) {
		return name
	}
	return i18n.Capital(w.Name(name))
}

// decimalsFor is how many decimals show some significant digits of a value.
func decimalsFor(value float64, digits int) int {
	if value == 0 {
		return 0
	}
	return min(max(digits-1-int(math.Floor(math.Log10(math.Abs(value)))), 0), 9)
}

// short writes up to some significant digits, without trailing zeros.
func (w wording) short(value float64, digits int) string {
	scale := math.Pow10(decimalsFor(value, digits))
	return w.Number(math.Round(value*scale)/scale, -1)
}

// figure writes a nominal or a limit.
func (w wording) figure(value float64, unit string) string {
	if w.unit(unit) != unit {
		return w.short(w.convert(value, unit), 5)
	}
	return w.short(value, 7)
}

func (w wording) quantity(value float64, unit string) string {
	return w.figure(value, unit) + "\u00a0" + w.unitWord(unit)
}

// span writes a range, or one value if both ends read the same.
func (w wording) span(low, high float64, decimals int) string {
	return strings.Join(slices.Compact([]string{w.Number(low, decimals), w.Number(high, decimals)}), " … ")
}

func (w wording) limits(r acceptance.Result) string {
	switch {
	case r.Min != nil && r.Max != nil:
		return w.figure(*r.Min, r.Unit) + " … " + w.figure(*r.Max, r.Unit)
	case r.Min != nil:
		return "≥ " + w.figure(*r.Min, r.Unit)
	case r.Max != nil:
		return "≤ " + w.figure(*r.Max, r.Unit)
	}
	return ""
}

// measured writes a value to the second digit of its uncertainty, and further if
// rounding would put it on the other side of a limit from where it was judged.
func (w wording) measured(r acceptance.Result) string {
	value, uncertainty := w.convert(*r.Value, r.Unit), w.convert(r.Uncertainty, r.Unit)
	decimals := decimalsFor(uncertainty, 2)
	if uncertainty == 0 {
		return w.figure(*r.Value, r.Unit)
	}
	for perUnit := w.convert(1, r.Unit); decimals < decimalsFor(value, 7); decimals++ {
		shown := math.Round(value*math.Pow10(decimals)) / math.Pow10(decimals) / perUnit
		if (r.Margin(shown) < 0) == (r.Margin(*r.Value) < 0) {
			break
		}
	}
	return w.Number(value, decimals) + " ± " + w.Number(uncertainty, decimals)
}

func (w wording) duration(seconds float64) string {
	switch {
	case seconds >= 3600:
		return w.short(seconds/3600, 4) + "\u00a0" + w.unitWord("h")
	case seconds >= 60:
		whole := time.Duration(math.Round(seconds)) * time.Second
		return strings.ReplaceAll(w.Duration(whole.String()), " ", "\u00a0")
	}
	return w.short(seconds, 3) + "\u00a0" + w.unitWord("s")
}

func (w wording) day(ms int64) string { return w.Date(time.UnixMilli(ms)) }

func (w wording) minute(ms int64) string { return w.DateTime(time.UnixMilli(ms)) }

func (w wording) verdict(v acceptance.Verdict) string { return w.Term(i18n.Verdicts, string(v)) }

func (w wording) step(kind spec.Step) string { return w.Term(i18n.Steps, string(kind)) }

func (w wording) standing(s standing) string { return w.Text("report.standing." + string(s)) }

// retestReason is the operator's own text, unless the bench ordered the retest.
func (w wording) retestReason(r run) string {
	if r.RetestMessage != nil {
		return w.Say(*r.RetestMessage)
	}
	return r.RetestReason
}

// cited puts a clause after a text, if there is one.
func (w wording) cited(text, clause string) string {
	if clause == "" {
		return text
	}
	return text + " (" + w.Cite(clause) + ")"
}

// joined leaves out what is empty.
func joined(separator string, texts ...string) string {
	var kept []string
	for _, text := range texts {
		if text != "" {
			kept = append(kept, text)
		}
	}
	return strings.Join(kept, separator)
}

// when gives a text only if it applies.
func when(applies bool, text string) string {
	if applies {
		return text
	}
	return ""
}
