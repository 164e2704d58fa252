package rule

import "github.com/springbench/springbench/standards/spec"

// Standard is what a standard's package gives to the register.
type Standard struct {
	// Key names the standard in commands, and Name in designations.
	Key, Name string
	// Family, Number and Year make the mark by which a designation cites the standard. Family is a pattern, and
	// Year is empty if editions are not cited.
	Family, Number, Year string
	// Shaped, if set, recognises the standard's designations even without the mark.
	Shaped func(text string) bool
	// Agreements says that the standard takes Options.UncontrolledForce and Options.GeometryGroup.
	Agreements bool

	// Lookup reads a cleaned designation from which the mark has been cut.
	Lookup  func(text string, opts Options) (spec.Spec, error)
	Catalog func() ([]spec.Spec, error)
	Select  func(Job) ([]Choice, error)
}
