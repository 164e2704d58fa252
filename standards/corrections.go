package standards

import (
	"slices"
	"strings"

	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// tablesVersion has two parts: a count, and the start of a digest of the tables and of every limit that they give. A
// test fails when the digest changes. Raise the count then, and also when the reading of a standard changes in a way
// that no limit shows.
const tablesVersion = "2-41201c11"

// TablesVersion identifies the standards' tables and the way in which they are read. It changes whenever either does.
func TablesVersion() string { return tablesVersion }

// CorrectionsSince says how today's demands on a spring differ from those of a Spec that was stored earlier.
// The user's own choices, such as a tolerance, are no difference. A spring made to a drawing has none.
// Each sentence says what a new batch would get, because a stored batch keeps its limits.
func CorrectionsSince(stored spec.Spec) []message.Message {
	if stored.Standard == "" {
		return nil
	}
	today, err := Lookup(stored.Designation, optionsOf(stored))
	if err != nil {
		return []message.Message{message.New("corrected.refused",
			"a new batch of this spring would be refused: {cause}", err)}
	}
	return slices.Concat(correctedChecks(stored, today), correctedSetting(stored, today),
		correctedFatigue(stored.Fatigue, today.Fatigue), correctedInspections(stored, today))
}

// optionsOf recovers the choices with which a Spec was looked up. Two of them show only in its English wording,
// which is all that the first release stored.
func optionsOf(s spec.Spec) Options {
	opts := Options{UncontrolledForce: s.UncontrolledForce, GeometryGroup: s.GeometryGroup}
	for _, assumption := range s.Assumptions {
		if strings.HasPrefix(assumption, "the nominal force is the formula's") {
			opts.NominalFromFormula = true
		}
		if strings.HasPrefix(assumption, "the force tolerance") && strings.Contains(assumption, "is the user's") {
			opts.TolerancePct = s.TolerancePct
		}
	}
	return opts
}

func correctedChecks(stored, today spec.Spec) (corrections []message.Message) {
	for _, now := range today.Checks {
		at := slices.IndexFunc(stored.Checks, func(c spec.Check) bool { return c.Name == now.Name })
		if at < 0 {
			corrections = append(corrections, message.New("corrected.now_judged",
				"a new batch would also have {check} judged", now.Name))
			continue
		}
		then := stored.Checks[at]
		switch {
		case now.FromOwnFreeHeight && !then.FromOwnFreeHeight:
			corrections = append(corrections, message.New("corrected.at_deflection",
				"a new batch would have {check} judged at a deflection of {deflection:.5g} mm from each spring's own "+
					"free height, not at a height of {height:.5g} mm",
				now.Name, today.DeflectionAt(now.HeightMM), then.HeightMM))
		case now.HeightMM != then.HeightMM || now.FromOwnFreeHeight != then.FromOwnFreeHeight:
			corrections = append(corrections, message.New("corrected.test_height",
				"a new batch would have {check} judged at a height of {now:.5g} mm, not {then:.5g} mm",
				now.Name, now.HeightMM, then.HeightMM))
		}
		corrections = append(corrections, correctedLimits(now.Name, now.Unit, then.Limits, now.Limits)...)
	}
	for _, then := range stored.Checks {
		if !slices.ContainsFunc(today.Checks, func(c spec.Check) bool { return c.Name == then.Name }) {
			corrections = append(corrections, message.New("corrected.no_longer_judged",
				"a new batch would not have {check} judged", then.Name))
		}
	}
	return corrections
}

func correctedLimits(name, unit string, then, now spec.Limits) []message.Message {
	same := func(a, b *float64) bool { return a == b || a != nil && b != nil && *a == *b }
	if same(then.Min, now.Min) && same(then.Max, now.Max) {
		return nil
	}
	if then.Min == nil || then.Max == nil || now.Min == nil || now.Max == nil {
		return []message.Message{
			message.New("corrected.limit", "a new batch would get another limit for {check}", name),
		}
	}
	return []message.Message{message.New("corrected.limits",
		"a new batch would limit {check} to between {min:.6g} and {max:.6g} {unit}, "+
			"not {old_min:.6g} to {old_max:.6g}",
		name, *now.Min, *now.Max, unit, *then.Min, *then.Max)}
}

func correctedSetting(stored, today spec.Spec) (corrections []message.Message) {
	const hourS = 3600
	sameHold := func(a, b spec.Setting) bool {
		return a.DurationS == b.DurationS && a.HeightMM == b.HeightMM && a.Flat == b.Flat &&
			a.TemperatureC == b.TemperatureC && a.MaxTemperatureC == b.MaxTemperatureC
	}
	if !slices.EqualFunc(stored.Setting, today.Setting, sameHold) {
		return []message.Message{message.New("corrected.setting",
			"a new batch would get another time, height or temperature of setting")}
	}
	for i, now := range today.Setting {
		if now.MaxDurationS != 0 && now.MaxDurationS != stored.Setting[i].MaxDurationS {
			corrections = append(corrections, message.New("corrected.longest_setting",
				"in a new batch, stage {stage} of setting would last at most {hours:g} h", i+1, now.MaxDurationS/hourS))
		}
	}
	if now := today.FlatHeight; now != nil && stored.FlatHeight == nil {
		corrections = append(corrections, message.New("corrected.flat_height",
			"in a new batch, a spring would count as pressed flat only if it turned solid "+
				"between {min:.5g} and {max:.5g} mm",
			*now.Min, *now.Max))
	} else if now != nil {
		corrections = append(corrections, correctedLimits(now.Name, now.Unit, stored.FlatHeight.Limits, now.Limits)...)
	}
	return corrections
}

func correctedFatigue(then, now *spec.FatigueRule) (corrections []message.Message) {
	if then == nil || now == nil {
		return nil
	}
	if now.FromOwnFreeHeight && !then.FromOwnFreeHeight {
		corrections = append(corrections, message.New("corrected.stroke_from_own_height",
			"in a new batch, the stroke of fatigue and proving would count from each spring's own free height"))
	}
	if now.Cycles != then.Cycles || now.MaxSetMM != then.MaxSetMM ||
		now.PreloadHeightMM != then.PreloadHeightMM || now.WorkingHeightMM != then.WorkingHeightMM {
		corrections = append(corrections, message.New("corrected.fatigue",
			"a new batch would get another life, stroke or allowed set in fatigue"))
	}
	return corrections
}

func correctedInspections(stored, today spec.Spec) (corrections []message.Message) {
	for i, now := range today.Inspections {
		if i < len(stored.Inspections) && stored.Inspections[i].Name == now.Name {
			corrections = append(corrections,
				correctedLimits(now.Name, now.Unit, stored.Inspections[i].Limits, now.Limits)...)
		}
	}
	for i, now := range today.Dimensions {
		if i < len(stored.Dimensions) && stored.Dimensions[i].Name == now.Name {
			then := stored.Dimensions[i]
			corrections = append(corrections, correctedLimits(now.Name, "mm",
				spec.Limits{Min: then.MinMM, Max: then.MaxMM}, spec.Limits{Min: now.MinMM, Max: now.MaxMM})...)
		}
	}
	if stored.Proving != nil && stored.Proving.Hardness == nil && today.Proving != nil &&
		today.Proving.Hardness != nil {
		now := today.Proving.Hardness
		corrections = append(corrections, message.New("corrected.proved_hardness",
			"in a new batch, springs that are proved for impact would need a hardness of {min:g} to {max:g} {unit}",
			*now.Min, *now.Max, now.Unit))
	}
	return corrections
}
