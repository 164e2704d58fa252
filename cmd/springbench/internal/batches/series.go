package batches

import (
	"slices"
	"strings"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/acceptance/stats"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// Series is one check over a batch, in test order.
type Series struct {
	Name      string
	Unit      string
	Serials   []string
	Values    []float64
	Tolerance stats.Tolerance
}

// latest keeps one value for each spring: a retest takes the place of the first result.
type latest[Value any] struct {
	places  map[string]int
	serials []string
	values  []Value
}

func (l *latest[Value]) put(serial string, value Value) {
	if place, seen := l.places[serial]; seen {
		l.values[place] = value
		return
	}
	if l.places == nil {
		l.places = map[string]int{}
	}
	l.places[serial], l.serials, l.values = len(l.values), append(l.serials, serial), append(l.values, value)
}

// SeriesOf gives a check's values, those of failed springs too. The working force, or no name, means the headline
// force.
func SeriesOf(db *store.Store, batch, check string) (Series, error) {
	if _, err := db.Summary(batch); err != nil {
		return Series{}, err
	}
	var series Series
	var found latest[float64]
	var names []string
	err := db.EachSpring(batch, func(r *acceptance.SpringRecord) error {
		wanted := check
		if headline, ok := r.Headline(); ok && (check == "" || check == spec.NameWorkingForce) {
			wanted = headline.Name
		}
		for _, result := range slices.Concat(r.Checks, r.Readings) {
			if result.Value == nil || r.Verdict == acceptance.Aborted {
				continue
			}
			if !slices.Contains(names, result.Name) {
				names = append(names, result.Name)
			}
			if result.Name == wanted {
				found.put(r.Serial, *result.Value)
				series.Name, series.Unit, series.Tolerance = result.Name, result.Unit, stats.Tolerance{
					Min: result.Min,
					Max: result.Max,
				}
				if result.Nominal != 0 {
					series.Tolerance.Target = &result.Nominal
				}
			}
		}
		return nil
	})
	if series.Serials, series.Values = found.serials, found.values; err == nil && len(series.Values) == 0 {
		err = message.Errorf("series.no_values",
			"batch {batch:q} has no values of {check:q}; it has: {others}", batch, check, strings.Join(names, ", "))
	}
	return series, err
}

// Lives gives how long each spring ran in fatigue.
func Lives(db *store.Store, batch string) ([]stats.Life, error) {
	if _, err := db.Summary(batch); err != nil {
		return nil, err
	}
	var found latest[stats.Life]
	err := db.EachSpring(batch, func(r *acceptance.SpringRecord) error {
		for _, step := range r.Steps {
			if step.Kind == spec.StepFatigue && step.Cycles > 0 && step.Verdict != acceptance.Aborted {
				found.put(r.Serial, stats.Life{Cycles: float64(step.Cycles), Failed: step.WornOut})
			}
		}
		return nil
	})
	if err == nil && len(found.values) == 0 {
		err = message.Errorf("series.no_lives",
			"batch {batch:q} has no fatigue results", batch)
	}
	return found.values, err
}
