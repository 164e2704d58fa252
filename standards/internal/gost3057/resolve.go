package gost3057

import (
	"cmp"
	"slices"

	"github.com/springbench/springbench/standards/internal/rule"
	"github.com/springbench/springbench/standards/internal/typed"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

const (
	maxServiceC = 120 // the standard's scope
	maxSeries   = 200 // far beyond the advised L0 ≤ 3 D1 of any size

	maxParallel = len(friction) - 1
)

// The faults that a designation and a job for Select share.

func noType(kind int) message.Message {
	return message.New("gost.no_type", "there is no type {code} (1.2 has types 1 to 4)", kind)
}

func noGroup(group int) message.Message {
	return message.New("gost.no_group", "there is no accuracy group {code} (1.3 has groups 1 to 3)", group)
}

func noParallel(count int) message.Message {
	return message.New("gost.no_parallel_count",
		"there is no parallel count {code} (appendix 3 gives the friction of up to 4 discs)", count)
}

func tooThinFor(group int) message.Message {
	return message.New("gost.too_thin_for_group",
		"accuracy group {group} is only for discs thicker than {thickness:g} mm (1.3)",
		group, groups[group].thickerThanMM)
}

// resolve finds each section's row and refuses what the standard does not allow.
func (d *designation) resolve() error {
	if d.temperatureC > maxServiceC {
		return message.Errorf("gost.too_hot",
			"the standard covers service up to {hottest} °C, not {temperature:g} °C; "+
				"test such a spring through a [custom] plan", maxServiceC, d.temperatureC)
	}
	var codes typed.Codes
	codes.Within(&d.kind, 4, noType(d.kind))
	codes.Within(&d.group, 3, noGroup(d.group))
	for i := range d.sections {
		part := &d.sections[i]
		codes.Within(&part.series, maxSeries, message.New("gost.no_series_count",
			"there is no series count {code} (give 1 to {most})", part.series, maxSeries))
		codes.Within(&part.parallel, maxParallel, noParallel(part.parallel))
	}
	for i := range d.sections {
		if err := d.resolveRow(i, &codes); err != nil {
			return err
		}
	}
	if err := d.checkShapes(); err != nil {
		return err
	}
	if group := d.allowedGroup(); group != d.group {
		codes.Fault(tooThinFor(d.group))
		d.group = group
	}
	return codes.Err(d.String())
}

// allowedGroup is the designated group, or the finest that every disc may have.
func (d designation) allowedGroup() int {
	group := d.group
	for _, part := range d.sections {
		for group < 3 && part.size[2] <= groups[group].thickerThanMM {
			group++
		}
	}
	return group
}

func (d *designation) resolveRow(i int, codes *typed.Codes) error {
	part := &d.sections[i]
	if d.flats() {
		part.readThinnedSize()
	}
	if part.reduced {
		return d.resolveThinned(part)
	}
	governing, ok := find(part.size, d.flats())
	if !ok {
		return d.unlisted(i, codes)
	}
	part.row = governing
	if part.number != "" && part.number != governing.Number {
		at := slices.IndexFunc(rows(), func(r row) bool {
			return r.Number == part.number && r.size() == part.size && r.serves(d.flats())
		})
		if at >= 0 {
			part.row = rows()[at]
			return nil
		}
		codes.Fault(message.New("gost.wrong_row", "row {given} does not list this size for type {type}; row {row} does",
			part.number, d.kind, governing.Number))
	}
	part.number = ""
	return nil
}

// unlisted refuses a size that is in no table. By clauses 1.5 and 1.6 it is not a spring of this standard, and a typing
// mistake is the more likely cause.
func (d designation) unlisted(i int, codes *typed.Codes) error {
	wanted := d.sections[i].size
	var mended []string
	suggest := func(kind int, s size) {
		other := d
		other.kind, other.sections = kind, slices.Clone(d.sections)
		other.sections[i] = section{size: s, series: d.sections[i].series, parallel: d.sections[i].parallel}
		other.group = other.allowedGroup()
		if !slices.Contains(mended, other.String()) {
			mended = append(mended, other.String())
		}
	}
	if _, ok := find(wanted, !d.flats()); ok {
		suggest([...]int{1: 2, 2: 1, 3: 4, 4: 3}[d.kind], wanted)
	}
	serving := slices.DeleteFunc(slices.Clone(rows()), func(r row) bool { return !r.serves(d.flats()) })
	for _, r := range nearestRows(serving, wanted) {
		suggest(d.kind, r.size())
	}
	name := typed.Size(wanted[:]...)
	if d.flats() {
		codes.Fault(message.New("gost.unlisted_size_with_flats",
			"{size} is not a size of type {type} in tables 3 and 11 (1.6; rows 922 to 964 are missing from our copy); "+
				"test a spring made to a drawing through a [custom] plan", name, d.kind))
	} else {
		codes.Fault(message.New("gost.unlisted_size", "{size} is not a size of type {type} in tables 2 and 10 (1.5); "+
			"test a spring made to a drawing through a [custom] plan", name, d.kind))
	}
	return codes.Err(mended...)
}

func nearestRows(among []row, wanted size) []row {
	return typed.Nearest(among, wanted[:], func(r row) []float64 {
		s := r.size()
		return s[:]
	})
}

// checkShapes refuses edges and stacks that the formulas do not cover.
func (d designation) checkShapes() error {
	first := d.sections[0].row
	for _, part := range d.sections {
		r, name := part.row, typed.Size(part.size[:]...)
		leastMM, mostMM := spec.Tidy(r.ThicknessMM/10), r.ThicknessMM/2
		switch {
		case part.radiusMM > 0 && d.flats():
			return message.Errorf("gost.flats_and_radius",
				"appendix 1 has no formula for a disc with both bearing flats and rounded edges; "+
					"give type 1 or 3, or leave R out")
		case part.radiusMM > 0 && (part.radiusMM < leastMM || part.radiusMM > mostMM):
			return message.Errorf("gost.radius_range",
				"the edge radius of {size} must be from {least:g} to {most:g} mm (2.2.4), not {given:g}",
				name, leastMM, mostMM, part.radiusMM)
		case r.OuterMM != first.OuterMM || r.InnerMM != first.InnerMM:
			return message.Errorf("gost.stack_diameters",
				"{size} does not seat on {first}; the discs of a stack must share both diameters", name,
				d.sections[0].String())
		case len(d.sections) > 1 && r.disc(false).peaks():
			return message.Errorf("gost.mixed_stack_peaks",
				"{size} passes its peak force before it is flat, so a mixed stack has no one curve; test it alone",
				name)
		}
	}
	return nil
}

// geometryGroup is the accuracy group of the dimensions. By 2.3.1 it may be one coarser than that of the force,
// and any group if the force is not controlled.
func (d designation) geometryGroup(opts rule.Options) (int, error) {
	asked := d
	asked.group = cmp.Or(opts.GeometryGroup, d.group)
	var codes typed.Codes
	codes.Within(&asked.group, 3, noGroup(asked.group))
	switch {
	case asked.allowedGroup() != asked.group:
		codes.Fault(tooThinFor(asked.group))
	case asked.group > d.group+1 && !opts.UncontrolledForce:
		codes.Fault(message.New("gost.geometry_too_coarse",
			"the dimensions of a group {group} spring may be of group {most} at the coarsest (2.3.1), not {given}",
			d.group, d.group+1, asked.group))
	}
	return asked.group, codes.Err()
}
