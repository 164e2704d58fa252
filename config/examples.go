package config

import (
	"embed"
	"strings"

	"github.com/springbench/springbench/standards/message"
)

//go:embed examples/*.toml
var examples embed.FS

// ExampleNames lists the commented examples.
func ExampleNames() []string {
	files, _ := examples.ReadDir("examples") // The folder is built in.
	names := make([]string, len(files))
	for i, file := range files {
		names[i] = strings.TrimSuffix(file.Name(), ".toml")
	}
	return names
}

// Example gives the text of a commented plan, scenario or rig file.
func Example(name string) ([]byte, error) {
	text, err := examples.ReadFile("examples/" + name + ".toml")
	if err != nil {
		return nil, message.Errorf("example.unknown", "there is no example {name:q}: {hint}",
			name, suggest(name, ExampleNames()))
	}
	return text, nil
}
