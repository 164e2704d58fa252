package config

import (
	"slices"

	"github.com/springbench/springbench/standards/message"
)

// checker remembers the first value that is out of range, so that a list of checks needs only one test for an error at
// the end.
type checker struct {
	*document
	err error
}

func (c *checker) place(path string, err error) {
	if c.err == nil {
		c.err = c.placed(path, err)
	}
}

func (c *checker) refuse(path, code, english string, args ...any) {
	c.place(path, message.Errorf(code, english, args...))
}

// within checks an optional number, and returns it or zero.
func within[Number int | float64](c *checker, path string, value *Number, low, high Number) Number {
	if value == nil {
		return 0
	}
	if *value < low || *value > high {
		c.refuse(path, "toml.out_of_range",
			"{value:.10g} is out of range: give a value from {least:.10g} to {most:.10g}",
			float64(*value), float64(low), float64(high))
	}
	return *value
}

// needed is within for a number that must be given.
func needed[Number int | float64](c *checker, path string, value *Number, low, high Number) Number {
	if value == nil {
		c.refuse(path, "toml.missing_number", "this key is missing: give a value from {least:.10g} to {most:.10g}",
			float64(low), float64(high))
	}
	return within(c, path, value, low, high)
}

// oneOf checks an optional word.
func oneOf[Word ~string](c *checker, path string, word Word, choices ...Word) Word {
	if word != "" && !slices.Contains(choices, word) {
		c.refuse(path, "toml.unknown_word", "{word:q} is unknown: {hint}", word, suggest(word, choices))
	}
	return word
}
