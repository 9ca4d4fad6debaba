package testtool

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

// Schema compiles a JSON Schema with a validator that driverlint itself does not use.
func Schema(t testing.TB, data []byte) *jsonschema.Schema {
	t.Helper()
	doc, err := jsonschema.UnmarshalJSON(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("schema.json", doc); err != nil {
		t.Fatal(err)
	}
	schema, err := compiler.Compile("schema.json")
	if err != nil {
		t.Fatal(err)
	}
	return schema
}

// Validate checks a JSON document against a schema.
func Validate(schema *jsonschema.Schema, data []byte) error {
	doc, err := jsonschema.UnmarshalJSON(bytes.NewReader(data))
	if err != nil {
		return err
	}
	return schema.Validate(doc)
}

// CorpusVariable names a folder of other people's files: real/ for manifests and schemas/ for public schemas.
const CorpusVariable = "DRIVERLINT_CORPUS"

// Corpus returns a path in that folder.
// The project cannot hold those files, so the test skips without them, in CI too.
func Corpus(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv(CorpusVariable)
	if dir == "" {
		t.Skip(CorpusVariable + " is not set")
	}
	return filepath.Join(dir, name)
}
