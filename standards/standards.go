// Package standards turns a spring's designation into what its standard demands.
// It knows GOST 3057-90, OST 1 11208-73, OST 1 14001-81 and the DIN 2098 catalogue,
// reads no file or clock, and is safe for concurrent use.
package standards

import (
	"strings"

	"github.com/springbench/springbench/standards/internal/rule"
	"github.com/springbench/springbench/standards/internal/typed"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// Options are the user's choices where a standard leaves room.
type Options struct {
	// TolerancePct is a force tolerance, or zero for the standard's own. It supplies
	// the one that DIN 2098 lacks and replaces the one assumed for OST 1 11208; for
	// the other standards it may only tighten.
	TolerancePct float64
	// NominalFromFormula takes the nominal force from the formula, not the table.
	NominalFromFormula bool
	// UncontrolledForce records the force without judging it, as clause 1.3 of GOST 3057 allows by agreement.
	UncontrolledForce bool
	// GeometryGroup is the accuracy group of a GOST 3057 disc's dimensions and free height, or zero for the
	// designated one. Clause 2.3.1 allows it to be one coarser than that of the force.
	GeometryGroup int
}

// Lookup gives what is demanded of the spring with a designation, as printed or as
// typed. The error for a wrong or ambiguous one lists the nearest valid ones.
func Lookup(designation string, opts Options) (spec.Spec, error) {
	// Written so that NaN fails too.
	if valid := opts.TolerancePct >= 0 && opts.TolerancePct < 100; !valid {
		return spec.Spec{}, message.Errorf("designation.tolerance_range",
			"tolerance {tolerance:g} %: give a percentage above 0 and below 100", opts.TolerancePct)
	}
	s, err := lookup(designation, rule.Options(opts))
	if err != nil {
		return spec.Spec{}, message.Errorf("designation.refused", "designation {text:q}: {cause}",
			typed.Clip(designation, 120), err)
	}
	return s, nil
}

func lookup(designation string, opts rule.Options) (spec.Spec, error) {
	text, err := typed.Clean(designation)
	if err != nil {
		return spec.Spec{}, err
	}
	std, body, err := identify(text)
	if err != nil {
		return spec.Spec{}, err
	}
	if (opts.UncontrolledForce || opts.GeometryGroup != 0) && !std.Agreements {
		return spec.Spec{}, message.Errorf("designation.no_agreements",
			"{standard} provides for neither an uncontrolled force nor a geometry group; leave them out", std.Name)
	}
	s, err := std.Lookup(body, opts)
	if err != nil {
		// The two OSTs look alike, so the standard may be what is wrong.
		for _, other := range readings(body) {
			if !strings.Contains(other, std.Name) {
				err = message.Errorf("designation.valid_elsewhere",
					"{cause}\nvalid in another standard:\n  {designation}", err, other)
			}
		}
	}
	return s, err
}

// Catalog gives one spring for each entry in a standard's tables. The name is one of Names.
// Lookup gives the same Spec for each Designation.
func Catalog(name string) ([]spec.Spec, error) {
	std, err := named(name)
	if err != nil {
		return nil, err
	}
	return std.Catalog()
}
