package standards

import (
	"strings"

	"github.com/springbench/springbench/standards/internal/din2098"
	"github.com/springbench/springbench/standards/internal/gost3057"
	"github.com/springbench/springbench/standards/internal/ost11208"
	"github.com/springbench/springbench/standards/internal/ost14001"
	"github.com/springbench/springbench/standards/internal/rule"
	"github.com/springbench/springbench/standards/internal/typed"
	"github.com/springbench/springbench/standards/message"
)

// register is the one list of the standards. A new standard is a package under internal, and a line here.
var register = registered(
	gost3057.Standard,
	ost11208.Standard,
	ost14001.Standard,
	din2098.Standard,
)

// standard is one entry of the register.
type standard struct {
	rule.Standard
	mark mark
}

func registered(list ...rule.Standard) []standard {
	entries := make([]standard, len(list))
	for i, std := range list {
		entries[i] = standard{std, newMark(std.Family, std.Number, std.Year)}
	}
	return entries
}

// Names lists the standards by the names that Catalog and Select take, such as gost3057.
func Names() []string {
	names := make([]string, len(register))
	for i, std := range register {
		names[i] = std.Key
	}
	return names
}

func named(name string) (standard, error) {
	for _, std := range register {
		if text, err := typed.Clean(name); err == nil && std.mark.is(text) {
			return std, nil
		}
	}
	return standard{}, message.Errorf("standard.unknown", "unknown standard {name:q}: give one of {known}",
		typed.Clip(name, 40), strings.Join(Names(), ", "))
}
