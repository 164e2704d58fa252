package config

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/springbench/springbench/standards/message"
)

// document is a decoded TOML file. It knows the line of every key, by a path such as step[2].duration.
type document struct {
	name  string
	keys  []key
	lines map[string]int
}

type key struct {
	path string
	line int
}

// decode fills a struct from a file's text, and refuses any key that the struct does not have.
func decode[File any](name string, data []byte, into *File) (*document, error) {
	text, err := toUTF8(name, data)
	if err != nil {
		return nil, err
	}
	d := &document{name: name, lines: map[string]int{}}
	d.index(text)
	layout := reflect.TypeFor[File]()
	// The keys are checked here first, since the decoder would take them in either case and name Go's types in its
	// errors.
	for _, k := range d.keys {
		if _, err := fieldAt(layout, k.path); err != nil {
			return nil, d.atLine(k.line, err)
		}
	}
	if err := toml.NewDecoder(bytes.NewReader(text)).DisallowUnknownFields().Decode(into); err != nil {
		return nil, d.explain(err, layout)
	}
	return d, d.checkFinite(reflect.ValueOf(into), "")
}

// index notes each key's line. It stops at a syntax error, which the decoder then reports.
func (d *document) index(text []byte) {
	var parser unstable.Parser
	parser.Reset(text)
	w := walker{document: d, text: text, line: 1, counts: map[string]int{}}
	table := ""
	for parser.NextExpression() {
		switch node := parser.Expression(); node.Kind {
		case unstable.Table, unstable.ArrayTable:
			table = w.path("", node)
		case unstable.KeyValue:
			w.keyValue(table, node)
		default:
		}
	}
}

type walker struct {
	*document
	text         []byte
	offset, line int
	// counts holds the length so far of each array of tables.
	counts map[string]int
}

// path notes a node's dotted key, and returns it with the indexes of the arrays that it passes through.
func (w *walker) path(path string, node *unstable.Node) string {
	for parts := node.Key(); parts.Next(); {
		part := parts.Node()
		if offset := int(part.Raw.Offset); offset > w.offset {
			w.line, w.offset = w.line+bytes.Count(w.text[w.offset:offset], []byte("\n")), offset
		}
		path = join(path, string(part.Data))
		if parts.IsLast() && node.Kind == unstable.ArrayTable {
			w.note(path)
			w.counts[path]++
		}
		if count := w.counts[path]; count > 0 {
			path = item(path, count-1)
		}
		w.note(path)
	}
	return path
}

func (w *walker) note(path string) {
	if _, seen := w.lines[path]; !seen {
		w.lines[path] = w.line
		w.keys = append(w.keys, key{path, w.line})
	}
}

func (w *walker) keyValue(table string, node *unstable.Node) {
	w.value(w.path(table, node), node.Value())
}

func (w *walker) value(path string, node *unstable.Node) {
	for i, children := 0, node.Children(); children.Next(); i++ {
		if node.Kind == unstable.InlineTable {
			w.keyValue(path, children.Node())
		} else if children.Node().Kind == unstable.InlineTable {
			w.value(item(path, i), children.Node())
		}
	}
}

func join(path, name string) string { return strings.TrimPrefix(path+"."+name, ".") }

func item(path string, index int) string { return fmt.Sprintf("%s[%d]", path, index) }

var indexes = regexp.MustCompile(`\[\d+\]`)

func plain(path string) string {
	if !strings.Contains(path, "[") {
		return path
	}
	return indexes.ReplaceAllString(path, "")
}

// fieldAt gives the type that a path decodes into, or says which key is unknown.
func fieldAt(layout reflect.Type, path string) (reflect.Type, error) {
	root, parent := layout, ""
	for name := range strings.SplitSeq(plain(path), ".") {
		table := tableOf(layout)
		if table == nil {
			return nil, message.Errorf("toml.not_a_table", "{key} takes {kind}, not a table", parent, describe(layout))
		}
		names := keysOf(table)
		at := slices.Index(names, name)
		if at < 0 {
			return nil, unknownKey(root, parent, name, names)
		}
		layout, parent = table.Field(at).Type, join(parent, name)
	}
	return layout, nil
}

// tableOf is the struct behind pointers and lists, or nil.
func tableOf(t reflect.Type) reflect.Type {
	for t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice {
		t = t.Elem()
	}
	if t.Kind() != reflect.Struct {
		return nil
	}
	return t
}

func keysOf(table reflect.Type) []string {
	names := make([]string, table.NumField())
	for i := range names {
		names[i] = table.Field(i).Tag.Get("toml")
	}
	return names
}

func unknownKey(root reflect.Type, parent, name string, names []string) error {
	switch {
	case parent == "":
		return message.Errorf("toml.unknown_top_key", "unknown key {key:q} at the top of the file: {hint}",
			name, suggest(name, names))
	case slices.Contains(keysOf(root), name):
		return message.Errorf("toml.key_belongs_at_top",
			"unknown key {key:q} in [{table}]: it belongs at the top of the file, above the first [table]", name,
			parent)
	}
	return message.Errorf("toml.unknown_key", "unknown key {key:q} in [{table}]: {hint}", name, parent,
		suggest(name, names))
}

// suggest names the nearest choice, and lists them all unless that one is plainly meant.
func suggest[Name ~string](got Name, choices []Name) message.Message {
	var names []string
	for _, choice := range choices {
		if choice != "" && choice != "-" {
			names = append(names, string(choice))
		}
	}
	typed := strings.ToLower(fmt.Sprintf("%.60s", got))
	distance := func(name string) int {
		// A name that lacks only its unit counts as the one that was meant.
		if typed != "" && strings.HasPrefix(name, typed) {
			return 1
		}
		return levenshtein.ComputeDistance(typed, strings.ToLower(name))
	}
	nearest := slices.MinFunc(names, func(a, b string) int { return distance(a) - distance(b) })
	if distance(nearest) <= 2 {
		return message.New("toml.did_you_mean", "did you mean {nearest:q}?", nearest)
	}
	return message.New("toml.nearest", "the nearest is {nearest:q}; the choices are {choices}",
		nearest, strings.Join(names, ", "))
}

func describe(t reflect.Type) message.Message {
	switch t.Kind() {
	case reflect.Pointer:
		return describe(t.Elem())
	case reflect.String:
		return message.New("toml.kind_text", `text in "quotes"`)
	case reflect.Bool:
		return message.New("toml.kind_bool", "true or false")
	case reflect.Float64:
		return message.New("toml.kind_number", "a number, with a decimal point and without quotes or a unit")
	case reflect.Struct:
		return message.New("toml.kind_table", "a [table]")
	case reflect.Slice:
		if t.Elem().Kind() == reflect.Struct {
			return message.New("toml.kind_tables", "a list of tables, each headed in [[double brackets]]")
		}
		return message.New("toml.kind_list", "a [list], each entry {kind}", describe(t.Elem()))
	default:
		return message.New("toml.kind_whole", "a whole number of zero or more, without quotes")
	}
}

func (d *document) explain(err error, layout reflect.Type) error {
	cause := strings.TrimPrefix(err.Error(), "toml: ")
	decodeErr, placed := errors.AsType[*toml.DecodeError](err)
	if !placed {
		return message.Errorf("toml.faulty", "{file}: {cause}: correct the TOML", d.name, syntaxFault(cause))
	}
	line, column := decodeErr.Position()
	if strings.HasPrefix(cause, "cannot ") || strings.Contains(cause, "negative") {
		for _, k := range slices.Backward(d.keys) {
			if field, fieldErr := fieldAt(layout, k.path); k.line <= line && fieldErr == nil {
				return d.atLine(line,
					message.Errorf("toml.wrong_kind", "{key} takes {kind}", plain(k.path), describe(field)))
			}
		}
	}
	return message.Errorf("toml.syntax", "{file}:{line}:{column}: {cause}: write each key once, as key = value, "+
		`with text in "quotes" and numbers with a decimal point`, d.name, line, column, syntaxFault(cause))
}

// syntaxFault replaces the parser's own sentence, which exists only in English, by one that can be translated.
func syntaxFault(cause string) message.Message {
	mentions := func(words ...string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(cause, word) })
	}
	switch {
	case mentions("already"):
		return message.New("toml.repeated", "this key or table is already defined")
	case mentions("escape"):
		return message.New("toml.backslash", "a backslash in quotes must be doubled")
	case mentions("string") && mentions("new line", "terminated"):
		return message.New("toml.open_quote", "the closing quote is missing")
	}
	return message.New("toml.unreadable", "this cannot be read as TOML")
}

// checkFinite refuses TOML's nan and inf, which slip through every comparison.
func (d *document) checkFinite(v reflect.Value, path string) error {
	var err error
	switch v.Kind() {
	case reflect.Pointer:
		err = d.checkFinite(v.Elem(), path)
	case reflect.Struct:
		for i, name := range keysOf(v.Type()) {
			if name != "" && err == nil {
				err = d.checkFinite(v.Field(i), join(path, name))
			}
		}
	case reflect.Slice:
		for i := 0; i < v.Len() && err == nil; i++ {
			err = d.checkFinite(v.Index(i), item(path, i))
		}
	case reflect.Float64:
		const largest = 1e12
		if !(math.Abs(v.Float()) < largest) {
			err = d.placed(path, message.Errorf("toml.unusable_number", "{number:g} is not a usable number", v.Float()))
		}
	default:
	}
	return err
}

// placed puts the place of a key before an error or, if the key is missing, that of the nearest table around it.
// The place reads the same in every language, and the error keeps its code.
func (d *document) placed(path string, err error) error {
	if path != "" {
		err = fmt.Errorf("%s: %w", plain(path), err)
	}
	for at := path; at != ""; at = at[:max(strings.LastIndexAny(at, ".["), 0)] {
		if line, ok := d.lines[at]; ok {
			return d.atLine(line, err)
		}
	}
	return fmt.Errorf("%s: %w", d.name, err)
}

func (d *document) atLine(line int, err error) error {
	return fmt.Errorf("%s:%d: %w", d.name, line, err)
}

// keysIn lists the keys written directly in a table.
func (d *document) keysIn(table string) []string {
	var names []string
	for _, k := range d.keys {
		if rest, ok := strings.CutPrefix(k.path, table+"."); ok && !strings.ContainsAny(rest, ".[") {
			names = append(names, rest)
		}
	}
	return names
}
