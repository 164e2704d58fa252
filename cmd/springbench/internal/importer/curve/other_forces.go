package curve

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/standards/message"
)

// refuseOtherForces stops where a column that would be left out may be the force of another spring.
func refuseOtherForces(t *table.Table, pairs []pair, used []table.Column, opts Options) error {
	if opts.ForceColumn != "" {
		return nil
	}
	others := t.Where(
		func(c table.Column) bool { return !slices.Contains(used, c) && mayBeForce(t, c, pairs[0].force) },
	)
	if len(others) == 0 {
		return nil
	}
	return t.Wrap(message.Errorf("curve.other_forces", "beside {force}, the columns {columns} may hold the forces of "+
		"other springs; judge one column at a time with --force, or head them alike, as \"Force 1\" and \"Force 2\"",
		pairs[0].force.String(), table.List(others)))
}

// mayBeForce reports whether a column is in a unit of force and is no copy of the force that is read. Without
// a unit, it must rise and fall with that force, and be of its size.
func mayBeForce(t *table.Table, c, read table.Column) bool {
	size, isForce := table.Newtons(c.Unit)
	ofSameSpring := c.IsSummary() || slices.ContainsFunc(strings.Fields(c.Stem()), channelWords.Has)
	if !isForce && (c.Unit != "" || c.HasRole() && !table.Force.Fits(c)) || ofSameSpring || !t.HasNumbers(c) {
		return false
	}
	scale := 1.0
	if readSize, known := table.Newtons(read.Unit); known && isForce {
		scale = size / readSize
	}
	var own, theirs []float64
	var ownPeak, theirPeak, apart float64
	for row := 0; row < t.Len(); row += 1 + t.Len()/1000 {
		a, aOK := t.Roughly(row, c)
		if b, bOK := t.Roughly(row, read); aOK && bOK {
			a, b = math.Abs(a*scale), math.Abs(b)
			own, theirs = append(own, a), append(theirs, b)
			ownPeak, theirPeak, apart = max(ownPeak, a), max(theirPeak, b), max(apart, math.Abs(a-b))
		}
	}
	const copyShare, closely = 0.01, 0.95
	switch {
	case len(own) < 3 || apart <= copyShare*theirPeak && c.Unit != read.Unit || apart == 0:
		return false
	case isForce:
		return ownPeak-slices.Min(own) > theirPeak/10
	}
	return ownPeak > theirPeak/2 && ownPeak < 2*theirPeak && stat.Correlation(own, theirs, nil) > closely
}
