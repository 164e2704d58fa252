package stats

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/springbench/springbench/standards/message"
)

// Tolerance is what a drawing allows. Any part may be absent.
type Tolerance struct {
	Min    *float64 `json:"min,omitempty"`
	Max    *float64 `json:"max,omitempty"`
	Target *float64 `json:"target,omitempty"`
}

// Interval is a two-sided 95 % confidence interval.
type Interval struct {
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`
}

// Indices compare a process with its tolerance. The C indices use the spread
// within subgroups and the P indices the overall spread. An index is nil if it
// needs a limit or a target that is absent.
type Indices struct {
	N           int     `json:"n"`
	Mean        float64 `json:"mean"`
	SigmaWithin float64 `json:"sigma_within"`
	SDOverall   float64 `json:"sd_overall"`

	Cp          *float64  `json:"cp,omitempty"`
	CpInterval  *Interval `json:"cp_interval,omitempty"`
	CPL         *float64  `json:"cpl,omitempty"`
	CPU         *float64  `json:"cpu,omitempty"`
	Cpk         float64   `json:"cpk"`
	CpkInterval Interval  `json:"cpk_interval"`
	Cpm         *float64  `json:"cpm,omitempty"`
	Pp          *float64  `json:"pp,omitempty"`
	PpInterval  *Interval `json:"pp_interval,omitempty"`
	Ppk         float64   `json:"ppk"`
	PpkInterval Interval  `json:"ppk_interval"`
}

// Capability rates the baseline of a process, taken as normal, against one
// limit or two.
func Capability(p Process, t Tolerance) (Indices, error) {
	if err := t.check(); err != nil {
		return Indices{}, err
	}
	e, err := p.estimate()
	if err != nil {
		return Indices{}, err
	}
	x := Indices{N: len(e.values), Mean: e.mean, SigmaWithin: e.sigma, SDOverall: stat.StdDev(e.values, nil)}
	margin := math.Inf(1)
	if t.Min != nil {
		margin = e.mean - *t.Min
		x.CPL = new(margin / (3 * e.sigma))
	}
	if t.Max != nil {
		margin = min(margin, *t.Max-e.mean)
		x.CPU = new((*t.Max - e.mean) / (3 * e.sigma))
	}
	// These lower bounds keep the ratios below from overflowing.
	if min(e.sigma, x.SDOverall) < 1e-50 {
		return Indices{}, ErrNoSpread
	}
	n := float64(x.N)
	x.Cpk, x.Ppk = margin/(3*e.sigma), margin/(3*x.SDOverall)
	x.CpkInterval, x.PpkInterval = marginInterval(x.Cpk, n), marginInterval(x.Ppk, n)
	if t.Min == nil || t.Max == nil {
		return x, nil
	}
	sixth := (*t.Max - *t.Min) / 6
	x.Cp, x.Pp = new(sixth/e.sigma), new(sixth/x.SDOverall)
	x.CpInterval, x.PpInterval = new(widthInterval(*x.Cp, n)), new(widthInterval(*x.Pp, n))
	if t.Target != nil {
		x.Cpm = new(sixth / math.Hypot(e.sigma, e.mean-*t.Target))
	}
	return x, nil
}

func (t Tolerance) check() error {
	for _, v := range []*float64{t.Min, t.Max, t.Target} {
		if v != nil && measurable(*v) != nil {
			return message.Errorf("stats.bad_limit", "{value:g} cannot be a limit or a target", *v)
		}
	}
	switch {
	case t.Min == nil && t.Max == nil:
		return message.Errorf("stats.no_limit", "capability needs a lower limit, an upper limit or both")
	case t.Min != nil && t.Max != nil && *t.Min >= *t.Max:
		return message.Errorf("stats.limits_crossed", "the lower limit {min:g} is not below the upper limit {max:g}",
			*t.Min, *t.Max)
	case t.Target != nil && (t.Min != nil && *t.Target < *t.Min || t.Max != nil && *t.Target > *t.Max):
		return message.Errorf("stats.target_outside", "the target {target:g} lies outside the limits", *t.Target)
	}
	return nil
}

// widthInterval gives the confidence interval of Cp or Pp, from the chi-squared distribution of a variance.
func widthInterval(index, n float64) Interval {
	law := distuv.ChiSquared{K: n - 1}
	at := func(p float64) float64 { return index * math.Sqrt(law.Quantile(p)/law.K) }
	return Interval{at((1 - confidence) / 2), at((1 + confidence) / 2)}
}

// marginInterval gives the confidence interval of Cpk or Ppk by Bissell's approximation, in a form that also holds when
// the index is zero.
func marginInterval(index, n float64) Interval {
	reach := distuv.UnitNormal.Quantile((1+confidence)/2) * math.Sqrt(1/(9*n)+index*index/(2*(n-1)))
	return Interval{index - reach, index + reach}
}
