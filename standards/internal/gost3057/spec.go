package gost3057

import (
	"cmp"
	"slices"

	"github.com/springbench/springbench/standards/internal/rule"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

const (
	coldUpToC       = 50 // 2.4.4
	hourS           = 3600
	advisedStackPer = 3 // free height over D1: appendix 3, item 6
	// flatClimbPct is an engineering allowance for the force near flat. It is not from the standard, which sets no
	// limit there. A real disc rolls onto its faces near flat, and its force climbs above the formula's.
	flatClimbPct = 25
)

// Lookup reads a cleaned designation from which the standard's name has been cut.
func Lookup(text string, opts rule.Options) (spec.Spec, error) {
	d, err := parse(text)
	if err != nil {
		return spec.Spec{}, err
	}
	return d.spec(opts)
}

// Catalog gives one disc of each row.
func Catalog() ([]spec.Spec, error) {
	return rule.Each(rows(), func(r row) (spec.Spec, error) { return r.designation().spec(rule.Options{}) })
}

func (d designation) spec(opts rule.Options) (spec.Spec, error) {
	if err := d.resolve(); err != nil {
		return spec.Spec{}, err
	}
	geometry, err := d.geometryGroup(opts)
	if err != nil {
		return spec.Spec{}, err
	}
	piles := d.stack()
	solidMM, strokeMM := piles.sum(pile.solidMM), piles.sum(pile.strokeMM)
	s := rule.Start(Name, spec.Disc, solidMM+strokeMM)
	s.Designation, s.SolidHeightMM, s.Curve = d.String(), solidMM, piles.curve()
	if len(piles) == 1 {
		s.Number = piles[0].row.Number
	}
	working, preload := d.force(s, piles, classes[d.class].share), d.force(s, piles, preloadShare)
	if err := d.addForces(&s, opts, working, preload); err != nil {
		return spec.Spec{}, err
	}
	if geometry != d.group {
		s.GeometryGroup = geometry
		rule.Assume(&s, message.New("assumed.geometry_group",
			"the dimensions and the free height are of accuracy group {group}, by the user's choice (2.3.1)", geometry))
	}
	addFreeHeight(&s, piles, geometry)
	addFlatHeight(&s, piles, geometry)
	d.addSetting(&s)
	d.addInspections(&s)
	s.BreakClause = "1.8"
	s.Fatigue = &spec.FatigueRule{
		Cycles: classes[d.class].cycles, PreloadHeightMM: preload.HeightMM, WorkingHeightMM: working.HeightMM,
		FromOwnFreeHeight: true, Clause: "4.10, table 1", MaxSetMM: spec.Tidy(strokeMM / 10), SetClause: "1.8, 6.1",
	}
	if slices.ContainsFunc(piles, func(p pile) bool { return p.row.legacy() }) {
		s.Fatigue.Cycles, s.Fatigue.Clause = 0, "4.10, appendix 2"
	}
	s.Dimensions, s.Figures = d.dimensions(geometry), d.figures(piles)
	d.addRowNotes(&s, piles)
	addStackNotes(&s, piles)
	return s, nil
}

// addForces gives s the controlled force, and the preload force as a reading.
func (d designation) addForces(s *spec.Spec, opts rule.Options, working, preload rule.Force) error {
	switch {
	case opts.UncontrolledForce && opts.TolerancePct != 0:
		return message.Errorf("gost.uncontrolled_with_tolerance",
			"an uncontrolled force has no tolerance; leave one of the two out")
	case opts.UncontrolledForce:
		working.Name = spec.NameWorkingForce
		s.UncontrolledForce, s.Checks = true, []spec.Check{}
		s.Readings = []spec.Check{opts.Check(s, working, rule.Tolerance{Clause: "1.3"})}
		rule.Assume(s, message.New("assumed.uncontrolled_force",
			"the force is recorded but not judged, which needs the customer's agreement (1.3)"))
	default:
		tolerance, err := opts.Tighten(s, rule.Tolerance{Pct: groups[d.group].forcePct, Clause: "1.3"})
		if err != nil {
			return err
		}
		opts.Control(s, working, tolerance)
	}
	preload.Name = "preload_force"
	s.Readings = append(s.Readings, opts.Check(s, preload, rule.Tolerance{Clause: "table 1"}))
	if working.PrintedN == 0 {
		rule.Assume(s, message.New("assumed.force_not_printed",
			"no table prints this force, so the nominal is from the formula of appendix 1"))
	}
	return nil
}

// force gives the test point at a share of the stroke. By 3.9 and 4.8 that is a deflection, so it counts from
// each spring's own free height. A printed force holds only for the edges that its table assumes.
func (d designation) force(s spec.Spec, piles stack, share float64) rule.Force {
	first, deflectionMM := piles.at(share)
	f := rule.Force{HeightMM: s.HeightAt(deflectionMM), FromOwnFreeHeight: true, FormulaN: first.forceN(share)}
	if first.row.hasFlats() == d.flats() && first.radiusMM == 0 {
		printedN, _ := first.row.printed(share)
		f.PrintedN = printedN * first.gain()
	}
	return f
}

func addFreeHeight(s *spec.Spec, piles stack, group int) {
	check := rule.FreeHeight(*s)
	shallowest := slices.MinFunc(piles,
		func(a, b pile) int { return cmp.Compare(a.row.tallness(), b.row.tallness()) }).row
	if shallowest.heightPlusMinusMM(group) == 0 {
		s.Readings = append(s.Readings, check)
		rule.Warn(s, message.New("warning.no_height_tolerance",
			"table 6 has no tolerance for s3/t = {ratio:.2f}, so the free height is recorded but not judged",
			shallowest.tallness()))
		return
	}
	if shallowest.tallness() < leastTallness {
		rule.Assume(s, message.New("assumed.least_tallness",
			"s3/t = {ratio:.3f} is taken as the 0.3 at which the free-height tolerances of table 6 start",
			shallowest.tallness()))
	}
	plusMinusMM := piles.sum(func(p pile) float64 {
		return float64(p.series) * (p.row.heightPlusMinusMM(group) +
			float64(p.parallel-1)*p.row.thicknessToleranceMM(group))
	})
	check.Limits, check.Clause = spec.Between(s.FreeHeightMM-plusMinusMM, s.FreeHeightMM+plusMinusMM), "2.3.4"
	if piles.discs() > 1 {
		check.Clause = "2.3.4, table 12"
	}
	s.Checks = append(s.Checks, check)
}

// addFlatHeight sets the range of heights at which the discs can become rigid. Table 4 gives the width of the thickness
// tolerance but not its limits, so the whole width is allowed in each direction.
func addFlatHeight(s *spec.Spec, piles stack, group int) {
	// This share of the stroke allows for a coating, and for faces that are not quite plane.
	const slackShare = 0.02
	plusMinusMM := piles.sum(func(p pile) float64 {
		return float64(p.series*p.parallel)*p.row.thicknessToleranceMM(group) + slackShare*p.strokeMM()
	})
	s.FlatClimbPct = flatClimbPct
	s.FlatHeight = &spec.Inspection{
		Name: string(spec.SolidHeight), Unit: "mm", Clause: "2.3.2, 4.5",
		Limits: spec.Between(s.SolidHeightMM-plusMinusMM, s.SolidHeightMM+plusMinusMM),
	}
}

func (d designation) addSetting(s *spec.Spec) {
	hold := func(hours float64, clause string) spec.Setting {
		return spec.Setting{
			DurationS: hours * hourS, HeightMM: s.SolidHeightMM, Flat: true, Clause: clause,
			RepeatOverBrokenPct: 10, RepeatClause: "3.7",
		}
	}
	coating := finishOf(d.coating)
	if d.temperatureC > 0 {
		hot := hold(0, "2.4.6")
		hot.TemperatureC, hot.MaxTemperatureC = spec.Tidy(d.temperatureC+30), spec.Tidy(d.temperatureC+50)
		s.Setting = append(s.Setting, hot)
	}
	// 2.4.7 demands its hold whether or not the spring was set before plating.
	if coating != nonMetal {
		plated := hold(24, "2.4.7")
		if len(s.Setting) > 0 {
			plated.BeforeMessage = new(message.New("instruction.plate_and_bake",
				"plate the springs if that is not yet done, and bake them for 1 h at 180 to 240 °C"))
			plated.Before = plated.BeforeMessage.Text
		}
		s.Setting = append(s.Setting, plated)
	}
	if coating == unrecognised {
		rule.Warn(s, message.New("warning.coating_unknown",
			"the coating {coating:q} is not recognised; leave it out of the designation if it holds no metal",
			d.coating))
		rule.Assume(s, message.New("assumed.coating_is_metal",
			"the coating is taken to be a metal, which needs the 24 h setting of 2.4.7"))
	}
	s.Compression = &spec.CompressionRule{MinCycles: 3, MaxCycles: 10, Clause: "4.6", ReplaceClause: "2.4.5"}
	if len(s.Setting) == 0 {
		s.Setting = append(s.Setting, hold(12, "2.4.4"))
		s.Compression.ReplacesSetting = true
		s.Compression.ControlSamplePct, s.Compression.SetAllOverBrokenPct, s.Compression.ControlClause = 5, 10, "3.8"
	}
	s.Steps, s.PressFlatFirst = []spec.Step{spec.StepSetting, spec.StepForce}, true
}

func (d designation) addInspections(s *spec.Spec) {
	appearance := spec.Inspection{Name: spec.NameAppearance, Clause: "2.2.3, 2.2.4"}
	if d.group < 3 {
		appearance.EverySpringClause = "3.3"
	}
	s.Inspections = []spec.Inspection{
		appearance, {Name: spec.NameHardness, Limits: spec.Between(46, 52), Unit: "HRC", Clause: "2.2.2"},
	}
	s.OptionalInspections = []spec.Inspection{
		{Name: "hardness_hb", InPlaceOf: spec.NameHardness, Limits: spec.Between(420, 512), Unit: "HB",
			Clause: "2.2.2"},
		// The limit is in the standard of the steel, so only the operator can say yes or no.
		{Name: "decarburised_layer", Clause: "2.2.5"},
	}
	if d.coating != "" {
		s.Inspections = append(s.Inspections, spec.Inspection{Name: spec.NameCoating, Clause: "3.6"})
	}
	s.SamplingClause = "3.3, 3.5, 3.9"
	s.Proving = &spec.ProvingRule{RepeatOverBrokenPct: 10, Clause: "appendix 4, item 5", Hardness: &spec.Inspection{
		Name: spec.NameHardness, Limits: spec.Between(49, 53), Unit: "HRC", Clause: "appendix 4, item 2",
	}}
}
