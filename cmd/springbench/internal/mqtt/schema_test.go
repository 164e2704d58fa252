package mqtt_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/station"
)

var payloadTypes = map[string]reflect.Type{
	"result": reflect.TypeFor[acceptance.SpringRecord](), "batch": reflect.TypeFor[acceptance.BatchRecord](),
	"event": reflect.TypeFor[acceptance.EventRecord](), "state": reflect.TypeFor[station.State](),
	"telemetry": reflect.TypeFor[station.Telemetry](), "status": reflect.TypeFor[string](),
}

// compileSchema gives a shipped schema, if closed with every object shut to keys that it does not list.
func compileSchema(name string, closed bool) (*jsonschema.Schema, error) {
	file, err := os.ReadFile(filepath.Join(deployDir, "schemas", name+".schema.json"))
	if err != nil {
		return nil, err
	}
	text := string(file)
	if closed {
		text = strings.ReplaceAll(text, `"type": "object"`, `"type": "object", "additionalProperties": false`)
	}
	document, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
	compiler := jsonschema.NewCompiler()
	if err := cmp.Or(err, compiler.AddResource(name, document)); err != nil {
		return nil, err
	}
	return compiler.Compile(name)
}

var closedSchemas = sync.OnceValues(func() (schemas map[string]*jsonschema.Schema, err error) {
	schemas = map[string]*jsonschema.Schema{}
	for name := range payloadTypes {
		if schemas[name], err = compileSchema(name, true); err != nil {
			return nil, err
		}
	}
	return schemas, nil
})

func validate(schema *jsonschema.Schema, payload string) error {
	value, err := jsonschema.UnmarshalJSON(strings.NewReader(payload))
	if err != nil {
		return err
	}
	return schema.Validate(value)
}

func fitsSchema(m message) error {
	schemas, err := closedSchemas()
	name := path.Base(m.topic)
	switch {
	case err != nil:
		return err
	case schemas[name] == nil:
		return fmt.Errorf("the topic %s has no schema", m.topic)
	case name == "status":
		return schemas[name].Validate(m.payload)
	}
	return validate(schemas[name], m.payload)
}

// jsonFields gives a struct's fields by their keys, those of embedded structs among them.
func jsonFields(t reflect.Type) map[string]reflect.StructField {
	fields := map[string]reflect.StructField{}
	for _, field := range reflect.VisibleFields(t) {
		key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if field.IsExported() && !field.Anonymous && key != "-" {
			fields[cmp.Or(key, field.Name)] = field
		}
	}
	return fields
}

func compareWithSchema(t *testing.T, place string, goType reflect.Type, schema *jsonschema.Schema) {
	// A message may nest messages without end, and one level shows that they are described.
	if strings.Count(place, ".args[]") > 1 {
		return
	}
	if schema = cmp.Or(schema.Ref, schema); goType.Kind() == reflect.Pointer {
		goType = goType.Elem()
	}
	want := map[reflect.Kind]string{
		reflect.String: "string", reflect.Bool: "boolean", reflect.Int: "integer", reflect.Int64: "integer",
		reflect.Float64: "number", reflect.Slice: "array", reflect.Struct: "object",
	}[goType.Kind()]
	if schema.Const != nil {
		return
	}
	if got := schema.Types.ToStrings(); !slices.Equal(got, []string{want}) {
		t.Errorf("%s is %v in the schema and %v in the program", place, got, goType)
		return
	}
	if want == "array" {
		compareWithSchema(t, place+"[]", goType.Elem(), schema.Items2020)
	}
	if want != "object" {
		return
	}
	fields := jsonFields(goType)
	if goType == reflect.TypeFor[acceptance.StepRecord]() {
		// Only an unfinished step has this, and such a step is never part of a record.
		delete(fields, "progress")
	}
	for key := range maps.Keys(schema.Properties) {
		if _, sent := fields[key]; !sent {
			t.Errorf("%s.%s is in the schema and never sent", place, key)
		}
	}
	for key, field := range fields {
		if documented := schema.Properties[key]; documented == nil {
			t.Errorf("%s.%s is sent and not documented: add it in deploy/schemas", place, key)
		} else {
			compareWithSchema(t, place+"."+key, field.Type, documented)
		}
	}
}

// This also finds the keys that no run in these tests happens to send.
func TestSchemasListEveryKey(t *testing.T) {
	t.Parallel()
	for name, goType := range payloadTypes {
		schema, err := compileSchema(name, false)
		check(t, err)
		compareWithSchema(t, name, goType, schema)
	}
}

func TestSchemasAreOpenToAddedKeysAndTheseTestsAreNot(t *testing.T) {
	t.Parallel()
	db := openStore(t, t.TempDir())
	addResults(t, db, "bench-1", 1)
	result := payloadsOf(t, db)[0]
	open, err := compileSchema("result", false)
	check(t, err)
	for _, c := range []struct {
		from, to   string
		open, shut bool
	}{
		{`"serial"`, `"serial"`, true, true},
		{`"serial"`, `"colour":1,"serial"`, true, false},
		{`"nominal"`, `"colour":1,"nominal"`, true, false},
		{`"seq":1`, `"seq":"1"`, false, false},
		{`"verdict":"pass"`, `"verdict":"fail"`, false, false},
		{`"serial":"A1",`, ``, false, false},
	} {
		payload := strings.Replace(result, c.from, c.to, 1)
		openErr, shutErr := validate(open, payload), fitsSchema(message{topic: "result", payload: payload})
		if !json.Valid([]byte(payload)) || (openErr == nil) != c.open || (shutErr == nil) != c.shut {
			t.Errorf("with %s for %s, the shipped schema says %v and the closed one %v", c.to, c.from, openErr, shutErr)
		}
	}
}
